"""Notices for inputs that a stage accepts but, as it is set up, does not use."""

from collections.abc import Iterator
from typing import Any, Final

from polytrain.kit.parameters import unused
from polytrain.units.centrifugal.tables import Volute
from polytrain.units.centrifugal.wheel import usual_slip

_OF_THE_LOSS_MODEL: Final = (
    *("loss_set", "roughness", "suction_loss", "vane_loss"),
    *(f"volute.{key}" for key in Volute.declared),
)
_EDGE_ANGLES: Final = ("impeller.hub_inlet_angle", "impeller.tip_inlet_angle")


def idle_inputs(stage: Any) -> Iterator[str]:
    """For a `Centrifugal`."""
    impeller, diffuser = stage.impeller, stage.diffuser
    if stage.anchor is None:
        yield from unused(stage, ("anchored_geometry",), "has no effect without an anchor")
    if "inlet_angle" in impeller.given:
        yield from unused(stage, _EDGE_ANGLES, "has no effect beside impeller.inlet_angle; keep one")
    if impeller.shrouded and stage.eye_seal.clearance == 0:
        seal = ("eye_seal.teeth", "eye_seal.discharge_coefficient")
        yield from unused(stage, seal, "has no effect on a seal with no clearance")
    if diffuser.throat_area is not None and diffuser.type == "straight_wall":
        yield from unused(stage, ("diffuser.vane_thickness",), "has no effect beside diffuser.throat_area")
    channel = stage.return_channel
    if channel is not None and diffuser.type == "straight_wall" and "exit_vane_thickness" in channel.given:
        why = "has no effect where the channels of a straight-wall diffuser go on"
        yield from unused(stage, ("return_channel.vane_thickness",), why)
    if stage.loss_set == "zhang" and stage.polytropic_efficiency is None:
        why = 'has no effect with loss_set = "zhang", which counts a splitter as a blade'
        yield from unused(stage, ("impeller.splitter_length",), why)
    if stage.polytropic_efficiency is not None:
        yield from unused(
            stage,
            _of_the_loss_model(stage),
            "does not change a fixed efficiency; leave polytropic_efficiency out",
        )


def _of_the_loss_model(stage: Any) -> Iterator[str]:
    yield from _OF_THE_LOSS_MODEL
    yield "ends_at_diffuser"
    if stage.slip != "aungier":  # whose blockage follows from the passage's length
        yield "impeller.axial_length"
    if stage.diffuser.type == "straight_wall":
        yield "return_channel.inlet_diameter"
    if (stage.slip or usual_slip(stage.impeller.inducer, False)) not in ("wake", "aungier"):
        yield "impeller.tip_clearance"  # only their blockage knows of it
