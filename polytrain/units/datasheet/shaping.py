"""Bending the usual curves to what a datasheet without sheets says of its range and its further points."""

import math
from collections.abc import Iterator, Sequence

from polytrain.kit.stream import Stream
from polytrain.notices import Code, Notice
from polytrain.units.datasheet.family import Family, common_bends
from polytrain.units.datasheet.fitting import CHOKE, SURGE, Figure, Problem, Reading, Trial
from polytrain.units.datasheet.guarantees import MET
from polytrain.units.datasheet.running import Setting, point_at
from polytrain.units.datasheet.sheet import Sheet
from polytrain.units.datasheet.stack import Stack
from polytrain.units.datasheet.stated import (
    EXACT,
    ROUNDED,
    may_lie_on_rated_line,
    point_figures,
    range_figures,
    tells_surge,
)
from polytrain.units.datasheet.vanes import VaneScale
from polytrain.units.generic_stage import BENDS

DATASHEET_FLAT = Code("datasheet_flat", "A datasheet's further points leave its curve with hardly any slope.")
DATASHEET_UNUSUAL = Code(
    "datasheet_unusual", "A datasheet implies an efficiency, Mach number or curve that is seldom built."
)

_UNUSUAL, _STRAINED = 5.0, 7.0  # the bends together, in their spreads among machines; assumed
_CLEAR_OF_SURGE = 0.01  # the least margin of a further point, where nothing tells of surge; assumed
_LESS_FLOW, _LEAST_RISE = 0.9, 0.01  # usual stages give several times that head there; assumed
_EASY = 0.003  # a stiff problem is solved from its form with this deviation
_YIELDING = (0.003, 0.01)  # the deviations of further points in turn, while the curves are unusual


def _bends_for(sheet: Sheet) -> list[str]:
    """Only what the datasheet's figures can tell, so that one figure moves one thing."""
    rated = sheet.rated
    if not (sheet.points or rated.rise_to_surge or (rated.surge_flow and rated.turndown)):
        return ["surge_room"] * tells_surge(rated) + ["choke_room"] * bool(rated.choke_flow)
    return [
        name
        for name in BENDS
        if (
            sheet.points or rated.rise_to_surge or name.startswith(("surge_", "work_", "vane_", "choke_room"))
        )
        and (tells_surge(rated) or not name.startswith("surge_"))
        and (rated.choke_flow or sheet.points or not name.startswith("choke_"))
    ]


def _distance(trial: Trial) -> float:
    return math.hypot(*(trial.values.get(key, 0.0) / each.scale for key, each in common_bends().items()))


def _eased(figure: Figure, deviation: float) -> Figure:
    eased = (each._replace(deviation=max(each.deviation, deviation)) for each in figure.readings)
    return figure._replace(readings=tuple(eased))


def _yielding(figure: Figure, deviation: float) -> Figure:
    """A further point gives way in its power, and in its pressure unless a free setting meets that."""
    if not figure.name.startswith("point"):
        return figure
    eased = zip(figure.readings, _eased(figure, deviation).readings, strict=True)
    kept = (SURGE, CHOKE, *[figure.readings[0].key] * bool(figure.free))
    return figure._replace(readings=tuple(old if old.key in kept else new for old, new in eased))


def _fitted(sheet: Sheet, stack: Stack, figures: Sequence[Figure], bends: Sequence[str]) -> Trial:
    problem, parameters = Problem(Family(stack), figures, sheet.vaned_stages), common_bends(bends)
    if sum(len(figure.readings) - bool(figure.free) for figure in figures) == len(bends) <= 2:
        return problem.fitted(
            {key: each._replace(prior=math.inf) for key, each in parameters.items()}, {}, 1e-8
        )
    start = problem._replace(figures=[_eased(figure, _EASY) for figure in figures]).fitted(
        parameters, {}, 1e-3
    )
    trial = problem.fitted(parameters, start.values, 1e-4)
    for deviation in _YIELDING if sheet.points else ():
        if _distance(trial) > _STRAINED:
            yielding = [_yielding(figure, deviation) for figure in figures]
            trial = problem._replace(figures=yielding).fitted(parameters, start.values, 1e-4)
    return trial


def _kept_stable(sheet: Sheet, stack: Stack, figures: list[Figure]) -> Trial:
    bends = _bends_for(sheet)
    trial = _fitted(sheet, stack, figures, bends)
    if tells_surge(sheet.rated) or min(point.surge_margin for point in trial.points) >= _CLEAR_OF_SURGE:
        return trial
    # A point says only that it is stable. Left free, the surge line would move to suit its power.
    nearest = min(range(len(figures)), key=lambda at: trial.points[at].surge_margin)
    limited = []
    for at, figure in enumerate(figures):
        clear = -math.log(1 - _CLEAR_OF_SURGE)
        limit = Reading(SURGE, clear, ROUNDED, at_least=at != nearest)
        stable = Reading(SURGE, 0.0, ROUNDED, f"the surge limit at {figure.name}", at_least=True)
        limited.append(figure._replace(readings=(*figure.readings, limit, stable)))
    return _fitted(sheet, stack, limited, ["surge_room", *bends])


def shaped(sheet: Sheet, stack: Stack) -> Trial:
    """Bend the stack's curves as little as the figures allow. Its rated point stays as it is."""
    rated = Setting(stack.speed)
    ranges = list(range_figures(sheet, stack, rated, EXACT))
    points = list(point_figures(sheet, rated, VaneScale(), ROUNDED))
    if not ranges and not points:
        return Trial(Problem(Family(stack), [], sheet.vaned_stages), {})
    on_line = {point.name for point in points if may_lie_on_rated_line(point, sheet, stack)}
    while True:
        figures = ranges + [_on_rated_line(point) if point.name in on_line else point for point in points]
        trial = _kept_stable(sheet, stack, figures)
        misses = [(abs(trial.miss(at, each)), figures[at].name) for at, each in trial.each()]
        if not on_line or max(misses)[0] <= MET:
            return trial
        on_line.remove(max(each for each in misses if each[1] in on_line)[1])


def _on_rated_line(point: Figure) -> Figure:
    rise, *others = point.readings
    return point._replace(free=None, readings=(rise._replace(deviation=ROUNDED), *others))


def strain(trial: Trial) -> Iterator[Notice]:
    """Warn of further points that only curves far from any usual ones come near."""
    names = [figure.name for figure in trial.problem.figures]
    if _distance(trial) > _UNUSUAL and any(name.startswith("point") for name in names):
        wording = "only curves far from the usual ones come near {figures}; check these, and control"
        yield DATASHEET_UNUSUAL(wording, figures=", ".join(names))


def flatness(sheet: Sheet, stack: Stack) -> Iterator[Notice]:
    """Too much power at part load is fitted as lost head, after which the control has nothing to do."""
    if not sheet.points or sheet.rated.rise_to_surge is not None:
        return
    inlet, setting = sheet.rated.inlet(), Setting(stack.speed)
    rated, less = (
        point_at(stack, Stream(inlet.state, share * inlet.mass_flow), setting, sheet.vaned_stages)
        for share in (1.0, _LESS_FLOW)
    )
    if (rise := less.total("polytropic_head") / rated.total("polytropic_head") - 1) < _LEAST_RISE:
        wording = (
            "to meet the further points, the head changes by only {rise:+.1%} at {share:.0%} of the rated "
            "flow, so speeds and vane angles are unsure; check their powers, or give rated.rise_to_surge"
        )
        yield DATASHEET_FLAT(wording, rise=rise, share=_LESS_FLOW)
