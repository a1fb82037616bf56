"""The speeds and vane angles at which a map's lines are drawn."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.graph.nesting import beside
from polytrain.flowsheet.values.paths import find_input
from polytrain.kit.declarations import Number, is_list
from polytrain.kit.dynamic import DynamicCompressor
from polytrain.kit.roles import Drive
from polytrain.studies.rating.machines import handle, usual_controls

MAX_LINES = 50
Values = Iterable[float | str] | float | str | None
_USUAL_SPEEDS = (0.8, 0.9, 1.0, 1.05)
_USUAL_ANGLES = (0.0, 20.0, 40.0, 60.0)


class Setting(NamedTuple):
    label: str
    speed: float | None
    speed_fraction: float
    angle: float | None
    overrides: dict[str, Any]


def settings(
    case: Flowsheet,
    train: Flowsheet,
    stages: list[str],
    speeds: Values,
    angles: Values,
    shafts: Sequence[str],
    vanes: Sequence[str],
) -> list[Setting]:
    """`case` has the specifications, and `train` the inputs that they found."""
    drivers = _drivers(train, stages, shafts)
    vane_paths = _vane_paths(case, train, stages, vanes)
    first = next(iter(drivers.values()), None)
    if speeds is None and angles is None:
        controlled = [control for control in case.controls if control.path in vane_paths]
        by_habit = not case.controls and any(usual.path in vane_paths for usual in usual_controls(case))
        if vanes or ((controlled or by_habit) and not shafts):
            angles = _usual_angles(case, train, vane_paths[0])
        elif first is not None:
            speeds = [first * fraction for fraction in _USUAL_SPEEDS]
    fractions = [1.0]
    if speeds is not None:
        if first is None:
            raise InputError("speeds: no shaft gives its stages a speed; add one, or leave the speeds out")
        fractions = _numbers(speeds, "speeds", Number(quantity=q.SPEED, help="", at_least=10), first)
        fractions = [speed / first for speed in fractions]
    degrees: Sequence[float | None] = [None]
    if angles is not None:
        degrees = _numbers(angles, "angles", find_input(vane_paths[0], train.units, train.ambient)[0])
    if len(fractions) * len(degrees) > MAX_LINES:
        raise InputError(
            f"the map would have {len(fractions) * len(degrees)} lines; the limit is {MAX_LINES}"
        )
    found = []
    for fraction in fractions:
        speed = None if first is None else first * fraction
        for angle in degrees:
            overrides = {handle(train, f"{name}.speed"): own * fraction for name, own in drivers.items()}
            words = [] if speed is None else [q.show(speed, q.SPEED)]
            if angle is not None:
                overrides |= dict.fromkeys(vane_paths, angle)
                words.append(f"{round(angle, 2) + 0.0:g}°")
            found.append(Setting(", ".join(words) or "its own speed", speed, fraction, angle, overrides))
    return found


def _drivers(train: Flowsheet, stages: list[str], chosen: Sequence[str]) -> dict[str, float]:
    """The speeds that the map varies, by shaft: geared shafts follow theirs."""
    speeds, parts = {}, train.parts
    for name in chosen or stages:
        if chosen and not isinstance(parts.get(name), Drive):
            raise unknown_name("shaft", name, (n for n, u in parts.items() if isinstance(u, Drive)))
        while (driver := parts[name].driver) is not None:
            name = beside(name, driver)
        unit = parts[name]
        if isinstance(unit, Drive) and not unit.own_specs() and (speed := unit.own_speed(None)) is not None:
            speeds[name] = speed
    return speeds


def _vane_paths(case: Flowsheet, train: Flowsheet, stages: list[str], chosen: Sequence[str]) -> list[str]:
    """The chosen stages' angles; else those that specifications move; else the first stage's."""
    paths = {
        name: handle(train, f"{name}.{unit.vane_input}")
        for name in stages
        if isinstance(unit := train.parts[name], DynamicCompressor) and unit.vane_input in unit.declared
    }
    for name in chosen:
        if name not in paths:
            raise unknown_name("stage with vanes", name, paths)
    moved = [control for control in case.controls if control.path in paths.values()]
    ties = [tie for c in moved if c.goal and (tie := {c.goal.path, c.goal.other}) <= {*paths.values()}]
    leading = [c.path for c in moved if not (c.goal and {c.goal.path, c.goal.other} in ties)]
    found = [paths[name] for name in chosen] or leading[:1] or list(paths.values())[:1]
    for path in found:  # vanes that a specification holds at the same angle turn with it
        found += [other for other in paths.values() if other not in found and {path, other} in ties]
    return found or [f"{stages[0]}.guide_vane_angle"]


def _usual_angles(case: Flowsheet, train: Flowsheet, path: str) -> list[float]:
    """At the case's angle, and over a specification's range; on a map, only near that angle.

    A machine with curve sheets has its lines at theirs.
    """
    angles: Sequence[float] = _USUAL_ANGLES
    current = float(find_input(path, train.units, train.ambient)[1] or 0.0)
    control = next((control for control in case.controls if control.path == path), None)
    drawn = {line.angle for line in getattr(train.parts[path.rpartition(".")[0]], "sheet_lines", ())}
    if len(drawn) > 1:
        return sorted(drawn | ({current} if min(abs(angle - current) for angle in drawn) > 1 else set()))
    if control is not None and control.minimum is not None and control.maximum is not None:
        low, high = float(control.minimum), float(control.maximum)
        angles = [low, *(float(round(low + (high - low) * step / 3)) for step in (1, 2)), high]
    elif "curves" in train.parts[path.rpartition(".")[0]].declared:
        angles = [5.0 * (round(current / 5) + step) for step in range(-2, 3)]
    return sorted({current, *(angle for angle in angles if abs(angle - current) > 1)})


def _numbers(values: Any, what: str, declaration: Number, whole: float | None = None) -> list[float]:
    """From a list or from "A,B,C"; a percentage is of `whole`."""
    if isinstance(values, str):
        values = values.split(",")
    numbers = []
    try:
        for value in values if is_list(values) else [values]:
            numbers.append(float(declaration.relative_to(whole).read(value, False)))
            if len(numbers) > MAX_LINES:
                raise InputError(f"the limit is {MAX_LINES} lines")
        if not numbers:
            raise InputError("the list is empty")
    except InputError as error:
        hint = '; write them like "90 %,100 %" or "8000 rpm"' if whole else ""
        raise InputError(f"{what}: {error}{hint}") from None
    return sorted(set(numbers))
