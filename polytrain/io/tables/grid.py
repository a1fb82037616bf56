"""The cells of a file before any meaning is given to them, and the limits on their number."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from polytrain.errors import InputError
from polytrain.quantities.table import Cell

MOST_BYTES = 100_000_000
MOST_ROWS = 1_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 10_000_000
_ERROR_CODE = re.compile(r"#(N/A|NV|N/D|[A-Z/0]+[!?]|#+)")


class Label(str):
    """The name of a row that begins like a comment."""


class Row(NamedTuple):
    """A row that is not blank, without the empty cells at its end."""

    line: int
    cells: list[Cell]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @property
    def is_comment(self) -> bool:
        first = self.cells[0]
        return type(first) is str and first.startswith(("#", "//")) and not _ERROR_CODE.fullmatch(first)


def too_large(what: str, limit: int) -> InputError:
    return InputError(f"it has more than {limit:,} {what}; split it, or export only what is needed")


def gathered(rows: Iterable[tuple[int, Sequence[Cell]]]) -> list[Row]:
    """The rows that hold something, refused as soon as they pass a limit."""
    kept, widest = [], 0
    for line, given in rows:
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in given]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            kept.append(Row(line, cells))
        widest = max(widest, len(cells))
        if widest > MOST_COLUMNS:
            raise too_large("columns", MOST_COLUMNS)
        if len(kept) > MOST_ROWS:
            raise too_large("rows", MOST_ROWS)
        if widest * len(kept) > MOST_CELLS:
            raise too_large("cells", MOST_CELLS)
    return kept
