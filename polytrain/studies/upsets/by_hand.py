"""Buffer gas systems that are wired by hand, as their connections show them."""

from collections.abc import Iterator
from typing import NamedTuple

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.graph.connections import INLET
from polytrain.flowsheet.graph.layout import Layout
from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import Seal


class Buffer(NamedTuple):
    """A supply that feeds seals."""

    line: list[str]  # the feed, and any units between it and the passages that draw on it
    barriers: dict[str, int]  # the seals that keep gases apart: +1 if gas should run as they are connected


def _touching(layout: Layout, name: str) -> Iterator[tuple[str, str, int]]:
    """Yield each passage at a unit, the unit at its far end, and +1 if it leads towards that."""
    for passage, (start, end) in layout.passages.items():
        if name in (start.unit, end.unit):
            yield (passage, end.unit, 1) if start.unit == name else (passage, start.unit, -1)


def is_dead_space(layout: Layout, name: str) -> bool:
    """Whether it is a chamber that only passages reach."""
    step = layout.find_step(name)
    return step is not None and step.inlet is not None and step.inlet.name == INLET and step.main is None


def _supply_lines(case: Flowsheet) -> Iterator[list[str]]:
    """Yield each line of a case's own units that starts at a feed, and ends in passages alone."""
    layout = case.layout
    for line in map(layout.line_from, layout.sources):
        is_closed = line[0] in layout.supplies or any(point.unit == line[-1] for point in layout.dead_ends)
        if is_closed and all(
            name in case.units and not isinstance(case.units[name], Compressor) for name in line
        ):
            yield line


def buffers(case: Flowsheet) -> Iterator[Buffer]:
    """Yield those among a case's own units. Valves and chambers may lie between the supply and its seals."""
    layout, parts = case.layout, case.parts
    for line in _supply_lines(case):
        spaces, barriers, outer, mixing = list(line), dict[str, int](), dict[str, int](), []
        for space in spaces:  # which grows by the chambers behind valves
            for passage, far, sign in _touching(layout, space):
                if far in spaces:
                    continue
                if isinstance(parts[passage], Seal):
                    (outer if far in layout.reservoirs else barriers)[passage] = sign
                    mixing += [far] * is_dead_space(layout, far)
                elif is_dead_space(layout, far):
                    spaces.append(far)
        for chamber in mixing:
            for passage, far, sign in _touching(layout, chamber):
                if isinstance(parts[passage], Seal) and far not in (*layout.reservoirs, *spaces, *mixing):
                    barriers[passage] = -sign
        if barriers:
            yield Buffer(line, barriers | outer)
