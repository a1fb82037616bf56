"""One stage, sized and rated in turn until the loss model gives the pressure asked of it."""

from math import atan2, cos, degrees, radians
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.correlations.model_stages import half_spiral_momentum
from polytrain.correlations.sizing import seal_clearance, usual_flow_coefficient
from polytrain.errors import ConvergenceError, InputError, SolveError
from polytrain.kit.roles import Context, Outcome
from polytrain.kit.stream import Stream
from polytrain.progress import note_pass
from polytrain.properties import polytrope_to_pressure
from polytrain.studies.sizing.design import inlets, stator
from polytrain.studies.sizing.design.atlas import ATLAS, similar_model
from polytrain.studies.sizing.design.choices import CentrifugalChoices
from polytrain.studies.sizing.design.impeller import (
    ImpellerSize,
    Load,
    Shape,
    impeller_of_width,
    size_impeller,
    swirl_coefficient,
)
from polytrain.studies.sizing.design.parts import Parts, rounded, stage_tables
from polytrain.studies.sizing.design.wanted_range import GUIDE_VANES
from polytrain.studies.sizing.duty import Duty
from polytrain.units.centrifugal import Centrifugal

_WIDE_ANGLE, _MOST_STEEPENING = 48.0, 5.0
_STEEPEST_MODEL = max(model.exit_angle for model in ATLAS.values())
_LEAST_GOOD_WIDTH = 0.03  # b2/D2 below which a vaneless diffuser does poorly
_NARROW, _MEDIUM = (0.16, 32.0), (0.24, 45.0)  # flow coefficient and exit angle, at about equal swirl
_LEAST_VANELESS_ANGLE, _LEAST_VANED_ANGLE = 18.0, 13.5
USUAL_SURGE_MARGIN, USUAL_CHOKE_MARGIN = 0.18, 0.12  # of a stage, unless the wanted range needs more; assumed
_MOST_CLOSING = 0.7  # of the vanes' inlet angle; assumed
_INCIDENCES, _INDUCER_INCIDENCES = (-2.0, 1.5), (2.0, 7.0)  # just inside the rules
_MOST_PINCH = 0.6  # of a vaneless diffuser's width; assumed
VANE_CHOICES = ("diffuser_vanes", "diffuser_inlet_angle", "diffuser_exit_angle")
_TOLERANCE, _ROUGH_TOLERANCE = 2e-4, 6e-3
_NARROW_FLOW_SHARE = 0.75  # of the usual flow coefficient; assumed
_VANES_BEFORE_VOLUTE = (1.12, 1.45, 1.2)  # D3/D2, D4/D2 and b3/b2 (after Zhong 4.2)
_VANES_BEFORE_RETURN, _VANES_BEHIND_FLAT_BLADES = (1.12, 1.55, 1.2), (1.12, 1.55, 1.1)  # likewise
_STRAIGHT_WALLS = (1.12, None, 1.52)  # D3/D2, D4/D2 and b3/b2 (after Zhong 4.3)
_MOMENTUM_KEPT = 0.75  # through a diffuser, until the stage is rated; assumed
_SEAL_OVER_EYE = 1.12  # assumed
_SURGE_SHARE_OF_RANGE = 0.6  # in logarithms, where a narrow stage has its design flow; assumed


class Place(NamedTuple):
    """Where a stage stands in the machine; all counts are from 0."""

    stage: int
    section: int
    shaft: int
    entries: int
    has_suction_chamber: bool
    has_volute: bool
    sets_speed: bool  # it is the first on its shaft


class Rating(NamedTuple):
    """What the last rating says of the things that sizing has to assume."""

    efficiency: float = 0.8
    factor: float = 1.0  # on the loss model's efficiency
    parasitic: float = 0.04
    exit_density_ratio: float | None = None  # this and the next are over the inlet's
    volute_density_ratio: float | None = None
    diffuser_exit_angle: float | None = None
    momentum_ratio: float | None = None  # cu r behind the diffuser over u2 r2
    vane_closing: float = 1.0  # on the vanes' inlet angle, or a vaneless diffuser's width, against surge
    incidence: float = _INCIDENCES[0]  # raised to keep away from choke

    def agrees_with(self, other: "Rating", tolerance: float) -> bool:
        return all(
            new is not None and old is not None and abs(new - old) < tolerance * scale
            for new, old, scale in zip(self, other, _SCALES, strict=True)
        )


