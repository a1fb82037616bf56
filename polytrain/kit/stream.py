"""A flow of gas, and the results that every stream offers."""

from collections.abc import Callable
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.properties import Gas, State
from polytrain.properties.species import WATER
from polytrain.quantities.measure import Flow, basis


class Stream(NamedTuple):
    """A flow of gas.

    Parameters
    ----------
    state : State
        Its stagnation state.
    mass_flow : float
        Its flow, in kg/s.

    Attributes
    ----------
    gas, pressure, temperature
        Those of the state.
    volume_flow, molar_flow, enthalpy_flow : float
        In m3/s, mol/s and W.

    Examples
    --------
    >>> from polytrain.custom import Stream, at_pt, real_gas
    >>> round(Stream(at_pt(real_gas("oxygen"), 1e5, 300.0), 3.2).molar_flow)
    100
    """

    state: State
    mass_flow: float

    @property
    def gas(self) -> Gas:
        return self.state.gas

    @property
    def pressure(self) -> float:
        return self.state.pressure

    @property
    def temperature(self) -> float:
        return self.state.temperature

    @property
    def volume_flow(self) -> float:
        return self.mass_flow / self.state.density

    @property
    def molar_flow(self) -> float:
        return self.mass_flow / self.state.gas.molar_mass

    @property
    def dry_molar_flow(self) -> float:
        return self.molar_flow * (1 - self.state.gas.mole_fraction(WATER))

    @property
    def dry_mass_flow(self) -> float:
        gas = self.state.gas
        water = gas.mass_fractions[gas.components.index(WATER)] if WATER in gas.components else 0.0
        return self.mass_flow * (1 - water)

    @property
    def enthalpy_flow(self) -> float:
        return self.mass_flow * self.state.enthalpy


class Output(NamedTuple):
    """The declaration of a result, for a unit's `outputs`.

    Parameters
    ----------
    quantity : Quantity or None
        Its kind, from `polytrain.quantities`; None for text. The unit gives it in SI.
    help : str
        One line on what it means.
    enters : str, optional
        The total that it adds to, such as "condensate" or "water_flow". Without this it moves no total.

    Examples
    --------
    >>> from polytrain import quantities as q
    >>> from polytrain.custom import Output
    >>> outputs = {"drain": Output(q.MASS_FLOW, "water removed", enters="condensate")}
    """

    quantity: q.Quantity | None
    help: str
    enters: str | None = None


USAGES = ("electric_power", "steam_flow", "fuel_power", "co2_flow")  # what a driver uses or gives off
# "heating" keeps a unit's heat out of the duty. The last two are a piston stage's shares of ideal power.
SUMMED = (
    *USAGES,
    "driver_power",
    "condensate",
    "water_flow",
    "recovered_heat",
    "heating",
    "isothermal_share",
    "isentropic_share",
)


STREAM_VALUES: dict[str, tuple[Output, Callable[[Stream], float]]] = {
    "pressure": (Output(q.PRESSURE, "absolute stagnation pressure"), lambda s: s.state.pressure),
    "temperature": (Output(q.TEMPERATURE, "stagnation temperature"), lambda s: s.state.temperature),
    "mass_flow": (Output(q.MASS_FLOW, "mass flow"), lambda s: s.mass_flow),
    "molar_flow": (Output(q.MOLAR_FLOW, "molar or standard volume flow"), lambda s: s.molar_flow),
    "dry_molar_flow": (
        Output(q.DRY_MOLAR_FLOW, "molar or standard flow without its water"),
        lambda s: s.dry_molar_flow,
    ),
    "dry_mass_flow": (Output(q.DRY_MASS_FLOW, "mass flow without its water"), lambda s: s.dry_mass_flow),
    "volume_flow": (Output(q.VOLUME_FLOW, "actual volume flow"), lambda s: s.volume_flow),
    "density": (Output(q.DENSITY, "density"), lambda s: s.state.density),
    "enthalpy": (Output(q.SPECIFIC_ENERGY, "enthalpy, on CoolProp's reference"), lambda s: s.state.enthalpy),
    "entropy": (Output(q.SPECIFIC_HEAT, "entropy, on CoolProp's reference"), lambda s: s.state.entropy),
    "compressibility": (Output(q.RATIO, "compressibility factor Z"), lambda s: s.state.compressibility),
    "molar_mass": (Output(q.MOLAR_MASS, "molar mass"), lambda s: s.state.gas.molar_mass),
    "liquid_fraction": (
        Output(q.RATIO, "share of its mass that is liquid"),
        lambda s: s.state.liquid_fraction,
    ),
}
STREAM_OUTPUTS = {key: output for key, (output, _) in STREAM_VALUES.items()} | {
    "mole_fraction.*": Output(q.RATIO, "mole fraction of each component"),
}


FLOW_KEYS = {
    q.MASS_FLOW: "mass_flow",
    q.MOLAR_FLOW: "molar_flow",
    q.VOLUME_FLOW: "volume_flow",
    q.DRY_MASS_FLOW: "dry_mass_flow",
    q.DRY_MOLAR_FLOW: "dry_molar_flow",
}


def flow_key(flow: float) -> str:
    """The stream's result on the basis that a flow was written in."""
    return FLOW_KEYS.get(basis(flow, q.MASS_FLOW), "mass_flow")


def mass_flow_of(flow: float, state: State) -> float:
    """The mass flow for an input of quantity FLOW, which may be a molar, an actual or a dry flow."""
    if not isinstance(flow, Flow):
        return float(flow)
    if flow.quantity in (q.MOLAR_FLOW, q.VOLUME_FLOW):
        return float(flow) * (state.gas.molar_mass if flow.quantity is q.MOLAR_FLOW else state.density)
    if (per_mass := getattr(Stream(state, 1.0), flow_key(flow))) <= 0:
        raise InputError("a dry flow is given for a gas that is all water")
    return float(flow) / float(per_mass)
