"""The sections of a model that have instruments at both ends."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.connections import OUTLET, Port
from polytrain.kit.compressor import Compressor
from polytrain.kit.resistance import Resistance
from polytrain.studies.measured.readings import Row
from polytrain.units.pressure_loss import PressureLoss

# What may lie between an instrument and the flange; the model then supplies the small difference.
_CROSSED = {"pressure": Resistance, "temperature": PressureLoss}
_ADIABATIC = 0.99  # least share of the power that stays in the gas


class Tap(NamedTuple):
    """The path of a reading, and that of the flange's value which it stands for."""

    path: str
    flange: str

    def read(self, row: Row, result: Result | None) -> float:
        if result is None or self.path == self.flange:
            return row[self.path]
        return float(row[self.path] + result[self.flange] - result[self.path])


class MeasuredSection(NamedTuple):
    """Stages in a row, with taps for suction pressure and temperature, then for the discharge's."""

    units: tuple[str, ...]
    taps: tuple[Tap, ...]

    @property
    def name(self) -> str:
        return "-".join(dict.fromkeys((self.units[0], self.units[-1])))

    def is_cooled(self, result: Result) -> bool:
        """Whether its model gives off heat, as a jacketed cylinder does; temperatures then tell no work."""
        ends = [(result.stream(f"{name}.inlet"), result.stream(f"{name}.outlet")) for name in self.units]
        taken_up = sum(a.mass_flow * (b.state.enthalpy - a.state.enthalpy) for a, b in ends)
        return bool(taken_up < _ADIABATIC * sum(result[f"{name}.power"] for name in self.units))


def measured_sections(train: Flowsheet, measured: Container[str]) -> Iterator[MeasuredSection]:
    layout = train.layout
    before = {step.name: step.main.unit for step in layout.steps if step.main and step.main.name == OUTLET}
    after = {
        port.unit: target.unit for port, target in layout.lines.items() if port == Port(port.unit, OUTLET)
    }

    def taps(name: str, port: str) -> list[Tap]:
        found = []
        for key in _CROSSED:
            paths = _nearby(train, name, port, key, before if port == "inlet" else after)
            found += [Tap(path, f"{name}.{port}.{key}") for path in paths if path in measured][:1]
        return found if len(found) == len(_CROSSED) else []

    for step in layout.steps:
        units, suction = [step.name], taps(step.name, "inlet")
        while suction and isinstance(train.parts[units[-1]], Compressor):
            if discharge := taps(units[-1], "outlet"):
                yield MeasuredSection(tuple(units), (*suction, *discharge))
                break
            if before.get(following := after.get(units[-1], "")) != units[-1]:
                break
            units.append(following)


def _nearby(train: Flowsheet, name: str, port: str, key: str, neighbour: dict[str, str]) -> Iterator[str]:
    """The paths that may hold a port's pressure or temperature, nearest first."""
    facing = "outlet" if port == "inlet" else "inlet"
    while True:
        yield from (f"{name}.{port}.{key}", f"{name}.{port}_{key}")
        if name not in neighbour:
            return
        name = neighbour[name]
        yield from (f"{name}.{facing}.{key}", f"{name}.{facing}_{key}")
        if name in (*train.layout.sources, *train.layout.products, *train.layout.joints):
            yield f"{name}.{key}"
        if name not in train.layout.joints and not isinstance(train.parts[name], _CROSSED[key]):
            return
