"""The nested input tables that describe a stage's parts. Angles are from the tangential direction."""

from itertools import pairwise
from typing import Any

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import REQUIRED, choice, count, flag, number, series
from polytrain.kit.parameters import Parameters

_SMALLEST, _LARGEST = 1e-5, 20.0  # m


def _length(help: str, default: Any = None) -> Any:
    return number(q.LENGTH, help, default=default, at_least=_SMALLEST, at_most=_LARGEST)


def _length_or_zero(help: str, default: Any = None) -> Any:
    return number(q.LENGTH, help, default=default, at_least=0, at_most=_LARGEST)


def _angle(help: str, default: Any = None, at_most: float = 90) -> Any:
    return number(q.ANGLE, help, default=default, at_least=3, at_most=at_most)


def area(help: str) -> Any:
    """Declare an optional flow area."""
    return number(q.AREA, help, default=None, at_least=_SMALLEST**2, at_most=_LARGEST**2)


def _refuse(table: Parameters, keys: tuple[str, ...], reason: str) -> None:
    for key in keys:
        if key in table.given:
            raise InputError(f"{key} {reason}")


class Impeller(Parameters):
    """A wheel whose blades start in the radial part or, as an inducer, in the eye."""

    at_most_one_of = (
        ("inlet_diameter", "hub_inlet_diameter"),
        ("inlet_diameter", "tip_inlet_diameter"),
        ("exit_turning", "backsweep_diameter"),
    )

    diameter: float = _length("outer diameter D2", REQUIRED)
    exit_width: float = _length("blade width b2 at the exit; of one side if double-entry", REQUIRED)
    exit_angle: float = _angle("blade exit angle β2 from the tangent; 90° is radial", REQUIRED, 120)
    blades: int = count("number of full blades", at_least=4, at_most=200)
    eye_diameter: float = _length("outer diameter D0 of the eye", REQUIRED)
    hub_diameter: float = _length_or_zero("inner diameter of the eye", REQUIRED)
    inlet_angle: float = _angle("blade inlet angle β1 from the tangent, on the mean line", 32.0, 85)
    inducer: bool = flag("whether the blades start in the eye rather than in the radial part")
    inlet_diameter: float | None = _length("diameter D1 of radial leading edges; 1.05 D0 if unset")
    inlet_width: float | None = _length("blade width b1 along the edge; if unset, that of the eye's area")
    hub_inlet_diameter: float | None = _length("of an inclined leading edge at the hub; give the tip's too")
    tip_inlet_diameter: float | None = _length("of an inclined leading edge at the shroud")
    hub_inlet_angle: float | None = _angle("inducer blade angle at the hub; give it with the tip's", None, 88)
    tip_inlet_angle: float | None = _angle("inducer blade angle at the tip", None, 85)
    throat_area: float | None = area("between the blades, of one side; from the inlet angles if unset")
    splitters: int = count("number of splitter blades", default=0, at_least=0, at_most=200)
    splitter_length: float = number(
        q.RATIO, "length of a splitter over that of a full blade", default=0.7, above=0, at_most=1
    )
    blade_thickness: float | None = _length_or_zero(
        "at the leading edge; 0.005 D2 if unset, 0.003 D2 for an inducer"
    )
    exit_blade_thickness: float | None = _length_or_zero(
        "at the trailing edge; blade_thickness if unset, 0.009 D2 for an inducer with neither"
    )
    exit_turning: float | None = number(
        q.ANGLE,
        "backsweep gained over the last tenth of the radius; negative if the blades straighten",
        default=None,
        at_least=-20,
        at_most=30,
    )
    backsweep_diameter: float | None = _length("where blades that are radial further in begin to sweep back")
    flange_width: float = _length_or_zero("of the folded edges of riveted blades", 0.0)
    axial_length: float | None = _length("from an inducer's leading edge to the hub at the exit")
    entries: int = count("1, or 2 for a double-entry wheel", default=1, at_most=2)
    shrouded: bool = flag("whether it has a cover; false for an open wheel", default=True)
    tip_clearance: float | None = _length_or_zero("of an open wheel; 0.3 mm + 0.0005 D2 if unset")
    hub_seal_diameter: float | None = _length("of the seal behind the wheel; hub_diameter if unset")

    def check(self) -> None:
        if self.hub_diameter >= self.eye_diameter:
            raise too_large("hub_diameter", self.hub_diameter, "eye_diameter", self.eye_diameter)
        inside = ("eye_diameter", "inlet_diameter", "tip_inlet_diameter", "backsweep_diameter")
        for key in (*inside, "hub_seal_diameter", "exit_width"):
            if (getattr(self, key) or 0) >= self.diameter:
                raise too_large(key, getattr(self, key), "diameter", self.diameter)
        if self.inlet_diameter is not None and self.inlet_diameter <= self.hub_diameter:
            raise too_large("hub_diameter", self.hub_diameter, "inlet_diameter", self.inlet_diameter)
        if not self.splitters:
            _refuse(self, ("splitter_length",), "needs splitters")
        self._check_leading_edge()
        if self.shrouded:
            _refuse(self, ("tip_clearance",), "is for an open wheel; set shrouded = false")
        elif (self.tip_clearance or 0) >= self.exit_width:
            raise too_large("tip_clearance", self.tip_clearance or 0, "exit_width", self.exit_width)

    def _check_leading_edge(self) -> None:
        hub, tip = self.hub_inlet_diameter, self.tip_inlet_diameter
        if (hub is None) != (tip is None):
            raise InputError("give hub_inlet_diameter and tip_inlet_diameter together")
        if hub is not None and tip is not None:
            if hub >= tip:
                raise too_large("hub_inlet_diameter", hub, "tip_inlet_diameter", tip)
            if hub < self.hub_diameter:
                raise too_large("hub_diameter", self.hub_diameter, "hub_inlet_diameter", hub)
            if self.inlet_width is not None and self.inlet_width < (tip - hub) / 2 - _SMALLEST:
                raise too_large("the edge's radial extent", (tip - hub) / 2, "inlet_width", self.inlet_width)
        elif self.inducer:
            _refuse(self, ("inlet_diameter", "inlet_width"), "is for radial leading edges, not an inducer")
        else:
            _refuse(self, ("hub_inlet_angle", "tip_inlet_angle"), "needs inducer = true, or an inclined edge")
        if not self.inducer:
            _refuse(self, ("axial_length",), "needs inducer = true")
        if (self.hub_inlet_angle is None) != (self.tip_inlet_angle is None):
            raise InputError("give hub_inlet_angle and tip_inlet_angle together, or inlet_angle alone")
        if (self.hub_inlet_angle or 0) < (self.tip_inlet_angle or 0):
            raise InputError(
                "hub_inlet_angle is below tip_inlet_angle; angles count from the tangential direction, "
                "so take those from the axis off 90°"
            )


