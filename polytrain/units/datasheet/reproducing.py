"""The fit of a machine to its curve sheets: first the stages, which carry over, then a small correction."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from polytrain.correlations import generic_curves as curves
from polytrain.errors import SolveError
from polytrain.numerics.differences import Vector
from polytrain.numerics.estimator import Parameter
from polytrain.units.datasheet import contradictions
from polytrain.units.datasheet.anchoring import MOTOR_EFFICIENCY, Anchor
from polytrain.units.datasheet.band import Bands
from polytrain.units.datasheet.bells import bells_for
from polytrain.units.datasheet.columns import BLOW_OFF
from polytrain.units.datasheet.columns import SURGE as SURGE_LINE
from polytrain.units.datasheet.drawn import Drawn
from polytrain.units.datasheet.family import (
    CURVATURE,
    LOSS,
    ON_CURVES,
    SURGE_RESERVE,
    Family,
    Key,
    Values,
    common_bends,
    spread,
    stage_by_stage,
)
from polytrain.units.datasheet.fitting import (
    CHOKE,
    RISE,
    SURGE,
    Figure,
    Problem,
    Reading,
    Trial,
    margins,
    motor,
)
from polytrain.units.datasheet.rows import Origin, Placed, Sourced, placed_lines, row_figures, surge_figures
from polytrain.units.datasheet.running import Setting
from polytrain.units.datasheet.scatter import CLEAN, Levels, Linearised
from polytrain.units.datasheet.sheet import Sheet
from polytrain.units.datasheet.slopes import CONTROLS, Nudged, slopes
from polytrain.units.datasheet.stack import Stack
from polytrain.units.datasheet.stated import ROUNDED, point_figures, range_figures, rated_figure
from polytrain.units.generic_stage import VANE_RANGE

USUAL_BLOW_OFF_MARGIN = 0.1
# All assumed.
_FIRST = (0.004, 0.3)  # how closely the stages alone follow a sheet, and that times its steepness
_BLURS = (0.01, 0.001)  # of the margins: while the stage that surges is sought, and after
_LOOSE = 0.02  # the deviation of a stated figure that is only compared with the sheets
_AGREES = 0.003  # a rated point this close to its sheets, beyond their band, is then met
_SURGE_ASTRAY = 0.02  # the spread of the margins at surge, from which another stage is tried there
_FAVOURED = 1.0  # in deviations, since only the first stage's correction follows the vanes
_CHOKING = -4.0  # where a line falls more steeply, a sonic throat may undo what more speed gives
_BEHIND = 0.03  # the margin of the stages between, when the first or the last one surges
_GAIN = 0.03  # a search ends once a step gains less than this share of the sum of squares
_LOSS_SPREAD, _MOTOR_SPREAD, _CURVATURE_SPREAD = 0.012, 0.015, 0.5
_RESERVE, _MOST_RESERVE = 0.001, 0.015  # of the surge margin at a line's first row
_LEFT_OF_BLOW_OFF = 0.02  # lines that start further left than this start at surge
_NUDGE = {"flow": -0.005, "speed": 0.005, "guide_vanes": -1.0}  # each raises the pressure
_LEAST_RISE = {"flow": 1e-4, "speed": 1e-4, "guide_vanes": 5e-5}
_PROBED, _MOST_PROBED_LINES, _PROBINGS = np.linspace(-0.08, 1.08, 11), 16, 6
_LEVEL, _FINER = -0.2, 4  # where ln(pressure) falls less than this with ln(flow), probes are so much closer


class Reproduced(NamedTuple):
    trial: Trial
    parameters: Mapping[Key, Parameter]
    lines: list[Placed]
    levels: Levels
    rated: Setting
    origins: list[Origin]  # of the trial's first readings


def surge_evidence(drawn: Drawn) -> str | None:
    """Return the limit that tells where a sheet's surge line is; None if its lines start there."""
    if SURGE_LINE in drawn.limits:
        return SURGE_LINE
    ends_there = (
        BLOW_OFF in drawn.limits and contradictions.starts_left_of(drawn, BLOW_OFF) < _LEFT_OF_BLOW_OFF
    )
    return BLOW_OFF if ends_there else None


