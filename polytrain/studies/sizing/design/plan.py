"""How many impellers each section has, and which of them share a shaft."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.correlations.sizing import critical_diameter, critical_speed_factor, torsion_diameter
from polytrain.errors import InputError, SolveError
from polytrain.properties import polytrope_to_enthalpy
from polytrain.studies.sizing.design.choices import MOST_STAGES, CentrifugalChoices
from polytrain.studies.sizing.design.gearing import Teeth, pinion_speed, teeth_for
from polytrain.studies.sizing.design.rotor import HUB_OVER_SHAFT
from polytrain.studies.sizing.design.stage import Place
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.staging.chain import Chain, Link
from polytrain.studies.sizing.staging.option import best_pressures
from polytrain.studies.sizing.staging.split import Limit, Splitter

SHIFT_COST = 0.01  # of power that saving impellers may cost (Zhong 2015, section 5.3)
# Suction volume flow over u2 D2²: the eye and the exit width bound it above, and friction below.
_UTMOST_FLOW, _MOST_FLOW, _GOOD_FLOW, _LEAST_FLOW = 0.06, 0.05, 0.018, 0.012
_THICKEST_SHAFT, _SMALLEST_WHEEL, _LARGEST_WHEEL = 0.297, 0.104, 1.87
_WIDEST_EYE, _EYE_PER_FLOW = 0.578, 2.3  # D0/D2 = e, with e (e² − hub²) in step with the flow coefficient
_MOST_PER_SHAFT = 8
_UTMOST_WHEEL = 8.0  # m; up to here a wheel that is too large only breaks a rule
_LEAST_EFFICIENCY = 0.3  # that a plan reckons with; assumed
_SPARE_FILL = 1.02  # by which the other impellers may be overfilled to save one; assumed
_COST_OF_A_SPLIT = 0.4  # of a section over two shafts, where a shaft costs 1; assumed
_TORSION_RESERVE = 1.03  # on a shaft's diameter; assumed
_SPEED_STEP = 0.97  # between the speeds that are tried; assumed


class Outlook(NamedTuple):
    """What is expected of a section before it is sized."""

    efficiency: float
    head_coefficient: float = 0.52  # a stage's share of the section's head over its fastest u2²
    excess_temperature: float = 0.0  # from gas that leaks back

    def no_better_than(self, other: "Outlook") -> "Outlook":
        return self._replace(head_coefficient=min(self.head_coefficient, other.head_coefficient))


class Plan(NamedTuple):
    links: tuple[Link, ...]  # the sections
    places: tuple[Place, ...]  # the stages
    speeds: tuple[float, ...]  # the shafts
    tip_speeds: tuple[float, ...]  # the stages
    teeth: Teeth | None = None  # of a geared machine


class _Wheel(NamedTuple):
    section: int
    volume_flow: float
    tip_speed: float
    power: float
    head: float


def chain_for(duty: Duty, outlooks: Sequence[Outlook]) -> Chain:
    efficiencies = [max(outlook.efficiency, _LEAST_EFFICIENCY) for outlook in outlooks]
    return Chain(duty.changed({"staging.polytropic_efficiency": efficiencies}), len(outlooks))


def make_plan(duty: Duty, outlooks: Sequence[Outlook], near: Sequence[float]) -> Plan:
    """The sections near their split of least power, with as few impellers and shafts as the rules allow."""
    links, counts = _sections(chain_for(duty, outlooks), outlooks, near)
    if sum(counts) > MOST_STAGES:
        raise SolveError(
            f"the rule on tip speed stops it: it would take {sum(counts)} impellers; raise limits.tip_speed, "
            'or set machine = "reciprocating"'
        )
    wheels = []
    for section, (link, count, outlook) in enumerate(zip(links, counts, outlooks, strict=True)):
        start, work = link.suction.state, link.head / link.efficiency / count
        tip_speed = math.sqrt(link.head / count / outlook.head_coefficient)
        for step in range(count):
            density = polytrope_to_enthalpy(start, start.enthalpy + step * work, link.efficiency).density
            wheels.append(
                _Wheel(
                    section,
                    link.suction.mass_flow / density,
                    tip_speed,
                    link.power / count,
                    link.head / count,
                )
            )
    choices = duty.centrifugal
    if choices.is_geared:
        return _geared_plan(choices, links, wheels)
    places, speeds = [], []
    for shaft, (first, end) in enumerate(pairwise(_shaft_ends(choices, wheels))):
        _, speed, entries = _best_rotor(choices, wheels, first, end, shaft)
        speeds.append(speed)
        _check_size(wheels[first:end], speed)
        for index in range(first, end):
            section = wheels[index].section
            is_first = index == first or wheels[index - 1].section != section
            is_last = index == end - 1 or wheels[index + 1].section != section
            places.append(
                Place(index, section, shaft, entries[index - first], is_first, is_last, index == first)
            )
    return Plan(tuple(links), tuple(places), tuple(speeds), tuple(wheel.tip_speed for wheel in wheels))


def _check_size(wheels: Sequence[_Wheel], speed: float) -> None:
    diameter = 60 * max(wheel.tip_speed for wheel in wheels) / (math.pi * speed)
    if diameter > _UTMOST_WHEEL:
        raise SolveError(
            "the rule on size stops it: it would take a wheel of {diameter}; share the flow "
            "among several machines, or raise the speed if that is fixed",
            diameter=q.show(diameter, q.LENGTH, 3),
        )


def _geared_plan(choices: CentrifugalChoices, links: Sequence[Link], wheels: Sequence[_Wheel]) -> Plan:
    """Wheels in pairs, each with its own inlet and volute."""
    places: list[Place] = []
    speeds: list[float] = []
    while (first := len(places)) < len(wheels):
        shaft = len(speeds)
        own = wheels[first : first + (choices.at("stages_per_shaft", shaft) or 2)]
        if choices.speed is not None and shaft >= len(choices.speed):
            raise InputError(f"centrifugal: speed has none for pinion {shaft + 1}; give one for each pinion")
        loads = [(choices.wheel_at(first + i), w.volume_flow, w.head) for i, w in enumerate(own)]
        speeds.append(choices.at("speed", shaft) or pinion_speed(loads))
        _check_size(own, speeds[-1])
        places += [Place(first + i, w.section, shaft, 1, True, True, i == 0) for i, w in enumerate(own)]
    teeth = teeth_for(choices, speeds)
    return Plan(tuple(links), tuple(places), teeth.speeds, tuple(w.tip_speed for w in wheels), teeth)


def _sections(
    chain: Chain, outlooks: Sequence[Outlook], near: Sequence[float]
) -> tuple[list[Link], list[int]]:
    duty, limit = chain.duty, chain.duty.temperature_limit
    splitter = Splitter(chain, rough=True)

    def fill(link: Link, outlook: Outlook) -> float:
        """The section's head in impellers at the highest tip speed."""
        return link.head / (outlook.head_coefficient * duty.highest_tip_speed(link.suction.state) ** 2)

    def room(counts: Sequence[int]) -> Limit:
        def left(links: Sequence[Link]) -> list[float]:
            pairs = list(zip(links, outlooks, strict=False))
            rooms = [1 - fill(*pair) / count for pair, count in zip(pairs, counts, strict=False)]
            return rooms + [
                1 - (link.discharge.temperature + o.excess_temperature) / limit for link, o in pairs
            ]

        return left

    pressures = best_pressures(chain, near, rough=True)
    is_free = duty.staging.pressure_ratios is None
    if is_free and min(room(())(chain.links(pressures))) < 0:
        pressures = splitter.least_power(room(()), pressures) or pressures
    links = chain.links(pressures)
    if duty.centrifugal.stages is not None:
        counts = [duty.centrifugal.at("stages", section) for section in range(chain.sections)]
        if is_free and min(room(counts)(links)) < 0:
            pressures = splitter.least_power(room(counts), pressures) or pressures
        return chain.links(pressures), counts
    counts = [math.ceil(fill(*pair)) for pair in zip(links, outlooks, strict=True)]
    allowed = (1 + SHIFT_COST) * sum(link.power for link in links)
    while is_free and chain.sections > 1 and sum(counts) <= MOST_STAGES:
        fills = [fill(*pair) for pair in zip(links, outlooks, strict=True)]
        if sum(fills) > _SPARE_FILL * (sum(counts) - 1):
            break
        # The sections whose last impeller has the least to do are the likeliest to do without it.
        spare = sorted((fills[i] - counts[i], i) for i in range(chain.sections) if counts[i] > 1)
        for _, section in spare[:2]:
            fewer = [count - (i == section) for i, count in enumerate(counts)]
            shifted = splitter.least_power(room(fewer), pressures)
            if shifted is not None and sum(link.power for link in chain.links(shifted)) <= allowed:
                pressures, links, counts = shifted, chain.links(shifted), fewer
                break
        else:
            break
    return links, counts


