"""What a datasheet says."""

from functools import cached_property
from typing import Any, NamedTuple, Self

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.kit.composition import Composition, gas_input
from polytrain.kit.declarations import number, series
from polytrain.kit.stream import Stream, mass_flow_of
from polytrain.kit.suction import HUMIDITIES, Suction
from polytrain.properties import check_single_phase
from polytrain.quantities.measure import GaugePressure, at_ambient
from polytrain.units.generic_stage import VANE_RANGE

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
        if self.given.keys().isdisjoint((*_WORKS, "shaft_power")):
            raise InputError(f"give shaft_power, or one of {', '.join(_WORKS)}")
        if isinstance(self.barometer, GaugePressure):
            raise InputError("barometer: this is the zero of gauge pressures, so write it as absolute")

    def at_ambient(self, ambient_pressure: float) -> Self:
        moved, stated = super().at_ambient(ambient_pressure), self.interstage_pressures or ()
        between = tuple(at_ambient(p, ambient_pressure) for p in stated)
        return moved if between == stated else moved.changed({"interstage_pressures": between})

    def inlet(self) -> Stream:
        return _inlet(self, self.flow)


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
        at_least=VANE_RANGE[0],
        at_most=VANE_RANGE[1],
    )

    def check(self) -> None:
        """Its suction is checked once the rated point has filled it in."""

    def inlet(self, rated: Rated) -> Stream:
        own = {key: value for key, value in self.given.items() if key in Suction.declared}
        is_other = "gas" in own and self.gas.gas != rated.gas.gas
        dropped = HUMIDITIES if is_other or not own.keys().isdisjoint(HUMIDITIES) else ()
        inherited = {k: v for k, v in rated.given.items() if k in Suction.declared and k not in dropped}
        return _inlet(Suction._from_checked(inherited | own), self.flow)


def _inlet(suction: Suction, flow: float) -> Stream:
    try:
        check_single_phase(state := suction.suction_state())
    except SolveError as error:
        raise InputError("at its suction {cause}", cause=error) from None
    return Stream(state, mass_flow_of(flow, state))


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
