"""Labelled figures and tables, ready for a terminal, a page or a workbook."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from polytrain.notices import OTHER
from polytrain.quantities import RATIO, SHARE, Quantity
from polytrain.quantities.display import UnitSystem

_SHARES = (
    "efficiency",
    "margin",
    "flow_to_surge",
    "flow_to_choke",
    "turndown",
    "turnup",
    "_band",
    ".load",
    "fraction",
    "purity",
    "deviation",
    "efficiency_uncertainty",
    "effectiveness",
    "relative_humidity",
    ".fouling",
    "opening",
)


class Column(NamedTuple):
    heading: str
    quantity: Quantity | None = None


class Figure(NamedTuple):
    """One labelled value."""

    label: str
    value: float | str
    quantity: Quantity | None = None


class Amount(NamedTuple):
    """A cell with a quantity of its own, for a table whose rows differ in kind."""

    value: float | str | None
    quantity: Quantity | None


class Sheet(NamedTuple):
    """A titled table of plain numbers, text and None. The first column names the rows.

    A cell may also be an `Amount`, or a `Quantity`, which is shown as its unit.
    """

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    is_log: bool = False  # a terminal then shows only its latest rows
    filed: "Sheet | None" = None  # what CSV files and workbooks hold instead, since programs read those

    def relabelled(self, headings: Mapping[str, str]) -> "Sheet":
        """With headings that say more to people. Files keep the ones that programs know."""
        columns = [
            column._replace(heading=headings.get(column.heading, column.heading)) for column in self.columns
        ]
        return self._replace(columns=columns, filed=self.filed or self)

    def amounts(self, system: UnitSystem) -> Iterator[list[Amount]]:
        """The rows, with each cell's quantity."""

        def amount(cell: Any, column: Column) -> Amount:
            if isinstance(cell, Quantity):
                return Amount(system.unit(cell), None)
            return cell if isinstance(cell, Amount) else Amount(cell, column.quantity)

        return ([amount(*pair) for pair in zip(row, self.columns, strict=True)] for row in self.rows)

    def texts(self, system: UnitSystem) -> list[list[str]]:
        """The rows as they are read, without the columns' units."""
        return [[printable(system.number(*cell)) for cell in row] for row in self.amounts(system)]

    def text_columns(self) -> list[bool]:
        """Which columns are set flush left."""
        return [
            index == 0 or any(isinstance(row[index], str | Quantity) for row in self.rows)
            for index in range(len(self.columns))
        ]


def as_read(path: str, quantity: Quantity | None) -> Quantity | None:
    """The quantity in which people read the value at a path: efficiencies and margins in per cent."""
    return SHARE if quantity is RATIO and path.removesuffix(" (reached)").endswith(_SHARES) else quantity


def spoken(path: str) -> str:
    """Return a path in words.

    >>> spoken("total.shaft_power"), spoken("MAC.K1.outlet.pressure")
    ('Shaft power', 'MAC K1 outlet: pressure')
    """
    *owners, key = path.split(".")
    owners = [owner for owner in owners if owner != "total"]
    words = key.replace("_", " ")
    return f"{' '.join(owners)}: {words}" if owners else words[:1].upper() + words[1:]


def printable(text: str) -> str:
    """Text with blanks for its control characters."""
    return "".join(character if character.isprintable() else " " for character in text)


Field = tuple[str, str | Callable[..., Any], Quantity | None]  # heading, attribute path or getter, quantity


def record_sheet(title: str, records: Sequence[Any], fields: Sequence[Field]) -> Sheet:
    """The sheet, without the columns that no record has a value for."""
    columns, cells = [], []
    for heading, getter, quantity in fields:
        values = list(map(attrgetter(getter) if isinstance(getter, str) else getter, records))
        if any(value is not None for value in values):
            columns.append(Column(heading, quantity))
            cells.append(values)
    return Sheet(title, columns, list(zip(*cells, strict=True)))


def warning_text(warning: str, system: UnitSystem) -> str:
    """In the reader's units, with the count of its repeats where its own words do not give it."""
    notice = OTHER.on(warning)
    is_counted = notice.repeats == 1 or "count" in notice.parts
    return notice.in_units(system) + ("" if is_counted else f" ({notice.repeats} times)")
