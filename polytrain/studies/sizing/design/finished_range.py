"""The range of a finished design, and why it falls short of the wanted one if it does."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from polytrain.errors import ChokeError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.kit.limits import CHOKE, SURGE
from polytrain.notices import Code, Message, Notice
from polytrain.studies.rating.train_map.tracing import Tracer
from polytrain.studies.sizing.design.matching import SURGE_RESERVE, Reach, reach
from polytrain.studies.sizing.design.stack import Stack
from polytrain.studies.sizing.design.train import Casing
from polytrain.studies.sizing.design.wanted_range import GUIDE_VANES
from polytrain.studies.sizing.duty import Duty

TURNDOWN_SHORT = Code("turndown_short", "A design has less turndown than its duty wants.")
OVERLOAD_SHORT = Code("overload_short", "A design chokes at less overload than its duty wants.")

_DENSE = 0.7  # compressibility
_INSIDE = 0.02  # of the flow, from the stack's end; rated coolers move that end, and a failed solve is slow
_NEAR_ENOUGH = 2e-5  # of the flow, from the flowsheet's end


def finished_range(
    duty: Duty, casings: Sequence[Casing], flowsheet: Flowsheet, result: Result
) -> tuple[dict[str, float], list[Notice]]:
    """The flows to surge and to choke where they are quickly found, and what falls short of the duty."""
    stack, flow = Stack(duty, casings), duty.suction.mass_flow
    try:
        found = reach(duty, casings, stack)
        bottom = stack.surge_end(flow * (1 - result["total.surge_margin"] / 2))
    except SolveError as error:
        return {}, [OVERLOAD_SHORT("its range is not known: {cause}", cause=error)]
    tracer, ends = Tracer(flowsheet, {"inlet": 1.0}, _NEAR_ENOUGH, result), dict[str, float]()
    for limit, side, guess in ((SURGE, -1, bottom.flow), (CHOKE, 1, found.top.flow)):
        with suppress(SolveError):
            if limit == SURGE or isinstance(found.beyond.obstacle, ChokeError):
                end = tracer.to_limit(guess * (1 - side * _INSIDE), limit)
                ends |= {f"flow_to_{limit}": side * (end.flow / flow - 1)} if end.stage else {}
    return ends, list(_shortfalls(duty, casings, result, found, ends.get("flow_to_choke")))


def _shortfalls(
    duty: Duty, casings: Sequence[Casing], result: Result, found: Reach, to_choke: float | None
) -> Iterator[Notice]:
    """The rated machine's own range is searched only where the stack leaves a doubt."""
    wanted, overload = duty.range.turndown_of(duty.centrifugal.is_geared), duty.range.overload
    if found.surge_room < SURGE_RESERVE / 2 or not found.is_held:
        turndown, cause = result.get("total.turndown"), _surge_cause(duty, found)
        if turndown is None or turndown < wanted:
            had = (
                "no turndown was found"
                if turndown is None
                else Message("the turndown is {share:.1%}", share=turndown)
            )
            yield TURNDOWN_SHORT(
                "{had}, where {wanted:.1%} is wanted: {cause}", had=had, wanted=wanted, cause=cause
            )
    share = to_choke if to_choke is not None else result.get("total.flow_to_choke", found.overload)
    if share < overload:
        yield OVERLOAD_SHORT(
            "at its speed it chokes {share:.1%} above its flow, where {wanted:.1%} is wanted: {cause}",
            share=share,
            wanted=overload,
            cause=_choke_cause(casings, found),
        )


def _surge_cause(duty: Duty, found: Reach) -> Message:
    point, control = found.turned_down, duty.range.control_of(duty.centrifugal.is_geared)
    assert point is not None
    if point.obstacle is not None:
        return Message("that flow cannot pass ({cause})", cause=point.obstacle)
    other = "speed" if control == GUIDE_VANES else GUIDE_VANES
    if point.surge_margin >= 0 and not found.is_held:
        wording = 'the control runs out of travel before that; try range.control = "{other}"'
        return Message(wording, other=other)
    return Message(
        "the {part} of {stage} stalls before that, and matching does not prevent it; free any fixed "
        "choices, or plan on recycle below that flow",
        part=point.nearest_surge.outcome.results["surge_component"],
        stage=point.nearest_surge.name,
    )


def _choke_cause(casings: Sequence[Casing], found: Reach) -> Message:
    assert found.beyond.obstacle is not None
    names, name = [stage.name for stage in found.top.stages], found.beyond.obstacle.unit
    if name not in names:
        return Message("{cause}", cause=found.beyond.obstacle)
    index, remedy = names.index(name), "more flow takes more speed, or a duty with that flow"
    if not index:
        return Message("{stage} passes no more; {remedy}", stage=name, remedy=remedy)
    suction = [stage for casing in casings for stage in casing.stages][index].inlet
    dense = Message(", the more so in gas as dense as its own (Z = {z:.2f})", z=suction.state.compressibility)
    return Message(
        "each stage makes less pressure as the flow rises, so the volume entering {stage} has by then grown "
        "by {growth:.0%}{dense}. Matching does not make up for that; {remedy}",
        stage=name,
        growth=found.top.stages[index].inlet.volume_flow / suction.volume_flow - 1,
        dense=dense if suction.state.compressibility < _DENSE else "",
        remedy=remedy,
    )
