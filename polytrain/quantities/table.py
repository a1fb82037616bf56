"""A table of numbers with units, as plain immutable data."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

from polytrain.errors import InputError, unknown_name
from polytrain.quantities.column import Cell as Cell
from polytrain.quantities.column import Column as Column
from polytrain.quantities.conversion import Conversion, conversion
from polytrain.quantities.dates import timestamps
from polytrain.quantities.headings import bare_unit, is_unit, name_key, split_heading, trailing_unit
from polytrain.quantities.kinds import PRESSURE, RATIO, SPEED, STANDARD_PRESSURE, VOLUME_FLOW, Quantity
from polytrain.quantities.measure import Flow
from polytrain.quantities.qualifiers import (
    SAYS_GAUGE,
    SAYS_MULTIPLE,
    SAYS_STANDARD,
)
from polytrain.quantities.stamps import stamp_cells, time_columns
from polytrain.quantities.station import Station
from polytrain.quantities.text import parse
from polytrain.quantities.vocabulary import split_multiple

IN_RPM = "[any speed]"  # as a name, it finds the column that is in a unit of speed
_LABEL_NAMES = ("id", "case", "point", "testpoint", "label", "name", "tag", "run", "no", "rev", "revision")
LARGEST_FRACTION = 1.5  # a little over 1, for a speed of 105 % or a misread efficiency


@dataclass(frozen=True, repr=False)
class Table:
    """Columns of equal length, with their units. `read_table` and `Table.from_rows` make one.

    A column's name is matched whatever its letter case, spaces and punctuation.

    Attributes
    ----------
    names : tuple of str
        The columns' headings, without their units.
    columns : tuple
        Each has a `name`, a `unit` and its `cells` as they were read.
    notes : tuple of str
        Warnings about rows that were left out, and about doubtful numbers.

    Examples
    --------
    >>> from polytrain import Table
    >>> from polytrain.quantities import PRESSURE
    >>> table = Table.from_rows(["Suction (barg)", "Efficiency"], [[1.5, 82], ["Bad", 79.5]])
    >>> table.numbers("suction", PRESSURE, ambient_pressure=1e5), table.fractions("efficiency")
    ((250000.0, None), (0.82, 0.795))
    """

    columns: tuple[Column, ...]
    lines: tuple[int, ...] = field(default=(), compare=False)  # of each row in its file
    source: str = field(default="", compare=False)
    date_order: str | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)  # on rows left out, and doubtful numbers
    file: Path | None = field(default=None, compare=False)
    title: str = field(default="", compare=False)  # what stands above the headings
    comments: tuple[int, ...] = field(default=(), compare=False)  # lines of numbers behind a comment mark
    # By their position, the columns without a unit whose cells were spelt otherwise than their numbers are.
    written: Mapping[int, tuple[Cell, ...]] = field(default_factory=dict, compare=False)
    station: Station | None = field(default=None, compare=False)  # if it is a weather service's file

    @classmethod
    def from_rows(cls, headings: Sequence[str], rows: Iterable[Iterable[Any]]) -> "Table":
        """Make a table from headings and rows.

        Parameters
        ----------
        headings : list of str
            Names with their units, such as "flow [m3/h]".
        rows : iterable of lists
            Numbers in those units, or text. None and NaN are missing values.

        Returns
        -------
        Table

        Examples
        --------
        >>> from polytrain import Table
        >>> Table.from_rows(["flow [m3/h]", "head [kJ/kg]"], [[9000, 52.0], [11000, 47.5]])
        <Table of 2 rows: flow [m3/h], head [kJ/kg]>
        """
        cells = [tuple(map(_cell, row)) for row in rows]
        for index, row in enumerate(cells, 1):
            if len(row) != len(headings):
                raise InputError(f"row {index} has {len(row)} values for {len(headings)} columns")
        return cls(
            tuple(
                Column(*split_heading(heading), tuple(row[index] for row in cells))
                for index, heading in enumerate(headings)
            )
        )

    def __len__(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    def __repr__(self) -> str:
        return f"<Table of {len(self)} rows: {', '.join(column.heading for column in self.columns)}>"

    def __contains__(self, name: str) -> bool:
        return bool(self._matches(name))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @property
    def remarks(self) -> Hashable:
        """What its warnings depend on beside its columns, for a cache to tell equal tables apart."""
        return self.source, self.title, self.notes, self.lines[:1], self.lines[-1:]

    def place(self, row: int) -> str:
        """Where a row, counted from 0, stands: the start of a message."""
        where = f"line {self.lines[row]}" if self.lines else f"row {row + 1}"
        return f"{self.source}, {where}" if self.source else where

    def error(self, message: object) -> InputError:
        """An error that names the table's file."""
        return InputError(f"{self.source}: {message}" if self.source else str(message))

    def find(self, *names: str) -> Column | None:
        """The column with the first of these names that the table has."""
        if names not in self._found:
            self._found[names] = self._first(names)
        return self._found[names]

    @cached_property
    def _found(self) -> dict[tuple[str, ...], Column | None]:
        return {}

    def _first(self, names: Iterable[str]) -> Column | None:
        for name in names:
            matches = self._matches(name)
            if len({(column.unit, column.cells) for column in matches}) > 1:
                headings = " and ".join(repr(column.heading) for column in matches[:4])
                raise self.error(f"{name!r} may be any of the columns {headings}; rename or remove one")
            if matches:
                return matches[0]
        return None

    def _matches(self, name: str) -> list[Column]:
        if name == IN_RPM:
            return [column for column in self.columns if _understood(column.spelt_unit or None, SPEED)]
        if exact := [column for column in self.columns if name in (column.name, column.heading)]:
            return exact
        key = name_key(name)
        return self._by_key[0].get(key) or self._by_key[1].get(key, [])

    @cached_property
    def _by_key(self) -> tuple[dict[str, list[Column]], dict[str, list[Column]]]:
        """The columns by their whole names, and by their names without a unit at the end."""
        whole: dict[str, list[Column]] = {}
        stems: dict[str, list[Column]] = {}
        for column in self.columns:
            for key in set(map(name_key, (column.heading, *column.spellings))) - {""}:
                whole.setdefault(key, []).append(column)
            if key := name_key(trailing_unit(column.name)[0]):
                stems.setdefault(key, []).append(column)
        return whole, stems

    def column(self, name: str | Column) -> Column:
        found = self.find(name) if isinstance(name, str) else name
        if found is None:
            # JI-101 is no slip for TI-101, but another instrument.
            letters = re.sub(r"\d", "", name_key(str(name)))
            alike = [other for other in self.names if re.sub(r"\d", "", name_key(other)) == letters]
            if letters == name_key(str(name)) or alike:
                raise self.error(unknown_name("column", name, alike or self.names))
            raise self.error(f"unknown column {name!r}; it has {', '.join(self.names[:30])}")
        return found

    def labels(self, column: Column) -> tuple[Cell, ...]:
        """The cells, but as they were written where numerals are names, such as 007 and 1.10."""
        position = next(index for index, other in enumerate(self.columns) if other is column)
        written = self.written.get(position, column.cells)
        pairs = zip(written, column.cells, strict=True)
        numerals = [str(text) for text, cell in pairs if not isinstance(cell, str)]
        # Measurements are written with decimals, or plainly.
        are_measured = all(
            re.fullmatch(r"[-+]?(0|[1-9][\d,. ']{0,14})([.,]\d+([eE][-+]\d+)?)?", t) for t in numerals
        )
        are_distinct = len(set(written)) == len(set(column.cells))
        is_named = position == 0 or name_key(column.name) in _LABEL_NAMES
        return column.cells if numerals and are_measured and are_distinct and not is_named else written

    def with_units(self, units: Mapping[str, str]) -> "Table":
        """A copy in which these columns have these units, whatever their headings say."""
        changed = {id(self.column(name)): bare_unit(unit) for name, unit in units.items()}
        return replace(self, columns=tuple(c._replace(unit=changed.get(id(c), c.unit)) for c in self.columns))

    def conversion(
        self, name: str | Column, quantity: Quantity, unit: str | None = None
    ) -> Conversion | None:
        """What a column's plain numbers mean, None if nothing says; its `quantity` tells a flow's basis.

        `unit` serves where the table gives none, and may add that a pressure is gauge.
        """
        column = self.column(name)
        try:
            found: Conversion | None
            if unit is not None:
                spelling = bare_unit(unit)
                found, own = _meaning(spelling, quantity), _understood(column.unit, quantity)
                if own is not None and own not in (found, found._replace(gauge=False)):
                    raise InputError(
                        f"the table gives it in {column.unit}, not in {unit}; correct one of them"
                    )
            elif column.unit is None or (column.unit == "-" and quantity is not RATIO):
                spelling = trailing_unit(column.name)[1] or ""
                found = _understood(spelling or None, quantity)
            else:
                spelling, found = column.unit, _meaning(column.unit, quantity)
            if found is not None:
                _check_basis(column, spelling, found)
        except InputError as error:
            raise self.error(f"column {column.name!r}: {error}") from None
        return found

    def has_unit_of(self, column: Column, quantity: Quantity) -> bool:
        """Whether a column's heading gives it a unit of this quantity."""
        return bool(column.spelt_unit) and _understood(column.spelt_unit, quantity) is not None

    def numbers(
        self,
        name: str | Column,
        quantity: Quantity,
        unit: str | None = None,
        ambient_pressure: float = STANDARD_PRESSURE,
    ) -> tuple[float | None, ...]:
        """Return a column as SI numbers.

        Parameters
        ----------
        name : str
            The column's name.
        quantity : Quantity
            What it holds, from `polytrain.quantities`.
        unit : str, optional
            The unit of its cells, if the heading does not give it.
        ambient_pressure : float, default 101325
            The zero of gauge pressures, in Pa.

        Returns
        -------
        tuple of float
            It has None where a cell holds no number; `column(name).cells` has that cell's text.

        Examples
        --------
        >>> from polytrain import Table, quantities
        >>> Table.from_rows(["power [kW]"], [[250], [None]]).numbers("power", quantities.POWER)
        (250000.0, None)
        """
        column = self.column(name)
        found = self.conversion(column, quantity, unit)
        if found is None and quantity is not RATIO and any(type(cell) is float for cell in column.cells):
            heading = f"{column.name} [{quantity.shown_in[1]}]"
            raise self.error(f"column {column.name!r} has no unit; put it in the heading, as in {heading!r}")
        basis, factor, offset, gauge = found or Conversion(quantity, 1.0)
        offset += ambient_pressure if gauge else 0.0
        return tuple(
            _from_text(cell, basis, ambient_pressure)
            if isinstance(cell, str)
            else (cell / 100 if factor == 0.01 else cell * factor) + offset
            for cell in column.cells
        )

    def fractions(self, name: str | Column, unit: str | None = None) -> tuple[float | None, ...]:
        """Return a column of shares, such as efficiencies, written as fractions or as percentages.

        Parameters
        ----------
        name : str
            The column's name.
        unit : str, optional
            "%" or "-", if neither the heading nor the values tell which.

        Returns
        -------
        tuple of float
            The fractions, with None where a cell holds no number.

        Examples
        --------
        >>> from polytrain import Table
        >>> Table.from_rows(["efficiency"], [[82], [79.5]]).fractions("efficiency")
        (0.82, 0.795)
        """
        column = self.column(name)
        if self.conversion(column, RATIO, unit) is None:
            plain = [cell for cell in column.cells if not isinstance(cell, str) and cell > 0]
            large = sum(cell > LARGEST_FRACTION for cell in plain)
            if 0 < large < len(plain):
                raise self.error(
                    f"column {column.name!r} runs from {min(plain):g} to {max(plain):g}, so it may hold "
                    "fractions or percentages; correct it, or put [-] or [%] in its heading"
                )
            unit = "%" if large else None
        return self.numbers(column, RATIO, unit)

    def times(self, name: str | None = None, date_order: str | None = None) -> tuple[datetime | None, ...]:
        """Return a column of dates. Their parts, such as the time of day, may stand in further columns.

        Parameters
        ----------
        name : str, optional
            The column's name; the first column of dates if left out.
        date_order : str, optional
            "dmy", "mdy" or "ymd", if the dates leave a doubt.

        Returns
        -------
        tuple of datetime

        Examples
        --------
        >>> from polytrain import Table
        >>> Table.from_rows(["time"], [["31.01.2025 06:00"]]).times()
        (datetime.datetime(2025, 1, 31, 6, 0),)
        """
        if not (axis := self.time_columns(name)):
            raise self.error("no column holds dates")
        try:
            return timestamps(stamp_cells(axis), date_order or self.date_order)
        except InputError as error:
            raise self.error(f"column {next(iter(axis.values())).name!r}: {error}") from None

    def time_columns(self, name: str | None = None) -> dict[str, Column]:
        """The columns that give the rows' moments, by what each holds; `name` is that of the dates."""
        if name is None:
            return self._time_columns
        return time_columns(self.columns, self.column(name)) or {"time": self.column(name)}

    @cached_property
    def _time_columns(self) -> dict[str, Column]:
        return time_columns(self.columns)

    def time_column(self) -> Column | None:
        """The first of those."""
        return next(iter(self._time_columns.values()), None)


