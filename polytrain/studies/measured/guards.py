"""What all studies of measurements say of inputs that they ignore or assume, and of doubtful results."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from polytrain.assumptions import Assumption
from polytrain.kit.compressor import BEST_EFFICIENCY, IMPLAUSIBLE
from polytrain.kit.parameters import NO_EFFECT, Parameters
from polytrain.kit.trials import as_assumed, leaves
from polytrain.notices import Notice, Tally
from polytrain.properties import State, check_single_phase, mixing_warnings

# For inputs by key: why one cannot move a result, to follow "has no effect"; nothing where it can.
Idle = Mapping[str, str]


def no_effect(path: str, why: str) -> Notice:
    return NO_EFFECT("{key} has no effect{advice}", key=path, advice=f": {why}")


def unless(acts: object, why: str) -> str:
    """Return an entry of `Idle`."""
    return "" if acts else why


def ignored(inputs: Parameters, idle: Idle, table: str = "") -> Iterator[Notice]:
    """Name each of these inputs that is given and idle."""
    for key, why in idle.items():
        if why and key in inputs.given:
            yield no_effect(f"{table}.{key}".lstrip("."), why)


def defaulted(inputs: Parameters, idle: Idle, table: str = "") -> Iterator[Assumption]:
    """List each of these inputs that acts and is left at its default."""
    for leaf in leaves(inputs):
        if idle.get(leaf.path) == "" and not leaf.is_given:
            yield as_assumed(leaf).below(table)


def idle_statements(table: str, stated: Iterable[str], acting: Collection[str]) -> Iterator[Notice]:
    """Name the statements by kind or by path, such as uncertainties, that are not among those `acting`."""
    for key in stated:
        if key not in acting:
            yield no_effect(f"{table}.{key}", "no reading that moves a result falls under it")


def property_warnings(states: Iterable[State]) -> list[Notice]:
    """Warn where the properties of these states of gas are less certain than usual."""
    return [notice for s in states for notice in (*mixing_warnings(s.gas), *check_single_phase(s))]


def too_efficient(section: str, efficiency: float) -> Iterator[Notice]:
    if efficiency > BEST_EFFICIENCY:
        yield IMPLAUSIBLE(
            "its polytropic efficiency comes to {efficiency:.1%}, where the best stages have {best:.0%}; "
            "check its temperatures, the gas, and for liquid, cooling or a cold leak inside it",
            efficiency=efficiency,
            best=BEST_EFFICIENCY,
        ).of_unit(section)


def once_each(notices: Iterable[tuple[str, Iterable[str]]]) -> Iterator[Notice]:
    """Give the warnings of several places once for each kind, with the first place."""
    tally = Tally()
    for place, own in notices:
        tally.add(own, place)
    for repeat in tally:
        more = f" and {repeat.count - 1} more" if repeat.count > 1 else ""
        yield repeat.first.reworded("{place}: {notice}", repeat.count, place=repeat.place + more)
