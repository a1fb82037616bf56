"""A table of conditions or a plant log, run in a thread that tells its progress and can be cancelled."""

import threading
import traceback
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from polytrain.app.watching import Abandoned, watched
from polytrain.errors import PolytrainError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.quantities.account import Account
from polytrain.quantities.table import Table
from polytrain.studies.measured.plant.binding import Binding
from polytrain.studies.measured.plant.inputs import PlantData
from polytrain.studies.measured.plant.study import evaluate_plant
from polytrain.studies.rating.sweep import Plan, Recorder, solved_rows

_ROWS_KEPT = 20_000  # two years by the hour; sums and extremes cover all rows


class Task(NamedTuple):
    """A table bound to a train: how it was read, and the work that is then to do."""

    account: Account
    notes: list[str]
    work: Callable[["Run"], object]


class Run:
    def __init__(self, task: Task):
        self.size, self.done, self.cancelled = task.account.rows, 0, False
        self.name = task.account.name
        self.outcome: object = None
        self.error = ""
        self.thread = threading.Thread(target=self._work, args=(task,), daemon=True)
        self.thread.start()

    def _work(self, task: Task) -> None:
        try:
            self.outcome = task.work(self)
        except Abandoned:
            pass
        except PolytrainError as error:
            self.error = error.notice
        except Exception as error:  # or the page would show a run that ended without a word
            traceback.print_exception(error)
            self.error = f"polytrain failed here ({type(error).__name__}: {error})"


def conditions_task(train: Flowsheet, table: Table, columns: Mapping[str, str]) -> Task:
    """Cancelled, it keeps the rows so far."""
    plan = Plan(train, conditions=table, columns=columns)

    def work(run: Run) -> object:
        recorder = Recorder(plan, _ROWS_KEPT)
        for row in solved_rows(plan, None, lambda: run.cancelled):
            recorder.add(row)
            run.done += 1
        return recorder.sweep()

    return Task(plan.tables[0], plan.notes, work)


def log_task(
    train: Flowsheet, table: Table, columns: Mapping[str, str], described: Mapping[str, Any]
) -> Task:
    """`described` is what a file of plant data says; a column that is chosen here replaces its choice."""
    stated = PlantData.from_table({**described, "data": table}).columns
    chosen = set(columns.values())
    kept = {path: s.to_table() for path, s in stated.items() if chosen.isdisjoint(s.column or ())}
    plant = PlantData.from_table({**described, "data": table, "columns": kept | dict(columns)})
    binding = Binding(train, plant)

    def work(run: Run) -> object:
        def goes_on() -> bool:
            """A row takes one solve, unless it is stopped or beyond choke."""
            run.done = min(run.done + 1, run.size - 1)
            return not run.cancelled

        outcome = replace(evaluate_plant(watched(train, goes_on), plant), flowsheet=train)
        run.done = run.size
        return outcome

    return Task(binding.account(), binding.warnings, work)
