"""A valve that lets no gas flow back."""

import math

from polytrain import quantities as q
from polytrain.kit.resistance import Resistance
from polytrain.kit.roles import Context, Outcome, Unknown
from polytrain.kit.stream import Output, Stream


class CheckValve(Resistance):
    """A non-return valve. It shuts when its line cannot reach the pressure of the header that it feeds.

    Examples
    --------
    >>> from polytrain import CheckValve
    >>> unit = CheckValve(pressure_drop="2 kPa")
    """

    type_name = "check_valve"
    takes_liquid = True
    may_shut = True
    outputs = {
        **Resistance.outputs,
        "shut": Output(q.RATIO, "1 when it holds a pressure and passes nothing, else 0"),
    }

    def unknowns(self) -> tuple[str, ...]:
        return ("lift",)

    def equations(self) -> tuple[str, ...]:
        return ("seating",)

    def guess(self, inlet: Stream, context: Context) -> tuple[Unknown, ...]:
        return (Unknown(inlet.mass_flow / context.flow_scale, -math.inf, scale=1.0),)

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        # One unknown is the flow while positive and the held pressure while negative, so never both.
        (lift,), (pressure, obstacle) = context.unknowns, self.resisted(inlet)
        pressure *= 1 + max(-lift, 0.0)
        state = context.at_ph(inlet.state, pressure, inlet.state.enthalpy)
        residual = inlet.mass_flow / context.flow_scale - max(lift, 0.0)
        results = {"pressure_drop": inlet.pressure - pressure, "shut": float(lift < 0)}
        return Outcome((Stream(state, inlet.mass_flow),), results, (residual,), obstacle=obstacle)