# How far each part of a Rating may be off for a like miss in pressure.
_SCALES = (1.0, 1.0, 1.0, 5.0, 20.0, 500.0, 10.0, 5.0, 200.0)


class SizedStage(NamedTuple):
    place: Place
    inlet: Stream
    parts: Parts
    unit: Centrifugal
    outcome: Outcome
    rating: Rating
    shape: Shape


class Setting(NamedTuple):
    """What a stage's shaft and neighbours decide."""

    speed: float
    least_hub: float
    before: Parts | None  # the stage ahead of it on its shaft
    following: ImpellerSize | None  # the next impeller, if known


def size_stage(
    duty: Duty,
    place: Place,
    inlet: Stream,
    pressure: float,
    setting: Setting,
    rating: Rating,
    like: SizedStage | None = None,
    rough: bool = False,
) -> SizedStage:
    """The stage that brings `inlet` to `pressure`. A `rough` one is for comparing plans.

    It keeps the kind of diffuser, the exit angle and the blade and vane counts of a stage that it is `like`.
    """
    choices: CentrifugalChoices = duty.centrifugal
    fixed_efficiency = choices.at("polytropic_efficiency", place.stage)
    width_ratio = choices.at("width_ratio", place.shaft) if place.sets_speed else None
    state, (speed, least_hub, before, following) = inlet.state, setting
    momentum = 0.0
    if before is not None and before.return_channel is not None:
        momentum = stator.return_momentum(before.return_channel, inlet.volume_flow)

    def load_at(rating: Rating) -> Load:
        efficiency = fixed_efficiency or rating.efficiency
        work = polytrope_to_pressure(state, pressure, efficiency).enthalpy - state.enthalpy
        density = rating.exit_density_ratio and rating.exit_density_ratio * state.density
        swirl = momentum
        if place.has_suction_chamber and choices.inlet_at(place.stage) == "half_spiral":
            swirl = half_spiral_momentum(inlet.volume_flow / place.entries, speed)
        return Load(inlet, work, efficiency, rating.parasitic, density, swirl)

    def impeller_for(load: Load, shape: Shape) -> ImpellerSize:
        if width_ratio is None:
            return size_impeller(load, speed, shape)
        return impeller_of_width(load, width_ratio, shape, speed)

    if like is None:
        shape, load = _wide_shape(choices, place, least_hub), load_at(rating)
        if shape.wheel == "plain":
            kind, shape = _family(choices, place, shape, impeller_for(load, shape._replace(diameter=None)))
        else:
            kind, shape = _from_atlas(choices, place, shape, load, speed)
        vanes = choices.at("diffuser_vanes", place.stage)
    else:
        shape = like.shape._replace(least_hub=least_hub)
        kind, vanes = like.parts.diffuser.type, like.parts.diffuser.vanes
    # A steeper blade, where that is free, does the work within the limit on tip speed.
    is_free = choices.exit_angle is None and choices.diameter is None
    usual = _exit_angle(shape.flow_coefficient) if shape.wheel == "plain" else _STEEPEST_MODEL
    steepest = usual + _MOST_STEEPENING if is_free else 0.0
    fastest = 0.999 * duty.highest_tip_speed(state)
    context = Context(duty.ambient)  # each draft's searches start where the last one's ended
    for _ in range(60):
        note_pass()
        load = load_at(rating)
        if choices.incidence is None:
            shape = shape._replace(incidence=max(rating.incidence, _incidences(shape.wheel)[0]))
        impeller = impeller_for(load, shape)
        while impeller.tip_speed > fastest and shape.exit_angle < steepest:
            shape = shape._replace(exit_angle=shape.exit_angle + 1)
            impeller = impeller_for(load, shape)
        speed = impeller.speed
        parts = _parts(duty, place, kind, vanes, load, shape, impeller, following or impeller, rating)
        # Whole numbers are settled by the first pass, or they could flip for ever.
        shape, vanes = shape._replace(blades=impeller.blades), parts.diffuser.vanes
        unit, outcome = _rate(duty, place, parts, rating.factor, inlet, context)
        last, rating = rating, _learnt(choices, place, outcome, parts, shape, inlet, rating)
        if rating.agrees_with(last, _ROUGH_TOLERANCE if rough else _TOLERANCE):
            break
    else:
        raise ConvergenceError(
            "the rule on efficiency stops it: a larger wheel loses more than it gains; use more stages, a "
            "higher speed or a piston machine"
        )
    if rough:
        return SizedStage(place, inlet, parts, unit, outcome, rating, shape)
    parts = rounded(parts)
    unit, outcome = _rate(duty, place, parts, round(rating.factor, 5), inlet, context)
    return SizedStage(place, inlet, parts, unit, outcome, rating, shape)


