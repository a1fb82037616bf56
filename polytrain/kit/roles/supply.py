"""The roles of what supplies a train's power, and of its price."""

from collections.abc import Mapping, Sequence

from polytrain.kit import limits
from polytrain.kit.declarations import text
from polytrain.kit.roles.evaluation import Context, Outcome
from polytrain.kit.roles.motion import inertia
from polytrain.kit.roles.unit import Apart


class Driver(Apart):
    """What supplies the power of a shaft, a stage or a machine."""

    limit_names = (limits.POWER,)
    for_transients = ("inertia",)

    drives: str = text("name of the shaft, machine or shaftless stage that it turns")
    inertia: float | None = inertia("of its rotor, at the speed of what it drives")

    def supply(self, power: float, speed: float | None, context: Context) -> Outcome:
        """Return an outcome whose results enter `driver_power`, and whichever of `USAGES` it has."""
        raise NotImplementedError


class Tariff(Apart):
    """The prices of what a plant uses."""

    def cost_per_hour(self, used: Mapping[str, float]) -> float:
        """`used` has `USAGES` and `water_flow`."""
        raise NotImplementedError

    def unpriced(self, used: Mapping[str, float]) -> Sequence[str]:
        """The prices that it lacks for the energy in `used`."""
        return ()
