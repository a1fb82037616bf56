"""What the labels of a data sheet's rows mean. A label with a word that is not listed here means nothing."""

import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.properties.species import components_of
from polytrain.quantities.headings import bare_unit, is_unit, split_heading, trailing_unit

SUCTION, DISCHARGE, ANALYSIS, WATER, SITE, OTHER = [
    "suction",
    "discharge",
    "analysis",
    "water",
    "site",
    "other",
]

# What the heading of a group of rows is about; the first that fits.
_TOPICS = {
    OTHER: r"seal|lube|oil|buffer|steam|fuel|side ?(stream|load)|inter ?stage|extraction|design|settl",
    ANALYSIS: r"analys[ie]s|composition|components?|constituents?|mole? ?(%|per|frac)",
    WATER: r"cooling|coolant",
    SITE: r"\b(site|ambient)",
    SUCTION: r"inlet|suction|intake",
    DISCHARGE: r"discharge|outlet|delivery",
}
_SIDES = {
    **dict.fromkeys(("inlet", "suction", "intake"), SUCTION),
    **dict.fromkeys(("discharge", "outlet", "delivery", "delivered", "final"), DISCHARGE),
    **dict.fromkeys(("ambient", "site", "atmospheric"), SITE),
}
_SYMBOLS = {"p1": "suction pressure", "ps": "suction pressure", "t1": "suction temperature"}
_SYMBOLS |= {"p2": "discharge pressure", "pd": "discharge pressure", "t2": "discharge temperature"}
_SYMBOLS |= {"ts": "suction temperature", "td": "discharge temperature", "temp": "temperature"}
_SYMBOLS |= {"z1": "suction z", "z2": "discharge z", "k1": "suction k", "k2": "discharge k"}
_SYMBOLS |= {"press": "pressure", "eff": "efficiency", "poly": "polytropic", "flowrate": "flow"}
_FILLERS = frozenset(
    [
        "at",
        "the",
        "of",
        "flange",
        "compressor",
        "train",
        "required",
        "estimated",
        "expected",
        "predicted",
        "calculated",
        "stated",
        "guaranteed",
        "absolute",
        "abs",
        "gauge",
        "rate",
        "conditions",
        "all",
        "losses",
        "included",
        "incl",
        "including",
    ]
)
# A meaning, and the words that may stand for it once sides and fillers are taken out.
_MEANINGS = {
    "pressure": r"(total |gas |air )?pressure",
    "temperature": r"(total |gas |air )?(dry bulb( temperature)?|temperature( dry bulb)?)",
    "barometer": r"barometer|barometric pressure",
    "relative_humidity": r"(relative |rel )?humidity|rh",
    "dew_point": r"(water )?dew ?point( temperature)?",
    "wet_bulb_temperature": r"wet bulb( temperature)?",
    "flow": r"(rated |design )?(total |gas |air )?((mass|weight|molar|standard|std|normal|actual) ?)?"
    r"((volume|volumetric|vol) ?)?(flow|capacity|volume)",
    "gas": r"gas( handled| name)?|medium|fluid",
    "molar_mass": r"(avg |average |mean |gas )?(mol(e|ecular|ar)? (weight|wt|mass)( mw)?|mw|m w)",
    "heat_capacity_ratio": r"(cp cv|k|kappa|(ratio )?specific heats?( ratio)?)( k| cp cv)?( or k ?avg)?",
    "compressibility": r"(compressibility( factor)?( z)?|z( factor)?)( or z ?avg)?",
    "density": r"(gas )?density",
    "pressure_ratio": r"(overall |total )?(pressure|compression) ratio",
    "power": r"(total )?((gas|internal) (horse ?)?power( ghp)?|ghp|gkw)",
    "shaft_power": r"(total )?((shaft|coupling|brake|absorbed) )?((horse ?)?power|bhp|bkw)"
    r"( (coupling|shaft|bhp|bkw|absorbed|driver( ext(ernal)?)?))?",
    "driver_power": r"(motor|driver)( input)? power|electric(al)? power",
    "speed": r"((shaft|operating|rotational|running) )?speed",
    "vanes": r"((guide )?vanes?|igv)( angle| setting| position)?",
    "polytropic_head": r"(total )?(polytropic head|head polytropic)",
    "polytropic_efficiency": r"polytropic efficiency|efficiency polytropic",
    "isentropic_head": r"(isentropic|adiabatic) head",
    "isentropic_efficiency": r"(isentropic|adiabatic) efficiency",
    "isothermal_efficiency": r"isothermal efficiency",
    "surge_flow": r"surge( (volume |mass )?flow| capacity| limit| point)?",
    "surge_margin": r"surge margin",
    "turndown": r"turn ?down",
    "water_temperature": r"(cooling water|cw|coolant|water) (supply )?temperature",
    "total": r"totals?|sum",
}
_BASIS = re.compile(r"[(,]? ?\b(wet|dry)\b(?![ -]bulb)( basis)?( ?\))?", re.IGNORECASE)
_FOOTNOTE = re.compile(r"\((?:also )?(?:see |notes? )[^()]*\)|\(\d\)$|^[^\w(%°]+|[*:]+$", re.IGNORECASE)
_ATMOSPHERE = r"(?:1\.013\d*|101\.3\d*|14\.(?:7|696?)|760|1(?= ?atm)) ?[a-z]+(?:\(a\))?"
_REFERENCE = re.compile(
    rf"\((?:at |@ ?)?{_ATMOSPHERE} ?(?:&|,|and) ?(\d+) ?(?:°|deg)? ?([cf])\b", re.IGNORECASE
)
_STANDARDS = {"0c": "nm3", "15c": "sm3", "60f": "scf"}  # the units that count at these temperatures
_SHARE = re.compile(
    r"[(\[]?\b(?:(?P<mass>mass|weight|wt)|mole?|molar|vol|volume)\.? ?-?"
    r"(?:(?P<cent>%|per ?cent)|frac(?:tion)?s?\.?)"
    r"[)\]]?|[(\[]?% ?(?:by )?(?:(?P<mass2>mass|weight|wt|w/w)|mole?|molar|vol|volume|v/v)\b[)\]]?"
    r"|[(\[]?\b(?P<ppm>ppm) ?(?:(?P<mass3>wt?)|v|mol)?\b[)\]]?",
    re.IGNORECASE,
)


