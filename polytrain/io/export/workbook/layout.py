"""What the sheets for one point and for a year share."""

from typing import Any, NamedTuple

from polytrain.io.export.workbook.shown import Shown
from polytrain.studies.rating.reduced.formulas import Formulas

TITLE: dict[str, Any] = {"bold": True, "font_size": 14}
HINT: dict[str, Any] = {"font_color": "#595959"}
HEADING: dict[str, Any] = {"bold": True, "bottom": 1, "bg_color": "#E7ECF2"}
ENTRY: dict[str, Any] = {
    "font_color": "#0000C0",
    "bg_color": "#FFF8DC",
    "border": 1,
    "border_color": "#BFBFBF",
}
# LibreOffice would show 1 and 0 in an array.
TRUTH: dict[str, Any] = {"num_format": '"TRUE";"TRUE";"FALSE"', "align": "right"}
ALARM: dict[str, Any] = {"font_color": "#9C0006", "bg_color": "#FFC7CE"}


class Layout(NamedTuple):
    """A model with the units of its inputs and outputs. `causes` are the ranges to look a code up in."""

    model: Formulas
    inputs: list[Shown]
    outputs: list[Shown]
    causes: str

    def cause(self, code: str) -> str:
        """Return the formula of a code's cause. Unlike INDEX, LOOKUP takes a whole column of codes."""
        return f'IF({code}=0,"",LOOKUP({code},{self.causes}))'
