"""A gas turbine that drives a shaft."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError
from polytrain.kit import limits
from polytrain.kit.declarations import number
from polytrain.kit.drivers import DRIVER_OUTPUTS, driven_backwards, overload
from polytrain.kit.roles import Context, Driver, Outcome
from polytrain.kit.stream import Output
from polytrain.kit.table_input import table_input
from polytrain.notices import Code
from polytrain.quantities.binder import Binder
from polytrain.quantities.measure import basis
from polytrain.quantities.table import Table
from polytrain.units.turbine_rating import AIR, LOAD, POWER, Rating, Running

AMBIENT_OFF_TABLE = Code("ambient_off_table", "The air is hotter or colder than a gas turbine's table goes.")
AMBIENT_ASSUMED = Code("ambient_assumed", "A gas turbine is rated at the default ambient temperature.")
DRIVER_OFF_TABLE = Code("driver_off_table", "A gas turbine's speed or load is beyond its table.")

_BY_MASS = (1e6, 1.3e8)  # J/kg, from below blast-furnace gas to above hydrogen
_BY_AMOUNT = (3e4, 4e6)  # J/mol, to above pentane
# Lower heating values in J/mol, and molar masses: methane's, and what each further CH2 adds.
_METHANE_HEAT, _METHANE_MASS, _CH2_HEAT, _CH2_MASS = 802.6e3, 16.043e-3, 620e3, 14.027e-3
_LEAST_RATE = 1.5  # heat over work, below which no extrapolation goes
_NITROGEN_MASS, _CO2_MASS = 28.013e-3, 44.01e-3


class _Fuel(NamedTuple):
    heating_value: float  # J/kg
    molar_mass: float | None
    co2: float  # kg per kg


class GasTurbine(Driver):
    """A gas turbine, whose power and heat rate follow a table against air temperature, speed and load.

    Examples
    --------
    >>> from polytrain import GasTurbine, Table
    >>> headings = ["ambient temperature [degC]", "power [MW]", "efficiency"]
    >>> unit = GasTurbine(drives="main", rating=Table.from_rows(headings, [[0, 11, 0.34], [40, 8, 0.31]]))
    """

    type_name = "gas_turbine"
    outputs = {
        **DRIVER_OUTPUTS,
        "available_power": Output(q.POWER, "the most that it gives in this air, at this speed"),
        "heat_rate": Output(q.HEAT_RATE, "fuel's heat per output, at this load"),
        "fuel_power": Output(q.POWER, "fuel, by its lower heating value", "fuel_power"),
        "fuel_flow": Output(q.MASS_FLOW, "fuel"),
        "fuel_molar_flow": Output(q.MOLAR_FLOW, "fuel, as a standard flow, where its molar mass is known"),
        "co2_flow": Output(q.MASS_FLOW, "carbon dioxide from the fuel", "co2_flow"),
    }

    rating: Table = table_input(
        "power and heat rate or efficiency at sea level, by any of ambient temperature, speed and load"
    )
    rated_speed: float | None = number(q.SPEED, "what 100 % speed is in that table", default=None, above=0)
    no_load_fuel: float = number(
        q.RATIO,
        "share of the full-load fuel that gives no power, if the table has no part load; assumed",
        default=0.25,
        at_least=0,
        at_most=0.6,
    )
    heating_value: float = number(
        q.HEATING_VALUE,
        "the fuel's lower heating value, by mass or standard volume; methane's by default",
        default="50.0 MJ/kg",
        above=0,
        at_most=_BY_MASS[1],
    )
    fuel_molar_mass: float | None = number(
        q.MOLAR_MASS,
        "estimated from a heating value by volume if unset",
        default=None,
        at_least=2e-3,
        at_most=0.3,
    )
    co2_per_fuel: float = number(
        q.RATIO, "mass of CO2 per mass of fuel; methane's by default", default=2.743, at_least=0, at_most=3.67
    )

    def check(self) -> None:
        least, most = _BY_AMOUNT if self._is_by_amount else _BY_MASS
        if not least <= self.heating_value <= most:
            raise InputError("heating_value: no fuel has that; give 1 to 130 MJ/kg, or 1.3 to 170 MJ/Sm3")
        _ = self._rating

    @property
    def _is_by_amount(self) -> bool:
        return basis(self.heating_value, q.SPECIFIC_ENERGY) is q.MOLAR_ENERGY

    @cached_property
    def _rating(self) -> Rating:
        with InputError.placed("rating"):
            return Rating(self.rating, self.rated_speed)

    @property
    def binder(self) -> Binder:
        """How the columns of its rating are taken."""
        return self._rating.binder

    @cached_property
    def _fuel(self) -> _Fuel:
        heat = float(self.heating_value)
        if not self._is_by_amount:
            return _Fuel(heat, self.fuel_molar_mass, self.co2_per_fuel)
        # Alkanes if it is richer than methane, and methane in nitrogen if it is leaner.
        if heat >= _METHANE_HEAT:
            carbon = 1 + (heat - _METHANE_HEAT) / _CH2_HEAT
            estimate = _METHANE_MASS + (carbon - 1) * _CH2_MASS
        else:
            carbon = heat / _METHANE_HEAT
            estimate = carbon * _METHANE_MASS + (1 - carbon) * _NITROGEN_MASS
        mass = self.fuel_molar_mass or estimate
        if "co2_per_fuel" in self.given:
            return _Fuel(heat / mass, mass, self.co2_per_fuel)
        if mass < carbon * _METHANE_MASS * 0.8:
            raise InputError("fuel_molar_mass is too light for natural gas, so give co2_per_fuel too")
        return _Fuel(heat / mass, mass, carbon * _CO2_MASS / mass)

    def inferred(self, read: Callable[[str], Any]) -> Iterator[Assumption]:
        rating = self._rating
        if AIR not in rating.columns:
            yield Assumption("rating", "in any air", "it has no column for the ambient temperature")
        if not rating.has_speeds:
            yield Assumption("rating", "at any speed", "it has no rows for other speeds")
        if rating.has_loads and not {LOAD, POWER} <= rating.columns.keys():
            yield Assumption("rating", "full load", "its row of greatest power is taken as the most it gives")
        if self._is_by_amount:
            why = "of a natural gas with this heating value"
            if self.fuel_molar_mass is None:
                yield Assumption(
                    "fuel_molar_mass", q.Measure(self._fuel.molar_mass or 0.0, q.MOLAR_MASS), why
                )
            if "co2_per_fuel" not in self.given:
                yield Assumption("co2_per_fuel", self._fuel.co2, why)

    def supply(self, power: float, speed: float | None, context: Context) -> Outcome:
        rating, burnt = self._rating, self._fuel
        if rating.has_speeds and speed is None:
            raise InputError("its rating depends on the speed, so it must drive a shaft that has one")
        air = float(context.ambient.temperature) if AIR in rating.columns else 0.0
        running = rating.at(air, speed or 0.0)
        most = running.power * context.ambient.pressure / q.STANDARD_PRESSURE
        load = max(power, 0.0) / most
        if rating.has_loads:
            share = max(running.fuel_share(load), load * _LEAST_RATE / running.rate)
        else:
            share = self.no_load_fuel + (1 - self.no_load_fuel) * load
        fuel = running.rate * most * share
        flow = fuel / burnt.heating_value
        results = {
            "output_power": power,
            "input_power": fuel,
            "load": power / most,
            "running_efficiency": power / fuel if fuel else 1 / running.rate,
            "available_power": most,
            **({"heat_rate": fuel / power} if power > 0 else {}),
            "fuel_power": fuel,
            "fuel_flow": flow,
            **({"fuel_molar_flow": flow / burnt.molar_mass} if burnt.molar_mass else {}),
            "co2_flow": burnt.co2 * flow,
        }

        def warnings() -> Iterator[str]:
            yield from overload(power, most)
            yield from self.rating.notes
            yield from self.binder.warnings
            if air and "temperature" not in context.ambient.given:
                yield AMBIENT_ASSUMED(
                    "it is rated at {temperature}, whatever the feeds have; set ambient.temperature",
                    temperature=q.show(air, q.TEMPERATURE, 4),
                )
            yield from self._off_table(air, speed, load, running)

        return Outcome(
            (),
            results,
            obstacle=driven_backwards(power),
            warnings=warnings,
            distance=lambda _: limits.below(power, most),
        )

    def _off_table(self, air: float, speed: float | None, load: float, running: Running) -> Iterator[str]:
        rating = self._rating
        if not rating.temperatures[0] - 1e-6 <= air <= rating.temperatures[-1] + 1e-6:
            yield AMBIENT_OFF_TABLE(
                "its rating is extrapolated to {temperature}", temperature=q.show(air, q.TEMPERATURE, 4)
            )
        if speed is not None and not rating.covers_speed(air, speed):
            yield DRIVER_OFF_TABLE(
                "its rating has no row near {speed}, and is {how}; add rows",
                speed=q.show(speed, q.SPEED),
                how="extrapolated" if rating.has_speeds else "taken as it stands",
            )
        if any(weight and load < curve[0][0] - 1e-6 for weight, curve in running.curves):
            yield DRIVER_OFF_TABLE("its fuel is extrapolated to {load:.0%} load; add a row", load=load)
