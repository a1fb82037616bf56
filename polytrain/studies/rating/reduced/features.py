"""The factors from which outputs and margins are made: the inputs, a hinge for each switch, and knots.

A polynomial times a hinge is zero outside that hinge's regime. So each regime has terms of its own, the
pieces meet at their border, and independent kinks add up instead of multiplying.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from polytrain.studies.rating.reduced.program import ONE, ZERO, Program
from polytrain.studies.rating.reduced.regimes import Switch, switches
from polytrain.studies.rating.reduced.regression import (
    Array,
    Factors,
    Fit,
    Mask,
    bounded,
    grow,
    monomials,
    separate,
)
from polytrain.studies.rating.reduced.samples import Samples

# All assumed.
_FAR_PAST = 0.15  # beyond a limit, from where a solve no longer guides any fit but that limit's
_ROUGH_TERMS, _SWITCH_TERMS, _SETTING_TERMS = 30, 150, 120
_MOST_SWITCHES, _MOST_SETTINGS = 24, 4
_LOOSEST = 0.01  # the tolerance of a hinge that moves no output, as a share of its travel
_GENTLER = 0.25  # the least slope of a switch beyond its border, over that within
_CLEAR = 0.04  # a point whose switch is surely this far below zero is far from the regime
_CAP, _CAP_DEGREE = 2.0, 3
_SETTING_ENDS = {"lowest": -1.2, "highest": 1.2}
_ALIKE = 0.97  # the correlation from which two settings count as one
_SETTING_KNOTS = (0.02, 0.06, 0.12, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.94, 0.98)  # quantiles
_INPUT_KNOTS = {1: 40, 2: 15}  # by the number of inputs; else 5


class Border(NamedTuple):
    """A fitted switch. The step `sign` is positive in its regime."""

    name: str
    sign: str
    factors: tuple[str, ...]  # its hinge; at a jump, also a step that is 1 on each side
    active: Mask  # at the solved points, as the full model has it
    doubt: float  # how near to zero `sign` may be on the wrong side
    moves_a_goal: bool

    @property
    def has_jump(self) -> bool:
        return len(self.factors) > 1


class Features(NamedTuple):
    factors: Factors
    borders: list[Border]
    leniency: Array  # by which each point's tolerances grow, as it lies past a limit; infinite if it is unfit


def features_of(
    program: Program, inputs: Sequence[str], samples: Samples, wanted: float, tolerances: Array
) -> Features:
    """Fit the switches and settings, and add them to the program.

    `wanted` is the least error that is sought, and `tolerances` has each output's in SI at each point.
    """
    past = np.maximum(samples.excess, 0.0)
    near = past <= max(_FAR_PAST, np.quantile(past[samples.solved], 0.3))
    leniency = np.where(near, 1 + 200 * past, np.inf)
    found = _plainest_first(_switches(samples, near), program.factors(inputs), leniency)
    kinks = [each for each in found if not each.has_jump]

    def roughly(known: Sequence[Border]) -> list[Border]:
        """Each has the others' kinks in it, so all are fitted roughly before any is fitted well."""
        rough: list[Border] = []
        for each in kinks:
            factors = program.factors(inputs, _names([*known, *rough]))
            named = each._replace(name=f"{each.name}, roughly")
            rough.append(_border(program, named, factors, 3 * wanted * leniency, _ROUGH_TERMS))
        return rough

    # A jump is fitted once only, so that every formula jumps at the same place.
    borders, jumps = roughly([]), list[Border]()
    for each in (each for each in found if each.has_jump):
        factors = program.factors(inputs, _names([*jumps, *borders]))
        jumps.append(jump := _border(program, each, factors, min(wanted, 1e-3) * leniency, _SWITCH_TERMS))
        leniency = np.where((program.values[jump.sign] >= 0) == each.active, leniency, np.inf)
    borders = roughly(jumps) if jumps else borders
    factors = program.factors(inputs, _names([*jumps, *borders]))
    settings = list(_settings(program, factors, samples.settings, leniency, wanted))
    knots = [knot for name in settings for knot in _knots(program, name, near, _SETTING_KNOTS)]
    count = _INPUT_KNOTS.get(len(inputs), 5)
    places = [(index + 0.5) / count for index in range(count)]
    knots += [knot for name in inputs for knot in _knots(program, name, near, places)]
    weights = _weights(factors, borders, samples.outputs, tolerances * leniency)
    for index, each in enumerate(kinks):
        tolerance = np.clip(0.5 / max(weights[index], 1e-9), wanted / 2, _LOOSEST)
        others = _names([*jumps, *borders[:index], *borders[index + 1 :]])
        factors = program.factors(inputs, [*others, *settings], knots)
        borders[index] = _border(program, each, factors, tolerance * leniency, _SWITCH_TERMS)
    borders = [*jumps, *borders]
    return Features(program.factors(inputs, [*_names(borders), *settings], knots), borders, leniency)


