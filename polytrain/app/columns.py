"""An uploaded table, and what each of its columns stands for. Choices are kept under the column's heading."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.app.fields import Choice, Field, choice_of, file_field, label_of, placing, read, text_of
from polytrain.app.memo import Memo
from polytrain.app.mistakes import FormError
from polytrain.app.open_case import OpenCase
from polytrain.app.screen import Grid, Slot, Visit
from polytrain.app.sheets import table_files
from polytrain.app.stamps import fingerprint
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Result
from polytrain.io.tables import table_from
from polytrain.io.tables.reader import OPTIONS
from polytrain.kit.compressor import Compressor
from polytrain.kit.declarations import Flag, Number, text
from polytrain.kit.roles import Assembly
from polytrain.quantities.column_report import ColumnReport
from polytrain.quantities.table import Column, Table
from polytrain.show.markup import element
from polytrain.show.sheet import spoken

TABLE = "file"  # the field
UNUSED, TIME, DURATION = "-", "time", "duration"
MOST_COLUMNS, _MOST_USES = 300, 8
_READING = "How to read the file, if it leaves a doubt"
_CELLS_SHOWN = 3
_OF_A_STREAM = ("pressure", "temperature", "mass_flow", "molar_flow", "volume_flow")
_tables: Memo[Table] = Memo(6, (FormError,))


class Meaning(NamedTuple):
    """What a column may stand for. Its choice's value is a path, or several with commas."""

    choice: Choice
    quantity: q.Quantity | None = None


def input_meanings(case: OpenCase) -> Iterator[Meaning]:
    group = "Inputs"
    for each in (each for each in case.inputs if each.paths):
        declared, label = each.field.declaration, each.field.label
        if isinstance(declared, Flag):
            label = f"{label} is running" if each.paths[0].endswith(".running") else label
            yield Meaning(Choice(each.paths[0], label, group), q.RATIO)
        elif isinstance(declared, Number):
            named = f"{label} {declared.help}" if declared.help.startswith("of ") else label
            yield Meaning(Choice(", ".join(each.paths), named, group), declared.quantity)
            for path in each.paths if len(each.paths) > 1 else ():
                yield Meaning(Choice(path, spoken(path), "One unit's input"), declared.quantity)
    for feed in (name for name in case.train.layout.sources if name in case.train.units):
        for key, quantity in (("relative_humidity", q.RATIO), ("dew_point", q.TEMPERATURE)):
            yield Meaning(Choice(f"{feed}.{key}", spoken(f"{feed}.{key}"), "One unit's input"), quantity)


def result_meanings(result: Result) -> Iterator[Meaning]:
    train = result.flowsheet
    powers = [f"total.{key}" for key in ("shaft_power", "electric_power", "power")]
    powers += [f"{name}.total.shaft_power" for name in train.layout.assemblies]
    powers += [f"{name}.{key}" for name in train.parts for key in ("input_power", "output_power")]
    others = [control.path for control in train.controls]
    others += [f"{name}.net_thrust" for name in train.layout.rotors]
    places = []
    for path in result.stream_paths():  # a stage's inlet may have a leak that no other stream has
        name = path.removesuffix(".outlet")
        places += (
            [f"{name}.inlet", path] if isinstance(train.parts.get(name), Compressor | Assembly) else [path]
        )
    streams = [f"{place}.{key}" for place in places for key in _OF_A_STREAM]
    for group, paths in (("Powers", powers), ("Settings and thrust", others), ("Gas", streams)):
        for path in (path for path in paths if path in result):
            label = "Gas power" if path == "total.power" else spoken(path)
            yield Meaning(Choice(path, label, group), result.quantity(path))


def reading_fields(visit: Visit, label: str, help: str, stated: Mapping[str, Any] = {}) -> list[Field]:
    """Return the field of the file, then those of its options. `stated` has what they start at."""
    chosen = file_field(TABLE, label, "", table_files(visit.saved), help, required=True)
    options = [
        Field(key, replace(declared, default=None), label_of(key), _READING, folded=True)
        for key, declared in OPTIONS.items()
        if key != TABLE
    ]
    return [field._replace(text=text_of(stated.get(field.path))) for field in (chosen, *options)]


