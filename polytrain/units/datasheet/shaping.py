"""Bending the usual curves to what a datasheet says of the machine's range and of its further points."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from polytrain.errors import InputError, SolveError
from polytrain.kit.stream import Stream, mass_flow_of
from polytrain.notices import Code, Notice
from polytrain.numerics.estimator import Parameter, estimate
from polytrain.units.datasheet.running import Performance, Setting, point_at
from polytrain.units.datasheet.sheet import FurtherPoint, Sheet
from polytrain.units.datasheet.stack import Stack
from polytrain.units.generic_stage import VANE_RANGE, GenericStage

DATASHEET_MISSED = Code("datasheet_missed", "The generic curves cannot follow a figure of a datasheet.")
DATASHEET_FLAT = Code("datasheet_flat", "A datasheet's further points leave its curve with hardly any slope.")


# Natural logarithms of factors on the usual curves. How far each may go is assumed.
_BENDS = {
    "surge_room": Parameter(0.0, -3.5, 0.85),
    "choke_room": Parameter(0.0, -3.5, 1.0),
    "work_slope": Parameter(0.0, -2.0, 1.4),
    "peak_sharpness": Parameter(0.0, -2.0, 1.6),
    "vane_authority": Parameter(0.0, -1.2, 1.2),
}
# The setting of each control: a share of the rated speed, radians, and a share of the pressure.
_SETTINGS = {
    "speed": Parameter(1.0, 0.4, 1.5),
    "guide_vanes": Parameter(0.0, math.radians(VANE_RANGE[0]), math.radians(VANE_RANGE[1])),
    "throttle": Parameter(0.0, -1e-9, 0.7),
}
_BEND_PRIOR = 5e3  # so that a bend by a factor e counts as a miss of 2e-4
_POINT_WEIGHT = 0.1  # further points have tolerances; surge, choke and turndown are to be met
_NOTICED, _REFUSED, _POINT_REFUSED = 0.005, 0.03, 0.2
_CLEAR_OF_SURGE = 0.01  # the least margin of a further point, where nothing tells of surge; assumed
_FAILED = 1.0
_LESS_FLOW, _LEAST_RISE = 0.9, 0.01  # usual stages give several times that head there; assumed


class _Figure(NamedTuple):
    """One point of the datasheet, and how far the stack misses each thing that is said of it."""

    inlet: Stream
    setting: Setting
    free: str | None  # the control whose setting is to be found
    misses: Mapping[str, Callable[[Performance], float]]
    weight: float = 1.0


def _figures(sheet: Sheet, stack: Stack) -> Iterator[_Figure]:
    rated, inlet, setting = sheet.rated, sheet.rated.inlet(), Setting(stack.speed)
    pressure = point_at(stack, inlet, setting, sheet.vaned_stages).pressure

    def at(flow: float) -> Stream:
        return Stream(inlet.state, mass_flow_of(flow, inlet.state))

    at_surge: dict[str, Callable[[Performance], float]] = {}
    if (rise := rated.rise_to_surge) is not None:
        at_surge["rated.rise_to_surge"] = lambda point: point.pressure / pressure - 1 - rise
    if rated.surge_flow is not None:
        if at(rated.surge_flow).mass_flow >= inlet.mass_flow:
            raise InputError("rated.surge_flow must be below the rated flow")
        yield _Figure(at(rated.surge_flow), setting, None, {"rated.surge_flow": _surge, **at_surge})
    elif at_surge:
        yield _Figure(inlet, setting, "flow", {"the surge point of rated.rise_to_surge": _surge, **at_surge})
    if rated.choke_flow is not None:
        if at(rated.choke_flow).mass_flow <= inlet.mass_flow:
            raise InputError("rated.choke_flow must be above the rated flow")
        yield _Figure(
            at(rated.choke_flow), setting, None, {"rated.choke_flow": lambda point: point.choke_margin}
        )
    if rated.turndown is not None:
        held = {
            "rated.turndown": _surge,
            "the pressure at rated.turndown": lambda p: p.pressure / pressure - 1,
        }
        yield _Figure(at(inlet.mass_flow * (1 - rated.turndown)), setting, sheet.control, held)
    for number, point in enumerate(sheet.points, 1):
        yield _further(sheet, stack, point, f"point {number}")


def _surge(point: Performance) -> float:
    return point.surge_margin


def _further(sheet: Sheet, stack: Stack, stated: FurtherPoint, name: str) -> _Figure:
    with InputError.placed(name):
        inlet = stated.inlet(sheet.rated)
    pressure, head, power = stated.discharge(inlet.pressure), stated.polytropic_head, stated.shaft_power
    if pressure is not None and pressure <= inlet.pressure:
        raise InputError(f"{name}: its outlet pressure must be above its suction; check whether any is gauge")
    if stated.speed is not None and sheet.rated.speed is None:
        raise InputError(f"{name} has a speed, so rated.speed is needed too")
    misses: dict[str, Callable[[Performance], float]] = {
        f"the rise of {name}": lambda p: p.head / head - 1 if head else p.pressure / (pressure or 1.0) - 1,
        f"the choke limit at {name}": lambda p: min(p.choke_margin, 0.0),
    }
    if _tells_surge(sheet):
        misses[f"the surge limit at {name}"] = lambda p: min(p.surge_margin, 0.0)
    if power is not None:
        misses[f"the power of {name}"] = lambda p: p.shaft_power / power - 1
    setting = Setting(
        stated.speed or stack.speed, stated.guide_vane_angle or 0.0, 0.0, stated.water_temperature
    )
    is_set = {"speed": stated.speed, "guide_vanes": stated.guide_vane_angle}.get(sheet.control) is not None
    return _Figure(inlet, setting, None if is_set else sheet.control, misses, _POINT_WEIGHT)


def _tells_surge(sheet: Sheet) -> bool:
    return not sheet.rated.given.keys().isdisjoint(("surge_flow", "turndown", "rise_to_surge"))


def _bends_for(sheet: Sheet) -> list[str]:
    """Only what the datasheet's figures can tell."""
    rated = sheet.rated
    surge_figures = (rated.surge_flow is not None) + (rated.turndown is not None)
    has_vanes = sheet.control == "guide_vanes"
    is_told = {
        "surge_room": _tells_surge(sheet),
        "choke_room": rated.choke_flow or sheet.points,
        "work_slope": rated.rise_to_surge or sheet.points or surge_figures == 2,
        "peak_sharpness": sheet.points or rated.rise_to_surge,
        "vane_authority": has_vanes and (sheet.points or surge_figures == 2),
    }
    return [name for name, told in is_told.items() if told]


