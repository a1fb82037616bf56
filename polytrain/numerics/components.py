"""The covariance of readings over time as a sum of components, whose sizes are learnt from the readings.

Readings have a row for each time. A source moves them along its signature, by an amount that varies over
time as a sum of normal processes: one for each kernel, with a variance for each source.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.lapack import dpotri

from polytrain.numerics.differences import Vector

_PRIOR_WEIGHT = 0.5  # of a variance's first guess, in observations; assumed


class Component(NamedTuple):
    """A kernel over the times, with its first guess of a variance for each source, and the bounds."""

    kernel: Vector
    guess: Vector
    least: Vector
    most: Vector


def spread(signatures: Vector, kernel: Vector, variances: Vector) -> Vector:
    """Return the covariance of all readings that one component brings.

    `signatures` has an axis for the times, the readings and the sources.
    """
    times, readings, _ = signatures.shape
    acting = variances > 0
    flat = (signatures[:, :, acting] * np.sqrt(variances[acting])).reshape(times * readings, -1)
    matrix = (flat @ flat.T).reshape(times, readings, times * readings)
    matrix *= np.repeat(kernel, readings, axis=1)[:, None, :]
    return np.asarray(matrix.reshape(times * readings, -1))


def inverse(covariance: Vector) -> Vector:
    """Return the inverse of a covariance matrix."""
    lower = dpotri(cholesky(covariance, lower=True, check_finite=False), lower=True, overwrite_c=True)[0]
    return np.asarray(lower + np.tril(lower, -1).T)


def information(signatures: Vector, precision: Vector) -> Vector:
    """Return v'Pv for each source: what the readings tell of its amounts at each pair of times."""
    times, readings, sources = signatures.shape
    found = np.empty((sources, times, times))
    for time, rows in enumerate(precision.reshape(times, readings, -1)):
        seen = (signatures[time].T @ rows).reshape(sources, times, readings)
        found[:, time] = np.einsum("ktr,trk->kt", seen, signatures)
    return found


def projected(signatures: Vector, weights: Vector) -> Vector:
    """Return v'w for each source and time."""
    return np.asarray(np.einsum("trk,tr->kt", signatures, weights.reshape(signatures.shape[:2])))


def learnt(
    readings: Vector,
    signatures: Vector,
    known: Vector,
    components: Sequence[Component],
    variances: Sequence[Vector],
    rounds: int,
) -> list[Vector]:
    """Move the variances towards the likeliest by MacKay's fixed point; `known` is the other covariance."""
    for _ in range(rounds):
        parts = (spread(signatures, c.kernel, own) for c, own in zip(components, variances, strict=True))
        precision = inverse(sum(parts, known))
        told, pull = information(signatures, precision), projected(signatures, precision @ readings.ravel())
        variances = [
            np.clip(
                (
                    own**2 * ((pull @ c.kernel) * pull).sum(axis=1)
                    + _PRIOR_WEIGHT * np.minimum(c.guess, 4 * own)
                )
                / (own * np.tensordot(told, c.kernel) + _PRIOR_WEIGHT),
                c.least,
                c.most,
            )
            for c, own in zip(components, variances, strict=True)
        ]
    return list(variances)
