"""Every number of sections side by side."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from polytrain.assumptions import Assumption, listed
from polytrain.correlations.intercooling import USUAL_HEAD_COEFFICIENT, usual_sections
from polytrain.errors import InputError, SolveError
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet
from polytrain.kit.compressor import DISCHARGE_TOO_HOT
from polytrain.notices import Code, Message, documented
from polytrain.properties import PerfectGas, polytrope_to_enthalpy, polytrope_to_pressure
from polytrain.studies.rating.weather import Following, Weather
from polytrain.studies.sizing.assumed import duty_assumptions, with_duty_warnings
from polytrain.studies.sizing.duty import MOST_SECTIONS, Duty
from polytrain.studies.sizing.staging.chain import Chain
from polytrain.studies.sizing.staging.life import Life, life
from polytrain.studies.sizing.staging.option import Option, best_option, counted, may_keep_cool
from polytrain.studies.sizing.staging.recommendation import advice, recommend
from polytrain.studies.sizing.staging.remarks import cautions
from polytrain.studies.sizing.staging.trade import CoolerWorth, Trade, approach_trades, cooler_worths

SECTIONS_LEFT_OUT = Code("sections_left_out", "Some numbers of sections have no solution.")

_LOWEST_USEFUL_RATIO = 1.45  # of a section; the comparison goes one count beyond it
_AIR = {"nitrogen": 0.65, "oxygen": 0.17}  # least mole fractions, which humid air keeps; assumed
_AIR_GAS_CONSTANT = 287.0
_TABLE_EFFICIENCY = 0.8  # that of Naumov's table 1


@dataclass(frozen=True)
class Guides:
    """What the published rules of thumb say of a centrifugal machine for the duty."""

    usual_sections: tuple[int, int] | None  # for air only (Zhong 2015)
    tip_speed: float  # the highest that the limits allow at the first suction
    stage_ratio: float  # of one impeller at that speed (Naumov et al. 2011)
    stage_count: float  # ln of the duty's ratio over ln of that


@dataclass(frozen=True)
class Staging:
    """The options for a duty, with one recommended. `selected` is the duty's own count, if it fixes one."""

    duty: Duty
    options: tuple[Option, ...]
    recommended: Option
    reason: str
    selected: Option
    guides: Guides | None
    approach_trade: tuple[Trade, ...]
    cooler_worth: tuple[CoolerWorth, ...]
    warnings: tuple[str, ...]
    life: Life | None = None  # the options with their bundles, if the duty has a life or weather is given

    @property
    def flowsheet(self) -> Flowsheet:
        """The selected option as a case: with its bundles, if they were sized."""
        return (self.selected if self.life is None else self.life.option(self.selected.sections)).flowsheet

    def option(self, sections: int) -> Option:
        """The option with this many sections."""
        for option in self.options:
            if option.sections == sections:
                return option
        listed = ", ".join(str(option.sections) for option in self.options)
        raise InputError(f"no option has {sections} sections; choose from {listed}, or set staging.sections")

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """What was inferred or left at a default."""
        if self.life is None:
            return duty_assumptions(self.duty)
        return (*duty_assumptions(self.duty, "life"), *self.life.assumptions)

    def to_dict(self) -> dict[str, Any]:
        """The document that `polytrain staging --json` prints."""
        return {
            "format": RESULT_FORMAT,
            "title": self.duty.title,
            "recommended": self.recommended.sections,
            "reason": self.reason,
            "selected": self.selected.sections,
            "options": [option.to_dict() for option in self.options],
            "guides": None if self.guides is None else asdict(self.guides),
            "approach_trade": [asdict(trade) for trade in self.approach_trade],
            "cooler_worth": [asdict(worth) for worth in self.cooler_worth],
            **({} if self.life is None else {"life": self.life.to_dict()}),
            **documented(self.warnings),
            **listed(self.assumptions),
        }


