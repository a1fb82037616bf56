"""What a transient finds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from polytrain.assumptions import Assumption, listed
from polytrain.errors import unknown_name
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet, Result
from polytrain.flowsheet.lookup import UnknownPathError
from polytrain.notices import Notice, documented

if TYPE_CHECKING:
    import pandas as pd

History = list[float | None]


class Bearing(NamedTuple):
    """A shaft's net thrust through a run, in N, positive towards forward eyes. Times are in s."""

    shaft: str
    steady: float
    greatest: float
    greatest_time: float
    least: float
    least_time: float
    limit: float | None
    reverse_limit: float | None
    utilisation: float | None  # the worst load, with a gear coupling's friction, over its side's limit
    worst_time: float | None
    is_qualitative: bool  # whether the worst load falls where a stage is off its curves, or after a surge


class StageSurge(NamedTuple):
    """A stage's surge margin through a run, while it turns fast enough to surge. Times are in s."""

    stage: str
    least_margin: float
    least_margin_time: float
    time_in_surge: float
    entries: int
    reversals: int  # of its flow


class Peak(NamedTuple):
    """The highest pressure in Pa and temperature in K at a place, with their times in s."""

    place: str
    pressure: float
    pressure_time: float
    temperature: float
    temperature_time: float


class ValveSizing(NamedTuple):
    """The smallest size, or the longest stroke time in s, of a valve that keeps a run out of surge."""

    path: str
    value: float | None  # None if no value will do, or every one will
    given: float
    margin: float
    trials: Sequence[tuple[float, float | None]]  # each value tried, and when it lost the margin


@dataclass(frozen=True, repr=False)
class Transient:
    """A train through time. `run["main.speed"]` is the list of one result, which goes with `time`.

    Attributes
    ----------
    time : list of float
        In s. The row at an event's time shows the train just before it.
    results : dict of list
        The paths that were asked for, or else the main ones. None stands where a path has no value.
    histories : dict of list
        Those, and all others that a run follows.
    qualitative : list of bool
        True while a stage is in surge, beyond choke or nearly at rest, or another unit is outside its model.
    bearings : dict of Bearing
        Each shaft's extremes of net thrust against its limits.
    stages : dict of StageSurge
        Each stage's least surge margin, and its time in surge.
    peaks : dict of Peak
        The highest pressure and temperature at each stage's ends and in each volume.
    first_surge : float or None
        When the first stage entered surge, in s.
    time_in_surge : float
        How long any stage was in surge, in s.
    balance : dict of float
        What the balances of `mass`, `energy` and `components` miss, over what was held and has passed.
    stopped : Notice or None
        The time and cause, if the integration failed. The lists then end there.
    sizing : ValveSizing or None
        What `size_valve` found; the run is then at that value.
    steady : Result
        The solution that it started from.
    flowsheet : Flowsheet
        The case, with the `[transient]` table that repeats this run.
    warnings, assumptions : tuple
        As a result has them.

    Examples
    --------
    >>> import polytrain
    >>> run = polytrain.transient(polytrain.load("trip.toml"), duration="2 s")
    >>> run["main.speed"][-1] < run["main.speed"][0], run.first_surge
    (True, None)
    """

    flowsheet: Flowsheet
    steady: Result
    time: list[float]
    results: Mapping[str, History]
    histories: Mapping[str, History]
    qualitative: list[bool]
    bearings: Mapping[str, Bearing]
    stages: Mapping[str, StageSurge]
    peaks: Mapping[str, Peak]
    first_surge: float | None
    time_in_surge: float
    balance: Mapping[str, float]
    stopped: Notice | None
    warnings: tuple[Notice, ...]
    assumptions: tuple[Assumption, ...]
    sizing: ValveSizing | None = None
    effort: Mapping[str, int] = field(default_factory=dict)  # steps, evaluations and Jacobians

    def __getitem__(self, path: str) -> History:
        if path not in self.histories:
            raise UnknownPathError(
                f"{unknown_name('followed path', path, self.histories)}; name others in results"
            )
        return self.histories[path]

    def __repr__(self) -> str:
        title = self.flowsheet.title or "train"
        return f"<Transient of {title!r}: {self.time[-1]:g} s, {len(self.warnings)} warnings>"

    def to_frame(self) -> "pd.DataFrame":
        """Return `results` as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each time in s, and a column for each path, in SI.

        Examples
        --------
        >>> import polytrain
        >>> run = polytrain.transient(polytrain.load("trip.toml"), duration="2 s", results=["main.speed"])
        >>> list(run.to_frame())
        ['main.speed']
        """
        import pandas as pd

        return pd.DataFrame(dict(self.results), index=pd.Index(self.time, name="time"), dtype=float)

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `polytrain transient --json` prints.

        Returns
        -------
        dict
            `time`, `results` and the other attributes as plain SI data.

        Examples
        --------
        >>> import polytrain
        >>> polytrain.transient(polytrain.load("trip.toml"), duration="2 s").to_dict()["time"][-1]
        2.0
        """
        tables: dict[str, Mapping[str, Any]] = {
            "bearings": self.bearings,
            "stages": self.stages,
            "peaks": self.peaks,
        }
        return {
            "format": RESULT_FORMAT,
            "time": self.time,
            "results": dict(self.results),
            "qualitative": self.qualitative,
            **{key: {name: own._asdict() for name, own in table.items()} for key, table in tables.items()},
            "first_surge": self.first_surge,
            "time_in_surge": self.time_in_surge,
            "balance": dict(self.balance),
            "stopped": self.stopped and self.stopped.to_dict(),
            **({"sizing": self.sizing._asdict()} if self.sizing else {}),
            **documented(self.warnings),
            **listed(self.assumptions),
        }
