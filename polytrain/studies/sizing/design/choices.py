"""What the designer of a centrifugal machine may fix."""

from collections.abc import Iterator
from typing import Any

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import choice, count, number
from polytrain.kit.parameters import Parameters
from polytrain.notices import Code
from polytrain.studies.sizing.design.atlas import ATLAS
from polytrain.studies.sizing.positional import at_position, each, positional

CHOICES_UNUSED = Code(
    "choices_unused", "A duty lists more values than the machine has stages, sections or shafts."
)

MOST_STAGES = 80
_BY_SHAFT = (
    "stages_per_shaft",
    "speed",
    "width_ratio",
    "shaft_diameter",
    "critical_speed_ratio",
    "critical_speed_factor",
    "seal_clearance",
    "shaft_seal_teeth",
    "thrust_balance",
    "drum_diameter",
    "drum_teeth",
)
_OF_GEARS = ("bull_speed", "pitch_line_velocity", "helix_angle")
_BETWEEN_BEARINGS = (
    "width_ratio",
    "entries",
    "return_vanes",
    "return_inlet_angle",
    "return_swirl_angle",
    "critical_speed_ratio",
    "critical_speed_factor",
    "thrust_balance",
    "drum_diameter",
    "drum_teeth",
)
_OF_PLAIN_BLADES = ("flange_width", "blade_line", "edge_ratio", "acceleration")


def _length(help: str) -> Any:
    return positional(q.LENGTH, help, default=None, at_least=1e-5, at_most=20)


def _angle(help: str, at_least: float, at_most: float, default: float | None = None) -> Any:
    return positional(q.ANGLE, help, default=default, at_least=at_least, at_most=at_most)


def _ratio(help: str, at_least: float, at_most: float, default: float | None = None) -> Any:
    return positional(q.RATIO, help, default=default, at_least=at_least, at_most=at_most)


