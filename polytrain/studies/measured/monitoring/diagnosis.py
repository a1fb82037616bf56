"""The steps and trends in a log's residuals, by turns of the linear and the full model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from polytrain.numerics import components
from polytrain.numerics.differences import Vector
from polytrain.numerics.estimator import Parameter, estimate
from polytrain.progress import note_pass
from polytrain.studies.measured.monitoring.events import (
    LEAST_ROWS,
    STEP,
    TREND,
    Account,
    Event,
    Events,
    Mode,
    Shape,
)
from polytrain.studies.measured.monitoring.noise import row_precision
from polytrain.studies.measured.monitoring.scatter import Scatter, block_starts
from polytrain.studies.measured.monitoring.suspects import COMPARED, INPUT

# All assumed.
_BESIDE = 0.25  # of a fault's size, the deviation of the unit's other ways to degrade
_MOVED = 0.08  # scales, and as a share, by which amounts must change to be solved anew
_WALK = 0.4  # of a typical fault, by which a smoothed trend may leave the fitted one over the log
_LATE = 6 / 7  # of the rows: the latest step that a sound verdict rules out


class Course(NamedTuple):
    """A suspect's amount in each block: smoothed, with its deviation, and as the events have it."""

    values: Vector
    deviations: Vector
    fitted: Vector