def source_of(visit: Visit, fields: Sequence[Field]) -> dict[str, Any]:
    """Return the file with its options, as a case file names a table."""
    return read(fields, {field.path: visit.typed.get(field.path) or field.text for field in fields}, False)


def table_at(visit: Visit, source: Mapping[str, Any], fields: Sequence[Field] = ()) -> Table:
    def load() -> Table:
        with placing(fields, [TABLE]), visit.saved.reading() as folder:
            if source[TABLE] not in visit.saved.digests:
                raise InputError(f"{source[TABLE]!r} is not among the uploaded files; upload it")
            table: Table = table_from(source, folder)
            if len(table.columns) > MOST_COLUMNS:
                raise InputError(f"it has {len(table.columns)} columns; the app's limit is {MOST_COLUMNS}")
        return table

    return _tables.get(fingerprint(source, visit.saved.digests.get(source[TABLE])), load)


def table_if_sound(visit: Visit, source: Mapping[str, Any]) -> Table | None:
    with suppress(FormError):
        return table_at(visit, source) if TABLE in source else None
    return None


def _keys(table: Table) -> list[str]:
    """Return the name under which each column's choices are kept; a repeated one has its count."""
    counts = (table.names[: index + 1].count(name) for index, name in enumerate(table.names))
    return [name + f" #{count}" * (count > 1) for name, count in zip(table.names, counts, strict=True)]


def unit_field(key: str, column: Column) -> str:
    """Return where a typed unit is kept. It must not pass to a file whose heading has another unit."""
    return f"unit:{key} [{column.spelt_unit}]" if column.spelt_unit else f"unit:{key}"


@cache
def _fits(unit: str, quantity: q.Quantity) -> bool:
    with suppress(InputError):
        return q.conversion(unit, quantity) is not None
    return False


def _offered(unit: str, meanings: Sequence[Meaning], chosen: str) -> list[Choice]:
    """Return the meanings that suit a column's unit; all, if it has none that is known."""
    kinds = {each.quantity for each in meanings if each.quantity and unit and _fits(unit, each.quantity)}
    if q.RATIO in kinds:
        kinds.add(q.SPEED)  # in per cent
    own: dict[str, Choice] = {}
    for choice, quantity in meanings:
        if not kinds or quantity in (None, *kinds) or choice.value == chosen:
            own.setdefault(choice.value, choice)
    groups = list(dict.fromkeys(choice.group for choice in own.values()))
    return sorted(own.values(), key=lambda choice: groups.index(choice.group))


def column_grid(
    visit: Visit,
    table: Table,
    meanings: Sequence[Meaning],
    stated: Mapping[str, Sequence[str]] = {},
    folded: bool = False,
) -> Grid:
    """Return a row for each column. `stated` has the paths that a file gives to a column, by its name."""
    special = [Meaning(Choice(UNUSED, "Nothing: leave it out")), Meaning(Choice(TIME, "The time"))]
    own = [
        Meaning(Choice(path, spoken(path), "From the file")) for paths in stated.values() for path in paths
    ]
    known = {each.choice.value for each in meanings} | {TIME}
    every = [*special, *meanings, *(each for each in own if each.choice.value not in known)]
    rows: list[Any] = []
    for index, (key, column) in enumerate(zip(_keys(table), table.columns, strict=True)):
        starts, uses = [*stated.get(column.name, ()), *[""] * _MOST_USES], list[Field]()
        spelt = visit.typed.get(unit_field(key, column), "").strip() or column.spelt_unit
        for number, start in enumerate(starts[:_MOST_USES], 1):
            path = f"use {number}:{key}"
            chosen = visit.typed.get(path) or start
            label = f"{column.name} {'also ' * (number > 1)}stands for"
            aliases = (*(a + p for p in chosen.split(", ") if p for a in ("", "columns.")), repr(column.name))
            uses.append(
                choice_of(
                    path,
                    label,
                    "",
                    _offered(spelt[:40], every, chosen),
                    text=start,
                    example="and also…" if number > 1 else "as its heading says",
                    aliases=aliases,
                )
            )
            is_last = chosen in ("", UNUSED, TIME, DURATION) and not starts[number]
            if is_last and f"use {number + 1}:{key}" not in visit.typed:
                break
        unit = Field(
            unit_field(key, column), text("", default=column.spelt_unit or None), f"Unit of {column.name}"
        )
        cells = "; ".join(text_of(cell)[:20] for cell in column.cells[:_CELLS_SHOWN])
        rows.append([column.name, cells, [unit], uses, Slot(f"slot{index}")])
    headings = ("Column", "First rows", "Unit", "Stands for", "Read as")
    return Grid(
        "Further columns that set inputs" if folded else "Columns",
        headings,
        rows,
        folded,
        "Your choices are remembered by heading, for the next file too.",
    )


