"""Operating cases: each must be what a run with the same inputs, set by hand, gives."""

import random

import pandas as pd
import pytest
from openpyxl import Workbook

import polytrain as pt
from tests.commands import EXAMPLES

NITROGEN = pt.Flowsheet(
    {
        "inlet": pt.Feed(gas="nitrogen", pressure="1 bar", temperature="300 K", flow="2 kg/s"),
        "K": pt.Stage(pressure_ratio=2, polytropic_efficiency=0.8),
        "cooler": pt.Cooler(outlet_temperature="310 K", pressure_drop="0.1 bar"),
        "outlet": pt.Product(),
    },
    ["inlet -> K -> cooler -> outlet"],
)
HUMID = NITROGEN.changed({"inlet.gas": "air", "inlet.relative_humidity": 0.5})


@pytest.fixture
def solve(tmp_path):
    def solved(text, train=NITROGEN, **options):
        (tmp_path / "cases.csv").write_text(text.strip() + "\n", "utf-8")
        return pt.operating_cases(train, tmp_path / "cases.csv", **options)

    return solved


def example(name):
    return pt.load(EXAMPLES / f"{name}.toml")


def codes(cases):
    return [warning.code for warning in cases.warnings]


def test_an_argon_case_has_the_closed_form_of_a_monatomic_gas(solve):
    cases = solve("""
Case,Unit,A
Suction pressure,kPa,50
Suction temperature,degC,126.85
Mass flow,t/h,3.6
Discharge pressure,kPa,140
Discharge temperature,K,690
Gas power,kW,150
Adiabatic efficiency,%,
k (Cp/Cv),,1.67
Argon,mol %,100
""")
    hot = 400 * 3 ** (0.4 / 0.8)  # the cooler takes 10 kPa
    assert cases.row("Discharge temperature").model["A"] == pytest.approx(hot, rel=1e-3)
    power = 2.5 * 8314.46 / 39.948 * (hot - 400)
    assert cases.row("Gas power").difference("A") == pytest.approx(power - 150e3, abs=1e-3 * power)
    efficiency = (3**0.4 - 1) / (3**0.5 - 1)
    assert cases.row("Adiabatic efficiency").model["A"] == pytest.approx(efficiency, rel=1e-3)
    assert cases.row("k (Cp/Cv)").model["A"] == pytest.approx(5 / 3, rel=1e-3)
    assert cases.row("Gas power").use == {"A": "compared"}
    assert cases.warnings == ()


@pytest.mark.slow
def test_the_example_s_cases_are_runs_with_the_same_inputs_in_any_order():
    train, frame = example("gas-cases"), pd.read_csv(EXAMPLES / "gas-cases.csv")
    cases = pt.operating_cases(train, EXAMPLES / "gas-cases.csv")
    gas = {"C1": 80.5, "C2": 8, "C3": 4, "iC4": 0.8, "nC4": 1, "N2": 1.2, "CO2": 4.5}
    by_hand = train.solve({"inlet.gas": gas, "inlet.pressure": "28 bar", "inlet.flow": "125000 Nm3/h"})
    for path in ("K.speed", "total.shaft_power"):
        assert cases["End of run"][path] == pytest.approx(by_hand[path], rel=1e-7)
    assert cases.row("Speed").model["Rated"] == pytest.approx(11200)
    assert (cases.warnings, cases.errors) == ((), {})
    turned = pt.operating_cases(train, frame[["Case", "Unit", *reversed(cases.names)]])
    pd.testing.assert_frame_equal(turned.table[list(cases.names)], cases.table, rtol=1e-6)


