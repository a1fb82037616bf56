"""The unit as it runs. Units already written import `TrainSlave` from here, so that name must stay."""

import atexit
import ctypes
import json
import math
import os
import sys
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from pythonfmu import Boolean, Fmi2Causality, Fmi2Slave, Fmi2Variability, Integer, Real, String

from polytrain.io.case import load
from polytrain.io.fmu.variables import CASE_FILE, INTERFACE_FILE, Variable, base_unit, declared
from polytrain.quantities import Measure
from polytrain.studies.rating.sweep.solving import Answer, Job, Solver
from polytrain.version import __version__

SOLVED, WARNED, BAD_INPUT, NO_SOLUTION = range(4)
_STATUS = "0 solved, 1 solved with warnings, 2 bad input, 3 no solution; with 2 and 3 the outputs are NaN"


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


class TrainSlave(Fmi2Slave):  # type: ignore[misc]
    """A train has no state: whenever an output is read, it is that of the inputs as they stand."""

    def __init__(self, **arguments: Any):
        super().__init__(**arguments)
        folder = Path(self.resources)
        interface = json.loads((folder / INTERFACE_FILE).read_text(encoding="utf-8"))
        train = load(folder / CASE_FILE)
        self.modelName, self.version = interface["model"], __version__
        if sys.platform == "linux":
            _release_at_exit(folder.parent / "binaries" / "linux64" / f"{self.modelName}.so")
        title = "".join(filter(str.isprintable, train.title)) or "A compressor train"
        self.description = f"{title}. Steady state; needs Python with polytrain where it runs."
        self._variables = declared(train, interface["inputs"], interface["outputs"])
        self._inputs = {variable.path: variable.start for variable in self._variables if variable.is_input}
        self._outputs = tuple(interface["outputs"])
        self._solver = Solver(Job(train, self._outputs))
        self._latest: Answer | None = None
        for variable in self._variables:
            self._register(variable)
        self._add(Integer, "status", _STATUS, self._status)
        self._add(String, "message", "the error, or the warnings", self._message)

    def _register(self, variable: Variable) -> None:
        name, words = variable.name, variable.description
        if variable.is_input:
            kind = {bool: Boolean, int: Integer}.get(type(variable.start), Real)
            self._add(
                kind, name, words, partial(self._inputs.get, variable.path), partial(self._set, variable)
            )
        else:
            self._add(Real if variable.quantity else String, name, words, partial(self._output, variable))

    def _add(self, kind: Any, name: str, words: str, getter: Any, setter: Any = None) -> None:
        variable = kind(
            name,
            description=words or None,
            causality=Fmi2Causality.input if setter else Fmi2Causality.output,
            variability=Fmi2Variability.continuous if kind is Real else Fmi2Variability.discrete,
            getter=getter,
            setter=setter or (lambda _: None),  # restoring a saved state sets the outputs too
        )
        self.register_variable(variable, nested=False)

    def _set(self, variable: Variable, value: float) -> None:
        if value != self._inputs[variable.path]:
            self._latest = None
            if variable.quantity is not None:
                value = Measure(value, variable.quantity)
            self._inputs[variable.path] = bool(value) if isinstance(variable.start, bool) else value

    def _answer(self) -> Answer:
        if self._latest is None:
            self._latest = self._solver.answer(dict(self._inputs))
        return self._latest

    def _output(self, variable: Variable) -> Any:
        answer = self._answer()
        value = None if answer.error else answer.values[self._outputs.index(variable.path)]
        return value if value is not None else math.nan if variable.quantity else ""

    def _remarks(self) -> list[str]:
        answer = self._answer()
        if answer.error:
            return [answer.error]
        lacking = (path for path, value in zip(self._outputs, answer.values, strict=True) if value is None)
        return [*answer.warnings, *(f"{path} has no value at this point" for path in lacking)]

    def _status(self) -> int:
        if (answer := self._answer()).error:
            return BAD_INPUT if answer.refused else NO_SOLUTION
        return WARNED if self._remarks() else SOLVED

    def _message(self) -> str:
        return "; ".join(self._remarks())

    def do_step(self, current_time: float, step_size: float) -> bool:
        """A point without a solution does not end the run: `status` tells of it."""
        self._answer()
        return True

    def to_xml(self, model_options: dict[str, str] | None = None) -> Element:
        """With the units and the initial unknowns, which pythonfmu leaves out."""
        root: Element = super().to_xml(model_options or {})
        root.set("variableNamingConvention", "flat")  # a unit's name may be any text
        definitions, defined = Element("UnitDefinitions"), set()
        for variable, scalar in zip(self._variables, root.iter("ScalarVariable"), strict=False):
            if variable.quantity is None:
                continue
            if variable.start is not None:
                scalar[0].set("start", repr(float(variable.start)))
            scalar[0].set("unit", unit := variable.unit or "1")
            if unit not in defined:
                defined.add(unit)
                SubElement(
                    SubElement(definitions, "Unit", name=unit), "BaseUnit", base_unit(variable.quantity)
                )
        if defined:
            root.insert(1, definitions)  # the schema wants them straight after CoSimulation
        structure = next(root.iter("ModelStructure"))
        outputs = list(structure.iter("Unknown"))
        SubElement(structure, "InitialUnknowns").extend(Element("Unknown", o.attrib) for o in outputs)
        return root
