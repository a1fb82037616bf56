"""Indicator diagrams, against a closed form and a cylinder that is simulated apart from the package."""

import functools
import math
import random

import pytest
import tomli_w
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

import polytrain
from polytrain import InputError
from tests import commands
from tests.cylinders import GAS_CONSTANT, simulated

BORE, ROD, STROKE, CLEARANCE, SPEED, LOW, HIGH = 0.4, 0.08, 0.2, 0.1, 500, 1e5, 3.2e5
AREAS = {"head": math.pi / 4 * BORE**2, "crank": math.pi / 4 * (BORE**2 - ROD**2)}
SWEPT = AREAS["head"] * STROKE
CYLINDER = {"bore": f"{BORE} m", "stroke": f"{STROKE} m", "rod_diameter": f"{ROD} m", "clearance": CLEARANCE}
CASE = {
    "format": 1,
    "connections": ["inlet -> K -> outlet"],
    "ambient": {"pressure": "0.9 bar"},
    "units": {
        "inlet": {"type": "feed", "gas": "air", "pressure": "1 bar", "temperature": "293 K"},
        "crank": {"type": "shaft", "speed": f"{SPEED} rpm"},
        "K": {"type": "reciprocating", "shaft": "crank", "crank_ratio": 0.25, **CYLINDER},
        "outlet": {"type": "product", "pressure": "3.2 bar"},
    },
}
STEPS = 80  # to a degree, which brings the simulation's own error in power to 3e-4
BY_ANGLE, BY_VOLUME = ["angle [deg]", "p [Pa]"], ["V [m3]", "p [Pa]"]


@pytest.fixture(scope="module")
def evaluated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("diagrams")
    (folder / "case.toml").write_text(tomli_w.dumps(CASE))

    def run(*diagrams, overrides=None, **top):
        document = {"format": 1, "case": "case.toml", "diagrams": list(diagrams), **top}
        (folder / "diagrams.toml").write_text(tomli_w.dumps(document))
        return polytrain.evaluate(folder / "diagrams.toml", overrides)

    return run


def diagram(columns, rows, **keys):
    return {"stage": "K", "end": "head", "data": {"columns": columns, "rows": list(map(list, rows))}} | keys


@functools.cache
def turn(end="head"):
    return simulated(AREAS[end], STROKE, CLEARANCE, 0.25, SPEED, LOW, HIGH, (0.04, 0.03), end, 360 * STEPS)


def trace(end="head", step=2):
    return list(zip(turn(end).angles, turn(end).pressures, strict=True))[:: step * STEPS]


def textbook_loop(n=1.35, m=1.25, sag=6e3, bulge=3e4, points=200):
    """Two polytropes, and a parabola for each valve; with the closed forms of its figures."""
    least, most, ratio = CLEARANCE * SWEPT, (1 + CLEARANCE) * SWEPT, HIGH / LOW
    opens, delivers = least * ratio ** (1 / m), most * ratio ** (-1 / n)
    lines = (
        (least, opens, lambda v, _: HIGH * (least / v) ** m),
        (opens, most, lambda _, s: LOW - 4 * sag * s * (1 - s)),
        (most, delivers, lambda v, _: LOW * (most / v) ** n),
        (delivers, least, lambda _, s: HIGH + 4 * bulge * s * (1 - s)),
    )
    shares = [step / points for step in range(points)]
    rows = [(v := a + s * (b - a), line(v, s)) for a, b, line in lines for s in shares]
    ideal = [v * LOW * k / (k - 1) * (ratio ** (1 - 1 / k) - 1) for v, k in ((most, n), (opens, m))]
    losses = 2 / 3 * sag * (most - opens), 2 / 3 * bulge * (delivers - least)
    work, filling = ideal[0] - ideal[1] + sum(losses), 1 - CLEARANCE * (ratio ** (1 / m) - 1)
    return rows, {
        "indicated_power": work * SPEED / 60,
        "mean_indicated_pressure": work / SWEPT,
        "suction_valve_loss": losses[0] * SPEED / 60,
        "discharge_valve_loss": losses[1] * SPEED / 60,
        "volumetric_efficiency": filling,
        "volumetric_coefficient": filling,
        "compression_exponent": n,
        "expansion_exponent": m,
    }


@settings(max_examples=12, derandomize=True, deadline=None, phases=[Phase.explicit, Phase.generate])
@given(st.floats(1.1, 1.6), st.floats(1.05, 1.5), st.floats(1e3, 1e4), st.integers(0, 799), st.booleans())
@example(1.3, 1.3, 5e3, 72, True)
@example(1.3, 1.3, 5e3, 27, False)
@example(1.3, 1.3, 5e3, 396, True)
def test_closed_form_from_any_start_in_either_direction(evaluated, n, m, sag, start, backwards):
    rows, expected = textbook_loop(n, m, sag)
    rows = (rows[start:] + rows[:start])[:: -1 if backwards else 1]
    result = evaluated(diagram(BY_VOLUME, rows))
    assert result.diagrams[0].measured == pytest.approx(expected, rel=3e-4)
    assert result.warnings == ()
    assert ("listed backwards" in [each.value for each in result.assumptions]) == backwards


