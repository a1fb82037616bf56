"""A designed centrifugal machine: its dimensions, its rating and the rules that it was held to."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Result
from polytrain.notices import Message
from polytrain.show.charts import geometry
from polytrain.show.sheet import Column, Field, Figure, Sheet, record_sheet
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.show.views import run
from polytrain.studies.sizing.design.drawing import STREAMLINES
from polytrain.studies.sizing.design.gearing import BULL, Gearing
from polytrain.studies.sizing.design.inlets import SPIRAL_WRAPS
from polytrain.studies.sizing.design.study import Design, StageDesign
from polytrain.studies.sizing.design.wanted_range import GUIDE_VANES
from polytrain.studies.sizing.rule import Rule
from polytrain.studies.sizing.staging.option import counted

_NAME: Field = ("Stage", "name", None)
_SHARES = ("efficiency", "surge margin", "share of thrust left")  # rules that are read in per cent
_RATED = (
    ("Suction", "inlet.pressure", q.PRESSURE),
    ("Ratio", "pressure_ratio", q.RATIO),
    ("Outlet", "outlet.temperature", q.TEMPERATURE),
    ("Head", "polytropic_head", q.SPECIFIC_ENERGY),
    ("Efficiency", "polytropic_efficiency", q.SHARE),
    ("Power", "power", q.POWER),
    ("Surge margin", "surge_margin", q.SHARE),
    ("c2r/u2", "flow_coefficient", q.RATIO),
    ("c2u/u2", "swirl_coefficient", q.RATIO),
)
_PARTS: dict[str, tuple[str, list[Field]]] = {
    "Impellers": (
        "impeller",
        [
            ("Wheel", "wheel", None),
            ("Entries", "entries", None),
            ("D2", "diameter", q.LENGTH),
            ("b2", "exit_width", q.LENGTH),
            ("β2", "exit_angle", q.ANGLE),
            ("Hub", "hub_diameter", q.LENGTH),
            ("Eye", "eye_diameter", q.LENGTH),
            ("D1", "inlet_diameter", q.LENGTH),
            ("b1", "inlet_width", q.LENGTH),
            ("β1", "inlet_angle", q.ANGLE),
            ("Blades", "blades", None),
            ("Thickness", "blade_thickness", q.LENGTH),
            ("Swirl in eye", lambda wheel: wheel.inlet_swirl_angle or None, q.ANGLE),
        ],
    ),
    "Diffusers": (
        "diffuser",
        [
            ("Type", "type", None),
            ("D3", "inlet_diameter", q.LENGTH),
            ("D4", "exit_diameter", q.LENGTH),
            ("Width", "width", q.LENGTH),
            ("Vanes", "vanes", None),
            ("α3", "inlet_angle", q.ANGLE),
            ("α4", "exit_angle", q.ANGLE),
            ("Inlet depth", "inlet_depth", q.LENGTH),
            ("Exit depth", "exit_depth", q.LENGTH),
        ],
    ),
    "Return channels": (
        "return_channel",
        [
            ("Bend radius", "bend_radius", q.LENGTH),
            ("D5", "inlet_diameter", q.LENGTH),
            ("D6", "exit_diameter", q.LENGTH),
            ("b5", "inlet_width", q.LENGTH),
            ("b6", "exit_width", q.LENGTH),
            ("Vanes", "vanes", None),
            ("α5", "inlet_angle", q.ANGLE),
            ("α6", "exit_angle", q.ANGLE),
        ],
    ),
    "Volutes": (
        "volute",
        [
            ("Shape", "shape", None),
            ("Inlet diameter", "inlet_diameter", q.LENGTH),
            ("Inlet width", "inlet_width", q.LENGTH),
            ("Last area", lambda volute: volute.sections[-1].area, q.AREA),
            ("Cone length", "cone_length", q.LENGTH),
            ("Flange", "flange_diameter", q.LENGTH),
        ],
    ),
    "Suction chambers": (
        "suction_chamber",
        [
            ("Type", lambda inlet: inlet.type.replace("_", " "), None),
            ("Flange", "flange_diameter", q.LENGTH),
            ("Velocity", "flange_velocity", q.VELOCITY),
            ("Ring diameter", "ring_diameter", q.LENGTH),
            ("Ring width", "ring_width", q.LENGTH),
            ("Channels", "channels", None),
            ("Cone length", "cone_length", q.LENGTH),
            ("Spiral width", "spiral_width", q.LENGTH),
            *(
                (
                    f"Radius at {wrap:g}°",
                    lambda inlet, i=i: inlet.spiral_radii and inlet.spiral_radii[i],
                    q.LENGTH,
                )
                for i, wrap in enumerate(SPIRAL_WRAPS)
            ),
        ],
    ),
    "Guide vanes": (
        "guide_vanes",
        [
            ("Vanes", "vanes", None),
            ("Tip chord", "tip_chord", q.LENGTH),
            ("Hub chord", "hub_chord", q.LENGTH),
        ],
    ),
    "Model stages": (
        "similarity",
        [
            ("Model", "model", None),
            ("Specific speed", "specific_speed", q.RATIO),
            ("Scale", "scale", q.RATIO),
        ],
    ),
}
_SHAFTS: list[Field] = [
    ("Shaft", "name", None),
    ("Stages", lambda shaft: " to ".join(dict.fromkeys((shaft.stages[0], shaft.stages[-1]))), None),
    ("Speed", "speed", q.SPEED),
    ("Diameter", "diameter", q.LENGTH),
    ("For torque", "torsion_diameter", q.LENGTH),
    ("For bending", "critical_diameter", q.LENGTH),
    ("First critical", "critical_speed", q.SPEED),
    ("Thrust", "impeller_thrust", q.FORCE),
    ("Net", "net_thrust", q.FORCE),
    ("Bearing for", "thrust_limit", q.FORCE),
]


@registered_view.register
def view(design: Design) -> View:
    return View(
        "Design",
        design.duty.title,
        _headline(design),
        design.warnings,
        list(_sheets(design)),
        {"Duty": design.duty, "Case": design.case},
        partial(_exhibits, design),
        reason=Message("Why {count}: {why}", count=design.sections, why=design.section_count_reason),
        appendix=partial(run.appendix, design.result),
        footnote=run.closure(design.result),
        assumptions=design.assumptions,
    )


def _of_buffered_seals(result: Result) -> Iterator[Figure]:
    if seals := [name for name, unit in result.flowsheet.units.items() if unit.barriers()]:
        yield Figure("Shaft seals", f"{len(seals)}, buffered with nitrogen")
        for label, key in (("Oxygen lost", "oxygen_loss"), ("Buffer gas used", "buffer_flow")):
            yield Figure(label, sum(result[f"{name}.{key}"] for name in seals), q.MASS_FLOW)


def summary(design: Design) -> View:
    """The main figures, the stages and what was assumed."""
    whole, result, speeds = view(design), design.result, {shaft.name: shaft.speed for shaft in design.shafts}
    fields: list[Field] = [
        _NAME,
        ("Speed", lambda stage: speeds[stage.shaft], q.SPEED),
        ("D2", "impeller.diameter", q.LENGTH),
        ("Wheel", "impeller.wheel", None),
        ("Diffuser", lambda stage: stage.diffuser.type.replace("_", " "), None),
        *(field for field in _rated(design) if field[0] in ("Ratio", "Outlet", "Efficiency", "Power")),
    ]
    layout = ", ".join(
        counted(number, noun)
        for number, noun in (
            (design.sections, "section"),
            (len(design.stages), "impeller"),
            (len(design.shafts), "pinion" if design.gearing else "shaft"),
        )
    )
    headline = [
        *_range(design),
        Figure("Layout", layout),
        Figure("Delivered flow", result["total.delivered_flow"], q.MASS_FLOW),
        Figure("Discharge pressure", result["outlet.pressure"], q.PRESSURE),
        Figure("Shaft power", result["total.shaft_power"], q.POWER),
        *_of_buffered_seals(result),
        Figure("Efficiencies from", design.efficiency_basis),
        _rules_met(design),
    ]
    sheets = [record_sheet("Stages", design.stages, fields)]
    return whole._replace(headline=headline, sheets=sheets, reason="", footnote="")


def _range(design: Design) -> Iterator[Figure]:
    by = "guide vanes" if design.control == GUIDE_VANES else design.control
    for label, key in (
        (f"Turndown by {by}", "turndown"),
        ("Flow to surge", "flow_to_surge"),
        ("Flow to choke", "flow_to_choke"),
    ):
        if (share := design.range[key]) is not None:
            yield Figure(label, share, q.SHARE)


def _rules_met(design: Design) -> Figure:
    return Figure("Rules met", f"{len(design.rules) - len(design.broken_rules)} of {len(design.rules)}")


def _headline(design: Design) -> list[Figure]:
    """The machine in a few figures, as rated from its rounded dimensions."""
    result = design.result
    figures = [
        *_range(design),
        Figure("Sections", design.sections),
        Figure("Impellers", len(design.stages)),
        *(Figure(f"Speed of {shaft.name}", shaft.speed, q.SPEED) for shaft in design.shafts),
        Figure("Delivered flow", result["total.delivered_flow"], q.MASS_FLOW),
        Figure("Discharge pressure", result["outlet.pressure"], q.PRESSURE),
        Figure("Efficiencies from", design.efficiency_basis),
        Figure("Gas power", result["total.power"], q.POWER),
        Figure("  at the staging's efficiencies", design.assumed_power, q.POWER),
        Figure("Shaft power", result["total.shaft_power"], q.POWER),
    ]
    if "total.isothermal_efficiency" in result:
        figures.append(Figure("Isothermal efficiency", result["total.isothermal_efficiency"], q.SHARE))
    if result.get("total.condensate"):
        figures.append(Figure("Condensate", result["total.condensate"], q.MASS_FLOW))
    return [*figures, _rules_met(design)]


def _rated(design: Design) -> list[Field]:
    return [
        (heading, lambda stage, key=key: design.result[f"{stage.name}.{key}"], quantity)
        for heading, key, quantity in _RATED
    ]


def _gears(design: Design, gearing: Gearing) -> Iterator[Sheet]:
    def thrust(key: str) -> Any:
        return lambda gear: design.result[f"{getattr(gear, 'name', BULL)}.{key}"]

    size: list[Field] = [("Teeth", "teeth", None), ("Pitch diameter", "pitch_diameter", q.LENGTH)]
    bull: list[Field] = [
        ("Shaft", lambda _: BULL, None),
        ("Speed", "speed", q.SPEED),
        *size,
        ("Pitch-line velocity", "pitch_line_velocity", q.VELOCITY),
        ("Normal module", "normal_module", q.LENGTH),
        ("Thrust on bearing", thrust("net_thrust"), q.FORCE),
    ]
    yield record_sheet("Bull gear", [gearing], bull)
    pinions: list[Field] = [
        ("Shaft", "name", None),
        ("Ratio", "ratio", q.RATIO),
        *size,
        ("Centres", "centre_distance", q.LENGTH),
        ("Face", "face_width", q.LENGTH),
        ("Helix", "helix_angle", q.ANGLE),
        ("Mesh thrust", thrust("gear_thrust"), q.FORCE),
        ("On collars", thrust("net_thrust"), q.FORCE),
    ]
    yield record_sheet("Pinions", gearing.pinions, pinions)


def _sheets(design: Design) -> Iterator[Sheet]:
    """The rating, each kind of part, the shafts and seals, then every rule with its range."""
    stages = design.stages
    yield record_sheet("Stages", stages, [_NAME, ("Section", "section", None), *_rated(design)])
    for title, (part, fields) in _PARTS.items():
        if having := [stage for stage in stages if getattr(stage, part) is not None]:
            sheet = record_sheet(title, [getattr(stage, part) for stage in having], fields)
            rows = [(stage.name, *row) for stage, row in zip(having, sheet.rows, strict=True)]
            yield Sheet(title, [Column("Stage"), *sheet.columns], rows)
    if plain := [stage for stage in stages if not stage.impeller.is_twisted]:
        yield from _blade_sheets(plain)
    if twisted := [stage for stage in stages if stage.impeller.is_twisted]:
        yield _twisted_blades(twisted)
    yield _volute_sections([stage for stage in stages if stage.volute])
    yield record_sheet("Shafts", design.shafts, _SHAFTS)
    if design.gearing is not None:
        yield from _gears(design, design.gearing)
    yield _seals(design)
    yield from run.buffered_seals(design.result)
    on_stages = {stage.name for stage in stages}
    yield _rule_sheet("Rules for stages", [rule for rule in design.rules if rule.place in on_stages])
    yield _rule_sheet("Rules for shafts and machine", [r for r in design.rules if r.place not in on_stages])
    yield _rule_sheet("Usual ranges, which are not binding", design.guidelines)


def _blade_sheets(stages: Sequence[StageDesign]) -> Iterator[Sheet]:
    def line(key: str) -> Any:
        return lambda stage: getattr(stage.camber_lines[stage.blade_line], key)

    fields: list[Field] = [
        _NAME,
        ("Drawn as", lambda stage: stage.blade_line.replace("_", " "), None),
        ("Arc radius", line("arc_radius"), q.LENGTH),
        ("Centre radius", line("arc_centre_radius"), q.LENGTH),
        ("Length", line("length"), q.LENGTH),
        ("Wrap", lambda stage: line("wrap_angles")(stage)[-1], q.ANGLE),
        ("Shroud slope", "impeller.shroud_slope", q.ANGLE),
    ]
    yield record_sheet("Blade lines", stages, fields)
    columns = [Column("Radius", q.LENGTH), Column("Wrap", q.ANGLE), Column("Blade angle", q.ANGLE)]
    for stage in stages:
        if stage.blade_line == "point_by_point":
            points = stage.camber_lines[stage.blade_line]
            rows = list(zip(points.radii, points.wrap_angles, points.angles, strict=True))
            yield Sheet(f"Blade line of {stage.name}", columns, rows)


def _twisted_blades(stages: Sequence[StageDesign]) -> Sheet:
    lines = [(f"{stage.name} {name}", stage.camber_lines[name]) for stage in stages for name in STREAMLINES]
    columns = [
        Column("Streamline"),
        Column("Edge radius", q.LENGTH),
        *(Column(heading, q.ANGLE) for heading in ("β1", "β2", "Wrap")),
        Column("Length", q.LENGTH),
    ]
    rows = [(name, a.radii[0], a.angles[0], a.angles[-1], a.wrap_angles[-1], a.length) for name, a in lines]
    return Sheet("Twisted blades", columns, rows)


def _volute_sections(stages: Sequence[StageDesign]) -> Sheet:
    volutes = [stage.volute.sections for stage in stages if stage.volute]
    columns = [Column("Stage"), *(Column(f"{section.wrap_angle:g}°", q.LENGTH) for section in volutes[0])]
    rows = [
        (stage.name, *(s.outer_radius for s in volute)) for stage, volute in zip(stages, volutes, strict=True)
    ]
    return Sheet("Outer radius of each volute, by wrap angle", columns, rows)


def _seals(design: Design) -> Sheet:
    rows: list[tuple[Any, ...]] = [
        (
            f"{s.name} eye",
            s.eye_seal_diameter,
            s.eye_seal_clearance,
            s.eye_seal_teeth,
            design.result[f"{s.name}.leakage"],
        )
        for s in design.stages
        if s.eye_seal_diameter is not None
    ]
    for shaft in design.shafts:
        for name, seal in (("drum", shaft.drum), ("ends", shaft.end_seal)):
            if seal is not None:
                rows.append((f"{shaft.name} {name}", seal.diameter, seal.clearance, seal.teeth, seal.leakage))
    lengths = Column("Diameter", q.LENGTH), Column("Gap", q.LENGTH)
    return Sheet(
        "Seals and drums", [Column("Seal"), *lengths, Column("Teeth"), Column("Leakage", q.MASS_FLOW)], rows
    )


def _rule_sheet(title: str, rules: Sequence[Rule]) -> Sheet:
    """A column for each rule, with its range in the first rows and a count of breaches in the last."""
    kinds = {rule.name: rule for rule in rules}
    values = {(rule.place, rule.name): rule.value for rule in rules}
    rows: list[list[Any]] = [
        ["at least", *(rule.minimum for rule in kinds.values())],
        ["at most", *(rule.maximum for rule in kinds.values())],
    ]
    for place in dict.fromkeys(rule.place for rule in rules):
        rows.append([place, *(values.get((place, name)) for name in kinds)])
    if not all(rule.met for rule in rules):
        rows.append(
            ["outside", *(sum(r.name == name and not r.met for r in rules) or None for name in kinds)]
        )
    return Sheet(
        title,
        [
            Column("Place"),
            *(Column(name, q.SHARE if name in _SHARES else rule.quantity) for name, rule in kinds.items()),
        ],
        rows,
    )


def _exhibits(design: Design) -> Iterator[Exhibit]:
    yield run.flow_diagram(design.result)
    for stage in design.stages:
        name, topic = stage.name, f"Stage {stage.name}, to scale"
        yield Exhibit(
            f"section.{name}", topic, "Meridional section", partial(geometry.meridional_chart, stage)
        )
        title = "Blade lines; the wheel turns anticlockwise"
        yield Exhibit(f"blades.{name}", topic, title, partial(geometry.blade_chart, stage))
        for station in stage.velocity_triangles:
            title = f"Velocities at the blades' {station}"
            yield Exhibit(
                f"{station}_triangle.{name}", topic, title, partial(geometry.triangle_chart, stage, station)
            )
    yield from run.machine_exhibits(design.result)
