"""From all that a datasheet says to its machine, once."""

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.kit.parameters import unused
from polytrain.notices import OTHER, Message, Notice
from polytrain.quantities.table import Table
from polytrain.units.datasheet import contradictions
from polytrain.units.datasheet.anchoring import Anchor, anchored
from polytrain.units.datasheet.assumed import Assumed, setting, stating
from polytrain.units.datasheet.band import Bands
from polytrain.units.datasheet.columns import BLOW_OFF
from polytrain.units.datasheet.drawn import Drawn, drawn_sheets
from polytrain.units.datasheet.family import LOSS, Values, uncertain_bends
from polytrain.units.datasheet.fitting import Trial, motor
from polytrain.units.datasheet.guarantees import Guarantee, guarantees, verdict
from polytrain.units.datasheet.reproducing import (
    USUAL_BLOW_OFF_MARGIN,
    Reproduced,
    reproduced,
    surge_evidence,
)
from polytrain.units.datasheet.residuals import (
    Residual,
    blow_off_margins,
    residuals,
    surge_misses,
    surge_unfollowed,
    unfollowed,
)
from polytrain.units.datasheet.rows import Placed
from polytrain.units.datasheet.running import Setting, point_at
from polytrain.units.datasheet.scatter import CLEAN
from polytrain.units.datasheet.shaping import flatness, shaped, strain
from polytrain.units.datasheet.sheet import Rated, Sheet
from polytrain.units.datasheet.stack import Stack, stacked
from polytrain.units.datasheet.vanes import VaneScale

_ON_THE_LINE = 0.001  # of its pressure, within which the rated point is taken to lie on a sheet's line


class Built(NamedTuple):
    sheet: Sheet  # with its control settled
    rated: Rated  # made whole
    stack: Stack
    setting: Setting  # at the rated point
    guarantees: Sequence[Guarantee]
    bands: Bands
    notices: Sequence[Notice]
    assumed: Sequence[Assumed]
    scale: VaneScale = VaneScale()
    lines: Sequence[Placed] = ()
    residuals: Sequence[Residual] = ()
    blow_off_margin: float | None = None
    surge_misses: Sequence[Residual] = ()
    values: Values = {}  # of the fit


def built(sheet: Sheet) -> Built:
    """Return the machine. It is kept, so that copies and saved results need no second fit."""
    tables = (
        table for each in sheet.curve_sheets for table in each.given.values() if isinstance(table, Table)
    )
    stated = tuple(tuple(each.given) for each in (sheet.rated, *sheet.points, *sheet.curve_sheets))
    return _built(sheet, (stated, *(table.remarks for table in tables)))


@lru_cache(maxsize=16)
def _built(sheet: Sheet, _: Hashable) -> Built:
    try:
        return _from_sheets(sheet) if sheet.curve_sheets else _from_figures(sheet)
    except SolveError as error:
        raise InputError("the rated point cannot be reached: {cause}", cause=error) from None


def _with_control(sheet: Sheet, axis: str | None = None) -> Sheet:
    return sheet._replace(control=sheet.control or axis or ("guide_vanes" if sheet.geared else "speed"))


def _from_figures(given: Sheet) -> Built:
    sheet = _with_control(given)
    stack = stacked(sheet)
    trial, rated = shaped(sheet, stack), Setting(stack.speed)
    found = list(guarantees(trial, sheet.rated))
    notices = [*verdict(found, has_sheets=False), *strain(trial), *flatness(sheet, trial.stack)]
    point = point_at(stack, sheet.rated.inlet(), rated, sheet.vaned_stages)
    bands = Bands(trial, uncertain_bends(len(stack.stages)), sheet.control, point)
    assumed = [*stack.assumed, *_of_the_range(sheet), *_of_the_points(trial, sheet, VaneScale())]
    if not given.control and (sheet.rated.turndown or sheet.points):
        assumed.append(
            setting("control", sheet.control, None, "usual with gears" if sheet.geared else "usual")
        )
    return Built(sheet, sheet.rated, trial.stack, rated, found, bands, notices, assumed)


