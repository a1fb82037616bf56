"""The range of flow against the ambient temperature, or over a file of weather."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit import limits
from polytrain.kit.parameters import NO_EFFECT
from polytrain.notices import Code, Notice, Tally
from polytrain.progress import counted
from polytrain.studies.rating.capacity.hours import MOST_SEARCHES, Found, Hours, over_hours
from polytrain.studies.rating.capacity.margins import own_warnings
from polytrain.studies.rating.capacity.outcome import Capacity, Range, UnloadingStep
from polytrain.studies.rating.capacity.rig import Rig, Span, rig_of
from polytrain.studies.rating.capacity.scope import Scope
from polytrain.studies.rating.weather import Following, Weather, WeatherInputs, weather_inputs

CAPACITY_NONE = Code("capacity_none", "No flow keeps a train within its limits at its pressure.")
CAPACITY_UNBOUNDED = Code(
    "capacity_unbounded",
    "A case gives no driver's rating or greatest speed, so its greatest flow may be too high.",
)
CAPACITY_ROUGH = Code("capacity_rough", "A capacity's interpolated flows are less exact than usual.")

USUAL_TEMPERATURES = tuple(q.ZERO_CELSIUS + celsius for celsius in range(-10, 41, 5))
_ROUGH = 3e-3
_POWER = "total.driver_power"


def capacity_of(
    case: Flowsheet,
    scope: Scope,
    demand: float | str | None,
    pressure: float | str | None,
    weather: Weather | Sequence[float],
    following: Following,
) -> Capacity:
    """Find the range in each report of the weather, or at each of these temperatures."""
    held, (path, basis, flow) = scope.pressure(pressure), scope.demand(demand)
    rig = rig_of(scope.train, scope.result, held)
    given = weather if isinstance(weather, Weather) else None
    air = weather if isinstance(weather, Weather) else _seasons(weather, scope, following)
    inputs, tally = weather_inputs(rig.train, air, following), Tally()

    def search(row: int) -> Found:
        span = rig.span(
            inputs.train.changed({key: float(values[row]) for key, values in inputs.values.items()})
        )
        for end in (span.greatest, span.least):
            tally.add(own_warnings(end.result) if end.result else (), air.temperature[row])
        return _found(span, path)

    if given is None:
        found = [search(row) for row in counted(range(len(air)), len(air))]
        hours = Hours(found, [True] * len(found), len(found), 0.0)
    else:
        hours = over_hours(list(inputs.values.values()), search, flow)
    times = zip(air.times, air.seconds, strict=True) if given else [(None, 0.0)] * len(air)
    rows = tuple(
        _range(temperature, found)._replace(searched=searched, time=time, seconds=seconds)
        for temperature, found, searched, (time, seconds) in zip(
            air.temperature, hours.found, hours.searched, times, strict=True
        )
    )
    span, feed = rig.span(), scope.train.parts[scope.train.layout.main_line[0]]
    present = _range(
        float(getattr(feed, "temperature", None) or case.ambient.temperature), _found(span, path)
    )
    own = scope.train.solve() if scope.result else None
    warnings = [
        *(own.warnings if own else ()),
        *air.warnings,
        *inputs.warnings,
        *_warnings(rig, span, [present, *rows], hours, inputs),
    ]
    known = {(each.unit, each.code) for each in warnings if isinstance(each, Notice)}
    warnings += [
        each.first.reworded("at {temperature}: {notice}", temperature=q.show(each.place, q.TEMPERATURE, 4))
        for each in tally
        if (each.first.unit, each.first.code) not in known
    ]
    assumed = [*scope.assumptions, *air.assumptions, *inputs.assumptions, *(own.assumptions if own else ())]
    if given is None:
        assumed = [_without_weather(each) for each in assumed if each.path != "ambient.pressure"]
    assumed = list({each.path: each for each in reversed(assumed)}.values())[::-1]
    if demand is None and flow:
        assumed.insert(0, Assumption("demand", q.Measure(flow, basis), "it is what the case delivers"))
    if flow and not span.steps and not rig.rules.valves and any(flow < row.least for row in rows):
        why = "the case has no anti-surge valve, so the surplus is taken to be blown off at the least flow"
        assumed.append(Assumption("blow_off", "at the least flow", why))
    return Capacity(
        case,
        scope.name,
        scope.train,
        held,
        basis,
        flow,
        present,
        _shared_freely(scope, held, path),
        rows,
        tuple(_steps(span, path)),
        given,
        hours.searches,
        hours.error,
        tuple(warnings),
        tuple(assumed),
    )


def _shared_freely(scope: Scope, pressure: float, path: str) -> float | None:
    """Each machine on a header takes over its pressure while the others are stopped."""
    flows = []
    for name in scope.members:
        train = scope.train.changed({f"{other}.running": False for other in scope.members if other != name})
        top = rig_of(train, None, pressure).greatest().result
        flows.append(top[path] if top else 0.0)
    return float(sum(flows)) if len(flows) > 1 else None


def _without_weather(assumption: Assumption) -> Assumption:
    why = assumption.why.replace(
        "temperature, humidity and pressure follow", "temperature follows the ambient"
    )
    return assumption._replace(why=why.replace("; the weather gives none", ", at every temperature"))


def _seasons(temperatures: Sequence[float], scope: Scope, following: Following) -> Weather:
    """Weather that has only temperatures; and the case's humidity, if a wet bulb is needed."""
    count, humidity = len(temperatures), None
    if count > MOST_SEARCHES:
        raise InputError(f"temperatures: {count} are given; the limit is {MOST_SEARCHES}")
    if following.water_approach is not None:
        feed = scope.train.parts[scope.train.layout.main_line[0]]
        humidity = (
            float(getattr(feed, "relative_humidity", None) or scope.train.ambient.relative_humidity),
        ) * count
    times = (datetime.min,) * count
    unread: Any = None  # it comes from no table
    return Weather(
        "", times, (0.0,) * count, tuple(temperatures), humidity, None, None, (), (), (), unread, unread, ()
    )


