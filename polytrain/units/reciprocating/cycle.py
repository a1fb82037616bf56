"""What a stage's cylinders take in and consume between two pressures, on the real gas."""

import math
from typing import NamedTuple

from polytrain.correlations import cylinder_defaults as customary
from polytrain.correlations.cylinder import cycle_work_factor, volumetric_coefficient
from polytrain.kit.declarations import or_default
from polytrain.properties import State, at_ph, at_ps, at_pt
from polytrain.units.reciprocating.cylinder import Cylinder

LEAST_FILLING = 0.04  # of the stroke; sound valves and rings leak as much, so it counts as no delivery
_LEAST_RATIO = 1.001  # exponents are quotients of logarithms, so they are taken no nearer to 1
_SUCTION_SHARE = 0.3  # of the valve losses (the lecture notes)
_DISCHARGE_SHARE = 0.7  # likewise
_DOUBLE_RING_LEAKAGE = 0.009  # share of the delivery; assumed
_SINGLE_RING_LEAKAGE = 0.03  # likewise
_LEAST_VALVE_LOSS = 0.05  # for gas that blows through; assumed


class Lines(NamedTuple):
    """The compression and re-expansion between the nominal pressures."""

    end: State
    compression_exponent: float
    expansion_exponent: float
    swell: float  # of the clearance gas
    volume_exponent: float
    shape: float  # the true ∫ v dp over that of a constant volume exponent, as on the isentrope

    def work_factor(self, ratio: float) -> float:
        return self.shape * cycle_work_factor(ratio, self.volume_exponent)


class EndCycle(NamedTuple):
    clearance: float
    filling: float  # λv
    power: float


class Cycle(NamedTuple):
    """Flows and power are those of all the stage's cylinders."""

    lines: Lines
    ends: tuple[EndCycle, ...]
    discharge: State
    clearance: float
    filling: float  # λv of the loaded ends together
    pressure_coefficient: float
    temperature_coefficient: float
    tightness: float
    suction_loss: float
    discharge_loss: float
    drawn: float  # into the cylinders
    delivered: float  # by the cylinders, before the bypass
    lost: float  # through the packing
    capacity: float  # taken from the line
    power: float


def _lines(cylinder: Cylinder, start: State, ratio: float) -> Lines:
    gas, low, cold = start.gas, start.pressure, start.temperature
    span = max(ratio, _LEAST_RATIO)
    logarithm = math.log(span)
    ideal = at_ps(start, low * span, start.entropy)
    k = 1 / (1 - math.log(ideal.temperature / cold) / logarithm)
    n = or_default(cylinder.compression_exponent, customary.compression_exponent(low, k))
    m = or_default(cylinder.expansion_exponent, customary.expansion_exponent(low, k))
    end = at_pt(gas, low * span, cold * span ** (1 - 1 / n))
    # Z is taken no colder than the suction, where the equation of state might find liquid.
    expanded = at_pt(gas, low, cold * span ** (1 / m - 1 / n)) if m < n else start
    swell = expanded.compressibility / end.compressibility * span ** (1 / m)
    ideal_factor = cycle_work_factor(span, logarithm / math.log(ideal.density / start.density))
    shape = (ideal.enthalpy - start.enthalpy) * start.density / low / ideal_factor
    volume_exponent = logarithm / math.log(end.density / start.density)
    if ratio < span:
        end = at_pt(gas, low * ratio, cold * ratio ** (1 - 1 / n))
        swell **= math.log(ratio) / logarithm
    return Lines(end, n, m, swell, volume_exponent, shape)


def _valve_losses(cylinder: Cylinder, suction: State, ratio: float, speed: float) -> tuple[float, float]:
    conditions = cylinder.piston_speed(speed), suction.gas.molar_mass, cylinder.valves == "low_loss"
    return (
        or_default(
            cylinder.suction_loss, _SUCTION_SHARE * customary.valve_loss(suction.pressure, *conditions)
        ),
        or_default(
            cylinder.discharge_loss,
            _DISCHARGE_SHARE * customary.valve_loss(suction.pressure * ratio, *conditions),
        ),
    )


