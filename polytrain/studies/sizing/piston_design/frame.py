"""Speed, stroke and motor, and the sizes in which parts are made. The rules of thumb are assumed."""

import math
from typing import NamedTuple

from polytrain.errors import InputError
from polytrain.properties import State
from polytrain.studies.sizing.piston_design.choices import PistonChoices

_SLIP = 0.015
_SMALL_MOTORS = (0.37, 0.55, 0.75, 1.1, 1.5, 2.2, 3, 4, 5.5, 7.5, 11, 15, 18.5, 22, 30, 37, 45, 55, 75, 90)
_PREFERRED = (
    100,
    112,
    125,
    140,
    160,
    180,
    200,
    224,
    250,
    280,
    315,
    355,
    400,
    450,
    500,
    560,
    630,
    710,
    800,
    900,
)
_MOTORS_KW = (*_SMALL_MOTORS, 110, 132, *_PREFERRED[4:], *(size * 10 for size in _PREFERRED))
_BORE_STEPS = ((0.2, 0.01), (0.1, 0.005), (0.04, 0.002), (0.02, 0.001), (0.0, 0.0005))
_AIR_PISTON_SPEED = 3.5  # m/s, for which the notes draw their valve losses
_AIR_MOLAR_MASS = 0.029  # kg/mol
_MOST_PISTON_SPEED = 4.0  # m/s; assumed
_STROKE_AT_100_KW = 0.2  # m; assumed
_STROKE_EXPONENT = 0.2  # on the power; assumed
_SHORTEST_STROKE = 0.04  # m; assumed
_LONGEST_STROKE = 0.45  # m; assumed


class Frame(NamedTuple):
    speed: float
    stroke: float
    mechanical_efficiency: float


def choose_frame(choices: PistonChoices, suction: State, power: float) -> Frame:
    """A frame for about this indicated power, turning at an induction motor's speed unless told otherwise."""
    # Heavier gases go slower, for the valve losses of air at 3.5 m/s.
    piston_speed = choices.piston_speed or min(
        _AIR_PISTON_SPEED * math.cbrt(_AIR_MOLAR_MASS / suction.gas.molar_mass), _MOST_PISTON_SPEED
    )
    speed = choices.speed
    if speed is None and choices.stroke and choices.piston_speed:
        speed = 30 * piston_speed / choices.stroke
        if not 20 <= speed <= 6000:
            raise InputError(f"stroke and piston_speed make {speed:.0f} rpm; keep it from 20 to 6000")
    if speed is None:
        stroke = choices.stroke or min(
            max(_STROKE_AT_100_KW * math.pow(power / 1e5, _STROKE_EXPONENT), _SHORTEST_STROKE),
            _LONGEST_STROKE,
        )
        two_pole = 60 * float(choices.supply.split()[0]) * (1 - _SLIP)
        pairs = max(round(two_pole * stroke / (30 * piston_speed)), 2)
        speed = float(round(two_pole / pairs))
        if power < 2e3:  # at a four-pole motor's speed a tiny machine would be all stroke and no bore
            piston_speed = choices.piston_speed or min(piston_speed, stroke * speed / 30)
    stroke = choices.stroke or min(max(round(30 * piston_speed / speed / 0.005), 1) * 0.005, 1.0)
    # From the notes' 0.82 to 0.90 for the smallest machines to their 0.90 to 0.96 for large ones.
    efficiency = min(max(0.86 + 0.07 * math.log(power / 3e3) / math.log(100), 0.86), 0.93)
    return Frame(float(speed), round(stroke, 9), round(efficiency, 3))


def rounded_up(length: float, step: float | None = None) -> float:
    """The next multiple of the step, or of the usual one for a bore of that size."""
    step = step or next(step for least, step in _BORE_STEPS if length >= least)
    return round(math.ceil(length / step - 1e-9) * step, 9)


def standard_motor(power: float) -> float:
    """The next usual rating; above 9 MW, the next half megawatt."""
    return next((1e3 * size for size in _MOTORS_KW if 1e3 * size >= power), math.ceil(power / 5e5) * 5e5)
