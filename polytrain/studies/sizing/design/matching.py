"""Stages matched for the turndown and the overload that a duty wants."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from polytrain.errors import SolveError
from polytrain.numerics.searching import root_between
from polytrain.studies.sizing.design.case import SPEEDS, vane_angles
from polytrain.studies.sizing.design.search import Trial, best_trial, drafted
from polytrain.studies.sizing.design.stack import Pass, Stack
from polytrain.studies.sizing.design.stage import USUAL_CHOKE_MARGIN, USUAL_SURGE_MARGIN, VANE_CHOICES
from polytrain.studies.sizing.design.train import Casing
from polytrain.studies.sizing.design.wanted_range import GUIDE_VANES
from polytrain.studies.sizing.duty import Duty

# All assumed.
SURGE_RESERVE, _CHOKE_RESERVE = 0.01, 0.002  # of the flow, for what finishing a draft moves
_STAGE_OVER_MACHINE = 0.02  # a stage's surge margin above the turndown, to start with
_MOST_SURGE_MARGIN, _WIDE_CHOKE_MARGIN = 0.5, 0.3
_FLAT_CURVE = {"exit_angle": 55.0, "flow_coefficient": 0.25}  # about as flat as the rule on w1/w2 allows
_MOST_GAIN = 4.0  # on an overload; the remedies have given up to 3 times
_WORTH_TAKING = 0.6  # of a shortfall, that a remedy must at most leave
_HELD = 2e-3  # of the pressure


class Reach(NamedTuple):
    """The machine turned down as far as is wanted, and at choke."""

    turned_down: Pass | None  # None if no turndown is wanted
    is_held: bool  # whether the control holds the pressure there
    top: Pass
    beyond: Pass
    overload: float

    @property
    def surge_room(self) -> float:
        if self.turned_down is None:
            return 1.0
        return -1.0 if self.turned_down.obstacle else self.turned_down.surge_margin


def reach(duty: Duty, casings: Sequence[Casing], stack: Stack) -> Reach:
    flow, is_geared = duty.suction.mass_flow, duty.centrifugal.is_geared
    point, is_held = None, True
    if turndown := duty.range.turndown_of(is_geared):
        by_vanes, least = duty.range.control_of(is_geared) == GUIDE_VANES, (1 - turndown) * flow

        def at(setting: float) -> Pass:
            return stack.run(least, vane_angle=setting) if by_vanes else stack.run(least, speed=setting)

        def miss(point: Pass) -> float:
            return float(point.pressure / duty.outlet.pressure - 1)

        bounds = vane_angles(casings) if by_vanes else SPEEDS
        point = at(root_between(lambda setting: miss(at(setting)), *bounds, 1e-4))
        is_held = abs(miss(point)) < _HELD
    top, beyond = stack.choke_end(flow * (1 + duty.range.overload))
    return Reach(point, is_held, top, beyond, top.flow / flow - 1)


class Match(NamedTuple):
    duty: Duty  # with the choices that the matching has made
    trial: Trial
    surge_lack: float
    choke_lack: float


def _match(duty: Duty, trial: Trial) -> Match:
    found = reach(duty, trial.casings, Stack(duty, trial.casings))
    choke_lack = duty.range.overload + _CHOKE_RESERVE - found.overload if duty.range.overload else 0.0
    return Match(duty, trial, max(SURGE_RESERVE - found.surge_room, 0.0), max(choke_lack, 0.0))


def _with(duty: Duty, choices: dict[str, Any]) -> Duty:
    return duty.changed({f"centrifugal.{key}": value for key, value in choices.items()})


def matched(duty: Duty) -> tuple[Duty, Trial, str]:
    """A draft with the wanted range if the free choices can give it, and the reason for its sections."""
    fixed = duty.centrifugal.given.keys()
    margin = max(USUAL_SURGE_MARGIN, duty.range.turndown_of(duty.centrifugal.is_geared) + _STAGE_OVER_MACHINE)
    start = {"surge_margin": min(margin, _MOST_SURGE_MARGIN), "choke_margin": USUAL_CHOKE_MARGIN}
    first = _with(duty, {key: value for key, value in start.items() if key not in fixed})
    trial, reason = drafted(first)
    try:
        best = _match(first, trial)
    except SolveError:  # the rating will say what stops it
        return first, trial, reason

    def remedied(choices: dict[str, Any], *barred: str) -> Match:
        """With these choices, if they are free and take much of the shortfall away."""
        if not fixed.isdisjoint((*choices, *barred)):
            return best
        other, near = _with(best.duty, choices), [link.suction.pressure for link in best.trial.plan.links[1:]]
        try:
            new = _match(other, best_trial(other, best.trial.outlooks, near))
        except SolveError:
            return best
        before, after = ((match.surge_lack, match.choke_lack) for match in (best, new))
        is_no_worse = new.trial.excess <= best.trial.excess and all(
            b or not a for a, b in zip(after, before, strict=True)
        )
        return new if is_no_worse and sum(after) <= _WORTH_TAKING * sum(before) else best

    if best.surge_lack:
        margin += best.surge_lack + _STAGE_OVER_MACHINE
        best = remedied({"surge_margin": min(margin, _MOST_SURGE_MARGIN)})
    if best.surge_lack and any(stage.parts.diffuser.vanes for c in best.trial.casings for stage in c.stages):
        best = remedied({"diffuser": "vaneless"}, *VANE_CHOICES)
    wider = (
        {} if "choke_margin" in fixed else {"choke_margin": max(_WIDE_CHOKE_MARGIN, duty.range.overload / 2)}
    )
    is_in_reach = _MOST_GAIN * (duty.range.overload + _CHOKE_RESERVE - best.choke_lack) > duty.range.overload
    if best.choke_lack and is_in_reach and wider:
        best = remedied(wider, "incidence", "inlet_angle")
    if best.choke_lack and is_in_reach:
        best = remedied(wider | _FLAT_CURVE, "diameter")
    return best.duty, best.trial, reason
