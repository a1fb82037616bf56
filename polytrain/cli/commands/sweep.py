import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from polytrain.cli.common import (
    CaseArgument,
    JsonOption,
    SetOption,
    UnitsOption,
    load_case,
    naming,
    overrides_from,
)
from polytrain.cli.outputs import Outputs, ReportOption
from polytrain.cli.weather import (
    ColdestWaterOption,
    ElevationOption,
    WaterApproachOption,
    WeatherOption,
    file_options,
    pairs,
)
from polytrain.errors import InputError, SolveError
from polytrain.quantities.display import UnitSystem

if TYPE_CHECKING:
    from polytrain.quantities.table import Table
    from polytrain.studies.rating.sweep import Plan, Recorder
    from polytrain.studies.rating.weather import Weather

_ROWS_PRINTED, _ROWS_PRINTED_BESIDE_FILE = 1000, 24
_ROWS_REPORTED = 10_000
_INTERRUPTED = 130


def _repeatable(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, show_default=False)


def command(
    context: typer.Context,
    case: CaseArgument,
    vary: Annotated[
        list[str] | None,
        _repeatable(
            "--vary",
            "PATH=START:STOP:COUNT",
            'A range such as inlet.temperature="10 degC:40 degC:7", or a list A,B,C. Several make a '
            "grid, in which the last changes fastest.",
        ),
    ] = None,
    conditions: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="CSV or xlsx: a row for each point, headed like 'PATH [UNIT]'. The dots may be left out, "
            "as in inlet_temperature, if the case gives that input. A weather file is taken as --weather, "
            "unless --column names the inputs to set.",
        ),
    ] = None,
    weather: WeatherOption = None,
    elevation: ElevationOption = None,
    water_approach: WaterApproachOption = None,
    coldest_water: ColdestWaterOption = None,
    weather_units: Annotated[
        list[str] | None,
        _repeatable(
            "--weather-unit",
            "NAME",
            "Let only these feeds, or only these coolers, follow the weather. A feed that is not air "
            "follows in temperature.",
        ),
    ] = None,
    columns: Annotated[
        list[str] | None,
        _repeatable(
            "--column",
            "PATH=HEADING",
            "Set an input from a column with another heading. PATH may be a list A + B, or a pattern with *.",
        ),
    ] = None,
    table_options: Annotated[
        list[str] | None,
        _repeatable(
            "--table-option",
            "NAME=VALUE",
            "sheet, encoding, separator, decimal, header_line, date_order, station, columns, units.HEADING.",
        ),
    ] = None,
    outputs: Annotated[
        list[str] | None, _repeatable("--result", "PATH", "Keep only these results; * stands for any text.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write each row to this .csv or .xlsx as it finishes.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Keep the rows that --out already holds, and solve the rest.")
    ] = False,
    workers: Annotated[int, typer.Option(metavar="N", help="Solve in so many local processes.")] = 1,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help="Solve on this dask.distributed cluster. The sweep stops, with status 3, if the cluster "
            "has had no worker for 15 s.",
        ),
    ] = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
) -> None:
    """Solve a train over ranges of its inputs, a table of conditions or a weather file."""
    from polytrain.io.cases import leading_to_cases
    from polytrain.io.files import check_writable
    from polytrain.io.named_files import files_in
    from polytrain.show import rows as row_files
    from polytrain.show import terminal
    from polytrain.show.saved_rows import SavedRows
    from polytrain.show.views import view_of
    from polytrain.studies.rating.sweep import Plan, Recorder, solved_rows
    from polytrain.studies.rating.sweep.executors import pool_of
    from polytrain.studies.rating.sweep.progress import with_progress
    from polytrain.studies.rating.sweep.running import deferred_interrupt
    from polytrain.studies.rating.weather import Following

    if not vary and conditions is None and weather is None:
        raise InputError(f"{case}: give --vary PATH=START:STOP:COUNT, --conditions FILE or --weather FILE")
    if resume and out is None:
        raise InputError("--resume needs the --out FILE of the sweep to go on with")
    inputs = [case, conditions, weather]
    Outputs(context, inputs, units, tables=out)  # only checked: the rows are written as they come
    page = Outputs(context, inputs, units, report)
    train = load_case(case, settings)
    with leading_to_cases(conditions):
        table, series = _tables(conditions, weather, elevation, table_options)
    for target in filter(None, (out, report)):
        cells = (cell for column in (table.columns if table else ()) for cell in column.cells)
        naming_it = {cell for cell in cells if isinstance(cell, str) and target.name in cell}
        check_writable(target, files_in(naming_it, case, conditions))
    with leading_to_cases(conditions), naming(case):
        named = pairs("--column", columns)
        plan = Plan(
            train,
            pairs("--vary", vary),
            table,
            columns=named,
            outputs=outputs or None,
            weather=series,
            following=Following(water_approach, coldest_water, tuple(weather_units or ())),
            overridden=overrides_from(settings),
        )
    saved, done = None if out is None else SavedRows(out, plan, units), 0
    if saved is not None and resume:
        done = saved.resumable()
        print(f"{out} holds {done} of the {plan.size} points.", file=sys.stderr)
    elif saved is not None:
        saved.refuse_to_discard()
    # Of the weather, the sums are the answer, and must not scroll out of sight.
    printed = (
        _ROWS_PRINTED if out is None and not as_json and plan.weather is None else _ROWS_PRINTED_BESIDE_FILE
    )
    if out is None and not as_json and plan.size > printed:
        print(f"Only the first {printed} points will be shown; --out FILE keeps all.", file=sys.stderr)
    recorder = Recorder(plan, printed)
    reported = Recorder(plan, _ROWS_REPORTED)
    with ExitStack() as stack:
        pool = stack.enter_context(pool_of(workers, scheduler, plan.size - done))
        stopped = stack.enter_context(deferred_interrupt())
        takers: list[Callable[[Any], None]] = [recorder.add, *[reported.add] * (report is not None)]
        writers = []
        if out is not None and saved is not None:
            kept = islice(saved.rows(), done)
            writers.append(stack.enter_context(row_files.row_writer(out, saved.columns, units, kept=kept)))
            saved.mark(unfinished=True)
        if as_json:
            takers.append(stack.enter_context(_json_rows(plan, recorder)))
        for row in islice(saved.rows() if saved else (), done):
            for take in takers:
                take(row)
        rows = solved_rows(plan, pool, stopped, done)
        # JSON that scrolls past on the terminal would be torn by the bar.
        shown = rows if as_json and sys.stdout.isatty() else with_progress(rows, plan.size, done)
        for row in stack.enter_context(closing(shown)):
            for take in (*writers, *takers):
                take(row)
    sweep = recorder.sweep()
    if saved is not None:
        saved.mark(unfinished=sweep.finished < sweep.planned)
    page.write(reported.sweep())
    if not as_json:
        terminal.print_view(view_of(sweep), page.shown)
        if out is not None:
            print(
                f"\nWrote {sweep.finished} rows to {out}"
                + "; --resume goes on" * (sweep.finished < sweep.planned)
            )
        page.announce()
    if sweep.finished < sweep.planned:
        raise typer.Exit(_INTERRUPTED)
    if sweep.failed == sweep.planned:
        raise (InputError if plan.starts_with_bad_input() else SolveError)(sweep.warnings[0]).within(case)