def test_random_cases_are_the_same_in_any_units_and_order_of_rows(solve):
    draw = random.Random(3)
    for _ in range(5):
        p, t, flow, helium = draw.uniform(1, 9), draw.uniform(0, 60), draw.uniform(1, 9), draw.uniform(1, 60)
        rows = [
            draw.choice(
                [f"P1,bara,{p}", f"Inlet pressure (barg),,{p - 0.9}", f"inlet.pressure,kPa,{100 * p}"]
            ),
            draw.choice([f"Inlet temp.,°F,{1.8 * t + 32}", f"Suction temperature,,{t} degC"]),
            draw.choice([f"Weight flow,lb/min,{flow * 60 / 0.45359237}", f"inlet.flow [kg/s],,{flow}"]),
            draw.choice([f"Outlet pressure,bar(g),{3 * p - 0.9}", "Pressure ratio,-,3"]),
            "Barometer,mbar,900",
            draw.choice([f"Helium (He),mol %,{helium}", f"He,ppm,{1e4 * helium}"]),
            draw.choice([f"N2,vol %,{100 - helium}", f"inlet.gas.nitrogen,mole fraction,{1 - helium / 100}"]),
        ]
        draw.shuffle(rows)
        cases = solve("\n".join(["Parameter,Units,A", *rows]))
        by_hand = NITROGEN.solve(
            {
                "inlet.gas": {"He": helium, "N2": 100 - helium},
                "inlet.pressure": 1e5 * p,
                "inlet.temperature": t + 273.15,
                "inlet.flow": flow,
                "K.pressure_ratio": 3 + 0.1 / p,
            }
        )
        assert cases["A"]["total.power"] == pytest.approx(by_hand["total.power"], rel=1e-7), rows
        assert all("ambient.pressure" in warning for warning in cases.warnings)  # idle without gauges


def test_an_analysis_by_mass_and_one_of_flows_give_mole_fractions(solve):
    by_mass = solve("Case,Unit,A\nGas composition,wt %,\nHydrogen,,20.16\nOxygen,,79.84")
    assert by_mass["A"]["inlet.mole_fraction.hydrogen"] == pytest.approx(10 / (10 + 79.84 / 31.999), rel=1e-4)
    flows = solve("Case,Unit,A\nGas analysis,,\nHydrogen,kmol/h,300\nOxygen,kmol/h,100")
    assert flows["A"]["inlet.mole_fraction.hydrogen"] == pytest.approx(0.75)


def test_a_case_that_fails_leaves_the_others(solve):
    cases = solve("""
Case,Unit,Typo,Short,Good,Low
Suction pressure,bar,1.o,1,1.5,3
Discharge pressure,bar,3,3,3,2
Methane,%,100,80,100,100
""")
    assert list(cases.results) == ["Good"]
    assert "line 2, Suction pressure" in str(cases.errors["Typo"])
    assert "adds up to 80 %" in str(cases.errors["Short"])
    assert cases["Good"]["outlet.pressure"] == pytest.approx(3e5)
    assert [warning.partition(":")[0] for warning in cases.warnings] == ["Typo", "Short", "Low"]
    with pytest.raises(pt.SolveError, match=r"^Low: "):
        cases["Low"]


def test_blanks_take_the_case_file_s_values_and_say_so(solve):
    cases = solve('''
Case,Unit,A,B,C
Suction temperature,K,320,"""",n/a
CO2,%,10,-,
N2,%,90,100,
Mass flow,kg/s,1,2,3
''')
    assert cases.row("inlet.temperature").model == {"A": 320, "B": 320, "C": 300}
    assert cases.row("CO2").model == {"A": pytest.approx(0.1), "B": 0}
    assert [(a.path, a.value) for a in cases.assumptions if "blank for C" in a.why] == [
        ("inlet.temperature", 300),
        ("inlet.gas", "unchanged"),
    ]


def test_humidity_belongs_to_its_gas(solve):
    cases = solve(
        """
Case,Unit,Air,Nitrogen,Damp,Analysed
Gas handled,,air,nitrogen,nitrogen,
Relative humidity,,,,80,10
Nitrogen,%,,,,98
Water vapor,%,,,,2
""",
        HUMID,
    )
    found = cases.row("Relative humidity")
    assert list(found.model.values()) == pytest.approx([0.5, 0, 0.8, 2000 / 3537], rel=0.01)
    assert found.use == {"Damp": "input", "Analysed": "compared"}


