"""Control while machines are stopped. Like machines at one speed share a flow equally, by symmetry."""

import pytest

from polytrain import Ambient, CheckValve, Flowsheet, Header, Machine, Product, Shaft, Spec
from tests.flowsheet.cases import codes
from tests.mapped_trains import DENSITY, mapped, ratio
from tests.trains import PERFECT_AIR, feed

EACH = 8.0  # m3/s
PRESSURE = 1e5 * ratio(EACH)  # which a machine gives at 10,000 rpm


def machine(speed, specs=(), ambient=None):
    units = {"start": feed(PERFECT_AIR), "main": Shaft(speed=speed), "K": mapped(), "end": Product()}
    return Machine(case=Flowsheet(units, ["start -> K -> end"], specs, ambient=ambient))


def station(specs, stopped, **machines):
    machines = {"A": machine(9900), "B": machine(9800), "C": machine(10200)} | machines
    flow = EACH * DENSITY * (len(machines) - len(stopped))
    units = {"inlet": feed(PERFECT_AIR, flow=flow), "low": Header(), "high": Header(), "outlet": Product()}
    units |= machines | {f"check_{name}": CheckValve() for name in machines}
    chains = ["inlet -> low", "high -> outlet", *(f"low -> {n} -> check_{n} -> high" for n in machines)]
    return Flowsheet(units, chains, specs).changed({f"{name}.running": False for name in stopped})


def level(name, other):
    return Spec(f"{name}.main.speed", f"{name}.surge_margin", equals=f"{other}.surge_margin")


def assert_held(result, running):
    assert result["high.pressure"] == pytest.approx(PRESSURE)
    assert [result[f"{name}.main.speed"] for name in running] == pytest.approx([1e4] * len(running))
    assert "target_unserved" not in codes(result)


LEAD = Spec("A.main.speed", "high.pressure", PRESSURE)
HOLDS_ITS_OWN = [Spec("main.speed", "end.pressure", PRESSURE)]


@pytest.mark.slow
@pytest.mark.parametrize("stopped", ["A", "B", "C", "AB", "AC", "BC"])
@pytest.mark.parametrize("followed", "AB")
@pytest.mark.parametrize("lead", ["plant", "outlet", "own"])
def test_the_running_machines_hold_the_header_and_stay_level(stopped, followed, lead):
    specs = [level("C", followed), level("B", "A")]
    specs += {"plant": [LEAD], "outlet": [Spec("A.main.speed", "A.outlet.pressure", PRESSURE)], "own": []}[
        lead
    ]
    own = {"A": machine(9900, HOLDS_ITS_OWN)} if lead == "own" else {}
    assert_held(station(specs, stopped, **own).solve(), [name for name in "ABC" if name not in stopped])


@pytest.mark.parametrize(("stopped", "running"), [("AC", "B"), ("AB", "C")])
def test_the_next_in_order_takes_over(stopped, running):
    specs = [LEAD, Spec("B.main.speed", after="A.main.speed"), Spec("C.main.speed", after="B.main.speed")]
    assert_held(station(specs, stopped).solve(), running)


def test_the_order_passes_over_a_stopped_machine():
    first = Spec("A.main.speed", "high.pressure", PRESSURE, minimum=1e4, maximum=11000)
    specs = [first, Spec("B.main.speed", after="A.main.speed"), Spec("C.main.speed", after="B.main.speed")]
    assert_held(station(specs, "B", A=machine(10100)).solve(), "AC")


def test_targets_that_lapse_are_named():
    unheld = station([], "AB", A=machine(9900, HOLDS_ITS_OWN)).solve()
    assert "nothing holds high.pressure" in unheld.warnings[-1]
    resting = station([Spec("C.main.speed", "A.total.power", 1e5)], "AB").solve()
    assert "C.main.speed keeps its value" in resting.warnings[-1]
    with pytest.raises(KeyError, match="A is stopped"):
        resting["A.surge_margin"]


def test_a_limit_outlasts_its_target():
    spec = Spec("C.main.speed", "A.total.power", 1e5, at_most={"high.pressure": PRESSURE})
    assert station([spec], "AB").solve()["C.main.speed"] == pytest.approx(1e4)


def test_a_machines_target_is_set_by_its_outlet():
    train = station([], "BC", A=machine(9900, [Spec("main.speed", "end.pressure", 0.95 * PRESSURE)]))
    assert_held(train.solve({"A.outlet.pressure": PRESSURE}), "A")


def test_a_machines_ambient_is_not_dropped_silently():
    train = station([], "BC", A=machine(1e4, ambient=Ambient(pressure="85 kPa", temperature="40 degC")))
    assert codes(train.solve()).count("ambient_replaced") == 2
    assert "ambient_replaced" not in codes(
        train.solve({"ambient.pressure": 9e4, "ambient.temperature": 300.0})
    )
