"""A point where lines and seals meet."""

from polytrain.kit.roles import Junction
from polytrain.kit.stream import STREAM_OUTPUTS


class Chamber(Junction):
    """A point where streams mix. If only seals lead to it, its pressure settles where their flows balance.

    Examples
    --------
    >>> from polytrain import Chamber
    >>> unit = Chamber()
    """

    type_name = "chamber"
    outputs = STREAM_OUTPUTS
