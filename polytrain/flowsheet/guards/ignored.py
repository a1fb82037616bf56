"""Nothing ignored: naming each input that was given and cannot move a result.

Each optional input is given values from a twentieth to twenty times its own, and its unit is evaluated
again, at the solution and a little off it. This runs when the warnings are first read, and once for a
series of solves that set the same paths.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from polytrain.errors import PolytrainError
from polytrain.flowsheet.case import Case
from polytrain.flowsheet.graph.connections import INLET, Port
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.guards.written import follows_barometer, written_units
from polytrain.flowsheet.settle_out.results import has_volumes
from polytrain.flowsheet.solving.probing import EVERYTHING, Probe
from polytrain.flowsheet.solving.solver import Solution
from polytrain.kit.declarations import REQUIRED
from polytrain.kit.parameters import INPUT_UNUSED, NO_EFFECT
from polytrain.kit.roles import Assembly, Source, Tariff
from polytrain.kit.trials import Leaf, leaves, other_values
from polytrain.notices import Code, Notice
from polytrain.progress import unwatched
from polytrain.quantities.measure import GaugePressure

SUCTION_UNMOVED = Code(
    "suction_unmoved", "An ambient value was changed, but the air feed has its own value and does not follow."
)

_MOST_REMEMBERED = 256
_LEAST_FLOW = 1e-6  # kg/s; in a line with less, nothing can be told
_NEAR_AMBIENT = 0.3  # by which an air intake's pressure may differ from the barometer; assumed


def ignored_inputs(case: Case, solution: Solution) -> list[Notice]:
    """Warn of them. A series of solves that sets the same paths is examined once."""
    known, key = case.audits, frozenset(case.overridden.items())
    if key not in known:
        if len(known) >= _MOST_REMEMBERED:
            known.clear()
        with unwatched():
            known[key] = list(_Audit(case, solution).notices())
    said = {(each.unit, each.values["key"]) for each in solution.warnings if each.code == INPUT_UNUSED}
    return [notice for notice in known[key] if (notice.unit, notice.values["key"]) not in said]


class _Audit:
    def __init__(self, case: Case, solution: Solution):
        self._case, self._solution, self._train = case, solution, solution.snapshot

    @cached_property
    def _probe(self) -> Probe:
        return Probe(self._solution)

    @cached_property
    def _nudged(self) -> Probe:
        return Probe(self._solution, nudged=True)

    def _is_idle(self, name: str, leaf: Leaf) -> bool:
        """Try it off the solution too: at a rated point, the inputs for other points do nothing."""
        trial = name, leaf.path, other_values(leaf.declaration, leaf.value), EVERYTHING
        with suppress(PolytrainError):
            return self._probe.moves(*trial) is False and self._nudged.moves(*trial) is False
        return False

    def notices(self) -> Iterator[Notice]:
        yield from self._of_the_ambient()
        overridden = [split_path(path, self._train.units) for path in self._case.overridden]
        for name, key in overridden:
            yield from self._of_an_override(name, key)
        written = written_units(self._train)
        for name, unit in self._train.units.items():
            if name in self._train.outcomes and not isinstance(unit, Assembly | Tariff) and self._runs(name):
                yield from self._of_a_unit(name, name in written, overridden)

    def _runs(self, name: str) -> bool:
        """Tell whether gas passes it, if it is on a line or beside one."""
        train = self._train
        if name in train.layout.passages:
            return abs(train.outcomes[name].flow) > _LEAST_FLOW
        inlet = train.streams.get(Port(name, INLET))
        return inlet is None or name in train.layout.vents or inlet.mass_flow > _LEAST_FLOW

    def _of_a_unit(self, name: str, is_written: bool, overridden: list[tuple[str, str]]) -> Iterator[Notice]:
        for leaf in leaves(self._train.units[name]):
            # An input that a unit cannot do without needs no trial.
            is_optional = leaf.declaration.default is not REQUIRED
            is_users = leaf.is_given and ((name, leaf.path) in overridden or (is_written and is_optional))
            if is_users and not leaf.is_waiting and not leaf.is_record and self._is_idle(name, leaf):
                wording = "{key} has no effect: beside its other inputs, no value of it moves a result"
                yield NO_EFFECT(wording, key=leaf.path).of_unit(name)

    def _of_an_override(self, name: str, key: str) -> Iterator[Notice]:
        if (unit := self._train.units.get(name)) is None:
            return
        if name in self._train.layout.idle:
            # A series that starts and stops machines sets their inputs all along.
            if not any(path.endswith(".running") for path in self._case.overridden):
                yield NO_EFFECT("{key} has no effect, since it is stopped", key=key).of_unit(name)
        elif (advice := unit.redefined_by(key)) is not None:
            yield NO_EFFECT("{key} {advice}", key=key, advice=advice).of_unit(name)

    def _of_the_ambient(self) -> Iterator[Notice]:
        ambient = self._case.ambient
        for leaf in (leaf for leaf in leaves(ambient) if leaf.is_given):
            path = f"ambient.{leaf.path}"
            is_set, feed = path in self._case.overridden, self._air_intake(leaf.path)
            meant = f"{feed}.{leaf.path}"
            if feed and self._agrees(feed, leaf.path, leaf.value, is_set):
                continue
            advice = f"; {feed} has its own, so set {meant}" if feed else ""
            advice += ', or give that as gauge, like "0 barg"' if feed and leaf.path == "pressure" else ""
            others = (
                ambient.changed({leaf.path: v}) for v in other_values(leaf.declaration, leaf.value, False)
            )
            is_used = leaf.path == "pressure" and follows_barometer(self._case, ever=not is_set)
            is_used = is_used or (leaf.path == "temperature" and has_volumes(self._train))  # gas cools to it
            if not is_used and not any(self._probe.ambient_moves(other, EVERYTHING) for other in others):
                yield NO_EFFECT("{key} has no effect{advice}", key=path, advice=advice)
            elif is_set and feed:
                yield SUCTION_UNMOVED("{key} does not reach the suction{advice}", key=path, advice=advice)

    def _agrees(self, feed: str, key: str, value: float, is_set: bool) -> bool:
        """Tell whether the feed has the ambient's value too, so that the user has missed nothing."""
        own = self._train.units[feed].given.get(key)
        return f"{feed}.{key}" in self._case.overridden if is_set else own == value

    def _air_intake(self, key: str) -> str | None:
        """Return the first feed that draws air at about the barometer, and does not follow this value."""
        train = self._train
        for name in (train.layout.main_line[0], *train.layout.sources):
            unit, state = train.units[name], train.outcomes[name].outlets[0].state
            is_air = isinstance(unit, Source) and 0.15 < state.gas.mole_fraction("oxygen") < 0.23
            if (
                is_air
                and abs(state.pressure / train.ambient.pressure - 1) < _NEAR_AMBIENT
                and key in unit.declared
            ):
                return None if isinstance(unit.given.get(key), GaugePressure) else name
        return None
