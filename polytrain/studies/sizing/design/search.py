"""The number of sections, and a plan for them whose sized stages keep the duty's limits."""

from collections.abc import Sequence
from typing import NamedTuple

from polytrain.errors import SolveError
from polytrain.studies.sizing.design.plan import SHIFT_COST, Outlook, Plan, chain_for, make_plan
from polytrain.studies.sizing.design.stage import SizedStage
from polytrain.studies.sizing.design.train import Casing, size_casings
from polytrain.studies.sizing.duty import MOST_SECTIONS, Duty
from polytrain.studies.sizing.positional import at_position
from polytrain.studies.sizing.staging.option import best_option, counted
from polytrain.studies.sizing.staging.recommendation import recommend, too_hot_for_any_count
from polytrain.studies.sizing.staging.study import compare

_ROUNDS = 6
_TIP_SPEED_ROOM, _TEMPERATURE_ROOM = 0.994, 0.3  # of head coefficient and in K, for what the next round moves


class Trial(NamedTuple):
    """A plan as roughly sized, with how far it exceeds the duty's limits."""

    excess: float
    too_hot: bool
    casings: list[Casing]
    plan: Plan
    outlooks: Sequence[Outlook]  # what its sizing has shown

    def is_simpler_than(self, other: "Trial") -> bool:
        """Whether it has fewer impellers or shafts, more of neither, and about the same power or less."""
        own, others = self._demands(), other._demands()
        is_no_worse = all(a <= b for a, b in zip(own[:3], others[:3], strict=True))
        return is_no_worse and own[:2] != others[:2] and own[3] <= (1 + SHIFT_COST) * others[3]

    def _demands(self) -> tuple[float, ...]:
        stages = [stage for casing in self.casings for stage in casing.stages]
        return len(stages), len(self.casings), self.excess, sum(stage.outcome.power for stage in stages)


def drafted(duty: Duty) -> tuple[Trial, str]:
    """The machine in draft, and the reason for its number of sections."""
    stages = duty.centrifugal.stages or ()
    fixed = duty.staging.fixed_sections or (len(stages) if len(stages) > 1 else None)
    if fixed is None:
        if (cause := too_hot_for_any_count(duty)) is not None:
            raise SolveError("the rule on discharge temperature stops it: {cause}", cause=cause)
        option, reason = recommend(duty, compare(duty)[0])
    else:
        option, reason = best_option(duty, fixed), "The duty fixes it."
    trial = best_trial(duty, _assumed(duty, option.sections), option.interstage_pressures)
    if duty.centrifugal.is_geared and fixed is None and not stages:
        return _cooled_throughout(duty, trial, reason)
    for count in range(option.sections + 1, min(option.sections + 2, MOST_SECTIONS) + 1):
        if fixed is not None or (count > option.sections + 1 and not trial.too_hot):
            break
        try:
            if not (trial.too_hot or _may_be_simpler(duty, trial, count)):
                continue
            other = best_trial(duty, _assumed(duty, count), ())
        except SolveError:
            break
        # The sized stages may run hotter than the staging assumed, or fill their sections badly.
        if trial.too_hot and not other.too_hot:
            trial, reason = other, f"With {counted(option.sections, 'section')} the sized stages run too hot."
        elif other.is_simpler_than(trial):
            staged = f"{counted(option.sections, 'section')} would do for power"
            trial, reason = other, f"{staged}, but this takes fewer impellers or shafts."
    return trial, reason


def _assumed(duty: Duty, sections: int) -> list[Outlook]:
    return [Outlook(at_position(duty.staging.polytropic_efficiency, index)) for index in range(sections)]


def _may_be_simpler(duty: Duty, trial: Trial, sections: int) -> bool:
    """Whether a plan has fewer impellers or shafts if its stages do as well as the trial's best."""
    best = max(outlook.head_coefficient for outlook in trial.outlooks)
    outlooks = [Outlook(at_position(trial.outlooks, index).efficiency, best) for index in range(sections)]
    plan = make_plan(duty, outlooks, ())
    return len(plan.places) < len(trial.plan.places) or len(plan.speeds) < len(trial.plan.speeds)


def _cooled_throughout(duty: Duty, trial: Trial, reason: str) -> tuple[Trial, str]:
    """The gas leaves a geared machine after every wheel, so each gets a section of its own."""
    while (count := len(trial.plan.links)) < MOST_SECTIONS and (
        trial.too_hot or len(trial.plan.places) > count
    ):
        try:
            trial = best_trial(duty, _assumed(duty, count + 1), ())
        except SolveError:  # as where one more cooler would condense the gas
            break
        reason = "A geared machine is cooled after every wheel, and fewer would break the duty's limits."
    return trial, reason


def best_trial(duty: Duty, outlooks: Sequence[Outlook], near: Sequence[float]) -> Trial:
    """Plan and size in turn, since the plan rests on efficiencies and heads that only sizing gives."""
    trials: list[Trial] = []
    for round_ in range(_ROUNDS):
        try:
            plan = make_plan(duty, outlooks, near)
            drafts = trials[-1].casings if trials and _is_like(plan, trials[-1].plan) else ()
            casings = size_casings(duty, plan, drafts, rough=True)
        except SolveError:
            if not trials:
                raise
            break
        stages = [stage for casing in casings for stage in casing.stages]
        fast = max(s.parts.impeller.tip_speed / duty.highest_tip_speed(s.inlet.state) for s in stages) - 1
        hottest = max(stage.outcome.outlets[0].temperature for stage in stages)
        hot = hottest / duty.temperature_limit - 1
        near = [link.suction.pressure for link in plan.links[1:]]
        learnt = _outlooks(duty, near, stages)
        trials.append(Trial(max(fast, 0.0) + max(hot, 0.0), hot > 0, casings, plan, learnt))
        if round_ and not trials[-1].excess:
            break
        # From the second round on the outlook only gets more cautious, or two plans could alternate.
        outlooks = [
            new.no_better_than(old) if round_ else new for new, old in zip(learnt, outlooks, strict=True)
        ]
    return min(reversed(trials), key=lambda trial: trial.excess)


def _is_like(plan: Plan, other: Plan) -> bool:
    return (plan.places, plan.speeds) == (other.places, other.speeds)


def _outlooks(duty: Duty, pressures: Sequence[float], stages: Sequence[SizedStage]) -> list[Outlook]:
    sections = [[s for s in stages if s.place.section == index] for index in range(len(pressures) + 1)]
    outlooks = [
        Outlook(
            sum(s.outcome.results["polytropic_head"] for s in own)
            / sum(s.outcome.results["work"] for s in own)
        )
        for own in sections
    ]
    learnt = []
    for own, outlook, link in zip(
        sections, outlooks, chain_for(duty, outlooks).links(pressures), strict=True
    ):
        # Scaled so that the plan's tip speed reaches its limit just when the most strained stage's does.
        strain = max(s.parts.impeller.tip_speed / duty.highest_tip_speed(s.inlet.state) for s in own)
        tip_speed = strain * duty.highest_tip_speed(link.suction.state)
        excess = own[-1].outcome.outlets[0].temperature - link.discharge.temperature
        coefficient = _TIP_SPEED_ROOM * link.head / len(own) / tip_speed**2
        learnt.append(Outlook(outlook.efficiency, coefficient, excess + _TEMPERATURE_ROOM))
    return learnt
