"""Text with separators to rows of cells."""

import csv
import io
import re
from collections.abc import Iterator

from polytrain.errors import InputError
from polytrain.io.tables.grid import MOST_CELLS, MOST_ROWS, Row, gathered, too_large
from polytrain.io.tables.numerals import is_numeral
from polytrain.notices import Code

NUMBER_MAY_BE_SPLIT = Code(
    "number_may_be_split", "Two cells of a table may be one number with a comma in it."
)

# In order of trust: a comma may also be a decimal mark, and a space part of a name.
SEPARATORS = ("\t", ";", "|", ",", " ")
_SAMPLE = 200
_GROUPED = re.compile(r"(?:^|,) *(-?[1-9]\d{0,2},(\d{3})(?:\.\d+)?) *(?=,|$)", re.MULTILINE)
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [\[(][^\])]{0,40}[\])](?=\s|$))?)')


def text_rows(text: str, separator: str | None) -> tuple[list[Row], str]:
    """The rows, and the separator that was used."""
    if text.count("\n") - text.count("\n\n") > MOST_ROWS:
        raise too_large("rows", MOST_ROWS)
    if declared := re.match(r'"?sep=([\t;|,])"?[;,\t]*\n', text, re.IGNORECASE):  # Excel's own hint
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    separator = separator or _separator(text)
    if separator != " " and text.count(separator) > 2 * MOST_CELLS:
        raise too_large("cells", MOST_CELLS)
    return gathered(_words(text) if separator == " " else _fields(text, separator)), separator


def split_numbers(text: str) -> Iterator[str]:
    """A warning if an unquoted 1,250 seems to have become two cells, and moved those after it."""
    if not _GROUPED.search(text):
        return
    grouped, headings, others = [], 0, set()
    for line, cells in _fields(text, ","):
        if not any(cells) or cells[0].startswith("#"):
            continue
        if match := _GROUPED.search(",".join(cell.replace(",", ";") for cell in cells)):
            grouped.append((line, len(cells), match[1], match[2]))
        elif any(map(is_numeral, cells)):
            others.add(len(cells))
        else:
            headings = max(headings, len(cells))
    usual = max(others, default=headings)
    for line, width, number, group in grouped:
        if 0 < usual < width or group.startswith("0"):
            yield NUMBER_MAY_BE_SPLIT(
                "line {line}: {number} is read as two cells; if it is one number, quote it or drop its comma",
                line=line,
                number=number,
            )
            return


def _separator(text: str) -> str:
    """The one that divides most of the lines that hold figures."""
    lines = [line for line in text[:500_000].split("\n") if line.strip() and not line.startswith("#")]
    lines = ([line for line in lines if re.search(r"\d", line)] or lines)[:_SAMPLE]
    lines = lines[len(lines) // 3 :]  # titles come first
    unquoted = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines]
    for separator in SEPARATORS[:3]:
        # A tab may be mere padding beside another separator.
        divided = [re.sub(r"(?<=[,;])\t+", "", line.strip("\t")) for line in unquoted]
        if sum(separator in line for line in divided) > len(lines) / 2:
            return separator
    words = [line.split() for line in unquoted]
    if sum(len(row) > 1 and all(map(is_numeral, row)) for row in words) > len(lines) / 2:
        return " "
    return ","


def _fields(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text + "\n"), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # A heading may be wrapped, but a cell does not hold whole rows.
            if reader.line_num > line and any(_swallows_rows(cell, separator) for cell in cells):
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"line {line}: a quotation mark is not closed, or a cell is far too long") from None


def _swallows_rows(cell: str, separator: str) -> bool:
    return any(
        separator in line and any(map(is_numeral, line.split(separator))) for line in cell.split("\n")[1:]
    )


def _words(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if re.search(r"\S  +\S", line) and not any(map(is_numeral, line.split())):
            yield number, re.split("  +", line)  # aligned headings, which may hold single spaces
        elif line.startswith(("[", "(")):
            yield number, line.split()
        else:
            yield number, [quoted or word for quoted, word in _WORD.findall(line)]
