"""A table of conditions or a plant log, run in a thread that tells its progress and can be cancelled."""

import threading
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from polytrain.errors import CancelledError, PolytrainError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.progress import (
    Interrupt,
    Progress,
    counted,
    watched,
)
from polytrain.quantities.column_report import ColumnReport
from polytrain.quantities.table import Table
from polytrain.studies.measured.plant.binding import Binding
from polytrain.studies.measured.plant.inputs import PlantData
from polytrain.studies.measured.plant.study import evaluate_plant
from polytrain.studies.rating.sweep import Plan, Recorder, solved_rows

_ROWS_KEPT = 20_000  # two years by the hour; sums and extremes cover all rows


class Task(NamedTuple):
    """A table bound to a train: how it was read, and the work that is then to do."""

    column_report: ColumnReport
    notes: list[str]
    work: Callable[["Run"], object]
    remark: str = ""


class Run:
    def __init__(self, task: Task):
        self.size, self.done, self.cancelled = task.column_report.rows, 0, False
        self.name = task.column_report.name
        self.outcome: object = None
        self.error = ""
        self.thread = threading.Thread(target=self._work, args=(task,), daemon=True)
        self.thread.start()

    def _follow(self, progress: Progress) -> None:
        self.done = progress.done
        if self.cancelled:
            raise StopIteration

    def _work(self, task: Task) -> None:
        try:
            with suppress(CancelledError), watched(self._follow):
                self.outcome = task.work(self)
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
        with suppress(Interrupt):
            for row in counted(solved_rows(plan, None), plan.size):
                recorder.add(row)
        return recorder.sweep()

    timed = "They have times or durations, so energy and cost are summed."
    untimed = "With a column of times or of hours, energy and cost would be summed."
    return Task(plan.tables[0], plan.notes, work, timed if plan.seconds else untimed)


def log_task(
    train: Flowsheet, table: Table, columns: Mapping[str, str], described: Mapping[str, Any]
) -> Task:
    """`described` is what a file of plant data says; a column that is chosen here replaces its choice."""
    stated = PlantData.from_table({**described, "data": table}).columns
    chosen = set(columns.values())
    kept = {path: s.to_table() for path, s in stated.items() if chosen.isdisjoint(s.column or ())}
    plant = PlantData.from_table({**described, "data": table, "columns": kept | dict(columns)})
    binding = Binding(train, plant)

    remark = (
        f"The model is set by {', '.join(binding.inputs) or 'no column'}; the others are compared with it."
    )
    return Task(binding.binder.report(), binding.warnings, lambda _: evaluate_plant(train, plant), remark)
