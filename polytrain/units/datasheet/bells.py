"""Where the correction of a machine's curves lies.

The first stage knows the vanes and the suction, so it tells apart the lines that differ by those. The last
sees the widest range of flow, as those ahead magnify each change: it takes what differs along a line.
"""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import Any

from polytrain.units.datasheet.family import Bells
from polytrain.units.datasheet.fitting import Trial
from polytrain.units.datasheet.rows import Placed
from polytrain.units.datasheet.running import Passed
from polytrain.units.fitted_stage import CorrectedLine

# All assumed.
_COUNT = (4, 12)  # the fewest and the most bells along a line
_OVERLAP = 0.8  # their width, over the gap between lines
_LEAST_DEGREES, _LEAST_MACH = 4.0, 0.025  # their least widths; the second in the logarithm
_APART = 4.0  # times those, where only another sheet has another setting


def _width(own: float, siblings: Sequence[float], others: Sequence[float], least: float) -> float | None:
    """By the gaps to the next lines of its own sheet, or else of any sheet."""
    for settings, floor in ((siblings, least), (others, _APART * least)):
        sides = (
            [own - each for each in settings if each < own],
            [each - own for each in settings if each > own],
        )
        if gaps := [min(side) for side in sides if side and min(side) > least / 10]:
            return max(_OVERLAP * fmean(gaps), floor)
    return None


def _line(ends: Sequence[Passed], count: int, **inputs: Any) -> CorrectedLine:
    if count:
        flows, flat = (
            [each.results["flow_coefficient"] for each in ends],
            [0.0] * min(max(count, _COUNT[0]), _COUNT[1]),
        )
        inputs |= {"flow_coefficients": [min(flows), max(flows)], "head": flat, "work": flat}
    return CorrectedLine(tip_mach=fmean(each.results["tip_mach"] for each in ends), **inputs)


def bells_for(trial: Trial, lines: Sequence[Placed]) -> Bells:
    """Lay the bells over the sheets' lines, as the stages of this trial run on them."""
    ends = [
        [
            trial.point(each.line.name, each.inlet(each.line.rise.flows[end]), each.setting).stages
            for end in (0, -1)
        ]
        for each in lines
    ]
    machs = [math.log(own[0][0].results["tip_mach"]) for own in ends]
    angles, stages = [each.setting.guide_vane_angle for each in lines], len(ends[0][0])
    by_stage: list[list[CorrectedLine]] = [[] for _ in range(stages)]
    for at, each in enumerate(lines):
        siblings = [other for other, line in enumerate(lines) if line.drawn is each.drawn]
        mach_width = _width(machs[at], [machs[other] for other in siblings], machs, _LEAST_MACH)
        vane_width = _width(angles[at], [angles[other] for other in siblings], angles, _LEAST_DEGREES)
        count = len(each.line.rise.flows) * (
            stages == 1 or len(set(angles)) > 1 or len(siblings) < len(lines)
        )
        inputs = {"guide_vane_angle": angles[at], "vane_width": vane_width, "mach_width": mach_width}
        by_stage[0].append(_line([end[0] for end in ends[at]], count, **inputs))
        alike = [other for other in siblings if lines[other].setting.speed == each.setting.speed]
        for stage in range(1, stages) if at == alike[0] else ():
            count = max(len(lines[other].line.rise.flows) for other in alike) * (stage == stages - 1)
            own = [end[stage] for other in alike for end in ends[other]]
            wide = {"vane_width": 1e3, "mach_width": mach_width}
            by_stage[stage].append(_line(own, count, **wide))
    return Bells(by_stage)
