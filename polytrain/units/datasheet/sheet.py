"""What a datasheet says."""

from functools import cached_property
from typing import Any, NamedTuple, Self

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.kit.composition import Composition, gas_input
from polytrain.kit.declarations import number, series
from polytrain.kit.stream import Stream, mass_flow_of
from polytrain.kit.suction import HUMIDITIES, Suction, displaced
from polytrain.kit.table_input import curves_input, table_input
from polytrain.properties import State, check_single_phase
from polytrain.quantities.measure import GaugePressure, at_ambient
from polytrain.quantities.table import Table
from polytrain.units.datasheet.columns import is_gauge

_RISES = ("outlet_pressure", "pressure_ratio", "polytropic_head")
_WORKS = ("power", "polytropic_efficiency", "isothermal_efficiency", "outlet_temperature")


def _optional(quantity: q.Quantity, help: str, **bounds: float) -> Any:
    return number(quantity, help, default=None, **(bounds or {"above": 0.0}))


class Stated(Suction):
    """What every point of a datasheet has."""

    exactly_one_of = (_RISES,)

    flow: float = number(q.FLOW, "at the suction flange", above=0)
    outlet_pressure: float | None = _optional(q.PRESSURE, "at the discharge flange")
    pressure_ratio: float | None = _optional(q.RATIO, "from flange to flange", above=1, at_most=1e4)
    polytropic_head: float | None = _optional(q.SPECIFIC_ENERGY, "of all stages together")
    shaft_power: float | None = _optional(q.POWER, "at the driver's coupling")
    speed: float | None = _optional(q.SPEED, "at that coupling", at_least=10, at_most=1e6)
    water_temperature: float | None = _optional(
        q.TEMPERATURE, "cooling water supply", at_least=250, at_most=400
    )

    def discharge(self, suction_pressure: float) -> float | None:
        return self.outlet_pressure or (self.pressure_ratio and self.pressure_ratio * suction_pressure)

    @cached_property
    def has_gauges(self) -> bool:
        values = (*self.given.values(), *self.given.get("interstage_pressures", ()))
        return any(isinstance(value, GaugePressure) for value in values)


class Rated(Stated):
    """The rated point, and whatever else is known of the machine there."""

    at_most_one_of = (HUMIDITIES, _WORKS, ("water_flow", "water_temperature_rise"))  # type: ignore[assignment]

    power: float | None = _optional(q.POWER, "given to the gas")
    polytropic_efficiency: float | None = _optional(q.RATIO, "of the stages", at_least=0.3, at_most=1)
    isothermal_efficiency: float | None = _optional(
        q.RATIO, "on the gas power and the suction flow", above=0, at_most=1
    )
    outlet_temperature: float | None = _optional(q.TEMPERATURE, "of the last stage, before any aftercooler")
    mechanical_loss: float | None = _optional(q.POWER, "of bearings and gears", at_least=0)
    cooled_temperature: float | None = _optional(q.TEMPERATURE, "of the gas after each cooler", at_least=200)
    cooler_pressure_drop: float | None = _optional(q.PRESSURE_DIFFERENCE, "of each cooler", at_least=0)
    water_flow: float | None = _optional(q.FLOW, "of all coolers together")
    water_temperature_rise: float | None = _optional(
        q.TEMPERATURE_DIFFERENCE, "in the coolers", above=0, at_most=60
    )
    interstage_pressures: tuple[float, ...] | None = series(
        q.PRESSURE, "ahead of each intercooler", default=None, above=0
    )
    pinion_speeds: tuple[float, ...] | None = series(
        q.SPEED, "of a geared machine; each pinion has two impellers, in order", default=None, at_least=10
    )
    surge_flow: float | None = _optional(q.FLOW, "at the rated speed and vanes")
    choke_flow: float | None = _optional(q.FLOW, "likewise")
    rise_to_surge: float | None = _optional(
        q.RATIO, "of the discharge pressure, likewise", above=0, at_most=2
    )
    turndown: float | None = _optional(
        q.RATIO,
        "flow that the control can shed before surge, at the rated discharge pressure",
        above=0,
        at_most=0.7,
    )

    barometer: float | None = _optional(
        q.PRESSURE, "zero of the datasheet's gauge pressures; the case's ambient pressure if unset"
    )

    def check(self) -> None:
        super().check()
        if self.exactly_one_of and not self.has_work:
            raise InputError(f"give shaft_power, or one of {', '.join(_WORKS)}")
        if isinstance(self.barometer, GaugePressure):
            raise InputError("barometer: this is the zero of gauge pressures, so write it as absolute")

    @property
    def has_work(self) -> bool:
        return not self.given.keys().isdisjoint((*_WORKS, "shaft_power"))

    @property
    def has_rise(self) -> bool:
        return not self.given.keys().isdisjoint(_RISES)

    def at_ambient(self, ambient_pressure: float) -> Self:
        moved, stated = super().at_ambient(ambient_pressure), self.interstage_pressures or ()
        between = tuple(at_ambient(p, ambient_pressure) for p in stated)
        return moved if between == stated else moved.changed({"interstage_pressures": between})

    def inlet(self) -> Stream:
        state = suction_state(self, self)
        return Stream(state, mass_flow_of(self.flow, state))


