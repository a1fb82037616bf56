"""Machines in parallel have further roots, with one of them on the rising side of its curve."""

from polytrain.errors import SolveError
from polytrain.flowsheet.solving.system import System
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.compressor import Compressor
from polytrain.notices import Code, Notice

RISING_CURVE = Code("rising_curve", "A machine on a header runs where more flow gives it more pressure.")

_MORE_FLOW = 1e-4
_NOISE = 1e-9  # of a pressure


def is_parallel(snapshot: Snapshot) -> bool:
    return any(step.level for step in snapshot.layout.steps)


def in_surge(snapshot: Snapshot) -> bool:
    return (snapshot.value("total.surge_margin") or 0.0) < 0


def rising_lines(system: System, snapshot: Snapshot) -> list[Notice]:
    """By one pass with a little more flow in every line. A controlled line is its controller's matter."""
    if system.sections:
        return [notice for part in system.sections for notice in rising_lines(part, part.snapshot)]
    layout = system.layout
    if system.aims or not is_parallel(snapshot) or in_surge(snapshot):
        return []
    found = system.restart(snapshot)
    more = {
        label: found.values[label] * (1 + _MORE_FLOW * label.what.startswith("flow"))
        for label in layout.unknowns
    }
    try:
        moved = system.network.run(snapshot.units, more, found.transfers)
    except SolveError:
        return []
    notices = []
    for port in (port for step in layout.steps if step.level for port in (step.main, *step.level) if port):
        units = [name for name in layout.upstream(port) if isinstance(snapshot.units.get(name), Compressor)]
        has_curves = units and all("choke_flow" in snapshot.units[name].outputs for name in units)
        if has_curves and moved.onward[port].pressure > (1 + _NOISE) * snapshot.onward[port].pressure:
            wording = (
                "it runs on the rising side of its curve, so beside other machines this state is "
                "unstable and "
                "there may be another; give it more flow, or a control"
            )
            notices.append(RISING_CURVE(wording).of_unit(units[-1]))
    return notices
