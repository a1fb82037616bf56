"""The table of upsets: its rows, their checks and their verdicts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from polytrain.assumptions import Assumption, listed
from polytrain.errors import unknown_name
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet, Result
from polytrain.notices import Message, Notice, documented, joined

TEMPERATURE, THRUST, SEAL = "temperature", "thrust", "seal_difference"
NORMAL = "normal"
WITHIN, EXCEEDS, INCOMPLETE = "within limits", "exceeds", "incomplete"
UNSOLVED, NOT_APPLICABLE = "no solution", "does not apply"
_ROUNDING = 1e-6  # of a limit at which a value is held
_SAME_TEMPERATURE = 3  # decimals in K
_CLEARLY_HOTTER = 0.1  # K; throttling can leave hot gas a trace above the stage that it came from


class Check(NamedTuple):
    """The worst of one watched value in one upset, in SI. `time` is that within a trip, in s."""

    kind: str
    place: str
    value: float | None
    limit: float | None
    time: float | None = None
    needs_limit: bool = True

    @property
    def is_exceeded(self) -> bool:
        if self.value is None or self.limit is None:
            return False
        if self.kind == SEAL:  # no difference at all keeps nothing apart, whatever the limit
            return self.value < (1 - _ROUNDING) * self.limit or self.value < _ROUNDING
        return self.value / self.limit > 1 + _ROUNDING

    @property
    def is_open(self) -> bool:
        """Whether it should be judged, and cannot be."""
        return self.needs_limit and (self.value is None or self.limit is None)

    def to_dict(self) -> dict[str, Any]:
        own = {key: getattr(self, key) for key in ("kind", "place", "value", "limit", "time")}
        return own | {"exceeded": self.is_exceeded}


def severity(check: Check) -> tuple[float, float]:
    """Rank checks of one kind: by heat, by the share of a bearing's limit, or by a seal's lack of margin."""
    if check.value is None:
        return -math.inf, 0.0
    if check.kind == TEMPERATURE:
        is_bystander = check.limit is None and not check.needs_limit
        return round(check.value, _SAME_TEMPERATURE) - _CLEARLY_HOTTER * is_bystander, 0.0
    if check.kind == SEAL:
        return (check.limit or 0.0) - check.value, 0.0
    return check.value / check.limit if check.limit else 0.0, abs(check.value)


@dataclass(frozen=True)
class Upset:
    """One row.

    `change` says what was done to the train. `obstacle` is why the row has no answer, or only part of one,
    `beyond` has the other limits that it passes, such as surge, and `gaps` what it leaves out.
    """

    key: str
    name: str
    change: str
    checks: tuple[Check, ...] = ()
    applies: bool = True
    obstacle: str | None = None
    beyond: tuple[str, ...] = ()
    gaps: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()
    result: Any = field(
        default=None, repr=False, compare=False
    )  # a solve's, one for each machine, or a transient's

    def worst(self, kind: str) -> Check | None:
        """Return the hottest point, the most loaded bearing, or the least seal difference."""
        known = (check for check in self.checks if check.kind == kind and check.value is not None)
        return max(known, key=severity, default=None)

    @property
    def verdict(self) -> str:
        """One of: within limits, exceeds, incomplete, no solution, does not apply."""
        if not self.applies:
            return NOT_APPLICABLE
        if self.beyond or any(check.is_exceeded for check in self.checks):
            return EXCEEDS
        if self.obstacle is not None:
            return INCOMPLETE if self.checks else UNSOLVED
        return (
            INCOMPLETE
            if self.gaps or self._unjudged_heat or any(check.is_open for check in self.checks)
            else WITHIN
        )

    @property
    def _unjudged_heat(self) -> list[str]:
        """Tell of a point without a limit, such as a heater's outlet, that is above every stage's."""
        hottest = self.worst(TEMPERATURE)
        limits = [check.limit for check in self.checks if check.kind == TEMPERATURE and check.limit]
        if hottest is None or hottest.limit or hottest.needs_limit or not limits:
            return []
        wording = f"{hottest.place} has no limit, and is hotter than any stage may be"
        return [wording] * ((hottest.value or 0.0) > max(limits))

    @property
    def passes(self) -> bool:
        return self.verdict == WITHIN

    @property
    def reason(self) -> str:
        """Why it does not pass; empty if it does."""
        if not self.applies:
            return self.change
        words = {TEMPERATURE: "too hot at", THRUST: "thrust overload on", SEAL: "too little difference at"}
        groups = {
            f"{lead} {{places}}": self._places(kind, lambda c: c.is_exceeded) for kind, lead in words.items()
        }
        groups |= {
            "the thrust of {places} is unknown without impeller geometry": self._places(
                THRUST, lambda c: c.value is None and self.obstacle is None
            ),
            "no temperature_limit on {places}": self._places(
                TEMPERATURE, lambda c: c.is_open and c.limit is None
            ),
            "no thrust_limit on {places}": self._places(THRUST, lambda c: c.is_open and c.value is not None),
            "no value at {places}": self._places(SEAL, lambda c: c.is_open),
        }
        found = [Message(wording, places=places) for wording, places in groups.items() if places]
        return joined(
            "; ", [*filter(None, [self.obstacle]), *self.beyond, *found, *self._unjudged_heat, *self.gaps]
        )

    def _places(self, kind: str, is_meant: Any) -> str:
        places = [check.place for check in self.checks if check.kind == kind and is_meant(check)]
        return ", ".join(
            place for place in places if place.removesuffix(".inlet") not in set(places) - {place}
        )

    def to_dict(self) -> dict[str, Any]:
        worst = {kind: self.worst(kind) for kind in (TEMPERATURE, THRUST, SEAL)}
        return {
            **{key: str(getattr(self, key)) for key in ("key", "name", "verdict", "reason", "change")},
            "passes": self.passes,
            **{kind: check and check.to_dict() for kind, check in worst.items()},
            "checks": [check.to_dict() for check in self.checks],
            **documented(self.warnings),
        }


@dataclass(frozen=True)
class Upsets:
    """The `rows` of a train: normal operation, then each upset. `upsets["trip"]` is one by its key."""

    flowsheet: Flowsheet = field(repr=False)
    rows: tuple[Upset, ...]
    warnings: tuple[Notice, ...]
    assumptions: tuple[Assumption, ...]

    @property
    def normal(self) -> Result:
        """The train as it runs before any upset."""
        found: Result = self.rows[0].result
        return found

    def __getitem__(self, key: str) -> Upset:
        by_key: Mapping[str, Upset] = {row.key: row for row in self.rows}
        if key not in by_key:
            raise unknown_name("upset", key, by_key)
        return by_key[key]

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `polytrain upsets --json` prints."""
        return {
            "format": RESULT_FORMAT,
            "title": self.flowsheet.title,
            "upsets": [row.to_dict() for row in self.rows],
            **documented(self.warnings),
            **listed(self.assumptions),
        }
