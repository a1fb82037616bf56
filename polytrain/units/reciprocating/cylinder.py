"""The inputs of a piston stage, and the working spaces that they describe."""

from functools import cached_property
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.correlations.thrust import annulus
from polytrain.errors import InputError
from polytrain.kit.declarations import choice, count, number
from polytrain.kit.parameters import Parameters

HEAD, CRANK = "head", "crank"


class End(NamedTuple):
    """One working space of one cylinder."""

    name: str
    area: float
    loaded: bool
    added_clearance: float  # the pocket, over this end's swept volume


def _share(help: str, default: float | None = None, **bounds: float) -> float | None:
    return number(q.RATIO, help, default=default, **bounds)  # type: ignore[no-any-return]


class Cylinder(Parameters):
    """Geometry, coefficients and capacity control. Unset coefficients follow the pressure level."""

    at_most_one_of = (("tightness_coefficient", "valve_leakage"), ("tightness_coefficient", "ring_leakage"))

    bore: float = number(q.LENGTH, "cylinder diameter", at_least=1e-3, at_most=5)
    stroke: float = number(q.LENGTH, "piston stroke", at_least=1e-3, at_most=3)
    action: str = choice(
        ("double", "single", "stepped"),
        "which piston faces compress: both, one, or the ring between bore and step_diameter",
        default="double",
    )
    working_end: str = choice(
        (HEAD, CRANK), "the end that compresses, in a single-acting or stepped cylinder", default=HEAD
    )
    rod_diameter: float | None = number(
        q.LENGTH, "piston rod; needed where it passes through a working space", default=None, at_least=0
    )
    tail_rod_diameter: float = number(q.LENGTH, "rod through the head end", default=0.0, at_least=0)
    step_diameter: float | None = number(q.LENGTH, "smaller step of a stepped piston", default=None, above=0)
    cylinders: int = count("like cylinders in parallel", default=1, at_most=24)
    clearance: float | None = _share(
        "clearance over swept volume; 0.095 to 0.135 by pressure level if unset", at_least=0, at_most=2
    )
    compression_exponent: float | None = _share(
        "n in T ~ p^((n-1)/n); close to the gas's isentropic one if unset", at_least=1, at_most=2
    )
    expansion_exponent: float | None = _share(
        "polytropic exponent of the clearance gas as it expands; by pressure level if unset",
        at_least=1,
        at_most=2,
    )
    pressure_coefficient: float | None = _share(
        "pressure at the end of suction over the line's; by pressure level if unset",
        at_least=0.5,
        at_most=1.1,
    )
    temperature_coefficient: float | None = _share(
        "line temperature over that at the end of suction; by ratio if unset", at_least=0.5, at_most=1
    )
    tightness_coefficient: float | None = _share(
        "gas delivered over gas drawn in, when sound; from the leakages if unset", at_least=0.3, at_most=1
    )
    valve_leakage: float = number(
        q.RATIO, "leakage of sound valves, as a share of the delivery", default=0.02, at_least=0, at_most=1
    )
    ring_leakage: float | None = _share(
        "leakage past the piston, as a share of the delivery; 0.009 if double-acting, else 0.03",
        at_least=0,
        at_most=1,
    )
    packing_leakage: float | None = _share(
        "gas lost at the packing, as a share of the delivery; by pressure level if unset",
        at_least=0,
        at_most=0.5,
    )
    suction_valve_leakage: float = number(
        q.RATIO,
        "share of the delivery that faulty suction valves let back, hot",
        default=0.0,
        at_least=0,
        at_most=0.45,
    )
    discharge_valve_leakage: float = number(
        q.RATIO,
        "share of the delivery that faulty discharge valves let back",
        default=0.0,
        at_least=0,
        at_most=0.45,
    )
    valves: str = choice(("ordinary", "low_loss"), "sets the default valve losses", default="ordinary")
    suction_loss: float | None = _share(
        "mean loss in the suction valves over the suction pressure", at_least=0, at_most=0.5
    )
    discharge_loss: float | None = _share(
        "mean loss in the discharge valves over the discharge pressure", at_least=0, at_most=1
    )
    cooling_fraction: float | None = _share(
        "share of the power that cylinder cooling removes; if unset, what compression_exponent implies",
        at_least=0,
        at_most=0.8,
    )
    pocket_volume: float = number(
        q.VOLUME, "open clearance pocket on each head end, or on the only end", default=0.0, at_least=0
    )
    unloaded_end: str = choice(("none", HEAD, CRANK), "end with its suction valves held open", default="none")
    bypass: float = number(
        q.RATIO,
        "share of the delivery that is cooled and spilled back",
        default=0.0,
        at_least=0,
        at_most=0.99,
    )
    balance_pressure: float | None = number(
        q.PRESSURE, "on the idle face of a single-acting piston; ambient if unset", default=None, above=0
    )
    reciprocating_mass: float | None = number(
        q.MASS, "piston, rod and crosshead of one cylinder, for inertia loads", default=None, above=0
    )
    crank_ratio: float = number(
        q.RATIO,
        "crank radius over connecting rod length, for inertia loads and indicator diagrams",
        default=0.2,
        at_least=0,
        at_most=0.5,
    )
    rod_load_limit: float | None = number(q.FORCE, "warn above this rod load", default=None, above=0)

    def check(self) -> None:
        self._check_geometry()
        if self.action == "double":
            for key in ("working_end", "balance_pressure"):
                if key in self.given:
                    raise InputError(f"{key} has no meaning when both ends work; remove it or change action")
        elif self.unloaded_end != "none":
            raise InputError(
                "only a double-acting cylinder can have an end unloaded; lower cylinders, or use "
                "pocket_volume or bypass"
            )
        if (self.tightness_coefficient or 0.0) * (1 + (self.packing_leakage or 0.0)) > 1 + 1e-12:
            raise InputError(
                "tightness_coefficient includes packing_leakage but leaves no room for it; lower one"
            )

    def _check_geometry(self) -> None:
        if (self.action == "stepped") != (self.step_diameter is not None):
            raise InputError('action = "stepped" and step_diameter go together; give both or neither')
        if self.rod_diameter is None and self.action != "stepped" and self.has_packing:
            raise InputError('rod_diameter is missing; give it, or set action = "single" for a trunk piston')
        for key in ("rod_diameter", "tail_rod_diameter", "step_diameter"):
            if (getattr(self, key) or 0.0) >= self.bore:
                raise InputError(
                    "{key} must be less than the bore, {bore}", key=key, bore=q.show(self.bore, q.LENGTH)
                )

    @property
    def has_packing(self) -> bool:
        """Whether a rod leaves a working space."""
        if self.action == "stepped":
            return False
        return self.action == "double" or self.working_end == CRANK or self.tail_rod_diameter > 0

    def face(self, end: str) -> float:
        """The area of the piston that looks towards one end."""
        if self.step_diameter is not None and end == self.working_end:
            return annulus(self.bore, self.step_diameter)
        return annulus(self.bore, self.tail_rod_diameter if end == HEAD else self.rod_diameter or 0.0)

    @cached_property
    def ends(self) -> tuple[End, ...]:
        names = (HEAD, CRANK) if self.action == "double" else (self.working_end,)
        return tuple(
            End(
                name,
                self.face(name),
                name != self.unloaded_end,
                self.pocket_volume / (self.face(name) * self.stroke) if name == names[0] else 0.0,
            )
            for name in names
        )

    def piston_speed(self, speed: float) -> float:
        """The mean, at a speed in rpm."""
        return self.stroke * speed / 30

    def displacement(self, end: End, speed: float) -> float:
        """The volume that this end of all the cylinders sweeps in a second."""
        return self.cylinders * end.area * self.stroke * speed / 60
