"""A log as arrays in the order of time: its readings, the model's values, and what each suspect would do."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.flowsheet.flowsheet import Result
from polytrain.flowsheet.values.paths import quantity_of
from polytrain.numerics.differences import Vector
from polytrain.progress import counted
from polytrain.studies.measured.instruments import KINDS
from polytrain.studies.measured.monitoring import suspects
from polytrain.studies.measured.monitoring.response import Accounts, Response, state_paths, values_at
from polytrain.studies.measured.monitoring.suspects import Suspect
from polytrain.studies.measured.plant.binding import Binding
from polytrain.studies.measured.plant.screening import BAD, OK, STOPPED, UNSOLVED, Mark, Screened
from polytrain.studies.rating.prepared import PreparedFlowsheet
from polytrain.studies.rating.sweep.progress import with_progress

MOST_ROWS = 10_000  # that are solved; of a longer log, so many evenly spread
HOUR = 3600.0

# All assumed. A feature counts a change that moves a machine well along its curves as 1.
_SPANS = {q.TEMPERATURE: 15.0, q.ANGLE: 20.0, q.RATIO: 0.6}
_SHARES = {q.SPEED: 0.06, q.PRESSURE: 0.12}
_SHARE = 0.15
_LONGEST_STEP = 3  # usual steps of time that a row may stand for; the rest of a gap is not counted
_ANCHORS, _MOST_ANCHORS = 4, 20
_MERE_NOISE = 0.6  # scales
_SHUT = 1e-6  # kg/s


def running_median(values: Vector, window: int) -> Vector:
    """Return the median of each column about each row, with gaps bridged."""
    found, places = np.zeros_like(values), np.arange(len(values))
    for column, own in enumerate(values.T):
        if (known := np.isfinite(own)).any():
            bridged = np.interp(places, places[known], own[known])
            found[:, column] = median_filter(bridged, min(window, len(own)) | 1, mode="mirror")
    return found


def robust_deviation(values: Vector) -> Vector:
    """Return each column's standard deviation about zero, from the bulk of its rows."""
    columns = [abs(own[np.isfinite(own)]) for own in values.T]
    return np.array([np.quantile(own, 0.8) / 1.2816 if len(own) else 0.0 for own in columns])


class Solved(NamedTuple):
    """The rows that have a solution, by their index in the log."""

    rows: list[int]
    values: Vector  # of the compared readings, the state and the accounts
    samples: list[Result]  # one for each set of stopped machines
    regimes: list[int]  # the place of each row's among those
    accounts: Accounts | None


class Log:
    """A screened log, whose marks learn which rows have no solution."""

    def __init__(self, binding: Binding, screened: Screened):
        self.binding, self.screened, self.marks = binding, screened, list(screened.marks)
        self.is_dated = len({time for time, _ in screened.ordered}) > 1
        self.order = [index for _, index in screened.ordered] or list(range(len(self.marks)))
        self.running = [index for index in self.order if self.marks[index].status != STOPPED]
        self.paths = [*binding.compared, *binding.inputs]
        self.age, self.duration, self.calendar = (np.zeros(len(self.marks)) for _ in range(3))
        if self.is_dated:
            first = screened.ordered[0][0]
            self.calendar[self.order] = [(time - first).total_seconds() for time, _ in screened.ordered]
        else:
            self.calendar[self.order] = HOUR * np.arange(len(self.order))
        steps = np.diff(self.calendar[self.order])
        usual = float(np.median(steps[steps > 0])) if steps.any() else HOUR
        # The step that is usual nearby, since a log may change its rate or hold a few rows a day.
        nearby = running_median(steps[:, None], 9)[:, 0] if len(steps) else steps
        held = np.where(steps > _LONGEST_STEP * np.maximum(nearby, usual), np.maximum(nearby, usual), steps)
        self.duration[self.order] = np.append(held, usual)
        self.age[self.running] = np.cumsum(self.duration[self.running]) - self.duration[self.running]

    def readings(self, rows: Sequence[int]) -> Vector:
        """Return a column for each path, with NaN for a gap."""
        own = (self.binding.readings.rows[index] for index in rows)
        return np.array([[row.get(p, np.nan) for p in self.paths] for row in own], float).reshape(
            len(rows), -1
        )

    @cached_property
    def usable(self) -> list[int]:
        """The steady rows that have all their inputs; a dead instrument spoils only its own reading."""
        binding = self.binding
        return [
            index
            for index in self.running
            if index not in self.screened.unsteady
            and binding.has_inputs(row := binding.readings.rows[index])
            and any(path in row for path in binding.compared)
        ]

    def solve(self, progress: bool) -> Solved:
        """Solve the model as the case has it, at each usable row's inputs."""
        chosen = self.usable
        if len(chosen) > MOST_ROWS:
            chosen = [chosen[round(place)] for place in np.linspace(0, len(chosen) - 1, MOST_ROWS)]
        paths, accounts = [*self.binding.compared, *state_paths(self.binding.train)], None
        rows, values, samples, regimes = [], [], dict[frozenset[str], Result](), []
        with ExitStack() as stack:
            shown = stack.enter_context(closing(with_progress(chosen, len(chosen)))) if progress else chosen
            for index, result in self._results(counted(shown, len(chosen))):
                accounts = accounts or Accounts(result)
                samples.setdefault(idle := frozenset(result._flowsheet.layout.idle), result)
                rows.append(index)
                regimes.append(list(samples).index(idle))
                values.append(values_at(result, [*paths, *accounts.paths]))
        return Solved(rows, np.array(values), list(samples.values()), regimes, accounts)

    def _results(self, rows: Iterable[int]) -> Iterator[tuple[int, Result]]:
        binding, prepared = self.binding, PreparedFlowsheet(self.binding.train)
        for index in rows:
            row = binding.filled(index)
            try:
                yield index, prepared.attempt({p: row.get(p) for p in binding.inputs}, binding.case_at(row))
            except (InputError, SolveError) as error:
                if self.marks[index].status == OK:
                    self.marks[index] = Mark(BAD if isinstance(error, InputError) else UNSOLVED, error.notice)


