"""What a fitted machine still misses of its sheets, row by row."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from polytrain.errors import InputError, SolveError
from polytrain.notices import Code, Notice
from polytrain.units.datasheet.columns import BLOW_OFF
from polytrain.units.datasheet.contradictions import stray
from polytrain.units.datasheet.drawn import Drawn, rows_named
from polytrain.units.datasheet.fitting import SURGE, Reading, measured
from polytrain.units.datasheet.guarantees import MET, flow_to_limit
from polytrain.units.datasheet.reproducing import Reproduced
from polytrain.units.datasheet.rows import limit_points, upright
from polytrain.units.datasheet.running import Performance
from polytrain.units.datasheet.slopes import CONTROLS, Nudged, slopes

SHEET_MISSED = Code("sheet_missed", "No curves of a valid shape follow some rows of a curve sheet.")

_DEVIATIONS = 6.0  # of its sheet's scatter, beyond which a row is missed
_STRAY, _SURGE_MET = 0.05, 0.025  # assumed


class Residual(NamedTuple):
    """One value of one row, in SI. `miss` is the model's over the sheet's, less 1."""

    sheet: int
    place: str
    line: str
    mass_flow: float
    key: str  # as the rated point's inputs name it
    stated: float
    found: float
    miss: float
    distance: float  # the same, measured square to the line where that is steep


def residuals(fit: Reproduced) -> list[Residual]:
    trial, found = fit.trial, []
    shapes = [Nudged(stage.shape) for stage in trial.stack.stages.values()]
    known = {
        (inlet, setting): point for (inlet, setting), point in zip(trial.running, trial.points, strict=True)
    }
    for placed in fit.lines:
        line, number = placed.line, placed.drawn.number
        for curve in filter(None, (line.rise, line.work)):
            wall = line.rise.flows[-1 - upright(line.rise)] if upright(line.rise) else math.inf
            for flow, value, place in zip(*curve[1:], strict=True):
                if flow >= wall and curve.flows.index(flow) + (flow == wall) <= curve.places.index(place):
                    continue  # on a stonewall a flow has no one value
                running = placed.inlet(flow), placed.setting
                if running not in known:
                    try:
                        known[running] = trial.point(place, *running)
                    except SolveError as error:
                        raise InputError("{cause}", cause=error).within(placed.drawn.place) from None
                point, reading = known[running], Reading(curve.key, value, 1.0, which=number)
                model = math.exp(measured(point, running[0], reading, trial.values))
                distance = miss = model / value - 1
                if abs(miss) > MET / 2 and curve is line.rise:
                    distance /= _steepness(point, shapes, trial.problem.vaned_stages)
                found.append(
                    Residual(number, place, line.name, flow, curve.key, value, model, miss, distance)
                )
    return found


def surge_misses(fit: Reproduced) -> list[Residual]:
    """Return the model's surge flow beside the sheets', at each point that is said to be at surge."""
    trial, found = fit.trial, []
    for (at, reading), origin in zip(trial.each(), fit.origins, strict=False):
        if reading.key == SURGE and not reading.at_least:
            miss = math.expm1(flow_to_limit(trial, at, reading._replace(stages=())) + reading.value)
            flow = trial.running[at][0].mass_flow * math.exp(-reading.value)
            own = (origin.sheet, origin.place, "the surge line", flow, "surge_flow")
            found.append(Residual(*own, flow, flow * (1 + miss), miss, miss))
    return found


def _steepness(point: Performance, shapes: Sequence[Nudged], vaned_stages: int) -> float:
    return math.hypot(1, slopes(point, shapes, vaned_stages).pressures[-1][CONTROLS.index("flow")] / 2)


def unfollowed(fit: Reproduced, found: Sequence[Residual], sheets: Sequence[Drawn]) -> Iterator[Notice]:
    """Give one warning for each sheet with rows that are missed by more than its scatter explains."""
    for drawn in sheets:
        missed = []
        for each in (each for each in found if each.sheet == drawn.number):
            kind = "rise" if each.key in ("outlet_pressure", "polytropic_head") else "work"
            scatter = fit.levels.scatter[drawn.number, kind]
            if abs(each.distance) > max(_STRAY, 1.5 * _DEVIATIONS * scatter):
                raise stray(drawn, [each.place], kind, 1 / (1 + each.miss) - 1)
            missed += [each] * (abs(each.distance) > max(MET, _DEVIATIONS * scatter))
        if missed:
            missed.sort(key=lambda each: -abs(each.distance))
            yield SHEET_MISSED(
                "{rows}: the model misses the sheet by up to {miss:+.1%}, since its curves are smooth, "
                "and its pressure rises to surge and falls as the vanes close; check these rows",
                rows=rows_named([each.place for each in missed]),
                miss=missed[0].miss,
            ).within(drawn.place)


def surge_unfollowed(fit: Reproduced, found: Sequence[Residual]) -> Iterator[Notice]:
    missed = [
        e for e in found if abs(e.miss) > max(_SURGE_MET, _DEVIATIONS * fit.levels.scatter[e.sheet, "rise"])
    ]
    if missed:
        worst = max(missed, key=lambda each: abs(each.miss))
        wording = "{rows}: the model's surge flow is up to {miss:+.1%} off the sheet's; check these rows"
        rows = rows_named([each.place for each in missed if each.sheet == worst.sheet])
        yield SHEET_MISSED(wording, rows=rows, miss=worst.miss).within(f"sheets.{worst.sheet}")


def blow_off_margins(fit: Reproduced, sheets: Sequence[Drawn], control: str) -> list[float]:
    """Return the least surge margin of a stage at points of the sheets' blow-off lines."""
    figures = [
        figure
        for drawn in sheets
        if BLOW_OFF in drawn.limits
        for figure in limit_points(
            [e for e in fit.lines if e.drawn is drawn], drawn.limits[BLOW_OFF], control
        )
    ]
    if not figures:
        return []
    values = {key: value for key, value in fit.trial.values.items() if key[0] != "setting"}
    problem = fit.trial.problem._replace(figures=figures)
    trial = problem.fitted({}, values, 1e-6) if problem.settings() else type(fit.trial)(problem, values)
    return np.clip([point.surge_margin for point in trial.points], 0.0, 0.6).tolist()  # type: ignore[no-any-return]
