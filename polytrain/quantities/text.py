"""Text with a unit to a plain number, and back."""

import math
import re
from collections.abc import Iterator
from typing import Any, Self

from polytrain.errors import InputError
from polytrain.notices import Worded
from polytrain.quantities.conversion import conversion
from polytrain.quantities.kinds import ANGLE, RATIO, STANDARD_PRESSURE, Quantity
from polytrain.quantities.measure import Measure, basis

_LONGEST_TEXT = 100
_VALUE = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(.*)", re.DOTALL)
_SEXAGESIMAL = re.compile(
    r"([-+]?)([0-9]+)\s*[°º]\s*([0-9]+(?:\.[0-9]+)?)\s*['′’]\s*(?:([0-9]+(?:\.[0-9]+)?)\s*(?:[\"″”]|''))?"
)
_TYPOGRAPHIC = str.maketrans("−–０１２３４５６７８９．", "--0123456789.")


def parse(text: str, quantity: Quantity, ambient_pressure: float = STANDARD_PRESSURE) -> Measure:
    """The plain number that a text with a unit stands for.

    >>> from polytrain.quantities import PRESSURE
    >>> parse("6 barg", PRESSURE), parse("48°30'", ANGLE), parse("70 %", RATIO)
    (701325.0, 48.5, 0.7)
    """
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"{text[:20]!r}... is too long for a value with a unit")
    tidy = text.strip().translate(_TYPOGRAPHIC)
    if quantity is ANGLE and (angle := _SEXAGESIMAL.fullmatch(tidy)):
        return Measure(_degrees(angle), ANGLE, text)
    match = _VALUE.fullmatch(tidy)
    if match is None:
        raise InputError(f"{text!r} is not a number{_with_a_unit(quantity)}")
    number, unit = float(match[1]), match[2]
    if unit and (unit[0] in ",.'_" or (unit[0].isdigit() and not unit.startswith("1/"))):
        raise InputError(
            f"{text!r} is ambiguous; write the number with a decimal point and no thousands separator"
        )
    if not unit and quantity.unit:
        raise missing_unit(match[1], quantity)
    kind, factor, offset, gauge = conversion(unit, quantity)
    value = (number / 100 if factor == 0.01 else number * factor) + offset
    if not math.isfinite(value):
        raise InputError(f"{text!r} is too large")
    if gauge:
        return Measure(value + ambient_pressure, kind, text, value)
    return Measure(value, kind, text)


def rounding_of(value: float) -> float:
    """Half a unit in the last digit of a value as it was written, in its plain unit; 0 without a text.

    >>> from polytrain.quantities import PRESSURE
    >>> round(rounding_of(parse("1.68 bar", PRESSURE))), rounding_of(1.68e5)
    (500, 0.0)
    """
    if not isinstance(value, Measure) or value.text is None:
        return 0.0
    if (match := _VALUE.fullmatch(value.text.strip().translate(_TYPOGRAPHIC))) is None:
        return 0.0
    digits, _, power = match[1].lower().partition("e")
    last = min(int(power or 0), 30) - len(digits.partition(".")[2])
    return 0.5 * math.pow(10, max(last, -30)) * conversion(match[2], value.quantity).factor


def _degrees(angle: re.Match[str]) -> float:
    minutes, seconds = float(angle[3]), float(angle[4] or 0)
    if minutes >= 60 or seconds >= 60:
        raise InputError(f"{angle[0]!r} has 60 or more minutes or seconds of arc")
    return (-1 if angle[1] == "-" else 1) * (int(angle[2]) + minutes / 60 + seconds / 3600)


def _with_a_unit(quantity: Quantity) -> str:
    return "" if quantity is RATIO else f' with a unit, such as "1 {quantity.shown_in[0]}"'


def missing_unit(number: object, quantity: Quantity) -> InputError:
    """The error for a bare number where a unit is owed."""
    units = " or ".join(f'"{number} {unit}"' for unit in dict.fromkeys(quantity.shown_in))
    return InputError(
        f"{number} has no unit; write the {quantity.name} as text with its unit, such as {units}"
    )