def _found(span: Span, path: str) -> Found:
    most, least = span.greatest.result, span.least.result
    values = (most[path], least[path], most[_POWER], least[_POWER]) if most and least else None
    return Found(values, (span.greatest.limit.text, span.least.limit.text))


def _range(temperature: float, found: Found) -> Range:
    greatest, least, greatest_power, least_power = found.values or (0.0,) * 4
    return Range(temperature, greatest, found.limits[0], least, found.limits[1], greatest_power, least_power)


def _steps(span: Span, path: str) -> Iterator[UnloadingStep]:
    if not span.steps:
        return
    full, found = span.steps[0].trial, []
    for step in span.steps:
        flow, power = (step.trial[key] if step.trial else None for key in (path, _POWER))
        share = flow / full[path] if full and flow else None
        passes = None if step.greatest.result else step.greatest.limit.text
        found.append(UnloadingStep(step.name, flow, share, power, passes, dict(step.changes)))
    yield from sorted(found, key=lambda step: -(step.flow or 0.0))
    yield UnloadingStep("all ends unloaded", 0.0, 0.0, None, None, {})


def _warnings(
    rig: Rig, span: Span, rows: Sequence[Range], hours: Hours, inputs: WeatherInputs
) -> Iterator[Notice]:
    if none := [row for row in rows if not row.greatest]:
        yield CAPACITY_NONE(
            "no flow keeps to all limits at this pressure in {count} of {all} conditions; the first is at "
            "{temperature}, by {limit}",
            count=len(none),
            all=len(rows),
            temperature=q.show(none[0].temperature, q.TEMPERATURE, 4),
            limit=none[0].greatest_limit,
        )
    if (top := span.greatest.result) is not None:
        if not top.limits(limits.POWER) and not any(goal.path.endswith("power") for goal in rig.rules.goals):
            yield CAPACITY_UNBOUNDED(
                "no driver's rating is given, and the greatest flow takes {power}; add a motor or a "
                "power_limit",
                power=q.show(max(row.greatest_power for row in rows), q.POWER, 4),
            )
        for path in rig.unbounded_speeds():
            yield CAPACITY_UNBOUNDED(
                "nothing bounds {path}, which the greatest flow takes to {speed}; give its specification a "
                "maximum",
                path=path,
                speed=q.show(top[path], q.SPEED, 4),
            )
    if (
        all(path.startswith("ambient.") for path in inputs.values)
        and len({r.greatest for r in rows[1:]}) == 1 < len(rows) - 1
    ):
        yield NO_EFFECT(
            "the weather moves nothing here, since no feed is outdoor air; name a feed as a weather unit, or "
            "give a water approach"
        )
    if hours.error >= 1:
        yield CAPACITY_ROUGH("the edge of the weather in which there is no range is known only roughly")
    elif hours.error > _ROUGH:
        yield CAPACITY_ROUGH(
            "after {count} searches the other hours' flows may still be off by {error:.1%}",
            count=hours.searches,
            error=hours.error,
        )
