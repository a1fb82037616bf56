"""The scaled train, rated beside its parent."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption, listed
from polytrain.errors import InputError, PolytrainError
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet, Result
from polytrain.flowsheet.spec import Control, Spec
from polytrain.kit.roles import Assembly, Unit
from polytrain.kit.stream import mass_flow_of
from polytrain.notices import Code, documented
from polytrain.properties import check_single_phase
from polytrain.studies.sizing.scaling.departures import (
    Departure,
    departure_warnings,
    departures,
    practical_warnings,
)
from polytrain.studies.sizing.scaling.factors import Factors
from polytrain.units.cooler import Cooler
from polytrain.units.feed import Feed

SCALED_FLOW_DIFFERS = Code("scaled_flow_differs", "A scaled case finds another flow than the one asked for.")

_OTHER_WAYS = {
    "axial": "an axial unit derives a machine itself: give it parent_point and duty",
    "reciprocating": "size a piston machine with `polytrain design`",
}
_HUMIDITY = ("relative_humidity", "dew_point")
_NOTABLE_FLOW_MISS = 0.005  # assumed


@dataclass(frozen=True)
class Scaling:
    """A machine derived from a parent. `result` is its `flowsheet` as rated, and `parent` the parent's."""

    factors: Factors
    departures: tuple[Departure, ...]
    warnings: tuple[str, ...]
    flowsheet: Flowsheet = field(repr=False, compare=False)
    result: Result = field(repr=False, compare=False)
    parent: Result = field(repr=False, compare=False)

    @property
    def scale_factor(self) -> float:
        return self.factors.size

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """What was inferred or left at a default."""
        return self.result.assumptions

    def to_dict(self) -> dict[str, Any]:
        """The document that `polytrain scale --json` prints."""
        derived = {key: getattr(self.factors, key) for key in ("speed", "mass_flow", "power")}
        return {
            "format": RESULT_FORMAT,
            "scale_factor": self.scale_factor,
            "factors": asdict(self.factors) | derived,
            "departures": [asdict(d) | {"change": d.change, "matters": d.matters} for d in self.departures],
            "results": self.result.to_dict()["results"],
            "parent_results": self.parent.to_dict()["results"],
            **documented(self.warnings),
            **listed(self.assumptions),
        }


def scale(parent: Flowsheet, **suction: Any) -> Scaling:
    """The machine similar to `parent` whose main feed has these inputs: flow, gas, pressure, temperature ...

    With no flow given, the new machine takes the parent's actual volume flow.
    """
    if not suction:
        raise InputError("give a flow, gas, pressure or temperature for the new machine")
    for name, unit in parent.units.items():
        if unit.type_name in _OTHER_WAYS:
            raise InputError(
                f"{name}: this similarity is for centrifugal machines; {_OTHER_WAYS[unit.type_name]}"
            )
    proven = parent.solve()
    name = parent.layout.main_line[0]
    old_feed, old = proven.flowsheet.units[name], proven.stream(name)
    if not isinstance(old_feed, Feed):
        raise InputError(f"{name}: the main line must start at a feed")
    with PolytrainError.placed("the new suction"):
        # Another gas does not bring the parent's humidity with it.
        dried = {key: None for key in _HUMIDITY if "gas" in suction and suction.keys().isdisjoint(_HUMIDITY)}
        feed = old_feed.changed(dried | suction).at_ambient(parent.ambient.pressure)
        state = feed.suction_state()
        check_single_phase(state)
    given = feed.flow if suction.get("flow") is not None else None
    flow = given or q.Measure(old.volume_flow, q.VOLUME_FLOW)
    velocity = state.speed_of_sound / old.state.speed_of_sound
    factors = Factors(
        size=math.sqrt(mass_flow_of(flow, state) / state.density / (old.volume_flow * velocity)),
        velocity=velocity,
        pressure=state.pressure / old.pressure,
        temperature=state.temperature / old.temperature,
        density=state.density / old.state.density,
        molar_mass=state.gas.molar_mass / old.gas.molar_mass,
    )
    with PolytrainError.placed(f"the machine scaled {factors.size:.4g} times"):
        found_by_case = old_feed.flow is None
        train = _scaled_train(proven, factors, feed.changed({"flow": None if found_by_case else flow}))
        result = train.solve()
    found = tuple(departures(proven, result, factors))
    warnings = [*departure_warnings(found), *practical_warnings(proven, result, factors)]
    reached = result.stream(name).mass_flow / mass_flow_of(flow, state) - 1
    if abs(reached) > _NOTABLE_FLOW_MISS:
        warnings.append(
            SCALED_FLOW_DIFFERS(
                "the case finds its own flow, which comes out {miss:+.1%} from the one asked for",
                miss=reached,
            )
        )
    return Scaling(factors, found, (*warnings, *result.warnings), train, result, proven)


