"""How a unit declares an input once: its kind, bounds and one line of help.

Validation, saving, help and the reference page all come from these declarations.
"""

import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

from polytrain.assumptions import Assumption
from polytrain.errors import InputError, unknown_name
from polytrain.notices import Message, joined
from polytrain.quantities import RATIO, SPEED, Measure, Quantity, exact_text, missing_unit, parse, show
from polytrain.quantities.from_pint import from_pint, is_pint, is_single_pint
from polytrain.quantities.measure import GaugePressure
from polytrain.quantities.text import is_percentage


class _Required(Enum):
    REQUIRED = "required"

    def __repr__(self) -> str:
        return "<required>"


REQUIRED: Any = _Required.REQUIRED
_LARGEST = 1e15  # far beyond any machine, and far from overflow


@dataclass(frozen=True, kw_only=True)
class Declaration(ABC):
    """One input. A default of None makes it optional."""

    help: str
    default: Any = REQUIRED

    @abstractmethod
    def read(self, value: Any, from_file: bool) -> Any:
        """The checked value. In a file, a dimensional number must carry its unit."""

    def write(self, value: Any) -> Any:
        """The value as a case file holds it."""
        return value

    def with_parts(self, value: Any, changes: Mapping[str, Any], from_file: bool) -> Any:
        """The value with the parts at these dotted paths below it replaced."""
        raise InputError(f"it is a single value, with no part {next(iter(changes))!r}")

    def parts(self, value: Any) -> Iterable[tuple[str, "Declaration", Any]]:
        """The name, declaration and value of each part of a compound value."""
        return ()

    def inferred(self, value: Any) -> Iterable[Assumption]:
        """List what reading the value has filled in, by paths below this input."""
        return ()

    @property
    def written_default(self) -> Any:
        """The default as a case file would hold it."""
        is_bare = self.default is REQUIRED or self.default is None or self.table() is not None
        return self.default if is_bare else self.write(self.read(self.default, False))

    def type_text(self) -> str:
        """Name the types that it takes from Python, as a docstring does."""
        return "object"

    def accepted(self) -> str:
        """Give its unit and its range, or its options, in words."""
        return ""

    def table(self) -> tuple[Any, str] | None:
        """Return the class of a nested table, and what follows this input's name in that table's paths."""
        return None


@dataclass(frozen=True, kw_only=True)
class Number(Declaration):
    quantity: Quantity
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    whole: bool = False
    full_speed: float | None = None  # what "100 %" stands for

    def relative_to(self, current: float | None) -> "Number":
        """For a speed, the declaration that also reads a percentage of this value."""
        return replace(self, full_speed=current) if self.quantity is SPEED else self

    @property
    def bounds(self) -> tuple[float, float]:
        lower = self.above if self.above is not None else self.at_least
        upper = self.below if self.below is not None else self.at_most
        return -math.inf if lower is None else lower, math.inf if upper is None else upper

    def read(self, value: Any, from_file: bool) -> float:
        if type(value) is not float or from_file or self.whole:
            value = self._converted(value, from_file)
        if not -_LARGEST < value < _LARGEST:
            raise InputError(f"{value} is not a usable number")
        # A gauge pressure is checked once the case's ambient pressure is known.
        if not self._admits(value) and not (isinstance(value, GaugePressure)):
            raise self.out_of_bounds(value)
        return value  # type: ignore[no-any-return]

    def _converted(self, value: Any, from_file: bool) -> float:
        if self.quantity is SPEED and is_share(value):
            value = self._share_of_speed(value)
        elif isinstance(value, str):
            value = parse(value, self.quantity)
        elif is_pint(value):
            value = from_pint(value, self.quantity)
        elif isinstance(value, Measure):
            if value.quantity not in (self.quantity, *self.quantity.alternatives):
                value = float(value)
        elif isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise InputError(f"expected a number, not {_kind_of(value)}")
        elif from_file and self.quantity is not RATIO:
            raise missing_unit(value, self.quantity)
        else:
            value = math.inf if isinstance(value, int) and abs(value) > _LARGEST else float(value)
        if self.whole and math.isfinite(value):
            if value != int(value):
                raise InputError(f"{value:g} is not a whole number")
            return int(value)
        return value  # type: ignore[no-any-return]

    def _share_of_speed(self, share: Any) -> float:
        if self.full_speed is None:
            raise InputError(
                f'"{share}" is a share of the speed that a case gives, and there is none here; write it '
                'like "8000 rpm"'
            )
        return Measure(self.full_speed * Number(quantity=RATIO, help="").read(share, False), SPEED)

    def _admits(self, value: float) -> bool:
        return not (
            (self.above is not None and value <= self.above)
            or (self.at_least is not None and value < self.at_least)
            or (self.below is not None and value >= self.below)
            or (self.at_most is not None and value > self.at_most)
        )

    def range_text(self) -> str:
        limits = {
            "above": self.above,
            "at least": self.at_least,
            "below": self.below,
            "at most": self.at_most,
        }
        shown = (
            Message(word + " {limit}", limit=show(limit, self.quantity) if limit else 0)
            for word, limit in limits.items()
            if limit is not None
        )
        return joined(" and ", shown)

    def type_text(self) -> str:
        return "int" if self.whole else "float or str"

    def accepted(self) -> str:
        return "; ".join(filter(None, (self.quantity.unit and f"in {self.quantity.unit}", self.range_text())))

    def out_of_bounds(self, value: float) -> InputError:
        written = value.text if isinstance(value, Measure) and value.text else show(value, self.quantity)
        message = "{value} is out of range; it must be {range}"
        if self.quantity is RATIO and self.bounds[1] <= 2 and 2 < value <= 100:
            message += f'; for {value:g} per cent write {value / 100:g} or "{value:g} %"'
        return InputError(message, value=written, range=self.range_text())

    def write(self, value: float) -> Any:
        return value if self.whole else exact_text(value, self.quantity)


