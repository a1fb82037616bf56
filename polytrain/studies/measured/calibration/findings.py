"""What a calibration found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption, listed
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.notices import documented
from polytrain.quantities.column_report import ColumnReport


class Fitted(NamedTuple):
    """One input. Both half-widths are at 95 %, and None where the readings do not fix it."""

    path: str
    quantity: q.Quantity
    start: float
    value: float
    uncertainty: float | None  # from the scatter of the readings
    offset_uncertainty: float | None  # if each instrument were off by its uncertainty in every row
    remark: str


class Residual(NamedTuple):
    """One compared path: root-mean-square misses, and for each row used the reading and the fitted model."""

    path: str
    quantity: q.Quantity
    before: float
    after: float
    mean: float
    expected: float
    lines: tuple[int, ...]
    measured: tuple[float, ...]
    model: tuple[float, ...]


@dataclass(frozen=True)
class Calibration:
    title: str
    flowsheet: Flowsheet  # the case with the fitted inputs
    fitted: tuple[Fitted, ...]
    residuals: tuple[Residual, ...]
    correlation: tuple[tuple[float, ...], ...]
    indistinct: tuple[tuple[str, ...], ...]  # groups of inputs that the readings cannot tell apart
    rows_used: int
    counts: Mapping[str, int]
    misfit: float  # root of the reduced χ²; 1 where the model misses by the instruments' scatter alone
    warnings: tuple[str, ...]
    saved: Path | None = None
    tables: tuple[ColumnReport, ...] = ()  # how the columns were taken
    assumptions: tuple[Assumption, ...] = ()

    @property
    def values(self) -> dict[str, float]:
        return {fitted.path: fitted.value for fitted in self.fitted}

    def to_dict(self) -> dict[str, Any]:
        def by_path(items: Sequence[Fitted] | Sequence[Residual]) -> dict[str, Any]:
            return {item.path: dict(list(item._asdict().items())[2:]) for item in items}

        return {
            "format": 1,
            "fitted": by_path(self.fitted),
            "correlation": [list(row) for row in self.correlation],
            "indistinct": [list(group) for group in self.indistinct],
            "residuals": by_path(self.residuals),
            "rows_used": self.rows_used,
            "counts": dict(self.counts),
            "misfit": self.misfit,
            "saved": self.saved and str(self.saved),
            **documented(self.warnings),
            **listed(self.assumptions),
        }
