"""Water in saturated hydrocarbon gas, CO2, H2S and hydrogen, and the fit of its correlation.

Usage: python validation/wet_gas.py STATES.json [--fit]

If STATES.json is missing it is written first, from NeqSim's CPA equation of state, which needs the package
neqsim and Java. It holds seeded states in two sets. `--fit` prints the coefficients that the first set gives.
Otherwise the shipped ones are judged on the second set, on measurements, and on a published model of CO2.

The first set has gases of one to three components, and none of the mixtures of the second. CO2 is also fitted
to that model (Spycher, Pruess and Ennis-King 2003), since CPA is up to 19 % below the measurements in dense
CO2. The model was itself fitted to measurements that include those used here (Bamberger et al. 2000).
"""

import json
import math
import random
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from polytrain.properties import at_pt, is_stable_gas, range_warnings, real_gas, water, water_content

NEQSIM_NAMES = {
    "carbon_dioxide": "CO2",
    "hydrogen_sulfide": "H2S",
    "isobutane": "i-butane",
    "isopentane": "i-pentane",
    "carbon_monoxide": "CO",
}
PURE = ("methane", "ethane", "propane", "n-butane", "isobutane", "n-hexane")
PURE += ("carbon_dioxide", "hydrogen_sulfide", "nitrogen", "hydrogen", "carbon_monoxide")
# The most of each component beside the chief one, in moles per mole of that.
MIXTURES = {
    "natural gas": (
        "methane",
        {"ethane": 0.1, "propane": 0.05, "n-butane": 0.01, "carbon_dioxide": 0.05, "nitrogen": 0.1},
    ),
    "rich gas": (
        "methane",
        {"ethane": 0.4, "propane": 0.3, "isobutane": 0.05, "n-butane": 0.1, "isopentane": 0.03}
        | {"n-pentane": 0.03, "n-hexane": 0.01, "n-heptane": 0.005, "n-octane": 0.001},
    ),
    "gas rich in CO2": ("methane", {"carbon_dioxide": 2.0, "ethane": 0.15, "propane": 0.1}),
    "sour gas": ("methane", {"hydrogen_sulfide": 0.3, "carbon_dioxide": 0.2, "ethane": 0.1}),
    "impure CO2": ("carbon_dioxide", {"nitrogen": 0.05, "methane": 0.05, "oxygen": 0.02, "hydrogen": 0.02}),
    "refinery gas": ("hydrogen", {"methane": 1.0, "ethane": 0.3, "propane": 0.2, "carbon_monoxide": 0.1}),
    "ethane and propane": ("ethane", {"propane": 1.5, "methane": 0.2, "n-butane": 0.2}),
}
# Water in CO2 at 323.2 K: bar and mole fraction (Bamberger, Sieder and Maurer 2000, as DWSIM lists them).
MEASURED = ((40.5, 46e-4), (50.6, 36e-4), (60.6, 37e-4), (70.8, 34e-4), (80.8, 34e-4), (90.9, 41e-4))
MEASURED += ((100.9, 45e-4), (111.0, 50e-4), (121.0, 55e-4), (141.1, 61e-4))


def drawn(draw: random.Random, amounts: dict[str, float], most_bar: float) -> tuple[float, float] | None:
    """A pressure and temperature at which the dry gas is one phase and water does not boil."""
    temperature = 1 / draw.uniform(1 / 473, 1 / 243)
    pressure = 1e5 * (1 + (most_bar - 1) * draw.random() ** 1.5)
    is_wet = water.vapour_pressure(temperature) < 0.7 * pressure
    return (
        (pressure, temperature)
        if is_wet and is_stable_gas(real_gas(amounts), pressure, temperature)
        else None
    )


def gases(draw: random.Random) -> Iterator[tuple[str, str, dict[str, float]]]:
    """The set, the family and the amounts. No gas of more than three components is fitted."""
    for name in PURE:
        yield from [("fit", name, {name: 1.0})] * 250
        yield from [("judge", name, {name: 1.0})] * 100
    for first in ("methane", "carbon_dioxide"):
        for second in PURE[1:]:
            for _ in range(100 if first == "methane" else 30 * (first != second)):
                yield "fit", f"{first} + {second}", {first: 1.0, second: 2 * draw.random() ** 3 + 0.01}
    for _ in range(200):
        acid = {"carbon_dioxide": draw.random() ** 2, "hydrogen_sulfide": draw.random() ** 2}
        yield "fit", "methane + acid gas", {"methane": 1.0} | acid
    for name in ("n-pentane", "isopentane", "n-heptane", "argon"):
        yield from [("judge", name, {name: 1.0})] * 100
    for family, (chief, most) in MIXTURES.items():
        for _ in range(200):
            yield "judge", family, {chief: 1.0} | {name: draw.uniform(0, top) for name, top in most.items()}


