"""The one table of what was assumed."""

from collections.abc import Sequence
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.notices import in_units
from polytrain.quantities.display import UnitSystem
from polytrain.quantities.measure import Measure
from polytrain.show.sheet import Amount, Column, Sheet, as_read

TITLE = "Assumed"
_MOST_NAMED = 4  # units in one row; more are counted, and their values given as a range


def assumed_sheets(assumptions: Sequence[Assumption], system: UnitSystem) -> list[Sheet]:
    """Return the table, if there is anything in it.

    For people, units that assume one input for one reason share a row. Files have a row for each path.
    """
    groups: dict[tuple[str, str], list[Assumption]] = {}
    for each in assumptions:
        groups.setdefault((each.path.partition(".")[2] or each.path, each.why), []).append(each)
    rows = [
        [_paths(group, key), _values(group, system), in_units(why, system)]
        for (key, why), group in groups.items()
    ]
    columns = [Column("Input"), Column("Value"), Column("Why")]
    filed = Sheet(
        TITLE, [*columns[:2], Column("Unit"), columns[2]], [_filed(each, system) for each in assumptions]
    )
    return [Sheet(TITLE, columns, rows, filed=filed)] if rows else []


def _paths(group: Sequence[Assumption], key: str) -> str:
    names = [each.path.partition(".")[0] for each in group]
    if len(names) == 1:
        return group[0].path
    return f"{key} of {', '.join(names) if len(names) <= _MOST_NAMED else f'{len(names)} units'}"


def _kind(path: str, value: Any) -> q.Quantity | None:
    return as_read(path, value.quantity) if isinstance(value, Measure) else None


def _values(group: Sequence[Assumption], system: UnitSystem) -> str:
    """Return each value in turn, or one for all if they are alike."""
    path, values = group[0].path, [each.value for each in group]
    values = values[:1] if all(value == values[0] for value in values) else values
    parts = [part for value in values for part in (value if isinstance(value, tuple) else [value])]
    kinds = {_kind(path, part) for part in parts}
    if len(kinds) > 1:
        return ", ".join(system.text(part, _kind(path, part), 3) for part in parts)
    kind = kinds.pop() if kinds else None
    is_range = len(values) > _MOST_NAMED and all(isinstance(part, float) for part in parts)
    shown = [min(parts), max(parts)] if is_range else parts
    numbers = (" to " if is_range else ", ").join(
        _short(system.number(part, kind, 4), part) for part in shown
    )
    return f"{numbers} {system.unit(kind)}".strip()


def _short(number: str, value: Any) -> str:
    """Drop the zeros that would make an assumed number look measured."""
    return (
        number.rstrip("0").rstrip(".")
        if isinstance(value, float) and "." in number and "e" not in number
        else number
    )


def _filed(each: Assumption, system: UnitSystem) -> list[Any]:
    why = in_units(each.why, system)
    if isinstance(each.value, float | int):
        kind = each.value.quantity if isinstance(each.value, Measure) else None
        return [each.path, Amount(each.value, kind), kind, why]
    return [each.path, _values([each], system), None, why]
