"""Two trains as tables with a column for each."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.roles import Sink, Source
from polytrain.show.sheet import Amount, Column, Figure, Sheet, as_read
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.show.views import run
from polytrain.show.views.run import HEADLINE
from polytrain.studies.rating.compare import Comparison, Pair

_OF_A_UNIT = (
    *("outlet.pressure", "outlet.temperature", "power", "polytropic_efficiency", "surge_margin"),
    *("duty", "speed", "net_thrust"),
)
_DIFFERENCES = {q.TEMPERATURE: q.TEMPERATURE_DIFFERENCE, q.PRESSURE: q.PRESSURE_DIFFERENCE}


@registered_view.register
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
        footnote="For a value in per cent, B − A is in points.",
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
    totals = [_as_read(both.pair(path))._replace(path=label) for label, path in HEADLINE.items()]
    found = dict.fromkeys(control.path for train in trains for control in train.controls)
    yield _sheet("Totals", "Result", [*(pair for pair in totals if pair.a or pair.b), *map(both.pair, found)])
    if both.inputs:
        columns = [Column(heading) for heading in ("Input", "Unit", "A", "B")]
        yield Sheet("Inputs that differ", columns, [_row(_as_read(pair))[:4] for pair in both.inputs])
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
    columns = [Column(heading) for heading in (first, "Unit", "A", "B", "B − A")]
    read = list(map(_as_read, pairs))
    filed = [[*_row(pair), pair.change and 100 * pair.change] for pair in read]
    # A per cent of a per cent would be taken for points.
    rows = [[*_row(pair), None if pair.quantity is q.SHARE else pair.change] for pair in read]
    return Sheet(
        title,
        [*columns, Column("Change", q.SHARE)],
        rows,
        filed=Sheet(title, [*columns, Column("Change [%]")], filed),
    )


def _as_read(pair: Pair) -> Pair:
    return pair._replace(quantity=as_read(pair.path, pair.quantity))


def _row(pair: Pair) -> list[object]:
    kind = pair.quantity
    difference = Amount(pair.difference, _DIFFERENCES.get(kind, kind) if kind else None)
    return [pair.path, kind, Amount(pair.a, kind), Amount(pair.b, kind), difference]


def _exhibits(both: Comparison) -> Iterator[Exhibit]:
    for side, result in (("A", both.a), ("B", both.b)):
        yield run.flow_diagram(result)._replace(key=f"flowsheet.{side}", topic="Flowsheets", title=side)
