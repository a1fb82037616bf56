"""The expander against TESPy's turbine, and the example `rich-gas` against NeqSim.

Usage: python validation/peers.py [tespy] [neqsim]    (pip install -r benchmarks/requirements.txt)

NeqSim solves the train with two cubic equations of state. To tell their effect from that of the flowsheet,
polytrain's own streams are also put through NeqSim's units and through CoolProp with the same cubics:
each stage, and the scrubber that no liquid returns to. It prints one JSON line for each peer.
"""

import json
import logging
import sys
from pathlib import Path

from CoolProp import CoolProp
from scipy.integrate import solve_ivp

import polytrain as pt
from polytrain.properties.species import species

EXAMPLE = Path(__file__).parent.parent / "examples" / "rich-gas.toml"
NEQSIM_NAMES = {"carbon_dioxide": "CO2"}
STAGES = (1, 2, 3)
# Nitrogen: inlet pressure and temperature, then exhaust pressure. The second ends wet.
EXPANSIONS = {"dry": (30e5, 180.0, 6e5), "wet": (30e5, 135.0, 4e5)}
EFFICIENCY, FLOW = 0.86, 5.0


def tespy_turbine(pressure, temperature, exhaust):
    """Its design point, and the flow that its cone law gives at 80 % of the inlet pressure and 10 K more."""
    from tespy.components import Sink, Source, Turbine
    from tespy.connections import Connection
    from tespy.networks import Network

    logging.disable(logging.WARNING)
    network, turbine = Network(iterinfo=False), Turbine("turbine", eta_s=EFFICIENCY, offdesign=["cone"])
    inlet = Connection(Source("feed"), "out1", turbine, "in1")
    outlet = Connection(turbine, "out1", Sink("product"), "in1")
    network.add_conns(inlet, outlet)
    inlet.set_attr(fluid={"Nitrogen": 1}, p=pressure, T=temperature, m=FLOW, design=["m"])
    outlet.set_attr(p=exhaust)
    network.solve("design")
    found = {"power": turbine.P.val_SI, "temperature": outlet.T.val_SI}
    design = network.save(as_dict=True)
    inlet.set_attr(p=0.8 * pressure, T=temperature + 10)
    network.solve("offdesign", design_path=design)
    return found | {"off_design_flow": inlet.m.val_SI}


def our_turbine(pressure, temperature, exhaust):
    inlet = {"gas": "nitrogen", "pressure": pressure, "temperature": temperature}
    rated = inlet | {"flow": FLOW, "outlet_pressure": exhaust, "isentropic_efficiency": EFFICIENCY}
    units = {"inlet": pt.Feed(**inlet), "T": pt.Expander(rated=rated), "outlet": pt.Product(pressure=exhaust)}
    train = pt.Flowsheet(units, ["inlet -> T -> outlet"])
    design = train.solve()
    other = train.solve({"inlet.pressure": 0.8 * pressure, "inlet.temperature": temperature + 10})
    found = {"power": design["T.power"], "temperature": design["outlet.temperature"]}
    return found | {"off_design_flow": other["inlet.flow"], "liquid_fraction": design["T.liquid_fraction"]}


def tespy():
    report = {}
    for name, case in EXPANSIONS.items():
        ours, theirs = our_turbine(*case), tespy_turbine(*case)
        report[name] = ours | {f"{key}_error": ours[key] / value - 1 for key, value in theirs.items()}
    return report


def neqsim_stream(model, stream):
    from neqsim import jneqsim

    fluid = getattr(jneqsim.thermo.system, model)(stream.temperature, stream.pressure / 1e5)
    for name, share in zip(stream.gas.components, stream.gas.mole_fractions, strict=True):
        fluid.addComponent(NEQSIM_NAMES.get(name, name), share)
    fluid.setMixingRule(2)
    feed = jneqsim.process.equipment.stream.Stream("feed", fluid)
    feed.setFlowRate(stream.mass_flow, "kg/sec")
    feed.run()
    return feed


def neqsim_stage(feed, ours, n):
    from neqsim import jneqsim

    stage = jneqsim.process.equipment.compressor.Compressor(f"K{n}", feed)
    stage.setOutletPressure(ours[f"K{n}.outlet.pressure"] / 1e5)
    stage.setUsePolytropicCalc(True)
    stage.setPolytropicEfficiency(ours[f"K{n}.polytropic_efficiency"])
    stage.run()
    return stage


