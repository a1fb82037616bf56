"""Every declared input of a stage changes a result or gives a notice."""

import pytest

from polytrain.errors import InputError
from polytrain.kit.declarations import Flag, Number, Series
from polytrain.units.centrifugal import Centrifugal
from tests.units.test_centrifugal import AIR, WHEEL, evaluate

# These act through the shaft, the rotor or a warning, and are tested there.
ELSEWHERE = ("hub_seal", "back_seal", "orientation", "overhung", "temperature_limit", "running")
ELSEWHERE += ("shut_off_rise", "vane_stroke_time", "vane_dead_time")  # in tests/studies/transient
ELSEWHERE += ("impeller.hub_seal_diameter",)
BLADES = {"splitters": 6, "splitter_length": 0.6, "blade_thickness": 0.002, "exit_blade_thickness": 0.003}
BLADES |= {"flange_width": 0.002, "inlet_angle": 31}
EDGE = {"hub_inlet_angle": 50, "tip_inlet_angle": 28}
OPEN = {"shrouded": False, "tip_clearance": 0.0005}
INCLINED = {"hub_inlet_diameter": 0.2, "tip_inlet_diameter": 0.28, "inlet_width": 0.06}
SEAL = {"diameter": 0.3, "clearance": 0.0004, "teeth": 5, "discharge_coefficient": 0.7}
WALLS = {"inlet_diameter": 0.56, "exit_diameter": 0.76, "width": 0.026, "exit_width": 0.027}
PROFILE = {"inlet_diameter": 0.56, "exit_diameter": 0.76, "diameters": [0.5, 0.8], "widths": [0.025, 0.022]}
VANES = WALLS | {"type": "vaned", "vanes": 19, "inlet_angle": 18, "vane_thickness": 0.002}
CHANNELS = VANES | {"type": "straight_wall", "vanes": 8, "divergence_angle": 8, "exit_depth": 0.16}
RETURN = {"inlet_diameter": 0.76, "exit_diameter": 0.32, "inlet_width": 0.03, "exit_width": 0.04}
RETURN |= {"vanes": 14, "inlet_angle": 30, "vane_thickness": 0.004, "exit_vane_thickness": 0.003}
SECTIONS = {"section_radii": [0.01, 0.06, 0.09], "centre_radii": [0.4, 0.45, 0.48], "roughness": 1e-4}
COMMON = {
    "roughness": 1e-5,
    "suction_loss": 0.1,
    "inlet_swirl_angle": 2.0,
    "inlet_area": 0.2,
    "outlet_area": 0.06,
}
COMMON |= {"guide_vane_angle": 10, "vane_loss": 1.2, "efficiency_factor": 0.98, "head_factor": 0.98}
INDUCER = {"inducer": True, "axial_length": 0.15}
STAGES = [
    {"impeller": BLADES | {"inlet_diameter": 0.29, "inlet_width": 0.05}, "eye_seal": SEAL, "diffuser": WALLS},
    {"impeller": BLADES | EDGE | OPEN | INDUCER, "diffuser": PROFILE, "volute": SECTIONS},
    {"impeller": EDGE | OPEN | INDUCER | {"exit_turning": 4}, "slip": "aungier"},
    {"impeller": OPEN | INDUCER | {"throat_area": 0.025, "inlet_angle": 31}, "slip": "wiesner"},
    {"impeller": OPEN | {"backsweep_diameter": 0.35}, "volute": {"throat_area": 0.025}},
    {
        "impeller": EDGE | INCLINED,
        "eye_seal": SEAL | {"clearance": 0.0},
        "diffuser": VANES | {"wedge_angle": 8},
    },
    {"diffuser": VANES | {"exit_angle": 32, "splitters": 19, "throat_area": 0.016}, "return_channel": RETURN},
    {"return_channel": RETURN | {"exit_width": None}},
    {"diffuser": CHANNELS, "return_channel": RETURN | {"exit_width": None}},
    {"diffuser": CHANNELS, "return_channel": RETURN},
    {"diffuser": CHANNELS | {"throat_area": 0.016}, "return_channel": {"vane_thickness": 0.004}},
]
MODELS = [{}, {"polytropic_efficiency": 0.8}, {"polytropic_efficiency": 0.8, "parasitic_coefficient": 0.03}]


