"""A stage's dimensions, and the inputs of the `centrifugal` unit that they make."""

from dataclasses import dataclass, field, fields, is_dataclass, replace
from math import pi, sqrt
from typing import Any, TypeVar

from polytrain.studies.sizing.design.impeller import ImpellerSize
from polytrain.studies.sizing.design.inlets import GuideVaneSize, SuctionSize
from polytrain.studies.sizing.design.stator import DiffuserSize, ReturnSize, VoluteSize

Record = TypeVar("Record")


@dataclass(frozen=True)
class Parts:
    """The dimensions of a stage."""

    suction_chamber: SuctionSize | None
    impeller: ImpellerSize
    diffuser: DiffuserSize
    return_channel: ReturnSize | None
    volute: VoluteSize | None
    eye_seal_diameter: float | None  # these three are None for an open wheel
    eye_seal_clearance: float | None
    eye_seal_teeth: int | None
    guide_vanes: GuideVaneSize | None = field(default=None, kw_only=True)


def rounded(value: Record) -> Record:
    """A number, or a record with all its numbers, to the four digits that a drawing would give."""
    if isinstance(value, float):
        return float(f"{value:.4g}")  # type: ignore[return-value]
    if isinstance(value, tuple):
        return tuple(map(rounded, value))  # type: ignore[return-value]
    if is_dataclass(value) and not isinstance(value, type):
        kept = ("speed",)  # the whole shaft shares it
        changes = {f.name: rounded(getattr(value, f.name)) for f in fields(value) if f.name not in kept}
        return replace(value, **changes)
    return value


def millimetres(length: float) -> str:
    return f"{1e3 * length:.10g} mm"


def _table(record: Any, lengths: str = "", angles: str = "", plain: str = "") -> dict[str, Any]:
    table = {key: getattr(record, key) for key in plain.split()}
    table |= {key: millimetres(getattr(record, key)) for key in lengths.split() if getattr(record, key)}
    return table | {key: f"{getattr(record, key):.10g} deg" for key in angles.split()}


def _flange_area(diameter: float) -> str:
    return f"{pi / 4 * diameter**2:.6g} m2"


def _impeller_table(impeller: ImpellerSize) -> dict[str, Any]:
    lengths = "diameter exit_width eye_diameter hub_diameter"
    if not impeller.is_twisted:
        lengths += " inlet_diameter inlet_width blade_thickness flange_width"
        return _table(impeller, lengths, "inlet_angle exit_angle", "entries blades")
    return _table(impeller, lengths, "exit_angle", "entries blades") | {
        "inducer": True,
        "shrouded": impeller.wheel != "open",
        "hub_inlet_angle": f"{impeller.edge_angle(impeller.hub_diameter):.5g} deg",
        "tip_inlet_angle": f"{impeller.edge_angle(impeller.eye_diameter):.5g} deg",
        "blade_thickness": millimetres(rounded(impeller.inlet_thickness)),
        "exit_blade_thickness": millimetres(impeller.blade_thickness),
    }


def stage_tables(parts: Parts) -> dict[str, Any]:
    """The geometric inputs of the unit, written as a case file shows them."""
    impeller, diffuser = parts.impeller, parts.diffuser
    walls = "inlet_diameter exit_diameter width vane_thickness"
    tables: dict[str, Any] = {"impeller": _impeller_table(impeller)}
    if parts.eye_seal_diameter and parts.eye_seal_clearance:
        tables["eye_seal"] = {
            "diameter": millimetres(parts.eye_seal_diameter),
            "clearance": millimetres(parts.eye_seal_clearance),
            "teeth": parts.eye_seal_teeth,
        }
    if impeller.inlet_swirl_angle:
        tables |= _table(impeller, angles="inlet_swirl_angle")
    if diffuser.type == "vaneless":
        tables["diffuser"] = _table(diffuser, walls, plain="type")
    elif diffuser.type == "vaned":
        tables["diffuser"] = _table(diffuser, walls, "inlet_angle exit_angle", "type vanes")
    else:
        tables["diffuser"] = _table(diffuser, f"{walls} exit_depth", "inlet_angle", "type vanes")
        tables["diffuser"]["divergence_angle"] = f"{diffuser.divergence_angle:.2g} deg"
    if parts.suction_chamber is not None:
        tables["inlet_area"] = _flange_area(parts.suction_chamber.flange_diameter)
    if parts.return_channel is not None:
        lengths = "inlet_diameter exit_diameter inlet_width exit_width vane_thickness"
        tables["return_channel"] = _table(parts.return_channel, lengths, "inlet_angle", "vanes")
    if parts.volute is not None:
        # The unit rates round sections at even steps; other shapes become those of equal area.
        steps = [section for section in parts.volute.sections if section.wrap_angle % 45 == 0]
        radii = [0.0] + [float(f"{sqrt(section.area / pi):.5g}") for section in steps]
        centres = [parts.volute.inlet_diameter / 2] + [section.centre_radius for section in steps]
        tables["outlet_area"] = _flange_area(parts.volute.flange_diameter)
        tables["volute"] = {
            "section_radii": list(map(millimetres, radii)),
            "centre_radii": list(map(millimetres, centres)),
        }
    return tables