def _wide_shape(choices: CentrifugalChoices, place: Place, least_hub: float) -> Shape:
    fixed = {key: choices.at(key, place.stage) for key in Shape._fields if key in choices.declared}
    fixed |= {"entries": place.entries, "wheel": choices.wheel_at(place.stage)}
    angle = fixed["exit_angle"] or _WIDE_ANGLE
    return Shape(angle, usual_flow_coefficient(radians(angle), True), least_hub)._replace(
        **{key: value for key, value in fixed.items() if value is not None}
    )


def _incidences(wheel: str) -> tuple[float, float]:
    return _INCIDENCES if wheel == "plain" else _INDUCER_INCIDENCES


def _from_atlas(
    choices: CentrifugalChoices, place: Place, shape: Shape, load: Load, speed: float
) -> tuple[str, Shape]:
    """The diffuser, and the model stage's proportions where the choices leave them free."""
    volume_flow, name = load.inlet.volume_flow / place.entries, choices.at("model_stage", place.stage)
    model = ATLAS[similar_model(speed, volume_flow, load.work * load.efficiency, name).model]
    keys = ("exit_angle", "flow_coefficient", "blades")
    shape = shape._replace(
        model=model.name, **{key: choices.at(key, place.stage) or getattr(model, key) for key in keys}
    )
    usual = "vaneless" if choices.given.keys().isdisjoint(VANE_CHOICES) else "vaned"
    return choices.at("diffuser", place.stage) or usual, shape


def _exit_angle(flow_coefficient: float) -> float:
    share = (flow_coefficient - _NARROW[0]) / (_MEDIUM[0] - _NARROW[0])
    return float(min(max(round(_NARROW[1] + share * (_MEDIUM[1] - _NARROW[1])), 23), _WIDE_ANGLE))


def _family(
    choices: CentrifugalChoices, place: Place, shape: Shape, trial: ImpellerSize
) -> tuple[str, Shape]:
    """The diffuser, flow coefficient and exit angle that go together, from a trial with the wide ones."""
    kind, phi, angle = (
        choices.at(key, place.stage) for key in ("diffuser", "flow_coefficient", "exit_angle")
    )
    if kind is None and not choices.given.keys().isdisjoint(VANE_CHOICES):
        kind = "vaned"
    # The flow coefficient at which the wheel would be just wide enough; width is inverse to it.
    roomy = shape.flow_coefficient * trial.exit_width / trial.diameter / _LEAST_GOOD_WIDTH
    if phi is None:
        phi = usual_flow_coefficient(radians(angle or _WIDE_ANGLE), True)
        if kind == "straight_wall":
            phi = _NARROW_FLOW_SHARE * usual_flow_coefficient(radians(angle or _NARROW[1]), False)
        elif kind == "vaned" or (kind is None and phi > roomy):
            kind, usual = "vaned", usual_flow_coefficient(radians(angle or _MEDIUM[1]), False)
            phi = usual if angle else round(min(max(roomy, _NARROW[0]), usual), 3)
    angle = angle or _exit_angle(phi)
    if kind is None:
        flow_angle = degrees(atan2(phi, swirl_coefficient(angle, phi, trial.blades)))
        is_wide = flow_angle >= _LEAST_VANELESS_ANGLE and phi <= roomy
        kind = "vaneless" if is_wide else "vaned" if flow_angle >= _LEAST_VANED_ANGLE else "straight_wall"
    return kind, shape._replace(exit_angle=angle, flow_coefficient=phi)


