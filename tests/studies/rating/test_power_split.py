from math import log

import pytest
from hypothesis import given
from hypothesis import strategies as st

from polytrain import Cooler, Flowsheet, Product, Shaft, load
from polytrain.studies.rating.power_split import HEAD, stage_splits, train_split
from tests.commands import EXAMPLES
from tests.show.odd_trains import tangled
from tests.trains import PERFECT_AIR, feed, seal, stage


def powers(result):
    return {part.name: part.power for part in train_split(result)}


@given(st.floats(1.3, 3), st.floats(0.6, 0.95), st.floats(0.01, 0.1))
def test_parts_of_a_perfect_gas_train_follow_closed_forms(ratio, efficiency, drop):
    units = {
        "shaft": Shaft(mechanical_efficiency=0.98, driver_efficiency=0.95),
        "inlet": feed(PERFECT_AIR),
        "K": stage(ratio, efficiency, shaft="shaft"),
        "E": Cooler(outlet_temperature=300.0, pressure_drop=drop * ratio * 1e5),
        "S": seal(),
        "outlet": Product(),
    }
    result = Flowsheet(units, ["inlet -> K -> E -> outlet", "E -> S -> K"]).solve()
    leak, rt = result["S.leakage"], 287 * 300
    gas = (10 + leak) * 3.5 * rt * (ratio ** (1 / 3.5 / efficiency) - 1)
    assert powers(result) == pytest.approx(
        {
            "Isothermal compression": 10 * rt * log(ratio * (1 - drop)),
            "Gas warmer than the feed": efficiency * gas - (10 + leak) * rt * log(ratio),
            "Pressure drops": -(10 + leak) * rt * log(1 - drop),
            "Leaks, recycles and side streams": leak * rt * log(ratio * (1 - drop)),
            "Losses not itemised": (1 - efficiency) * gas,
            "Bearings, seals and gears": gas / 0.98 - gas,
            "Drivers": gas / 0.98 / 0.95 - gas / 0.98,
        },
        rel=1e-6,
    )


def test_every_fall_in_pressure_of_a_dry_network_is_accounted_for():
    assert "Gas removed or mixed on the way" not in powers(tangled().solve())


@pytest.mark.parametrize("example", ["da500-rating", "air-drum", "recip-co2", "axial-centrifugal-air"])
def test_parts_sum_to_the_drivers_power(example):
    result = load(EXAMPLES / f"{example}.toml").solve()
    parts = powers(result)
    assert sum(parts.values()) == pytest.approx(result["total.driver_power"], rel=1e-5)
    assert min(parts.values()) > 0
    assert "Other units" not in parts


def test_the_loss_model_leaves_nothing_unnamed():
    result = load(EXAMPLES / "da500-rating.toml").solve()
    split = stage_splits(result)["K1"]
    assert "Losses not itemised" not in split
    assert split[HEAD] == pytest.approx(result["K1.power"] * result["K1.polytropic_efficiency"])
