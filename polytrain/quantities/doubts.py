"""Warnings of headings that may mean something other than what their columns are taken for."""

from collections.abc import Iterable, Iterator

from polytrain.notices import Code
from polytrain.quantities.headings import name_key, trailing_unit
from polytrain.quantities.kinds import PRESSURE, Quantity
from polytrain.quantities.qualifiers import changing_words, unknown_words
from polytrain.quantities.table import Column, Table, leaves_basis_open

HEADING_NOT_UNDERSTOOD = Code(
    "heading_not_understood", "A word in a column's heading may change its meaning, and is not understood."
)


def column_doubts(
    table: Table, column: Column, quantity: Quantity, meaning: str, unit: str | None = None
) -> Iterator[str]:
    """A warning of the words in a heading that may make the column something other than `meaning`.

    Where the unit does not say if a pressure is gauge or a flow standard, any unknown word may.
    """
    if name_key(meaning) in map(name_key, column.spellings) and not column.aliases:
        return
    found, spelling = table.conversion(column, quantity, unit), unit or column.spelt_unit
    names = (column.name if column.unit else trailing_unit(column.name)[0], *column.aliases)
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
