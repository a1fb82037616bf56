"""Each option of a rerate is tried on the case itself."""

import json

import pytest

import polytrain
from polytrain.studies.rating.capacity.scope import scope_of
from polytrain.studies.rating.rerate.duty import NewDuty
from polytrain.studies.rating.rerate.levers import levers, redefines
from tests import commands
from tests.studies.rating.test_capacity import example, is_quiet

pytestmark = pytest.mark.slow
DRY = "total.delivered_dry_molar_flow"


def by_name(found):
    return {option.name: option for option in found.options}


@pytest.fixture(scope="module")
def uprated():
    train = example("datasheet-air", **{"MAC.power_limit": "7.1 MW"})
    prices = {"colder_water": 9e6, "speed": 1e5, "gear ratio": 5e4, "larger_driver": 2e5}
    terms = {"hours": 5000, "years": 2, "discount_rate": "10 %"}
    return train, polytrain.rerate(train, "125 %", prices=prices, electricity_price=0.1, **terms)


def test_options_do_what_they_say(uprated):
    train, found = uprated
    wanted = 1.25 * train.solve()[DRY]
    assert {option.meets for option in found.options} == {True, False}
    for option in json.loads(json.dumps(found.to_dict()))["options"]:
        assert is_quiet(train, option["changes"]) == option["meets"], option["name"]
        assert not any(redefines(train, path) for path in option["changes"])
        if option["meets"]:
            result = train.solve(option["changes"])
            assert (result[DRY], result["outlet.pressure"]) == pytest.approx((wanted, 6e5), rel=1e-5)
            assert result["total.driver_power"] == pytest.approx(option["power"], rel=1e-5)


def test_a_little_less_of_a_change_does_not_do(uprated):
    train, found = uprated
    changes = by_name(found)["colder water"].changes
    assert not is_quiet(train, changes | {"MAC.water_temperature": changes["MAC.water_temperature"] + 0.2})
    changes = by_name(found)["speed + larger driver"].changes
    for path, factor in (("MAC.speed", 0.999), ("MAC.power_limit", 0.99)):
        assert not is_quiet(train, changes | {path: factor * changes[path]})


def test_turndown_and_reach_are_those_of_the_option_s_case(uprated):
    train, found = uprated
    able, short = by_name(found)["colder water"], by_name(found)["larger coolers"]
    assert able.turndown == pytest.approx(able.case.solve()["total.turndown"], abs=1e-3)
    result = train.solve({path: value for path, value in short.changes.items() if path != "inlet.flow"})
    assert short.reach == pytest.approx(result[DRY] * (1 + result["total.turnup"]), rel=1e-3)


def test_present_value_ranks_only_what_has_a_price(uprated):
    found = uprated[1]
    priced = [option for option in found.options if option.present_value is not None]
    assert [option.name for option in priced] == [
        "gear ratio + larger driver",
        "speed + larger driver",
        "colder water",
    ]
    assert found.best is priced[0]
    yearly = priced[0].power / 1e3 * 5000 * 0.1
    assert priced[0].present_value == pytest.approx(2.5e5 + yearly / 1.1 + yearly / 1.21)
    assert "rerate_unpriced" in [warning.code for warning in found.warnings]


def test_limits_come_in_order_and_a_driver_alone_may_do():
    train = example("datasheet-air", **{"MAC.power_limit": "6.1 MW"})
    found = polytrain.rerate(train, "112 %")
    assert [limit.limit for limit in found.limits] == ["MAC.main power limit", "MAC.K1 vane travel"]
    assert found.limits[0].flow < found.flow < found.limits[1].flow
    driver = by_name(found)["larger driver"]
    assert driver.changes["MAC.power_limit"] == pytest.approx(
        train.solve(driver.changes)["MAC.shaft_power"], rel=5e-3
    )
    assert driver.yearly_cost is None


def test_a_duty_within_its_range_needs_no_change():
    train = example("datasheet-air")
    (option,) = polytrain.rerate(train, pressure="6.2 bar", gas="nitrogen").options
    result = train.solve(option.changes)
    assert (option.name, option.meets, result["outlet.pressure"]) == ("no change", True, pytest.approx(6.2e5))
    assert result["inlet.mole_fraction.nitrogen"] > 0.95


