"""Telling a caller how a long calculation gets on, and letting it cancel."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

from polytrain.errors import CancelledError, InputError

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


class Progress(NamedTuple):
    """What a callback is told, in the caller's thread, at each pass over the units and after each row.

    To cancel, raise `StopIteration` in the callback; the call then raises `CancelledError`. Any other
    exception comes out unchanged. A sweep's exception has the finished rows in `rows`.

    Attributes
    ----------
    done : int
        The study's rows, lines or options so far.
    total : int or None
        Their number; None where they are not counted, as in one solve.
    passes : int
        The passes over a train so far, without those on workers.
    strategy : str
        The solver's present strategy, such as "warm start".

    Examples
    --------
    >>> import polytrain
    >>> seen = []
    >>> train = polytrain.load("da500-oxygen.toml")
    >>> rows = polytrain.sweep(train, {"inlet.temperature": [290, 300, 310]}, callback=seen.append)
    >>> seen[-1].done, seen[-1].total
    (3, 3)
    """

    done: int  # of the study's rows, lines or options
    total: int | None  # None where they are not counted, as in one solve
    passes: int  # over a train, so far
    strategy: str  # by which the solver now tries


Callback = Callable[[Progress], object]


class _Watch:
    def __init__(self, callback: Callback):
        self.callback, self.progress, self.is_counting = callback, Progress(0, None, 0, ""), False

    def tell(self, **news: Any) -> None:
        self.progress = self.progress._replace(**news)
        try:
            self.callback(self.progress)
        except Exception as error:
            raise Interrupt(self, error) from None


class Interrupt(BaseException):
    """Like Ctrl-C it is no Exception, so that no study takes it for a point without a solution."""


_watches: ContextVar[tuple[_Watch, ...]] = ContextVar("watches", default=())


@contextmanager
def watched(callback: Callback) -> Iterator[None]:
    """Call it at each step of whatever is calculated inside, in this thread."""
    if not callable(callback):
        raise InputError(f"callback: expected a function, not {type(callback).__name__}")
    token = _watches.set((*_watches.get(), watch := _Watch(callback)))
    try:
        yield
    except Interrupt as interrupt:
        source, error = interrupt.args
        if source is not watch:
            raise
        error = CancelledError("cancelled by the callback") if isinstance(error, StopIteration) else error
        vars(error).update(vars(interrupt))  # such as the rows that a sweep has finished
        raise error from None
    finally:
        _watches.reset(token)


def cancellable(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Make a function heed its keyword `callback`; a decorator."""

    @wraps(function)
    def heeding(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Value:
        callback: Any = keywords.get("callback")
        if callback is None:
            return function(*arguments, **keywords)
        with watched(callback):
            return function(*arguments, **keywords)

    return heeding


def forget_watches() -> None:
    """Drop the callbacks that a forked worker has inherited; its parent counts its answers."""
    _watches.set(())


@contextmanager
def unwatched() -> Iterator[None]:
    """Keep the passes inside from the callbacks, since they are no part of a solve."""
    token = _watches.set(())
    try:
        yield
    finally:
        _watches.reset(token)


def note_pass() -> None:
    for watch in _watches.get():
        watch.tell(passes=watch.progress.passes + 1)


def note_strategy(name: str) -> None:
    for watch in _watches.get():
        watch.progress = watch.progress._replace(strategy=name)


def counted(items: Iterable[Value], total: int) -> Iterator[Value]:
    """Yield the items, and report each once it is dealt with. Only the outermost loop counts."""
    own = [watch for watch in _watches.get() if not watch.is_counting]
    try:
        for watch in own:
            watch.is_counting = True
            watch.tell(done=0, total=total)
        for done, item in enumerate(items, 1):
            yield item
            for watch in own:
                watch.tell(done=done)
    finally:
        for watch in own:
            watch.is_counting = False