@pytest.mark.parametrize(
    ("row", "code", "words"),
    [
        ("Molecular weight,,29", "case_inconsistent", "its gas has 28.01"),
        ("Inlet volume,m3/s,2", "case_inconsistent", "its other rows give 1.78"),
        ("Seal gas flow,kg/h,20", "no_effect", "line 3: row 'Seal gas flow' is not used"),
        ("Pressure,bar,2", "no_effect", "'Suction pressure' or 'Discharge pressure'"),
        ("Viscosity,cP,0.02", "no_effect", "not known"),
        ("Nm3/h (1.013 bar & 20 °C),,5000", "no_effect", "not known"),
        ("Power,,200", "no_effect", "has no unit"),
        ("Speed,rpm,9000", "no_effect", "no one shaft"),
        ("Surge margin,%,10", "no_effect", "has no value here"),
        ("Power,kW,2oo", "cell_unread", "line 3"),
        ("# Suction pressure,bar,2", "no_effect", "line 3 is a comment"),
        (",bar,2", "no_effect", "(no label)"),
        ("Gas,,Sour gas", "gas_not_given", "Sour gas"),
        ("N2,%,99", "analysis_off", "99.00%"),
        ("Seal gas,,\nSuction pressure,bar,9", "no_effect", "stands under 'Seal gas'"),
    ],
)
def test_no_row_is_ignored_in_silence(solve, row, code, words):
    cases = solve(f"Case,Unit,A\nMass flow,kg/s,2\n{row}")
    assert codes(cases) == [code]
    assert words in cases.warnings[0]
    assert cases["A"]["total.power"] == pytest.approx(NITROGEN.solve()["total.power"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Case,Unit,A\nSuction pressure,,2", "line 2: row 'Suction pressure' has no unit"),
        ("Case,Unit,A\nSuction pressure,kg/s,2", "not of pressure"),
        ("Case,Unit,A\nSuction pressure gauge,bar,2", "says gauge"),
        ("Case,Unit,A\nSuction pressure (barg),bara,2", "barg.*bara"),
        ("Case,Unit,A\nStandard flow,m3/h,2000", "standard flow"),
        ("Case,Unit,A\ninlet.presure,bar,2", "did you mean 'pressure'"),
        ("Case,Unit,A\nP1,bar,2\nInlet pressure,bar,3", "lines 2 and 3 both stand for inlet.pressure"),
        ("Case,Unit,A,A\nP1,bar,2,3", "two cases are named 'A'"),
        ("Case,Unit,A\nP1,bar,2,5", "no case's name"),
        ("Case,Unit,A,B\nP1,bar,2,3\nGas analysis,,B,A\nN2,%,100,100", "another order"),
        ("P1,bar,2,3", "names the cases"),
        ("Case,Unit,A\nPower,kW,2", "none of its rows"),
        ("Case,inlet.pressure [bar],inlet.flow [kg/s]\nA,2,3\nB,3,4", "sweep --conditions"),
        ("Case,Unit,A\n" + "P1,bar,2\n" * 1000, "more than 1,000 rows"),
        (f"Case,Unit,{','.join(f'c{n}' for n in range(201))}\nP1,bar{',2' * 201}", "more than 200 cases"),
    ],
    ids=lambda value: value[:40],
)
def test_a_table_that_could_be_misread_is_refused(solve, text, words):
    with pytest.raises(pt.InputError, match=words):
        solve(text)


def test_the_form_s_own_layout_with_decimal_commas(solve):
    cases = solve("""
Compressor data sheet;;;;;
Revision;2;;;;
No;Operating conditions;M.W.;Normal;Other conditions;;Remarks
;;;;A;B;
1;Inlet conditions
2;Pressure (barA);;1,25;1,5;;at the flange
3;Temperature (°C);;20;25 (1);;
4;Discharge conditions
5;Pressure (barA);;3,5;4;;
6;Gas analysis, mol %;M.W.;;;;
7;Methane;16,04;99,5;100;;
8;Hexane plus;;0,5;;;
""")
    assert cases.names == ("Normal", "Other conditions A")
    assert cases.row("inlet.pressure").model == {"Normal": 1.25e5, "Other conditions A": 1.5e5}
    assert cases["Other conditions A"]["inlet.temperature"] == 298.15
    assert cases["Normal"]["inlet.mole_fraction.n-hexane"] == pytest.approx(0.6 * 0.005)
    assert codes(cases) == ["no_effect"] * 4  # the revision, and the columns M.W., B and Remarks
    assert any("Hexane plus" in assumption.why for assumption in cases.assumptions)


def test_a_plus_fraction_keeps_the_case_file_s_split(solve):
    train = NITROGEN.changed({"inlet.gas": {"N2": 99.9, "C6+": 0.1, "split": {"nC6": 1, "nC7": 1}}})
    cases = solve("Case,Unit,A,B\nN2,%,99.8,100\nC6+,%,0.2,", train)
    assert cases["A"]["inlet.mole_fraction.n-heptane"] == pytest.approx(0.001)
    assert cases["B"]["inlet.mole_fraction.nitrogen"] == 1


