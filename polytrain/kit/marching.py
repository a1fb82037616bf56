"""One pass along a line of units that has no unknowns, at a fraction of a flowsheet's cost."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from polytrain.errors import PolytrainError
from polytrain.kit.ambient import Ambient
from polytrain.kit.roles import Context, InLine, Outcome
from polytrain.kit.stream import Stream
from polytrain.progress import note_pass

# A unit with its context, or anything else that takes a stream: a plain stream answers for a leak or a draw.
Element = Callable[[Stream], Outcome | Stream]


class Step(NamedTuple):
    name: str
    inlet: Stream
    outcome: Outcome

    @property
    def outlet(self) -> Stream:
        return self.outcome.outlets[0]


def element(unit: InLine, ambient: Ambient, speed: float | None = None, wet: bool = False) -> Element:
    """Return a unit as an element that runs at this speed."""
    context = Context(ambient, speed)
    context.wet = wet
    return lambda inlet: unit.evaluate(inlet, context)


def march(line: Iterable[tuple[str, Element]], inlet: Stream, past_limits: bool = False) -> Iterator[Step]:
    """Pass the gas through each element in turn.

    An error names its element. So does an obstacle, unless the march is to go on `past_limits`.
    """
    note_pass()
    for name, evaluate in line:
        try:
            found = evaluate(inlet)
            outcome = found if isinstance(found, Outcome) else Outcome((found,), {})
            if outcome.obstacle is not None and not past_limits:
                raise outcome.obstacle
        except PolytrainError as error:
            raise error.of_unit(name) from None
        yield Step(name, inlet, outcome)
        inlet = outcome.outlets[0]
