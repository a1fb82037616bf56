"""A piston stage in the flowsheet: its discharge pressure is whatever makes its capacity the inflow."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.correlations.cylinder_defaults import temperature_limit
from polytrain.errors import ChokeError, SolveError
from polytrain.kit import limits
from polytrain.kit.compressor import Compressor
from polytrain.kit.declarations import number
from polytrain.kit.roles import Context, Outcome, Results, Unknown
from polytrain.kit.stream import Stream
from polytrain.kit.trials import unset
from polytrain.notices import Code
from polytrain.properties import Gas, State
from polytrain.units.reciprocating.cycle import LEAST_FILLING, Cycle, run_cycle, true_share
from polytrain.units.reciprocating.cylinder import Cylinder
from polytrain.units.reciprocating.results import OUTPUTS, cycle_results, end_results

CYLINDER_BLOWS_THROUGH = Code(
    "cylinder_blows_through", "More gas arrives at a piston stage than it takes in."
)
WALLS_WOULD_HEAT = Code("walls_would_heat", "A piston stage's inputs imply that its walls heat the gas.")
HEAD_END_IDLE = Code("head_end_idle", "An open clearance pocket stops a cylinder's head end from delivering.")
CYLINDER_BARELY_FILLS = Code(
    "cylinder_barely_fills", "A piston stage draws gas over a small part of its stroke."
)
VALVE_LOSSES_EXTRAPOLATED = Code(
    "valve_losses_extrapolated", "The default valve losses are used beyond their range."
)
ROD_OVERLOAD = Code("rod_overload", "A rod load is above its limit.")
NO_ROD_REVERSAL = Code("no_rod_reversal", "A rod load may not reverse.")

_LEAST_BLOW_THROUGH_RATIO = 0.7
_LOW_FILLING = 0.25
_FASTEST_PISTON = 6.0  # m/s
_LARGEST_SUCTION_LOSS = 0.18
_DEEPEST_VACUUM = 0.5e5
_HIGH_RATIO, _LOW_EXTRA, _LOW_PRESSURE = 1.2, 0.8, 5e5  # the start of a stage's ratio; assumed
_BY_PRESSURE_LEVEL = (
    *("clearance", "compression_exponent", "expansion_exponent", "suction_loss", "discharge_loss"),
    *("pressure_coefficient", "temperature_coefficient", "tightness_coefficient"),
)
_NOTABLE_HEATING = 0.01  # of the power; assumed


class Reciprocating(Cylinder, Compressor):
    """One stage of a piston compressor: one cylinder, or several alike in parallel.

    Examples
    --------
    >>> from polytrain import Reciprocating
    >>> unit = Reciprocating(bore="300 mm", stroke="200 mm", rod_diameter="50 mm", shaft="crank")
    """

    type_name = "reciprocating"
    limit_names = (limits.TEMPERATURE, limits.ROD_LOAD)
    outputs = OUTPUTS
    waiting = ("crank_ratio",)  # for indicator diagrams

    temperature_limit: float | None = number(
        q.TEMPERATURE, "warn above this discharge temperature; by the gas if unset", default=None, above=0
    )

    def inferred(self, read: Callable[[str], Any]) -> Iterator[Assumption]:
        return unset(self, {key: read(key) for key in _BY_PRESSURE_LEVEL}, "usual for its pressures and gas")

    def unknowns(self) -> tuple[str, ...]:
        return ("discharge pressure",)

    def equations(self) -> tuple[str, ...]:
        return ("capacity",)

    def guess(self, inlet: Stream, context: Context) -> tuple[Unknown, ...]:
        return (Unknown(_starting_pressure(inlet.state), 1.0),)

    def nominal_flow(self, suction: State, context: Context) -> float:
        return run_cycle(self, suction, _starting_pressure(suction), self.required_speed(context)).capacity

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        (suction, flow), (pressure,), speed = inlet, context.unknowns, self.required_speed(context)
        ambient = context.ambient.pressure
        cycle = context.recall(run_cycle, self, suction, pressure, speed)
        discharge, lost = cycle.discharge, flow * cycle.lost / cycle.capacity
        rise, spilled = discharge.enthalpy - suction.enthalpy, self.bypass * cycle.delivered
        heat = cycle.power - flow * rise
        results = {
            "power": cycle.power,
            "pressure_ratio": pressure / suction.pressure,
            "cooling_duty": heat - spilled * rise if self.cooling_fraction != 0 else 0.0,
            "leakage": lost,
            "bypass_flow": spilled,
            "bypass_duty": spilled * rise,
        }

        def details() -> Results:
            limit = float(self.temperature_limit or self.default_temperature_limit(suction.gas)[0])
            return (
                cycle_results(self, cycle, suction, speed)
                | end_results(self, cycle, suction, speed, ambient)
                | {"temperature_limit": limit, "temperature_margin": limit - discharge.temperature}
            )

        return Outcome(
            (Stream(discharge, flow - lost),),
            results,
            # Capacity is nearly proportional to suction pressure, so its logarithm suits any distance.
            (math.log(cycle.capacity / max(flow, 1e-12 * cycle.capacity)),),
            power=cycle.power,
            heat=heat,
            removed=(Stream(discharge, lost),) if lost else (),
            obstacle=self._obstacle(cycle, inlet),
            warnings=lambda: self._warnings(
                cycle, results | end_results(self, cycle, suction, speed, ambient), speed
            ),
            details=details,
            distance=lambda limit: (
                limits.below(details()["rod_load"], self.rod_load_limit)
                if limit == limits.ROD_LOAD
                else self.temperature_distance(discharge)
            ),
        )

    def delivered_share(self, outcome: Outcome) -> float:
        if outcome.obstacle is None or outcome.details is None:
            return 1.0
        details = outcome.details()
        return true_share(max(details[key] for key in details if key.endswith("volumetric_coefficient")))

    def _obstacle(self, cycle: Cycle, inlet: Stream) -> SolveError | None:
        ratio = cycle.discharge.pressure / inlet.pressure
        if all(end.filling < LEAST_FILLING for end in cycle.ends):
            remedy = "close the pocket" if self.pocket_volume else "reduce the clearance"
            return SolveError(
                f"the cylinder delivers nothing at a pressure ratio of {ratio:.3g}: the gas left in its "
                f"clearance re-expands to fill the whole stroke. Lower the discharge pressure, {remedy} or "
                "add a stage"
            )
        if ratio < _LEAST_BLOW_THROUGH_RATIO:
            return ChokeError(
                "it cannot compress: more gas arrives at {pressure} than its cylinders take in, or "
                "the pressure behind it is lower than that. Leave the feed's flow to be found and "
                "give the product a higher pressure, or raise the speed",
                pressure=q.show(inlet.pressure, q.PRESSURE, 4),
            )
        return None

    def default_temperature_limit(self, gas: Gas) -> tuple[float, str]:
        return temperature_limit(dict(zip(gas.components, gas.mole_fractions, strict=True)))

    def _warnings(self, cycle: Cycle, results: Results, speed: float) -> Iterator[str]:
        yield from self.temperature_warnings(cycle.discharge)
        if results["pressure_ratio"] < 1:
            yield CYLINDER_BLOWS_THROUGH(
                "it does not compress: more gas arrives than its cylinders take in, and blows "
                "through the valves, whose pressure drop is only estimated"
            )
        elif results["cooling_duty"] < -_NOTABLE_HEATING * cycle.power:
            yield WALLS_WOULD_HEAT(
                "the gas takes up more than the indicated power, so the walls would have to heat "
                "it; check compression_exponent and the coefficients, or set cooling_fraction"
            )
        fillings = [own.filling for end, own in zip(self.ends, cycle.ends, strict=True) if end.loaded]
        if min(fillings) == 0:
            yield HEAD_END_IDLE("the head end delivers nothing with this pocket open, and will run hot")
        if max(fillings) < _LOW_FILLING:
            yield CYLINDER_BARELY_FILLS(
                "it draws gas over only {filling:.0%} of its stroke, so its flow depends strongly "
                "on the clearance and the expansion exponent",
                filling=max(fillings),
            )
        if self.suction_loss is None and (
            self.piston_speed(speed) > _FASTEST_PISTON
            or cycle.suction_loss > _LARGEST_SUCTION_LOSS
            or cycle.discharge.pressure / results["pressure_ratio"] < _DEEPEST_VACUUM
        ):
            yield VALVE_LOSSES_EXTRAPOLATED(
                "the default valve losses are extrapolated, to {suction_loss:.0%} of the suction "
                "pressure at a piston speed of {piston_speed}; give suction_loss and discharge_loss",
                suction_loss=cycle.suction_loss,
                piston_speed=q.show(self.piston_speed(speed), q.VELOCITY, 3),
            )
        if self.rod_load_limit is not None and results["rod_load"] > self.rod_load_limit * (1 + 1e-7):
            yield ROD_OVERLOAD(
                "rod load {load} is above its limit, {limit}",
                load=q.show(results["rod_load"], q.FORCE, 4),
                limit=q.show(self.rod_load_limit, q.FORCE),
            )
        kind = "rod" if self.reciprocating_mass is None else "combined"
        if self.action == "double" and results[f"{kind}_load_outer"] * results[f"{kind}_load_inner"] > 0:
            yield NO_ROD_REVERSAL(
                "the {load} load has the same sign at both dead centres; check that the rod load "
                "reverses, or the crosshead pin gets no oil",
                load="gas" if kind == "rod" else kind,
            )


def _starting_pressure(suction: State) -> float:
    """Low rather than high, since too high a start may condense the gas in the next cooler."""
    return suction.pressure * (_HIGH_RATIO + _LOW_EXTRA / (1 + suction.pressure / _LOW_PRESSURE))
