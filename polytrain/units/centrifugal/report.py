"""The results of a centrifugal stage."""

from collections.abc import Iterator
from math import atan2, cos, degrees, hypot, sin, sqrt

from polytrain import quantities as q
from polytrain.correlations.local_gas import Local
from polytrain.errors import SolveError
from polytrain.kit.roles import Results
from polytrain.kit.stream import Output
from polytrain.notices import Code
from polytrain.properties import State, at_ph
from polytrain.units.centrifugal.loss_model import stall_limit, stalled_parts
from polytrain.units.centrifugal.point import Conditions, MeanLinePoint

IMPELLER_REYNOLDS_LOW = Code(
    "impeller_reynolds_low", "An impeller's Reynolds number is below the range of the loss model."
)
TIP_MACH_HIGH = Code("tip_mach_high", "An impeller's tip Mach number is above the range of the loss model.")
FIXED_EFFICIENCY_OFF_DESIGN = Code(
    "fixed_efficiency_off_design", "A stage with a fixed efficiency is far from the flow that suits it."
)
SURGE_UNCHECKED = Code("surge_unchecked", "A stage with a fixed efficiency may be at or near surge.")

_NEAR_SURGE = 0.1  # flow margin; assumed, and about the error of a predicted surge flow
_PAST_ASSUMED_STALL = -0.08  # the same for a default diffuser, where the real one may be narrower; assumed
_LEAST_REYNOLDS, _GREATEST_TIP_MACH = 3e5, 1.7
_AHEAD = ("inlet", "eye", "blade_inlet")  # stations that come before the work

