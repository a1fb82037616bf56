"""A monitored plant: what to do, the verdicts, and the trends."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from polytrain import quantities as q
from polytrain.notices import Message
from polytrain.show.charts import monitor as charts
from polytrain.show.sheet import Amount, Column, Figure, Sheet, as_read
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.show.views import run
from polytrain.show.views.plant_data import counted
from polytrain.studies.measured.monitoring.findings import (
    DEGRADED,
    FROZEN,
    OFFSET,
    SOUND,
    UNCLEAR,
    Cleaning,
    Monitoring,
    UnitFinding,
    worded,
)

_DAY = 86400.0
_FOOTNOTE = (
    "All is change since the reference period, and ± is at 95 %. A fault or an offset that was there from "
    "the start cannot be seen, unless a balance shows it. An unclear unit's figures hold if it is the cause."
)


@registered_view.register
def view(found: Monitoring) -> View:
    return View(
        "Monitoring",
        found.title,
        list(_headline(found)),
        found.warnings,
        [_actions(found), *_verdicts(found)],
        {"Case": found.flowsheet},
        partial(_exhibits, found),
        partial(_appendix, found),
        footnote=_FOOTNOTE,
        answer_is_table=True,
        needs_its_file=True,
        tables=found.tables,
        assumptions=found.assumptions,
    )


def _headline(found: Monitoring) -> Iterator[Figure]:
    units = {path: each.verdict for path, each in found.equipment.items()}
    instruments = {each.heading: each.verdict for each in found.instruments.values()}

    def named(verdicts: dict[str, str], *wanted: str) -> str:
        return ", ".join(name for name, verdict in verdicts.items() if verdict in wanted)

    nothing = "none found" if found.period else "too few readings to tell"
    yield Figure("Degraded", named(units, DEGRADED) or nothing)
    if found.period and (unclear := named(units, UNCLEAR)):
        yield Figure("Unclear", unclear)
    yield Figure("Faulty instruments", named(instruments, OFFSET, FROZEN) or nothing)
    if found.excess_power:
        yield Figure("Excess power", found.excess_power, q.POWER)
    if found.cost_per_hour:
        yield Figure("Its cost per day", round(24 * found.cost_per_hour))
    yield Figure("Rows", counted(dict(found.counts)))


def _plan(cleaning: Cleaning | None, found: Monitoring) -> str:
    if cleaning is None:
        return ""
    if cleaning.date is None:
        return "; at that price it does not pay"
    is_due = found.period is not None and cleaning.date == found.period.end
    text = "; it is due now" if is_due else f"; best on {cleaning.date:%Y-%m-%d}"
    if cleaning.interval is not None:
        return f"{text}, and then every {cleaning.interval / _DAY:.0f} days"
    return f"{text}, and pays back in {(cleaning.payback or 0.0) / _DAY:.0f} days"


def _action_rows(found: Monitoring) -> Iterator[list[Any]]:
    """The costliest first; causes that one measurement would decide share a row."""
    units = sorted(found.equipment.items(), key=lambda item: -(item[1].excess_power or 0.0))
    for path, unit in units:
        if unit.verdict == DEGRADED:
            text = Message(
                "{action}{plan}. Found: {reason}.",
                action=_sentence(unit.action),
                plan=_plan(unit.cleaning, found),
                reason=unit.reason,
            )
            yield [path, text, unit.excess_power]
    doubts: dict[str, list[tuple[str, Any]]] = {}
    named: list[tuple[str, Any]] = [*units, *((each.heading, each) for each in found.instruments.values())]
    for name, each in named:
        if each.verdict == UNCLEAR and each.action and (each.rivals or each.began):
            doubts.setdefault(each.action if each.rivals else name, []).append((name, each))
    for causes in doubts.values():
        first, powers = (
            causes[0][1],
            [each.excess_power or 0.0 for _, each in causes if isinstance(each, UnitFinding)],
        )
        why = "that tells which it is" if causes[1:] else first.reason
        yield [
            " or ".join(name for name, _ in causes),
            f"{_sentence(first.action)}: {why}.",
            max(powers, default=None),
        ]
    for each in found.instruments.values():
        if each.action and not (each.verdict == UNCLEAR and (each.rivals or each.began)):
            yield [
                each.heading,
                Message("{action}: {reason}.", action=_sentence(each.action), reason=each.reason),
                None,
            ]
    for path, unit in found.equipment.items():
        if unit.verdict == UNCLEAR and not unit.action and unit.measure:
            yield [path, f"To judge it, log {unit.measure}: {unit.reason}.", None]


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _actions(found: Monitoring) -> Sheet:
    nothing = (
        "Nothing: no fault is found."
        if found.period
        else "Log more rows or more instruments; see the warning."
    )
    rows = list(_action_rows(found)) or [["All", nothing, None]]
    return _without_blanks(
        Sheet("What to do", [Column("Where"), Column("Action"), Column("Excess power", q.POWER)], rows)
    )


def _without_blanks(sheet: Sheet) -> Sheet:
    """People are spared the empty columns, which files keep."""
    kept = [k for k in range(len(sheet.columns)) if any(_is_filled(row[k]) for row in sheet.rows)]
    rows = [[row[k] for k in kept] for row in sheet.rows]
    return sheet._replace(columns=[sheet.columns[k] for k in kept], rows=rows, filed=sheet)


def _is_filled(cell: Any) -> bool:
    return (cell.value if isinstance(cell, Amount) else cell) not in (None, "")


def _unit_row(path: str, unit: UnitFinding) -> list[Any]:
    cost = None if unit.excess_cost is None else round(unit.excess_cost)
    powers = unit.excess_power, unit.excess_power_uncertainty
    return [
        path,
        unit.verdict,
        *powers,
        unit.excess_energy,
        cost,
        unit.shape,
        unit.began and worded(unit.began),
    ]


def _verdicts(found: Monitoring) -> Iterator[Sheet]:
    figures = [
        Column("Excess power", q.POWER),
        Column("±", q.POWER),
        Column("Energy", q.ENERGY),
        Column("Cost"),
    ]
    history = [Column("Shape"), Column("Began")]
    units = [_unit_row(*item) for item in found.equipment.items()]
    if units:
        yield _without_blanks(
            Sheet("Equipment", [Column("Unit"), Column("Verdict"), *figures, *history], units)
        )
    sizes = [Column("Size"), Column("±"), Column("In")]
    changes = [
        [path, name.replace("_", " "), Amount(size, quantity), Amount(width, quantity), quantity]
        for path, unit in found.equipment.items()
        for name, (size, width, quantity) in unit.changes.items()
        if size is not None
    ]
    if changes:
        yield Sheet("Changes of the equipment", [Column("Unit"), Column("Change"), *sizes], changes)
    instruments = [
        [
            *(each.heading, path, each.verdict),
            *(Amount(value, each.quantity) for value in (each.offset, each.uncertainty)),
            None if each.offset is None else each.quantity,
        ]
        for path, each in found.instruments.items()
    ]
    columns = [Column("Column"), Column("Reading"), Column("Verdict"), Column("Offset"), *sizes[1:]]
    yield _without_blanks(Sheet("Instruments", columns, instruments))
    named: list[tuple[str, Any]] = [
        *found.equipment.items(),
        *((each.heading, each) for each in found.instruments.values()),
    ]
    remarks = [
        [name, each.verdict, each.reason]
        for name, each in named
        if each.verdict == UNCLEAR or (each.verdict == SOUND and each.reason != "no change")
    ]
    if remarks and found.period:
        yield Sheet("Remarks", [Column("Of"), Column("Verdict"), Column("Why")], remarks)


def _appendix(found: Monitoring) -> Iterator[Sheet]:
    times, _, values, _ = found.reconciled
    if times:
        columns = [Column(path, as_read(path, found.quantities[path])) for path in values]
        cells = ([None if value != value else value for value in own.tolist()] for own in values.values())
        names = (
            f"line {time}" if isinstance(time, int) else time.isoformat(" ", "seconds") for time in times
        )
        yield Sheet("Reconciled readings", [Column("Time"), *columns], list(zip(names, *cells, strict=True)))


def _exhibits(found: Monitoring) -> Iterator[Exhibit]:
    subjects: list[tuple[str, str, str, Any]] = [
        ("health", path, path, each) for path, each in found.equipment.items()
    ]
    subjects += [
        ("offset", path, f"{each.heading} ({path})", each) for path, each in found.instruments.items()
    ]
    topics = {"found": "What has changed", "health": "The other units", "offset": "The other instruments"}
    for wanted, topic in topics.items():
        for key, path, name, each in subjects:
            own = [t for t in found.trends if t.path == path and (t.name == OFFSET) == (key == "offset")]
            if own and wanted == ("found" if each.began else key):
                draw = partial(charts.trends, own, wanted == "found")
                yield Exhibit(f"{key}.{path}", topic, f"{name}: {each.verdict}", draw)
    for place, path in enumerate(found.reconciled.values):
        one = found.instruments[path]
        yield Exhibit(
            f"reading.{path}",
            "Readings, and their reconciled values",
            f"{one.heading} ({path})",
            partial(charts.reconciled, found, path),
            folded=one.verdict not in (OFFSET, FROZEN),
            anchor=f"reading-{place}",
        )
    yield run.flow_diagram(found.flowsheet)
