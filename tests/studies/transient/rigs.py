"""Small trains for the tests of transients."""

from pathlib import Path

import numpy as np

import polytrain as pt
from tests.commands import EXAMPLES

COAST_DOWN = Path(__file__).with_name("coast-down.toml")
NITROGEN = {"gas": "nitrogen", "pressure": 5e5, "temperature": 300.0}


def blower(**changes):
    return pt.load(COAST_DOWN).changed(changes)


def example(name):
    return pt.load(EXAMPLES / f"{name}.toml")


def recycling(changes=()):
    """Two mapped stages under speed control, with their recycle valve open."""
    dynamic = {"E1.volume": 3.0, "E2.volume": 5.0, "main.inertia": 40.0}
    return example("mapped-anti-surge").changed(dynamic | dict(changes))


def guarded(changes=()):
    """The blower with a check valve to a header at 1.35 bar, and a blow-off."""
    parts = blower().units
    units = {name: parts[name] for name in ("inlet", "K", "main")} | {
        "pipe": pt.Vessel(volume=10.0),
        "check": pt.CheckValve(),
        "outlet": pt.Product(pressure=1.35e5),
        "vent": pt.AntiSurge(protects=["K"], kv=2500, stroke_time=1.0, dead_time=0.2),
        "air": pt.Product(),
    }
    train = pt.Flowsheet(units, ["inlet -> K -> pipe -> check -> outlet", "pipe -> vent -> air"])
    return train.changed({"main.inertia": 8.0} | dict(changes))


def drum(**units):
    """A vessel between two valves, with further units ahead of the second."""
    line = {"inlet": pt.Feed(**NITROGEN), "fill": pt.Valve(kv=20), "drum": pt.Vessel(volume=1.0), **units}
    line |= {"valve": pt.Valve(kv=20), "outlet": pt.Product(pressure=1e5)}
    return pt.Flowsheet(line, [" -> ".join(line)])


def at(run, path, time):
    return np.interp(time, run.time, run[path])


def step(changes, time=1.0, **more):
    return [{"at": time, "set": changes, **more}]


def codes(run):
    return [warning.code for warning in run.warnings]


def assumed(run):
    return {each.path: each.value for each in run.assumptions}
