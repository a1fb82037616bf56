"""Polytropic efficiency between published states, against a slow integration and against ccp's values.

Usage: python validation/polytropic.py FILE

FILE is JSON with `published_input_cases` and, optionally, `cases_with_expected_values`. A case has `name`,
`mole_percent`, `suction_p_Pa`, `suction_T_K`, `discharge_p_Pa` and `discharge_T_K`. The reference calls
CoolProp directly, finds its own densities and integrates with scipy; it shares only the fluids' names with
polytrain. The one line printed is JSON.
"""

import json
import math
import os
import sys
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from polytrain.errors import PolytrainError
from polytrain.properties import at_pt, backend, real_gas
from polytrain.properties.methods import METHODS, constant_exponent_head, polytropic_head
from polytrain.properties.species import species
from polytrain.studies.measured.shop.inputs import ShopTest
from polytrain.studies.measured.shop.study import evaluate_test

PEER_NAMES = {
    "uncorrected_n": "uncorrected",
    "schultz": "schultz",
    "huntington_3_point": "huntington",
    "mallen_saville": "mallen-saville",
    "sandberg_colby": "sandberg-colby",
    "sandberg_colby_multistep": "integrated",
    "reference_1985": "integrated",
    "reference_2017": "integrated",
}


class Reference:
    """dh = v dp / η as an equation for temperature over pressure, with η found by shooting."""

    def __init__(self, gas):
        self.library = backend.coolprop()
        self.fluid = self.library.AbstractState("HEOS", "&".join(species(c).fluid for c in gas.components))
        self.fluid.set_mole_fractions(list(gas.mole_fractions))
        self.fluid.specify_phase(self.library.iphase_gas)

    def pressure(self, density, temperature):
        self.fluid.update(self.library.DmassT_INPUTS, density, temperature)
        return self.fluid.p()

    def density(self, pressure, temperature):
        """The root on the isotherm's vapour or dense branch; of two, that with the lower Gibbs energy."""
        ideal = pressure * self.fluid.molar_mass() / (8.314 * temperature)
        critical = self.fluid.rhomass_reducing()
        grid = np.geomspace(min(ideal, critical) / 10, 3.6 * critical, 400)
        excess = np.array([self.pressure(density, temperature) - pressure for density in grid])
        falling = np.flatnonzero(np.diff(excess) <= 0)  # the loops between the two branches
        roots = [
            brentq(lambda d: self.pressure(d, temperature) - pressure, grid[i], grid[i + 1], xtol=1e-14)
            for i in np.flatnonzero((excess[:-1] <= 0) & (excess[1:] > 0))
            if not falling.size or not falling[0] < i < falling[-1]
        ]

        def gibbs(density):
            self.pressure(density, temperature)
            return self.fluid.gibbsmass()

        return min(roots, key=gibbs)

    def end_temperature(self, start, temperature, density, end, efficiency):
        fluid, keys = self.fluid, self.library

        def rates(log_pressure, values):
            self.pressure(values[1], values[0])
            throttling = fluid.first_partial_deriv(keys.iHmass, keys.iP, keys.iT)
            warming = (1 / (values[1] * efficiency) - throttling) / fluid.cpmass()
            packing = fluid.first_partial_deriv(keys.iDmass, keys.iP, keys.iT)
            packing += fluid.first_partial_deriv(keys.iDmass, keys.iT, keys.iP) * warming
            return math.exp(log_pressure) * warming, math.exp(log_pressure) * packing

        span = math.log(start), math.log(end)
        path = solve_ivp(rates, span, [temperature, density], "DOP853", rtol=1e-11, atol=0, max_step=0.1)
        return path.y[0, -1]

    def efficiency(self, case):
        start, temperature, end = case["suction_p_Pa"], case["suction_T_K"], case["discharge_p_Pa"]
        density = self.density(start, temperature)

        def miss(efficiency):
            return self.end_temperature(start, temperature, density, end, efficiency) - case["discharge_T_K"]

        low, high = 0.7, 0.9
        while miss(low) < 0:
            low, high = 0.8 * low, low
        while miss(high) > 0:
            low, high = high, 1.1 * high
        return brentq(miss, low, high, xtol=1e-11)


