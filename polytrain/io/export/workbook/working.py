"""A sheet of working values: a column for each step, and a row for each point.

Each column is one array formula. Copied down a year's rows, the formulas would take hundreds of megabytes.
An array formula also means the same in every version of Excel, with dynamic arrays or without.
"""

from collections.abc import Sequence
from itertools import accumulate

from polytrain.errors import InputError
from polytrain.io.export.arithmetic import Language, number, polynomial_text, program, simplified
from polytrain.io.export.workbook.page import Page, letters
from polytrain.io.export.workbook.shown import Shown
from polytrain.studies.rating.reduced.formulas import EDGE, Formulas, Polynomial

FIRST_ROW = 5
# MAX and MIN would take a whole column for one list.
_SPREADSHEET = Language("IF({0}>={1},{0},{1})", "IF({0}<={1},{0},{1})", "IF({0}>=0,{1},{2})")
# Excel allows 8,192 characters, 64 levels, and 16,384 bytes of parsed formula, in which a range takes 15.
_LONGEST, _DEEPEST, _MOST_OPERANDS = 8000, 50, 900
_MARGINS_AT_ONCE = 8
_MOST_COLUMNS = 2000  # a year of them is 18 million cells


def in_cells(model: Formulas) -> Formulas:
    """Return the same model in steps that each fit into a cell."""
    model = simplified(model, _fits)
    if len(model.steps) > _MOST_COLUMNS:
        raise InputError(
            f"this model takes {len(model.steps):,} columns, and a workbook's limit is {_MOST_COLUMNS:,}; "
            "export fewer outputs, allow a greater error, or write another form"
        )
    return model


def _fits(step: Polynomial) -> bool:
    text = polynomial_text(step, _samples(step)).replace(" ", "")
    depth = max(accumulate((sign == "(") - (sign == ")") for sign in text))
    return len(text) <= _LONGEST and depth <= _DEEPEST and sum(map(text.count, ":.")) <= _MOST_OPERANDS


def _samples(step: Polynomial) -> dict[str, str]:
    """Ranges as long as the longest."""
    return {name: f"{index:04}:AAA8788" for index, name in enumerate(step.of)}


def literal(value: float) -> str:
    return f"({number(value)})" if value < 0 else number(value)


class Working:
    """Fills a page from `column` on. `sources` are the ranges that hold the inputs, in the user's units.

    `range_code` and `code` are the columns of the first fault's code: among the ranges, and in all.
    """

    def __init__(
        self,
        page: Page,
        model: Formulas,
        inputs: Sequence[Shown],
        sources: Sequence[str],
        rows: int,
        column: int = 0,
    ):
        self._page, self._rows, self.column = page, rows, column
        page.put(1, 0, "Working values, in SI. They are no results: they have values at invalid points too.")
        page.put(
            2, 0, "Each column is one array formula. A code of 0 is valid; the sheet About lists the others."
        )
        self.values = {k: float(v) for k, v in model.values({e.path: e.start for e in model.inputs}).items()}
        self.range_code = self._check_ranges(model, inputs, sources)
        first = self.column
        for each, shown, source in zip(model.inputs, inputs, sources, strict=True):
            scaled = f"({source}-{literal(shown.of(each.middle))})/{number(each.half_range / shown.factor)}"
            text = f"IF({self.cells(self.range_code)}=0,{scaled},0)"
            self.add(f"{each.path}, scaled", text, self.values[each.path])
        lines, self._symbols = program(model, _SPREADSHEET, lambda index: self.cells(first + index))
        for line in lines:
            self.add(line.name, line.text.replace(" ", ""), self.values[line.name])
        self.code, self.start_code = self._check_margins(model)

    def cells(self, column: int, outside: bool = False) -> str:
        """Return a column's range, as this sheet names it or as one `outside` does."""
        cells = f"{letters(column)}{FIRST_ROW}:{letters(column)}{FIRST_ROW + self._rows - 1}"
        return f"'{self._page.name}'!{cells}" if outside else cells

    def result(self, step: str, shown: Shown | None = None, outside: bool = False) -> str:
        """Return the formula of a step's values, in the reader's unit."""
        text = self._symbols[step]
        text = f"'{self._page.name}'!{text}" if outside and ":" in text else text
        if shown is None:
            return text
        text = f"({text}-{literal(shown.offset)})" if shown.offset else text
        return text if shown.factor == 1 else f"{text}/{number(shown.factor)}"

    def add(self, heading: str, text: str, value: float) -> int:
        """Add a column, and return its index."""
        self._page.put(FIRST_ROW - 1, self.column, heading, bold=True, text_wrap=True, valign="top")
        self._page.formula(
            FIRST_ROW, self.column, text.replace("e-", "E-").replace("e+", "E+"), value, self._rows
        )
        self.column += 1
        return self.column - 1

    def _check_ranges(self, model: Formulas, inputs: Sequence[Shown], sources: Sequence[str]) -> int:
        """A blank cell would read as 0, and text as greater than any number, so ISNUMBER is first."""
        text = "0"
        for index, each in reversed(list(enumerate(model.inputs))):
            low, high = (inputs[index].of(each.middle + side * EDGE * each.half_range) for side in (-1, 1))
            x, code = sources[index], 3 * index + 1
            text = f"IF({x}>{number(high)},{code + 2},{text})"
            text = f"IF(ISNUMBER({x}),IF({x}<{number(low)},{code + 1},{text}),{code})"
        return self.add("code of the ranges", text, 0)

    def _check_margins(self, model: Formulas) -> tuple[int, int]:
        column, code = self.range_code, 0
        numbered = list(enumerate(model.margins, 3 * len(model.inputs) + 1))
        for start in range(0, len(numbered), _MARGINS_AT_ONCE):
            some, text = numbered[start : start + _MARGINS_AT_ONCE], "0"
            for own, margin in reversed(some):
                text = f"IF({self.result(margin.value)}>=0,{text},{own})"
            code = code or next((own for own, margin in some if not self.values[margin.value] >= 0), 0)
            column = self.add("code", f"IF({self.cells(column)}>0,{self.cells(column)},{text})", code)
        return column, code
