"""The functions of every exported .py file. `python_source` puts a model in place of the marked part.

That file runs where polytrain is not, and perhaps in an older Python. So this imports only numpy.
"""

from __future__ import annotations

import numbers
import warnings
from typing import Any

import numpy as np

# ---- the model ----
INPUTS: dict[str, dict[str, Any]] = {}
OUTPUTS: dict[str, dict[str, Any]] = {}
MARGINS: dict[str, str] = {}
CAUSES: list[str] = []
_EDGE = 1.0
_formulas: Any = None
# ---- the model ----
_RESULTS = [*OUTPUTS, *MARGINS]
_ROWS = 10_000  # at a time, so that the working values stay in the processor's cache


def evaluate(inputs: Any) -> dict[str, Any]:
    """Return the results for numbers or arrays by path, in SI.

    The answer has each output by its path, each margin, `valid` and `cause`. Where `valid` is false, the
    outputs are NaN and `cause` says why. Outside the ranges, the margins are NaN too.
    """
    scaled, codes, shape = _read(inputs)
    results = np.empty((len(_RESULTS), codes.size))
    for start in range(0, codes.size, _ROWS):
        rows = slice(start, start + _ROWS)
        some = scaled[:, 0].tolist() if codes.size == 1 else scaled[:, rows]
        for index, value in enumerate(_formulas(some, _Arrays)):
            results[index, rows] = value
    verdict = _judge(results, codes, shape)
    return {**{name: _shaped(results[index], shape) for index, name in enumerate(_RESULTS)}, **verdict}