def _parts(
    duty: Duty,
    place: Place,
    kind: str,
    vanes: int | None,
    load: Load,
    shape: Shape,
    impeller: ImpellerSize,
    following: ImpellerSize,
    rating: Rating,
) -> Parts:
    choices = duty.centrifugal

    def chosen(key: str) -> Any:
        return choices.at(key, place.stage)

    swirl = swirl_coefficient(impeller.exit_angle, shape.flow_coefficient, impeller.blades)
    flow_angle = degrees(atan2(shape.flow_coefficient, swirl))
    usual = {
        "vaneless": (None, None, rating.vane_closing),
        "vaned": _VANES_BEFORE_VOLUTE
        if place.has_volute
        else _VANES_BEFORE_RETURN
        if shape.exit_angle >= 30
        else _VANES_BEHIND_FLAT_BLADES,
        "straight_wall": _STRAIGHT_WALLS,
    }[kind]
    keys = ("diffuser_inlet_ratio", "diffuser_exit_ratio", "diffuser_width_ratio")
    diffuser = stator.vaneless_diffuser(impeller, *(chosen(k) or u for k, u in zip(keys, usual, strict=True)))
    if diffuser.exit_diameter <= 1.02 * diffuser.inlet_diameter:
        raise InputError("centrifugal: diffuser_exit_ratio must be well above diffuser_inlet_ratio")
    angle = rating.vane_closing * stator.vane_inlet_angle(impeller, diffuser, flow_angle)
    angle = chosen("diffuser_inlet_angle") or angle
    if kind == "vaned":
        diffuser = stator.vaned_diffuser(impeller, diffuser, angle, chosen("diffuser_exit_angle"), vanes)
    elif kind == "straight_wall":
        next_eye = None if place.has_volute else following.eye_area
        diffuser = stator.straight_wall_diffuser(diffuser, angle, vanes, next_eye)

    inlet, channel, scroll, chamber = load.inlet, None, None, None
    eye_velocity = inlet.volume_flow / impeller.eye_area
    if place.has_suction_chamber:
        velocity = chosen("suction_velocity") or stator.flange_velocity(inlet.state.density, eye_velocity)
        chamber = inlets.suction_chamber(choices.inlet_at(place.stage), impeller, inlet.volume_flow, velocity)
    if place.has_volute:
        density = inlet.state.density * (rating.volute_density_ratio or 1.0)
        volume_flow = inlet.mass_flow / density
        momentum = (
            (rating.momentum_ratio or _MOMENTUM_KEPT * swirl) * impeller.tip_speed * impeller.diameter / 2
        )
        velocity = chosen("discharge_velocity") or stator.flange_velocity(density, eye_velocity)
        width, opening = chosen("volute_width"), chosen("volute_opening_angle")
        law = None
        if chosen("volute_law") == "mean_velocity":
            law = stator.MeanVelocity(chosen("volute_velocity_ratio"), chosen("volute_start_ratio") or 1.0)
        scroll = stator.volute(
            chosen("volute"), diffuser, volume_flow / momentum, width, opening, volume_flow / velocity, law
        )
    else:
        leaving = rating.diffuser_exit_angle or flow_angle
        channel = stator.return_channel(
            diffuser,
            leaving,
            following,
            chosen("return_vanes"),
            chosen("return_inlet_angle"),
            chosen("return_swirl_angle"),
        )
    clearance = choices.at("seal_clearance", place.shaft) or seal_clearance(impeller.diameter)
    if impeller.exit_width < 3 * clearance:
        raise SolveError(
            "the rule on size stops it: a wheel of {diameter} would be {width} wide, hardly more "
            'than its seal\'s gap; set machine = "reciprocating" for so small a volume flow, or '
            "raise the speed if that is fixed",
            diameter=q.show(impeller.diameter, q.LENGTH, 3),
            width=q.show(impeller.exit_width, q.LENGTH, 2),
        )
    is_controlled = place.stage == 0 and duty.range.control_of(choices.is_geared) == GUIDE_VANES
    guides = inlets.guide_vanes(impeller) if is_controlled else None
    if impeller.wheel == "open":
        return Parts(chamber, impeller, diffuser, channel, scroll, None, None, None, guide_vanes=guides)
    seal = min(_SEAL_OVER_EYE * impeller.eye_diameter, (impeller.eye_diameter + impeller.diameter) / 2)
    return Parts(
        chamber,
        impeller,
        diffuser,
        channel,
        scroll,
        seal,
        clearance,
        chosen("eye_seal_teeth"),
        guide_vanes=guides,
    )