def _reshaped(stack: Stack, bends: Mapping[str, float]) -> Stack:
    factor = {name: math.exp(bends.get(name, 0.0)) for name in _BENDS}

    def reshaped(stage: GenericStage) -> GenericStage:
        surge = max(1 - factor["surge_room"] * (1 - stage.shape.surge), 0.1)
        shape = {
            "surge_ratio": surge,
            "choke_ratio": min(1 + factor["choke_room"] * (stage.shape.choke - 1), 4.0),
            "work_slope": min(factor["work_slope"] * stage.shape.work_slope, 10.0),
        }
        return stage.changed(
            shape | {key: factor[key] for key in ("peak_sharpness", "vane_authority") if key in bends}
        )

    return stack._replace(line=stack.line | {name: reshaped(stage) for name, stage in stack.stages.items()})


def _point(sheet: Sheet, stack: Stack, figure: _Figure, value: float) -> Performance:
    inlet, setting = figure.inlet, figure.setting
    if figure.free == "flow":
        inlet = Stream(inlet.state, value * inlet.mass_flow)
    elif figure.free == "speed":
        setting = setting._replace(speed=value * stack.speed)
    elif figure.free == "guide_vanes":
        setting = setting._replace(
            guide_vane_angle=min(max(math.degrees(value), VANE_RANGE[0]), VANE_RANGE[1])
        )
    elif figure.free == "throttle":
        setting = setting._replace(throttle=max(value, 0.0))
    return point_at(stack, inlet, setting, sheet.vaned_stages)