def _at_rated_vanes(stack: Stack, angle: float, vaned_stages: int) -> Stack:
    """Move the vaned stages' design points, so that it is at this angle that they give the rated point."""
    moved = {}
    for name, stage in list(stack.stages.items())[:vaned_stages]:
        shape = stage.shape
        flow = curves.limits(shape, shape.mach, angle)[0] / curves.limits(shape, shape.mach, 0.0)[0]
        work, efficiency = curves.performance(shape, flow, shape.mach, angle)
        moved[name] = stage.changed(
            {
                "design_flow_coefficient": min(stage.design_flow_coefficient / flow, 1.0),
                "design_work_coefficient": min(stage.design_work_coefficient / work, 1.2),
                "design_efficiency": min(stage.design_efficiency / efficiency, 0.95),
                "work_slope": shape.work_slope,
            }
        )
    return stack._replace(line=stack.line | moved)


def _parameters(
    sheet: Sheet, sheets: Sequence[Drawn], stack: Stack
) -> tuple[dict[Key, Parameter], dict[Key, float]]:
    """Those that are free before any correction, and the values of those that are given."""
    free, given = common_bends() | stage_by_stage(len(stack.stages)), {}
    free[CURVATURE] = spread(_CURVATURE_SPREAD, -2.0, 1.8)
    keys = {line.work.key for drawn in sheets for line in drawn.lines if line.work}
    stated = sheet.rated.given.keys() | {"shaft_power" for point in sheet.points if point.shaft_power}
    at_coupling, of_gas = (
        {"shaft_power", "motor_power"},
        {"power", "isothermal_efficiency", "polytropic_efficiency"},
    )
    if "mechanical_loss" not in stated and (keys | stated) & at_coupling and (keys | stated) & of_gas:
        free[LOSS] = spread(_LOSS_SPREAD, -stack.loss / stack.power - 1e-9, 3 * _LOSS_SPREAD)
    for drawn in sheets:
        if any(line.work and line.work.key == "motor_power" for line in drawn.lines):
            given[motor(drawn.number)] = usual = math.log(drawn.stated.motor_efficiency or MOTOR_EFFICIENCY)
            if drawn.stated.motor_efficiency is None and ("shaft_power" in stated or len(keys) > 1):
                free[motor(drawn.number)] = spread(_MOTOR_SPREAD, math.log(0.88), math.log(0.995), usual)
    return free, given


def _sourced(lines: Sequence[Placed], sheets: Sequence[Drawn], control: str) -> Iterator[Sourced]:
    for drawn in sheets:
        own, limit = [each for each in lines if each.drawn is drawn], surge_evidence(drawn)
        for each in own:
            yield from row_figures(each, starts_at_surge=limit is None)
        if limit is not None:
            margin = USUAL_BLOW_OFF_MARGIN if limit == BLOW_OFF else 0.0
            yield from surge_figures(own, drawn.limits[limit], control, margin)


def _surging_at_an_end(sourced: Sourced, stages: int) -> Sourced:
    """Let the first or the last stage surge. At one speed and suction, all behind the first look alike."""
    figure, origins = sourced
    for at, reading in enumerate(figure.readings):
        if reading.key == SURGE and not reading.at_least:
            between = reading._replace(
                value=reading.value + _BEHIND, at_least=True, stages=tuple(range(1, stages - 1))
            )
            readings = (
                *figure.readings[:at],
                reading._replace(stages=(0, stages - 1)),
                *figure.readings[at + 1 :],
                between,
            )
            return Sourced(figure._replace(readings=readings), [*origins, origins[at]])
    return sourced


def _weighted(sourced: Sequence[Sourced], levels: Levels) -> list[Figure]:
    return [
        figure._replace(
            readings=tuple(
                r._replace(deviation=levels.deviation(o))
                for r, o in zip(figure.readings, origins, strict=True)
            )
        )
        for figure, origins in sourced
    ]


def _loosened(figure: Figure, free: Mapping[Key, Parameter]) -> Figure:
    """A free setting still meets the pressure, and a free loss the power, at no cost to the sheets."""
    kept = ["shaft_power"] * any(key == LOSS or key[0] == "motor" for key in free)
    kept += ["outlet_pressure", "polytropic_head"] * bool(figure.free)
    readings = (each if each.key in kept else each._replace(deviation=_LOOSE) for each in figure.readings)
    return figure._replace(readings=tuple(readings))