def built(table):
    return Centrifugal(**COMMON | table | {"impeller": WHEEL | table.get("impeller", {})})


def given_numbers(stage):
    for path, declaration, value in stage.inputs():
        *tables, key = path.split(".")
        owner = getattr(stage, tables[0]) if tables else stage
        if key in owner.given and isinstance(declaration, Number | Series):
            yield path, declaration, value


def seen(stage):
    outcome = evaluate(stage, 3.0, AIR)
    found = outcome.results | outcome.details() | {"seal": (outcome.cavity.eye_seal or (0.0,))[0]}
    return {key: value for key, value in found.items() if not isinstance(value, str)}, list(
        outcome.warnings()
    )


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("table", STAGES)
def test_an_input_has_a_notice_exactly_where_it_has_no_effect(table, model):
    stage = built(table | model)
    results, warnings = seen(stage)
    named = {warning.split()[0] for warning in warnings if warning.code == "input_unused"}
    idle = set()
    for path, declaration, value in given_numbers(stage):
        if isinstance(declaration, Series):
            other = [1.02 * item for item in value]
        else:
            other = value + 1 if declaration.whole else 1.02 * value or 1e-4
        if seen(stage.changed({path: other}))[0] == pytest.approx(results, rel=1e-10):
            idle.add(path)
    # With Aungier's blockage roughness moves the work, though still not the efficiency.
    assert idle == named - ({"roughness"} if stage.slip == "aungier" else set())


def test_those_stages_give_every_declared_number():
    whole = Centrifugal(impeller=WHEEL, volute={}), Centrifugal(impeller=WHEEL, return_channel={})
    declared = {path for s in whole for path, kind, _ in s.inputs() if isinstance(kind, Number | Series)}
    tried = {path for table in STAGES for path, _, _ in given_numbers(built(table | MODELS[-1]))}
    assert {path for path in declared - tried if not path.startswith(ELSEWHERE)} == {"impeller.entries"}


@pytest.mark.parametrize("model", MODELS[:2])
def test_every_switch_has_an_effect(model):
    stage = Centrifugal(impeller=WHEEL, **model)
    changes = [{path: not value} for path, kind, value in stage.inputs() if isinstance(kind, Flag)]
    changes += [{"impeller.entries": 2}, *({"slip": name} for name in ("wiesner", "aungier", "wake"))]
    for change in changes:
        if not next(iter(change)).startswith(ELSEWHERE):
            results, warnings = seen(stage.changed(change))
            assert results != seen(stage)[0] or [w.code for w in warnings] == ["input_unused"], change


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"impeller.hub_inlet_diameter": 0.2}, "together"),
        ({"impeller": WHEEL | INCLINED | {"hub_inlet_diameter": 0.3}}, "smaller than tip_inlet_diameter"),
        ({"impeller": WHEEL | INCLINED | {"hub_inlet_diameter": 0.1}}, "smaller than hub_inlet_diameter"),
        ({"impeller": WHEEL | INCLINED | {"inlet_width": 0.03}}, "radial extent"),
        ({"impeller": WHEEL | EDGE}, "or an inclined edge"),
        ({"impeller.backsweep_diameter": 0.495}, "too sharply"),
        ({"diffuser": VANES | {"wedge_angle": 20}}, "number of vanes"),
        ({"diffuser": VANES | {"wedge_angle": 8, "exit_angle": 30}}, "cannot be given together"),
        ({"diffuser": CHANNELS | {"wedge_angle": 8}}, 'needs type = "vaned"'),
    ],
)
def test_contradictions_in_edges_and_wedges_are_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        Centrifugal(impeller=WHEEL).changed(changes)
