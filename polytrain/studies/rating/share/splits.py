"""The splits of a demand that are better than all their neighbours.

Every choice of machines is optimised on the machines' own curves, from several starts. The study then
solves the best splits again, with all machines together.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from polytrain.studies.rating.share.curves import Curve

_SAME = 0.02  # of the demand: splits that are nearer than this are one


class Split(NamedTuple):
    value: float
    flows: dict[Curve, float]


def equal_split(curves: Sequence[Curve], demand: float) -> Split | None:
    """Each machine at the same share of its greatest flow; if one cannot go so low, of its range."""
    for floors in ([0.0] * len(curves), [curve.least for curve in curves]):
        load = (demand - sum(floors)) / (sum(curve.most for curve in curves) - sum(floors) or np.inf)
        flows = {curve: low + load * (curve.most - low) for curve, low in zip(curves, floors, strict=True)}
        if curves and all(curve.least <= flow <= curve.most for curve, flow in flows.items()):
            return Split(sum(curve.value(flow) for curve, flow in flows.items()), flows)
    return None


def _starts(low: np.ndarray, high: np.ndarray) -> Iterator[np.ndarray]:
    """In shares of the demand: all alike, and each machine filled first in turn."""
    yield low + (high - low) * (1 - low.sum()) / (high - low).sum()
    for first in range(len(low)):
        shares = low.copy()
        for index in np.roll(np.arange(len(low)), -first):
            shares[index] += min(high[index] - low[index], 1 - shares.sum())
        yield shares


def _optima(curves: Sequence[Curve], demand: float) -> Iterator[Split]:
    from scipy.optimize import minimize

    # Recycling in one machine saves nothing while another can shed flow, so it is the last resort.
    floors = [curve.unrecycled for curve in curves]
    must_recycle = sum(floors) > demand
    low = np.array([curve.least for curve in curves] if must_recycle else floors) / demand
    high = np.array(floors if must_recycle else [curve.most for curve in curves]) / demand
    if not low.sum() <= 1 <= high.sum() or low.sum() == high.sum():
        return

    def total(shares: np.ndarray) -> float:
        return sum(curve.value(share * demand) for curve, share in zip(curves, shares, strict=True))

    found: list[np.ndarray] = []
    size = abs(total(high)) or 1.0
    for start in _starts(low, high):
        shares = minimize(
            lambda x: 100 * total(x) / size,
            start,
            bounds=list(zip(low, high, strict=True)),
            constraints={"type": "eq", "fun": lambda x: x.sum() - 1},
            method="SLSQP",
            options={"ftol": 1e-9},
        ).x
        if abs(shares.sum() - 1) < 1e-6 and all(abs(shares - other).max() > _SAME for other in found):
            found.append(shares)
            yield Split(total(shares), dict(zip(curves, (shares * demand).tolist(), strict=True)))
        if must_recycle:
            return


def best_splits(curves: Sequence[Curve], demand: float) -> list[Split]:
    """Over every choice of machines to run, the best first."""
    choices = (chosen for count in range(1, len(curves) + 1) for chosen in combinations(curves, count))
    return sorted((split for chosen in choices for split in _optima(chosen, demand)), key=lambda s: s.value)
