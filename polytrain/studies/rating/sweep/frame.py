"""Sweeps from Python, with DataFrames in and out."""

from collections.abc import Iterable, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any

from polytrain.errors import InputError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.progress import Callback, Interrupt, cancellable, counted
from polytrain.quantities.table import Table
from polytrain.studies.rating.sweep.axes import MAX_POINTS, too_many
from polytrain.studies.rating.sweep.executors import pool_of
from polytrain.studies.rating.sweep.plan import Plan
from polytrain.studies.rating.sweep.progress import with_progress
from polytrain.studies.rating.sweep.record import Recorder
from polytrain.studies.rating.sweep.running import solved_rows

if TYPE_CHECKING:
    import pandas as pd


@cancellable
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
    callback: Callback | None = None,
) -> "pd.DataFrame":
    """A row for each point, with columns by dotted path, in SI; a failed point has its reason in `error`.

    `vary` gives inputs their values, as lists or as "START:STOP:COUNT". Each combination is solved at
    each row of `conditions`, whose columns are headed by paths or named for them in `columns`; other
    columns are carried along. `outputs` chooses the results. `workers` is a number of local processes,
    and `scheduler` the address of a dask.distributed cluster.
    """
    import pandas as pd

    table: Table | None
    if isinstance(conditions, pd.DataFrame):
        if len(conditions) > MAX_POINTS:
            raise too_many(f"{len(conditions):,}")
        given, table = (
            conditions,
            Table.from_rows(list(map(str, conditions.columns)), conditions.itertuples(index=False)),
        )
    elif conditions is None or isinstance(conditions, Table):
        given, table = None, conditions
    else:
        raise InputError("conditions must be a DataFrame, or the table that polytrain.read_table(FILE) gives")
    plan = Plan(train, vary, table, columns=columns, outputs=outputs, plain_is_si=given is not None)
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
    if given is not None and table is not None:
        # The table holds numbers and text only; the index and the carried columns get their own types back.
        repeated = given.iloc[frame.index // plan.per_condition]
        frame.index = repeated.index
        for field, column in zip(plan.fields[1:], plan.carried, strict=False):
            position = next(i for i, other in enumerate(table.columns) if other is column)
            frame[field.name] = repeated.iloc[:, position].array
    return frame
