"""Sweeps from Python, with DataFrames in and out."""

from collections.abc import Iterable, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any

from polytrain.errors import InputError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.progress import Interrupt, counted
from polytrain.quantities.table import Table
from polytrain.studies.rating.sweep.axes import MAX_POINTS, too_many
from polytrain.studies.rating.sweep.executors import pool_of
from polytrain.studies.rating.sweep.plan import Plan
from polytrain.studies.rating.sweep.progress import with_progress
from polytrain.studies.rating.sweep.record import Recorder
from polytrain.studies.rating.sweep.running import solved_rows
from polytrain.studies.rating.weather import Following, Weather

if TYPE_CHECKING:
    import pandas as pd


def table_of(frame: "pd.DataFrame") -> Table:
    if len(frame) > MAX_POINTS:
        raise too_many(f"{len(frame):,}")
    return Table.from_rows(list(map(str, frame.columns)), frame.itertuples(index=False))


def sweep(
    train: Flowsheet,
    vary: Mapping[str, Iterable[Any] | str] | None = None,
    conditions: "pd.DataFrame | Table | None" = None,
    *,
    columns: Mapping[str, str] | None = None,
    outputs: Iterable[str] | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
    weather: Weather | None = None,
    following: Following | None = None,
) -> "pd.DataFrame":
    """Solve a sweep's points, and return a row for each; `polytrain.sweep` describes the arguments."""
    import pandas as pd

    table: Table | None
    if isinstance(conditions, pd.DataFrame):
        given, table = conditions, table_of(conditions)
    elif conditions is None or isinstance(conditions, Table):
        given, table = None, conditions
    else:
        raise InputError("conditions must be a DataFrame, or the table that polytrain.read_table(FILE) gives")
    plan = Plan(
        train,
        vary,
        table,
        columns=columns,
        outputs=outputs,
        plain_is_si=given is not None,
        weather=weather,
        following=following,
    )
    recorder = Recorder(plan)
    try:
        with pool_of(workers, scheduler, plan.size) as pool:
            rows = solved_rows(plan, pool)
            with closing(with_progress(rows, plan.size) if progress else rows) as shown:
                for row in counted(shown, plan.size):
                    recorder.add(row)
    except (KeyboardInterrupt, Interrupt, SolveError) as stop:
        stop.rows = recorder.sweep().to_frame()  # type: ignore[union-attr]
        stop.add_note(f"The {recorder.finished} finished rows are in this exception's `rows`.")
        raise
    frame = recorder.sweep().to_frame()
    frame.attrs["notes"] = list(map(str, plan.notes))
    if plan.weather is not None:
        frame["time"] = [plan.weather.times[index // plan.per_condition] for index in frame.index]
    elif given is not None:
        # The table holds numbers and text only; the index and the carried columns get their own types back.
        repeated = given.iloc[frame.index // plan.per_condition]
        frame.index = repeated.index
        for field, position in zip(plan.fields[1:], plan.source_columns, strict=False):
            frame[field.name] = repeated.iloc[:, position].array
    return frame
