"""Counting, or breaking off, a study that has no hook of its own for that."""

from collections.abc import Callable, Mapping
from typing import Any

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.result import Result


class Abandoned(Exception):
    """No PolytrainError, so that no study takes it for a point without a solution."""


def watched(train: Flowsheet, goes_on: Callable[[], bool]) -> Flowsheet:
    """The same train. It and its changed copies ask before each solve, and raise Abandoned at a no."""

    class Watched(Flowsheet):
        def attempt(
            self, overrides: Mapping[str, Any] | None = None, *, start: Result | None = None
        ) -> Result:
            if not goes_on():
                raise Abandoned
            return super().attempt(overrides, start=start)

    twin = train.changed({})
    twin.__class__ = Watched
    return twin
