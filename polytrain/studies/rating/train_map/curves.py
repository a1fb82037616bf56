"""What a train's map holds. Numbers are SI, with rpm and degrees."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Self

from polytrain.assumptions import Assumption, listed
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet, Result
from polytrain.flowsheet.guards.assumed import unsolved_assumptions
from polytrain.flowsheet.totals import RANGE_OUTPUTS
from polytrain.kit.compressor import Compressor
from polytrain.kit.stream import FLOW_KEYS, flow_key
from polytrain.notices import documented
from polytrain.quantities import Measure
from polytrain.studies.rating.machines import machines

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class StagePoint:
    """One stage at a point of the train's map."""

    mass_flow: float
    volume_flow: float
    pressure_ratio: float
    power: float
    polytropic_head: float | None
    polytropic_efficiency: float | None
    surge_margin: float | None


@dataclass(frozen=True)
class TrainPoint:
    """Flows are those at the main feed, and `power` is what the gas is given."""

    mass_flow: float
    volume_flow: float
    molar_flow: float
    delivered_flow: float
    pressure_ratio: float
    discharge_pressure: float
    discharge_temperature: float
    power: float
    shaft_power: float
    isothermal_efficiency: float | None
    surge_margin: float | None
    stages: dict[str, StagePoint]
    dry_mass_flow: float | None = None
    dry_molar_flow: float | None = None

    @classmethod
    def of(cls, result: Result, recycled: float = 0.0) -> Self:
        train = result.flowsheet
        line = train.layout.main_line
        feed = result.stream(line[0])
        feed = feed._replace(mass_flow=feed.mass_flow + recycled)
        keys = ("pressure_ratio", "power", "polytropic_head", "polytropic_efficiency", "surge_margin")
        stages = {
            name: StagePoint(
                result[f"{name}.inlet.mass_flow"],
                result[f"{name}.inlet.volume_flow"],
                *(result.get(f"{name}.{key}") for key in keys),
            )
            for name, unit in train.parts.items()
            if isinstance(unit, Compressor) and name not in train.layout.idle
        }
        return cls(
            feed.mass_flow,
            feed.volume_flow,
            feed.molar_flow,
            result["total.delivered_flow"],
            result["total.pressure_ratio"],
            result["total.discharge_pressure"],
            result[f"{line[-1]}.temperature"],
            result["total.power"],
            result["total.shaft_power"],
            result.get("total.isothermal_efficiency"),
            result.get("total.surge_margin"),
            stages,
            feed.dry_mass_flow,
            feed.dry_molar_flow,
        )


@dataclass(frozen=True)
class Edge:
    """The stage at which a line ends, and the part of it that sets the limit where its model tells."""

    stage: str
    component: str | None = None


@dataclass(frozen=True)
class Line:
    """The points at one speed and vane angle, by rising flow. An end that no stage sets has no edge."""

    label: str
    speed: float | None  # of the first shaft that the map varies
    speed_fraction: float
    speeds: dict[str, float]  # of every shaft
    guide_vane_angle: float | None
    surge: Edge | None
    choke: Edge | None
    points: tuple[TrainPoint, ...]


@dataclass(frozen=True)
class TrainMap:
    """The lines, and the case's own point with its `result`, unless the case has no solution."""

    flowsheet: Flowsheet
    lines: tuple[Line, ...]
    operating_point: TrainPoint | None
    result: Result | None
    warnings: tuple[str, ...]

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        return unsolved_assumptions(self.flowsheet) if self.result is None else self.result.assumptions

    @property
    def flow_key(self) -> str:
        """The points' attribute for the flow on the basis that the case gives it in."""
        return next(_bases(self.flowsheet), "mass_flow")

    @property
    def surge_line(self) -> list[tuple[Line, TrainPoint, Edge]]:
        return [(line, line.points[0], line.surge) for line in self.lines if line.surge]

    @property
    def choke_line(self) -> list[tuple[Line, TrainPoint, Edge]]:
        return [(line, line.points[-1], line.choke) for line in self.lines if line.choke]

    @property
    def range(self) -> dict[str, float]:
        """How far the operating point is from the ends of its line, and its turndown."""
        found = (
            {key: self.result.get(f"total.{key}") for key in RANGE_OUTPUTS} if self.result is not None else {}
        )
        return {key: value for key, value in found.items() if value is not None}

    def to_dict(self) -> dict[str, Any]:
        def ends(edges: list[tuple[Line, TrainPoint, Edge]]) -> list[dict[str, Any]]:
            return [_setting(line) | asdict(edge) | _whole(point) for line, point, edge in edges]

        return {
            "format": RESULT_FORMAT,
            "lines": [asdict(line) | {"points": list(map(asdict, line.points))} for line in self.lines],
            "surge_line": ends(self.surge_line),
            "choke_line": ends(self.choke_line),
            "operating_point": self.operating_point and asdict(self.operating_point) | self.range,
            **documented(self.warnings),
            **listed(self.assumptions),
        }

    def to_frame(self) -> "pd.DataFrame":
        """A row for each point of each line."""
        import pandas as pd

        return pd.DataFrame([_setting(line) | _whole(point) for line in self.lines for point in line.points])


def _bases(train: Flowsheet) -> Iterator[str]:
    """Of a target that sets the main feed's flow, of that flow itself, and of its machines' own flows."""
    feed = train.layout.main_line[0]
    for control in train.controls:
        if control.path == f"{feed}.flow" and control.goal and control.goal.quantity in FLOW_KEYS:
            yield FLOW_KEYS[control.goal.quantity]
    flows = [getattr(train.parts[feed], "flow", None)]
    for machine in machines(train).values():
        inside = machine.inside()
        flows.append(getattr(inside.units[inside.feed], "flow", None))
    yield from (flow_key(flow) for flow in flows if isinstance(flow, Measure))


def _setting(line: Line) -> dict[str, Any]:
    return {"speed": line.speed, "guide_vane_angle": line.guide_vane_angle}


def _whole(point: TrainPoint) -> dict[str, Any]:
    return {key: value for key, value in vars(point).items() if key != "stages"}