def _tables(
    conditions: Path | None, weather: Path | None, elevation: str | None, texts: Sequence[str] | None
) -> "tuple[Table | None, Weather | None]":
    if elevation is not None and weather is None:
        raise InputError("--elevation needs --weather FILE")
    if conditions is None and weather is None:
        if texts:
            raise InputError("--table-option needs --conditions FILE or --weather FILE")
        return None, None
    from polytrain.io.sweeps import read_weather
    from polytrain.io.tables.reader import read_table

    options = file_options(texts)
    return (
        None if conditions is None else read_table(conditions, **options),
        None if weather is None else read_weather(weather, elevation=elevation, **options),
    )


@contextmanager
def _json_rows(plan: "Plan", recorder: "Recorder") -> Iterator[Callable[[Sequence[Any]], None]]:
    """Prints the document of `Sweep.to_dict` a row at a time, and closes it however the run ends."""
    from polytrain.flowsheet.flowsheet import RESULT_FORMAT
    from polytrain.show.column_reports import column_reports
    from polytrain.show.views import view_of
    from polytrain.studies.rating.sweep.record import plain_units

    names, divider = [field.name for field in plan.fields], "\n"

    def add(row: Sequence[Any]) -> None:
        nonlocal divider
        print(divider + json.dumps(dict(zip(names, row, strict=True)), allow_nan=False), end="", flush=True)
        divider = ",\n"

    print(
        f'{{"format": {RESULT_FORMAT}, "units": {json.dumps(plain_units(plan.fields))}, "rows": [',
        end="",
        flush=True,
    )
    try:
        yield add
    finally:
        sweep = recorder.sweep()
        tables = [column_report.to_dict() for column_report in column_reports(view_of(sweep))]
        ending = sweep.summary() | ({"tables": tables} if tables else {})
        print("\n], " + json.dumps(ending).removeprefix("{"))
