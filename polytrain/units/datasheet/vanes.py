"""A sheet's own scale for the guide vanes, and the stages' angle that stands for it."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from polytrain.units.datasheet.drawn import Drawn, Line
from polytrain.units.generic_stage import VANE_BOUNDS, VANE_RANGE

_DEGREES_PER_CENT = 0.9  # a quarter turn from open to shut; assumed
_DRAWN_RANGE = (VANE_RANGE[0] + 3, VANE_RANGE[1] - 8)  # so that the vanes can pass a sheet's outer lines


class VaneScale(NamedTuple):
    """The stages' angle is `offset` + `slope` × the sheet's reading, which is in `unit`."""

    unit: str = "deg"
    offset: float = 0.0
    slope: float = 1.0

    def angle(self, reading: float) -> float:
        return self.offset + self.slope * reading

    def reading(self, angle: float) -> float:
        return (angle - self.offset) / self.slope

    @property
    def is_plain(self) -> bool:
        return self == VaneScale()

    @property
    def travel(self) -> list[float]:
        """The least and the greatest reading."""
        return sorted(map(self.reading, VANE_BOUNDS))


def reach(drawn: Drawn, line: Line) -> float:
    """Return a measure of how far out a line lies, which grows as the vanes open."""
    rise = line.rise
    lifts = (max(drawn.lift(rise.key, value), 1e-9) for value in (rise.values[0], rise.values[-1]))
    return math.log(rise.flows[0] * rise.flows[-1] * math.prod(lifts) / line.speed**6)


def closing_sense(sheets: Sequence[Drawn]) -> int:
    """Return +1 if the vanes close as the reading rises, and −1 if they open."""
    trend = 0.0
    for drawn in (each for each in sheets if each.vane_unit):
        mean = fmean(line.vanes or 0.0 for line in drawn.lines)
        trend += sum(((line.vanes or 0.0) - mean) * reach(drawn, line) for line in drawn.lines)
    if abs(trend) > 1e-9:
        return 1 if trend < 0 else -1
    return -1 if any(each.vane_unit == "%" for each in sheets) else 1


def usual_reading(sheets: Sequence[Drawn]) -> float:
    """Return the reading at which the vanes most likely give no swirl."""
    readings = [line.vanes for each in sheets for line in each.lines if line.vanes is not None]
    if not readings:
        return 0.0
    widest = min(readings) if closing_sense(sheets) > 0 else max(readings)
    if any(each.vane_unit == "%" for each in sheets):
        return widest
    if len(set(readings)) == 1:
        return 0.0 if VANE_RANGE[0] <= widest <= VANE_RANGE[1] else widest
    return 0.0 if min(readings) - 20 <= 0 <= max(readings) + 20 and abs(widest) <= 45 else widest


def vane_scale(sheets: Sequence[Drawn], rated_reading: float) -> VaneScale:
    """Keep degrees as they are where the stages can; else lay the sheets' travel into theirs."""
    readings = [line.vanes for each in sheets for line in each.lines if line.vanes is not None]
    if not readings:
        return VaneScale()
    unit, sense = next(each.vane_unit for each in sheets if each.vane_unit), closing_sense(sheets)
    least, most = min(readings), max(readings)
    if unit == "deg" and sense > 0 and VANE_RANGE[0] < least <= most < VANE_RANGE[1]:
        return VaneScale()
    room = (_DRAWN_RANGE[1] - _DRAWN_RANGE[0]) / max(most - least, 1e-9)
    slope = sense * min(_DEGREES_PER_CENT if unit == "%" else 1.0, room)
    offset = -slope * (rated_reading if unit == "%" else usual_reading(sheets))
    low, high = sorted(offset + slope * end for end in (least, most))
    return VaneScale(unit, offset + max(_DRAWN_RANGE[0] - low, 0) - max(high - _DRAWN_RANGE[1], 0), slope)
