"""Derivatives of a train's results by its inputs, with the kinks and edges that it may lie on."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polytrain import quantities as q
from polytrain.assumptions import Assumption, listed
from polytrain.errors import InputError, SolveError, unknown_name
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet, Result
from polytrain.flowsheet.totals import RANGE_OUTPUTS
from polytrain.kit.declarations import Number
from polytrain.notices import Code, Notice, documented
from polytrain.numerics.differences import Vector
from polytrain.progress import counted
from polytrain.studies.rating.inputs import present_value, settable
from polytrain.studies.rating.neighbourhood import Neighbourhood

if TYPE_CHECKING:
    import pandas as pd

SLOPE_AT_KINK = Code(
    "slope_at_kink", "A result has one slope for a rising input and another for a falling one."
)
SLOPE_ONE_SIDED = Code("slope_one_sided", "A derivative is from one side, since the other has no solution.")

# All assumed. Solves converge to 1e-10, so the first step leaves an error of about 1e-6; the shorter ones
# get clear of a kink that is near the point but not at it.
_STEPS = (1e-4, 1e-5, 1e-6)
_NOISE = 2e-9  # of a result's size
_AGREEMENT = 1e-3  # between two slopes that count as one
# The size of values whose zero means nothing special, or which are differences of larger ones.
_LEAST_SIZES = {q.ANGLE: 10.0, q.TEMPERATURE_DIFFERENCE: 10.0, q.PRESSURE_DIFFERENCE: 1e4, q.FORCE: 1e4}
_SIZES_AT_ZERO = {q.POWER: 1e4, q.LENGTH: 1e-3, q.AREA: 1e-4, q.FOULING_RESISTANCE: 1e-4}


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """`matrix` has a row for each output and a column for each input, in the plain `units` of each.

    At a kink it holds the slope for a rising input; `kinks` has those for a falling and a rising one.
    """

    outputs: tuple[str, ...]
    inputs: tuple[str, ...]
    matrix: Vector
    units: dict[tuple[str, str], tuple[str, str]]
    kinks: dict[tuple[str, str], tuple[float, float]]
    warnings: tuple[Notice, ...]
    result: Result | None = None  # the point at which they are taken

    def __getitem__(self, pair: tuple[str, str]) -> float:
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError("a derivative is named by two paths: [OUTPUT, INPUT]")
        for path, role, known in zip(pair, ("output", "input"), (self.outputs, self.inputs), strict=True):
            if path not in known:
                raise unknown_name(role, path, known)
        return float(self.matrix[self.outputs.index(pair[0]), self.inputs.index(pair[1])])

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.matrix, index=list(self.outputs), columns=list(self.inputs))

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """What was inferred or left at a default."""
        return () if self.result is None else self.result.assumptions

    def to_dict(self) -> dict[str, Any]:
        slopes = {output: {path: self[output, path] for path in self.inputs} for output in self.outputs}
        return {
            "format": RESULT_FORMAT,
            "sensitivities": slopes,
            **documented(self.warnings),
            **listed(self.assumptions),
        }


def sensitivities(
    train: Flowsheet, result: Result, outputs: Iterable[str] | str, inputs: Iterable[str] | str
) -> Sensitivities:
    """`train` is the flowsheet that gave the result, before its specifications moved any input."""
    rows, columns = _paths(outputs, "outputs"), _paths(inputs, "inputs")
    kinds = [_output_quantity(result, path) for path in rows]
    around = Neighbourhood(result, rows, 2 * len(columns))
    probes = [_Probe(train, result, around, rows, path) for path in columns]
    matrix, units, kinks, warnings = np.zeros((len(rows), len(columns))), {}, {}, []
    for column, probe in enumerate(counted(probes, len(probes))):
        for row, (output, (falling, rising)) in enumerate(zip(rows, probe.slopes(), strict=True)):
            matrix[row, column] = rising
            units[output, probe.path] = kinds[row].unit, probe.value.quantity.unit
            if falling != rising:
                kinks[output, probe.path] = falling, rising
                warnings.append(
                    SLOPE_AT_KINK(
                        "{output} has a kink here, as where a valve opens or a limit takes over: its slope "
                        "is {falling:.4g} as {input} falls and {rising:.4g} as it rises; the latter is given",
                        output=output,
                        input=probe.path,
                        falling=falling,
                        rising=rising,
                    )
                )
        warnings += probe.warnings()
    return Sensitivities(rows, columns, matrix, units, kinks, tuple(warnings), result)


def _paths(given: Iterable[str] | str, role: str) -> tuple[str, ...]:
    paths = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    if not paths or not all(isinstance(path, str) for path in paths):
        raise InputError(f"{role}: expected a path or a list of paths")
    return paths


def _output_quantity(result: Result, path: str) -> q.Quantity:
    if path.rpartition("total.")[2] in RANGE_OUTPUTS:
        raise InputError(f"{path} comes from a search, which is too coarse for a slope; use surge_margin")
    if isinstance(result[path], str) or (quantity := result.quantity(path)) is None:
        raise InputError(f"{path} is text, not a number")
    return quantity


def _size(value: float, quantity: q.Quantity | None) -> float:
    return max(abs(value), _LEAST_SIZES.get(quantity, 0.0)) or _SIZES_AT_ZERO.get(quantity, 1.0)  # type: ignore[arg-type]


class _Side(NamedTuple):
    """Slopes from one side, to second order, and for which outputs that side is free of kinks."""

    slopes: Vector
    is_smooth: NDArray[np.bool_]


class _Probe:
    """The outputs near the solved point, along one input."""

    def __init__(
        self, train: Flowsheet, result: Result, around: Neighbourhood, outputs: Sequence[str], path: str
    ):
        self._train, self._result, self._around, self._outputs, self.path = (
            train,
            result,
            around,
            outputs,
            path,
        )
        self._drift: Vector | None = None  # of the solver's unknowns, for each unit of the input
        self.value = present_value(train, path)
        if isinstance(declaration := settable(train, path), Number) and declaration.whole:
            raise InputError(f"{path} is a count, which has no slope; compare its values with a sweep")
        self._centre = np.array([float(result[output]) for output in outputs])
        self._noise = _NOISE * np.array([self._output_size(output) for output in outputs])
        self._solved: dict[float, Vector | None] = {}
        self._failure: Notice | None = None
        self._one_sided = False

    def _output_size(self, output: str) -> float:
        value, quantity = self._result[output], self._result.quantity(output)
        # One that a specification holds at zero is only what the solver leaves of it.
        is_held = any(c.goal and c.goal.path == output and not c.goal.value for c in self._train.controls)
        return _size(0.0, quantity) if is_held else _size(value, quantity) * bool(value)

    def _at(self, offset: float) -> Vector | None:
        """None beyond a bound of the input, and where there is no solution."""
        if offset not in self._solved:
            self._solved[offset] = None
            moved = q.Measure(float(self.value) + offset, self.value.quantity)
            try:
                foretold = None if self._drift is None else offset * self._drift
                self._solved[offset] = self._around.values(self._train.changed({self.path: moved}), foretold)
                self._drift = None if self._around.offset is None else self._around.offset / offset
            except SolveError as error:
                self._failure = error.notice
            except InputError:
                pass
        return self._solved[offset]

    def _agree(self, first: Vector, second: Vector, step: float, share: float = _AGREEMENT) -> Any:
        return abs(first - second) <= share * np.maximum(abs(first), abs(second)) + self._noise / abs(step)

    def _side(self, step: float) -> _Side | None:
        if (near := self._at(step)) is None or (far := self._at(2 * step)) is None:
            return None
        first, second = (near - self._centre) / step, (far - near) / step
        return _Side(1.5 * first - 0.5 * second, self._agree(first, second, step, 10 * _AGREEMENT))

    def _settled(self, step: float, rows: Sequence[int]) -> Iterator[tuple[int, tuple[float, float]]]:
        """The falling and rising slope of each of these outputs that this step is short enough for."""
        below, above = self._at(-step), self._at(step)
        if below is not None and above is not None:
            central = (above - below) / (2 * step)
            is_straight = self._agree((self._centre - below) / step, (above - self._centre) / step, step)
            yield from ((row, (central[row], central[row])) for row in rows if is_straight[row])
            rows = [row for row in rows if not is_straight[row]]
        sides = [side for side in (self._side(-step), self._side(step)) if side] if rows else []
        for row in rows:
            # An output that ends here, as the margin of a stage that stops does, has one side only.
            own = [side for side in sides if np.isfinite(side.slopes[row])]
            if len(own) == 2 and self._agree(own[0].slopes, own[1].slopes, step)[row]:
                mean = (own[0].slopes[row] + own[1].slopes[row]) / 2  # curved, as at a peak
                yield row, (mean, mean)
            elif own and all(side.is_smooth[row] for side in own):
                self._one_sided |= len(own) == 1
                yield row, (own[0].slopes[row], own[-1].slopes[row])

    def slopes(self) -> list[tuple[float, float]]:
        """For each output, as the input falls and as it rises; the same number twice but at a kink."""
        found: dict[int, tuple[float, float]] = {}
        size = _size(self.value, self.value.quantity)
        for step in _STEPS:
            if rows := [row for row in range(len(self._outputs)) if row not in found]:
                found.update(self._settled(step * size, rows))
        for row, output in enumerate(self._outputs):
            if row not in found:
                is_stuck = all(values is None for values in self._solved.values())
                cause = (self._failure or "it cannot be moved") if is_stuck else "it jumps here"
                raise SolveError(
                    "{output} has no slope by {input}: {cause}",
                    output=output,
                    input=self.path,
                    cause=cause,
                )
        return [(float(found[row][0]), float(found[row][1])) for row in sorted(found)]

    def warnings(self) -> Iterator[Notice]:
        if self._one_sided and self._failure is not None:
            yield SLOPE_ONE_SIDED(
                "the slopes by {input} are from one side, since on the other there is no solution: {cause}",
                input=self.path,
                cause=self._failure,
            )
