"""The rows that an earlier run of a sweep left in its file, and the mark of a run that has not finished.

The rows are this sweep's if their columns, units and inputs agree, and the first and last solved ones come
out the same again. While a sweep is unfinished, a hidden file .NAME.unfinished beside it also holds a
digest of the case. Errors and warnings come back as text, without their codes.
"""

import csv
import hashlib
import math
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path

from polytrain.errors import InputError
from polytrain.io.case import case_text
from polytrain.quantities import conversion
from polytrain.quantities.display import UnitSystem
from polytrain.show.cells import Cell, as_moment, converted, csv_cell, heading
from polytrain.show.sheet import Column
from polytrain.studies.rating.sweep.plan import Field, Plan, Role, Row
from polytrain.studies.rating.sweep.solving import Answer, Solver

_SAME_RESULT = 1e-6  # well above what a solve's start changes, and below any change of a case that matters
_DUST = 1e-6  # in SI: a result such as a closed valve's flow, which is zero but for rounding


class SavedRows:
    """What `path` holds of this plan."""

    def __init__(self, path: Path, plan: Plan, system: UnitSystem):
        self._path, self._plan, self._system = path, plan, system
        self.columns = [Column(field.name, field.quantity) for field in plan.fields]
        self._mark = path.with_name(f".{path.name}.unfinished")
        self._case = hashlib.sha256(case_text(plan.train).encode(errors="replace")).hexdigest()

    def refuse_to_discard(self) -> None:
        """Raise if starting afresh would lose the rows of a run that was stopped."""
        count = 0
        with suppress(InputError):  # then it is some other file
            if self._mark.exists():
                count = sum(cells[0].isdigit() for cells in islice(self._lines(), 1, None))
            else:
                count = sum(1 for _ in self.rows()) % self._plan.size
        if count:
            raise InputError(
                f"{self._path}: it holds {count:,} rows of a sweep that did not finish; add --resume to go "
                "on from them, or delete the file to start afresh"
            )

    def resumable(self) -> int:
        """The number of saved rows, once they are shown to be this sweep's."""
        count, ends = 0, list[Row]()
        for row in self.rows():
            count += 1
            if row[-2] is None:  # of the solved rows, the first and the last are kept
                ends[1:] = [row]
        marked = None
        with suppress(OSError, ValueError):
            marked = self._mark.read_text("ascii")
        if count and marked not in (None, self._case):
            raise self._refusal("the case or its overrides have changed since")
        for row in ends:
            self._solve_again(row)
        return count

    def mark(self, unfinished: bool) -> None:
        """Leave a small file beside the rows while they are incomplete. They can be resumed without it."""
        with suppress(OSError):
            if unfinished:
                self._mark.write_text(self._case, "ascii")
            else:
                self._mark.unlink(missing_ok=True)

    def rows(self) -> Iterator[Row]:
        """In plain units, as the plan gave them."""
        plan = self._plan
        with closing(self._lines()) as lines:
            headings = [csv_cell(heading(column, self._system)) for column in self.columns]
            if next(lines, headings) != headings:
                raise self._refusal("its columns or their units are not this sweep's")
            for index, cells in enumerate(lines):
                if index >= plan.size:
                    raise self._refusal(f"it has more rows than this sweep's {plan.size:,} points")
                yield self._row(index, cells + [""] * (len(headings) - len(cells)))

    def _row(self, index: int, cells: Sequence[str]) -> Row:
        fields = self._plan.fields
        try:
            values = [self._plain(c, f) for c, f in zip(cells, fields, strict=True) if f.role is Role.RESULT]
        except ValueError:
            raise self._refusal(f"its row {index + 1} is damaged") from None
        *_, error, warnings = cells
        row = self._plan.row(index, Answer(tuple(values), (warnings,) if warnings else (), error or None))
        for field, value, cell in zip(fields[:-2], row, cells, strict=False):
            written = csv_cell(converted(value, field.quantity, self._system))
            if field.role is not Role.RESULT and _spelt_alike(written) != _spelt_alike(cell):
                raise self._refusal(f"in its row {index + 1}, {field.name} is not this sweep's")
        return row

    def _plain(self, cell: str, field: Field) -> Cell:
        if not cell or field.quantity is None:
            return cell or None
        unit = conversion(self._system.unit(field.quantity), field.quantity)
        return float(cell) * unit.factor + unit.offset

    def _solve_again(self, row: Row) -> None:
        answer = Solver(self._plan.job).answer(self._plan.point(row[0] - 1))
        for field, saved, now in zip(self._plan.fields, row, self._plan.row(row[0] - 1, answer), strict=True):
            are_numbers = isinstance(saved, float) and isinstance(now, float)
            if are_numbers and not math.isclose(saved, now, rel_tol=_SAME_RESULT, abs_tol=_DUST):
                raise self._refusal(f"the case now gives another {field.name} at point {row[0]}")

    def _refusal(self, cause: str) -> InputError:
        return InputError(
            f"{self._path}: cannot be resumed: {cause}; repeat the first command with --resume, or choose "
            "another --out"
        )

    def _lines(self) -> Generator[list[str], None, None]:
        """The whole rows, each cell as a CSV file has it."""
        if not self._path.exists() or not self._path.stat().st_size:
            return
        try:
            yield from (_sheet_lines if self._path.suffix.lower() == ".xlsx" else _csv_lines)(self._path)
        except Exception:  # a damaged workbook fails anywhere in the zip and XML readers
            raise self._refusal("it cannot be read") from None


def _spelt_alike(cell: str) -> str:
    """A workbook holds a date, and not the way that it was written."""
    moment = as_moment(cell)
    return cell if moment is None else str(moment).removesuffix(" 00:00:00")


def _csv_lines(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        # A run that is killed within a write leaves a last row without its end.
        rows = csv.reader((line for line in file if line.endswith(("\n", "\r"))), strict=True)
        try:
            yield from filter(None, rows)
        except csv.Error:
            if file.read(1):
                raise


def _sheet_lines(path: Path) -> Iterator[list[str]]:
    from openpyxl import load_workbook
    from openpyxl.utils.escape import unescape

    with path.open("rb") as file:
        for row in load_workbook(file, read_only=True).worksheets[0].iter_rows(values_only=True):
            yield [
                csv_cell(cell if cell is None or isinstance(cell, int | float) else unescape(str(cell)))
                for cell in row
            ]
