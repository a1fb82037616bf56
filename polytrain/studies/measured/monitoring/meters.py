"""The verdict on each instrument."""

from collections.abc import Iterator, Sequence

import numpy as np

from polytrain import quantities as q
from polytrain.notices import Message
from polytrain.studies.measured.monitoring.findings import (
    FROZEN,
    OFFSET,
    SOUND,
    UNCLEAR,
    InstrumentFinding,
    Span,
    worded,
)
from polytrain.studies.measured.monitoring.log import HOUR, Log
from polytrain.studies.measured.monitoring.reconciling import Imbalance
from polytrain.studies.measured.monitoring.suspects import offset_quantity
from polytrain.studies.measured.monitoring.weighing import CHECKED, DOUBTFUL, SURE, Weighing

_LATELY = 90 * 24 * HOUR  # assumed
_OFTEN = 3  # spikes, from which an instrument wants attention; assumed


def unjudged(log: Log, path: str, reason: str = "") -> InstrumentFinding:
    channel = log.binding.readings.channels[path]
    return InstrumentFinding(UNCLEAR, reason, channel.heading, offset_quantity(path, channel.quantity))


def instrument_findings(
    weighing: Weighing, imbalances: Sequence[Imbalance]
) -> Iterator[tuple[str, InstrumentFinding]]:
    """Judge each instrument by its change, or else by the balances."""
    for place, path in enumerate(weighing.series.log.paths):
        offsets = next((each for each in imbalances if place in each), None)
        yield path, _finding(weighing, place, offsets)


def _finding(weighing: Weighing, place: int, imbalance: Imbalance | None) -> InstrumentFinding:
    series, case, last = weighing.series, weighing.case([place]), weighing.costs.last
    each, step = series.suspects[place], float(series.steps[last, place].mean())
    blank, offset = unjudged(series.log, each.path), step * float(case.amounts[place])
    if case.probability > DOUBTFUL:
        reason, action = weighing.doubt(case)
        if is_sure := case.probability >= SURE:
            reason, action = (
                weighing.with_caveat(_reads(offset, blank.quantity, case.since), case),
                "calibrate it",
            )
        return blank._replace(
            verdict=OFFSET if is_sure else UNCLEAR,
            reason=reason,
            action=action,
            offset=offset,
            uncertainty=2 * step * float(case.deviations[place]),
            began=case.began,
            shape=case.shape,
            probability=case.probability,
            rivals=case.rivals,
            measure=case.measure,
        )
    if imbalance is not None:
        size, deviation = imbalance[place]
        rivals = tuple(series.suspects[other].path for other in imbalance if other != place)
        found = blank._replace(
            offset=size * step, uncertainty=2 * deviation * step, shape="steady", rivals=rivals
        )
        if not rivals:
            reason = _reads(size * step, blank.quantity, "from the start, by a balance")
            return found._replace(
                verdict=OFFSET, reason=reason, action="calibrate it, or mend the model there"
            )
        reason = f"a balance is open from the start; it is this or {weighing.spoken(rivals)}"
        measure = series.suspects[min(imbalance, key=lambda other: abs(imbalance[other][0]))].path
        return found._replace(reason=reason, measure=measure, action=weighing.measuring(measure))
    if each.roams:
        return blank._replace(reason="it never changes: a set point, or frozen from the start")
    if not np.isfinite(series.readings[last[0] :, place]).any():
        return blank._replace(reason="it has no reading at the end of the log")
    resolution = weighing.diagnosis.resolution([place], np.eye(len(series.suspects))[place])
    if resolution > CHECKED:
        return blank._replace(reason="the other readings would not show a small offset", measure=each.path)
    reason = "within its uncertainty" if offset else "no change"
    return blank._replace(verdict=SOUND, reason=reason, offset=offset, uncertainty=2 * resolution * step)


def _reads(offset: float, quantity: q.Quantity, since: str) -> str:
    size, side = q.show(abs(offset), quantity, 2), "high" if offset > 0 else "low"
    return Message("it reads {size} too {side}, {since}", size=size, side=side, since=since)


def with_lapses(
    finding: InstrumentFinding, log: Log, frozen: Sequence[list[int]], spikes: Sequence[int]
) -> InstrumentFinding:
    """Add the rows in which an instrument was frozen or spiked; lately, that is its verdict."""
    spans = tuple(Span(log.when(rows[0]), log.when(rows[-1])) for rows in frozen)
    finding = finding._replace(frozen=spans, spikes=tuple(map(log.when, spikes)))
    lately = log.calendar[log.order[-1]] - _LATELY
    if sum(log.calendar[index] > lately for index in spikes) >= _OFTEN and not finding.action:
        finding = finding._replace(reason=f"it spikes in {len(spikes)} rows", action="check its wiring")
    is_still = bool(frozen) and frozen[-1][-1] in log.running[-1:] + log.usable[-1:]
    if not is_still and frozen and log.calendar[frozen[-1][-1]] < lately:
        return finding
    if not frozen or (finding.verdict == OFFSET and not is_still):
        return finding
    start, end = map(worded, spans[-1])
    reason = f"frozen since {start}" if is_still else f"frozen from {start} to {end}"
    reason += ", and before" * (len(frozen) > 1)
    finding = finding._replace(offset=None, uncertainty=None) if is_still else finding
    return finding._replace(verdict=FROZEN, reason=reason, action="check its transmitter and its signal")