def neqsim_train(model, ours):
    """Unit by unit, with the two liquid returns closed by substitution."""
    from neqsim import jneqsim

    parts, returned, last = jneqsim.process.equipment, {}, None
    for _ in range(200):
        stream, found = neqsim_stream(model, ours.stream("inlet.outlet")), {}
        for n in STAGES:
            mixer = parts.mixer.Mixer(f"M{n}")
            for each in (stream, *([returned[n]] if n in returned else [])):
                mixer.addStream(each)
            mixer.run()
            drum = parts.separator.Separator(f"V{n}", mixer.getOutletStream())
            drum.run()
            found[f"V{n}.condensate"] = drum.getLiquidOutStream().getFlowRate("kg/sec")
            if n > 1:
                valve = parts.valve.ThrottlingValve(f"LV{n}", drum.getLiquidOutStream())
                valve.setOutletPressure(ours[f"LV{n}.outlet.pressure"] / 1e5)
                valve.run()
                returned[n - 1] = valve.getOutletStream()
            stage = neqsim_stage(drum.getGasOutStream(), ours, n)
            found[f"K{n}.power"] = stage.getPower()
            cooler = parts.heatexchanger.Cooler(f"E{n}", stage.getOutletStream())
            cooler.setOutletPressure(ours[f"E{n}.outlet.pressure"] / 1e5, "bara")
            cooler.setOutletTemperature(ours[f"E{n}.outlet.temperature"], "K")
            cooler.run()
            stream = cooler.getOutletStream()
        found["outlet.mass_flow"] = stream.getFlowRate("kg/sec")
        if last and all(abs(found[key] - last[key]) <= 1e-6 * abs(last[key]) for key in found):
            return found | {"total.power": sum(found[f"K{n}.power"] for n in STAGES)}
        last = found
    raise RuntimeError("NeqSim's liquid returns did not settle")


def cubic_state(backend, stream):
    state = CoolProp.AbstractState(backend, "&".join(species(name).fluid for name in stream.gas.components))
    state.set_mole_fractions(list(stream.gas.mole_fractions))
    return state


def cubic_liquid(backend, stream):
    """The liquid that CoolProp's own flash finds with a cubic equation of state, in kg/s."""
    state = cubic_state(backend, stream)
    state.update(CoolProp.PT_INPUTS, stream.pressure, stream.temperature)
    masses = [CoolProp.PropsSI("M", species(name).fluid) for name in stream.gas.components]
    molar_mass = sum(x * mass for x, mass in zip(state.mole_fractions_liquid(), masses, strict=True))
    return stream.molar_flow * (1 - state.Q()) * molar_mass


def cubic_power(backend, ours, n):
    """A stage's path, dh = v dp / η, integrated on that equation from polytrain's suction."""
    suction, efficiency = ours.stream(f"K{n}.inlet"), ours[f"K{n}.polytropic_efficiency"]
    state = cubic_state(backend, suction)
    state.specify_phase(CoolProp.iphase_gas)

    def slopes(pressure, values):
        state.update(CoolProp.PT_INPUTS, pressure, values[0])
        work = 1 / (state.rhomass() * efficiency)
        at_constant_t = state.first_partial_deriv(CoolProp.iHmass, CoolProp.iP, CoolProp.iT)
        return (work - at_constant_t) / state.cpmass(), work

    ends = suction.pressure, ours[f"K{n}.outlet.pressure"]
    return suction.mass_flow * solve_ivp(slopes, ends, [suction.temperature, 0.0], rtol=1e-8).y[1, -1]


def neqsim():
    from neqsim import jneqsim

    ours = pt.load(EXAMPLE).solve()
    report, last_drum = {}, ours.stream("V3.inlet")
    for model, backend in (("SystemSrkEos", "SRK"), ("SystemPrEos", "PR")):
        report[backend] = neqsim_train(model, ours)
        drum = jneqsim.process.equipment.separator.Separator("V3", neqsim_stream(model, last_drum))
        drum.run()
        report[f"V3.condensate of our stream, {backend}"] = {
            "NeqSim": drum.getLiquidOutStream().getFlowRate("kg/sec"),
            "CoolProp": cubic_liquid(backend, last_drum),
        }
        report[f"power from our suctions, {backend}"] = {
            "NeqSim": [
                neqsim_stage(neqsim_stream(model, ours.stream(f"K{n}.inlet")), ours, n).getPower()
                for n in STAGES
            ],
            "CoolProp": [cubic_power(backend, ours, n) for n in STAGES],
        }
    return report | {"polytrain": {path: ours[path] for path in report["SRK"]}}


if __name__ == "__main__":
    for peer in sys.argv[1:] or ("tespy", "neqsim"):
        print(json.dumps({peer: {"tespy": tespy, "neqsim": neqsim}[peer]()}))
