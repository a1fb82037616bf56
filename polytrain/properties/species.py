"""Pure components: their names, spellings and constants."""

import re
import unicodedata
from functools import cache
from typing import NamedTuple

from polytrain.errors import InputError, one_slip_apart
from polytrain.properties.backend import coolprop, prepared, saturation_state

WATER = "water"

# Our name: CoolProp's name, then other spellings.
_COMMON = {
    "oxygen": ("Oxygen", "O2"),
    "nitrogen": ("Nitrogen", "N2"),
    "argon": ("Argon", "Ar"),
    "water": ("Water", "H2O", "steam", "water vapour", "water vapor"),
    "hydrogen": ("Hydrogen", "H2"),
    "helium": ("Helium", "He"),
    "neon": ("Neon", "Ne"),
    "krypton": ("Krypton", "Kr"),
    "xenon": ("Xenon", "Xe"),
    "carbon_dioxide": ("CarbonDioxide", "CO2"),
    "carbon_monoxide": ("CarbonMonoxide", "CO"),
    "hydrogen_sulfide": ("HydrogenSulfide", "H2S", "hydrogen sulphide"),
    "sulfur_dioxide": ("SulfurDioxide", "SO2", "sulphur dioxide"),
    "nitrous_oxide": ("NitrousOxide", "N2O"),
    "ammonia": ("Ammonia", "NH3"),
    "chlorine": ("Chlorine", "Cl2"),
    "methane": ("Methane", "C1", "CH4"),
    "ethane": ("Ethane", "C2", "C2H6"),
    "ethylene": ("Ethylene", "ethene", "C2H4"),
    "propane": ("n-Propane", "C3", "C3H8"),
    "propylene": ("Propylene", "propene", "C3H6"),
    "n-butane": ("n-Butane", "butane", "nC4", "C4"),
    "isobutane": ("IsoButane", "iC4", "i-butane"),
    "n-pentane": ("n-Pentane", "pentane", "nC5", "C5"),
    "isopentane": ("Isopentane", "iC5", "i-pentane"),
    "n-hexane": ("n-Hexane", "hexane", "nC6", "C6"),
    "n-heptane": ("n-Heptane", "heptane", "nC7", "C7"),
    "n-octane": ("n-Octane", "octane", "nC8", "C8"),
    "n-nonane": ("n-Nonane", "nonane", "nC9", "C9"),
    "n-decane": ("n-Decane", "decane", "nC10", "C10"),
}
_OUR_NAME = {spellings[0]: name for name, spellings in _COMMON.items()}

# CoolProp's own "Air" is a pseudo-fluid that mixes with nothing. Composition: Lemmon et al. (2000).
DRY_AIR = {"nitrogen": 0.7812, "oxygen": 0.2096, "argon": 0.0092}

# The normal alkanes from C4, and the mole shares of a plus fraction's first three, as is usual.
_ALKANES = ("butane", "pentane", "hexane", "heptane", "octane", "nonane", "decane")
_HEAVIEST = ("n-Undecane", "n-Dodecane")
_PLUS_SHARES = (0.6, 0.3, 0.1)
_PLUS = re.compile(rf"n?(?:c([4-9]|10)|({'|'.join(_ALKANES)}))s?(?:\+|plus|(?:and|&)heavier)")

# In a chemical name, another ending is another substance.
_CHEMICAL_ENDING = re.compile(r"(?:[aeiyo]ne|[oay]l|ide|[ia]te|ium)$")
_SHORTEST_SLIP = 5  # letters; shorter names are formulas and abbreviations


class Species(NamedTuple):
    fluid: str  # CoolProp's name
    molar_mass: float
    critical_temperature: float
    critical_pressure: float
    critical_density: float
    acentric_factor: float
    lowest_temperature: float
    highest_temperature: float
    highest_pressure: float


def _key(spelling: str) -> str:
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", spelling)).casefold()


_COMMON_SPELLINGS = {_key(text): name for name, texts in _COMMON.items() for text in (name, *texts)}


@cache
def _library_spellings() -> dict[str, str]:
    library = coolprop()
    spellings = {}
    for fluid in library.get_global_param_string("FluidsList").split(","):
        # Aliases are joined by commas, which chemical names contain too; keep the plain ones.
        aliases = library.get_fluid_param_string(fluid, "aliases").split(",")
        for text in (*(alias for alias in aliases if re.fullmatch(r"[A-Za-z][\w()-]+", alias)), fluid):
            spellings[_key(text)] = _OUR_NAME.get(fluid, fluid)
    return spellings


