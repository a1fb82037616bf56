"""What moves the residuals of a sound plant: the model's mismatch, noise, and slow wander.

The rows are averaged in blocks of time. The size of each part is learnt from the log, from the first guesses
here and never below the floors, which is what keeps a season that the log has seen only once from
passing for a fault.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from polytrain.numerics import components
from polytrain.numerics.components import Component
from polytrain.numerics.differences import Vector
from polytrain.studies.measured.monitoring.noise import running_median
from polytrain.studies.measured.monitoring.series import Series
from polytrain.studies.measured.monitoring.suspects import COMPARED, HEALTH, INPUT, Suspect

_ROAMING = "roaming"
# Standard deviations in a suspect's scale, as the first guess and the floor; all assumed. The mismatch is
# `linear` and `curved` in the operating point. `drift` stands in for the faults until they are found.
_DEVIATIONS = {
    "linear": {HEALTH: (0.2, 0.15), COMPARED: (0.3, 0.15), INPUT: (0.1, 0.05), _ROAMING: (0.7, 0.3)},
    "curved": {HEALTH: (0.08, 0.03), COMPARED: (0.1, 0.03), INPUT: (0.02, 0.01), _ROAMING: (0.3, 0.05)},
    "white": {HEALTH: (0.03, 0.005), COMPARED: (0.3, 0.02), INPUT: (0.3, 0.02), _ROAMING: (0.5, 0.05)},
    "fast": {HEALTH: (0.02, 0.004), COMPARED: (0.06, 0.015), INPUT: (0.06, 0.015), _ROAMING: (0.5, 0.05)},
    "slow": {HEALTH: (0.02, 0.012), COMPARED: (0.07, 0.05), INPUT: (0.07, 0.05), _ROAMING: (0.7, 0.15)},
    "drift": {HEALTH: (0.3, 0.001), COMPARED: (0.7, 0.001), INPUT: (0.7, 0.001), _ROAMING: (1.0, 0.3)},
}
_STEADY = {HEALTH: 2.0, COMPARED: 30.0, INPUT: 0.5, _ROAMING: 1.0}
_FAST, _SLOW = 1 / 50, 1 / 10  # of the log: the times over which the wander forgets itself
_MOST_WANDER = 0.04  # of a unit's health; what comes and goes by more is fouling and cleaning
_SWING = 11  # blocks
_WAVES = 150
# The share by which the model may be wrong about a fault's effect: on another unit, on the setting of a
# control, and on other readings, which the balances tie to those.
_OF_A_UNIT, _OF_A_SETTING, _OF_A_READING = 0.08, 0.15, 0.03
_BLOCKS, _LEAST_BLOCKS, _MOST_CELLS = 56, 20, 1000
_LONG_GAP = 0.02  # of the log; a block ends there


class Part(NamedTuple):
    """A kernel over the blocks, with a variance for each suspect."""

    kernel: Vector
    variances: Vector


class Moved(NamedTuple):
    """Functions of the rows that have moved, their means over the blocks, and their weights' variances."""

    change: Vector
    basis: Vector
    variances: Vector


def _kind(suspect: Suspect) -> str:
    return _ROAMING if suspect.roams else suspect.kind


