"""The stub of the package's top, through which an editor shows each unit's inputs without running it."""

import re
import textwrap
from collections.abc import Iterator

import polytrain
from doctools.public import Entry
from polytrain.kit.declarations import REQUIRED, Declaration

_OPENING = '''\
# `python -m doctools.generated` writes this file from the units' declarations. Do not edit it.
"""{summary}"""

from collections.abc import Iterable, Mapping
from typing import Any, SupportsFloat, TypeAlias

from polytrain import api as _api
from polytrain import wiring as wiring
from polytrain.version import __version__ as __version__'''
# A pint quantity has a `__float__`, too.
_NUMBER = "_Number: TypeAlias = float | str | SupportsFloat"
_TYPES = {
    "float or str": "_Number",
    "int": "int | str",
    "bool": "bool",
    "str": "str",
    "dict": "Mapping[str, Any]",
    "list of str": "Iterable[str]",
    "list of float or str": "Iterable[_Number]",
}


def stub() -> str:
    """Return the text of `polytrain/__init__.pyi`."""
    entries = [Entry(name, "polytrain", getattr(polytrain, name)) for name in polytrain.__all__]
    lines = [_OPENING.format(summary=polytrain.__doc__)]
    lines += [f"from polytrain.api import {e.name} as {e.name}" for e in entries if not e.is_declared]
    lines += ["", "__all__ = [", *(f'    "{entry.name}",' for entry in entries), "]", "", _NUMBER]
    for entry in entries:
        lines += _class(entry) if entry.is_declared else ()
    return "\n".join(lines) + "\n"


def _class(entry: Entry) -> Iterator[str]:
    # The keys of nested tables would make the file three times as long, and `help` has them.
    text = re.sub(r"\n?\n    - `.*(\n      .*)*", "", entry.value.__doc__).replace("\\", "\\\\")
    yield from (
        "",
        f"class {entry.name}(_api.{entry.name}):",
        textwrap.indent(f'"""{text}\n"""', " " * 4),
        "",
    )
    yield from ("    def __init__(", "        self,", *["        *,"] * bool(entry.value.declared))
    for key, declaration in entry.value.declared.items():
        yield f"        {key}: {_type(declaration)}{_default(declaration)},"
    yield f"        **{entry.parameters[-1].name}: Any,"
    yield "    ) -> None: ..."


def _type(declaration: Declaration) -> str:
    kind = _TYPES.get(declaration.type_text(), "Any")
    is_table = declaration.table() is not None  # another unit's table serves in place of a dict
    return "Any" if is_table else kind + " | None" * (declaration.default is not REQUIRED and kind != "Any")


def _default(declaration: Declaration) -> str:
    default = declaration.written_default
    if default is REQUIRED:
        return " = ..." * (declaration.table() is not None)  # dotted paths may give a table instead
    return f" = {default!r}" if isinstance(default, str | float | int | None) else " = ..."
