"""The readings made to agree with each other, the trends of the suspects, and what the balances show."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from polytrain.numerics.differences import Vector
from polytrain.studies.measured.monitoring.diagnosis import OFFSET, Diagnosis
from polytrain.studies.measured.monitoring.suspects import HEALTH

# In scales; all assumed.
_UNREAD = 1e3  # the deviation of a reading that is missing
_WALK = 0.4  # of a typical fault, by which a smoothed trend may leave the fitted one over the log
_BUILT = 3.0  # how far a unit may differ from its model from the start
_MODEL = 0.15  # and a reading from the balances, for what the model leaves out, such as heat losses
_SHOWN = 3.5  # standard deviations by which a balance must be open
_AS_GOOD = 6.0  # the χ² by which a rival instrument must do worse to be cleared


def reconciled(diagnosis: Diagnosis, steady: Vector) -> tuple[Vector, Vector]:
    """Return the likeliest true value of each reading in each row, and its deviation in the last.

    What the mismatch and the events leave of a row's residuals is shared among its instruments by their
    uncertainties. `steady` has the offsets that a balance shows from the start.
    """
    series, count = diagnosis.series, diagnosis.series.readings.shape[1]
    suspects, events = series.suspects, diagnosis.amounts(diagnosis.fitted)
    expected = series.effect(events + diagnosis.systematic()) + diagnosis.bend
    left = np.nan_to_num(series.residuals - expected)
    measured = series.readings.copy()
    measured[:, : series.count] = series.values[:, : series.count] + (expected + left) * series.scales
    lacking = np.hstack([np.isnan(series.residuals), series.frozen[:, series.count :]])
    variances = np.array([0.0 if each.kind == HEALTH else (each.band / 2) ** 2 for each in suspects])
    patterns, pattern_of = np.unique(
        np.column_stack([series.anchor_of, lacking]), axis=0, return_inverse=True
    )
    errors, deviations = np.zeros_like(measured), np.zeros(count)
    for place, (anchor, *missing) in enumerate(patterns):
        own, signatures, rows = variances.copy(), series.signatures[anchor], pattern_of.ravel() == place
        own[np.flatnonzero(missing)] = _UNREAD**2
        gain = np.linalg.solve(signatures * own @ signatures.T, signatures * own)
        errors[rows] = left[rows] @ gain[:, :count]
        if rows[-1]:
            deviations = np.sqrt(np.maximum(own * (1 - (gain * signatures).sum(axis=0)), 0.0))[:count]
    values = measured - series.steps * (errors + events[:, :count] + steady[:count])
    is_spoilt = np.isnan(series.residuals).all(axis=1)
    values[is_spoilt] = np.nan
    return values, deviations * np.array([each.scale for each in suspects[:count]])


class Course(NamedTuple):
    """A suspect's amount in each block, smoothed, with its deviation and the amount that was fitted."""

    values: Vector
    deviations: Vector
    fitted: Vector
    resolution: float  # the deviation of a change of the shape that is hardest to see


def course(diagnosis: Diagnosis, place: int) -> Course:
    """Smooth what the readings tell of one suspect, as a random walk about its events."""
    scatter, (told, pull) = diagnosis.scatter, diagnosis.evidence(place)
    typical = 1.0 if diagnosis.series.suspects[place].kind == HEALTH else OFFSET
    kernel = (_WALK * typical) ** 2 * np.minimum(scatter.age[:, None], scatter.age)
    rows = len(diagnosis.series.rows)
    shapes = [
        scatter.mean(diagnosis.course(*s))
        for s in (("trend", 0), ("step", rows // 2), ("step", rows * 6 // 7))
    ]
    for event in diagnosis.fitted.events:
        shape = scatter.mean(diagnosis.course(event.shape, event.onset))
        if event.mode.amounts[place]:
            kernel = kernel + event.scale**2 * np.outer(shape, shape)
        if event.onset <= rows * 6 // 7 and abs(shape[-1]) > 0.5:
            shapes.append(shape)
    weights = scatter.mean(diagnosis.reference.astype(float)) * scatter.sizes
    centring = np.eye(len(weights)) - weights / weights.sum()
    kernel = centring @ kernel @ centring.T
    covariance = np.linalg.solve(np.eye(len(weights)) + kernel @ told, kernel)
    return Course(
        covariance @ pull,
        np.sqrt(np.maximum(np.diag(covariance), 0.0)),
        scatter.mean(diagnosis.amounts(diagnosis.fitted)[:, place]),
        max(max(shape @ told @ shape, 1e-12) ** -0.5 for shape in shapes),
    )


class Imbalance(NamedTuple):
    """A balance that is open in the reference period: the offset of each instrument that would close it."""

    offsets: dict[int, tuple[float, float]]  # with its deviation, by the place of the suspect


def imbalances(diagnosis: Diagnosis) -> Iterator[Imbalance]:
    """Find the steady residuals that no state of the units explains, by the measurement test."""
    series, suspects = diagnosis.series, diagnosis.series.suspects
    left = (series.residuals - diagnosis.bend - series.effect(diagnosis.amounts(diagnosis.fitted)))[
        diagnosis.reference
    ]
    known = np.isfinite(left).any(axis=0)
    mean = np.nanmean(left[:, known], axis=0)
    signatures = series.signatures[series.anchor_of[diagnosis.reference]].mean(axis=0)[known]
    variances = np.array(
        [_BUILT**2 if each.kind == HEALTH or each.roams else (each.band / 2) ** 2 for each in suspects]
    )
    own = [place for place, each in enumerate(suspects) if each.is_instrument and not each.roams]
    for _ in range(3):
        precision = np.linalg.inv(signatures * variances @ signatures.T + _MODEL**2 * np.eye(len(mean)))
        square = np.maximum(((precision @ signatures) * signatures).sum(axis=0), 1e-12)
        sizes = mean @ precision @ signatures / square
        gains = sizes**2 * square
        best = max(own, key=gains.__getitem__)
        if gains[best] < _SHOWN**2:
            return
        # An instrument that would have to be off by far more than its like is no rival.
        odds = {place: gains[place] - min((sizes[place] / OFFSET / 4) ** 2, gains[best]) for place in own}
        rivals = [place for place in own if odds[place] > max(odds.values()) - _AS_GOOD and gains[place] > 4]
        yield Imbalance({k: (float(sizes[k]), float(square[k] ** -0.5)) for k in rivals or [best]})
        variances[best] = _UNREAD**2
