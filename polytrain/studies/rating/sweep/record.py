"""What is kept of a sweep."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from polytrain.assumptions import Assumption, listed
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet
from polytrain.notices import Code, Message, Notice, Tally, documented
from polytrain.quantities.column_report import ColumnReport
from polytrain.studies.rating.sweep.plan import Field, Plan, Role, Row
from polytrain.studies.rating.sweep.timing import Meter, per_year
from polytrain.studies.rating.weather import Weather

if TYPE_CHECKING:
    import pandas as pd

SWEEP_STOPPED = Code("sweep_stopped", "A sweep was interrupted.")


class Spread(NamedTuple):
    """A result over the solved points."""

    least: float
    most: float
    mean: float


@dataclass(frozen=True)
class Sweep:
    """The rows, or the first of them, and figures over all."""

    flowsheet: Flowsheet
    fields: tuple[Field, ...]
    rows: tuple[Row, ...]
    planned: int
    finished: int
    failed: int
    spreads: dict[str, Spread]
    warnings: tuple[str, ...]
    usual_outputs: bool  # False if the user chose the results
    tables: tuple[ColumnReport, ...] = ()  # how the columns were taken
    totals: dict[str, float] = dataclasses.field(
        default_factory=dict
    )  # over timed rows: their time, energy and cost
    assumptions: tuple[Assumption, ...] = ()
    weather: Weather | None = None
    undriven: tuple[str, ...] = ()  # the shafts whose power the sums count as electricity
    # Over the weather, the totals for each combination of the varied inputs.
    alternatives: tuple[tuple[dict[str, Any], dict[str, float]], ...] = ()

    @property
    def per_year(self) -> dict[str, float]:
        """The totals scaled to 8,760 h, if they cover nearly all of one or more whole years."""
        return per_year(self.weather, self.totals) if self.finished == self.planned else {}

    def summary(self) -> dict[str, Any]:
        """Return what its JSON holds after the rows."""
        optional = {
            "totals": self.totals,
            "per_year": self.per_year,
            "alternatives": [{"inputs": inputs, "totals": totals} for inputs, totals in self.alternatives],
            "weather": self.weather and self.weather.summary(),
        }
        given = {key: value for key, value in optional.items() if value}
        return given | documented(self.warnings) | listed(self.assumptions)

    def to_dict(self) -> dict[str, Any]:
        names = [field.name for field in self.fields]
        rows = [dict(zip(names, row, strict=True)) for row in self.rows]
        return {
            "format": RESULT_FORMAT,
            "units": plain_units(self.fields),
            "rows": rows,
            **self.summary(),
        }

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        frame = pd.DataFrame(list(self.rows), columns=[field.name for field in self.fields])
        frame = frame.astype({field.name: float for field in self.fields if field.quantity is not None})
        frame.attrs["units"] = plain_units(self.fields)
        frame.attrs["tables"] = self.tables
        frame.attrs["totals"] = self.totals
        frame.attrs["assumptions"] = self.assumptions
        frame.attrs["warnings"] = list(map(str, self.warnings))
        frame.attrs |= {
            k: v for k, v in self.summary().items() if k in ("per_year", "alternatives", "weather")
        }
        return frame


def plain_units(fields: tuple[Field, ...]) -> dict[str, str]:
    """The unit of each column of numbers; it tells the basis of a varied flow."""
    return {field.name: field.quantity.unit for field in fields if field.quantity is not None}


class Troubles:
    """The errors and warnings of a sweep's rows, each kind once with its count."""

    def __init__(self) -> None:
        self.failed, self._errors, self._warnings = 0, Tally(), Tally()

    def add(self, row: Row) -> None:
        point, *_, error, warnings = row
        if error:
            self.failed += 1
            self._errors.add([error], point)
        elif warnings:
            self._warnings.add(
                warnings.parts.values() if isinstance(warnings, Message) else [warnings], point
            )

    def notices(self, points: int) -> Iterator[Notice]:
        for fate, tally in (("failed", self._errors), ("solved with warnings", self._warnings)):
            wording = f"{{count}} of {{points}} points {fate}; the first is point {{point}}: {{notice}}"
            for each in tally:
                yield each.first.reworded(
                    wording, each.count, count=each.count, points=points, point=each.place
                )


class Recorder:
    """Takes rows one by one, and keeps the first `keep` of them, or all."""

    def __init__(self, plan: Plan, keep: int | None = None):
        self._plan, self._keep = plan, plan.size if keep is None else keep
        self._rows: list[Row] = []
        self.finished = 0
        self._troubles = Troubles()
        self._numeric = [i for i, f in enumerate(plan.fields) if f.role is Role.RESULT and f.quantity]
        self._tallies: dict[int, list[float]] = {}  # least, most, sum and count
        self._meters = [Meter() for _ in range(plan.per_condition if plan.seconds else 0)]

    def add(self, row: Row) -> None:
        self.finished += 1
        if len(self._rows) < self._keep:
            self._rows.append(row)
        self._troubles.add(row)
        if seconds := self._plan.seconds:
            values = {self._plan.fields[index].name: row[index] for index in self._numeric}
            condition, combination = divmod(self.finished - 1, self._plan.per_condition)
            self._meters[combination].add(seconds[condition], None if row[-2] else values)
        for index in self._numeric:
            if (value := row[index]) is not None:
                tally = self._tallies.get(index)
                if tally is None:
                    tally = self._tallies[index] = [value, value, 0.0, 0]
                elif value < tally[0]:
                    tally[0] = value
                elif value > tally[1]:
                    tally[1] = value
                tally[2] += value
                tally[3] += 1

    def sweep(self) -> Sweep:
        plan = self._plan
        warnings = list(self._troubles.notices(self.finished))
        if self.finished < plan.size:
            warnings.insert(
                0,
                SWEEP_STOPPED(
                    "stopped after {finished} of {planned} points", finished=self.finished, planned=plan.size
                ),
            )
        spreads = {
            plan.fields[index].name: Spread(least, most, total / count)
            for index, (least, most, total, count) in sorted(self._tallies.items())
        }
        sums = [dict(meter.sums) for meter in self._meters]
        return Sweep(
            plan.train,
            plan.fields,
            tuple(self._rows),
            plan.size,
            self.finished,
            self._troubles.failed,
            spreads,
            (*warnings, *plan.notes, *dict.fromkeys(n for meter in self._meters for n in meter.notices())),
            plan.usual_outputs,
            plan.tables,
            sums[0] if len(sums) == 1 else {},
            plan.assumptions,
            plan.weather,
            tuple(plan.undriven),
            tuple((plan.varied_values(i), totals) for i, totals in enumerate(sums) if len(sums) > 1),
        )