def _from_sheets(given: Sheet) -> Built:
    sheets = drawn_sheets(given)
    for drawn in sheets:
        contradictions.check_itself(drawn, given, sheets)
    anchor = anchored(given, sheets)
    contradictions.check_roughly(anchor, given)
    sheet = _with_control(given, anchor.fan.axis)
    stack = stacked(sheet._replace(rated=anchor.rated))
    fit = reproduced(sheet, sheets, anchor, stack)
    rows, found = residuals(fit), list(guarantees(fit.trial, anchor.rated))
    notices = [OTHER.on(note).within(drawn.place) for drawn in sheets for note in drawn.notes]
    at_surge = surge_misses(fit)
    notices += [
        *unfollowed(fit, rows, sheets),
        *surge_unfollowed(fit, at_surge),
        *verdict(found, has_sheets=True),
    ]
    for drawn in sheets if not stack.water_flow else ():
        idle = unused(drawn.stated, ("water_temperature", "water_flow"), "has no effect without coolers")
        notices += [notice.within(drawn.place) for notice in idle]
    rated, margins = _rated_setting(fit, anchor, sheet), blow_off_margins(fit, sheets, sheet.control)
    assumed = [
        *anchor.assumed,
        *_of_the_fitted_stack(stack, fit, sheet, rated),
        *_of_the_sheets(fit, anchor, sheets, rated),
        *_of_the_points(fit.trial, sheet, anchor.scale),
    ]
    scale = math.hypot(*(each.miss for each in at_surge)) / math.sqrt(len(at_surge) or 1)
    bands = Bands(fit.trial, fit.parameters, sheet.control, None, scale)
    margin = fmean(margins) if margins else None
    return Built(
        sheet,
        anchor.rated,
        fit.trial.stack,
        rated,
        found,
        bands,
        notices,
        assumed,
        anchor.scale,
        fit.lines,
        rows,
        margin,
        at_surge,
        fit.trial.values,
    )


def _rated_setting(fit: Reproduced, anchor: Anchor, sheet: Sheet) -> Setting:
    """The one that the fit has found, or that of a line which gives the same pressure."""
    rated, inlet = fit.rated, anchor.rated.inlet()
    if anchor.free is None:
        return rated
    key = "speed" if anchor.free == "speed" else "guide_vane_angle"
    value = min(
        (getattr(each.setting, key) for each in fit.lines), key=lambda own: abs(own - getattr(rated, key))
    )
    on_line = rated._replace(**{key: value})
    found, there = (
        point_at(fit.trial.stack, inlet, each, sheet.vaned_stages).pressure for each in (rated, on_line)
    )
    return on_line if abs(math.log(there / found)) < _ON_THE_LINE else rated


def _of_the_range(sheet: Sheet) -> Iterator[Assumed]:
    rated = sheet.rated
    if rated.surge_flow is None and rated.turndown is None:
        beyond = ", or just below the further points" if sheet.points else ""
        why = f"the surge flow is that of usual stages at this Mach number{beyond}"
        if rated.rise_to_surge is not None:
            why = "the surge flow is where nearly usual stages give this rise to surge"
        yield stating("rated.surge_flow", "as usual", why)
    if rated.choke_flow is None:
        yield stating("rated.choke_flow", "as usual", "the choke flow is that of usual stages")


