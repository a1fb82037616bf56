"""A designed piston machine: its sizes, its rating and the rules that it was held to."""

from collections.abc import Iterator
from functools import partial

from polytrain import quantities as q
from polytrain.notices import Message
from polytrain.show.sheet import Column, Figure, Sheet
from polytrain.show.view import View, registered_view
from polytrain.show.views import run
from polytrain.studies.sizing.piston_design.design import PistonDesign

_CYLINDERS = {
    "action": Column("Action"),
    "cylinders": Column("Cylinders"),
    "required_bore": Column("Needed bore", q.LENGTH),
    "bore": Column("Bore", q.LENGTH),
    "rod_diameter": Column("Rod", q.LENGTH),
    "clearance": Column("Clearance", q.SHARE),
    "rod_load_inner": Column("Load, inner", q.FORCE),
    "rod_load_outer": Column("Load, outer", q.FORCE),
}
_RATING = {
    "suction_pressure": Column("Suction", q.PRESSURE),
    "discharge_pressure": Column("Discharge", q.PRESSURE),
    "planned_pressure_ratio": Column("Planned ratio", q.RATIO),
    "pressure_ratio": Column("Ratio", q.RATIO),
    "discharge_temperature": Column("Outlet", q.TEMPERATURE),
    "volumetric_efficiency": Column("Vol. efficiency", q.SHARE),
    "power": Column("Power", q.POWER),
}


@registered_view.register
def view(design: PistonDesign) -> View:
    return View(
        "Design",
        design.flowsheet.title,
        _headline(design),
        design.warnings,
        list(_sheets(design)),
        {"Case": design.flowsheet},
        partial(run.result_exhibits, design.result),
        needs_its_file=True,
        appendix=partial(run.appendix, design.result),
        footnote=run.closure(design.result),
        assumptions=design.assumptions,
    )


def summary(design: PistonDesign) -> View:
    """The main figures, the stages and what was assumed."""
    whole = view(design)
    return whole._replace(sheets=whole.sheets[:1], footnote="")


def _headline(design: PistonDesign) -> list[Figure]:
    """The machine in a few figures, as rated with its rounded bores."""
    result = design.result
    figures = [
        Figure(
            "Stages",
            Message("{count} ({reason})", count=len(design.stages), reason=design.stage_count_reason),
        ),
        Figure("Speed", result["crank.speed"], q.SPEED),
        Figure("Stroke", result["K1.stroke"], q.LENGTH),
        Figure("Suction flow", result["inlet.volume_flow"], q.VOLUME_FLOW),
        Figure("Delivered flow", result["total.delivered_flow"], q.MASS_FLOW),
        Figure("Discharge pressure", result["outlet.pressure"], q.PRESSURE),
        Figure("Indicated power", result["total.power"], q.POWER),
        Figure("Shaft power", result["total.shaft_power"], q.POWER),
        Figure("Motor", design.motor_power, q.POWER),
    ]
    if "total.isothermal_efficiency" in result:
        figures.append(Figure("Isothermal efficiency", result["total.isothermal_efficiency"], q.SHARE))
    return figures


def _sheets(design: PistonDesign) -> Iterator[Sheet]:
    """Cylinders, their rating, and the rules, in one table for each kind of quantity."""
    stages = [stage | {"cylinders": str(stage["cylinders"])} for stage in design.stage_figures()]
    for title, columns in (("Cylinders", _CYLINDERS), ("Rating", _RATING)):
        rows = [[stage["name"], *(stage[key] for key in columns)] for stage in stages]
        yield Sheet(title, [Column("Stage"), *columns.values()], rows)
    for quantity in dict.fromkeys(rule.quantity for rule in design.rules):
        rules = [rule for rule in design.rules if rule.quantity is quantity]
        yield Sheet(
            "Rules: proportions" if quantity is q.RATIO else f"Rules: {rules[0].name}",
            [Column("Rule"), *(Column(name, quantity) for name in ("Value", "Least", "Most")), Column("Met")],
            [
                [
                    f"{rule.place} {rule.name}",
                    rule.value,
                    rule.minimum,
                    rule.maximum,
                    "yes" if rule.met else "no",
                ]
                for rule in rules
            ],
        )
