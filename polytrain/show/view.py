"""What there is to show of a result or a study. Every renderer takes a view."""

from collections.abc import Callable, Iterable, Sequence
from functools import singledispatch
from typing import TYPE_CHECKING, NamedTuple

from polytrain.assumptions import Assumption
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.parameters import Parameters
from polytrain.quantities.column_report import ColumnReport
from polytrain.quantities.display import UnitSystem
from polytrain.show.sheet import Figure, Sheet

if TYPE_CHECKING:
    from polytrain.show.charts.chart import Chart
    from polytrain.show.drawing.canvas import Drawing


class Exhibit(NamedTuple):
    """A figure, drawn only when asked for. `key` is its name in Python, and `topic` the heading above it."""

    key: str
    topic: str
    title: str
    draw: Callable[[UnitSystem], "Chart | Drawing"]
    note: str = ""
    folded: bool = False  # a page then shows only its title, until that is clicked
    anchor: str = ""  # by which a drawing links to it
    facts: Callable[[], Sequence[Figure]] = tuple  # shown above it


class View(NamedTuple):
    kind: str
    title: str
    headline: Sequence[Figure]
    warnings: Sequence[str]
    sheets: Sequence[Sheet]
    inputs: dict[str, Flowsheet | Parameters]  # what it takes to repeat it, by a name for each
    exhibits: Callable[[], Iterable[Exhibit]] = tuple
    appendix: Callable[[], Iterable[Sheet]] = tuple  # tables that are too long for a page
    reason: str = ""  # why the answer is what it is
    footnote: str = ""
    answer_is_table: bool = False  # the first sheet then leads a page
    needs_its_file: bool = False  # `inputs` alone would not repeat it
    tables: Sequence[ColumnReport] = ()  # the study's own; `column_reports` adds the curves of `inputs`
    assumptions: Sequence[Assumption] = ()


@singledispatch
def registered_view(subject: object) -> View:
    """Return the view of a subject. Each module of `views` registers its own; `views.view_of` loads them."""
    raise InputError(
        f"there is nothing to show of a {type(subject).__name__}; pass a flowsheet, its result, or what a "
        "study returns"
    )
