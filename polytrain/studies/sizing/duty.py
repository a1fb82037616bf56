"""A duty: what a machine that does not exist yet has to do, and within which limits."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from polytrain import quantities as q
from polytrain.correlations.cylinder_defaults import ANY_GAS, temperature_limit
from polytrain.correlations.intercooling import usual_tip_speed
from polytrain.errors import InputError, PolytrainError, SolveError
from polytrain.kit.ambient import Ambient
from polytrain.kit.compressor import OXYGEN_RICH, OXYGEN_TEMPERATURE_LIMIT
from polytrain.kit.declarations import choice, count, flag, number, series, text
from polytrain.kit.parameters import Parameters, group
from polytrain.kit.roles import Context, Unit
from polytrain.kit.stream import Stream, mass_flow_of
from polytrain.kit.suction import Suction
from polytrain.properties import State, check_single_phase
from polytrain.properties.volatility import drops_heavy_ends
from polytrain.studies.sizing.design.choices import CentrifugalChoices
from polytrain.studies.sizing.design.wanted_range import WantedRange
from polytrain.studies.sizing.life_choices import LifeChoices
from polytrain.studies.sizing.piston_design.choices import PistonChoices
from polytrain.studies.sizing.positional import at_position, positional
from polytrain.units import prices
from polytrain.units.cooler import Cooler
from polytrain.units.feed import Feed

MOST_SECTIONS = 12
_USUAL_HOTTEST = q.ZERO_CELSIUS + 200  # of a section at the staging's efficiency; assumed
_LEAST_RISE = 100.0  # K that the default limit leaves a hot suction; assumed
_USUAL_COOLER_LOSS = 0.02  # Zhong 2015, figure 5-3
_GEARED_TIP_SPEED, _GEARED_TIP_MACH = 400.0, 1.15  # open wheels bear more than shrouded ones; assumed


class Inlet(Suction):
    """The gas at the suction flange."""

    flow: float = number(
        q.FLOW, "mass, standard or actual flow at the suction, with its vapour unless marked dry", above=0
    )


class Outlet(Parameters):
    pressure: float = number(q.PRESSURE, "delivery pressure, after any aftercooler", at_least=1, at_most=1e9)


class Cooling(Parameters):
    """The cooling water, and the coolers in the order that the gas meets them."""

    at_most_one_of = (("approach", "outlet_temperature"), ("pressure_drop", "pressure_drop_fraction"))

    water_temperature: float = number(
        q.TEMPERATURE, "cooling water supply", default="25 degC", at_least=250, at_most=400
    )
    water_temperature_rise: float = number(
        q.TEMPERATURE_DIFFERENCE, "warming of the water", default=10.0, above=0, at_most=100
    )
    approach: tuple[float, ...] = positional(
        q.TEMPERATURE_DIFFERENCE, "gas outlet above the water supply", default=12.0, above=0, at_most=200
    )
    outlet_temperature: tuple[float, ...] | None = positional(
        q.TEMPERATURE, "gas outlet temperature, in place of approach", default=None, at_least=2, at_most=700
    )
    pressure_drop: tuple[float, ...] | None = positional(
        q.PRESSURE_DIFFERENCE, "gas-side pressure drop", default=None, at_least=0
    )
    pressure_drop_fraction: tuple[float, ...] = positional(
        q.RATIO,
        "gas-side pressure drop as a share of the inlet pressure",
        default=_USUAL_COOLER_LOSS,
        at_least=0,
        at_most=0.5,
    )
    aftercooler: bool = flag("whether a cooler follows the last section too")
    heat_transfer_coefficient: float | None = number(
        q.HEAT_TRANSFER_COEFFICIENT, "overall U, to turn UA into an area", default=None, above=0
    )

    def check(self) -> None:
        if self.outlet_temperature and min(self.outlet_temperature) <= self.water_temperature:
            raise InputError(
                "outlet_temperature must be above water_temperature, {water_temperature}; raise "
                "it, or give colder water",
                water_temperature=q.show(self.water_temperature, q.TEMPERATURE),
            )

    def gas_temperature(self, index: int) -> float:
        """The temperature at which the gas leaves a cooler, counted from 0."""
        if self.outlet_temperature is not None:
            return float(at_position(self.outlet_temperature, index))
        return self.water_temperature + at_position(self.approach, index)

    def pressure_before(self, index: int, outlet_pressure: float) -> float:
        """The pressure that a cooler needs at its inlet to deliver this one."""
        if self.pressure_drop is not None:
            return outlet_pressure + at_position(self.pressure_drop, index)
        return outlet_pressure / (1 - at_position(self.pressure_drop_fraction, index))

    def pressure_after(self, index: int, inlet_pressure: float) -> float:
        """The pressure that a cooler leaves of this one."""
        if self.pressure_drop is not None:
            return inlet_pressure - at_position(self.pressure_drop, index)
        return inlet_pressure * (1 - at_position(self.pressure_drop_fraction, index))

    def cooler(self, index: int) -> Cooler:
        """That cooler as a unit."""
        keys = (
            "approach" if self.outlet_temperature is None else "outlet_temperature",
            "pressure_drop_fraction" if self.pressure_drop is None else "pressure_drop",
        )
        return Cooler(
            water_temperature=self.water_temperature,
            water_temperature_rise=self.water_temperature_rise,
            **{key: at_position(getattr(self, key), index) for key in keys},
        )


class Limits(Parameters):
    discharge_temperature: float | None = number(
        q.TEMPERATURE, "hottest discharge of any section; by gas if unset", default=None, above=0
    )
    tip_speed: float | None = number(
        q.VELOCITY, "highest tip speed; by gas and machine if unset", default=None, at_least=30, at_most=700
    )
    tip_mach: float = number(
        q.RATIO,
        "highest tip speed over the inlet speed of sound; 1.15 if unset on a geared machine",
        default=1.0,
        at_least=0.1,
        at_most=2,
    )


class StagingChoices(Parameters):
    """How the compression is divided into cooled sections."""

    sections: int | None = count(
        "number of sections; recommended if unset", default=None, at_most=MOST_SECTIONS
    )
    most_sections: int | None = count(
        "the largest count to compare; from the ratio if unset", default=None, at_most=MOST_SECTIONS
    )
    pressure_ratios: tuple[float, ...] | None = series(
        q.RATIO, "fixed ratios of all sections but the last, which closes the duty", default=None, above=1
    )
    polytropic_efficiency: tuple[float, ...] = positional(
        q.RATIO, "assumed for each section", default=0.8, at_least=0.3, at_most=1
    )
    least_saving: float = number(
        q.RATIO,
        "share of the power that one more section must save, where no price is put on equipment",
        default=0.02,
        at_least=0,
        below=1,
    )

    def check(self) -> None:
        if self.pressure_ratios is None:
            return
        if not 0 < len(self.pressure_ratios) < MOST_SECTIONS:
            raise InputError(f"pressure_ratios needs 1 to {MOST_SECTIONS - 1} values")
        if self.sections not in (None, len(self.pressure_ratios) + 1):
            raise InputError(
                f"{len(self.pressure_ratios)} pressure_ratios make {len(self.pressure_ratios) + 1} sections, "
                f"not {self.sections}; give one for each section but the last, which closes the duty"
            )

    @property
    def fixed_sections(self) -> int | None:
        return self.sections if self.pressure_ratios is None else len(self.pressure_ratios) + 1


class Drive(Parameters):
    mechanical_efficiency: float = number(
        q.RATIO, "of bearings, seals and gears", default=0.98, at_least=0.3, at_most=1
    )
    driver_efficiency: float = number(
        q.RATIO, "of the motor or turbine", default=1.0, at_least=0.05, at_most=1
    )


class Prices(Parameters):
    """Prices in any one currency, as plain numbers."""

    electricity_per_kwh: float = number(q.RATIO, "price of a kWh taken by the driver", at_least=0)
    water_per_m3: float = number(q.RATIO, "price of a m3 of cooling water", default=0.0, at_least=0)
    hours_per_year: float = number(q.RATIO, "running hours", default=8000.0, above=0, at_most=8784)
    section_per_year: float = number(
        q.RATIO, "yearly charge for each section, with its cooler shell and piping", default=0.0, at_least=0
    )
    cooler_per_kw_k_year: float = number(
        q.RATIO, "yearly charge for each kW/K of cooler UA", default=0.0, at_least=0
    )
    area_per_m2: float = number(q.RATIO, "paid once for a m2 of finned surface", default=0.0, at_least=0)
    pumping_per_kwh: float | None = number(
        q.RATIO,
        "price of a kWh for the water's pumps; that of electricity if unset",
        default=None,
        at_least=0,
    )
    heat_per_kwh: float = number(q.RATIO, "what a kWh of recovered heat earns", default=0.0, at_least=0)


class Duty(Parameters):
    """What a new machine has to do: its gas, suction, flow and pressure, with any limits and choices.

    Examples
    --------
    >>> from polytrain import Duty
    >>> inlet = {"gas": "nitrogen", "pressure": "5 bar", "temperature": "30 degC", "flow": "0.8 kg/s"}
    >>> duty = Duty(inlet=inlet, outlet={"pressure": "40 bar"})
    """

    title: str = text("what the duty is", default="")
    machine: str = choice(("centrifugal", "reciprocating"), "the kind of machine", default="centrifugal")
    inlet: Inlet = group(Inlet, "gas, suction state and flow")
    outlet: Outlet = group(Outlet, "delivery pressure")
    cooling: Cooling = group(Cooling, "cooling water and coolers", default={})
    limits: Limits = group(Limits, "limits on temperature and tip speed", default={})
    staging: StagingChoices = group(StagingChoices, "sections and their efficiencies", default={})
    range: WantedRange = group(WantedRange, "turndown and overload of a centrifugal design", default={})
    centrifugal: CentrifugalChoices = group(CentrifugalChoices, "choices for its design", default={})
    reciprocating: PistonChoices = group(PistonChoices, "choices for its design", default={})
    drive: Drive = group(Drive, "mechanical and driver efficiency", default={})
    prices: Prices | None = group(Prices, "prices, for the yearly cost", default=None)
    life: LifeChoices = group(LifeChoices, "years and loads over which to choose coolers", default={})
    ambient: Ambient = group(Ambient, "the atmosphere", default={})

    @classmethod
    def _read(cls, given: dict[str, Any], values: Mapping[str, Any], from_file: bool) -> dict[str, Any]:
        # Gauge pressures refer to the duty's own atmosphere, whichever of the two is set later.
        given = super()._read(given, values, from_file)
        barometric = given.get("ambient", Ambient()).pressure
        for key in given.keys() & {"inlet", "outlet"}:
            with InputError.placed(key):
                given[key] = given[key].at_ambient(barometric)
        return given

    def check(self) -> None:
        if self.outlet.pressure <= self.inlet.pressure * (1 + 1e-3):
            raise InputError(
                "outlet.pressure, {outlet}, must be above inlet.pressure, {inlet}; pressures are "
                "absolute unless marked gauge",
                outlet=q.show(self.outlet.pressure, q.PRESSURE),
                inlet=q.show(self.inlet.pressure, q.PRESSURE),
            )

    @property
    def pressure_ratio(self) -> float:
        return self.outlet.pressure / self.inlet.pressure

    @property
    def has_life(self) -> bool:
        """Whether it gives anything that only a choice of coolers over a life can use."""
        priced = () if self.prices is None else self.prices.given
        return bool(self.life.given) or any(
            k in priced for k in ("area_per_m2", "pumping_per_kwh", "heat_per_kwh")
        )

    @cached_property
    def suction(self) -> Stream:
        """The stream that enters; a LiquidError if it is not all gas."""
        try:
            check_single_phase(state := self.inlet.suction_state())
        except SolveError as error:
            raise error.about("inlet.temperature", "inlet.pressure") from None
        except PolytrainError as error:
            raise error.below("inlet") from None
        return Stream(state, mass_flow_of(self.inlet.flow, state))

    @property
    def temperature_limit(self) -> float:
        """The limit on discharge temperature that is in force."""
        if self.limits.discharge_temperature is not None:
            return float(self.limits.discharge_temperature)
        gas = self.inlet.gas.gas
        customary, kind = temperature_limit(dict(zip(gas.components, gas.mole_fractions, strict=True)))
        if kind != ANY_GAS:
            return customary
        if gas.mole_fraction("oxygen") > OXYGEN_RICH:
            return OXYGEN_TEMPERATURE_LIMIT
        return max(_USUAL_HOTTEST, self.inlet.temperature + _LEAST_RISE)

    def highest_tip_speed(self, suction: State) -> float:
        """What the limits on tip speed and tip Mach number allow an impeller with this suction."""
        return min(self.tip_speed_limit, self.tip_mach_limit * suction.speed_of_sound)

    @property
    def tip_mach_limit(self) -> float:
        is_free = self.centrifugal.is_geared and "tip_mach" not in self.limits.given
        return _GEARED_TIP_MACH if is_free else float(self.limits.tip_mach)

    @property
    def tip_speed_limit(self) -> float:
        gas = self.inlet.gas.gas
        fractions = dict(zip(gas.components, gas.mole_fractions, strict=True))
        usual = usual_tip_speed(fractions)
        # A gas that calls for less than air does, as a corrosive one, calls for it on any wheel.
        if self.centrifugal.is_geared and usual >= usual_tip_speed({}):
            usual = _GEARED_TIP_SPEED
        return float(self.limits.tip_speed or usual)

    def cooler_context(self, index: int) -> Context:
        """In which one of its coolers takes out heavy ends as well as water."""
        context = Context(self.ambient)
        context.wet = drops_heavy_ends(self.suction.gas, self.cooling.gas_temperature(index))
        return context

    def tariff(self) -> dict[str, Unit]:
        """Return its prices as the unit that a case holds them in, if it has any."""
        kept = (
            {key: v for key, v in self.prices.given.items() if key in prices.Prices.declared}
            if self.prices
            else {}
        )
        return {prices.Prices.type_name: prices.Prices(**kept)} if kept else {}

    def feed(self) -> Feed:
        """The suction as a unit."""
        return Feed(**self.inlet.given)
