"""Where the liquid that reaches a unit comes from."""

from polytrain.errors import LiquidError
from polytrain.flowsheet.graph.connections import Port
from polytrain.flowsheet.values.snapshot import Snapshot


def liquid_at(name: str, error: LiquidError, snapshot: Snapshot) -> LiquidError:
    """The error of a unit that takes no liquid, at the wet stream before it, traced to its start."""
    trail = [arriving] if (arriving := _wet_line_into(name, snapshot)) else []
    while trail and (earlier := _wet_line_into(trail[-1].unit, snapshot)):
        trail.append(earlier)
    if not trail:
        return error.of_unit(name)
    if len(trail) > 1:
        error = LiquidError(
            error.notice.reworded("{notice}. The liquid starts at {start}", start=trail[-1].unit)
        )
    return error.of_unit(trail[0].unit, snapshot.place(trail[0]))


def _wet_line_into(name: str, snapshot: Snapshot) -> Port | None:
    step = snapshot.layout.step(name)
    lines = (port for port in (step.main, *step.sides) if port is not None)
    return next((port for port in lines if snapshot.onward[port].state.liquid_fraction), None)
