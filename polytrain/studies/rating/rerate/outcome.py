"""What a rerate finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption, listed
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet
from polytrain.notices import documented


class Reached(NamedTuple):
    """A limit, and the flow at which it is met; None if it is passed at every flow."""

    limit: str
    flow: float | None


@dataclass(frozen=True)
class Option:
    """One change, or several together. `changes` are overrides for `solve`, the duty's included.

    One that does not meet the duty has the flow nearest to it as `reach`, and what stops it as `limit`.
    """

    name: str
    keys: tuple[str, ...]  # of its changes, as prices name them
    amount: str
    meets: bool
    changes: Mapping[str, Any]
    case: Flowsheet = field(repr=False, compare=False)
    reach: float | None = None
    limit: str = ""
    power: float | None = None  # that the drivers take in, at the duty or else at `reach`
    margins: Mapping[str, float] = field(default_factory=dict)
    turndown: float | None = None
    yearly_energy: float | None = None
    yearly_cost: float | None = None
    price: float | None = None
    present_value: float | None = None  # of the price and the running cost; the least is the best

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "case"} | {
            "amount": str(self.amount)
        }


@dataclass(frozen=True, repr=False)
class Rerate:
    """`options` has those that meet the duty first, the best at the top. Flows are in SI, on `basis`."""

    flowsheet: Flowsheet
    name: str  # of the header or the machine, if it is not the whole case
    flow: float
    basis: q.Quantity
    pressure: float
    limits: tuple[Reached, ...]
    options: tuple[Option, ...]
    not_tried: Mapping[str, str]
    warnings: tuple[str, ...]
    assumptions: tuple[Assumption, ...]

    def __repr__(self) -> str:
        return (
            f"<Rerate: {sum(option.meets for option in self.options)} of {len(self.options)} options meet it>"
        )

    @property
    def best(self) -> Option | None:
        """The first option, if it meets the duty."""
        return next((option for option in self.options if option.meets), None)

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `polytrain rerate --json` prints."""
        return {
            "format": RESULT_FORMAT,
            "name": self.name,
            "flow": self.flow,
            "flow_unit": self.basis.unit,
            "pressure": self.pressure,
            "limits": [limit._asdict() for limit in self.limits],
            "options": [option.to_dict() for option in self.options],
            "not_tried": dict(self.not_tried),
            **documented(self.warnings),
            **listed(self.assumptions),
        }
