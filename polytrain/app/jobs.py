"""Every calculation of the app runs as a job: in a thread, with progress, and open to cancelling."""

import secrets
import threading
import traceback
from collections.abc import Callable, Hashable
from contextlib import suppress
from contextvars import Context
from typing import Any

from polytrain.app.mistakes import FormError
from polytrain.app.storage.work import ChangedError
from polytrain.errors import CancelledError, InputError, PolytrainError
from polytrain.progress import Progress, watched

_FINISHED_KEPT, _MOST_OWNERS = 24, 500  # assumed


class Job:
    """`parts` fills while it works, so that first figures need not wait for the rest."""

    def __init__(self, key: Hashable, work: Callable[["Job"], Any]):
        self.key, self.token = key, secrets.token_hex(12)
        self.parts: dict[str, str] = {}
        self.progress = Progress(0, None, 0, "")
        self.result: Any = None
        self.error: PolytrainError | FormError | None = None
        self.is_done = self.is_cancelled = False
        self._news = threading.Condition()
        # In an empty context, so that it inherits no confinement, record of files or callback.
        threading.Thread(target=Context().run, args=(self._run, work), daemon=True).start()

    def _follow(self, progress: Progress) -> None:
        self.progress = progress
        if self.is_cancelled:
            raise StopIteration

    def watching(self) -> Any:
        """Return the context inside which the library tells its progress, and heeds a cancel."""
        return watched(self._follow)

    def _run(self, work: Callable[["Job"], Any]) -> None:
        try:
            with suppress(CancelledError):
                self.result = work(self)
        except (PolytrainError, FormError) as error:
            self.error = error
        except ChangedError as error:
            self.error, self.is_cancelled = InputError(str(error)), True
        except Exception as error:  # or the page would show a run that ended without a word
            traceback.print_exception(error)
            self.error = InputError(f"polytrain failed here ({type(error).__name__}: {error})")
        finally:
            with self._news:
                self.is_done = True
                self._news.notify_all()

    def publish(self, name: str, part: str) -> None:
        with self._news:
            self.parts = {**self.parts, name: part}
            self._news.notify_all()

    def cancel(self) -> None:
        with self._news:
            self.is_cancelled = self.is_cancelled or not self.is_done
            self._news.notify_all()

    def wait(self, seconds: float | None, until: Callable[[], object] = bool) -> bool:
        """Wait for its end, or until the condition holds. Return whether it is done."""
        with self._news:
            self._news.wait_for(lambda: self.is_done or until(), seconds)
        return self.is_done


class Jobs:
    """The jobs of one server. Each owner, such as a tab, wants one at a time; one that none wants ends."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._jobs: dict[Hashable, Job] = {}
        self._wanted: dict[Hashable, Job] = {}

    def want(self, owner: Hashable, key: Hashable, work: Callable[[Job], Any], anew: bool = False) -> Job:
        """Return the job with this key, and start it if there is none; with `anew`, if none is at work."""
        with self._lock:
            job = self._jobs.pop(key, None)
            if job is None or job.is_cancelled or (anew and job.is_done):
                job = Job(key, work)
            self._jobs[key], earlier = job, self._wanted.pop(owner, None)
            self._wanted[owner] = job
            if earlier is not None and earlier not in self._wanted.values():
                earlier.cancel()
            for old in [each for each in self._jobs.values() if each.is_done][:-_FINISHED_KEPT]:
                del self._jobs[old.key]
            for other in [each for each, own in self._wanted.items() if own.is_done][:-_MOST_OWNERS]:
                del self._wanted[other]
        return job

    def of(self, owner: Hashable) -> Job | None:
        return self._wanted.get(owner)

    def with_token(self, token: str) -> Job | None:
        with self._lock:
            return next((job for job in self._jobs.values() if job.token == token), None)

    def at_work(self) -> list[Job]:
        with self._lock:
            return [job for job in {*self._jobs.values(), *self._wanted.values()} if not job.is_done]
