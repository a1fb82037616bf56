"""One number of sections at its best split, rated as a flowsheet."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from polytrain import quantities as q
from polytrain.correlations.intercooling import USUAL_HEAD_COEFFICIENT
from polytrain.errors import SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.kit.roles import Unit
from polytrain.notices import Code, Notice, documented
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.staging.chain import Chain, Link
from polytrain.studies.sizing.staging.remarks import split_limits
from polytrain.studies.sizing.staging.split import Limit, Splitter
from polytrain.units.product import Product
from polytrain.units.shaft import Shaft
from polytrain.units.stage import Stage

OPTION_BREAKS_LIMIT = Code("option_breaks_limit", "The chosen number of sections breaks a limit of the duty.")

_WATER_DENSITY = 998.0
_IDLE_RATIO = 1.02


@dataclass(frozen=True)
class Section:
    """An uncooled compression and the cooler after it, if there is one."""

    suction_pressure: float
    suction_temperature: float
    volume_flow: float
    pressure_ratio: float
    discharge_pressure: float
    discharge_temperature: float
    polytropic_efficiency: float
    polytropic_head: float
    power: float
    impellers: int | None  # that the limits on tip speed call for; None for a piston machine
    cooler_duty: float | None
    cooler_pressure_drop: float | None
    ua: float | None
    water_flow: float | None
    condensate: float | None


@dataclass(frozen=True)
class Option:
    """A duty in so many sections. `power` is that given to the gas; numbers are SI."""

    sections: int
    pressure_ratios: tuple[float, ...]
    power: float
    shaft_power: float
    driver_power: float
    saving: float | None  # of power, against one uncooled section
    isothermal_efficiency: float | None
    hottest_discharge: float
    impellers: int | None
    cooler_duty: float
    ua: float | None  # None if some cooler cannot do its duty with any surface
    area: float | None
    water_flow: float
    condensate: float
    yearly_cost: float | None
    broken_limits: tuple[Notice, ...]
    details: tuple[Section, ...]
    result: Result = field(repr=False, compare=False)
    split_limits: tuple[Notice, ...] = ()  # those that set its pressures, where least power alone does not

    @property
    def flowsheet(self) -> Flowsheet:
        """The option as a train of stages K1, K2 ... and coolers E1, E2 ..., ready to save."""
        return self.result.flowsheet

    @property
    def interstage_pressures(self) -> list[float]:
        """The suction pressures of all sections but the first."""
        return [section.suction_pressure for section in self.details[1:]]

    def to_dict(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "result"}
        return values | {
            "pressure_ratios": list(self.pressure_ratios),
            "broken_limits": list(self.broken_limits),
            "split_limits": list(self.split_limits),
            "details": [asdict(section) for section in self.details],
            **documented(self.result.warnings),
        }


def _temperature_room(duty: Duty) -> Limit:
    """The duty's limit on discharge temperature, as the search for a split takes it."""
    limit = duty.temperature_limit
    return lambda links: [1 - link.discharge.temperature / limit for link in links]


def may_keep_cool(chain: Chain) -> bool:
    """False if no split can keep the duty's limit on discharge temperature."""
    return chain.can_stay_below(chain.duty.temperature_limit)


def best_pressures(chain: Chain, near: Sequence[float] = (), rough: bool = False) -> list[float]:
    """The duty's fixed split, or that of least power: within its temperature limit if any split is."""
    choices = chain.duty.staging
    if choices.pressure_ratios is not None and choices.fixed_sections == chain.sections:
        pressures = chain.pressures_for(choices.pressure_ratios)
        if pressures[-1] >= chain.discharge_pressure(chain.sections - 1, chain.duty.outlet.pressure):
            raise SolveError(
                "staging.pressure_ratios reach {pressure}, which leaves the last section nothing "
                "to do; give one ratio for each section but the last",
                pressure=q.show(pressures[-1], q.PRESSURE),
            )
        return pressures
    splitter, limit = Splitter(chain, rough), _temperature_room(chain.duty)
    free = splitter.least_power(None, near) or []
    if min(limit(chain.links(free))) >= 0 or not may_keep_cool(chain):
        return free
    return splitter.least_power(limit, near) or free


def impellers_for(duty: Duty, link: Link) -> int:
    """How many impellers of usual head coefficient a section takes."""
    return math.ceil(link.head / (USUAL_HEAD_COEFFICIENT * duty.highest_tip_speed(link.suction.state) ** 2))


def main_shaft(duty: Duty, **inputs: Any) -> Shaft:
    return Shaft(
        mechanical_efficiency=duty.drive.mechanical_efficiency,
        driver_efficiency=duty.drive.driver_efficiency,
        **inputs,
    )