class Diagnosis:
    """Each round learns the scatter, searches for events, and corrects their effects by the full model.

    `accounts` are the explanations, the best first, and `fitted` is the best with its final sizes.
    """

    def __init__(self, events: Events):
        self.events, self.series = events, events.series
        self.bend = np.zeros_like(self.series.residuals)  # the full model's answer, less the linear one
        self.accounts = [Account([], np.zeros(0), np.zeros((0, 0)), 1.0)]
        self._bent_at, self._starts = events.amounts(self.best), block_starts(self.series)
        self._residuals: Vector
        self._arrange()
        learnt = self.scatter.learn(self._residuals, None, None, 5)
        offsets = self._offsets_of_inputs(learnt)
        self._variances = learnt
        self._search(False)
        for is_last in (False, True):
            self._place_steps()
            self._correct()
            self._arrange()
            known = [*self.best.events, *(() if is_last else offsets)]
            found = self._effects(known) * [event.scale for event in known]
            self._variances = self.scatter.learn(self._residuals, self._variances, found, 3)
            self._search(is_last)
        self._correct()
        self._residuals = self.scatter.residuals(self.bend)
        self.fitted = self._fit(self.best)
        self.amounts = events.amounts(self.fitted)

    @property
    def best(self) -> Account:
        return self.accounts[0]

    def _effects(self, events: Sequence[Event]) -> Vector:
        return self.events.effects(self.scatter, events)

    def _weights(self, account: Account) -> Vector:
        """The inverse covariance times what an account leaves of the residuals."""
        left = self._residuals.ravel() - self._effects(account.events) @ account.sizes
        return np.asarray(self._precision @ left)

    def _arrange(self) -> None:
        self.scatter = Scatter(self.series, self._starts, self.events.amounts(self.best), self.events.causes)
        self._residuals = self.scatter.residuals(self.bend)

    def _search(self, with_rivals: bool) -> None:
        note_pass()  # a chance to cancel
        self._covariance = self.scatter.covariance(self._variances)
        self._precision = components.inverse(self._covariance)
        self.accounts = self.events.search(
            self.scatter, self._precision, self._residuals, self.best, with_rivals
        )

    def _offsets_of_inputs(self, variances: dict[str, Vector]) -> list[Event]:
        """Return those that show if the mismatch is small.

        A large mismatch can take one in, as a plant that does not respond to that input. So the mismatch
        is learnt again with these beside it.
        """
        self._variances, before = self.scatter.with_least_mismatch(variances), self.accounts
        self._search(False)
        is_input = [each.kind == INPUT for each in self.series.suspects]
        events, self.accounts = self.best.events, before
        return [event for event in events if event.mode.amounts[is_input].any()]

    def _place_steps(self) -> None:
        """Move each step to the row at which it shows, and begin a block there."""
        series, best, rows = self.series, self.best, len(self.series.rows)
        if all(event.shape.kind != STEP for event in best.events) or len(self._starts) == rows:
            return
        noise = np.nan_to_num(series.residuals - self.expected(best))
        precision, reach = row_precision(series.residuals), 3 * rows // len(self._starts) // 2 + 1
        for place, (event, size) in enumerate(zip(best.events, best.sizes, strict=True)):
            last = min(event.shape.onset + reach, rows - LEAST_ROWS)
            near = np.arange(max(event.shape.onset - reach, self.events.first_step), last + 1)
            if event.shape.kind == STEP:
                effects = size * series.signatures[series.anchor_of[near]] @ event.mode.amounts
                effects *= np.isfinite(series.residuals[near])
                without = noise[near] + effects * (near >= event.shape.onset)[:, None]
                gains = ((effects @ precision) * (2 * without - effects)).sum(axis=1)
                onset = int(near[np.cumsum(gains[::-1])[::-1].argmax()])
                best.events[place] = event._replace(shape=Shape(STEP, onset))
                self._starts = np.union1d(self._starts, [onset])

    def _correct(self) -> None:
        """Solve a row of each block with the events in it, unless they are much as the last time."""
        series = self.series
        amounts = series.feasible(self.events.amounts(self.best))
        amounts *= [each.kind != COMPARED for each in series.suspects]
        linear = series.effect(amounts)
        for start, end in zip(self._starts, [*self._starts[1:], len(amounts)], strict=True):
            row = (start + end) // 2
            if abs(amounts[row] - self._bent_at[row]).max() > _MOVED * (1 + abs(amounts[row]).max()):
                full = series.response.attempt(series.rows[row], amounts[row], series.outputs[: series.count])
                bend = (full - series.values[row, : series.count]) / series.scales - linear[row]
                self.bend[start:end], self._bent_at[start:end] = np.nan_to_num(bend), amounts[row]

    def _fit(self, account: Account) -> Account:
        """Size the events, each with some of its units' other ways to degrade."""
        events, one = list(account.events), np.eye(len(self.series.suspects))
        for event, size in zip(account.events, account.sizes, strict=True):
            own = [k for cause in self.events.causes if event.mode.amounts[cause].any() for k in cause]
            beside = event._replace(scale=_BESIDE * abs(size) + 1e-6)
            events += [beside._replace(mode=event.mode._replace(amounts=one[k])) for k in own if len(own) > 1]
        if not events:
            return account
        lower = cholesky(self._covariance, lower=True)
        effects = solve_triangular(lower, self._effects(events), lower=True)
        readings = solve_triangular(lower, self._residuals.ravel(), lower=True)
        parameters = [Parameter(0.0, prior=event.scale) for event in events]
        found = estimate(effects.dot, readings, np.ones(len(readings)), parameters, slopes=lambda _: effects)
        return Account(events, np.array(found.values), found.covariance, account.weight)

    def expected(self, account: Account) -> Vector:
        """Return each row's residuals by an account and the mismatch, without the instruments' noise."""
        amounts = self.events.amounts(account) + self.scatter.systematic(
            self._variances, self._weights(account)
        )
        return np.asarray(self.series.effect(amounts) + self.bend)

    def side_effects(
        self, account: Account, own: Vector, rates: Vector, rows: Vector
    ) -> tuple[Vector, float]:
        """Return the mismatch at each row that an account's suspects bring with them, where `own` is true.

        With it comes the deviation of what they cost in `rows`, with that mismatch, by the suspects' `rates`.
        """
        scatter, amounts = self.scatter, self.events.amounts(account)
        pull = components.projected(scatter.signatures, self._weights(account))
        found, variance, link = np.zeros_like(amounts), 0.0, np.zeros(self._residuals.shape)
        for change, basis, variances in scatter.side_effects(self._variances, amounts, own):
            found += change @ (basis.T @ pull.T) * variances
            mean = change[rows].mean(axis=0)
            variance += mean @ mean * (variances @ rates**2)
            link += scatter.signatures @ (variances * rates) * (basis @ mean)[:, None]
        seen = self._precision @ link.ravel()
        by_size = (rates * own) @ self.events.ends(account) - seen @ self._effects(account.events)
        variance += by_size @ account.covariance @ by_size - seen @ link.ravel()
        return found, max(float(variance), 0.0) ** 0.5

    def _beside_others(self, cause: Sequence[int], columns: Vector) -> Vector:
        """The inverse covariance times some columns, with the sizes of the other causes' events left open."""
        others = [event for event in self.fitted.events if not event.mode.amounts[cause].any()]
        effects, seen = self._effects(others), self._precision @ columns
        weighted, priors = self._precision @ effects, np.diag([event.scale**-2.0 for event in others])
        return np.asarray(seen - weighted @ np.linalg.solve(effects.T @ weighted + priors, effects.T @ seen))

    def resolution(self, cause: Sequence[int], amounts: Vector) -> float:
        """Return the deviation of a change by these amounts, of the shape that is hardest to see."""
        rows, mode = len(self.series.rows), Mode(0, amounts, 0.0, 1.0, False)
        shapes = {Shape(TREND, 0), Shape(STEP, rows // 2), Shape(STEP, int(_LATE * rows))}
        found = {event.shape for event in self.fitted.events if event.shape.onset <= _LATE * rows}
        shapes |= {shape for shape in found if self.events.course(shape)[-1] > 0.5}
        effects = self._effects([Event(mode, shape) for shape in shapes])
        return float(max((effects * self._beside_others(cause, effects)).sum(axis=0).min(), 1e-12) ** -0.5)

    def course(self, cause: Sequence[int], place: int) -> Course:
        """Smooth what the readings tell of one suspect of a cause, as a random walk about its events."""
        scatter, fitted, blocks = self.scatter, self.fitted, len(self._starts)
        own = scatter.signatures[:, :, place]
        direction = (np.eye(blocks)[:, None, :] * own[:, :, None]).reshape(-1, blocks)
        seen, amounts = self._beside_others(cause, direction), scatter.mean(self.amounts[:, place])
        sizes = fitted.sizes * [event.mode.amounts[cause].any() for event in fitted.events]
        left = self._residuals.ravel() - self._effects(fitted.events) @ sizes + direction @ amounts
        typical = self.series.suspects[place].typical
        kernel = (_WALK * typical) ** 2 * np.minimum(scatter.age[:, None], scatter.age)
        for event in (event for event in fitted.events if event.mode.amounts[place]):
            shape = scatter.mean(self.events.course(event.shape))
            kernel = kernel + event.scale**2 * np.outer(shape, shape)
        weights = scatter.mean(self.events.reference.astype(float)) * scatter.sizes
        centring = np.eye(blocks) - weights / weights.sum()
        kernel = centring @ kernel @ centring.T
        covariance = np.linalg.solve(np.eye(blocks) + kernel @ direction.T @ seen, kernel)
        return Course(covariance @ (left @ seen), np.sqrt(np.maximum(np.diag(covariance), 0.0)), amounts)
