"""Cubic interpolation that keeps the shape of its points (Fritsch and Butland 1984).

It gives what scipy's PchipInterpolator gives, without scipy's import time and cost per call.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence


def knot_slope(xs: Sequence[float], ys: Sequence[float], index: int) -> float:
    """The slope at one of two or more points with rising x.

    Inside it is a weighted harmonic mean of the two chords, or zero at a peak; at an end it is that of
    the parabola through three points, limited so that the curve does not overshoot.

    >>> [knot_slope([0, 1, 2], [0, 1, 4], index) for index in range(3)]
    [0.0, 1.5, 4.0]
    """
    last = len(xs) - 1
    if last == 1:
        return (ys[1] - ys[0]) / (xs[1] - xs[0])
    middle = min(max(index, 1), last - 1)
    left, right = xs[middle] - xs[middle - 1], xs[middle + 1] - xs[middle]
    before, after = (ys[middle] - ys[middle - 1]) / left, (ys[middle + 1] - ys[middle]) / right
    if index == middle:
        if before * after <= 0:
            return 0.0
        return 3 * (left + right) / ((2 * right + left) / before + (right + 2 * left) / after)
    if index == last:
        left, right, before, after = right, left, after, before
    slope = ((2 * left + right) * before - left * after) / (left + right)
    if slope * before <= 0:
        return 0.0
    return 3 * before if abs(slope) > 3 * abs(before) else slope


def hermite(x: float, x0: float, x1: float, y0: float, y1: float, slope0: float, slope1: float) -> float:
    """The cubic with these values and slopes at x0 and x1, for x between them.

    >>> hermite(1.5, 1, 2, 1, 8, 3, 12)
    3.375
    """
    width, rise = x1 - x0, y1 - y0
    t, first, second = (x - x0) / width, slope0 * width, slope1 * width
    return y0 + t * (first + t * (3 * rise - 2 * first - second + t * (first + second - 2 * rise)))


def interpolated(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    """Interpolate at x. Outside, the end slope fades over the last interval, so the value stays bounded."""
    last = len(xs) - 1
    if last == 0:
        return ys[0]
    i = bisect_right(xs, x)
    if i == last == 1:
        return ys[0] + (ys[1] - ys[0]) * (x - xs[0]) / (xs[1] - xs[0])
    if 0 < i <= last:
        return hermite(
            x, xs[i - 1], xs[i], ys[i - 1], ys[i], knot_slope(xs, ys, i - 1), knot_slope(xs, ys, i)
        )
    end, width = (last, xs[-1] - xs[-2]) if i else (0, xs[1] - xs[0])
    return ys[end] + knot_slope(xs, ys, end) * width * math.tanh((x - xs[end]) / width)