def block_starts(series: Series) -> Vector:
    """Return the first row of each block: evenly spread, and after each long stop or gap."""
    rows, most = len(series.rows), int(np.clip(_MOST_CELLS // series.count, _LEAST_BLOCKS, _BLOCKS))
    calendar = series.log.calendar[series.rows]
    gaps = np.diff(calendar, prepend=calendar[0])
    long = [
        row
        for row in np.argsort(-gaps)[:8]
        if gaps[row] > max(_LONG_GAP * np.ptp(calendar), 3 * np.median(gaps))
    ]
    return np.unique([*np.linspace(0, rows, min(most, rows), endpoint=False).astype(int), *long])


class Scatter:
    """The blocks that begin at some rows, and the covariance of their mean residuals."""

    def __init__(self, series: Series, starts: Vector, amounts: Vector, causes: Sequence[list[int]]):
        """`amounts` are those of the suspects at each row, and `causes` has the places of each cause's."""
        self.series, self.starts = series, starts
        self.sizes = np.diff(starts, append=len(series.rows))
        self.block_of = np.repeat(np.arange(len(starts)), self.sizes)
        known = np.isfinite(series.residuals)
        self.counts = np.add.reduceat(known.astype(float), starts)
        shares = self.mean(np.eye(len(series.anchors))[series.anchor_of])
        self.signatures = np.tensordot(shares, series.signatures, 1) * (self.counts > 0)[:, :, None]
        self.age = self.mean(series.age - series.age[0]) / (np.ptp(series.age) or 1.0)
        self.bases = _bases(series.features(amounts))
        self._block_bases = {name: self.mean(basis) for name, basis in self.bases.items()}
        self.components = dict(self._components())
        steady = np.array([_STEADY[_kind(each)] ** 2 for each in series.suspects])
        means = self.mean(amounts)
        faulty = [own for own in causes if means[:, own].any() and series.suspects[own[0]].kind != COMPARED]
        self._doubted = {own[0]: self._doubt(own, means[:, own]) for own in faulty}
        self.parts = [Part(np.ones((len(starts),) * 2), steady)]
        self.parts += [Part(np.outer(s, s) + 0.1 * np.diag(s**2), own) for s, own in self._doubted.values()]
        self._fixed = sum(
            (components.spread(self.signatures, *part) for part in (*self.parts, *self._frozen_inputs())),
            np.diag(self._lacking().ravel()),
        )

    def mean(self, values: Vector) -> Vector:
        """Return the mean over each block."""
        return np.asarray((np.add.reduceat(values, self.starts).T / self.sizes).T)

    def residuals(self, less: Vector) -> Vector:
        """Return the blocks' mean residuals, after this has been taken from each row's."""
        summed = np.add.reduceat(np.nan_to_num(self.series.residuals - less), self.starts)
        return np.asarray(summed / np.maximum(self.counts, 1))

    def _lacking(self) -> Vector:
        """The further variance of a mean that lacks some of its rows, or all."""
        more = 1 / np.maximum(self.counts, 1) - 1 / self.sizes[:, None]
        return np.where(self.counts > 0, 0.1 * more, 1.0)

    def _components(self) -> Iterator[tuple[str, Component]]:
        apart, suspects = abs(self.age[:, None] - self.age), self.series.suspects
        kernels = {name: basis @ basis.T for name, basis in self._block_bases.items()}
        kernels |= {
            "white": np.diag(1 / self.sizes),
            "fast": np.exp(-apart / _FAST),
            "slow": np.exp(-apart / _SLOW),
        }
        kernels["drift"] = np.minimum(self.age[:, None], self.age)
        bands = np.array([1.0 if each.roams else each.band for each in suspects])
        rounding, is_health = np.zeros(len(suspects)), np.array([each.kind == HEALTH for each in suspects])
        for place, column in enumerate(list(self.series.readings.T)):
            steps = np.diff(np.unique(column[np.isfinite(column)]))
            rounding[place] = (
                np.median(steps) / suspects[place].scale if 0 < len(steps) < len(column) / 4 else 0.0
            )
        for name, kernel in kernels.items():
            guess, least = np.array([_DEVIATIONS[name][_kind(each)] for each in suspects]).T
            if name not in self.bases:
                guess, least = guess * bands, least * bands
            if name in ("fast", "slow"):  # a slow reading keeps its error of rounding for long
                least = np.maximum(least, np.minimum(rounding, 2.0) / 8)
            most = np.where(is_health & (name in ("fast", "slow")), _MOST_WANDER, np.inf)
            yield name, Component(kernel, np.maximum(guess, least) ** 2, least**2, most**2)

    def _doubt(self, own: list[int], amounts: Vector) -> tuple[Vector, Vector]:
        """No model has a fault's effects just right, so small changes that keep time with one prove nothing.

        Return its course over the blocks, and the variance of each suspect's share in it.
        """
        series, peak = self.series, amounts[(amounts**2).sum(axis=1).argmax()]
        signatures = series.signatures[series.anchor_of[-1]]
        effect, sizes = signatures[:, own] @ peak, np.maximum(np.linalg.norm(signatures, axis=0), 1e-9)
        deviations = _OF_A_UNIT * np.minimum(np.linalg.norm(effect) / sizes, abs(peak).max())
        deviations *= [each.kind == HEALTH and place not in own for place, each in enumerate(series.suspects)]
        is_setting = [path in series.states for path in series.outputs[: series.count]]
        deviations[: series.count] = np.where(is_setting, _OF_A_SETTING, _OF_A_READING) * abs(effect)
        return amounts @ peak / (peak @ peak), deviations**2

    def _frozen_inputs(self) -> Iterator[Part]:
        """While an input's reading is frozen, the input is as uncertain as it is over the whole log."""
        series = self.series
        for place in range(series.count, len(series.log.paths)):
            if (share := self.mean(series.frozen[:, place].astype(float))).any():
                variances = np.zeros(len(series.suspects))
                variances[place] = (
                    4 * np.nanvar(series.readings[:, place]) / series.suspects[place].scale ** 2 + 1
                )
                kernel = np.eye(len(share)) + np.exp(-abs(self.age[:, None] - self.age) / _SLOW)
                yield Part(np.outer(share, share) * kernel, variances)

    def learn(
        self, residuals: Vector, variances: dict[str, Vector] | None, found: Vector | None, rounds: int
    ) -> dict[str, Vector]:
        """Return the variances that suit these residuals.

        `found` has a column for each fault's effect. Until they are sought, any suspect may drift, and the
        mismatch is sized by the short swings of the operating point alone; else it would take in the offset
        of an input, which looks like a lasting change of that point.
        """
        own = dict(self.components)
        if found is None:
            for name, basis in self._block_bases.items():
                swings = basis - running_median(basis, _SWING)
                own[name] = own[name]._replace(kernel=swings @ swings.T)
        else:
            roams = np.array([each.roams for each in self.series.suspects])
            drift = own["drift"]
            own["drift"] = drift._replace(guess=drift.guess * roams, least=drift.least * roams)
        start = [(variances[name] if variances else c.guess) * (c.guess > 0) for name, c in own.items()]
        known = self._fixed if found is None else self._fixed + found @ found.T
        learnt = components.learnt(residuals, self.signatures, known, list(own.values()), start, rounds)
        learnt[-1] *= np.array([each.roams for each in self.series.suspects])
        return dict(zip(own, learnt, strict=True))

    def with_least_mismatch(self, variances: dict[str, Vector]) -> dict[str, Vector]:
        """Return the variances, with those of the mismatch no greater than their first guesses."""
        return variances | {n: np.minimum(variances[n], self.components[n].guess) for n in self.bases}

    def covariance(self, variances: dict[str, Vector]) -> Vector:
        parts = (
            components.spread(self.signatures, c.kernel, variances[n]) for n, c in self.components.items()
        )
        return np.asarray(sum(parts, self._fixed))

    def systematic(self, variances: dict[str, Vector], weights: Vector) -> Vector:
        """Return each suspect's likeliest amount at each row, less the instruments' noise and wander.

        `weights` is the inverse covariance times the residuals that the faults leave.
        """
        pull = components.projected(self.signatures, weights)
        lasting = np.array([not each.is_instrument or each.roams for each in self.series.suspects])
        parts = [
            Part(c.kernel, variances[n] * lasting) for n, c in self.components.items() if n not in self.bases
        ]
        by_block = sum(part.kernel @ pull.T * part.variances for part in (*self.parts, *parts))
        by_row = sum(
            basis @ (self._block_bases[n].T @ pull.T) * variances[n] for n, basis in self.bases.items()
        )
        return np.asarray(np.asarray(by_block)[self.block_of] + by_row)

    def side_effects(self, variances: dict[str, Vector], amounts: Vector, own: Vector) -> Iterator[Moved]:
        """List what the amounts of the suspects that are `own` do beyond the model's word.

        They move the operating point, and with it the mismatch.
        """
        before = _bases(self.series.features(amounts * ~own))
        for name, basis in _bases(self.series.features(amounts)).items():
            yield Moved(basis - before[name], self._block_bases[name], variances[name])
        for shape, shares in (doubt for place, doubt in self._doubted.items() if own[place]):
            yield Moved(shape[self.block_of, None], shape[:, None], shares)


def _bases(features: Vector) -> dict[str, Vector]:
    """The curved functions' products sum to a Matérn kernel of the features (Rahimi and Recht, 2007)."""
    random = np.random.default_rng(0)
    stretch = np.sqrt(random.chisquare(5, _WAVES) / 5)
    phases = features @ (random.standard_normal((features.shape[1], _WAVES)) / stretch)
    return {"linear": features, "curved": np.hstack([np.cos(phases), np.sin(phases)]) / np.sqrt(_WAVES)}