def by_method(case):
    """Head and efficiency by each method that has an answer; the integrated path must have one."""
    gas = real_gas(case["mole_percent"])
    start, end = (at_pt(gas, case[f"{at}_p_Pa"], case[f"{at}_T_K"]) for at in ("suction", "discharge"))
    heads = {"uncorrected": constant_exponent_head(start, end)}
    for method in METHODS:
        try:
            heads[method] = polytropic_head(start, end, method)
        except PolytrainError:
            if method == "integrated":
                raise
    return gas, heads, {method: head / (end.enthalpy - start.enthalpy) for method, head in heads.items()}


def against_reference(cases):
    errors, failures, departures, gaps = {}, [], {}, {}
    for index, case in enumerate(cases):
        name = case.get("name", str(index + 1))
        try:
            gas, _, efficiencies = by_method(case)
            exact = Reference(gas).efficiency(case)
        except (PolytrainError, ValueError, KeyError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
            failures.append({"name": name, "error": cause})
            continue
        errors[index, name] = abs(efficiencies.pop("integrated") - exact)
        for method, efficiency in efficiencies.items():
            departures.setdefault(method, []).append(abs(efficiency - exact))
        # ccp stores each method's distance from its own 100-step reference, not the efficiency.
        stored = (case.get("peer_computed") or {}).get("abs_efficiency_error_vs_100_step_reference", {})
        for peer_name, distance in stored.items():
            if (method := PEER_NAMES.get(peer_name)) in efficiencies and distance is not None:
                gaps.setdefault(method, []).append(abs(abs(efficiencies[method] - exact) - distance))
    return {
        "cases": len(cases),
        "solved": len(errors),
        "worst_error": max(errors.values(), default=None),
        "worst_case": max(errors, key=errors.get)[1] if errors else None,
        "failures": failures,
        "worst_method_error": {method: max(values) for method, values in departures.items()},
        "method_error_gap_to_ccp": {
            method: {"median": float(np.median(values)), "worst": max(values)}
            for method, values in gaps.items()
        },
    }


def against_values(cases):
    """The largest relative difference from ccp's heads and efficiencies, by method."""
    worst = {}
    for case in cases:
        _, heads, efficiencies = by_method(case)
        ours = {"polytropic_head_J_kg": heads, "polytropic_efficiency": efficiencies}
        for expected in case.get("expected", ()):
            method = PEER_NAMES.get(expected["method"])
            if (value := ours.get(expected["quantity"], {}).get(method)) is not None:
                worst[method] = max(worst.get(method, 0.0), abs(value / expected["value"] - 1))
    return worst


def reynolds_corrections(cases):
    """Converted efficiencies, ours and then ccp's, for each case that has a test and specified conditions."""
    found = {}
    for case in (case for case in cases if "test" in case and "specified" in case):
        test, wanted = case["test"], case["specified"]
        readings = {
            "K.inlet.pressure [Pa]": case["suction_p_Pa"],
            "K.inlet.temperature [K]": case["suction_T_K"],
            "K.outlet.pressure [Pa]": case["discharge_p_Pa"],
            "K.outlet.temperature [K]": case["discharge_T_K"],
            "flow [ft3/min]": test["flow_ft3_min"],
            "speed [rpm]": test["speed_rpm"],
        }
        shop_test = ShopTest(
            data={"columns": list(readings), "rows": [list(readings.values())]},
            gas=case["mole_percent"],
            method="schultz",
            sections={"K": {"diameter": test["D_m"], "exit_width": test["b_m"], "roughness": "0.125 mil"}},
            guarantee={
                "gas": wanted["mole_percent"],
                "pressure": wanted["suction_p_Pa"],
                "temperature": wanted["suction_T_K"],
                "speed": wanted["speed_rpm"],
                "flow": f"{test['flow_ft3_min'] * wanted['speed_rpm'] / test['speed_rpm']} ft3/min",
            },
        )
        for expected in case["expected"]:
            correction = "ptc10-1997" if "1997" in expected["method"] else "icaamc"
            result = evaluate_test(shop_test.changed({"guarantee.reynolds_correction": correction}))
            found[correction] = [result.points[0].converted["K.polytropic_efficiency"], expected["value"]]
    return found


def main(path):
    try:
        document = json.loads(Path(path).read_bytes())
        cases = document["published_input_cases"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        print(f"{path}: expected JSON with published_input_cases; {error}", file=sys.stderr)
        sys.exit(2)
    report = against_reference(cases)
    valued = document.get("cases_with_expected_values", ())
    report |= {"value_gap_to_ccp": against_values(valued), "reynolds_corrected": reynolds_corrections(valued)}
    print(json.dumps(report))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    os.environ.setdefault("COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY", "1")
    main(sys.argv[1])
