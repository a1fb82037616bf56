"""ccp's back-to-back shop test, evaluated by polytrain and by ccp's `BackToBack`.

Usage: python validation/back_to_back.py PYTHON [FOLDER]

PYTHON is an interpreter that has ccp. It runs this script again, to take the readings from ccp's own
tests and evaluate them. They are then written as a test file with its table, in FOLDER if one is given, and
evaluated as a user's would be. Each section was run on CO2 at its own speed; the guarantee is on natural gas.

Both programs use CoolProp here. At the guarantee point ccp gives the second section the datasheet's flow,
2.9 % more than polytrain's mass balance.
"""

import csv
import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest.mock import Mock

SECTIONS = ("K1", "K2")
# What ccp's tests expect of each section's first point, on REFPROP; from petrobras/ccp, Apache-2.0.
PUBLISHED = {
    "K1": {"efficiency": 0.622269, "converted_power": 5384326.0},
    "K2": {"efficiency": 0.474416, "converted_power": 3327141.0},
}


def si(value):
    """Return a plain number as it is, since ccp takes it as SI too."""
    return None if value is None else float(value.to_base_units().m if hasattr(value, "m") else value)


def flange(name, state):
    return {f"{name}.pressure [Pa]": si(state.p()), f"{name}.temperature [K]": si(state.T())}


def row_of(name, number, point):
    row = {
        "point": f"{name}-{number}",
        "speed [rpm]": point.speed.to("rpm").m,
        f"{name}.flow [kg/s]": si(point.flow_m),
        **flange(f"{name}.inlet", point.suc),
        **flange(f"{name}.outlet", point.disch),
        f"{name}.casing_temperature [K]": si(point.casing_temperature),
        "ambient.temperature [K]": si(point.ambient_temperature),
        "K2.balance_line_flow [kg/s]": si(point.balance_line_flow_m),
        "K2.seal_gas_flow [kg/s]": si(point.seal_gas_flow_m),
    }
    if name == "K1":
        row |= flange("K2.inlet", point.end_seal_upstream_state)
        row |= flange("K2.outlet", point.div_wall_upstream_state)
        row["K2.seal_gas_temperature [K]"] = si(point.seal_gas_temperature)
        row["K1.discharge_flow [kg/s]"] = si(point.first_section_discharge_flow_m)
    return row


def adapt_to_coolprop():
    """Let ccp run without REFPROP. CoolProp takes seconds to find a mixture's phase, and has no h-s flash."""
    from ccp import State
    from scipy.optimize import fsolve

    create, update = State.__init__, State.update

    def in_one_phase(state, *values, fluid=None, **others):
        create(state, *values, fluid=fluid, **others | {"phase": "supercritical" if len(fluid) > 1 else None})

    def with_hs_flash(state, *, h=None, s=None, **others):
        if h is None or s is None:
            return update(state, h=h, s=s, **others)

        def misses(x):
            update(state, p=1e7 * math.exp(x[0]), T=350 * math.exp(x[1]))
            return (si(state.h()) - si(h)) / 1e5, (si(state.s()) - si(s)) / 1e3

        return misses(fsolve(misses, (0.1, 0.1), factor=1))

    State.update, State.__init__ = with_hs_flash, in_one_phase


