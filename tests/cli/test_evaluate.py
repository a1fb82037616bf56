import shutil

import pytest

import polytrain as library
from tests.commands import EXAMPLES, polytrain
from tests.misread import FAULTS


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for pattern in ("shop-test.*", "plant-*", "orifice-sizing.toml"):
        for file in EXAMPLES.glob(pattern):
            shutil.copy(file, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_example_shop_test_gets_a_verdict_and_becomes_a_map(folder):
    """Its readings come from a model anchored to the guarantee, so they cannot test the conversion."""
    document = polytrain("evaluate", "shop-test.toml", "--json", "--map", "tested.toml").json
    guarantee = document["guarantee"]
    assert (guarantee["verdict"], guarantee["similar"], document["warnings"]) == ("met", True, [])
    middle = document["points"][2]["test"]["total"]
    assert library.load("tested.toml").solve()["total.power"] == pytest.approx(middle["power"], rel=0.003)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["shop-test.toml", "--method", "Schultz", "--set", "uncertainty={}"], "schultz"),
        (
            ["shop-test.toml", "--set", "uncertainty={}", "--set", "guarantee.conversion=overall"],
            "Shaft power",
        ),
        (["shop-test.toml", "--set", "uncertainty={}", "--set", "guarantee.shaft_power=2 MW"], "not met"),
        (["plant-data.toml", "--set", "screening.window=0 s"], "21 ok, 2 stopped, 1 bad"),
        (["plant-data.toml", "--units", "US"], "TI-102 reads 'Bad'"),
        (["orifice-sizing.toml"], "315.59 mm"),
    ],
)
def test_tables_fit_the_terminal(folder, arguments, text):
    run = polytrain("evaluate", *arguments)
    assert text in run.out, run.err
    assert max(map(len, run.out.splitlines())) <= 100


def test_a_log_saved_the_european_way_gives_the_same_results(folder):
    text = (folder / "plant-log.csv").read_text().replace(",", ";").replace(".", ",").replace("degC", "°C")
    (folder / "other.csv").write_bytes(f"Export;;\r\n\r\n{text}".encode("cp1252"))
    clean, other = (
        polytrain("evaluate", "plant-data.toml", "--json", *data).json
        for data in ([], ["--data", "other.csv"])
    )
    assert [row["results"] for row in other["rows"]] == [row["results"] for row in clean["rows"]]


@pytest.mark.slow
def test_calibration_writes_a_case_that_explains_the_log_and_overwrites_nothing(folder):
    (folder / "plant-train-calibrated.toml").write_text("kept")
    run = polytrain("calibrate", "plant-calibration.toml", "--set", "fit_rows=8")
    assert run.out.endswith("wrote plant-train-calibrated-2.toml\n"), run.err
    assert (folder / "plant-train-calibrated.toml").read_text() == "kept"
    units = library.load("plant-train-calibrated-2.toml").units
    found = units["E1"].fouling, units["seal"].clearance, units["K2"].efficiency_factor
    assert found == (
        pytest.approx(0.25, abs=0.01),
        pytest.approx(0.75e-3, rel=0.1),
        pytest.approx(0.97, abs=0.005),
    )
    after = polytrain(
        "evaluate", "plant-data.toml", "--json", "--set", "case=plant-train-calibrated-2.toml"
    ).json
    assert abs(after["means"]["total"]["excess_power"]) < 2e3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["calibrate", "plant-calibration.toml", "--save", "plant-train.toml"], "never overwritten"),
        (["calibrate", "plant-calibration.toml", "--save", "plant-log.csv"], "never overwritten"),
        (["calibrate", "plant-calibration.toml", "--save", "new.csv"], "ends in .toml"),
        (["calibrate", "plant-data.toml"], "--fit PATH"),
        (["calibrate", "shop-test.toml"], "case must name"),
        (["evaluate", "shop-test.toml", "--map", "shop-test.toml"], "never overwritten"),
        (["evaluate", "plant-data.toml", "--map", "new.toml"], "only a shop test"),
        (["evaluate", "plant-train.toml"], "this is a case file"),
        (["evaluate", "plant-log.csv"], "this is a table"),
        (["evaluate", "plant-data.toml", "--data", "none.csv"], "none.csv: cannot be read"),
        (["evaluate", "plant-data.toml", "--set", "columns.inlet.flow=FI-100"], "did you mean 'FI-101'"),
        (["evaluate", "shop-test.toml", "--method", "shultz"], "did you mean 'schultz'"),
        (["evaluate", "shop-test.toml", "--set", "guarantee.speed=9000"], "has no unit"),
    ],
)
def test_refusals_name_the_file_and_leave_every_file_as_it_was(folder, arguments, message):
    before = {file: file.read_bytes() for file in folder.iterdir()}
    run = polytrain(*arguments)
    assert (run.status, run.out) == (2, "")
    assert run.err.startswith(f"error: {arguments[1]}: ")
    assert message in run.err
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


def test_one_point_beside_the_guarantee_does_not_show_it():
    """The machine makes 714 kPa there, and flat curves 752 kPa."""
    document = polytrain("evaluate", FAULTS / "one-point-test.toml", "--json").json
    guarantee = document["guarantee"]
    assert [guarantee["verdict"], guarantee["promises"][0]["outcome"]] == ["not shown"] * 2
    assert "one point gives no slope" in " ".join(document["warnings"])
