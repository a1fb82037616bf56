"""A run: scipy's stiff integrator from each event to the next."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from polytrain.errors import InputError, PolytrainError, SolveError
from polytrain.progress import counted, note_pass
from polytrain.studies.transient.events import Director
from polytrain.studies.transient.instant import Instant
from polytrain.studies.transient.jacobian import Vector, jacobian, tune
from polytrain.studies.transient.model import Model
from polytrain.studies.transient.recording import Recorder, Row
from polytrain.studies.transient.rotors import UP_TO_SPEED, GearTrain, Mode

MOST_STEPS = 200_000
AT_SURGE = 1e-6  # a stage that is held on its surge line is not in surge
_PARTS = 100  # of a run, as its progress counts them
_FEWEST_STEPS = 50  # a long implicit step would pass over the growth of an unstable state
_RETRY_STEPS = 10  # into which the step that meets the surge line is cut
_RECENT = 100
_FIRST_STEP = 1e-5  # s
_CRAWL = 2000, 1e-3  # so many steps within so many seconds are a standstill
_NOTABLE = 0.003  # of a state's size: steps are recorded once one has moved by so much
_NEWTON_TOLERANCE = 0.1  # of a step's allowed error
_NOISE, _SETTLED = 1e-3, 0.05  # likewise: a step's first correction, and a later one, that count as none
_AT_ONCE = 1e-9  # s


class Stop(NamedTuple):
    """Why a run ended early."""

    time: float
    cause: PolytrainError


@cache
def _method() -> Any:
    """Return scipy's BDF method, content with its Newton steps a little sooner, as SUNDIALS is.

    scipy does not document `newton_tol` and `solve_lu`. Without them runs are slower, but no less right.
    """
    from scipy.integrate import BDF

    class Method(BDF):  # type: ignore[misc]
        def __init__(self, rates: Callable[[float, Vector], Vector], *arguments: Any, **options: Any):
            times = deque([np.nan, np.nan], maxlen=2)

            def timed(time: float, y: Vector) -> Vector:
                times.append(time)
                return rates(time, y)

            # Corrections do not shrink where they are only the units' rounding, or where a flow at rest
            # changes its direction. scipy takes that for divergence, however small they are.
            def without_noise(factors: Any, misses: Vector) -> Vector:
                correction: Vector = solve(factors, misses)
                small = (_SETTLED if times[0] == times[1] else _NOISE) * options["atol"]
                return 0 * correction if (np.abs(correction) < small).all() else correction

            super().__init__(timed, *arguments, **options)
            solve: Any = vars(self).get("solve_lu")
            self.newton_tol, self.solve_lu = _NEWTON_TOLERANCE, without_noise

    return Method


class Run:
    """`rows` has the train at each step and at each of `times`, by time."""

    def __init__(
        self, model: Model, director: Director, recorder: Recorder, times: Sequence[float], tolerance: float
    ):
        self._model, self._director, self._recorder = model, director, recorder
        self._times, self._tolerance = np.array(times), tolerance
        self.rows: dict[float, Row] = {}
        self.stop: Stop | None = None
        self.first_surge: float | None = None
        self.steps = self.evaluations = self.jacobians = 0
        self.least_margin: float | None = None  # the run ends where a stage's margin falls to this
        self._cause: PolytrainError | None = None
        self._slopes: Vector | None = None
        self._recorded: Vector = np.empty(0)
        self._recent: deque[tuple[float, list[float]]] = deque(maxlen=_RECENT)  # steps, with their states
        self._given_up: PolytrainError | None = None
        self._overshot: float | None = None
        self._mark = 0.0

    def go(self) -> None:
        model, actions, end = self._model, list(self._director.actions), float(self._times[-1])
        y = model.finish()
        self._sizes = np.array(model.states.sizes)
        self._notable = _NOTABLE * self._sizes * np.maximum(model.states.slack, 1.0)
        tune(model, y)
        self._director.bring_to_rest(y)
        time, self._progress, self._told = 0.0, counted(range(_PARTS), _PARTS), 0
        next(self._progress)
        self._latest = 0.0
        try:
            self.first = self.last = model.evaluate(0.0, y)
            self._record(0.0, self.first)
            while time < end and self.stop is None and not self._is_decided():
                model.inputs.time = time
                try:
                    while actions and actions[0].time <= time + _AT_ONCE:
                        actions.pop(0).do(y)
                    corners = [end, *(action.time for action in actions[:1]), *model.inputs.corners()]
                    time, y = self._advance(
                        time, min(t for t in corners if t > time + _AT_ONCE or t == end), y
                    )
                except PolytrainError as cause:
                    self._record_the_end()
                    self.stop = Stop(max(self.rows), cause)
            for _ in self._progress if self.stop is None else ():
                pass
        finally:
            self._progress.close()  # type: ignore[attr-defined]

    def _record_the_end(self) -> None:
        """Record the latest step that has a value; the very last may lie on the edge of what has one."""
        for time, y in reversed(self._recent):
            with suppress(PolytrainError):
                self.last = self._model.evaluate(time, y)
                self._record(time, self.last)
                return

    def _is_decided(self) -> bool:
        return self.least_margin is not None and self.first_surge is not None

    def _rates(self, time: float, y: Vector) -> Vector:
        note_pass()
        if self._given_up is not None:  # the integrator then ends in order, with its rows so far
            return np.full(len(y), np.nan)
        self.evaluations += 1
        try:
            return np.array(self._model.evaluate(float(time), y.tolist()).rates[: len(y)])
        except (SolveError, InputError) as error:  # a trial step may overshoot, and is then shortened
            self._cause = error
            return np.full(len(y), np.nan)

    def _jacobian(self, time: float, y: Vector) -> Vector:
        if self._given_up is not None and self._slopes is not None:
            return self._slopes
        self.jacobians += 1
        try:
            self._slopes = jacobian(self._model, float(time), y.tolist())
        except (SolveError, InputError):
            if self._slopes is None:
                raise
        return self._slopes

    def _record(self, time: float, now: Instant) -> Row:
        row = self.rows[time] = self._recorder.row(now)
        if self.first_surge is None and time == 0 and self._reserve(row.reserves) < 0:
            self.first_surge = 0.0
        return row

    def _reserve(self, reserves: Sequence[float]) -> float:
        return min(reserves, default=1.0) + AT_SURGE - (self.least_margin or 0.0)

    def _stepped(self, time: float, y: Vector) -> float:
        """Record a step, and return the least surge margin; the integrator finds where that passes zero.

        Once the first entry into surge is found, the rows tell the rest well enough.
        """
        if (time := float(time)) not in self._seen:
            is_ahead = time > self._latest
            is_news = is_ahead and (np.abs(y - self._recorded) > self._notable).any()
            self._seen[time] = 1.0
            if is_news or self.first_surge is None:
                try:
                    now = self._model.evaluate(time, y.tolist())
                except PolytrainError as error:  # the step's last correction has taken it too far
                    self._given_up, self._overshot = error, time
                    return 1.0
                if self.first_surge is None:
                    self._seen[time] = self._reserve(self._recorder.reserves(now))
                if is_news:
                    if self._recorder.meets_liquid(time, now):
                        now = self._model.evaluate(time, y.tolist())
                    self._record(time, now)
                    self._recorder.check_range(time, now)
                    self._recorded = y.copy()
            if is_ahead:
                self._recent.append((time, y.tolist()))
                self._latest, self._cause = time, None
                self._count(time)
        return self._seen[time]

    def _count(self, time: float) -> None:
        self.steps += 1
        while self._told < int(_PARTS * time / self._times[-1]) and self._told < _PARTS - 1:
            self._told = next(self._progress)
        if self.steps >= MOST_STEPS:
            wording = (
                f"it has taken {MOST_STEPS} steps, which is the limit; shorten the run or raise its tolerance"
            )
            self._given_up = SolveError(wording)
        if self.steps % _CRAWL[0] == 0:
            if time - self._mark < _CRAWL[1]:
                self._given_up = self._no_step()
            self._mark = time

    def _no_step(self) -> PolytrainError:
        if self._cause is not None:
            return self._cause
        model, rates = self._model, np.abs(self.last.rates[: self._model.size]) / self._model.states.sizes
        owners = {node.at: node.name for node in model.circuit.volumes}
        owners |= {each.at: each.name for each in model.circuit.all_elements if each.at is not None}
        quickest = owners[max(owners, key=lambda at: rates[at])] if owners else "the train"
        return SolveError(f"the integrator's steps shrink to nothing, while {quickest} changes fastest")

    def _starting(self) -> Iterator[tuple[GearTrain, Callable[[float, Vector], float]]]:
        model = self._model

        def short_of_speed(train: GearTrain) -> Callable[[float, Vector], float]:
            def miss(time: float, y: Vector) -> float:
                full = model.evaluate(time, y.tolist()).train.units[train.root].own_speed(None)
                return float(y[train.at] - UP_TO_SPEED * full)

            vars(miss).update(terminal=True, direction=1)
            return miss

        return ((train, short_of_speed(train)) for train in model.trains if train.mode is Mode.STARTING)

    def _advance(
        self, begins: float, ends: float, start: list[float], is_retry: bool = False
    ) -> tuple[float, list[float]]:
        """Integrate up to a time, or to an event before it, and return the time and the states there."""
        from scipy.integrate import solve_ivp

        model, states = self._model, self._model.states
        self._latest, self._slopes = begins, None
        self._recent.clear()
        self._recent.append((begins, list(start)))
        self._recorded = np.full(len(start), np.inf)  # so that the first step after an event has a row
        self._seen: dict[float, float] = {}
        if self._stepped(begins, np.array(start)) < 0 and self.first_surge is None:
            self.first_surge = begins
        if self._is_decided():
            return begins, start

        surges = partial(self._stepped)
        vars(surges).update(terminal=True, direction=-1)
        starting = list(self._starting())
        inside = self._times[(self._times > begins) & (self._times < ends)]
        found: Any = solve_ivp(
            self._rates,
            (begins, ends),
            np.array(start),
            method=_method(),
            t_eval=[*inside, ends],
            events=[surges, *(miss for _, miss in starting)],
            jac=self._jacobian,
            rtol=self._tolerance,
            atol=self._tolerance * self._sizes * np.array(states.slack),
            first_step=min(_FIRST_STEP, ends - begins),
            max_step=(ends - begins) / _RETRY_STEPS if is_retry else float(self._times[-1]) / _FEWEST_STEPS,
        )
        for time, y in zip(found.t, np.transpose(found.y), strict=True):
            with suppress(PolytrainError):
                self._record(float(time), now := model.evaluate(float(time), y.tolist()))
                self.last = now
        if (overshot := self._overshot) is not None and not is_retry:
            self._given_up = self._overshot = None
            return self._advance(self._latest, overshot, self._recent[-1][1], True)
        if found.status < 0 or self._given_up is not None:
            raise self._given_up or self._no_step()
        if self.first_surge is None and found.status == 0:  # a margin may dip below zero between two steps
            dips = (time for time in map(float, found.t) if time in self.rows)
            self.first_surge = next((t for t in dips if self._reserve(self.rows[t].reserves) < 0), None)
        if found.status == 0:
            return ends, found.y[:, -1].tolist()
        which = next(place for place, times in enumerate(found.t_events) if len(times))
        time, y = float(found.t_events[which][0]), found.y_events[which][0].tolist()
        if not which and not is_retry:  # a step across the corner at surge bends the path before it
            begins, start = self._recent[-2]
            self.rows = {own: row for own, row in self.rows.items() if own <= begins}
            return self._advance(begins, self._latest, start, True)
        self.rows = {own: row for own, row in self.rows.items() if own < time}
        self.last = model.evaluate(time, y)
        self._record(time, self.last)
        if which:
            self._director.switch(starting[which - 1][0], Mode.DRIVEN, y)
        else:
            self.first_surge = time
        return time, y
