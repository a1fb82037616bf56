"""The reference of the commands, from the declarations that `--help` prints."""

import inspect
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import typer

from polytrain.cli import COMMANDS

_OPENING = """\
# Commands

This page is generated from what `polytrain COMMAND --help` prints. Put a value that holds a space in quotes,
as in `--set "inlet.temperature=35 degC"`. The exit status is 0 for an answer, 2 for bad input and 3 for no
solution. `polytrain --version` shows the version."""
_SHARED_BY = 6  # commands, from which on an option is described only once


def command_page() -> str:
    """Return the page's text."""
    commands = {name: _declared(name) for name in COMMANDS}
    rows = {name: dict(_rows(command)) for name, command in commands.items()}
    counts = Counter(row for own in rows.values() for row in own.items())
    shared = dict(row for row, count in counts.items() if count >= _SHARED_BY and row[0].startswith("--"))
    summaries = (f"| [`{name}`](#{name}) | {_paragraphs(c)[0]} |" for name, c in commands.items())
    blocks = [_OPENING, "\n".join(["| Command | Job |", "|---|---|", *summaries])]
    blocks += ["## Shared options", _table(shared)]
    for name, command in commands.items():
        own = {key: text for key, text in rows[name].items() if shared.get(key) != text}
        blocks += [f"## {name}", f"```text\n{_usage(name, command)}\n```", *_paragraphs(command)]
        blocks += [_table(own)] if own else []
        if also := [f"`{key.split()[0]}`" for key in rows[name] if key not in own]:
            blocks.append(f"[Shared options](#shared-options): {', '.join(also)}.")
    return "\n\n".join(blocks) + "\n"


def _declared(name: str) -> Any:
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(name)(COMMANDS[name])
    return typer.main.get_command(app)


def _paragraphs(command: Any) -> list[str]:
    return [_plain(" ".join(text.split())) for text in inspect.cleandoc(command.help).split("\n\n")]


def _argument(parameter: Any) -> str:
    return str(parameter.metavar or parameter.name.upper()).strip("[]")


def _usage(name: str, command: Any) -> str:
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    words = [_argument(p) if p.required else f"[{_argument(p)}]" for p in arguments]
    return " ".join(["polytrain", name, *words, "[OPTIONS]"])


def _rows(command: Any) -> Iterator[tuple[str, str]]:
    context = typer.Context(command)
    for parameter in command.params:
        if (record := parameter.get_help_record(context)) is None:  # a hidden one
            continue
        is_argument = parameter.param_type_name == "argument"
        meaning = _plain(" ".join(record[1].split()))
        meaning += " It may be repeated." * (parameter.multiple and "repeat" not in meaning.lower())
        yield _argument(parameter) if is_argument else record[0], meaning


def _plain(text: str) -> str:
    """Keep Markdown from reading a help text's stars and angle brackets."""
    pieces = re.split(r"(`[^`]*`)", text)
    pieces[::2] = (piece.replace("*", "\\*").replace("<", "&lt;") for piece in pieces[::2])
    return "".join(pieces).replace("|", "\\|")


def _table(rows: dict[str, str]) -> str:
    lines = (f"| `{key.replace('|', ', ')}` | {meaning} |" for key, meaning in rows.items())
    return "\n".join(["| Argument | Meaning |", "|---|---|", *lines])
