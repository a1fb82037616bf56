"""The upsets that a unit may have a part in, and the pressure differences that keep a seal safe."""

from typing import NamedTuple

COOLING_WATER, BUFFER_GAS = "cooling_water", "buffer_gas"
LEAST_DIFFERENCE = 2e3  # Pa, across a seal that keeps two gases apart; assumed


class Barrier(NamedTuple):
    """A pressure difference that must stay above a limit."""

    result: str  # its path below the unit
    limit: float
    limit_input: str  # the path of the input that sets that
