"""The numbers of sections compared by present value, each with its best bundles.

A number of sections is not sized if it breaks a limit at the duty's own approach, or lies beyond two rises
in present value. The pressures between sections are the best for the duty's own approach and drop.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError, PolytrainError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.kit.parameters import NO_EFFECT
from polytrain.kit.trials import unset
from polytrain.notices import Code, Notice
from polytrain.studies.rating.weather import Following, Weather
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.staging.life.bundles import Sizer, Sizes
from polytrain.studies.sizing.staging.life.hours import Year
from polytrain.studies.sizing.staging.life.line import Coolers, Costs, Line, Usage, area_of, costs
from polytrain.studies.sizing.staging.option import Option

LIFE_DOUBTFUL = Code(
    "life_doubtful", "The sizing of coolers over a life has a doubt, which the message names."
)

_GROUPS, _GROUPS_TO_SIZE = 16, 2  # near its optimum a bundle's cost is flat, so two points find it
_LENGTHS = (0.5, 0.7, 1.0, 1.4, 2.0)  # multiples of the best tube lengths
_PRICE_RANGE = 10.0  # multiple of the price of electricity, up and down, within which a flip is sought
_PRICE_STEPS, _PRICE_TOLERANCE = 6, 0.1  # Newton steps: after one this short, the error is about 1 %
_MOST_OF_A_YEAR = 330 * 86400.0
_HIGHEST_PRESSURE = 40e5  # of gas in the shell round a finned bank; assumed


@dataclass(frozen=True)
class SizedCooler:
    """A bundle, and what it does at the duty's point."""

    name: str
    rows: int
    passes: int
    tubes_per_row: int
    tube_length: float
    area: float
    duty: float
    approach: float
    pressure_drop: float
    water_flow: float
    water_velocity: float


@dataclass(frozen=True)
class LifeOption:
    """A number of sections with its bundles. `result` is at the duty's point, and `usage` the year's mean."""

    sections: int
    present_value: float
    costs: Costs
    usage: Usage
    coolers: tuple[SizedCooler, ...]
    flatness: tuple[tuple[float, float], ...]  # area and present value, with all tubes shorter or longer
    result: Result = field(repr=False, compare=False)

    @property
    def flowsheet(self) -> Flowsheet:
        """The option as a case with its bundles, ready to save."""
        return self.result.flowsheet

    def to_dict(self) -> dict[str, Any]:
        return {
            "sections": self.sections,
            "present_value": self.present_value,
            "costs": self.costs._asdict(),
            "usage": self.usage._asdict(),
            "coolers": [asdict(cooler) for cooler in self.coolers],
            "flatness": [{"area": area, "present_value": value} for area, value in self.flatness],
        }


@dataclass(frozen=True)
class Flip:
    """A price of electricity beyond which another number of sections costs less."""

    electricity_per_kwh: float
    sections: int


@dataclass(frozen=True)
class Life:
    """The options by present value. A flip is None if there is none within ten times the price."""

    options: tuple[LifeOption, ...]
    best: LifeOption
    flip_below: Flip | None
    flip_above: Flip | None
    groups: int  # of hours
    warnings: tuple[str, ...]
    assumptions: tuple[Assumption, ...]

    def option(self, sections: int) -> LifeOption:
        """The option with this many sections."""
        for option in self.options:
            if option.sections == sections:
                return option
        listed = ", ".join(str(option.sections) for option in self.options)
        raise InputError(f"no option over the life has {sections} sections; choose from {listed}")

    def to_dict(self) -> dict[str, Any]:
        return {
            "best": self.best.sections,
            "options": [option.to_dict() for option in self.options],
            "flip_below": self.flip_below and asdict(self.flip_below),
            "flip_above": self.flip_above and asdict(self.flip_above),
            "groups": self.groups,
        }