def _switches(samples: Samples, near: Mask) -> list[Switch]:
    signals = {
        **samples.signals,
        **samples.settings,
        **{f"{unit} {kind}": distances for (unit, kind), distances in samples.limits.items()},
    }
    known = {name: np.where(near, values, np.nan) for name, values in signals.items()}
    return switches(known, samples.interior)[:_MOST_SWITCHES]


def _weights(factors: Factors, borders: Sequence[Border], outputs: Array, tolerances: Array) -> list[float]:
    """Estimate by how many tolerances each hinge moves an output, which tells how well it must be fitted."""
    known = np.isfinite(tolerances.sum(axis=0))
    smooth = monomials(factors.smooth, 3 if known.sum() > 5 * len(monomials(factors.smooth, 3)) else 2)
    columns = factors.at(known).columns(
        smooth + [(index,) for index in range(factors.smooth, factors.general)]
    )
    rows = [len(smooth) - factors.smooth + factors.names.index(border.factors[0]) for border in borders]
    effects = [
        abs(np.linalg.lstsq((columns / own).T, values / own, rcond=1e-6)[0][rows]) / own.min()
        for values, own in zip(outputs[:, known], tolerances[:, known], strict=True)
    ]
    return [float(effect) for effect in np.max(effects, axis=0)]


def _names(borders: Sequence[Border]) -> list[str]:
    return [name for border in borders for name in border.factors]


def _plainest_first(found: Sequence[Switch], smooth: Factors, leniency: Array) -> list[Switch]:
    """Put first the switches that need the others least."""

    def roughness(switch: Switch) -> float:
        active = switch.active
        columns = smooth.at(active).columns(monomials(smooth.smooth, 2)).T / leniency[active, None]
        values = switch.amount[active] / switch.amount[active].max() / leniency[active]
        misses = columns @ np.linalg.lstsq(columns, values, rcond=None)[0] - values
        return float(misses.std()) if len(values) > 2 * columns.shape[1] else np.inf

    return sorted(found, key=roughness)


def _border(program: Program, switch: Switch, factors: Factors, tolerances: Array, most: int) -> Border:
    known, name = np.isfinite(switch.amount + tolerances), f"switch: {switch.name}"
    active = switch.active[known]
    if switch.is_continuous and active.any():
        amount = switch.amount[known] / switch.amount[known].max()
        other = None if switch.other is None else np.nan_to_num(switch.other[known])
        fine, ceiling = _continued(amount, other, factors.at(known), tolerances[known], most)
        parts = (
            program.polynomial(f"{name}, fit", fine, factors),
            program.polynomial(f"{name}, cap", ceiling, factors),
        )
        sign, doubt = program.least(name, *parts), max(8 * fine.error, 1.0) * float(tolerances.min())
    else:
        fit = separate(factors.at(known), active, np.ones(len(active)))
        doubt = 1 / max(float(abs(fit.at(factors)[known]).max()), 1.0)
        sign = program.polynomial(name, fit._replace(coefficients=fit.coefficients * doubt), factors)
    signs = program.values[sign][known]
    doubt += 2 * float(abs(signs[(signs >= 0) != active]).max(initial=0.0))
    own = [program.greatest(switch.name, sign, ZERO)]
    if switch.has_jump:
        own += [
            program.choice(f"if {switch.name}", sign, ONE, ZERO),
            program.choice(f"unless {switch.name}", sign, ZERO, ONE),
        ]
    return Border(switch.name, sign, tuple(own), switch.active, doubt, switch.moves_a_goal)


