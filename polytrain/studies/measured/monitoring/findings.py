"""What monitoring finds: a verdict on each unit and each instrument."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption, listed
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.notices import documented
from polytrain.quantities.column_report import ColumnReport

SOUND, DEGRADED, OFFSET, FROZEN, UNCLEAR = "sound", "degraded", "offset", "frozen", "unclear"

When = datetime | int  # a time, or in a log without times a line


def worded(moment: When) -> str:
    return f"{moment:%Y-%m-%d %H:%M}" if isinstance(moment, datetime) else f"line {moment}"


def _plain(value: Any) -> Any:
    """A value as JSON holds it."""
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, q.Quantity):
        return value.unit
    if hasattr(value, "_asdict"):
        return {"unit" if key == "quantity" else key: _plain(item) for key, item in value._asdict().items()}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return list(map(_plain, value)) if isinstance(value, tuple | list) else value


class Span(NamedTuple):
    """The first and the last row of a part of the log."""

    start: When
    end: When


class Change(NamedTuple):
    """How far a unit has degraded one way, ± at 95 %; None where the readings cannot see that way."""

    size: float | None
    uncertainty: float | None
    quantity: q.Quantity


class Cleaning(NamedTuple):
    """When to clean or repair a unit for the least cost in the long run."""

    price: float
    date: datetime | None  # the end of the log if it is due; None if it never pays
    interval: float | None  # s between cleanings, if the loss grows steadily
    payback: float | None  # s in which the present loss comes to the price


class UnitFinding(NamedTuple):
    """A unit's verdict at the end of the log. If it is unclear, the figures hold if it is the cause."""

    verdict: str  # sound, degraded or unclear
    reason: str
    action: str = ""
    excess_power: float | None = None  # W
    excess_power_uncertainty: float | None = None  # ± at 95 %
    excess_energy: float | None = None  # J, over the log
    excess_cost: float | None = None  # over the log
    cost_per_hour: float | None = None
    changes: Mapping[str, Change] = {}
    began: When | None = None
    shape: str | None = None  # step or trend
    probability: float | None = None  # that it has degraded
    rivals: tuple[str, ...] = ()  # the other causes that would explain the same
    measure: str | None = None  # the path of the further measurement that would decide
    cleaning: Cleaning | None = None


class InstrumentFinding(NamedTuple):
    """The verdict on an instrument. `offset` is what it reads too high at the end of the log."""

    verdict: str  # sound, offset, frozen or unclear
    reason: str
    heading: str
    quantity: q.Quantity  # of the offset
    action: str = ""
    offset: float | None = None
    uncertainty: float | None = None  # ± at 95 %
    began: When | None = None
    shape: str | None = None  # step, trend, or steady for one that a balance shows from the start
    probability: float | None = None
    rivals: tuple[str, ...] = ()
    measure: str | None = None
    frozen: tuple[Span, ...] = ()
    spikes: tuple[When, ...] = ()


class Trend(NamedTuple):
    """One size over the log, smoothed, with its band at 95 %; `fitted` is that of the steps and trends."""

    path: str
    name: str
    quantity: q.Quantity
    times: tuple[When, ...]
    values: tuple[float, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    fitted: tuple[float, ...]


class Reconciled(NamedTuple):
    """The readings of the rows that were used, beside the values that fit all of them; arrays by path."""

    times: tuple[When, ...] = ()
    measured: Mapping[str, Any] = {}
    values: Mapping[str, Any] = {}
    uncertainty: Mapping[str, float] = {}  # ± at 95 % in the last row, without what was there from the start


@dataclass(frozen=True)
class Monitoring:
    """What `monitor` returns.

    Attributes
    ----------
    equipment : mapping of str to UnitFinding
        By the unit's path.
    instruments : mapping of str to InstrumentFinding
        By the reading's path.
    excess_power : float or None
        Of all degraded units together at the end of the log, in W.
    reconciled : Reconciled
        The readings that agree with each other and with the verdicts.
    """

    title: str
    flowsheet: Flowsheet
    equipment: Mapping[str, UnitFinding]
    instruments: Mapping[str, InstrumentFinding]
    counts: Mapping[str, int]  # of the rows, by status
    quantities: Mapping[str, q.Quantity]  # of every reading
    period: Span | None = None  # of the rows that were used
    reference: Span | None = None
    power: float | None = None  # of the train as in the reference period, at the end of the log
    excess_power: float | None = None
    excess_energy: float | None = None
    excess_cost: float | None = None
    cost_per_hour: float | None = None
    trends: tuple[Trend, ...] = ()
    reconciled: Reconciled = field(default_factory=Reconciled)
    warnings: tuple[str, ...] = ()
    tables: tuple[ColumnReport, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `polytrain monitor --json` prints."""
        keys = "equipment instruments excess_power excess_energy excess_cost cost_per_hour power"
        keys += " period reference counts trends"
        times, _, values, uncertainty = self.reconciled
        series = {path: [None if v != v else v for v in own.tolist()] for path, own in values.items()}
        return {
            "format": 1,
            **{key: _plain(getattr(self, key)) for key in keys.split()},
            "reconciled": {"times": _plain(times), "values": series, "uncertainty": dict(uncertainty)},
            **documented(self.warnings),
            **listed(self.assumptions),
        }
