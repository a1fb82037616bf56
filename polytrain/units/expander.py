"""A turbine that takes work from the gas."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.correlations.turbine import efficiency_share, swallowing
from polytrain.errors import ChokeError, InputError, SolveError
from polytrain.kit.declarations import number, text
from polytrain.kit.parameters import group, unused
from polytrain.kit.roles import Context, InLine, Outcome, Unknown
from polytrain.kit.stream import Output, Stream, mass_flow_of
from polytrain.kit.suction import Suction
from polytrain.notices import Code
from polytrain.properties import State, check_single_phase, equilibrium_ph, equilibrium_ps

EXPANDER_WET = Code("expander_wet", "An expander's inlet or outlet holds more liquid than its limit.")
EXPANDER_OFF_DESIGN = Code("expander_off_design", "An expander runs far from its rated velocity ratio.")

_FAR_OFF = 0.4  # departure of the velocity ratio from the rated one; assumed
_DEEPEST = 0.9995  # root of the share of the inlet pressure that may be let down
_FLOW_FLOOR = 0.01  # of the capacity, which keeps the residual finite at no flow; assumed


class RatedExpansion(Suction):
    """The design point, with the gas as it enters."""

    is_record = True

    flow: float = number(q.FLOW, "mass, standard or actual flow", above=0)
    outlet_pressure: float = number(q.PRESSURE, "exhaust pressure", above=0)
    isentropic_efficiency: float = number(
        q.RATIO, "efficiency at this point, which is taken as its best", at_least=0.05, at_most=1
    )
    speed: float | None = number(
        q.SPEED, "speed; without it, the speed is taken to stay the same", default=None, above=0
    )

    def check(self) -> None:
        super().check()
        if self.outlet_pressure >= self.pressure:
            raise InputError("outlet_pressure must be below pressure")


class Expander(InLine):
    """A turboexpander, at a given efficiency or rated from one known point by Stodola's law.

    Examples
    --------
    >>> from polytrain import Expander
    >>> unit = Expander(outlet_pressure="1.4 bar", isentropic_efficiency=0.85)
    """

    type_name = "expander"
    takes_liquid = True
    exactly_one_of = (("isentropic_efficiency", "rated"),)
    at_most_one_of = (("outlet_pressure", "pressure_ratio"),)
    outputs = {
        "power": Output(q.POWER, "power given to the gas, and so negative"),
        "output_power": Output(q.POWER, "power taken from the gas"),
        "pressure_ratio": Output(q.RATIO, "inlet over outlet pressure"),
        "isentropic_drop": Output(q.SPECIFIC_ENERGY, "fall of enthalpy at constant entropy, in equilibrium"),
        "isentropic_efficiency": Output(q.RATIO, "work over the isentropic fall of enthalpy"),
        "velocity_ratio": Output(q.RATIO, "blade speed over spouting velocity, as a share of the rated"),
        "liquid_fraction": Output(q.RATIO, "share of the outlet's mass that is liquid"),
    }

    outlet_pressure: float | None = number(q.PRESSURE, "exhaust pressure", default=None, above=0)
    pressure_ratio: float | None = number(
        q.RATIO, "inlet over outlet pressure", default=None, at_least=1, at_most=1000
    )
    isentropic_efficiency: float | None = number(
        q.RATIO, "a fixed efficiency", default=None, at_least=0.05, at_most=1
    )
    rated: RatedExpansion | None = group(
        RatedExpansion, "one point, from which flow and efficiency follow", default=None
    )
    nozzle_opening: float = number(
        q.RATIO, "throat area over the rated one", default=1.0, at_least=0.05, at_most=1.5
    )
    liquid_limit: float = number(
        q.RATIO, "warn above this share of liquid at either end; assumed", default=0.1, at_least=0, at_most=1
    )
    shaft: str | None = text("name of the shaft that it turns", default=None)

    def check(self) -> None:
        if self.rated is None and not self._has_exhaust:
            raise InputError("give outlet_pressure or pressure_ratio")
        if self.rated is None and "nozzle_opening" in self.given:
            raise InputError("nozzle_opening needs the rated point that it refers to")

    def inferred(self, read: Callable[[str], Any]) -> Iterator[Assumption]:
        if self.rated is not None and self.rated.speed is None and self.shaft is not None:
            yield Assumption("rated.speed", "its present speed", "no rated speed is given")

    @property
    def makes_liquid(self) -> bool:
        return True

    @property
    def _has_exhaust(self) -> bool:
        return self.outlet_pressure is not None or self.pressure_ratio is not None

    def unknowns(self) -> tuple[str, ...]:
        return () if self._has_exhaust else ("outlet pressure",)

    def equations(self) -> tuple[str, ...]:
        return () if self.rated is None else ("flow capacity",)

    @cached_property
    def _rating(self) -> tuple[float, float]:
        """Flow over Stodola's term, and the isentropic drop."""
        assert self.rated is not None
        state, low = self.rated.equilibrium_state(), float(self.rated.outlet_pressure)
        try:
            if state.liquid_fraction in (0, 1):
                check_single_phase(state)
        except SolveError as error:
            raise InputError("rated: at its inlet {cause}", cause=error) from None
        drop = state.enthalpy - equilibrium_ps(state, low, state.entropy).enthalpy
        return mass_flow_of(self.rated.flow, state) / swallowing(state.pressure, state.density, low), drop

    def _capacity(self, state: State, outlet_pressure: float) -> float:
        return (
            self.nozzle_opening * self._rating[0] * swallowing(state.pressure, state.density, outlet_pressure)
        )

    def _usual_exhaust(self, state: State) -> float:
        if self.outlet_pressure is not None:
            return float(self.outlet_pressure)
        ratio = self.pressure_ratio or (
            self.rated.pressure / self.rated.outlet_pressure if self.rated else 1.0
        )
        return state.pressure / ratio

    def nominal_flow(self, suction: State, context: Context) -> float | None:
        return None if self.rated is None else self._capacity(suction, self._usual_exhaust(suction))

    def guess(self, inlet: Stream, context: Context) -> tuple[Unknown, ...]:
        if self._has_exhaust:
            return ()
        return (Unknown(math.sqrt(1 - self._usual_exhaust(inlet.state) / inlet.pressure), 0.0, _DEEPEST),)

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        state, obstacle = inlet.state, None
        wanted = (
            self._usual_exhaust(state)
            if self._has_exhaust
            else state.pressure * (1 - context.unknowns[0] ** 2)
        )
        if wanted > state.pressure:
            wording = "outlet_pressure {outlet} is above the inlet pressure {inlet}; lower it"
            obstacle = SolveError(
                wording, outlet=q.show(wanted, q.PRESSURE), inlet=q.show(state.pressure, q.PRESSURE)
            )
        pressure = min(wanted, state.pressure)
        ideal = context.recall(equilibrium_ps, state, pressure, state.entropy)
        drop, results = max(state.enthalpy - ideal.enthalpy, 0.0), {}
        residuals: tuple[float, ...] = ()
        if self.rated is None:
            efficiency = float(self.isentropic_efficiency or 1.0)
        else:
            speed = context.speed / self.rated.speed if context.speed and self.rated.speed else 1.0
            results["velocity_ratio"] = ratio = speed * math.sqrt(
                self._rating[1] / max(drop, 1e-6 * self._rating[1])
            )
            efficiency = self.rated.isentropic_efficiency * efficiency_share(ratio, self.nozzle_opening)
            most = self._capacity(state, 0.0)
            residuals = (
                (self._capacity(state, pressure) - inlet.mass_flow) / (inlet.mass_flow + _FLOW_FLOOR * most),
            )
            if inlet.mass_flow > most:
                wording = (
                    "its nozzles pass at most {capacity} but must pass {flow}; open them, or lower the flow"
                )
                obstacle = ChokeError(
                    wording, capacity=q.show(most, q.MASS_FLOW), flow=q.show(inlet.mass_flow, q.MASS_FLOW)
                )
        outlet = context.recall(equilibrium_ph, ideal, pressure, state.enthalpy - efficiency * drop)
        power = inlet.mass_flow * efficiency * drop
        results |= {
            "power": -power,
            "output_power": power,
            "pressure_ratio": state.pressure / pressure,
            "isentropic_drop": drop,
            "isentropic_efficiency": efficiency,
            "liquid_fraction": outlet.liquid_fraction,
        }
        return Outcome(
            (Stream(outlet, inlet.mass_flow),),
            results,
            residuals,
            power=-power,
            obstacle=obstacle,
            warnings=lambda: self._warnings(state, results, context.speed),
        )

    def _warnings(self, entering: State, results: dict[str, float], speed: float | None) -> Iterator[str]:
        share, end = max((results["liquid_fraction"], "outlet"), (entering.liquid_fraction, "inlet"))
        if share > self.liquid_limit:
            yield EXPANDER_WET(
                "{share:.1%} of its {end} is liquid, above the limit of {limit:.0%}; the efficiency "
                "takes no account of that",
                share=share,
                end=end,
                limit=self.liquid_limit,
            )
        if abs(results.get("velocity_ratio", 1.0) - 1) > _FAR_OFF:
            wording = (
                "it runs at {ratio:.0%} of its rated velocity ratio, where its efficiency is a rough estimate"
            )
            yield EXPANDER_OFF_DESIGN(wording, ratio=results["velocity_ratio"])
        if self.rated is not None and speed is None:
            yield from unused(self, ("rated.speed",), "has no effect without a shaft that has a speed")
