"""The units that someone writes in, so that they can be answered in the same."""

import re
import unicodedata
from collections.abc import Iterable

from polytrain.quantities import kinds as q
from polytrain.quantities.display import UnitSystem

# The first two choose the system for all that is not written.
_FOLLOWED = (
    q.PRESSURE,
    q.TEMPERATURE,
    q.MASS_FLOW,
    q.MOLAR_FLOW,
    q.VOLUME_FLOW,
    q.POWER,
    q.SPECIFIC_ENERGY,
    q.FORCE,
)
_SHOWN_AS = {"degC": "°C", "C": "°C", "degF": "°F", "F": "°F", "degR": "°R", "psi": "psia"}
_TOO_FINE = ("W", "N", "J/kg", "mbar", "hPa", "Pa", *q.WATER_GAUGES)  # for a whole machine
_US = ("°F", "°R", "psia")
_METRIC = ("°C", "bar", "kgf/cm2", "kg/cm2", "at", "atm")
_VALUE = re.compile(r"\s*([-+]?[0-9]{1,20}(?:\.[0-9]{0,20})?(?:[eE][-+]?[0-9]{1,2})?)\s*(\S.{0,20}?)\s*")
_MARKS = re.compile(r"[ _]?\(?(abs|gauge|a|g)\)?$", re.IGNORECASE)
_BASIS = re.compile(r",? \(?(dry|wet)\)?$")
_LEAST_KELVIN = 60.0  # less is a difference


def system_of(texts: Iterable[str]) -> UnitSystem:
    """Return the system of these values. Each quantity has the unit of its largest; pressures are absolute.

    >>> system = system_of(["0.5 MPag", "990 mbar", "30 degC", "8 K", "80000 Nm3/h dry", "air"])
    >>> [system.unit(kind) for kind in (q.PRESSURE, q.TEMPERATURE, q.MOLAR_FLOW, q.MASS_FLOW)]
    ['MPa', '°C', 'Nm3/h', 'kg/h']
    """
    largest: dict[q.Quantity, tuple[float, str]] = {}
    for text in texts:
        if (found := _measure(text)) is not None:
            kind, value, unit = found
            largest[kind] = max(largest.get(kind, (value, unit)), (value, unit))
    own = {kind: _SHOWN_AS.get(unit, unit) for kind, (_, unit) in largest.items()}
    leading = {own.get(kind) for kind in _FOLLOWED[:2]}
    system = (
        UnitSystem.US if leading & {*_US} else UnitSystem.METRIC if leading & {*_METRIC} else UnitSystem.SI
    )
    own = {kind: unit for kind, unit in own.items() if unit not in _TOO_FINE}
    if q.MOLAR_FLOW in own:
        own[q.DRY_MOLAR_FLOW] = f"{own[q.MOLAR_FLOW]} dry"
    return system.with_units(own)


def _measure(text: str) -> tuple[q.Quantity, float, str] | None:
    """Return the kind, size and listed spelling of a value; None for other text, or a unit made of parts."""
    if (match := _VALUE.fullmatch(text)) is None:
        return None
    spelling = unicodedata.normalize("NFKC", match[2]).replace("^", "").replace("º", "°")
    for kind in _FOLLOWED:
        bare = _MARKS.sub("", spelling) if kind is q.PRESSURE else _BASIS.sub("", spelling)
        names = {name.casefold(): name for name in kind.factors} | {name: name for name in kind.factors}
        if unit := next(
            filter(None, map(names.get, (spelling, bare, spelling.casefold(), bare.casefold()))), None
        ):
            value = float(match[1]) * kind.factors[unit] + kind.offsets.get(unit, 0.0)
            return None if kind is q.TEMPERATURE and value < _LEAST_KELVIN else (kind, value, unit)
    return None
