"""Machines in parallel, against each machine alone and against closed forms."""

import itertools

import pytest

from polytrain import (
    AntiSurge,
    CheckValve,
    Cooler,
    Feed,
    Flowsheet,
    Header,
    InputError,
    Machine,
    Mapped,
    Product,
    Shaft,
    SolveError,
    Spec,
    SpecificationError,
    Splitter,
)
from tests.flowsheet.cases import case
from tests.mapped_trains import DENSITY, mapped, ratio
from tests.trains import PERFECT_AIR, assert_balanced, feed, stage

CHAINS = [
    "inlet -> suction",
    "suction -> A -> discharge",
    "suction -> B -> check -> discharge",
    "discharge -> outlet",
]


def station(volume_flow, speed=1.0, chains=CHAINS, specs=(), **more):
    """B is half the size of A, and runs at this share of its speed."""
    units = {
        "inlet": feed(PERFECT_AIR, flow=volume_flow and volume_flow * DENSITY),
        "suction": Header(),
        "discharge": Header(),
        "a": Shaft(speed=10000),
        "b": Shaft(speed=10000 * speed),
        "A": mapped(shaft="a"),
        "B": mapped(0.5, shaft="b"),
        "check": CheckValve(),
        "outlet": Product(),
    }
    return Flowsheet(units | more, chains, specs)


def guarded(volume_flow, speed, **more):
    recycle = {"guard": AntiSurge(protects=["B"], margin=0.2), "R": Cooler(outlet_temperature=300.0)}
    return station(volume_flow, speed, [*CHAINS, "B -> guard -> R -> B"], **recycle | more)


def test_two_speeds_share_a_header():
    result = case("parallel-machines").solve()
    found = [result[path] for path in ("KA.inlet.mass_flow", "outlet.pressure", "total.power")]
    assert found == pytest.approx([8.5395, 187.325e3, 1398.50e3], rel=1e-4)
    assert result.warnings == ()
    assert_balanced(result)


def test_the_machine_pushed_into_surge_is_named():
    result = case("parallel-machines").solve({"inlet.flow": "17 kg/s"})
    assert [warning.unit for warning in result.warnings if "surge" in warning] == ["KA"]
    assert (result["KA.inlet.mass_flow"], result["KA.surge_flow"]) == pytest.approx((7.1, 7.26), rel=0.01)


@pytest.mark.parametrize("specs", [(), [Spec("inlet.pressure", "outlet.pressure", 1.8e5)]])
@pytest.mark.parametrize(("each", "rising"), [(6.5, {"A", "B"}), (9.0, set())])
def test_machines_left_of_their_peak_are_named(each, rising, specs):
    columns = ["speed [rpm]", "flow [m3/s]", "polytropic head [J/kg]", "polytropic efficiency"]
    rows = [[10000, flow, 60e3 - 1e3 * (flow - 8) ** 2, 0.8] for flow in (6, 7, 8, 9, 10)]
    twins = {name: Mapped(shaft=name.lower(), curves={"columns": columns, "rows": rows}) for name in "AB"}
    result = station(2 * each, specs=specs, **twins).solve()
    assert result["A.inlet.mass_flow"] == pytest.approx(each * DENSITY)
    assert {notice.unit for notice in result.warnings if notice.code == "rising_curve"} == rising


def test_pistons_add_up():
    result = case("parallel-pistons").solve()
    assert (result["outlet.mass_flow"], result["total.power"]) == pytest.approx((0.3293, 42.26e3), rel=5e-4)


def test_plain_junction_warns_of_a_throttled_line():
    (warning,) = case("uneven-junction").solve().warnings
    assert warning.code == "side_stream_throttled"
    assert all(word in warning for word in ("KB", "header", " 13"))


