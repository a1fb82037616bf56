"""A screened log in the order of time, and its model's solution at each row."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import cached_property
from typing import NamedTuple

import numpy as np

from polytrain.errors import InputError, SolveError
from polytrain.flowsheet.flowsheet import Result
from polytrain.numerics.differences import Vector
from polytrain.progress import counted
from polytrain.studies.measured.monitoring.findings import When
from polytrain.studies.measured.monitoring.noise import running_median
from polytrain.studies.measured.monitoring.response import Accounts, state_paths, values_at
from polytrain.studies.measured.plant.binding import Binding
from polytrain.studies.measured.plant.screening import BAD, OK, STOPPED, UNSOLVED, Mark, Screened
from polytrain.studies.rating.prepared import PreparedFlowsheet
from polytrain.studies.rating.sweep.progress import with_progress

MOST_ROWS = 10_000  # that are solved; of a longer log, so many evenly spread
HOUR = 3600.0
_LONGEST_STEP = 3  # usual steps of time that a row may stand for; the rest of a gap is not counted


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
        self.inputs = [path for path in binding.inputs if path not in binding.switches]
        self.paths = [*binding.compared, *self.inputs]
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

    def when(self, index: int) -> When:
        """Return a row's time, or else its line."""
        return (self.binding.times[index] if self.is_dated else None) or self.binding.line(index)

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
