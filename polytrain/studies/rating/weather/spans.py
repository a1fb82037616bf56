"""How long each weather report holds, and the time that none covers."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

HOUR = 3600.0
_REGULAR = 0.8  # share of equal steps from which a record has one step; assumed
_LATE = 1.5  # times the usual step, up to which a report is late and not missing; assumed


class Gap(NamedTuple):
    """A time without a usable report."""

    start: datetime
    seconds: float


class Spans(NamedTuple):
    seconds: list[float]  # of each report
    gaps: list[tuple[float, float]]  # when each starts, and its length
    step: float
    is_regular: bool


def spans(used: Sequence[float], dated: Sequence[float]) -> Spans:
    """A report holds until the next, but no longer than the usual step. Both lists are in rising seconds.

    `dated` also has the rows without usable readings, which show the record's ends and may show its step.

    >>> spans([0, 3600, 14400], [0, 3600, 7200, 10800, 14400, 18000])[:2]
    ([3600, 3600, 3600], [(7200, 7200), (18000, 3600)])
    """
    step, is_regular = _usual(dated)
    if not is_regular or step < HOUR:  # rows between the hours may be for the wind alone
        step, is_regular = _usual(used) if len(used) > 1 else (step, is_regular)
    seconds, gaps = [], []
    if before := (used[0] - dated[0]) // step * step:
        gaps.append((dated[0], before))
    for earlier, later in pairwise(used):
        is_gap = later - earlier > _LATE * step
        seconds.append(step if is_gap else later - earlier)
        gaps += [(earlier + step, later - earlier - step)] * is_gap
    # The last of an airport's uneven reports completes the hour.
    seconds.append(step - (used[-1] - used[0]) % step if step == HOUR and not is_regular else step)
    if after := (dated[-1] - used[-1]) // step * step:
        gaps.append((used[-1] + seconds[-1], after))
    return Spans(seconds, gaps, step, is_regular)


def _usual(times: Sequence[float]) -> tuple[float, bool]:
    """The record's step, and whether it keeps to it. Uneven reports come at least hourly, as a rule."""
    steps = sorted(later - earlier for earlier, later in pairwise(times))
    if not steps:
        return HOUR, False
    commonest, count = Counter(steps).most_common(1)[0]
    if count >= _REGULAR * len(steps):
        return commonest, True
    if count >= len(steps) / 2 and commonest >= HOUR and all(step % commonest == 0 for step in steps):
        return commonest, True
    return max(steps[len(steps) // 2], HOUR), False
