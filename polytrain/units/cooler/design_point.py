"""One known point of a cooler, and its UA at other flows."""

import math
from functools import cached_property
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.correlations.heat_transfer import gas_film_ratio
from polytrain.errors import InputError
from polytrain.kit.declarations import number
from polytrain.kit.stream import Stream, mass_flow_of
from polytrain.kit.suction import Suction
from polytrain.properties import equilibrium_pt, phases_of
from polytrain.properties.phase import MOST_MIST
from polytrain.units.cooler.coolant import Coolant, Supply
from polytrain.units.cooler.curve import check_ratable, cooling_curve


class Surface(NamedTuple):
    """A cooler's UA, and the conditions at which it holds."""

    ua: float
    gas_share: float
    gas_flow: float
    gas_cp: float
    gas_viscosity: float
    coolant_flow: float
    coolant_exponent: float

    def resistances(self, inlet: Stream, coolant_flow: float) -> tuple[float, float]:
        """Of the gas film, and of the wall with the coolant's film, in K/W."""
        state = inlet.state
        gas_film = gas_film_ratio(
            inlet.mass_flow / self.gas_flow, state.cp / self.gas_cp, state.viscosity / self.gas_viscosity
        )
        coolant_film = math.pow(coolant_flow / self.coolant_flow, self.coolant_exponent)
        return self.gas_share / (self.ua * gas_film), (1 - self.gas_share) / (self.ua * coolant_film)


class DesignPoint(Suction):
    """A cooler's data sheet or one test: the gas as it enters, its outlet temperature and the coolant."""

    is_record = True
    at_most_one_of = (*Suction.at_most_one_of, ("coolant_flow", "coolant_temperature_rise"))  # type: ignore[assignment]

    flow: float = number(q.FLOW, "gas flow, vapour included", above=0)
    outlet_temperature: float = number(q.TEMPERATURE, "gas outlet temperature", at_least=2)
    coolant_temperature: float = number(q.TEMPERATURE, "water or air supply", at_least=200, at_most=400)
    coolant_flow: float | None = number(q.FLOW, "water or air flow", default=None, above=0)
    coolant_temperature_rise: float | None = number(
        q.TEMPERATURE_DIFFERENCE,
        "10 K for water and 15 K for air if unset",
        default=None,
        above=0,
        at_most=100,
    )

    def check(self) -> None:
        super().check()
        if not self.coolant_temperature < self.outlet_temperature < self.temperature:
            raise InputError(
                "outlet_temperature must lie between coolant_temperature and the gas's temperature"
            )

    @cached_property
    def inlet(self) -> Stream:
        state = self.equilibrium_state()
        if 0 < state.liquid_fraction < MOST_MIST:  # as a train takes it
            state = self.unrounded_state()
        return Stream(state, mass_flow_of(self.flow, state))

    def surface(
        self, outlet_pressure: float, coolant: Coolant, gas_share: float, ambient_pressure: float
    ) -> Surface:
        """The surface that gives this point."""
        conditions = outlet_pressure, coolant, gas_share, ambient_pressure
        last = self._last_surface[0]
        if last is None or last[0] != conditions:
            last = self._last_surface[0] = conditions, self._surface(*conditions)
        return last[1]

    @cached_property
    def _last_surface(self) -> list[tuple[object, Surface] | None]:
        """It outlasts a solve, since a design point stays when its cooler's other inputs change."""
        return [None]

    def _surface(
        self, outlet_pressure: float, coolant: Coolant, gas_share: float, ambient_pressure: float
    ) -> Surface:
        inlet = self.inlet
        state, outlet = inlet.state, float(self.outlet_temperature)
        supply = Supply(coolant, float(self.coolant_temperature), ambient_pressure)
        cooled = equilibrium_pt(state.gas, outlet_pressure, outlet)
        if cooled.liquid_fraction:
            check_ratable(state, outlet_pressure, outlet)
        if self.coolant_flow is None:
            duty = inlet.mass_flow * (state.enthalpy - cooled.enthalpy)
            flow = supply.flow_for(duty, self.coolant_temperature_rise or coolant.temperature_rise)
        else:
            flow = supply.mass_flow(self.coolant_flow)
        is_wet = state.liquid_fraction > 0 or phases_of(cooled).liquid is not None
        curve = cooling_curve(state, outlet_pressure, supply.temperature, is_wet)
        ua = math.inf
        if flow > 0:
            ua = inlet.mass_flow * curve.conductance(outlet, inlet.mass_flow / (flow * supply.cp), gas_share)
        if not 0 < ua < math.inf:
            raise InputError(
                f"design: the {coolant.name} would get warmer than the gas beside it; "
                "raise coolant_flow or lower coolant_temperature_rise"
            )
        return Surface(ua, gas_share, inlet.mass_flow, state.cp, state.viscosity, flow, coolant.flow_exponent)
