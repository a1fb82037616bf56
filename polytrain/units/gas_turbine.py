"""A gas turbine that drives a shaft."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import number
from polytrain.kit.drivers import DRIVER_OUTPUTS, driven_backwards, overload
from polytrain.kit.roles import Context, Driver, Outcome
from polytrain.kit.stream import Output
from polytrain.kit.table_input import table_input
from polytrain.notices import Code
from polytrain.quantities.table import Table

AMBIENT_OFF_TABLE = Code("ambient_off_table", "The air is hotter or colder than a gas turbine's table goes.")

_COLUMNS = {
    ("ambient temperature", "temperature", "ambient", "air temperature"): q.TEMPERATURE,
    ("power", "output", "shaft power", "output power"): q.POWER,
    ("heat rate", "heatrate"): q.HEAT_RATE,
}


class GasTurbine(Driver):
    """Its full-load power and heat rate follow a table against the ambient temperature."""

    type_name = "gas_turbine"
    outputs = {
        **DRIVER_OUTPUTS,
        "available_power": Output(q.POWER, "the most that it gives in this air"),
        "heat_rate": Output(q.HEAT_RATE, "fuel's heat per output, at this load"),
        "fuel_power": Output(q.POWER, "fuel, by its lower heating value"),
        "fuel_flow": Output(q.MASS_FLOW, "fuel"),
        "co2_flow": Output(q.MASS_FLOW, "carbon dioxide from it"),
    }

    rating: Table = table_input("ambient temperature, power and heat rate at full load, at sea level")
    no_load_fuel: float = number(
        q.RATIO,
        "share of the full-load fuel that gives no power; assumed",
        default=0.25,
        at_least=0,
        at_most=0.6,
    )
    heating_value: float = number(
        q.SPECIFIC_ENERGY, "lower, of the fuel; methane's", default="50.0 MJ/kg", at_least=1e6, at_most=1.3e8
    )
    co2_per_fuel: float = number(
        q.RATIO, "mass of CO2 per mass of fuel; methane's", default=2.743, at_least=0, at_most=3.67
    )

    def check(self) -> None:
        _ = self._rows

    @cached_property
    def _rows(self) -> list[tuple[float, ...]]:
        columns = []
        for names, quantity in _COLUMNS.items():
            if (column := self.rating.find(*names)) is None:
                raise InputError(f"rating: no column is headed {names[0]!r}")
            columns.append(self.rating.numbers(column.name, quantity))
        if any(value is None for column in columns for value in column):
            raise InputError("rating: a cell holds no number")
        rows = sorted(tuple(map(float, row)) for row in zip(*columns, strict=True))
        if not rows or any(a[0] == b[0] for a, b in pairwise(rows)):
            raise InputError("rating: give one row for each ambient temperature")
        if not all(power > 0 and 1.5 < rate < 20 for _, power, rate in rows):
            raise InputError("rating: powers must be positive, and heat rates between 5400 and 72000 kJ/kWh")
        return rows

    def _full_load(self, temperature: float) -> tuple[float, float]:
        """Power and heat rate, linear between the rows and beyond them."""
        rows = self._rows
        low, high = next(((a, b) for a, b in pairwise(rows) if temperature <= b[0]), (rows[-2:][0], rows[-1]))
        share = (temperature - low[0]) / (high[0] - low[0]) if low is not high else 0.0
        return low[1] + share * (high[1] - low[1]), low[2] + share * (high[2] - low[2])

    def supply(self, power: float, speed: float | None, context: Context) -> Outcome:
        air = float(context.ambient.temperature)
        most, rate = self._full_load(air)
        if most <= 0:
            raise InputError("rating: carried on to this ambient temperature, it gives no power")
        most *= context.ambient.pressure / q.STANDARD_PRESSURE
        fuel = rate * (self.no_load_fuel * most + (1 - self.no_load_fuel) * max(power, 0.0))
        results = {
            "output_power": power,
            "input_power": fuel,
            "load": power / most,
            "running_efficiency": power / fuel if fuel else 1 / rate,
            "available_power": most,
            **({"heat_rate": fuel / power} if power > 0 else {}),
            "fuel_power": fuel,
            "fuel_flow": fuel / self.heating_value,
            "co2_flow": self.co2_per_fuel * fuel / self.heating_value,
        }

        def warnings() -> Iterator[str]:
            yield from overload(power, most)
            yield from self.rating.notes
            if not self._rows[0][0] - 1e-6 <= air <= self._rows[-1][0] + 1e-6:
                yield AMBIENT_OFF_TABLE(
                    "its rating is extrapolated to {temperature}", temperature=q.show(air, q.TEMPERATURE, 4)
                )

        return Outcome((), results, obstacle=driven_backwards(power), warnings=warnings)
