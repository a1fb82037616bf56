"""The readings made to agree with each other, and what the balances show."""

from collections.abc import Iterator, Sequence

import numpy as np

from polytrain.numerics.differences import Vector
from polytrain.studies.measured.monitoring.diagnosis import Diagnosis
from polytrain.studies.measured.monitoring.suspects import HEALTH

# A balance that is open from the start: the offset of each instrument that would close it, with its
# deviation, by the place of the suspect.
Imbalance = dict[int, tuple[float, float]]

# In scales; all assumed.
_UNREAD = 1e3  # the deviation of a reading that is missing
_BUILT = 3.0  # how far a unit may differ from its model from the start
_MODEL = 0.15  # and a reading from the balances, for what the model leaves out, such as heat losses
_SHOWN = 3.5  # standard deviations by which a balance must be open
_FAR_OFF = 10.0  # an offset that few instruments have
_AS_GOOD = 6.0  # the χ² by which a rival instrument must do worse to be cleared


def reconciled(diagnosis: Diagnosis, balances: Sequence[Imbalance]) -> tuple[Vector, Vector]:
    """Return the likeliest true value of each reading in each row, and its deviation in the last.

    What the mismatch and the events leave of a row's residuals is shared among its instruments by their
    uncertainties. An offset from the start counts where one of the `balances` lays it on one instrument.
    """
    series, count = diagnosis.series, diagnosis.series.readings.shape[1]
    suspects, events = series.suspects, diagnosis.amounts
    expected = diagnosis.expected(diagnosis.fitted)
    left = np.nan_to_num(series.residuals - expected)
    measured = np.hstack(
        [series.values[:, : series.count] + (expected + left) * series.scales, series.inputs]
    )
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
    for place, (size, _) in (item for each in balances if len(each) == 1 for item in each.items()):
        errors[:, place] += size
    values = measured - series.steps * (errors + events[:, :count])
    is_spoilt = np.isnan(series.residuals).all(axis=1)
    values[is_spoilt] = np.nan
    return values, deviations * np.array([each.scale for each in suspects[:count]])


def imbalances(diagnosis: Diagnosis) -> Iterator[Imbalance]:
    """Find the steady residuals that no state of the units explains, by the measurement test."""
    series, suspects = diagnosis.series, diagnosis.series.suspects
    left = (series.residuals - diagnosis.bend - series.effect(diagnosis.amounts))[diagnosis.events.reference]
    known = np.isfinite(left).any(axis=0)
    mean = np.nanmean(left[:, known], axis=0)
    signatures = series.signatures[series.anchor_of[diagnosis.events.reference]].mean(axis=0)[known]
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
        odds = {place: gains[place] - min((sizes[place] / _FAR_OFF) ** 2, gains[best]) for place in own}
        rivals = [place for place in own if odds[place] > max(odds.values()) - _AS_GOOD and gains[place] > 4]
        yield {k: (float(sizes[k]), float(square[k] ** -0.5)) for k in rivals or [best]}
        variances[best] = _UNREAD**2