def _stages_alone(problem: Problem, free: Mapping[Key, Parameter], given: Values) -> Trial:
    """Fit them, and again with the first at surge if that is missed: a stage off surge feels no pull."""
    trial = problem.fitted(free, given, _GAIN)
    at_surge = [
        (trial.miss(at, each), at) for at, each in trial.each() if each.key == SURGE and not each.at_least
    ]
    if len(trial.stack.stages) == 1 or max(at_surge)[0] - min(at_surge)[0] < _SURGE_ASTRAY:
        return trial
    forced = list(problem.figures)
    figure = forced[at := max(at_surge)[1]]
    first = (
        each._replace(stages=(0,)) if each.key == SURGE and not each.at_least else each
        for each in figure.readings
    )
    forced[at] = figure._replace(
        readings=tuple(r._replace(deviation=r.deviation / 3) if r.stages == (0,) else r for r in first)
    )
    start = problem._replace(figures=forced).fitted(free, trial.values, _GAIN)

    def squares(each: Trial) -> float:
        pulls = [(each.values[key] - own.start) / own.scale for key, own in free.items()]
        return math.hypot(*(each.misses / problem.deviations), *pulls)

    return min(
        trial,
        problem.fitted(free, start.values, _GAIN),
        key=lambda each: squares(each) - _FAVOURED * (each is not trial),
    )


def _probed_lines(lines: Sequence[Placed]) -> Iterator[tuple[Placed, Setting, float, float]]:
    """The lines, those halfway between them, and one beyond the most open; with their ends."""
    for each in lines:
        yield each, each.setting, each.line.rise.flows[0], each.line.rise.flows[-1]
    for first, second in pairwise(lines):
        if first.drawn is second.drawn:
            speed, angle = ((first.setting[i] + second.setting[i]) / 2 for i in (0, 1))  # type: ignore[operator]
            low, high = ((first.line.rise.flows[end] + second.line.rise.flows[end]) / 2 for end in (0, -1))
            yield first, first.setting._replace(speed=speed, guide_vane_angle=angle), low, high
    widest = min(lines, key=lambda each: each.setting.guide_vane_angle)
    if len({each.setting.guide_vane_angle for each in lines}) > 1:
        angle = max(widest.setting.guide_vane_angle - 5, VANE_RANGE[0] + 1)
        yield (
            widest,
            widest.setting._replace(guide_vane_angle=angle),
            widest.line.rise.flows[0],
            widest.line.rise.flows[-1],
        )


def _rises(trial: Trial, each: Placed, setting: Setting, ends: Sequence[float]) -> dict[float, Vector]:
    """The pressure's derivatives by flow along a line; closely spaced where it is nearly level."""
    shapes, found = [Nudged(stage.shape) for stage in trial.stack.stages.values()], {}

    def probe(positions: Iterable[float]) -> None:
        for position in positions:
            flow = ends[0] + float(position) * (ends[1] - ends[0])
            with suppress(SolveError):
                point = trial.point("", each.inlet(flow), setting)
                if margins(point, CHOKE).min() > 0:
                    found[flow] = slopes(point, shapes, trial.problem.vaned_stages).pressures[-1]

    probe(_PROBED)
    level = [own[CONTROLS.index("flow")] > _LEVEL for own in found.values()]
    for at in (at for at, pair in enumerate(pairwise(level)) if any(pair)):
        probe(np.linspace(_PROBED[at], _PROBED[at + 1], _FINER + 1)[1:-1])
    return found


def _wrong_slopes(trial: Trial, lines: Sequence[Placed], control: str) -> Iterator[Figure]:
    """Where the correction keeps the pressure from rising as it must, a figure that says that it does."""
    for each, setting, *ends in list(_probed_lines(lines))[:: math.ceil(len(lines) / _MOST_PROBED_LINES)]:
        for flow, found in _rises(trial, each, setting, ends).items():
            for name in (name for name in _NUDGE if name in ("flow", control)):
                if found[CONTROLS.index(name)] * _NUDGE[name] > _LEAST_RISE[name] / 4:
                    continue
                if name == "speed" and found[CONTROLS.index("flow")] < _CHOKING:
                    continue
                inlet, nudge = each.inlet(flow), _NUDGE[name]
                second = {
                    "flow": (each.inlet((1 + nudge) * flow), setting),
                    "speed": (inlet, setting._replace(speed=(1 + nudge) * setting.speed)),
                    "guide_vanes": (
                        inlet,
                        setting._replace(guide_vane_angle=setting.guide_vane_angle + nudge),
                    ),
                }[name]
                rise = Reading(RISE, _LEAST_RISE[name], _LEAST_RISE[name] / 5, at_least=True)
                yield Figure(f"{each.drawn.place}: {each.line.name}", inlet, setting, (rise,), None, second)


