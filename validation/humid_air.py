"""Water in saturated air against CoolProp's humid-air functions, and the fit of the correction for air.

Usage: python validation/humid_air.py

The fit uses a grid; the errors are those of the shipped coefficients at seeded states off that grid, over ice
below the triple point. The humid-air functions end at 100 bar. The one line printed is JSON.
"""

import json
import math
import random

import numpy as np

from polytrain.properties import at_pt, backend, real_gas, water

TEMPERATURES = (193, 203, 213, 228, 243, 258, 273.2, 283, 293, 308, 325, 345, 365, 390, 420, 450, 473)
BARS = (1, 3, 6, 15, 30, 50, 70, 85, 100)
AIR = real_gas("air")


def reference(pressure: float, temperature: float) -> float | None:
    """None where water boils, or nearly."""
    if water.vapour_pressure(temperature) > 0.85 * pressure:
        return None
    return backend.coolprop().HAPropsSI("psi_w", "P", pressure, "T", temperature, "R", 1)


def fit() -> list[float]:
    rows, misses = [], []
    for temperature in TEMPERATURES:
        for pressure in (1e5 * bar for bar in BARS):
            if (fraction := reference(pressure, temperature)) is None:
                continue
            gas = water.with_water(AIR, fraction)
            density = at_pt(gas, pressure, temperature).density
            over_ice = temperature < water.TRIPLE_TEMPERATURE
            target = water.saturating_fugacity(gas, density, pressure, temperature, over_ice)
            rows.append(water.air_correction_terms(gas, density, temperature))
            misses.append(math.log(target / gas.fugacities(density, temperature)[-1]))
    change = np.linalg.lstsq(np.array(rows), np.array(misses), rcond=None)[0]
    return [round(float(value), 5) for value in water.AIR_CORRECTION + change]


def errors(coldest: float, hottest: float, count: int = 500) -> dict[str, float]:
    draw, found = random.Random(1), []
    for _ in range(count):
        pressure, temperature = draw.uniform(1e5, 100e5), draw.uniform(coldest, hottest)
        if (expected := reference(pressure, temperature)) is not None:
            state = water.saturated(AIR, pressure, temperature, temperature < water.TRIPLE_TEMPERATURE)
            found.append(100 * abs(state.gas.mole_fraction("water") / expected - 1))
    return {
        "compared": len(found),
        "boiling": count - len(found),
        "mean_percent": round(sum(found) / len(found), 2),
        "worst_percent": round(max(found), 2),
    }


if __name__ == "__main__":
    bands = {
        f"{low} to {high} K": errors(low, high)
        for low, high in ((193, 213), (213, 273), (273, 373), (373, 473))
    }
    print(json.dumps({"fitted": fit(), "shipped": water.AIR_CORRECTION, **bands}))
