"""The uncertainty of each instrument, from statements by kind or by path."""

from collections.abc import Container, Iterator, Mapping
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError, unknown_name
from polytrain.studies.measured.readings import Readings

KINDS = {
    "pressure": (q.PRESSURE,),
    "pressure_difference": (q.PRESSURE_DIFFERENCE,),
    "temperature": (q.TEMPERATURE, q.TEMPERATURE_DIFFERENCE),
    "flow": q.FLOW.alternatives,
    "speed": (q.SPEED,),
    "power": (q.POWER,),
}
# Assumed, at 95 %, where the file states none: ordinary plant instruments.
USUAL_UNCERTAINTY = {
    "pressure": "0.5 %",
    "pressure_difference": "2 %",
    "temperature": "1 K",
    "flow": "2 %",
    "speed": "0.1 %",
    "power": "2 %",
}
_DIFFERENCE = {q.PRESSURE: q.PRESSURE_DIFFERENCE, q.TEMPERATURE: q.TEMPERATURE_DIFFERENCE}


class Band(NamedTuple):
    """A half-width: a share of the reading, or a fixed amount."""

    size: float
    relative: bool

    def at(self, reading: float) -> float:
        return self.size * abs(reading) if self.relative else self.size


def difference_of(quantity: q.Quantity) -> q.Quantity:
    """The quantity of the difference between two values."""
    return _DIFFERENCE.get(quantity, quantity)


def bands(readings: Readings, *statements: Mapping[str, str | float]) -> dict[str, Band]:
    """The band of each channel that a statement covers: the first statement that does, by path or kind."""
    for key in (key for stated in statements for key in stated):
        if key not in KINDS and key not in readings.channels:
            raise unknown_name("kind or measured path", key, [*KINDS, *readings.channels])
    found = {}
    for path in readings.channels:
        keys = _keys(readings, path)
        for key, written in ((key, stated[key]) for stated in statements for key in keys if key in stated):
            with InputError.placed(key):
                found[path] = _band(written, readings.channels[path].quantity)
            break
    return found


def _keys(readings: Readings, path: str) -> list[str]:
    return [path, *(kind for kind, its in KINDS.items() if readings.channels[path].quantity in its)]


def covering(readings: Readings, stated: Container[str]) -> dict[str, str]:
    """Return the key that holds for each channel which these statements cover."""
    found = {path: [key for key in _keys(readings, path) if key in stated] for path in readings.channels}
    return {path: keys[0] for path, keys in found.items() if keys}


def uncertainties(readings: Readings, *statements: Mapping[str, str | float]) -> dict[str, Band]:
    """The instruments' bands. None is as wide as its reading, since their effects are taken as linear."""
    with InputError.placed("uncertainty"):
        found = bands(readings, *statements)
        for path, band in found.items():
            is_absolute = readings.channels[path].quantity in _DIFFERENCE
            largest = max((row[path] for row in readings.rows if path in row), default=0.0)
            if (band.relative or is_absolute) and band.at(largest) >= largest > 0:
                raise InputError(f"that of {path} is as large as its readings; check the figure and its unit")
    return found


def _band(written: str | float, quantity: q.Quantity) -> Band:
    text = str(written).strip().removeprefix("±")
    relative = text.endswith("%") and quantity is not q.RATIO
    if relative and quantity is q.TEMPERATURE:
        raise InputError('a share of a temperature depends on its scale; give degrees, such as "0.3 K"')
    size = float(q.parse(text, q.RATIO if relative else difference_of(quantity)))
    if size < 0:
        raise InputError(f"{text} is negative; give the half-width of the band")
    return Band(size, relative)


def usual_uncertainties(readings: Readings, stated: Container[str]) -> Iterator[Assumption]:
    """List the usual uncertainties that stand in where none of these statements covers a channel."""
    covered = covering(readings, stated)
    for path, kind in covering(readings, USUAL_UNCERTAINTY).items():
        if path not in covered:
            why = "an ordinary plant instrument's, at 95 %"
            yield Assumption(f"uncertainty.{kind}", USUAL_UNCERTAINTY[kind], why)