def _tightness(cylinder: Cylinder, pressure: float) -> tuple[float, float]:
    """λl of the sound machine, and the packing's leakage over the delivery."""
    usual = customary.packing_leakage(pressure) if cylinder.has_packing else 0.0
    packing = or_default(cylinder.packing_leakage, usual)
    if cylinder.tightness_coefficient is not None:
        return cylinder.tightness_coefficient, min(packing, 1 / cylinder.tightness_coefficient - 1)
    rings = or_default(
        cylinder.ring_leakage, _DOUBLE_RING_LEAKAGE if cylinder.action == "double" else _SINGLE_RING_LEAKAGE
    )
    return 1 / (1 + cylinder.valve_leakage + rings + packing), packing


def _never_empty(filling: float) -> float:
    """Past the ratio of no delivery the solver still needs a flow that falls as the ratio rises."""
    return filling if filling >= LEAST_FILLING else LEAST_FILLING**2 / (2 * LEAST_FILLING - filling)


def true_share(filling: float) -> float:
    """Return the share that is real of a filling which `_never_empty` has given."""
    excess = max(LEAST_FILLING / filling, 1.0)
    return max(excess * (2 - excess), 0.0)


def preheated(suction: State, returning: State, share: float) -> State:
    """The suction gas with a share of hot gas mixed in."""
    rise = share * (returning.enthalpy - suction.enthalpy)
    return at_ph(suction, suction.pressure, suction.enthalpy + rise)


def run_cycle(cylinder: Cylinder, suction: State, pressure: float, speed: float) -> Cycle:
    """The cycle against a discharge pressure, at a speed in rpm."""
    ratio = max(pressure / suction.pressure, 1.0)
    intake, lines = suction, _lines(cylinder, suction, ratio)
    if faults := cylinder.suction_valve_leakage + cylinder.discharge_valve_leakage:
        intake = preheated(suction, lines.end, faults)
        lines = _lines(cylinder, intake, ratio)
    suction_loss, discharge_loss = _valve_losses(cylinder, suction, ratio, speed)
    inner_ratio = ratio * (1 + discharge_loss) / (1 - suction_loss)
    work_per_volume = suction.pressure * (1 - suction_loss) * lines.work_factor(inner_ratio)
    clearance = or_default(cylinder.clearance, customary.clearance(suction.pressure))
    least_pocket = min([end.added_clearance for end in cylinder.ends if end.loaded])

    ends, swept, filled = [], 0.0, 0.0
    for end in cylinder.ends:
        displacement, own_clearance = cylinder.displacement(end, speed), clearance + end.added_clearance
        if not end.loaded:  # the gas passes the suction valves twice
            ends.append(EndCycle(own_clearance, 0.0, 2 * suction_loss * suction.pressure * displacement))
            continue
        filling = volumetric_coefficient(own_clearance, lines.swell)
        filling = _never_empty(filling) if end.added_clearance == least_pocket else max(filling, 0.0)
        ends.append(EndCycle(own_clearance, filling, work_per_volume * filling * displacement))
        swept, filled = swept + displacement, filled + filling * displacement

    by_pressure = or_default(cylinder.pressure_coefficient, customary.pressure_coefficient(suction.pressure))
    by_temperature = or_default(cylinder.temperature_coefficient, customary.temperature_coefficient(ratio))
    tightness, packing = _tightness(cylinder, suction.pressure)
    drawn = intake.density * filled * by_pressure * by_temperature
    discharge = lines.end
    if pressure < suction.pressure:  # both sets of valves stand open, and the gas blows through
        drop = math.log(suction.pressure / pressure)
        drawn *= math.hypot(1, drop / max(suction_loss + discharge_loss, _LEAST_VALVE_LOSS)) * (
            1 + clearance * drop
        )
        discharge = at_ph(suction, pressure, suction.enthalpy)
    delivered, lost = drawn * tightness * (1 - faults), drawn * tightness * packing
    power = sum([end.power for end in ends])
    if cylinder.cooling_fraction is not None:
        rise = (1 - cylinder.cooling_fraction) * power / (delivered + lost)
        discharge = at_ph(discharge, pressure, suction.enthalpy + rise)
    return Cycle(
        lines,
        tuple(ends),
        discharge,
        clearance,
        filled / swept,
        by_pressure,
        by_temperature,
        tightness * (1 - faults),
        suction_loss,
        discharge_loss,
        drawn,
        delivered,
        lost,
        delivered * (1 - cylinder.bypass) + lost,
        power,
    )