OUTPUTS = {
    "thrust": Output(q.FORCE, "axial force on the impeller, positive towards its own eye"),
    "cover.swirl": Output(q.RATIO, "mean speed of the gas beside the cover, over the disc's"),
    "cover.seal_pressure": Output(q.PRESSURE, "pressure ahead of the eye seal"),
    "cover.inflow": Output(
        q.MASS_FLOW, "flow through one eye seal, for the thrust; the work follows the result leakage"
    ),
    "back.swirl": Output(q.RATIO, "mean speed of the gas behind the wheel, over the disc's"),
    "back.inflow": Output(q.MASS_FLOW, "flow behind the wheel towards the shaft; negative if outwards"),
    "back.chamber_pressure": Output(q.PRESSURE, "pressure inside the back_seal"),
    "back.hole_flow": Output(q.MASS_FLOW, "flow through the balance holes to the eye"),
    "back_leakage_power": Output(q.POWER, "power lost to gas from a given hub seal or balance holes"),
    "tip_speed": Output(q.VELOCITY, "tip speed u2"),
    "tip_mach": Output(q.RATIO, "tip speed over the speed of sound at suction"),
    "inlet_flow_coefficient": Output(q.RATIO, "suction volume flow over u2 D2²"),
    "flow_coefficient": Output(
        q.RATIO, "radial velocity between the blades at their exit, over the tip speed: c2r/u2"
    ),
    "swirl_coefficient": Output(q.RATIO, "swirl velocity at the impeller's exit, over the tip speed: c2u/u2"),
    "head_coefficient": Output(q.RATIO, "polytropic head over u2²"),
    "slip_factor": Output(q.RATIO, "1 − slip velocity/u2"),
    "blade_work": Output(q.SPECIFIC_ENERGY, "Euler work u2 c2u − u1 c1u"),
    "hydraulic_efficiency": Output(q.RATIO, "polytropic head over blade work"),
    "leakage": Output(q.MASS_FLOW, "flow back through the eye seals"),
    "leakage_coefficient": Output(q.RATIO, "leakage work over blade work"),
    "disc_friction_coefficient": Output(q.RATIO, "disc-friction work over blade work"),
    "disc_friction_power": Output(q.POWER, "power lost on the wheel's outer faces"),
    "inlet_open_fraction": Output(
        q.RATIO, "τ1, the share of the area that the blades leave open at their inlet"
    ),
    "exit_open_fraction": Output(
        q.RATIO, "τ2, the share of the area that the blades leave open at their exit"
    ),
    "inlet_blade_speed": Output(q.VELOCITY, "blade speed u1 at the inlet, on the mean line"),
    "inlet_relative_velocity": Output(q.VELOCITY, "relative velocity w1, just inside the blades"),
    "inlet_relative_angle": Output(q.ANGLE, "direction of w1, from the tangent"),
    "incidence": Output(q.ANGLE, "blade inlet angle less the angle of the relative flow"),
    "inlet_relative_mach": Output(q.RATIO, "relative Mach number at the tip of the leading edge"),
    "exit_relative_velocity": Output(q.VELOCITY, "relative velocity w2 at the impeller's exit"),
    "exit_relative_angle": Output(q.ANGLE, "direction of w2, from the tangent"),
    "relative_velocity_ratio": Output(q.RATIO, "w1/w2, both taken along the blades"),
    "return_exit_width": Output(q.LENGTH, "b6 of a return channel, given or found from the area of the eye"),
    "stations.*.pressure": Output(q.PRESSURE, "static pressure at each station"),
    "stations.*.temperature": Output(q.TEMPERATURE, "static temperature"),
    "stations.*.density": Output(q.DENSITY, "static density"),
    "stations.*.velocity": Output(q.VELOCITY, "absolute velocity"),
    "stations.*.flow_angle": Output(q.ANGLE, "direction of the absolute velocity, from the tangent"),
    "stations.*.mach": Output(q.RATIO, "absolute Mach number"),
    "stations.*.area": Output(q.AREA, "flow area normal to the velocity"),
    "losses.*": Output(q.SPECIFIC_ENERGY, "each loss of the loss model; they sum to work less head"),
    "anchor_swirl_factor": Output(q.RATIO, "factor on c2u that the anchor calls for"),
    "anchor_loss_factor": Output(q.RATIO, "factor on the pressure losses that the anchor calls for"),
    "anchor_surge_factor": Output(q.RATIO, "factor on the predicted surge flow"),
    "anchor_impeller_throat_factor": Output(
        q.RATIO, "factor on the impeller's throat area, from a tested choke flow"
    ),
    "anchor_diffuser_throat_factor": Output(
        q.RATIO, "factor on the diffuser's throat area, from a tested choke flow"
    ),
    "surge_component": Output(None, "the part that stalls first"),
    "choke_component": Output(None, "the part that chokes first"),
}
_LEAST_SHARE = 0.6  # of the matched flow, at which a fixed efficiency is still credible; assumed
_MOST_SHARE = 1.4  # assumed


def flow_results(at: Conditions, point: MeanLinePoint, flow: float, head: float) -> Results:
    """Coefficients, velocity triangles and stations."""
    wheel, u1, u2 = at.wheel, at.inlet_speed, at.tip_speed
    stations = point.stations()
    inlet, tip = stations["blade_inlet"], point.tip
    c1m, c1u = inlet.velocity * sin(inlet.angle), inlet.velocity * cos(inlet.angle)
    c2m, c2u = tip.velocity * sin(tip.angle), tip.velocity * cos(tip.angle)
    outward, w2 = wheel.tip_inlet_diameter / wheel.inlet_diameter, hypot(c2m, u2 - c2u)
    results: Results = {
        "tip_speed": u2,
        "tip_mach": u2 / sqrt(at.total.sound_speed_squared),
        "inlet_flow_coefficient": flow / (at.total.density * u2 * wheel.diameter**2),
        "flow_coefficient": c2m / u2,
        "swirl_coefficient": c2u / u2,
        "head_coefficient": head / u2**2,
        "slip_factor": 1 - wheel.slip,
        "blade_work": point.blade_work,
        "hydraulic_efficiency": head / point.blade_work,
        "leakage": flow * point.leakage_work / point.blade_work,
        "leakage_coefficient": point.leakage_work / point.blade_work,
        "disc_friction_coefficient": point.disc_work / point.blade_work,
        "disc_friction_power": flow * point.disc_work,
        "inlet_open_fraction": wheel.inlet_open,
        "exit_open_fraction": wheel.exit_open,
        "inlet_blade_speed": u1,
        "inlet_relative_velocity": hypot(c1m, u1 - c1u),
        "inlet_relative_angle": degrees(atan2(c1m, u1 - c1u)),
        "incidence": degrees(wheel.inlet_angle - atan2(c1m, u1 - c1u)),
        "inlet_relative_mach": hypot(c1m, u1 * outward - c1u) / sqrt(inlet.state.sound_speed_squared),
        "exit_relative_velocity": w2,
        "exit_relative_angle": degrees(atan2(c2m, u2 - c2u)),
        "relative_velocity_ratio": c1m / sin(wheel.inlet_angle) / (c2m / sin(wheel.exit_angle)),
    }
    if at.machine.return_channel:
        results["return_exit_width"] = at.machine.return_channel.exit_width
    for name, station in stations.items():
        state, velocity, angle = station.state, station.velocity, station.angle
        enthalpy = (0.0 if name in _AHEAD else point.work) - velocity**2 / 2
        results |= {
            f"stations.{name}.pressure": state.pressure,
            f"stations.{name}.temperature": _temperature(at.gas.suction, state, enthalpy),
            f"stations.{name}.density": state.density,
            f"stations.{name}.velocity": velocity,
            f"stations.{name}.flow_angle": degrees(angle),
            f"stations.{name}.mach": velocity / sqrt(state.sound_speed_squared),
            f"stations.{name}.area": flow / (state.density * velocity),
        }
    return results


