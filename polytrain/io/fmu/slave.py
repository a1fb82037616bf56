"""Runs units that hold pythonfmu's library. They import `TrainSlave` from here, so that name must stay."""

import atexit
import ctypes
import os
import sys
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import pythonfmu  # each such unit brings a copy
from pythonfmu.enums import Fmi2Status

from polytrain.io.fmu.model import Model, escaped, log_line


@cache
def _release_at_exit(library: Path) -> None:
    """Left to itself, pythonfmu 0.7's library frees its state twice as a process ends, which may abort it."""

    def release() -> Any:
        return ctypes.CDLL(str(library), os.RTLD_NOLOAD).finalizePythonInterpreter

    def release_if_loaded() -> None:
        with suppress(OSError, AttributeError):
            release()()

    if sys.orig_argv:  # the tool is a Python program
        atexit.register(release_if_loaded)
    else:  # the library ends the interpreter, so this cannot be left to Python
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None)["__cxa_atexit"](release(), None, None)


class TrainSlave(pythonfmu.Fmi2Slave):  # type: ignore[misc]
    """A `Model` behind pythonfmu's interface."""

    def __init__(self, **arguments: Any):
        super().__init__(**arguments)
        folder = Path(self.resources)
        self._model, self._time = Model(folder, self._tell), 0.0
        self.modelName = self._model.name
        if sys.platform == "linux":
            _release_at_exit(folder.parent / "binaries" / "linux64" / f"{self.modelName}.so")
        for reference, scalar in enumerate(self._model.scalars):
            is_output = scalar.causality == "output"  # restoring a saved state sets those too
            variable = getattr(pythonfmu, scalar.kind)(
                scalar.name,
                getter=partial(self._model.get, reference),
                setter=(lambda _: None) if is_output else partial(self._model.set, reference),
            )
            self.register_variable(variable, nested=False)

    def _tell(self, status: int, message: str) -> None:
        self.log(escaped(log_line(self._time, status, message)), Fmi2Status.warning)

    def setup_experiment(self, start_time: float, *_: float | None) -> None:
        self._time = start_time

    def do_step(self, current_time: float, step_size: float) -> bool:
        self._time = current_time
        self._model.solve()
        self._time += step_size
        return True
