"""The least-squares problem: the inputs to fit, and the readings' misses in standard deviations."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from polytrain import quantities as q
from polytrain.errors import InputError, PolytrainError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.spec import Control
from polytrain.flowsheet.values.paths import find_input
from polytrain.kit.declarations import Number
from polytrain.numerics import estimator
from polytrain.numerics.differences import Vector
from polytrain.quantities.measure import at_ambient, basis
from polytrain.studies.measured.instruments import Band
from polytrain.studies.measured.plant.binding import Binding
from polytrain.studies.measured.plant.inputs import Fit
from polytrain.studies.measured.readings import Row
from polytrain.studies.rating.neighbourhood import Neighbourhood

PRIOR = 100.0  # scales: it only holds near its start what the readings leave free


class FittedInput(NamedTuple):
    """An input to fit. A flow keeps the basis that the case gives it in."""

    path: str
    quantity: q.Quantity
    parameter: estimator.Parameter


def fitted_input(binding: Binding, path: str, fit: Fit) -> FittedInput:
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
    bases = {basis(v, declared.quantity).unit for v in (start, lowest, highest) if v is not None}
    if len(bases) > 1:
        raise InputError("write start, minimum and maximum on one basis: mass, standard or actual")
    found = Control(path, declared, None, lowest, highest, False, ()).unknown(start)
    if found.lower >= found.upper:
        raise InputError("minimum must be below maximum")
    span = found.upper - found.lower
    typical = span / 4 if span < 10 * abs(start) or (not start and span < math.inf) else abs(start)
    quantity = basis(start, declared.quantity)
    return FittedInput(path, quantity, estimator.Parameter(*found[:3], float(typical), PRIOR))


def _read(declared: Number, key: str, written: str | float | None, train: Flowsheet) -> float | None:
    with InputError.placed(key):
        value = None if written is None else declared.read(written, True)
    return value and at_ambient(value, train.ambient.pressure)


class Problem:
    """Each row keeps its solution at the last values, from which its next solves start."""

    def __init__(
        self, binding: Binding, rows: Sequence[int], bands: Mapping[str, Band], wanted: list[FittedInput]
    ):
        self.binding, self.rows, self.inputs = binding, rows, wanted
        readings = {index: binding.filled(index) for index in rows}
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
        self.deviations = np.array([self.sigma[path] for _, path in self.cells])
        self.results: dict[int, Result] = {}
        self._solved_at: dict[str, float] = {}
        self._around: dict[int, Neighbourhood] = {}
        self.inputs = [each if each.parameter.scale else self._sized(each) for each in wanted]

    @property
    def starts(self) -> list[float]:
        return [each.parameter.start for each in self.inputs]

    def _trains(self, values: Sequence[float], readings: Sequence[Row]) -> Iterator[tuple[int, Flowsheet]]:
        pairs = zip(self.inputs, values, strict=True)
        train = self.binding.train.changed({p.path: q.Measure(value, p.quantity) for p, value in pairs})
        return (
            (index, self.binding.case_at(row, train)) for index, row in zip(self.rows, readings, strict=True)
        )

    def modelled(self, values: Sequence[float]) -> Vector:
        """Return the model's value of each cell. Asked again for the same values, it solves nothing."""
        wanted = {each.path: value for each, value in zip(self.inputs, values, strict=True)}
        if not wanted.items() <= self._solved_at.items():
            trains = self._trains(values, self.readings.rows)
            self.results = {index: train.attempt(start=self.results.get(index)) for index, train in trains}
            self._solved_at, self._around = wanted, {}
        return np.array([self.results[index][path] for index, path in self.cells], dtype=float)

    def nearby(self, values: Sequence[float], readings: Sequence[Row] = ()) -> Vector:
        """Return the same a small step from the last values that were solved, to first order."""
        found = []
        for index, train in self._trains(values, readings or self.readings.rows):
            if index not in self._around:
                paths = [path for row, path in self.cells if row == index]
                self._around[index] = Neighbourhood(self.results[index], paths, len(self.inputs))
            found.append(self._around[index].estimate(train))
        return np.concatenate(found)

    def misses(self, values: Sequence[float]) -> Vector:
        """Return measured less model, in standard deviations."""
        return np.asarray((self.measured - self.modelled(values)) / self.deviations)

    def _sized(self, unsized: FittedInput) -> FittedInput:
        """Size an input that starts from zero: the least power of ten that visibly moves a reading."""
        base, size = self.misses(self.starts), 1.0
        for exponent in range(-8, 8):
            try:
                moved = self.misses(
                    [p.parameter.start + 10.0**exponent * (p is unsized) for p in self.inputs]
                )
            except PolytrainError:
                break
            size = 10.0**exponent
            if np.max(np.abs(moved - base)) > 1:
                break
        return unsized._replace(parameter=unsized.parameter._replace(scale=size))