@pytest.mark.parametrize(
    ("heading", "written"),
    [
        ("swept [L]", lambda v: 1e3 * (v - CLEARANCE * SWEPT)),
        ("stroke [%]", lambda v: 100 * (v / SWEPT - CLEARANCE)),
        ("travel [mm]", lambda v: 1e3 * STROKE * (1 + CLEARANCE - v / SWEPT)),
    ],
)
def test_volume_as_people_write_it_with_gauge_pressures(evaluated, heading, written):
    rows, expected = textbook_loop()
    rows = [(written(v), p / 1e5 - 0.9) for v, p in rows] * 3
    card = evaluated(diagram([heading, "p [barg]"], rows, discharge_pressure="2.3 barg")).diagrams[0]
    assert card.measured == pytest.approx(expected, rel=3e-4)
    assert card.turns == pytest.approx(3, abs=0.01)


def test_the_diagrams_own_clearance_gives_the_exponents(evaluated):
    rows, expected = textbook_loop()
    card = evaluated(diagram(BY_VOLUME, rows), overrides={"K.clearance": 0.2}).diagrams[0]
    assert card.measured == pytest.approx(expected, rel=3e-4)
    assert card.model["volumetric_coefficient"] < 0.75 < card.measured["volumetric_coefficient"]


@pytest.mark.parametrize("end", ["head", "crank"])
def test_power_by_angle_is_the_enthalpy_given_to_the_gas(evaluated, end):
    found = evaluated(diagram(BY_ANGLE, trace(end), end=end)).diagrams[0].measured
    assert found["indicated_power"] == pytest.approx(turn(end).power, rel=1e-3)
    assert (found["compression_exponent"], found["expansion_exponent"]) == pytest.approx((1.4, 1.4), rel=1e-3)
    # The valves' losses heat the gas a little, so it fills more of the stroke than it would when cold.
    cold_share = turn(end).drawn * GAS_CONSTANT * 293 / LOW / (AREAS[end] * STROKE)
    assert 1 < found["volumetric_efficiency"] / cold_share < 1.03
    ideal = 3.5 * LOW * found["volumetric_efficiency"] * AREAS[end] * STROKE * ((HIGH / LOW) ** (1 / 3.5) - 1)
    losses = found["suction_valve_loss"] + found["discharge_valve_loss"]
    assert found["indicated_power"] - losses == pytest.approx(ideal * SPEED / 60, rel=2e-3)


def test_coarse_steps_keep_the_power_and_coarser_ones_warn(evaluated):
    result = evaluated(diagram(BY_ANGLE, trace(step=10)))
    assert result.diagrams[0].measured["indicated_power"] == pytest.approx(turn().power, rel=3e-3)
    assert result.warnings == ()
    assert "20 deg apart" in evaluated(diagram(BY_ANGLE, trace(step=20))).warnings[0]


@pytest.mark.parametrize(
    ("heading", "written", "keys"),
    [
        ("angle [deg]", lambda angle: angle, {}),
        ("angle [deg]", lambda angle: angle % 360, {}),
        ("angle [deg]", lambda angle: (angle + 180) % 360 - 180, {}),
        ("angle [rad]", math.radians, {}),
        ("angle [deg]", lambda angle: (angle + 77) % 360, {"dead_centre": "77 deg"}),
    ],
)
def test_several_turns_from_any_angle(evaluated, heading, written, keys):
    rows = [(written(angle + 360 * n), p) for n in range(3) for angle, p in trace()][50:-20]
    once, often = (
        evaluated(each).diagrams[0]
        for each in (diagram(BY_ANGLE, trace()), diagram([heading, "p [Pa]"], rows, **keys))
    )
    assert often.measured == pytest.approx(once.measured, rel=1e-3)
    assert often.turns == pytest.approx(2.6, abs=0.01)


def test_noise_adds_nothing_to_the_valve_losses(evaluated):
    noise = random.Random(1)
    rows = [(angle, p + noise.gauss(0, 1500)) for _ in range(8) for angle, p in trace(step=1)]
    clean, noisy = (evaluated(diagram(BY_ANGLE, each)).diagrams[0].measured for each in (trace(), rows))
    assert noisy == pytest.approx(clean, rel=0.015)


