"""From solved points to formulas: the switches first, then the margins, then each output."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from polytrain.studies.rating.reduced.features import Border, Features, features_of
from polytrain.studies.rating.reduced.formulas import Formulas, Input, Margin, Output, Polynomial
from polytrain.studies.rating.reduced.margins import fenced, margins_of
from polytrain.studies.rating.reduced.outputs import Wish
from polytrain.studies.rating.reduced.program import Program
from polytrain.studies.rating.reduced.regimes import beyond, rests, slack_of
from polytrain.studies.rating.reduced.regression import Array, Mask, grow
from polytrain.studies.rating.reduced.samples import Samples, even_and_on_faces

# All assumed.
_TERMS = 350
_NEAR_ZERO = 0.1  # an output that falls to this share of its greatest size is judged against that size
_NOTHING = 1e-9  # in SI: what a solve leaves of a zero
_AIM_OF_THE_REST = 3.0  # the outputs that are not held aim at so many times the wanted error
_GIVEN_UP = 4.0  # by which the tolerance grows where the formulas do not claim to hold
_POOL = 10_000  # points of each kind, among which islands that seem valid are sought
_FRINGE = 0.05  # of a margin
_NOTABLE_JUMP = 0.3  # of an output's tolerance


class Candidate(NamedTuple):
    """Formulas whose errors are still to be found, read at scaled points."""

    formulas: Formulas
    signs: tuple[str, ...]  # the steps that change sign at a border between regimes
    aims: Array  # the error that each output was fitted to

    def at(self, points: Array) -> "Reading":
        formulas = self.formulas
        given = {e.path: e.middle + e.half_range * x for e, x in zip(formulas.inputs, points.T, strict=True)}
        values = formulas.values(given)

        def rows(names: Sequence[str]) -> Array:
            return np.array([values[name] for name in names]).reshape(len(names), len(points))

        outputs, margins = ([each.value for each in own] for own in (formulas.outputs, formulas.margins))
        return Reading(rows(outputs), rows(margins), rows(self.signs) >= 0)

    def errors(self, found: Array, true: Array) -> Array:
        """Return each output's signed error at each point, as a share of its size or its scale."""
        scales = np.array([[output.scale] for output in self.formulas.outputs])
        shares: Array = (found - true) / np.maximum(np.maximum(abs(true), scales), _NOTHING)
        return shares

    def tightened(self, amounts: Array) -> "Candidate":
        """Return it with each margin less by its amount."""
        steps, margins = list(self.formulas.steps), list(self.formulas.margins)
        for index in np.flatnonzero(amounts):
            old = margins[index].value
            steps.append(Polynomial(f"{old}, drawn in", (old,), ((0,), (1,)), (-float(amounts[index]), 1.0)))
            margins[index] = margins[index]._replace(value=steps[-1].name)
        return self._replace(formulas=replace(self.formulas, steps=tuple(steps), margins=tuple(margins)))


class Reading(NamedTuple):
    """What formulas give, with a column for each point."""

    outputs: Array
    margins: Array
    sides: Mask  # of each border

    @property
    def valid(self) -> Mask:
        return np.asarray((self.margins >= 0).all(axis=0))

    @property
    def on_fringe(self) -> Mask:
        """Whether a point is only just not valid. It is there that valid points are given up."""
        return ~self.valid & np.asarray((self.margins >= -_FRINGE).all(axis=0))

    @property
    def regimes(self) -> list[int]:
        """A number for each point, with a bit for each border. Those of jumps are the highest."""
        flags = np.vstack([self.valid, self.sides[::-1]])
        numbers: list[int] = (flags.T @ 2 ** np.arange(len(flags))).tolist()
        return numbers


def fit_formulas(
    inputs: Sequence[Input], idle: Sequence[str], wishes: Sequence[Wish], samples: Samples
) -> Candidate:
    """Fit formulas to the points. The `idle` inputs move nothing, and so enter no term."""
    program = Program([each.path for each in inputs], samples.points)
    scales = [
        _scale(wish, values[samples.valid]) for wish, values in zip(wishes, samples.outputs, strict=True)
    ]
    shares = [w.error if w.is_share else w.error / scale for w, scale in zip(wishes, scales, strict=True)]
    aims = np.array([s if w.is_held else _AIM_OF_THE_REST * s for w, s in zip(wishes, shares, strict=True)])
    moving = [each.path for each in inputs if each.path not in idle]
    sizes = np.maximum(abs(samples.outputs), np.maximum(scales, _NOTHING)[:, None])
    features = features_of(program, moving, samples, min(float(aims.min()), 3e-3), aims[:, None] * sizes)
    margins = margins_of(program, features, samples)
    claimed = np.all(
        [samples.solved, *(program.values[margin.value] >= -0.005 for margin in margins)], axis=0
    )
    leniency = features.leniency * np.where(claimed, 1.0, _GIVEN_UP)
    outputs = []
    for row, (wish, scale, share) in enumerate(zip(wishes, scales, shares, strict=True)):
        tolerances = aims[row] * sizes[row] * leniency
        step = _output(program, wish.path, features, samples, samples.outputs[row], tolerances)
        outputs.append(
            Output(wish.path, wish.quantity, step, 0.0, 0.0, scale, share if wish.is_held else None)
        )

    # A warm start fails across a jump, or where a goal is given up, so those are to be crossed least.
    borders = sorted(features.borders, key=lambda border: (not border.has_jump, not border.moves_a_goal))

    def candidate(margins: Sequence[Margin]) -> Candidate:
        formulas = Formulas("", tuple(inputs), tuple(program.steps), tuple(outputs), tuple(margins))
        needed = tuple(formulas.needed_steps)
        signs = tuple(b.sign for b in borders if any(step.name == b.sign for step in needed))
        return Candidate(replace(formulas, steps=needed), signs, aims)

    pool = even_and_on_faces(len(inputs), _POOL, np.random.default_rng(0))
    pool = pool[candidate(margins).at(pool).valid][:, [each.path not in idle for each in inputs]]
    smooth = program.factors(moving)
    margins = [fenced(program, smooth, margin, samples, pool) for margin in margins]
    plain = candidate(margins)
    return candidate([*margins, *_bands(program, plain, features.borders, samples.points[samples.valid])])