def test_a_piston_s_speed_and_bore_follow_its_swept_volume_and_changes_combine():
    train = example("recip-air")
    found = by_name(polytrain.rerate(train, "105 %"))
    assert found["speed"].changes["crank.speed"] == pytest.approx(420, rel=2e-3)
    assert found["first wheel"].changes["K1.bore"] > 0.44 * 1.05**0.5  # less of it fills at a higher ratio
    best = polytrain.rerate(train, "125 %").best
    assert len(best.keys) > 1
    assert train.solve(best.changes)[DRY] == pytest.approx(1.25 * train.solve()[DRY], rel=5e-3)


def test_a_duty_that_nothing_meets_says_how_near_each_comes():
    found = polytrain.rerate(example("recip-air"), "200 %")
    reaches = [option.reach / found.flow for option in found.options]
    assert found.best is None
    assert reaches == sorted(reaches, reverse=True)
    assert 0.5 < reaches[-1] < reaches[0] < 0.8
    assert "rerate_unmet" in [warning.code for warning in found.warnings]


def test_faults_are_made_good():
    train = example("datasheet-air", **{"MAC.fouling": 0.3, "MAC.head_factor": 0.97})
    found = {lever.key: lever.changes(1.0) for lever in levers(train, None, 1)[0]}
    assert (found["clean_coolers"], found["overhaul"]) == ({"MAC.fouling": 0.0}, {"MAC.head_factor": 1.0})
    train = example("oxygen-two-casing")
    (seals,) = (lever for lever in levers(train, None, 1)[0] if lever.key == "renewed_seals")
    assert train.solve(seals.changes(1.0))["total.product_loss"] < train.solve()["total.product_loss"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "give the new duty"),
        ({"flow": "-5 %"}, "flow"),
        ({"flow": "110 %", "prices": {"sped": 1}}, "speed"),
        ({"flow": "110 %", "prices": {"speed": 1}}, "price of energy"),
        ({"flow": "110 %", "years": 5}, "no effect"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(polytrain.InputError, match=cause):
        polytrain.rerate(example("datasheet-air"), **arguments)


def test_command_saves_cases_that_run(tmp_path):
    files = ["--save", tmp_path / "options", "--report", tmp_path / "r.html", "--out", tmp_path / "r.xlsx"]
    found = commands.polytrain(
        "rerate", commands.EXAMPLES / "recip-air.toml", "--flow", "104 %", "--json", *files
    ).json
    for option in found["options"]:
        result = polytrain.load(tmp_path / "options" / f"{'+'.join(option['keys'])}.toml").solve()
        assert (result["total.delivered_flow"] > 0.9999 * found["flow"]) == option["meets"]


def test_a_specification_s_limit_on_power_is_a_driver_too():
    train = example("main-air", **{"bull.power": "4.3 MW"})
    duty = NewDuty(scope_of(train), "57000 Nm3/h", None, None)
    changes = duty.driver_changes(duty.trial({}, True))
    assert list(changes) == ["bull.power"]
    assert not duty.trial(changes).broken
    assert is_quiet(train, changes | duty.overrides(duty.trial(changes), None))


def test_a_fouled_bundle_is_cleaned_or_lengthened():
    bundle = {"tube_diameter": 0.016, "tube_wall": 0.001, "tube_length": 2.5, "tubes_per_row": 26, "rows": 16}
    bundle |= {"passes": 2, "pitch": 0.038, "fin_height": 0.009, "fin_thickness": 3e-4, "fin_pitch": 0.0025}
    fouled = bundle | {"coolant_fouling": 6e-4}
    train = example("datasheet-air").changed({f"MAC.{name}.bundle": fouled for name in ("E1", "E2")})
    result = train.solve()
    wanted = 1.01 * (1 + result["total.turnup"])
    options = by_name(polytrain.rerate(train, f"{100 * wanted} %"))
    for name, path in (("clean coolers", "coolant_fouling"), ("larger coolers", "tube_length")):
        changes = options[name].changes
        assert options[name].meets
        assert f"MAC.E1.bundle.{path}" in changes
        assert train.solve(changes)[DRY] == pytest.approx(wanted * result[DRY], rel=1e-5)
        assert is_quiet(train, changes)


def test_more_speed_widens_the_driver_s_range():
    train = example("da500-rating")
    here = train.solve()
    train = train.changed({"main.speed_range": [0.9 * here["main.speed"], 1.005 * here["main.speed"]]})
    option = by_name(polytrain.rerate(train, "110 %"))["speed"]
    result = train.solve(option.changes)
    assert option.meets
    assert (result[DRY], result["outlet.pressure"]) == pytest.approx(
        (1.1 * here[DRY], here["outlet.pressure"]), rel=1e-4
    )
    assert 1.005 * here["main.speed"] < result["main.speed"] <= option.changes["main.speed_range"][1]
