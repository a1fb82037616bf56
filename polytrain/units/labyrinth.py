"""A labyrinth seal."""

import math
from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.correlations.labyrinth import INTERLOCKING, equivalent_teeth, labyrinth_flux
from polytrain.errors import InputError
from polytrain.kit.cavities import ring_area
from polytrain.kit.declarations import choice, count, number, text
from polytrain.kit.parameters import unused
from polytrain.kit.roles import Context, Outcome, Seal
from polytrain.kit.stream import Output
from polytrain.notices import Code
from polytrain.properties import State

SEAL_GAS_DENSE = Code("seal_gas_dense", "The gas in a seal is far from ideal.")

_WIDEST_GAP = 0.1  # of the diameter; assumed
_SHORTEST_CAVITY = 2.0  # in gaps; Vermes's carry-over is complete at 1.3
_DENSE_GAS = 0.7  # compressibility factor; assumed
_NOTABLE_RATIO = 0.8  # of the pressures, below which the density's course matters; assumed


class Labyrinth(Seal):
    """A labyrinth seal. It leaks from the higher of its two pressures to the lower, and may choke.

    Examples
    --------
    >>> from polytrain import Labyrinth
    >>> unit = Labyrinth(diameter="180 mm", clearance="0.25 mm", teeth=8)
    """

    type_name = "labyrinth"
    outputs = {
        "leakage": Output(q.MASS_FLOW, "mass flow; negative when it runs against the connection"),
        "pressure_difference": Output(
            q.PRESSURE_DIFFERENCE, "inlet less outlet pressure, those of cavities included"
        ),
        "choked": Output(q.RATIO, "1 when the last tooth is choked, else 0"),
    }

    diameter: float = number(q.LENGTH, "diameter at the gap", above=0, at_most=10)
    clearance: float = number(q.LENGTH, "radial gap", at_least=0)
    teeth: int = count("number of teeth", at_most=200)
    discharge_coefficient: float = number(
        q.RATIO,
        "of one tooth",
        default=INTERLOCKING,
        above=0,
        at_most=3,
    )
    arrangement: str = choice(
        ("interlocking", "straight_through"),
        "the teeth's layout; a straight-through seal leaks more, as each jet carries over",
        default="interlocking",
    )
    pitch: float | None = number(
        q.LENGTH, "from tooth to tooth, of a straight-through seal", default=None, above=0
    )
    tooth_width: float = number(q.LENGTH, "of a tooth's tip there", default="0.25 mm", at_least=0)
    shaft: str | None = text(
        "name of the shaft that it seals, whose thrust its diameter enters", default=None
    )

    def check(self) -> None:
        if self.clearance > _WIDEST_GAP * self.diameter:
            raise InputError("clearance is more than a tenth of the diameter; check the units of both")
        if self.arrangement == "straight_through":
            if self.pitch is None:
                raise InputError("a straight-through seal needs its pitch")
            if (
                self.pitch - self.tooth_width < _SHORTEST_CAVITY * self.clearance
                or self.pitch <= self.tooth_width
            ):
                raise InputError(
                    "pitch less tooth_width must be at least twice the clearance, or the teeth do not seal"
                )

    def worn(self, factor: float) -> dict[str, float]:
        return {"clearance": factor * self.clearance}

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        difference = inlet.pressure - outlet.pressure
        high, low = (inlet, outlet) if difference >= 0 else (outlet, inlet)
        teeth: float = self.teeth
        if self.arrangement == "straight_through":
            teeth = equivalent_teeth(self.teeth, self.clearance, self.pitch or 0.0, self.tooth_width)
        flux, choked = labyrinth_flux(
            high.pressure, high.density, low.pressure, teeth, high.isentropic_exponent
        )
        area = ring_area(self.diameter, self.clearance, self.discharge_coefficient)
        leakage = math.copysign(area * flux, difference)
        return Outcome(
            (),
            {"leakage": leakage, "pressure_difference": difference, "choked": float(choked)},
            flow=leakage,
            warnings=lambda: self._warnings(high, low),
        )

    def _warnings(self, high: State, low: State) -> Iterator[str]:
        if self.arrangement == "interlocking":
            yield from unused(self, ("pitch", "tooth_width"), "does not change an interlocking seal")
        if high.compressibility < _DENSE_GAS and low.pressure < _NOTABLE_RATIO * high.pressure:
            yield SEAL_GAS_DENSE(
                "the gas is dense (Z = {compressibility:.2f}); the leakage formula takes density "
                "as proportional to pressure along the seal",
                compressibility=high.compressibility,
            )
