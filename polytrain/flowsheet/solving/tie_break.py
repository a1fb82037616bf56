"""How machines that are kept at equal surge margins share the load once their valves open.

On one control line their margins are equal whatever each delivers, so they also recycle equal shares.
"""

from polytrain.flowsheet.graph.nesting import beside
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.mixing import mass_flow

_MARGIN = ".surge_margin"
_SAME_LINE = 1e-9


def recycled_shares(train: Snapshot, first: str, second: str) -> tuple[float, float]:
    """Return what to take off each of two results that are to be equal; zeros unless they would tie."""
    if not (first.endswith(_MARGIN) and second.endswith(_MARGIN)):
        return 0.0, 0.0
    own, other = _valves(train, first), _valves(train, second)
    lines = [train.units[name].control_line for name in own + other]
    if not own or not other or set(own) & set(other) or None in lines or max(lines) - min(lines) > _SAME_LINE:
        return 0.0, 0.0
    return _share(train, own), _share(train, other)


def _valves(train: Snapshot, path: str) -> list[str]:
    """Return the valves that hold this margin, and protect nothing else."""
    owner = path.removesuffix(_MARGIN).removesuffix(".total")
    valves = []
    for name in train.layout.passages:
        stages = [f"{beside(name, stage)}." for stage in train.units[name].protected]
        if stages and (name == owner or all(stage.startswith(f"{owner}.") for stage in stages)):
            valves.append(name)
    return valves


def _share(train: Snapshot, valves: list[str]) -> float:
    share = 0.0
    for name in valves:
        through = train.value(f"{beside(name, train.units[name].protected[0])}.inlet.mass_flow")
        if name in train.assumed and through:
            share += mass_flow(train.assumed[name]) / through
    return share
