"""The main line's path on a temperature-entropy diagram."""

from collections.abc import Callable
from contextlib import suppress
from itertools import takewhile

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.flowsheet.flowsheet import Result
from polytrain.kit.compressor import Compressor
from polytrain.properties import State, at_pt, polytrope_to_pressure
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import BLUE, GREEN, GREY, INK, ORANGE, PALE, RED, WIDE, Axis, Chart
from polytrain.units.expander import Expander
from polytrain.units.separator import Separator

_STEPS = 8
_MOST_ISOBARS = 16


def ts_diagram(result: Result, system: UnitSystem) -> Chart:
    train = result.flowsheet
    feed, *others = train.layout.main_line
    suction = last = result.stream(feed).state
    entropy = Axis("Entropy less that of the feed", q.SPECIFIC_HEAT)
    chart = Chart(system, entropy, Axis("Temperature", q.TEMPERATURE), width=WIDE, height=420)
    legs: list[tuple[str, str, list[tuple[float, float]]]] = []
    ends = [suction]
    # Past a separator it is another gas, whose entropy has another zero.
    for name in takewhile(lambda name: not isinstance(train.parts[name], Separator), others):
        unit, start = train.parts[name], result.stream(f"{name}.inlet").state
        if start != last:
            legs.append(("", "Mixing and pressure loss", [(s.entropy, s.temperature) for s in (last, start)]))
        last = result.stream(f"{name}.outlet").state if "outlet" in unit.ports else start
        if isinstance(unit, Compressor):
            legs.append((name, "Compression", _leg(start, last, result.get(f"{name}.polytropic_efficiency"))))
            ends.append(last)
        elif last != start:
            kind = "Expansion" if isinstance(unit, Expander) else "Mixing and pressure loss"
            if duty := result.get(f"{name}.duty"):
                kind = "Cooling" if duty > 0 else "Heating"
            legs.append(("", kind, _leg(start, last, None)))
    temperatures = [suction.temperature, *(t for _, _, points in legs for _, t in points)]
    low, high = min(temperatures), max(temperatures)
    entropies = [suction.entropy, *(s for _, _, points in legs for s, _ in points)]
    least, tops = min(entropies) - 0.1 * (max(entropies) - min(entropies)), []
    for state in ends[:: 1 + len(ends) // _MOST_ISOBARS]:
        whole = _isobar(state, low - 0.04 * (high - low), high + 0.1 * (high - low) + 1)
        if isobar := [point for point in whole if point.entropy >= least]:
            xs, ys = [s.entropy - suction.entropy for s in isobar], [s.temperature for s in isobar]
            chart.line(xs, ys, "Isobar", PALE, width=1)
            tops.append((xs[-1], ys[-1], system.text(state.pressure, q.PRESSURE, 4)))
    for name, kind, points in legs:
        xs, ys = [s - suction.entropy for s, _ in points], [t for _, t in points]
        chart.line(
            xs,
            ys,
            kind,
            {"Compression": RED, "Cooling": BLUE, "Heating": ORANGE, "Expansion": GREEN}.get(kind, INK),
            width=2.5,
        )
        if name:
            chart.label(xs[len(xs) // 2], ys[len(ys) // 2], name, RED, side="e")
    chart.points(
        [s.entropy - suction.entropy for s in ends], [s.temperature for s in ends], colour=RED, size=6
    )
    chart.points([0.0], [suction.temperature], "Feed")
    for top in tops:
        chart.label(*top, GREY)
    return chart


def _leg(start: State, end: State, efficiency: float | None) -> list[tuple[float, float]]:
    """Entropy and temperature along a polytrope, or else with ln T straight over ln p."""

    def pressure(share: float) -> float:
        return float(start.pressure * (end.pressure / start.pressure) ** share)

    def straight(share: float) -> State:
        temperature = start.temperature * (end.temperature / start.temperature) ** share
        return at_pt(start.gas, pressure(share), temperature)

    ways: list[Callable[[float], State]] = [straight]
    if efficiency is not None and end.pressure > start.pressure:
        ways.insert(0, lambda share: polytrope_to_pressure(start, pressure(share), efficiency))
    for way in ways:
        with suppress(SolveError):
            states = [start, *(way(step / _STEPS) for step in range(1, _STEPS + 1))]
            if abs(states[-1].temperature / end.temperature - 1) < 1e-6:  # a cooled cylinder's does not
                # Condensate changes the gas; the step that this makes is spread over the leg.
                step = (end.entropy - states[-1].entropy) / _STEPS
                return [(s.entropy + index * step, s.temperature) for index, s in enumerate(states)]
    return [(start.entropy, start.temperature), (end.entropy, end.temperature)]


def _isobar(through: State, low: float, high: float) -> list[State]:
    """Downwards from the top, as far as the gas has a state."""
    states: list[State] = []
    with suppress(SolveError):
        for step in range(2 * _STEPS + 1):
            states.insert(0, at_pt(through.gas, through.pressure, high - (high - low) * step / (2 * _STEPS)))
    return states
