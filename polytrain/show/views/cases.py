"""Operating cases in the layout of their data sheet, and the model against the stated figures."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from polytrain import quantities as q
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import BLUE, HALF, WIDE, Axis, Chart
from polytrain.show.sheet import Amount, Column, Figure, Sheet, as_read
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.studies.rating.cases import OperatingCases, Row
from polytrain.studies.rating.cases.outcome import COMPARED

_MET = 1e-4  # an input that the model misses by more, as at a control's limit, is shown as a difference
_MOST_IN_HALF = 5  # cases in a figure of half the page's width
_DRAWN = (q.POWER, q.SPEED, q.ANGLE)


@registered_view.register
def view(cases: OperatingCases) -> View:
    differences = _differences(cases)
    return View(
        "Operating cases",
        cases.flowsheet.title,
        [Figure("Cases", str(len(cases.names))), Figure("Solved", str(len(cases.results)))],
        cases.warnings,
        [_table(cases), *[differences] * bool(differences.rows)],
        {"Case": cases.flowsheet},
        partial(_exhibits, cases),
        answer_is_table=True,
        tables=cases.tables,
        assumptions=cases.assumptions,
    )


def _sheet(title: str, cases: OperatingCases, rows: list[list[Any]]) -> Sheet:
    filed = Sheet(title, list(map(Column, ("Case", "Unit", *cases.names))), rows)
    return filed._replace(rows=[list(map(_as_typed, row)) for row in rows], filed=filed)


def _as_typed(cell: Any) -> Any:
    """A short number, as an input is, keeps its digits and gains none."""
    is_short = type(cell) is float and abs(cell) < 1e9 and float(f"{cell:.6g}") == cell
    return Amount(f"{cell:.10g}", None) if is_short else cell


def _is_of_analysis(row: Row) -> bool:
    return ".gas." in row.meaning or row.meaning.endswith("analysis")


def _kind(row: Row) -> q.Quantity | None:
    return q.SHARE if row.quantity is q.RATIO and _is_of_analysis(row) else as_read(row.meaning, row.quantity)


def _cells(cases: OperatingCases, row: Row, stated: bool = False) -> list[Any]:
    """The unit and the values of a row: the model's, or the stated ones."""
    values, kind = row.stated if stated else row.model, _kind(row)
    if cases.in_own_units and row.scales:
        return [row.unit, *(row.in_own_unit(values.get(name), name) for name in cases.names)]
    return [kind, *(Amount(values.get(name), kind) for name in cases.names)]


def _table(cases: OperatingCases) -> Sheet:
    rows: list[list[Any]] = []
    blank, is_added = [None] * len(cases.names), False
    if cases.errors:
        rows.append(
            [
                "Status",
                "",
                *(Amount("not " * (name in cases.errors) + "solved", None) for name in cases.names),
            ]
        )
    for row in cases.rows:
        if row.line is None and not is_added:
            rows.append(["Further results", "", *blank])
            is_added = True
        if row.meaning:
            label = row.label if cases.in_own_units else row.name
            rows.append([label, *_cells(cases, row)])
        else:  # text is carried along, but no figure that is not the model's
            texts = [cell if isinstance(cell := row.stated.get(name), str) else None for name in cases.names]
            rows.append(
                [
                    row.label + " (not used)" * bool(row.stated),
                    row.unit,
                    *(Amount(text, None) for text in texts),
                ]
            )
    return _sheet("Operating cases", cases, rows)


def _compared(cases: OperatingCases, row: Row) -> list[str]:
    return [
        name
        for name in cases.names
        if (difference := row.difference(name)) is not None
        and not _is_of_analysis(row)
        and (row.use[name] == COMPARED or abs(difference) > _MET * abs(row.stated[name]))
    ]


def _differences(cases: OperatingCases) -> Sheet:
    rows: list[list[Any]] = []
    for row in cases.rows:
        if not (names := _compared(cases, row)):
            continue
        gaps = [row.difference(name) if name in names else None for name in cases.names]
        rows.append([f"{row.name}, stated", *_cells(cases, row, stated=True)])
        rows.append(["  model", *_cells(cases, row)])
        if row.quantity in (q.TEMPERATURE, q.ANGLE) and cases.in_own_units and row.scales:
            own = [_rounded(gap, 1 / row.scales[n][0]) for gap, n in zip(gaps, cases.names, strict=True)]
            rows.append(["  difference", _cells(cases, row)[0], *own])
        elif row.quantity in (q.TEMPERATURE, q.ANGLE):
            kind = q.ANGLE if row.quantity is q.ANGLE else q.TEMPERATURE_DIFFERENCE
            rows.append(["  difference", kind, *(Amount(gap, kind) for gap in gaps)])
        elif _kind(row) is q.SHARE:
            rows.append(["  difference", "points", *(_rounded(gap, 100) for gap in gaps)])
        else:
            scales = [100 / abs(row.stated.get(name) or float("inf")) for name in cases.names]
            shares = [
                _rounded(gap, scale) if scale else None for gap, scale in zip(gaps, scales, strict=True)
            ]
            rows.append(["  difference", "%", *shares])
    return _sheet("Against the stated figures", cases, rows)


def _rounded(gap: float | None, scale: float) -> float | None:
    return None if gap is None else round(scale * gap, 2) + 0.0


def _chart(cases: OperatingCases, row: Row, system: UnitSystem) -> Chart:
    width = WIDE if len(cases.names) > _MOST_IN_HALF else HALF
    chart = Chart(system, Axis("", kind="names"), Axis(row.name, row.quantity), width=width)
    chart.order(cases.names)
    chart.points(list(row.model), list(row.model.values()), "Model", BLUE, size=11)
    if row.stated:
        chart.points(list(row.stated), list(row.stated.values()), "Stated", symbol="diamond-open", size=13)
    return chart


def _exhibits(cases: OperatingCases) -> Iterator[Exhibit]:
    for number, row in enumerate(cases.rows, 1):
        is_found = not row.use or COMPARED in row.use.values()
        if row.quantity in _DRAWN and row.model and is_found:
            yield Exhibit(f"cases.{number}", "By case", row.name, partial(_chart, cases, row))
