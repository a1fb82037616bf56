"""What a thrust envelope holds. Forces are positive towards the eyes of forward impellers."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from polytrain.assumptions import Assumption, listed
from polytrain.correlations.thrust import annulus
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet, Result
from polytrain.flowsheet.guards.assumed import unsolved_assumptions
from polytrain.notices import documented
from polytrain.numerics.searching import root_between

NEW, DOUBLED = "new", "doubled"


@dataclass(frozen=True)
class Load:
    """One shaft at one point."""

    line: str
    clearances: str
    cavity_swirl: str
    place: str  # "surge" or "choke" at such an end of the line
    mass_flow: float  # of the main feed
    net_thrust: float
    coupling_friction: float
    drum_pressure: float  # the force towards forward eyes that a unit more of the drum's area would add

    def towards(self, sign: int, more_area: float = 0.0) -> float:
        """The most that the bearing takes in one direction."""
        return sign * (self.net_thrust + more_area * self.drum_pressure) + self.coupling_friction

    @property
    def where(self) -> str:
        return ", ".join(filter(None, [self.line, self.place, f"{self.clearances} seals", self.cavity_swirl]))


@dataclass(frozen=True)
class ShaftEnvelope:
    name: str
    limit: float | None
    reverse_limit: float | None
    loads: tuple[Load, ...]
    drum: str | None = None
    drum_diameter: float | None = None
    best_drum_diameter: float | None = None
    best_greatest: float | None = None  # with that drum
    best_least: float | None = None

    def extreme(self, sign: int) -> Load:
        return max(self.loads, key=lambda load: load.towards(sign))

    @property
    def greatest(self) -> float:
        return self.extreme(1).towards(1)

    @property
    def least(self) -> float:
        return -self.extreme(-1).towards(-1)

    @property
    def utilisation(self) -> float | None:
        """The worst load over the limit in its direction."""
        sides = ((self.greatest, self.limit), (-self.least, self.reverse_limit))
        return max((load / limit for load, limit in sides if limit), default=None)


def balanced_diameter(
    loads: Sequence[Load], now: float, bounds: tuple[float, float], reverse_share: float
) -> float:
    """The drum's diameter that makes the worst load least, if the pressures stayed as they are.

    `reverse_share` is the bearing's limit away from forward eyes over that towards them.
    """

    def imbalance(diameter: float) -> float:
        more = annulus(diameter, now)
        forward, backward = (max(load.towards(sign, more) for load in loads) for sign in (1, -1))
        return forward - backward / reverse_share

    return root_between(imbalance, *bounds, 1e-6)


@dataclass(frozen=True)
class ThrustEnvelope:
    flowsheet: Flowsheet
    shafts: dict[str, ShaftEnvelope]
    result: Result | None  # the case's own point
    warnings: tuple[str, ...]

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """What was inferred or left at a default."""
        return unsolved_assumptions(self.flowsheet) if self.result is None else self.result.assumptions

    def to_dict(self) -> dict[str, Any]:
        shafts = {
            name: {"greatest": shaft.greatest, "least": shaft.least, "utilisation": shaft.utilisation}
            | asdict(shaft)
            | {"loads": list(map(asdict, shaft.loads))}
            for name, shaft in self.shafts.items()
        }
        return {
            "format": RESULT_FORMAT,
            "shafts": shafts,
            **documented(self.warnings),
            **listed(self.assumptions),
        }
