import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from polytrain.cli.common import CaseArgument, JsonOption, SetOption, UnitsOption, load_case, naming
from polytrain.cli.outputs import Outputs, ReportOption
from polytrain.cli.weather import pairs
from polytrain.errors import InputError
from polytrain.quantities.display import UnitSystem


def _repeatable(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, show_default=False)


def command(
    context: typer.Context,
    case: CaseArgument,
    inputs: Annotated[
        list[str] | None,
        _repeatable(
            "--input",
            "PATH=LOW:HIGH",
            'An input or target with its range, such as inlet.flow="70 %:105 %"; up to eight. A list or a '
            "pattern of paths is one input that sets them all.",
        ),
    ] = None,
    outputs: Annotated[
        list[str] | None,
        _repeatable(
            "--output",
            "PATH",
            "A result; repeatable, and * stands for any text. Else power, flow, discharge and settings.",
        ),
    ] = None,
    out: Annotated[
        list[Path] | None, _repeatable("--out", "FILE", "Write this .xlsx, .fmu, .py or .c file; repeatable.")
    ] = None,
    errors: Annotated[
        list[str] | None,
        _repeatable(
            "--error",
            "[PATH=]VALUE",
            'The worst error wanted in powers, flows and pressures; "0.1 %" if left out. With a path, that '
            'output\'s own, such as outlet.temperature="0.5 K".',
        ),
    ] = None,
    max_solves: Annotated[
        int | None, typer.Option(metavar="N", help="Solve at most so often; else 600 times for each input.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Write the files even if the wanted error is not met.")
    ] = False,
    workers: Annotated[int, typer.Option(metavar="N", help="Solve in so many local processes.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on this dask.distributed cluster.")
    ] = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
) -> None:
    """Write a train as explicit formulas with a stated error, for Excel, simulators and optimisers."""
    from polytrain.io.reduced import checked_targets, export, refusal, with_files

    if not inputs:
        raise InputError(f'{case}: give --input PATH=LOW:HIGH, such as inlet.temperature="0 degC:40 degC"')
    general = [text for text in errors or () if "=" not in text]
    if len(general) > 1:
        raise InputError("--error is given twice without a path; keep one")
    ranges, own = pairs("--input", inputs), pairs("--error", [text for text in errors or () if "=" in text])
    page = Outputs(context, [case], units, report)
    train = load_case(case, settings)
    targets = checked_targets(train, out)
    with naming(case):
        model = export(
            train,
            ranges,
            outputs,
            error=general[0] if general else "0.1 %",
            errors=own,
            max_solves=max_solves,
            workers=workers,
            scheduler=scheduler,
            progress=True,
        )
    if model.met or force:
        model = with_files(model, targets, force, page.shown)
    page.deliver(model, as_json)
    if not as_json and model.files:
        print(*[""] * (report is None), *(f"wrote {file}" for file in model.files), *model.remarks, sep="\n")
    if not (model.met or force):
        raise refusal(model, "--error, --max-solves and --force").within(case)
    if not targets:
        print("No model is written; --out FILE writes one.", file=sys.stderr)
