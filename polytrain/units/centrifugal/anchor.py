"""What is known of a stage from its design or its tests."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import flag, number, or_default
from polytrain.kit.parameters import Parameters, groups
from polytrain.kit.saturation import superheat_input
from polytrain.kit.suction import WARMTHS, Suction
from polytrain.properties import State


class Readings(Parameters):
    """An operating point, the ends of its speed line, or both."""

    is_record = True

    at_most_one_of = (("pressure_ratio", "polytropic_head"),)

    flow: float | None = number(q.FLOW, "mass, standard or actual flow", default=None, above=0)
    polytropic_efficiency: float | None = number(
        q.RATIO, "known efficiency at that flow", default=None, at_least=0.2, below=1
    )
    pressure_ratio: float | None = number(q.RATIO, "known pressure ratio", default=None, above=1, at_most=100)
    polytropic_head: float | None = number(q.SPECIFIC_ENERGY, "known head", default=None, above=0)
    surge_flow: float | None = number(q.FLOW, "tested at this speed and suction", default=None, above=0)
    choke_flow: float | None = number(q.FLOW, "tested at this speed and suction", default=None, above=0)

    def check(self) -> None:
        of_a_point = self.given.keys() & {
            "flow",
            "polytropic_efficiency",
            "pressure_ratio",
            "polytropic_head",
        }
        if of_a_point or (self.surge_flow is None and self.choke_flow is None):
            for key in ("flow", "polytropic_efficiency"):
                if key not in self.given:
                    raise InputError(
                        f"{key} is missing; give flow with polytropic_efficiency, or only surge_flow "
                        "or choke_flow"
                    )


class FurtherPoint(Readings):
    """Another point of the same machine on the same gas."""

    speed: float | None = number(q.SPEED, "the anchor's if unset", default=None, above=0)
    guide_vane_angle: float | None = number(
        q.ANGLE, "the anchor's if unset", default=None, at_least=-30, at_most=80
    )
    pressure: float | None = number(
        q.PRESSURE, "the anchor's if unset", default=None, at_least=1, at_most=1e9
    )
    temperature: float | None = number(
        q.TEMPERATURE, "the anchor's if unset", default=None, at_least=2, at_most=3000
    )
    saturated: bool = flag("vapour at its dew point, in place of temperature")
    superheat: float | None = superheat_input()


class Known(NamedTuple):
    """Readings with their conditions."""

    readings: Readings
    suction: State
    speed: float
    guide_vane_angle: float


class Anchor(Readings, Suction):
    """Design or test points of the stage. With no pressure rise given, each has that of its efficiency."""

    at_most_one_of = (*Suction.at_most_one_of, *Readings.at_most_one_of)  # type: ignore[assignment]

    speed: float = number(q.SPEED, "speed", above=0)
    guide_vane_angle: float = number(
        q.ANGLE, "the vanes' angle at this point", default=0.0, at_least=-30, at_most=80
    )
    clearance: float | None = number(
        q.LENGTH,
        "gap of the eye seal or open blade tips when the point was measured; the case's if unset",
        default=None,
        at_least=0,
    )
    roughness: float | None = number(
        q.LENGTH,
        "roughness when the point was measured; the case's if unset",
        default=None,
        at_least=0,
        at_most=5e-3,
    )
    points: tuple[FurtherPoint, ...] | None = groups(
        FurtherPoint, "further points, with paths like points.1.flow"
    )

    def check(self) -> None:
        Suction.check(self)
        Readings.check(self)

    def known(self) -> Iterator[Known]:
        yield Known(self, self.suction_state(), self.speed, self.guide_vane_angle)
        for point in self.points or ():
            own: dict[str, Any] = {
                key: point.given[key] for key in ("pressure", *WARMTHS) if key in point.given
            }
            yield Known(
                point,
                self.changed(own).suction_state(),
                or_default(point.speed, self.speed),
                or_default(point.guide_vane_angle, self.guide_vane_angle),
            )

    @cached_property
    def last_fit(self) -> list[Any]:
        """The latest geometry and its corrections, since a solver rebuilds the stage at each step."""
        return [(None, None)]