def by_ccp():
    sys.modules["pytest"] = Mock(fixture=lambda **_: lambda function: function)  # for the fixture's data
    from ccp import config
    from ccp.compressor import BackToBack
    from ccp.tests.test_compressor import back_to_back

    adapt_to_coolprop()
    given = back_to_back()
    tested = given["test_points_sec1"], given["test_points_sec2"]
    specified = given["guarantee_point_sec1"], given["guarantee_point_sec2"]
    rows = [
        row_of(name, number, point)
        for name, points in zip(SECTIONS, tested, strict=True)
        for number, point in enumerate(points, 1)
    ]
    speed, machine = given["speed_operational"], BackToBack(**given)
    rotors = [*machine.points_rotor_t_sec1, *machine.points_rotor_t_sec2]
    converted = [*machine.points_rotor_sp_sec1, *machine.points_rotor_sp_sec2]
    first = machine.point_sec1(flow_m=specified[0].flow_m, speed=speed)
    second = machine.point_sec2(flow_m=specified[1].flow_m, speed=speed)
    test = {
        "gas": "CO2",
        "separate_runs": True,
        "sections": {
            name: {
                "diameter": f"{si(points[0].D)} m",
                "exit_width": f"{si(points[0].b)} m",
                "casing_area": f"{si(points[0].casing_area)} m2",
            }
            for name, points in zip(SECTIONS, tested, strict=True)
        },
        "leaks": {"division_wall": "K2.outlet -> K1.outlet"},
        "guarantee": {
            "gas": {name.lower(): x for name, x in specified[0].suc.fluid.items() if x},
            "pressure": f"{si(specified[0].suc.p())} Pa",
            "temperature": f"{si(specified[0].suc.T())} K",
            "flow": f"{si(specified[0].flow_m)} kg/s",
            "speed": f"{speed.to('rpm').m} rpm",
            "cooled_temperature": f"{si(specified[1].suc.T())} K",
            "sections": {"K2": {"pressure_drop": f"{si(specified[0].disch.p() - specified[1].suc.p())} Pa"}},
            "discharge_pressure": f"{si(specified[1].disch.p())} Pa",
        },
    }
    test["sections"]["K2"] |= {"balance_line_to": "K1", "balance_line_from": "suction"}
    return {
        "method": config.POLYTROPIC_METHOD.replace("_", "-"),
        "rows": rows,
        "test": test,
        "points": [
            {"efficiency": si(rotor.eff), "converted_power": si(at.power)}
            for rotor, at in zip(rotors, converted, strict=True)
        ],
        "guarantee": {
            "K1.power": si(first.power),
            "K2.power": si(second.power),
            "total.power": si(first.power + second.power),
            "K2.inlet.mass_flow": si(second.flow_m),
            "K2.inlet.pressure": si(second.suc.p()),
            "total.discharge_pressure": si(second.disch.p()),
        },
    }


def write_files(peer, folder):
    import tomli_w

    with (folder / "back-to-back.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in peer["rows"] for key in row)))
        writer.writeheader()
        writer.writerows(peer["rows"])
    document = {"format": 1, "data": "back-to-back.csv", **peer["test"]}
    (folder / "back-to-back.toml").write_text(tomli_w.dumps(document), encoding="utf-8")
    return folder / "back-to-back.toml"


def misses(point, theirs):
    name = point.label.partition("-")[0]
    return {
        "efficiency_points": 100
        * (point.values[f"{name}.rotor.polytropic_efficiency"] - theirs["efficiency"]),
        "converted_power_percent": 100 * (point.converted[f"{name}.power"] / theirs["converted_power"] - 1),
    }


def compared(result, peer):
    points = {p.label: misses(p, theirs) for p, theirs in zip(result.points, peer["points"], strict=True)}
    by_label, at = {point.label: point for point in result.points}, result.guarantee.values
    return {
        "worst": {
            name: {
                key: max((own[key] for label, own in points.items() if label.startswith(name)), key=abs)
                for key in points["K1-1"]
            }
            for name in SECTIONS
        },
        "published": {name: misses(by_label[f"{name}-1"], own) for name, own in PUBLISHED.items()},
        "guarantee_percent": {
            path: 100 * (at[path] / value - 1) for path, value in peer["guarantee"].items()
        },
    }


def main(python, folder=None):
    from polytrain import evaluate

    run = subprocess.run([python, __file__, "--ccp"], stdout=subprocess.PIPE, text=True, check=True)
    peer = json.loads(run.stdout.splitlines()[-1])
    with tempfile.TemporaryDirectory() as temporary:
        file, alike = write_files(peer, Path(folder or temporary)), {"method": peer["method"]}
        results = {"ccp's method": evaluate(file, alike), "default method": evaluate(file)}
        delivered = results["ccp's method"].guarantee.values["K1.outlet.pressure"]
        drop = {"guarantee.sections.K2.pressure_drop": delivered - peer["guarantee"]["K2.inlet.pressure"]}
        results["ccp's method and interstage pressure"] = evaluate(file, alike | drop)
    print(json.dumps({name: compared(result, peer) for name, result in results.items()}, indent=1))


if __name__ == "__main__":
    if sys.argv[1:] == ["--ccp"]:
        print(json.dumps(by_ccp()))
    elif len(sys.argv) in (2, 3):
        main(*sys.argv[1:])
    else:
        sys.exit(__doc__)