class _Fit(NamedTuple):
    stack: Stack
    points: list[Performance | None]  # one for each figure, unless it has no solution


def _misses(figures: Sequence[_Figure], fit: _Fit) -> Iterator[tuple[str, float, float]]:
    for figure, point in zip(figures, fit.points, strict=True):
        for name, miss in figure.misses.items():
            yield name, _FAILED if point is None else miss(point), figure.weight


def _fitted(sheet: Sheet, stack: Stack, figures: Sequence[_Figure], bends: Sequence[str]) -> _Fit:
    free = [_BENDS[name]._replace(prior=_BEND_PRIOR if len(bends) > 1 else math.inf) for name in bends]
    free += [_SETTINGS.get(figure.free, Parameter(0.8, 0.2, 1.0)) for figure in figures if figure.free]

    def tried(values: Sequence[float]) -> _Fit:
        fit = _Fit(_reshaped(stack, dict(zip(bends, values, strict=False))), [])
        settings = iter(values[len(bends) :])
        for figure in figures:
            try:
                fit.points.append(_point(sheet, fit.stack, figure, next(settings) if figure.free else 0.0))
            except SolveError:
                fit.points.append(None)
        return fit

    def misses(values: Sequence[float]) -> list[float]:
        return [miss for _, miss, _ in _misses(figures, tried(values))]

    deviations = [1 / figure.weight for figure in figures for _ in figure.misses]
    return tried(estimate(misses, [0.0] * len(deviations), deviations, free, tolerance=1e-6).values)


def shaped(sheet: Sheet, stack: Stack) -> tuple[Stack, list[Notice]]:
    """The stack with its curves bent as little as the figures allow, and what it still misses."""
    figures, bends = list(_figures(sheet, stack)), _bends_for(sheet)
    if not figures:
        return stack, []
    fit = _fitted(sheet, stack, figures, bends)
    if not _tells_surge(sheet):
        # A point says only that it is stable. Left free, the surge line would move to suit its power.
        margin, index = min((point.surge_margin if point else 1.0, i) for i, point in enumerate(fit.points))
        if margin < _CLEAR_OF_SURGE:
            nearest, number = figures[index], index + 1 - (len(figures) - len(sheet.points))
            limit = {f"the surge limit at point {number}": lambda p: p.surge_margin - _CLEAR_OF_SURGE}
            figures[index] = nearest._replace(misses={**nearest.misses, **limit})
            fit = _fitted(sheet, stack, figures, ["surge_room", *bends])
    notices = []
    for name, miss, weight in sorted(_misses(figures, fit), key=lambda m: ("power" not in m[0], -abs(m[1]))):
        if abs(miss) > (_REFUSED if weight == 1 else _POINT_REFUSED):
            raise InputError(
                f"no usual centrifugal machine has these figures together: {name} cannot be met; check it, "
                "its units and control, or leave it out"
            )
        if abs(miss) > _NOTICED:
            notices.append(
                DATASHEET_MISSED("the generic curves miss {figure} by {miss:+.1%}", figure=name, miss=miss)
            )
    return fit.stack, [*notices, *_flatness(sheet, fit.stack)]


def _flatness(sheet: Sheet, stack: Stack) -> Iterator[Notice]:
    """Too much power at part load is fitted as lost head, after which the control has nothing to do."""
    if not sheet.points or sheet.rated.rise_to_surge is not None:
        return
    inlet = sheet.rated.inlet()
    rated, less = (
        point_at(
            stack, Stream(inlet.state, share * inlet.mass_flow), Setting(stack.speed), sheet.vaned_stages
        )
        for share in (1.0, _LESS_FLOW)
    )
    if (rise := less.head / rated.head - 1) < _LEAST_RISE:
        wording = (
            "to meet the further points, the head changes by only {rise:+.1%} at {share:.0%} of the rated "
            "flow, so speeds and vane angles are unsure; check their powers, or give rated.rise_to_surge"
        )
        yield DATASHEET_FLAT(wording, rise=rise, share=_LESS_FLOW)
