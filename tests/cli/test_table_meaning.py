"""Tables whose meaning could be dropped on the way. Expected are the values of the same data, plainly put."""

import shutil

import pytest

from tests.commands import EXAMPLES, polytrain
from tests.misread import FAULTS


def written(folder, content):
    if content.endswith((".csv", ".xlsx")):
        return FAULTS / content
    (folder / "table.csv").write_text(content, "utf-8")
    return folder / "table.csv"


@pytest.fixture
def sweep(tmp_path):
    case = EXAMPLES / "plant-train.toml"
    return lambda content, *more: polytrain("sweep", case, "--conditions", written(tmp_path, content), *more)


@pytest.fixture
def log(tmp_path):
    data = EXAMPLES / "plant-data.toml"
    return lambda content, *more: polytrain("evaluate", data, "--data", written(tmp_path, content), *more)


@pytest.fixture
def curves(tmp_path):
    def run(content, *more, command="run"):
        for name in ("mapped-anti-surge.toml", "mapped-k2-curves.csv"):
            shutil.copy(EXAMPLES / name, tmp_path)
        shutil.copy(written(tmp_path, content), tmp_path / "mapped-k1-curves.csv")
        return polytrain(command, tmp_path / "mapped-anti-surge.toml", *more)

    return run


def codes(document):
    return [notice["code"] for notice in document["notices"]]


def flowing(text):
    return " ".join(text.split())


POINTS = (FAULTS / "curve-rotor-speed.csv").read_text().partition("\n")[2]
UNITS = "\nrpm,m3/h,kJ/kg,%\n"


@pytest.mark.parametrize(
    "content",
    [
        "sweep-underscore.csv",
        "sweep-path-above-description.csv",
        "Inlet flow (Nm3/h),INLET_TEMPERATURE_degC\n25000,20\n25000,40\n",
        ",Inlet,\ncase,flow,temperature\n,Nm3/h,degC\nA,25000,20\nB,25000,40\n",
    ],
)
def test_a_path_sets_its_input_however_it_is_headed(sweep, content):
    powers = sorted(row["total.shaft_power"] for row in sweep(content, "--json").json["rows"])
    assert powers == pytest.approx([1130.7e3, 1167.2e3], abs=50)


def test_a_sweep_says_which_columns_set_nothing(sweep):
    content = "case,inlet.flow [Nm3/h],Suction temp [degC],outlet pressure [bar]\nA,25000,20,7\n"
    printed = flowing(sweep(content).out)
    assert (
        "inlet.flow (Nm3/h, standard). Carried along, setting nothing: case, Suction temp, outlet" in printed
    )
    assert "warning: columns that set no input: 'Suction temp', 'outlet pressure'" in printed


@pytest.mark.parametrize(
    ("content", "column", "cause"),
    [
        ("sweep-normal-de.csv", "inlet.flow=Normvolumenstrom", "standard flow"),
        ("sweep-normal-zh.csv", "inlet.flow=标方流量", "standard flow"),
        ("Расход при н.у. [м3/ч]\n9000\n", "inlet.flow=Расход при н.у.", "standard flow"),
        ("Q_N (N) [m3/h]\n9000\n", "inlet.flow=Q_N (N)", "standard flow"),
        ("sweep-gauge-de.csv", "inlet.pressure=Überdruck", "says gauge"),
        ("Pression relative [bar]\n2\n", "inlet.pressure=Pression relative", "says gauge"),
        ("sweep-thousands.csv", "inlet.flow=Flow x1000", "multiplier"),
        ("Расход тыс. [м3/ч]\n9\n", "inlet.flow=Расход тыс.", "multiplier"),
    ],
)
def test_a_name_that_contradicts_its_unit_is_refused(sweep, content, column, cause):
    run = sweep(content, "--column", column)
    assert (run.status, cause in run.err) == (2, True)


def test_the_unit_that_such_a_refusal_asks_for_can_be_given(sweep):
    options = ["--column", "inlet.flow=Flow x1000", "--table-option", "units.Flow x1000=1000 m3/h"]
    assert sweep("sweep-thousands.csv", *options, "--json").json["rows"][0]["inlet.flow"] == pytest.approx(
        2.5
    )


@pytest.mark.parametrize(
    ("heading", "path", "value", "warns"),
    [
        ("Övertryck [bar]", "inlet.pressure", 2.9, True),
        ("Övertryck [barg]", "inlet.pressure", 1.9, False),
        ("Saugdruck PI-101 [bar]", "inlet.pressure", 2.9, False),
        ("Qn [m3/h]", "inlet.flow", 9000, True),
        ("Corrected speed [rpm]", "main.speed", 8877, True),
        ("Wet bulb [degC]", "inlet.temperature", 20, True),
        ("Dry bulb [degC]", "inlet.temperature", 20, False),
    ],
)
def test_a_word_that_may_change_the_meaning_warns(sweep, heading, path, value, warns):
    document = sweep(f"{heading}\n{value}\n", "--column", f"{path}={heading}", "--json").json
    assert ("heading_not_understood" in codes(document)) == warns


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("sweep-hash-label.csv", ["Rated", "#A"]),
        ("sweep-named-max.csv", ["Min", "Normal", "Rated", "Alt", "Max"]),
        ("sweep-ids.csv", ["007", "1.1", "1.10", "1E5"]),
        ("case,inlet.temperature [degC]\n#1,20\n#2,30\n", ["#1", "#2"]),
        ("case,inlet.temperature [degC]\n2C,20\n1h,30\n", ["2C", "1h"]),
        ("season,inlet.temperature [degC]\nWin,5\nSpr,15\nSum,30\n", ["Win", "Spr", "Sum"]),
    ],
)
def test_rows_and_labels_are_kept_as_written(sweep, content, labels):
    document = sweep(content, "--json").json
    assert [list(row.values())[1] for row in document["rows"]] == labels


