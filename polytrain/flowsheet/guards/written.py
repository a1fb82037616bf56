"""Which parts of a train the user wrote."""

from polytrain.flowsheet.case import Case
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.roles import Assembly
from polytrain.kit.trials import leaves
from polytrain.quantities.measure import GaugePressure


def written_units(train: Snapshot) -> set[str]:
    """Return the units that stand in a case file, and are not made by a unit around them."""
    written = {""}
    for name in train.units:  # each comes after the one around it
        outer = name.rpartition(".")[0]
        around = train.units.get(outer)
        if outer in written and (
            around is None or (isinstance(around, Assembly) and not around.is_generated)
        ):
            written.add(name)
    return written - {"", *train.layout.joints}


def follows_barometer(case: Case, ever: bool) -> bool:
    """Tell whether it holds a gauge pressure; with `ever`, also one that was made absolute on loading."""
    goals = [goal.value for c in case.controls for goal in (c.goal, *c.limits) if goal]
    bounds = [bound for control in case.controls for bound in (control.minimum, control.maximum)]
    inputs = [
        leaf.value for unit in case.parts.values() for leaf in leaves(unit) if ever or not leaf.is_record
    ]
    return (ever and case.had_gauges) or any(isinstance(v, GaugePressure) for v in (*goals, *bounds, *inputs))
