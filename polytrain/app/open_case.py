"""An open case: its base point, and the points that the inputs give."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from polytrain.app.fields import Field
from polytrain.app.inputs import case_inputs, edited_train, edited_values
from polytrain.app.memo import Memo
from polytrain.app.mistakes import FormError, Mistake, placed
from polytrain.app.stamps import fingerprint
from polytrain.errors import CancelledError, ConvergenceError, PolytrainError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.kit.declarations import Flag
from polytrain.kit.suction import HUMIDITIES
from polytrain.progress import Progress, watched
from polytrain.quantities.display import UnitSystem
from polytrain.studies.rating.machines import alone
from polytrain.studies.rating.train_map import TrainMap, train_map
from polytrain.studies.rating.train_map.machine import recycled, stages_with_curves

PATIENCE = 30.0  # CPU seconds, some thirty times what the example plant takes from cold; assumed
_POINTS_KEPT, _MOST_TRIED, _TRIAL_SHARE = 8, 6, 0.05
_POINTS_PER_LINE = 9  # enough for a smooth line on a small chart; assumed


@contextmanager
def time_limit(share: float = 1.0) -> Iterator[None]:
    """Give up a solve that takes too long. A plant may search for many seconds before it fails."""
    end = time.thread_time() + share * PATIENCE

    def check(_: Progress) -> None:
        if time.thread_time() >= end:
            raise ConvergenceError(
                f"no solution was found in {PATIENCE:g} s. The machines that run may be unable to meet this "
                "flow and pressure; the command line searches the downloaded case to the end"
            )

    with watched(check):
        yield


class OperatingPoint:
    """A result, with the slower things that are worked out for it once."""

    def __init__(self, result: Result):
        self.result = result
        self.maps: dict[str, TrainMap] = {}
        self._alone, self._mixed = {"": result}, dict[str, Result]()

    def of(self, machine: str) -> Result:
        """Return one machine by itself, at its suction and flow; "" is the whole train."""
        if machine not in self._alone:
            self._alone[machine] = alone(self.result, machine).attempt()
        return self._alone[machine]

    def as_its_wheels_see(self, machine: str) -> Result:
        """Return it fed with the gas that reaches its first stage, since a recycle warms or dries that."""
        if machine not in self._mixed:
            own = self.of(machine)
            train, first = own.flowsheet, stages_with_curves(own.flowsheet)[0]
            if returned := recycled(own, first):
                feed, mixed = train.layout.main_line[0], own.stream(f"{first}.inlet")
                changes: dict[str, Any] = dict.fromkeys(train.parts[feed].given.keys() & HUMIDITIES)
                changes |= {"gas": mixed.gas, "temperature": mixed.temperature}
                if "flow" in train.parts[feed].given and all(
                    c.path != f"{feed}.flow" for c in train.controls
                ):
                    changes["flow"] = own[f"{feed}.mass_flow"] + returned
                own = train.attempt({f"{feed}.{key}": value for key, value in changes.items()})
            self._mixed[machine] = own
        return self._mixed[machine]

    def trace(self, machine: str) -> None:
        if machine not in self.maps:
            self.maps[machine] = train_map(self.as_its_wheels_see(machine).flowsheet, points=_POINTS_PER_LINE)


class OpenCase:
    """A base case. `log` is the rest of a file of plant data that named it."""

    def __init__(self, train: Flowsheet, log: Mapping[str, Any] = {}):
        self.train, self.log, self.inputs = train, log, case_inputs(train)
        self._points: Memo[OperatingPoint] = Memo(_POINTS_KEPT, (SolveError,))

    def fields(self, system: UnitSystem = UnitSystem.METRIC) -> list[Field]:
        return [case_input.in_units(system) for case_input in self.inputs]

    @property
    def machines(self) -> list[str]:
        """Those that have a map of their own, where the train has no single one."""
        own = [name for name in self.train.layout.assemblies if name in self.train.units]
        return own if len(own) > 1 else []

    @property
    def base(self) -> OperatingPoint | None:
        """None for a case that has no solution as it stands; its inputs may still find one."""
        try:
            return self._solved({})
        except CancelledError:
            raise
        except PolytrainError:
            return None

    def _solved(self, values: Mapping[str, Any]) -> OperatingPoint:
        """Always from cold, as the command line does, so that no earlier point can sway this one."""

        def solve() -> OperatingPoint:
            with time_limit():
                return OperatingPoint(edited_train(self.train, self.inputs, values).solve())

        return self._points.get(fingerprint(values), solve)

    def changed(self, texts: Mapping[str, str]) -> Flowsheet:
        values = edited_values(self.inputs, texts)
        try:
            return edited_train(self.train, self.inputs, values)
        except PolytrainError as error:
            raise self._blamed(error, values, solves=False) from None

    def point(self, texts: Mapping[str, str]) -> OperatingPoint:
        self.changed(texts)
        values = edited_values(self.inputs, texts)
        try:
            return self._solved(values)
        except CancelledError:
            raise
        except PolytrainError as error:
            raise self._blamed(error, values, solves=True) from None

    def _blamed(self, error: PolytrainError, values: Mapping[str, Any], solves: bool) -> FormError:
        """Mark only fields that were changed: those that it names, or those whose undoing mends it."""

        def mends(path: str) -> bool:
            with suppress(PolytrainError), time_limit(_TRIAL_SHARE):
                train = edited_train(self.train, self.inputs, {p: v for p, v in values.items() if p != path})
                return not solves or train.attempt() is not None
            return False

        fields = {field.path: field for field in self.fields() if field.path in values}
        # A target that was merely being sought at the time is not at fault, so only a path counts here.
        blamed = [path for path in placed(error.notice, fields.values()) if error.notice.paths]
        if not blamed and 1 < len(values) <= _MOST_TRIED:
            blamed = list(filter(mends, values))
        blamed = blamed or list(values)
        advice = "Change it back, or ease the flow or the pressure." if solves else ""
        if any(isinstance(fields[path].declaration, Flag) and path.endswith(".running") for path in blamed):
            advice = "Let another machine run" + (", or lower the flow." if solves else ".")
        if not isinstance(error, SolveError) and solves:
            advice = ""
        return FormError(Mistake(error.notice, tuple(blamed), advice if blamed else ""))
