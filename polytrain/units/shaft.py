"""A shaft: speed for its stages, and the sum of their power and thrust."""

import math
from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import number, text
from polytrain.kit.roles import Context, Drive, Outcome, Passage, Results
from polytrain.kit.stream import Output
from polytrain.notices import Code

SHAFT_IDLE = Code("shaft_idle", "A shaft turns nothing.")
DRIVER_OVERLOAD = Code("driver_overload", "A shaft takes more than its `power_limit`.")
THRUST_UNKNOWN = Code("thrust_unknown", "A shaft's net thrust cannot be found.")
THRUST_REVERSAL = Code("thrust_reversal", "A drum outweighs the impellers.")
THRUST_OVERLOAD = Code("thrust_overload", "The net thrust is above `thrust_limit`.")


class Shaft(Drive):
    """A rotor with its bearings, turned by a driver or through a gear by another shaft."""

    type_name = "shaft"
    at_most_one_of = (("speed", "driven_by"),)
    outputs = {
        "speed": Output(q.SPEED, "speed"),
        "gas_power": Output(q.POWER, "power that its own stages give to the gas"),
        "loss": Output(q.POWER, "its own bearing, seal and gear loss"),
        "power": Output(q.POWER, "power at its coupling, the shafts that it drives included"),
        "torque": Output(q.TORQUE, "torque at its coupling"),
        "driver_power": Output(q.POWER, "power that its driver takes in; not for a geared shaft"),
        "impeller_thrust": Output(q.FORCE, "sum over its impellers, positive towards forward eyes"),
        "drum_force": Output(q.FORCE, "force of its drums against that direction"),
        "net_thrust": Output(q.FORCE, "load on the thrust bearing"),
        "thrust_fraction": Output(q.RATIO, "net thrust over impeller thrust"),
    }

    speed: float | None = number(q.SPEED, "speed; stages without geometry need none", default=None, above=0)
    driven_by: str | None = text("name of the shaft that drives this one", default=None)
    gear_ratio: float = number(
        q.RATIO, "its speed over that of driven_by", default=1.0, above=0, at_most=1000
    )
    mechanical_efficiency: float = number(
        q.RATIO, "of its bearings, seals and gear mesh", default=1.0, at_least=0.05, at_most=1
    )
    mechanical_loss: float = number(q.POWER, "a fixed loss on top of that", default=0.0, at_least=0)
    driver_efficiency: float = number(
        q.RATIO, "of the motor or turbine", default=1.0, at_least=0.05, at_most=1
    )
    power_limit: float | None = number(
        q.POWER, "warn above this power at the coupling", default=None, above=0
    )
    thrust_limit: float | None = number(q.FORCE, "warn above this bearing load", default=None, above=0)

    def check(self) -> None:
        if self.driven_by is None and "gear_ratio" in self.given:
            raise InputError("gear_ratio needs driven_by, the shaft that it refers to")
        if self.driven_by is not None and "driver_efficiency" in self.given:
            raise InputError("driver_efficiency belongs on the shaft that the driver turns")

    @property
    def driver(self) -> str | None:
        return self.driven_by

    def own_speed(self, driver_speed: float | None) -> float | None:
        if self.speed is not None:
            return float(self.speed)
        return None if driver_speed is None else driver_speed * self.gear_ratio

    def carry(self, context: Context) -> Outcome:
        own = [(unit, outcome) for unit, outcome in context.loads if not isinstance(unit, Drive)]
        delivered = sum([outcome.power for _, outcome in context.loads])
        power = delivered / self.mechanical_efficiency + self.mechanical_loss
        results: Results = {
            "gas_power": float(sum([outcome.power for _, outcome in own])),
            "loss": power - delivered,
            "power": power,
        }
        if self.driven_by is None:
            results["driver_power"] = power / self.driver_efficiency
        if context.speed is not None:
            results |= {"speed": context.speed, "torque": power / (context.speed * math.pi / 30)}
        drums = [outcome.thrust or 0.0 for unit, outcome in own if isinstance(unit, Passage)]
        impellers = [outcome.thrust for unit, outcome in own if not isinstance(unit, Passage)]
        # A sum that left out a stage without geometry would look like an answer, so none is given.
        if None not in impellers:
            thrust = float(sum([force or 0.0 for force in impellers]))
            net = thrust + sum(drums)
            results |= {"impeller_thrust": thrust, "drum_force": 0.0 - sum(drums), "net_thrust": net}
            if thrust:
                results["thrust_fraction"] = net / thrust
        is_idle = len(context.loads) == len(drums)
        return Outcome(
            (), results, power=power, warnings=lambda: self._warnings(results, bool(drums), is_idle)
        )

    def _warnings(self, results: Results, has_drum: bool, is_idle: bool) -> Iterator[str]:
        if is_idle:
            yield SHAFT_IDLE("it turns no stage; name it as the shaft of each stage that it drives")
        if self.power_limit is not None and results["power"] > self.power_limit * (1 + 1e-7):
            yield (
                DRIVER_OVERLOAD(
                    "power {power} is above the driver's limit, {limit}",
                    power=q.show(results["power"], q.POWER),
                    limit=q.show(self.power_limit, q.POWER),
                )
            )
        if "net_thrust" not in results:
            if has_drum or self.thrust_limit is not None:
                yield THRUST_UNKNOWN(
                    "net thrust is unknown, because a stage on this shaft has no impeller geometry"
                )
            return
        net = q.show(results["net_thrust"], q.FORCE, 4)
        if results.get("thrust_fraction", 0) < -1e-7:
            yield THRUST_REVERSAL(
                "thrust reversal: the drum outweighs the impellers, leaving {thrust}; make it smaller",
                thrust=net,
            )
        if self.thrust_limit is not None and abs(results["net_thrust"]) > self.thrust_limit:
            yield THRUST_OVERLOAD(
                "thrust overload: {thrust} on a bearing rated for {limit}",
                thrust=net,
                limit=q.show(self.thrust_limit, q.FORCE),
            )