def _with_reserve(trial: Trial, sourced: Sequence[Sourced], levels: Levels) -> Trial:
    """Move the surge line just left of the first rows of clean sheets, which the maker has called stable."""
    origins = [origin for each in sourced for origin in each.origins]
    kept = [
        trial.miss(at, Reading(SURGE, 0.0))
        for (at, reading), origin in zip(trial.each(), origins, strict=False)
        if reading.key == SURGE and levels.scatter[origin.sheet, "rise"] < CLEAN
    ]
    reserve = min(_RESERVE - min(kept, default=_RESERVE), _MOST_RESERVE)
    return Trial(trial.problem, {**trial.values, SURGE_RESERVE: reserve}) if reserve > 0 else trial


def reproduced(sheet: Sheet, sheets: Sequence[Drawn], anchor: Anchor, stack: Stack) -> Reproduced:
    """Fit the stack, which gives the anchor's rated point, to all that the datasheet says."""
    vaned, whole = sheet.vaned_stages, sheet._replace(rated=anchor.rated)
    stack = _at_rated_vanes(stack, anchor.angle, vaned) if abs(anchor.angle) > 1 else stack
    lines, setting = placed_lines(sheets, anchor, stack), Setting(stack.speed, anchor.angle)
    sourced = list(_sourced(lines, sheets, sheet.control))
    if len({each.setting.speed for each in lines}) == 1 == len(sheets) and len(stack.stages) > 2:
        sourced = [_surging_at_an_end(each, len(stack.stages)) for each in sourced]
    origins = [origin for each in sourced for origin in each.origins]
    rated = rated_figure(sheet.rated, anchor.rated, stack, setting, anchor.free)
    free, given = _parameters(sheet, sheets, stack)
    kinds = [(drawn.number, kind) for drawn in sheets for kind in ("rise", "work")]

    figures = [
        *_weighted(sourced, Levels(dict.fromkeys(kinds, _FIRST[0]), _FIRST[1], {})),
        _loosened(rated, free),
    ]
    stride = 2 if len(sourced) > 7 * len(lines) else 1
    few = [
        each
        for at, each in enumerate(figures)
        if at % stride == 0 or each.free or (each.readings[-1:] and each.readings[-1].key in (SURGE, CHOKE))
    ]
    trial = _stages_alone(Problem(Family(stack), few, vaned, _BLURS[0]), free, given)

    bells = bells_for(trial, lines)
    problem = Problem(Family(stack, bells), figures, vaned, _BLURS[1])
    trial = Trial(problem, trial.values)
    linear = Linearised(trial, free | bells.parameters(dict.fromkeys((*ON_CURVES, "surge"), 1.0)), origins)
    levels = linear.likeliest(sheets)
    contradictions.check_together(trial, linear, levels, anchor, sheet, sheets)
    contradictions.check_rows(linear, levels, sheets)
    rows, parameters = _weighted(sourced, levels), free | bells.parameters(levels.heights)
    trial = problem._replace(figures=[*rows, _loosened(rated, free)]).fitted(parameters, trial.values, _GAIN)
    scatter = max(levels.scatter.values())
    contradictions.check_rated(trial, len(rows), anchor, sheet, scatter)

    open_by = Bands(trial, parameters, sheet.control, None).at(trial.points[len(rows)])["power_band"]
    misses = contradictions.rated_misses(trial, len(rows))
    agrees = all(abs(miss) < _AGREES + 2 * float(open_by) for _, miss in misses)
    setting = trial.running[len(rows)][1]
    figures = [
        *rows,
        rated if agrees else _loosened(rated, free),
        *range_figures(whole, stack, setting, _LOOSE),
    ]
    figures += point_figures(whole, setting, anchor.scale, max(4 * ROUNDED, scatter))
    trial = problem._replace(figures=figures).fitted(parameters, trial.values, _GAIN)
    for round_ in range(_PROBINGS + 1):
        if not (wrong := list(_wrong_slopes(trial, lines, sheet.control))):
            break
        figures, values = figures + wrong, trial.values
        if round_ == _PROBINGS:  # the stages alone are valid whatever their parameters
            parameters = free | bells.parameters({"surge": levels.heights["surge"]})
            values = {key: value for key, value in values.items() if key[0] not in ON_CURVES}
        trial = problem._replace(figures=figures).fitted(parameters, values, _GAIN / 10)
    return Reproduced(
        _with_reserve(trial, sourced, levels), parameters, lines, levels, trial.running[len(rows)][1], origins
    )
