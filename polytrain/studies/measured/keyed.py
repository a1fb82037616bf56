"""Inputs whose keys the user chooses: sections by name, and columns or limits by dotted path."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from polytrain.errors import InputError
from polytrain.kit.declarations import Declaration, Text
from polytrain.kit.parameters import Group, Parameters
from polytrain.quantities.dates import timestamps
from polytrain.quantities.from_pint import is_single_pint


@dataclass(frozen=True, kw_only=True)
class AsWritten(Declaration):
    """A number, or text with a unit, whose quantity is known only once its path has been looked up."""

    def read(self, value: Any, from_file: bool) -> str | float:
        if is_single_pint(value):
            return f"{float(value.magnitude)!r} {value.units:~C}".strip()
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise InputError("expected a number, or text with a unit")
        return value


@dataclass(frozen=True, kw_only=True)
class DateText(Text):
    """A date, with or without a time of day, kept as text."""

    def read(self, value: Any, from_file: bool) -> str:
        written = str(value) if isinstance(value, date) else super().read(value, from_file)
        if timestamps([written])[0] is None:
            raise InputError(f"{written!r:.40} is not a date; write it like 2026-06-01 or 2026-06-01 08:00")
        return written


@dataclass(frozen=True, kw_only=True)
class Keyed(Declaration):
    """A table of like items. TOML reads an unquoted dotted key as nested tables; they are joined again."""

    item: Declaration
    short_for: str | None = None  # the item's key that a plain value stands for
    dotted: bool = True

    def read(self, value: Any, from_file: bool) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise InputError(f"expected a table: {self.help}")
        return {key: self._read_item(key, item, from_file) for key, item in self._items(value, "")}

    def _read_item(self, key: str, item: Any, from_file: bool) -> Any:
        if self.short_for and not isinstance(item, Mapping | Parameters):
            item = {self.short_for: item}
        with InputError.placed(key):
            return self.item.read(item, from_file)

    @property
    def _own_keys(self) -> Iterable[str]:
        return self.item.kind.declared if isinstance(self.item, Group) else ()

    def _items(self, table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
        for key, value in table.items():
            is_nested = isinstance(value, Mapping) and value and value.keys().isdisjoint(self._own_keys)
            if self.dotted and is_nested and prefix.count(".") < 10:
                yield from self._items(value, f"{prefix}{key}.")
            else:
                yield f"{prefix}{key}", value

    def write(self, value: dict[str, Any]) -> dict[str, Any]:
        return {key: self.item.write(item) for key, item in value.items()}

    def with_parts(self, value: Any, changes: Mapping[str, Any], from_file: bool) -> dict[str, Any]:
        items = dict(value or {})
        for path, change in changes.items():
            key, _, part = path.rpartition(".") if self.dotted else path.partition(".")
            if part in self._own_keys or (part and not self.dotted):
                with InputError.placed(key):
                    items[key] = self.item.with_parts(items.get(key), {part: change}, from_file)
            elif change is None:
                items.pop(path, None)
            else:
                items[path] = self._read_item(path, change, from_file)
        return items

    def parts(self, value: dict[str, Any]) -> Iterable[tuple[str, Declaration, Any]]:
        return ((key, self.item, item) for key, item in value.items())


def as_written(help: str) -> Any:
    """Declare an optional value of a quantity that is not known yet."""
    return AsWritten(help=help, default=None)


def moment(help: str) -> Any:
    """Declare an optional date or time."""
    return DateText(help=help, default=None)


def by_name(kind: type[Parameters], help: str, **default: Any) -> Any:
    """Declare nested tables under names of the user's choice."""
    return Keyed(item=Group(kind=kind, help=help), help=help, dotted=False, **default)


def texts_by_name(help: str) -> Any:
    """Declare texts under names of the user's choice."""
    return Keyed(item=Text(help=help), help=help, dotted=False, default={})


def by_path(kind: type[Parameters] | None, help: str, short_for: str | None = None) -> Any:
    """Declare nested tables, or with no kind single values, under dotted paths."""
    item = AsWritten(help=help) if kind is None else Group(kind=kind, help=help)
    return Keyed(item=item, help=help, default={}, short_for=short_for)


def nested(values: Mapping[str, Any]) -> dict[str, Any]:
    """Values by dotted path as nested tables, the way that JSON shows them."""
    tables: dict[str, Any] = {}
    for path, value in values.items():
        *parents, key = path.split(".")
        table = tables
        for parent in parents:
            table = table.setdefault(parent, {})
        table[key] = value
    return tables
