"""Breaking off a solve that nobody waits for. A plant may search for many seconds before it gives up."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.roles import Context, Outcome
from polytrain.kit.stream import Stream
from polytrain.units.product import Product

_conditions: ContextVar[tuple[Callable[[], bool], ...]] = ContextVar("conditions", default=())


class Abandoned(BaseException):
    """Like Ctrl-C it is no Exception, so that no study takes it for a point without a solution."""


class _Watchful(Product):
    # Every pass through a train ends at its products, where nothing is left half done.
    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        if not all(goes_on() for goes_on in _conditions.get()):
            raise Abandoned
        return super().evaluate(inlet, context)


def watchful(train: Flowsheet) -> Flowsheet:
    """The same train, whose solves and those of its changed copies heed `as_long_as`."""
    units = {name: _Watchful(**u.given) if type(u) is Product else u for name, u in train.units.items()}
    return Flowsheet(
        units, train.connections, train.specs, ambient=train.ambient, title=train.title, source=train.source
    )


@contextmanager
def as_long_as(goes_on: Callable[[], bool]) -> Iterator[None]:
    """Raises Abandoned from a solve in this thread once the answer is no."""
    token = _conditions.set((*_conditions.get(), goes_on))
    try:
        yield
    finally:
        _conditions.reset(token)
