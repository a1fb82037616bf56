"""TOML files as users save them."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from polytrain.errors import InputError, unknown_name
from polytrain.io.decoding import decode
from polytrain.io.files import read_bytes

FORMAT = 1
MAX_BYTES = 5_000_000
MAX_DEPTH = 50


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables, with its `format` checked and removed."""
    text = decode(read_bytes(path, MAX_BYTES)).replace("\r\n", "\n").replace("\r", "\n")
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid TOML: {error}{_hint(text, str(error))}") from None
    check_depth(document)
    version = document.pop("format", None)
    if version is None:
        raise InputError(f"format is missing; start the file with format = {FORMAT}")
    if type(version) is not int:
        raise InputError(f"format must be a whole number without quotes: format = {FORMAT}")
    if version != FORMAT:
        raise InputError(
            f"has format {version!r}, but this polytrain reads format {FORMAT}; upgrade polytrain"
        )
    return document


def check_depth(value: object) -> None:
    """Refuse tables and lists that are nested too deeply for anything to walk through them."""
    level = [value]
    for _ in range(MAX_DEPTH + 1):
        parts = (
            item.values() if isinstance(item, dict) else item
            for item in level
            if isinstance(item, dict | list)
        )
        level = [part for inner in parts for part in inner]
    if level:
        raise InputError(f"a key or list is nested more than {MAX_DEPTH} deep, which is the limit")


def _hint(text: str, message: str) -> str:
    """The line at fault, and what a word processor or an unquoted name may have put there."""
    place = re.search(r"line (\d+), column (\d+)", message)
    if place is None:
        return ""
    line = text.split("\n")[int(place[1]) - 1]
    culprit = line[int(place[2]) - 1 :][:1]
    advice = ""
    if culprit.isspace() and not culprit.isascii():
        advice = "; replace the special blank with a plain space"
    elif culprit in tuple("“”„‘’"):
        advice = "; use straight quotes"
    elif culprit.isalpha() or culprit == "°":
        advice = '; put quotes round a value with a unit, and round a name in another script: [units."名"]'
    return f" in {line.strip()[:80]!r}{advice}"


def check_keys(table: Mapping[str, Any], allowed: Iterable[str]) -> None:
    allowed = list(allowed)
    for key in table:
        if key not in allowed:
            raise unknown_name("key", key, allowed)


def expect_table(value: object, name: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{name} must be a table, headed [{name}]")
    return value
