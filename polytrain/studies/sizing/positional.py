"""An input that is one value for every section, cooler or stage, or a list of them in order."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from polytrain.errors import InputError
from polytrain.kit.declarations import REQUIRED, Declaration, number
from polytrain.quantities import Quantity

Value = TypeVar("Value")


@dataclass(frozen=True, kw_only=True)
class Positional(Declaration):
    """Read as a tuple, whose last value goes for all further positions."""

    item: Declaration

    def read(self, value: Any, from_file: bool) -> tuple[Any, ...]:
        single = isinstance(value, str | Mapping) or not isinstance(value, Iterable)
        items = tuple(self.item.read(item, from_file) for item in ([value] if single else value))
        if not items:
            raise InputError("the list is empty; give one value for all, or one for each in order")
        return items

    def type_text(self) -> str:
        return f"{self.item.type_text()}, or a list of them"

    def accepted(self) -> str:
        return self.item.accepted()

    def write(self, value: tuple[Any, ...]) -> Any:
        written = [self.item.write(item) for item in value]
        return written[0] if len(written) == 1 else written


def positional(quantity: Quantity, help: str, *, default: Any = REQUIRED, **bounds: float) -> Any:
    """Declare a number that may differ from one position to the next."""
    return each(number(quantity, help, default=default, **bounds))


def each(item: Declaration) -> Any:
    """Let any declared value differ from one position to the next."""
    return Positional(item=item, help=f"{item.help}; one value, or a list in order", default=item.default)


def at_position(values: Sequence[Value], index: int) -> Value:
    """The value for a position counted from 0; the last one repeats.

    >>> at_position((0.81, 0.78), 0), at_position((0.81, 0.78), 3)
    (0.81, 0.78)
    """
    return values[min(index, len(values) - 1)]
