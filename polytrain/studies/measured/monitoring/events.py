"""The changes that a log is searched for, and how likely each is beforehand."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from polytrain.numerics import components
from polytrain.numerics.differences import Vector
from polytrain.numerics.evidence import Candidates, explanations
from polytrain.studies.measured.monitoring.scatter import Scatter
from polytrain.studies.measured.monitoring.series import Series
from polytrain.studies.measured.monitoring.suspects import HEALTH, Suspect

STEP, TREND, QUICKENING, LEVELLING = "step", "trend", "quickening", "levelling"
SAWTOOTH = "sawtooth"
LEAST_ROWS = 3  # before and after a step

# The priors; all assumed. Like units, such as all coolers, may also degrade together.
_TOGETHER = 0.3  # the odds on that, over those for one of them
_FURTHER = 0.2  # the odds on one more change of the same cause
_WORSE_STEP, _WORSE_TREND = 0.93, 0.99  # the chance that a unit's first change is for the worse
_SIZES = ((1.0, 0.9), (4.0, 0.1))  # of a change in typical ones, with their chances
_MIXES = ((1.0, 1.0, 2.0), (0.5, 1.0, 1.0), (1.0, 0.5, 0.5))  # of two ways that go together, and its weight
_SHAPES = {
    STEP: (0.45, 1),
    TREND: (0.35, 2),
    QUICKENING: (0.1, 4),
    LEVELLING: (0.1, 4),
}  # chance; blocks apart
_SAWTOOTH = 0.003  # the chance of one whose cleanings are at the steps back that have been found
_FROM_THE_START = 0.25  # share of the trends that are under way when the log begins
_IN_THE_REFERENCE = 0.1  # how much less likely a change is within a period that the user has named
_USUAL = 2.2  # typical changes, up to which one is of a usual size
_EVEN_ODDS = 0.2  # the least, beforehand, on a rival of a usual size that has no more causes


class Mode(NamedTuple):
    """A way in which one cause changes: an amount of each suspect."""

    cause: int
    amounts: Vector
    odds: float  # on such a change in a log
    typical: float  # the size of one
    is_of_units: bool


class Shape(NamedTuple):
    """A step at a row, or a trend from it to the end. A sawtooth begins anew at each of its `cleanings`."""

    kind: str
    onset: int
    cleanings: tuple[int, ...] = ()


class Event(NamedTuple):
    mode: Mode
    shape: Shape
    scale: float = 1.0  # the prior deviation of its size


class Account(NamedTuple):
    """One explanation: events with their sizes, and its weight among the others."""

    events: list[Event]
    sizes: Vector
    covariance: Vector
    weight: float


def causes_of(suspects: Sequence[Suspect]) -> list[list[int]]:
    """List the places of the suspects of each unit, instrument and unlogged input."""
    places: dict[tuple[bool, str], list[int]] = {}
    for place, each in enumerate(suspects):
        places.setdefault((each.kind == HEALTH, each.path), []).append(place)
    return list(places.values())


def ways(suspects: Sequence[Suspect], own: Sequence[int]) -> Iterator[tuple[Vector, float]]:
    """List the amounts of each way in which a cause changes, with its weight; a unit's first is its usual."""
    one = np.eye(len(suspects))
    yield from ((one[place], 3.0 if place == own[0] else 1.0) for place in own)
    healths = {health.name: (place, health) for place in own if (health := suspects[place].health)}
    for place, health in healths.values():
        if health.goes_with in healths:
            other = healths[health.goes_with][0]
            yield from ((mine * one[place] + its * one[other], weight) for mine, its, weight in _MIXES)


def _modes(series: Series, causes: Sequence[list[int]]) -> Iterator[Mode]:
    suspects, alike = series.suspects, dict[tuple[str, ...], list[list[int]]]()
    seen = [own for own in causes if series.sees(own)]
    for own in seen:
        if names := tuple(health.name for place in own if (health := suspects[place].health)):
            alike.setdefault(names, []).append(own)
    groups = [*([own] for own in seen), *(units for units in alike.values() if len(units) > 1)]
    for cause, group in enumerate(groups):
        first = suspects[group[0][0]]
        odds = first.odds * (_TOGETHER if len(group) > 1 else 1.0)
        each = [list(ways(suspects, own)) for own in group]
        for place, (_, weight) in enumerate(each[0]):
            amounts = np.sum([own[place][0] for own in each], axis=0)
            share = weight / sum(weight for _, weight in each[0])
            yield Mode(cause, amounts, odds * share, first.typical, first.kind == HEALTH)


