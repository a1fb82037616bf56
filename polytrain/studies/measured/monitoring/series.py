"""A log as arrays in the order of time: its readings, the model's values, and what each suspect would do."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from polytrain import quantities as q
from polytrain.flowsheet.values.paths import quantity_of
from polytrain.numerics.differences import Vector
from polytrain.studies.measured.instruments import KINDS
from polytrain.studies.measured.monitoring import suspects
from polytrain.studies.measured.monitoring.log import Log, Solved
from polytrain.studies.measured.monitoring.noise import robust_deviation, row_precision, running_median
from polytrain.studies.measured.monitoring.response import Response, state_paths
from polytrain.studies.measured.monitoring.suspects import HEALTH, Suspect

# All assumed. A feature counts a change that moves a machine well along its curves as 1.
_SPANS = {q.TEMPERATURE: 15.0, q.ANGLE: 20.0, q.RATIO: 0.6}
_SHARES = {q.SPEED: 0.06, q.PRESSURE: 0.12}
_SHARE = 0.15
_ANCHORS, _MOST_ANCHORS = 4, 20
_MERE_NOISE = 0.6  # scales
_UNSEEN = 1e-4  # scales
_SHUT = 1e-6  # kg/s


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
        self.inputs = self.readings[:, self.count :].copy()
        for place, path in enumerate(log.inputs):
            for row in np.flatnonzero(np.isnan(self.inputs[:, place])):
                self.inputs[row, place] = binding.filled(solved.rows[row]).get(path, np.nan)
        self._regimes = np.array(solved.regimes)
        self._never_moving()
        self._linearise()
        if self.frozen[:, self.count :].any():
            self._thaw()
            self._linearise()

    def _compare(self) -> None:
        self.residuals = (self.readings[:, : self.count] - self.values[:, : self.count]) / self.scales
        self.residuals[self.frozen[:, : self.count]] = np.nan

    def _thaw(self) -> None:
        """Solve the rows with a frozen input again, at the value that the other readings point to."""
        stuck = self.frozen[:, self.count :]
        live = np.where(stuck.any(axis=1, keepdims=True), np.nan, self.residuals)
        left = np.nan_to_num(self.residuals - running_median(live, max(len(live) // 20, 5)))
        precision, none = row_precision(live), np.zeros(len(self.suspects))
        lowest, highest = np.fmin.reduce(self.inputs), np.fmax.reduce(self.inputs)
        for row in np.flatnonzero(stuck.any(axis=1)).tolist():
            own, index = np.flatnonzero(stuck[row]), int(self.rows[row])
            inputs = [self.suspects[self.count + place] for place in own.tolist()]
            steps = np.array([each.step(v) for each, v in zip(inputs, self.inputs[row, own], strict=True)])
            slopes = self.signatures[self.anchor_of[row]][:, self.count + own]
            slopes = slopes * np.isfinite(self.residuals[row])[:, None]
            prior = np.diag((steps / np.maximum(highest - lowest, 1e-30)[own]) ** 2)
            errors = np.linalg.solve(slopes.T @ precision @ slopes + prior, slopes.T @ precision @ left[row])
            values = np.clip(self.inputs[row, own] - errors * steps, lowest[own], highest[own])
            self.response.stand_ins[index] = dict(zip(inputs, values.tolist(), strict=True))
            if np.isfinite(solved := self.response.attempt(index, none, self.outputs)).any():
                self.values[row], self.inputs[row, own] = solved, values
            else:
                del self.response.stand_ins[index]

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

    def _linearise(self) -> None:
        self._compare()
        flows = [self.count + k for k, path in enumerate(self.states) if path.endswith(".mass_flow")]
        switches = np.column_stack([self._regimes, self.values[:, flows] > _SHUT])
        kinds = np.unique(switches, axis=0, return_inverse=True)[1].ravel()
        places = np.column_stack(
            [self._scaled(self.inputs, self.values), 100.0 * np.eye(kinds.max() + 1)[kinds]]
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

    def sees(self, places: Sequence[int]) -> bool:
        """Tell whether these suspects move any reading at all."""
        return bool(abs(self.signatures[:, :, places]).max() > _UNSEEN)

    def feasible(self, amounts: Vector) -> Vector:
        """Return the amounts without any gain of a unit on the case, for which it may have no inputs."""
        return np.where([each.kind == HEALTH for each in self.suspects], np.maximum(amounts, 0.0), amounts)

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
        inputs = self.inputs - amounts[:, own] * self.steps[:, own]
        machines = np.eye(self._regimes.max() + 1)[self._regimes]
        point = self._scaled(inputs, self.values + self.effect(amounts, self.slopes))
        return np.hstack([point, (machines - machines.mean(axis=0))[:, 1:]])

    @cached_property
    def steps(self) -> Vector:
        """What one scale of each instrument is in each row."""
        values = np.nan_to_num(
            np.hstack([self.values[self.anchors[self.anchor_of], : self.count], self.inputs])
        )
        return np.column_stack(
            [each.step(own) + 0 * own for each, own in zip(self.suspects, values.T, strict=False)]
        )

    @cached_property
    def _noise(self) -> Vector:
        """That of the inputs which are otherwise steady; the mismatch would learn to cancel it."""
        found, own = np.zeros((len(self.rows), len(self.suspects))), slice(self.count, self.readings.shape[1])
        smooth = running_median(self.inputs, max(len(self.rows) // 20, 5))
        noise = np.nan_to_num((self.inputs - smooth) / self.steps[:, own])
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
            (each.path, each.quantity, column) for each, column in zip(own, self.inputs.T, strict=True)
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
