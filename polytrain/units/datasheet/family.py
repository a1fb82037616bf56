"""The machines that evidence chooses among: a stack, and named parameters that change it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from polytrain.numerics.differences import Vector
from polytrain.numerics.estimator import Parameter
from polytrain.units.datasheet.running import Performance
from polytrain.units.datasheet.slopes import CONTROLS, OF_A_STAGE, STEP, Nudged, column
from polytrain.units.datasheet.stack import MAIN, Stack
from polytrain.units.fitted_stage import MOST_CORRECTION, CorrectedLine, Correction, FittedStage
from polytrain.units.generic_stage import BENDS, GenericStage

# A bend or a level, with the stages that it acts on; or a bell, with its line and its place along that.
Key = tuple[str | int, ...]
Values = Mapping[Key, float]
ALL, FIRST, TILT = "all", "first", "tilt"
ON_CURVES = ("head", "work")
CURVATURE: Key = ("vane_curvature", ALL)
LOSS: Key = ("mechanical_loss",)
SURGE_RESERVE: Key = ("surge_reserve",)

# With sheets a stage's design point may move too: the spread of its logarithm, and the columns that follow.
_LEVELS = {
    "design_work_coefficient": (0.06, ("work", "head")),
    "design_efficiency": (0.03, ("head",)),
    "design_flow_coefficient": (0.06, ("flow",)),
}
_LEVEL_RANGE = 0.45
_AMONG_STAGES = 0.5  # the spread of a bend among one machine's stages, over that among machines; assumed
_MOST = {"design_work_coefficient": 1.2, "design_efficiency": 0.97, "design_flow_coefficient": 1.0}


def spread(deviation: float, lower: float, upper: float, centre: float = 0.0) -> Parameter:
    return Parameter(centre, lower, upper, scale=deviation, prior=1.0)


def common_bends(names: Iterable[str] = BENDS) -> dict[Key, Parameter]:
    """Return the bends that all stages share."""
    return {(name, ALL): spread(BENDS[name].prior, *BENDS[name][1:3]) for name in names}


def stage_by_stage(count: int) -> dict[Key, Parameter]:
    """Return the parameters by which stages leave their design point, and differ from one another."""
    patterns, found = [FIRST, TILT][: count - 1], dict[Key, Parameter]()
    for name, (deviation, _) in _LEVELS.items():
        for each in (ALL, *patterns):
            own = deviation * (1.0 if each == ALL else _AMONG_STAGES)
            found[name, each] = spread(own, -_LEVEL_RANGE, _LEVEL_RANGE)
    for name, bend in BENDS.items():
        apart = spread(_AMONG_STAGES * bend.prior, -3 * bend.prior, 3 * bend.prior)
        found |= {(name, each): apart for each in patterns if not name.startswith("vane_")}
    return found


def uncertain_bends(count: int) -> dict[Key, Parameter]:
    """Return all that may differ from the usual in a machine that keeps its rated point."""
    return common_bends() | {key: each for key, each in stage_by_stage(count).items() if key[0] in BENDS}


class Bells(NamedTuple):
    """Where the correction has its bells: for each stage, its lines at no height.

    The stages behind the first have lines for the same speeds, and share their bells on the surge flow.
    """

    lines: Sequence[Sequence[CorrectedLine]]

    def parameters(self, heights: Mapping[str, float]) -> dict[Key, Parameter]:
        """Return those of the kinds for which a usual height is given."""
        return {
            key: spread(height, -MOST_CORRECTION, MOST_CORRECTION)
            for kind, height in heights.items()
            for stage in range(len(self.lines))
            for key in self.keys(kind, stage)
        }

    def keys(self, kind: str, stage: int) -> Iterator[Key]:
        own = enumerate(self.lines[stage])
        if kind == "surge":
            return ((kind, min(stage, 1), index) for index, _ in own)
        return ((kind, stage, index, at) for index, line in own for at in range(len(line.head)))


class Family:
    def __init__(self, stack: Stack, bells: Bells | None = None):
        self.stack, self.bells, self._stages = stack, bells, stack.stages

    @cached_property
    def _patterns(self) -> dict[str | int, Vector]:
        count = len(self._stages)
        tilt = np.linspace(-1.0, 1.0, count - 1) if count > 2 else np.zeros(count - 1)
        return {ALL: np.ones(count), FIRST: np.eye(count)[0], TILT: np.concatenate([[0.0], tilt])}

    def _changes(self, values: Values) -> list[dict[str, float]]:
        """The sum of each bend and level, for each stage."""
        changes: list[dict[str, float]] = [{} for _ in self._stages]
        for (name, *rest), value in values.items():
            if name in BENDS or name in _LEVELS:
                for own, weight in zip(changes, self._patterns[rest[0]].tolist(), strict=True):
                    own[str(name)] = own.get(str(name), 0.0) + weight * value
        return changes

    @staticmethod
    def _changed(stage: GenericStage, changes: Mapping[str, float]) -> GenericStage:
        if bends := {name: value for name, value in changes.items() if name in BENDS}:
            stage = stage.bent(bends)
        most = _MOST | {"design_efficiency": max(_MOST["design_efficiency"], stage.design_efficiency)}
        levels = {n: min(getattr(stage, n) * math.exp(changes[n]), most[n]) for n in _LEVELS if n in changes}
        return stage.changed(levels) if levels else stage

    def _correction(self, stage: int, values: Values) -> Correction:
        lines = []
        for index, line in enumerate(self.bells.lines[stage] if self.bells else ()):
            heights = {
                kind: tuple([values.get((kind, stage, index, at), 0.0) for at in range(len(line.head))])
                for kind in ON_CURVES
                if line.head
            }
            surge = values.get(("surge", min(stage, 1), index), 0.0)
            lines.append(
                CorrectedLine._from_checked(line.given | heights | ({"surge": surge} if surge else {}))
            )
        whole = {"surge": -values.get(SURGE_RESERVE, 0.0), "vane_curvature": values.get(CURVATURE, 0.0)}
        return Correction._from_checked({"lines": tuple(lines), **{key: v for key, v in whole.items() if v}})

    def member(self, values: Values) -> Stack:
        """Return the stack at these values; those that are left out are 0."""
        stack, stages = self.stack, {}
        for index, ((name, stage), changes) in enumerate(
            zip(self._stages.items(), self._changes(values), strict=True)
        ):
            stages[name] = self._changed(stage, changes)
            if self.bells is not None or CURVATURE in values:
                correction = self._correction(index, values)
                stages[name] = FittedStage._from_checked(stages[name].given | {"correction": correction})
        stack = stack._replace(line=stack.line | stages)
        if LOSS in values:
            loss = max(stack.loss + values[LOSS] * stack.power, 1e-6 * stack.power)
            main = stack.shafts[MAIN].changed({"mechanical_loss": loss, "loss_speed": stack.speed})
            stack = stack._replace(loss=loss, shafts=stack.shafts | {MAIN: main})
        return stack

    def shapes(self, values: Values) -> list[Nudged]:
        found = []
        for stage, changes in zip(self._stages.values(), self._changes(values), strict=True):
            bends = {name: changes.get(name, 0.0) for name in BENDS}
            nudged = [stage.bent(bends | {name: bends[name] + STEP}).shape for name in BENDS]
            found.append(Nudged(stage.bent(bends).shape, nudged))
        return found


class Mixing:
    """Turns derivatives by the columns of `slopes` into derivatives by a family's parameters."""

    def __init__(self, family: Family, keys: Sequence[Key]):
        self._places = places = {key: place for place, key in enumerate(keys)}
        self._fixed = np.zeros((len(CONTROLS) + len(family.stack.stages) * len(OF_A_STAGE), len(keys)))
        for (name, *rest), place in places.items():
            for moved in (name,) if name in (*BENDS, CURVATURE[0]) else _LEVELS.get(str(name), (0, ()))[1]:
                for stage, weight in enumerate(family._patterns[rest[0]]):
                    self._fixed[column(stage, str(moved)), place] = weight
        self._bells = [
            {
                "surge": [place for key, place in places.items() if key[:2] == ("surge", min(stage, 1))],
                **{
                    kind: [place for key, place in places.items() if key[:2] == (kind, stage)]
                    for kind in ON_CURVES
                },
            }
            for stage in range(len(family.stack.stages))
        ]

    def at(self, point: Performance) -> Vector:
        """Return the matrix that does it at this point, with a row for each column of `slopes`."""
        matrix = self._fixed.copy()
        for index, (passed, places) in enumerate(zip(point.stages, self._bells, strict=True)):
            if isinstance(stage := passed.unit, FittedStage) and places["surge"]:
                near = stage.correction.nearness(passed.results["tip_mach"], stage.vanes)
                matrix[column(index, "surge"), places["surge"]] = near
                if places["head"]:
                    bells = stage.correction.bells(near, passed.results["flow_coefficient"])
                    for kind in ON_CURVES:
                        matrix[column(index, kind), places[kind]] = bells
        return matrix
