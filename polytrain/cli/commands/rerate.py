from pathlib import Path
from typing import Annotated

import typer

from polytrain.cli.commands.capacity import HeaderOption, MachineOption
from polytrain.cli.common import (
    CaseArgument,
    JsonOption,
    SetOption,
    UnitsOption,
    load_case,
    naming,
    overrides_from,
)
from polytrain.cli.outputs import Outputs, ReportOption, TablesOption
from polytrain.errors import InputError
from polytrain.quantities.display import UnitSystem


def command(
    context: typer.Context,
    case: CaseArgument,
    flow: Annotated[
        str | None,
        typer.Option(
            metavar="VALUE",
            help='The new delivered flow, with a unit or as a share of the present one, such as "110 %". '
            "Unchanged if left out.",
        ),
    ] = None,
    pressure: Annotated[
        str | None,
        typer.Option(
            metavar="VALUE",
            help="The new discharge pressure, with a unit or in per cent. Unchanged if left out.",
        ),
    ] = None,
    gas: Annotated[str | None, typer.Option(metavar="NAME|TABLE", help="The main feed's new gas.")] = None,
    prices: Annotated[
        list[str] | None,
        typer.Option(
            "--price",
            metavar="CHANGE=AMOUNT",
            help="What a change costs, such as larger_driver=400000; repeatable.",
        ),
    ] = None,
    electricity_price: Annotated[
        str | None, typer.Option(metavar="AMOUNT", help="The price of a kWh, if the case has no [prices].")
    ] = None,
    hours: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="Running hours in a year; 8000 if left out.")
    ] = None,
    years: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="Years over which costs are summed; 15 if left out.")
    ] = None,
    discount_rate: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help='The yearly rate for the present value; "8 %" if left out.'),
    ] = None,
    save: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write each option there as a case file, at the new duty."),
    ] = None,
    header: HeaderOption = None,
    machine: MachineOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
    out: TablesOption = None,
) -> None:
    """Find the least changes by which a machine meets a new flow, pressure or gas."""
    from polytrain.io.rerate import rerate, save_options

    pairs = [text.partition("=") for text in prices or ()]
    if not all(equals for _, equals, _ in pairs) or len({key for key, _, _ in pairs}) < len(pairs):
        raise InputError(
            "--price: expected CHANGE=AMOUNT, such as larger_driver=400000, once for each change"
        )
    outputs = Outputs(context, [case], units, report, out)
    outputs.show_progress("Trying the changes")
    train = load_case(case, settings)
    with naming(case):
        found = rerate(
            train,
            flow,
            pressure=pressure,
            gas=gas and overrides_from([f"gas={gas}"])["gas"],
            prices={key: amount for key, _, amount in pairs},
            electricity_price=electricity_price,
            hours=hours,
            years=years,
            discount_rate=discount_rate,
            header=header,
            machine=machine,
        )
    if save is not None:
        save_options(found, save)
    outputs.deliver(found, as_json, save)
