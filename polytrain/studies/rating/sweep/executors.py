"""Local processes or a dask cluster, both as a `concurrent.futures.Executor`."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from typing import NamedTuple

from polytrain.errors import InputError
from polytrain.progress import forget_watches

MAX_WORKERS = 256
_MOST_ON_WINDOWS = 61  # what ProcessPoolExecutor can wait for there
_CONNECT_SECONDS = 10


class Pool(NamedTuple):
    executor: Executor
    workers: int
    is_manned: Callable[[], bool] = lambda: True  # local processes report their own loss


@contextmanager
def pool_of(workers: int, scheduler: str | None, points: int) -> Iterator[Pool | None]:
    """Where the points are solved; None for this process."""
    most = _MOST_ON_WINDOWS if sys.platform == "win32" else MAX_WORKERS
    if isinstance(workers, bool) or not isinstance(workers, int) or not 1 <= workers <= most:
        raise InputError(f"workers must be a whole number from 1 to {most}, not {workers!r}")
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

    forget_watches()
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

        def threads() -> int:
            with suppress(Exception):  # a scheduler that has gone fails in many ways
                counts = client.sync(client.scheduler.ncores, callback_timeout=_CONNECT_SECONDS)
                return int(sum(counts.values()))
            return 0

        executor = client.get_executor(pure=False)
        try:
            yield Pool(executor, max(threads(), 1), lambda: threads() > 0)
        finally:
            with suppress(Exception):
                executor.shutdown(wait=False)  # waiting would last for ever if no worker is left
