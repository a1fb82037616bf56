from typing import Annotated

import typer

from polytrain.cli.common import (
    CaseArgument,
    JsonOption,
    SetOption,
    UnitsOption,
    naming,
    overrides_from,
)
from polytrain.cli.duties import CaseOption, CaseOutputs
from polytrain.cli.outputs import ReportOption
from polytrain.errors import InputError
from polytrain.quantities.display import UnitSystem


def command(
    context: typer.Context,
    case: CaseArgument,
    flow: Annotated[
        str | None, typer.Option(help="Mass, standard or actual flow; the parent's actual flow if left out.")
    ] = None,
    gas: Annotated[str | None, typer.Option(help="A name, or a table such as {N2 = 79, O2 = 21}.")] = None,
    pressure: Annotated[str | None, typer.Option(help="Suction pressure.")] = None,
    temperature: Annotated[str | None, typer.Option(help="Suction temperature.")] = None,
    out: CaseOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
) -> None:
    """Derive a similar machine from a proven one, for another flow, gas or suction state.

    --set on an input of the main feed describes the new machine too; any other --set changes the parent.
    """
    from polytrain.io.case import load
    from polytrain.studies.sizing.scaling import scale

    outputs = CaseOutputs(context, case, units, report, out)
    outputs.show_progress("Scaling")
    with naming(case):
        parent = load(case)
        feed = f"{parent.layout.main_line[0]}."
        options = {"flow": flow, "gas": gas, "pressure": pressure, "temperature": temperature}
        stated = [f"{feed}{key}={value}" for key, value in options.items() if value is not None]
        overrides = overrides_from([*(settings or ()), *stated])
        suction = {
            path.removeprefix(feed): overrides.pop(path) for path in list(overrides) if path.startswith(feed)
        }
        if not suction:
            raise InputError(
                "say what the new machine is for, with --flow, --gas, --pressure or --temperature"
            )
        scaling = scale(parent.changed(overrides, from_file=True), **suction)
    outputs.write_case(scaling.flowsheet)
    outputs.deliver(scaling, as_json)