def _flowsheet(duty: Duty, links: Sequence[Link]) -> Flowsheet:
    line: dict[str, Unit] = {"inlet": duty.feed()}
    for index, link in enumerate(links):
        is_last = index == len(links) - 1
        # The last stage closes the duty, so that the other ratios can be changed freely.
        rise = {"outlet_pressure": link.discharge.pressure} if is_last else {"pressure_ratio": link.ratio}
        line[f"K{index + 1}"] = Stage(
            shaft="main",
            polytropic_efficiency=link.efficiency,
            temperature_limit=duty.limits.discharge_temperature,
            **rise,
        )
        if not is_last or duty.cooling.aftercooler:
            line[f"E{index + 1}"] = duty.cooling.cooler(index)
    line["outlet"] = Product()
    title = f"{duty.title or 'Duty'}, in {counted(len(links), 'section')}"
    return Flowsheet(
        {"main": main_shaft(duty), **line, **duty.tariff()},
        [" -> ".join(line)],
        ambient=duty.ambient,
        title=title,
    )


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _section(duty: Duty, result: Result, number: int, link: Link) -> Section:
    stage, cooler = f"K{number}", f"E{number}"
    return Section(
        suction_pressure=result[f"{stage}.inlet.pressure"],
        suction_temperature=result[f"{stage}.inlet.temperature"],
        volume_flow=result[f"{stage}.inlet.volume_flow"],
        pressure_ratio=result[f"{stage}.pressure_ratio"],
        discharge_pressure=result[f"{stage}.outlet.pressure"],
        discharge_temperature=result[f"{stage}.outlet.temperature"],
        polytropic_efficiency=link.efficiency,
        polytropic_head=result[f"{stage}.polytropic_head"],
        power=result[f"{stage}.power"],
        impellers=impellers_for(duty, link) if duty.machine == "centrifugal" else None,
        cooler_duty=result.get(f"{cooler}.duty"),
        cooler_pressure_drop=result.get(f"{cooler}.pressure_drop"),
        ua=result.get(f"{cooler}.ua"),
        water_flow=result.get(f"{cooler}.water_flow"),
        condensate=result.get(f"{cooler}.condensate"),
    )


def _broken_limits(duty: Duty, details: Sequence[Section]) -> tuple[Notice, ...]:
    broken, limit = [], duty.temperature_limit
    hottest = max(section.discharge_temperature for section in details)
    if hottest > limit:
        broken.append(
            OPTION_BREAKS_LIMIT(
                "discharge at {temperature}, above the limit of {limit}",
                temperature=q.show(hottest, q.TEMPERATURE, 4),
                limit=q.show(limit, q.TEMPERATURE, 4),
            )
        )
    for number, section in enumerate(details, 1):
        if len(details) > 1 and section.pressure_ratio < _IDLE_RATIO:
            broken.append(OPTION_BREAKS_LIMIT("section {number} has next to no ratio", number=number))
        elif section.cooler_duty is not None and section.cooler_duty <= 0:
            broken.append(OPTION_BREAKS_LIMIT("cooler {number} would warm the gas", number=number))
        elif section.cooler_duty is not None and section.ua is None:
            broken.append(
                OPTION_BREAKS_LIMIT(
                    "the water of cooler {number} would get warmer than the gas", number=number
                )
            )
    return tuple(broken)


def _yearly_cost(
    duty: Duty, sections: int, power: float, water_flow: float, ua: float | None
) -> float | None:
    prices = duty.prices
    if prices is None or (ua is None and prices.cooler_per_kw_k_year):
        return None
    hourly = (
        power / 1e3 * prices.electricity_per_kwh + water_flow * 3600 / _WATER_DENSITY * prices.water_per_m3
    )
    equipment = sections * prices.section_per_year + (ua or 0.0) / 1e3 * prices.cooler_per_kw_k_year
    return hourly * prices.hours_per_year + equipment


def best_option(
    duty: Duty, sections: int, uncooled_power: float | None = None, like: Option | None = None
) -> Option:
    """The duty in this many sections; every figure is read from the solved flowsheet."""
    chain = Chain(duty, sections)
    links = chain.links(best_pressures(chain, () if like is None else like.interstage_pressures))
    result = _flowsheet(duty, links).solve()
    details = tuple(_section(duty, result, number, link) for number, link in enumerate(links, 1))
    coolers = [section for section in details if section.cooler_duty is not None]
    ua = None if any(c.ua is None for c in coolers) else float(sum(c.ua or 0.0 for c in coolers))
    water_flow, power = float(sum(c.water_flow or 0.0 for c in coolers)), result["total.power"]
    coefficient = duty.cooling.heat_transfer_coefficient
    return Option(
        sections=sections,
        pressure_ratios=tuple(section.pressure_ratio for section in details),
        power=power,
        shaft_power=result["total.shaft_power"],
        driver_power=result["total.driver_power"],
        saving=None if uncooled_power is None else round(1 - power / uncooled_power, 12),
        isothermal_efficiency=result.get("total.isothermal_efficiency"),
        hottest_discharge=max(section.discharge_temperature for section in details),
        impellers=sum(section.impellers or 0 for section in details) or None,
        cooler_duty=result["total.duty"],
        ua=ua,
        area=None if ua is None or coefficient is None else ua / coefficient,
        water_flow=water_flow,
        condensate=result["total.condensate"],
        yearly_cost=_yearly_cost(duty, sections, result["total.driver_power"], water_flow, ua),
        broken_limits=_broken_limits(duty, details),
        details=details,
        result=result,
        split_limits=tuple(split_limits(duty, links)),
    )
