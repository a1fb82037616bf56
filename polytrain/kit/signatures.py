"""The signature and the docstring of a class, from its declared inputs. Each is made when asked for."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import Any

from polytrain.kit.declarations import REQUIRED, Declaration

_WIDTH = 100
_LATER_SECTION = re.compile(r"^(Attributes|Raises|See Also|Notes|References|Examples)\n---", re.MULTILINE)


class Signature:
    """What `inspect.signature` finds. `**values` stays last, since it takes dotted paths."""

    def __get__(self, instance: object, kind: Any) -> inspect.Signature | None:
        if instance is not None or kind.__init__.__qualname__ != "Parameters.__init__":
            return None
        named = [
            inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=declaration.written_default)
            for key, declaration in kind.declared.items()
        ]
        rest = "other_values" if "values" in kind.declared else "values"
        return inspect.Signature([*named, inspect.Parameter(rest, inspect.Parameter.VAR_KEYWORD)])


class Docstring:
    """A class's own words, with a section Parameters after them."""

    def __init__(self, words: str | None):
        self.words = words

    def __get__(self, instance: object, kind: Any) -> str:
        words = own_words(kind)
        if not kind.declared or re.search(r"^Parameters\n---", words, re.MULTILINE):
            return words
        place = later.start() if (later := _LATER_SECTION.search(words)) else len(words)
        rules = textwrap.fill(" ".join(choices(kind)), _WIDTH)
        section = "\n".join(["Parameters", "----------", *_entries(kind, "")])
        return "\n\n".join(filter(None, (words[:place].strip(), rules, section, words[place:])))


def own_words(kind: type) -> str:
    """Return the docstring as it was written, or else that of the nearest base class."""
    written = (vars(each).get("__doc__") for each in kind.__mro__)
    texts = (doc.words if isinstance(doc, Docstring) else doc for doc in written)
    return inspect.cleandoc(next(filter(None, texts), ""))


def summary(kind: type) -> str:
    """Return the first paragraph of a class's docstring, on one line."""
    return " ".join(own_words(kind).partition("\n\n")[0].split())


def choices(kind: Any, prefix: str = "") -> Iterator[str]:
    """Say which inputs exclude one another."""
    for words, groups in (("exactly one", kind.exactly_one_of), ("at most one", kind.at_most_one_of)):
        yield from (f"Give {words} of {', '.join(prefix + key for key in group)}." for group in groups)


def _entries(kind: Any, prefix: str) -> Iterator[str]:
    """List its inputs, with the keys of a nested table below that table's entry."""
    for key, declaration in kind.declared.items():
        meaning = declaration.help + (f" [{accepted}]" if (accepted := declaration.accepted()) else "")
        if prefix:
            yield _indented(f"- `{prefix}{key}`{_presence(declaration)}: {meaning}", 6)
        else:
            yield f"{key} : {declaration.type_text()}{_presence(declaration)}"
            yield _indented(meaning, 4)
        if (table := declaration.table()) is not None:
            yield from [""] * (not prefix)
            yield from _entries(table[0], f"{prefix}{key}{table[1]}.")


def _indented(text: str, hanging: int) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=" " * 4, subsequent_indent=" " * hanging)


def _presence(declaration: Declaration) -> str:
    default = declaration.written_default
    if default is REQUIRED:
        return ""
    return ", optional" if default in (None, {}) else f", default {default!r}"