def _cell(value: Any) -> Cell:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, Flow):  # as a bare number it would be a mass flow
        return f"{float(value)!r} {value.quantity.unit}"
    if isinstance(value, int) and abs(value) > 1e300:
        return ""
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value) if abs(float(value)) < 1e300 else ""
    if isinstance(value, Iterable):
        raise InputError("a cell must be a number or text, not a list or table")
    return str(value)


def _meaning(unit: str, quantity: Quantity) -> Conversion:
    try:
        return conversion(unit, quantity)
    except InputError:
        if " " in unit and is_unit(unit):  # historians write "Deg C"
            return conversion(unit.replace(" ", ""), quantity)
        raise


def leaves_basis_open(unit: str, found: Conversion) -> bool:
    """A plain bar is read as absolute and a plain m3/h as actual, though neither says so."""
    if found.quantity is VOLUME_FLOW:
        return split_multiple(unit)[1][0] not in "aAiI" and unit != "gpm"
    if found.quantity is not PRESSURE or found.gauge or unit.casefold() in ("psia", "ata"):
        return False
    return _understood(f"{unit}g", PRESSURE) is not None


def _check_basis(column: Column, unit: str, found: Conversion) -> None:
    """Refuse a column whose name says something other than its unit."""
    words = " ".join((column.name, *column.aliases)).replace("_", " ")
    if (multiple := SAYS_MULTIPLE.search(words)) and split_multiple(unit)[0] == 1:
        raise InputError(
            f"its name has the multiplier {multiple[0]!r}, which may be meant either way; put it into the "
            f"unit, as in [1000 {unit}] for thousands, or take it out of the name"
        )
    if not leaves_basis_open(unit, found):
        return
    if found.quantity is PRESSURE and SAYS_GAUGE.search(words):
        raise InputError(
            f"its name says gauge, but {unit} is absolute; give its unit as {unit}(g) or {unit}(a)"
        )
    if found.quantity is VOLUME_FLOW and SAYS_STANDARD.search(words):
        raise InputError(
            f"its name hints at a standard flow, but {unit} is an actual one; give its unit as Nm3/h, "
            "Sm3/h or SCFM, or else as Am3/h or ACFM"
        )


def _understood(unit: str | None, quantity: Quantity) -> Conversion | None:
    try:
        return None if unit is None else _meaning(unit, quantity)
    except InputError:
        return None


def _from_text(cell: str, quantity: Quantity, ambient_pressure: float) -> float | None:
    try:
        value = parse(cell, quantity, ambient_pressure)
    except InputError:
        return None
    return value if quantity.alternatives else float(value)  # a flow remembers its basis
