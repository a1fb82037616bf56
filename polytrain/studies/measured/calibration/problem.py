"""The least-squares problem: the inputs to fit, and the readings' misses in standard deviations."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polytrain import quantities as q
from polytrain.errors import InputError, PolytrainError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.spec import Control
from polytrain.flowsheet.values.paths import find_input
from polytrain.kit.declarations import Number
from polytrain.studies.measured.instruments import Band
from polytrain.studies.measured.plant.binding import Binding
from polytrain.studies.measured.plant.inputs import Fit
from polytrain.studies.measured.readings import Row

Array = NDArray[np.float64]
LEASH = 1e-2  # standard deviations per scale: holds near its start what the readings leave free
_STEP = 1e-4  # of an input's scale; far above the solver's tolerance


class Parameter(NamedTuple):
    """An input to fit. A flow keeps the basis that the case gives it in."""

    path: str
    quantity: q.Quantity
    start: float
    lower: float
    upper: float
    scale: float

    def value(self, number: float) -> float:
        return q.Measure(number, self.quantity)


def parameter(binding: Binding, path: str, fit: Fit) -> Parameter:
    train = binding.train
    declared, current = find_input(path, train.units, train.ambient)
    if declared.whole:
        raise InputError("a count cannot be fitted")
    if path in binding.inputs or any(c.path == path and c.goal for c in train.controls):
        raise InputError("a column or a specification sets it in every row, so it cannot be fitted")
    start, lowest, highest = (_read(declared, key, getattr(fit, key), train) for key in Fit.declared)
    start = current if start is None else start
    if start is None:
        raise InputError("it has no value to start from; give it one in the case, or as start")
    bases = {
        getattr(v, "quantity", declared.quantity).unit for v in (start, lowest, highest) if v is not None
    }
    if len(bases) > 1:
        raise InputError("write start, minimum and maximum on one basis: mass, standard or actual")
    found = Control(path, declared, None, lowest, highest, False, ()).unknown(start)
    if found.lower >= found.upper:
        raise InputError("minimum must be below maximum")
    span = found.upper - found.lower
    typical = span / 4 if span < 10 * abs(start) or (not start and span < math.inf) else abs(start)
    quantity = getattr(start, "quantity", declared.quantity)
    return Parameter(path, quantity, found.start, found.lower, found.upper, float(typical))


def _read(declared: Number, key: str, written: str | float | None, train: Flowsheet) -> float | None:
    try:
        value = None if written is None else declared.read(written, True)
    except InputError as error:
        raise error.within(key) from None
    return value.at_ambient(train.ambient.pressure) if isinstance(value, q.Measure) else value


class Problem:
    """Each row keeps its solution at the last values, from which its next solves start."""

    def __init__(
        self, binding: Binding, rows: Sequence[int], bands: Mapping[str, Band], wanted: list[Parameter]
    ):
        self.binding, self.rows, self.parameters = binding, rows, wanted
        readings = binding.readings.rows
        self.readings = replace(binding.readings, rows=tuple(readings[index] for index in rows), gaps=())
        self.cells = [(index, path) for index in rows for path in binding.compared if path in readings[index]]
        if not self.cells:
            raise InputError("the good rows hold no reading to compare with the model")
        self.measured = np.array([readings[index][path] for index, path in self.cells])
        # A share is one of the mean reading, so that a reading near zero gains no great weight.
        self.sigma = {
            path: bands[path].at(
                float(np.mean([abs(readings[i][path]) for i in rows if path in readings[i]]))
            )
            / 2
            for path in dict.fromkeys(path for _, path in self.cells)
        }
        for path, sigma in self.sigma.items():
            if sigma <= 0:
                raise InputError(f"uncertainty: that of {path} is zero; give it one, with a unit")
        self.weights = np.array([1 / self.sigma[path] for _, path in self.cells])
        self.results: dict[int, Result] = {}
        self._solved_at: dict[str, float] = {}
        self._modelled: Array = np.empty(0)
        self._slopes: dict[str, Array] = {}  # at those values, by input
        self.parameters = [p if p.scale else p._replace(scale=self._felt_size(p)) for p in wanted]

    def _solved(self, values: Sequence[float], readings: Sequence[Row]) -> dict[int, Result]:
        pairs = zip(self.parameters, values, strict=True)
        train = self.binding.train.changed({p.path: p.value(float(value)) for p, value in pairs})
        return {
            index: self.binding.case_at(row, train).attempt(start=self.results.get(index))
            for index, row in zip(self.rows, readings, strict=True)
        }

    def _read(self, results: Mapping[int, Result]) -> Array:
        return np.array([results[index][path] for index, path in self.cells], dtype=float)

    def modelled(self, values: Sequence[float]) -> Array:
        """The model's value of each cell. Asked again for the same values, it solves nothing."""
        wanted = {p.path: value for p, value in zip(self.parameters, values, strict=True)}
        if not wanted.items() <= self._solved_at.items():
            self.results = self._solved(values, self.readings.rows)
            self._solved_at, self._modelled, self._slopes = wanted, self._read(self.results), {}
        return self._modelled

    def nearby(self, values: Sequence[float], readings: Sequence[Row] = ()) -> Array:
        """The same a small step away, which does not become the start of later solves."""
        return self._read(self._solved(values, readings or self.readings.rows))

    def misses(self, values: Sequence[float]) -> Array:
        """Measured less model, in standard deviations."""
        return np.asarray((self.measured - self.modelled(values)) * self.weights)

    def slopes(self, values: Sequence[float]) -> Array:
        """The change of the misses with each input, per unit of its scale."""
        base = self.modelled(values)
        for index, p in enumerate(self.parameters):
            if p.path in self._slopes:
                continue
            steps = [s for s in (_STEP, -_STEP) if p.lower <= values[index] + s * p.scale <= p.upper]
            for step in steps:
                moved = [value + step * p.scale * (n == index) for n, value in enumerate(values)]
                try:
                    self._slopes[p.path] = (base - self.nearby(moved)) * self.weights / step
                    break
                except PolytrainError as error:
                    if step == steps[-1]:
                        raise error.within(f"on varying {p.path}") from None
            else:
                raise SolveError(f"{p.path} has no room between its bounds")
        return np.array([self._slopes[p.path] for p in self.parameters]).T

    def _felt_size(self, unsized: Parameter) -> float:
        """For an input that starts from zero: the least power of ten that moves a reading by its scatter."""
        starts = [p.start for p in self.parameters]
        base, size = self.misses(starts), 1.0
        for exponent in range(-8, 8):
            try:
                moved = self.misses([p.start + 10.0**exponent * (p is unsized) for p in self.parameters])
            except PolytrainError:
                break
            size = 10.0**exponent
            if np.max(np.abs(moved - base)) > 1:
                break
        return size
