"""A train and its cooling-water circuit in TESPy, solved together. It needs: pip install tespy

TESPy models the water side: a pump, the intercoolers as one source of heat, and a dry cooler that gives it to
the air. The train needs the water's temperature, and the circuit the train's heat and water flow, so scipy
finds the temperature at which they agree. Pass heat, flow and temperature between the two, not enthalpy.
The circuit's figures are assumed.
"""

from pathlib import Path

from scipy.optimize import brentq
from tespy.components import CycleCloser, Pump, SimpleHeatExchanger
from tespy.connections import Connection
from tespy.networks import Network

import polytrain

closer, pump = CycleCloser("closer"), Pump("pump", eta_s=0.75)
intercoolers = SimpleHeatExchanger("intercoolers", dp=1e5)
dry_cooler = SimpleHeatExchanger("dry cooler", dp=0.5e5, UA=250e3, Tamb=293.15)
supply = Connection(pump, "out1", intercoolers, "in1", fluid={"water": 1}, p=4e5, T0=305.0)
circuit = Network(iterinfo=False)
circuit.add_conns(
    supply,
    Connection(intercoolers, "out1", dry_cooler, "in1", T0=315.0),
    Connection(dry_cooler, "out1", closer, "in1", T0=305.0),
    Connection(closer, "out1", pump, "in1", T0=305.0),
)
train = polytrain.load(Path(__file__).with_name("main-air.toml"))


def solved(water):
    return train.solve(
        {"inlet.temperature": 293.15, "E1.water_temperature": water, "E2.water_temperature": water}
    )


def mismatch(water):
    result = solved(water)
    intercoolers.set_attr(Q=result["total.duty"])
    supply.set_attr(m=result["E1.water_flow"] + result["E2.water_flow"])
    circuit.solve("design")
    circuit.assert_convergence()
    return supply.T.val_SI - water


water = brentq(mismatch, 295.0, 315.0, xtol=1e-6)
assert abs(mismatch(water)) < 1e-4
print(f"water at {water - 273.15:.1f} °C, {solved(water)['total.shaft_power'] / 1e3:.0f} kW")
