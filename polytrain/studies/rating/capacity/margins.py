"""Every limit on a train's flow as one list: its units', its specifications', and its warnings."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from polytrain.errors import ChokeError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.nesting import beside, split_path
from polytrain.flowsheet.spec import Control, Goal
from polytrain.kit import limits
from polytrain.notices import Notice
from polytrain.studies.rating.train_map.machine import anti_surge_valves
from polytrain.units.anti_surge import AntiSurge

MORE, LESS = 1, -1
HELD = 1e-6  # by which a solve may miss a target or pass a limit
FIXED = "fixed speed and vanes"

_WORDS = {
    limits.TRAVEL: "vane travel",
    limits.SPEED: "speed range",
    limits.POWER: "power limit",
    limits.TEMPERATURE: "discharge temperature",
    limits.ROD_LOAD: "rod load",
}
_SIDES = {limits.SURGE: LESS, limits.CHOKE: MORE, limits.POWER: MORE}


class Margin(NamedTuple):
    """How far a train is inside one limit, as a share; negative beyond it."""

    distance: float
    unit: str
    kind: str  # one of `LIMITS`, or the code of a warning
    words: str
    side: int = 0  # whether more flow or less leads to it; 0 if either may

    @property
    def text(self) -> str:
        return f"{self.unit} {self.words}"

    @property
    def is_broken(self) -> bool:
        return self.distance < -HELD


class Rules(NamedTuple):
    """What a train has to keep to, beside its units' own limits."""

    valves: Mapping[str, AntiSurge]  # whose control lines take the place of surge
    goals: tuple[Goal, ...]  # the limits of its specifications
    excused: frozenset[tuple[str, str]] = frozenset()  # by unit and kind


def rules_of(train: Flowsheet, result: Result | None = None) -> Rules:
    """Gather a case's rules. What its own sound point is already warned of limits no other flow."""
    valves = {name: valve for name, valve in anti_surge_valves(train).items() if valve.enabled}
    rules = Rules(valves, tuple(goal for control in train.controls for goal in control.limits))
    if result is None:
        return rules
    broken = [margin for margin in margins(result, rules) if margin.is_broken]
    if any(margin.kind not in (limits.TRAVEL, limits.SPEED) for margin in broken):
        return rules
    off_curves = {
        (limit.unit, limit.name)
        for limit in result.limits(limits.TRAVEL, limits.SPEED)
        if limit.distance < -HELD and limits.CHOKE in train.parts[limit.unit].limit_names
    }
    return rules._replace(excused=frozenset(off_curves | set(map(warning_key, own_warnings(result)))))


def own_warnings(result: Result) -> list[Notice]:
    """Return the warnings of a solve itself, without the guards', which take further passes."""
    return result._solution.warnings


def warning_key(warning: Notice) -> tuple[str, str]:
    return warning.unit or "", str(warning.code)


def margins(result: Result, rules: Rules) -> list[Margin]:
    """List the distance to each limit, the nearest first."""
    found = [*_of_units(result, rules), *_of_goals(result, rules), *_of_targets(result)]
    return sorted(margin for margin in found if (margin.unit, margin.kind) not in rules.excused)


def new_warnings(result: Result, rules: Rules) -> list[Margin]:
    """List the warnings that are not excused, each as a limit that is passed."""
    first = result._flowsheet.layout.main_line[0]
    return [
        Margin(-1.0, unit or first, code, f"warning {code}")
        for unit, code in map(warning_key, own_warnings(result))
        if (unit, code) not in rules.excused
    ]


def refusal(error: SolveError, train: Flowsheet) -> Margin:
    """Name the limit behind a failed solve."""
    unit = error.unit or train.layout.main_line[0]
    if isinstance(error, ChokeError):
        return Margin(-1.0, unit, limits.CHOKE, "choke", MORE)
    return Margin(-1.0, unit, "unsolved", "has no solution")


def end_of_travel(path: str, train: Flowsheet, distance: float = 0.0, side: int = 0) -> Margin:
    """Name the end of an input's range."""
    unit, key = split_path(path, train.parts)
    if key in ("speed", "gear_ratio"):
        return Margin(distance, unit, limits.SPEED, _WORDS[limits.SPEED], side)
    words = _WORDS[limits.TRAVEL] if key.endswith("angle") else f"{key.replace('_', ' ')} travel"
    return Margin(distance, unit, limits.TRAVEL, words, side)


def _of_units(result: Result, rules: Rules) -> Iterator[Margin]:
    lines = [
        (valve.margin, name, f"{beside(name, unit)}.")
        for name, valve in rules.valves.items()
        for unit in valve.protects
    ]
    for distance, unit, kind in result.limits():
        words = _WORDS.get(kind, kind)
        if kind == limits.SPEED and limits.CHOKE in result._flowsheet.parts[unit].limit_names:
            words = "speed range of its curves"
        if kind == limits.SURGE and (own := [line for line in lines if f"{unit}.".startswith(line[2])]):
            kept, valve, _ = max(own)
            distance, words = distance - kept, f"surge control line of {valve}"
        yield Margin(distance, unit, kind, words, _SIDES.get(kind, 0))


def _of_goals(result: Result, rules: Rules) -> Iterator[Margin]:
    for goal in rules.goals:
        if (value := result.get(goal.path)) is not None:
            unit, key = split_path(goal.path, result._flowsheet.parts)
            is_power = key.endswith("power") and goal.side > 0
            words = f"{key.replace('_', ' ').replace('.', ' ')} limit"
            yield Margin(
                goal.distance(value), unit, limits.POWER if is_power else key, words, MORE * is_power
            )


def _of_targets(result: Result) -> Iterator[Margin]:
    """A target that is missed has an input at the end of its range."""
    train = result._flowsheet
    for control in train.controls:
        if (goal := control.goal) is None:
            continue
        wanted = float(goal.value) if goal.other is None else result[goal.other]
        if not wanted and goal.other is None:
            continue  # such as a free shaft's power, which has no scale
        miss = (result[goal.path] - wanted) / (abs(wanted) or 1.0)
        if abs(miss) > HELD:
            is_rise = goal.other is None and goal.path.endswith(("pressure", "pressure_ratio", "head"))
            side = (MORE if miss < 0 else LESS) * is_rise
            yield end_of_travel(_last_in_turn(control, train).path, train, -abs(miss), side)


def _last_in_turn(control: Control, train: Flowsheet) -> Control:
    follower = next((other for other in train.controls if other.after == control.path), None)
    return control if follower is None else _last_in_turn(follower, train)
