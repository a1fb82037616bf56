"""A centrifugal stage or section on its maker's curves."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, Self

from polytrain import quantities as q
from polytrain.correlations.similarity import loss_ratio
from polytrain.errors import InputError
from polytrain.kit.declarations import choice, number
from polytrain.kit.dynamic import Operation, vane_angle
from polytrain.kit.parameters import Parameters, group
from polytrain.kit.roles import Context, Outcome, Results
from polytrain.kit.stream import Output, Stream
from polytrain.kit.table_input import curves_input
from polytrain.notices import Code
from polytrain.properties import State
from polytrain.quantities.table import Table
from polytrain.units.mapped.chart import Chart, Section
from polytrain.units.mapped.columns import RISES, SPEED, WORKS, first_of
from polytrain.units.mapped.curves import values_by_table, vendor_chart
from polytrain.units.mapped.headings import unused_readings
from polytrain.units.mapped.machine import MAP_OUTPUTS, MapLine, OnMap, Reference
from polytrain.units.mapped.measured import MapPoint, referred
from polytrain.units.mapped.performance import Basis

MAP_NOT_CONVERTED = Code(
    "map_not_converted", "Curves without a `reference` are used for whatever gas arrives."
)

_ONE_SPEED = 1.01  # ratio within which a map has a single speed; assumed
_LEAST_EFFICIENCY = 0.05  # that the Reynolds correction may leave; assumed


class Impeller(Parameters):
    """What the Reynolds correction needs to know of the first impeller."""

    tip_diameter: float = number(q.LENGTH, "impeller diameter", at_least=0.01, at_most=10)
    exit_width: float = number(q.LENGTH, "blade height at the impeller's exit", at_least=5e-4, at_most=1)
    roughness: float = number(q.LENGTH, "mean roughness Ra", default="3.2 um", at_least=1e-8, at_most=1e-4)

    def reynolds_number(self, suction: State, speed: float) -> float:
        return (
            math.pi * self.tip_diameter * speed / 60 * self.exit_width * suction.density / suction.viscosity
        )


class Mapped(OnMap):
    """A stage or section on its maker's curves, converted by flow coefficient and tip Mach number.

    Examples
    --------
    >>> from polytrain import Mapped, read_table
    >>> suction = {"gas": "air", "pressure": "1 bar", "temperature": "20 degC"}
    >>> unit = Mapped(curves=read_table("mapped-k1-curves.csv"), reference=suction, shaft="main")
    """

    type_name = "mapped"
    outputs = {**MAP_OUTPUTS, "reynolds_number": Output(q.RATIO, "u2 b2/ν at suction, if reynolds is given")}

    curves: Table = curves_input(
        "flow with head, pressure ratio or discharge pressure, and efficiency or power; by speed and angle"
    )
    efficiency_curves: Table | None = curves_input(
        "flow with efficiency or power, where these are in a table of their own", default=None
    )
    reference: Reference | None = group(
        Reference, "gas and suction that the curves hold for; fan laws alone if left out", default=None
    )
    map_speed: float | None = number(
        q.SPEED,
        "the speed of curves that state none, or the speed that their 100 % stands for",
        default=None,
        at_least=10,
    )
    basis: str = choice(
        ("polytropic", "isentropic"),
        "the meaning of a column headed just head or efficiency",
        default="polytropic",
    )
    mechanical_loss: float = number(
        q.POWER, "the part of a column of power or shaft power that is no gas power", default=0.0, at_least=0
    )
    guide_vane_angle: float = vane_angle(
        "the vanes' angle, on the same scale as the curves' angles", -180, 180
    )
    reynolds: Impeller | None = group(Impeller, "switches the Reynolds correction on", default=None)

    @classmethod
    def from_points(cls, points: Sequence[MapPoint], **inputs: Any) -> Self:
        """Make a stage from measured points, which are referred to the first one's suction.

        Points of one vane angle whose tip Mach numbers follow one another within 1 % form a speed line.

        Parameters
        ----------
        points : list of MapPoint
            The points, in SI with rpm and degrees.
        **inputs
            Its other inputs, such as `shaft`.

        Returns
        -------
        Mapped

        Examples
        --------
        >>> from polytrain import Mapped, MapPoint
        >>> from polytrain.custom import at_pt, real_gas
        >>> air = at_pt(real_gas("air"), 1e5, 293.15)
        >>> points = [MapPoint(air, 9000, 8, 52e3, 0.80), MapPoint(air, 9000, 12, 40e3, 0.77)]
        >>> len(Mapped.from_points(points, shaft="main").curves)
        2
        """
        if not points:
            raise InputError("a map needs points at two flows at least")
        first = points[0].suction
        reference = {"gas": first.gas, "pressure": first.pressure, "temperature": first.temperature}
        return cls(curves=referred(points, first), reference=reference, **inputs)

    def check(self) -> None:
        if self.reynolds is not None and self.reference is None:
            raise InputError(
                "the Reynolds correction needs the suction that the curves hold for; give reference"
            )
        if not self._in_gauge:  # such curves wait for the case's ambient pressure
            self.angle_on(self._chart(q.STANDARD_PRESSURE), self.vanes)

    @cached_property
    def coupling_loss(self) -> float:
        """It comes back on top of the gas power, where it was taken off the curves."""
        found = self.mechanical_loss and first_of(self.efficiency_curves or self.curves, WORKS)
        return float(self.mechanical_loss) if found and found[0] == "power" else 0.0

    @cached_property
    def _in_gauge(self) -> bool:
        column = self.curves.find(*RISES["discharge pressure"].names)
        if column is None:
            return False
        zeros = (self.curves.numbers(column, q.PRESSURE, ambient_pressure=zero) for zero in (0.0, 1.0))
        return len(set(zeros)) > 1

    @cached_property
    def _charts(self) -> dict[float, Chart]:
        return {}

    def _chart(self, ambient_pressure: float) -> Chart:
        """The chart, with any gauge pressures in its curves referred to this ambient pressure."""
        if ambient_pressure not in self._charts:
            suction = None if self.reference is None else self.reference.state
            basis = Basis(suction, self.basis, self.mechanical_loss)
            gauge_zero = ambient_pressure if self._in_gauge else q.STANDARD_PRESSURE
            self._charts[ambient_pressure] = vendor_chart(
                self.curves, self.efficiency_curves, basis, self.map_speed, gauge_zero
            )
        return self._charts[ambient_pressure]

    def speed_line(self, suction: State, context: Context) -> MapLine:
        speed = None if context.speed is None else self.required_speed(context)
        zero = float(context.ambient.pressure)
        return context.recall(Mapped.characteristic, self, suction, speed, self.vanes, zero)

    def characteristic(
        self, suction: State, speed: float | None, vanes: float, ambient_pressure: float = q.STANDARD_PRESSURE
    ) -> MapLine:
        chart = self._chart(ambient_pressure)
        sound = 1.0 if self.reference is None else self.reference.state.speed_of_sound
        speed = self._speed(speed, chart, sound)
        corrected = speed if self.reference is None else speed * sound / suction.speed_of_sound
        section = Section(chart, corrected / sound, self.angle_on(chart, vanes))
        gain = self._reynolds_gain(suction, speed, corrected, chart.best_efficiency)
        head_gain = (1 + gain) / 2
        return MapLine(
            chart,
            section,
            speed,
            corrected,
            speed * suction.density * math.sqrt(head_gain),
            speed**2 * head_gain,
            gain,
        )

    @cached_property
    def knows_speed(self) -> bool:
        return self.map_speed is not None or self.curves.find(*SPEED.names) is not None

    def _speed(self, shaft_speed: float | None, chart: Chart, sound: float) -> float:
        """Without a shaft, a machine with curves for one speed runs at that speed."""
        if shaft_speed is None:
            lowest, highest = (pick(line.mach for line in chart.lines) for pick in (min, max))
            if highest > _ONE_SPEED * lowest:
                raise InputError(
                    'its curves have several speeds; set shaft = "NAME" and give that shaft a speed'
                )
            return (lowest + highest) / 2 * sound
        if not self.knows_speed:
            raise InputError("its curves do not say which speed they hold for; give map_speed")
        return shaft_speed

    def _reynolds_gain(self, suction: State, speed: float, corrected_speed: float, best: float) -> float:
        """η/ηt, worked out at the best point and applied to the whole map."""
        if self.reynolds is None or self.reference is None:
            return 1.0
        ratio = loss_ratio(
            self.reynolds.reynolds_number(suction, speed),
            self.reynolds.reynolds_number(self.reference.state, corrected_speed),
            self.reynolds.roughness / self.reynolds.exit_width,
        )
        return max(1 - (1 - best) * ratio, _LEAST_EFFICIENCY) / best

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        # Its curves run on through zero flow, so a shut check valve behind it makes no corner.
        line = self.speed_line(inlet.state, context)
        return self.outcome(self.operation(inlet, line, line.at(inlet.mass_flow)))

    def own_details(self, at: Operation) -> Results:
        if self.reynolds is None:
            return {}
        return {"reynolds_number": self.reynolds.reynolds_number(at.inlet.state, at.line.speed)}

    def own_warnings(self, at: Operation) -> Iterator[str]:
        yield from super().own_warnings(at)
        if not self.given.keys().isdisjoint(("basis", "mechanical_loss", "map_speed")):
            yield from unused_readings(self, values_by_table(self.curves, self.efficiency_curves))
        if self.reference is None:
            yield MAP_NOT_CONVERTED(
                "its curves are used as they are for this gas and suction, which can miss the head "
                "by 10 % and more; give reference to convert them by tip Mach number"
            )
