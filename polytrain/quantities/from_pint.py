"""pint quantities as plain numbers. Each is converted by its own registry, so pint is never imported here."""

import math
import numbers
import sys
from contextlib import suppress
from typing import Any

from polytrain.errors import InputError
from polytrain.quantities import kinds
from polytrain.quantities.kinds import Quantity
from polytrain.quantities.measure import Measure
from polytrain.quantities.text import parse, unit_powers

_STANDARD_FLOWS = (kinds.MOLAR_FLOW, kinds.DRY_MOLAR_FLOW)


def is_pint(value: object) -> bool:
    pint = sys.modules.get("pint")  # whoever has such a quantity has imported it
    return pint is not None and isinstance(value, pint.facets.plain.PlainQuantity)


def is_single_pint(value: Any) -> bool:
    """pint's quantities all claim to be iterable, even those that hold one number."""
    return is_pint(value) and not getattr(value.magnitude, "ndim", 0)


def from_pint(value: Any, quantity: Quantity) -> Measure:
    """With its text, where that means the same here, so that a saved case keeps the unit."""
    number = value.magnitude
    number = number.item() if getattr(number, "ndim", None) == 0 else number
    if not isinstance(number, numbers.Real):
        raise InputError(f"expected one number with its unit, not {str(value)[:60]}")
    written, converted = None, _converted(value, quantity)
    with suppress(InputError):
        written = parse(f"{float(number)!r} {value.units:~C}".strip(), quantity)
    if written is not None and (
        # A registry has no ambient pressure, and is often taught a normal cubic metre as a plain volume.
        written.gauge is not None
        or (written.quantity in _STANDARD_FLOWS and value.check("[length] ** 3 / [time]"))
        or (converted is not None and math.isclose(written, converted, rel_tol=1e-12))
    ):
        return written
    if converted is None:
        raise InputError(f"{str(value.units)!r} is not a unit of {quantity.name}")
    return converted


def _converted(value: Any, quantity: Quantity) -> Measure | None:
    def one(unit: str) -> Any:
        return type(value)(1.0, unit)

    root = dict(type(value)(1.0, value.units).to_root_units().unit_items())
    turns = root.get("radian", 0)  # pint counts an angle as no dimension, so 1 Hz would be 1 rad/s
    if quantity is kinds.SPEED and value.check("1 / [time]") and turns in (0, 1):
        return Measure(
            value.m_as("radian / minute") / math.tau if turns else value.m_as("1 / minute"), quantity
        )
    if turns != (quantity is kinds.ANGLE):
        return None
    if quantity is kinds.TEMPERATURE and "delta_" in format(value.units, "D"):
        return None
    if quantity is kinds.TEMPERATURE_DIFFERENCE and value.check("[temperature]"):
        value = value - type(value)(0.0, value.units)
    if quantity is kinds.SPECIFIC_ENERGY and value.check("[length]"):
        value = value * kinds.GRAVITY * one("m / s ** 2")
    for kind in quantity.alternatives or (quantity,):
        plain = one("dimensionless")
        for symbol, power in unit_powers(kind).items():
            plain = plain * one(symbol) ** power
        if value.dimensionality == plain.dimensionality:
            return Measure(value.m_as(plain.units), kind)
    return None
