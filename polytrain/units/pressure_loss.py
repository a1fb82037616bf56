"""Pressure lost in a filter, a pipe or a cooler."""

import math
from collections.abc import Callable

from polytrain import quantities as q
from polytrain.errors import ChokeError, InputError
from polytrain.kit.declarations import number
from polytrain.kit.health import Read, added
from polytrain.kit.resistance import Resistance
from polytrain.kit.roles import Context, Outcome
from polytrain.kit.stream import Stream
from polytrain.notices import Code

PIPE_MACH_HIGH = Code("pipe_mach_high", "The gas leaves a pipe too fast for its incompressible loss.")
_INCOMPRESSIBLE_MACH = 0.3  # the customary limit, at which density varies by 5 %
_SONIC_FLUX = 0.58  # of a throat with k = 1.4, over stagnation density and speed of sound


class PressureLoss(Resistance):
    """A filter, pipe or fitting: an adiabatic loss that is given, or follows from a bore.

    Examples
    --------
    >>> from polytrain import PressureLoss
    >>> unit = PressureLoss(diameter="400 mm", length="60 m", loss_coefficient=2.5)
    """

    type_name = "pressure_loss"
    takes_liquid = True
    exactly_one_of = (("pressure_drop", "pressure_drop_fraction", "diameter"),)

    diameter: float | None = number(q.LENGTH, "inner diameter of a pipe", default=None, at_least=1e-4)
    length: float = number(q.LENGTH, "length of the pipe", default=0.0, at_least=0)
    roughness: float = number(q.LENGTH, "wall roughness", default="0.045 mm", at_least=0)
    loss_coefficient: float = number(q.RATIO, "velocity heads lost in fittings", default=0.0, at_least=0)

    def check(self) -> None:
        super().check()
        if self.diameter is None:
            if not self.given.keys().isdisjoint(("length", "roughness", "loss_coefficient")):
                raise InputError("length, roughness and loss_coefficient describe a pipe; give its diameter")
        elif not (self.length or self.loss_coefficient):
            raise InputError("a pipe needs a length or a loss_coefficient")
        elif self.roughness > 0.1 * self.diameter:
            raise InputError("roughness is more than a tenth of the diameter; check its unit")

    def _blocked(self, read: Read) -> Callable[[float], dict[str, float]]:
        if self.diameter is None:
            return super()._blocked(read)
        head = read("inlet.mass_flow") * read("inlet.volume_flow") / 2 / (math.pi / 4 * self.diameter**2) ** 2
        return added(self, "loss_coefficient", 1 / head if head else 0.0)

    def _velocity(self, inlet: Stream, diameter: float) -> float:
        return inlet.volume_flow / (math.pi / 4 * diameter**2)

    def drop(self, inlet: Stream) -> float:
        if self.diameter is None:
            return super().drop(inlet)
        from fluids.friction import Churchill_1977  # one smooth curve from laminar to rough flow

        state, velocity = inlet.state, self._velocity(inlet, self.diameter)
        reynolds = max(state.density * velocity * self.diameter / state.viscosity, 1e-3)
        friction = float(Churchill_1977(reynolds, self.roughness / self.diameter))
        heads = friction * self.length / self.diameter + self.loss_coefficient
        # The gas thins as it goes: p1² − p2² = 2 p1 × the drop at the inlet density.
        share = heads * state.density * velocity**2 / state.pressure
        return state.pressure * (share / (1 + math.sqrt(1 - share)) if share < 1 else share)

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        pressure, obstacle = self.resisted(inlet)
        outlet = Stream(context.at_ph(inlet.state, pressure, inlet.state.enthalpy), inlet.mass_flow)
        mach = self._velocity(outlet, self.diameter) / outlet.state.speed_of_sound if self.diameter else 0.0
        if mach > _SONIC_FLUX:
            obstacle = ChokeError("the pipe chokes at this flow; widen it or lower the flow")
        fast = "the gas leaves the pipe at Mach {mach:.2f}; above {limit:g} the loss is understated"
        return Outcome(
            (outlet,),
            {"pressure_drop": inlet.pressure - pressure},
            obstacle=obstacle,
            warnings=lambda: (
                [PIPE_MACH_HIGH(fast, mach=mach, limit=_INCOMPRESSIBLE_MACH)]
                if mach > _INCOMPRESSIBLE_MACH
                else []
            ),
        )
