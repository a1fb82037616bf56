"""The results of a piston stage that the solve itself does not need."""

import math

from polytrain import quantities as q
from polytrain.correlations.cylinder import inertia_loads
from polytrain.errors import SolveError
from polytrain.kit.compressor import COMPRESSOR_OUTPUTS
from polytrain.kit.roles import Results
from polytrain.kit.stream import Output
from polytrain.properties import State, at_pt, isentropic_head
from polytrain.units.reciprocating.cycle import Cycle, preheated
from polytrain.units.reciprocating.cylinder import CRANK, HEAD, Cylinder

_END_OUTPUTS = {
    "swept_volume": Output(q.VOLUME, "of this end of one cylinder"),
    "clearance": Output(q.RATIO, "clearance over swept volume, the pocket included"),
    "volumetric_coefficient": Output(q.RATIO, "share of the stroke that draws gas in"),
    "mean_effective_pressure": Output(q.PRESSURE_DIFFERENCE, "area of its p-V diagram over swept volume"),
    "lowest_pressure": Output(q.PRESSURE, "mean pressure during suction"),
    "highest_pressure": Output(q.PRESSURE, "mean pressure during discharge, or the most that it reaches"),
}
OUTPUTS = {
    **COMPRESSOR_OUTPUTS,
    "isentropic_efficiency": COMPRESSOR_OUTPUTS["isentropic_efficiency"]._replace(enters="isentropic_share"),
    "power": Output(q.POWER, "indicated power; its shaft adds the mechanical losses"),
    "work": Output(q.SPECIFIC_ENERGY, "indicated power over the flow taken in"),
    "cooling_duty": Output(q.POWER, "heat removed by cylinder cooling"),
    "leakage": Output(q.MASS_FLOW, "gas that leaves the train through the packing"),
    "internal_leakage": Output(q.MASS_FLOW, "gas that slips back past valves and rings"),
    "bypass_flow": Output(q.MASS_FLOW, "gas spilled back"),
    "bypass_duty": Output(q.POWER, "heat removed from the gas that is spilled back"),
    "valve_loss_power": Output(q.POWER, "part of the power spent in the valves"),
    "isothermal_efficiency": Output(
        q.RATIO, "isothermal power on the gas drawn in, over the power", "isothermal_share"
    ),
    "swept_volume": Output(q.VOLUME, "of all ends and cylinders in one turn"),
    "displacement": Output(q.VOLUME_FLOW, "swept volume times speed"),
    "piston_speed": Output(q.VELOCITY, "mean piston speed"),
    "volumetric_efficiency": Output(q.RATIO, "delivered volume at suction over displacement"),
    "volumetric_coefficient": Output(q.RATIO, "share of the loaded ends' stroke that draws gas in"),
    "clearance": Output(q.RATIO, "the clearance that was taken, without the pocket"),
    "pressure_coefficient": Output(q.RATIO, "the value given, or else the default that was taken"),
    "temperature_coefficient": Output(q.RATIO, "the value given, or else the default that was taken"),
    "tightness_coefficient": Output(q.RATIO, "the value that was taken, without any valve faults"),
    "compression_exponent": Output(q.RATIO, "the value given, or else the default that was taken"),
    "expansion_exponent": Output(q.RATIO, "the value given, or else the default that was taken"),
    "suction_loss": Output(q.RATIO, "the value given, or else the default that was taken"),
    "discharge_loss": Output(q.RATIO, "the value given, or else the default that was taken"),
    "cylinder_pressure_ratio": Output(q.RATIO, "ratio inside the cylinder, valve losses included"),
    "suction_chamber_temperature": Output(q.TEMPERATURE, "above the inlet's if a suction valve leaks"),
    "temperature_limit": Output(q.TEMPERATURE, "the given limit, or the customary one for the gas"),
    "temperature_margin": Output(
        q.TEMPERATURE_DIFFERENCE, "the temperature limit less the discharge temperature"
    ),
    "rod_load": Output(q.FORCE, "the largest size of any load at a dead centre"),
    "rod_load_outer": Output(q.FORCE, "gas load at the outer dead centre; tension is positive"),
    "rod_load_inner": Output(q.FORCE, "gas load at the inner dead centre"),
    "combined_load_outer": Output(
        q.FORCE, "gas and inertia load at the outer dead centre; needs reciprocating_mass"
    ),
    "combined_load_inner": Output(q.FORCE, "gas and inertia load at the inner dead centre"),
    **{f"{end}_end.{key}": output for end in (HEAD, CRANK) for key, output in _END_OUTPUTS.items()},
}


