"""Tables that are written row by row, and are whole files after every row."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from polytrain.errors import InputError
from polytrain.io.files import replacing, write_error
from polytrain.quantities.display import UnitSystem
from polytrain.show.cells import Cell, converted, csv_cell, heading
from polytrain.show.growing_workbook import GrowingWorkbook
from polytrain.show.sheet import Column


class _GrowingCsv:
    def __init__(self, headings: Sequence[str]):
        self._size = 0
        # The mark makes spreadsheets read the file as UTF-8.
        self.start = self._grown("\ufeff" + self._line(headings))[1]

    def _line(self, cells: Sequence[Cell]) -> str:
        line = io.StringIO()
        csv.writer(line).writerow([csv_cell(cell) for cell in cells])
        return line.getvalue()

    def _grown(self, text: str) -> tuple[int, bytes]:
        offset, data = self._size, text.encode(errors="replace")
        self._size += len(data)
        return offset, data

    def add(self, cells: Sequence[Cell]) -> tuple[int, bytes]:
        return self._grown(self._line(cells))


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: the name must end in .csv or .xlsx")


@contextmanager
def row_writer(
    path: Path,
    columns: Sequence[Column],
    system: UnitSystem,
    inputs: Iterable[Path | None] = (),
    kept: Iterable[Sequence[Any]] = (),
) -> Iterator[Callable[[Sequence[Any]], None]]:
    """A function that adds a row of plain numbers and text to a CSV or xlsx file, in one write.

    The file starts with the `kept` rows, and replaces an earlier one only once it has them all.
    """
    check_suffix(path)
    headings = [heading(column, system) for column in columns]
    table = GrowingWorkbook(headings) if path.suffix.lower() == ".xlsx" else _GrowingCsv(headings)
    last = 0, table.start

    def put(offset: int, data: bytes) -> None:
        file.seek(offset)
        while data:
            data = data[file.write(data) :]

    def grown(row: Sequence[Any]) -> tuple[int, bytes]:
        return table.add(
            [converted(value, c.quantity, system) for value, c in zip(row, columns, strict=True)]
        )

    def add(row: Sequence[Any]) -> None:
        nonlocal last
        change = grown(row)
        try:
            put(*change)
        except OSError as error:
            with suppress(OSError):
                put(*last)
                file.truncate()
            raise InputError(f"{write_error(path, error)}; the rows so far are kept") from None
        last = change

    with replacing(path, inputs) as partial, partial.open("wb", buffering=0) as file:
        put(*last)
        for row in kept:
            put(*(last := grown(row)))
    try:
        file = path.open("r+b", buffering=0)
    except OSError as error:
        raise write_error(path, error) from None
    with file:
        yield add
