"""A shaft: speed for its stages, and the sum of their power and thrust."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError
from polytrain.kit import limits
from polytrain.kit.declarations import choice, count, flag, names, number, series, text
from polytrain.kit.drivers import overload
from polytrain.kit.parameters import group
from polytrain.kit.roles import (
    Cavities,
    Context,
    Drive,
    GasThrust,
    Loads,
    Outcome,
    Passage,
    Results,
    Seal,
    UsualControl,
)
from polytrain.kit.roles.motion import inertia
from polytrain.kit.stream import Output
from polytrain.notices import Code
from polytrain.quantities import Measure
from polytrain.units.shaft.gearing import Coupling, Gear
from polytrain.units.shaft.starting import TorqueCurve

SHAFT_IDLE = Code("shaft_idle", "A shaft turns nothing.")
THRUST_UNKNOWN = Code("thrust_unknown", "A shaft's net thrust cannot be found.")
THRUST_REVERSAL = Code(
    "thrust_reversal", "A balance drum's force exceeds the impellers' thrust, so the net thrust reverses."
)
THRUST_OVERLOAD = Code("thrust_overload", "The net thrust is above `thrust_limit`.")

_OF_THE_LOSS = ("mechanical_efficiency", "mechanical_loss")
_OF_THE_THRUST = (
    "thrust_limit",
    "reverse_thrust_limit",
    "order",
    "cavity_swirl",
    "hub_seal_clearance",
    "hub_seal_teeth",
    "coupling",
)


class Shaft(Drive):
    """A rotor with its bearings, turned by a driver or through a gear by another shaft.

    Examples
    --------
    >>> from polytrain import Shaft
    >>> unit = Shaft(driven_by="bull", gear_ratio=7.2, mechanical_efficiency=0.985)
    """

    type_name = "shaft"
    at_most_one_of = (("speed", "driven_by"),)
    for_transients = ("inertia", "starting_torque")
    limit_names = (limits.POWER, limits.SPEED, limits.THRUST)
    outputs = {
        "speed": Output(q.SPEED, "speed"),
        "gas_power": Output(q.POWER, "power that its own stages give to the gas"),
        "loss": Output(q.POWER, "its own bearing, seal and gear loss"),
        "power": Output(q.POWER, "power at its coupling, the shafts that it drives included"),
        "torque": Output(q.TORQUE, "torque at its coupling"),
        "driver_power": Output(
            q.POWER, "power that its driver takes in; not for a geared shaft", "driver_power"
        ),
        "impeller_thrust": Output(q.FORCE, "sum over its impellers, positive towards forward eyes"),
        "drum_force": Output(q.FORCE, "force of its drums against that direction"),
        "step_force": Output(q.FORCE, "on the rest of the rotor: steps, seals and its ends"),
        "gear_thrust": Output(q.FORCE, "of helical meshes, and what thrust collars pass to it"),
        "net_thrust": Output(q.FORCE, "sum of these and the coupling's: the load on its bearing or collars"),
        "coupling_friction": Output(
            q.FORCE, "what a gear coupling's friction may add to the net thrust, either way"
        ),
        "thrust_fraction": Output(q.RATIO, "net thrust over impeller thrust"),
    }

    speed: float | None = number(q.SPEED, "speed; stages without geometry need none", default=None, above=0)
    speed_range: tuple[float, ...] | None = series(
        q.SPEED,
        "its driver's least and greatest speed; they set the turndown if no specification does",
        default=None,
        above=0,
    )
    free: bool = flag("whether it has no driver: its speed, from the given start, balances its powers")
    driven_by: str | None = text("name of the shaft that drives this one", default=None)
    gear_ratio: float = number(
        q.RATIO, "its speed over that of driven_by", default=1.0, above=0, at_most=1000
    )
    mechanical_efficiency: float = number(
        q.RATIO, "of its bearings, seals and gear mesh", default=1.0, at_least=0.05, at_most=1
    )
    mechanical_loss: float = number(q.POWER, "a further loss, whatever the load", default=0.0, at_least=0)
    loss_speed: float | None = number(
        q.SPEED, "at which mechanical_loss holds, if it is to follow the speed", default=None, above=0
    )
    loss_exponent: float = number(
        q.RATIO, "mechanical_loss varies with the speed to this power", default=2.5, at_least=0, at_most=3
    )
    driver_efficiency: float = number(
        q.RATIO, "of the motor or turbine", default=1.0, at_least=0.05, at_most=1
    )
    power_limit: float | None = number(
        q.POWER, "warn above this power at the coupling", default=None, above=0
    )
    thrust_limit: float | None = number(q.FORCE, "warn above this bearing load", default=None, above=0)
    reverse_thrust_limit: float | None = number(
        q.FORCE,
        "warn above this bearing load in the reverse direction; thrust_limit if unset",
        default=None,
        above=0,
    )
    order: tuple[str, ...] = names(
        "its wheels, drums and seals, from the end that forward eyes face", default=()
    )
    cavity_swirl: str = choice(
        ("through_flow", "half_speed"),
        "how the swirl of the gas beside its wheels is found; half_speed is the textbook's way",
        default="through_flow",
    )
    hub_seal_clearance: float = number(
        q.LENGTH, "assumed where no hub seal is given", default="0.3 mm", at_least=0, at_most=0.02
    )
    hub_seal_teeth: int = count("teeth assumed where no hub seal is given", default=5, at_most=200)
    gear: Gear | None = group(Gear, "its pinion, for the thrust of the mesh", default=None)
    coupling: Coupling | None = group(Coupling, "for its thrust", default=None)
    inertia: float | None = inertia("of this shaft with its wheels and gears, at its own speed")
    starting_torque: TorqueCurve | None = group(
        TorqueCurve, "of its driver, for a transient's start from rest", default=None
    )

    def check(self) -> None:
        if (ends := self.speed_range) is not None and not (
            self.speed and len(ends) == 2 and ends[0] < ends[1]
        ):
            raise InputError("speed_range goes with speed, and is the least and then the greatest")
        if self.free and self.speed is None:
            raise InputError(
                "a free shaft needs a speed to start from; without one, let a specification bring its "
                "power to 0"
            )
        if self.gear is not None and self.driven_by is None:
            raise InputError("gear belongs on the pinion's shaft, which has driven_by")
        if self.loss_speed is not None and not self.mechanical_loss:
            raise InputError("loss_speed needs the mechanical_loss at that speed")
        if "loss_exponent" in self.given and self.loss_speed is None:
            raise InputError("loss_exponent needs loss_speed")
        if self.driven_by is None and "gear_ratio" in self.given:
            raise InputError("gear_ratio needs driven_by, the shaft that it refers to")
        for key in ("driver_efficiency", "starting_torque") if self.driven_by is not None else ():
            if key in self.given:
                raise InputError(f"{key} belongs on the shaft that the driver turns")

    @property
    def driver(self) -> str | None:
        return self.driven_by

    @property
    def usual_control(self) -> UsualControl | None:
        return UsualControl("speed", *self.speed_range) if self.speed_range else None

    def inferred(self, read: Callable[[str], Any]) -> Iterator[Assumption]:
        if self.given.keys().isdisjoint(_OF_THE_LOSS) and not read("loss"):
            yield Assumption(
                "mechanical_efficiency", Measure(1.0, q.RATIO), "no loss in bearings or gears is given"
            )

    def own_speed(self, driver_speed: float | None) -> float | None:
        if self.speed is not None:
            return float(self.speed)
        return None if driver_speed is None else driver_speed * self.gear_ratio

    def own_specs(self) -> list[dict[str, Any]]:
        return [{"vary": "speed", "target": "power", "value": 0.0}] if self.free else []

    @property
    def own_inertia(self) -> float | None:
        return self.inertia

    def starting_curve(self, rated_power: float | None) -> tuple[Sequence[float], Sequence[float]] | None:
        if (curve := self.starting_torque) is None or self.speed is None:
            return None
        rated = curve.rated_torque or (rated_power or self.power_limit or 0.0) / (self.speed * math.pi / 30)
        if not rated:
            raise InputError(
                "starting_torque: rated_torque is missing; give it, or power_limit, or a driver's rated_power"
            )
        return curve.speeds, [share * rated for share in curve.torques]

    def rotor_order(self) -> tuple[str, ...]:
        return self.order

    def cavities(self) -> Cavities:
        return Cavities(self.cavity_swirl == "half_speed", self.hub_seal_clearance, self.hub_seal_teeth)

    def worn(self, factor: float) -> dict[str, float]:
        return {"hub_seal_clearance": factor * self.hub_seal_clearance}

    @property
    def thrust_limits(self) -> tuple[float | None, float | None]:
        """The greatest bearing load towards forward eyes, and away from them."""
        return self.thrust_limit, self.reverse_thrust_limit or self.thrust_limit

    def carry(self, loads: Loads, rotor: Callable[[], GasThrust] | None, context: Context) -> Outcome:
        loss = self.mechanical_loss
        if context.speed is None and (self.loss_speed or self.gear or self.coupling):
            raise InputError(
                "loss_speed, gear and coupling need a speed; give it or the shaft that drives it one"
            )
        if self.loss_speed and context.speed:
            loss *= (context.speed / self.loss_speed) ** self.loss_exponent
        if self.given.keys().isdisjoint(_OF_THE_LOSS):  # else its own figure holds for all that it carries
            loss += sum([unit.coupling_loss for unit, _ in loads])
        delivered = sum([outcome.power for _, outcome in loads])
        # What expanders give passes the bearings once, to the stages or to the coupling.
        through = delivered - (1 - self.mechanical_efficiency) * sum([min(o.power, 0.0) for _, o in loads])
        power = max(through / self.mechanical_efficiency, through) + loss
        results: Results = {
            "gas_power": float(
                sum([outcome.power for unit, outcome in loads if not isinstance(unit, Drive)])
            ),
            "loss": power - delivered,
            "power": power,
        }
        if self.driven_by is None:
            results["driver_power"] = max(power / self.driver_efficiency, power * self.driver_efficiency)
        if context.speed is not None:
            results |= {"speed": context.speed, "torque": power / (context.speed * math.pi / 30)}
        found: list[Results] = []

        def thrust() -> Results:
            if not found:
                found.append(self._thrust(loads, rotor, results.get("torque", 0.0)))
            return found[0]

        def distance(limit: str) -> float | None:
            if limit == limits.POWER:
                return limits.below(power, self.power_limit)
            if limit == limits.SPEED:
                return limits.within(results["speed"], *self.speed_range) if self.speed_range else None
            return min((1 - abs(load) / most for load, most in self._bearing_loads(thrust)), default=None)

        def warnings() -> Iterator[str]:
            return self._warnings(results, loads, thrust)

        return Outcome((), results, power=power, warnings=warnings, details=thrust, distance=distance)

    def _bearing_loads(self, thrust: Callable[[], Results]) -> Iterator[tuple[float, float]]:
        """Yield the signed load on each side of the bearing that has a limit, with that limit."""
        for sign, limit in zip((1, -1), self.thrust_limits, strict=True):
            if limit is not None and (forces := thrust()):
                yield sign * max(sign * forces["net_thrust"] + forces["coupling_friction"], 0.0), limit

    def _thrust(self, loads: Loads, rotor: Callable[[], GasThrust] | None, torque: float) -> Results:
        """Empty if a stage has no geometry, since a sum that left it out would look like an answer."""
        stages = [outcome for unit, outcome in loads if not isinstance(unit, Drive | Passage)]
        if any(outcome.thrust is None and outcome.cavity is None for outcome in stages):
            return {}
        impellers, drums, steps = rotor() if rotor else (0.0, 0.0, 0.0)
        impellers += sum([outcome.thrust or 0.0 for outcome in stages])
        drums -= sum([outcome.thrust or 0.0 for unit, outcome in loads if isinstance(unit, Passage)])
        gears = self.gear.thrust(torque) if self.gear else 0.0
        for pinion, outcome in loads:
            if isinstance(pinion, Shaft) and pinion.gear is not None:
                gears -= pinion.gear.thrust(outcome.results["torque"])
                if pinion.gear.thrust_collar:
                    passed = outcome.details() if outcome.details else {}
                    if not passed:
                        return {}
                    gears += passed["net_thrust"]
        net = impellers - drums + steps + gears + (self.coupling.thrust if self.coupling else 0.0)
        results = {
            "impeller_thrust": impellers,
            "drum_force": drums + 0.0,
            "step_force": steps,
            "gear_thrust": gears,
            "net_thrust": net,
            "coupling_friction": self.coupling.grip(torque) if self.coupling else 0.0,
        }
        return results | ({"thrust_fraction": net / impellers} if impellers else {})

    def _warnings(self, results: Results, loads: Loads, thrust: Callable[[], Results]) -> Iterator[str]:
        if all(isinstance(unit, Passage) for unit, _ in loads):
            yield SHAFT_IDLE("it turns no stage; name it as the shaft of each stage that it drives")
        yield from overload(results["power"], self.power_limit)
        has_drum = any(isinstance(unit, Seal) and unit.is_drum for unit, _ in loads)
        if not has_drum and self.given.keys().isdisjoint(_OF_THE_THRUST):
            return
        if not (forces := thrust()):
            yield THRUST_UNKNOWN(
                "net thrust is unknown, because a stage on this shaft has no impeller geometry"
            )
            return
        net, impellers = forces["net_thrust"], forces["impeller_thrust"]
        if (
            forces["drum_force"] * impellers > 0
            and net / impellers < -1e-7
            and self.reverse_thrust_limit is None
        ):
            yield THRUST_REVERSAL(
                "thrust reversal: the drum outweighs the impellers, leaving {thrust}; make it smaller, or "
                "give reverse_thrust_limit if the bearing is made for that",
                thrust=q.show(net, q.FORCE, 4),
            )
        for load, limit in self._bearing_loads(thrust):
            if abs(load) > limit:
                yield THRUST_OVERLOAD(
                    "thrust overload: {thrust} on a bearing rated for {limit}",
                    thrust=q.show(load, q.FORCE, 4),
                    limit=q.show(limit, q.FORCE),
                )
