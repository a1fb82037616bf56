"""A centrifugal stage's speed line, from its mean line."""

from dataclasses import replace
from functools import cached_property
from math import log

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.kit.characteristic import Characteristic, StagePoint, beyond_surge
from polytrain.units.centrifugal import given_efficiency, loss_model
from polytrain.units.centrifugal.point import NO_HEAD, Conditions, MeanLinePoint

_AT_CHOKE = 1 + 1e-9  # `choke_flow` itself must be a solution
_LAST_CHOKE_STEP = 1e-10  # in ln(flow), well inside that
_START_BELOW_CHOKE = 0.88  # where a flow to be found starts; assumed
_START_ABOVE_SURGE = 1.25  # assumed
_LATEST_START = 0.98  # of the choke flow; assumed


class MeanLine(Characteristic):
    """By the loss model, or at a fixed efficiency, which says nothing about stall.

    A point's `model` is the mean line's own point, and the flow that it was rated at.
    """

    least_share = 0.0

    def __init__(self, conditions: Conditions, efficiency: float | None, parasitic: float | None):
        self.conditions, self._efficiency, self._parasitic = conditions, efficiency, parasitic
        stall = loss_model.stall_limit(conditions) if efficiency is None else (None, "")
        self.surge_flow, self.surge_component = stall

    @cached_property
    def choke_flow(self) -> float:  # type: ignore[override]
        return self.conditions.limit("choke", lambda flow: log(self.rate(flow).load), 1.0, _LAST_CHOKE_STEP)

    def rate(self, flow: float) -> MeanLinePoint:
        if self._efficiency is None:
            return loss_model.rate(self.conditions, flow)
        return given_efficiency.rate(self.conditions, self._efficiency, self._parasitic, flow)

    def at(self, flow: float) -> StagePoint:
        rated, lift = (flow, 1.0) if self.surge_flow is None else beyond_surge(flow, self.surge_flow)
        point, obstacle = self.rate(rated), None
        if point.load > _AT_CHOKE:
            point = self.rate(rated := min(self.choke_flow, rated))
        if point.load > _AT_CHOKE:
            obstacle = SolveError("its losses use up all its work at this flow; check the geometry")
        elif self._efficiency is not None and point.efficiency * point.work > point.blade_work:
            # Heat from leakage and friction makes no head, whatever efficiency is claimed.
            wording = (
                "at {flow}, leakage and disc friction alone take {share:.0%} of its power, more than "
                "polytropic_efficiency leaves for all losses; raise the flow, or lower the efficiency or "
                "leave it out"
            )
            share = 1 - point.blade_work / point.work
            obstacle = SolveError(wording, flow=q.show(rated, q.MASS_FLOW, 4), share=share)
            point = replace(point, efficiency=1 - share)
        is_choked, overflow = flow > rated and point.load <= _AT_CHOKE, max(flow / rated, 1.0)
        return StagePoint(lift * point.work, point.efficiency, is_choked, overflow, obstacle, (point, rated))

    def nominal_flow(self) -> float:
        matched, surge, choke = self.conditions.matched_flow(), self.surge_flow, self.choke_flow
        if surge is None:
            return min(matched, _START_BELOW_CHOKE * choke)
        return min(max(matched, _START_ABOVE_SURGE * surge), (surge + 2 * choke) / 3, _LATEST_START * choke)

    def within_choke(self, flow: float) -> float:
        near = self.conditions.hint("choke")  # which spares the search far from choke
        is_clear = near and flow < _START_BELOW_CHOKE * near[0] * self.conditions.matched_flow()
        return flow if is_clear else min(flow, self.choke_flow)

    def likely_surge_flow(self) -> float:
        return loss_model.stall_limit(self.conditions)[0]

    def similar_flow(self) -> float:
        return self.conditions.matched_flow()

    def at_surge(self) -> StagePoint:
        point = self.rate(self.surge_flow or 0.0)
        return StagePoint(point.work, point.efficiency)

    def choke_cause(self, point: StagePoint) -> str:
        part = point.model[0].fullest
        return "at which it makes no more head" if part == NO_HEAD else f"set by the {part}"
