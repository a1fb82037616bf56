"""The cycle of a piston compressor's cylinder, after the lecture notes that follow Yu."""

import math

from polytrain.numerics.searching import root_between


def bore_for(swept_volume: float, stroke: float, rod_diameter: float, double_acting: bool) -> float:
    """The bore that sweeps a volume each turn: √(2V/(πs) + d²/2), or √(4V/(πs)) on the head end alone.

    >>> round(bore_for(0.07146, 0.24, 0.045, True), 4)
    0.4365
    """
    area = swept_volume / stroke
    return math.sqrt(2 * area / math.pi + rod_diameter**2 / 2 if double_acting else 4 * area / math.pi)


def volumetric_coefficient(clearance: float, swell: float) -> float:
    """λv = 1 − α (swell − 1), where the clearance gas swells by (Z4/Z3) ε^(1/m) as it re-expands.

    At or below zero the suction valves never open.

    >>> round(volumetric_coefficient(0.1, 3 ** (1 / 1.2)), 4)
    0.8502
    """
    return 1 - clearance * (swell - 1)


def cycle_work_factor(pressure_ratio: float, exponent: float) -> float:
    """∫ V dp over p1 V1 along p V^n = constant: n/(n−1) (ε^((n−1)/n) − 1), which is ln ε at n = 1.

    >>> round(cycle_work_factor(3.5067, 1.4), 4), round(cycle_work_factor(math.e, 1.0), 4)
    (1.509, 1.0)
    """
    power, logarithm = 1 - 1 / exponent, math.log(pressure_ratio)
    return math.expm1(power * logarithm) / power if power else logarithm


def inertia_loads(mass: float, stroke: float, speed: float, crank_ratio: float) -> tuple[float, float]:
    """Inertia load at the outer and inner dead centre, tension positive: m r ω² (λ ± 1).

    Exact for a centred slider crank; `speed` is in rad/s and λ is crank radius over connecting rod.

    >>> inertia_loads(100.0, 0.2, 50.0, 0.25)
    (31250.0, -18750.0)
    """
    force = mass * stroke / 2 * speed**2
    return force * (crank_ratio + 1), force * (crank_ratio - 1)


def best_stage_ratio(valve_loss: float, exponent: float) -> float:
    """The stage ratio of best isothermal efficiency: ε^a (1 − a ln ε) = (1 + δ0)^−a, a = (n − 1)/n.

    Higher ratios lose by heating, lower ones by more valves. For δ0 up to about 1.

    >>> round(best_stage_ratio(0.2, 1.4), 2)
    2.75
    """
    power = 1 - 1 / exponent
    target = math.pow(1 + valve_loss, -power)
    return math.exp(root_between(lambda x: math.exp(x) * (1 - x) - target, 0.0, 1.0) / power)