class Events:
    """The events that a series may hold. `reference` tells the rows from whose mean change is counted."""

    def __init__(self, series: Series, reference: Vector, is_named: bool):
        self.series, self.reference, self._is_named = series, reference, is_named
        self.causes = causes_of(series.suspects)
        self._modes = list(_modes(series, self.causes))
        self.first_step = LEAST_ROWS if is_named else int(reference.sum())

    def course(self, shape: Shape) -> Vector:
        """Return an event of size 1 at each row, less its mean over the reference period."""
        age, rows, (kind, onset, cleanings) = self.series.age, np.arange(len(self.series.age)), shape
        starts = np.array([onset, *cleanings])
        course = np.maximum(age - age[starts[np.searchsorted(starts[1:], rows, "right")]], 0.0)
        course /= course.max() or 1.0
        if kind == STEP:
            course = (rows >= onset).astype(float)
        elif kind == QUICKENING:
            course = course * (1 + course) / 2
        elif kind == LEVELLING:
            course = np.expm1(-3 * course) / np.expm1(-3)
        return np.asarray(course - course[self.reference].mean())

    def amounts(self, account: Account) -> Vector:
        """Return the amount of each suspect at each row."""
        found = np.zeros((len(self.series.rows), len(self.series.suspects)))
        for event, size in zip(account.events, account.sizes, strict=True):
            found += size * np.outer(self.course(event.shape), event.mode.amounts)
        return found

    def ends(self, account: Account) -> Vector:
        """Return a column for each event, with the suspects' amounts at the last row for a size of 1."""
        ends = [self.course(event.shape)[-1] * event.mode.amounts for event in account.events]
        return np.array(ends).reshape(len(ends), len(self.series.suspects)).T

    def effects(self, scatter: Scatter, events: Sequence[Event]) -> Vector:
        """Return a column for each event of size 1, over the blocks' residuals."""
        columns = [
            (scatter.signatures @ mode.amounts) * scatter.mean(self.course(shape))[:, None]
            for mode, shape, _ in events
        ]
        return np.array(columns).reshape(len(events), scatter.counts.size).T

    def _shapes(self, starts: list[int], before: Account) -> tuple[list[Shape], Vector]:
        """Every step and trend that begins with a block, and the log of its chance."""
        shapes, chances, last = [], [], len(self.series.rows) - LEAST_ROWS
        for kind, (chance, apart) in _SHAPES.items():
            rows = [r for r in starts if self.first_step <= r <= last] if kind == STEP else starts[:-3:apart]
            shapes += [Shape(kind, row) for row in rows]
            early = 0.0 if kind == STEP else _FROM_THE_START
            chances += [chance * ((1 - early) / len(rows) + early * (row == 0)) for row in rows]
        inside = [self._is_named and self.reference[shape.onset + 1] for shape in shapes]
        teeth = list(_teeth(before))
        chances = [*(np.where(inside, _IN_THE_REFERENCE, 1.0) * chances), *[_SAWTOOTH] * len(teeth)]
        return shapes + teeth, np.log(chances)

    def search(
        self, scatter: Scatter, precision: Vector, residuals: Vector, before: Account, with_rivals: bool
    ) -> list[Account]:
        """Return the explanations of the blocks' residuals, the best first. `before` is the last best."""
        modes, (shapes, chances) = self._modes, self._shapes(scatter.starts.tolist(), before)
        signatures = scatter.signatures @ np.array([mode.amounts for mode in modes]).T
        courses = np.array([scatter.mean(self.course(shape)) for shape in shapes]).T
        grid = len(modes), len(_SIZES), len(shapes)

        def spread(values: Vector) -> Vector:
            return np.broadcast_to(values, grid).ravel()

        def against_all(readings: Vector) -> Vector:
            return spread((components.projected(signatures, precision @ readings.ravel()) @ courses)[:, None])

        def products(place: int) -> Vector:
            mode, _, shape = np.unravel_index(place, grid)
            return against_all(signatures[:, :, mode] * courses[:, shape, None])

        causes, _, odds, typical, is_of_units = (
            np.array(own)[:, None, None] for own in zip(*modes, strict=True)
        )
        sizes, shares = np.array(_SIZES).T[:, :, None]
        of_its_cause = np.bincount(causes.ravel(), odds.ravel())[causes]
        worse = [_WORSE_STEP if shape.kind == STEP else _WORSE_TREND for shape in shapes]
        told = components.information(signatures, precision)
        candidates = Candidates(
            square=spread(((told @ courses) * courses).sum(axis=1)[:, None]),
            projection=against_all(residuals),
            products=products,
            scale=spread(sizes * typical),
            cause=spread(causes),
            first=spread(chances + np.log(shares * odds)),
            further=spread(chances + np.log(shares * _FURTHER * np.sqrt(odds / of_its_cause))),
            positive=spread(np.where(is_of_units, worse, 0.5)),
            onset=spread(np.array([shape.onset for shape in shapes])),
        )

        def event(place: int) -> Event:
            mode, _, shape = np.unravel_index(place, grid)
            return Event(modes[mode], shapes[shape], float(candidates.scale[place]))

        found, accounts = explanations(candidates, with_rivals), list[Account]()
        fits = [each.sizes @ candidates.projection[list(each.chosen)] for each in found]
        for (chosen, fitted, covariance, weight), fit in zip(found, fits, strict=True):
            events = list(map(event, chosen))
            # Where the readings cannot tell two causes apart, the priors alone are not to decide.
            if accounts and _is_as_simple(events, fitted, accounts[0]):
                weight = max(weight, _EVEN_ODDS * found[0].weight * np.exp(min(fit - fits[0], 0.0) / 2))
            accounts.append(Account(events, fitted, covariance, weight))
        return sorted(accounts, key=lambda account: -account.weight)


def _teeth(account: Account) -> Iterator[Shape]:
    """A sawtooth for each unit that has stepped back, with all of those steps and with all but one."""
    cleanings: dict[int, set[int]] = {}
    for (mode, shape, _), size in zip(account.events, account.sizes, strict=True):
        if mode.is_of_units:
            back = [shape.onset] if shape.kind == STEP and size < 0 else shape.cleanings
            cleanings.setdefault(mode.cause, set()).update(back)
    choices = {tuple(sorted(own - {left})) for own in cleanings.values() for left in (None, *own)}
    return (Shape(SAWTOOTH, 0, own) for own in sorted(choices) if own)


def _is_as_simple(events: Sequence[Event], sizes: Vector, best: Account) -> bool:
    """Tell whether a rival has no more events than the best, and those of its own are usual ones."""
    causes = {event.mode.cause for event in best.events}
    own = [(event, size) for event, size in zip(events, sizes, strict=True) if event.mode.cause not in causes]
    are_usual = (0 < (size if e.mode.is_of_units else abs(size)) < _USUAL * e.mode.typical for e, size in own)
    return bool(own) and len(events) <= len(best.events) and all(are_usual)
