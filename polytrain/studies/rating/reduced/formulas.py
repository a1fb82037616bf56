"""A train as explicit formulas: the plain data that a fit produces, and that every exported file renders.

The formulas are a list of steps, each of which names one value. A step may use any earlier step, and any
input by its path. There an input is scaled, from -1 at the low end of its range to 1 at the high end.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from polytrain.quantities import STANDARD_PRESSURE, Quantity
from polytrain.version import __version__

# How far a scaled input may lie from zero. The excess admits an end that was rounded in a change of units.
EDGE = 1 + 1e-9


class Input(NamedTuple):
    """An input with its range, in SI.

    A flow's `quantity` tells its basis. `start` lies in the range and should be a valid point; a workbook and
    an FMU open at it. `unit` is the one that the user wrote the range in, if any, such as `degC` or `barg`.
    `meaning` is a few words for the reader.
    """

    path: str
    quantity: Quantity
    low: float
    high: float
    start: float
    unit: str | None = None
    meaning: str = ""

    @property
    def middle(self) -> float:
        return (float(self.low) + float(self.high)) / 2

    @property
    def half_range(self) -> float:
        return (float(self.high) - float(self.low)) / 2


class Polynomial(NamedTuple):
    """A sum of terms. Each term has a coefficient, and a row of `powers` with one for each name in `of`."""

    name: str
    of: tuple[str, ...]
    powers: tuple[tuple[int, ...], ...]
    coefficients: tuple[float, ...]


class Extreme(NamedTuple):
    """The greatest or the least of some values."""

    name: str
    kind: Literal["max", "min"]
    of: tuple[str, ...]


class Choice(NamedTuple):
    """The value `then` where the value `sign` is zero or more, and `otherwise` where it is negative."""

    name: str
    sign: str
    then: str
    otherwise: str

    @property
    def of(self) -> tuple[str, ...]:
        return self.sign, self.then, self.otherwise


Step: TypeAlias = Polynomial | Extreme | Choice


class Output(NamedTuple):
    """A result, which is the step named `value`, in SI.

    The errors are those on points that were not fitted. Each is a share of the result's size, or of `scale`
    where that is greater. `wanted` is the worst error that was asked for, if any.
    """

    path: str
    quantity: Quantity
    value: str
    worst_error: float
    rms_error: float
    scale: float = 0.0
    wanted: float | None = None


class Margin(NamedTuple):
    """A limit. Where the step named `value` is negative, the point is not valid, and `cause` says why."""

    name: str
    value: str
    cause: str


@dataclass(frozen=True)
class Formulas:
    """A reduced model, with all that an exported file says about it.

    `checksum` is the case's. `notes` are sentences that every file repeats, such as how the errors were
    found. A gauge unit of an input counts from `ambient_pressure`.
    """

    title: str
    inputs: tuple[Input, ...]
    steps: tuple[Step, ...]
    outputs: tuple[Output, ...]
    margins: tuple[Margin, ...] = ()
    checksum: str = ""
    notes: tuple[str, ...] = ()
    ambient_pressure: float = STANDARD_PRESSURE
    version: str = __version__

    def __post_init__(self) -> None:
        for each in self.inputs:
            if not -math.inf < each.low <= each.start <= each.high < math.inf or each.low == each.high:
                raise ValueError(f"{each.path} needs a finite range that holds its start")
        known = {each.path for each in self.inputs}
        for step in self.steps:
            if step.name in known or not known.issuperset(step.of):
                raise ValueError(f"the step {step.name!r} needs a new name, and may use only earlier ones")
            if not _is_sound(step):
                raise ValueError(f"the step {step.name!r} is malformed")
            known.add(step.name)
        steps = {step.name for step in self.steps}
        if not (self.inputs and self.outputs and steps.issuperset(self._results)):
            raise ValueError("formulas need an input, an output, and a step for each output and margin")
        for names in ([o.path for o in self.outputs], [m.name for m in self.margins]):
            if len(set(names)) < len(names):
                raise ValueError(f"two of these have one name: {names}")

    @property
    def _results(self) -> list[str]:
        return [output.value for output in self.outputs] + [margin.value for margin in self.margins]

    @property
    def needed_steps(self) -> list[Step]:
        """The steps on which an output or a margin depends, in order."""
        needed = set(self._results)
        for step in reversed(self.steps):
            if step.name in needed:
                needed.update(step.of)
        return [step for step in self.steps if step.name in needed]

    @property
    def causes(self) -> list[str]:
        """Why a point is not valid, by its status. The first that applies counts, and status 0 is valid."""
        faults = ("is missing or not a number", "is below its range", "is above its range")
        of_inputs = [f"{each.path} {fault}" for each in self.inputs for fault in faults]
        return ["", *of_inputs, *(margin.cause for margin in self.margins)]

    def values(self, inputs: Mapping[str, ArrayLike]) -> dict[str, NDArray[np.float64]]:
        """Return every scaled input and every step by name, whether the point is valid or not."""
        given = np.broadcast_arrays(*(np.asarray(inputs[each.path], float) for each in self.inputs))
        with np.errstate(invalid="ignore", over="ignore"):
            values = {e.path: (x - e.middle) / e.half_range for e, x in zip(self.inputs, given, strict=True)}
            for step in self.steps:
                values[step.name] = _value(step, [values[name] for name in step.of]) + np.zeros(
                    given[0].shape
                )
        return values

    def evaluate(self, inputs: Mapping[str, ArrayLike]) -> dict[str, Any]:
        """Evaluate the formulas. This is the reference, with which every exported form agrees.

        Parameters
        ----------
        inputs
            A number or an array for each input's path, in SI.

        Returns
        -------
        dict
            An array for each output's path, which is NaN where the point is not valid; `valid`; `cause`; and
            `margins`, an array for each by name, which is NaN outside the ranges.

        Examples
        --------
        >>> from polytrain.quantities import MASS_FLOW, POWER
        >>> line = Polynomial("line", ("flow",), ((0,), (1,)), (300.0, 100.0))
        >>> flow, power = Input("flow", MASS_FLOW, 2, 4, 3), Output("power", POWER, "line", 0, 0)
        >>> found = Formulas("A fan", (flow,), (line,), (power,)).evaluate({"flow": [3.5, 5]})
        >>> found["power"].tolist(), found["cause"].tolist()
        ([350.0, nan], ['', 'flow is above its range'])
        """
        values = self.values({each.path: inputs.get(each.path, math.nan) for each in self.inputs})
        scaled = [values[each.path] for each in self.inputs]
        outside = [fault for x in scaled for fault in (np.isnan(x), x < -EDGE, x > EDGE)]
        faults = [*outside, *(~(values[margin.value] >= 0) for margin in self.margins)]
        status = np.select(faults, list(range(1, len(faults) + 1)), 0)
        is_outside = np.any(outside, axis=0)
        return {
            **{output.path: np.where(status == 0, values[output.value], np.nan) for output in self.outputs},
            "valid": status == 0,
            "cause": np.array(self.causes, object)[status],
            "margins": {m.name: np.where(is_outside, np.nan, values[m.value]) for m in self.margins},
        }


def _is_sound(step: Step) -> bool:
    if not isinstance(step, Polynomial):
        return bool(step.of)
    return (
        len(step.powers) == len(step.coefficients)
        and all(len(row) == len(step.of) and min(row, default=0) >= 0 for row in step.powers)
        and all(map(math.isfinite, step.coefficients))
    )


def _value(step: Step, of: list[NDArray[np.float64]]) -> Any:
    if isinstance(step, Choice):
        return np.where(of[0] >= 0, of[1], of[2])
    if isinstance(step, Extreme):
        return (np.max if step.kind == "max" else np.min)(of, axis=0)
    raised = [{power: x**power for power in {row[i] for row in step.powers}} for i, x in enumerate(of)]
    return sum(
        math.prod((raised[i][power] for i, power in enumerate(row) if power), start=coefficient)
        for row, coefficient in zip(step.powers, step.coefficients, strict=True)
    )
