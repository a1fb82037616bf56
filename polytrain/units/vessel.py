"""A drum, a receiver or a run of pipe: a volume of gas."""

from polytrain import quantities as q
from polytrain.kit.declarations import number
from polytrain.kit.roles import HoldsGas, Junction
from polytrain.kit.stream import STREAM_OUTPUTS


class Vessel(Junction, HoldsGas):
    """A well-mixed volume of gas. It counts in a settle-out and a transient, and not in a steady state.

    Examples
    --------
    >>> Vessel(volume="500 L").gas_volumes()
    {'outlet': 0.5}
    """

    type_name = "vessel"
    outputs = STREAM_OUTPUTS

    volume: float = number(q.VOLUME, "gas in it and its piping", above=0)
