"""Leaks in shop tests, against a perfect-gas machine that is worked out here, and by conservation."""

import itertools
import math
import random

import pytest

from polytrain.errors import InputError
from polytrain.quantities.display import UnitSystem
from polytrain.quantities.table import Table
from polytrain.show.views import view_of
from polytrain.studies.measured.shop.inputs import ShopTest
from polytrain.studies.measured.shop.maps import mapped_train
from polytrain.studies.measured.shop.study import evaluate_test

AIR, HEAVY = (287.0, 1.4), (189.0, 1.29)
FLANGES = ("K1.inlet", "K1.outlet", "K2.inlet", "K2.outlet")
BACK_TO_BACK = {"end_seal": ("K2.inlet", "K1.inlet", 4e-4), "wall": ("K2.outlet", "K1.outlet", 3e-4)}
DOWNHILL = [(a, b) for b, a in itertools.combinations(("K1.inlet", "K2.inlet", "K1.outlet", "K2.outlet"), 2)]


def perfect(gas):
    return dict(zip(("gas_constant", "isentropic_exponent"), gas, strict=True))


def machine(leaks, flow, gas=AIR, pressure=1e5, speed=1e4, own_loop=None):
    """Return readings and true values. With `own_loop`, K2 draws at that pressure and flow."""
    constant, exponent = gas
    cp, passing, states = constant * exponent / (exponent - 1), dict.fromkeys(leaks, 0.0), {}

    def joined(flange, mass, temperature):
        joins = [(passing[n], states[a][1]) for n, (a, b, _) in leaks.items() if b == flange and passing[n]]
        total = mass + sum(m for m, _ in joins)
        return total, (mass * temperature + sum(m * t for m, t in joins)) / total

    def lost(flange):
        return sum(passing[name] for name, (source, _, _) in leaks.items() if source == flange)

    for _ in range(60):
        true, p, m = {}, pressure, flow
        for name, design in (("K1", 4.5), ("K2", 2.5)):
            states[f"{name}.inlet"], true[f"{name}.inlet.mass_flow"] = (p, 300.0), m
            m, cold = joined(f"{name}.inlet", m - lost(f"{name}.inlet"), 300.0)
            x = m * constant * cold / p / (design * speed / 1e4) - 1
            head, efficiency = 6e-4 * speed**2 * (1 - 0.5 * x), 0.8 + 0.1 * x
            hot = cold + head / efficiency / cp
            p *= (hot / cold) ** (efficiency * cp / constant)
            true |= {f"{name}.rotor.polytropic_efficiency": efficiency, f"{name}.rotor.mass_flow": m}
            true[f"{name}.power"] = m * head / efficiency
            m, hot = joined(f"{name}.outlet", m, hot)
            m -= lost(f"{name}.outlet")
            states[f"{name}.outlet"] = p, hot
            true |= {f"{name}.outlet.mass_flow": m, f"{name}.outlet.pressure": p}
            p, m = own_loop or (p - 3e3, m)
        for name, (source, target, area) in leaks.items():
            (high, temperature), low = states[source], states[target][0]
            passing[name] = area * math.sqrt((high**2 - low**2) / constant / temperature)
    row = {"speed [rpm]": speed, "flow [kg/s]": flow} | {f"{n}.flow [kg/s]": m for n, m in passing.items()}
    for flange, (p, temperature) in states.items():
        row |= {f"{flange}.pressure [Pa]": p, f"{flange}.temperature [K]": temperature}
    return row, true | {f"{name}.mass_flow": m for name, m in passing.items()}


def evaluated(rows, leaks=None, **inputs):
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    data = Table.from_rows(headings, [[row.get(heading, "") for heading in headings] for row in rows])
    named = {name: f"{source} -> {target}" for name, (source, target, _) in (leaks or {}).items()}
    given = {"data": data, "gas": perfect(AIR), "sections": {"K1": {}, "K2": {}}, "leaks": named}
    return evaluate_test(ShopTest(**given | inputs))


def without(row, *paths):
    return {heading: value for heading, value in row.items() if heading.split()[0] not in paths}


def codes(result):
    return [warning.code for warning in result.warnings]


def assert_holds(values, true, rel=1e-7):
    assert {path: values[path] for path in true} == pytest.approx(true, rel=rel)


