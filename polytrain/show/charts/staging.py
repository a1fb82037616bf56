"""The numbers of sections side by side, and the trade in the coolers."""

from typing import TYPE_CHECKING

from polytrain import quantities as q
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import BLUE, GREEN, GREY, PALE, RED, Axis, Chart

if TYPE_CHECKING:
    from polytrain.studies.sizing.staging import Option, Staging

_SECTIONS = Axis("Number of sections", kind="names")


def options_chart(study: "Staging", key: str, axis: Axis, system: UnitSystem) -> Chart:
    """One attribute of every option that has it."""

    def verdict(option: "Option") -> str:
        if option is study.recommended:
            return "Recommended"
        return "Breaks a limit" if option.broken_limits else "Allowed"

    chart = Chart(system, _SECTIONS, axis, height=280)
    chart.order([str(option.sections) for option in study.options])
    for kind, paint in (("Recommended", GREEN), ("Allowed", BLUE), ("Breaks a limit", PALE)):
        if own := [o for o in study.options if verdict(o) == kind and getattr(o, key) is not None]:
            values = [getattr(option, key) for option in own]
            roomy = len(study.options) * len(chart.number(max(values), axis.quantity)) < 48
            texts = [chart.number(value, axis.quantity) for value in values] if roomy else []
            chart.bars([str(option.sections) for option in own], values, kind, paint, texts=texts)
    return chart


def temperatures_chart(study: "Staging", system: UnitSystem) -> Chart:
    counts = [str(option.sections) for option in study.options]
    chart = Chart(system, _SECTIONS, Axis("Hottest discharge", q.TEMPERATURE), height=280)
    chart.line(counts, [option.hottest_discharge for option in study.options], "Options", dots=True)
    chart.line(counts, [study.duty.temperature_limit] * len(counts), "Limit", RED, dash="dash")
    best = study.recommended
    chart.points([str(best.sections)], [best.hottest_discharge], "Recommended", GREEN, size=12)
    return chart


def trade_chart(study: "Staging", system: UnitSystem) -> Chart:
    trades = study.approach_trade
    approach, approaches = Axis("Approach", q.TEMPERATURE_DIFFERENCE), [trade.approach for trade in trades]
    chart = Chart(
        system, approach, Axis("Gas power", q.POWER, share=1.5), Axis("UA", q.CONDUCTANCE), height=320
    )
    chart.line(approaches, [trade.power for trade in trades], "Drop in step with UA", dots=True)
    chart.line(approaches, [t.power_at_same_drop for t in trades], "Same drop", GREY, dash="dash", dots=True)
    chart.line(approaches, [trade.ua for trade in trades], panel=1, dots=True)
    return chart
