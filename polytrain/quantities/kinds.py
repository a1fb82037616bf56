"""The physical quantities, each with the unit spellings that engineers use.

Plain numbers are SI, except speeds (rpm) and angles (degrees).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

GRAVITY = 9.80665
MOLAR_GAS_CONSTANT = 8.31446261815324
STANDARD_PRESSURE = 101325.0
ZERO_CELSIUS = 273.15

_INCH, _FOOT, _POUND = 0.0254, 0.3048, 0.45359237
_PSI = _POUND * GRAVITY / _INCH**2
_BTU, _KCAL, _HORSEPOWER = 1055.05585262, 4186.8, 550 * _FOOT * _POUND * GRAVITY
_RANKINE = 5 / 9
_MINUTE, _HOUR, _DAY = 60.0, 3600.0, 86400.0

# Standard volumes count moles of ideal gas at one atmosphere: 0 °C, 15 °C and 60 °F.
_NORMAL_M3 = STANDARD_PRESSURE / (MOLAR_GAS_CONSTANT * ZERO_CELSIUS)
_STANDARD_M3 = STANDARD_PRESSURE / (MOLAR_GAS_CONSTANT * 288.15)
_STANDARD_FT3 = STANDARD_PRESSURE * _FOOT**3 / (MOLAR_GAS_CONSTANT * 519.67 * _RANKINE)

KINDS: dict[str, "Quantity"] = {}


@dataclass(frozen=True, eq=False, repr=False)
class Quantity:
    """A kind of value: its plain unit, the factors of other units to it, and how it is shown."""

    name: str
    unit: str
    factors: Mapping[str, float]
    shown_in: tuple[str, str, str]  # the SI, metric and US display units
    offsets: Mapping[str, float] = field(default_factory=dict)
    composable: bool = True  # whether other units may be built from parts with pint
    alternatives: tuple["Quantity", ...] = ()  # other kinds that may stand for this one

    def __post_init__(self) -> None:
        KINDS[self.name] = self

    def __repr__(self) -> str:
        return f"<{self.name}>"

    def __reduce__(self) -> tuple[object, tuple[str]]:
        return kind_named, (self.name,)


def kind_named(name: str) -> Quantity:
    """The one instance of a quantity, so that identity survives pickling."""
    return KINDS[name]


def _per_time(amounts: Mapping[str, float]) -> dict[str, float]:
    times = {"s": 1.0, "min": _MINUTE, "h": _HOUR, "hr": _HOUR, "d": _DAY, "day": _DAY}
    return {f"{amount}/{time}": a / t for amount, a in amounts.items() for time, t in times.items()}


_PRESSURES = {
    "Pa": 1.0,
    "hPa": 1e2,
    "kPa": 1e3,
    "MPa": 1e6,
    "mbar": 1e2,
    "bar": 1e5,
    "atm": STANDARD_PRESSURE,
    "at": GRAVITY * 1e4,
    "kgf/cm2": GRAVITY * 1e4,
    "kg/cm2": GRAVITY * 1e4,
    "kgf/m2": GRAVITY,
    "psi": _PSI,
    "mmH2O": GRAVITY,
    "mH2O": GRAVITY * 1e3,
    "inH2O": GRAVITY * 1e3 * _INCH,
    "mmHg": 133.322387415,
    "inHg": 133.322387415 * 25.4,
    "torr": STANDARD_PRESSURE / 760,
}
# "Water gauge" counts from the ambient pressure by its very name.
WATER_GAUGES = {"mmWG": _PRESSURES["mmH2O"], "inWG": _PRESSURES["inH2O"]}
_CELSIUS = ("degC", "°C", "C", "celsius")
_FAHRENHEIT = ("degF", "°F", "F", "fahrenheit")
_DEGREES = {
    **dict.fromkeys(("K", "kelvin", *_CELSIUS), 1.0),
    **dict.fromkeys(("degR", "°R", *_FAHRENHEIT), _RANKINE),
}

RATIO = Quantity("ratio", "", {"": 1.0, "-": 1.0, "%": 0.01, "ppm": 1e-6}, ("", "", ""), composable=False)
# A ratio that people read in per cent, such as an efficiency or a margin. It is for showing only.
SHARE = Quantity("share", "", {"": 1.0, "%": 0.01}, ("%", "%", "%"), composable=False)
PRESSURE = Quantity("pressure", "Pa", _PRESSURES | WATER_GAUGES, ("kPa", "bar", "psia"))
PRESSURE_DIFFERENCE = Quantity(
    "pressure difference", "Pa", {**_PRESSURES, **WATER_GAUGES, "psid": _PSI}, ("kPa", "bar", "psi")
)
TEMPERATURE = Quantity(
    "temperature",
    "K",
    _DEGREES,
    ("K", "°C", "°F"),
    offsets={**dict.fromkeys(_CELSIUS, ZERO_CELSIUS), **dict.fromkeys(_FAHRENHEIT, 459.67 * _RANKINE)},
    composable=False,
)
TEMPERATURE_DIFFERENCE = Quantity(
    "temperature difference",
    "K",
    {**_DEGREES, "delta_degC": 1.0, "delta_degF": _RANKINE},
    ("K", "K", "°F"),
    composable=False,
)
MASS_FLOW = Quantity(
    "mass flow",
    "kg/s",
    _per_time({"kg": 1.0, "g": 1e-3, "t": 1e3, "lb": _POUND, "lbm": _POUND}),
    ("kg/s", "kg/h", "lb/h"),
)
MOLAR_FLOW = Quantity(
    "molar flow",
    "mol/s",
    {
        **_per_time({"mol": 1.0, "kmol": 1e3, "lbmol": 1e3 * _POUND}),
        **_per_time({"Nm3": _NORMAL_M3, "kNm3": 1e3 * _NORMAL_M3, "Sm3": _STANDARD_M3, "scf": _STANDARD_FT3}),
        # Before a cubic metre M is a million, and before a cubic foot a thousand.
        **_per_time({"kSm3": 1e3 * _STANDARD_M3, **dict.fromkeys(("MSm3", "MMSm3"), 1e6 * _STANDARD_M3)}),
        **_per_time({"Mscf": 1e3 * _STANDARD_FT3, "MMscf": 1e6 * _STANDARD_FT3}),
        "MSCFH": 1e3 * _STANDARD_FT3 / _HOUR,
        "MMSCFH": 1e6 * _STANDARD_FT3 / _HOUR,
        "SCFM": _STANDARD_FT3 / _MINUTE,
        "SCFH": _STANDARD_FT3 / _HOUR,
        "MSCFD": 1e3 * _STANDARD_FT3 / _DAY,
        "MMSCFD": 1e6 * _STANDARD_FT3 / _DAY,
    },
    ("mol/s", "Nm3/h", "SCFM"),
    composable=False,
)
VOLUME_FLOW = Quantity(
    "volume flow",
    "m3/s",
    {
        **_per_time({"m3": 1.0, "Am3": 1.0, "L": 1e-3, "ft3": _FOOT**3}),
        **dict.fromkeys(("cfm", "ACFM", "ICFM"), _FOOT**3 / _MINUTE),
        "gpm": 231 * _INCH**3 / _MINUTE,
    },
    ("m3/s", "m3/h", "ACFM"),
)


def _dry(wet: Quantity) -> Quantity:
    """The same flow counted without its water. Where only this kind is wanted, the mark may be left out."""
    marks = ("", " dry", " (dry)", "(dry)", ", dry")
    factors = {name + mark: factor for mark in marks for name, factor in wet.factors.items()}
    si, metric, us = (f"{unit} dry" for unit in wet.shown_in)
    return Quantity(f"dry {wet.name}", f"{wet.unit} dry", factors, (si, metric, us), composable=False)


DRY_MASS_FLOW, DRY_MOLAR_FLOW = _dry(MASS_FLOW), _dry(MOLAR_FLOW)
FLOW = Quantity(
    "flow",
    "kg/s",
    MASS_FLOW.factors,
    MASS_FLOW.shown_in,
    alternatives=(MASS_FLOW, MOLAR_FLOW, VOLUME_FLOW, DRY_MASS_FLOW, DRY_MOLAR_FLOW),
)
SPEED = Quantity(
    "speed",
    "rpm",
    {
        **dict.fromkeys(("rpm", "r/min", "rev/min", "1/min", "min-1"), 1.0),
        **dict.fromkeys(("Hz", "rps", "r/s", "rev/s"), 60.0),
        "rad/s": 30 / math.pi,
    },
    ("rpm", "rpm", "rpm"),
    composable=False,
)
ANGLE = Quantity(
    "angle",
    "deg",
    {**dict.fromkeys(("deg", "°", "degree", "degrees"), 1.0), "rad": 180 / math.pi},
    ("deg", "deg", "deg"),
    composable=False,
)
LENGTH = Quantity(
    "length",
    "m",
    {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "in": _INCH, "mil": _INCH / 1e3, "ft": _FOOT},
    ("mm", "mm", "in"),
)
AREA = Quantity(
    "area", "m2", {"m2": 1.0, "cm2": 1e-4, "mm2": 1e-6, "in2": _INCH**2, "ft2": _FOOT**2}, ("m2", "m2", "ft2")
)
VOLUME = Quantity(
    "volume", "m3", {"m3": 1.0, "L": 1e-3, "cm3": 1e-6, "in3": _INCH**3, "ft3": _FOOT**3}, ("m3", "L", "ft3")
)
VELOCITY = Quantity("velocity", "m/s", {"m/s": 1.0, "ft/s": _FOOT}, ("m/s", "m/s", "ft/s"))
POWER = Quantity(
    "power",
    "W",
    {"W": 1.0, "kW": 1e3, "MW": 1e6, "hp": _HORSEPOWER}
    | _per_time({"Btu": _BTU, "MMBtu": 1e6 * _BTU, "kcal": _KCAL, "Gcal": 1e6 * _KCAL}),
    ("kW", "kW", "hp"),
)
FORCE = Quantity(
    "force", "N", {"N": 1.0, "kN": 1e3, "kgf": GRAVITY, "lbf": _POUND * GRAVITY}, ("kN", "kN", "lbf")
)
TORQUE = Quantity(
    "torque",
    "N m",
    {"N m": 1.0, "Nm": 1.0, "kN m": 1e3, "kNm": 1e3, "lbf ft": _POUND * GRAVITY * _FOOT},
    ("kN m", "kN m", "lbf ft"),
)
SPECIFIC_ENERGY = Quantity(
    "specific energy",
    "J/kg",
    {
        "J/kg": 1.0,
        "Nm/kg": 1.0,
        "kJ/kg": 1e3,
        "MJ/kg": 1e6,
        "kNm/kg": 1e3,
        "kWh/t": _HOUR,
        "kcal/kg": _KCAL,
        "Btu/lb": _BTU / _POUND,
        # A head given as a height is the work of lifting the gas that far.
        **dict.fromkeys(("m", "kgf m/kg", "kg m/kg"), GRAVITY),
        **dict.fromkeys(("ft", "ft lbf/lb", "ft lbf/lbm", "ft lb/lb", "ft lb/lbm"), GRAVITY * _FOOT),
    },
    ("kJ/kg", "kJ/kg", "ft lbf/lb"),
)
MOLAR_ENERGY = Quantity(
    "molar energy",
    "J/mol",
    {
        "J/mol": 1.0,
        "kJ/mol": 1e3,
        "kJ/kmol": 1.0,
        "MJ/kmol": 1e3,
        "Btu/lbmol": _BTU / _POUND / 1e3,
        **{
            f"{heat}/{volume}": joules / moles
            for heat, joules in {"kJ": 1e3, "MJ": 1e6, "kWh": 1e3 * _HOUR, "kcal": _KCAL, "Btu": _BTU}.items()
            for volume, moles in {"Nm3": _NORMAL_M3, "Sm3": _STANDARD_M3, "scf": _STANDARD_FT3}.items()
        },
        "kWh/Mscf": _HOUR / _STANDARD_FT3,
    },
    ("kJ/mol", "kWh/Nm3", "kWh/Mscf"),
    composable=False,
)
HEATING_VALUE = Quantity(
    "heating value",
    "J/kg",
    SPECIFIC_ENERGY.factors,
    ("MJ/kg", "MJ/kg", "Btu/lb"),
    alternatives=(SPECIFIC_ENERGY, MOLAR_ENERGY),
)
HEAT_RATE = Quantity(
    "heat rate",
    "J/J",
    {
        "J/J": 1.0,
        "kJ/kWh": 1 / _HOUR,
        "MJ/kWh": 1e3 / _HOUR,
        "kcal/kWh": _KCAL / 1e3 / _HOUR,
        "Btu/kWh": _BTU / 1e3 / _HOUR,
        **dict.fromkeys(("Btu/(hp h)", "Btu/hp h", "Btu/hp hr", "Btu/hph"), _BTU / _HORSEPOWER / _HOUR),
    },
    ("kJ/kWh", "kJ/kWh", "Btu/(hp h)"),
    composable=False,
)
SPECIFIC_HEAT = Quantity(
    "specific heat",
    "J/(kg K)",
    {"J/(kg K)": 1.0, "J/kgK": 1.0, "kJ/(kg K)": 1e3, "kJ/kgK": 1e3, "Btu/(lb °R)": _KCAL},
    ("kJ/(kg K)", "kJ/(kg K)", "Btu/(lb °R)"),
)
DENSITY = Quantity(
    "density", "kg/m3", {"kg/m3": 1.0, "lb/ft3": _POUND / _FOOT**3}, ("kg/m3", "kg/m3", "lb/ft3")
)
MOLAR_MASS = Quantity(
    "molar mass",
    "kg/mol",
    {"kg/mol": 1.0, **dict.fromkeys(("g/mol", "kg/kmol", "lb/lbmol"), 1e-3)},
    ("g/mol", "g/mol", "lb/lbmol"),
)
VISCOSITY = Quantity("viscosity", "Pa s", {"Pa s": 1.0, "μPa s": 1e-6, "cP": 1e-3}, ("μPa s", "cP", "cP"))
CONDUCTANCE = Quantity(
    "thermal conductance",
    "W/K",
    {"W/K": 1.0, "kW/K": 1e3, "Btu/(h °F)": _BTU / _HOUR / _RANKINE},
    ("kW/K", "kW/K", "Btu/(h °F)"),
)
CONDUCTIVITY = Quantity(
    "thermal conductivity",
    "W/(m K)",
    {"W/(m K)": 1.0, "W/mK": 1.0, "Btu/(h ft °F)": _BTU / _HOUR / _RANKINE / _FOOT},
    ("W/(m K)", "W/(m K)", "Btu/(h ft °F)"),
)
HEAT_TRANSFER_COEFFICIENT = Quantity(
    "heat transfer coefficient",
    "W/(m2 K)",
    {"W/(m2 K)": 1.0, "W/m2K": 1.0, "Btu/(h ft2 °F)": _BTU / _HOUR / _RANKINE / _FOOT**2},
    ("W/(m2 K)", "W/(m2 K)", "Btu/(h ft2 °F)"),
)
FOULING_RESISTANCE = Quantity(
    "fouling resistance",
    "m2 K/W",
    {"m2 K/W": 1.0, "m2K/W": 1.0, "h ft2 °F/Btu": _HOUR * _RANKINE * _FOOT**2 / _BTU},
    ("m2 K/W", "m2 K/W", "h ft2 °F/Btu"),
)
ENERGY = Quantity(
    "energy",
    "J",
    {"J": 1.0, "MJ": 1e6, "GJ": 1e9, "kWh": 1e3 * _HOUR, "MWh": 1e6 * _HOUR},
    ("MWh", "MWh", "MWh"),
)
MASS = Quantity("mass", "kg", {"kg": 1.0, "t": 1e3, "lb": _POUND}, ("kg", "kg", "lb"))
TIME = Quantity("time", "s", {"s": 1.0, "min": _MINUTE, "h": _HOUR, "d": _DAY}, ("h", "h", "h"))
DURATION = Quantity(  # the times of a transient, which read better in seconds
    "duration", "s", {"s": 1.0, "ms": 1e-3, "sec": 1.0, "min": _MINUTE, "h": _HOUR}, ("s", "s", "s")
)
_INERTIAS = {"kg m2": 1.0, "kgm2": 1.0, "t m2": 1e3, "lb ft2": _POUND * _FOOT**2, "lb in2": _POUND * _INCH**2}
INERTIA = Quantity(
    "moment of inertia",
    "kg m2",
    _INERTIAS
    | {"lbf ft s2": _POUND * GRAVITY * _FOOT, "lbf in s2": _POUND * GRAVITY * _INCH, "kgf m s2": GRAVITY}
    # WR² takes the radius of gyration, as J does; GD² takes its diameter, and is four times as large.
    | {f"{unit} {mark}": factor for unit, factor in _INERTIAS.items() for mark in ("WR2", "WK2")}
    | {f"{unit} GD2": factor / 4 for unit, factor in (_INERTIAS | {"kgf m2": 1.0}).items()},
    ("kg m2", "kg m2", "lb ft2"),
)
