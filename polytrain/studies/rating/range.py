"""How far a train's flow can move before a stage surges or chokes, and what its control can add or shed."""

import math
from contextlib import suppress
from dataclasses import replace

from polytrain import quantities as q
from polytrain.errors import ChokeError, PolytrainError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.nesting import beside
from polytrain.flowsheet.spec import Control, Spec
from polytrain.kit.limits import SPEED, SURGE, TRAVEL
from polytrain.kit.roles import Driver, Tariff, Unit
from polytrain.kit.stream import flow_key
from polytrain.notices import Message, joined
from polytrain.studies.rating.capacity.margins import end_of_travel, margins, rules_of
from polytrain.studies.rating.capacity.rig import rig_of
from polytrain.studies.rating.capacity.unloading import slides
from polytrain.studies.rating.machines import alone, holding, is_plant, sets_capacity, usual_controls
from polytrain.studies.rating.train_map.machine import (
    anti_surge_valves,
    bare,
    feed_shares,
    free_shafts,
    recycled,
    stages_with_curves,
    starting_flow,
    surge_reserve,
)
from polytrain.studies.rating.train_map.tracing import AT_EDGE, Tracer

_NEAR_ENOUGH = 2e-5  # for a turndown, whose solves are dearer, and for the four digits of a message
_HELD = 1e-6  # of the discharge pressure
_AT_THE_LIMIT = 2e-3
_OF_THE_CONTROL = ["turndown", "turndown_limit", "turnup", "turnup_limit"]


def range_keys(result: Result, machine: str) -> list[str]:
    """List the range results that have a meaning for a machine, or for the whole train; it solves nothing."""
    prefix = f"{machine}." if machine else ""
    if any(name.startswith(prefix) for name in free_shafts(result.flowsheet)):
        return []  # it has no fixed speed, and the search would take a minute
    with suppress(PolytrainError):
        train = alone(result, machine) if machine else result.flowsheet
        if not is_plant(train) and slides(train):
            return _OF_THE_CONTROL
        if not is_plant(train) and stages_with_curves(train):
            if not any(limit.unit.startswith(prefix) for limit in result.limits(SURGE)):
                return ["flow_to_choke"]
            has_control = _capacity_controls(train) or len(usual_controls(train)) == 1
            return ["flow_to_surge", "flow_to_choke", *_OF_THE_CONTROL * bool(has_control)]
    return []


def range_of(result: Result, machine: str, key: str) -> dict[str, float | str]:
    """Find the group of range results that has this key; empty where they have no meaning."""
    with suppress(PolytrainError):
        if not (keys := range_keys(result, machine)) or (key in _OF_THE_CONTROL and key not in keys):
            return {}
        if key not in _OF_THE_CONTROL:
            return (
                {}
                if keys == _OF_THE_CONTROL
                else {**_to_the_ends(alone(result, machine).attempt() if machine else result)}
            )
        own = driven_alone(result, machine).attempt() if machine else result
        name, side = ("turnup", 1) if key.startswith("turnup") else ("turndown", -1)
        end, limit = _end_of_control(own, side)
        # Of what it delivers in the train: alone at its suction flow, it would blow nothing off.
        whole, outer = f"{machine}.total".lstrip("."), machine.rpartition(".")[0]
        for basis in ("delivered_dry_molar_flow", "delivered_flow"):
            if end is not None and (delivered := result[f"{whole}.{basis}"]):
                share = side * (end[f"total.{basis}"] / delivered - 1) + 0.0
                return {name: share, f"{name}_limit": f"{outer}.{limit}".lstrip(".")}
    return {}


def driven_alone(result: Result, machine: str) -> Flowsheet:
    """Return a machine as `alone` does, with the drivers that the larger train gives it, and its prices."""
    train, single, own = result.flowsheet, alone(result, machine), machine.rpartition(".")[2]
    more: dict[str, Unit] = {name: unit for name, unit in train.units.items() if isinstance(unit, Tariff)}
    for name, unit in train.parts.items():
        driven = beside(name, unit.drives) if isinstance(unit, Driver) else ""
        if f"{driven}.".startswith(f"{machine}.") and not name.startswith(f"{machine}."):
            more[name.rpartition(".")[2]] = unit.changed({"drives": own + driven.removeprefix(machine)})
    if not more or not more.keys().isdisjoint(single.units):
        return single
    units, site = {**single.units, **more}, single.ambient
    return Flowsheet(
        units, single.connections, single.specs, ambient=site, title=single.title, source=single.source
    )


