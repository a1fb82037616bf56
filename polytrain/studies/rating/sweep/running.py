"""The rows of a sweep in order, from this process or from a pool."""

import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any

from polytrain.errors import InputError, SolveError
from polytrain.studies.rating.sweep.executors import Pool
from polytrain.studies.rating.sweep.plan import Plan, Row
from polytrain.studies.rating.sweep.solving import Answer, Solver, solve_batch

_BATCH_SECONDS = 1.0  # long against the cost of a batch's first start, short against a user's patience
_LARGEST_BATCH = 200
_BATCHES_PER_WORKER = 2
_POLL_SECONDS = 1.0
_DESERTED_SECONDS = 15.0  # time enough for a nanny to restart a worker; assumed


def solved_rows(
    plan: Plan, pool: Pool | None, stopped: Callable[[], bool] = bool, first: int = 0
) -> Generator[Row, None, None]:
    """Each row from `first` on, once it and those before it are done. Once `stopped`, no point is begun."""
    answers = (
        pooled(plan.job, plan.point, range(first, plan.size), pool, stopped)
        if pool
        else _alone(plan, stopped, first)
    )
    return (plan.row(index, answer) for index, answer in enumerate(answers, first))


def _alone(plan: Plan, stopped: Callable[[], bool], first: int) -> Iterator[Answer]:
    solver = Solver(plan.job)
    for index in range(first, plan.size):
        yield solver.answer(plan.point(index))
        if stopped():
            return


def _arrives(future: Future[Any], pool: Pool, stopped: Callable[[], bool]) -> bool:
    """Wait for a batch. A cluster without workers would hold it for ever; False if the user gives up."""
    manned = time.monotonic()
    while not future.done():
        if wait([future], _POLL_SECONDS).done or pool.is_manned():
            manned = time.monotonic()
        elif stopped():
            return False
        elif time.monotonic() - manned > _DESERTED_SECONDS:
            raise TimeoutError(f"the cluster has had no worker for {_DESERTED_SECONDS:g} s")
    return True


def pooled(
    work: Any, point: Callable[[int], Any], indices: range, pool: Pool, stopped: Callable[[], bool] = bool
) -> Generator[Any, None, None]:
    """`work.solver().answer(point(index))` for each index in order; each worker keeps one solver."""
    first, total = indices.start, indices.stop
    try:
        job = pickle.dumps(work)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"the train cannot be sent to workers ({error}); define your own units at the top of a module"
        ) from None
    # Few batches are out at a time, so memory does not grow with the sweep.
    waiting: deque[Future[tuple[list[Any], float]]] = deque()
    sent, received, size = first, first, 1
    try:
        while waiting or (sent < total and not stopped()):
            try:
                while sent < total and len(waiting) < _BATCHES_PER_WORKER * pool.workers and not stopped():
                    end = sent + min(size, max((total - sent) // (2 * pool.workers), 1))
                    waiting.append(pool.executor.submit(solve_batch, job, list(map(point, range(sent, end)))))
                    sent = end
                if waiting and not _arrives(waiting[0], pool, stopped):
                    return
                answers, seconds = waiting.popleft().result() if waiting else ([], 0.0)
            except Exception as error:
                raise SolveError(
                    f"a worker was lost after {received} points ({type(error).__name__}: {error}); check its "
                    "memory, and on a cluster that it has this version of polytrain"
                ) from error
            suited = int(_BATCH_SECONDS * len(answers) / max(seconds, 1e-6))
            size = min(max(suited, 2), _LARGEST_BATCH, 4 * size)
            received += len(answers)
            yield from answers
    finally:
        for future in waiting:
            future.cancel()


@contextmanager
def deferred_interrupt() -> Iterator[Callable[[], bool]]:
    """Tells whether Ctrl-C or a termination has come, instead of raising; a second one raises as usual."""
    caught: list[int] = []

    def note(number: int, _: object) -> None:
        if caught:
            raise KeyboardInterrupt
        caught.append(number)

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, note) for number in numbers}
    try:
        yield lambda: bool(caught)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
