"""A reduced model: its errors, its ranges and margins, and where its checks fell."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from polytrain import quantities as q
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import BLUE, GREY, HALF, INK, ORANGE, RED, WIDE, Axis, Chart, shortened
from polytrain.show.sheet import Amount, Column, Figure, Sheet, as_read
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.studies.rating.reduced.formulas import Input, Output
from polytrain.studies.rating.reduced.outcome import ReducedModel

_MOST_DRAWN = 12  # outputs
_NEGLIGIBLE = 1e-6


@registered_view.register
def view(model: ReducedModel) -> View:
    formulas = model.formulas
    headline = [
        Figure("Wanted error", "met" if model.met else "NOT met"),
        Figure("Solves", model.solves),
        Figure("Of these, kept for the check", len(model.checks.valid)),
        Figure("Valid share of the ranges", model.valid_share, q.SHARE),
        *[Figure("Valid region given up, about", model.given_up, q.SHARE)] * bool(formulas.margins),
        Figure("Terms", model.terms),
    ]
    sheets = [_errors(model), _inputs(model), _worst(model), _margins(model), _regimes(model)]
    return View(
        "Reduced model",
        formulas.title,
        headline,
        model.warnings,
        [sheet for sheet in sheets if sheet.rows],
        {"Case": model.flowsheet},
        partial(_exhibits, model),
        footnote=(
            f"A stated error is {model.allowance:g} times the worst found on points that were not "
            f"fitted. The case's checksum is {formulas.checksum[:16]}…"
        ),
        answer_is_table=True,
    )


def _percent(share: float | None) -> str:
    """Errors span too many decades for a fixed number of decimals."""
    if share is None:
        return "-"
    return "< 0.0001 %" if share < _NEGLIGIBLE else f"{float(f'{100 * share:.2g}'):g} %"


def _errors(model: ReducedModel) -> Sheet:
    rows = [
        [
            each.path,
            *map(_percent, (each.worst_error, each.wanted, model.worst[each.path].error, each.rms_error)),
            Amount(each.scale, as_read(each.path, each.quantity)) if each.scale else "its value",
            as_read(each.path, each.quantity) if each.scale else "",
        ]
        for each in model.formulas.outputs
    ]
    headings = ("Output", "Stated", "Wanted", "Worst found", "RMS", "As a share of", "Unit")
    return Sheet("Errors", [*map(Column, headings)], rows)


def _inputs(model: ReducedModel) -> Sheet:
    rows = [
        [
            shortened(each.path),
            *(Amount(end, as_read(each.path, each.quantity)) for end in (each.low, each.high)),
            as_read(each.path, each.quantity),
            f"{each.low:.6g} to {each.high:.6g} {each.quantity.unit}".strip(),
        ]
        for each in model.formulas.inputs
    ]
    return Sheet("Inputs", [*map(Column, ("Input", "Low", "High", "Unit", "As code takes it"))], rows)


def _worst(model: ReducedModel) -> Sheet:
    inputs = model.formulas.inputs
    columns = [Column("Output"), *(Column(shortened(e.path), as_read(e.path, e.quantity)) for e in inputs)]
    rows = [
        [path, *worst.inputs.values()] for path, worst in model.worst.items() if worst.error > _NEGLIGIBLE
    ]
    return Sheet("Where each error is worst", columns, rows)


def _margins(model: ReducedModel) -> Sheet:
    rows = [[each.cause, model.excluded[each.name]] for each in model.formulas.margins]
    return Sheet("Margins", [Column("Not valid where"), Column("Of the ranges", q.SHARE)], rows)


def _regimes(model: ReducedModel) -> Sheet:
    return Sheet(
        "Regimes", [Column("Switch"), Column("Of the valid region", q.SHARE)], [*model.regimes.items()]
    )


def _axis(each: Input | Output) -> Axis:
    return Axis(shortened(each.path), as_read(each.path, each.quantity))


def _error_chart(model: ReducedModel, index: int, system: UnitSystem) -> Chart:
    output, checks = model.formulas.outputs[index], model.checks
    judged = np.isfinite(checks.errors[index])
    values, errors = checks.full[index, judged], checks.errors[index, judged]
    chart = Chart(system, _axis(output), Axis("Error", kind="percent"), width=HALF)
    chart.points(values.tolist(), errors.tolist(), "Points checked", BLUE, size=4)
    # A wanted error far above all that was found would flatten the points.
    wanted = output.wanted if output.wanted and output.wanted < 5 * output.worst_error else None
    for name, bound, colour, dash in (
        ("Stated", output.worst_error, INK, "solid"),
        ("Wanted", wanted, RED, "dash"),
    ):
        for sign in (1, -1) if bound else ():
            ends = [float(values.min()), float(values.max())]
            chart.line(ends, [sign * (bound or 0.0)] * 2, name, colour, dash=dash, width=1)
    return chart


def _slice_chart(model: ReducedModel, index: int, system: UnitSystem) -> Chart:
    """Draw the first outputs along one input, with the others at their start."""
    formulas = model.formulas
    along, outputs = formulas.inputs[index], _moving(model)[:2] or [0]
    xs = np.linspace(along.low, along.high, 201)
    found = model.evaluate({each.path: each.start for each in formulas.inputs} | {along.path: xs})
    axes = [_axis(formulas.outputs[row]) for row in outputs]
    chart = Chart(system, _axis(along), *axes, width=HALF, height=120 + 190 * len(axes))
    for panel, row in enumerate(outputs):
        ys = found[formulas.outputs[row].path]
        chart.line(xs.tolist(), [y if np.isfinite(y) else None for y in ys.tolist()], panel=panel)
    return chart


def _validity_chart(model: ReducedModel, system: UnitSystem) -> Chart:
    """Draw the checks over the two inputs that tell most about whether a point is valid."""
    checks, inputs = model.checks, model.formulas.inputs
    apart = [
        abs(row[checks.valid].mean() - row[~checks.valid].mean()) / each.half_range
        for each, row in zip(inputs, checks.inputs, strict=True)
    ]
    first, second = np.argsort(apart)[::-1][:2]
    chart = Chart(system, _axis(inputs[first]), _axis(inputs[second]), width=WIDE, height=420)
    for name, own, colour, symbol in (
        ("Valid", checks.valid & checks.truly_valid, BLUE, "circle"),
        ("Not valid", ~checks.valid & ~checks.truly_valid, GREY, "x"),
        ("Given up", ~checks.valid & checks.truly_valid, ORANGE, "circle"),
        ("Wrongly called valid", checks.valid & ~checks.truly_valid, RED, "diamond"),
    ):
        if own.any():
            xs, ys = (checks.inputs[row, own].tolist() for row in (first, second))
            chart.points(xs, ys, name, colour, symbol=symbol, size=6)
    return chart


def _moving(model: ReducedModel) -> list[int]:
    """List the outputs that differ between the points checked, by their numbers."""
    values = model.checks.full[:, np.isfinite(model.checks.errors[0])]
    return [row for row, own in enumerate(values) if len(own) and np.ptp(own) > _NEGLIGIBLE * abs(own).max()]


def _exhibits(model: ReducedModel) -> Iterator[Exhibit]:
    formulas, checks = model.formulas, model.checks
    for row in _moving(model)[:_MOST_DRAWN]:
        if model.worst[path := formulas.outputs[row].path].error > _NEGLIGIBLE:
            draw = partial(_error_chart, model, row)
            yield Exhibit(f"error.{path}", "Errors on points that were not fitted", path, draw)
    for index, each in enumerate(formulas.inputs):
        topic = "The formulas along each input, with the others at their start"
        yield Exhibit(f"along.{each.path}", topic, shortened(each.path), partial(_slice_chart, model, index))
    if len(formulas.inputs) > 1 and checks.valid.any() and not checks.valid.all():
        note = "The checks crowd at the edge." + " Other inputs differ too." * (len(formulas.inputs) > 2)
        yield Exhibit("validity", "Where the formulas are valid", "", partial(_validity_chart, model), note)
