"""How well formulas hold at points that they were not fitted to."""

import math
from functools import cached_property

import numpy as np

from polytrain.studies.rating.reduced.fitting import Candidate
from polytrain.studies.rating.reduced.regression import Array, Mask
from polytrain.studies.rating.reduced.samples import Samples, even

_SOLVER = 1e-7  # what two solves of one point may differ by
_POINTS = 10_000  # at which the formulas are read for the size of their fringe
_SLIGHT = 0.02  # a margin up to this, at a point that is not valid, is mended by drawing it in; assumed


class Verdict:
    """Formulas against fresh solves. `is_even` marks the points that were drawn evenly.

    A stated error is `allowance` times the worst found.
    """

    def __init__(
        self, candidate: Candidate, fitted: Samples, fresh: Samples, is_even: Mask, allowance: float
    ):
        self.candidate, self.fitted, self.fresh, self.is_even = candidate, fitted, fresh, is_even
        self.allowance, self.reading = allowance, candidate.at(fresh.points)

    def extended(self, more: Samples, is_even: Mask | None = None) -> "Verdict":
        marks = np.zeros(len(more), bool) if is_even is None else is_even
        return Verdict(
            self.candidate, self.fitted, self.fresh + more, np.append(self.is_even, marks), self.allowance
        )

    @cached_property
    def samples(self) -> Samples:
        """The fresh points, and then the fitted ones."""
        return self.fresh + self.fitted

    @cached_property
    def judged(self) -> Mask:
        """The fresh points at which the formulas claim to hold, and the full model has a solution."""
        return self.reading.valid & self.fresh.solved

    @cached_property
    def errors(self) -> Array:
        """The signed error of each output at each fresh point; 0 where it is not judged."""
        return np.where(self.judged, self.candidate.errors(self.reading.outputs, self.fresh.outputs), 0.0)

    @cached_property
    def everywhere(self) -> tuple[Array, Array]:
        """All solved points, with the size of each error. A fitted point that is missed counts too."""
        own = self.candidate.at(self.fitted.points)
        misses = np.where(
            own.valid & self.fitted.solved, self.candidate.errors(own.outputs, self.fitted.outputs), 0.0
        )
        return self.samples.points, abs(np.hstack([self.errors, misses]))

    @cached_property
    def worst(self) -> Array:
        """The greatest error found in each output."""
        return np.asarray(self.everywhere[1].max(axis=1))

    @cached_property
    def stated(self) -> Array:
        """The error that the files state, rounded up to two digits."""
        return np.array([_rounded_up(self.allowance * worst + _SOLVER) for worst in self.worst])

    @cached_property
    def rms(self) -> Array:
        """Over the evenly drawn points."""
        typical = self.judged & (self.is_even if (self.judged & self.is_even).any() else True)
        return np.asarray(np.sqrt((self.errors[:, typical] ** 2).sum(axis=1) / max(typical.sum(), 1)))

    @cached_property
    def shortfall(self) -> float:
        """The greatest ratio of a stated error to the wanted one."""
        outputs, stated = self.candidate.formulas.outputs, list(map(float, self.stated))
        return max(s / o.wanted for s, o in zip(stated, outputs, strict=True) if o.wanted) - 1e-9

    @cached_property
    def wrongly_valid(self) -> Mask:
        return self.reading.valid & ~self.fresh.valid

    @cached_property
    def overreach(self) -> Array:
        """How far inside each margin lie the points that should have been beyond it."""
        amounts = np.zeros(len(self.reading.margins))
        for margins in self.reading.margins[:, self.wrongly_valid].T if len(amounts) else ():
            if margins.min() <= _SLIGHT:
                amounts[margins.argmin()] = max(amounts[margins.argmin()], margins.min() + 1e-6)
        return amounts

    def drawn_in(self) -> "Verdict":
        """Return it with margins that leave out the points found just beyond them, with as much to spare."""
        if not self.overreach.any():
            return self
        return Verdict(
            self.candidate.tightened(2 * self.overreach),
            self.fitted,
            self.fresh,
            self.is_even,
            self.allowance,
        )

    @property
    def passes(self) -> bool:
        final = self.drawn_in()
        return final.shortfall <= 1 and bool(final.judged.any()) and not final.wrongly_valid.any()

    @cached_property
    def given_up(self) -> float:
        """An estimate of the share of the truly valid region that the formulas call not valid."""
        pool = self.candidate.at(even(self.fresh.points.shape[1], _POINTS, np.random.default_rng(0)))
        tried = self.is_even & self.reading.on_fringe
        lost = float(pool.on_fringe.mean() * self.fresh.valid[tried].mean()) if tried.any() else 0.0
        return lost / (lost + float(pool.valid.mean())) if lost else 0.0


def _rounded_up(value: float) -> float:
    """Round up to two significant digits.

    >>> _rounded_up(0.00012301), _rounded_up(0.001)
    (0.00013, 0.001)
    """
    exponent = math.floor(math.log10(value)) - 1
    return float(f"{math.ceil(value / 10.0**exponent - 1e-9)}e{exponent}")
