"""A valve that lets no gas flow back."""

import math

from polytrain import quantities as q
from polytrain.kit.resistance import Resistance
from polytrain.kit.roles import Context, Outcome, Unknown
from polytrain.kit.stream import Output, Stream

_CORNER = 1e-14  # keeps the slope finite where both flow and held pressure vanish


class CheckValve(Resistance):
    """Shuts, and holds the pressure behind it, when its line cannot reach the header that it feeds."""

    type_name = "check_valve"
    takes_liquid = True
    outputs = {
        **Resistance.outputs,
        "shut": Output(q.RATIO, "1 when it holds a pressure and passes nothing, else 0"),
    }

    def unknowns(self) -> tuple[str, ...]:
        return ("held pressure",)

    def equations(self) -> tuple[str, ...]:
        return ("seating",)

    def guess(self, inlet: Stream, context: Context) -> tuple[Unknown, ...]:
        return (Unknown(0.0, -0.5, scale=0.1),)

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        (held,), (pressure, obstacle) = context.unknowns, self.resisted(inlet)
        pressure *= 1 + held
        state = context.at_ph(inlet.state, pressure, inlet.state.enthalpy)
        # Either nothing is held or nothing flows (Fischer and Burmeister's function).
        flow = inlet.mass_flow / context.flow_scale
        residual = held + flow - math.sqrt(held * held + flow * flow + _CORNER**2)
        results = {"pressure_drop": inlet.pressure - pressure, "shut": float(held > flow)}
        return Outcome((Stream(state, inlet.mass_flow),), results, (residual,), obstacle=obstacle)
