"""Each coefficient that was set against measured stages, judged with every machine left out in turn.

    python validation/left_out.py FILE [FILE ...]

The files are those of validation/stages.py; stages with the same impeller are one machine. For each machine
the coefficient takes the best of a few values on the other machines, and the error is that on the machine
itself. Where the others cannot tell the values apart it takes the first, which stands for no such term.
The terms' forms were chosen with all machines in view, so this understates the error on a new one.
The last line printed is JSON.
"""

import json
import math
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import fmean

sys.path.insert(0, str(Path(__file__).parents[1]))

from polytrain.units.centrifugal import Centrifugal
from validation import stages
from validation.stages import Table

Errors = dict[str, float]
TIE = 1e-4  # mean errors closer than this do not tell two values apart


def curve_errors(stage: Centrifugal, data: Table) -> Errors:
    solved = stages.clear_of_choke(stages.rated(stage, data, quiet=True))
    errors = stages.mean_errors(stages.clear_of_measured_choke(data, solved))
    return {key: errors[key] for key in ("pressure_ratio_error", "efficiency_error") if errors[key]}


def limit_errors(end: str) -> Callable[[Centrifugal, Table], Errors]:
    def errors(stage: Centrifugal, data: Table) -> Errors:
        error = stages.limit_errors(stage, data, end)["error"]
        return {} if error is None else {f"{end}_error": error}

    return errors


# An attribute of the resolved wheel: its values, and the errors that judge it.
COEFFICIENTS = {
    "wake_share": ((0.0, 0.3, 0.35, 0.4, 0.45, 0.5), curve_errors),
    "stall_incidence": (tuple(math.radians(angle) for angle in (21, 24, 27, 30, 33)), limit_errors("surge")),
    "transonic_blockage": ((0.0, 0.07, 0.1, 0.13, 0.16), limit_errors("choke")),
}


def with_coefficient(data: Table, name: str, value: float) -> Centrifugal:
    stage = stages.stage_of(data)
    if getattr(stage._machine.wheel, name):  # else it does not apply to this wheel
        setattr(stage._machine.wheel, name, value)
    return stage


def left_out(errors: dict[float, dict[str, Errors]], machines: dict[str, object]) -> Table:
    """For each stage, the value that the other machines choose and its own errors with that value."""
    found = {}
    for name, machine in machines.items():
        scores = {
            value: fmean(
                [sum(e.values()) for n, e in by_stage.items() if e and machines[n] != machine] or [0]
            )
            for value, by_stage in errors.items()
        }
        value = next(value for value, score in scores.items() if score < min(scores.values()) + TIE)
        if errors[value][name]:
            found[name] = {"value": value, **errors[value][name]}
    return found


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    files = {Path(name).stem: json.loads(Path(name).read_bytes()) for name in sys.argv[1:]}
    machines: dict[str, object] = {name: stages.stage_of(data).impeller for name, data in files.items()}
    summary = {}
    for key, (values, judge) in COEFFICIENTS.items():
        errors = {v: {n: judge(with_coefficient(d, key, v), d) for n, d in files.items()} for v in values}
        summary[key] = left_out(errors, machines)
        for name, row in summary[key].items():
            print(f"{key:20} {name:22}", *(f"{label} {value:.4f}" for label, value in row.items()))
    print(json.dumps(summary))


if __name__ == "__main__":
    main()
