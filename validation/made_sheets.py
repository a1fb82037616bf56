"""Made-up machines with geometry, the curve sheets that the loss model draws for them, and their other days.

validation/curve_sheets.py fits datasheets to these. Every figure of the duties is assumed.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

import polytrain as pt
from polytrain.numerics.searching import root_between


class Made(NamedTuple):
    gas: object
    bar: float
    celsius: float
    flow: str
    outlet_bar: float
    sections: int
    geared: bool
    humidity: float | None = None
    other_gas: object = None


RICH = {"C1": 80, "C2": 10, "C3": 5, "CO2": 3, "N2": 2}
MACHINES = {
    "air, 3 geared": Made("air", 1.0, 28, "60000 Nm3/h dry", 5.5, 3, True, 0.65),
    "air, 4 geared": Made("air", 0.98, 32, "130000 Nm3/h dry", 10, 4, True, 0.7),
    "nitrogen, geared": Made("nitrogen", 5.5, 25, "70000 Nm3/h", 28, 3, True),
    "oxygen, by speed": Made("oxygen", 1.1, 27, "27000 Nm3/h", 7, 4, False),
    "gas, uncooled": Made(
        {"C1": 90, "C2": 6, "C3": 2, "N2": 2}, 30, 30, "250000 Nm3/h", 70, 1, False, None, RICH
    ),
    "CO2, by speed": Made("CO2", 1.5, 35, "25000 Nm3/h", 12, 2, False, None, {"CO2": 94, "N2": 6}),
    "air, 2 geared": Made("air", 1.0, 20, "30000 Nm3/h dry", 3.4, 2, True, 0.6),
    "oxygen, geared": Made("oxygen", 1.3, 22, "40000 Nm3/h", 9, 4, True),
    "nitrogen, by speed": Made("nitrogen", 1.2, 30, "45000 Nm3/h", 6, 3, False),
}
# These took no part in choosing the fit's priors or the bands' coefficients.
LEFT_OUT = {
    "left out: air booster": Made("air", 5.2, 18, "50000 Nm3/h", 32, 4, True),
    "left out: CO2, geared": Made("CO2", 1.2, 38, "20000 Nm3/h", 9, 3, True, None, {"CO2": 96, "N2": 4}),
    "left out: air, by speed": Made("air", 0.97, 25, "70000 Nm3/h dry", 5, 3, False, 0.7),
    "left out: rich gas": Made(
        RICH, 12, 40, "120000 Nm3/h", 45, 2, False, None, {"C1": 88, "C2": 8, "C3": 4}
    ),
}
MACHINES |= LEFT_OUT
WATER = 298.15
ANGLES, SPEEDS = (-15, 0, 25, 45, 60), (0.8, 0.9, 0.95, 1.0, 1.05)
# Changes of the suction temperature and the water in K, a factor on the suction pressure, and fouling.
DAYS = {
    "rated": (0, 0, 1, 0),
    "winter": (-25, -12, 1.01, 0),
    "summer": (9, 5, 0.99, 0),
    "fouled": (0, 3, 1, 0.3),
}


def designed(made):
    """The machine that `design` gives for the duty, with coolers that are rated at that point."""
    inlet = {"gas": made.gas, "pressure": made.bar * 1e5, "temperature": made.celsius + 273.15}
    inlet |= {"relative_humidity": made.humidity} if made.humidity else {}
    duty = pt.Duty(
        inlet=inlet | {"flow": made.flow},
        outlet={"pressure": made.outlet_bar * 1e5},
        machine="centrifugal",
        cooling={"water_temperature": WATER, "approach": 10.0, "pressure_drop": 4e3 * made.bar**0.5},
        limits={"discharge_temperature": 480.0},
        staging={"sections": made.sections},
        centrifugal={"arrangement": "geared"} if made.geared else {},
        drive={"mechanical_efficiency": 0.975 if made.geared else 0.985},
    )
    train = pt.design(duty).flowsheet.without_control()
    result, changes = train.solve(), {}
    for name in coolers(train):
        gas = result.stream(f"{name}.inlet")
        point = {"gas": gas.gas, "pressure": gas.pressure, "temperature": gas.temperature}
        point |= {"flow": gas.mass_flow, "outlet_temperature": WATER + 10, "coolant_temperature": WATER}
        changes |= {f"{name}.design": point, f"{name}.water_temperature_rise": None}
    return train.changed(changes), inlet


def coolers(train):
    return [name for name, unit in train.units.items() if isinstance(unit, pt.Cooler)]


def on_day(made, day, cooler_names):
    warmer, water, pressure, fouling = DAYS.get(day, DAYS["rated"])
    changes = {
        "inlet.temperature": made.celsius + 273.15 + warmer,
        "inlet.pressure": made.bar * 1e5 * pressure,
    }
    for name in cooler_names:
        changes |= {f"{name}.water_temperature": WATER + water, f"{name}.fouling": fouling}
    return changes | ({"inlet.gas": made.other_gas} if day == "other gas" else {})


def lines_of(train, made, path, settings, points):
    """Rows of setting, mass flow, pressure and coupling power, from surge to well down the line."""
    chart = pt.train_map(train, **{"angles" if made.geared else "speeds": settings}, points=2)
    rows = []
    for line in chart.lines:
        setting = line.guide_vane_angle if made.geared else line.speed
        least, most = (line.points[end].mass_flow for end in (0, -1))
        for flow in least + np.linspace(0, 0.85, points) * (most - least):
            result = train.solve({path: setting, "inlet.flow": float(flow)})
            rows.append([setting, float(flow), result["outlet.pressure"], result["total.shaft_power"]])
    return rows


def root_near(excess, flow):
    """The flow at which `excess` passes zero, by secant steps; None if they find none."""
    old, new = flow, 0.99 * flow
    with suppress(pt.PolytrainError, ZeroDivisionError):
        before = excess(old)
        for _ in range(15):
            if abs(now := excess(new)) < 1e-4:
                return new
            step = -now * (new - old) / (now - before)
            old, before, new = new, now, new + min(max(step, -0.05 * new), 0.03 * new)
    return None


def least_flow(train, path, pressure, flow):
    """Where it surges at this pressure; None if the control cannot get there from `flow`."""
    held = train.with_specs([pt.Spec(path, "outlet.pressure", pressure)])
    return root_near(lambda trial: held.attempt({"inlet.flow": trial})["total.surge_margin"], flow)


def greatest_flow(train, pressure, flow):
    """What it delivers at this pressure and its present setting."""

    def excess(trial):
        try:
            return train.attempt({"inlet.flow": trial})["outlet.pressure"] / pressure - 1
        except pt.SolveError:
            return -0.3

    found = root_between(excess, 0.85 * flow, 1.4 * flow, 1e-3)
    return found if abs(excess(found)) < 5e-3 else None


def drawn(made):
    """All that is known of one machine, as plain data."""
    train, inlet = designed(made)
    rated = train.solve()
    flow, pressure = rated["inlet.mass_flow"], rated["outlet.pressure"]
    speed = rated["bull.speed" if made.geared else "main.speed"]
    path = "K1.guide_vane_angle" if made.geared else "main.speed"
    settings = ANGLES if made.geared else [share * speed for share in SPEEDS]
    known = {
        "rated": inlet
        | {
            "flow": flow,
            "outlet_pressure": pressure,
            "shaft_power": rated["total.shaft_power"],
            "speed": speed,
        }
        | ({"water_temperature": WATER} if made.sections > 1 else {}),
        "impellers": sum(isinstance(unit, pt.Centrifugal) for unit in train.units.values()),
        "sheet": lines_of(train, made, path, settings, 10),
        "days": {},
    }
    days = [day for day in DAYS if day != "fouled" or made.sections > 1] + ["other gas"] * bool(
        made.other_gas
    )
    for day in days:
        today, points = train.changed(on_day(made, day, coolers(train))), []
        if day in ("winter", "other gas"):
            known[f"{day} sheet"] = lines_of(today, made, path, settings[1::2], 6)
        held = today.with_specs([pt.Spec(path, "outlet.pressure", pressure)])
        for share in (0.78, 0.85, 0.92, 1.03):
            with suppress(pt.SolveError):
                result = held.attempt({"inlet.flow": share * flow})
                if result["total.surge_margin"] > 0:
                    points.append([share * flow, result["total.shaft_power"], result[path]])
        widest = today.changed({path: min(settings) if made.geared else max(settings)})
        known["days"][day] = {
            "points": points,
            "least": least_flow(today, path, pressure, 0.82 * flow),
            "greatest": greatest_flow(widest, pressure, flow),
        }
    return known
