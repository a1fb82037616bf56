"""A user's program written against 0.2.0. It returns the kinds of object that 0.1.0 did not have."""

import polytrain


def returned():
    plant, machine = polytrain.load("plant.toml"), polytrain.load("datasheet-air.toml")
    result = machine.solve()
    return {
        "result": result,
        "sensitivities": result.sensitivities(["total.shaft_power"], ["inlet.temperature"]),
        "sharing": polytrain.share(plant, "70000 Nm3/h dry", pressure="6 bar"),
        "unfolded": polytrain.unfold(machine),
        "design": polytrain.design("duty-geared-air.toml"),
        "notice": machine.solve({"inlet.flow": "50000 Nm3/h dry"}).warnings[0],
    }
