"""Where gas leaves the train."""

import math

from polytrain import quantities as q
from polytrain.kit.ambient import Ambient
from polytrain.kit.declarations import number
from polytrain.kit.roles import Context, Outcome, Sink
from polytrain.kit.stream import STREAM_OUTPUTS, Stream, mass_flow_of
from polytrain.kit.suction import PRODUCT_OUTPUTS, product_results
from polytrain.properties import Gas, RealGas, State, at_pt, real_gas, water


class Product(Sink):
    """Gas leaving the train. If only seals and valves lead to it, it is a vent to the atmosphere.

    Examples
    --------
    >>> from polytrain import Product
    >>> unit = Product(pressure="6 bar")
    """

    type_name = "product"
    outputs = {**STREAM_OUTPUTS, **PRODUCT_OUTPUTS}

    pressure: float | None = number(
        q.PRESSURE,
        "back pressure that the train must meet; for a vent, ambient if unset",
        default=None,
        above=0,
    )
    flow: float | None = number(
        q.FLOW, "what a consumer takes; a flow upstream is then found", default=None, at_least=0
    )

    def equations(self) -> tuple[str, ...]:
        return ("pressure",) * (self.pressure is not None) + ("flow",) * (self.flow is not None)

    def nominal_flow(self, suction: State, context: Context) -> float | None:
        return None if self.flow is None else mass_flow_of(self.flow, suction)

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        residuals = [] if self.pressure is None else [math.log(inlet.pressure / self.pressure)]
        if self.flow is not None:
            wanted = mass_flow_of(self.flow, inlet.state)
            residuals.append((inlet.mass_flow - wanted) / (wanted or 1.0))
        return Outcome((), {}, tuple(residuals), details=lambda: product_results(inlet.state))

    def held_pressure(self, ambient: Ambient) -> float:
        return float(ambient.pressure if self.pressure is None else self.pressure)

    def backflow(self, line_gas: Gas, context: Context) -> State:
        # A perfect gas mixes with nothing else, so it stands in for the air too.
        perfect = None if isinstance(line_gas, RealGas) else line_gas
        return context.recall(_surroundings, perfect, context.ambient, self.held_pressure(context.ambient))


def _surroundings(perfect: Gas | None, ambient: Ambient, pressure: float) -> State:
    temperature = float(ambient.temperature)
    gas = perfect or water.humidified(real_gas("air"), pressure, temperature, ambient.relative_humidity)
    return at_pt(gas, pressure, temperature)
