"""A stack at other settings."""

from typing import Any, NamedTuple

from polytrain.kit.ambient import Ambient
from polytrain.kit.marching import element, march
from polytrain.kit.roles import InLine
from polytrain.kit.stream import Stream
from polytrain.units.cooler import Cooler
from polytrain.units.datasheet.stack import MAIN, THROTTLE, Stack
from polytrain.units.generic_stage import GenericStage

_AMBIENT = Ambient()


class Setting(NamedTuple):
    """How the machine is run. None leaves a value as rated."""

    speed: float
    guide_vane_angle: float = 0.0
    throttle: float = 0.0
    water_temperature: float | None = None
    water_flow: float | None = None
    fouling: float = 0.0
    head_factor: float = 1.0
    efficiency_factor: float = 1.0


def line_at(stack: Stack, setting: Setting, vaned_stages: int) -> dict[str, InLine]:
    line, vaned = {}, list(stack.stages)[:vaned_stages]
    for name, unit in stack.line.items():
        wanted: dict[str, Any] = {"pressure_drop_fraction": setting.throttle} if name == THROTTLE else {}
        if isinstance(unit, GenericStage):
            wanted = {"head_factor": setting.head_factor, "efficiency_factor": setting.efficiency_factor}
            wanted["guide_vane_angle"] = setting.guide_vane_angle if name in vaned else None
        elif isinstance(unit, Cooler):
            share = (unit.water_flow or 0.0) / stack.water_flow
            wanted = {"water_temperature": setting.water_temperature, "fouling": setting.fouling}
            wanted["water_flow"] = setting.water_flow and share * setting.water_flow
        changes = {key: float(v) for key, v in wanted.items() if v is not None and v != getattr(unit, key)}
        line[name] = unit.changed(changes) if changes else unit
    return line


class Performance(NamedTuple):
    """What a datasheet can say of a point."""

    pressure: float
    head: float
    shaft_power: float
    surge_margin: float
    choke_margin: float


def point_at(stack: Stack, inlet: Stream, setting: Setting, vaned_stages: int) -> Performance:
    """One pass along the line, which has no unknowns."""
    line = line_at(stack, setting, vaned_stages)
    speeds = {name: setting.speed * shaft.gear_ratio for name, shaft in stack.shafts.items()}
    elements = (
        (name, element(u, _AMBIENT, speeds.get(u.driver or ""), stack.is_wet)) for name, u in line.items()
    )
    steps = list(march(elements, inlet, past_limits=True))
    stages = [
        (step.inlet, step.outcome.results) for step in steps if isinstance(line[step.name], GenericStage)
    ]
    loss = stack.loss * (setting.speed / stack.speed) ** stack.shafts[MAIN].loss_exponent
    return Performance(
        steps[-1].outlet.pressure,
        sum([own["polytropic_head"] for _, own in stages]),
        sum([own["power"] for _, own in stages], loss),
        min([own["surge_margin"] for _, own in stages]),
        min([1 - suction.mass_flow / own["choke_flow"] for suction, own in stages]),
    )
