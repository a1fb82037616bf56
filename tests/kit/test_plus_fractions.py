"""Analyses that end in C6+ and the like."""

import pytest

from polytrain import InputError, Separator
from polytrain.properties import real_gas
from tests.trains import feed, line, stage

ANALYSIS = {"C1": 98, "C6+": 2}


def fractions(unit):
    return dict(zip(unit.gas.gas.components, unit.gas.gas.mole_fractions, strict=True))


@pytest.mark.parametrize(
    "name", ["C6+", "c6 +", "nC6+", "C6plus", "C6_plus", "Hexanes+", "hexanes and heavier"]
)
def test_the_default_split(name):
    expected = {"methane": 0.98, "n-hexane": 0.012, "n-heptane": 0.006, "n-octane": 0.002}
    assert fractions(feed({"C1": 98, name: 2})) == pytest.approx(expected)


def test_later_fractions_start_later():
    assert real_gas({"C1": 90, "C6": 5, "C7+": 5}).mole_fraction("n-nonane") == pytest.approx(0.005)
    assert real_gas({"C1": 90, "C10+": 10}).mole_fraction("n-decane") == pytest.approx(0.06)


def test_a_split_of_ones_own_is_kept_through_saving_and_overrides():
    own = feed(ANALYSIS | {"split": {"nC6": 1, "benzene": 3}})
    assert fractions(own) == pytest.approx({"methane": 0.98, "n-hexane": 0.005, "Benzene": 0.015})
    assert type(own).from_table(own.to_table()).to_table() == own.to_table()
    assert fractions(own.changed({"gas.C6+": 102}))["Benzene"] == pytest.approx(0.75 * 0.51)
    assert fractions(own.changed({"gas.split.hexane": 3}))["n-hexane"] == pytest.approx(0.01)
    assert own.changed({"gas.split": None}).gas == feed(ANALYSIS).gas


@pytest.mark.slow
def test_only_the_default_is_listed_as_assumed():
    for more, count in (({}, 1), ({"split": {"nC6": 1}}, 0)):
        result = line(inlet=feed({"C1": 99.8, "C6+": 0.2} | more), K=stage()).solve()
        assert [assumption.path for assumption in result.assumptions].count("inlet.gas.split") == count


def test_a_separator_takes_all_of_a_plus_fraction():
    assert Separator(to_branch={"C6+": 1, "nC7": 0.5})._shares.items() >= {
        ("n-decane", 1),
        ("n-heptane", 0.5),
    }


@pytest.mark.parametrize(
    ("gas", "cause"),
    [
        (ANALYSIS | {"C7+": 1}, "overlap"),
        ({"C1": 1, "split": {"nC6": 1}}, "no plus fraction"),
        (ANALYSIS | {"split": 3}, "expected the mole amounts"),
        (ANALYSIS | {"split": {"nC6": 0}}, "no component"),
    ],
)
def test_refusals(gas, cause):
    with pytest.raises(InputError, match=cause):
        feed(gas)