class Label(NamedTuple):
    """A label taken apart."""

    name: str  # without its unit
    unit: str | None
    is_dry: bool
    by_mass: bool  # a share of a gas analysis is by mass


def label_of(text: str, unit: str | None) -> Label:
    """Part a row's name from its unit, which may stand in either cell.

    >>> label_of("Weight flow, kg/h (wet)", None)[:3], label_of("Nm3/h (1.013 bar & 0 °C dry)", None)[:3]
    (('Weight flow', 'kg/h', False), ('flow', 'Nm3/h', True))
    """
    both = f"{text} {unit or ''}"
    is_dry = {match[1].casefold() for match in _BASIS.finditer(both)} == {"dry"}
    share = _SHARE.search(both)
    name, own = (_without_marks(part, both) for part in (_FOOTNOTE.sub("", text.strip()), unit or ""))
    if share is not None:
        own = "ppm" if share["ppm"] else "%" if share["cent"] or "%" in share[0] else "-"
        return Label(name, own, is_dry, bool(share["mass"] or share["mass2"] or share["mass3"]))
    with suppress(InputError):
        if is_unit(name) and q.conversion(name, q.FLOW):
            return Label("flow", bare_unit(own or name), is_dry, False)
    stem, written = split_heading(name)
    if written and written.casefold() == "cp/cv":
        stem, written = name, None
    elif written is None and not own:
        stem, written = trailing_unit(name)
    if written and own and written.casefold() != "k" and not _is_same_unit(written, own := bare_unit(own)):
        if re.sub(r" ?\(?[ag]\)?$", "", written.casefold()) != own.casefold():
            raise InputError(f"row {stem!r} is in {written} by its label and in {own} by the column of units")
        own = written  # which adds whether it is gauge
    return Label(stem, bare_unit(own) if own else written, is_dry, False)


def _is_same_unit(one: str, other: str) -> bool:
    if one.casefold() == other.casefold():
        return True
    for quantity in (q.TEMPERATURE, q.SPEED, q.RATIO, q.PRESSURE, q.FLOW, q.POWER, q.SPECIFIC_ENERGY):
        with suppress(InputError):
            return q.conversion(one, quantity) == q.conversion(other, quantity)
    return False


def _without_marks(text: str, whole: str) -> str:
    """Without wet, dry, a kind of share, and the reference state that its unit has anyway."""
    reference = _REFERENCE.search(text)
    if reference and _STANDARDS.get("".join(reference.groups()).casefold(), "?") in _plain(whole):
        text = text[: reference.start()]
    return " ".join(_SHARE.sub(" ", _BASIS.sub(" ", text)).split()).strip(" ,/")


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def topic_of(heading: str) -> str | None:
    """What the rows under a heading are about, if it says."""
    return next((topic for topic, words in _TOPICS.items() if re.search(words, _plain(heading))), None)


def meaning_of(name: str, topic: str | None) -> tuple[str, str | None] | None:
    """What a row stands for, and on which side of the machine.

    >>> meaning_of("Pressure", SUCTION), meaning_of("Train BHP required", None), meaning_of("Seal flow", None)
    (('pressure', 'suction'), ('shaft_power', None), None)
    """
    words = " ".join(_SYMBOLS.get(word, word) for word in re.findall(r"[^\W_]+", _plain(name))).split()
    sides = {_SIDES[word] for word in words if word in _SIDES}
    rest = " ".join(dict.fromkeys(word for word in words if word not in _SIDES and word not in _FILLERS))
    meaning = next((meaning for meaning, form in _MEANINGS.items() if re.fullmatch(form, rest)), None)
    if topic == WATER and rest in ("temperature", "supply temperature"):
        meaning = "water_temperature"
    if meaning == "water_temperature":
        return None if DISCHARGE in sides else (meaning, None)
    if (
        meaning is None
        or len(sides) > 1
        or topic == OTHER
        or (topic == WATER and meaning in ("flow", "pressure"))
    ):
        return None
    return meaning, next(iter(sides), topic if topic in (SUCTION, DISCHARGE, SITE) else None)


def component_of(name: str) -> str | None:
    """The gas that a row of an analysis names.

    >>> component_of("Methane (CH4)"), component_of("C6+"), component_of("Methane (N2)")
    ('Methane', 'C6+', None)
    """
    if _components(name):
        return name
    first, _, rest = name.partition(" ")
    most, _, last = name.rpartition(" ")
    for parts in (re.split(r"[(),/]| - ", name), (first, rest), (most, last)):
        names = [part.strip() for part in parts if part.strip()]
        # A formula such as C4H10 names no one gas, and contradicts none.
        found = [
            _components(part) for part in names if _components(part) or not re.fullmatch(r"C\d+H\d+", part)
        ]
        if found and all(each and each == found[0] for each in found):
            return next(filter(_components, names))
    return None


def _components(name: str) -> dict[str, float]:
    try:
        return components_of(name)
    except InputError:
        return {}