def derivatives(inputs: Any) -> dict[str, Any]:
    """Return the exact derivatives, in SI: `derivatives(inputs)[result][input]`, with `valid` and `cause`.

    They are NaN where the result is. On a kink, they are those of one side.
    """
    scaled, codes, shape = _read(inputs)
    seeds = np.diag([1 / _half_range(path) for path in INPUTS])[:, :, None]
    results = np.empty((len(_RESULTS), codes.size))
    slopes = np.empty((len(_RESULTS), len(INPUTS), codes.size))
    for start in range(0, codes.size, _ROWS // 4):
        rows = slice(start, start + _ROWS // 4)
        duals = [_Dual(x, seeds[index]) for index, x in enumerate(scaled[:, rows])]
        for index, value in enumerate(map(_Dual.of, _formulas(duals, _Dual))):
            results[index, rows], slopes[index, :, rows] = value.value, value.slopes
    verdict = _judge(results, codes, shape)
    slopes = np.where(np.isnan(results)[:, None], np.nan, slopes)
    found = {
        name: {path: _shaped(slopes[row, column], shape) for column, path in enumerate(INPUTS)}
        for row, name in enumerate(_RESULTS)
    }
    return {**found, **verdict}


def expressions(inputs: Any) -> dict[str, Any]:
    """Return each output and margin as one expression of Pyomo's variables, parameters or numbers, in SI.

    An expression cannot refuse a point, so hold every entry of the list `limits` at zero or more; `add_to`
    does that for you. A kink is written with `abs`, and a jump with `Expr_if`, which Ipopt takes.
    """
    scaled = _symbols(inputs)
    results = _formulas(scaled, _Symbols())
    free = [x for x in scaled if not _is_number(x)]
    limits = [*(1 + x for x in free), *(1 - x for x in free), *_open_margins(results)]
    return {**{name: results[index] for index, name in enumerate(_RESULTS)}, "limits": limits}


def add_to(block: Any, inputs: Any, binaries: bool = True, clearance: float = 1e-5) -> dict[str, Any]:
    """Put the machine into an empty Pyomo block, and return its outputs and margins as expressions, in SI.

    `inputs` holds a variable, an expression or a number for each path. The block keeps them within the ranges
    and margins, by `clearance`, so that a solver's tolerance does not lead past one. Each change of regime
    takes a binary variable, which suits SCIP. For a solver without integers, such as Ipopt, set
    `binaries=False`; it finds only a local optimum, and may stall on a kink.
    """
    import pyomo.environ as pyo

    if hasattr(block, "relations"):
        raise ValueError("this block holds a machine already; give each machine and hour a Block of its own")
    scaled = _symbols(inputs)
    kinks = _Block(block, binaries, clearance)
    for index, x in enumerate(scaled):
        if not _is_number(x):
            edge = _EDGE if pyo.is_fixed(x) else 1 - clearance
            scaled[index] = kinks.variable(x, (-edge, edge))
    results = _formulas(scaled, kinks)
    for margin in _open_margins(results):
        block.relations.add(margin >= clearance)
    return {name: results[index] for index, name in enumerate(_RESULTS)}


def _half_range(path: str) -> Any:
    return (INPUTS[path]["high"] - INPUTS[path]["low"]) / 2


def _scaled(path: str, value: Any) -> Any:
    return (value - (INPUTS[path]["low"] + INPUTS[path]["high"]) / 2) / _half_range(path)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _is_symbol(value: Any) -> bool:
    return hasattr(value, "is_expression_type")


def _warn_of_others(inputs: Any) -> None:
    others = [name for name in dict(inputs) if name not in INPUTS]
    if others:
        warnings.warn(f"{others} can have no effect: the inputs are {list(INPUTS)}", stacklevel=4)


def _floats(path: str, value: Any) -> Any:
    """Return an array with NaN for whatever is no number."""
    if _is_symbol(value) or hasattr(value, "magnitude"):
        raise TypeError(f"{path} takes plain numbers in SI; for Pyomo's variables, use add_to or expressions")
    array = np.asarray(value, None if hasattr(value, "dtype") else object)
    if array.dtype.kind not in "fiu":
        cells = array.flat if array.dtype.kind == "O" else [None] * array.size
        array = np.reshape([cell if _is_number(cell) else np.nan for cell in cells], array.shape)
    array = array.astype(float, copy=False)
    return np.where(value.mask, np.nan, array) if isinstance(value, np.ma.MaskedArray) else array


def _read(inputs: Any) -> tuple[Any, Any, tuple[int, ...]]:
    """Return a row of scaled values for each input, the code of each point's first fault, and their shape."""
    _warn_of_others(inputs)
    arrays = {path: _floats(path, inputs.get(path)) for path in INPUTS}
    try:
        shape = np.broadcast(0, *arrays.values()).shape
    except ValueError:
        shapes = {path: array.shape for path, array in arrays.items()}
        raise ValueError(f"the inputs' shapes do not go together: {shapes}") from None
    with np.errstate(over="ignore"):
        scaled = np.array([np.broadcast_to(_scaled(path, x), shape).ravel() for path, x in arrays.items()])
    codes = np.zeros(scaled.shape[1], int)
    for index in reversed(range(len(INPUTS))):
        x = scaled[index]
        outside = ~(abs(x) <= _EDGE)
        codes[outside] = 3 * index + 1 + (x[outside] < 0) + 2 * (x[outside] > 0)
        x[outside] = 0.0
    return scaled, codes, shape


def _judge(results: Any, codes: Any, shape: tuple[int, ...]) -> dict[str, Any]:
    """Blank the results that do not hold, and return `valid` and `cause`."""
    margins = results[len(OUTPUTS) :]
    margins[:, codes > 0] = np.nan
    for index, margin in enumerate(margins):
        codes[(codes == 0) & ~(margin >= 0)] = 3 * len(INPUTS) + 1 + index
    results[: len(OUTPUTS), codes > 0] = np.nan
    return {"valid": _shaped(codes == 0, shape), "cause": _shaped(np.array(CAUSES, object)[codes], shape)}


def _shaped(values: Any, shape: tuple[int, ...]) -> Any:
    return values.reshape(shape) if shape else values.item()


def _symbols(inputs: Any) -> list[Any]:
    """Return the scaled inputs of an optimiser. Those that are numbers can be judged at once."""
    _warn_of_others(inputs)
    scaled = []
    for index, path in enumerate(INPUTS):
        value = inputs.get(path)
        if _is_symbol(value):
            scaled.append(_scaled(path, value))
            continue
        x = _scaled(path, float(value) if _is_number(value) else np.nan)
        if not abs(x) <= _EDGE:
            raise ValueError(CAUSES[3 * index + 1 + (x < 0) + 2 * (x > 0)])
        scaled.append(x)
    return scaled


def _open_margins(results: list[Any]) -> list[Any]:
    """Return the margins that the optimiser can move. Raise if one of the others is negative."""
    margins = results[len(OUTPUTS) :]
    for index, cause in enumerate(MARGINS.values()):
        if _is_number(margins[index]) and not margins[index] >= 0:
            raise ValueError(cause)
    return [margin for margin in margins if not _is_number(margin)]


class _Arrays:
    """The kinks of the formulas, for numbers."""

    max, min = np.maximum, np.minimum

    @staticmethod
    def choose(sign: Any, then: Any, otherwise: Any) -> Any:
        return np.where(sign >= 0, then, otherwise)


class _Dual:
    """A value with its derivatives, which arithmetic carries along by the chain rule."""

    def __init__(self, value: Any, slopes: Any):
        self.value, self.slopes = value, slopes

    @staticmethod
    def of(value: Any) -> _Dual:
        return value if isinstance(value, _Dual) else _Dual(value, 0.0)

    def __add__(self, other: Any) -> _Dual:
        if isinstance(other, _Dual):
            return _Dual(self.value + other.value, self.slopes + other.slopes)
        return _Dual(self.value + other, self.slopes)

    def __mul__(self, other: Any) -> _Dual:
        if isinstance(other, _Dual):
            return _Dual(self.value * other.value, self.slopes * other.value + self.value * other.slopes)
        return _Dual(self.value * other, self.slopes * other)

    def __sub__(self, other: Any) -> Any:
        return self + other * -1.0

    def __rsub__(self, other: Any) -> Any:
        return self * -1.0 + other

    __radd__, __rmul__ = __add__, __mul__

    @staticmethod
    def choose(*values: Any) -> _Dual:
        sign, then, otherwise = map(_Dual.of, values)
        is_then = sign.value >= 0
        return _Dual(
            np.where(is_then, then.value, otherwise.value), np.where(is_then, then.slopes, otherwise.slopes)
        )

    @staticmethod
    def max(first: Any, second: Any) -> _Dual:
        return _Dual.choose(first - second, first, second)

    @staticmethod
    def min(first: Any, second: Any) -> _Dual:
        return _Dual.choose(second - first, first, second)


class _Symbols:
    """The kinks of the formulas, as expressions."""

    def max(self, first: Any, second: Any) -> Any:
        return (first + second + self._distance(first - second)) / 2

    def min(self, first: Any, second: Any) -> Any:
        return (first + second - self._distance(first - second)) / 2

    def choose(self, sign: Any, then: Any, otherwise: Any) -> Any:
        if _is_number(sign):
            return then if sign >= 0 else otherwise
        return self._jump(sign, then, otherwise)

    def _distance(self, difference: Any) -> Any:
        return abs(difference)

    def _jump(self, sign: Any, then: Any, otherwise: Any) -> Any:
        from pyomo.environ import Expr_if

        return Expr_if(sign >= 0, then, otherwise)


class _Block(_Symbols):
    """The kinks of the formulas, as a block's variables. That keeps the expressions small for a solver."""

    def __init__(self, block: Any, binaries: bool, clearance: float):
        import pyomo.environ as pyo

        self._block, self._binaries, self._clearance = block, binaries, clearance
        block.working, block.regimes = pyo.VarList(), pyo.VarList(domain=pyo.Binary)
        block.relations = pyo.ConstraintList()

    def variable(self, expression: Any, bounds: Any = None) -> Any:
        """Return a new variable that equals the expression, and starts at its value."""
        import pyomo.environ as pyo
        from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr

        if _is_number(expression):
            return expression
        variable = self._block.working.add()
        variable.bounds = low, high = bounds or compute_bounds_on_expr(expression)
        variable.value = min(max(pyo.value(expression, exception=False) or 0.0, low), high)
        self._block.relations.add(variable == expression)
        return variable

    def max(self, first: Any, second: Any) -> Any:
        return self.variable(super().max(first, second))

    def min(self, first: Any, second: Any) -> Any:
        return self.variable(super().min(first, second))

    def _distance(self, difference: Any) -> Any:
        difference = self.variable(difference)
        if _is_number(difference) or not self._binaries:
            return abs(difference)
        if difference.lb >= 0 or difference.ub <= 0:
            return difference if difference.lb >= 0 else -difference
        excess, is_positive = self._block.working.add(), self._block.regimes.add()
        excess.bounds, excess.value = (0, difference.ub), max(difference.value, 0)
        is_positive.value = int(difference.value >= 0)
        self._block.relations.add(excess >= difference)
        self._block.relations.add(excess <= difference.ub * is_positive)
        self._block.relations.add(excess <= difference - difference.lb * (1 - is_positive))
        return 2 * excess - difference

    def _jump(self, sign: Any, then: Any, otherwise: Any) -> Any:
        if not self._binaries:
            return super()._jump(sign, then, otherwise)
        sign, then, otherwise = map(self.variable, (sign, then, otherwise))
        is_then, gap = self._block.regimes.add(), self._clearance
        is_then.value = int(sign.value >= 0)
        self._block.relations.add(sign >= gap * is_then + sign.lb * (1 - is_then))
        self._block.relations.add(sign <= sign.ub * is_then - gap * (1 - is_then))
        return self.variable(is_then * then + (1 - is_then) * otherwise)
