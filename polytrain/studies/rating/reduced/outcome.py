"""A reduced model with what its checks found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from polytrain.assumptions import Assumption, listed
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet
from polytrain.notices import Notice, documented
from polytrain.studies.rating.reduced.formulas import Formulas, Polynomial
from polytrain.studies.rating.reduced.regression import Array, Mask


class Worst(NamedTuple):
    """The greatest error found in an output, as a share, and where: SI inputs by name, and both values."""

    error: float
    inputs: dict[str, float]
    full: float
    reduced: float


class Checks(NamedTuple):
    """The points that judged the formulas, with a column for each."""

    inputs: Array  # in SI
    full: Array  # the full model's outputs; NaN without a solution
    errors: Array  # signed shares; NaN where the formulas are not valid
    valid: Mask  # by the formulas
    truly_valid: Mask  # by the full model


@dataclass(frozen=True, eq=False)
class ReducedModel:
    """A train as explicit formulas, with their errors. `polytrain.write_model` writes it as a file.

    Attributes
    ----------
    formulas : Formulas
        The inputs with their ranges, the outputs with their stated errors, the margins, and the steps.
    faults : tuple of Notice
        Where the wanted error is missed, and by how much. They also lead `warnings`.
    worst : dict
        For each output, the greatest error found, and its place.
    regimes : dict
        The share of the valid region in which each switch is on, such as a blow-off's flow.
    excluded : dict
        The share of the ranges that each margin rules out.
    valid_share : float
        The share of the ranges in which the formulas are valid.
    given_up : float
        An estimate of the share of the truly valid region in which they are not.
    solves, fitted : int
        The solves of the full model in all, and those that the formulas are fitted to.
    allowance : float
        By which each stated error exceeds the worst found.
    """

    flowsheet: Flowsheet
    formulas: Formulas
    faults: tuple[Notice, ...]
    worst: dict[str, Worst]
    regimes: dict[str, float]
    excluded: dict[str, float]
    valid_share: float
    given_up: float
    solves: int
    fitted: int
    allowance: float
    checks: Checks
    warnings: tuple[Notice, ...]
    assumptions: tuple[Assumption, ...]
    files: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()  # on those files

    def __repr__(self) -> str:
        formulas, state = self.formulas, "met" if self.met else "NOT met"
        return f"<ReducedModel of {formulas.title!r}: {len(formulas.inputs)} inputs, wanted error {state}>"

    @property
    def met(self) -> bool:
        """Whether every wanted error is met, and no point was wrongly called valid."""
        return not self.faults

    @property
    def terms(self) -> int:
        """The number of terms in all its polynomials."""
        return sum(len(step.powers) for step in self.formulas.steps if isinstance(step, Polynomial))

    def evaluate(self, inputs: Mapping[str, ArrayLike]) -> dict[str, Any]:
        """Return the outputs, `valid`, `cause` and `margins` for SI numbers or arrays by input."""
        return self.formulas.evaluate(inputs)

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `polytrain export --json` prints. Errors are shares, and the rest SI."""
        formulas = self.formulas
        return {
            "format": RESULT_FORMAT,
            "met": self.met,
            "files": list(self.files),
            "remarks": list(self.remarks),
            "checksum": formulas.checksum,
            "version": formulas.version,
            "inputs": {
                each.path: {
                    "low": each.low,
                    "high": each.high,
                    "unit": each.quantity.unit,
                    "meaning": each.meaning,
                }
                for each in formulas.inputs
            },
            "outputs": {
                each.path: {
                    "unit": each.quantity.unit,
                    "worst_error": each.worst_error,
                    "rms_error": each.rms_error,
                    "wanted": each.wanted,
                    "scale": each.scale,
                    "worst_found": self.worst[each.path]._asdict(),
                }
                for each in formulas.outputs
            },
            "margins": {
                m.name: {"cause": m.cause, "excludes": self.excluded[m.name]} for m in formulas.margins
            },
            "regimes": self.regimes,
            "valid_share": self.valid_share,
            "given_up": self.given_up,
            "solves": self.solves,
            "fitted": self.fitted,
            "checked": len(self.checks.valid),
            "allowance": self.allowance,
            "terms": self.terms,
            **documented(self.warnings),
            **listed(self.assumptions),
        }