def _rate(
    duty: Duty, place: Place, parts: Parts, factor: float, inlet: Stream, context: Context
) -> tuple[Centrifugal, Outcome]:
    factors = {} if factor == 1 else {"efficiency_factor": factor, "head_factor": factor}
    mounting: dict[str, Any] = {}
    if duty.centrifugal.is_geared:
        mounting = {"overhung": True} | ({} if place.sets_speed else {"orientation": "reversed"})
    try:
        unit = Centrifugal(
            shaft=duty.centrifugal.shaft_name(place.shaft),
            **mounting,
            temperature_limit=duty.limits.discharge_temperature,
            **factors,
            **stage_tables(parts),
        )
    except InputError as error:
        raise SolveError("these choices make no stage: {cause}", cause=error) from None
    context.speed = parts.impeller.speed
    outcome = unit.evaluate(inlet, context)
    if outcome.obstacle is not None:
        advice = "the rule on choke stops it: {cause}. Here, free some of the fixed choices"
        raise SolveError(advice, cause=outcome.obstacle)
    return unit, outcome


def _learnt(
    choices: CentrifugalChoices,
    place: Place,
    outcome: Outcome,
    parts: Parts,
    shape: Shape,
    inlet: Stream,
    last: Rating,
) -> Rating:
    assert outcome.details is not None
    rated, impeller = outcome.results | outcome.details(), parts.impeller
    leaving = {key: rated[f"stations.diffuser_exit.{key}"] for key in ("density", "velocity", "flow_angle")}
    momentum = leaving["velocity"] * cos(radians(leaving["flow_angle"])) * parts.diffuser.exit_diameter
    efficiency, closing = rated["polytropic_efficiency"], last.vane_closing
    fixed, incidences = choices.at("polytropic_efficiency", place.stage), _incidences(impeller.wheel)
    surge_margin = choices.at("surge_margin", place.stage) or USUAL_SURGE_MARGIN
    choke_margin = choices.at("choke_margin", place.stage) or USUAL_CHOKE_MARGIN
    # The stall flow goes with the vanes' angle; on a short speed line, stay near its middle.
    wanted = max(1 - surge_margin, (rated["surge_flow"] / rated["choke_flow"]) ** _SURGE_SHARE_OF_RANGE)
    # A vaneless diffuser's goes with its width, but far less, since a narrow one stalls at a steeper angle.
    step = (wanted / (1 - rated["surge_margin"])) ** (0.5 if parts.diffuser.vanes else 1.0)
    is_cause = rated["surge_component"] != "impeller"
    if is_cause or step > 1:
        closing = min(max(closing * step, _MOST_CLOSING if parts.diffuser.vanes else _MOST_PINCH), 1.0)
    # The impeller's throat grows by about 2.5 % with each degree of its inlet angle.
    opening = 30 * ((1 + choke_margin) * inlet.mass_flow / rated["choke_flow"] - 1)
    incidence = max(last.incidence, incidences[0])
    incidence += opening if rated["choke_component"] == "impeller" else min(opening, 0.0)
    # Swirl in the eye and an inducer's own slip both change the work that the exit triangle stands for.
    swirl = swirl_coefficient(impeller.exit_angle, shape.flow_coefficient, impeller.blades)
    return Rating(
        efficiency=fixed or efficiency,
        factor=1.0 if fixed is None else min(last.factor * fixed / efficiency, 2.0),
        parasitic=rated["work"] / (swirl * impeller.tip_speed**2) - 1,
        exit_density_ratio=rated["stations.impeller_exit.density"] / inlet.state.density,
        volute_density_ratio=leaving["density"] / inlet.state.density,
        diffuser_exit_angle=leaving["flow_angle"],
        momentum_ratio=momentum / (impeller.tip_speed * impeller.diameter),
        vane_closing=closing,
        incidence=min(max(incidence, incidences[0]), incidences[1]),
    )
