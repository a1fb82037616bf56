"""The rules that a centrifugal design is held to, read from the rated machine.

Each limit stands beside its name; docs/models/design.md gives its source, or says that it is assumed.
"""

from collections.abc import Iterator, Sequence
from math import radians, sin

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Result
from polytrain.studies.sizing.design.gearing import MOST_RATIO, Gearing
from polytrain.studies.sizing.design.parts import Parts
from polytrain.studies.sizing.design.rotor import FLEXIBLE, MOST_FLEXIBLE, STIFF, THICKEST, ShaftSize
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.rule import TEMPERATURE, Rule

_MOST_IMPELLERS = 24  # three full casings
_MOST_PINIONS = 5


def machine_rules(duty: Duty, result: Result, impellers: int) -> Iterator[Rule]:
    yield Rule(
        "machine", "pressure over the duty's", result["outlet.pressure"] / duty.outlet.pressure, 0.99, 1.01
    )
    yield Rule("machine", "number of impellers", impellers, None, _MOST_IMPELLERS)
    units = result.flowsheet.units
    held = [(result[f"{name}.{b.result}"], b.limit) for name, unit in units.items() for b in unit.barriers()]
    if held:
        difference, limit = min(held)
        name = "least pressure difference of a buffered seal"
        yield Rule("machine", name, difference, limit, None, q.PRESSURE_DIFFERENCE)


def stage_rules(duty: Duty, result: Result, name: str, parts: Parts) -> Iterator[Rule]:
    """The duty's limits, and the ranges outside which a stage does badly or cannot be built."""
    own, impeller, diffuser = result.section(name), parts.impeller, parts.diffuser
    yield Rule(name, "tip speed", own["tip_speed"], None, duty.tip_speed_limit, q.VELOCITY)
    yield Rule(name, "tip Mach number", own["tip_mach"], None, duty.tip_mach_limit)
    yield Rule(name, TEMPERATURE, own["outlet.temperature"], None, duty.temperature_limit, q.TEMPERATURE)
    yield Rule(name, "diameter", impeller.diameter, 0.1, 2.0, q.LENGTH)
    if impeller.is_twisted:
        yield Rule(name, "b2/D2, twisted", impeller.exit_width / impeller.diameter, 0.02, 0.1)
        yield Rule(name, "D0/D2", impeller.eye_diameter / impeller.diameter, None, 0.75)
    else:
        yield Rule(name, "b2/D2", impeller.exit_width / impeller.diameter, 0.02, 0.075)
        yield Rule(name, "D1/D2", impeller.inlet_diameter / impeller.diameter, 0.45, 0.6)
    # Zhong's range is for w2 taken along the blade, without slip.
    along_blade = own["flow_coefficient"] * own["tip_speed"] / sin(radians(impeller.exit_angle))
    yield Rule(name, "w1/w2", own["inlet_relative_velocity"] / along_blade, None, 2.2)
    if impeller.is_twisted:
        yield Rule(name, "inducer tip Mach number", own["inlet_relative_mach"], None, 1.0)
        yield Rule(name, "inducer incidence", own["incidence"], 0.0, 8.0, q.ANGLE)
    else:
        yield Rule(name, "inlet relative Mach number", own["inlet_relative_mach"], None, 0.85)
        yield Rule(name, "incidence", own["incidence"], -4.0, 2.0, q.ANGLE)
    yield Rule(name, "efficiency", own["polytropic_efficiency"], 0.7, None)
    yield Rule(name, "surge margin", own["surge_margin"], 0.1, None)
    yield Rule(name, "choke flow over flow", own["choke_flow"] / own["inlet.mass_flow"], 1.05, None)
    if diffuser.divergence_angle and diffuser.inlet_depth and diffuser.exit_depth:
        yield Rule(name, "diffuser divergence", round(diffuser.divergence_angle, 1), None, 10.0, q.ANGLE)
        what, most = ("vane", 2.5) if diffuser.type == "vaned" else ("channel", 2.0)
        yield Rule(name, f"{what} depth ratio", diffuser.exit_depth / diffuser.inlet_depth, None, most)


def stage_guidelines(result: Result, name: str, parts: Parts) -> Iterator[Rule]:
    """Usual ranges, which proven machines leave now and then."""
    own, impeller = result.section(name), parts.impeller
    if not impeller.is_twisted:  # Zhong's are for plain blades
        yield Rule(name, "exit angle", impeller.exit_angle, 20.0, 55.0, q.ANGLE)
        yield Rule(name, "inlet angle", impeller.inlet_angle, 25.0, 37.0, q.ANGLE)
        yield Rule(name, "hub over eye", impeller.hub_diameter / impeller.eye_diameter, 0.4, 0.6)
        yield Rule(name, "inlet open fraction", own["inlet_open_fraction"], 0.7, 0.9)
    yield Rule(name, "exit open fraction", own["exit_open_fraction"], 0.85, 0.95)
    low, high = {"vaneless": (18.0, None), "vaned": (14.0, 25.0), "straight_wall": (None, 14.0)}[
        parts.diffuser.type
    ]
    angle = own["stations.impeller_exit.flow_angle"]
    yield Rule(name, f"angle into {parts.diffuser.type.replace('_', '-')}", angle, low, high, q.ANGLE)


def shaft_rules(result: Result, shaft: ShaftSize, has_given_balance: bool) -> Iterator[Rule]:
    name = shaft.name
    yield Rule(
        name, "shaft over impeller diameter", shaft.diameter / shaft.mean_impeller_diameter, None, THICKEST
    )
    yield Rule(name, "diameter over that for torque", shaft.diameter / shaft.torsion_diameter, 1.0, None)
    if shaft.critical_speed is None:
        return
    if (passing := shaft.speed / shaft.critical_speed) < 1:
        yield Rule(name, "speed over critical, stiff", passing, None, STIFF)
    else:
        yield Rule(name, "speed over critical, flexible", passing, FLEXIBLE, MOST_FLEXIBLE)
    if has_given_balance:
        yield Rule(name, "share of thrust left", round(result[f"{name}.thrust_fraction"], 2), 0.1, 0.3)


def gear_rules(gearing: Gearing, shafts: Sequence[ShaftSize]) -> Iterator[Rule]:
    yield Rule("machine", "number of pinions", len(gearing.pinions), None, _MOST_PINIONS)
    for pinion, shaft in zip(gearing.pinions, shafts, strict=True):
        yield Rule(pinion.name, "gear ratio", pinion.ratio, None, MOST_RATIO)
        yield Rule(
            pinion.name, "face over pitch diameter", pinion.face_width / pinion.pitch_diameter, None, 1.6
        )
        yield Rule(
            pinion.name, "pitch over shaft diameter", pinion.pitch_diameter / shaft.diameter, 1.0, None
        )
