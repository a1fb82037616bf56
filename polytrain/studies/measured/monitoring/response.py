"""The model at each row of a log, and how its results there respond to each suspect."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from polytrain import quantities as q
from polytrain.errors import PolytrainError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.values.paths import find_input
from polytrain.kit.roles import Passage
from polytrain.numerics.differences import Vector, jacobian
from polytrain.studies.measured.monitoring.suspects import COMPARED, INPUT, Suspect
from polytrain.studies.measured.plant.binding import Binding
from polytrain.studies.rating.neighbourhood import Neighbourhood
from polytrain.studies.rating.prepared import PreparedFlowsheet

_STEP = 0.02  # of a suspect's scale; far above the solver's tolerance
_FAILURES, _REGAINED = 6.0, 0.1  # that are borne, and what each solution adds to them; assumed
_LEAST_RATIO = 1.1  # of a line's pressures, below which its delivery is no measure of its work


def state_paths(train: Flowsheet) -> list[str]:
    """List what the model finds of the machine's setting: its controls, and the flows of its surge valves."""
    valves = [name for name, unit in train.parts.items() if isinstance(unit, Passage) and unit.control_line]
    return [*dict.fromkeys(c.path for c in train.controls), *(f"{name}.mass_flow" for name in valves)]


def values_at(result: Result, paths: Sequence[str]) -> Vector:
    """Return these results, with NaN for any that has no value."""
    return np.array([result.get(path, np.nan) for path in paths], float)


class Accounts:
    """A train's power and running cost, and the work that it delivers for them."""

    def __init__(self, sample: Result):
        is_electric = sample.get("total.electric_power") == sample.get("total.driver_power")
        self.power = "total.electric_power" if is_electric else "total.shaft_power"
        lines = [f"total.lines.{feed.replace('.', ' ')}" for feed in sample.flowsheet.layout.sources]
        lines = [line for line in lines if f"{line}.pressure_ratio" in sample] or ["total"]
        lines = [line for line in lines if sample.get(f"{line}.pressure_ratio", 0.0) > _LEAST_RATIO]
        keys = ("delivered_dry_molar_flow", "pressure_ratio")
        self.paths = [self.power, "total.cost_per_hour", *(f"{line}.{key}" for line in lines for key in keys)]

    @staticmethod
    def excess(worn: Vector, restored: Vector) -> Vector:
        """Return the power and the cost beyond those of the restored train, for the same isothermal work."""
        work = [np.nansum(each[..., 2::2] * np.log(each[..., 3::2]), axis=-1) for each in (worn, restored)]
        share = np.divide(work[0], work[1], out=np.ones_like(work[0] * work[1]), where=work[1] > 0)
        return np.asarray(worn[..., :2] - restored[..., :2] * share[..., None])


class Response:
    """Runs the model at a row, with an amount of each suspect."""

    def __init__(self, binding: Binding, suspects: Sequence[Suspect]):
        self.binding, self.suspects, self._prepared = binding, suspects, PreparedFlowsheet(binding.train)
        self._patience = _FAILURES
        self.stand_ins: dict[int, dict[Suspect, float]] = {}  # for frozen inputs, by the index of the row

    def _changes(self, row: Any, amounts: Vector) -> Iterator[tuple[str, float]]:
        train = self.binding.train
        for place in np.flatnonzero(amounts).tolist():
            each, amount = self.suspects[place], float(amounts[place])
            if each.health is not None:
                own = each.health.changes(amount * each.scale)
                yield from ((f"{each.path}.{key}", value) for key, value in own.items())
            elif each.kind == INPUT and each.path in row:
                yield each.path, _like(each, row[each.path] - amount * each.step(float(row[each.path])))
            elif not each.is_instrument:
                yield each.path, _like(each, each.mean - amount * each.scale)
                for path in each.alike:
                    yield path, (find_input(path, train.units, train.ambient)[1] or 0.0) - amount * each.scale

    def _case(self, index: int, amounts: Vector) -> tuple[dict[str, Any], Flowsheet]:
        thawed = {each.path: _like(each, value) for each, value in self.stand_ins.get(index, {}).items()}
        row = {**self.binding.filled(index), **thawed}
        changes = dict(self._changes(row, amounts))
        inputs = {path: changes.pop(path, row[path]) for path in self.binding.inputs if path in row}
        train = self.binding.case_at(inputs)
        return inputs | changes, train.changed(changes) if changes else train

    def solve(self, index: int, amounts: Vector) -> Result:
        """Solve the row of the log with this index."""
        return self._prepared.attempt(*self._case(index, amounts))

    def attempt(self, index: int, amounts: Vector, paths: Sequence[str]) -> Vector:
        """Return these results of a row; NaN if it has no solution."""
        # To find that there is none takes a hundred times as long, so a run of failures ends the trying.
        if self._patience > 0:
            try:
                found = values_at(self.solve(index, amounts), paths)
                self._patience += _REGAINED
                return found
            except PolytrainError as error:
                self._patience -= isinstance(error, SolveError)
        return np.full(len(paths), np.nan)

    def slopes(self, index: int, result: Result, paths: Sequence[str]) -> Vector:
        """Return the change of each result with one scale of each suspect, from a row's solution."""
        base = values_at(result, paths)
        known = np.flatnonzero(np.isfinite(base)).tolist()
        near = Neighbourhood(result, [paths[place] for place in known], len(self.suspects))
        steps = [_STEP * (each.kind != COMPARED) for each in self.suspects]
        found = np.zeros((len(paths), len(steps)))
        found[known] = jacobian(
            lambda amounts: near.estimate(self._case(index, amounts)[1]),
            np.zeros(len(steps)),
            base[known],
            steps,
        )
        return np.nan_to_num(found)


def _like(suspect: Suspect, value: float) -> float:
    """A flow must keep its basis."""
    return (
        q.Measure(float(value), suspect.quantity) if suspect.quantity in q.FLOW.alternatives else float(value)
    )
