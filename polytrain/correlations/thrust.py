"""Areas for axial forces (Zhong 2015, section 6.3)."""

import math
from typing import Final

HALF_SPEED: Final = 0.5  # the swirl beside a disc in Zhong's method, whatever flows through


def annulus(outer_diameter: float, inner_diameter: float) -> float:
    """The area between two diameters.

    >>> round(annulus(2.0, 0.0), 4)
    3.1416
    """
    return math.pi / 4 * (outer_diameter**2 - inner_diameter**2)