FLOWS = (4.2, 4.6, 5.0, 5.4, 5.8)
SITE = {"gas": perfect(HEAVY), "pressure": 2e5, "temperature": 300.0, "flow": 12.5, "speed": 8200}
SITE |= {"sections": {"K2": {"temperature": 300.0, "pressure_drop": 3e3}}}


@pytest.mark.parametrize("leaks", [BACK_TO_BACK, *({"leak": (*ends, 3e-4)} for ends in DOWNHILL)])
@pytest.mark.parametrize("flow_at", ["suction", "discharge"])
def test_a_leak_between_any_two_flanges_is_reduced_and_converted(leaks, flow_at):
    rows, truths = zip(*(machine(leaks, flow) for flow in FLOWS), strict=True)
    result = evaluated(rows, leaks, flow_at=flow_at, guarantee=SITE | {"flow_at": flow_at})
    for point, true in zip(result.points, truths, strict=True):
        assert_holds(point.values, true)
    assert_holds(result.guarantee.values, machine(leaks, 12.5, HEAVY, 2e5, 8200)[1], 1e-6)
    converted = result.points[1].converted
    assert_holds(converted, machine(leaks, converted["total.suction_flow"], HEAVY, 2e5, 8200)[1], 1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_mass_and_energy_are_conserved_on_a_real_gas(seed):
    from polytrain.properties import at_pt, real_gas

    noise = random.Random(seed)
    leaks = {f"L{n}": (*ends, noise.uniform(0, 2e-4)) for n, ends in enumerate(noise.sample(DOWNHILL, 3))}
    rows = [machine(leaks, flow)[0] for flow in FLOWS[1:4]]
    site = SITE | {"gas": "CO2", "pressure": 10e5, "flow": 66.0}
    result = evaluated(rows, leaks, gas="nitrogen", guarantee=site)
    assert evaluated(
        rows[::-1], dict(reversed(leaks.items())), gas="nitrogen", guarantee=site
    ).guarantee.values == (pytest.approx(result.guarantee.values, rel=1e-7))
    for gas, values in (("nitrogen", result.points[0].values), ("CO2", result.guarantee.values)):
        carried = [
            values[f"{flange}.mass_flow"]
            * at_pt(real_gas(gas), values[f"{flange}.pressure"], values[f"{flange}.temperature"]).enthalpy
            for flange in FLANGES
        ]
        assert values["total.power"] == pytest.approx(sum(carried[1::2]) - sum(carried[::2]), rel=1e-7)
        assert values["total.delivered_flow"] == pytest.approx(values["total.suction_flow"], rel=1e-10)


def test_an_end_seal_leaks_from_suction_to_suction():
    states = zip(FLANGES, (5, 12, 11.8, 20), (30, 140, 30, 95), strict=True)
    row = {"speed [rpm]": 1e4, "flow [kg/s]": 5, "K2.balance_line_flow [kg/s]": 0.2}
    for flange, pressure, temperature in states:
        row |= {f"{flange}.pressure [bar]": pressure, f"{flange}.temperature [degC]": temperature}
    line = {"balance_line_to": "K1"}
    result = evaluated(
        [row], gas="nitrogen", sections={"K1": {}, "K2": line | {"balance_line_from": "suction"}}
    )
    assert result.points[0].values["K1.rotor.polytropic_efficiency"] == pytest.approx(0.807, abs=5e-4)
    assert result.points[0].values["K2.rotor.mass_flow"] == pytest.approx(5.0)
    assert not result.warnings
    assert codes(evaluated([row], gas="nitrogen", sections={"K1": {}, "K2": line})) == ["leak_source_assumed"]


def test_a_leak_without_a_meter_is_found_by_the_mass_balance():
    row, true = machine(BACK_TO_BACK, 5.0)
    row["K1.discharge_flow [kg/s]"] = true["K1.outlet.mass_flow"]
    result = evaluated([without(row, "wall.flow")], BACK_TO_BACK)
    assert_holds(result.points[0].values, true)
    assert {a.path: a.value for a in result.assumptions}["wall.flow"] == pytest.approx(true["wall.mass_flow"])
    off = evaluated([row | {"K1.discharge_flow [kg/s]": true["K1.outlet.mass_flow"] / 1.05}], BACK_TO_BACK)
    assert off.points[0].values["K1.mass_balance_error"] == pytest.approx(0.05)
    assert codes(off) == ["mass_balance_off"]


def optional(*paths):
    return {path: {"column": path, "optional": True} for path in paths}


def test_a_gap_in_a_leak_is_scaled_from_the_good_points_and_carries_their_uncertainty():
    rows, truths = zip(*(machine(BACK_TO_BACK, flow) for flow in FLOWS), strict=True)
    spoilt = rows[3] | {"K1.outlet.temperature [K]": 310.0, "wall.flow [kg/s]": 0.9}
    rows = [without(rows[0], "wall.flow"), without(rows[1], "end_seal.flow"), rows[2], spoilt]
    columns = optional("wall.flow", "end_seal.flow")
    result = evaluated(rows, BACK_TO_BACK, columns=columns, uncertainty={"wall.flow": "10 %"})
    for point, true in zip(result.points[:3], truths, strict=False):
        assert_holds(point.values, true)
    assert result.points[0].uncertainty["wall.mass_flow"] == pytest.approx(0.1 * truths[0]["wall.mass_flow"])
    assert codes(result).count("reading_filled_in") == 2
    assert {a.path: a.value for a in result.assumptions}["wall.flow"] == pytest.approx(
        truths[0]["wall.mass_flow"]
    )
    with pytest.raises(InputError, match="no other point has a reading"):
        evaluated([rows[0] | {"wall.flow [kg/s]": ""}], BACK_TO_BACK, columns=columns)


@pytest.mark.parametrize(
    ("readings", "inputs"),
    [
        ({"K2.balance_line_flow [kg/s]": 0.1}, {}),
        ({"K2.seal_loss [kg/s]": 0.1}, {}),
        ({"K2.seal_gas_flow [kg/s]": 0.1, "K2.seal_gas_temperature [K]": 320}, {}),
        ({"K2.seal_gas_temperature [K]": 320, "K2.seal_gas_flow [kg/s]": 0.1}, {}),
        ({"mechanical_loss [kW]": 20}, {}),
        ({"K2.flow [kg/s]": 5.5}, {}),
        ({"K2.speed [rpm]": 15e3}, {}),
        ({"relative_humidity [%]": 50}, {"gas": "air"}),
        ({"ambient.relative_humidity [%]": 50}, {"gas": "air"}),
        ({"gas.argon [%]": 4, "gas.nitrogen [%]": 96}, {"gas": None}),
        ({"ambient.pressure [kPa]": 90, "K1.inlet.pressure [kPag]": 10}, {}),
    ],
)
def test_no_missing_reading_becomes_zero_or_a_default(readings, inputs):
    paths = [heading.split()[0] for heading in readings]
    row = without(machine({}, 5.0)[0], *paths) | readings
    result = evaluated([row, without(row, paths[0])], columns=optional(paths[0]), **inputs)
    assert result.points[1].values == pytest.approx(result.points[0].values)
    assert any(w.code == "reading_filled_in" and w.values["path"] == paths[0] for w in result.warnings)
    assert paths[0] in [assumption.path for assumption in result.assumptions]


def separate_runs():
    rows, truths = [], []
    for flow in FLOWS:
        row, true = machine(BACK_TO_BACK, flow, own_loop=(2e5, 5.2))
        rows.append(without(row, "flow", "wall.flow", "end_seal.flow") | {"K1.flow [kg/s]": flow})
        if flow == 5.0:
            rows[-1] |= {"end_seal.flow [kg/s]": true["end_seal.mass_flow"]}
            rows[-1] |= {"K1.discharge_flow [kg/s]": true["K1.outlet.mass_flow"]}
        truths.append({path: value for path, value in true.items() if not path.startswith("K2")})
    for flow in (4.4, 5.0, 5.6, 6.2):
        row, true = machine(BACK_TO_BACK, 4.5, speed=9000, own_loop=(2.2e5, flow))
        kept = {key: value for key, value in row.items() if key.startswith(("K2", "speed", "end_seal"))}
        rows.append(kept | {"K2.flow [kg/s]": flow})
        truths.append({p: v for p, v in true.items() if p.startswith("K2") and p != "K2.outlet.mass_flow"})
    return rows, truths


def test_sections_tested_in_separate_runs_are_joined_at_the_guarantee():
    rows, truths = separate_runs()
    result = evaluated(rows, BACK_TO_BACK, separate_runs=True, guarantee=SITE)
    for point, true in zip(result.points, truths, strict=True):
        assert_holds(point.values, true)
    assert "K2.outlet.mass_flow" not in result.points[-1].values  # its wall's leak is not known
    assert_holds(result.guarantee.values, machine(BACK_TO_BACK, 12.5, HEAVY, 2e5, 8200)[1], 1e-6)
    last, suction = result.points[-1], result.guarantee.values["K2.inlet.pressure"]
    similar = suction / 2.2e5 * AIR[0] / HEAVY[0] * (8200 / 9000) ** 3
    assert last.converted["K2.power"] == pytest.approx(similar * last.values["K2.power"])


@pytest.mark.slow
def test_separate_runs_have_tables_and_figures():
    view = view_of(evaluated(separate_runs()[0], BACK_TO_BACK, separate_runs=True, guarantee=SITE))
    assert {"Leaks", "Sections at the guarantee's conditions"} <= {sheet.title for sheet in view.sheets}
    assert len([exhibit.draw(UnitSystem.SI) for exhibit in view.exhibits()]) == 3


@pytest.mark.parametrize("leaks", [BACK_TO_BACK, *({"leak": (*ends, 3e-4)} for ends in DOWNHILL)])
def test_the_map_of_a_leaky_machine_repeats_its_test(leaks):
    rows, truths = zip(*(machine(leaks, flow) for flow in FLOWS), strict=True)
    train = mapped_train(evaluated(rows, leaks))
    solved = train.solve(
        {"inlet.flow": FLOWS[1], "K2_cooler.reference_flow": None, "K2_cooler.reference_density": None}
    )
    assert solved["outlet.pressure"] == pytest.approx(truths[1]["K2.outlet.pressure"], rel=1e-4)
    assert solved["total.power"] == pytest.approx(truths[1]["K1.power"] + truths[1]["K2.power"], rel=1e-4)


def test_a_ratio_of_speeds_that_varies_is_no_gear():
    headings = ["flow [kg/s]", "K2.flow [kg/s]", "K2.speed [rpm]"]
    headings += [
        f"{name}.outlet.{key}" for name in ("K1", "K2") for key in ("pressure [bar]", "temperature [degC]")
    ]
    same = {"K1.speed [rpm]": 1e4, "K1.inlet.pressure [bar]": 5, "K2.inlet.pressure [bar]": 9}
    same |= {"K1.inlet.temperature [degC]": 30, "K2.inlet.temperature [degC]": 30}
    cells = (
        (11.5, 9.8, 8400, 9.2, 106, 12.2, 67),
        (10.0, 8.0, 8200, 10.0, 113, 12.9, 71.5),
        (8.5, 6.8, 8300, 10.4, 119, 13.3, 76),
    )
    rows = [same | dict(zip(headings, own, strict=True)) for own in cells]
    site = {"gas": "nitrogen", "pressure": 5e5, "temperature": 303.15, "flow": 10.0, "speed": 1e4}
    inputs = {"gas": "nitrogen", "guarantee": site | {"cooled_temperature": 303.15}}
    result = evaluated(rows, **inputs)
    assert result.guarantee.values["total.discharge_pressure"] == pytest.approx(15.85e5, abs=500)
    geared = evaluated([row | {"K2.speed [rpm]": 8200 + n} for n, row in enumerate(rows)], **inputs)
    for each, speed in ((result, 1e4), (geared, 8201)):
        assert {a.path: a.value for a in each.assumptions}["guarantee.sections.K2.speed"] == pytest.approx(
            speed
        )
        assert ("speeds_not_geared" in codes(each)) == (each is result)


@pytest.mark.parametrize(
    ("leak", "readings", "message"),
    [
        (("K2.outlet", "K1.outlt", 0), {}, "did you mean 'K1.outlet'"),
        (("K1.inlet", "K1.outlet", 0), {}, "only from K1.outlet"),
        (("K2.outlet", "K1.outlet", 0), {}, "no column gives leak.flow, or K1.discharge_flow"),
        (("K1.outlet", "K2.outlet", 0), {"leak.flow [kg/s]": 0.1}, "K1.outlet is not above K2.outlet"),
        (("K2.outlet", "K1.outlet", 0), {"K1.discharge_flow [kg/s]": 4.9}, "leaves -0.1 kg/s"),
        (("K1.outlet", "K2.inlet", 0), {"leak.flow [kg/s]": 6}, "more than the main flow"),
    ],
)
def test_a_bad_leak_names_its_cause(leak, readings, message):
    with pytest.raises(InputError, match=message):
        evaluated([machine({}, 5.0)[0] | readings], {"leak": leak})