def _end_of_control(result: Result, side: int) -> tuple[Result | None, str]:
    """The train at its greatest flow for side +1, or at its least, and the limit there."""
    case = result.flowsheet
    if side > 0 or slides(case):
        rig = rig_of(case, result, result["total.discharge_pressure"])
        end = rig.greatest() if side > 0 else rig.span().least
        return end.result, end.limit.text
    if (least := _least_flow(result)) is None:
        return None, ""
    rules = rules_of(case, result)
    found = margins(least, rules)
    ends = [m for m in found if m.kind in (SURGE, SPEED, TRAVEL)]
    surge = next(m for m in ends if m.kind == SURGE)
    if surge.distance > _AT_THE_LIMIT:
        curves = [m for m in ends if abs(m.distance) < _AT_THE_LIMIT and m.side == 0]
        moved = [c.path for c in least.flowsheet.controls if _is_at_a_bound(c, least)]
        ends = [*(end_of_travel(path, case) for path in moved[-1:]), *curves, surge]
    text = (surge if surge.distance <= _AT_THE_LIMIT else ends[0]).text
    passed = [m.text for m in found if m.is_broken and m.kind not in (SURGE, SPEED, TRAVEL)]
    if passed and (end := rig_of(case, result, result["total.discharge_pressure"]).span().least).result:
        return end.result, end.limit.text
    return least, f"{text}, but {passed[0]} is passed before that" if passed else text


def _is_at_a_bound(control: Control, result: Result) -> bool:
    value, lower, upper, scale = control.unknown(result[control.path])
    return min(value - lower, upper - value) < _AT_THE_LIMIT * (scale or 1.0)


def _to_the_ends(result: Result) -> dict[str, float]:
    train = result.flowsheet
    stages = stages_with_curves(train)
    flow = result[f"{train.layout.main_line[0]}.mass_flow"] + recycled(result, stages[0])
    tracer = Tracer(bare(train, result), feed_shares(train, result), AT_EDGE, result)
    bottom, top = tracer.ends(flow)
    return {"flow_to_choke": top.flow / flow - 1} | (
        {"flow_to_surge": 1 - bottom.flow / flow} if bottom.stage else {}
    )


def _capacity_controls(train: Flowsheet) -> list[Control]:
    return [c for c in train.controls if sets_capacity(c, train) and c.goal and c.goal.other is None]


def _holding_pressure(result: Result) -> list[Spec]:
    """The case's specifications, with the one that sets its capacity turned to the discharge pressure."""
    train = result.flowsheet
    target, pressure = f"{train.layout.main_line[-1]}.pressure", result["total.discharge_pressure"]
    able = _capacity_controls(train)
    able.sort(key=lambda c: not (c.goal and math.isclose(result[c.goal.path], pressure, rel_tol=0.05)))
    if not able:
        (usual,) = usual_controls(train)
        return [Spec(usual.path, target, pressure, usual.minimum, usual.maximum, saturate=True)]
    kept = [
        Spec.from_table(c.to_table()) for c in train.controls if c is not able[0] and _still_acts(c, train)
    ]
    return [holding(able[0], target, pressure), *(replace(spec, saturate=True) for spec in kept)]


def _still_acts(control: Control, train: Flowsheet) -> bool:
    """Limits, inputs that act in turn, load sharing and pressures on the way do; flows are the search's."""
    if control.goal is None:
        return control.path.rpartition(".")[0] not in train.layout.sources
    return sets_capacity(control, train) and bool(
        control.goal.other or not control.goal.path.endswith("flow")
    )


