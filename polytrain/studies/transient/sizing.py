"""The smallest recycle or blow-off valve, or its longest stroke time, that keeps a run out of surge."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from math import exp, log
from typing import Any

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError, unknown_name
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.scenario import Event
from polytrain.kit.declarations import Number, Text
from polytrain.notices import Code, Message, Notice
from polytrain.numerics.searching import edge_between
from polytrain.progress import Callback, cancellable, counted
from polytrain.studies.transient.outcome import Transient, ValveSizing
from polytrain.studies.transient.recording import is_sized_valve
from polytrain.studies.transient.study import simulate, with_scenario

VALVE_UNSIZED = Code("valve_unsized", "A run does not settle the size or the stroke time of a valve.")

_CLOSE = 0.01  # share of the value to which it is found
_NEAR = 0.03  # of surge margin
_STRIDE, _MOST_STRIDES = 2.0, 6  # so the search reaches 64 times the first value, or a 64th
_MOST_TRIALS = 1 + _MOST_STRIDES + 7
_MARGIN = Number(quantity=q.RATIO, help="", at_least=0, below=1)
_WHAT = Text(help="", options=("size", "stroke_time"))


@cancellable
def size_valve(
    train: Flowsheet,
    valve: str | None = None,
    find: str = "size",
    *,
    margin: float | str = 0.0,
    events: Iterable[Event | Mapping[str, Any]] | None = None,
    trip: str | Sequence[str] | bool | None = None,
    duration: float | str | None = None,
    results: Sequence[str] | str = (),
    callback: Callback | None = None,
) -> Transient:
    """Find the smallest recycle or blow-off valve, or its longest stroke time, that keeps a run out of surge.

    Parameters
    ----------
    train : Flowsheet
        The case. Without a `[transient]` table or events, all its drivers trip.
    valve : str, optional
        An anti-surge valve, or a valve that an event opens. The only anti-surge valve if left out.
    find : {"size", "stroke_time"}
        What to find, to 1 %, while the other stays as the case gives it.
    margin : float or str
        The least surge margin that every stage must keep, as a share or in per cent.
    events, trip, duration, results : optional
        As for `transient`.
    callback : callable, optional
        Is given a `Progress` in trials, and cancels the search by raising `StopIteration`.

    Returns
    -------
    Transient
        The run at the value found, which is its `sizing.value`. If there is none, a warning says why.

    Examples
    --------
    >>> import polytrain
    >>> dynamic = {"main.inertia": "100 kg m2", "E2.volume": "2 m3", "transient.interval": "1 s"}
    >>> train = polytrain.load("mapped-anti-surge.toml").changed(dynamic)
    >>> run = polytrain.size_valve(train, "recycle", trip="main", duration="4 s")
    >>> run.sizing.path, round(run.sizing.value, -2)
    ('recycle.kv', 1400.0)
    """
    if isinstance(train, Flowsheet) and train.transient is None and events is None:
        trip = trip or True
    case = with_scenario(train, events, trip, duration, results)
    with InputError.placed("find"):
        is_size = _WHAT.read(find, False) == "size"
    with InputError.placed("margin"):
        least = float(_MARGIN.read(margin, False))
    name = _valve(case, valve)
    key = "stroke_time" if not is_size else "cv" if "cv" in case.parts[name].given else "kv"
    search = _Search(case, f"{name}.{key}", least, is_size)
    try:
        value, notice = search.edge(getattr(case.parts[name], key))
    finally:
        search.ticks.close()  # type: ignore[attr-defined]
    final = case if value is None else case.changed({search.path: value})
    run = simulate(final, final.solve())
    last = min(run[f"{name}.surge_margin"][-1] or 0.0 for name in run.stages)
    if value is not None and last < least + _NEAR and not run.qualitative[-1]:
        wording = "the margin has not recovered when the run ends, so a longer run may ask more of the valve"
        notice = VALVE_UNSIZED(wording)
    sizing = ValveSizing(search.path, value, search.given, least, sorted(search.trials.items()))
    return replace(run, sizing=sizing, warnings=(*filter(None, [notice]), *run.warnings))


def _valve(case: Flowsheet, name: str | None) -> str:
    parts: Mapping[str, Any] = case.parts
    valves = [n for n, unit in parts.items() if is_sized_valve(unit)]
    if name is None:
        automatic = [n for n in valves if parts[n].surge_control is not None]
        if len(automatic) != 1:
            raise InputError(
                f"name the valve, one of {', '.join(valves)}" if valves else "the train has no valve to size"
            )
        return automatic[0]
    if name not in valves:
        raise unknown_name("valve", name, valves)
    return name


class _Search:
    def __init__(self, case: Flowsheet, path: str, margin: float, is_size: bool):
        self._case, self.path, self._margin, self._is_size = case, path, margin, is_size
        self.trials: dict[float, float | None] = {}
        self.ticks = counted(range(_MOST_TRIALS), _MOST_TRIALS)

    def _shown(self, value: float) -> str:
        return f"{value:.4g}" if self._is_size else q.show(value, q.DURATION, 3)

    def _run(self, value: float | None) -> Transient:
        next(self.ticks, None)
        case = self._case if value is None else self._case.changed({self.path: value})
        run = simulate(case, case.solve(), self._margin)
        if not run.stages:
            raise InputError("the train has no running stage with curves, so nothing can surge")
        if run.stopped is not None:
            tried = "its first value" if value is None else self._shown(value)
            raise SolveError(
                "with {path} at {value}, {cause}", path=self.path, value=tried, cause=run.stopped
            )
        return run

    def _holds(self, value: float) -> bool:
        if value not in self.trials:
            self.trials[value] = self._run(value).first_surge
        return self.trials[value] is None

    def edge(self, given: float | None) -> tuple[float | None, Notice | None]:
        """Return the last value that holds the margin, or else why there is none."""
        if not given:
            assumed = [each.value for each in self._run(None).assumptions if each.path == self.path]
            given = assumed[0] if assumed else 1.0
        self.given = value = float(given)
        holds = self._holds(value)
        stride = _STRIDE if holds != self._is_size else 1 / _STRIDE
        for _ in range(_MOST_STRIDES):
            if self._holds(other := value * stride) != holds:
                good, bad = (value, other) if holds else (other, value)
                found = edge_between(lambda x: self._holds(_rounded(exp(x))), log(good), log(bad), _CLOSE)[0]
                return good if found == log(good) else _rounded(exp(found)), None
            value = other
        return None, self._why_none(value, holds)

    def _why_none(self, value: float, holds: bool) -> Notice:
        tried = Message("{path} = {value}", path=self.path, value=self._shown(value))
        if holds:
            return VALVE_UNSIZED(
                "the margin is kept even with {tried}, so the run is too short or too mild to size it",
                tried=tried,
            )
        remedy = (
            "shorten its stroke_time and dead_time"
            if self._is_size
            else "enlarge it, or shorten its dead_time"
        )
        return VALVE_UNSIZED(
            "the margin is lost at {time} even with {tried}; {remedy}, lessen the volume ahead of the check "
            "valve, or add a valve for the stages that this one does not relieve",
            time=q.show(self.trials[value] or 0.0, q.DURATION, 4),
            tried=tried,
            remedy=remedy,
        )


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