@dataclass(frozen=True, kw_only=True)
class Series(Declaration):
    """A list of numbers of one kind."""

    item: Number

    def read(self, value: Any, from_file: bool) -> tuple[float, ...]:
        if not is_list(value):
            raise InputError(f"expected a list, not {_kind_of(value)}")
        return tuple(self.item.read(item, from_file) for item in value)

    def write(self, value: tuple[float, ...]) -> list[Any]:
        return [self.item.write(item) for item in value]

    def type_text(self) -> str:
        return f"list of {self.item.type_text()}"

    def accepted(self) -> str:
        return self.item.accepted()


@dataclass(frozen=True, kw_only=True)
class Text(Declaration):
    """Free text, or with `options` one of a few words."""

    options: tuple[str, ...] = ()

    def read(self, value: Any, from_file: bool) -> str:
        if not isinstance(value, str):
            raise InputError(f"expected text, not {_kind_of(value)}")
        if self.options and value not in self.options:
            raise unknown_name("option", value, self.options)
        return value

    def type_text(self) -> str:
        return "str"

    def accepted(self) -> str:
        return " or ".join(f'"{option}"' for option in self.options)


@dataclass(frozen=True, kw_only=True)
class Names(Declaration):
    """The names of other units of the flowsheet, which checks that they exist."""

    def read(self, value: Any, from_file: bool) -> tuple[str, ...]:
        listed = [value] if isinstance(value, str) else value
        if not isinstance(listed, list | tuple) or not all(isinstance(name, str) for name in listed):
            raise InputError(f"expected a list of unit names, not {_kind_of(value)}")
        return tuple(listed)

    def write(self, value: tuple[str, ...]) -> list[str]:
        return list(value)

    def type_text(self) -> str:
        return "list of str"


@dataclass(frozen=True, kw_only=True)
class Flag(Declaration):
    def read(self, value: Any, from_file: bool) -> bool:
        if isinstance(value, str) and value.casefold() in ("true", "false"):
            return value.casefold() == "true"
        if not isinstance(value, bool):
            raise InputError(f"expected true or false, not {_kind_of(value)}")
        return value

    def type_text(self) -> str:
        return "bool"


def is_share(value: Any) -> bool:
    """Whether it is written in per cent, as text or with pint."""
    return is_percentage(value) or (is_pint(value) and format(value.units, "D") == "percent")


