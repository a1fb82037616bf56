"""Where a train's power goes: into useful head, and into each loss.

The head is split into the isothermal work on the delivered gas; the stages' head beyond the isothermal work
for the same pressures; the isothermal work that undoes pressure drops, and likewise leaks, recycles and
throttled side streams; and a rest, which is work on condensate and on gas lost at packings.

The stage loss called efficiency factors and hub leakage is `losses.correction`: what `head_factor`,
`efficiency_factor`, leakage along the back disc and the extension in deep surge add to the loss model.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from polytrain.errors import SolveError
from polytrain.flowsheet.flowsheet import Result
from polytrain.flowsheet.graph.connections import Port
from polytrain.kit.compressor import Compressor
from polytrain.properties import State, at_pt

HEAD = "Polytropic head"
USEFUL, TRAIN, STAGE, DRIVE = "Useful", "Head that the train loses again", "Stage loss", "Drive loss"
_NEGLIGIBLE = 1e-9  # of the whole


class Part(NamedTuple):
    name: str
    kind: str
    power: float


def stage_splits(result: Result) -> dict[str, dict[str, float]]:
    """For each stage, its head and its losses as powers, which sum to the power that it gives the gas."""
    splits = {}
    for name, unit in result.flowsheet.parts.items():
        if not isinstance(unit, Compressor) or not (power := result.get(f"{name}.power")):
            continue
        values, flow = result.section(name), result[f"{name}.inlet.mass_flow"]
        parts = {HEAD: flow * values.get("polytropic_head", 0.0)}
        rest = "Losses not itemised"
        if losses := {key: value for key, value in values.items() if key.startswith("losses.")}:
            parts |= {_spoken(key.removeprefix("losses.")): flow * loss for key, loss in losses.items()}
        elif "disc_friction_power" in values:
            parts["Eye-seal leakage"] = values["leakage"] * values["blade_work"]
            parts["Disc friction"] = values["disc_friction_power"]
        elif "valve_loss_power" in values:
            parts["Cylinder valves"], rest = values["valve_loss_power"], "Cylinder heating, leaks and bypass"
        parts[rest] = power - sum(parts.values())
        splits[name] = {key: part for key, part in parts.items() if abs(part) > _NEGLIGIBLE * abs(power)}
    return splits


def _spoken(loss: str) -> str:
    return "Eye-seal leakage" if loss == "leakage" else loss.replace("_", " ").capitalize()


def train_split(result: Result) -> list[Part]:
    """Parts that sum to the power that the drivers take in."""
    sums: dict[str, float] = defaultdict(float)
    for split in stage_splits(result).values():
        for name, power in split.items():
            sums[name] += power
    head = sums.pop(HEAD, 0.0)
    try:
        parts = list(_uses_of_head(result, head))
    except SolveError:  # the gas has no single-phase state on the isotherm
        parts = [Part(HEAD, USEFUL, head)]
    gas, shaft, driver = (result[f"total.{key}"] for key in ("power", "shaft_power", "driver_power"))
    parts += [Part(name, STAGE, power) for name, power in sorted(sums.items(), key=lambda item: -item[1])]
    parts += [
        Part("Other units", STAGE, gas - head - sum(sums.values())),
        Part("Bearings, seals and gears", DRIVE, shaft - gas),
        Part("Drivers", DRIVE, driver - shaft),
    ]
    return [part for part in parts if abs(part.power) > 1e3 * _NEGLIGIBLE * abs(driver)]


def _uses_of_head(result: Result, head: float) -> Iterator[Part]:
    """Each fall in pressure is valued at the isothermal work, at the feed's temperature, that undoes it."""
    train, layout = result.flowsheet, result.flowsheet.layout
    if "total.isothermal_power" not in result:
        yield Part(HEAD, USEFUL, head)
        return
    suction = result.stream(layout.main_line[0]).state

    def work(state: State, low: float, high: float) -> float:
        start, end = (at_pt(state.gas, pressure, suction.temperature) for pressure in (low, high))
        return end.enthalpy - start.enthalpy - suction.temperature * (end.entropy - start.entropy)

    def pressure(point: Port) -> float:
        """Gas from a header has cost nothing, and gas to a vent is worth nothing."""
        outside = point.unit in layout.vents or point.unit in layout.supplies
        return suction.pressure if outside else result.stream(str(point)).pressure

    lifted = drops = leaks = 0.0
    for step in (step for step in layout.steps if step.inlet is not None):
        inlet = result.stream(str(step.inlet))
        for joining in (result.stream(str(port)) for port in (*step.sides, *step.recycles)):
            leaks += joining.mass_flow * work(joining.state, inlet.pressure, joining.pressure)
        if step.name in layout.vent_lines:
            leaks += inlet.mass_flow * work(inlet.state, suction.pressure, inlet.pressure)
        for outlet in (result.stream(str(port)) for port in step.outlets):
            rise = outlet.mass_flow * work(outlet.state, inlet.pressure, outlet.pressure)
            if isinstance(train.parts[step.name], Compressor):
                lifted += rise
            else:
                drops -= rise
    for name, (source, target) in layout.passages.items():
        passing = result.stream(f"{name}.inlet")
        leaks += passing.mass_flow * work(passing.state, pressure(target), pressure(source))
    useful = result["total.isothermal_power"]
    yield Part("Isothermal compression", USEFUL, useful)
    yield Part("Gas warmer than the feed", TRAIN, head - lifted)
    yield Part("Pressure drops", TRAIN, drops)
    yield Part("Leaks, recycles and side streams", TRAIN, leaks)
    yield Part("Gas removed or mixed on the way", TRAIN, lifted - useful - drops - leaks)