def _least_flow(result: Result) -> Result | None:
    train, stages = result.flowsheet, stages_with_curves(result.flowsheet)
    specs = _holding_pressure(result)
    tracer = Tracer(bare(train, result).with_specs(specs), feed_shares(train, result), _NEAR_ENOUGH, result)
    valves = {name: valve for name, valve in anti_surge_valves(train).items() if valve.enabled}
    # A stage's curves end the search too, unless the point itself lies off them.
    kept = {
        limit[1:]
        for limit in result.limits(SPEED, TRAVEL)
        if limit.unit in stages and limit.distance > -_HELD
    }

    def distance(point: Result) -> float:
        excess = point["total.discharge_pressure"] / result["total.discharge_pressure"] - 1
        broken = [-excess, *(limit.distance for limit in point.limits(SPEED, TRAVEL) if limit[1:] in kept)]
        return min([surge_reserve(point, valves), *(each for each in broken if each < -_HELD)])

    flow = result[f"{train.layout.main_line[0]}.mass_flow"] + recycled(result, stages[0])
    if not isinstance(start := tracer.at(flow), Result):
        return None
    side = -1 if distance(start) >= 0 else 1  # a machine that recycles has to draw more, not less
    end = tracer.end(flow, side, lambda point: -side * distance(point))
    least = tracer.at(end.flow)
    if not isinstance(least, Result) or (end.refusal is not None and end.flow >= flow):
        return None
    return least


def with_greatest_flow(error: ChokeError, train: Flowsheet) -> ChokeError:
    """A choked stage knows only what it passes at a suction that the excess flow has already spoilt."""
    with suppress(PolytrainError):
        stages, feed = stages_with_curves(train), train.layout.main_line[0]
        if (
            error.unit not in stages
            or is_plant(train)
            or len(set(train.layout.sources) - set(train.layout.supplies)) > 1
        ):
            return error
        free = bare(train, None)
        tracer = Tracer(free, {feed: 1.0}, _NEAR_ENOUGH)
        top = tracer.top(starting_flow(free))
        if isinstance(point := tracer.at(top.flow), Result):
            return _reworded(error, train, point, top.stage)
    return error


def _reworded(error: ChokeError, train: Flowsheet, greatest: Result, stage: str | None) -> ChokeError:
    feed = train.layout.main_line[0]
    asked = (
        None
        if any(c.path == f"{feed}.flow" for c in train.controls)
        else getattr(train.parts[feed], "flow", None)
    )
    path = f"{feed}.{flow_key(asked or 0.0)}"
    kind, component = greatest.quantity(path) or q.MASS_FLOW, greatest.get(f"{stage}.choke_component")
    if asked and asked < greatest[path] and train.controls:
        return _choked_by_control(error, train, q.show(asked, kind, 4))
    setting = "with its inputs as the case gives them" if train.controls else "at this speed and suction"
    digits = next((n for n in range(4, 8) if f"{asked or 0:.{n - 1}e}" != f"{greatest[path]:.{n - 1}e}"), 8)
    notice = Message(
        "beyond choke: " + "{flow} is asked, but " * bool(asked) + setting + " the train passes at most "
        "{choke_flow}, set by {limit}; lower the flow, or raise the discharge pressure or the speed",
        **({"flow": q.show(asked, kind, digits)} if asked else {}),
        choke_flow=q.show(greatest[path], kind, digits),
        limit=f"{stage} ({component})" if component else stage or "another unit",
    )
    return ChokeError(notice).of_unit(error.unit or "")


def _choked_by_control(error: ChokeError, train: Flowsheet, flow: str) -> ChokeError:
    """Word the error for a flow that passes as the case is set, but not where its control has to go."""
    controls = [control for control in train.controls if control.goal]
    wording = (
        "{goals} cannot be met at {flow}: moving {inputs} chokes it before the target is reached. Lower "
        "the flow, ease the target, or vary another input, such as a speed or a throttle"
    )
    goals, inputs = joined(" and ", (c.goal for c in controls)), " and ".join(c.path for c in controls)
    return ChokeError(wording, goals=goals, flow=flow, inputs=inputs).of_unit(error.unit or "")
