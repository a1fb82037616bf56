"""The ways into an eye, and the swirl that they leave there (Naumov et al. 2011, chapter 5).

Lengths are in m, and angles in degrees.
"""

from dataclasses import dataclass, replace
from math import exp, pi, radians, sqrt, tan

from polytrain.correlations.model_stages import half_spiral_integral
from polytrain.studies.sizing.design.impeller import ImpellerSize

SPIRAL_WRAPS = (45.0, 90.0, 135.0, 180.0)
_RING_OVER_EYE = 1.6  # assumed
_EYE_PER_RIB_PAIR = 0.17  # m; assumed
_CONE_ANGLE = 12.5  # of each wall of an axial inlet: the middle of their 10° to 15°
_SPIRAL_WIDTH = 0.6  # of the flange's diameter: the low end of eq. 5.9
_GUIDE_VANES = 11  # assumed


@dataclass(frozen=True)
class SuctionSize:
    """An inlet whose gas speeds up evenly from the flange to the eye. What its type lacks is None."""

    flange_diameter: float
    flange_velocity: float
    ring_diameter: float | None = None  # where the channels between its ribs end
    ring_width: float | None = None  # of one side
    channels: int | None = None
    type: str = "radial"
    cone_length: float | None = None
    spiral_width: float | None = None
    spiral_radii: tuple[float, ...] | None = None  # of its outer wall at SPIRAL_WRAPS from the tongue


@dataclass(frozen=True)
class GuideVaneSize:
    """Flat sectors ahead of the eye, which just cover it when shut."""

    vanes: int
    tip_chord: float
    hub_chord: float


def suction_chamber(kind: str, impeller: ImpellerSize, volume_flow: float, velocity: float) -> SuctionSize:
    flange, eye = sqrt(4 * volume_flow / (pi * velocity)), impeller.eye_diameter
    size = SuctionSize(flange, velocity, type=kind)
    if kind == "axial":
        return replace(size, cone_length=max(flange - eye, 0.0) / (2 * tan(radians(_CONE_ANGLE))))
    if kind == "half_spiral":
        # Each section passes a flow in step with its wrap, at constant cu r (eqs. 5.2 and 5.3).
        integral = half_spiral_integral(volume_flow / impeller.entries, impeller.speed)
        width = _SPIRAL_WIDTH * flange / sqrt(impeller.entries)
        radii = tuple(eye / 2 * exp(integral * wrap / 180 / width) for wrap in SPIRAL_WRAPS)
        return replace(size, spiral_width=width, spiral_radii=radii)
    ring, eye_velocity = _RING_OVER_EYE * eye, volume_flow / impeller.eye_area
    return replace(
        size,
        ring_diameter=ring,
        ring_width=volume_flow / (impeller.entries * pi * ring * (velocity + eye_velocity) / 2),
        channels=min(max(2 * round(eye / _EYE_PER_RIB_PAIR), 2), 12),
    )


def guide_vanes(impeller: ImpellerSize) -> GuideVaneSize:
    pitch = pi / _GUIDE_VANES
    return GuideVaneSize(_GUIDE_VANES, pitch * impeller.eye_diameter, pitch * impeller.hub_diameter)