def _temperature(suction: State, local: Local, enthalpy: float) -> float:
    """The real gas's, since temperature is what the local gas has least exactly."""
    try:
        return at_ph(suction, local.pressure, suction.enthalpy + enthalpy).temperature
    except SolveError:  # supersaturated, in the fastest flow of a nearly saturated gas
        return local.temperature


def range_warnings(
    at: Conditions, point: MeanLinePoint, flow: float, fixed_efficiency: bool
) -> Iterator[str]:
    """Where the point lies outside what the correlations rest on."""
    reynolds = point.tip.state.density * at.tip_speed * at.wheel.diameter / at.viscosity
    if reynolds < _LEAST_REYNOLDS:
        yield IMPELLER_REYNOLDS_LOW(
            "the impeller's Reynolds number, {reynolds:.2g}, is below the range of its correlations",
            reynolds=reynolds,
        )
    tip_mach = at.tip_speed / sqrt(at.total.sound_speed_squared)
    if tip_mach > _GREATEST_TIP_MACH:
        yield TIP_MACH_HIGH(
            "the tip Mach number, {tip_mach:.3g}, is above the range of its correlations", tip_mach=tip_mach
        )
    if fixed_efficiency and not _LEAST_SHARE < (share := flow / at.matched_flow()) < _MOST_SHARE:
        yield FIXED_EFFICIENCY_OFF_DESIGN(
            "the flow is {share:.0%} of that which suits the blades' inlet angle, where a fixed "
            "efficiency is doubtful and surge is not checked; leave polytropic_efficiency out to "
            "use the loss model",
            share=share,
        )


def unchecked_surge(at: Conditions, flow: float, diffuser_is_given: bool) -> Iterator[str]:
    """For a fixed efficiency, where the same geometry's loss model is at or near surge."""
    stalled = stalled_parts(at, max((1 - _NEAR_SURGE) * flow, at.least_flow))
    if stalled and not diffuser_is_given and "impeller" not in stalled:
        stalled = stalled_parts(at, max((1 - _PAST_ASSUMED_STALL) * flow, at.least_flow))
    if stalled:
        surge_flow, part = stall_limit(at)
        yield SURGE_UNCHECKED(
            "surge is not checked at a fixed efficiency, and {flow} is {side} the {surge_flow} at which the "
            "loss model has its {part} stall; leave polytropic_efficiency out, or give it as an anchor",
            flow=q.show(flow, q.MASS_FLOW, 4),
            side="below" if flow < surge_flow else "near",
            surge_flow=q.show(surge_flow, q.MASS_FLOW, 4),
            part=part,
        )
