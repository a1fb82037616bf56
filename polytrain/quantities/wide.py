"""Curves with a column for each speed or vane angle, stacked into a row for each point."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from polytrain.quantities.headings import name_key, split_heading
from polytrain.quantities.table import Cell, Column, Table

_SPEED, _ANGLE = "speed", "guide vane angle"
_MOST_CELLS = 1_000_000
_VANES = r"(?:inlet )?(?:igv|vsv|(?:guide )?vanes?|stator|angle|alpha|α|导叶(?:角度)?)(?: angle| setting)?"
_ROTOR = r"(?:speed|drehzahl|转速|n|rpm)"
_RPM = r"(?:rpm|r/min|[1u]/min|min-1|min⁻¹|об/мин)"
_DEGREES = r"(?:[°º]|deg(?:rees?)?)(?! ?[cfkr](?![^\W\d]))"
_WHOLE = r"(?<![\d.,])(?P<number>[1-9]\d?[,. ']\d{3}|\d{1,6}(?:[.,]\d{1,2})?)(?!\d)"
_SIGNED = r"(?<![\d.,])(?P<number>[-+−]?\d{1,3}(?:[.,]\d{1,2})?)(?!\d)"
_START, _END, _IS = r"(?<![a-zа-я])", r"(?![a-zа-я])", r" ?[=:]? ?"
_FORMS = [
    (axis, unit, re.compile(pattern, re.IGNORECASE))
    for axis, unit, pattern in (
        (_ANGLE, "%", rf"{_START}{_VANES}{_IS}{_SIGNED} ?%"),
        (_ANGLE, "deg", rf"{_START}{_VANES}(?: ?[\[(]{_DEGREES}[\])])?{_IS}{_SIGNED}(?: ?{_DEGREES})?"),
        (_ANGLE, "deg", rf"{_SIGNED} ?{_DEGREES}(?: {_VANES})?{_END}"),
        (
            _SPEED,
            "%",
            rf"(?:{_START}{_ROTOR}(?: ?[\[(]%[\])])?{_IS}|{_START}){_WHOLE} ?%(?: ?{_ROTOR}{_END})?",
        ),
        (_SPEED, "%", rf"{_START}{_ROTOR} ?[\[(]%[\])]{_IS}{_WHOLE}"),
        (_SPEED, "rpm", rf"(?:{_START}{_ROTOR}{_IS}|{_START}){_WHOLE} ?{_RPM}{_END}"),
        (_SPEED, "rpm", rf"{_START}{_ROTOR}(?: ?[\[(]{_RPM}[\])])?{_IS}(?=\d\d?[,. ']?\d\d){_WHOLE}"),
    )
]
_LEFT_OVER = re.compile(r"[\[(][ ,;]*[\])]|(?<!\w)(?:at|for|bei|при)(?= *(?:$|[\[(,]))|@", re.IGNORECASE)

Setting = dict[tuple[str, str], float]  # by axis and unit


class _Part(NamedTuple):
    """A column without the setting in its headings, and that setting."""

    column: Column
    setting: Setting


def split_setting(heading: str) -> tuple[str, Setting]:
    """Return a heading without the speed and the vane angle that it states, and those.

    >>> split_setting("Head at 9,000 rpm [kJ/kg]"), split_setting("Power (IGV -10°)")
    (('Head [kJ/kg]', {('speed', 'rpm'): 9000.0}), ('Power', {('guide vane angle', 'deg'): -10.0}))
    """
    text, setting = heading.replace("_", " "), Setting()
    for axis, unit, form in _FORMS if len(text) <= 200 else ():
        if all(axis != known for known, _ in setting) and (match := form.search(text)):
            figures = re.sub(r"[,. '](?=\d{3})", "", match["number"]).replace(",", ".").replace("−", "-")
            setting[axis, unit] = float(figures)
            text = f"{text[: match.start()]} {text[match.end() :]}"
    if not setting:
        return heading, setting
    return " ".join(_LEFT_OVER.sub(" ", _LEFT_OVER.sub(" ", text)).split()).strip(" ,;:-/"), setting


def stacked(table: Table) -> Table:
    """Return a wide table with a row for each point, and its settings in columns; any other as it is.

    The new columns are `speed` and `guide vane angle`. A column without a setting serves every line.

    >>> wide = Table.from_rows(["flow", "head 0°", "head 30°"], [[4, 60, 50], [5, 55, None]])
    >>> {column.heading: column.cells for column in stacked(wide).columns}
    {'guide vane angle [deg]': (0.0, 0.0, 30.0), 'flow': (4.0, 5.0, 4.0), 'head': (60.0, 55.0, 50.0)}
    """
    parts = _parts(table.columns)
    if not _is_wide(parts):
        return table
    axes = list(dict.fromkeys(axis for part in parts for axis in part.setting))
    if len({name for name, _ in axes}) < len(axes):
        raise table.error("its headings give speeds or vane angles in several units; write all in one")
    lines = list(
        {tuple(p.setting[a] for a in axes): p.setting for p in parts if len(p.setting) == len(axes)}.values()
    )
    if not lines:
        raise table.error("some of its headings state a speed and others a vane angle; state both in each")
    if len(lines) * len(parts) * len(table) > _MOST_CELLS:
        raise table.error(f"its lines have more than {_MOST_CELLS:,} cells; keep fewer")
    kinds = _kinds(parts)
    rows: list[list[Cell]] = []
    places: list[int] = []
    for setting in lines:
        chosen = [_of_line(table, group, setting) for group in kinds]
        own = [part.column.cells for part in chosen if part and part.setting]
        for row in range(len(table)):
            if any(str(cells[row]).strip("-–—") for cells in own):  # else the line does not reach this flow
                rows.append(
                    [*(setting[a] for a in axes), *(p.column.cells[row] if p else "" for p in chosen)]
                )
                places += table.lines[row : row + 1]
    heads = [Column(*axis, ()) for axis in axes] + [_heading(table, group) for group in kinds]
    columns = tuple(head._replace(cells=tuple(row[i] for row in rows)) for i, head in enumerate(heads))
    return replace(table, columns=columns, lines=tuple(places), written={})


def _parts(columns: Sequence[Column]) -> list[_Part]:
    parts: list[_Part] = []
    for column in columns:
        split = [split_setting(text) for text in (column.heading, *column.aliases)]
        if setting := {axis: value for _, found in split for axis, value in found.items()}:
            named = [split_heading(text) for text, _ in split if name_key(text) and text[0] != "["]
            unit = next(
                (unit for _, unit in named if unit),
                None if split_setting(column.unit or "")[1] else column.unit,
            )
            if named:
                column = Column(named[0][0], unit, column.cells, tuple(name for name, _ in named[1:]))
            elif parts and parts[-1].setting:  # a heading over a group stands above its first column alone
                column = parts[-1].column._replace(cells=column.cells, unit=unit or parts[-1].column.unit)
            else:
                setting = {}
        parts.append(_Part(column, setting))
    # A flow that is repeated beside each line belongs to the next one.
    counts = Counter(name_key(part.column.name) for part in parts)
    for index in reversed(range(len(parts) - 1)):
        if not parts[index].setting and counts[name_key(parts[index].column.name)] > 1:
            parts[index] = parts[index]._replace(setting=parts[index + 1].setting)
    return parts


def _is_wide(parts: Sequence[_Part]) -> bool:
    """Whether one name has several settings, or several names one speed in rpm."""
    pairs = {(name_key(p.column.name), tuple(sorted(p.setting.items()))) for p in parts if p.setting}
    names, settings = {name for name, _ in pairs}, {setting for _, setting in pairs}
    is_one_line = len(settings) == 1 < len(names) and any((_SPEED, "rpm") in p.setting for p in parts)
    return len(pairs) > len(names) or (is_one_line and all(p.column.spelt_unit != "rpm" for p in parts))


def _kinds(parts: Sequence[_Part]) -> list[list[_Part]]:
    kinds: dict[tuple[str, ...], list[_Part]] = {}
    for part in parts:
        kinds.setdefault(tuple(map(name_key, (part.column.name, *part.column.aliases))), []).append(part)
    return list(kinds.values())


def _of_line(table: Table, group: Sequence[_Part], setting: Setting) -> _Part | None:
    fitting = [part for part in group if part.setting.items() <= setting.items()]
    if len({part.column.cells for part in fitting}) > 1:
        line = " and ".join(f"{value:g} {unit}" for (_, unit), value in setting.items())
        raise table.error(f"two columns hold {group[0].column.name} at {line}; rename or remove one")
    return next(iter(fitting), None)


def _heading(table: Table, group: Sequence[_Part]) -> Column:
    units = list(dict.fromkeys(part.column.unit for part in group if part.column.unit))
    if len(units) > 1:
        raise table.error(f"its columns of {group[0].column.name} are in {' and '.join(units)}; use one unit")
    return group[0].column._replace(unit=next(iter(units), None))
