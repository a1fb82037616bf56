"""The variables of an FMI unit."""

from collections.abc import Sequence

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.fmu.model import NO_VALUE
from polytrain.io.fmu.variables import Variable
from polytrain.show.sheet import Column, Sheet
from polytrain.show.view import View

_FOOTNOTE = (
    "The outputs status and message tell of a point without a solution; its results then read "
    f"{NO_VALUE:g}, the parameter no_value. The unit holds the whole case, "
    "but needs Python with polytrain where it runs."
)


def unit_view(train: Flowsheet, variables: Sequence[Variable]) -> View:
    inputs = [
        [v.name, str(v.start).lower() if v.quantity is None else f"{v.start:.7g}", v.unit, v.description]
        for v in variables
        if v.is_input
    ]
    outputs = [[v.name, v.unit] for v in variables if not v.is_input]
    sheets = [
        Sheet("Inputs", [*map(Column, ("Name", "Start", "Unit", "Meaning"))], inputs),
        Sheet("Outputs", [Column("Name"), Column("Unit")], outputs),
    ]
    return View("FMI unit", train.title, [], [], sheets, {"Case": train}, footnote=_FOOTNOTE)
