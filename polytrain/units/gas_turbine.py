"""A gas turbine that drives a shaft."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit import limits
from polytrain.kit.declarations import number
from polytrain.kit.drivers import DRIVER_OUTPUTS, driven_backwards, overload
from polytrain.kit.roles import Context, Driver, Outcome
from polytrain.kit.stream import Output
from polytrain.kit.table_input import table_input
from polytrain.notices import Code
from polytrain.quantities.binder import Binder
from polytrain.quantities.table import Column, Table

AMBIENT_OFF_TABLE = Code("ambient_off_table", "The air is hotter or colder than a gas turbine's table goes.")
AMBIENT_ASSUMED = Code("ambient_assumed", "A gas turbine is rated at the default ambient temperature.")

_AIR = ("ambient", "ambient air", "air", "inlet air", "engine inlet", "inlet")
# By meaning: the quantity and the headings, of which the first that the table has is taken.
_COLUMNS = {
    "ambient temperature": (
        q.TEMPERATURE,
        [*(f"{air} {word}" for air in _AIR for word in ("temperature", "temp")), "ambient", "temperature"],
    ),
    "power": (q.POWER, ["shaft power", "output power", "power output", "power", "output"]),
    "heat rate": (q.HEAT_RATE, ["heat rate LHV", "LHV heat rate", "heat rate", "heat rate HHV"]),
}
_SAYS_HIGHER = re.compile(r"(?<![a-z])(hhv|gcv|higher|brennwert)(?![a-z])|высш|高位", re.IGNORECASE)
_SAYS_LOWER = re.compile(r"[\s,]*\(?LHV\)?$", re.IGNORECASE)
_AIR_RANGE = (200.0, 350.0)  # K; wider than any climate
_RATE_RANGE = (1.5, 20.0)  # heat over work; wider than any engine's


class GasTurbine(Driver):
    """Its full-load power and heat rate follow a table against the ambient temperature."""

    type_name = "gas_turbine"
    outputs = {
        **DRIVER_OUTPUTS,
        "available_power": Output(q.POWER, "the most that it gives in this air"),
        "heat_rate": Output(q.HEAT_RATE, "fuel's heat per output, at this load"),
        "fuel_power": Output(q.POWER, "fuel, by its lower heating value", "fuel_power"),
        "fuel_flow": Output(q.MASS_FLOW, "fuel"),
        "co2_flow": Output(q.MASS_FLOW, "carbon dioxide from it", "co2_flow"),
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
    def _columns(self) -> dict[str, Column]:
        table, found = self.rating, {}
        for meaning, (_, names) in _COLUMNS.items():
            if (column := table.find(*names)) is None:
                raise InputError(f"rating: no column is headed {meaning!r}; it has {', '.join(table.names)}")
            found[meaning] = column
        words = " ".join([found["heat rate"].heading, *found["heat rate"].aliases])
        if _SAYS_HIGHER.search(words if "LHV" in words else f"{words} {table.title}"):
            raise InputError(
                "rating: its heat rate is by the higher heating value; give it by the lower, which for "
                "methane is 0.901 of that"
            )
        return found

    @cached_property
    def binder(self) -> Binder:
        """How the columns of its rating are taken."""
        binder = Binder(self.rating)
        for meaning, column in self._columns.items():
            binder.assign(meaning, column)
            read, quantity = _as_read(meaning, column)
            binder.note_numbers(read, meaning, quantity)
        return binder

    @cached_property
    def _rows(self) -> list[tuple[float, ...]]:
        columns = [self.rating.numbers(*_as_read(meaning, c)) for meaning, c in self._columns.items()]
        if any(value is None for column in columns for value in column):
            raise InputError("rating: a cell holds no number")
        rows = sorted(tuple(map(float, row)) for row in zip(*columns, strict=True))
        if not rows or any(a[0] == b[0] for a, b in pairwise(rows)):
            raise InputError("rating: give one row for each ambient temperature")
        if not _AIR_RANGE[0] < rows[0][0] <= rows[-1][0] < _AIR_RANGE[1]:
            raise InputError(
                f"rating: column {self._columns['ambient temperature'].name!r} is too hot or cold for the "
                "air; check its unit, or head the right one 'ambient temperature'"
            )
        if not all(power > 0 and _RATE_RANGE[0] < rate < _RATE_RANGE[1] for _, power, rate in rows):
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
        if most <= 0 or rate < _RATE_RANGE[0]:
            raise InputError("rating: it cannot be carried on to this ambient temperature; add a row")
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
            yield from self.binder.warnings
            if "temperature" not in context.ambient.given:
                yield AMBIENT_ASSUMED(
                    "it is rated at {temperature}, whatever the feeds have; set ambient.temperature",
                    temperature=q.show(air, q.TEMPERATURE, 4),
                )
            if not self._rows[0][0] - 1e-6 <= air <= self._rows[-1][0] + 1e-6:
                yield AMBIENT_OFF_TABLE(
                    "its rating is extrapolated to {temperature}", temperature=q.show(air, q.TEMPERATURE, 4)
                )

        return Outcome(
            (),
            results,
            obstacle=driven_backwards(power),
            warnings=warnings,
            distance=lambda _: limits.below(power, most),
        )


def _as_read(meaning: str, column: Column) -> tuple[Column, q.Quantity]:
    """Without the LHV that its unit may end in, and with its quantity."""
    return column._replace(unit=column.unit and _SAYS_LOWER.sub("", column.unit)), _COLUMNS[meaning][0]