def life(duty: Duty, options: Sequence[Option], weather: Weather | None, following: Following) -> Life:
    """Size the bundles of each option that keeps the duty's limits, and compare their present values."""
    _check(duty)
    year = Year(duty, weather, following)
    study, found, warnings = _Study(duty, year), list[LifeOption](), list[str]()
    fixed, allowed = duty.staging.fixed_sections, list[LifeOption]()
    for option in options:
        values = [each.present_value for each in allowed[-3:]]
        is_past = len(values) == 3 and values == sorted(values)
        if option.sections != fixed and (option.broken_limits or is_past):
            continue
        try:
            found.append(study.option(option))
            allowed += [] if option.broken_limits else found[-1:]
        except PolytrainError as error:
            if option.sections == fixed:
                raise
            wording = "{count} sections are left out over the life: {cause}"
            warnings.append(LIFE_DOUBTFUL(wording, count=option.sections, cause=error))
    if not allowed:
        cause = warnings[0] if warnings else options[-1].broken_limits[0]
        raise SolveError(
            "no number of sections keeps the limits, so no coolers are sized: {cause}", cause=cause
        )
    best = min(allowed, key=lambda option: option.present_value)
    selected = next((option for option in found if option.sections == fixed), best)
    warnings += [*(weather.warnings if weather else ()), *year.inputs.warnings]
    warnings += [*study.doubts(selected), *_idle(duty, weather, selected)]
    return Life(
        options=tuple(found),
        best=best,
        flip_below=study.flip(best, allowed, -1),
        flip_above=study.flip(best, allowed, 1),
        groups=len(study.points),
        warnings=tuple(warnings),
        assumptions=(*_assumed(duty, weather), *year.inputs.assumptions),
    )


def _check(duty: Duty) -> None:
    prices = duty.prices
    if prices is None or not prices.area_per_m2 or not prices.electricity_per_kwh:
        raise InputError(
            "to choose coolers over a life, give prices.electricity_per_kwh and prices.area_per_m2"
        )
    if bool(prices.heat_per_kwh) and duty.life.recovery_temperature is None:
        raise InputError(
            "prices.heat_per_kwh needs life.recovery_temperature, of the water that takes the heat"
        )


def _assumed(duty: Duty, weather: Weather | None) -> Iterator[Assumption]:
    life, prices = duty.life, duty.prices
    assert prices is not None
    if weather is None:
        yield Assumption("weather", "the duty's suction and water, all year", "no weather file is given")
    else:
        yield from weather.assumptions
    if life.loads is None:
        yield Assumption("life.loads", "100 %", "no load profile is given")
    elif life.load_shares is None:
        yield Assumption("life.load_shares", "equal", "none are given")
    yield from unset(duty, {"prices.pumping_per_kwh": prices.electricity_per_kwh}, "that of electricity")
    if life.recovery_temperature is not None:
        yield from unset(duty, {"life.recovery_temperature_rise": life.recovery_rise}, "usual for heating")


def _idle(duty: Duty, weather: Weather | None, selected: LifeOption) -> Iterator[Notice]:
    if duty.prices is not None and duty.prices.cooler_per_kw_k_year:
        yield NO_EFFECT("prices.cooler_per_kw_k_year has no effect on the present values; area_per_m2 has")
    if duty.life.recovery_temperature is not None and not selected.usage.recovered_heat:
        yield LIFE_DOUBTFUL(
            "no heat is recovered: the gas is too cool for it, or it does not pay for its area"
        )
    if weather is not None and (covered := sum(weather.seconds)) < _MOST_OF_A_YEAR:
        wording = "the weather covers only {time}, and is taken to stand for the whole year"
        yield LIFE_DOUBTFUL(wording, time=q.show(covered, q.TIME))