def _shaft_ends(choices: CentrifugalChoices, wheels: Sequence[_Wheel]) -> list[int]:
    """The index of each shaft's first stage, then the number of stages."""
    total = len(wheels)
    if choices.stages_per_shaft is not None:
        ends = accumulate(choices.at("stages_per_shaft", shaft) for shaft in range(total))
        return [0, *(end for end in ends if end < total), total]
    shafts = None if choices.speed is None else len(choices.speed)
    if shafts is not None and shafts > total:
        raise InputError(f"centrifugal: speed lists {shafts} shafts for only {total} impellers; give fewer")

    @cache
    def cheapest(first: int, shaft: int) -> tuple[float, tuple[int, ...]]:
        if first == total or shaft == shafts:
            return (0.0 if first == total and shafts in (None, shaft) else math.inf), ()
        ways = []
        for end in range(first + 1, total + 1 if shafts else min(first + _MOST_PER_SHAFT, total) + 1):
            rest, ends = cheapest(end, shaft + 1 if shafts else 0)
            if rest < math.inf:
                splits_section = end < total and wheels[end - 1].section == wheels[end].section
                cost = _best_rotor(choices, wheels, first, end, shaft)[0] + _COST_OF_A_SPLIT * splits_section
                ways.append((cost + rest, (end, *ends)))
        return min(ways, default=(math.inf, ()))

    return [0, *cheapest(0, 0)[1]]


