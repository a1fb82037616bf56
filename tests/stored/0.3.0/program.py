"""A user's program written against 0.3.0."""

import math
import runpy

import polytrain


def returned():
    piston, air = polytrain.load("recip-air.toml"), polytrain.load("datasheet-air.toml")
    model = polytrain.export(piston, {"outlet.pressure": "7 bar:10 bar"}, "total.shaft_power")
    polytrain.write_model(model, "piston.py")
    found = runpy.run_path("piston.py")["evaluate"]({"outlet.pressure": [8e5, 12e5]})
    result = piston.solve({"outlet.pressure": 8e5})
    assert math.isclose(found["total.shaft_power"][0], result["total.shaft_power"], rel_tol=1e-3)
    assert found["valid"].tolist() == [True, False]

    train, seen = polytrain.load("trip.toml"), []
    assert "main" in polytrain.trippable(train)
    run = polytrain.transient(train, trip="motor", duration="1.2 s", callback=seen.append)
    assert run["main.speed"][-1] < run["main.speed"][0]

    health = polytrain.monitor("plant-monitoring.toml")
    assert health.equipment["E1"].verdict == "degraded"
    return {
        "model": model,
        "transient": run,
        "progress": seen[-1],
        "monitoring": health,
        "weather": polytrain.read_weather("main-air-weather.csv"),
        "capacity": polytrain.capacity(air, temperatures=[280, 300]),
        "rerate": polytrain.rerate(piston, "105 %"),
        "upsets": polytrain.upsets(polytrain.load("oxygen-upsets.toml"), "cooling_water"),
        "cases": polytrain.operating_cases(polytrain.load("gas-cases.toml"), "sheets/gas-cases.csv"),
        "diagrams": polytrain.evaluate("recip-air-diagrams.toml"),
        "limit": air.solve().limits()[0],
        "assumption": air.solve().assumptions[0],
    }