def cpa_states() -> list[dict]:
    from neqsim import jneqsim

    draw, systems, states = random.Random(2), {}, []
    for group, family, amounts in gases(draw):
        if (where := drawn(draw, amounts, 400 if group == "fit" else 200)) is None:
            continue
        names = tuple(amounts)
        if names not in systems:
            systems[names] = system = jneqsim.thermo.system.SystemSrkCPAstatoil(300.0, 10.0)
            for name in (*names, "water"):
                system.addComponent(NEQSIM_NAMES.get(name, name), 1.0)
            system.setMixingRule(10)
        system, ideal = systems[names].clone(), water.vapour_pressure(where[1]) / where[0]
        system.setPressure(where[0] / 1e5)
        system.setTemperature(where[1])
        system.setMolarComposition(
            [*amounts.values(), sum(amounts.values()) * (0.1 + 3 * ideal / (1 - ideal))]
        )
        jneqsim.thermodynamicoperations.ThermodynamicOperations(system).TPflash()
        phases = [
            [float(system.getPhase(phase).getComponent(i).getx()) for i in range(len(names) + 1)]
            for phase in range(system.getNumberOfPhases())
        ]
        *dry, held = min(phases, key=lambda fractions: fractions[-1])
        gas = dict(zip(names, dry, strict=True))
        state = {"set": group, "family": family, "gas": gas, "pressure": where[0], "temperature": where[1]}
        states.append(state | {"water": held if len(phases) == 2 else None})
    return states


def spycher(pressure: float, temperature: float) -> float:
    """Water in CO2 by Spycher, Pruess and Ennis-King (2003), who fitted measurements from 12 to 100 °C."""
    bar, t, rt, root = pressure / 1e5, temperature - 273.15, 83.1447 * temperature, math.sqrt(temperature)
    a, b = 7.54e7 - 4.13e4 * temperature, 27.8
    cubic = np.roots([bar, -rt, a / root - rt * b - bar * b * b, -a * b / root])

    def log_coefficient(v: float, own_a: float, own_b: float) -> float:
        spread, scale = math.log(1 + b / v), rt * root * b
        attraction = (a * own_b / b * (spread - b / (v + b)) - 2 * own_a * spread) / scale
        return math.log(rt / (bar * (v - b))) + own_b / (v - b) + attraction

    volume = min((v.real for v in cubic if not v.imag and v.real > b), key=lambda v: log_coefficient(v, a, b))
    k_water = 10 ** (-2.209 + 3.097e-2 * t - 1.098e-4 * t**2 + 2.048e-7 * t**3)
    k_gas = 10 ** (1.189 + 1.304e-2 * t - 5.446e-5 * t**2)
    held = k_water / bar * math.exp((bar - 1) * 18.1 / rt - log_coefficient(volume, 7.89e7, 18.18))
    dissolved = bar / (55.508 * k_gas) * math.exp(log_coefficient(volume, a, b) - (bar - 1) * 32.6 / rt)
    return (1 - dissolved) / (1 / held - dissolved)


def by_spycher(states: list[dict]) -> list[dict]:
    """The states of pure CO2 within that model's range, but for those near boiling, where its own is off."""
    return [
        state | {"family": "carbon_dioxide, against Spycher", "water": spycher(*where)}
        for state in states
        if state["family"] == "carbon_dioxide"
        and 285 < (where := (state["pressure"], state["temperature"]))[1] < 373
        and not (where[1] < 305 and 40e5 < where[0] < 76e5)
    ]


def fit(states: list[dict]) -> dict[str, object]:
    rows, misses = [], []
    for state in states:
        pressure, temperature, family = state["pressure"], state["temperature"], state["family"]
        gas = water.with_water(real_gas(state["gas"]), state["water"])
        density = at_pt(gas, pressure, temperature).density
        held = state["water"] * density / gas.molar_mass
        weight = 1.5 if "Spycher" in family else 0.4 if "sulfide" in family else 1.0
        rows.append(weight * np.array(water_content.series_terms(gas, density, temperature)))
        misses.append(weight * math.log(held / water.saturated_concentration(pressure, temperature)))
    terms = np.array(rows)
    found = np.linalg.solve(terms.T @ terms + 1e-3 * np.eye(terms.shape[1]), terms.T @ misses)
    values = iter(round(float(value), 4) for value in found)
    own = {name: tuple(next(values) for _ in old) for name, old in water_content.OWN.items()}
    return {"OWN": own, "SHARED": tuple(values)}


def judged(states: list[dict]) -> dict[str, object]:
    """Errors in per cent. The states that polytrain itself warns of are counted apart."""
    errors: dict[str, list[float]] = {"from 0 degC": [], "below": [], "warned": []}
    for state in states:
        found = water.saturated(real_gas(state["gas"]), state["pressure"], state["temperature"])
        is_warned = any(notice.code == "water_content_uncertain" for notice in range_warnings(found))
        band = "warned" if is_warned else "from 0 degC" if state["temperature"] >= 273.15 else "below"
        errors[band].append(100 * abs(found.gas.mole_fraction("water") / state["water"] - 1))
    return {
        band: {"states": len(found), "mean": round(sum(found) / len(found), 1), "worst": round(max(found), 1)}
        for band, found in errors.items()
        if found
    }


def main(file: Path, is_fit: bool) -> None:
    if not file.exists():
        file.write_text(json.dumps(cpa_states()))
    every = json.loads(file.read_text())
    states = [state for state in every if state["water"] is not None]
    states += by_spycher(states)
    if is_fit:
        print(fit([state for state in states if state["set"] == "fit"]))
        return
    print(f"{sum(s['water'] is None for s in every)} of {len(every)} states have no two phases in NeqSim")
    states = [state for state in states if state["set"] == "judge"]
    for bar, held in MEASURED:
        where = {"gas": "CO2", "pressure": 1e5 * bar, "temperature": 323.2}
        states.append(where | {"family": "carbon_dioxide, measured", "water": held})
    for family in dict.fromkeys(state["family"] for state in states):
        print(family, json.dumps(judged([state for state in states if state["family"] == family])))


if __name__ == "__main__":
    main(Path(sys.argv[1]), "--fit" in sys.argv)
