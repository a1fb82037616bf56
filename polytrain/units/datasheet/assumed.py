"""What a datasheet left open, as data and in the words of its result `assumed`."""

from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.notices import Message, joined


class Assumed(NamedTuple):
    assumption: Assumption
    text: str


def setting(path: str, value: Any, quantity: q.Quantity | None, why: str, digits: int = 6) -> Assumed:
    """Note a value, or a tuple of them, that was taken for an input.

    >>> setting("diameters", (0.6, 0.5), q.LENGTH, "usual").assumption.value
    (0.6, 0.5)
    """
    parts = value if isinstance(value, tuple) else (value,)
    shown = joined(", ", (q.show(part, quantity, digits) if quantity else part for part in parts))
    if quantity is not None:
        measures = tuple(q.Measure(part, quantity) for part in parts)
        value = measures if isinstance(value, tuple) else measures[0]
    return Assumed(Assumption(path, value, why), Message(path + ": {value}", value=shown))


def stating(path: str, value: Any, why: str, wording: str = "{why}") -> Assumed:
    """Note something that is said as a sentence."""
    return Assumed(Assumption(path, value, why), Message(wording, why=why, value=value))


NO_LEAKAGE = stating("", "no leakage", "seals lose no gas")