@pytest.mark.parametrize("chains", list(itertools.permutations(CHAINS))[::3])
def test_each_machine_is_on_its_own_curve_in_any_order(chains):
    result = station(12.0, 1.03, chains).solve()
    a, b = (result[f"{name}.inlet.volume_flow"] for name in "AB")
    assert a + b == pytest.approx(12.0, rel=1e-9)
    assert [ratio(a), ratio(2 * b, 1.03)] == pytest.approx([result["outlet.pressure"] / 1e5] * 2, rel=1e-7)


def test_each_machine_equals_itself_alone():
    train = case("parallel-machines")
    shared = train.solve()
    for name, shaft in (("KA", "a"), ("KB", "b")):
        units = {key: train.units[key] for key in (name, shaft)}
        units["inlet"] = train.units["inlet"].changed({"flow": None})
        units["outlet"] = Product(pressure=shared["discharge.pressure"])
        alone = Flowsheet(units, [f"inlet -> {name} -> outlet"]).solve()
        assert alone[f"{name}.power"] == pytest.approx(shared[f"{name}.power"], rel=1e-8)


def test_stopped_machine_passes_nothing():
    result = station(8.0).solve({"B.running": False})
    assert (result["B.power"], result["B.inlet.mass_flow"]) == (0, 0)
    assert result["outlet.pressure"] == pytest.approx(1e5 * ratio(8.0), rel=1e-7)
    with pytest.raises(InputError, match="every machine is stopped"):
        station(8.0).solve({"A.running": False, "B.running": False})


def test_slow_machine_recycles_behind_a_shut_check_valve():
    result = guarded(8.0, 0.8).solve()
    assert result["check.shut"] == 1
    assert result["guard.mass_flow"] == pytest.approx(0.5 * 0.8 * 7.5 * DENSITY, rel=1e-7)
    assert result["outlet.pressure"] == pytest.approx(1e5 * ratio(8.0), rel=1e-7)
    assert_balanced(result)
    (told,) = (warning for warning in result.warnings if warning.code == "delivers_nothing")
    assert told.startswith("check: it is shut, so B runs and delivers nothing")


@pytest.mark.parametrize("change", [{}, {"B.running": False}])
def test_a_line_that_delivers_or_is_stopped_is_not_said_to_run_for_nothing(change):
    assert "delivers_nothing" not in [warning.code for warning in guarded(9.0, 1.0).solve(change).warnings]


def test_machine_on_its_control_line_sets_the_pressure():
    result = guarded(9.0, 1.0).solve()
    assert result["check.shut"] == 0
    assert result["outlet.pressure"] == pytest.approx(1e5 * ratio(7.5), rel=1e-7)
    assert result["guard.mass_flow"] == pytest.approx((1.5 * 7.5 - 9.0) * DENSITY, rel=1e-7)


@pytest.mark.parametrize("speed", [0.7, 0.8, 0.9])
def test_closed_loop_holds_the_gas_that_filled_it(speed):
    reference = {"reference": {"gas": "air", "pressure": 1e5, "temperature": 300.0}}
    machines = {"A": mapped(shaft="a").changed(reference), "B": mapped(0.5, shaft="b").changed(reference)}
    result = guarded(8.0, speed, inlet=feed("air", flow=9.0, relative_humidity=0.6), **machines).solve()
    assert result["check.shut"] == 1
    loop, supply = (result.stream(port).gas for port in ("B.inlet", "inlet.outlet"))
    assert loop.mole_fractions == pytest.approx(supply.mole_fractions, rel=1e-7)


def test_shut_line_with_an_intake_of_its_own():
    units = {name: unit for name, unit in guarded(None, 0.8).units.items() if name != "suction"}
    units |= {"intake": units["inlet"], "outlet": Product(flow=8 * DENSITY)}
    chains = [
        "inlet -> A -> discharge -> outlet",
        "intake -> B -> check -> discharge",
        "B -> guard -> R -> B",
    ]
    result = Flowsheet(units, chains).solve()
    assert result["intake.mass_flow"] == pytest.approx(0, abs=1e-8)
    assert result["outlet.pressure"] == pytest.approx(1e5 * ratio(8.0), rel=1e-7)


