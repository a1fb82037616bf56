"""What a study of load sharing holds. Flows are on the basis of the demand."""

from dataclasses import dataclass, field
from typing import Any

from polytrain.assumptions import Assumption, distinct, listed
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet, Result
from polytrain.flowsheet.guards.assumed import unsolved_assumptions
from polytrain.notices import documented
from polytrain.quantities import Quantity
from polytrain.quantities.column_report import ColumnReport
from polytrain.studies.rating.share.curves import Curve


@dataclass(frozen=True)
class Loading:
    """One way to meet a demand, solved with all its machines together."""

    value: float  # of the objective
    flows: dict[str, float]  # by running machine
    settings: dict[str, float]  # of their controls, by path
    result: Result

    def to_dict(self) -> dict[str, Any]:
        return {
            "value": self.value,
            "running": list(self.flows),
            "flows": self.flows,
            "settings": self.settings,
        }


@dataclass(frozen=True)
class Shared:
    """One demand. Without a `best`, `error` says why it cannot be met."""

    demand: float
    pressure: float
    best: Loading | None = None
    equal: Loading | None = None  # the case's machines, or else the best's, at equal shares of their most
    others: tuple[Loading, ...] = ()  # further local optima, the best first
    error: str | None = None
    label: str = ""

    @property
    def saving(self) -> float | None:
        """Against equal loading, as a share of it."""
        return (
            1 - self.best.value / self.equal.value if self.best and self.equal and self.equal.value else None
        )

    def to_dict(self) -> dict[str, Any]:
        loadings = {key: (loading := getattr(self, key)) and loading.to_dict() for key in ("best", "equal")}
        others = {"others": [loading.to_dict() for loading in self.others], "error": self.error}
        return {
            "demand": float(self.demand),
            "pressure": float(self.pressure),
            **loadings,
            "saving": self.saving,
            **others,
        }


@dataclass(frozen=True)
class Sharing:
    """`rows` has one entry for each demand; `best`, `equal` and `saving` are the first one's."""

    flowsheet: Flowsheet
    objective: str
    basis: Quantity
    machines: tuple[str, ...]
    rows: tuple[Shared, ...]
    curves: tuple[Curve, ...]  # at the first demand's conditions
    warnings: tuple[str, ...]
    tables: tuple[ColumnReport, ...] = ()
    totals: dict[str, float] = field(default_factory=dict)  # over timed rows
    of_the_table: tuple[Assumption, ...] = ()  # such as how long each row lasts

    @property
    def best(self) -> Loading | None:
        return self.rows[0].best

    @property
    def equal(self) -> Loading | None:
        return self.rows[0].equal

    @property
    def saving(self) -> float | None:
        return self.rows[0].saving

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """What was inferred or left at a default, for every machine that any best loading runs."""
        loadings = {tuple(row.best.flows): row.best for row in self.rows if row.best}
        solved = [each for loading in loadings.values() for each in loading.result.assumptions]
        return distinct([*self.of_the_table, *solved, *unsolved_assumptions(self.flowsheet)])

    def to_dict(self) -> dict[str, Any]:
        head = {"format": RESULT_FORMAT, "objective": self.objective, "flow_unit": self.basis.unit}
        rows = {"rows": [row.to_dict() for row in self.rows]} | (
            {"totals": self.totals} if self.totals else {}
        )
        return (
            head
            | ({} if self.tables else self.rows[0].to_dict())
            | rows
            | documented(self.warnings)
            | listed(self.assumptions)
        )
