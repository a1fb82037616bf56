"""Trains that are hard to draw or to print."""

from polytrain import Chamber, Cooler, Flowsheet, Product, Splitter, Valve
from tests.trains import feed, seal, stage

SCRIPT = "<script>alert(1)</script>"
MARKUP = "<b>K2</b> & $x$"
LONG = "second intercooler of the low-pressure casing, east side, with the spare bundle fitted last spring"


def cooler():
    return Cooler(outlet_temperature=310.0, pressure_drop="2 kPa")


def tangled():
    """Nested recycles, a side stream, a take-off, a seal chamber and a seal that runs backwards."""
    units = {
        "inlet": feed("nitrogen"),
        "side": feed("nitrogen", pressure=4e5, flow=2.0),
        **{f"K{number}": stage(1.7) for number in range(1, 6)},
        **{f"E{number}": cooler() for number in range(1, 5)},
        "inner": Splitter(branch_fraction=0.1),
        "outer": Splitter(branch_fraction=0.05),
        "takeoff": Splitter(branch_fraction=0.2),
        "bypass": Valve(kv=20),
        "recycle_cooler": cooler(),
        "chamber": Chamber(),
        **{name: seal() for name in ("S1", "S2", "S3", "backwards")},
        **{name: Product() for name in ("outlet", "user", "air")},
    }
    chains = [
        "inlet -> K1 -> E1 -> K2 -> E2 -> K3 -> inner -> E3 -> takeoff -> K4 -> E4 -> K5 -> outer -> outlet",
        "side -> K3",
        "inner.branch -> E2",
        "outer.branch -> recycle_cooler -> K1",
        "takeoff.branch -> user",
        "E4 -> bypass -> K2",
        "K5 -> S1 -> chamber -> S2 -> air",
        "chamber -> S3 -> K1",
        "K1 -> backwards -> K2.outlet",
    ]
    return Flowsheet(units, chains, title="Tangled")


def oddly_named():
    """Names that are long, not Latin, or look like markup or formulas."""
    units = {
        "氧气入口": feed(),
        SCRIPT: stage(),
        "Промежуточный холодильник": cooler(),
        MARKUP: stage(),
        LONG: cooler(),
        "+1+1": stage(),
        "第三段压缩机出口至氧气管网的止回阀之后": Product(),
    }
    chains = [" -> ".join(units), f"+1+1 -> @WWWWWWWWWWWWWWWWWWWW -> {SCRIPT}"]
    return Flowsheet(units | {"@WWWWWWWWWWWWWWWWWWWW": seal()}, chains, title="=1+1")