class RatedInPart(Rated):
    """The rated point of a machine with curve sheets, which tell whatever it leaves out."""

    exactly_one_of = ()  # type: ignore[assignment]
    at_most_one_of = (*Rated.at_most_one_of, _RISES)  # type: ignore[assignment]

    flow: float = _optional(q.FLOW, "at the suction flange")

    def check(self) -> None:
        super().check()
        placed = ("shaft_power", "power", "turndown", "rise_to_surge", "interstage_pressures")
        if self.flow is None and (key := next((key for key in placed if key in self.given), None)):
            raise InputError(f"{key} needs the flow that it holds for; give flow, or leave it out")


class FurtherPoint(Stated):
    """Another guarantee point. Its gas, suction and water are the rated point's unless given."""

    gas: Composition = gas_input(
        "as for a feed; one other than the rated gas is dry unless stated", default=None
    )
    pressure: float = _optional(q.PRESSURE, "at the suction flange", at_least=1)
    temperature: float = _optional(q.TEMPERATURE, "likewise", at_least=2)
    guide_vane_angle: float | None = _optional(
        q.ANGLE,
        "if stated; else the control finds its setting",
        at_least=-360,
        at_most=360,
    )

    def check(self) -> None:
        """Its suction is checked once the rated point has filled it in."""

    def inlet(self, rated: Rated) -> Stream:
        state = suction_state(self, rated)
        return Stream(state, mass_flow_of(self.flow, state))


class CurveSheet(Suction):
    """The maker's curves for the whole machine, at the rated gas, suction, water and speed unless given."""

    curves: Table = curves_input(
        "flow with discharge pressure or ratio, and power or isothermal efficiency; by vane setting or speed"
    )
    power_curves: Table | None = curves_input(
        "flow with power or efficiency, where these are in a table of their own", default=None
    )
    surge_line: Table | None = table_input("flow with pressure; else each line starts at surge", default=None)
    blow_off_line: Table | None = table_input("flow with pressure; sets anti_surge_margin", default=None)
    gas: Composition = gas_input(
        "as for a feed; one other than the rated gas is dry unless stated", default=None
    )
    pressure: float = _optional(q.PRESSURE, "at the suction flange", at_least=1)
    temperature: float = _optional(q.TEMPERATURE, "likewise", at_least=2)
    water_temperature: float | None = _optional(
        q.TEMPERATURE, "cooling water supply", at_least=250, at_most=400
    )
    water_flow: float | None = _optional(q.FLOW, "of all coolers together")
    speed: float | None = _optional(
        q.SPEED,
        "at the coupling, of curves that state none; or the one that is 100 %",
        at_least=10,
        at_most=1e6,
    )
    motor_efficiency: float | None = _optional(
        q.RATIO, "for a column of motor power", at_least=0.5, at_most=1
    )

    def check(self) -> None:
        """Its suction is checked once the rated point has filled it in."""

    @cached_property
    def has_gauges(self) -> bool:
        tables = (self.curves, self.surge_line, self.blow_off_line)
        return isinstance(self.pressure, GaugePressure) or any(is_gauge(t) for t in tables if t is not None)


def suction_state(stated: Suction, rated: Rated) -> State:
    """Return the suction of a point or a sheet, which is the rated one as far as it gives none."""
    own = {key: value for key, value in stated.given.items() if key in Suction.declared}
    is_other = "gas" in own and stated.gas.gas != rated.gas.gas
    dropped: tuple[str, ...] = HUMIDITIES if is_other or not own.keys().isdisjoint(HUMIDITIES) else ()
    dropped = (*dropped, *displaced(rated.given, own))
    inherited = {k: v for k, v in rated.given.items() if k in Suction.declared and k not in dropped}
    try:
        check_single_phase(state := Suction._from_checked(inherited | own).suction_state())
    except SolveError as error:
        refusal = InputError("at its suction {cause}", cause=error).about("temperature", "pressure")
        raise (refusal.below("rated") if stated is rated else refusal) from None
    except InputError as error:
        raise (error.below("rated") if stated is rated else error) from None
    return state


class Sheet(NamedTuple):
    """All that fixes the machine, apart from how it is run."""

    rated: Rated
    points: tuple[FurtherPoint, ...]
    impellers: int | None
    intercoolers: int
    aftercooler: bool
    geared: bool
    diameters: tuple[float, ...] | None
    control: str
    vaned_stages: int
    curve_sheets: tuple[CurveSheet, ...] = ()
