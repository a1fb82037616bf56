"""A rerate as what limits the machine, the options that meet the duty, and how near the others come."""

from collections.abc import Iterator, Sequence
from functools import partial

from polytrain import quantities as q
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import BLUE, ORANGE, WIDE, Axis, Chart, short_names
from polytrain.show.sheet import Column, Figure, Sheet
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.studies.rating.rerate.levers import NAMES
from polytrain.studies.rating.rerate.outcome import Option, Rerate


@registered_view.register
def view(rerate: Rerate) -> View:
    able = [option for option in rerate.options if option.meets]
    sheets = [
        _limits(rerate),
        _meeting(able),
        _costs(able),
        _margins(able),
        _missing(rerate),
        _not_tried(rerate),
    ]
    by = "present value" if able and able[0].present_value is not None else "running cost"
    is_chilled = any(key.startswith("colder") for option in able for key in option.keys)
    return View(
        "Rerate",
        ": ".join(filter(None, (rerate.flowsheet.title, rerate.name))),
        list(_headline(rerate)),
        rerate.warnings,
        [sheet for sheet in sheets if sheet.rows],
        {"Case": rerate.flowsheet},
        partial(_exhibits, rerate, able),
        footnote=f"Options are in the order of their {by}. Each is the least that meets the duty, so one of "
        "its margins is next to nothing."
        * (len(able) > 1)
        + " The energy to chill gas or water is not counted; put it in that change's price." * is_chilled,
        answer_is_table=True,
    )


def _headline(rerate: Rerate) -> Iterator[Figure]:
    yield Figure("Flow wanted", rerate.flow, rerate.basis)
    yield Figure("Pressure wanted", rerate.pressure, q.PRESSURE)
    yield Figure("First limit", rerate.limits[0].limit)
    best = rerate.best
    if best is None or not best.keys:
        yield Figure("Meets it", "as it is" if best else "nothing that was tried")
    else:
        yield Figure("Least present value" if best.present_value else "Least to run", best.name)


def _limits(rerate: Rerate) -> Sheet:
    columns = [Column("Limit"), Column("Met at", rerate.basis), Column("Of the duty", q.SHARE)]
    rows = [[limit, flow or "any flow", flow and flow / rerate.flow] for limit, flow in rerate.limits]
    return Sheet("What limits it as it is, in order", columns, rows)


def _meeting(able: Sequence[Option]) -> Sheet:
    columns = [
        Column("Option"),
        Column("Least change"),
        Column("Driver power", q.POWER),
        Column("Turndown", q.SHARE),
    ]
    return Sheet(
        "Options that meet the duty", columns, [[o.name, o.amount, o.power, o.turndown] for o in able]
    )


def _costs(able: Sequence[Option]) -> Sheet:
    money = {"Cost a year": "yearly_cost", "Price": "price", "Present value": "present_value"}
    money = {label: key for label, key in money.items() if any(getattr(o, key) is not None for o in able)}
    columns = [
        Column("Option"),
        Column("Energy a year", q.ENERGY),
        *(Column(label) for label in money),
    ]
    return Sheet(
        "Costs",
        columns,
        [[o.name, o.yearly_energy, *(getattr(o, key) for key in money.values())] for o in able],
    )


def _margins(able: Sequence[Option]) -> Sheet:
    rows = [[o.name, limit, max(distance, 0.0)] for o in able for limit, distance in o.margins.items()]
    return Sheet("Remaining margins", [Column("Option"), Column("Limit"), Column("Margin", q.SHARE)], rows)


def _missing(rerate: Rerate) -> Sheet:
    columns = [Column("Option"), Column("Tried"), Column("Of the duty", q.SHARE), Column("Stopped by")]
    rows = [
        [o.name, o.amount, o.reach / rerate.flow if o.reach else "no flow", o.limit]
        for o in rerate.options
        if not o.meets
    ]
    return Sheet("How near the others come", columns, rows)


def _not_tried(rerate: Rerate) -> Sheet:
    return Sheet(
        "Not tried",
        [Column("Change"), Column("Why")],
        [[NAMES[key], why] for key, why in rerate.not_tried.items()],
    )


def _chart(options: Sequence[Option], values: Sequence[float], axis: Axis, system: UnitSystem) -> Chart:
    chart = Chart(system, axis, Axis("", kind="names"), width=WIDE, height=110 + 30 * len(options))
    names = short_names(option.name for option in options)
    chart.order(names)
    for meets, label, colour in ((True, "Meets the duty", BLUE), (False, "Does not", ORANGE)):
        if own := [index for index, option in enumerate(options) if option.meets == meets]:
            chart.bars([names[i] for i in own], [values[i] for i in own], label, colour)
    return chart


def _exhibits(rerate: Rerate, able: Sequence[Option]) -> Iterator[Exhibit]:
    if priced := [option for option in able if option.present_value is not None]:
        values = [(option.present_value or 0.0) - (priced[0].present_value or 0.0) for option in priced]
        axis = Axis("Present value above the best", kind="plain", from_zero=True)
        yield Exhibit(
            "value", "What each option costs over its life", "", partial(_chart, priced, values, axis)
        )
    if able:
        axis = Axis("Driver power", q.POWER, from_zero=True)
        yield Exhibit(
            "power", "Power at the duty", "", partial(_chart, able, [o.power or 0.0 for o in able], axis)
        )
    if near := [option for option in rerate.options if option.reach and not option.meets]:
        values = [(option.reach or 0.0) / rerate.flow - 1 for option in near]
        axis = Axis("Flow against the duty", q.RATIO, "percent")
        yield Exhibit("reach", "How near the others come", "", partial(_chart, near, values, axis))
