"""What a unit's spelling means for a quantity."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import Any, NamedTuple

from polytrain.errors import InputError, one_slip_apart
from polytrain.quantities.kinds import KINDS, MASS_FLOW, MOLAR_FLOW, PRESSURE, RATIO, WATER_GAUGES, Quantity
from polytrain.quantities.vocabulary import split_multiple

_REFERENCE_MARK = re.compile(r"(.+?)[ _]?(?:\((a|abs|g|gauge)\)|(a|abs|g|gauge))", re.IGNORECASE)
_WET_MARK = re.compile(r"(,? wet| ?\(wet\))$", re.IGNORECASE)
_FACTOR = re.compile(r"([^\W\d_]+|°[CFR])(-?[1-4])?")
_DIFFERENCES = {"degC": "K", "°C": "K", "C": "K", "degF": "degR", "°F": "degR", "F": "degR", "°R": "degR"}
# pint would read these in a way that their writer probably does not mean.
_MISLEADING = {"ton", "tons", "mt", "nm", "sm", "gal", "mil", "va", "kva", "mva"}
# Trade prefixes: km3 is written for a thousand cubic metres, and M for a thousand as well as a million.
_TRADE_MULTIPLE = re.compile(r"[kMG](?:m|ft)3|M(?:lbm?|(?i:btu))")
# Engineers' calorie and Btu are those of the International Steam Tables; pint's plain ones are others.
_STEAM_TABLE_NAMES = {
    "calorie": "international_calorie",
    "british_thermal_unit": "international_british_thermal_unit",
}
_PLAIN_WORDS = ("bar", "atm", "torr", "kelvin", "celsius", "fahrenheit", "degree", "degrees")
_PREFIXED = re.compile(rf"(kilo|mega|giga)?({'|'.join(_STEAM_TABLE_NAMES)})")


class Conversion(NamedTuple):
    """plain value = factor × number + offset, plus the ambient pressure when gauge."""

    quantity: Quantity
    factor: float
    offset: float = 0.0
    gauge: bool = False


@lru_cache(maxsize=512)
def conversion(unit: str, quantity: Quantity) -> Conversion:
    """How numbers in `unit` become plain numbers of `quantity` or of one of its alternatives.

    >>> conversion("barg", PRESSURE)
    Conversion(quantity=<pressure>, factor=100000.0, offset=0.0, gauge=True)
    """
    multiple, spelling = split_multiple(unit)
    found = _conversion(unit, _tidy(spelling), quantity)
    return found._replace(factor=multiple * found.factor)


def _conversion(unit: str, spelling: str, quantity: Quantity) -> Conversion:
    kinds = quantity.alternatives or (quantity,)
    if kinds[0] in (MASS_FLOW, MOLAR_FLOW):  # every flow is wet unless marked dry
        spelling = _WET_MARK.sub("", spelling)
    for kind in kinds:
        if found := _listed(spelling, kind):
            return found
    for other in KINDS.values():
        if other.unit and (_tidy_factors(other).get(spelling) or _marked(spelling, other)):
            raise InputError(
                f"{unit!r} is a unit of {other.name}, not of {quantity.name}; {_example(quantity)}"
            )
    for kind in kinds:
        if kind.composable and (factor := _composed_factor(spelling, kind)):
            return Conversion(kind, factor)
    raise InputError(f"unknown unit of {quantity.name} {unit[:80]!r}; {_hint(spelling, kinds)}")


def _hint(spelling: str, kinds: tuple[Quantity, ...]) -> str:
    """Never the nearest spelling as such: MNm3/d is a letter from Nm3/d, and Nm3/yr from Nm3/hr."""
    names = {name.casefold(): name for kind in kinds for name in _tidy_factors(kind)}
    text = spelling.casefold()
    if f"{text} gd2" in names:
        return f"write {spelling} GD2 if it is a GD², which is four times J, and else kg m2"
    if f"{text}/h" in names:
        return f"it lacks a time: write {spelling}/h or {spelling}/d, whichever is meant"
    stems = (text.removeprefix(prefix) for prefix in ("k", "m", "mm", "g"))
    if plain := next((names[stem] for stem in stems if len(stem) > 1 and stem in names), None):
        return (
            f"its prefix is not the same in every trade, so put it into the number: 3e3 {plain} for three "
            f"thousand, 3e6 {plain} for three million"
        )
    # Another letter is mostly another prefix, time or basis; it is a slip only inside a plain word.
    slips = [
        name
        for key, name in names.items()
        if text.isalpha()
        and text[0] == key[:1]
        and one_slip_apart(text, key)
        and (sorted(text) == sorted(key) or (key in _PLAIN_WORDS and text[-1] == key[-1]))
    ]
    if len(slips) == 1:
        return f"did you mean {slips[0]!r}?"
    usual = dict.fromkeys(unit for kind in kinds[:3] for unit in (kind.unit, *kind.shown_in))
    return _example(RATIO) if kinds == (RATIO,) else f"convert the value to one such as {', '.join(usual)}"


def _example(quantity: Quantity) -> str:
    if quantity is RATIO:
        return "give a plain number or a percentage"
    return "use " + " or ".join(dict.fromkeys((quantity.unit, *quantity.shown_in)))


def _tidy(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit.replace("º", "°")).replace("−", "-")
    text = re.sub(r"\^|\*\*", "", text)
    text = re.sub(r"[·⋅*.]|-(?=[^\W\d])", " ", text)
    text = re.sub(r"(°|deg)\s+", r"\1", text)
    return re.sub(r"\s*/\s*", "/", " ".join(text.split()))


@cache
def _tidy_factors(quantity: Quantity) -> dict[str, str]:
    return {_tidy(name): name or " " for name in quantity.factors}


def _listed(spelling: str, quantity: Quantity) -> Conversion | None:
    return _plain(spelling, quantity) or _marked(spelling, quantity)


def _plain(spelling: str, quantity: Quantity) -> Conversion | None:
    names = _tidy_factors(quantity)
    name = names.get(spelling)
    if name is None:
        name = next((names[known] for known in names if known.casefold() == spelling.casefold()), None)
        if name is not None and re.fullmatch("mPa|mW|Mm|Mbar|mSm3/.*", spelling):
            raise InputError(f"{spelling!r} and {name!r} differ by the letter case alone; write {name!r}")
    if name is None:
        return None
    name = name.strip()
    gauge = quantity is PRESSURE and name in WATER_GAUGES
    return Conversion(quantity, quantity.factors[name], quantity.offsets.get(name, 0.0), gauge)


def _marked(spelling: str, quantity: Quantity) -> Conversion | None:
    """A pressure unit followed by a mark for absolute or gauge."""
    match = _REFERENCE_MARK.fullmatch(spelling) if quantity is PRESSURE else None
    if match is None or (found := _plain(match[1], quantity)) is None:
        return None
    return found._replace(gauge=(match[2] or match[3]).lower().startswith("g"))


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _composed_factor(spelling: str, quantity: Quantity) -> float | None:
    """The factor of an unlisted unit. pint is given single names only, so no user text is evaluated."""
    given, plain = _compose(spelling), _compose(_tidy(quantity.unit))
    if given is None or given.dimensionality != plain.dimensionality:
        return None
    return float(_registry().Quantity(1.0, given).to(plain).magnitude)


def _compose(spelling: str) -> Any:
    above, *below = spelling.replace("(", " ").replace(")", " ").split("/")
    powers = [(word, 1) for word in above.split()] + [(word, -1) for part in below for word in part.split()]
    matches = [(_FACTOR.fullmatch(word), sign) for word, sign in powers]
    if not 0 < len(matches) <= 6:
        return None
    unit = 1
    for match, sign in matches:
        if match is None or match[1].casefold() in _MISLEADING or _TRADE_MULTIPLE.fullmatch(match[0]):
            return None
        try:
            name = _registry().get_name(_DIFFERENCES.get(match[1], match[1]))
            if heat := _PREFIXED.fullmatch(name):
                name = (heat[1] or "") + _STEAM_TABLE_NAMES[heat[2]]
            part = _registry().Unit(name)
            if _registry().Quantity(0.0, part).to_base_units().magnitude != 0 or part.dimensionless:
                return None
        except (AttributeError, TypeError, ValueError):  # the bases of pint's errors
            return None
        part **= sign * int(match[2] or 1)
        unit = part if unit == 1 else unit * part
    return unit
