"""A plant cut where nothing downstream acts on what is upstream, so that its parts can be solved in turn."""

import copy
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise

from polytrain.flowsheet.graph.layout import Layout, Step


def _units_of(name: str, layout: Layout, places: dict[str, int]) -> list[str]:
    """The in-line units that a name stands for; all of them if it is none of the train's own."""
    if name in places:
        return [name]
    if name in layout.passages:
        return [
            end.unit for end in layout.passages[name] if end.unit not in (*layout.vents, *layout.supplies)
        ]
    for group in (layout.drives, layout.drivers):
        if name in group:
            return [unit for load in group[name] for unit in _units_of(load, layout, places)]
    return [unit for unit in places if unit.startswith(f"{name}.") or name not in layout.assemblies]


def _ties(layout: Layout) -> Iterator[Iterable[str]]:
    """Names that must be solved together."""
    yield layout.sources
    yield from ([name] for name in (*layout.passages, *layout.drives))
    yield from ((port.unit, layout.lines[port].unit) for port in layout.recycles)
    for start, (end, joined) in layout.anchors.items():
        yield start, end.unit, (joined or end).unit


def sections(layout: Layout, wanted: Sequence[Sequence[str]]) -> list[tuple[Layout, list[int]]]:
    """Each with the indices of its specifications, for which `wanted` has the units that they name."""
    steps = sorted(layout.steps, key=lambda step: step.inlet is not None)
    places = {step.name: index for index, step in enumerate(steps)}

    def span(names: Iterable[str]) -> tuple[int, int]:
        found = [places[unit] for name in names for unit in _units_of(name, layout, places)] or [0]
        return min(found), max(found)

    aims = list(map(span, wanted))
    crossed = {index for first, last in (*map(span, _ties(layout)), *aims) for index in range(first, last)}
    surplus = [0] * len(steps)
    for sign, labels in ((1, layout.unknowns), (-1, layout.equations)):
        for label in labels:
            surplus[places[label.unit]] += sign
    searched = {places[label.unit] for label in layout.unknowns} | {last for _, last in aims}
    cuts = [0]
    for index, unmatched in enumerate(accumulate(surplus)):
        has_work = any(cuts[-1] <= place <= index for place in searched) and max(searched) > index
        if has_work and not unmatched and index not in crossed:
            cuts.append(index + 1)

    def part(first: int, end: int) -> tuple[Layout, list[int]]:
        others = (*layout.passages, *layout.drives, *layout.drivers, *layout.assemblies)
        inside = {name for name in others if first <= (ends := span([name]))[0] and ends[1] < end}
        return _view(layout, steps[first:end], inside), [
            i for i, (_, last) in enumerate(aims) if first <= last < end
        ]

    return [part(first, end) for first, end in pairwise([*cuts, len(steps)])]


def _view(layout: Layout, steps: list[Step], others: set[str]) -> Layout:
    view, names = copy.copy(layout), others | {step.name for step in steps}
    view.steps, view.remembered, view.reservoirs, view.tariffs = steps, {}, [], []
    for key in ("passages", "drives", "drivers", "rotors", "anchors"):
        setattr(view, key, {name: value for name, value in getattr(layout, key).items() if name in names})
    for key in ("unknowns", "equations", "recycles", "dead_ends"):
        setattr(view, key, [item for item in getattr(layout, key) if item.unit in names])
    view.assemblies, view.manifolds = [n for n in layout.assemblies if n in names], layout.manifolds & names
    view.shutting_lines = {
        label: line for label, line in layout.shutting_lines.items() if label.unit in names
    }
    return view
