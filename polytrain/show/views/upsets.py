"""The upsets of a train as one table, with what each changes and why it does not pass."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

from polytrain import quantities as q
from polytrain.show.sheet import Amount, Column, Figure, Sheet
from polytrain.show.view import View, registered_view
from polytrain.show.views import run
from polytrain.studies.upsets.outcome import NORMAL, SEAL, TEMPERATURE, THRUST, Upset, Upsets

_KINDS = {
    TEMPERATURE: ("Hottest", q.TEMPERATURE),
    THRUST: ("Thrust", q.FORCE),
    SEAL: ("Seal Δp", q.PRESSURE_DIFFERENCE),
}
_FOOTNOTE = (
    "This table supports an oxygen-safety review and does not replace one. It knows nothing of ignition, "
    "materials, rubs or particles. The steady rows show where the train would end if nothing tripped it. "
    "The thrust has not been compared with a measurement."
)


@registered_view.register
def view(upsets: Upsets) -> View:
    verdicts = Counter(row.verdict for row in upsets.rows[1:])
    return View(
        "Upsets",
        upsets.flowsheet.title,
        [
            Figure(verdict.capitalize(), f"{count} of {verdicts.total()}")
            for verdict, count in verdicts.items()
        ],
        upsets.warnings,
        [_table(upsets), _remarks(upsets)],
        {"Case": upsets.flowsheet},
        lambda: [run.flow_diagram(upsets.normal)],
        partial(_checks, upsets),
        footnote=_FOOTNOTE,
        answer_is_table=True,
    )


def _table(upsets: Upsets) -> Sheet:
    """Name a value's place only where the train has several, but the hottest always."""
    columns = [Column("Upset"), Column("Verdict")]
    rows: list[list[Any]] = [[row.name, row.verdict] for row in upsets.rows]
    for kind, (heading, quantity) in _KINDS.items():
        worst = [row.worst(kind) for row in upsets.rows]
        if not any(worst):
            continue
        fields = {"value": Column(heading, quantity), "limit": Column("Limit", quantity)}
        places = {check.place for check in upsets.rows[0].checks if check.kind == kind}
        if kind == TEMPERATURE or (kind == THRUST and len(places) > 1):
            fields = {
                "value": fields["value"],
                "place": Column("At" if kind == TEMPERATURE else "On"),
            } | fields
        columns += fields.values()
        for cells, check in zip(rows, worst, strict=True):
            cells += [check and getattr(check, key) for key in fields]
    filed = [
        column._replace(heading=f"{_last_value(columns[:place])} limit")
        if column.heading == "Limit"
        else column
        for place, column in enumerate(columns)
    ]
    return Sheet("Upsets", columns, rows, filed=Sheet("Upsets", filed, rows))


def _last_value(columns: list[Column]) -> str:
    return next(column.heading for column in reversed(columns) if column.quantity)


def _remarks(upsets: Upsets) -> Sheet:
    def cells(row: Upset) -> list[Any]:
        return [row.name, row.change if row.applies else "nothing", row.reason or None]

    rows = [cells(row) for row in upsets.rows if row.key != NORMAL or not row.passes]
    return Sheet("Changes and findings", [Column("Upset"), Column("Change"), Column("Finding")], rows)


def _checks(upsets: Upsets) -> Iterator[Sheet]:
    rows = [
        [
            row.name,
            check.kind.replace("_", " "),
            check.place,
            *(Amount(value, _KINDS[check.kind][1]) for value in (check.value, check.limit)),
            _KINDS[check.kind][1],
            check.time,
            "yes" * check.is_exceeded,
        ]
        for row in upsets.rows
        for check in row.checks
    ]
    headings = ("Upset", "Check", "At", "Value", "Limit", "Unit")
    yield Sheet("All checks", [*map(Column, headings), Column("Time", q.DURATION), Column("Exceeded")], rows)
