"""A labyrinth seal."""

import math
from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.correlations.labyrinth import labyrinth_flux
from polytrain.errors import InputError
from polytrain.kit.declarations import count, number
from polytrain.kit.roles import Context, Outcome, Passage
from polytrain.kit.stream import Output
from polytrain.notices import Code
from polytrain.properties import State

SEAL_GAS_DENSE = Code("seal_gas_dense", "The gas in a seal is far from ideal.")

_WIDEST_GAP = 0.1  # of the diameter; assumed
_DENSE_GAS = 0.7  # compressibility factor; assumed
_NOTABLE_RATIO = 0.8  # of the pressures, below which the density's course matters; assumed


class Labyrinth(Passage):
    """A seal that leaks from the higher of its two pressures to the lower, choked or not."""

    type_name = "labyrinth"
    outputs = {
        "leakage": Output(q.MASS_FLOW, "mass flow; negative when it runs against the connection"),
        "pressure_difference": Output(q.PRESSURE_DIFFERENCE, "inlet less outlet pressure"),
        "choked": Output(q.RATIO, "1 when the last tooth is choked, else 0"),
    }

    diameter: float = number(q.LENGTH, "diameter at the gap", above=0, at_most=10)
    clearance: float = number(q.LENGTH, "radial gap", at_least=0)
    teeth: int = count("number of teeth", at_most=200)
    discharge_coefficient: float = number(
        q.RATIO,
        "0.7 for interlocking teeth; above 1 for a straight-through seal",
        default=0.7,
        above=0,
        at_most=3,
    )

    def check(self) -> None:
        if self.clearance > _WIDEST_GAP * self.diameter:
            raise InputError("clearance is more than a tenth of the diameter; check the units of both")

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        difference = inlet.pressure - outlet.pressure
        high, low = (inlet, outlet) if difference >= 0 else (outlet, inlet)
        flux, choked = labyrinth_flux(
            high.pressure, high.density, low.pressure, self.teeth, high.isentropic_exponent
        )
        area = self.discharge_coefficient * math.pi * self.diameter * self.clearance
        leakage = math.copysign(area * flux, difference)
        return Outcome(
            (),
            {"leakage": leakage, "pressure_difference": difference, "choked": float(choked)},
            flow=leakage,
            warnings=lambda: self._warnings(high, low),
        )

    def _warnings(self, high: State, low: State) -> Iterator[str]:
        if high.compressibility < _DENSE_GAS and low.pressure < _NOTABLE_RATIO * high.pressure:
            yield (
                SEAL_GAS_DENSE(
                    "the gas is dense (Z = {compressibility:.2f}); the leakage formula takes density "
                    "as proportional to pressure along the seal",
                    compressibility=high.compressibility,
                )
            )
