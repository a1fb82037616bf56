"""Which column of a table stands for what. Conditions, readings and curves are all bound by these rules."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime

from polytrain.notices import Code
from polytrain.quantities.column_report import ColumnReport, Use, fraction_unit, unit_taken
from polytrain.quantities.headings import name_key
from polytrain.quantities.kinds import PRESSURE, Quantity
from polytrain.quantities.qualifiers import changing_words, unknown_words
from polytrain.quantities.table import Column, Table, leaves_basis_open

HEADING_NOT_UNDERSTOOD = Code(
    "heading_not_understood", "A word in a column's heading may change its meaning, and is not understood."
)


class Binder:
    """Finds a table's columns by their headings, and its time axis, and records how each was taken.

    >>> binder = Binder(Table.from_rows(["Inlet_Temperature_degC", "Remark"], [[20, "dry"]]))
    >>> [path for _, path in binder.headed_by(["inlet.temperature", "inlet.flow"])]
    ['inlet.temperature', None]
    """

    def __init__(self, table: Table):
        self.table = table
        self.columns: dict[str, Column] = {}  # by meaning
        self.warnings: list[str] = []  # of headings that may mean something else
        self._uses: list[tuple[Column, Use]] = []

    @property
    def unused(self) -> list[Column]:
        used = {id(column) for column in (*self.columns.values(), *(column for column, _ in self._uses))}
        return [column for column in self.table.columns if id(column) not in used]

    def assign(self, meaning: str, column: Column, remedy: str = "remove one") -> None:
        if self.columns.setdefault(meaning, column) is not column:
            raise self.table.error(f"two columns stand for {meaning}; {remedy}")

    def headed_by(self, paths: Collection[str]) -> list[tuple[Column, str | None]]:
        """Pair each unused column with the path that heads it, whatever its case, punctuation or unit.

        A path may end in `.*`. Paths that differ only in case or punctuation must be written exactly.
        """
        counts = Counter(map(name_key, paths))
        by_key = {name_key(path): path for path in paths if counts[name_key(path)] == 1 and "*" not in path}
        parents = {name_key(path): path.removesuffix("*") for path in paths if path.endswith(".*")}

        def named(column: Column) -> Iterator[str | None]:
            for name in (*column.spellings, column.stem):
                yield name if name in paths else by_key.get(name_key(name))
            parent, _, last = column.name.rpartition(".")
            yield (last and name_key(parent) in parents and parents[name_key(parent)] + last) or None

        return [(column, next(filter(None, named(column)), None)) for column in self.unused]

    def note(self, column: Column, meaning: str, read_in: str = "", first: bool = False) -> None:
        """Record a use of a column for the report."""
        self._uses.insert(0 if first else len(self._uses), (column, Use(column.name, meaning, read_in)))

    def note_numbers(
        self,
        column: Column,
        meaning: str,
        quantity: Quantity,
        unit: str | None = None,
        is_fraction: bool = False,
    ) -> None:
        """Record a column of numbers with its unit, and warn of words in its heading that may mislead."""
        read_in = (
            fraction_unit(column, unit) if is_fraction else unit_taken(self.table, column, quantity, unit)
        )
        self.note(column, meaning, read_in)
        self.warnings += _heading_warnings(self.table, column, quantity, meaning, unit)

    def time_axis(self, heading: str | None = None, first: bool = False) -> tuple[datetime | None, ...]:
        """Return each row's moment, from the named column or the first with dates; None where it has none."""
        if not (axis := self.table.time_columns(heading)):
            return (None,) * len(self.table)
        times = self.table.times(heading)
        if heading is not None and not any(times):
            raise self.table.error(
                f"column {heading!r} holds no dates; write them like 2024-03-01 08:00, or correct time"
            )
        uses = [(column, part if len(axis) > 1 else "time") for part, column in axis.items()]
        for column, meaning in reversed(uses) if first else uses:
            self.note(column, meaning, first=first)
        return times

    def report(self, owner: str = "", fate: str = "Not used") -> ColumnReport:
        """Say how the columns were taken. `owner` is the input that holds the table."""
        table, unused = self.table, tuple(column.name for column in self.unused)
        name = " for ".join(filter(None, (table.source or "the table", owner)))
        uses = tuple(use for _, use in self._uses)
        return ColumnReport(name, table.file, len(table), uses, unused, table.comments, fate)


def _heading_warnings(
    table: Table, column: Column, quantity: Quantity, meaning: str, unit: str | None = None
) -> Iterator[str]:
    """A warning of the words in a heading that may make the column something other than `meaning`.

    Where the unit does not say if a pressure is gauge or a flow standard, any unknown word may.
    """
    if name_key(meaning) in map(name_key, column.spellings) and not column.aliases:
        return
    found, spelling = table.conversion(column, quantity, unit), unit or column.spelt_unit
    names = (column.stem, *column.aliases)
    words = [word for name in names for word in changing_words(name, meaning)]
    advice = "check that it is that, or rename it"
    if found is not None and leaves_basis_open(spelling, found):
        words += [word for name in names for word in unknown_words(name, [meaning])]
        advice = (
            f"it is read as absolute, so give its unit as {spelling}(a) or {spelling}(g)"
            if found.quantity is PRESSURE
            else "it is read as an actual flow, so give a unit that says which, as Am3/h or Nm3/h"
        )
    if words:
        yield not_understood(table, column, words, meaning, advice)


def not_understood(table: Table, column: Column, words: Iterable[str], meaning: str, advice: str) -> str:
    notice = HEADING_NOT_UNDERSTOOD(
        "column {column!r} is taken as {meaning}, but {words} may change its meaning; {advice}",
        column=column.name,
        meaning=meaning,
        words=", ".join(map(repr, dict.fromkeys(words))),
        advice=advice,
    )
    return notice.within(table.source) if table.source else notice
