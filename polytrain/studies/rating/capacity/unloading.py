"""The ways in which a piston machine sheds flow: in steps, and by inputs that move smoothly."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.graph.nesting import beside, split_path
from polytrain.flowsheet.values.paths import find_input
from polytrain.studies.rating.machines import usual_controls
from polytrain.units.reciprocating import Reciprocating

FULL_LOAD = "full load"
_ANY_SPEED = (0.1, 3.0)  # of the case's, where nothing bounds it
_SHEDDING = ("pocket_volume", "bypass")


class Slide(NamedTuple):
    """An input that moves smoothly, from its value at the least flow to that at the greatest."""

    path: str
    least: float
    most: float


def cylinders(train: Flowsheet) -> dict[str, Reciprocating]:
    parts = train.parts
    return {s.name: unit for s in train.layout.steps if isinstance(unit := parts[s.name], Reciprocating)}


def slides(train: Flowsheet) -> list[Slide]:
    """List the cranks' speeds, pockets and bypasses that the case may move, in the order of their use."""
    stages, cranks = cylinders(train), set[str]()
    for name in stages:
        while (driver := train.parts[name].driver) is not None:
            cranks.add(name := beside(name, driver))
    bounds = {c.path: (c.minimum, c.maximum) for c in train.controls if c.goal or c.after}
    for path, least, most in usual_controls(train):
        low, high = bounds.get(path, (None, None))
        bounds[path] = max(low or 0.0, least or 0.0) or None, min(filter(None, (high, most)), default=None)
    found = []
    for path, (low, high) in bounds.items():
        name, key = split_path(path, train.parts)
        if name in cranks and key == "speed":
            speed = float(find_input(path, train.units, train.ambient)[1] or 0.0)
            found.append(
                Slide(path, float(low or _ANY_SPEED[0] * speed), float(high or _ANY_SPEED[1] * speed))
            )
        elif name in stages and key in _SHEDDING:
            stage = stages[name]
            widest = stage.ends[0].area * stage.stroke if key == "pocket_volume" else 0.99
            found.append(Slide(path, float(high or widest), float(low or 0.0)))
    return found


def steps(train: Flowsheet) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each step's name and overrides, full load first. All stages are unloaded alike."""
    stages, moved = cylinders(train), {slide.path for slide in slides(train)}
    full: dict[str, Any] = {
        f"{n}.unloaded_end": "none" for n, s in stages.items() if s.unloaded_end != "none"
    }
    given = {f"{name}.{key}": getattr(stage, key) for name, stage in stages.items() for key in _SHEDDING}
    given = {path: value for path, value in given.items() if value and path not in moved}
    full |= dict.fromkeys(given, 0.0)
    ways = {"": full}
    if pockets := {path: value for path, value in given.items() if path.endswith("pocket_volume")}:
        ways["pockets open"] = full | pockets
    if double := [name for name, stage in stages.items() if stage.action == "double"]:
        for end in ("head", "crank"):
            ways[f"{end} ends unloaded"] = full | {f"{name}.unloaded_end": end for name in double}
    sets = math.gcd(*(stage.cylinders for stage in stages.values())) or 1
    for working in range(sets, 0, -1):
        fewer = {f"{name}.cylinders": stage.cylinders // sets * working for name, stage in stages.items()}
        for way, changes in ways.items():
            name = ", ".join(filter(None, (f"{working} of {sets} cylinders" * (working < sets), way)))
            yield name or FULL_LOAD, changes | (fewer if working < sets else {})
