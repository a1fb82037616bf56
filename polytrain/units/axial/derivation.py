"""A new machine from a parent: the inputs that describe it, and stages added or removed."""

import math
from contextlib import suppress
from functools import lru_cache

from polytrain import quantities as q
from polytrain.correlations.similarity import clearance_efficiency_factor, clearance_head_factor
from polytrain.errors import InputError, SolveError
from polytrain.kit.declarations import count, number
from polytrain.kit.parameters import Parameters
from polytrain.numerics.searching import fixed_point
from polytrain.properties import State, polytrope_to_enthalpy
from polytrain.units.mapped.chart import Chart, Line, Section
from polytrain.units.mapped.machine import Reference

_MATCHED_AT = 0.5  # the position on each line at which added front stages feed the parent's exactly
_LEAST_FACTOR = 0.5


class ParentPoint(Parameters):
    """The point on the parent's map that becomes the new machine's design point."""

    exactly_one_of = (("rline", "pressure_ratio", "flow"),)

    speed: float | None = number(q.SPEED, "corrected speed; map_speed if left out", default=None, above=0)
    rline: float | None = number(q.RATIO, "R-line", default=None)
    pressure_ratio: float | None = number(q.RATIO, "pressure ratio", default=None, above=1)
    flow: float | None = number(q.FLOW, "corrected flow", default=None, above=0)
    stator_angle: float | None = number(
        q.ANGLE, "angle of the stators; 0 if left out. Set the unit's own stator_angle as well", default=None
    )


class Duty(Reference):
    """The suction and flow that a new machine is sized for."""

    flow: float = number(q.FLOW, "mass, standard or actual flow", above=0)


class Restaging(Parameters):
    """Stages added to the parent's, or removed where negative."""

    parent: int = count("number of the parent's stages", at_most=40)
    front: int = count("stages added at the front; negative to remove", default=0, at_least=-39, at_most=10)
    rear: int = count("stages added at the rear; negative to remove", default=0, at_least=-39, at_most=10)

    def check(self) -> None:
        if self.parent + min(self.front, 0) + min(self.rear, 0) < 1:
            raise InputError("none of the parent's stages would be left; remove fewer")

    @property
    def total(self) -> int:
        return self.parent + self.front + self.rear


class Clearances(Parameters):
    """Mean blade height and radial clearances, for Jin's corrections."""

    parent_blade_height: float = number(q.LENGTH, "the parent's mean blade height", at_least=0.003)
    parent_clearance: float = number(q.LENGTH, "the parent's radial clearance", at_least=0)
    clearance: float = number(q.LENGTH, "this machine's radial clearance", at_least=0)
    head_coefficient: float = number(
        q.RATIO, "loss of head per relative clearance, b1; from 3 to 6", default=4.5, at_least=0, at_most=10
    )
    efficiency_coefficient: float = number(
        q.RATIO,
        "loss of efficiency per relative clearance, b; from 2 at low reaction to 4",
        default=3.0,
        at_least=0,
        at_most=10,
    )

    def ratios(self, scale: float) -> tuple[float, float]:
        """The isentropic head and efficiency over the parent's."""
        height, found = self.parent_blade_height, []
        for factor, coefficient in (
            (clearance_head_factor, self.head_coefficient),
            (clearance_efficiency_factor, self.efficiency_coefficient),
        ):
            own = factor(height * scale, self.clearance, coefficient)
            parents = factor(height, self.parent_clearance, coefficient)
            if min(own, parents) < _LEAST_FACTOR:
                raise InputError(
                    "clearances: the blades are so short for their clearance that over half the head or "
                    "efficiency would be lost, far outside the correction's range; check the lengths"
                )
            found.append(own / parents)
        return found[0], found[1]


class FirstRotor(Parameters):
    """The parent's first rotor, for the check of the Reynolds number."""

    mean_diameter: float = number(q.LENGTH, "the parent's mean diameter", above=0)
    chord: float = number(q.LENGTH, "the parent's blade chord", above=0)

    def reynolds_number(self, suction: State, speed: float, scale: float) -> float:
        """On the chord, with the mean blade speed standing for the relative velocity."""
        blade_speed = math.pi * self.mean_diameter * scale * speed / 60
        return blade_speed * self.chord * scale * suction.density / suction.viscosity


def front_match(parent: Section, stages: Restaging | None, suction: State) -> tuple[float, float]:
    """Density and speed of sound before the parent's first stage, over those at the new suction.

    Each added stage does the parent's mean work per stage, at its polytropic efficiency. Removing stages
    is the same with the sign reversed: the parent's inlet then lies upstream of the suction.
    """
    if stages is None or stages.front == 0:
        return 1.0, 1.0
    efficiency = parent.efficiency(_MATCHED_AT)
    work = parent.mach**2 * parent.head(_MATCHED_AT) / efficiency * stages.front / stages.parent

    def inner(sound: float) -> State:
        return polytrope_to_enthalpy(suction, suction.enthalpy + work * sound**2, efficiency)

    with suppress(SolveError):  # the work grows with the square of the speed of sound that it brings about
        sound, _, settled = fixed_point(lambda a: inner(a).speed_of_sound, suction.speed_of_sound, 1e-11)
        if settled:
            return inner(sound).density / suction.density, sound / suction.speed_of_sound
    raise InputError("stages: so large a change at the front cannot be matched to the parent; change fewer")


@lru_cache(maxsize=64)
def restaged(chart: Chart, parent: Chart, stages: Restaging | None, suction: State) -> Chart:
    """The chart with stages added or removed; `parent` is the chart before any clearance correction."""
    if stages is None:
        return chart

    def changed(line: Line) -> Line:
        density, sound = front_match(Section(parent, line.mach, line.angle), stages, suction)
        head = line.head.times(stages.total / stages.parent)
        return line._replace(mach=line.mach * sound, flow=line.flow.times(density), head=head)

    return Chart.of([changed(line) for line in chart.lines], chart.notes)
