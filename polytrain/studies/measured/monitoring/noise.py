"""The noise of columns of readings from row to row, apart from their slower changes and their spikes."""

import numpy as np
from scipy.ndimage import median_filter

from polytrain.numerics.differences import Vector

# All assumed.
FAR = 6.0  # standard deviations, from which a leap is no noise
_WINDOW = 9  # rows; a leap that lasts for half of them is a change
_QUIET = 0.02  # scales; the least noise that a reading is taken to have


def running_median(values: Vector, window: int) -> Vector:
    """Return the median of each column about each row, with gaps bridged."""
    found, places = np.zeros_like(values), np.arange(len(values))
    for column, own in enumerate(values.T):
        if (known := np.isfinite(own)).any():
            bridged = np.interp(places, places[known], own[known])
            found[:, column] = median_filter(bridged, min(window, len(own)) | 1, mode="mirror")
    return found


def robust_deviation(values: Vector) -> Vector:
    """Return each column's standard deviation about zero, from the bulk of its rows."""
    columns = [abs(own[np.isfinite(own)]) for own in values.T]
    return np.array([np.quantile(own, 0.8) / 1.2816 if len(own) else 0.0 for own in columns])


def leaps_of(values: Vector) -> tuple[Vector, Vector]:
    """Return each value less the median about it, and the same in standard deviations."""
    leaps = values - running_median(values, _WINDOW)
    return np.nan_to_num(leaps), np.nan_to_num(leaps / np.maximum(robust_deviation(leaps), _QUIET))


def row_precision(residuals: Vector) -> Vector:
    """Return the inverse covariance of the residuals' noise from row to row."""
    leaps, deviations = leaps_of(residuals)
    calm = leaps[(abs(deviations) < FAR).all(axis=1)]
    covariance = calm.T @ calm / max(len(calm), 1)
    doubt = 0.02 + residuals.shape[1] / max(len(calm), 1)  # few rows cannot fix the correlations
    return np.linalg.inv(covariance + np.diag(doubt * np.diag(covariance) + _QUIET**2))
