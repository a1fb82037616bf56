"""What each steady upset does to a train, by what its units declare and how they are connected."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.connections import INLET, OUTLET
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.graph.rotors import Land
from polytrain.kit.roles import Seal
from polytrain.kit.upsets import BUFFER_GAS, COOLING_WATER
from polytrain.studies.rating.machines import worn_gaps
from polytrain.studies.upsets.by_hand import buffers, is_dead_space
from polytrain.studies.upsets.rewiring import Rewiring, cases, everywhere

WEAR = 2.0


class Fault(NamedTuple):
    """A train in an upset. `train` is None where the upset does not apply, and `change` then says why."""

    train: Flowsheet | None
    change: str
    gaps: Sequence[str] = ()  # what it leaves out
    approach: Sequence[Flowsheet] = ()  # trains on the way to it, in case it is too far for one solve
    sets_flows: bool = False


def _declared(train: Flowsheet, kind: str) -> dict[str, dict[str, Any]]:
    running = ((name, unit) for name, unit in train.parts.items() if name not in train.layout.idle)
    return {name: changes for name, unit in running if (changes := unit.upset(kind))}


def _with(train: Flowsheet, changes: dict[str, dict[str, Any]]) -> Flowsheet:
    return train.changed(
        {f"{name}.{key}": value for name, own in changes.items() for key, value in own.items()}
    )


def without_cooling_water(train: Flowsheet, normal: Result) -> Fault:
    changes = _declared(train, COOLING_WATER)
    silent = [
        name
        for name, unit in train.parts.items()
        if name not in changes and (key := unit.entering.get("water_flow")) and normal.get(f"{name}.{key}")
    ]
    gaps = [f"these go on cooling, since their type declares no upset: {', '.join(silent)}"] * bool(silent)
    if not changes:
        return Fault(train, "none", gaps) if gaps else Fault(None, "no unit takes cooling water")
    return Fault(_with(train, changes), f"no heat leaves by {', '.join(changes)}", gaps)


def without_buffer_gas(train: Flowsheet, normal: Result) -> Fault:
    changes = _declared(train, BUFFER_GAS)
    supplies = [prefix + buffer.line[0] for prefix, case in cases(train) for buffer in buffers(case)]
    if not (changes or supplies):
        return Fault(None, "no seal has a supply of buffer gas")
    shut = [f"the supply of {', '.join(changes)}"] * bool(changes) + supplies
    changed = everywhere(_with(train, changes), _supplies_shut) if supplies else _with(train, changes)
    return Fault(changed, f"shut off: {', '.join(shut)}")


def _supplies_shut(case: Flowsheet) -> Flowsheet:
    rewiring = Rewiring(case)
    for line, _ in buffers(case):
        taps = (tap for point, own in case.layout.taps.items() if point.unit in line for tap in own)
        rewiring.shut_off(line, [(passage, INLET if sign < 0 else OUTLET) for passage, sign in taps])
    return rewiring.train()


def with_doubled_gaps(train: Flowsheet, normal: Result) -> Fault:
    if not (gaps := worn_gaps(train, WEAR)):
        return Fault(None, "the case gives no seal's gap")
    parts = train.parts
    units = [name for name in parts if name in {split_path(path, parts)[0] for path in gaps}]
    units = [name for name in units if name not in (*train.layout.hub_seals, *train.layout.drives)] or units
    return Fault(train.changed(gaps), f"twice the gaps in {', '.join(units)}")


def _balance_lines(case: Flowsheet) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    """Yield each drum of a case's own that has a line behind it, and the ends of the seals in that space."""
    layout, parts = case.layout, case.parts
    for plan in layout.rotors.values():
        for place, land in enumerate(plan.pieces):
            if not (isinstance(land, Land) and land.seal and land.seal in case.units):
                continue
            drum, behind = parts[land.seal], land.right if land.sense > 0 else land.left
            if not (isinstance(drum, Seal) and drum.is_drum) or behind.wheel:  # a wheel is its other side
                continue
            ends, following = [], plan.pieces[place + land.sense : place + land.sense + 1]
            for other in following:
                if isinstance(other, Land) and other.seal and other.seal in case.units:
                    ends.append((other.seal, INLET if other.sense == land.sense else OUTLET))
            if is_dead_space(layout, (back := layout.passages[land.seal][1]).unit):
                ends += [
                    (name, INLET if sign < 0 else OUTLET)
                    for name, sign in layout.taps[back]
                    if name != land.seal and name in case.units and isinstance(parts[name], Seal)
                ]
            yield land.seal, list(dict.fromkeys(ends))


def with_blocked_balance_line(train: Flowsheet, normal: Result) -> Fault:
    said = [
        f"behind {prefix}{drum}, gas leaves only by {', '.join(prefix + name for name, _ in ends)}"
        if ends
        else f"no gas leaves from behind {prefix}{drum}, since no seal is given there"
        for prefix, case in cases(train)
        for drum, ends in _balance_lines(case)
    ]
    if not said:
        return Fault(None, "the case gives no balance drum with a line behind it")
    return Fault(everywhere(train, _lines_blocked), "; ".join(said))


def _lines_blocked(case: Flowsheet) -> Flowsheet:
    rewiring = Rewiring(case)
    for drum, ends in _balance_lines(case):
        rewiring.block_outlet(drum, ends)
    return rewiring.train()