def _scaled_train(proven: Result, factors: Factors, main_feed: Feed) -> Flowsheet:
    parent = proven.flowsheet
    main = parent.layout.main_line[0]
    old_feed: Any = parent.units[main]
    units: dict[str, Unit] = {}
    for name, unit in parent.units.items():
        with InputError.placed(name, is_unit=True):
            if isinstance(unit, Assembly):
                raise InputError(
                    "a machine cannot be scaled inside its plant; scale its own case, or what "
                    "polytrain unfold writes"
                )
            if name == main:
                units[name] = main_feed
            elif isinstance(unit, Cooler):
                units[name] = _scaled_cooler(unit, proven.section(name), factors)
            elif name in (*parent.layout.vents, *parent.layout.vent_lines):
                units[name] = unit  # the atmosphere is the same
            elif isinstance(unit, Feed) and unit.gas == old_feed.gas and main_feed.gas != old_feed.gas:
                units[name] = factors.inputs(unit).changed({"gas": main_feed.gas, **dict.fromkeys(_HUMIDITY)})
            else:
                units[name] = factors.inputs(unit)
    specs = [_scaled_spec(control, factors) for control in parent.own_controls]
    title = f"{parent.title or 'Train'}, scaled {factors.size:.4g} times"
    return Flowsheet(
        units, parent.connections, specs, ambient=parent.ambient, title=title, source=parent.source
    )


def _scaled_cooler(cooler: Cooler, proven: Mapping[str, Any], factors: Factors) -> Cooler:
    """Held at the temperature that keeps the next section similar (eq. 7-22), on the same coolant."""
    drops = ("pressure_drop", "pressure_drop_fraction", "reference_flow", "reference_density")
    inputs = {key: value for key, value in cooler.given.items() if key in drops}
    if cooler.bundle is not None:
        inputs = {"pressure_drop_fraction": proven["pressure_drop"] / proven["inlet.pressure"]}
    scaled = factors.inputs(Cooler(outlet_temperature=proven["outlet.temperature"], **inputs))
    kept = (
        "coolant",
        "water_temperature",
        "water_temperature_rise",
        "air_temperature",
        "air_temperature_rise",
    )
    coolant = {key: value for key, value in cooler.given.items() if key in kept}
    if cooler.design is not None:
        coolant.setdefault(f"{cooler.coolant}_temperature", cooler.design.coolant_temperature)
    return scaled.changed(coolant)


def _scaled_spec(control: Control, factors: Factors) -> Spec:
    def bound(value: float | None) -> float | None:
        return None if value is None else factors.value(value, control.declaration.quantity)

    def limits(side: int) -> dict[str, float]:
        # A limit on temperature is the materials', so it stays.
        return {
            limit.path: limit.value
            if limit.quantity is q.TEMPERATURE
            else factors.value(limit.value, limit.quantity)
            for limit in control.limits
            if limit.side == side
        }

    goal = control.goal
    return Spec(
        vary=control.path,
        target=None if goal is None else goal.path,
        value=None if goal is None or goal.other else factors.value(goal.value, goal.quantity),
        equals=goal.other if goal else None,
        after=control.after,
        minimum=bound(control.minimum),
        maximum=bound(control.maximum),
        saturate=control.saturate,
        at_most=limits(1),
        at_least=limits(-1),
    )
