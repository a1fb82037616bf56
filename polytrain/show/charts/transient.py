"""Figures of a transient: histories, thrust against its limits, and the path on a stage's map."""

from collections.abc import Sequence

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import BLUE, GREY, INK, ORANGE, PALE, RED, WIDE, Axis, Chart, colour
from polytrain.studies.rating.stage_curves import stage_curves
from polytrain.studies.transient import Transient

Panel = tuple[Axis, dict[str, str]]  # with each path that it shows, by its name in the legend

_TIME = Axis("Time", q.DURATION)
_MOST_POINTS = 1600  # of one line
_FAN_SPEEDS = (0.8, 0.6, 0.4)  # of the steady speed, for the lines of a map


def _thinned(values: Sequence[float | None]) -> list[int]:
    """Return the rows to draw: the least and greatest of each stretch, so that no peak is lost."""
    stretch = -(-2 * len(values) // _MOST_POINTS)
    if stretch < 3:
        return list(range(len(values)))
    rows = {0, len(values) - 1}
    for start in range(0, len(values), stretch):
        own = range(start, min(start + stretch, len(values)))
        rows |= {pick(own, key=lambda row: values[row] or 0.0) for pick in (min, max)}
    return sorted(rows)


def _history(chart: Chart, run: Transient, path: str, name: str, paint: str, panel: int = 0) -> None:
    values = run[path]
    rows = _thinned(values)
    chart.line([run.time[i] for i in rows], [values[i] for i in rows], name, paint, panel=panel, width=1.5)


def _marked(
    chart: Chart, run: Transient, xs: Sequence[float | None], ys: Sequence[float | None], name: str
) -> None:
    """Draw a line in blue, and in orange where it is only qualitative."""
    rows = _thinned(xs if xs is not run.time else ys)
    for is_off, label, paint in ((False, name, BLUE), (True, "Off the curves: qualitative", ORANGE)):
        # Each stretch takes the row before it too, so that the two colours meet.
        shown = [
            run.qualitative[i] == is_off or run.qualitative[j] == is_off
            for i, j in zip(rows, [*rows[1:], rows[-1]], strict=True)
        ]
        if any(shown):
            own = [ys[i] if is_shown else None for i, is_shown in zip(rows, shown, strict=True)]
            chart.line([xs[i] for i in rows], own, label, paint, width=1.5)


def thrust_chart(run: Transient, shaft: str, system: UnitSystem) -> Chart:
    bearing, chart = (
        run.bearings[shaft],
        Chart(system, _TIME, Axis("Net thrust", q.FORCE, from_zero=True), width=WIDE),
    )
    _marked(chart, run, run.time, run[f"{shaft}.net_thrust"], "Net thrust")
    for sign, limit in ((1, bearing.limit), (-1, bearing.reverse_limit)):
        if limit:
            chart.line([0.0, run.time[-1]], [sign * limit] * 2, "Bearing's limit", RED, dash="dash")
    return chart


def history_chart(run: Transient, panels: Sequence[Panel], system: UnitSystem) -> Chart:
    """Draw panels above one another. A name keeps its colour in all of them."""
    chart = Chart(system, _TIME, *(axis for axis, _ in panels), width=WIDE, height=110 + 140 * len(panels))
    names = list(dict.fromkeys(name for _, paths in panels for name in paths))
    for panel, (axis, paths) in enumerate(panels):
        for name, path in paths.items():
            _history(chart, run, path, name, colour(names.index(name)), panel)
        if any(path.endswith(".surge_margin") for path in paths.values()) and axis.kind == "percent":
            chart.line([0.0, run.time[-1]], [0.0, 0.0], "", INK, panel=panel, dash="dash", width=1)
    return chart


def path_chart(run: Transient, stage: str, system: UnitSystem) -> Chart:
    """Draw a stage's path over its speed lines, which hold for its steady suction."""
    chart = Chart(system, Axis("Suction volume flow", q.VOLUME_FLOW), Axis("Pressure ratio", q.RATIO))
    try:
        curves = stage_curves(run.steady, stage, (1.0, *_FAN_SPEEDS) if _slows(run) else None)
    except SolveError:
        curves = []
    for curve in curves:
        flows, ratios, _ = zip(*curve.points, strict=True)
        chart.line(flows, ratios, "", GREY if curve.running else PALE, width=1.3)
        if curve.speed or curve.angle is not None:
            label = f"{curve.speed:.0f} rpm" if curve.angle is None else f"{curve.angle:.3g}°"
            chart.label(flows[-1], ratios[-1], label, GREY, side="e")
    if ends := [curve.points[0] for curve in curves if curve.surges]:
        chart.line([end[0] for end in ends], [end[1] for end in ends], "Surge", RED, dash="dash", dots=True)
    flows, ratios = (run[f"{stage}.{key}"] for key in ("inlet.volume_flow", "pressure_ratio"))  # type: ignore[assignment]
    _marked(chart, run, flows, ratios, "Path")
    chart.points([flows[0]], [ratios[0]], "Start", INK, symbol="diamond", size=11)
    return chart


def _slows(run: Transient) -> bool:
    events = run.flowsheet.transient.events if run.flowsheet.transient else ()
    return any(event.trip or event.start for event in events or ())
