"""The lines of a machine's sheets, as the fitted model runs them on the sheet's day or on another."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from polytrain import quantities as q
from polytrain.errors import PolytrainError
from polytrain.kit.stream import Stream
from polytrain.notices import Code, Notice
from polytrain.numerics.searching import root_between
from polytrain.properties import State
from polytrain.units.datasheet.building import Built
from polytrain.units.datasheet.drawn import lift
from polytrain.units.datasheet.fitting import CHOKE, SURGE, Reading, margins, measured
from polytrain.units.datasheet.rows import Placed
from polytrain.units.datasheet.running import Setting, point_at
from polytrain.units.datasheet.stack import Stack

SHEET_EXTRAPOLATED = Code(
    "sheet_extrapolated", "A machine's vanes stand far outside the lines of its sheets."
)

_BEYOND = 12.0  # degrees past the outermost line, from which it is told; assumed
_POINTS = 17


class Traced(NamedTuple):
    """A line from surge on: its inlets, its rise, and its power or efficiency, as the sheet gives those."""

    inlets: list[Stream]
    rises: list[float]
    works: list[float]


class SheetLine(NamedTuple):
    placed: Placed
    built: Built

    @property
    def angle(self) -> float:
        """As the datasheet's `guide_vane_angle` gives it."""
        scale, angle = self.built.scale, self.placed.setting.guide_vane_angle
        return scale.reading(angle) if scale.unit == "deg" else angle

    @property
    def label(self) -> str:
        return self.placed.line.name.removeprefix("the line").removeprefix(" at ")

    def as_drawn(self, work_key: str) -> Traced:
        return self.traced(self.built.stack, self.placed.drawn.suction, self.placed.setting, work_key)

    def today(self, units: Mapping[str, Any], suction: State, work_key: str) -> Traced:
        """Run the machine's present units, with their water, fouling and wear, at this line's setting."""
        stack, own = self.built.stack, self.placed.setting
        line, shafts = ({name: units[name] for name in names} for names in (stack.line, stack.shafts))
        setting = Setting(own.speed, own.guide_vane_angle)
        return self.traced(stack._replace(line=line, shafts=shafts), suction, setting, work_key)

    def traced(self, stack: Stack, suction: State, setting: Setting, work_key: str) -> Traced:
        """Run this stack from surge to choke, or to a little below the line's last pressure ratio."""
        drawn, line, vaned = self.placed.drawn, self.placed.line, self.built.sheet.vaned_stages
        flows, denser = line.rise.flows, suction.density / drawn.suction.density
        least = 0.97 * drawn.lift(line.rise.key, line.rise.values[-1])
        rise, values = Reading(line.rise.key), self.built.values
        work = Reading(work_key, which=drawn.number)

        def to_surge(flow: float) -> float:
            return float(margins(point_at(stack, Stream(suction, flow), setting, vaned), SURGE).min())

        def to_the_end(flow: float) -> float:
            with suppress(PolytrainError):
                point = point_at(stack, inlet := Stream(suction, flow), setting, vaned)
                own = lift(suction, rise.key, math.exp(measured(point, inlet, rise, values)))
                return min(float(margins(point, CHOKE).min()), own / least - 1)
            return -1.0

        found = Traced([], [], [])
        with suppress(PolytrainError):
            first = root_between(to_surge, 0.6 * denser * flows[0], denser * flows[-1], 1e-4)
            last = root_between(to_the_end, first, 1.5 * denser * flows[-1], 1e-3)
            for flow in np.linspace(first, last, _POINTS).tolist():
                point = point_at(stack, inlet := Stream(suction, flow), setting, vaned)
                own = (inlet, *(math.exp(measured(point, inlet, each, values)) for each in (rise, work)))
                for column, value in zip(found, own, strict=True):
                    column.append(value)  # type: ignore[attr-defined]
        return found


def beyond_the_lines(built: Built, angle: float) -> Iterator[Notice]:
    """Warn of a stages' angle far outside the sheets' lines."""
    angles = [each.setting.guide_vane_angle for each in built.lines]
    if len(set(angles)) > 1 and (excess := max(min(angles) - angle, angle - max(angles))) > _BEYOND:
        yield SHEET_EXTRAPOLATED(
            "the vanes stand {excess} beyond the sheets' outermost line, so the model is extrapolated",
            excess=q.show(excess, q.ANGLE, 2),
        )
