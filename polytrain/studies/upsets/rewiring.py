"""Upsets that change how a train is connected: a line is blanked off, and a dead space is left behind."""

import re
from collections.abc import Callable, Iterator, Sequence

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.graph.connections import INLET, OUTLET
from polytrain.kit.roles import Context, Outcome, Passage, Unit
from polytrain.properties import State
from polytrain.units.chamber import Chamber

End = tuple[str, str]  # a passage, and "inlet" or "outlet"


class Blind(Passage):
    """A line that is blanked off."""

    type_name = "blind"

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        return Outcome((), {})


def cases(train: Flowsheet, prefix: str = "") -> Iterator[tuple[str, Flowsheet]]:
    """Yield the train and the case of each running machine in it, with the start of its paths."""
    yield prefix, train
    for name, case in _inner_cases(train):
        yield from cases(case, f"{prefix}{name}.")


def _inner_cases(train: Flowsheet) -> Iterator[tuple[str, Flowsheet]]:
    for name, unit in train.units.items():
        if isinstance(case := unit.given.get("case"), Flowsheet) and name not in train.layout.idle:
            yield name, case


def everywhere(train: Flowsheet, edit: Callable[[Flowsheet], Flowsheet]) -> Flowsheet:
    """Return the train with an edit made to it and to the case of each machine in it."""
    inner = {f"{name}.case": everywhere(case, edit) for name, case in _inner_cases(train)}
    return edit(train.changed(inner) if inner else train)


class Rewiring:
    """A case's units and chains, while they are changed."""

    def __init__(self, case: Flowsheet):
        self._case, self._specs = case, list(case.specs)
        self._units: dict[str, Unit] = dict(case.units)
        self._chains = [[stop.strip() for stop in re.split("->|→", chain)] for chain in case.connections]

    def _added(self, name: str, unit: Unit) -> str:
        while name in self._units:
            name += "'"
        self._units[name] = unit
        return name

    def _dead_space(self, behind: str, ends: Sequence[End]) -> tuple[str, str, str]:
        """Lead these ends to a new chamber. Return it, a new blind, and where the first end led."""
        chamber = self._added(f"behind {behind[:70]}", Chamber())
        old, *_ = [self._led(*end, chamber) for end in ends]
        return chamber, self._added(f"blind of {behind[:70]}", Blind()), old

    def block_outlet(self, passage: str, others: Sequence[End]) -> None:
        """Blank off the line behind a passage. These other ends stay in the space behind it."""
        self._chains.append(list(self._dead_space(passage, [(passage, OUTLET), *others])))

    def shut_off(self, line: Sequence[str], ends: Sequence[End]) -> None:
        """Blank off a feed, and put one chamber in place of its line, which these ends draw on."""
        feed, (chamber, blind, _) = line[0], self._dead_space(line[0], ends)
        self._chains = [stops for stops in self._chains if not any(_unit_of(stop) in line for stop in stops)]
        self._chains.append([feed, blind, chamber])
        self._units[feed] = self._units[feed].changed({"flow": None})
        self._units = {name: unit for name, unit in self._units.items() if name not in line[1:]}
        self._specs = [spec for spec in self._specs if _unit_of(spec.vary) not in line]

    def _led(self, passage: str, side: str, point: str) -> str:
        """Connect one end of a passage to a point, and return what it was connected to."""
        for stops in self._chains:
            for place in range(len(stops) - 1):
                before, after = stops[: place + 1], stops[place + 1 :]
                entered = _unit_of(after[0]) if len(after) > 1 else after[0]
                if side == OUTLET and before[-1] in (passage, f"{passage}.{OUTLET}"):
                    pieces, old = [[*before, point], after], entered
                elif side == INLET and _unit_of(after[0]) == passage:
                    pieces, old = [[*before[:-1], _unit_of(before[-1])], [point, *after]], before[-1]
                else:
                    continue
                self._chains.remove(stops)
                self._chains += [piece for piece in pieces if len(piece) > 1]
                return old
        raise AssertionError(f"{passage} is a passage, so it has both connections")

    def train(self) -> Flowsheet:
        case, chains = self._case, [" -> ".join(stops) for stops in self._chains]
        return Flowsheet(
            self._units, chains, self._specs, ambient=case.ambient, title=case.title, source=case.source
        )


def _unit_of(stop: str) -> str:
    return stop.partition(".")[0].strip()
