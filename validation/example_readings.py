"""Simulate the readings of the shop-test, plant and indicator examples again.

Usage: python -m validation.example_readings FOLDER

It writes shop-test.csv, plant-log.csv, plant-month.csv and recip-air-diagrams.csv into FOLDER, with seeded
noise.
"""

import csv
import math
import random
import sys
from datetime import datetime, timedelta
from pathlib import Path

import polytrain
from polytrain.io.examples import examples_folder
from polytrain.properties import at_pt, real_gas, water
from polytrain.quantities import KINDS, in_unit
from polytrain.studies.measured.orifice import Orifice
from tests.cylinders import simulated

WORN = {"E1.fouling": 0.25, "seal.clearance": "0.75 mm", "K2.efficiency_factor": 0.97}
# Tag, path, quantity, unit, decimals and the noise's standard deviation in that unit.
TAGS = (
    ("SI-101", "main.speed", "speed", "rpm", 0, 0),
    ("FI-101", "inlet.molar_flow", "molar flow", "Nm3/h", 0, 60),
    ("PI-101", "inlet.pressure", "pressure", "barg", 3, 0.001),
    ("TI-101", "inlet.temperature", "temperature", "degC", 1, 0.1),
    ("TI-150", "E1.water_temperature", "temperature", "degC", 1, 0.1),
    ("PI-102", "K1.outlet.pressure", "pressure", "barg", 3, 0.004),
    ("TI-102", "K1.outlet.temperature", "temperature", "degC", 1, 0.1),
    ("TI-103", "K2.inlet.temperature", "temperature", "degC", 1, 0.1),
    ("PI-104", "outlet.pressure", "pressure", "barg", 3, 0.006),
    ("TI-104", "outlet.temperature", "temperature", "degC", 1, 0.1),
    ("JI-101", "total.shaft_power", "power", "kW", 0, 5),
)


def shop_rows(noise):
    """The oxygen compressor on room air, at the speed that gives the specified Mach number."""
    train = polytrain.load(examples_folder() / "da500-rating.toml")
    room = at_pt(water.humidified(real_gas("air"), 100.8e3, 291.15, 0.55), 100.8e3, 291.15)
    plate = Orifice(type="inlet", pipe_diameter=0.8, bore=0.52)
    stages = ("K1", "K2", "K3", "K4")
    ends = [f"{name}.{port}" for name in stages for port in ("inlet", "outlet")]
    yield [
        "point",
        "speed [rpm]",
        "orifice.pressure_drop [Pa]",
        *(f"{end}.{key}" for end in ends for key in ("pressure [kPa]", "temperature [degC]")),
    ]
    for label, drop in zip("ABCDE", (1950, 2200, 2450, 2700, 2900), strict=True):
        speed = 9230 + noise.gauss(0, 4)
        overrides = {"inlet.gas": room.gas, "inlet.pressure": 100.8e3 - drop, "inlet.temperature": 291.15}
        overrides |= {"inlet.flow": plate.metering(plate.bore, room, drop).mass_flow, "main.speed": speed}
        overrides |= {f"E{n}.outlet_temperature": t for n, t in ((1, 301.0), (2, 309.0), (3, 310.0))}
        result, row = train.solve(overrides), [label, round(speed), round(drop + noise.gauss(0, 3))]
        for end in ends:
            suction = result[f"{end.partition('.')[0]}.inlet.temperature"]
            temperature = suction + 0.99 * (result[f"{end}.temperature"] - suction)  # the casing loses 1 %
            row.append(round(result[f"{end}.pressure"] / 1e3 * noise.gauss(1, 2e-4), 2))
            row.append(round(temperature - 273.15 + noise.gauss(0, 0.04), 2))
        yield row


def as_logged(result, noise):
    return [
        f"{in_unit(result[path], KINDS[kind], unit) + noise.gauss(0, scatter):.{decimals}f}"
        for _, path, kind, unit, decimals, scatter in TAGS
    ]


def month_rows(noise):
    """A month of the booster, every six hours, with the faults that plant-monitoring.toml names."""
    train = polytrain.load(examples_folder() / "plant-train.toml")
    yield ["Time", *(f"{tag} [{unit}]" for tag, _, _, unit, _, _ in TAGS)]
    for step in range(120):
        warmth, left = math.sin(step * math.pi / 2) + math.sin(step / 7), 0.975 if step >= 73 else 1.0
        result = train.solve(
            {
                "main.speed": 8877 + 60 * math.sin(step / 4),
                "inlet.flow": f"{25000 + 1000 * math.sin(step / 2.3)} Nm3/h",
                "inlet.pressure": 290e3 + 2e3 * math.cos(step / 3),
                "inlet.temperature": 311 + 2 * warmth,
                "E1.water_temperature": 299 + 1.5 * warmth,
                "E1.fouling": 0.35 * step / 119,
                "K1.head_factor": left,
                "K1.efficiency_factor": left,
            }
        )
        row = as_logged(result, noise)
        row[9] = f"{float(row[9]) + 4 * max(step - 30, 0) / 89:.1f}"
        if step <= 40:
            stuck = row[7]
        row[7] = stuck if step < 51 else row[7]
        yield [f"{datetime(2024, 7, 1) + timedelta(hours=6 * step):%Y-%m-%d %H:%M}", *row]


def plant_rows(noise):
    """Twelve hours of the worn booster: a load change, a lost signal, and a trip with its restart."""
    train = polytrain.load(examples_folder() / "plant-train.toml").changed(WORN)
    yield ["Time", *(f"{tag} [{unit}]" for tag, _, _, unit, _, _ in TAGS)]
    for step in range(24):
        day = math.sin(step * math.pi / 24)
        result = train.solve(
            {
                "inlet.flow": f"{(26000 if step < 9 else 23000) + 300 * math.sin(step)} Nm3/h",
                "inlet.pressure": 290e3 + 1e3 * math.cos(step / 2),
                "inlet.temperature": 309 + 4 * day,
                "E1.water_temperature": 298 + 4 * day,
            }
        )
        row = as_logged(result, noise)
        if step == 5:
            row[6] = "Bad"
        if step in (15, 16):
            row = ["0", "0", row[2], row[3], row[4], row[2], "61.0", "33.0", row[2], "58.0", "0"]
        yield [f"{datetime(2024, 7, 1, 6) + timedelta(minutes=30 * step):%Y-%m-%d %H:%M}", *row]


def diagram_rows(noise):
    """The first stage of recip-air, every 2 degrees, with half of the crank end's discharge area."""
    bore, rod = math.pi / 4 * 0.44**2, math.pi / 4 * 0.045**2
    ends = [
        simulated(area, 0.24, 0.1, 0.2, 400, 1e5, 2.95e5, (0.035, valve), end).pressures[::40]
        for end, area, valve in (("head", bore, 0.035), ("crank", bore - rod, 0.0175))
    ]
    yield ["crank angle [deg]", "PT-1H [bar(a)]", "PT-1C [bar(a)]"]
    for index, pressures in enumerate(zip(*ends, strict=True)):
        yield [2 * index, *(f"{pressure / 1e5 + noise.gauss(0, 0.003):.3f}" for pressure in pressures)]


def main(folder):
    tables = {"shop-test.csv": shop_rows, "plant-log.csv": plant_rows, "recip-air-diagrams.csv": diagram_rows}
    tables["plant-month.csv"] = month_rows
    for name, rows in tables.items():
        table = list(rows(random.Random(1)))
        with (Path(folder) / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(table)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