def cycle_results(cylinder: Cylinder, cycle: Cycle, suction: State, speed: float) -> Results:
    """Coefficients as used, heads and efficiencies."""
    lines, ratio = cycle.lines, cycle.discharge.pressure / suction.pressure
    displacement = sum(cylinder.displacement(end, speed) for end in cylinder.ends)
    factor = lines.work_factor(max(ratio, 1.0))
    faults = cylinder.suction_valve_leakage + cylinder.discharge_valve_leakage
    filled = sum(
        cylinder.displacement(end, speed) * own.filling
        for end, own in zip(cylinder.ends, cycle.ends, strict=True)
    )
    results = {
        "work": cycle.power / cycle.capacity,
        "polytropic_head": factor * suction.pressure / suction.density,
        "internal_leakage": max(cycle.drawn - cycle.delivered - cycle.lost, 0.0),
        "valve_loss_power": cycle.power - filled * suction.pressure * factor,
        "swept_volume": displacement * 60 / speed,
        "displacement": displacement,
        "piston_speed": cylinder.piston_speed(speed),
        "volumetric_efficiency": cycle.delivered / suction.density / displacement,
        "volumetric_coefficient": cycle.filling,
        "clearance": cycle.clearance,
        "pressure_coefficient": cycle.pressure_coefficient,
        "temperature_coefficient": cycle.temperature_coefficient,
        "tightness_coefficient": cycle.tightness / (1 - faults),
        "compression_exponent": lines.compression_exponent,
        "expansion_exponent": lines.expansion_exponent,
        "suction_loss": cycle.suction_loss,
        "discharge_loss": cycle.discharge_loss,
        "cylinder_pressure_ratio": max(ratio, 1.0) * (1 + cycle.discharge_loss) / (1 - cycle.suction_loss),
        "suction_chamber_temperature": preheated(
            suction, lines.end, cylinder.suction_valve_leakage
        ).temperature,
    }
    if ratio <= 1 or cycle.power <= 0:
        return results
    head = isentropic_head(suction, cycle.discharge.pressure)
    results["isentropic_head"] = head
    results["isentropic_efficiency"] = head / results["work"]
    results["polytropic_efficiency"] = results["polytropic_head"] / results["work"]
    try:
        cold = at_pt(suction.gas, cycle.discharge.pressure, suction.temperature)
    except SolveError:  # the isotherm has no single-phase state there, so no figure is given
        return results
    gibbs = cold.enthalpy - suction.enthalpy - suction.temperature * (cold.entropy - suction.entropy)
    return results | {"isothermal_efficiency": cycle.drawn * gibbs / cycle.power}


def end_results(cylinder: Cylinder, cycle: Cycle, suction: State, speed: float, ambient: float) -> Results:
    """Each end's diagram in figures, and the rod loads that their pressures make."""
    results: Results = {}
    low = suction.pressure * (1 - cycle.suction_loss)
    outer = inner = 0.0
    for end, own in zip(cylinder.ends, cycle.ends, strict=True):
        high = cycle.lines.end.pressure * (1 + cycle.discharge_loss)
        if not end.loaded:
            high = suction.pressure * (1 + cycle.suction_loss)
        elif own.filling == 0:  # the gas is only squeezed into the clearance and let out again
            share = math.log1p(1 / own.clearance) / math.log(cycle.lines.swell)
            high = low * (high / low) ** share
        values = {
            "swept_volume": end.area * cylinder.stroke,
            "clearance": own.clearance,
            "volumetric_coefficient": own.filling,
            "mean_effective_pressure": own.power / cylinder.displacement(end, speed),
            "lowest_pressure": low,
            "highest_pressure": high,
        }
        results |= {f"{end.name}_end.{key}": value for key, value in values.items()}
        # Over ambient pressure, so that the loads of stages on one rod add up.
        if end.name == HEAD:
            outer, inner = outer - (high - ambient) * end.area, inner - (low - ambient) * end.area
        else:
            outer, inner = outer + (low - ambient) * end.area, inner + (high - ambient) * end.area
    if cylinder.balance_pressure is not None:
        idle = cylinder.face(CRANK) if cylinder.working_end == HEAD else -cylinder.face(HEAD)
        outer, inner = (load + (cylinder.balance_pressure - ambient) * idle for load in (outer, inner))
    loads = {"rod_load_outer": outer, "rod_load_inner": inner}
    if cylinder.reciprocating_mass is not None:
        at_outer, at_inner = inertia_loads(
            cylinder.reciprocating_mass, cylinder.stroke, speed * math.pi / 30, cylinder.crank_ratio
        )
        loads |= {"combined_load_outer": outer + at_outer, "combined_load_inner": inner + at_inner}
    return results | loads | {"rod_load": max(map(abs, loads.values()))}
