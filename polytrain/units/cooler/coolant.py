"""What differs between cooling by water and by air."""

from functools import lru_cache
from typing import NamedTuple

from polytrain.correlations.heat_transfer import CROSS_FLOW_EXPONENT, TUBE_FLOW_EXPONENT
from polytrain.kit.stream import mass_flow_of
from polytrain.properties import State, at_pt, real_gas, water
from polytrain.properties.conductivity import Transport, transport, water_transport

_WATER_PRESSURE = 4e5  # assumed; it barely moves the water's enthalpy


class Coolant(NamedTuple):
    """A coolant, with the values that are assumed where the case gives none."""

    name: str
    temperature_rise: float
    gas_film_share: float
    flow_exponent: float  # of its own film coefficient


COOLANTS = {
    "water": Coolant("water", 10.0, 0.7, TUBE_FLOW_EXPONENT),
    "air": Coolant("air", 15.0, 0.5, CROSS_FLOW_EXPONENT),
}


class Supply(NamedTuple):
    """A coolant as it arrives."""

    coolant: Coolant
    temperature: float
    ambient_pressure: float

    def _state(self, rise: float) -> State:
        return _coolant_state(self.coolant.name, self.temperature + rise, self.ambient_pressure)

    def mass_flow(self, flow: float) -> float:
        return mass_flow_of(flow, self._state(0.0))

    def flow_for(self, duty: float, rise: float) -> float:
        """The mass flow that this duty warms by `rise`."""
        return max(duty, 0.0) / (self._state(rise).enthalpy - self._state(0.0).enthalpy)

    def transport(self, rise: float) -> Transport:
        """Return its properties once it has warmed by so much."""
        if self.coolant.name == "water":
            return water_transport(self.temperature + rise)
        return transport(at_pt(real_gas("air"), self.ambient_pressure, self.temperature + rise))

    @property
    def cp(self) -> float:
        """The mean over the coolant's usual rise; it changes by about 0.1 % in 10 K."""
        rise = self.coolant.temperature_rise
        return 1 / self.flow_for(rise, rise)


@lru_cache(maxsize=64)
def _coolant_state(name: str, temperature: float, ambient_pressure: float) -> State:
    if name == "water":
        return water.liquid_water(_WATER_PRESSURE, temperature)
    return at_pt(real_gas("air"), ambient_pressure, temperature)
