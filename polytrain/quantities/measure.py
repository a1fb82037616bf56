"""Numbers that remember how they were written: a flow its basis, and a pressure that it is gauge."""

import operator
from collections.abc import Callable
from numbers import Real
from typing import Any

from polytrain.errors import InputError
from polytrain.quantities.kinds import FLOW, MOLAR_ENERGY, Quantity

_BASES = FLOW.alternatives[1:]  # all but mass, which a plain number stands for


class Measure(float):
    """A number in its quantity's plain unit. `text` is what a saved case file repeats.

    A flow on another basis than mass comes out as a `Flow`, and a pressure with a `gauge` part, which lies
    above ambient, as a `GaugePressure`.
    """

    __slots__ = ("gauge", "quantity", "text")
    quantity: Quantity
    text: str | None
    gauge: float | None

    def __new__(
        cls, value: float, quantity: Quantity, text: str | None = None, gauge: float | None = None
    ) -> "Measure":
        kind = GaugePressure if gauge is not None else Flow if quantity in _BASES else Measure
        kind = MolarEnergy if quantity is MOLAR_ENERGY else kind
        measure = float.__new__(kind, value)
        measure.quantity, measure.text, measure.gauge = quantity, text, gauge
        return measure

    def __reduce__(self) -> tuple[type["Measure"], tuple[object, ...]]:
        return Measure, (float(self), self.quantity, self.text, self.gauge)

    def at_ambient(self, ambient_pressure: float) -> "Measure":
        """Refer a gauge pressure to this ambient pressure; any other value stays as it is."""
        if self.gauge is None:
            return self
        return Measure(self.gauge + ambient_pressure, self.quantity, self.text, self.gauge)


def _keeping(operation: Callable[[Any, Any], Any], is_sum: bool) -> Any:
    """Return an operator whose result is of its operand's kind, wherever that is its meaning."""

    def apply(self: "_Marked", other: Any) -> Any:
        if isinstance(other, Real):
            value = operation(float(self), float(other))
            is_plain = not isinstance(other, Measure) or not other.quantity.unit
            return self.like(value) if is_plain or (is_sum and self.adds(other)) else value
        if isinstance(self, Flow) and hasattr(other, "__array__") and not hasattr(other, "units"):
            import numpy as np

            return np.frompyfunc(lambda each: apply(self, each), 1, 1)(other)
        return operation(float(self), other)

    return apply


def _plain(operation: Callable[[Any, Any], Any]) -> Any:
    return lambda self, other: operation(float(self), float(other) if isinstance(other, Measure) else other)


class _Marked(Measure):
    """Its multiples and sums keep its mark, which a bare number would lose in silence."""

    __slots__ = ()
    __array_priority__ = __pandas_priority__ = 10_000  # so that their arithmetic leaves it to these

    def like(self, value: float) -> Measure:
        """Return another value of its kind."""
        return Measure(
            value, self.quantity, None, None if self.gauge is None else self.gauge + value - float(self)
        )

    def adds(self, other: Any) -> bool:
        """Tell whether its sum with another measure is of its kind."""
        return not isinstance(other, _Marked)

    __mul__ = __rmul__ = _keeping(operator.mul, False)
    __truediv__ = _keeping(operator.truediv, False)
    __add__ = __radd__ = _keeping(operator.add, True)
    __sub__ = _keeping(operator.sub, True)
    # Arrays now leave these to it too, and a float's own would refuse them.
    __rsub__, __rtruediv__ = _plain(lambda own, other: other - own), _plain(lambda own, other: other / own)
    __rpow__, __rmod__ = _plain(lambda own, other: other**own), _plain(lambda own, other: other % own)
    __rfloordiv__, __hash__ = _plain(lambda own, other: other // own), float.__hash__
    __eq__, __ne__, __lt__, __le__, __gt__, __ge__ = (
        _plain(getattr(operator, name)) for name in ("eq", "ne", "lt", "le", "gt", "ge")
    )

    def __round__(self, digits: Any = None) -> Any:
        return round(float(self)) if digits is None else self.like(round(float(self), digits))


class Flow(_Marked):
    """A standard, actual or dry flow, in mol/s, m3/s or kg/s as its `quantity` says.

    >>> from polytrain.quantities import MOLAR_FLOW
    >>> (0.9 * Measure(300.0, MOLAR_FLOW)).quantity
    <molar flow>
    """

    __slots__ = ()
    __rsub__ = _keeping(lambda own, other: other - own, True)

    def adds(self, other: Any) -> bool:
        if other.quantity is not self.quantity and other.quantity in FLOW.alternatives:
            raise InputError(
                f"a {self.quantity.name} and a {other.quantity.name} cannot be added; use one basis"
            )
        return other.quantity is self.quantity


class MolarEnergy(_Marked):
    """An energy per mole, which as a heating value would otherwise be taken per kilogram."""

    __slots__ = ()


class GaugePressure(_Marked):
    """An absolute pressure that follows the barometer. Arithmetic is on the absolute value."""

    __slots__ = ()


def basis(value: object, otherwise: Quantity) -> Quantity:
    """Return the quantity that a number was written in, which for a flow tells its basis."""
    return value.quantity if isinstance(value, Measure) else otherwise


def gauge_part(value: object) -> float | None:
    """Return what lies above ambient, if the value is a gauge pressure."""
    return value.gauge if isinstance(value, GaugePressure) else None


def at_ambient(value: float, ambient_pressure: float) -> float:
    """Refer a gauge pressure to this ambient pressure; any other value stays as it is."""
    return value.at_ambient(ambient_pressure) if isinstance(value, GaugePressure) else value
