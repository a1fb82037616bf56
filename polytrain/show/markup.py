"""Figures, warnings and tables as HTML. Users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape

from polytrain.quantities.display import UnitSystem
from polytrain.show.lettering import text_width
from polytrain.show.sheet import Figure, Sheet, printable, warning_text

ALL_ROWS = "--out FILE.xlsx"
_MOST_ROWS = 200
_LONG_TEXT = 60
_PAGE_WIDTH, _PADDING = 960, 18


def element(tag: str, text: str, css_class: str = "") -> str:
    marked = f' class="{css_class}"' if css_class else ""
    return f"<{tag}{marked}>{escape(printable(text))}</{tag}>"


def answer(figures: Sequence[Figure], system: UnitSystem) -> str:
    cards = []
    for label, value, quantity in figures:
        text = system.text(value, quantity)
        size = (
            "long"
            if len(text) > _LONG_TEXT
            else "text"
            if len(text) > 18
            else "named"
            if _is_long_path(label)
            else ""
        )
        cards.append(f'<div class="{size}">{element("dt", label)}{element("dd", text)}</div>')
    return f'<dl class="answer">{"".join(cards)}</dl>' if cards else ""


def _is_long_path(label: str) -> bool:
    return max(map(len, label.split()), default=0) > 24


def warning_list(warnings: Iterable[str], system: UnitSystem) -> str:
    items = "".join(element("li", warning_text(warning, system)) for warning in warnings)
    return f'<div class="warnings"><b>Warnings</b><ul>{items}</ul></div>' if items else ""


def table(sheet: Sheet, system: UnitSystem, all_rows: str = ALL_ROWS) -> str:
    """Columns that do not fit the page go on below, under the row names again."""
    kept, title = sheet._replace(rows=sheet.rows[:_MOST_ROWS]), sheet.title
    if len(sheet.rows) > _MOST_ROWS:
        title += f": the first {_MOST_ROWS} of {len(sheet.rows)} rows; {all_rows} has them all"
    styles = ["text" if left else "" for left in kept.text_columns()]
    headings = [column.heading for column in sheet.columns]
    units, rows = [system.unit(column.quantity) for column in sheet.columns], kept.texts(system)

    def line(tag: str, cells: Sequence[str], shown: list[int], css_class: str = "") -> str:
        return f'<tr class="{css_class}">{"".join(element(tag, cells[i], styles[i]) for i in shown)}</tr>'

    tables: list[str] = []
    for shown in _blocks(headings, [units, *rows]):
        head = line("th", headings, shown) + line("th", units, shown, "units") * any(units[i] for i in shown)
        body = "\n".join(line("td", row, shown) for row in rows)
        caption = element("caption", f"{sheet.title}, continued" if tables else title)
        size = "short" if len(rows) <= 25 else "long"
        tables.append(f'<table class="{size}">{caption}<thead>{head}</thead><tbody>{body}</tbody></table>')
    return "\n".join(tables)


def _blocks(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[list[int]]:
    """The indices of the columns in each block. Text breaks at blanks, so its longest word counts."""

    def width(index: int) -> float:
        words = (word for row in (headings, *rows) for word in row[index].split())
        return _PADDING + max((text_width(word, 13.5) for word in words), default=0.0)

    widths, blocks = list(map(width, range(len(headings)))), [[0]]
    for index in range(1, len(headings)):
        if len(blocks[-1]) > 1 and sum(widths[i] for i in (*blocks[-1], index)) > _PAGE_WIDTH:
            blocks.append([0])
        blocks[-1].append(index)
    return blocks