class EyeSeal(Parameters):
    """The labyrinth on the cover of a shrouded impeller."""

    diameter: float | None = _length("diameter of the seal; 1.13 times the eye's if unset")
    clearance: float | None = _length_or_zero("radial gap; 0.2 mm + 0.0004 D2 if unset")
    teeth: int = count("number of teeth", default=4, at_most=100)
    discharge_coefficient: float = number(
        q.RATIO, "discharge coefficient of the gap", default=0.7, above=0, at_most=2
    )


class Diffuser(Parameters):
    """What follows the impeller. Widths are of the whole passage, also behind a double-entry wheel."""

    at_most_one_of = (("width", "widths"), ("exit_width", "widths"), ("exit_angle", "wedge_angle"))

    type: str = choice(("vaneless", "vaned", "straight_wall"), "kind of diffuser", default="vaneless")
    inlet_diameter: float | None = _length("D3; if unset 1.05 D2, or 1.12 D2 for vanes and channels")
    exit_diameter: float | None = _length("D4; if unset 1.6 D2, or 1.5 D2 for vanes and channels")
    width: float | None = _length("b3; the impeller's if unset")
    exit_width: float | None = _length("b4; width if unset")
    diameters: tuple[float, ...] | None = series(
        q.LENGTH, "rising diameters at which widths are given", default=None, above=0, at_most=_LARGEST
    )
    widths: tuple[float, ...] | None = series(
        q.LENGTH, "the width at each of diameters", default=None, at_least=_SMALLEST, at_most=_LARGEST
    )
    vanes: int | None = count("number of full vanes or channels", default=None, at_least=3, at_most=200)
    splitters: int = count("number of splitter vanes", default=0, at_least=0, at_most=200)
    inlet_angle: float | None = _angle("vane angle α3 from the tangent", None, 60)
    exit_angle: float | None = _angle("vane angle α4; 12° above inlet_angle if unset")
    wedge_angle: float | None = number(
        q.ANGLE,
        "between the flat faces of wedge vanes, whose centre line has inlet_angle",
        default=None,
        at_least=0,
        at_most=30,
    )
    vane_thickness: float | None = _length_or_zero("of vanes or walls; 0.003 D2 if unset")
    throat_area: float | None = area("of all channels together; from the vanes' shape if unset")
    divergence_angle: float = number(
        q.ANGLE, "between a channel's straight walls", default=8.0, at_least=1, at_most=30
    )
    exit_depth: float | None = _length("a4 of one straight-wall channel; 1.9 times its throat's if unset")

    def check(self) -> None:
        if self.type == "vaneless":
            vane_keys = ("vanes", "splitters", "inlet_angle", "exit_angle", "vane_thickness", "throat_area")
            _refuse(self, vane_keys, 'needs type = "vaned" or "straight_wall"')
        elif self.vanes is None or self.inlet_angle is None:
            raise InputError(f"a {self.type} diffuser needs vanes and inlet_angle")
        if self.type == "straight_wall":
            _refuse(self, ("splitters", "exit_angle"), 'needs type = "vaned"')
        else:
            _refuse(self, ("divergence_angle", "exit_depth"), 'needs type = "straight_wall"')
        if self.type != "vaned":
            _refuse(self, ("wedge_angle",), 'needs type = "vaned"')
        elif self.wedge_angle is not None and self.splitters:
            raise InputError("wedge vanes take no splitters")
        if len(self.diameters or ()) != len(self.widths or ()):
            raise InputError("diameters and widths must be lists of the same length")
        if any(inner >= outer for inner, outer in pairwise(self.diameters or ())):
            raise InputError("diameters must rise")


