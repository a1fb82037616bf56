"""What describes a plant log: its columns, its screening and the inputs to fit to it."""

from polytrain import quantities as q
from polytrain.kit.declarations import count, number, text
from polytrain.kit.parameters import Parameters, group
from polytrain.studies.measured.keyed import as_written, by_path, moment
from polytrain.studies.measured.orifice import Orifice
from polytrain.studies.measured.readings import Measured


class Screening(Parameters):
    """When a row counts as stopped or unsteady, and a reading as frozen."""

    waiting = ("frozen_after",)

    stopped_below: float = number(q.RATIO, "share of the case's speed", default=0.5, at_least=0, below=1)
    window: float = number(
        q.TIME, "how far back a row is compared; 0 for never", default="30 min", at_least=0
    )
    steady: dict[str, str | float] = by_path(None, "the largest change in that time, by kind or by path")
    frozen_after: float = number(
        q.TIME,
        "the least time for which a reading must stick to be frozen; 0 for never",
        default="1 h",
        at_least=0,
    )


class Fit(Parameters):
    """An input to fit. Its value in the case is the start, and its own range the default bounds."""

    start: str | float | None = as_written("where the search begins")
    minimum: str | float | None = as_written("lower bound")
    maximum: str | float | None = as_written("upper bound")


class Period(Parameters):
    """A part of a log, by its dates."""

    start: str | None = moment("its first date or time; the log's if unset")
    end: str | None = moment("its last, where a date alone counts in full; the log's if unset")


class PlantData(Measured):
    """A log of a running machine, with its columns mapped to the paths of a model."""

    time: str | None = text("heading of the time stamps; the first column of dates if unset", default=None)
    orifice: Orifice | None = group(Orifice, "a plate that measures the main feed's flow", default=None)
    screening: Screening = group(Screening, "when a row is stopped or unsteady", default={})
    fit: dict[str, Fit] = by_path(Fit, "the inputs that calibration fits, by path")
    fit_rows: int = count(
        "calibration takes at most so many rows, evenly spread", default=60, at_most=100_000
    )
    reference: Period | None = group(
        Period, "what monitor measures change from; the start of the log if unset", default=None
    )
    electricity_per_kwh: float | None = number(
        q.RATIO, "for monitor, in any currency; that of the case's [prices] if unset", default=None
    )
    cleaning: dict[str, str | float] = by_path(
        None,
        "for monitor, the price of cleaning or repairing each unit, in the same currency",
    )
