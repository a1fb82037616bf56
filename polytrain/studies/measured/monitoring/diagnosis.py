"""The steps and trends of the suspects that explain a log's residuals, with the rival explanations."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from polytrain.numerics import components
from polytrain.numerics.differences import Vector
from polytrain.numerics.estimator import Parameter, estimate
from polytrain.numerics.evidence import Candidates, explanations
from polytrain.progress import note_pass
from polytrain.studies.measured.monitoring.scatter import Scatter, block_starts
from polytrain.studies.measured.monitoring.series import Series
from polytrain.studies.measured.monitoring.spikes import row_precision
from polytrain.studies.measured.monitoring.suspects import COMPARED, HEALTH, Suspect

STEP, TREND = "step", "trend"
OFFSET = 2.5  # a typical offset of an instrument, in its scale; assumed

# The priors; all assumed.
_OF_A_UNIT, _OF_AN_INSTRUMENT, _OF_A_FURTHER = 0.1, 0.04, 0.2  # odds on a change in the log
_WORSE = {STEP: 0.93, TREND: 0.99}  # the chance that a unit's first change is for the worse
_SIZES = ((1.0, 0.9), (4.0, 0.1))  # of a change in typical ones, with their chances
_MIXES = ((1.0, 1.0), (0.5, 1.0), (1.0, 0.5))  # of two ways to degrade that go together
_FROM_THE_START = 0.25  # share of the trends that are under way when the log begins
_IN_THE_REFERENCE = 0.1  # how much less likely a change is within a period that the user has named
_BESIDE = 0.25  # of a fault's size, the deviation of the unit's other ways to degrade
_LEAST_ROWS = 3  # after a step


class Mode(NamedTuple):
    """A way in which one cause, a unit or an instrument, changes: an amount of each suspect."""

    cause: int
    amounts: Vector


class Event(NamedTuple):
    """A step at a row, or a trend from it to the end."""

    mode: Mode
    shape: str
    onset: int
    scale: float  # the prior deviation of its size


class Account(NamedTuple):
    """One explanation: events with their sizes, and its probability."""

    events: list[Event]
    sizes: Vector
    covariance: Vector
    weight: float


def _modes(suspects: Sequence[Suspect], causes: Sequence[list[int]]) -> Iterator[Mode]:
    one = np.eye(len(suspects))
    for cause, own in enumerate(causes):
        yield from (Mode(cause, one[place]) for place in own)
        healths = {health.name: (place, health) for place in own if (health := suspects[place].health)}
        for place, health in healths.values():
            if health.goes_with in healths:
                other = healths[health.goes_with][0]
                yield from (Mode(cause, mine * one[place] + its * one[other]) for mine, its in _MIXES)


class Diagnosis:
    """Finds the events in rounds: each learns the scatter, searches, and corrects by the full model.

    `reference` tells the rows from whose mean all change is counted.
    """

    def __init__(self, series: Series, reference: Vector, is_named: bool):
        self.series, self.reference, self._is_named = series, reference, is_named
        places: dict[tuple[bool, str], list[int]] = {}
        for place, each in enumerate(series.suspects):
            places.setdefault((each.kind == HEALTH, each.path), []).append(place)
        self.causes = list(places.values())  # the places of each one's suspects
        self._modes = list(_modes(series.suspects, self.causes))
        self.bend = np.zeros_like(series.residuals)  # the full model's answer to the events, less the linear
        self.accounts = [Account([], np.zeros(0), np.zeros((0, 0)), 1.0)]
        self._bent_at = self.amounts(self.best)
        self._starts = block_starts(series)
        self._residuals: Vector
        self._arrange()
        self.variances = self.scatter.learn(self._residuals, None, None, 5)
        self._search(False)
        for is_last in (False, True):
            self._place_steps()
            self._correct()
            self._arrange()
            found = self._effects(self.best.events) * [event.scale for event in self.best.events]
            self.variances = self.scatter.learn(self._residuals, self.variances, found, 3)
            self._search(is_last)
        if self._correct():
            self._residuals = self.scatter.residuals(self.bend)
        self.fitted = self._fit(self.best)
        self._left = self._residuals.ravel() - self._effects(self.fitted.events) @ self.fitted.sizes

    @property
    def best(self) -> Account:
        return self.accounts[0]

    def course(self, shape: str, onset: int) -> Vector:
        """Return an event of size 1 at each row, less its mean over the reference period."""
        age = self.series.age
        rising = np.maximum(age - age[onset], 0.0) / (age[-1] - age[onset] or 1.0)
        course = rising if shape == TREND else (np.arange(len(age)) >= onset).astype(float)
        return np.asarray(course - course[self.reference].mean())

    def amounts(self, account: Account, cause: int | None = None) -> Vector:
        """Return the amount of each suspect at each row, by the events of one cause or of all."""
        found = np.zeros((len(self.series.rows), len(self.series.suspects)))
        for event, size in zip(account.events, account.sizes, strict=True):
            if cause in (None, event.mode.cause):
                found += size * np.outer(self.course(event.shape, event.onset), event.mode.amounts)
        return found

    def at_end(self, account: Account) -> tuple[Vector, Vector]:
        """Return the suspects' amounts at the last row, and their covariance."""
        ends = [self.course(event.shape, event.onset)[-1] * event.mode.amounts for event in account.events]
        matrix = np.array(ends).reshape(len(ends), len(self.series.suspects)).T
        return matrix @ account.sizes, matrix @ account.covariance @ matrix.T

    def _arrange(self) -> None:
        causes = sorted({event.mode.cause for event in self.best.events})
        faults = {cause: self.amounts(self.best, cause) for cause in causes}
        self.scatter = Scatter(self.series, self._starts, self.amounts(self.best), faults)
        self._residuals = self.scatter.residuals(self.bend)

    def _effects(self, events: Sequence[Event]) -> Vector:
        """A column for each event of size 1, over the blocks' residuals."""
        scatter = self.scatter
        columns = [
            scatter.signatures
            @ event.mode.amounts
            * scatter.mean(self.course(event.shape, event.onset))[:, None]
            for event in events
        ]
        return np.array(columns).reshape(len(events), self._residuals.size).T

    def _shapes(self) -> tuple[list[tuple[str, int]], Vector]:
        """Every step and trend that begins with a block, and the log of its chance."""
        rows, starts = len(self.series.rows), self._starts.tolist()
        first = _LEAST_ROWS if self._is_named else int(self.reference.sum())
        shapes = [(STEP, row) for row in starts if first <= row <= rows - _LEAST_ROWS]
        shapes += [(TREND, row) for row in starts[:-3:2]]
        chances = np.array([1.0 if shape == STEP else 2.0 * (1 - _FROM_THE_START) for shape, _ in shapes])
        chances[shapes.index((TREND, 0))] += _FROM_THE_START * len(starts)
        if self._is_named:
            chances *= [
                _IN_THE_REFERENCE if self.reference[row + 1 : row + 2].any() else 1.0 for _, row in shapes
            ]
        return shapes, np.log(chances / chances.sum())

    def _search(self, with_rivals: bool) -> None:
        note_pass()  # a chance to cancel
        scatter, modes, (shapes, chances) = self.scatter, self._modes, self._shapes()
        self._covariance = scatter.covariance(self.variances)
        precision = self.precision = components.inverse(self._covariance)
        signatures = scatter.signatures @ np.array([mode.amounts for mode in modes]).T
        courses = np.array([scatter.mean(self.course(*shape)) for shape in shapes]).T
        grid = len(modes), len(_SIZES), len(shapes)

        def spread(values: Vector) -> Vector:
            return np.broadcast_to(values, grid).ravel()

        def against_all(residuals: Vector) -> Vector:
            return spread(
                (components.projected(signatures, precision @ residuals.ravel()) @ courses)[:, None]
            )

        def products(place: int) -> Vector:
            mode, _, shape = np.unravel_index(place, grid)
            return against_all(signatures[:, :, mode] * courses[:, shape, None])

        causes = np.array([mode.cause for mode in modes])[:, None, None]
        is_unit = np.array([self.series.suspects[own[0]].kind == HEALTH for own in self.causes])[causes]
        sizes, shares = np.array(_SIZES).T[:, :, None]
        within = chances + np.log(shares) - np.log(np.bincount(causes.ravel())[causes])
        candidates = Candidates(
            spread(
                ((components.information(signatures, precision) @ courses) * courses).sum(axis=1)[:, None]
            ),
            against_all(self._residuals),
            products,
            spread(sizes * np.where(is_unit, 1.0, OFFSET)),
            spread(causes),
            spread(within + np.log(np.where(is_unit, _OF_A_UNIT, _OF_AN_INSTRUMENT))),
            spread(within + np.log(_OF_A_FURTHER)),
            spread(np.where(is_unit, [_WORSE[shape] for shape, _ in shapes], 0.5)),
            spread(np.array([row for _, row in shapes])),
        )

        def event(place: int) -> Event:
            mode, _, shape = np.unravel_index(place, grid)
            return Event(modes[mode], *shapes[shape], float(candidates.scale[place]))

        self.accounts = [
            Account(list(map(event, each.chosen)), each.sizes, each.covariance, each.weight)
            for each in explanations(candidates, with_rivals)
        ]

    def _place_steps(self) -> None:
        """Move each step to the row at which it shows, and begin a block there."""
        series, best, rows = self.series, self.best, len(self.series.rows)
        if all(event.shape != STEP for event in best.events) or len(self._starts) == rows:
            return
        left = self._residuals.ravel() - self._effects(best.events) @ best.sizes
        explained = self.amounts(best) + self.scatter.systematic(self.variances, self.precision @ left)
        noise = np.nan_to_num(series.residuals - self.bend - series.effect(explained))
        precision, reach = row_precision(series.residuals), 3 * rows // len(self._starts) // 2 + 1
        first = _LEAST_ROWS if self._is_named else int(self.reference.sum())
        for place, (event, size) in enumerate(zip(best.events, best.sizes, strict=True)):
            near = np.arange(
                max(event.onset - reach, first), min(event.onset + reach, rows - _LEAST_ROWS + 1)
            )
            if event.shape == STEP and len(near):
                effects = size * series.signatures[series.anchor_of[near]] @ event.mode.amounts
                effects *= np.isfinite(series.residuals[near])
                without = noise[near] + effects * (near >= event.onset)[:, None]
                gains = ((effects @ precision) * (2 * without - effects)).sum(axis=1)
                onset = int(near[np.cumsum(gains[::-1])[::-1].argmax()])
                best.events[place] = event._replace(onset=onset)
                self._starts = np.union1d(self._starts, [onset])

    def _correct(self) -> bool:
        """Solve a row of each block with the events in it, unless they are much as the last time."""
        series, amounts = self.series, self.amounts(self.best)
        acting = np.array([each.kind != COMPARED for each in series.suspects])
        # A unit that has become better than the case has it may have no inputs that say so.
        amounts = (
            np.where([each.kind == HEALTH for each in series.suspects], np.maximum(amounts, 0.0), amounts)
            * acting
        )
        linear, has_moved = series.effect(amounts), False
        for start, end in zip(self._starts, [*self._starts[1:], len(amounts)], strict=True):
            row = (start + end) // 2
            if abs(amounts[row] - self._bent_at[row]).max() > 0.08 + 0.08 * abs(amounts[row]).max():
                full = series.response.attempt(series.rows[row], amounts[row], series.outputs[: series.count])
                bend = (full - series.values[row, : series.count]) / series.scales - linear[row]
                self.bend[start:end], self._bent_at[start:end] = np.nan_to_num(bend), amounts[row]
                has_moved = True
        return has_moved

    def _fit(self, account: Account) -> Account:
        """Size the events, each with some of its unit's other ways to degrade."""
        events, one = list(account.events), np.eye(len(self.series.suspects))
        for event, size in zip(account.events, account.sizes, strict=True):
            if len(own := self.causes[event.mode.cause]) > 1:
                scale = _BESIDE * abs(size) + 1e-6
                events += [event._replace(mode=event.mode._replace(amounts=one[k]), scale=scale) for k in own]
        if not events:
            return account
        lower = cholesky(self._covariance, lower=True)
        effects = solve_triangular(lower, self._effects(events), lower=True)
        readings = solve_triangular(lower, self._residuals.ravel(), lower=True)
        parameters = [Parameter(0.0, prior=event.scale) for event in events]
        found = estimate(effects.dot, readings, np.ones(len(readings)), parameters, slopes=lambda _: effects)
        return Account(events, np.array(found.values), found.covariance, account.weight)

    def systematic(self) -> Vector:
        """Return each suspect's amount at each row that is neither an event nor an instrument's noise."""
        return self.scatter.systematic(self.variances, self.precision @ self._left)

    def side_effects(
        self, amounts: Vector, restored: Vector, rates: Vector, rows: Vector
    ) -> tuple[Vector, float]:
        """Return the mismatch at each row that the suspects which are `restored` bring with them.

        With it comes the deviation of its mean over `rows`, weighted by the suspects' `rates`.
        """
        scatter, causes = self.scatter, [k for k, own in enumerate(self.causes) if restored[own[0]]]
        pull = components.projected(scatter.signatures, self.precision @ self._left)
        found, prior, link = np.zeros_like(amounts), 0.0, np.zeros(self._residuals.shape)
        for change, basis, variances in scatter.side_effects(
            self.variances, amounts, amounts * ~restored, causes
        ):
            found += change @ (basis.T @ pull.T) * variances
            mean = change[rows].mean(axis=0)
            prior += mean @ mean * (variances @ rates**2)
            link += scatter.signatures @ (variances * rates) * (basis @ mean)[:, None]
        return found, float(np.sqrt(max(prior - float(link.ravel() @ self.precision @ link.ravel()), 0.0)))

    def evidence(self, place: int) -> tuple[Vector, Vector]:
        """Return what the blocks tell of one suspect's amounts, beside the other causes' events.

        That is v'Pv and v'Pr, with the cause's own other suspects as they were fitted.
        """
        fitted, own = self.fitted, self.scatter.signatures[:, :, place]
        mine = np.array([place in self.causes[event.mode.cause] for event in fitted.events], bool)
        effects, blocks = self._effects(fitted.events), len(own)
        direction = (np.eye(blocks)[:, None, :] * own[:, :, None]).reshape(-1, blocks)
        kept = effects[:, mine] @ fitted.sizes[mine] - direction @ self.scatter.mean(
            self.amounts(fitted)[:, place]
        )
        others, seen = effects[:, ~mine], self.precision @ direction
        priors = np.diag(
            [event.scale**-2.0 for event, is_mine in zip(fitted.events, mine, strict=True) if not is_mine]
        )
        weighted = self.precision @ others
        seen -= weighted @ np.linalg.solve(others.T @ weighted + priors, others.T @ seen)
        return direction.T @ seen, seen.T @ (self._residuals.ravel() - kept)
