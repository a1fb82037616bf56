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
_ROOM = 0.1  # by which a solver's variable may pass the values seen over the ranges, as a share of their span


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


def add_to(block: Any, inputs: Any, solver: str = "scip", clearance: float = 1e-5) -> dict[str, Any]:
    """Put the machine into an empty Pyomo block, and return its outputs and margins as expressions, in SI.

    `inputs` holds a variable, an expression or a number for each path. The block keeps them within the ranges
    and margins, by `clearance`, so that a solver's tolerance does not lead past one. `solver` is "scip" or
    "ipopt". For SCIP, a jump between regimes takes a binary variable. Ipopt finds only a local optimum, and
    may stall on a kink or a jump. The block starts from the inputs' present values.
    """
    import pyomo.environ as pyo

    if solver not in ("scip", "ipopt"):
        raise ValueError(f'solver is "scip" or "ipopt", not {solver!r}; choose the one more like yours')
    if hasattr(block, "relations"):
        raise ValueError("this block holds a machine already; give each machine and hour a Block of its own")
    scaled = _symbols(inputs)
    kinks = _Block(block, _Survey(scaled), solver == "scip", clearance)
    for index, x in enumerate(scaled):
        if not _is_number(x):
            edge = _EDGE if pyo.is_fixed(x) else 1 - clearance
            scaled[index] = kinks.variable(x, -edge, edge)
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
        raise TypeError(f"{path} takes plain numbers in SI; for Pyomo's variables, use add_to")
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
    def shared(value: Any) -> Any:
        return value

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

    __radd__, __rmul__, shared = __add__, __mul__, of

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


class _Survey:
    """Runs the formulas over the ranges of the free inputs, and notes the values that each kink is given.

    Their spread bounds a block's variables. Interval arithmetic gives bounds too wide for a solver to use.
    """

    def __init__(self, scaled: list[Any]):
        self.seen: list[tuple[Any, ...]] = []
        # A third of the values lie at an end of their range, where polynomials have their extremes.
        spread = np.random.default_rng(0).uniform(-1.5, 1.5, (len(scaled), _ROWS)).clip(-1, 1)
        _formulas([x if _is_number(x) else spread[index] for index, x in enumerate(scaled)], self)

    def __getattr__(self, name: str) -> Any:
        def noted(*values: Any) -> Any:
            self.seen.append((*values, getattr(_Arrays, name)(*values)))
            return self.seen[-1][-1]

        return noted


class _Block:
    """The kinks of the formulas, as a block's variables.

    Each value is used in many later ones. Written out as one expression, a machine has billions of terms.
    """

    def __init__(self, block: Any, survey: _Survey, is_scip: bool, clearance: float):
        import pyomo.environ as pyo

        self._block, self._is_scip, self._clearance = block, is_scip, clearance
        self._seen, self._pyo = iter(survey.seen), pyo
        block.working, block.regimes = pyo.VarList(), pyo.VarList(domain=pyo.Binary)
        block.relations = pyo.ConstraintList()

    def variable(self, expression: Any, low: float, high: float) -> Any:
        """Return a new variable that equals the expression, and starts at its value."""
        variable = self._block.working.add()
        variable.bounds = low, high
        variable.value = min(max(self._pyo.value(expression, exception=False) or 0.0, low), high)
        self._block.relations.add(variable == expression)
        return variable

    def _bounded(self, expression: Any, seen: Any) -> Any:
        if _is_number(expression):
            return expression
        room = _ROOM * np.ptp(seen) + self._clearance
        return self.variable(expression, float(np.min(seen) - room), float(np.max(seen) + room))

    def _excess(self, difference: Any, seen: Any) -> Any:
        """Return the greater of the difference and zero."""
        difference = self._bounded(difference, seen)
        if _is_number(difference):
            return max(difference, 0.0)
        if difference.lb >= 0 or difference.ub <= 0:
            return difference if difference.lb >= 0 else 0.0
        # Pyomo 6.11 cannot hand abs to SCIP, which makes one of this root again.
        size = self._pyo.sqrt(difference**2) if self._is_scip else abs(difference)
        return self.variable((difference + size) / 2, 0.0, difference.ub)

    def max(self, first: Any, second: Any) -> Any:
        seen = next(self._seen)
        excess = self._excess(first - second, seen[0] - seen[1])
        return second + excess if _is_number(second) else self._bounded(second + excess, seen[2])

    def min(self, first: Any, second: Any) -> Any:
        seen = next(self._seen)
        return self._bounded(second - self._excess(second - first, seen[1] - seen[0]), seen[2])

    def choose(self, sign: Any, then: Any, otherwise: Any) -> Any:
        seen = next(self._seen)
        if _is_number(sign):
            return then if sign >= 0 else otherwise
        if not self._is_scip:
            return self._bounded(self._pyo.Expr_if(sign >= 0, then, otherwise), seen[3])
        sign, is_then, gap = self._bounded(sign, seen[0]), self._block.regimes.add(), self._clearance
        is_then.value = int(sign.value >= 0)
        self._block.relations.add(sign >= gap * is_then + sign.lb * (1 - is_then))
        self._block.relations.add(sign <= sign.ub * is_then - gap * (1 - is_then))
        then, otherwise = self._bounded(then, seen[1]), self._bounded(otherwise, seen[2])
        return self._bounded(is_then * then + (1 - is_then) * otherwise, seen[3])

    def shared(self, value: Any) -> Any:
        return self._bounded(value, next(self._seen)[0])
