"""A tower in which the gas is washed with cooling water."""

from collections.abc import Iterator
from typing import Any

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.kit.declarations import flag, number
from polytrain.kit.liquids import uncooled
from polytrain.kit.resistance import Resistance
from polytrain.kit.roles import Context, Outcome, Results
from polytrain.kit.stream import Output, Stream, mass_flow_of
from polytrain.kit.upsets import COOLING_WATER
from polytrain.notices import Code
from polytrain.properties import Gas, RealGas, State, at_pt, water
from polytrain.properties.species import WATER

WATER_PAST_SATURATION = Code(
    "water_past_saturation", "A direct-contact cooler has too little water for its duty."
)
GAS_PAST_WATER = Code(
    "gas_past_water", "Gas leaves a direct-contact cooler at a temperature that its water cannot bring it to."
)

_STEP = 5.0  # K, over which the water's heat capacity is taken
_WARMEST_SHARE = 0.98  # of the pressure, that the water's vapour pressure is tried up to


class DirectContactCooler(Resistance):
    """Cools the gas against falling water, and leaves it saturated: it condenses water or takes some up.

    Examples
    --------
    >>> from polytrain import DirectContactCooler
    >>> unit = DirectContactCooler(water_temperature="12 degC", approach="2 K")
    """

    type_name = "direct_contact_cooler"
    adds = (WATER,)
    takes_liquid = True
    exactly_one_of = (("approach", "outlet_temperature"),)
    at_most_one_of = (*Resistance.at_most_one_of, ("water_flow", "water_temperature_rise"))  # type: ignore[assignment]
    outputs = {
        **Resistance.outputs,
        "duty": Output(q.POWER, "heat that the water carries off"),
        "condensate": Output(
            q.MASS_FLOW, "water that the gas gives up; negative if it takes some", "condensate"
        ),
        "water_flow": Output(q.MASS_FLOW, "water supplied", "water_flow"),
        "coolant_outlet_temperature": Output(q.TEMPERATURE, "water as it leaves, with the condensate"),
        "approach": Output(q.TEMPERATURE_DIFFERENCE, "gas outlet above the water's supply"),
    }

    water_temperature: float = number(q.TEMPERATURE, "water supply", at_least=273.2, at_most=400)
    approach: float | None = number(
        q.TEMPERATURE_DIFFERENCE, "gas outlet above the water's supply temperature", default=None, at_least=0
    )
    outlet_temperature: float | None = number(
        q.TEMPERATURE, "gas outlet temperature", default=None, at_least=273.2
    )
    water_flow: float | None = number(q.FLOW, "water supplied", default=None, at_least=1e-9)
    water_temperature_rise: float = number(
        q.TEMPERATURE_DIFFERENCE,
        "warming or cooling of the water, if its flow is not given",
        default=10.0,
        at_least=0.01,
        at_most=100,
    )
    in_service: bool = flag("false shuts off its water: the gas passes uncooled", default=True)

    def upset(self, kind: str) -> dict[str, Any]:
        return {"in_service": False} if kind == COOLING_WATER else {}

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        (pressure, obstacle), (state, flow) = self.resisted(inlet), inlet
        if not self.in_service:
            return uncooled(inlet, pressure, obstacle, context, True, "water_flow")
        temperature = float(self.outlet_temperature or self.water_temperature + (self.approach or 0.0))
        if water.vapour_pressure(temperature) > _WARMEST_SHARE * pressure:
            raise SolveError("water boils at its outlet's temperature and pressure; lower that temperature")
        outlet = context.recall(_saturated, state.gas, pressure, temperature)
        if context.wet:  # heavy ends may condense too
            outlet = context.at_pt(outlet.gas, pressure, temperature)
        leaving = flow * (1 - state.gas.mass_fraction(WATER)) / (1 - outlet.gas.mass_fraction(WATER))
        supply = context.recall(water.liquid_water, pressure, float(self.water_temperature))
        # Heat given up down to the supply's state, which the water and the condensate then share.
        heat = inlet.enthalpy_flow - leaving * outlet.enthalpy - (flow - leaving) * supply.enthalpy
        cp = (water.liquid_water(pressure, supply.temperature + _STEP).enthalpy - supply.enthalpy) / _STEP
        if self.water_flow is None:
            supplied = max(abs(heat) / (cp * self.water_temperature_rise) - (flow - leaving), 0.0)
        else:
            supplied = mass_flow_of(self.water_flow, supply)
        drained = supplied + flow - leaving
        results = {
            "duty": heat,
            "condensate": flow - leaving,
            "water_flow": supplied,
            "coolant_outlet_temperature": supply.temperature
            + (heat / (cp * drained) if drained > 0 else 0.0),
            "approach": temperature - supply.temperature,
            "pressure_drop": state.pressure - pressure,
        }
        removed = (Stream(supply, flow - leaving),)
        return Outcome(
            (Stream(outlet, leaving),),
            results,
            heat=heat,
            removed=removed,
            obstacle=obstacle,
            warnings=lambda: _warnings(state, results),
        )


def _saturated(gas: Gas, pressure: float, temperature: float) -> State:
    if not isinstance(gas, RealGas) or gas.components == (WATER,):
        raise InputError("it needs a real gas that is more than water")
    return at_pt(
        water.humidified(water.with_water(gas, 0.0), pressure, temperature, 1.0), pressure, temperature
    )


def _warnings(entering: State, results: Results) -> Iterator[str]:
    """Water cannot be warmed, or cooled, past the gas's wet-bulb temperature, nor the gas past the water."""
    if results["duty"] * results["approach"] < 0:
        if results["duty"] > 0:
            yield GAS_PAST_WATER("the gas leaves colder than the water that cools it, which no tower can do")
        else:
            yield GAS_PAST_WATER(
                "the gas takes heat from the water and yet leaves warmer than it, which no tower can do; "
                "give an outlet_temperature below water_temperature"
            )
        return
    warmest = results["coolant_outlet_temperature"]
    is_short = results["water_flow"] + results["condensate"] <= 0
    if results["duty"] and not is_short:
        is_short = water.vapour_pressure(min(warmest, 640.0)) > _WARMEST_SHARE * entering.pressure
        if not is_short:
            full = _saturated(entering.gas, entering.pressure, warmest)
            wetted = (1 - entering.gas.mass_fraction(WATER)) / (1 - full.gas.mass_fraction(WATER))
            liquid = water.liquid_water(entering.pressure, warmest)
            excess = wetted * full.enthalpy - (wetted - 1) * liquid.enthalpy - entering.enthalpy
            is_short = excess * results["duty"] > 0
    if is_short:
        yield WATER_PAST_SATURATION(
            "the water would leave at {temperature}, past the wet-bulb temperature of the entering "
            "gas, or run dry; supply more",
            temperature=q.show(warmest, q.TEMPERATURE, 4),
        )
