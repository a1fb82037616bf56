"""Naming why a train has no solution."""

from collections.abc import Sequence

from polytrain.errors import ConvergenceError, InputError, SolveError, SpecificationError
from polytrain.flowsheet.graph.layout import Label, Layout
from polytrain.flowsheet.solving.system import ActiveSpec, System, read
from polytrain.flowsheet.values.paths import find_input
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.compressor import Compressor
from polytrain.kit.limits import SURGE
from polytrain.notices import Code, Message, joined
from polytrain.quantities import MASS_FLOW, PRESSURE, show

UNDETERMINED = Code(
    "undetermined", "`SpecificationError`: more inputs or flows are free than the conditions fix."
)

_DEEP_SURGE = -0.1  # a surge line is uncertain by about this margin, so nearer points only warn
_NO_RESPONSE = 1e-7


def check_count(layout: Layout) -> None:
    """Name too many or too few specifications before solving. Each entry of `specs` brings its own pair."""
    unknowns, equations = layout.unknowns, layout.equations
    if len(unknowns) == len(equations):
        return
    # A unit that brings as many equations as unknowns is not at fault.
    owners = [[label.unit for label in labels] for labels in (unknowns, equations)]
    free, fixed = (
        _listed([label for label in labels if owners[0].count(label.unit) != owners[1].count(label.unit)])
        for labels in (unknowns, equations)
    )
    if len(unknowns) > len(equations):
        raise InputError(
            f"too few specifications: to be found: {free}; fixed: {fixed}. Give a feed its flow, or a "
            "product its pressure or its flow"
        )
    raise InputError(
        f"too many specifications: fixed: {fixed}; free to meet that: {free}. Leave out a product's pressure "
        "or a feed's flow, or free an input with [[specs]] instead"
    )


def _listed(labels: Sequence[Label]) -> str:
    return ", ".join(map(str, labels)) or "nothing"


def check_pressure_is_made(
    specs: Sequence[ActiveSpec], snapshot: Snapshot, least: float = _DEEP_SURGE
) -> None:
    """Refuse a flow found for a pressure that only the continuation of a curve past surge reaches."""
    layout, units = snapshot.layout, snapshot.units
    flows = [f"{name}.{units[name].flow_input}" for name in layout.sources]
    wanted = [
        str(spec.goal)
        for spec in specs
        if spec.control.path in flows and spec.goal.path.endswith(("pressure", "pressure_ratio", "head"))
    ]
    if not wanted and not any(label.what == "flow" for label in layout.unknowns):
        return
    stages = [step.name for step in layout.steps if isinstance(units[step.name], Compressor)]
    if not wanted:
        if any(units[name].unknowns() and SURGE not in units[name].limit_names for name in stages):
            return  # a displacement machine sets the flow, whatever the pressure
        wanted = [
            str(label)
            for label in layout.equations
            if label.unit in layout.products and label.what == "pressure"
        ]
    margin, name = min(((snapshot.distance(n, SURGE) or 0.0, n) for n in stages), default=(0.0, ""))
    if wanted and margin < least:
        raise SpecificationError(
            "{goals} cannot be met: it is more than the train makes before {stage} goes into "
            "surge. Lower it, or raise the speed",
            goals=joined(" and ", wanted),
            stage=name,
        )


def check_determined(system: System, snapshot: Snapshot) -> None:
    """Refuse a solution that is one of many, since its conditions say the same thing twice."""
    layout, specs = system.layout, system.specs
    given = sum(label.unit in layout.products for label in layout.equations)
    could_be = (specs and len(specs) + given > 1) or any(step.branches or step.level for step in layout.steps)
    if could_be and (loose := system.loose_unknowns(snapshot)):
        raise SpecificationError(
            UNDETERMINED(
                "the case has no single solution: {unknowns} can move together and still meet every "
                "condition. Fix one of them, or add a condition that tells them apart, such as equal "
                "surge margins; for inputs that act in turn, use after",
                unknowns=", ".join(loose),
            )
        )


def freed_value(spec: ActiveSpec, snapshot: Snapshot) -> str:
    declaration, value = find_input(spec.control.path, snapshot.units, snapshot.ambient)
    return Message(
        "{input} = {value}", input=spec.control.path, value=show(value or 0.0, declaration.quantity)
    )


def shortfall(spec: ActiveSpec, snapshot: Snapshot) -> str:
    return Message(
        "{setting} gives {reached}"
        if spec.goal.other is None
        else "{setting} gives a difference of {reached}",
        setting=freed_value(spec, snapshot),
        reached=show(read(snapshot, spec.goal), spec.goal.quantity),
    )


