"""The figures that only the manual has. A page names them as `manual_figures.NAME()`."""

import polytrain
from polytrain import quantities as q
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import BLUE, GREEN, GREY, INK, PURPLE, RED, Axis, Chart


def margins(case: str) -> Chart:
    """Draw flow to surge and turndown on a machine's map, and below it the surge margin of a stage."""
    train = polytrain.load(case)
    result = train.solve()
    flow, pressure = result["inlet.mass_flow"], result["outlet.pressure"]
    to_surge, turndown, margin = (result[f"total.{k}"] for k in ("flow_to_surge", "turndown", "surge_margin"))
    (vanes,) = (spec.vary for spec in train.specs)
    closed = train.solve({"inlet.flow": (1 - turndown) * flow})[vanes]
    stage = result.limits("surge")[0].unit
    chart = Chart(
        UnitSystem.METRIC,
        Axis("Flow, as a share of the present flow", kind="percent"),
        Axis("The machine's discharge pressure", q.PRESSURE, share=1.6),
        Axis("Pressure ratio of the stage nearest to surge"),
        width=760,
        height=520,
    )

    def span(share: float, start: float, end: float, name: str, colour: str, panel: int = 0) -> None:
        chart.line([1 - share, 1], [end, end], "", colour, panel=panel, width=4, dots=True)
        chart.line([1, 1], [start, end], "", GREY, panel=panel, dash="dot", width=1)
        side = "s" if start == end else "n"
        chart.label(1 - share / 3, end, f"{name} {100 * share:.1f} %", colour, panel=panel, side=side)

    surge = []
    lines = polytrain.train_map(train, angles=[result[vanes], closed], points=25).lines
    for line, name, dash in zip(
        lines, ("Vanes as they are", "Vanes closed further"), ("solid", "dash"), strict=True
    ):
        shown = [(p.mass_flow / flow, p.discharge_pressure) for p in line.points if p.mass_flow < 1.1 * flow]
        chart.line(*zip(*[p for p in shown if p[1] > 0.92 * pressure], strict=True), name, BLUE, dash=dash)
        surge.append(shown[0])
    chart.line(*zip(*surge, strict=True), "Surge line", RED, dash="dash")
    span(to_surge, pressure, surge[0][1], "Flow to surge", GREEN)
    span(turndown, pressure, pressure, "Turndown", PURPLE)
    chart.points([1], [pressure], "Operating point", INK, symbol="diamond", size=12)

    shares, ratios = _line_of_a_stage(result, stage)
    ratio = result[f"{stage}.pressure_ratio"]
    chart.line(shares, ratios, "", BLUE, panel=1)
    span(margin, ratio, ratios[0], "Surge margin", RED, panel=1)
    chart.points([1], [ratio], "Operating point", INK, panel=1, symbol="diamond", size=12)
    return chart


def _line_of_a_stage(result: polytrain.Result, stage: str) -> tuple[list[float], list[float]]:
    """Return shares of its flow and its pressure ratios, with its suction and speed held."""
    unit, inlet = result.flowsheet.parts[stage], result.stream(f"{stage}.inlet")
    units = {
        "inlet": polytrain.Feed(
            gas=inlet.gas, pressure=inlet.pressure, temperature=inlet.temperature, flow=inlet.mass_flow
        ),
        "stage": unit.changed({"shaft": "shaft"}),
        "shaft": polytrain.Shaft(speed=result[f"{stage.rpartition('.')[0]}.{unit.shaft}.speed".lstrip(".")]),
        "outlet": polytrain.Product(),
    }
    (line,) = polytrain.train_map(
        polytrain.Flowsheet(units, ["inlet -> stage -> outlet"]), "100 %", points=41
    ).lines
    shown = [point for point in line.points if point.mass_flow < 1.1 * inlet.mass_flow]
    return [p.mass_flow / inlet.mass_flow for p in shown], [p.pressure_ratio for p in shown]
