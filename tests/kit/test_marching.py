"""A march along a line against the flowsheet of the same units."""

import pytest

import polytrain as pt
from polytrain.kit.marching import element, march
from tests.trains import oxygen_train

TRAIN = oxygen_train()
RESULT = TRAIN.solve()


def elements(train):
    return [(name, element(train.units[name], train.ambient)) for name in train.layout.main_line[1:-1]]


def test_it_gives_the_flowsheet_s_streams():
    steps = list(march(elements(TRAIN), RESULT.stream("inlet")))
    assert [step.outlet for step in steps] == [RESULT.stream(f"{step.name}.outlet") for step in steps]
    assert len(steps) == 7


def test_a_limit_stops_it_and_names_the_unit_unless_it_is_to_go_on():
    line = elements(TRAIN.changed({"K2.outlet_pressure": 1e5}))
    with pytest.raises(pt.SolveError, match=r"^K2: outlet_pressure"):
        list(march(line, RESULT.stream("inlet")))
    assert [step.name for step in march(line, RESULT.stream("inlet"), True) if step.outcome.obstacle] == [
        "K2"
    ]
