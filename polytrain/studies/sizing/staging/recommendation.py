"""Which number of sections to choose, and why."""

from collections.abc import Iterator, Sequence

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.notices import Code, Message, joined
from polytrain.studies.sizing.duty import MOST_SECTIONS, Duty
from polytrain.studies.sizing.piston_design.design import design_piston
from polytrain.studies.sizing.staging.chain import Chain
from polytrain.studies.sizing.staging.option import Option, may_keep_cool

PRECOOLING_WORTHWHILE = Code("precooling_worthwhile", "The gas enters much warmer than the coolers leave it.")
TOO_HOT_FOR_ANY_COUNT = Code(
    "too_hot_for_any_count", "No number of sections keeps the limit on discharge temperature."
)

_WORTH_PRECOOLING = 30.0  # K by which the suction is warmer than a cooler leaves the gas


def recommend(duty: Duty, options: Sequence[Option]) -> tuple[Option, str]:
    """The option to choose, and why."""
    allowed = [option for option in options if not option.broken_limits]
    if not allowed:
        best = min(options, key=lambda option: (len(option.broken_limits), option.hottest_discharge))
        return best, Message(
            "No option keeps within the limits; this comes nearest, with {limit}.",
            limit=best.broken_limits[0],
        )
    best, reason = _best_allowed(duty, allowed)
    reasons, by_count = [reason, *best.split_limits], {option.sections: option for option in options}
    for count, wording in ((best.sections - 1, "One fewer"), (best.sections + 1, "One more")):
        if (other := by_count.get(count)) is not None:
            reasons.append(Message(wording + " {against}.", against=_against(other, best)))
    return best, joined(" ", reasons)


def _best_allowed(duty: Duty, allowed: Sequence[Option]) -> tuple[Option, str]:
    prices, threshold = duty.prices, duty.staging.least_saving
    if prices is not None and (prices.section_per_year or prices.cooler_per_kw_k_year):
        best = min(allowed, key=lambda option: option.yearly_cost or 0.0)
        return best, "It has the lowest yearly cost of the options within the limits."
    if (stages := _piston_stages(duty)) is not None:
        best = min(allowed, key=lambda option: (option.sections < stages, abs(option.sections - stages)))
        return best, (
            "Each piston stage adds valve losses, which these powers leave out; with them, "
            f"`polytrain design` takes {stages}."
        )
    best = min(allowed, key=lambda option: option.power / (1 - threshold) ** option.sections)
    return best, f"A section is taken to pay for itself if it saves {100 * threshold:g} % of the power."


def _piston_stages(duty: Duty) -> int | None:
    if duty.machine != "reciprocating" or "least_saving" in duty.staging.given:
        return None
    try:
        return len(design_piston(duty, {"staging.sections": None, "staging.pressure_ratios": None}).stages)
    except SolveError:
        return None


def _against(other: Option, best: Option) -> str:
    change = other.power / best.power - 1
    text = f"takes {100 * abs(change):.1f} % {'more' if change > 0 else 'less'} power"
    return (
        Message("{power}, and is ruled out: {limit}", power=text, limit=other.broken_limits[0])
        if other.broken_limits
        else text
    )


def too_hot_for_any_count(duty: Duty) -> str | None:
    """Why no number of sections keeps the limit on discharge temperature; None if one may."""
    limit = duty.temperature_limit
    if any(may_keep_cool(Chain(duty, count + 1)) for count in range(MOST_SECTIONS)):
        return None
    cooled = max(duty.cooling.gas_temperature(index) for index in range(MOST_SECTIONS - 1))
    allowed, entering, leaving = (
        q.show(t, q.TEMPERATURE, 4) for t in (limit, duty.inlet.temperature, cooled)
    )
    return TOO_HOT_FOR_ANY_COUNT(
        "no count up to {most} sections stays below {allowed} with gas that enters at {entering} "
        "and leaves the coolers at {leaving}; cool it further, or raise limits.discharge_temperature",
        most=MOST_SECTIONS,
        allowed=allowed,
        entering=entering,
        leaving=leaving,
    )


def advice(duty: Duty, recommended: Option) -> Iterator[str]:
    """Where a change of the duty would do more than any choice among the options."""
    if recommended.broken_limits and (cause := too_hot_for_any_count(duty)) is not None:
        yield cause
    cooled = duty.cooling.gas_temperature(0)
    if recommended.sections > 1 and duty.inlet.temperature > cooled + _WORTH_PRECOOLING:
        yield PRECOOLING_WORTHWHILE(
            "the gas enters much warmer than the coolers leave it, at {temperature}; to see what a "
            "cooler ahead of the machine saves, set inlet.temperature to that",
            temperature=q.show(cooled, q.TEMPERATURE, 4),
        )
