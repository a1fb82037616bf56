"""A stack at other settings."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from polytrain.kit.ambient import Ambient
from polytrain.kit.marching import element, march
from polytrain.kit.roles import InLine
from polytrain.kit.stream import Stream
from polytrain.units.cooler import Cooler
from polytrain.units.datasheet.stack import MAIN, THROTTLE, Stack
from polytrain.units.generic_stage import GenericStage

_AMBIENT = Ambient()
_OF_A_STAGE = ("flow_coefficient", "tip_mach", "polytropic_head", "work", "power", "surge_margin")


class Setting(NamedTuple):
    """How the machine is run. None leaves a value as rated."""

    speed: float
    guide_vane_angle: float = 0.0
    throttle: float = 0.0
    water_temperature: float | None = None
    water_flow: float | None = None
    fouling: float | None = None
    head_factor: float | None = None
    efficiency_factor: float | None = None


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


class Passed(NamedTuple):
    """A unit of the line, and what the gas does there."""

    unit: InLine
    pressures: tuple[float, float]  # at its inlet and outlet
    temperatures: tuple[float, float]
    compressibilities: tuple[float, float]
    results: Mapping[str, float]  # those of `_OF_A_STAGE`, if it is one


class Performance(NamedTuple):
    """One point of the machine."""

    units: list[Passed]
    loss: float  # of bearings and gears
    loss_exponent: float

    @property
    def stages(self) -> list[Passed]:
        return [each for each in self.units if each.results]

    @property
    def pressure(self) -> float:
        return self.units[-1].pressures[1]

    def total(self, key: str) -> float:
        return sum([each.results[key] for each in self.stages])

    @property
    def surge_margin(self) -> float:
        return min(each.results["surge_margin"] for each in self.stages)


def point_at(stack: Stack, inlet: Stream, setting: Setting, vaned_stages: int) -> Performance:
    """One pass along the line, which has no unknowns."""
    line = line_at(stack, setting, vaned_stages)
    speeds = {name: setting.speed * shaft.gear_ratio for name, shaft in stack.shafts.items()}
    elements = (
        (name, element(u, _AMBIENT, speeds.get(u.driver or ""), stack.is_wet)) for name, u in line.items()
    )
    units = []
    for step in march(elements, inlet, past_limits=True):
        unit, ends = line[step.name], (step.inlet.state, step.outlet.state)
        states: Any = zip(*[(s.pressure, s.temperature, s.compressibility) for s in ends], strict=True)
        results = {key: step.outcome.results[key] for key in _OF_A_STAGE if isinstance(unit, GenericStage)}
        units.append(Passed(unit, *states, results=results))  # type: ignore[misc]
    exponent = stack.shafts[MAIN].loss_exponent
    return Performance(units, stack.loss * (setting.speed / stack.speed) ** exponent, exponent)


def point_of(line: Mapping[str, Any], exponent: float, read: Callable[[str], Any]) -> Performance:
    """The same of a solved train; `read` takes a path below the machine."""
    units = []
    for name, unit in line.items():
        states: Any = (
            (read(f"{name}.inlet.{key}"), read(f"{name}.outlet.{key}"))
            for key in ("pressure", "temperature", "compressibility")
        )
        results = {key: read(f"{name}.{key}") for key in _OF_A_STAGE if isinstance(unit, GenericStage)}
        units.append(Passed(unit, *states, results=results))  # type: ignore[misc]
    return Performance(units, read(f"{MAIN}.loss") or 0.0, exponent)
