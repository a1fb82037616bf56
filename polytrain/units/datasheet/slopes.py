"""How a point of the machine answers small changes of its setting and of each stage's curves.

A fit has some hundred parameters, and a pass for each would cost far too much. So the changes are carried
along the line by the chain rule: the stages' curves by differences, and the gas and the coolers by their
local laws. The result is within a few per cent, which is all that a search direction or a band needs.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polytrain.correlations import generic_curves as curves
from polytrain.numerics.differences import Vector
from polytrain.units.cooler import Cooler
from polytrain.units.datasheet.running import Passed, Performance
from polytrain.units.fitted_stage import FittedStage, curvature_of, swirl_angle
from polytrain.units.generic_stage import BENDS, GenericStage

# The columns: the logarithms of flow and speed, degrees of the vanes and the throttle; then each stage's own.
CONTROLS = ("flow", "speed", "guide_vanes", "throttle")
OF_A_STAGE = ("work", "head", "flow", "surge", "vane_curvature", *BENDS)
STEP = 1e-5
_FIRST_BEND = OF_A_STAGE.index("vane_curvature")
_GAS_FILM = 0.5  # a cooler's transfer units fall with about this power of the flow
_WARMING = 3.0  # Z − 1 shrinks with about this power of the temperature


class Nudged(NamedTuple):
    """A stage's shape, and the same with each of `BENDS` one `STEP` further; none if only controls count."""

    shape: curves.Shape
    bent: Sequence[curves.Shape] = ()


class Slopes(NamedTuple):
    """Each holds the derivatives of a logarithm, by column."""

    pressures: list[Vector]  # behind each unit
    head: Vector
    work: Vector
    power: Vector
    surge: Vector  # a row for each stage: of its flow over its surge flow
    choke: Vector  # likewise, of its choke flow over its flow


def column(stage: int, name: str) -> int:
    return len(CONTROLS) + stage * len(OF_A_STAGE) + OF_A_STAGE.index(name)


def _curves_at(shape: curves.Shape, flow: float, mach: float, angle: float) -> tuple[float, ...]:
    work, efficiency = curves.performance(shape, flow, mach, angle)
    surge, choke = curves.limits(shape, mach, angle)
    return work, work * efficiency, flow / surge, choke / flow


def _local(passed: Passed, nudged: Nudged) -> tuple[Vector, Vector]:
    """Of work, head and both margins: by flow coefficient, Mach number and vane angle; and by each bend."""
    stage = passed.unit
    assert isinstance(stage, GenericStage)
    coefficient, mach, angle = passed.results["flow_coefficient"], passed.results["tip_mach"], stage.vanes
    flow, more = max(coefficient / stage.design_flow_coefficient, 1e-6), math.exp(STEP)
    places = [
        (flow, mach, angle),
        (flow * more, mach, angle),
        (flow, mach * more, angle),
        (flow, mach, angle + STEP),
    ]
    curvature = curvature_of(stage)
    rows = [
        _curves_at(nudged.shape, share, own, swirl_angle(vanes, curvature)) for share, own, vanes in places
    ]
    if nudged.bent:
        rows.append(_curves_at(nudged.shape, flow, mach, swirl_angle(angle, curvature + STEP)))
    here = flow, mach, swirl_angle(angle, curvature)
    for name, shape in zip(BENDS, nudged.bent, strict=False):
        rows.append(rows[0] if not angle and name.startswith("vane_") else _curves_at(shape, *here))
    logs = np.log(rows)
    changes = (logs[1:] - logs[0]) / STEP
    if isinstance(stage, FittedStage) and stage.correction.has_effect:
        correction, added = stage.correction, []
        for share, own_mach, own_angle in places:
            near = correction.nearness(own_mach, own_angle)
            head, work = correction.on_head_and_work(near, share * stage.design_flow_coefficient)
            added.append((work, head, -correction.on_surge(near), 0.0))
        changes[:3] += np.subtract(added[1:], added[0]) / STEP
    return changes[:3].T, changes[3:].T


def _softness(compressibility: float) -> tuple[float, float]:
    """How the logarithm of p/ρ follows those of pressure and temperature."""
    excess = max(1 - 1 / compressibility, -0.8)
    return excess, 1 - _WARMING * excess


def _cooled(passed: Passed, temperature: Vector, flow: Vector) -> Vector:
    cooler, (hot, cold) = passed.unit, passed.temperatures
    assert isinstance(cooler, Cooler)
    if cooler.design is None or cooler.water_temperature is None:
        return 0 * temperature
    gap, span = cold - cooler.water_temperature, hot - cooler.water_temperature
    if not 0 < gap < span:
        return 0 * temperature
    return np.asarray(gap / cold * (hot / span * temperature + _GAS_FILM * math.log(span / gap) * flow))


def slopes(point: Performance, shapes: Sequence[Nudged], vaned_stages: int) -> Slopes:
    unit = np.eye(len(CONTROLS), len(CONTROLS) + len(shapes) * len(OF_A_STAGE))
    flow, speed, vanes, throttle = unit
    pressure, temperature, pressures, stages = 0 * flow, 0 * flow, [], list[Vector]()
    for passed in point.units:
        by_pressure, by_temperature = _softness(passed.compressibilities[0])
        energy, (before, after) = by_pressure * pressure + by_temperature * temperature, passed.pressures
        if passed.results:
            index, first = len(stages), column(len(stages), OF_A_STAGE[0])
            by_setting, by_bend = _local(passed, shapes[index])
            setting = np.array(
                [flow - speed - pressure + energy, speed - energy / 2, vanes * (index < vaned_stages)]
            )
            own = by_setting @ setting
            own[:2] += 2 * speed
            own[0, first] += 1
            own[1, first + 1] += 1
            own[:, first + 2] -= by_setting[:, 0]
            own[2, first + 3] -= 1
            own[:, first + _FIRST_BEND : first + _FIRST_BEND + by_bend.shape[1]] += by_bend
            stages.append(own)
            share = passed.temperatures[0] / passed.temperatures[1]
            temperature = share * temperature + (1 - share) * own[0]
            # The logarithm of the ratio is the head over the mean of p/ρ.
            by_pressure, by_temperature = _softness(passed.compressibilities[1])
            rise, mean = math.log(after / before), (energy + by_temperature * temperature) / 2
            pressure = (pressure + rise * (own[1] - mean)) / (1 + rise * by_pressure / 2)
        elif isinstance(passed.unit, Cooler):
            drop = 2 * flow - pressure + energy
            pressure = (before * pressure - (before - after) * drop) / after
            temperature = _cooled(passed, temperature, flow)
        else:
            pressure = pressure - throttle * before / after
        pressures.append(pressure)
    each = np.array(stages)

    def mean_by(key: str, row: int) -> Vector:
        weights = np.array([stage.results[key] for stage in point.stages])
        return np.asarray(weights @ each[:, row] / max(weights.sum(), 1e-300))

    head, work, power = mean_by("polytropic_head", 1), mean_by("work", 0), mean_by("power", 0) + flow
    return Slopes(pressures, head, work, power, each[:, 2], each[:, 3])
