"""The gears of an integrally geared machine: each pinion's speed, the teeth, and their size."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from math import ceil, cos, exp, isqrt, log, pi, radians
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.correlations.model_stages import specific_speed
from polytrain.errors import SolveError
from polytrain.studies.sizing.design.choices import CentrifugalChoices
from polytrain.studies.sizing.design.parts import rounded

BULL = "bull"
_BEST_SPECIFIC_SPEED, _MOST_SPECIFIC_SPEED = 0.8, 0.98  # near the loss model's best efficiency; assumed
_MOST_FOR_PLAIN_BLADES = 0.7  # where the volume flow reaches 0.05 u2 D2²
MOST_RATIO = 25.0  # of one mesh; assumed
_MOTOR_SPEEDS = (1490.0, 2980.0)  # four and two poles at 50 Hz
_UTMOST_RATIO = 100.0  # up to here a ratio that is too high only breaks a rule
_LEAST_TEETH, _LEAST_BULL_TEETH = 25, 250  # assumed; the second keeps the steps between speeds small
_K_FACTOR = 1.4e6  # Pa: tangential force over face width and pinion diameter, times 1 + 1/ratio; assumed
_LEAST_FACE = 0.3  # of the pinion's diameter; assumed


class Teeth(NamedTuple):
    bull_speed: float
    bull: int
    pinions: tuple[int, ...]

    @property
    def speeds(self) -> tuple[float, ...]:
        return tuple(self.bull_speed * self.bull / teeth for teeth in self.pinions)


@dataclass(frozen=True)
class Pinion:
    name: str
    teeth: int
    ratio: float
    pitch_diameter: float
    centre_distance: float
    face_width: float
    helix_angle: float  # positive if the mesh pushes it towards its first wheel's eye


@dataclass(frozen=True)
class Gearing:
    """A single-helical bull gear and its pinions, whose collars pass their thrust to it."""

    speed: float
    teeth: int
    pitch_diameter: float
    pitch_line_velocity: float
    normal_module: float
    pinions: tuple[Pinion, ...]


def pinion_speed(wheels: Sequence[tuple[str, float, float]]) -> float:
    """For wheels by kind, volume flow and head: the best specific speed lies midway between theirs."""
    per_rpm = [specific_speed(1.0, volume_flow, head) for _, volume_flow, head in wheels]
    most = [_MOST_FOR_PLAIN_BLADES if kind == "plain" else _MOST_SPECIFIC_SPEED for kind, *_ in wheels]
    middle = exp(sum(map(log, per_rpm)) / len(per_rpm))
    return min(
        _BEST_SPECIFIC_SPEED / middle, *(limit / own for limit, own in zip(most, per_rpm, strict=True))
    )


def teeth_for(choices: CentrifugalChoices, speeds: Sequence[float]) -> Teeth:
    """The teeth that come nearest to these speeds. A prime count on the bull gear evens out their wear."""
    fastest = max(speeds)
    usual = next((speed for speed in _MOTOR_SPEEDS if fastest / speed <= MOST_RATIO), _MOTOR_SPEEDS[-1])
    bull_speed = float(choices.bull_speed or usual)
    for speed in (min(speeds), fastest):
        if not 1 < speed / bull_speed < _UTMOST_RATIO:
            raise SolveError(
                "the rule on gear ratio stops it: a pinion would turn at {speed} on a bull gear at "
                "{bull_speed}; set centrifugal.bull_speed, or choose another kind of machine",
                speed=q.show(speed, q.SPEED, 3),
                bull_speed=q.show(bull_speed, q.SPEED, 4),
            )
    least = max(ceil(_LEAST_TEETH * fastest / bull_speed), _LEAST_BULL_TEETH)
    bull = next(n for n in count(least) if all(n % factor for factor in range(2, isqrt(n) + 1)))
    return Teeth(bull_speed, bull, tuple(round(bull * bull_speed / speed) for speed in speeds))


def size_gearing(
    choices: CentrifugalChoices, teeth: Teeth, loads: Sequence[tuple[str, float, float]]
) -> Gearing:
    """For each pinion's name, power and gas thrust. The hand of its helix opposes that thrust."""
    velocity, helix = float(choices.pitch_line_velocity), float(choices.helix_angle)
    diameter = 60 * velocity / (pi * teeth.bull_speed)
    # All pinions mesh with one wheel and so have one hand; the largest thrust decides which.
    hand = -1 if max((thrust for *_, thrust in loads), key=abs) > 0 else 1
    pinions = []
    for own, (name, power, _) in zip(teeth.pinions, loads, strict=True):
        ratio = teeth.bull / own
        pitch = diameter / ratio
        face = max(power / velocity * (1 + 1 / ratio) / (_K_FACTOR * pitch), _LEAST_FACE * pitch)
        pinions.append(
            Pinion(name, own, ratio, *rounded((pitch, (diameter + pitch) / 2, face)), hand * helix + 0.0)
        )
    module = rounded(diameter / teeth.bull * cos(radians(helix)))
    return Gearing(teeth.bull_speed, teeth.bull, rounded(diameter), velocity, module, tuple(pinions))