def staging(
    duty: Duty,
    overrides: Mapping[str, Any] | None = None,
    weather: Weather | None = None,
    following: Following | None = None,
) -> Staging:
    """Compare the numbers of cooled sections for a duty, each at its split of least real-gas power."""
    duty = duty.changed(overrides) if overrides else duty
    following = following or Following()
    if weather is None and following != Following():
        raise InputError("a water approach, or the coldest water, needs a weather file")
    options, failures = compare(duty)
    lifelong = life(duty, options, weather, following) if duty.has_life or weather is not None else None
    if lifelong is None:
        recommended, reason = recommend(duty, options)
    else:
        recommended = next(option for option in options if option.sections == lifelong.best.sections)
        reason = Message(
            "With its best bundles it has the lowest present value over {years} years.", years=duty.life.years
        )
    fixed = duty.staging.fixed_sections
    selected = next((option for option in options if option.sections == fixed), recommended)
    warnings = [text.within(counted(selected.sections, "section")) for text in selected.broken_limits]
    result = (selected if lifelong is None else lifelong.option(selected.sections)).result
    warnings += with_duty_warnings(duty, (text for text in result.warnings if text.code != DISCHARGE_TOO_HOT))
    warnings += cautions(selected.result, selected.sections)
    return Staging(
        duty=duty,
        options=options,
        recommended=recommended,
        reason=reason,
        selected=selected,
        guides=_guides(duty),
        approach_trade=approach_trades(duty, selected),
        cooler_worth=cooler_worths(duty, selected),
        warnings=(*warnings, *advice(duty, recommended), *failures, *(lifelong.warnings if lifelong else ())),
        life=lifelong,
    )


def compare(duty: Duty) -> tuple[tuple[Option, ...], list[str]]:
    """The options, and why any count has none."""
    suction, choices = duty.suction, duty.staging
    try:
        efficiency = choices.polytropic_efficiency[0]
        pressure = float(duty.outlet.pressure)
        if duty.cooling.aftercooler:
            pressure = duty.cooling.pressure_before(0, pressure)
        end = polytrope_to_pressure(suction.state, pressure, efficiency)
        uncooled = suction.mass_flow * (end.enthalpy - suction.state.enthalpy)
    except SolveError:
        uncooled = None
    usual = max(math.ceil(math.log(duty.pressure_ratio) / math.log(_LOWEST_USEFUL_RATIO)) + 1, 2)
    options: list[Option] = []
    errors: dict[int, SolveError] = {}
    for count in range(1, MOST_SECTIONS + 1):
        unsettled = choices.most_sections is None and all(option.broken_limits for option in options)
        is_asked = count <= (choices.most_sections or usual) or count == choices.fixed_sections
        if is_asked or (unsettled and may_keep_cool(Chain(duty, count))):
            try:
                options.append(best_option(duty, count, uncooled))
            except SolveError as error:
                errors[count] = error
    if choices.fixed_sections in errors or not options:
        count = choices.fixed_sections or 1
        raise errors[count].within(counted(count, "section"))
    return tuple(options), list(_failures(errors))


def _failures(errors: Mapping[int, SolveError]) -> Iterator[str]:
    counts_by_cause: dict[str, list[str]] = {}
    for count, error in errors.items():
        counts_by_cause.setdefault(error.notice, []).append(str(count))
    for cause, counts in counts_by_cause.items():
        yield SECTIONS_LEFT_OUT(
            "section counts left out ({counts}): {cause}", counts=", ".join(counts), cause=cause
        )


def _guides(duty: Duty) -> Guides | None:
    if duty.machine != "centrifugal":
        return None
    state = duty.suction.state
    tip_speed = duty.highest_tip_speed(state)
    work = USUAL_HEAD_COEFFICIENT * tip_speed**2 / _TABLE_EFFICIENCY
    try:
        ratio = (
            polytrope_to_enthalpy(state, state.enthalpy + work, _TABLE_EFFICIENCY).pressure / state.pressure
        )
    except SolveError:
        return None
    count = math.log(duty.pressure_ratio) / math.log(ratio)
    is_air = all(state.gas.mole_fraction(name) > least for name, least in _AIR.items())
    if isinstance(state.gas, PerfectGas):
        is_air = math.isclose(state.gas.gas_constant, _AIR_GAS_CONSTANT, rel_tol=0.01)
    return Guides(usual_sections(duty.pressure_ratio) if is_air else None, tip_speed, ratio, count)
