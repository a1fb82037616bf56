"""The swirl of the gas between a turning disc and its casing, with a flow through the gap.

The balance of angular momentum of Möhring (1976), in the form that Gülich gives. With k the gas's angular
speed over the disc's, x = r/r2, Re = u2 r2/ν and φ = Q/(π r2² u2), Q positive inwards:

    dk/dx = 0.079 x^1.6/(φ Re^0.2) [((1 − k0) k/k0)^1.75 − |1 − k|^1.75] − 2k/x

For turbulent flow with separate boundary layers on smooth walls. It is within 12 % of the law that Poncet,
Chauve and Le Gal fitted to a water rig. With no flow through, both faces have a moment coefficient of
0.076/Re^0.2, as by Daily and Nece for a gap of 0.05 r. All three laws are taken as commonly quoted.
"""

from math import copysign, expm1, pow
from typing import Final

# k0, with no flow through; it lies between 0.4 and 0.5 with the gap's width (Gülich).
CORE_SWIRL: Final = 0.45
_STEPS: Final = 10
_LEAST_FLOW: Final = 1e-12
_NEAR: Final = 1e-6  # of k0, where the secant below has no digits left


def _drag_per_excess(swirl: float) -> float:
    """The casing's drag less the disc's, over k − k0."""
    if abs(swirl - CORE_SWIRL) < _NEAR:
        return 1.75 * pow(1 - CORE_SWIRL, 0.75) / CORE_SWIRL
    casing = copysign(pow(abs(swirl) * (1 - CORE_SWIRL) / CORE_SWIRL, 1.75), swirl)
    return (casing - copysign(pow(abs(1 - swirl), 1.75), 1 - swirl)) / (swirl - CORE_SWIRL)


def swirl_profile(flow: float, reynolds: float, inner: float, entering: float) -> list[tuple[float, float]]:
    """From the tip to x = `inner`: each ring's inner radius x, and its mean k.

    `flow` is φ, and `entering` the k with which the gas comes in. Over each ring the equation is made
    linear and solved exactly, so it stays stable and continuous as the flow passes through zero.

    >>> [round(k, 3) for _, k in swirl_profile(0.0, 1e7, 0.5, 0.7)][::9]
    [0.45, 0.45]
    """
    width, is_inward = (1 - inner) / _STEPS, flow > 0
    friction = 0.079 / (max(abs(flow), _LEAST_FLOW) * pow(reynolds, 0.2))
    rings, swirl = [], entering
    for step in range(_STEPS) if is_inward else range(_STEPS - 1, -1, -1):
        middle = 1 - (step + 0.5) * width
        local, vortex, mean = friction * pow(middle, 1.6), (2 if is_inward else -2) / middle, swirl
        for _ in range(2):  # the drag is taken at the ring's mean swirl
            pull = local * _drag_per_excess(mean)
            decay = (pull - vortex) * width or _NEAR
            share = -expm1(-decay) / decay
            drift = (pull * (CORE_SWIRL - swirl) + vortex * swirl) * width
            mean = swirl + drift * (1 - share) / decay
        rings.append((middle - width / 2, mean))
        swirl += drift * share
    return rings if is_inward else rings[::-1]
