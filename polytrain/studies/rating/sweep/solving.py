"""Solving points one after another, each from those before; what a worker runs."""

import math
import pickle
import time
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from polytrain.errors import InputError, PolytrainError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.guards.ignored import SUCTION_UNMOVED
from polytrain.kit.parameters import NO_EFFECT
from polytrain.notices import Code, Notice
from polytrain.studies.rating.prepared import PreparedFlowsheet

UNEXPECTED_FAULT = Code(
    "unexpected_fault", "A point of a sweep failed with an exception that is not one of polytrain's."
)

PointInputs = dict[str, Any] | InputError


class Answer(NamedTuple):
    values: tuple[Any, ...] = ()
    warnings: tuple[str, ...] = ()
    error: str | None = None
    refused: bool = False  # the error is one of bad input


class Job(NamedTuple):
    """A train and the results wanted of it."""

    train: Flowsheet
    outputs: tuple[str, ...]
    implied: frozenset[str] = frozenset()  # paths that the sweep sets of itself, whether they matter or not

    def solver(self) -> "Solver":
        return Solver(self)


class Solver:
    """Solves a job's points, each from a start that the stable ones before it predict."""

    def __init__(self, job: Job):
        self._train, self._outputs = PreparedFlowsheet(job.train), job.outputs
        self._implied = job.implied

    def answer(self, point: PointInputs) -> Answer:
        if isinstance(point, InputError):
            return Answer(error=point.notice, refused=True)
        try:
            result = self._train.solve(point)
            warnings = tuple(each for each in result.warnings if idle_path(each) not in self._implied)
            return Answer(tuple(_finite(result.get(path)) for path in self._outputs), warnings)
        except PolytrainError as error:
            return Answer(error=error.notice, refused=isinstance(error, InputError))
        except Exception as error:  # one fault in a unit must not cost the rest of a long run
            return Answer(error=unexpected(error))


def unexpected(error: Exception) -> Notice:
    """Word an exception that is not one of polytrain's as a point's error."""
    return UNEXPECTED_FAULT("unexpected {type}: {cause}", type=type(error).__name__, cause=error)


def idle_path(notice: Notice) -> str | None:
    """Return the input that a notice calls ineffective, if it is such a one."""
    if notice.code not in (NO_EFFECT, SUCTION_UNMOVED):
        return None
    return ".".join(filter(None, (notice.unit, notice.values.get("key"))))


def _finite(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


@lru_cache(maxsize=2)
def _solver_of(job: bytes) -> Any:
    """One for all batches, so that a worker keeps its start and what its units have worked out once."""
    return pickle.loads(job).solver()


def solve_batch(job: bytes, points: Sequence[Any]) -> tuple[list[Any], float]:
    """The answers of a pickled job, and the seconds that they took."""
    began = time.perf_counter()
    return list(map(_solver_of(job).answer, points)), time.perf_counter() - began
