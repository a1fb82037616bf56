"""People read shares in per cent and flows on the case's basis, while files hold plain numbers."""

import csv

import pytest

import polytrain as library
from polytrain import plots
from tests.commands import EXAMPLES, polytrain

RATING = EXAMPLES / "da500-rating.toml"


def rows_of(file):
    return list(csv.reader(file.read_text("utf-8-sig").splitlines()))


@pytest.mark.slow
def test_people_read_per_cent_and_files_hold_fractions(tmp_path):
    run = polytrain("run", RATING, "--out", tmp_path / "a.csv")
    rows = rows_of(tmp_path / "a.csv")
    _, fraction, unit = next(row for row in rows if row[:1] == ["Isothermal efficiency"])
    assert (f"{100 * float(fraction):.2f} %" in run.out, unit) == (True, "")
    assert "Surge margin" in run.out
    assert {"Efficiency", "Margin"} <= set(rows[rows.index(["Stages"]) + 1])

    run = polytrain("compare", RATING, RATING, "--out", tmp_path / "b.csv")
    rows = rows_of(tmp_path / "b.csv")
    assert ["K1.polytropic_efficiency", "%", "81.00", "81.00", "0.00"] in map(str.split, run.out.splitlines())
    assert ["Result", "Unit", "A", "B", "B − A", "Change [%]"] in rows
    _, unit, fraction, *_ = next(row for row in rows if row[:1] == ["K1.polytropic_efficiency"])
    assert (unit, float(fraction)) == ("", pytest.approx(0.81, abs=5e-5))


def test_a_sweep_draws_shares_in_per_cent():
    train = library.load(RATING)
    frame = library.sweep(train, {"inlet.temperature": [300.0, 305.0]})
    figure = plots.figures(frame, train=train)["total.isothermal_efficiency"]
    assert list(figure.data[0].y) == pytest.approx(list(100 * frame["total.isothermal_efficiency"]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "unit", "name"),
    [
        (90000, "kg/h", "Mass flow"),
        (72000, "Nm3/h", "Molar flow"),
        (70000, "Nm3/h dry", "Dry molar flow"),
        (88000, "kg/h dry", "Dry mass flow"),
        (83000, "m3/h", "Volume flow"),
    ],
)
def test_a_map_follows_the_basis_of_the_flow(number, unit, name, tmp_path):
    train = library.load(EXAMPLES / "datasheet-air.toml").changed({"inlet.flow": f"{number} {unit}"})
    curves = library.train_map(train, angles=[20.0], points=2)
    figure = plots.figures(curves, units="metric")["map"]
    assert figure.layout.xaxis.title.text == f"{name} at the suction [{unit}]"
    assert next(t for t in figure.data if t.name == "Operating point").x[0] == pytest.approx(number)
    plots.export(curves, tmp_path / "map.csv")
    assert ["Line", "Mass flow [kg/s]", "Volume flow [m3/s]", "Ratio", "Gas power [kW]", "Set by"] in rows_of(
        tmp_path / "map.csv"
    )


@pytest.mark.slow
def test_a_scaled_machine_has_its_efficiency_in_per_cent_too(tmp_path):
    run = polytrain("scale", RATING, "--gas", "air", "--out", tmp_path / "a.csv")
    fraction = library.load(RATING).solve()["total.isothermal_efficiency"]
    parent = next(line for line in run.out.splitlines() if line.startswith("parent"))
    assert parent.endswith(f" {100 * fraction:.2f}")
    filed = next(row for row in rows_of(tmp_path / "a.csv") if row[:1] == ["parent"])
    assert float(filed[-1]) == pytest.approx(fraction)
