"""An open case: its base point, and the points that the inputs give."""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from polytrain.app.fields import WHOLE_FORM, FormError, place_of
from polytrain.app.inputs import case_inputs, edited_train, edited_values
from polytrain.app.uploads import Case
from polytrain.errors import ConvergenceError, PolytrainError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.progress import (
    Progress,
    watched,
)
from polytrain.studies.rating.machines import alone
from polytrain.studies.rating.train_map import TrainMap, train_map

Texts = Sequence[str | None]
_POINTS_KEPT, _AS_GIVEN = 8, repr({})
PATIENCE = 30.0  # seconds, some thirty times what the example plant takes from cold; assumed
_POINTS_PER_LINE = 9  # enough for a smooth line on a small chart; assumed


@contextmanager
def time_limit() -> Iterator[None]:
    """Give up a solve that takes too long. A plant may search for many seconds before it fails."""
    end = time.monotonic() + PATIENCE

    def check(_: Progress) -> None:
        if time.monotonic() >= end:
            raise ConvergenceError(
                f"no solution was found in {PATIENCE:g} s. The machines that run may be unable to meet this "
                "flow and pressure; polytrain run searches the downloaded case to the end, and names the "
                "cause"
            )

    with watched(check):
        yield


class OperatingPoint:
    """A result, with the slower things that are worked out for it once."""

    def __init__(self, result: Result):
        self.result = result
        self.ranged: set[str] = set()  # the machines whose range has been read
        self.maps: dict[str, TrainMap] = {}
        self._alone = {"": result}

    def of(self, machine: str) -> Result:
        """One machine by itself, at its suction and flow; "" is the whole train."""
        if machine not in self._alone:
            self._alone[machine] = alone(self.result, machine).attempt()
        return self._alone[machine]

    def trace(self, machine: str) -> None:
        if machine not in self.maps:
            self.maps[machine] = train_map(self.of(machine).flowsheet, points=_POINTS_PER_LINE)


class OpenCase:
    """`base` is None for a case that has no solution as it stands; its inputs may still find one."""

    def __init__(self, case: Case):
        self.case, self.inputs = case, case_inputs(case.train)
        self.fields = [case_input.field for case_input in self.inputs]
        self.base: OperatingPoint | None = None
        with suppress(SolveError), time_limit():
            self.base = OperatingPoint(self.case.train.attempt())
        self._points = {} if self.base is None else {_AS_GIVEN: self.base}
        self._last = None if self.base is None else self.base.result
        self._lock = threading.Lock()
        self.wanted: object = None  # what the page last asked for

    @property
    def machines(self) -> list[str]:
        """Those that have a map of their own, where the train has no single one."""
        train = self.case.train
        own = [name for name in train.layout.assemblies if name in train.units]
        return own if len(own) > 1 else []

    def _placed(self, error: PolytrainError, texts: Texts) -> FormError:
        """Beside the input that it is about, or else beside the only one that was edited."""
        owners = {path: case_input.field.path for case_input in self.inputs for path in case_input.paths}
        changed = list(edited_values(self.inputs, texts))
        otherwise = changed[0] if len(changed) == 1 else WHOLE_FORM
        place = place_of(error, owners)
        # A target that was merely being sought at the time is not at fault.
        is_meant = place in owners and (owners[place] in changed or str(error).startswith(place))
        return FormError({owners[place] if is_meant else otherwise: error.notice})

    def train(self, texts: Texts) -> Flowsheet:
        try:
            return edited_train(self.case.train, self.inputs, edited_values(self.inputs, texts))
        except PolytrainError as error:
            raise self._placed(error, texts) from None

    def train_to_save(self, texts: Texts) -> Flowsheet:
        """As solved, so that a run starts at this very point; one with no solution can be saved too."""
        point = self._points.get(repr(edited_values(self.inputs, texts)))
        return self.train(texts) if point is None else point.result.flowsheet

    def point(self, texts: Texts) -> OperatingPoint:
        """Solved outside the lock, so that a long search in vain does not hold up the next point."""
        key = repr(edited_values(self.inputs, texts))
        if (point := self._points.get(key)) is not None:
            return point
        try:
            with time_limit():
                result = self._last = self.train(texts).solve(start=self._last)
        except PolytrainError as error:
            raise self._placed(error, texts) from None
        with self._lock:
            if len(self._points) >= _POINTS_KEPT:
                del self._points[next(old for old in self._points if old != _AS_GIVEN)]
            return self._points.setdefault(key, OperatingPoint(result))