def _of_the_points(trial: Trial, sheet: Sheet, scale: VaneScale) -> Iterator[Assumed]:
    """Say which setting was taken for each point that states none."""
    key = {"guide_vanes": "guide_vane_angle"}.get(sheet.control, sheet.control)
    figures = {
        figure.name: (figure, own)
        for figure, (_, own) in zip(trial.problem.figures, trial.running, strict=True)
    }
    for number, point in enumerate(sheet.points, 1):
        if key in point.given:
            continue
        figure, own = figures[f"point {number}"]
        value, quantity = getattr(own, key), {"speed": q.SPEED, "guide_vane_angle": q.ANGLE}.get(key, q.RATIO)
        value = scale.reading(value) if quantity is q.ANGLE and scale.unit == "deg" else value
        why = Message("point {number} is at the setting that gives its pressure", number=number)
        if figure.free is None:
            why = Message(
                "point {number} lies on the rated line, since it has another pressure", number=number
            )
        shown = Message("{why}, {value}", why=why, value=q.show(value, quantity, 4))
        path = f"points.{number}" + f".{key}" * (key in point.declared)
        yield stating(path, q.Measure(value, quantity), why)._replace(text=shown)


def _of_the_fitted_stack(stack: Stack, fit: Reproduced, sheet: Sheet, rated: Setting) -> Iterator[Assumed]:
    """Those of the first stack that the sheets have not replaced."""
    replaced = {"rated.interstage_pressures", *["rated.mechanical_loss"] * (LOSS in fit.parameters)}
    for each in stack.assumed:
        if each.assumption.path not in replaced and "one polytropic efficiency" not in each.assumption.why:
            yield each
    if len(stack.stages) > 1 and sheet.rated.interstage_pressures is None:
        yield stating(
            "", "about equally", "the stages share the work about equally, as far as the sheets allow"
        )
    if LOSS in fit.parameters and any(
        each.assumption.path == "rated.mechanical_loss" for each in stack.assumed
    ):
        why = "what lies between the gas power and the coupling power"
        yield setting("rated.mechanical_loss", fit.trial.stack.loss, q.POWER, why, 3)
    if sheet.rated.speed is None and not fit.lines[0].drawn.is_relative:
        yield setting(
            "rated.speed", rated.speed, q.SPEED, "where the rated point lies among the sheet's lines", 5
        )


def _of_the_sheets(
    fit: Reproduced, anchor: Anchor, sheets: Sequence[Drawn], rated: Setting
) -> Iterator[Assumed]:
    scale = anchor.scale
    if scale.unit == "%":
        ends = (f"{reading} % is {scale.angle(reading):.0f}°" for reading in (0, 100))
        yield setting(
            "guide_vane_position", ", ".join(ends), None, "the vanes' angle follows their position evenly"
        )
    if anchor.free == "guide_vanes" and rated.guide_vane_angle:
        reading = scale.reading(rated.guide_vane_angle)
        why = "where the rated point lies among the sheet's lines"
        yield setting("rated", f"vanes at {reading:.1f}" + {"deg": "°", "%": " %"}[scale.unit], None, why)
    for drawn in sheets:
        limit, path = surge_evidence(drawn), f"{drawn.place}.surge_line"
        if limit is None:
            yield stating(path, "the lines' first rows", f"each line of {drawn.title} starts at surge")
        elif limit == BLOW_OFF:
            why = f"the lines of {drawn.title} end at its blow-off line"
            yield setting(
                path, f"{100 * USUAL_BLOW_OFF_MARGIN:g} % of flow left of the blow-off line", None, why
            )
        if motor(drawn.number) in fit.trial.values and drawn.stated.motor_efficiency is None:
            why = (
                "from the coupling power"
                if motor(drawn.number) in fit.parameters
                else "usual for a large motor"
            )
            efficiency = math.exp(fit.trial.values[motor(drawn.number)])
            yield setting(f"{drawn.place}.motor_efficiency", efficiency, q.RATIO, why, 3)
        if (
            scatter := max(own for key, own in fit.levels.scatter.items() if key[0] == drawn.number)
        ) >= CLEAN:
            why = f"the rows of {drawn.title} scatter by about {100 * scatter:.1f} %, and are smoothed"
            yield stating(f"{drawn.place}.curves", "smoothed", why)
