"""Trying other values of an input amid a solved train, to see whether anything moves."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from polytrain.errors import InputError, PolytrainError
from polytrain.flowsheet.graph.connections import INLET, Port
from polytrain.flowsheet.graph.layout import Label, structure
from polytrain.flowsheet.graph.nesting import beside, flattened
from polytrain.flowsheet.solving.network import Network, Problem, Workspace
from polytrain.flowsheet.solving.solver import Solution
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.ambient import Ambient
from polytrain.kit.limits import CHOKE, SURGE
from polytrain.kit.roles import Drive, Source
from polytrain.kit.stream import Stream
from polytrain.notices import OTHER

_NOISE = 1e-8  # relative; inner searches end this far apart from different starts
_NUDGES = {"flow": 0.97, "temperature": 1.005, "speed": 0.99}
_FAULTS = (PolytrainError, ArithmeticError, ValueError)

# What to look at, of one unit in one pass.
Watch = Callable[[Snapshot, str], Mapping[str, Any]]


def _numbers(stream: Stream) -> tuple[float, ...]:
    return stream.pressure, stream.temperature, stream.mass_flow, stream.state.enthalpy


def gas_path(train: Snapshot, name: str) -> Mapping[str, Any]:
    outcome = train.outcomes[name]
    numbers = [outcome.power, outcome.heat, outcome.flow, *outcome.residuals]
    numbers += [number for stream in outcome.outlets for number in _numbers(stream)]
    numbers.append(train.contribution(name, "driver_power"))
    return {str(place): number for place, number in enumerate(numbers)}


def _further_figures(train: Snapshot, name: str) -> Mapping[str, Any]:
    shaft = train.layout.rotor_of.get(name, name)
    thrust = train.result(shaft, "net_thrust") if shaft in train.layout.drives else None
    return {"thrust": thrust, "water": train.contribution(name, "water_flow")} | {
        kind: train.distance(name, kind) for kind in (SURGE, CHOKE)
    }


def _results(train: Snapshot, name: str) -> Mapping[str, Any]:
    is_vent = name in train.layout.vents
    return {"behind": _numbers(train.onward[Port(name, INLET)])} if is_vent else train.outcomes[name].results


def _details(train: Snapshot, name: str) -> Mapping[str, Any]:
    return train.details(name)


def _rotor_and_limits(train: Snapshot, name: str) -> Mapping[str, Any]:
    limits = {f"={kind}": train.distance(name, kind) for kind in train.units[name].limit_names}
    return {**train.from_rotor(name), **limits}


def _warnings(train: Snapshot, name: str) -> Mapping[str, Any]:
    warn = train.outcomes[name].warnings
    return {OTHER.on(text).code: "given" for text in (warn() if warn else ())}


# Each begins with what is cheap to look at.
HEADLINE: tuple[Watch, ...] = (gas_path, _further_figures)
EVERYTHING: tuple[Watch, ...] = (
    gas_path,
    _results,
    _details,
    _further_figures,
    _rotor_and_limits,
    _warnings,
)


class Probe:
    """A trial evaluates only the unit that it changes, so all inputs together cost a few passes."""

    def __init__(self, solution: Solution, nudged: bool = False):
        """With `nudged`, the pass is a little off the solution in flow, temperature and speed."""
        self._solution, self._units = solution, dict(solution.snapshot.units)
        self._unknowns = {
            key: value for key, value in solution.restart.values.items() if isinstance(key, Label)
        }
        if nudged:
            self._nudge()
        self._network, self.solved = self._pass(solution.snapshot.ambient)
        self._seen: dict[tuple[Watch, str], Mapping[str, Any]] = {}

    def _nudge(self) -> None:
        for name, unit in self._units.items():
            if isinstance(unit, Source | Drive):
                given = {key: unit.given[key] * by for key, by in _NUDGES.items() if key in unit.given}
                self._units[name] = unit.changed(given)
        for label in self._unknowns:
            self._unknowns[label] *= _NUDGES["flow"] if label.what.startswith("flow") else 1.0

    def _pass(self, ambient: Ambient) -> tuple[Network, Snapshot]:
        layout, restart = self._solution.snapshot.layout, self._solution.restart
        network = Network(Problem(layout, self._units, ambient, Workspace(), restart.wet))
        network.follow(restart.hints)
        return network, network.run(self._units, dict(self._unknowns), restart.transfers)

    def moves(self, name: str, path: str, values: Sequence[Any], watches: Sequence[Watch]) -> bool | None:
        """Tell whether any of these values of an input moves what is watched; None if all are refused."""
        unit, verdict = self.solved.units[name], None
        for value in values:
            try:
                other = unit.changed({path: value})
            except InputError:
                continue
            try:
                if structure(other) != structure(unit) or other.own_specs() != unit.own_specs():
                    return True
                changed = flattened({name: other})
                tried = self._network.revisit(name, changed, self.solved)
                names = [own for own in changed if own in tried.outcomes]
                names += [beside(name, unit.driver)] if isinstance(unit, Drive) and unit.driver else []
                if self._differs(tried, names, watches, path):
                    return True
            except _FAULTS:
                return True
            verdict = False
        return verdict

    def ambient_moves(self, ambient: Ambient, watches: Sequence[Watch]) -> bool:
        """Tell the same of another ambient, apart from its effect on gauge pressures."""
        try:
            tried = self._pass(ambient)[1]
            return self._differs(tried, list(tried.outcomes), watches)
        except _FAULTS:
            return True

    def _differs(self, tried: Snapshot, names: list[str], watches: Sequence[Watch], echo: str = "") -> bool:
        for watch in watches:
            for name in names:
                if (watch, name) not in self._seen:
                    self._seen[watch, name] = watch(self.solved, name)
                if any(key != echo for key in _moved(self._seen[watch, name], watch(tried, name))):
                    return True
        return False


def _moved(before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[str]:
    for key in before.keys() | after.keys():
        old, new = before.get(key), after.get(key)
        are_numbers = isinstance(old, float) and isinstance(new, float)
        if not math.isclose(old, new, rel_tol=_NOISE, abs_tol=1e-14) if are_numbers else old != new:  # type: ignore[arg-type]
            yield key
