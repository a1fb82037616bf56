"""Drums sized, and thrust bearings rated, by the designed machine's thrust envelope."""

from collections.abc import Iterator, Sequence

from polytrain.correlations.thrust import annulus
from polytrain.errors import SolveError
from polytrain.notices import Code, Notice
from polytrain.studies.rating.thrust.envelope import DOUBLED, NEW, Load, balanced_diameter
from polytrain.studies.rating.thrust.study import LEAST_RIM
from polytrain.studies.sizing.design.case import SPEEDS
from polytrain.studies.sizing.design.parts import rounded
from polytrain.studies.sizing.design.plan import Plan
from polytrain.studies.sizing.design.rotor import with_drum
from polytrain.studies.sizing.design.stack import Pass, Stack
from polytrain.studies.sizing.design.train import Casing, size_casings
from polytrain.studies.sizing.duty import Duty

DRUM_BY_ONE_POINT = Code(
    "drum_by_one_point", "A design's drum is sized at one point, since its thrust range could not be traced."
)
DRUM_BY_DESIGN_SPEED = Code(
    "drum_by_design_speed",
    "A design's drum is sized at the design speed, since it has no stable line at its greatest.",
)

_WEAR = {NEW: 1.0, DOUBLED: 2.0}
_SWIRLS = ("through_flow", "half_speed")
_RESERVE = 1.25  # a bearing's limit over the worst load; assumed


def balanced(
    duty: Duty, plan: Plan, drafts: Sequence[Casing]
) -> tuple[Sequence[Casing], dict[str, float], list[Notice]]:
    """The finished casings, with the drums that make the worst load least, and their limits on thrust."""
    choices = duty.centrifugal
    if choices.thrust_balance or choices.drum_diameter or not any(casing.drum for casing in drafts):
        return size_casings(duty, plan, drafts), {}, []
    warnings = []
    try:
        found = list(_loads(duty, drafts, SPEEDS[1]))
    except SolveError as error:
        try:
            found = list(_loads(duty, drafts, 1.0))
        except SolveError:
            wording = (
                "the drums are sized at the design point alone, since the envelope was not found: {cause}"
            )
            return size_casings(duty, plan, drafts), {}, [DRUM_BY_ONE_POINT(wording, cause=error)]
        wording = (
            "drums and thrust bearings are sized for the design speed, not for {speed:.0%} of it: {cause}"
        )
        warnings.append(DRUM_BY_DESIGN_SPEED(wording, speed=SPEEDS[1], cause=error))
    loads = [[load for own, load in found if own == index] for index in range(len(drafts))]
    diameters, limits = [], {}
    for casing, own in zip(drafts, loads, strict=True):
        if casing.drum is None:
            diameters.append(casing.shaft.diameter)  # holds its place in the list
            continue
        wheels, now = [stage.parts.impeller for stage in casing.stages], float(casing.drum.diameter)
        bounds = LEAST_RIM * wheels[-1].hub_diameter, max(wheel.diameter for wheel in wheels)
        diameters.append(rounded(balanced_diameter(own, now, bounds, 1.0)))
        worst = max(load.towards(sign, annulus(diameters[-1], now)) for load in own for sign in (1, -1))
        limits[casing.shaft.name] = rounded(_RESERVE * worst)
    # The stages are sized for the drum's leakage, so they follow.
    return (
        size_casings(duty.changed({"centrifugal.drum_diameter": diameters}), plan, drafts),
        limits,
        warnings,
    )


def _loads(duty: Duty, casings: Sequence[Casing], speed: float) -> Iterator[tuple[int, Load]]:
    """By casing, at both ends of a speed line, where thrust in either direction is worst."""
    least = most = duty.suction.mass_flow * speed**2
    for clearances, wear in _WEAR.items():
        stack = Stack(duty, casings, wear)
        top = stack.choke_end(most, speed)[0]
        bottom = stack.surge_end(min(least, top.flow), speed)
        if top.surge_margin <= 0 or bottom.obstacle is not None:
            wording = "{stage} is in surge there right up to the flow at which a stage chokes"
            raise SolveError(wording, stage=top.nearest_surge.name)
        least, most = bottom.flow, top.flow
        for place, point in (("surge", bottom), ("choke", top)):
            yield from _at_point(duty, stack, point, clearances, place)


def _at_point(
    duty: Duty, stack: Stack, point: Pass, clearances: str, place: str
) -> Iterator[tuple[int, Load]]:
    for swirl in _SWIRLS:
        drive = stack.drive.changed({"cavity_swirl": swirl})
        for index, (stages, drum) in enumerate(zip(point.casings, stack.drums, strict=True)):
            if drum is not None:
                _, rotor, drop = with_drum(duty, drive, stages, drum)
                impellers, drums, steps = rotor.thrust()
                yield (
                    index,
                    Load("", clearances, swirl, place, point.flow, impellers - drums + steps, 0.0, -drop),
                )
