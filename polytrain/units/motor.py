"""An electric motor, or a generator."""

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import number
from polytrain.kit.drivers import DRIVER_OUTPUTS, supplied
from polytrain.kit.roles import Context, Driver, Outcome
from polytrain.kit.stream import Output

_FIXED_SHARE = 0.4  # of a large motor's rated losses, that do not fall with the load; assumed
_DRIVE_FIXED_SHARE = 0.25  # the same for a frequency converter; assumed


class Motor(Driver):
    """An electric motor with fixed and load-dependent losses. Driven by an expander, it generates.

    Examples
    --------
    >>> from polytrain import Motor
    >>> unit = Motor(drives="main", rated_power="2.8 MW", efficiency="96.5 %")
    """

    type_name = "motor"
    outputs = {
        **DRIVER_OUTPUTS,
        "electric_power": Output(q.POWER, "from the supply; negative if it generates", "electric_power"),
    }

    rated_power: float = number(q.POWER, "at its coupling", above=0)
    efficiency: float = number(
        q.RATIO, "efficiency at the rated power", default=0.97, at_least=0.3, at_most=1
    )
    half_load_efficiency: float | None = number(
        q.RATIO,
        "efficiency at half the rated power; estimated if unset",
        default=None,
        at_least=0.2,
        at_most=1,
    )
    drive_efficiency: float = number(
        q.RATIO,
        "of a frequency converter and transformer, at rated power",
        default=1.0,
        at_least=0.5,
        at_most=1,
    )

    def check(self) -> None:
        if min(self._losses()) < -1e-12:
            raise InputError(
                "half_load_efficiency is too far from efficiency: the losses would not rise with the load"
            )

    def _losses(self) -> tuple[float, float]:
        """Over the rated power: the fixed loss, and that which follows the load, at full load."""
        full = 1 / self.efficiency - 1
        if self.half_load_efficiency is None:
            return _FIXED_SHARE * full, (1 - _FIXED_SHARE) * full
        following = (full - (1 / self.half_load_efficiency - 1) / 2) / 0.75
        return full - following, following

    def supply(self, power: float, speed: float | None, context: Context) -> Outcome:
        load, (fixed, following) = abs(power) / self.rated_power, self._losses()
        converter = (1 / self.drive_efficiency - 1) / self.efficiency
        loss = (
            fixed
            + following * load * load
            + converter * (_DRIVE_FIXED_SHARE + (1 - _DRIVE_FIXED_SHARE) * load)
        )
        taken = power + loss * self.rated_power
        efficiency = (power / taken if power >= 0 else max(taken / power, 0.0)) if taken else 1.0
        results = {
            "output_power": power,
            "input_power": taken,
            "electric_power": taken,
            "load": load,
            "running_efficiency": efficiency,
        }
        return supplied(results, abs(power), self.rated_power)
