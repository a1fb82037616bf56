"""Run a page's commands and code in an empty folder, and put what they give into its text.

Comments, which readers do not see, say what a page shows. docs/writing-the-manual.md lists them.
"""

import contextlib
import io
import os
import re
import shlex
import sys
import tempfile
import tomllib
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import polytrain
from doctools.excerpts import WIDTH, PageError, excerpt, steady
from doctools.pictures import Picture, picture_of
from polytrain.cli import main
from polytrain.errors import unknown_name
from polytrain.show import page as report_page
from polytrain.units import registry

_ELEMENT = re.compile(
    r"^(?P<comments>(?:<!--.*-->\n+)*)"
    r"(?:```(?P<language>\w*)\n(?P<body>(?s:.*?))^```$|!\[[^\]]*\]\((?P<image>[^)]+)\))|^<!--.*-->$",
    re.MULTILINE,
)
_COMMENT = re.compile(
    r"<!-- *(output|part|file|status|run|figure|python figure)(?: of (\S+?))?(?::(.*?))? *-->"
)
_COMMAND = re.compile(r"^(\$ (?:.*\\\n)*.*\n)", re.MULTILINE)
_RUNS = re.compile(r"^```(console|python|toml)$|^<!--", re.MULTILINE)


class Shown(NamedTuple):
    """A page as it should be: its text, and its figures by their files."""

    text: str
    pictures: dict[Path, Picture]


def has_something_to_run(page: Path) -> bool:
    return bool(_RUNS.search(page.read_text("utf-8")))


def run_page(page: Path) -> Shown:
    """Run the page from top to bottom. No file of the manual is changed."""
    session = _Session(page.resolve())
    with session.opened():
        text = _ELEMENT.sub(session.element, session.page.read_text("utf-8"))
    return Shown(text, session.pictures)


class _Session:
    def __init__(self, page: Path):
        self.page = page
        self.pictures: dict[Path, Picture] = {}
        self._module = types.ModuleType("manual")
        self._printed: str | None = None  # by the last block of Python
        self._reports = mock.Mock(wraps=report_page._page)

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        with (
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
            contextlib.chdir(folder),
            mock.patch.dict(os.environ, COLUMNS=str(WIDTH), LINES="24"),
            mock.patch.object(registry, "_registered", {}),
            mock.patch.object(report_page, "_page", self._reports),
        ):
            self._folder = os.getcwd()
            sys.modules["manual"] = self._module
            try:
                yield
            finally:
                del sys.modules["manual"]

    def element(self, match: re.Match[str]) -> str:
        """Run a block or draw an image, and return its text."""
        if match["comments"] is None:
            raise PageError(f"{match[0]} must stand right above a block or an image")
        asked = self._comments(match["comments"])
        if match["image"]:
            self._image(match["image"], asked)
            text = match[0]
        else:
            body = self._block(match["language"], match["body"], asked)
            text = f"{match['comments']}```{match['language']}\n{body}```"
        if asked:
            raise PageError(f"'{next(iter(asked))}' has no meaning here:\n{match[0]}")
        return text

    def _comments(self, comments: str) -> dict[str, str]:
        asked = {}
        for comment in filter(None, comments.splitlines()):
            if (match := _COMMENT.fullmatch(comment)) is None:
                raise PageError(f"{comment} is none of the comments in docs/writing-the-manual.md")
            word, file, value = match[1], match[2], (match[3] or "").strip()
            if word == "run":
                self._command(value)
            else:
                asked |= {word: value} | ({"of": file} if file else {})
        return asked

    def _block(self, language: str, body: str, asked: dict[str, str]) -> str:
        if "part" in asked and "of" in asked:
            gap = "# ..." if language == "toml" else "..."
            return excerpt(Path(asked.pop("of")).read_text("utf-8"), asked.pop("part"), gap) + "\n"
        if "file" in asked:
            Path(asked.pop("file")).write_text(body, "utf-8")
        elif language == "console":
            return self._console(body, asked.pop("output", None), int(asked.pop("status", 0)))
        elif language == "python":
            with self._captured() as printed:
                exec(compile(body, self.page.name, "exec"), vars(self._module))
            self._printed = printed.getvalue()
        elif language == "text" and "output" in asked and self._printed is not None:
            return self._shown(self._printed, asked.pop("output"))
        elif language == "toml" and "connections" in tomllib.loads(body):
            Path("from-the-page.toml").write_text(body, "utf-8")
            if warnings := polytrain.load("from-the-page.toml").solve().warnings:
                raise PageError(f"the page's case gives warnings: {warnings}")
        return body

    def _console(self, body: str, parts: str | None, status: int) -> str:
        """The comments are about the last command. Any other shows all of its output or none."""
        before, *pieces = _COMMAND.split(body)
        if before or not pieces:
            raise PageError(f"a console block starts with '$ ':\n{body}")
        text = ""
        for index in range(0, len(pieces), 2):
            command, old = pieces[index : index + 2]
            is_last = index == len(pieces) - 2
            printed = self._command(command[2:].replace("\\\n", " "), status if is_last else 0)
            text += command
            if is_last and parts is not None:
                text += self._shown(printed, parts)
            elif old.strip():
                text += self._shown(printed, "")
        return text

    def _command(self, line: str, status: int = 0) -> str:
        program, *arguments = shlex.split(line, comments=True)
        if program != "polytrain":
            raise PageError(f"{line}: a console block runs only polytrain; put other commands in an sh block")
        ended: object = None
        with self._captured() as printed:
            try:
                main(arguments)
            except SystemExit as stop:
                ended = stop.code or 0
        if ended != status:
            raise PageError(f"{line.strip()}: status {ended}, not {status}\n{printed.getvalue()}")
        return printed.getvalue()

    @contextlib.contextmanager
    def _captured(self) -> Iterator[io.StringIO]:
        with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(printed):
            yield printed

    def _shown(self, printed: str, parts: str) -> str:
        text = excerpt(steady(printed.replace(self._folder + os.sep, "")), parts)
        if not text:
            raise PageError("output is asked for, but nothing was printed")
        return text + "\n"

    def _image(self, target: str, asked: dict[str, str]) -> None:
        if "figure" in asked:
            figure = self._from_report(asked.pop("figure"))
        elif "python figure" in asked:
            from doctools import figures

            figure = eval(asked.pop("python figure"), {"manual_figures": figures} | vars(self._module))
        else:
            return
        if not target.endswith(".svg"):
            raise PageError(f"{target}: a figure's name ends in .svg")
        self.pictures[(self.page.parent / target).resolve()] = picture_of(figure)

    def _from_report(self, name: str) -> Any:
        if not self._reports.called:
            raise PageError(f"the figure {name} needs a command with --report above it")
        view, system, *_ = self._reports.call_args.args
        exhibits = {exhibit.key: exhibit for exhibit in view.exhibits()}
        if name not in exhibits:
            raise PageError(f"{unknown_name('figure', name, exhibits)}\nThe report has {', '.join(exhibits)}")
        return exhibits[name].draw(system)
