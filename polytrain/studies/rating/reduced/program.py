"""The steps of formulas while they are fitted, each with its values at the solved points."""

from collections.abc import Sequence

import numpy as np

from polytrain.studies.rating.reduced.formulas import Choice, Extreme, Polynomial, Step
from polytrain.studies.rating.reduced.regression import Array, Factors, Fit

ZERO, ONE = "zero", "one"


class Program:
    """Every method that adds a step returns its name, which is the one asked for unless that is taken."""

    def __init__(self, inputs: Sequence[str], points: Array):
        self.steps: list[Step] = []
        self.values: dict[str, Array] = dict(zip(inputs, points.T, strict=True))
        self._add(Polynomial(ZERO, (), (), ()), np.zeros(len(points)))
        self._add(Polynomial(ONE, (), ((),), (1.0,)), np.ones(len(points)))

    def _add(self, step: Step, values: Array) -> str:
        name, count = step.name, 1
        while name in self.values:
            name = f"{step.name} ({(count := count + 1)})"
        self.steps.append(step._replace(name=name))
        self.values[name] = values
        return name

    def factors(
        self, smooth: Sequence[str], general: Sequence[str] = (), knots: Sequence[str] = ()
    ) -> Factors:
        names = (*smooth, *general, *knots)
        values = np.array([self.values[name] for name in names]).reshape(-1, len(self.values[ZERO]))
        return Factors(values, len(smooth), len(smooth) + len(general), names)

    def polynomial(self, name: str, fit: Fit, factors: Factors) -> str:
        used = sorted({index for term in fit.terms for index in term})
        powers = tuple(tuple(term.count(index) for index in used) for term in fit.terms)
        of = tuple(factors.names[index] for index in used)
        return self._add(Polynomial(name, of, powers, tuple(fit.coefficients.tolist())), fit.at(factors))

    def linear(self, name: str, of: str, slope: float, offset: float) -> str:
        step = Polynomial(name, (of,), ((0,), (1,)), (float(offset), float(slope)))
        return self._add(step, offset + slope * self.values[of])

    def constant(self, name: str, value: float) -> str:
        return self._add(Polynomial(name, (), ((),), (float(value),)), value * self.values[ONE])

    def greatest(self, name: str, *of: str) -> str:
        return self._add(Extreme(name, "max", of), np.max([self.values[each] for each in of], axis=0))

    def least(self, name: str, *of: str) -> str:
        return self._add(Extreme(name, "min", of), np.min([self.values[each] for each in of], axis=0))

    def choice(self, name: str, sign: str, then: str, otherwise: str) -> str:
        values = np.where(self.values[sign] >= 0, self.values[then], self.values[otherwise])
        return self._add(Choice(name, sign, then, otherwise), values)
