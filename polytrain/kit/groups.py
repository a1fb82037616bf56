"""Declarations of inputs that hold several tables, or changes by path."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from polytrain.errors import InputError
from polytrain.kit.declarations import Declaration
from polytrain.kit.parameters import Group, Parameters
from polytrain.quantities import Measure, exact_text

_MOST_TABLES = 50


@dataclass(frozen=True, kw_only=True)
class Groups(Declaration):
    """A list of nested tables of one kind."""

    item: Group

    def read(self, value: Any, from_file: bool) -> tuple[Parameters, ...]:
        if not isinstance(value, list | tuple) or len(value) > _MOST_TABLES:
            raise InputError(
                f"expected a list of at most {_MOST_TABLES} tables, each under a heading in [[ ]]"
            )
        tables = []
        for number, table in enumerate(value, 1):
            try:
                tables.append(self.item.read(table, from_file))
            except InputError as error:
                raise error.within(f"number {number}") from None
        return tuple(tables)

    def write(self, value: Iterable[Parameters]) -> list[dict[str, Any]]:
        return [table.to_table() for table in value]


class Overrides(NamedTuple):
    """Values by path, as they were written."""

    values: dict[str, Any]
    from_file: bool


@dataclass(frozen=True, kw_only=True)
class OverridesInput(Declaration):
    def read(self, value: Any, from_file: bool) -> Overrides:
        if isinstance(value, Overrides):
            return value
        if not isinstance(value, Mapping):
            raise InputError('expected a table of paths, such as { "main.speed" = "9000 rpm" }')
        return Overrides(dict(_by_path(value)), from_file)

    def write(self, value: Overrides) -> dict[str, Any]:
        return {
            p: exact_text(v, v.quantity) if isinstance(v, Measure) else v for p, v in value.values.items()
        }


def _by_path(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads an unquoted dotted key as nested tables; a gas or a table of curves is one value."""
    for key, value in table.items():
        is_whole = key.rpartition(".")[2] in ("gas", "to_branch") or (
            isinstance(value, Mapping) and "rows" in value
        )
        if isinstance(value, Mapping) and not is_whole:
            yield from _by_path(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
