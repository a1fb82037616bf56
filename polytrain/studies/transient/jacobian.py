"""The slopes of a transient's rates, and the tuning of its controllers from them."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from polytrain.errors import PolytrainError
from polytrain.studies.transient.composition import TRACE
from polytrain.studies.transient.model import Model

Vector = NDArray[np.float64]

_STEP = 1e-7  # of a state's size
_NUDGE = 1e-5  # of an actuator's size
_SLOW = 0.02  # rad/s; near enough to a steady state to tell which way an input acts
_NO_RESPONSE = 1e-6  # share of a result for a whole share of the input


def jacobian(model: Model, time: float, y: Sequence[float]) -> Vector:
    """Return it by forward differences. Each column evaluates only the units that its state touches."""
    size, moved = model.size, list(y)
    base = np.array(model.evaluate(time, y).rates[:size])
    steps = [_STEP * max(abs(value), 0.1 * own) for value, own in zip(y, model.states.sizes, strict=True)]
    for node in model.circuit.volumes:  # what is absent stays out of the equation of state, which is quicker
        steps[node.at] *= -1  # more mass would bring in the component that is no key, if that is absent
        for at in range(node.at + 2, node.at + model.width):
            if abs(y[at]) < TRACE / 2 * y[node.at]:
                steps[at] = TRACE / 4 * y[node.at]
    for loop in (*model.spec_loops, *model.surge_loops.values()):
        if y[loop.at] + steps[loop.at] > loop.bounds[1]:
            steps[loop.at] *= -1
    slopes = np.zeros((size, size))
    model.memory.is_held = True
    try:
        for at in (at for at in range(size) if not model.gone <= at < model.gone + model.width):
            moved[at] = y[at] + steps[at]
            slopes[:, at] = (np.array(model.evaluate(time, moved).rates[:size]) - base) / (moved[at] - y[at])
            moved[at] = y[at]
    finally:
        model.memory.is_held = False
    return slopes


def tune(model: Model, y: Sequence[float]) -> None:
    """Tell each specification's controller how its results answer to its input, at its own pace."""
    if not model.spec_loops:
        return
    slopes, start = jacobian(model, 0.0, y), np.array(y)
    sizes = np.array(model.states.sizes)
    scaled = slopes * sizes / sizes[:, None]
    found = []
    for loop in model.spec_loops:
        goals = model.inputs.goals(loop.path)
        before = loop.misses(model.evaluate(0.0, y).whole(), goals)
        nudge = _NUDGE * (-1 if y[loop.at] + _NUDGE * loop.size > loop.bounds[1] else 1)
        answers = []
        for pace in (_SLOW, 1 / loop.integral_time):
            shift = np.linalg.solve(pace * np.eye(len(y)) - scaled, scaled[:, loop.at])
            shift[loop.at] = 1.0
            after = before
            with suppress(PolytrainError):
                after = loop.misses(
                    model.evaluate(0.0, (start + nudge * shift * sizes).tolist()).whole(), goals
                )
            pairs = zip(after, before, strict=True)
            answers.append([((new or 0.0) - (old or 0.0)) / (nudge * loop.size) for new, old in pairs])
        own = []
        for goal, slow, quick in zip(goals, *answers, strict=True):
            scale = abs(float(goal.value)) or abs(model.steady.value(goal.path) or 0.0)
            slope = quick if quick * slow > 0 else slow
            own.append(slope if abs(slope) * loop.size > _NO_RESPONSE * scale else 0.0)
        found.append(own)
    for loop, own in zip(model.spec_loops, found, strict=True):
        loop.slopes = own
        model.assumptions += loop.assumptions(model.inputs.goals(loop.path))
