"""The factor on each kind of quantity between two similar machines, and units scaled by them."""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import Number, Series
from polytrain.kit.parameters import Parameters
from polytrain.quantities.measure import basis
from polytrain.quantities.table import Table
from polytrain.units.mapped.columns import FLOW, SPEED, WORKS, is_relative
from polytrain.units.seal import RatedLeak

Inputs = TypeVar("Inputs", bound=Parameters)

# The finish of a surface, and what the materials bear, do not change with size.
# An anchor stays with the parent, and its factors carry over to the copy.
_KEPT = ("roughness", "temperature_limit", "anchor", "anchored_geometry")
_VALVE_SIZES = ("kv", "cv")
# These describe the parent on its own gas, so they describe its copy on that same gas.
_ON_PARENT_GAS = ("reference", "map_speed")


@dataclass(frozen=True)
class Factors:
    """Each a value of the new machine over the parent's. Velocities go with the speed of sound."""

    size: float
    velocity: float = 1.0
    pressure: float = 1.0
    temperature: float = 1.0
    density: float = 1.0
    molar_mass: float = 1.0

    @property
    def speed(self) -> float:
        return self.velocity / self.size

    @property
    def mass_flow(self) -> float:
        return self.density * self.velocity * self.size**2

    @property
    def power(self) -> float:
        return self.mass_flow * self.velocity**2

    def on(self, quantity: q.Quantity) -> float:
        area = self.size**2
        return {
            q.LENGTH: self.size,
            q.AREA: area,
            q.SPEED: self.speed,
            q.VELOCITY: self.velocity,
            q.PRESSURE: self.pressure,
            q.PRESSURE_DIFFERENCE: self.pressure,
            q.TEMPERATURE: self.temperature,
            q.TEMPERATURE_DIFFERENCE: self.temperature,
            q.DENSITY: self.density,
            q.FLOW: self.mass_flow,
            q.MASS_FLOW: self.mass_flow,
            q.MOLAR_FLOW: self.mass_flow / self.molar_mass,
            q.DRY_MASS_FLOW: self.mass_flow,
            q.DRY_MOLAR_FLOW: self.mass_flow / self.molar_mass,
            q.VOLUME_FLOW: self.velocity * area,
            q.SPECIFIC_ENERGY: self.velocity**2,
            q.MOLAR_ENERGY: self.velocity**2 * self.molar_mass,
            q.POWER: self.power,
            q.TORQUE: self.power / self.speed,
            q.INERTIA: self.size**5,
            q.FORCE: self.pressure * area,
        }.get(quantity, 1.0)

    def value(self, value: float, quantity: q.Quantity) -> float:
        """A value scaled, to seven digits. A flow keeps its basis; a gauge pressure becomes absolute."""
        if quantity is q.FLOW:
            quantity = basis(value, q.MASS_FLOW)
        factor = self.on(quantity)
        if factor == 1:
            return value
        unit = quantity.shown_in[0]
        text = f"{q.in_unit(value * factor, quantity, unit):.7g} {unit}"
        return q.Measure(q.parse(text, quantity), quantity, text)

    def inputs(self, parent: Inputs) -> Inputs:
        """A unit, or one of its tables, with every given input scaled."""
        changes: dict[str, Any] = {}
        for key, value in parent.given.items():
            declaration = parent.declared[key]
            is_curve_input = key in _ON_PARENT_GAS or (key == "mechanical_loss" and "curves" in parent.given)
            factors = Factors(self.size) if is_curve_input or isinstance(value, RatedLeak) else self
            if key in _KEPT:
                continue
            if key in _VALVE_SIZES:
                changes[key] = float(f"{value * self.size**2:.7g}")
            elif isinstance(value, Parameters):
                changes[key] = factors.inputs(value)
            elif isinstance(value, Table):
                changes[key] = self._curves(value)
            elif isinstance(declaration, Number):
                changes[key] = factors.value(value, declaration.quantity)
            elif isinstance(declaration, Series):
                changes[key] = [factors.value(item, declaration.item.quantity) for item in value]
        return parent.changed(changes)

    def _curves(self, table: Table) -> Table:
        """A maker's curves as the copy would give them, on the same gas and at the same tip speeds."""
        factors = {
            table.find(*kind.names): self.size**2 for kind in (FLOW, WORKS["power"], WORKS["gas power"])
        }
        speeds = table.find(*SPEED.names)
        if speeds is not None and not is_relative(table, speeds):
            factors[speeds] = 1 / self.size
        columns = []
        for column in table.columns:
            if column in factors:
                if any(isinstance(cell, str) and cell[:1].isdigit() for cell in column.cells):
                    raise InputError(f"to scale its curves, put the unit of {column.name!r} in the heading")
                cells = (
                    cell * factors[column] if isinstance(cell, int | float) else cell for cell in column.cells
                )
                column = column._replace(cells=tuple(cells))
            columns.append(column)
        return replace(table, columns=tuple(columns))
