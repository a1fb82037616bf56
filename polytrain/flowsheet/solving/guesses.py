"""Starting values for the unknowns that belong to the graph rather than to one unit."""

import math
from collections.abc import Mapping
from contextlib import suppress

from polytrain.errors import PolytrainError, SolveError
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.flowsheet.graph.layout import Layout, Step
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import Context, InLine, Passage, Sink, Unit
from polytrain.kit.stream import Stream
from polytrain.numerics.searching import root_between
from polytrain.properties import State

_TRICKLE = 1e-3  # m3/s
_LEAST_SHARE = 0.1  # of a header's flow, for the lines that have no view on theirs; assumed
_EASY_DROP = 0.05  # of the pressure, over the smallest valve of a line at its starting flow; assumed
_SCALED = (0.9, 1.05)  # how far a start moves from the flow that suits it, staying on its curve; assumed


def nominal_flow(
    outlet: Port, state: State, layout: Layout, units: Mapping[str, Unit], contexts: Mapping[str, Context]
) -> float | None:
    """The flow that suits the first unit with a view on it, along the line from an outlet."""
    trickle = _TRICKLE * state.density
    while layout.is_main(outlet):
        step = layout.step(name := layout.lines[outlet].unit)
        unit, outlet = units[name], Port(name, OUTLET)
        assert isinstance(unit, InLine)
        if step.branches:
            return (
                sum([nominal_flow(port, state, layout, units, contexts) or 0.0 for port in step.outlets])
                or None
            )
        try:
            if flow := unit.nominal_flow(state, contexts[name]):
                return flow
            # Units that need no flow to tell their outlet carry the state on to the machine.
            if not unit.unknowns() and unit.ports:
                with suppress(SolveError):
                    state = unit.evaluate(Stream(state, trickle), contexts[name]).outlets[0].state
        except PolytrainError as error:
            raise error.of_unit(name) from None
    return None


def within_valves(
    flow: float,
    outlet: Port,
    state: State,
    layout: Layout,
    units: Mapping[str, Unit],
    contexts: Mapping[str, Context],
) -> float:
    """A flow, or less if the valves of a line without a compressor would choke on it."""
    passed = flow
    while layout.is_main(outlet):
        unit = units[name := layout.lines[outlet].unit]
        if isinstance(unit, Compressor) or layout.step(name).branches:
            return flow
        if isinstance(unit, Passage) and not unit.needs_a_line:
            behind = state._replace(pressure=(1 - _EASY_DROP) * state.pressure)
            passed = min(passed, unit.conduct(state, behind, contexts[name]).flow or flow)
        outlet = Port(name, OUTLET)
    return passed


def branch_flows(
    step: Step, mixed: Stream, layout: Layout, units: Mapping[str, Unit], contexts: Mapping[str, Context]
) -> list[float]:
    """Each of a header's lines starts in the middle of its curve, or as near to that as the supply allows."""
    views = [nominal_flow(port, mixed.state, layout, units, contexts) for port in step.outlets]
    known, unknown = sum([view or 0.0 for view in views]), views.count(None)
    rest = max(mixed.mass_flow - known, _LEAST_SHARE * mixed.mass_flow, _TRICKLE) / max(unknown, 1)
    flows = [view or rest for view in views]
    factor = min(max(mixed.mass_flow / sum(flows), _SCALED[0]), _SCALED[1])
    return [factor * flow for flow in flows]


def floating_pressure(name: str, snapshot: Snapshot, contexts: Mapping[str, Context]) -> float:
    """A pressure for a point that only passages feed, from the points evaluated before it."""
    layout, point = snapshot.layout, Port(name, INLET)
    last = snapshot.units[layout.line_from(name)[-1]]
    if isinstance(last, Sink):
        return last.held_pressure(snapshot.ambient)
    joined = layout.anchors[name][1] if name in layout.anchors else None
    if joined is not None and joined in snapshot.onward:
        return snapshot.onward[joined].pressure
    far_ends = {passage: layout.passages[passage][sign < 0] for passage, sign in layout.taps[point]}
    known = {
        passage: snapshot.onward[end].state for passage, end in far_ends.items() if end in snapshot.onward
    }
    highest = max(known.values(), key=lambda state: state.pressure)
    if len(known) < len(far_ends) or len(known) == 1:
        lowest = min(stream.pressure for stream in snapshot.onward.values())
        return max(math.sqrt((highest.pressure**2 + lowest**2) / 2), 1.0)

    def surplus(pressure: float) -> float:
        inside = highest._replace(pressure=pressure, density=highest.density * pressure / highest.pressure)
        total = 0.0
        for passage, sign in layout.taps[point]:
            ends = (known[passage], inside)[::sign]
            total += sign * snapshot.units[passage].conduct(*ends, contexts[passage]).flow
        return total

    return root_between(surplus, min(state.pressure for state in known.values()), highest.pressure, 1e-7)
