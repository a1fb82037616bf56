"""polytrain beside NeqSim, TESPy and ccp, warm and in one run.

Usage: python benchmarks/peers.py CASE...   (in an environment with benchmarks/requirements.txt, and Java)
"""

import math
import sys
from pathlib import Path

import peer_models
from CoolProp import CoolProp
from scipy.integrate import solve_ivp
from timing import JAVA_WARM_UP, median_times, shifting

import polytrain
from polytrain.properties.species import species


def reference_power(train):
    """The gas power by a slow integration on CoolProp's own flashes, with none of polytrain's numerics."""
    gas = CoolProp.AbstractState("HEOS", "&".join(species(name).fluid for name in train.moles))
    gas.set_mole_fractions(list(train.moles.values()))
    gas.specify_phase(CoolProp.iphase_gas)

    def enthalpy_at(pressure, temperature):
        gas.update(CoolProp.PT_INPUTS, pressure, temperature)
        return gas.hmass()

    def rise(log_pressure, enthalpy, efficiency):
        gas.update(CoolProp.HmassP_INPUTS, enthalpy[0], math.exp(log_pressure))
        return math.exp(log_pressure) / gas.rhomass() / efficiency

    mixed = feed = enthalpy_at(train.pressure, train.temperature)
    for _ in range(3):
        pressure, enthalpy, work = train.pressure, mixed, 0.0
        for section in train.sections:
            span = math.log(pressure), math.log(pressure := pressure * section.ratio)
            end = solve_ivp(rise, span, [enthalpy], args=(section.efficiency,), rtol=1e-10, atol=1e-6).y[
                0, -1
            ]
            work, enthalpy = work + end - enthalpy, end
            if section.cooled_to:
                enthalpy = enthalpy_at(pressure := pressure - section.drop, section.cooled_to)
        mixed = feed + train.recycle * (enthalpy - feed)
    return work * train.flow / (1 - train.recycle)


def main(paths):
    rows = ["| Case | Tool | Time, ms | Over polytrain | Error in power |", "|---|---|---|---|---|"]
    for path in paths:
        flowsheet = polytrain.load(path)
        train = peer_models.describe(flowsheet)
        solvers = {
            "polytrain": shifting(flowsheet),
            "NeqSim": peer_models.neqsim(train),
            "TESPy": peer_models.tespy(train),
            "ccp": peer_models.ccp(train),
        }
        reference = reference_power(train)
        errors = {name: solve(0.0) / reference - 1 for name, solve in solvers.items()}
        median_times({"NeqSim": solvers["NeqSim"]}, warm_up=JAVA_WARM_UP, rounds=1)
        times = median_times(solvers)
        for name, seconds in times.items():
            ratio = seconds / times["polytrain"]
            rows.append(
                f"| {Path(path).stem} | {name} | {1e3 * seconds:.3g} | {ratio:.3g} | {errors[name]:+.1e} |"
            )
    print("\n".join(rows))


if __name__ == "__main__":
    main(sys.argv[1:])
