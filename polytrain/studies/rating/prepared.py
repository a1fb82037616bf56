"""A flowsheet that is solved again and again, each time from the solved points nearest to the new one."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from polytrain.errors import ChokeError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.solving.network import Workspace
from polytrain.flowsheet.solving.system import Restart
from polytrain.kit.dynamic import BEYOND_SURGE
from polytrain.studies.rating.range import with_greatest_flow

_REMEMBERED = 400  # points; assumed
_OTHER_REGIMES = 3  # assumed
_NEIGHBOURS = 32  # enough for a quadratic in six inputs
_MOST_LEVERAGE = 300.0  # sum of the weights' sizes, beyond which a fit is a wild extrapolation; assumed
_DECAY = 1e-2  # the square of each power's term over the one before, at the farthest neighbour; assumed
_ROUGHNESS = 1e-8  # the square of what no series fits there, over the linear term; assumed


class PreparedFlowsheet:
    """Keeps what one solve can hand to the next. Its results are those of `Flowsheet.solve`."""

    def __init__(self, train: Flowsheet):
        self.train, self._predictor, self._workspace = train, Predictor(), Workspace()

    def __reduce__(self) -> tuple[Any, ...]:
        return PreparedFlowsheet, (self.train,)

    def attempt(self, overrides: Mapping[str, Any], changed: Flowsheet | None = None) -> Result:
        """Solve with these overrides; `changed` is the train with them in it, if that is at hand."""
        train, rest = (self.train, overrides) if changed is None else (changed, None)
        start = self._predictor.start(overrides)
        result = train.attempt(rest, start=start, workspace=self._workspace)
        if not any(warning.code == BEYOND_SURGE for warning in result._solution.warnings):
            self._predictor.learn(overrides, result)
        elif start is not None:
            # Left of surge a pressure may be met at two flows; the cold start decides, as in a run.
            return train.attempt(rest)
        return result

    def solve(self, overrides: Mapping[str, Any], changed: Flowsheet | None = None) -> Result:
        """Do the same, and in a choke error give the train's greatest flow."""
        try:
            return self.attempt(overrides, changed)
        except ChokeError as error:
            raise with_greatest_flow(error, changed or self.train.changed(overrides)) from None


class Predictor:
    """Learns the roots of one train at changing inputs. Only the effort of a solve depends on it."""

    def __init__(self) -> None:
        self._last: Result | None = None
        self._kind: tuple[object, object] = None, None
        self._inputs: Any = None  # arrays with a row for each point, the oldest overwritten
        self._roots: Any = None
        self._count = 0
        self._worthwhile = False
        self._regimes: dict[str, list[Restart]] = {}  # by section: the last root in each, newest first

    def learn(self, inputs: Mapping[str, Any], result: Result) -> None:
        restart, self._last = result._solution.restart, result
        # Without a search, the passes saved take less time than the fit.
        self._worthwhile = any(part.jacobian for part in _parts(restart))
        if not self._worthwhile:
            return
        for name, part in (restart.sections or {"": restart}).items():
            own = part.regime, part.stops
            others = [each for each in self._regimes.get(name, ()) if (each.regime, each.stops) != own]
            self._regimes[name] = [part, *others[:_OTHER_REGIMES]]
        # No fit reaches across the corner where a valve opens, an input stops or a limit takes over.
        kind = _setting(inputs), [_regime(part) for part in _parts(restart)]
        numbers, root = _numbers(inputs), [number for part in _parts(restart) for number in _root(part)]
        if kind != self._kind:
            import numpy as np

            self._kind, self._count = kind, 0
            self._inputs = np.empty((_REMEMBERED, len(numbers)), order="F")
            self._roots = np.empty((_REMEMBERED, len(root)))
        row, self._count = self._count % _REMEMBERED, self._count + 1
        self._inputs[row], self._roots[row] = numbers, root

    def start(self, inputs: Mapping[str, Any]) -> Result | None:
        """What to pass as `start`: the last result, with its root moved to suit these inputs."""
        last = self._last
        if last is None or not self._worthwhile or self._kind[0] != _setting(inputs):
            return last
        restart = last._solution.restart
        if self._count >= 2 and (root := self._fitted(_numbers(inputs))) is not None:
            restart = _moved(restart, iter(root))
        return Result(last._flowsheet, last._solution._replace(restart=self._with_others("", restart)))

    def _with_others(self, name: str, restart: Restart) -> Restart:
        if parts := restart.sections:
            return restart._replace(sections={key: self._with_others(key, parts[key]) for key in parts})
        others = self._regimes[name][1:]
        return restart._replace(others=tuple(others)) if others else restart

    def _fitted(self, target: list[float]) -> list[float] | None:
        """A power series through the neighbours, which counts the nearer for more; in its kernel form."""
        import numpy as np

        offsets = self._inputs[: self._count] - target
        offsets /= np.maximum(abs(offsets).max(axis=0), 1e-300)
        squares = (offsets * offsets).sum(axis=1)
        nearest = np.argsort(squares)[:_NEIGHBOURS]
        if not (reach := squares[nearest[-1]]) > 0:
            return None
        near = offsets[nearest] / math.sqrt(reach)
        products = near @ near.T
        kernel = products / (1 - _DECAY * products)
        kernel += np.diag(_ROUGHNESS * (squares[nearest] / reach) ** 4 + 1e-13)
        weights = np.linalg.solve(kernel + 1, np.ones(len(nearest)))
        weights /= weights.sum()
        if not abs(weights).sum() < _MOST_LEVERAGE:
            return None
        root: list[float] = (weights @ self._roots[nearest]).tolist()
        return root


def _is_number(value: object) -> bool:
    return isinstance(value, float) and math.isfinite(value)


def _numbers(inputs: Mapping[str, Any]) -> list[float]:
    return [float(value) for value in inputs.values() if _is_number(value)]


def _setting(inputs: Mapping[str, Any]) -> list[tuple[str, str]]:
    """All about the inputs but their numbers."""
    return [(path, "" if _is_number(value) else repr(value)) for path, value in inputs.items()]


def _parts(restart: Restart) -> list[Restart]:
    return list(restart.sections.values()) or [restart]


def _regime(restart: Restart) -> object:
    shut = [(name, any(flows)) for name, flows in restart.transfers.items()]
    goals = restart.jacobian and restart.jacobian.meaning[0]
    return list(restart.values), restart.components, shut, restart.stops, goals, restart.wet


def _root(restart: Restart) -> list[float]:
    return [*restart.values.values(), *(flow for flows in restart.transfers.values() for flow in flows)]


def _moved(restart: Restart, root: Iterator[float]) -> Restart:
    if restart.sections:
        return restart._replace(
            sections={name: _moved(part, root) for name, part in restart.sections.items()}
        )
    values = {label: next(root) for label in restart.values}
    values |= {path: restart.values[path] for path, _ in restart.stops}  # exactly on their bounds
    transfers = {name: [next(root) for _ in flows] for name, flows in restart.transfers.items()}
    return restart._replace(values=values, transfers=transfers)
