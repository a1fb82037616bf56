"""A data sheet's table, turned over."""

from typing import NamedTuple

from polytrain.quantities.table import Table


class CaseTable(NamedTuple):
    """`table` has a row for each case, and a column for each line of the sheet, with its label and unit."""

    names: tuple[str, ...]
    table: Table
    lines: tuple[int, ...]  # of each column in the file

    def place(self, index: int) -> str:
        """Where a line of the sheet stands: the start of a message."""
        return ", ".join(filter(None, (self.table.source, f"line {self.lines[index]}")))
