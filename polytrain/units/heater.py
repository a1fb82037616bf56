"""Heat added to the gas."""

from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.kit.declarations import number
from polytrain.kit.resistance import Resistance
from polytrain.kit.roles import Context, Outcome
from polytrain.kit.saturation import above_dew, rounded_to_vapour, rounding_warnings, superheat_input
from polytrain.kit.stream import Output, Stream
from polytrain.notices import Code

HEATER_COOLS = Code("heater_cools", "A heater's outlet is colder than its inlet.")

_LEAST_FLOW = 1e-9  # kg/s; solvers may try none at all


class Heater(Resistance):
    """Warms or evaporates its inlet, to a temperature or by a given heat.

    Examples
    --------
    >>> from polytrain import Heater
    >>> unit = Heater(outlet_temperature="60 degC")
    """

    type_name = "heater"
    takes_liquid = True
    exactly_one_of = (("outlet_temperature", "heat", "superheat"),)
    outputs = {**Resistance.outputs, "heat": Output(q.POWER, "heat added", "heating")}

    outlet_temperature: float | None = number(
        q.TEMPERATURE, "outlet temperature", default=None, at_least=2, at_most=3000
    )
    heat: float | None = number(q.POWER, "heat added", default=None, at_least=0)
    superheat: float | None = superheat_input("its outlet, where 0 K is saturated vapour", "a temperature")

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        (pressure, obstacle), (state, flow) = self.resisted(inlet), inlet
        if self.outlet_temperature is not None:
            outlet = context.at_pt(state.gas, pressure, float(self.outlet_temperature))
            outlet = context.recall(rounded_to_vapour, outlet, pressure, self.outlet_temperature)
        elif self.superheat is not None:
            outlet = context.at_pt(state.gas, pressure, above_dew(state.gas, pressure, self.superheat))
        elif self.heat and flow < _LEAST_FLOW:
            outlet = context.at_ph(state, pressure, state.enthalpy)
            obstacle = obstacle or SolveError(
                "nothing flows to take its heat; give outlet_temperature instead"
            )
        else:
            outlet = context.at_ph(
                state, pressure, state.enthalpy + (self.heat or 0.0) / max(flow, _LEAST_FLOW)
            )
        heat = flow * (outlet.enthalpy - state.enthalpy)

        def warnings() -> Iterator[str]:
            yield from rounding_warnings(outlet, self.outlet_temperature, 'superheat = "0 K"')
            has_condensed = outlet.liquid_fraction > state.liquid_fraction
            if heat < 0 and (outlet.temperature < state.temperature or has_condensed):
                yield HEATER_COOLS(
                    "it cools the gas, which arrives at {temperature}",
                    temperature=q.show(state.temperature, q.TEMPERATURE, 4),
                )

        results = {"heat": heat, "pressure_drop": state.pressure - pressure}
        return Outcome((Stream(outlet, flow),), results, heat=-heat, obstacle=obstacle, warnings=warnings)
