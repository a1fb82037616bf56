"""What was made of the headings of a map's table: how its columns are bound, and the warnings that remain."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from polytrain.kit.parameters import Parameters, unused
from polytrain.notices import OTHER, Code, Notice
from polytrain.quantities.binder import Binder, not_understood
from polytrain.quantities.column_report import fraction_unit, unit_taken
from polytrain.quantities.headings import name_key
from polytrain.quantities.qualifiers import SAYS_ISENTROPIC, unknown_words
from polytrain.quantities.table import Column, Table
from polytrain.units.mapped.columns import ANGLE, FLOW, RLINE, SPEED, Kind, first_of, is_relative

CURVE_LINES_MERGED = Code(
    "curve_lines_merged", "An unused column of a map's table seems to tell lines apart."
)

_AXES = {"speed": SPEED, "vane angle": ANGLE, "R-line": RLINE, "flow": FLOW}
_UNNAMED_PATH = ("head", "efficiency")
_PERFORMANCE = "performance, characteristic, vendor, predicted, expected, operating, point, position"


def _found(table: Table, values: tuple[Mapping[str, Kind], ...]) -> Iterator[tuple[str, Kind, Column]]:
    for kinds in (*({name: kind} for name, kind in _AXES.items()), *values):
        if found := first_of(table, kinds):
            yield found[0], kinds[found[0]], found[1]


def unused_readings(
    unit: Parameters, tables: Iterable[tuple[Table, Sequence[Mapping[str, Kind]]]]
) -> Iterator[Notice]:
    """A notice for each input on how to read the curves that none of their columns calls for."""
    found = [
        (name, table, column) for table, values in tables for name, _, column in _found(table, tuple(values))
    ]
    names = [name for name, _, _ in found]
    if not set(names) & set(_UNNAMED_PATH):
        yield from unused(unit, ("basis",), "has no effect, since the columns say what they are")
    if "power" not in names:
        yield from unused(
            unit, ("mechanical_loss",), "has no effect without a column of power; give it to the shaft"
        )
    speeds = [is_relative(table, column) for name, table, column in found if name == "speed"]
    if speeds and not any(speeds):
        yield from unused(unit, ("map_speed",), "has no effect, since the curves state their speeds")


def bound(table: Table, path: str, *values: Mapping[str, Kind]) -> Binder:
    """Note the columns that are used; each of `values` is a choice of kinds, and `path` the unit's basis."""
    binder = Binder(table)
    for name, kind, column in _found(table, values):
        unit = fraction_unit(column) if "efficiency" in name else unit_taken(table, column, kind.quantity)
        unit = "share of map_speed" if kind is SPEED and is_relative(table, column) else unit
        meaning = f"{path} {name}" if name in _UNNAMED_PATH else name
        binder.note(column, meaning, unit or (kind.quantity.unit if kind in (SPEED, ANGLE) else ""))
    return binder


def heading_warnings(table: Table, path: str, *values: Mapping[str, Kind]) -> Iterator[str]:
    """The table's own notes, and warnings of words and columns whose meaning would otherwise be dropped."""
    yield from (OTHER.on(note).within(table.source) for note in table.notes)
    found = list(_found(table, values))
    for name, kind, column in found:
        meaning = f"{path} {name}" if name in _UNNAMED_PATH else name
        expected = [*kind.names, meaning, _PERFORMANCE]
        if name not in _UNNAMED_PATH and not name.endswith(_UNNAMED_PATH):
            expected.append("polytropic isentropic adiabatic")  # spread from a neighbour, and of no effect
        texts = (column.stem, *column.aliases)
        known = set(map(name_key, kind.names))
        words = [
            word for text in texts if name_key(text) not in known for word in unknown_words(text, expected)
        ]
        if name in _UNNAMED_PATH and path == "polytropic" and "polytrop" not in table.title.casefold():
            words += SAYS_ISENTROPIC.findall(table.title)[:1]
        if words:
            advice = "check that it is that, and give the column that name"
            yield not_understood(table, column, words, meaning, advice)
    used = {name: column for name, _, column in found}
    for column in bound(table, path, *values).unused:
        if _parts_lines(table, column, used):
            yield CURVE_LINES_MERGED(
                "column {column!r} is not used, yet it parts rows that are read as one line; if it is a "
                "speed or a vane angle, name it so, or else keep the rows of one of its values",
                column=column.name,
            )


def _parts_lines(table: Table, column: Column, used: Mapping[str, Column]) -> bool:
    """Whether its values make groups of rows within one line, whose flows overlap."""
    keys = [used[name].cells for name in ("speed", "vane angle") if name in used]
    lines: dict[tuple[object, ...], dict[object, list[float]]] = defaultdict(lambda: defaultdict(list))
    last: tuple[object, ...] = ("",) * (len(keys) + 1)
    for flow, *cells in zip(used["flow"].cells, column.cells, *keys, strict=True):
        last = tuple(above if cell == "" else cell for cell, above in zip(cells, last, strict=True))
        if not isinstance(flow, str):
            lines[last[1:]][last[0]].append(flow)
    for groups in lines.values():
        spans = sorted((min(flows), max(flows)) for flows in groups.values())
        if all(len(flows) > 1 for flows in groups.values()) and any(a[1] > b[0] for a, b in pairwise(spans)):
            return True
    return False
