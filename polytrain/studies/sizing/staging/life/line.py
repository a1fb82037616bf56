"""One number of sections with its bundles: what it uses at an operating point, and what that costs."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.spec import Spec
from polytrain.kit.marching import Step, element, march
from polytrain.kit.roles import Unit
from polytrain.kit.stream import Stream
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.staging.life.hours import Point
from polytrain.studies.sizing.staging.option import Option, main_shaft
from polytrain.units.cooler import Cooler
from polytrain.units.product import Product
from polytrain.units.stage import Stage

_WATER_DENSITY = 1e3  # as in a case's cost

Coolers = Mapping[str, Cooler]  # by name: R1 recovers heat after K1, and E1 cools after that


class Usage(NamedTuple):
    """Means over the running hours, in SI, and the area of the bundles."""

    power: float  # of the driver
    pump_power: float
    water_flow: float  # of cooling water
    recovered_heat: float
    area: float


class Costs(NamedTuple):
    """Present values. That of `heat` is what it earns, as a negative cost."""

    electricity: float
    pumping: float
    water: float
    heat: float
    area: float
    sections: float


def costs(duty: Duty, usage: Usage, sections: int = 0, electricity: float | None = None) -> Costs:
    """Return what a usage costs over the life; at another price of `electricity`, if one is given."""
    prices = duty.prices
    assert prices is not None
    electricity = prices.electricity_per_kwh if electricity is None else electricity
    pumping = electricity if prices.pumping_per_kwh is None else prices.pumping_per_kwh
    hours = prices.hours_per_year * duty.life.annuity
    return Costs(
        hours * electricity * usage.power / 1e3,
        hours * pumping * usage.pump_power / 1e3,
        hours * prices.water_per_m3 * usage.water_flow * 3600 / _WATER_DENSITY,
        0.0 - hours * prices.heat_per_kwh * usage.recovered_heat / 1e3,
        prices.area_per_m2 * usage.area,
        prices.section_per_year * sections * duty.life.annuity,
    )


def area_of(coolers: Iterable[Cooler]) -> float:
    return sum((cooler.bundle.outside.area for cooler in coolers if cooler.bundle), 0.0)


class Line:
    """Each section keeps its option's discharge pressure and efficiency; the last one delivers the duty's."""

    def __init__(self, duty: Duty, option: Option):
        self.duty, self.option = duty, option
        self.stages = {
            f"K{number}": Stage(
                shaft="main",
                outlet_pressure=section.discharge_pressure,
                polytropic_efficiency=section.polytropic_efficiency,
                temperature_limit=duty.limits.discharge_temperature,
            )
            for number, section in enumerate(option.details, 1)
        }
        self.names = [f"{kind}{number}" for number in range(1, option.sections + 1) for kind in "KRE"]

    def run(
        self, coolers: Coolers, point: Point, names: Sequence[str] | None = None, inlet: Stream | None = None
    ) -> list[Step]:
        """Pass the gas through the whole line, or from this inlet through these units."""
        line = []
        for name in self.names if names is None else names:
            if name in self.stages:
                line.append((name, element(self.stages[name], self.duty.ambient)))
            elif (cooler := coolers.get(name)) is not None:
                if not cooler.recovers_heat:
                    cooler = cooler.changed({"water_temperature": point.water_temperature})
                context = self.duty.cooler_context(int(name[1:]) - 1)
                line.append((name, partial(cooler.evaluate, context=context)))
        return list(march(line, inlet or point.suction))

    def usage(self, coolers: Coolers, runs: Iterable[tuple[Point, Sequence[Step]]]) -> Usage:
        """Sum what these runs use, each by its point's share."""
        life, drive, last = self.duty.life, self.duty.drive, self.option.details[-1]
        power = pumping = water = heat = 0.0
        for point, steps in runs:
            for step in steps:
                power += point.share * step.outcome.power
                if step.name in coolers and step.outcome.details is not None:
                    own = step.outcome.details()
                    flow = point.share * own["water_flow"]
                    pumping += (
                        flow / _WATER_DENSITY * (own["coolant_pressure_drop"] + life.water_circuit_drop)
                    )
                    heat += point.share * own.get("recovered_heat", 0.0)
                    water += 0.0 if "recovered_heat" in own else flow
            if steps[-1].name == self.names[-1]:
                # The last section makes up for an aftercooler's drop: v dp, which spares an iteration.
                lacking = self.duty.outlet.pressure - steps[-1].outlet.pressure
                hot = next(step.inlet for step in steps if step.name in self.names[-2:])
                power += point.share * hot.volume_flow * lacking / last.polytropic_efficiency
        taken = power / (drive.mechanical_efficiency * drive.driver_efficiency)
        return Usage(taken, pumping / life.pump_efficiency, water, heat, area_of(coolers.values()))

    def mean_usage(self, coolers: Coolers, points: Sequence[Point]) -> Usage:
        return self.usage(coolers, ((point, self.run(coolers, point)) for point in points))

    def flowsheet(self, coolers: Coolers) -> Flowsheet:
        """Return it as a case, at the duty's own point."""
        duty, units = self.duty, {**self.stages, **coolers}
        line: dict[str, Unit] = {"inlet": duty.feed(), **{n: units[n] for n in self.names if n in units}}
        line["outlet"] = Product()
        held = Spec(f"{self.names[-3]}.outlet_pressure", "outlet.pressure", f"{duty.outlet.pressure:.10g} Pa")
        return Flowsheet(
            {"main": main_shaft(duty), **line, **duty.tariff()},
            [" -> ".join(line)],
            [held] if duty.cooling.aftercooler else [],
            ambient=duty.ambient,
            title=self.option.flowsheet.title,
        )