def test_blow_off_may_pass_more_than_the_machine_that_it_protects():
    more = {
        "blow": AntiSurge(protects=["B"], margin=0.2),
        "sky": Product(),
        "outlet": Product(flow=5 * DENSITY),
    }
    result = station(None, 1.0, [*CHAINS, "discharge -> blow -> sky"], **more).solve()
    assert result["blow.mass_flow"] == pytest.approx((1.5 * 7.5 - 5) * DENSITY, rel=1e-7)


def test_equal_surge_margins_need_equal_speeds():
    result = station(12.0, 1.04, specs=[Spec("b.speed", "B.surge_margin", equals="A.surge_margin")]).solve()
    assert (result["b.speed"], result["A.inlet.volume_flow"]) == pytest.approx((10000, 8.0), rel=1e-7)


def test_nested_machine_on_a_header_equals_the_flat_one():
    flat = station(12.0, 1.03)
    inside = {name: flat.units[name] for name in ("inlet", "b", "B", "check", "outlet")}
    units = {name: unit for name, unit in flat.units.items() if name not in ("b", "B", "check")}
    units["M"] = Machine(case=Flowsheet(inside, ["inlet -> B -> check -> outlet"]))
    nested = Flowsheet(units, [chain.replace("B -> check", "M") for chain in CHAINS]).solve()
    assert nested["M.B.power"] == pytest.approx(flat.solve()["B.power"], rel=1e-8)


def test_machines_without_curves_cannot_share():
    with pytest.raises(SpecificationError) as alike:
        station(12.0, A=stage(2.0, shaft="a"), B=stage(2.0, shaft="b")).solve()
    assert alike.value.code == "undetermined"
    with pytest.raises(SolveError, match="needs a curve"):
        station(12.0, A=stage(2.0, shaft="a"), B=stage(2.2, shaft="b")).solve()


def test_consumers_take_their_flows():
    users = {
        "user": Product(flow=3.0),
        "outlet": Product(flow=10.0),
        "inlet": Feed(gas=PERFECT_AIR, pressure=1e5, temperature=300.0),
    }
    result = station(None, 1.0, [*CHAINS, "discharge -> user"], **users).solve()
    assert result["outlet.pressure"] == pytest.approx(1e5 * ratio(13 / DENSITY / 1.5), rel=1e-7)
    assert result["user.mass_flow"] == pytest.approx(3, rel=1e-9)


@pytest.mark.parametrize(
    ("chain", "ends", "fed"),
    [
        ("B -> guard -> R -> suction", {"R": Cooler(outlet_temperature=300.0)}, 8.0),
        ("B -> guard -> sky", {"sky": Product(pressure=1e5)}, 11.0),
    ],
)
def test_shut_line_draws_what_its_valve_takes_elsewhere(chain, ends, fed):
    result = station(fed, 0.8, [*CHAINS, chain], guard=AntiSurge(protects=["B"], margin=0.2), **ends).solve()
    assert result["check.shut"] == 1
    assert (result["A.inlet.volume_flow"], result["B.inlet.volume_flow"]) == pytest.approx((8, 3), rel=1e-7)


def test_closed_loop_without_a_cooler_has_no_steady_state():
    with pytest.raises(SolveError):
        station(8.0, 0.8, [*CHAINS, "B -> guard -> B"], guard=AntiSurge(protects=["B"], margin=0.2)).solve()


@pytest.mark.parametrize("share", [0.0, 1e-4])
def test_check_valve_on_a_given_flow_holds_nothing(share):
    units = {"inlet": feed(), "split": Splitter(branch_fraction=share), "check": CheckValve()}
    chains = ["inlet -> split -> outlet", "split.branch -> check -> side"]
    result = Flowsheet(units | {"outlet": Product(), "side": Product()}, chains).solve()
    assert result["side.pressure"] == pytest.approx(1e5, rel=1e-9)
