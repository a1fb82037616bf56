"""Transients against closed forms, and against small models that are integrated apart from the package.

python validation/transients.py
"""

import math
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

import polytrain as pt
from polytrain.custom import Characteristic, DynamicCompressor

R, K, COLD = 287.0, 1.4, 300.0
GAS = {"gas_constant": R, "isentropic_exponent": K}
PRESSURE = 1e5
DENSITY = PRESSURE / (R * COLD)
SURGE_FLOW, RISE = 1.0, 500.0  # kg/s and Pa: so little that the gas is all but incompressible
LENGTH, AREA = 2.0, 0.05
SHUT_OFF = 0.5


def feed(pressure=PRESSURE):
    return pt.Feed(gas=GAS, pressure=pressure, temperature=COLD)


def blow_down():
    """Return the worst errors of pressure and temperature, as a vessel empties through a choked valve.

    The gas left behind expands isentropically, so p/p0 = (1 + (k - 1)/2 t/tau)^(-2k/(k - 1)).
    """
    units = {
        "inlet": feed(50e5),
        "drum": pt.Vessel(volume=10.0),
        "valve": pt.Valve(kv=50),
        "outlet": pt.Product(pressure=PRESSURE),
    }
    run = pt.transient(
        pt.Flowsheet(units, [" -> ".join(units)]), [{"at": 0.0, "block": "inlet"}], duration=80.0
    )
    tau = 10.0 * 50e5 / (R * COLD) / run.steady["valve.mass_flow"]
    growth = 1 + (K - 1) / 2 * np.array(run.time) / tau
    exact = {"pressure": 50e5 * growth ** (-2 * K / (K - 1)), "temperature": COLD / growth**2}
    return [float(np.abs(np.array(run[f"drum.{key}"]) / own - 1).max()) for key, own in exact.items()]


def rise_over_peak(flow, droop):
    """The fan's curve, which is Moore and Greitzer's cubic up to the surge flow."""
    if flow >= 1:
        return 1 - droop * (flow - 1) ** 2
    return SHUT_OFF + (1 - SHUT_OFF) * flow * flow * (3 - 2 * max(flow, 0.0))


def fan(droop):
    class Fan(DynamicCompressor):
        type_name = "fan"

        def characteristic(self, suction, speed, vanes):
            def performance(flow):
                return RISE / DENSITY * rise_over_peak(flow / SURGE_FLOW, droop), 1.0

            return Characteristic(SURGE_FLOW, 1.5 * SURGE_FLOW, performance)

    return Fan(shaft="main", duct={"length": LENGTH, "area": AREA}, shut_off_rise=SHUT_OFF)


def rig(volume, droop, flow):
    """Greitzer's compressor and plenum, with a throttle that passes `flow` surge flows at the peak."""
    kv = flow * SURGE_FLOW * 3600 / math.sqrt(999.1 * DENSITY * RISE / 1e5)
    units = {
        "inlet": feed(),
        "fan": fan(droop),
        "plenum": pt.Vessel(volume=volume),
        "throttle": pt.Valve(kv=kv),
        "outlet": pt.Product(pressure=PRESSURE),
    }
    return pt.Flowsheet(units | {"main": pt.Shaft(speed=3000)}, [" -> ".join(units)])


def helmholtz_frequency(volume):
    return math.sqrt(K * R * COLD * AREA / (volume * LENGTH))


def helmholtz(volume=200.0):
    """Return the frequency of a flat curve on a plenum, over a sqrt(A/(V L)) as the throttle damps it."""
    natural = helmholtz_frequency(volume)
    events = [{"at": 0.0, "set": {"throttle.opening": 0.99}}]
    train = rig(volume, 1e-3, 1.25).changed({"transient.tolerance": 1e-7})
    run = pt.transient(train, events, duration=5 * 2 * math.pi / natural)
    swing = np.array(run["fan.inlet.mass_flow"]) - train.solve(events[0]["set"])["fan.inlet.mass_flow"]
    points = pairwise(zip(run.time, swing, strict=True))
    zeros = [t0 - a * (t1 - t0) / (b - a) for (t0, a), (t1, b) in points if a > 0 >= b]
    decay = K * R * COLD / volume * 1.25 * SURGE_FLOW / (4 * RISE)
    return 2 * math.pi * (len(zeros) - 1) / (zeros[-1] - zeros[0]) / math.sqrt(natural**2 - decay**2)


OPEN, THROTTLED, CYCLES = 1.05, 0.8, 8


def _volume(b):
    """That for a value of Greitzer's B: the peak's rise over inertia, frequency and surge flow."""
    frequency = RISE * AREA / (LENGTH * SURGE_FLOW * b)
    return K * R * COLD * AREA / (LENGTH * frequency**2)


def least_flow(b):
    """Return the least flow over the surge flow, once the throttle has been closed past the peak."""
    volume = _volume(b)
    train = rig(volume, 2.0, OPEN).changed({"transient.tolerance": 1e-6})
    events = [{"at": 0.0, "set": {"throttle.opening": THROTTLED / OPEN}}]
    run = pt.transient(train, events, duration=CYCLES * 2 * math.pi / helmholtz_frequency(volume))
    return min(run["fan.inlet.mass_flow"]) / SURGE_FLOW


def greitzer_least_flow(b):
    """Return the same from Greitzer's two equations, with time scaled by the Helmholtz frequency."""

    def rates(_, y):
        flow, rise = y
        return b * (rise_over_peak(flow, 2.0) - rise), (flow - THROTTLED * math.sqrt(max(rise, 0.0))) / b

    flow = 1.0
    for _ in range(50):
        flow = OPEN * math.sqrt(rise_over_peak(flow, 2.0))
    span = 0, CYCLES * 2 * math.pi
    found = solve_ivp(rates, span, [flow, rise_over_peak(flow, 2.0)], rtol=1e-8, atol=1e-10, max_step=0.05)
    return float(found.y[0].min())


def deep_surge_from(least, low=0.5, high=3.0, steps=9):
    """Return the B at which the flow first reverses."""
    for _ in range(steps):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if least(middle) < 0 else (middle, high)
    return math.sqrt(low * high)


def main():
    print("blow-down, worst error of pressure and temperature: {:.2%}, {:.2%}".format(*blow_down()))
    for volume in (200.0, 800.0):
        print(f"Helmholtz frequency at {volume:g} m3: {helmholtz(volume) - 1:+.2%}")
    for b in (0.6, 1.0, 1.5, 3.0):
        print(f"least flow at B = {b}: {least_flow(b):.3f}, Greitzer {greitzer_least_flow(b):.3f}")
    own, his = map(deep_surge_from, (least_flow, greitzer_least_flow))
    print(f"deep surge from B = {own:.3f}, Greitzer {his:.3f}")


if __name__ == "__main__":
    main()
