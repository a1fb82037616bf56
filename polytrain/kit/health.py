"""The ways in which a unit can degrade, which `monitor` looks for in a log."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.kit.parameters import Parameters

Read = Callable[[str], Any]  # a result below the unit, or None

# Faults that are worth a repair; assumed.
_LOST_SHARE, _DEPOSIT, _WARMING, _VALVE_LEAK = 0.03, 0.4, 4.0, 0.06
_STAGE_REMEDY, _COOLER_REMEDY = "wash or inspect it", "clean it, and check its coolant's flow"


class Health(NamedTuple):
    """One way in which a unit degrades, by an amount that is 0 as the case has it and grows as it worsens.

    Parameters
    ----------
    name : str
        What grows, such as "fouling".
    typical : float
        The amount of a fault that is worth a repair.
    changes : callable
        Gives the unit's inputs, by their paths below it, for an amount.
    remedy : str
        What to do about it.
    quantity : Quantity
        Of the size that is reported.
    size : callable
        Gives that size for an amount; the amount itself if unset.
    goes_with : str
        Another of the unit's ways, which the same fault often brings.

    Examples
    --------
    >>> leak = Health("leakage", 0.05, lambda amount: {"leakage": 0.01 + amount}, "renew its rings")
    >>> leak.changes(0.02)
    {'leakage': 0.03}
    """

    name: str
    typical: float
    changes: Callable[[float], dict[str, float]]
    remedy: str = "inspect it"
    quantity: q.Quantity = q.SHARE
    size: Callable[[float], float] = float
    goes_with: str = ""


def usual_health(unit: Parameters, read: Read) -> Iterator[Health]:
    """List the ways that follow from inputs with the usual names, such as `head_factor` and `fouling`."""
    yield from _of_a_stage(unit)
    yield from _of_a_cooler(unit, read)
    for side in ("suction", "discharge"):
        if (key := f"{side}_valve_leakage") in unit.declared:
            yield Health(key, _VALVE_LEAK, added(unit, key), f"inspect its {side} valves")


def added(unit: Parameters, key: str, factor: float = 1.0) -> Callable[[float], dict[str, float]]:
    """Return the changes that add the amount, times a factor, to an input."""
    return lambda amount: {key: float(getattr(unit, key) or 0.0) + factor * amount}


def _lessened(unit: Parameters, key: str) -> Callable[[float], dict[str, float]]:
    value = float(getattr(unit, key))
    if key == "pressure_ratio":  # the head goes with its logarithm
        return lambda amount: {key: value ** (1 - amount)}
    return lambda amount: {key: value * (1 - amount)}


def _first_set(unit: Parameters, *keys: str) -> str | None:
    return next((key for key in keys if key in unit.declared and getattr(unit, key) is not None), None)


def _of_a_stage(unit: Parameters) -> Iterator[Health]:
    if key := _first_set(unit, "efficiency_factor", "polytropic_efficiency", "isentropic_efficiency"):
        yield Health("efficiency_loss", _LOST_SHARE, _lessened(unit, key), _STAGE_REMEDY)
    heads = (
        ("polytropic_head", "isentropic_head", "pressure_ratio")
        if "temperature_limit" in unit.declared
        else ()
    )
    if key := _first_set(unit, "head_factor", *heads):
        yield Health(
            "head_loss", _LOST_SHARE, _lessened(unit, key), _STAGE_REMEDY, goes_with="efficiency_loss"
        )


def _of_a_cooler(unit: Any, read: Read) -> Iterator[Health]:
    if "fouling" in unit.declared and getattr(unit, "is_rated", True):
        # The amount is a further resistance over the present one, in which the outlet is nearly linear.
        def changes(amount: float) -> dict[str, float]:
            if getattr(unit, "fouling_resistance", None) is None:
                return {"fouling": 1 - (1 - unit.fouling) / (1 + amount)}
            present = (unit.area or read("area") or 0.0) / (read("service_ua") or 1.0)
            return {"fouling_resistance": unit.fouling_resistance + amount * present}

        yield Health(
            "fouling", _DEPOSIT, changes, _COOLER_REMEDY, size=lambda amount: 1 - 1 / max(1 + amount, 0.1)
        )
    elif "approach" in unit.declared and (key := _first_set(unit, "approach", "outlet_temperature")):
        yield Health("approach", _WARMING, added(unit, key), _COOLER_REMEDY, q.TEMPERATURE_DIFFERENCE)
