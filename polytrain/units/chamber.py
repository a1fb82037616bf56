"""A point where lines and seals meet."""

from polytrain.kit.roles import Junction
from polytrain.kit.stream import STREAM_OUTPUTS


class Chamber(Junction):
    """A mixing point. Between seals alone, its pressure settles where their flows balance."""

    type_name = "chamber"
    outputs = STREAM_OUTPUTS
