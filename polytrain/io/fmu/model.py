"""The train as a host sees it: numbered variables to set and read, whatever library passes them on."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from polytrain.errors import InputError
from polytrain.io.case import load
from polytrain.io.fmu.variables import CASE_FILE, INTERFACE_FILE, Variable, declared
from polytrain.quantities import Measure, Quantity
from polytrain.studies.rating.sweep.solving import Answer, Job, Solver

SOLVED, WARNED, BAD_INPUT, NO_SOLUTION = range(4)
# Not NaN, for which some hosts drop the whole row with its status. No result comes near it.
NO_VALUE = -1e30


class Scalar(NamedTuple):
    """One of FMI's scalar variables. `kind` is Real, Integer, Boolean or String; an output has no start."""

    name: str
    kind: str
    causality: str
    description: str
    quantity: Quantity | None = None
    unit: str = ""
    start: float | None = None
    bounds: tuple[float, float] | None = None


NO_VALUE_PARAMETER = Scalar(
    "no_value", "Real", "parameter", "what a result reads where it has none", start=NO_VALUE
)


def scalars_of(variables: list[Variable]) -> list[Scalar]:
    """All variables of a unit, in the order of their value references."""
    status = "0 solved, 1 solved with warnings, 2 bad input, 3 no solution"
    return [
        *map(_scalar, variables),
        Scalar("status", "Integer", "output", f"{status}; with 2 and 3 every result is no_value"),
        Scalar("message", "String", "output", "the error, or the warnings"),
        NO_VALUE_PARAMETER,
    ]


def _scalar(variable: Variable) -> Scalar:
    if variable.is_input:
        kind = {bool: "Boolean", int: "Integer"}.get(type(variable.start), "Real")
    else:
        kind = "Real" if variable.quantity else "String"
    causality = "input" if variable.is_input else "output"
    return Scalar(
        variable.name, kind, causality, variable.description, variable.quantity, variable.unit, variable.start
    )


class Model:
    """A train has no state: whenever an output is read, it is that of the inputs as they stand.

    `tell` is given the status and the message of each new point that has a message.
    """

    def __init__(self, resources: Path, tell: Callable[[int, str], None]):
        interface = json.loads((resources / INTERFACE_FILE).read_text(encoding="utf-8"))
        train = load(resources / CASE_FILE)
        variables = declared(train, interface["inputs"], interface["outputs"])
        self.name: str = interface["model"]
        self.scalars = scalars_of(variables)
        self._inputs, self._outputs = interface["inputs"], tuple(interface["outputs"])
        self._solver = Solver(Job(train, self._outputs))
        self._tell = tell
        self._starts = {s.name: s.start for s in self.scalars if s.start is not None}
        self._starts["no_value"] = interface.get("no_value", math.nan)  # a unit without it promised NaN
        self.reset()

    def reset(self) -> None:
        self.settings: dict[str, Any] = dict(self._starts)
        self._latest: Answer | None = None

    def set(self, reference: int, value: float) -> None:
        scalar = self.scalars[reference]
        if scalar.causality == "output":
            raise InputError(f"{scalar.name} is an output, and cannot be set")
        if value != self.settings[scalar.name]:
            if scalar.causality == "input":
                self._latest = None
            if scalar.quantity is not None:
                value = Measure(value, scalar.quantity)
            self.settings[scalar.name] = bool(value) if scalar.kind == "Boolean" else value

    def get(self, reference: int) -> Any:
        scalar = self.scalars[reference]
        if scalar.causality != "output":
            return self.settings[scalar.name]
        answer, position = self.solve(), reference - len(self._inputs)
        if position >= len(self._outputs):
            return self._verdict(answer)[position - len(self._outputs)]
        value = None if answer.error else answer.values[position]
        return value if value is not None else self.settings["no_value"] if scalar.kind == "Real" else ""

    def solve(self) -> Answer:
        """The answer for the present inputs. A point without a solution does not end the run."""
        if self._latest is None:
            self._latest = self._solver.answer({path: self.settings[path] for path in self._inputs})
            status, message = self._verdict(self._latest)
            if message:
                self._tell(status, message)
        return self._latest

    def _verdict(self, answer: Answer) -> tuple[int, str]:
        if answer.error:
            return BAD_INPUT if answer.refused else NO_SOLUTION, answer.error
        lacking = (path for path, value in zip(self._outputs, answer.values, strict=True) if value is None)
        remarks = [*answer.warnings, *(f"{path} has no value at this point" for path in lacking)]
        return WARNED if remarks else SOLVED, "; ".join(remarks)


def log_line(time: float, status: int, message: str) -> str:
    """A point's entry in the host's log."""
    verdict = {WARNED: "solved with warnings", BAD_INPUT: "bad input", NO_SOLUTION: "no solution"}[status]
    return f"at {time:.10g} s, status {status}, {verdict}: {message}"


def escaped(message: str) -> str:
    """FMI's logger takes a format as printf does, in which # also starts a reference to a variable.

    >>> escaped("5 % short of surge in #2")
    '5 %% short of surge in ##2'
    """
    return message.replace("%", "%%").replace("#", "##")
