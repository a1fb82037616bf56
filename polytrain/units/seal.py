"""A seal that is known by its rated leakage."""

import math
from functools import cached_property

from polytrain import quantities as q
from polytrain.correlations.labyrinth import softened_root
from polytrain.errors import InputError
from polytrain.kit.declarations import choice, number, text
from polytrain.kit.parameters import group
from polytrain.kit.roles import Context, Outcome, Seal
from polytrain.kit.stream import Output, mass_flow_of
from polytrain.kit.suction import Suction
from polytrain.properties import State


class RatedLeak(Suction):
    """The maker's figure, with the gas and its state ahead of the seal."""

    is_record = True

    outlet_pressure: float = number(q.PRESSURE, "behind the seal", above=0)
    flow: float = number(q.FLOW, "mass or standard flow that it passes then", above=0)

    def check(self) -> None:
        super().check()
        if self.outlet_pressure >= self.pressure:
            raise InputError("outlet_pressure must be below pressure, which is that ahead of the seal")


class RatedSeal(Seal):
    """A carbon-ring, dry gas or honeycomb seal, scaled from its rated leakage to other conditions.

    Examples
    --------
    >>> from polytrain import RatedSeal
    >>> rated = {"gas": "nitrogen", "pressure": "7 bar", "temperature": "40 degC"}
    >>> unit = RatedSeal(rated=rated | {"outlet_pressure": "1 bar", "flow": "12 Nm3/h"})
    """

    type_name = "seal"
    for_thrust = ("diameter",)
    outputs = {
        "leakage": Output(q.MASS_FLOW, "mass flow; negative when it runs against the connection"),
        "pressure_difference": Output(q.PRESSURE_DIFFERENCE, "inlet less outlet pressure"),
    }

    rated: RatedLeak = group(RatedLeak, "one known point of its leakage")
    flow_law: str = choice(
        ("turbulent", "laminar"),
        "how leakage follows pressure; laminar suits a gas film at low pressure",
        default="turbulent",
    )
    gap_factor: float = number(
        q.RATIO, "its gap over the rated one, for wear", default=1.0, at_least=0, at_most=100
    )
    diameter: float | None = number(
        q.LENGTH, "the diameter at which it seals, which enters the thrust", default=None, above=0, at_most=10
    )
    shaft: str | None = text("name of the shaft that it seals", default=None)

    def check(self) -> None:
        if self.shaft is not None and self.diameter is None:
            raise InputError("a seal on a shaft needs its diameter")

    def worn(self, factor: float) -> dict[str, float]:
        return {"gap_factor": factor * self.gap_factor}

    def _drive(self, high: State, low_pressure: float) -> float:
        """What the flow of a long narrow gap is proportional to, for gas of one temperature."""
        excess = 1 - (low_pressure / high.pressure) ** 2
        if self.flow_law == "laminar":
            return excess * high.pressure * high.density / high.viscosity
        return softened_root(excess) * math.sqrt(high.pressure * high.density)

    @cached_property
    def _conductance(self) -> float:
        state = self.rated.suction_state()
        wear = self.gap_factor ** (3 if self.flow_law == "laminar" else 1)
        return wear * mass_flow_of(self.rated.flow, state) / self._drive(state, self.rated.outlet_pressure)

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        difference = inlet.pressure - outlet.pressure
        high, low = (inlet, outlet) if difference >= 0 else (outlet, inlet)
        leakage = math.copysign(self._conductance * self._drive(high, low.pressure), difference)
        return Outcome((), {"leakage": leakage, "pressure_difference": difference}, flow=leakage)