def _continued(
    amount: Array, other: Array | None, factors: Factors, tolerances: Array, most: int
) -> tuple[Fit, Fit]:
    """Fit a function that equals the amount where that is positive, and is negative elsewhere.

    Also return a cap on it, which keeps it from rising again far from the border.
    """
    active = amount > 0
    ceiling = _ceiling(amount, other, factors.values[: factors.smooth].T)
    is_rich = active.sum() >= 2 * len(monomials(factors.smooth, 2))
    terms = monomials(factors.smooth, 1 + int(is_rich))
    columns, near = factors.columns(terms), tolerances + 0.03 * abs(ceiling)
    coefficients = bounded(columns, np.where(active, amount, -np.inf), ceiling, near, ridge=1e-4)
    plain = coefficients @ columns
    misses = (amount - plain)[active]
    # The plain fit also guides the fine one beyond the border, where no solve gives a value.
    guide = np.where(active, amount, np.minimum(plain, ceiling))
    loose = np.where(active, tolerances, 3 * tolerances + 5 * np.sqrt(np.mean(misses**2)) + abs(guide))
    fit = grow(factors, guide, loose, min(most, factors.smooth + 1 + int(active.sum()) // 3))
    columns, below = factors.columns(fit.terms), ceiling[~active] / 2
    coefficients_below = bounded(
        np.hstack([columns, columns[:, ~active]]),
        np.append(guide, np.full(len(below), -np.inf)),
        np.append(guide, below),
        np.append(loose, tolerances[~active] - 0.1 * below),
    )
    return fit._replace(coefficients=coefficients_below), _cap(factors, active, ceiling < -_CLEAR)


def _cap(factors: Factors, active: Mask, far: Mask) -> Fit:
    """Fit a plain polynomial that lies well above 1 in a regime, and below zero far from it."""
    if not far.any():
        return Fit([()], np.array([2 * _CAP]), 0.0)
    known = active | far
    fit = separate(factors.at(known), active[known], np.where(active, 0.2, 1.0)[known], _CAP_DEGREE)
    fit.coefficients[0] += max(1 - fit.at(factors)[active].min(), 0.0) + 0.3
    return fit._replace(coefficients=fit.coefficients * _CAP)


def _ceiling(amount: Array, other: Array | None, points: Array) -> Array:
    """Continue the amount below zero, surely less steeply than it would go by itself.

    How far a point is beyond the border is told by the signal that moves on that side, or else by the points.
    """
    from scipy.spatial import KDTree

    active = amount > 0
    if active.all():
        return amount
    depth = np.empty(len(amount))
    for side in (active, ~active):
        depth[side] = KDTree(points[~side]).query(points[side])[0] + 1e-9
    slope = amount[active].sum() / depth[active].sum()
    if other is not None and other[~active].sum() > 0:
        beyond = other * depth[~active].sum() / other[~active].sum()
    else:
        beyond = np.maximum(depth - np.quantile(depth[active], 0.5) - 0.1, 0.0)
    return np.where(active, amount, -_GENTLER * slope * beyond)


def _settings(
    program: Program, factors: Factors, settings: Mapping[str, Array], leniency: Array, wanted: float
) -> Iterator[str]:
    """Fit the inputs that specifications find. A machine's curves bend at a vane angle or at a speed."""
    known, taken = np.isfinite(leniency), list[Array]()
    moving = {
        path: values[known]
        for path, values in settings.items()
        if np.isfinite(values[known]).all() and np.ptp(values[known]) > 1e-4 * abs(values[known]).max()
    }
    for path in sorted(moving, key=lambda path: -np.ptp(moving[path]) / abs(moving[path]).max()):
        values = 2 * (moving[path] - moving[path].min()) / np.ptp(moving[path]) - 1
        if len(taken) < _MOST_SETTINGS and all(abs(np.corrcoef(values, t)[0, 1]) < _ALIKE for t in taken):
            taken.append(values)
            fit = grow(factors.at(known), values, 5 * wanted * leniency[known], _SETTING_TERMS)
            # Where no solve holds it, it must not carry the margins away.
            low, high = (program.constant(f"{path}, {word}", end) for word, end in _SETTING_ENDS.items())
            floored = program.greatest(
                f"{path}, floored", program.polynomial(f"{path}, fit", fit, factors), low
            )
            yield program.least(f"{path}, scaled", floored, high)


def _knots(program: Program, name: str, known: Mask, quantiles: Sequence[float]) -> Iterator[str]:
    """Yield hinges for the kinks that no signal shows. Each is zero over the greater part of the points."""
    values = program.values[name][known]
    for quantile, place in zip(quantiles, np.quantile(values, quantiles), strict=True):
        side, word = (1, "above") if quantile >= 0.5 else (-1, "below")
        if (reach := (side * (values - place)).max()) > 1e-3:
            line = program.linear(f"{name} from {place:.3f}", name, side / reach, -side * place / reach)
            yield program.greatest(f"{name} {word} {place:.3f}", line, ZERO)