class Series:
    """The solved rows. Residuals and signatures are in the instruments' scales.

    The suspects are the compared readings, the inputs, the unlogged inputs and the faults, in that order.
    The model's slopes are taken at a few rows, the anchors, and each row has those of the one most like it.
    """

    def __init__(self, log: Log, solved: Solved):
        binding, self.log, self.rows = log.binding, log, np.array(solved.rows)
        assert solved.accounts is not None
        self.accounts, self.count, self.values = solved.accounts, len(binding.compared), solved.values
        self.states, self.readings = state_paths(binding.train), log.readings(solved.rows)
        self.outputs = [*binding.compared, *self.states, *self.accounts.paths]
        self.suspects: list[Suspect] = [
            *suspects.instruments(binding, log.paths, self.readings),
            *suspects.unlogged(binding),
            *suspects.faults(binding, solved.samples),
        ]
        self.response, self.age = Response(binding, self.suspects), log.age[self.rows]
        self.scales = np.array([each.scale for each in self.suspects[: self.count]])
        self._flow = float(solved.samples[0].get("total.delivered_flow", 0.0))
        self.frozen = np.zeros(self.readings.shape, bool)
        for freeze in log.screened.frozen:
            self.frozen[:, log.paths.index(freeze.path)] |= np.isin(self.rows, freeze.rows)
        self._inputs = self.readings[:, self.count :].copy()
        for place, path in enumerate(binding.inputs):
            for row in np.flatnonzero(np.isnan(self._inputs[:, place])):
                self._inputs[row, place] = binding.filled(solved.rows[row]).get(path, np.nan)
        self._never_moving()
        self.residuals = (self.readings[:, : self.count] - self.values[:, : self.count]) / self.scales
        self.residuals[self.frozen[:, : self.count]] = np.nan
        self._linearise(np.array(solved.regimes))

    def _never_moving(self) -> None:
        """A compared reading that is constant is frozen if the model's moves by more than it can resolve."""
        for place, each in enumerate(self.suspects[: self.count]):
            read, modelled = self.readings[:, place], self.values[:, place]
            known = np.isfinite(read + modelled)
            if (
                known.any()
                and not np.ptp(read[known])
                and read[known][0]
                and modelled[known].std() > each.scale
            ):
                self.frozen[:, place] = True

    def _linearise(self, regimes: Vector) -> None:
        flows = [self.count + k for k, path in enumerate(self.states) if path.endswith(".mass_flow")]
        switches = np.column_stack([regimes, self.values[:, flows] > _SHUT])
        kinds = np.unique(switches, axis=0, return_inverse=True)[1].ravel()
        places = np.column_stack(
            [self._scaled(self._inputs, self.values), 100.0 * np.eye(kinds.max() + 1)[kinds]]
        )
        wanted = min(_ANCHORS + 2 * int(kinds.max()), _MOST_ANCHORS, 1 + len(kinds) // 8)
        self.anchors, self.anchor_of = _clusters(
            places, max(wanted, min(int(kinds.max()) + 1, _MOST_ANCHORS))
        )
        none = np.zeros(len(self.suspects))
        self.results = [self.response.solve(self.rows[row], none) for row in self.anchors]
        self.slopes = np.array(
            [
                self.response.slopes(self.rows[row], result, self.outputs)
                for row, result in zip(self.anchors, self.results, strict=True)
            ]
        )
        self.signatures = self.slopes[:, : self.count] / self.scales[:, None]
        for place, each in enumerate(self.suspects[: self.count]):
            self.signatures[:, place, place] = (
                each.step(np.nan_to_num(self.values[self.anchors, place])) / each.scale
            )

    def effect(self, amounts: Vector, slopes: Vector | None = None) -> Vector:
        """Return what each row's amounts do to its residuals, or by other `slopes`, to first order."""
        slopes = self.signatures if slopes is None else slopes
        found = np.zeros((len(amounts), slopes.shape[1]))
        for anchor, own in enumerate(slopes):
            found[self.anchor_of == anchor] = amounts[self.anchor_of == anchor] @ own.T
        return found

    def features(self, amounts: Vector) -> Vector:
        """Return the operating point of each row, with these amounts, for the model's mismatch to follow."""
        amounts, own = amounts + self._noise, slice(self.count, self.readings.shape[1])
        inputs = self._inputs - amounts[:, own] * self.steps[:, own]
        return self._scaled(inputs, self.values + self.effect(amounts, self.slopes))

    @cached_property
    def steps(self) -> Vector:
        """What one scale of each instrument is in each row."""
        values = np.nan_to_num(
            np.hstack([self.values[self.anchors[self.anchor_of], : self.count], self._inputs])
        )
        return np.column_stack(
            [each.step(own) + 0 * own for each, own in zip(self.suspects, values.T, strict=False)]
        )

    @cached_property
    def _noise(self) -> Vector:
        """That of the inputs which are otherwise steady; the mismatch would learn to cancel it."""
        found, own = np.zeros((len(self.rows), len(self.suspects))), slice(self.count, self.readings.shape[1])
        smooth = running_median(self._inputs, max(len(self.rows) // 20, 5))
        noise = np.nan_to_num((self._inputs - smooth) / self.steps[:, own])
        found[:, own] = noise * (robust_deviation(noise) < _MERE_NOISE)
        return found

    def _scaled(self, inputs: Vector, values: Vector) -> Vector:
        point = np.hstack(
            [inputs, values[:, self.count : self.count + len(self.states)], np.zeros((len(values), 1))]
        )
        return np.asarray(np.nan_to_num((point - self._middle[0]) / self._middle[1]))

    @cached_property
    def _middle(self) -> Vector:
        """The mean and the span of each input and each part of the state."""
        train, own = self.log.binding.train, self.suspects[self.count : self.readings.shape[1]]
        columns = [
            (each.path, each.quantity, column) for each, column in zip(own, self._inputs.T, strict=True)
        ]
        for place, path in enumerate(self.states, self.count):
            columns.append(
                (path, quantity_of(path, train.units, train.ambient) or q.RATIO, self.values[:, place])
            )
        found = []
        for path, quantity, column in columns:
            known = column[np.isfinite(column)] if np.isfinite(column).any() else np.zeros(1)
            size = abs(known).mean()
            span = _SPANS.get(quantity) or _SHARES.get(quantity, _SHARE) * size
            if quantity in KINDS["flow"] and path.endswith(".mass_flow"):  # a valve's is often nothing
                span = _SHARE * self._flow
            elif quantity is q.RATIO and size > 1:
                span = _SHARE * size + 10 * (".gas." in path)
            found.append((known.mean(), span or 1.0))
        return np.array([*found, (0.0, 1.0)]).T


def _clusters(places: Vector, count: int) -> tuple[Vector, Vector]:
    """Return the row nearest to the middle of each cluster, and each row's cluster, by Lloyd's method."""

    def distances(centres: Sequence[Vector]) -> Vector:
        return np.array([((places - centre) ** 2).sum(axis=1) for centre in centres])

    centres = [np.median(places, axis=0)]
    while len(centres) < count and (apart := distances(centres).min(axis=0)).max() > 1e-3:
        centres.append(places[apart.argmax()])
    for _ in range(8):
        nearest = distances(centres).argmin(axis=0)
        centres = [places[nearest == own].mean(axis=0) for own in np.unique(nearest)]
    anchors = np.unique(distances(centres).argmin(axis=1))
    return anchors, distances(list(places[anchors])).argmin(axis=0)
