"""The trends of a monitored plant, with their bands."""

from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING

from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import BLUE, HALF, INK, ORANGE, PALE, WIDE, Axis, Chart
from polytrain.show.sheet import as_read

if TYPE_CHECKING:
    from polytrain.studies.measured.monitoring.findings import Monitoring, Trend, When

_BAND = "rgba(0, 114, 178, 0.18)"
_MOST_DOTS = 1500


def _time_axis(times: Sequence["When"]) -> Axis:
    return (
        Axis("Time", kind="time") if isinstance(times[0], datetime) else Axis("Line of the log", kind="plain")
    )


def trends(own: Sequence["Trend"], is_wide: bool, system: UnitSystem) -> Chart:
    """A panel for each size of one unit or instrument."""
    axes = [Axis(trend.name.replace("_", " ").capitalize(), trend.quantity) for trend in own]
    width = WIDE if is_wide else HALF
    chart = Chart(
        system, _time_axis(own[0].times), *axes, width=width, height=70 + (160 if is_wide else 120) * len(own)
    )
    for panel, trend in enumerate(own):
        around = [*trend.times, *trend.times[::-1]], [*trend.upper, *trend.lower[::-1]]
        chart.line(*around, "95 % band", PALE, panel=panel, width=0, fill=_BAND)
        chart.line(trend.times, trend.values, "From the readings", BLUE, panel=panel)
        if any(trend.fitted):
            chart.line(trend.times, trend.fitted, "Fitted", INK, panel=panel, dash="dash", width=1)
    return chart


def reconciled(found: "Monitoring", path: str, system: UnitSystem) -> Chart:
    """One instrument's readings beside the reconciled values; of a long log, evenly spread rows."""
    times, measured, values, _ = found.reconciled
    chart = Chart(
        system, _time_axis(times), Axis(path, as_read(path, found.quantities[path])), width=WIDE, height=240
    )
    every = slice(None, None, -(-len(times) // _MOST_DOTS))
    for name, own, colour in (("Measured", measured, BLUE), ("Reconciled", values, ORANGE)):
        shown = [None if value != value else value for value in own[path][every].tolist()]
        chart.points(times[every], shown, name, colour, size=3 if len(times) > 200 else 5)
    return chart
