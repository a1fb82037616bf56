"""The results of a solved train at inputs close to its own; what every derivative is taken from."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from polytrain.errors import PolytrainError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.solving.linearisation import Linearisation
from polytrain.flowsheet.solving.network import Workspace
from polytrain.numerics.differences import Vector

_PASSES_SAVED = 3  # by each use of the Jacobian, against a warm solve; assumed
# Shares of the first Newton step that a second, or else a third, may add if no kink lies between; assumed.
_STRAIGHT = (2e-3, 1e-4)
_SETTLED = 1e-10


class Neighbourhood:
    """It linearises the train if that pays over so many `uses`, and solves afresh wherever that fails."""

    def __init__(self, result: Result, outputs: Sequence[str], uses: int):
        self._result, self._outputs, self._workspace = result, outputs, Workspace()
        self._linear: Linearisation | None = None
        self.offset: Vector | None = None  # of the unknowns, at the last inputs that `values` was given
        train, solution = result._flowsheet, result._solution
        unknowns = len(solution.restart.values) + sum(
            sum(map(bool, t)) for t in solution.restart.transfers.values()
        )
        if unknowns < _PASSES_SAVED * uses and None not in map(solution.snapshot.value, outputs):
            with suppress(PolytrainError):
                self._linear = Linearisation(
                    train.problem(self._workspace), train.controls, solution, outputs
                )

    def _solved(self, train: Flowsheet) -> Vector:
        near = train.attempt(start=self._result, workspace=self._workspace)
        return np.array([near.get(path, np.nan) for path in self._outputs], float)

    def estimate(self, train: Flowsheet) -> Vector:
        """Return the outputs of a slightly changed train to first order, as a forward difference needs."""
        with suppress(PolytrainError):
            if self._linear is not None:
                return self._linear.step(train.problem(self._workspace), train.controls).results
        return self._solved(train)

    def values(self, train: Flowsheet, offset: Vector | None = None) -> Vector:
        """Return them as a solve would. `offset` foretells the move of the unknowns, and saves a pass."""
        self.offset = None
        with suppress(PolytrainError):
            if self._linear is not None:
                changed = train.problem(self._workspace), train.controls
                offset = self._linear.step(*changed).offset if offset is None else offset
                for share in _STRAIGHT:
                    results, offset, length = self._linear.step(*changed, offset)
                    if length <= share * np.linalg.norm(offset) + _SETTLED:
                        self.offset = offset
                        return results
        return self._solved(train)
