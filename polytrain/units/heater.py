"""Heat added to the gas."""

from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.kit.declarations import number
from polytrain.kit.resistance import Resistance
from polytrain.kit.roles import Context, Outcome
from polytrain.kit.stream import Output, Stream
from polytrain.notices import Code

HEATER_COOLS = Code("heater_cools", "A heater's outlet is colder than its inlet.")

_LEAST_FLOW = 1e-9  # kg/s; solvers may try none at all


class Heater(Resistance):
    """Warms or evaporates its inlet, to a temperature or by a given heat."""

    type_name = "heater"
    takes_liquid = True
    exactly_one_of = (("outlet_temperature", "heat"),)
    outputs = {**Resistance.outputs, "heat": Output(q.POWER, "heat added", "heating")}

    outlet_temperature: float | None = number(
        q.TEMPERATURE, "outlet temperature", default=None, at_least=2, at_most=3000
    )
    heat: float | None = number(q.POWER, "heat added", default=None, at_least=0)

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        (pressure, obstacle), (state, flow) = self.resisted(inlet), inlet
        if self.outlet_temperature is not None:
            outlet = context.at_pt(state.gas, pressure, float(self.outlet_temperature))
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
            if heat < 0 and outlet.temperature < state.temperature:
                yield HEATER_COOLS(
                    "it cools the gas, which arrives at {temperature}",
                    temperature=q.show(state.temperature, q.TEMPERATURE, 4),
                )

        results = {"heat": heat, "pressure_drop": state.pressure - pressure}
        return Outcome((Stream(outlet, flow),), results, heat=-heat, obstacle=obstacle, warnings=warnings)
