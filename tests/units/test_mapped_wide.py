"""Curves with a column for each speed or vane angle."""

import pytest

import polytrain as pt
from polytrain.quantities.wide import stacked

BY_KIND = "4000,50,63,0.79,0.77\n5000,46,60,0.81,0.81\n6000,38,53,0.76,0.80\n"
BY_LINE = "4000,50,0.79,63,0.77\n5000,46,0.81,60,0.81\n6000,38,0.76,53,0.80\n"
OWN_FLOWS = (
    "3600,50,0.79,4000,63,0.77\n4500,46,0.81,5000,60,0.81\n5400,38,0.76,6000,53,0.80\n,,,6200,49,0.7\n"
)


def solved(tmp_path, text, **inputs):
    (tmp_path / "map.csv").write_text(text, encoding="utf-8")
    suction = {"gas": "air", "pressure": "1 bar", "temperature": "20 degC"}
    units = {
        "inlet": pt.Feed(**suction, flow="5000 m3/h"),
        "main": pt.Shaft(speed="10000 rpm"),
        "K": pt.Mapped(shaft="main", curves=pt.read_table(tmp_path / "map.csv"), reference=suction, **inputs),
        "outlet": pt.Product(),
    }
    pt.save(pt.Flowsheet(units, ["inlet -> K -> outlet"]), tmp_path / "case.toml")
    result = pt.load(tmp_path / "case.toml").solve()
    assert not result.warnings
    return result["K.polytropic_head"], result["K.polytropic_efficiency"]


@pytest.mark.parametrize(
    "text",
    [
        "flow [m3/h],head 9000 rpm [kJ/kg],head 10000 rpm [kJ/kg],efficiency 9000 rpm,efficiency 10000 rpm\n"
        + BY_KIND,
        "flow [m3/h],head [kJ/kg] (9000 rpm),head [kJ/kg] (10000 rpm),eff (9000 rpm),eff (10000 rpm)\n"
        + BY_KIND,
        "flow_m3_h,head_9000rpm_kJ/kg,head_10000rpm_kJ/kg,eta_9000_rpm,eta_10000_rpm\n" + BY_KIND,
        "flow [m3/h],Head at 9.000 rpm (kJ/kg),Eff @ 9 000 rpm,Head N=10000 (kJ/kg),Eff N=10000\n" + BY_LINE,
        ",9000 rpm,,10000 rpm,\nflow [m3/h],head [kJ/kg],efficiency,head [kJ/kg],efficiency\n" + BY_LINE,
        "flow [m3/h],head [kJ/kg],,efficiency,\n,9000 rpm,10000 rpm,9000 rpm,10000 rpm\n" + BY_KIND,
        "Speed [rpm],9000,10000,9000,10000\nflow,head,head,eff,eff\nm3/h,kJ/kg,kJ/kg,-,-\n" + BY_KIND,
        "Made-up blower\n9000 rpm,,,10000 rpm,,\n"
        + ",".join(["flow [m3/h],head [kJ/kg],eff"] * 2)
        + "\n"
        + OWN_FLOWS,
        "flow [m3/h],head 9000 rpm [kJ/kg],eff 9000 rpm,flow [m3/h],head 10000 rpm,eff 10000 rpm\n"
        + OWN_FLOWS,
    ],
)
def test_a_point_of_the_faster_line_comes_back(tmp_path, text):
    assert solved(tmp_path, text) == pytest.approx((60e3, 0.81))


@pytest.mark.parametrize(
    ("first", "second", "inputs"),
    [("90 %", "100 %", {}), ("30°", "0°", {}), ("IGV 30", "IGV -10", {"guide_vane_angle": "-10 deg"})],
)
def test_per_cent_and_angles(tmp_path, first, second, inputs):
    text = f"flow [m3/h],head {first} [kJ/kg],head {second} [kJ/kg],eff {first},eff {second}\n{BY_KIND}"
    assert solved(tmp_path, text + "6500,,45,,0.7\n", map_speed="10000 rpm", **inputs) == pytest.approx(
        (60e3, 0.81)
    )


@pytest.mark.parametrize(
    ("headings", "cause"),
    [
        ("head 9000 rpm [kJ/kg],head 10000 rpm [m],eff 9000 rpm,eff 10000 rpm", "use one unit"),
        (
            "head 9000 rpm [kJ/kg],head 10000 rpm,eff 9000 rpm,eff 9000 rpm",
            "two columns hold eff at 9000 rpm",
        ),
        ("head 9000 rpm [kJ/kg],head 100 %,eff 9000 rpm,eff 100 %", "several units"),
        ("head 9000 [kJ/kg],head 10000,eff 9000,eff 10000", "setting with a unit"),
    ],
)
def test_unclear_headings_are_refused(tmp_path, headings, cause):
    with pytest.raises(pt.InputError, match=cause):
        solved(tmp_path, f"flow [m3/h],{headings}\n{BY_KIND}")


def test_temperatures_in_headings_are_no_vane_angles():
    table = pt.Table.from_rows(["flow", "power at 20 °C", "power at 35 deg C"], [[1, 2, 3]])
    assert stacked(table) is table
