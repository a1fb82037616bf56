"""A point of one pressure, shared by machines, valves and consumers."""

from polytrain.kit.roles import HoldsGas, Manifold
from polytrain.kit.stream import STREAM_OUTPUTS


class Header(Manifold, HoldsGas):
    """A header: all lines connected to it share one pressure, and the solver finds their flows.

    Examples
    --------
    >>> from polytrain import Header
    >>> unit = Header()
    """

    type_name = "header"
    outputs = STREAM_OUTPUTS
