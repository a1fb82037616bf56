"""Sized casings as a flowsheet, and the control that holds its pressure."""

from collections.abc import Sequence

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.spec import Spec
from polytrain.kit.roles import Unit
from polytrain.studies.sizing.design.gearing import BULL, Gearing, Teeth
from polytrain.studies.sizing.design.parts import millimetres
from polytrain.studies.sizing.design.shaft_seals import TIGHT, kind_of, seal_unit
from polytrain.studies.sizing.design.train import Casing
from polytrain.studies.sizing.design.wanted_range import GUIDE_VANES, NO_CONTROL, SPEED
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.staging.option import main_shaft
from polytrain.units.product import Product
from polytrain.units.shaft import Shaft

SPEEDS = (0.7, 1.05)  # the least and the greatest continuous speed, over the design's; assumed
VANE_ANGLES = (-15.0, 75.0)  # assumed
_MOST_PREWHIRL = 80.0  # of vanes and a swirling inlet together; assumed


def vane_angles(casings: Sequence[Casing]) -> tuple[float, float]:
    swirl = casings[0].stages[0].parts.impeller.inlet_swirl_angle
    return VANE_ANGLES[0], min(VANE_ANGLES[1], float(round(_MOST_PREWHIRL - swirl)))


def _shafts(duty: Duty, casings: Sequence[Casing], teeth: Teeth | None) -> dict[str, Unit]:
    lead, speed = (BULL, teeth.bull_speed) if teeth else (casings[0].shaft.name, casings[0].shaft.speed)
    driven = [casing.shaft for casing in casings if casing.shaft.name != lead]
    by_speed = duty.range.control_of(duty.centrifugal.is_geared) == SPEED
    ends = [f"{share * speed:.0f} rpm" for share in SPEEDS] if by_speed else None
    return {lead: main_shaft(duty, speed=speed).changed({"speed_range": ends})} | {
        shaft.name: Shaft(driven_by=lead, gear_ratio=shaft.speed / speed) for shaft in driven
    }


def flowsheet_of(duty: Duty, casings: Sequence[Casing], teeth: Teeth | None) -> Flowsheet:
    """The train with its feed's flow given and no specification, so that rating it tests the design."""
    line: dict[str, Unit] = {"inlet": duty.feed()}
    seals: dict[str, Unit] = {}
    leaks, is_vented = [], kind_of(duty) != TIGHT
    for number, casing in enumerate(casings, 1):
        suffix, before = str(number) * (len(casings) > 1), next(reversed(line))
        end_seal = casing.end_seal.changed({"shaft": casing.shaft.name})
        for stage in casing.stages:
            name = f"K{stage.place.stage + 1}"
            line[name] = stage.unit
            if teeth:
                line[name] = stage.unit.changed(
                    {"impeller.hub_seal_diameter": millimetres(casing.shaft.diameter)}
                )
            if teeth and is_vented:
                behind = stage.outcome.outlets[0].pressure
                seals[f"seal{stage.place.stage + 1}"] = seal_unit(duty, end_seal, behind)
                leaks.append(f"{name} -> seal{stage.place.stage + 1} -> vent")
            if stage.place.stage in casing.coolers:
                line[f"E{stage.place.section + 1}"] = casing.coolers[stage.place.stage]
        first, last = (f"K{casing.stages[end].place.stage + 1}" for end in (0, -1))
        if casing.drum is not None:
            seals[f"drum{suffix}"] = casing.drum
            leaks.append(f"{last} -> drum{suffix} -> {first}")
        if is_vented and not teeth:
            for end in ("front", "rear"):  # the drum's balance line puts both at the suction pressure
                seals[f"{end}_seal{suffix}"] = seal_unit(duty, end_seal, casing.stages[0].inlet.pressure)
                leaks.append(f"{before} -> {end}_seal{suffix} -> vent")
    line["outlet"] = Product()
    if is_vented:
        seals["vent"] = Product()
    kind = "Integrally geared compressor" if teeth else "Centrifugal compressor"
    units, title = (
        _shafts(duty, casings, teeth) | line | seals | duty.tariff(),
        f"{kind} for: {duty.title}" if duty.title else kind,
    )
    return Flowsheet(units, [" -> ".join(line), *leaks], ambient=duty.ambient, title=title)


def with_gears(train: Flowsheet, gearing: Gearing) -> Flowsheet:
    return train.changed(
        {
            f"{pinion.name}.gear": {
                "pitch_diameter": millimetres(pinion.pitch_diameter),
                "helix_angle": f"{pinion.helix_angle:g} deg",
                "thrust_collar": True,
            }
            for pinion in gearing.pinions
        }
    )


def with_control(duty: Duty, train: Flowsheet, casings: Sequence[Casing], pressure: float) -> Flowsheet:
    """The train with a specification that holds this pressure, which it gives at its design point."""
    control = duty.range.control_of(duty.centrifugal.is_geared)
    if control == NO_CONTROL:
        return train
    if control == GUIDE_VANES:
        path, bounds = "K1.guide_vane_angle", [f"{angle:g} deg" for angle in vane_angles(casings)]
    else:
        lead, shaft = next(iter(train.units.items()))
        path, bounds = f"{lead}.speed", [f"{share * (shaft.given['speed']):.0f} rpm" for share in SPEEDS]
    return train.with_specs(
        [Spec(path, "outlet.pressure", f"{pressure / 1e3:.7g} kPa", bounds[0], bounds[1], saturate=True)]
    )