def test_a_degree_of_the_dead_centre_and_the_speed_move_the_power(evaluated):
    keys = ({}, {"dead_centre": "1 deg"}, {"speed": "250 rpm"})
    base, later, slow = evaluated(*(diagram(BY_ANGLE, trace(), **each) for each in keys)).diagrams
    power = base.measured["indicated_power"]
    assert later.measured["indicated_power"] == pytest.approx(power + base.power_per_degree)
    assert abs(base.power_per_degree) > 0.005 * power
    assert slow.measured["indicated_power"] == pytest.approx(power / 2)
    assert slow.model["suction_valve_loss"] < base.model["suction_valve_loss"] / 4


def test_a_stage_is_summed_only_when_every_end_is_measured(evaluated):
    ends = [diagram(BY_ANGLE, trace(end), end=end) for end in AREAS]
    result = evaluated(*ends, ends[0], overrides={"K.cylinders": 2})
    assert result.stages["K"] == pytest.approx(
        {
            "indicated_power": 2 * (turn("head").power + turn("crank").power),
            "model_indicated_power": result.flowsheet.solve()["K.power"],
        },
        rel=1e-3,
    )
    assert evaluated(ends[0]).stages == {}


def test_the_model_runs_between_the_measured_pressures(evaluated):
    card = evaluated(diagram(BY_ANGLE, trace(), discharge_pressure="3.1 bar")).diagrams[0]
    there = evaluated(diagram(BY_ANGLE, trace())).flowsheet.solve({"outlet.pressure": "3.1 bar"})
    assert card.model["mean_indicated_pressure"] == pytest.approx(there["K.head_end.mean_effective_pressure"])


def test_an_unloaded_end_loses_all_its_power_in_the_suction_valves(evaluated):
    rows = [(angle, LOW - 4e3 * math.sin(math.radians(angle))) for angle in range(0, 360, 2)]
    result = evaluated(diagram(BY_ANGLE, rows), overrides={"K.unloaded_end": "head"})
    found = result.diagrams[0].measured
    assert found["suction_valve_loss"] == pytest.approx(4e3 * math.pi / 2 * SWEPT * SPEED / 60, rel=1e-4)
    assert (found["volumetric_efficiency"], found["discharge_valve_loss"]) == (0, 0)
    assert "never reaches the discharge pressure" in evaluated(diagram(BY_ANGLE, rows)).warnings[0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rows: [(a, p + 9e4) for a, p in rows], "never reaches the suction pressure"),
        (lambda rows: [(a, p - 3e4) for a, p in rows], "suction ends at"),
        (lambda rows: [(a, "Bad" if a == 100 else p) for a, p in rows], "1 rows lack a number"),
        (lambda rows: [(a, -9999 if a == 100 else p) for a, p in rows], "1 rows lack a number"),
    ],
)
def test_doubtful_traces_warn(evaluated, change, words):
    assert words in " ".join(evaluated(diagram(BY_ANGLE, change(trace()))).warnings)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: diagram(BY_ANGLE, trace("crank")), "would drive the piston"),
        (lambda: diagram(BY_ANGLE, trace()[:120]), "122 deg of the turn have no reading"),
        (lambda: diagram(BY_ANGLE, trace()[::-1]), "the angle falls"),
        (lambda: diagram(BY_ANGLE, [(a, p - 1e5) for a, p in trace()]), "gauge"),
        (lambda: diagram(BY_ANGLE, trace(), stage="K9"), "K9"),
        (lambda: diagram(BY_ANGLE, trace(), suction_pressure="4 bar"), "not above the suction"),
        (lambda: diagram(["angle", "p [Pa]"], trace()), "unit of angle or volume"),
        (lambda: diagram([*BY_ANGLE, "q [bar]"], [(*row, 1) for row in trace()]), "may be 'p' or 'q'"),
        (lambda: diagram(["V [L]", "p [Pa]"], textbook_loop()[0]), "0.1% of the stroke"),
        (lambda: diagram(BY_VOLUME, textbook_loop()[0][:400]), "once round the loop"),
        (lambda: diagram(BY_VOLUME, sorted(textbook_loop()[0])), "once round the loop"),
        (lambda: {"stage": "K", "end": "head"}, "data is missing"),
        (lambda: {k: v for k, v in diagram(BY_ANGLE, trace()).items() if k != "end"}, "double-acting"),
    ],
)
def test_mistakes_are_named(evaluated, make, words):
    with pytest.raises(InputError, match=rf"diagrams\.1.*{words}"):
        evaluated(make())


@pytest.mark.slow
def test_the_example_shows_its_blocked_valves(tmp_path):
    file, page = commands.EXAMPLES / "recip-air-diagrams.toml", tmp_path / "page.html"
    document = commands.polytrain("evaluate", file, "--json", "--report", page).json
    head, crank = document["diagrams"]
    assert crank["discharge_valve_loss"] > 2 * head["discharge_valve_loss"]
    assert document["warnings"] == []
    assert "Measured" in page.read_text("utf-8")