def failure(system: System) -> SolveError:
    """The error for a search that ended without a root, from the nearest point that it reached."""
    search, layout, specs = system.search, system.layout, system.specs
    assert search is not None
    snapshot, residual = search.point.payload, list(map(abs, search.point.residual))
    if snapshot.obstacles:
        # With nothing free to relieve it, what the first pass met is the cause and the rest its wake.
        is_fixed = not specs and all(label.what != "flow" for label in layout.unknowns)
        earliest = system.first.obstacles if is_fixed and system.first and system.first.obstacles else []
        return while_seeking((earliest or snapshot.obstacles)[0], specs)
    count = len(specs) + len(layout.equations)
    conditions = [0.0 if index in search.pinned else miss for index, miss in enumerate(residual[:count])]
    limit = Message(" Beyond that, {cause}", cause=search.refusal) if search.refusal else ""
    if max(conditions, default=0.0) < min(1e-7, max(residual[count:], default=0.0)):
        # A loop that heats without end has its false root below absolute zero, so steps to it meet liquid.
        if (refusal := search.refusal) is not None and not search.passes_go_on():
            return while_seeking(refusal, specs)
        names = [*layout.passages, *map(str, layout.recycles)]
        worst = (residual.index(max(residual[count:]), count) - count) // (len(snapshot.mixer.components) + 1)
        return ConvergenceError(
            f"the flow through {names[worst]} does not settle; a recycle may return all the gas that it "
            "gets, or heat it without end. Lower it, or cool it"
        )
    try:  # the search ends on the peak of a curve, which lies beyond surge
        check_pressure_is_made(specs, snapshot, 0.0)
    except SpecificationError as error:
        return error
    worst = conditions.index(max(conditions))
    if worst < len(specs):
        spec = specs[worst]
        if abs(search.jacobian[worst]).max() < _NO_RESPONSE:
            return SpecificationError(
                "{goal} cannot be met: {path} does not respond to {input}, and {shortfall}. Vary "
                "another input",
                goal=spec.goal,
                path=spec.goal.path,
                input=spec.control.path,
                shortfall=shortfall(spec, snapshot),
            )
        return SpecificationError(
            "{goal} cannot be met: at the nearest, {shortfall}. Change the value, or vary another "
            "input.{cause}",
            goal=spec.goal,
            shortfall=shortfall(spec, snapshot),
            cause=limit,
        )
    label = layout.equations[worst - len(specs)]
    free = _listed([unknown for unknown in layout.unknowns if unknown.unit != label.unit])
    if label.unit in layout.products:
        key, kind = ("pressure", PRESSURE) if label.what == "pressure" else ("mass_flow", MASS_FLOW)
        reached = show(snapshot.value(f"{label.unit}.{key}"), kind)
        return SpecificationError(
            "{label} cannot be met by varying {free}: the nearest is {reached}. Change it, or the "
            "speed.{cause}",
            label=label,
            free=free,
            reached=reached,
            cause=limit,
        )
    for port in layout.step(label.unit).level if label.unit in layout.manifolds else ():
        if label.what.endswith(f" {port.unit}"):
            wording = (
                "the line from {line} comes no nearer to its {pressure} than {reached}. A machine on a "
                "header needs a curve or "
                "a valve, and one that cannot reach the header's pressure a check_valve and a recycle, "
                "or running = false"
            )
            ends = (snapshot.onward[port].pressure, snapshot.value(f"{label.unit}.pressure"))
            reached, pressure = (show(end, PRESSURE) for end in ends)
            return while_seeking(
                SolveError(wording, line=port.unit, pressure=pressure, reached=reached).of_unit(label.unit),
                specs,
            )
    if search.refusal is not None:
        return while_seeking(search.refusal, specs)
    return ConvergenceError(
        f"{label} does not close (off by {conditions[worst]:.2g} of its size); check the flows and "
        f"pressures around {label.unit}"
    )


def while_seeking(error: SolveError, specs: Sequence[ActiveSpec]) -> SolveError:
    if not specs:
        return error
    kind = SpecificationError if type(error) is SolveError else type(error)
    goals = joined(" and ", (spec.goal for spec in specs))
    notice = error.notice.reworded("{notice} (while seeking {goals})", goals=goals)
    if notice.code == error.usual_code:
        notice.code = str(kind.usual_code)
    return kind(notice)
