"""A point of one pressure, shared by machines, valves and consumers."""

from polytrain.kit.roles import HoldsGas, Manifold
from polytrain.kit.stream import STREAM_OUTPUTS


class Header(Manifold, HoldsGas):
    """One pressure for every line connected to it. The flows into and out of it are found."""

    type_name = "header"
    outputs = STREAM_OUTPUTS
