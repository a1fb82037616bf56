"""Full recycle: the consumers take next to nothing, and the recycle valves carry the flow."""

from collections.abc import Iterator
from typing import Any

from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.boundaries import Circuit, whole
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.spec import Spec
from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import Passage, Seal
from polytrain.studies.upsets.controls import with_their_leaders
from polytrain.studies.upsets.faults import Fault

TRICKLE = 1e-3  # of the normal flow; with none at all, nothing would fix the gas in the loop
_ON_THE_WAY = (0.7, 0.4, 0.1)


def _valves(train: Flowsheet, circuit: Circuit) -> tuple[list[str], list[str]]:
    """Return a circuit's valves that open by themselves, or else those that lead back around a stage."""
    layout, parts, automatic, by_hand = train.layout, train.parts, [], []
    for name, (start, _) in layout.passages.items():
        unit, back = parts[name], layout.return_of(name)
        if start.unit not in circuit.steps or isinstance(unit, Seal) or not isinstance(unit, Passage):
            continue
        if unit.control_line is not None:
            automatic.append(name)
        elif "opening" in unit.declared and back is not None and back.unit in circuit.steps:
            between = circuit.steps[circuit.steps.index(back.unit) : circuit.steps.index(start.unit) + 1]
            by_hand += [name] * any(isinstance(parts[each], Compressor) for each in between)
    return automatic, [] if automatic else by_hand


def is_within_machines(train: Flowsheet) -> bool:
    """Whether it has recycle valves, and each belongs to a machine."""
    names = [
        name for circuit in whole(train.layout).circuits for own in _valves(train, circuit) for name in own
    ]
    return bool(names) and all("." in name for name in names)


def _throttled(train: Flowsheet, normal: Result, circuit: Circuit, share: float) -> Iterator[tuple[str, Any]]:
    """Yield the changes by which a circuit delivers this share of its flow, and stays determined."""
    parts, main = train.parts, circuit.feeds[0].unit
    is_main_freed = False
    for port in circuit.products:
        name, given = port.unit, parts[port.unit].given
        if given.keys() & {"flow", "pressure"} or port == circuit.end:
            yield f"{name}.flow", share * normal[f"{name}.mass_flow"]
            is_main_freed = is_main_freed or given.keys().isdisjoint(("flow", "pressure"))
            if "flow" not in given and "pressure" in given:
                yield f"{name}.pressure", None
    for name in (port.unit for port in circuit.feeds if "flow" in parts[port.unit].given):
        yield f"{name}.flow", None if name == main and is_main_freed else share * normal[f"{name}.mass_flow"]


def _sets_a_flow(spec: Spec, train: Flowsheet, units: set[str]) -> bool:
    varied, target = (split_path(path or "", train.parts)[0] for path in (spec.vary, spec.target))
    is_flow = (spec.target or "").endswith("flow") and (
        target in units or varied in units or target == "total"
    )
    return is_flow or (
        varied in units and (varied in train.layout.sources or varied in train.layout.passages)
    )


def on_full_recycle(train: Flowsheet, normal: Result) -> Fault:
    circuits, automatic, by_hand = [], [], []
    for circuit in whole(train.layout).circuits:
        if any(valves := _valves(train, circuit)):
            circuits.append(circuit)
            automatic += valves[0]
            by_hand += valves[1]
    if not circuits:
        return Fault(None, "the case has no anti-surge or recycle valve")
    units = {*by_hand, *(name for circuit in circuits for name in circuit.steps)}
    units |= {name for name in train.layout.assemblies if any(unit.startswith(f"{name}.") for unit in units)}
    free = train.with_specs(with_their_leaders([s for s in train.specs if not _sets_a_flow(s, train, units)]))

    def at(share: float) -> Flowsheet:
        changes = {
            path: value for circuit in circuits for path, value in _throttled(free, normal, circuit, share)
        }
        return free.changed(changes | {f"{name}.opening": 1.0 for name in by_hand})

    said = [f"{TRICKLE:.1%} of the flow is delivered".replace("%", " %")]
    said += [f"the surge margin is held by {', '.join(automatic)}"] * bool(automatic)
    said += [f"fully open: {', '.join(by_hand)}"] * bool(by_hand)
    return Fault(at(TRICKLE), "; ".join(said), approach=[at(share) for share in _ON_THE_WAY], sets_flows=True)