class ReturnChannel(Parameters):
    """The bend and the vanes that lead to the next eye, and leave the gas without swirl."""

    inlet_diameter: float | None = _length("D5; the diffuser's exit diameter if unset")
    exit_diameter: float | None = _length("D6; 1.15 times the eye's if unset")
    inlet_width: float | None = _length("b5; the diffuser's exit width if unset")
    exit_width: float | None = _length("b6; if unset, that of the eye's area")
    vanes: int = count("number of vanes", default=16, at_least=3, at_most=200)
    inlet_angle: float | None = _angle("vane angle α5; if unset, the diffuser vanes' exit angle, or 28°")
    vane_thickness: float | None = _length_or_zero("at the inlet; 0.01 D2 if unset")
    exit_vane_thickness: float | None = _length_or_zero("at the exit; vane_thickness if unset")


class Volute(Parameters):
    """A scroll of round sections. With no size given it is taken to suit whatever flow it gets."""

    at_most_one_of = (("throat_area", "section_radii"),)

    throat_area: float | None = area("of the last section; the others grow in step with the wrap angle")
    section_radii: tuple[float, ...] | None = series(
        q.LENGTH, "at even steps from the tongue to 360°", default=None, at_least=0, at_most=_LARGEST
    )
    centre_radii: tuple[float, ...] | None = series(
        q.LENGTH,
        "from the axis to each section's centre; if unset, the sections sit on the diffuser's rim",
        default=None,
        at_least=_SMALLEST,
        at_most=_LARGEST,
    )
    roughness: float = number(
        q.LENGTH, "sand roughness of its cast wall", default=5e-5, at_least=0, at_most=5e-3
    )

    def check(self) -> None:
        radii = self.section_radii
        if radii is not None and (len(radii) < 2 or min(radii[1:]) < _SMALLEST):
            raise InputError("section_radii needs at least two values, and only the first may be zero")
        if self.centre_radii is not None and len(self.centre_radii) != len(radii or ()):
            raise InputError("centre_radii needs section_radii of the same length")


def too_large(key: str, value: float, other: str, limit: float) -> InputError:
    """The error for two lengths in the wrong order."""
    return InputError(
        "{key} ({value}) must be smaller than {other} ({limit})",
        key=key,
        value=q.show(value, q.LENGTH),
        other=other,
        limit=q.show(limit, q.LENGTH),
    )
