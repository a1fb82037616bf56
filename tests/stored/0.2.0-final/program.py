"""A user's program written against 0.2.0 as released. It relies on how values and results behave."""

import math
import pickle

import polytrain
from polytrain import custom
from polytrain import quantities as q


class Blower(custom.InLine):
    """A stage on the plain base, whose results have the names that compressors use."""

    type_name = "stored_blower"
    outputs = {"power": custom.Output(q.POWER, "given to the gas")}

    ratio: float = custom.number(q.RATIO, "outlet over inlet pressure", at_least=1)

    def evaluate(self, inlet, context):
        state = custom.polytrope_to_pressure(inlet.state, self.ratio * inlet.pressure, 0.8)
        power = inlet.mass_flow * (state.enthalpy - inlet.state.enthalpy)
        return custom.Outcome((custom.Stream(state, inlet.mass_flow),), {"power": power}, power=power)


def returned():
    train = polytrain.load("gauge-datasheet.toml")
    feed, result = train.units["inlet"], train.solve()
    assert all(isinstance(value, float) for value in (feed.flow, feed.pressure, feed.temperature))
    assert (feed.pressure, feed.pressure.gauge, feed.flow.quantity) == (2.95e5, 2e5, q.MOLAR_FLOW)
    assert train.units["K"].rated.barometer == 1.01e5
    same = train.solve({"inlet.flow": q.Measure(float(feed.flow), q.MOLAR_FLOW)}, start=result)
    assert math.isclose(same["total.power"], result["total.power"], rel_tol=1e-8)
    assert math.isclose(train.solve({"inlet.flow": 6.5})["inlet.mass_flow"], 6.5)

    ranges = {"total.flow_to_surge", "total.flow_to_choke", "total.turndown"}
    assert ranges <= set(result)
    assert ranges <= dict(result).keys()
    assert len(result) == len(dict(result))
    assert result.section("total")["turndown"] == result.to_dict()["results"]["total"]["turndown"]
    assert pickle.loads(pickle.dumps(result))["total.turndown"] == result["total.turndown"]
    assert "<svg" in train._repr_html_()
    assert "<svg" in result._repr_html_()

    units = {"inlet": feed, "B": Blower(ratio=1.5), "outlet": polytrain.Product()}
    own = polytrain.Flowsheet(units, ["inlet -> B -> outlet"]).solve()
    assert own["total.power"] == own["B.power"]
    return {
        "result": result,
        "feed": feed,
        "thrust": polytrain.thrust_envelope(
            polytrain.load("rotor-in-a-plant.toml"), "100 %", points=2, machine="M"
        ),
    }