class _Study:
    def __init__(self, duty: Duty, year: Year):
        self._duty, self._year = duty, year
        self.points, self._few = year.grouped(_GROUPS), year.grouped(_GROUPS_TO_SIZE)
        self._sized: dict[int, tuple[Line, Sizes, Coolers]] = {}

    def option(self, option: Option) -> LifeOption:
        line = Line(self._duty, option)
        sizer = Sizer(line, self._few, self._year.design)
        sizes = sizer.best()
        coolers = sizer.coolers(sizes)
        usage, result = line.mean_usage(coolers, self.points), line.flowsheet(coolers).solve()
        own = costs(self._duty, usage, option.sections)
        self._sized[option.sections] = line, sizes, coolers
        sized = tuple(_sized(name, coolers, result) for name in line.names if name in coolers)
        flatness = tuple(self._flatness(line, coolers, sum(own))) if coolers else ()
        return LifeOption(option.sections, sum(own), own, usage, sized, flatness, result)

    def _flatness(self, line: Line, coolers: Coolers, least: float) -> Iterator[tuple[float, float]]:
        def value(trial: Coolers) -> float:
            return sum(costs(self._duty, line.mean_usage(trial, self._few)))

        offset = least - value(coolers)
        for factor in _LENGTHS:
            with suppress(PolytrainError):
                scaled = {
                    name: cooler.changed({"bundle.tube_length": factor * cooler.given["bundle"].tube_length})
                    for name, cooler in coolers.items()
                }
                yield area_of(scaled.values()), value(scaled) + offset

    def flip(self, best: LifeOption, options: Sequence[LifeOption], side: int) -> Flip | None:
        """Find the nearest price on one side at which another option wins, with both sized for that price."""
        assert self._duty.prices is not None
        given = float(self._duty.prices.electricity_per_kwh)
        end = given * _PRICE_RANGE**side
        # Fixed hardware gives the first guess. Where it gives none, the next count is tried at the end.
        guesses = [(end, other.sections) for other in options if other.sections == best.sections + side]
        for other in (other for other in options if other is not best):
            price = self._crossing({each.sections: each.usage for each in (best, other)}, given)[0]
            guesses += [(price, other.sections)] if _is_between(price, given, end) else []
        if not guesses:
            return None
        price, rival = min(guesses, key=lambda guess: side * guess[0])
        wins, loses = given, None  # prices at which the best option is known to
        for _ in range(_PRICE_STEPS):
            tried = price
            usages = {count: self._usage_at(count, tried) for count in (best.sections, rival)}
            price, lead = self._crossing(usages, tried)
            if lead < 0 and tried == end:
                return None
            wins, loses = (tried, loses) if lead < 0 else (wins, tried)
            if not _is_between(price, wins, loses or end):
                price = end if loses is None else math.sqrt(wins * loses)
            elif abs(price / tried - 1) < _PRICE_TOLERANCE:
                break
        return Flip(price, rival)

    def _usage_at(self, sections: int, electricity: float) -> Usage:
        line, sizes, _ = self._sized[sections]
        sizer = Sizer(line, self._few, self._year.design, electricity)
        return line.mean_usage(sizer.coolers(sizer.best(sizes)), self.points)

    def _crossing(self, usages: dict[int, Usage], at: float) -> tuple[float, float]:
        """The price at which two sets of hardware cost the same, and the first's extra cost `at` one."""

        def lead(price: float) -> float:
            first, second = (sum(costs(self._duty, usage, count, price)) for count, usage in usages.items())
            return first - second

        slope = lead(0.0) - lead(1.0)
        return lead(0.0) / slope if slope else math.inf, lead(at)

    def doubts(self, option: LifeOption) -> Iterator[Notice]:
        line, _, coolers = self._sized[option.sections]
        limit = self._duty.temperature_limit
        steps = [step for point in self._year.extremes() for step in line.run(coolers, point)]
        hottest = max(
            (step for step in steps if step.name in line.stages), key=lambda s: s.outlet.temperature
        )
        if hottest.outlet.temperature > limit:
            yield LIFE_DOUBTFUL(
                "in the warmest hour {stage} discharges at {temperature}, above the limit of {limit}",
                stage=hottest.name,
                temperature=q.show(hottest.outlet.temperature, q.TEMPERATURE, 4),
                limit=q.show(limit, q.TEMPERATURE, 4),
            )
        if self._duty.cooling.aftercooler:
            wanted = self._duty.cooling.gas_temperature(option.sections - 1)
            if (leaving := option.result["outlet.temperature"]) > wanted + 0.1:
                wording = (
                    "no bundle cools the delivered gas further than to {temperature}; let the water warm less"
                )
                yield LIFE_DOUBTFUL(wording, temperature=q.show(leaving, q.TEMPERATURE, 4))
        if dense := [name for name in coolers if option.result[f"{name}.inlet.pressure"] > _HIGHEST_PRESSURE]:
            wording = (
                "{coolers}: sized as finned banks, though at such a pressure the gas usually goes in tubes"
            )
            yield LIFE_DOUBTFUL(wording, coolers=", ".join(sorted(dense)))


def _is_between(value: float, first: float, second: float) -> bool:
    return min(first, second) <= value <= max(first, second)


def _sized(name: str, coolers: Coolers, result: Result) -> SizedCooler:
    bundle = coolers[name].given["bundle"]
    rated = ("area", "duty", "approach", "pressure_drop", "water_flow", "water_velocity")
    sizes = bundle.rows, bundle.passes, bundle.tubes_per_row, float(bundle.tube_length)
    return SizedCooler(name, *sizes, *(result[f"{name}.{key}"] for key in rated))