class Assigned(NamedTuple):
    """A table as the user wants it read."""

    source: dict[str, Any]  # as a case file would name it
    table: Table
    columns: dict[str, list[str]]  # the headings that were chosen for each path
    fields: dict[str, str]  # the field of each choice, by its path
    time: str | None


def assigned(visit: Visit, source: Mapping[str, Any], renamed: Sequence[str] = ()) -> Assigned:
    """Apply the units and choices. A column with a meaning in `renamed` gets that as its heading."""
    plain, values = table_at(visit, source), visit.values
    headings, uses = [], []
    for key, column in zip(_keys(plain), plain.columns, strict=True):
        own = {p: values[p] for n in range(1, _MOST_USES + 1) if (p := f"use {n}:{key}") in values}
        name = next((choice for choice in own.values() if choice in renamed), key)
        if set(own.values()) == {UNUSED}:
            name = f"left out {key.replace('.', ' ')}"
        unit = values.get(unit_field(key, column)) or column.unit
        is_plain = name == key and unit == column.unit
        headings.append(column.heading if is_plain else Column(name, unit, ()).heading)
        uses.append({field: choice for field, choice in own.items() if choice not in (UNUSED, *renamed)})
    changed = dict(source)
    if any(new != old.heading for new, old in zip(headings, plain.columns, strict=True)):
        units = {c.name: unit for c in plain.columns if (unit := values.get(unit_field(c.name, c)))}
        is_units_only = headings == [
            c._replace(unit=units.get(c.name, c.unit)).heading for c in plain.columns
        ]
        changed |= {"units": {**source.get("units", {}), **units}} if is_units_only else {"columns": headings}
        changed = {key: value for key, value in changed.items() if is_units_only or key != "units"}
    table = table_at(visit, changed)
    found = Assigned(changed, table, {}, {}, None)
    for column, own in zip(table.columns, uses, strict=True):
        name = column.name if table.names.count(column.name) == 1 else column.heading
        for field, choice in own.items():
            if choice == TIME and found.time is not None:
                raise FormError.at(field, f"{found.time} is the time already; keep one")
            found = found._replace(time=name) if choice == TIME else found
            for path in choice.split(", ") if choice != TIME else ():
                found.columns[path] = list(dict.fromkeys([*found.columns.get(path, ()), name]))
                found.fields[path] = field
    return found


def read_as(table: Table, report: ColumnReport) -> Iterator[tuple[str, str]]:
    """Yield the live part of each column's row."""
    for index, column in enumerate(table.columns):
        uses = [use for use in report.used if use.column == column.name]
        unit = f" ({uses[0].unit})" if uses and uses[0].unit else ""
        words = "; ".join(spoken(use.meaning) for use in uses) + unit
        yield f"slot{index}", element("span", words or "not used", "" if words else "note")
