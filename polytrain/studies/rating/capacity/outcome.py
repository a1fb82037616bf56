"""What a capacity study finds."""

from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any, NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption, listed
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet
from polytrain.notices import documented
from polytrain.studies.rating.weather import Weather

if TYPE_CHECKING:
    import pandas as pd

YEAR = 8760 * 3600.0
_ROUNDING = 1e-6
_MOST_OF_A_YEAR = 0.9  # of the weather's time, for sums to be scaled to one


class Range(NamedTuple):
    """The flows that can be delivered in one state of the weather. Both are 0 if none keeps to the limits."""

    temperature: float
    greatest: float
    greatest_limit: str
    least: float
    least_limit: str
    greatest_power: float  # that the drivers take in
    least_power: float
    searched: bool = True  # or else interpolated
    time: datetime | None = None
    seconds: float = 0.0


class UnloadingStep(NamedTuple):
    """A step of a piston machine, at the case's own suction. `passes` is a limit that rules it out."""

    name: str
    flow: float | None
    share: float | None  # of full load
    power: float | None
    passes: str | None
    changes: dict[str, Any]


@dataclass(frozen=True, repr=False)
class Capacity:
    """Flows are delivered ones in SI, on the demand's `basis`. `present` is at the case's own suction."""

    flowsheet: Flowsheet
    name: str  # of the header or the machine, if it is not the whole case
    train: Flowsheet  # that part, as a case of its own
    pressure: float
    basis: q.Quantity
    demand: float | None
    present: Range
    shared_freely: float | None  # of a header there: the sum of what its machines each deliver alone
    rows: tuple[Range, ...]
    steps: tuple[UnloadingStep, ...]
    weather: Weather | None
    searches: int
    interpolation_error: float
    warnings: tuple[str, ...]
    assumptions: tuple[Assumption, ...]

    def __repr__(self) -> str:
        least, greatest = (
            q.show(flow, self.basis, 4) for flow in (self.present.least, self.present.greatest)
        )
        return f"<Capacity: {least} to {greatest}; {len(self.rows)} rows>"

    def shortfall(self, row: Range) -> float:
        """Return the flow that the demand lacks."""
        lack = (self.demand or 0.0) - row.greatest
        return lack if lack > _ROUNDING * row.greatest else 0.0

    def blow_off_power(self, row: Range) -> float:
        """Return the power spent on the gas above the demand, at the least flow. A piston machine unloads."""
        if self.steps or not self.demand or not self._is_below(row):
            return 0.0
        return row.least_power * (1 - self.demand / row.least)

    def _is_below(self, row: Range) -> bool:
        return (self.demand or 0.0) < (1 - _ROUNDING) * row.least

    @property
    def totals(self) -> dict[str, float]:
        """Sums over the weather's time, in s and J; empty without weather or a demand."""
        if self.weather is None or self.demand is None:
            return {}
        rows = self.rows
        return {
            "time": sum(row.seconds for row in rows),
            "time_short": sum((row.seconds for row in rows if self.shortfall(row)), 0.0),
            "time_below_least": sum((row.seconds for row in rows if self._is_below(row)), 0.0),
            "blow_off_energy": sum(self.blow_off_power(row) * row.seconds for row in rows),
        }

    @property
    def per_year(self) -> dict[str, float]:
        """The same scaled to 8,760 h, if the weather spans whole years."""
        if not (totals := self.totals) or self.weather is None:
            return {}
        span = totals["time"] + self.weather.missing_time
        years = round(span / YEAR)
        if not years or abs(span / YEAR - years) > 0.01 * years or totals["time"] < _MOST_OF_A_YEAR * span:
            return {}
        return {key: value * YEAR / totals["time"] for key, value in totals.items()}

    def _row(self, row: Range) -> dict[str, Any]:
        own = row._asdict() | {"shortfall": self.shortfall(row), "blow_off_power": self.blow_off_power(row)}
        return {key: value for key, value in own.items() if row.time or key not in ("time", "seconds")}

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each temperature, or each report of the weather."""
        import pandas as pd

        return pd.DataFrame(list(map(self._row, self.rows)))

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `polytrain capacity --json` prints."""
        rows = [self._row(row) | ({"time": str(row.time)} if row.time else {}) for row in self.rows]
        return {
            "format": RESULT_FORMAT,
            "name": self.name,
            "pressure": self.pressure,
            "flow_unit": self.basis.unit,
            "demand": self.demand,
            "present": self._row(self.present),
            "shared_freely": self.shared_freely,
            "rows": rows,
            "steps": [step._asdict() for step in self.steps],
            "totals": self.totals,
            "per_year": self.per_year,
            "weather": self.weather and self.weather.summary(),
            "searches": self.searches,
            "interpolation_error": self.interpolation_error,
            **documented(self.warnings),
            **listed(self.assumptions),
        }
