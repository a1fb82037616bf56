"""A user's program written against 0.1.0. It returns every kind of object that the manual describes."""

import polytrain
from polytrain import custom, plots
from polytrain import quantities as q


class Warmer(custom.InLine):
    """Adds heat, and warns with plain text."""

    type_name = "stored_warmer"
    outputs = {"rise": custom.Output(q.TEMPERATURE_DIFFERENCE, "temperature rise")}

    duty: float = custom.number(q.POWER, "heat added", at_least=0)

    def evaluate(self, inlet, context):
        state = custom.at_ph(inlet.state, inlet.pressure, inlet.state.enthalpy + self.duty / inlet.mass_flow)
        outlets, results = (custom.Stream(state, inlet.mass_flow),), {"rise": state.temperature - 300}
        return custom.Outcome(outlets, results, heat=-self.duty, warnings=lambda: ["too {hot}"])


def returned():
    feed = polytrain.Feed(gas="nitrogen", pressure="5 bar", temperature="300 K", flow="2 kg/s")
    units = {"inlet": feed, "H1": Warmer(duty="10 kW"), "outlet": polytrain.Product()}
    assert polytrain.Flowsheet(units, ["inlet -> H1 -> outlet"]).solve().warnings == ("H1: too {hot}",)
    assert str(polytrain.ChokeError("a {text}")) == "a {text}"

    train, duty = polytrain.load("da500-rating.toml"), polytrain.load_duty("duty-oxygen.toml")
    result, table = train.solve(), polytrain.read_table("axial-parent-map.csv")
    air = {"gas": "air", "pressure": "0.99 bar", "temperature": "30 degC", "flow": "90 kg/s"}
    parent = polytrain.Axial(curves=table, map_speed="7000 rpm")
    return {
        "flowsheet": train,
        "result": result,
        "stream": result.stream("K1.outlet"),
        "context": custom.Context(train.ambient),
        "outcome": custom.Outcome((), {}),
        "table": table,
        "duty": duty,
        "drawing": plots.figures(result)["flowsheet"],
        "map": polytrain.train_map(train, speeds="100 %", points=3),
        "optimum": polytrain.minimise(train, "total.power", {"E1.fouling": (0.0, 0.2)}),
        "staging": polytrain.staging(duty),
        "design": polytrain.design(duty, {"staging.sections": 4}),
        "piston": polytrain.design_piston(polytrain.load_duty("duty-piston-air.toml")),
        "scaling": polytrain.scale(train, gas="CO2", flow="20 kg/s"),
        "axial": polytrain.scale_axial(parent, {"rline": 2}, duty=air),
        "test": polytrain.evaluate("shop-test.toml"),
        "plant": polytrain.evaluate("plant-data.toml"),
        "orifice": polytrain.evaluate("orifice-sizing.toml"),
        "calibration": polytrain.calibrate("plant-calibration.toml", {"fit_rows": 4}),
    }