def heavy_ends(spelling: str) -> tuple[str, ...]:
    """The normal alkanes that a plus fraction such as "C6+" covers, lightest first; none for another name.

    >>> heavy_ends("Nonanes plus")[:2], heavy_ends("C6")
    (('n-nonane', 'n-decane'), ())
    """
    if (match := _PLUS.fullmatch(_key(spelling))) is None:
        return ()
    first = int(match[1]) - 4 if match[1] else _ALKANES.index(match[2])
    return (*(f"n-{name}" for name in _ALKANES[first:]), *_HEAVIEST)


def components_of(spelling: str) -> dict[str, float]:
    """The components that a gas name stands for, with their mole fractions.

    >>> components_of("Carbon Dioxide"), components_of("nC4")
    ({'carbon_dioxide': 1.0}, {'n-butane': 1.0})
    """
    key = _key(spelling)
    if key in ("air", "dryair", "r729"):
        return dict(DRY_AIR)
    if heavy := heavy_ends(spelling):
        return dict(zip(heavy, _PLUS_SHARES, strict=False))
    if key in ("acetylene", "ethyne", "c2h2"):
        raise InputError(
            "CoolProp has no acetylene; at low pressure use a perfect gas: "
            'gas = { gas_constant = "319.3 J/(kg K)", isentropic_exponent = 1.23 }'
        )
    name = _COMMON_SPELLINGS.get(key) or _library_spellings().get(key)
    if name is None:
        if blend := _blend_names().get(key.removesuffix(".mix")):
            return dict(_blend(blend))
        raise InputError(f"unknown gas {spelling[:80]!r}; {_hint(key)}")
    return {name: 1.0}


@cache
def _blend_names() -> dict[str, str]:
    """CoolProp's predefined mixtures, such as R513A and Amarillo."""
    names = coolprop().get_global_param_string("predefined_mixtures").split(",")
    return {_key(name.removesuffix(".mix")): name for name in names if name.endswith(".mix")}


@cache
def _blend(name: str) -> dict[str, float]:
    estimated: set[tuple[str, ...]] = set()
    while True:
        try:
            state = saturation_state(name)
            break
        except ValueError as error:
            # CoolProp gives no composition until it can mix every pair, and names a lacking one by CAS.
            pair = tuple(re.findall(r"\d+-\d\d-\d", str(error)))
            if len(pair) != 2 or pair in estimated:
                raise InputError(
                    f"CoolProp lists the blend {name.removesuffix('.mix')}, but lacks one of its components; "
                    "give the others as a table of mole amounts, or give a perfect gas"
                ) from None
            estimated.add(pair)
            prepared(tuple(coolprop().get_fluid_param_string(cas, "name") for cas in pair), (0.5, 0.5))
    parts = zip(state.fluid_names(), state.get_mole_fractions(), strict=True)
    return {_OUR_NAME.get(fluid, fluid): fraction for fluid, fraction in parts}


def _hint(key: str) -> str:
    """A name is offered for a slip of the pen only: R513A is near R143a, and hexene near hexane."""
    if (dry := re.sub("^(humid|moist|wet|saturated|ambient)", "", key)) != key and (
        dry == "air" or dry in _COMMON_SPELLINGS
    ):
        return f"write {dry!r}, and give its water as a relative_humidity or a dew_point"
    ending = _CHEMICAL_ENDING.search(key)
    meant = {
        name
        for known, name in (_library_spellings() | _COMMON_SPELLINGS).items()
        if key.isalpha()
        and len(key) >= _SHORTEST_SLIP
        and (key[0] == known[0] and known.isalpha() and one_slip_apart(key, known))
        and (ending is None or known.endswith(ending[0]))
    }
    if len(meant) == 1:
        return f"did you mean {meant.pop()!r}?"
    return (
        "CoolProp has no fluid or blend of that name. Check its spelling, give a mixture as a table of mole "
        "amounts, or give gas_constant and isentropic_exponent for a perfect gas"
    )


@cache
def species(name: str) -> Species:
    """The constants of a component, by the name that `components_of` gives."""
    fluid = _COMMON[name][0] if name in _COMMON else name
    state = saturation_state(fluid)
    return Species(
        fluid,
        state.molar_mass(),
        state.T_critical(),
        state.p_critical(),
        state.rhomass_critical(),
        state.acentric_factor(),
        state.Tmin(),
        state.Tmax(),
        state.pmax(),
    )
