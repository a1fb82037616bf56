"""The gas that circulates behind a shut check valve.

No balance fixes its composition, since nothing enters or leaves. It is taken to be what filled the
loop: the gas of the line's supply, less what condenses on the way round.
"""

from typing import NamedTuple

from polytrain.flowsheet.graph.connections import OUTLET, Port
from polytrain.flowsheet.graph.layout import Layout
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.mixing import Transfer
from polytrain.properties import at_pt, equilibrium_pt, phases_of, water

_NEARLY_CLOSED = 1e-4  # flow through the line over that round the loop, below which this sets in; assumed


class Loop(NamedTuple):
    supply: Port
    points: list[Port]


def closed_loops(layout: Layout) -> dict[str, Loop]:
    """The passages that return gas within a line that may be shut, and that no other gas reaches."""
    loops: dict[str, Loop] = {}
    for supply, line in layout.shutting_lines.values():
        own, is_closed = {}, not any(layout.step(name).sides for name in line)
        for name, (start, end) in layout.passages.items():
            aside = layout.line_from(end.unit) if end.unit in layout.anchors else []
            back = layout.return_of(name)
            if start.unit in line and back is not None and back.unit in line:
                way = line[line.index(back.unit) : line.index(start.unit) + 1] + aside
                own[name] = Loop(supply, [Port(unit, OUTLET) for unit in way])
            elif back is not None and back.unit in line:
                is_closed = False
        loops |= own if is_closed else {}
    return loops


def circulating(name: str, loop: Loop, snapshot: Snapshot, wet: bool) -> Transfer:
    """What a passage carries, with the composition of a closed loop where it is one."""
    found, flow = snapshot.transfers[name], snapshot.outcomes[name].flow
    supply, through = snapshot.onward[loop.supply]
    if through >= _NEARLY_CLOSED * flow or flow <= 0 or len(snapshot.mixer.components) == 1:
        return found
    gas = supply.gas
    for point in loop.points:
        _, pressure, temperature = snapshot.onward[point].state[:3]
        if wet:
            gas = phases_of(equilibrium_pt(gas, pressure, temperature)).present()[0].state.gas
        else:
            gas = water.cool(gas, pressure, temperature).vapour.gas
    source = snapshot.onward[snapshot.layout.passages[name][0]]
    filled = snapshot.mixer.transfer(at_pt(gas, source.pressure, source.temperature), flow)
    openness = max(through, 0.0) / (_NEARLY_CLOSED * flow)
    return [closed + openness * (open - closed) for closed, open in zip(filled, found, strict=True)]
