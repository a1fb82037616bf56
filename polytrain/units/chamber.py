"""A point where lines and seals meet."""

from polytrain.kit.roles import Context, Junction, Outcome
from polytrain.kit.stream import STREAM_OUTPUTS, Stream


class Chamber(Junction):
    """A mixing point. Between seals alone, its pressure settles where their flows balance."""

    type_name = "chamber"
    outputs = STREAM_OUTPUTS

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        return Outcome((inlet,), {})
