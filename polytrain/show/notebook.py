"""Flowsheets and results as a notebook shows them, with no script."""

from polytrain.errors import PolytrainError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.quantities.display import UnitSystem
from polytrain.show.assumptions import assumed_sheets
from polytrain.show.drawing.flowsheet import draw_flowsheet
from polytrain.show.markup import element, table, warning_list
from polytrain.show.sheet import Amount, Column, Sheet
from polytrain.show.views import run


def _picture(subject: Flowsheet | Result) -> str:
    try:
        return f"<div>{draw_flowsheet(subject).svg}</div>"
    except PolytrainError as error:
        return element("p", f"The flowsheet is not drawn: {error}")


def as_html(subject: Flowsheet | Result) -> str:
    if isinstance(subject, Result):
        return _result_html(subject)
    return f"<div>{element('h4', subject.title or 'Flowsheet')}{_picture(subject)}</div>"


def _result_html(result: Result) -> str:
    """The answer and the flowsheet, with the tables folded away."""
    system, columns = UnitSystem.SI, [Column("Result"), Column("Value"), Column("Unit")]
    rows = [[label, Amount(value, quantity), quantity] for label, value, quantity in run.headline(result)]
    parts = [
        element("h4", result.flowsheet.title or "Result"),
        table(Sheet("", columns, rows), system),
        warning_list(result.warnings, system),
        _picture(result),
        *(
            f"<details>{element('summary', sheet.title)}{table(sheet._replace(title=''), system)}</details>"
            for sheet in (*run.sheets(result), *assumed_sheets(result.assumptions, system))
        ),
    ]
    return f"<div>{''.join(parts)}</div>"
