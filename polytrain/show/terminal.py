"""Tables for the terminal. Users' text is printed as it is, never read as markup."""

import shutil
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from rich.cells import cell_len, chop_cells

from polytrain.notices import in_units
from polytrain.quantities.display import UnitSystem
from polytrain.show.assumptions import assumed_sheets
from polytrain.show.column_reports import column_reports
from polytrain.show.sheet import Figure, Sheet, printable, warning_text
from polytrain.show.view import View

_WIDTH = 100
_WIDEST_NAME = 44
_MOST_LOG_ROWS = 60
_GAP = "  "

Lines = list[str]


def _wrapped(text: str, width: int) -> Lines:
    """By the cells that it takes on a terminal, where a Chinese character takes two."""
    lines: Lines = []
    for word in printable(text).split(" "):
        if lines and cell_len(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines += chop_cells(word, width) or [""]
    return lines


def _padded(text: str, width: int, left: bool) -> str:
    fill = " " * (width - cell_len(text))
    return text + fill if left else fill + text


def _column(texts: Iterable[str], widest: int, left: bool) -> list[Lines]:
    """Cells of one width. Text that is too long for it goes on below, so that none is lost."""
    cells = [_wrapped(text, widest) for text in texts]
    width = max(cell_len(line) for cell in cells for line in cell)
    return [[_padded(line, width, left) for line in cell] for cell in cells]


def _row(cells: Sequence[Lines]) -> str:
    blanks = [" " * cell_len(cell[0]) for cell in cells]
    lines = (zip(parts, blanks, strict=True) for parts in zip_longest(*cells))
    return "\n".join(_GAP.join(part or blank for part, blank in line).rstrip() for line in lines)


def print_view(view: View, system: UnitSystem) -> None:
    """A command's answer: the headline, why it is so, the warnings, what was read, the tables."""
    if view.title:
        print(*_wrapped(view.title, _WIDTH), sep="\n", end="\n\n" if view.headline else "\n")
    _print_figures(view.headline, system)
    _print_remark(view.reason, system)
    _print_warnings(view.warnings, system)
    for column_report in column_reports(view):
        _print_remark(column_report.text(), system)
    for sheet in view.sheets:
        _print_sheet(_latest_rows(sheet), system)
    for sheet in assumed_sheets(view.assumptions, system):
        _print_sheet(sheet, system)
    _print_remark(view.footnote, system)


def _latest_rows(sheet: Sheet) -> Sheet:
    if not sheet.is_log or len(sheet.rows) <= _MOST_LOG_ROWS:
        return sheet
    title = f"{sheet.title}: the last {_MOST_LOG_ROWS} of {len(sheet.rows)}; --out FILE.xlsx has them all"
    return sheet._replace(title=title, rows=sheet.rows[-_MOST_LOG_ROWS:])


def _print_figures(figures: Sequence[Figure], system: UnitSystem) -> None:
    if figures:
        labels = _column((figure.label for figure in figures), _WIDEST_NAME, left=True)
        room = _WIDTH - cell_len(labels[0][0] + _GAP)
        for label, (_, value, quantity) in zip(labels, figures, strict=True):
            print(_row([label, _wrapped(system.text(value, quantity), room)]))


def _print_sheet(sheet: Sheet, system: UnitSystem) -> None:
    """A table; columns that do not fit the width go on below, under the row names again."""
    limit = max(shutil.get_terminal_size((_WIDTH, 24)).columns, _WIDTH)
    rows, lefts = sheet.texts(system), sheet.text_columns()
    texts = [
        [column.heading, system.unit(column.quantity), *(row[index] for row in rows)]
        for index, column in enumerate(sheet.columns)
    ]
    names = _column(texts[0], _WIDEST_NAME, left=True)
    room = limit - cell_len(names[0][0])
    # Where several columns hold long texts, they share the room instead of each taking a block.
    long = [max(map(cell_len, column)) > room // 3 for column in texts[1:]]
    rest = sum(
        max(map(cell_len, column)) + len(_GAP)
        for column, is_long in zip(texts[1:], long, strict=True)
        if not is_long
    )
    share = (room - rest) // max(sum(long), 1)
    widest = (share if share > room // 3 else room) - len(_GAP)
    print("", *_wrapped(sheet.title, _WIDTH), sep="\n")
    block = [names]
    for cells in (_column(column, widest, left) for column, left in zip(texts[1:], lefts[1:], strict=True)):
        if len(block) > 1 and cell_len(_GAP.join(column[0][0] for column in (*block, cells))) > limit:
            _print_block(block)
            print()
            block = [names]
        block.append(cells)
    _print_block(block)


def _print_block(columns: list[list[Lines]]) -> None:
    heading, units, *rows = map(_row, zip(*columns, strict=True))
    rule = _GAP.join("-" * cell_len(column[0][0]) for column in columns)
    print("\n".join([heading, *filter(None, [units]), rule, *rows]))


def _print_remark(text: str, system: UnitSystem) -> None:
    if text:
        print("", *_wrapped(in_units(text, system), _WIDTH), sep="\n")


def _print_warnings(warnings: Iterable[str], system: UnitSystem) -> None:
    for index, warning in enumerate(warnings):
        text = "\n  ".join(_wrapped(f"warning: {warning_text(warning, system)}", _WIDTH - 2))
        print(text if index else f"\n{text}")