def _best_rotor(
    choices: CentrifugalChoices, wheels: Sequence[_Wheel], first: int, end: int, shaft: int
) -> tuple[float, float, list[int]]:
    """Cost, speed and entries of the stages from `first` to before `end` on one shaft."""
    entries = [choices.at("entries", index) or 1 for index in range(first, end)]
    ways = [entries]
    has_volute = end == first + 1 or wheels[first].section != wheels[first + 1].section
    if choices.entries is None and has_volute:
        ways.append([2, *entries[1:]])
    return min((*_rotor(choices, wheels[first:end], way, shaft), way) for way in ways)


def _rotor(
    choices: CentrifugalChoices, wheels: Sequence[_Wheel], entries: Sequence[int], shaft: int
) -> tuple[float, float]:
    """A rotor's cost, where 1 is that of a plain casing and each strained rule adds to it, and its speed."""
    # Each wheel's flow coefficient is this times the square of the speed in rpm.
    loads = [
        (math.pi / 60) ** 2 * w.volume_flow / (n * w.tip_speed**3)
        for w, n in zip(wheels, entries, strict=True)
    ]
    power, tip_speeds = sum(w.power for w in wheels), [w.tip_speed for w in wheels]
    plain = 1 + 0.5 * (max(entries) - 1) + 1e-3 * len(wheels) ** 2

    def cost(speed: float) -> float:
        per_tip_speed = 60 / (math.pi * speed)
        diameter = per_tip_speed * sum(tip_speeds) / len(wheels)
        factor = choices.at("critical_speed_factor", shaft) or critical_speed_factor(diameter)
        critical = speed / choices.at("critical_speed_ratio", shaft)
        bending = critical_diameter(critical, len(wheels), diameter, factor)
        # In dense gas the torque needs a thick shaft, which only a slower and larger wheel has room for.
        thickness = (
            max(bending, _TORSION_RESERVE * torsion_diameter(power, speed, choices.shaft_stress)) / diameter
        )
        least, most = min(loads) * speed**2, max(loads) * speed**2
        hubs = [HUB_OVER_SHAFT * thickness * diameter / (per_tip_speed * u) for u in tip_speeds]
        eyes = [
            math.sqrt(hub**2 + _EYE_PER_FLOW * load * speed**2 / _WIDEST_EYE)
            for hub, load in zip(hubs, loads, strict=True)
        ]
        strains = (
            (0.1, _MOST_FLOW / most),
            (1.5, most / _MOST_FLOW),
            (10, most / _UTMOST_FLOW),
            (2, _GOOD_FLOW / least),
            (10, _LEAST_FLOW / least),
            (100, thickness / _THICKEST_SHAFT),
            (25, max(eyes) / _WIDEST_EYE),
            (12, per_tip_speed * max(tip_speeds) / _LARGEST_WHEEL),
            (1.5, _SMALLEST_WHEEL / (per_tip_speed * min(tip_speeds))),
        )
        return plain + sum(weight * math.log(excess) for weight, excess in strains if excess > 1)

    fastest = math.sqrt(_UTMOST_FLOW / max(loads))
    fixed = choices.at("speed", shaft)
    speeds = [fixed] if fixed else [float(f"{fastest * _SPEED_STEP**step:.3g}") for step in range(28)]
    return min((cost(speed), speed) for speed in speeds)