class CentrifugalChoices(Parameters):
    """The [centrifugal] table of a duty. Whatever is unset is chosen by rule.

    A list goes stage by stage, unless its help names sections or shafts. Angles are from the tangent.
    """

    at_most_one_of = (
        ("speed", "width_ratio"),
        ("exit_angle", "diameter"),
        ("inlet_angle", "incidence"),
        ("eye_diameter", "eye_margin"),
    )

    arrangement: str = choice(
        ("between_bearings", "geared"),
        "wheels in a row between two bearings, or overhung on the pinions of one bull gear",
        default="between_bearings",
    )
    stages: Any = each(count("impellers in each section", default=None, at_most=MOST_STAGES))
    stages_per_shaft: Any = each(count("impellers on each shaft", default=None, at_most=MOST_STAGES))
    speed: Any = positional(
        q.SPEED,
        "of each shaft; without stages_per_shaft there are as many shafts as speeds",
        default=None,
        at_least=100,
        at_most=500_000,
    )
    width_ratio: Any = _ratio("b2/D2 of each shaft's first impeller, which sets the speed", 0.005, 0.15)
    entries: Any = each(count("1, or 2 for a double-entry impeller", default=None, at_most=2))
    polytropic_efficiency: Any = _ratio("scales the loss model to this at the design point", 0.3, 0.95)
    surge_margin: Any = _ratio(
        "surge margin that a stage's vanes are set for; from the turndown if unset", 0.05, 0.5
    )
    choke_margin: Any = _ratio(
        "choke margin that its blades' inlet is set for; from the overload if unset", 0.02, 0.6
    )

    bull_speed: float | None = number(
        q.SPEED, "of the bull gear; 1490 or 2980 rpm if unset", default=None, at_least=100, at_most=20_000
    )
    pitch_line_velocity: float = number(q.VELOCITY, "of the gears", default=150.0, at_least=20, at_most=250)
    helix_angle: float = number(q.ANGLE, "of their teeth", default=12.0, at_least=0, at_most=45)

    wheel: Any = each(
        choice(
            ("plain", "twisted", "open"),
            "plain or twisted blades under a shroud, or twisted ones without; open if unset and geared",
            default=None,
        )
    )
    model_stage: Any = each(
        choice(
            tuple(ATLAS),
            "the proven stage that twisted blades follow; by specific speed if unset",
            default=None,
        )
    )
    diameter: Any = _length("outer diameter D2; needs speed, and the exit angle then makes the head")
    exit_angle: Any = _angle("blade exit angle β2", 15, 90)
    flow_coefficient: Any = _ratio(
        "radial velocity at the impeller's exit, over the tip speed: c2r/u2", 0.05, 0.5
    )
    blades: Any = each(count("number of blades", default=None, at_least=5, at_most=60))
    blade_thickness: Any = _length("at the edges; 0.008 D2 if unset")
    flange_width: Any = positional(q.LENGTH, "of riveted blades' folded edges", default=0.0, at_least=0)
    blade_line: Any = each(choice(("arc", "point_by_point"), "how the blade is drawn", default="arc"))
    hub_diameter: Any = _length("in the eye; from the shaft if unset")
    eye_diameter: Any = _length("outer diameter D0 of the eye")
    eye_margin: Any = _ratio("D0 over that of least relative velocity; about 1.04 if unset", 0.8, 1.6)
    edge_ratio: Any = _ratio("D1/D0, which places the leading edge", 1.0, 1.3, 1.03)
    acceleration: Any = _ratio("velocity ahead of the blades over the eye's; 1.1 or more if unset", 0.7, 2.5)
    inlet_angle: Any = _angle("blade inlet angle β1", 10, 60)
    incidence: Any = _angle(
        "blade inlet angle less the flow's; if unset −2° (twisted 2°), or more to avoid choke", -15, 15
    )

    diffuser: Any = each(choice(("vaneless", "vaned", "straight_wall"), "kind of diffuser", default=None))
    diffuser_inlet_ratio: Any = _ratio("D3/D2", 1.01, 1.4)
    diffuser_exit_ratio: Any = _ratio("D4/D2; a straight-wall diffuser's follows from its channels", 1.05, 3)
    diffuser_width_ratio: Any = _ratio("b3/b2", 0.5, 2)
    diffuser_vanes: Any = each(count("vanes or channels", default=None, at_least=4, at_most=60))
    diffuser_inlet_angle: Any = _angle("vane angle α3; the flow's if unset", 5, 45)
    diffuser_exit_angle: Any = _angle("vane angle α4; up to 12° more if unset", 8, 70)
    return_vanes: Any = each(count("vanes of the return channel", default=16, at_least=4, at_most=60))
    return_inlet_angle: Any = _angle("their inlet angle α5", 8, 70)
    return_swirl_angle: Any = _angle("their exit angle from the radius, with the rotation", -10, 10, 0.0)
    inlet: Any = each(
        choice(
            ("radial", "half_spiral", "axial"),
            "of a stage that has a suction flange; radial if unset, axial if geared",
            default=None,
        )
    )
    volute: Any = each(
        choice(("trapezoid", "circle", "rectangle"), "section of the volute", default="circle")
    )
    volute_law: Any = each(
        choice(
            ("angular_momentum", "mean_velocity"),
            "what sizes the volute's sections: constant cu r, or a given mean velocity",
            default="angular_momentum",
        )
    )
    volute_velocity_ratio: Any = _ratio(
        "mean velocity in the last section over the swirl that enters; as with constant cu r if unset",
        0.2,
        1.5,
    )
    volute_start_ratio: Any = _ratio("mean velocity at the scroll's start over the last; 1 if unset", 0.6, 2)
    volute_opening_angle: Any = _angle("between a trapezoid's walls", 5, 90, 50.0)
    volute_width: Any = _length("of a rectangle, or of a trapezoid's base")
    suction_velocity: Any = positional(
        q.VELOCITY, "in the suction flange; by density if unset", default=None, at_least=1, at_most=120
    )
    discharge_velocity: Any = positional(
        q.VELOCITY, "in the discharge flange; by density if unset", default=None, at_least=1, at_most=120
    )

    shaft_diameter: Any = _length("mean diameter of each shaft")
    shaft_stress: float = number(
        q.PRESSURE_DIFFERENCE, "shear stress allowed in torsion", default="20 MPa", at_least=1e6, at_most=5e8
    )
    critical_speed_ratio: Any = _ratio(
        "speed over first critical speed aimed at, for each shaft", 0.3, 4, 2.9
    )
    critical_speed_factor: Any = _ratio("Kd of each shaft; by size if unset", 0.003, 0.1)
    seal_clearance: Any = _length("radial gap of each shaft's labyrinths; 0.2 mm + 0.0004 D if unset")
    eye_seal_teeth: Any = each(count("teeth of the eye seal", default=4, at_most=20))
    shaft_seals: str = choice(
        ("tight", "labyrinth", "buffered"),
        "at the shaft ends: losing no gas, open to the atmosphere, or with nitrogen; oxygen gets buffered "
        "ones unless this says tight",
        default="tight",
    )
    shaft_seal_teeth: Any = each(count("teeth of each shaft's end seals", default=12, at_most=100))
    thrust_balance: Any = _ratio(
        "share of each shaft's thrust that its drum takes, 0 for no drum; by the envelope if unset", 0, 1
    )
    drum_diameter: Any = _length("diameter of each shaft's drum, in place of thrust_balance")
    drum_teeth: Any = each(count("teeth of each shaft's drum", default=20, at_most=100))

    def check(self) -> None:
        if self.diameter is not None and self.speed is None:
            raise InputError("diameter needs speed; to set the size alone, fix width_ratio")
        for key in self.given:
            if key in (_BETWEEN_BEARINGS if self.is_geared else _OF_GEARS):
                other = "between_bearings" if self.is_geared else "geared"
                raise InputError(f'{key} is for arrangement = "{other}"')
        if self.is_geared and max(self.stages_per_shaft or (2,)) > 2:
            raise InputError("a pinion has two ends, so stages_per_shaft is 1 or 2")
        if not self.is_geared and "axial" in (self.inlet or ()):
            raise InputError('an axial inlet needs an overhung wheel; set arrangement = "geared"')
        wheels = set(self.wheel or (self.wheel_at(0),))
        for key in self.given:
            if key in _OF_PLAIN_BLADES and "plain" not in wheels:
                raise InputError(f'{key} is for wheel = "plain"')
            if key == "model_stage" and wheels == {"plain"}:
                raise InputError('model_stage is for wheel = "twisted" or "open"')
            if (
                key in ("volute_velocity_ratio", "volute_start_ratio")
                and "mean_velocity" not in self.volute_law
            ):
                raise InputError(f'{key} is for volute_law = "mean_velocity"')
            if key == "eye_seal_teeth" and wheels == {"open"}:
                raise InputError("an open wheel has no eye seal; leave eye_seal_teeth out")

    @property
    def is_geared(self) -> bool:
        return self.arrangement == "geared"

    def wheel_at(self, stage: int) -> str:
        return str(self.at("wheel", stage) or ("open" if self.is_geared else "plain"))

    def inlet_at(self, stage: int) -> str:
        return str(self.at("inlet", stage) or ("axial" if self.is_geared else "radial"))

    def shaft_name(self, index: int) -> str:
        if self.is_geared:
            return f"pinion{index + 1}"
        return f"shaft{index + 1}" if index else "main"

    def surplus(self, sections: int, shafts: int, stages: int) -> Iterator[str]:
        """A warning for each list that is longer than the machine."""
        for key, values in self.given.items():
            noun, places = "stage", stages
            if key == "stages" or key in _BY_SHAFT:
                noun, places = ("section", sections) if key == "stages" else ("shaft", shafts)
            if isinstance(values, tuple) and len(values) > places:
                yield CHOICES_UNUSED(
                    "centrifugal.{key} has {given} values, but the last {noun} takes number {used}",
                    key=key,
                    given=len(values),
                    noun=noun,
                    used=places,
                )

    def at(self, key: str, index: int) -> Any:
        """A choice for the stage, section or shaft counted from 0; None if it is left to the rules."""
        values = getattr(self, key)
        return None if values is None else at_position(values, index)
