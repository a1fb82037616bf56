"""The API reference, as plain Markdown from the docstrings."""

import inspect
import re
import textwrap
from collections.abc import Iterator

from doctools.public import Entry, fields, parts
from polytrain.io.catalogue import topic_names

_OPENINGS = {
    "trains": ("Trains and results", "Load or build a train, solve it, and read its results and errors."),
    "units": (
        "Units",
        "Each class takes its inputs as keywords, and has them as attributes. A nested table is a dict. "
        "`help` lists the inputs with their units and ranges.",
    ),
    "studies": (
        "Studies and tables",
        "What a study returns has `warnings` and `assumptions`, and most have `to_dict()`, which gives what "
        "`--json` prints. [`polytrain.plots`](plots.md) draws it.",
    ),
    "plots": ("Figures and reports", "`polytrain.plots` gives what `--report` and `--out` write."),
    "custom": (
        "Parts for your own units",
        "`polytrain.custom` has what it takes to [write a unit](../writing-a-unit.md).",
    ),
}
_PREFACE = (
    "Numbers are SI, with rpm and degrees. Where a parameter takes `float or str`, the text carries its own "
    'unit, as in `"6 bar"`. The examples read files of the folder `examples`. '
    "This page is generated from the docstrings."
)
_TABLES = {"Parameters": "Parameter", "Attributes": "Attribute"}
_WIDTH = 100


def api_pages() -> dict[str, str]:
    """Return the text of each page by its name."""
    return {name: "\n\n".join(_page(name, entries)) + "\n" for name, entries in parts().items()}


def _page(name: str, entries: list[Entry]) -> Iterator[str]:
    title, opening = _OPENINGS[name]
    yield f"# {title}"
    yield textwrap.fill(f"{opening} {_PREFACE}", 120)
    yield " · ".join(f"[{e.name}](#{e.name.lower()})" for e in entries if "." not in e.name)
    for entry in entries:
        yield f"{'###' if '.' in entry.name and entry.module else '##'} {entry.name}"
        yield from _entry(entry)


def _entry(entry: Entry) -> Iterator[str]:
    sections = entry.sections
    is_base = entry.is_declared and entry.module != "polytrain"
    if entry.is_error:
        sections[""] += f" It derives from `{entry.value.__base__.__name__}`."
    elif not is_base and (not inspect.isclass(entry.value) or entry.is_declared or "Parameters" in sections):
        yield f"```text\n{_signature(entry)}\n```"
    yield sections.pop("")
    topic = getattr(entry.value, "type_name", entry.name.lower())
    if entry.is_declared and topic in topic_names():
        sections.pop("Parameters", None)
        yield f"Its inputs are listed under [`{topic}`](../reference.md#{topic})."
    for title, text in sections.items():
        if title in _TABLES:
            rows = (f"| `{f.names}` | {f.type} | {_cell(f.meaning)} |" for f in fields(text))
            yield "\n".join([f"| {_TABLES[title]} | Type | Meaning |", "|---|---|---|", *rows])
        elif title in ("Returns", "Raises"):
            for field in fields(text):
                kind, joint = field.type or field.names, " " if field.meaning.startswith("If ") else ". "
                meaning = "i" + field.meaning[1:] if joint == " " else field.meaning
                yield f"**{title}** `{kind}`{joint}{meaning}".rstrip()
        elif title == "Examples":
            yield re.sub(r"^>>>.*(?:\n.+)*", r"```pycon\n\g<0>\n```", text, flags=re.MULTILINE)
        else:
            yield text


def _cell(text: str) -> str:
    return text.replace("|", "\\|")


def _signature(entry: Entry) -> str:
    bare = [p.replace(annotation=p.empty) for p in entry.parameters]
    name = entry.name if "." in entry.name else f"{entry.module}.{entry.name}"
    text = f"{name}{inspect.Signature(bare)}".replace("<factory>", "{}")
    return textwrap.fill(text, _WIDTH, subsequent_indent="    ", break_on_hyphens=False)
