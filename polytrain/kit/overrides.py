"""An input that holds changes to the units inside another, by path."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from polytrain.errors import InputError
from polytrain.kit.declarations import Declaration
from polytrain.quantities import Measure, exact_text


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

    def type_text(self) -> str:
        return "dict"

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