def test_a_row_that_is_commented_out_is_named(sweep):
    run = sweep("case,inlet.temperature [degC]\nA,20\n# B,30\n")
    assert "Lines left out as comments: 3." in flowing(run.out)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "power"),
    [
        ("curve-isentropic-above.csv", 912.9e3),
        (f",,Isentropic,\nSpeed,Flow,Head,Efficiency{UNITS}{POINTS}", 912.9e3),
        (f"Speed,Flow,Head,Efficiency\n,,adiabatic,adiabatic{UNITS}{POINTS}", 912.9e3),
        ("curve-rotor-speed.csv", 928.6e3),
        (f"N1,Flow,Head,Efficiency{UNITS}{POINTS}", 928.6e3),
        (f"Drehzahl,Volumenstrom,Förderhöhe,Wirkungsgrad{UNITS}{POINTS}", 928.6e3),
    ],
    ids=range(6),
)
def test_curves_keep_their_qualifiers_and_their_speeds(curves, content, power):
    document = curves(content, "--json").json
    assert document["results"]["total"]["power"] == pytest.approx(power, abs=50)
    assert "heading_not_understood" not in codes(document)


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (f",,,Isothermal\nSpeed,Flow,Head,Efficiency{UNITS}{POINTS}", "heading_not_understood"),
        (f"Isentropic performance\n\nSpeed,Flow,Head,Efficiency{UNITS}{POINTS}", "heading_not_understood"),
        (f"Speed,Flow,Head,Efficiency{UNITS}{POINTS}Total,1,2,3\n", "totals_row_left_out"),
    ],
    ids=range(3),
)
def test_doubts_of_curves_reach_the_result(curves, content, code):
    assert code in codes(curves(content, "--json").json)


@pytest.mark.parametrize("command", ["run", "map"])
def test_commands_say_how_they_took_the_curves(curves, command):
    printed = flowing(curves("curve-isentropic-above.csv", command=command).out)
    assert "for K1, " in printed
    assert (
        "Flow as flow (m3/h, actual); Head as isentropic head (kJ/kg); Efficiency as isentropic eff"
        in printed
    )


@pytest.mark.slow
@pytest.mark.parametrize("code", ["-9999", "9999", "-32768", "-999.25", "-500"])
def test_a_fault_code_marks_its_row(log, code):
    document = log((FAULTS / "log-power-9999.csv").read_text().replace("-9999", code), "--json").json
    assert (document["rows"][0]["status"], code in document["rows"][0]["reason"]) == ("bad", True)
    lines = (FAULTS / "log-power-9999.csv").read_text().splitlines()
    good = [1e3 * float(lines[r["line"] - 1].split(",")[-1]) for r in document["rows"] if r["status"] == "ok"]
    assert document["residuals"]["total.shaft_power"]["measured"] == pytest.approx(sum(good) / len(good))
    assert min(good) > 1e6


@pytest.mark.parametrize("newest_first", [False, True])
def test_a_repeated_hour_is_taken_in_the_order_of_its_rows(log, newest_first):
    headings, *rows = (FAULTS / "log-dst.csv").read_text().splitlines()
    document = log("\n".join([headings, *(rows[::-1] if newest_first else rows)]), "--json").json
    assert (document["counts"]["unsteady"], "clock_changed" in codes(document)) == (3, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "time"),
    [
        ("log-serial-date-and-time.csv", "2024-07-13T06:30:00"),
        ("log-cest.csv", "2024-07-13T06:30:00+02:00"),
        ("log-merged-date.xlsx", "2024-07-13T06:30:00"),
        ("log-merged-units.xlsx", "2024-07-13T06:30:00"),
        ("log-russian-units.csv", "2024-07-13T06:30:00"),
    ],
)
def test_one_log_in_five_forms(log, file, time):
    document, plain = log(file, "--json").json, log("log-power-9999.csv", "--json").json
    assert (document["counts"]["unsteady"], document["rows"][1]["time"]) == (1, time)
    assert document["rows"][1]["readings"] == pytest.approx(plain["rows"][1]["readings"])
    assert (document["warnings"], document["tables"][0]["unused"]) == ([], [])


def test_the_account_is_in_the_report_and_the_workbook(log, tmp_path):
    content = (FAULTS / "log-cest.csv").read_text().replace("\n", ",VI-101\n", 1)
    run = log(content, "--out", tmp_path / "out.csv", "--report", tmp_path / "out.html")
    for text in (run.out, *((tmp_path / name).read_text("utf-8") for name in ("out.csv", "out.html"))):
        assert "PI-101 as inlet.pressure (barg, gauge)" in flowing(text)
        assert "Not used: VI-101." in flowing(text)
