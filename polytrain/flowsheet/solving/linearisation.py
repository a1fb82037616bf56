"""A converged train as equations F(x, p) = 0, whose Jacobian gives its results at inputs close by."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polytrain.errors import SolveError
from polytrain.flowsheet.solving.network import Problem
from polytrain.flowsheet.solving.review import check_phases
from polytrain.flowsheet.solving.solver import Solution
from polytrain.flowsheet.solving.substitution import Iterate
from polytrain.flowsheet.solving.system import Start, System, read
from polytrain.flowsheet.spec import Control
from polytrain.flowsheet.values.paths import find_input
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.numerics.differences import Vector

_CLEAR = 1e-7  # of a switch of the control, as a share; nearer is on it
_WORST_CONDITION = 1e8  # of the Jacobian, beyond which its differences are noise; assumed


class NewtonStep(NamedTuple):
    """From one pass: the results as they will be at the root, and the way there from the solution."""

    results: Vector
    offset: Vector
    length: float  # of the part of that way which the pass had still to go


class Linearisation:
    """Implicit differentiation: one Jacobian, and then one pass for each set of inputs.

    It raises SolveError wherever only a whole solve can tell, as where a limit takes over.
    """

    def __init__(
        self, problem: Problem, controls: Sequence[Control], solution: Solution, outputs: Sequence[str]
    ):
        self._solution, self._outputs = solution, outputs
        self._problem = problem._replace(wet=solution.restart.wet)
        free, solved = {spec.control.path for spec in solution.free}, solution.snapshot
        # Inputs that the solve has moved to a bound stay there.
        self._held = {
            control.path: value
            for control in controls
            if control.path not in free
            and (value := _input(control.path, solved)) != _input(control.path, problem)
        }
        self._base = self._system(problem, controls)
        point = self._base.begin(Start(solution.restart))
        self._x, self._sides = np.array(point.x), self._switches(point.payload, problem, controls)
        if 0 in self._sides:
            raise SolveError("the control is about to switch")
        both = self._base.root_finder(point).measured_jacobian(
            len(point.x), lambda x: self._pass(self._base, x)[0], self._rows(point)
        )
        self._jacobian, self._gradients = both[: len(point.x)], both[len(point.x) :]
        if not np.isfinite(both).all() or (point.x and np.linalg.cond(self._jacobian) > _WORST_CONDITION):
            raise SolveError("the equations do not fix the unknowns")

    def _system(self, problem: Problem, controls: Sequence[Control]) -> System:
        """Return the equations that were solved, with this train's inputs and targets."""
        new = {control.path: control for control in controls}
        goals = {(goal.path, goal.side): goal for c in controls for goal in (c.goal, *c.limits) if goal}
        specs = [
            spec._replace(
                control=new[spec.control.path],
                goal=spec.goal if spec.goal.side or spec.goal.other else goals[spec.goal.path, 0],
            )
            for spec in self._solution.free
        ]
        return System(problem._replace(wet=self._problem.wet).changed(self._held), specs)

    def _pass(self, system: System, x: Vector) -> tuple[Vector, Snapshot]:
        point = system.evaluate(x.tolist())
        return self._rows(point), point.payload

    def _rows(self, point: Iterate[Snapshot]) -> Vector:
        results = [point.payload.value(path) for path in self._outputs]
        if point.payload.obstacles or None in results:
            raise SolveError("a unit is past a limit")
        return np.array([*point.residual, *results], float)

    def _switches(self, snapshot: Snapshot, given: Problem, controls: Sequence[Control]) -> list[int]:
        """Tell on which side a pass is of everything that would hand an input another goal."""
        served = {spec.control.path: spec.goal for spec in self._solution.free}
        met, gaps = {(goal.path, goal.side) for goal in served.values()}, []
        for control in controls:
            for goal in (control.goal, *control.limits):
                if goal is not None and (goal.path, goal.side) not in met:
                    gaps.append(goal.miss(read(snapshot, goal)) / (abs(goal.value) or 1.0))
            if control.path in served:
                value, (start, lower, upper, scale) = (
                    _input(control.path, snapshot),
                    control.unknown(_input(control.path, given)),
                )
                ends = (lower, upper) if control.goal else (lower, upper, start)
                gaps += [(value - end) / (scale or 1.0) for end in ends]
        return [int(gap > _CLEAR) - int(gap < -_CLEAR) for gap in gaps]

    def step(self, problem: Problem, controls: Sequence[Control], offset: Vector | None = None) -> NewtonStep:
        """Make one pass with other inputs, at the solution's unknowns or at this offset from them."""
        if problem.layout is not self._problem.layout:
            raise SolveError("the train has another layout")
        system = self._system(problem, controls).scaled_like(self._base)
        if system.network.mixer.components != self._base.network.mixer.components:
            raise SolveError("the gas has other components")
        start = np.zeros(len(self._x)) if offset is None else offset
        found, snapshot = self._pass(system, self._x + start)
        check_phases(snapshot)
        if self._switches(snapshot, problem, controls) != self._sides:
            raise SolveError("the control switches")
        residual, results = found[: len(start)], found[len(start) :]
        rest = np.linalg.solve(self._jacobian, -residual)
        return NewtonStep(results + self._gradients @ rest, start + rest, float(np.linalg.norm(rest)))


def _input(path: str, train: Problem | Snapshot) -> float:
    return float(find_input(path, train.units, train.ambient)[1] or 0.0)