def test_a_workbook_with_merged_cells_and_per_cent_formats(tmp_path):
    book = Workbook()
    sheet = book.active
    for row in (
        [None, "Data sheet"],
        [None, None, None, "Unit", 2025, 2030],
        [None, "Suction", "Pressure", "bar", 2],
        [None, None, "Temperature", "K", 290, 310],
        [None, "Discharge", "Pressure", "bar", 5, 6],
        [None, "Gas analysis", "Nitrogen", None, 0.75, 1],
        [None, None, "Argon", None, 0.25],
    ):
        sheet.append(row)
    for cell in ("E6", "F6", "E7"):
        sheet[cell].number_format = "0%"
    sheet.merge_cells("B3:B4")
    sheet.merge_cells("E3:F3")
    book.save(tmp_path / "cases.xlsx")
    cases = pt.operating_cases(NITROGEN, tmp_path / "cases.xlsx")
    assert cases.row("inlet.pressure").model == {"2025": 2e5, "2030": 2e5}
    assert cases.row("outlet.pressure").model == pytest.approx({"2025": 5e5, "2030": 6e5})
    assert cases["2025"]["inlet.mole_fraction.argon"] == pytest.approx(0.25)
    assert cases.warnings == ()


def test_a_side_feed_has_rows_of_its_own(solve):
    units = {
        **NITROGEN.units,
        "side": pt.Feed(gas="nitrogen", pressure="2 bar", temperature="300 K", flow=1.0),
    }
    train = pt.Flowsheet(units, [*NITROGEN.connections, "side -> cooler"])
    cases = solve("Case,Unit,A\nMass flow,kg/s,3\nFeed side,,\nMass flow,kg/h,7200\nArgon,%,100", train)
    assert cases["A"]["outlet.mass_flow"] == pytest.approx(5)
    assert cases.row("side.flow").model["A"] == pytest.approx(2)
    assert (cases["A"]["inlet.molar_mass"], cases["A"]["side.molar_mass"]) == pytest.approx(
        (0.02801, 0.03995), rel=1e-3
    )


@pytest.mark.slow
def test_a_datasheet_machine_holds_the_pressure_however_its_case_is_set_up(solve):
    held, text = example("gas-cases"), "Case,Unit,A\nMass flow,t/h,110\nDischarge pressure,bar,64\nSpeed,%,97"
    speed = held.solve({"inlet.flow": "110 t/h", "outlet.pressure": "64 bar"})["K.speed"]
    bare = held.with_specs([])
    for train in (
        held,
        bare,
        bare.changed({"inlet.flow": None, "outlet.pressure": "66 bar"}),
        bare.with_specs([pt.Spec("inlet.flow", "outlet.pressure", "66 bar")]),
        bare.with_specs([pt.Spec("K.speed", "K.polytropic_head", "110 kJ/kg")]),
    ):
        cases = solve(text, train)
        assert cases.row("Speed").difference("A") == pytest.approx(speed - 0.97 * 11200, rel=1e-5)
        assert any(a.path == "K.speed" for a in cases.assumptions) == (train is not held)


@pytest.mark.slow
def test_what_a_train_cannot_hold_is_compared(solve):
    text = "Case,Unit,A\nMass flow,kg/s,{}\nDischarge pressure,bar,{}\nSpeed,rpm,{}"
    fixed = example("da500-rating")
    cases = solve(text.format(10.5, 7, 8900), fixed)
    by_hand = fixed.solve({"inlet.flow": 10.5, "main.speed": 8900.0})
    assert cases.row("outlet.pressure").model["A"] == pytest.approx(by_hand["outlet.pressure"])
    assert codes(cases) == ["pressure_not_held"]
    piston = example("recip-air")
    cases = solve(text.format(0.4, 8.5, 390), piston)
    by_hand = piston.solve({"outlet.pressure": 8.5e5, "crank.speed": 390.0})
    assert cases.row("Mass flow").use == {"A": "compared"}
    assert cases.row("Mass flow").model["A"] == pytest.approx(by_hand["inlet.mass_flow"])


@pytest.mark.slow
def test_a_delivered_flow_and_a_suction_flow_replace_the_case_s_own(solve):
    cases = solve(
        "Case,Unit,A,B\nDelivered flow (dry),Nm3/h,50000,\nSuction flow,kg/s,,18\n"
        "Cooling water temperature,K,295,",
        example("main-air"),
    )
    assert cases["A"]["outlet.dry_molar_flow"] == pytest.approx(50000 / 3600 / 0.022414, rel=1e-4)
    assert cases["B"]["inlet.mass_flow"] == 18
    waters = {value for path, value in cases["A"].items() if path.endswith(".water_temperature")}
    assert waters == {295}
