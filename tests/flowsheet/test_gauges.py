"""Another day's barometer makes no other machine."""

import pytest

import polytrain as pt

AIR = {"gas": "air", "temperature": 400.0, "flow": "2 kg/s"}
FEED = pt.Feed(pressure="3 bar", **AIR)


def cooler(pressure):
    point = AIR | {"pressure": pressure, "outlet_temperature": 310.0, "coolant_temperature": 300.0}
    return pt.Cooler(design=point, pressure_drop="0.1 bar")


def expander(pressure):
    point = AIR | {"pressure": pressure, "outlet_pressure": "1 bar", "isentropic_efficiency": 0.8}
    return pt.Expander(rated=point)


def seal(pressure):
    return pt.RatedSeal(rated=AIR | {"pressure": pressure, "outlet_pressure": "1 bar", "flow": "0.1 kg/s"})


@pytest.mark.parametrize(
    ("unit", "chains", "path", "rated"),
    [
        (cooler, ["inlet -> U -> outlet"], "outlet.temperature", 310.0),
        (expander, ["inlet -> U -> outlet"], "outlet.pressure", 1e5),
        (seal, ["inlet -> outlet", "inlet -> U -> vent"], "U.leakage", 0.1),
    ],
)
def test_a_rated_point_in_gauge_still_comes_back(unit, chains, path, rated):
    units = {"inlet": FEED, "U": unit("2 barg"), "outlet": pt.Product()}
    units |= {"vent": pt.Product(pressure="1 bar")} if len(chains) > 1 else {}
    train = pt.Flowsheet(units, chains, ambient=pt.Ambient(pressure="1 bar"))
    assert train.solve({"ambient.pressure": "0.8 bar"})[path] == pytest.approx(rated, rel=1e-7)