def is_list(value: object) -> bool:
    """Whether it holds several values, as a list, a generator or an array with or without a unit does."""
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping) and not is_single_pint(value)


def _kind_of(value: object) -> str:
    if isinstance(value, Mapping):
        return "a table"
    return "a list" if isinstance(value, list | tuple) else repr(value)[:60]


def or_default(value: float | None, default: float) -> float:
    """An optional input, or what stands for it when unset."""
    return default if value is None else float(value)


def number(quantity: Quantity, help: str, *, default: Any = REQUIRED, **bounds: float) -> Any:
    """Declare an input that is a number.

    Parameters
    ----------
    quantity : Quantity
        Its kind, from `polytrain.quantities`. The unit reads it in SI, with rpm and degrees.
    help : str
        One line on what it means.
    default : float, str or None, optional
        In SI, or as text with a unit. None makes the input optional, and without a default it is required.
    **bounds : float
        Any of `above`, `at_least`, `below` and `at_most`, in SI.

    Returns
    -------
    Declaration
        To assign to a class attribute.

    Examples
    --------
    >>> from polytrain import quantities as q
    >>> from polytrain.custom import InLine, number
    >>> class Pipe(InLine):
    ...     bore: float = number(q.LENGTH, "inner diameter", above=0)
    >>> Pipe(bore="250 mm").bore == 0.25
    True
    """
    return Number(quantity=quantity, help=help, default=default, whole=False, **bounds)


def count(help: str, *, default: Any = REQUIRED, at_least: int = 1, at_most: int = 1000) -> Any:
    """Declare an input that is a whole number.

    Parameters
    ----------
    help : str
        One line on what it means.
    default : int or None, optional
        None makes the input optional, and without a default it is required.
    at_least, at_most : int, default 1 and 1000
        Its bounds.

    Returns
    -------
    Declaration

    Examples
    --------
    >>> from polytrain.custom import InLine, count
    >>> class Filter(InLine):
    ...     elements: int = count("number of cartridges", default=4)
    >>> Filter().elements
    4
    """
    return Number(quantity=RATIO, help=help, default=default, whole=True, at_least=at_least, at_most=at_most)


def series(quantity: Quantity, help: str, *, default: Any = REQUIRED, **bounds: float) -> Any:
    """Declare a list of numbers."""
    return Series(item=number(quantity, help, **bounds), help=help, default=default)


def text(help: str, *, default: Any = REQUIRED) -> Any:
    """Declare an input that is free text.

    Parameters
    ----------
    help : str
        One line on what it means.
    default : str or None, optional
        None makes the input optional, and without a default it is required.

    Returns
    -------
    Declaration

    Examples
    --------
    >>> from polytrain.custom import InLine, text
    >>> class Fan(InLine):
    ...     shaft: str = text("name of the shaft that drives it")
    >>> Fan(shaft="main").shaft
    'main'
    """
    return Text(help=help, default=default)


def choice(options: Sequence[str], help: str, *, default: Any = REQUIRED) -> Any:
    """Declare an input that is one of a few words.

    Parameters
    ----------
    options : list of str
        The words.
    help : str
        One line on what it means.
    default : str or None, optional
        None makes the input optional, and without a default it is required.

    Returns
    -------
    Declaration

    Examples
    --------
    >>> from polytrain.custom import InLine, choice
    >>> class Filter(InLine):
    ...     medium: str = choice(["paper", "felt"], "what the gas passes through", default="paper")
    >>> Filter(medium="felt").medium
    'felt'
    """
    return Text(options=tuple(options), help=help, default=default)


def names(help: str, *, default: Any = REQUIRED) -> Any:
    """Declare a list of other units' names."""
    return Names(help=help, default=default)


def flag(help: str, *, default: bool = False) -> Any:
    """Declare an input that is true or false.

    Parameters
    ----------
    help : str
        One line on what it means.
    default : bool, default False
        Its value if it is left out.

    Returns
    -------
    Declaration

    Examples
    --------
    >>> from polytrain.custom import InLine, flag
    >>> class Pipe(InLine):
    ...     lagged: bool = flag("whether it is insulated")
    >>> Pipe().lagged
    False
    """
    return Flag(help=help, default=default)
