"""A sheet whose cells may be filled in any order, and in which text stays text."""

from collections.abc import Callable
from functools import partial
from typing import Any

from polytrain.io.export.about import one_line

NOT_AVAILABLE = "#N/A"
_LONGEST_TEXT = 32_000


def letters(column: int) -> str:
    """Return a column's name. Columns count from 0 here, and rows from 1 as on the screen."""
    from xlsxwriter.utility import xl_col_to_name

    return str(xl_col_to_name(column))


def _text(text: str) -> str:
    text = one_line(text)[:_LONGEST_TEXT]
    return f"{text} " if text.endswith("</r>") else text  # some versions of XlsxWriter would take it for XML


class Page:
    """XlsxWriter takes rows in order when it spares memory. Otherwise it would fill each array with zeros."""

    def __init__(self, book: Any, name: str):
        self.book, self.name, self.sheet = book, name, book.add_worksheet(name)
        self._cells: dict[tuple[int, int], Callable[[], None]] = {}

    def put(self, row: int, column: int, value: float | str, **style: Any) -> None:
        """Write a number, or text that no spreadsheet will take for a formula."""
        if isinstance(value, str):
            value = _text(value)
            style |= {"quote_prefix": True} if value.startswith(("=", "+", "-", "@")) else {}
        write = self.sheet.write_string if isinstance(value, str) else self.sheet.write_number
        write = self.sheet.write_blank if value == "" else write
        self._cells[row, column] = partial(write, row - 1, column, value, self.style(style))

    def line(self, row: int, values: list[float | str], column: int = 0, **style: Any) -> None:
        for offset, value in enumerate(values):
            self.put(row, column + offset, value, **style)

    def merge(self, row: int, first: int, last: int, text: str, **style: Any) -> None:
        """Write text into one wide cell."""
        look = self.style(style)

        def write() -> None:
            self.sheet.merge_range(row - 1, first, row - 1, last, "", look)
            self.sheet.write_string(row - 1, first, _text(text), look)

        self._cells[row, first] = write

    def formula(
        self, row: int, column: int, text: str, value: float | str, rows: int = 0, **style: Any
    ) -> None:
        """Write a formula with its present value, which is all that Protected View and pandas show.

        With `rows`, it is one array formula over that many, and `value` is that of the first.
        """
        value = one_line(value) if isinstance(value, str) else value
        if rows and isinstance(value, bool):  # XlsxWriter 3.3.1 and earlier would write a broken file
            value = int(value)
        place = (row - 1, column, row + rows - 2, column) if rows else (row - 1, column)
        write = self.sheet.write_array_formula if rows else self.sheet.write_formula
        self._cells[row, column] = partial(write, *place, f"={text}", self.style(style), value)

    def style(self, style: dict[str, Any]) -> Any:
        return self.book.add_format(style) if style else None

    def close(self) -> None:
        for place in sorted(self._cells):
            self._cells[place]()
