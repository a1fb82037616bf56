"""The switches between a train's regimes, found in the solved points.

Wherever a train has a kink, some signal rests on one side of it and moves on the other: a valve's flow, a
cooler's condensate, vanes at their stop, a result at its limit. Its distance from that rest is a hinge.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from polytrain.studies.rating.reduced.probing import OFF_TARGET
from polytrain.studies.rating.reduced.regression import Array, Mask

_SAME = 3e-7  # of a signal's size: what a solve leaves of a value that is held
_WITNESSES = 3  # points that show a rest; assumed
_LEAST_GAP = 0.03  # of a signal's travel, below which it does not count as a jump; assumed


class Switch(NamedTuple):
    """A border between regimes. `amount` is zero on one side, and rises from the border on the other."""

    name: str
    amount: Array  # NaN where it is not known
    is_continuous: bool  # else the amount jumps, and says nothing about how near the border is
    has_jump: bool = False  # whether any signal jumps at this border
    moves_a_goal: bool = False  # whether a specification gives up its target there
    other: Array | None = None  # an amount that rises from the border on its other side

    @property
    def active(self) -> Mask:
        return self.amount > 0


def rests(values: Array, interior: Mask) -> list[float]:
    """List the values at which a signal rests, if it moves elsewhere.

    Points on a face of the ranges share an input, and so may share a signal by chance. Only points inside
    show a rest, unless that is at zero.

    >>> rests(np.array([0.1, 0.1, 0.1, 0.2, 0.4]), np.ones(5, bool))
    [0.1]
    """
    known = np.isfinite(values)
    if not known.any() or np.ptp(values[known]) <= 10 * (slack := slack_of(values)):
        return []
    found = [0.0] if (abs(values) <= slack).sum() >= _WITNESSES - 1 else []
    ordered = np.sort(values[known & interior & (abs(values) > slack)])
    for run in np.split(ordered, np.flatnonzero(np.diff(ordered) > slack) + 1):
        if len(run) >= max(_WITNESSES, len(ordered) // 200) and np.ptp(run) <= 2 * slack:
            found.append(float(np.median(run)))
    return found


def slack_of(values: Array) -> float:
    """Return by how much two values of a signal may differ and yet be the same."""
    return _SAME * max(float(np.nanmax(abs(values))), 0.1)


def beyond(values: Array, rest: float, side: int) -> Array:
    """Return how far a signal lies on one side of its rest."""
    amount = side * (values - rest)
    return np.where(amount > slack_of(values), amount, 0.0 * amount)


def rises_from_zero(amount: Array) -> bool:
    """Tell whether some points lie as near to the rest as their number lets one expect."""
    moving = amount[amount > 0]
    return bool(len(moving) < 6 or moving.min() < moving.max() * np.clip(8 / len(moving), _LEAST_GAP, 0.6))


def switches(signals: Mapping[str, Array], interior: Mask) -> list[Switch]:
    """List the borders that the signals show. Signals that part the points alike show the same border."""
    groups: list[list[Switch]] = []
    for each in _hinges(signals, interior):
        group = next((group for group in groups if _part_alike(group[0], each)), None)
        if group is None:
            groups.append([each])
        else:
            group.append(each)
    return list(map(_best, groups))


def _best(group: list[Switch]) -> Switch:
    continuous = [each for each in group if each.is_continuous]
    first = (continuous or group)[0]
    other = next((each.amount for each in continuous if each.active[first.active].mean() < 0.5), None)
    moves_a_goal = any(each.moves_a_goal for each in group)
    return first._replace(has_jump=len(continuous) < len(group), moves_a_goal=moves_a_goal, other=other)


def _hinges(signals: Mapping[str, Array], interior: Mask) -> Iterator[Switch]:
    for name, values in signals.items():
        for rest in rests(values, interior):
            for side, word in ((1, "above"), (-1, "below")):
                if ((amount := beyond(values, rest, side)) > 0).any():
                    is_target = name.endswith(OFF_TARGET) and not rest
                    level = "its target" if is_target else f"{rest:.4g}"
                    subject = name.removesuffix(OFF_TARGET) if is_target else name
                    yield Switch(
                        f"{subject} {word} {level}", amount, rises_from_zero(amount), False, is_target
                    )


def _part_alike(first: Switch, second: Switch) -> bool:
    known = np.isfinite(first.amount + second.amount)
    differing = int((first.active != second.active)[known].sum())
    least = min(first.active.sum(), known.sum() - first.active.sum())
    return bool(min(differing, known.sum() - differing) <= least // 200)  # a point may lie on the border