def is_percentage(value: object) -> bool:
    return isinstance(value, str) and value.rstrip().endswith("%")


def written_unit(text: str) -> str:
    """Return the unit that follows a number, as it is spelt; empty if there is none.

    >>> written_unit("6 barg"), written_unit("0.7"), written_unit("48°30'")
    ('barg', '', '')
    """
    tidy = text.strip().translate(_TYPOGRAPHIC)
    match = None if _SEXAGESIMAL.fullmatch(tidy) else _VALUE.fullmatch(tidy)
    return match[2] if match else ""


def unit_powers(quantity: Quantity) -> dict[str, int]:
    """The symbols of its plain unit, each with its exponent.

    >>> from polytrain.quantities import HEAT_TRANSFER_COEFFICIENT
    >>> unit_powers(HEAT_TRANSFER_COEFFICIENT)
    {'W': 1, 'm': -2, 'K': -1}
    """
    powers: dict[str, int] = {}
    for sign, part in zip((1, -1), quantity.unit.removesuffix(" dry").split("/"), strict=False):
        for symbol, power in re.findall(r"([A-Za-z]+)([0-9]?)", part):
            powers[symbol] = powers.get(symbol, 0) + sign * int(power or 1)
    return powers


def in_unit(
    value: float, quantity: Quantity, unit: str, ambient_pressure: float = STANDARD_PRESSURE
) -> float:
    """A plain number expressed in another unit of the same quantity.

    >>> from polytrain.quantities import TEMPERATURE
    >>> round(in_unit(300.0, TEMPERATURE, "degC"), 2)
    26.85
    """
    kind, factor, offset, gauge = conversion(unit, quantity)
    if quantity.alternatives and kind is not quantity.alternatives[0]:
        raise InputError(
            f"{unit!r} is a unit of {kind.name}; here it must be one of {quantity.unit!r}'s kind"
        )
    return (float(value) - offset - (ambient_pressure if gauge else 0.0)) / factor


class Shown(Worded):
    """A number as a message quotes it."""

    def __new__(cls, value: float, quantity: Quantity, digits: int) -> Self:
        shown = super().__new__(cls, _quoted(value, quantity, quantity.shown_in[0], digits))
        shown._quoted = value, quantity, digits
        return shown

    _quoted: tuple[float, Quantity, int]

    def __getnewargs__(self) -> tuple[float, Quantity, int]:  # type: ignore[override]
        return self._quoted

    def in_units(self, system: Any) -> str:
        value, quantity, digits = self._quoted
        unit = system.unit(quantity)
        return _quoted(value, quantity, unit, digits if unit == quantity.shown_in[0] else min(digits, 4))

    def named_values(self, name: str) -> Iterator[tuple[str, Any]]:
        yield name, Measure(float(self._quoted[0]), self._quoted[1])


def _quoted(value: float, quantity: Quantity, unit: str, digits: int) -> str:
    number = float(f"{in_unit(value, quantity, unit):.{digits}g}")
    return f"{number:.12g} {unit}".strip()


def show(value: float, quantity: Quantity, digits: int = 5) -> str:
    """A value for a message, in the SI display unit. As a part of a `Message` it follows the reader's units.

    >>> from polytrain.quantities import PRESSURE
    >>> show(706596.2, PRESSURE)
    '706.6 kPa'
    """
    return Shown(value, basis(value, quantity), digits)


def exact_text(value: float, quantity: Quantity) -> str | float:
    """What a case file must hold to give this very number back."""
    if isinstance(value, Measure):
        if value.text is not None:
            return value.text
        if value.gauge is not None:
            return f"{value.gauge!r} Pa(g)"
    value, quantity = float(value), basis(value, quantity)
    if quantity is RATIO:
        return float(value)
    for unit in (quantity.shown_in[0], quantity.unit):
        text = f"{in_unit(value, quantity, unit):.10g} {unit}"
        if parse(text, quantity) == value:
            return text
    return f"{float(value)!r} {quantity.unit}"
