"""What all drivers report."""

from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.kit import limits
from polytrain.kit.roles import Outcome, Results
from polytrain.kit.stream import Output
from polytrain.notices import Code

DRIVER_OVERLOAD = Code("driver_overload", "A shaft or driver gives more than its limit on power.")

DRIVER_OUTPUTS = {
    "output_power": Output(q.POWER, "power at its coupling"),
    "input_power": Output(q.POWER, "power that it takes in", "driver_power"),
    "load": Output(q.RATIO, "its output over the most that it can give"),
    "running_efficiency": Output(q.RATIO, "its efficiency at this load"),
}


def overload(power: float, limit: float | None) -> Iterator[str]:
    if limit is not None and power > limit * (1 + 1e-7):
        yield DRIVER_OVERLOAD(
            "power {power} is above the driver's limit, {limit}",
            power=q.show(power, q.POWER),
            limit=q.show(limit, q.POWER),
        )


def driven_backwards(power: float) -> SolveError | None:
    return (
        SolveError("what it drives gives power instead of taking it; use a motor, which generates")
        if power < 0
        else None
    )


def supplied(results: Results, power: float, limit: float | None) -> Outcome:
    """Return a driver's outcome, with its limit on power."""
    return Outcome(
        (), results, warnings=lambda: overload(power, limit), distance=lambda _: limits.below(power, limit)
    )
