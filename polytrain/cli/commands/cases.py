from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from polytrain.cli.common import CaseArgument, JsonOption, SetOption, UnitsOption, load_case
from polytrain.cli.outputs import Outputs, ReportOption, TablesOption
from polytrain.errors import InputError, SolveError, unknown_name
from polytrain.quantities.display import UnitSystem

_OPTIONS = ("sheet", "encoding", "separator", "decimal", "header_line")


def command(
    context: typer.Context,
    case: CaseArgument,
    table: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE", help="CSV or xlsx: labels, units and a column for each case.", show_default=False
        ),
    ],
    table_options: Annotated[
        list[str] | None,
        typer.Option("--table-option", metavar="NAME=VALUE", help=f"One of {', '.join(_OPTIONS)}."),
    ] = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
    out: TablesOption = None,
) -> None:
    """Solve the operating cases of a data sheet, each with its own gas.

    The table comes back in its own units, unless --units is given.
    """
    from polytrain.io.cases import operating_cases
    from polytrain.io.tables.reader import options_from_text

    options = {}
    for text in table_options or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (equals and value):
            raise InputError(f"--table-option {text}: expected a name, = and a value, such as sheet=Cases")
        if name not in _OPTIONS:
            raise unknown_name("table option", name, _OPTIONS)
        options[name] = value
    outputs = Outputs(context, [case, table], units, report, out)
    outputs.show_progress("Solving the cases")
    found = operating_cases(load_case(case, settings), table, **options_from_text(options))
    is_unset = getattr(context.get_parameter_source("units"), "name", "DEFAULT") == "DEFAULT"
    outputs.deliver(replace(found, in_own_units=is_unset), as_json)
    if not found.results:
        is_bad_input = all(isinstance(error, InputError) for error in found.errors.values())
        raise (InputError if is_bad_input else SolveError)(f"{table}: no case is solved")
