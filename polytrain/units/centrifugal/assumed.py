"""The dimensions that a stage takes where its case gives none."""

from collections.abc import Iterator
from math import degrees

from polytrain.assumptions import Assumption
from polytrain.kit.parameters import Parameters
from polytrain.kit.trials import unset
from polytrain.units.centrifugal.point import Machine


def assumed_geometry(stage: Parameters, machine: Machine) -> Iterator[Assumption]:
    """Yield each unset dimension with the value that the models use."""
    wheel, diffuser, channel = machine.wheel, machine.diffuser, machine.return_channel
    taken = {
        "impeller.blade_thickness": wheel.blade_thickness,
        "impeller.exit_blade_thickness": wheel.exit_blade_thickness,
        "impeller.hub_seal_diameter": wheel.hub_seal_diameter,
        "diffuser.inlet_diameter": diffuser.inlet_diameter,
        "diffuser.exit_diameter": diffuser.exit_diameter,
    }
    if "widths" not in getattr(stage, "diffuser").given:  # noqa: B009
        taken["diffuser.width"] = diffuser.inlet_width
    if not wheel.inducer:
        taken |= {"impeller.inlet_width": wheel.inlet_width}
    if wheel.shrouded:
        taken |= {"eye_seal.diameter": wheel.seal_diameter, "eye_seal.clearance": wheel.seal_gap}
    else:
        taken["impeller.tip_clearance"] = wheel.tip_clearance
    if diffuser.vanes:
        taken["diffuser.throat_area"] = diffuser.throat_area
    if channel is not None:
        taken |= {
            "return_channel.inlet_angle": degrees(channel.inlet_angle),
            "return_channel.exit_diameter": channel.exit_diameter,
            "return_channel.exit_width": channel.exit_width,
        }
    yield from unset(stage, taken, "usual proportions")
    if (
        machine.volute is not None
        and not machine.volute.sections
        and "polytropic_efficiency" not in stage.given
    ):
        yield Assumption("volute.throat_area", "suits the flow", "no size is given")