def _scale(wish: Wish, values: Array) -> float:
    """Return the size against which an output is judged; 0 where its own value at each point serves."""
    greatest = float(abs(values).max())
    if greatest <= _NOTHING:
        return 1.0
    is_clear = max(values.min(), -values.max()) > _NEAR_ZERO * greatest
    return 0.0 if is_clear and wish.is_share else greatest


def _output(
    program: Program, path: str, features: Features, samples: Samples, values: Array, tolerances: Array
) -> str:
    factors, known, name = features.factors, np.isfinite(tolerances), f"{path}, fitted"
    values = np.where(known, values, np.nan)
    if np.nanmax(abs(values)) <= _NOTHING:
        return program.constant(name, 0.0)
    ends = {1: np.nanmin(values), -1: np.nanmax(values)}
    resting = [
        (rest, side)
        for rest in rests(values, samples.interior)
        for side, end in ends.items()
        if abs(rest - end) <= 2 * slack_of(values)
    ]
    step = None
    for rest, side in resting[:1]:  # such as the flow of a valve, which is then exactly zero when shut
        moving = beyond(values, rest, side) > 0
        for border in features.borders:
            if step is None and not border.has_jump and (border.active == moving)[known].all():
                hinge = program.values[border.factors[0]]
                if (own := known & (hinge > 0)).sum() > 1:
                    fit = grow(
                        factors.at(own),
                        (values - rest)[own] / hinge[own],
                        tolerances[own] / hinge[own],
                        _TERMS,
                    )
                    index = factors.names.index(border.factors[0])
                    terms = [(), *(tuple(sorted((*term, index))) for term in fit.terms)]
                    fit = fit._replace(terms=terms, coefficients=np.append(rest, fit.coefficients))
                    step = program.polynomial(name, fit, factors)
    step = step or program.polynomial(
        name, grow(factors.at(known), values[known], tolerances[known], _TERMS), factors
    )
    for rest, side in resting:
        bound = program.constant(f"{path} at rest", rest)
        step = (program.greatest if side > 0 else program.least)(f"{path}, kept to its rest", step, bound)
    return step


def _bands(
    program: Program, candidate: Candidate, borders: Sequence[Border], points: Array
) -> Iterator[Margin]:
    """Yield a margin that leaves out each border at which an output jumps, since its side is in doubt."""
    for border in (border for border in borders if border.has_jump and border.sign in candidate.signs):
        row = candidate.signs.index(border.sign)
        sides = candidate.at(points).sides[row]
        if not (count := min(sides.sum(), (~sides).sum(), 100)):
            continue
        ends = bisected(partial(_side, candidate, row), points[sides][:count], points[~sides][:count], 20)
        jumps = abs(candidate.errors(*(candidate.at(end).outputs for end in ends)))
        if (jumps.max(axis=1) > _NOTABLE_JUMP * candidate.aims).any():
            name = f"jump at {border.name}"
            above, below = (
                program.linear(f"{name}, {word}", border.sign, sign, -border.doubt)
                for word, sign in (("above", 1), ("below", -1))
            )
            cause = f"the results jump here, between two regimes ({border.name})"
            yield Margin(name, program.greatest(f"margin: {name}", above, below), cause)


def _side(candidate: Candidate, row: int, points: Array) -> Mask:
    return np.asarray(candidate.at(points).sides[row])


def bisected(test: Callable[[Array], Mask], inside: Array, outside: Array, steps: int) -> tuple[Array, Array]:
    """Narrow pairs of points down to the border between them. `test` holds for the first of each pair."""
    for _ in range(steps):
        middle = (inside + outside) / 2
        holds = test(middle)[:, None]
        inside, outside = np.where(holds, middle, inside), np.where(holds, outside, middle)
    return inside, outside
