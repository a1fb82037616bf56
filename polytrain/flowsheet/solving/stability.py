"""Machines in parallel have further roots, with one of them on the rising side of its curve."""

from collections.abc import Iterator

from polytrain.errors import SolveError
from polytrain.flowsheet.graph.connections import Port
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.solving.system import Start, System
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.compressor import Compressor
from polytrain.kit.limits import CHOKE, SURGE
from polytrain.notices import Code, Notice

RISING_CURVE = Code("rising_curve", "A machine on a header runs where more flow gives it more pressure.")

_MORE_FLOW = 1e-4
_NOISE = 1e-9  # of a pressure
_PUSHES = (1.35, 1.9)  # of an unstable line's flow; assumed


def is_parallel(snapshot: Snapshot) -> bool:
    return any(step.level for step in snapshot.layout.steps)


def in_surge(snapshot: Snapshot) -> bool:
    return (snapshot.value("total.surge_margin") or 0.0) < 0


def rising_lines(system: System, snapshot: Snapshot) -> list[Notice]:
    wording = (
        "it runs on the rising side of its curve, so beside other machines this state is unstable and "
        "there may be another; give it more flow, or a control"
    )
    return [RISING_CURVE(wording).of_unit(name) for name in _rising(system, snapshot)]


def _rising(system: System, snapshot: Snapshot) -> list[str]:
    """The first stage of each line that makes more pressure in a pass with a little more flow."""
    if system.sections:
        return [name for part in system.sections for name in _rising(part, part.snapshot)]
    if not is_parallel(snapshot) or in_surge(snapshot) or not (lines := _left_to_curves(system, snapshot)):
        return []
    found = system.restart(snapshot)
    more = {
        label: found.values[label] * (1 + _MORE_FLOW * label.what.startswith("flow"))
        for label in system.layout.unknowns
    }
    try:
        moved = system.network.run(snapshot.units, more, found.transfers)
    except SolveError:
        return []
    return [
        name
        for port, name in lines.items()
        if moved.onward[port].pressure > (1 + _NOISE) * snapshot.onward[port].pressure
    ]


def _left_to_curves(system: System, snapshot: Snapshot) -> dict[Port, str]:
    """The first stage of each such line, by its end. A controlled line is its controller's matter."""
    layout, units, lines = system.layout, snapshot.units, {}
    varied = tuple(f"{split_path(spec.control.path, units)[0]}." for spec in system.specs)
    for port in (port for step in layout.steps if step.level for port in (step.main, *step.level) if port):
        names = [name for name in layout.upstream(port) if name]
        stages = [name for name in names if isinstance(units[name], Compressor)]
        has_curves = stages and all(CHOKE in units[name].limit_names for name in stages)
        acting = [*names, *(units[name].driver for name in stages)]
        if has_curves and not any(f"{name}.".startswith(varied) for name in acting):
            lines[port] = stages[-1]
    return lines


def past_the_peak(system: System, snapshot: Snapshot) -> Iterator[Start]:
    """Starts from an unstable root, with more flow in the lines that make it so."""
    layout, found = system.layout, system.restart(snapshot)
    unstable = _rising(system, snapshot) or [s.unit for s in snapshot.limits([SURGE]) if s.distance < 0]
    flows = {layout.flow_into(name) for name in unstable} & found.values.keys()
    for push in _PUSHES if flows else ():
        values = {label: value * (push if label in flows else 1) for label, value in found.values.items()}
        yield Start(found._replace(values=values, jacobian=None))
