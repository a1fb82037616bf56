"""What one full solve tells the fit: the outputs, the distance to each limit, and the signs of its regime."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from polytrain.errors import PolytrainError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.values.paths import find_input
from polytrain.notices import Notice
from polytrain.quantities import RATIO
from polytrain.studies.rating.prepared import PreparedFlowsheet
from polytrain.studies.rating.sweep.solving import unexpected

LOWEST, HIGHEST = "lowest", "highest"  # kinds of limit: the bounds of an input that a specification finds
OFF_TARGET = " off its target"  # ends the name of a signal

LimitKey = tuple[str, str]  # the unit or the freed input, and the kind of limit


class Sample(NamedTuple):
    """A solved point, or the reason why it has no solution.

    A signal is a number that rests at one value in some regimes and moves in others, as the flow of a
    blow-off valve does. `settings` are the inputs that specifications have found.
    """

    outputs: tuple[float, ...] = ()
    limits: Mapping[LimitKey, float] = {}
    signals: Mapping[str, float] = {}
    settings: Mapping[str, float] = {}
    warnings: tuple[Notice, ...] = ()
    error: Notice | None = None


class Probe(NamedTuple):
    """A train and the outputs wanted of it, as a sweep's workers take them."""

    train: Flowsheet
    outputs: tuple[str, ...]

    def solver(self) -> "Prober":
        return Prober(self)


class Prober:
    """Solves points one after another, each from those before."""

    def __init__(self, probe: Probe):
        self._train, self._outputs = PreparedFlowsheet(probe.train), probe.outputs

    def answer(self, overrides: Mapping[str, Any]) -> Sample:
        try:
            return self._sample(self._train.attempt(overrides))
        except PolytrainError as error:
            return Sample(error=error.notice)
        except Exception as error:  # as in a sweep, one fault in a unit must not cost the whole run
            return Sample(error=unexpected(error))

    def _sample(self, result: Result) -> Sample:
        values = [result.get(path, math.nan) for path in self._outputs]
        for path, value in zip(self._outputs, values, strict=True):
            if not math.isfinite(value):
                raise SolveError("{output} has no value", output=path)
        snapshot = result._solution.snapshot
        settings = {
            control.path: float(find_input(control.path, snapshot.units, snapshot.ambient)[1] or 0.0)
            for control in result._flowsheet.controls
        }
        distances = {(limit.unit, limit.name): limit.distance for limit in result.limits()}
        return Sample(
            tuple(map(float, values)),
            distances | dict(_bounds(result, settings)),
            dict(_signals(result)),
            settings,
            result.warnings,
        )


def _bounds(result: Result, settings: Mapping[str, float]) -> Iterator[tuple[LimitKey, float]]:
    """Yield how far each freed input is from the bounds beyond which its target has no solution."""
    train = result._flowsheet
    for control in train.controls:
        given = find_input(control.path, train.units, train.ambient)[1]
        _, lower, upper, scale = control.unknown(given or 0.0)
        size = upper - lower if math.isfinite(upper - lower) else scale or 1.0
        for kind, distance in (
            (LOWEST, settings[control.path] - lower),
            (HIGHEST, upper - settings[control.path]),
        ):
            if math.isfinite(distance):
                yield (control.path, kind), distance / size


def _signals(result: Result) -> Iterator[tuple[str, float]]:
    snapshot = result._solution.snapshot
    for name, outcome in snapshot.outcomes.items():
        if name in snapshot.layout.passages:
            yield f"{name} flow", outcome.flow
            if (opening := outcome.results.get("opening")) is not None:
                yield f"{name} opening", opening
        elif getattr(snapshot.units[name], "may_shut", False):
            yield f"{name} flow", outcome.outlets[0].mass_flow
        if (liquid := snapshot.contribution(name, "condensate")) is not None:
            yield f"{name} condensate", liquid
    for control in result._flowsheet.controls:
        for goal in filter(None, (control.goal, *control.limits)):
            if (reached := result.get(goal.path)) is None:
                continue
            if goal.side:
                yield f"{goal.path} inside its limit", goal.distance(reached)
            else:
                wanted = float(goal.value) if goal.other is None else result[goal.other]
                # A target of zero, such as a free shaft's power, has no size to judge a miss by.
                if size := 1.0 if goal.quantity is RATIO else abs(wanted):
                    yield goal.path + OFF_TARGET, (reached - wanted) / size
