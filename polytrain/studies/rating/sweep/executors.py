"""Local processes or a dask cluster, both as a `concurrent.futures.Executor`."""

import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import NamedTuple

from polytrain.errors import InputError

MAX_WORKERS = 256
_CONNECT_SECONDS = 10


class Pool(NamedTuple):
    executor: Executor
    workers: int


@contextmanager
def pool_of(workers: int, scheduler: str | None, points: int) -> Iterator[Pool | None]:
    """Where the points are solved; None for this process."""
    if isinstance(workers, bool) or not isinstance(workers, int) or not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"workers must be a whole number from 1 to {MAX_WORKERS}, not {workers!r}")
    if scheduler is not None:
        if workers > 1:
            raise InputError("workers are local processes, and a cluster has its own; give one of the two")
        with _cluster(scheduler) as pool:
            yield pool
    elif min(workers, points) > 1:
        from concurrent.futures import ProcessPoolExecutor

        with ProcessPoolExecutor(min(workers, points), initializer=_follow_parent) as executor:
            yield Pool(executor, min(workers, points))
    else:
        yield None


def _follow_parent() -> None:
    """The parent decides what an interrupt means, and a worker does not outlive it."""
    from multiprocessing import parent_process

    def watch() -> None:
        if (parent := parent_process()) is not None:
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs dask: pip install 'polytrain[cluster]'") from None
    if not address.strip():
        raise InputError("the scheduler's address is empty; it looks like tcp://HOST:8786")
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"no dask scheduler answers at {address} ({error}); check the address, such as tcp://HOST:8786"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(
                f"the scheduler at {address} has no workers; start some with `dask worker`"
            ) from None
        with client.get_executor(pure=False) as executor:
            yield Pool(executor, max(sum(client.nthreads().values()), 1))
