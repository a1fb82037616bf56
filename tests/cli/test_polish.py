"""What people read, and what stays the same for programs."""

import csv
import io
import sys
import threading

import pytest

import polytrain as library
from polytrain import plots
from polytrain import quantities as q
from polytrain.cli import COMMANDS, outputs
from polytrain.cli.progress import Spinner
from polytrain.quantities.display import UnitSystem
from tests.commands import EXAMPLES, polytrain

RATING = EXAMPLES / "da500-rating.toml"


@pytest.mark.parametrize(
    ("value", "quantity", "text"),
    [
        (117358 / 3600, q.MASS_FLOW, "117400 kg/h"),
        (999.97e3, q.POWER, "1000 kW"),
        (8877.0, q.SPEED, "8877 rpm"),
        (-0.009343, q.ANGLE, "-0.01 deg"),
        (273.149, q.TEMPERATURE, "0.0 °C"),
        (0.31559, q.LENGTH, "315.59 mm"),
        (1.0, q.RATIO, "1"),
        (1.00082, q.RATIO, "1.0008"),
        (4481814.0, None, "4.482e6"),
    ],
)
def test_precision(value, quantity, text):
    assert UnitSystem.METRIC.text(value, quantity) == text


def test_help_cuts_no_line_short():
    for arguments in ([], *([name] for name in COMMANDS)):
        lines = polytrain(*arguments, "--help").out.splitlines()
        assert [line for line in lines[1:] if line.endswith("...") and "ARGS" not in line] == []


def rows_of(file):
    return list(csv.reader(file.read_text("utf-8-sig").splitlines()))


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


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.written = threading.Event()

    def isatty(self):
        return True

    def write(self, text):
        self.written.set()
        return super().write(text)


def test_the_spinner_shows_on_a_terminal_and_wipes_itself(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    Spinner("Quick", delay=60).stop()
    assert screen.getvalue() == ""
    spinner = Spinner("Solving", delay=0)
    assert screen.written.wait(30)
    spinner.stop()
    *_, shown, wiped, rest = screen.getvalue().split("\r")
    assert ("Solving" in shown, wiped, rest) == (True, " " * len(shown), "")


def test_no_spinner_in_a_pipe_and_none_left_after_an_error(monkeypatch):
    made = []
    monkeypatch.setattr(outputs, "Spinner", lambda label: made.append(Spinner(label, 0)) or made[-1])
    assert polytrain("run", RATING).err == ""
    assert polytrain("run", RATING, "--set", "inlet.flow=-1 kg/s").status == 2
    assert [spinner._stopped.is_set() for spinner in made] == [True, True]
