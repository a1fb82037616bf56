"""Two trains as tables with a column for each."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.roles import Sink, Source
from polytrain.show.sheet import Amount, Column, Figure, Sheet
from polytrain.show.view import Exhibit, View, view_of
from polytrain.show.views import run
from polytrain.show.views.run import HEADLINE
from polytrain.studies.rating.compare import Comparison, Pair

_OF_A_UNIT = (
    *("outlet.pressure", "outlet.temperature", "power", "polytropic_efficiency", "surge_margin"),
    *("duty", "speed", "net_thrust"),
)
_DIFFERENCES = {q.TEMPERATURE: q.TEMPERATURE_DIFFERENCE, q.PRESSURE: q.PRESSURE_DIFFERENCE}


@view_of.register
def view(both: Comparison) -> View:
    return View(
        "Comparison",
        "A against B",
        _headline(both),
        both.warnings,
        list(_sheets(both)),
        {"Case A": both.a.flowsheet, "Case B": both.b.flowsheet},
        partial(_exhibits, both),
        partial(_appendix, both),
        answer_is_table=True,
    )


def _headline(both: Comparison) -> list[Figure]:
    """Which case is which."""
    trains = {"A": both.a.flowsheet, "B": both.b.flowsheet}
    return [
        Figure(
            side,
            ": ".join(filter(None, [train.source.name if train.source else None, train.title])) or "untitled",
        )
        for side, train in trains.items()
    ]


def _sheets(both: Comparison) -> Iterator[Sheet]:
    """The totals, the inputs that differ, and the chief results of each unit."""
    trains = both.a.flowsheet, both.b.flowsheet
    totals = [both.pair(path)._replace(path=label) for label, path in HEADLINE.items()]
    found = dict.fromkeys(control.path for train in trains for control in train.controls)
    yield _sheet("Totals", "Result", [*(pair for pair in totals if pair.a or pair.b), *map(both.pair, found)])
    if both.inputs:
        yield _sheet("Inputs that differ", "Input", both.inputs)._replace(
            columns=[Column("Input"), Column("Unit"), Column("A"), Column("B")],
            rows=[_row(pair)[:4] for pair in both.inputs],
        )
    paths = dict.fromkeys(path for train in trains for path in _chief_paths(train))
    yield _sheet("Units", "Result", (pair for pair in map(both.pair, paths) if pair.a or pair.b))


def _chief_paths(train: Flowsheet) -> Iterator[str]:
    for name, unit in train.units.items():
        keys: Sequence[str] = _OF_A_UNIT
        if name in train.layout.passages:
            keys = ["outlet.mass_flow"]
        elif isinstance(unit, Source | Sink):
            keys = ["mass_flow", "pressure", "temperature"]
        yield from (f"{name}.{key}" for key in keys)


def _appendix(both: Comparison) -> Iterator[Sheet]:
    yield _sheet("All results", "Path", both.pairs())


def _sheet(title: str, first: str, pairs: Iterable[Pair]) -> Sheet:
    columns = [Column(heading) for heading in (first, "Unit", "A", "B", "B − A", "Change [%]")]
    return Sheet(title, columns, list(map(_row, pairs)))


def _row(pair: Pair) -> list[object]:
    kind, change = pair.quantity, pair.change
    difference = Amount(pair.difference, _DIFFERENCES.get(kind, kind) if kind else None)
    return [pair.path, kind, Amount(pair.a, kind), Amount(pair.b, kind), difference, change and 100 * change]


def _exhibits(both: Comparison) -> Iterator[Exhibit]:
    for side, result in (("A", both.a), ("B", both.b)):
        yield run.flow_diagram(result)._replace(key=f"flowsheet.{side}", topic="Flowsheets", title=side)
