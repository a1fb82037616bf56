"""A new axial compressor from a point on a parent's map, by similarity (after Jin)."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from polytrain.errors import InputError
from polytrain.kit.ambient import Ambient
from polytrain.kit.roles import Context, Outcome
from polytrain.kit.stream import Stream
from polytrain.notices import Code
from polytrain.units.axial import Axial

REYNOLDS_UNCHECKED = Code(
    "reynolds_unchecked", "A scaled axial machine lacks the dimensions for its Reynolds number."
)
CLEARANCE_UNCHECKED = Code(
    "clearance_unchecked", "An axial machine is scaled far, and its clearances are not given."
)

_PROVEN_SCALES = (0.7, 2.0)  # Jin's machines in this range kept their parents' efficiency


class AxialDesign(NamedTuple):
    """A derived machine at its design point; SI, but for rpm."""

    unit: Axial
    scale_factor: float
    speed: float
    mass_flow: float
    pressure_ratio: float
    isentropic_efficiency: float
    power: float
    surge_margin: float
    surge_pressure_margin: float
    stability_factor: float
    exit_area_factor: float  # by which the scaled exit must widen for the density lost to clearances
    reynolds_number: float | None
    warnings: tuple[str, ...]


def scale_axial(parent: Axial, parent_point: Mapping[str, Any], **changes: Any) -> AxialDesign:
    """Derive an axial compressor from a parent's map, by similarity at one point of that map.

    Parameters
    ----------
    parent : Axial
        The machine that the map is of.
    parent_point : dict
        The point of the map: one of `rline`, `pressure_ratio` and `flow` (kg/s), with `speed` (rpm) and
        `stator_angle` (degrees) where they are not the map's own.
    **changes
        Inputs of `Axial`: `duty` or `scale_factor`, and `stages`, `clearances` and `reynolds`. Without a
        duty, the design point is at the map's reference suction.

    Returns
    -------
    AxialDesign
        It has the new `unit` and its `scale_factor`, and at the design point its `speed` in rpm, `mass_flow`
        in kg/s, `pressure_ratio`, `power` in W and `surge_margin`.

    Examples
    --------
    >>> import polytrain
    >>> parent = polytrain.Axial(curves=polytrain.read_table("axial-parent-map.csv"), map_speed="7000 rpm")
    >>> round(polytrain.scale_axial(parent, {"rline": 2}, scale_factor=2).speed)
    3500
    """
    if derived := [key for key in ("scale_factor", "duty", "stages", "clearances") if key in parent.given]:
        raise InputError(f"the parent is itself derived, by {derived[0]}; start from the machine of the map")
    unit = parent.changed({"parent_point": parent_point, **changes})
    if len(unit.chart.angles) > 1:
        unit = unit.changed({"stator_angle": unit.design_point.parent.angle})
    outcome = _at_design(unit)
    if outcome.obstacle is not None:
        raise outcome.obstacle
    assert outcome.details is not None
    assert outcome.warnings is not None
    results, warnings = outcome.results | outcome.details(), list(outcome.warnings())
    if unit.reynolds is None:
        warnings.append(REYNOLDS_UNCHECKED("the Reynolds number is not checked; give reynolds"))
    if unit.clearances is None and not _PROVEN_SCALES[0] <= unit.scale <= _PROVEN_SCALES[1]:
        warnings.append(
            CLEARANCE_UNCHECKED(
                "at a scale of {scale:.3g} blade size and clearance matter; give clearances", scale=unit.scale
            )
        )
    discharge, uncorrected = outcome.outlets[0], _at_design(unit.changed({"clearances": None})).outlets[0]
    return AxialDesign(
        unit=unit,
        mass_flow=discharge.mass_flow,
        exit_area_factor=uncorrected.state.density / discharge.state.density,
        reynolds_number=results.pop("reynolds_number", None),
        warnings=tuple(warnings),
        **{key: results[key] for key in AxialDesign._fields if key in results},
    )


def _at_design(unit: Axial) -> Outcome:
    suction, position = (unit.duty or unit.reference).state, unit.design_point.position
    context = Context(Ambient(), unit.design_speed)
    context.unknowns = (position,)
    return unit.evaluate(Stream(suction, unit.speed_line(suction, context).flow_at(position)), context)
