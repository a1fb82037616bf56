"""Predict whole maps from one point each, with the `datasheet` unit.

    python validation/datasheet.py FOLDER [--stages FILE ...] [--examples]

FOLDER holds NAME-head.csv and NAME-eff.csv (Engauge exports: rpm, inlet m3/h, kJ/kg), and a JSON file with
suction_p_bar, suction_T_degC and mole_percent under each NAME; flow_unit and same_machine_as are optional.
The datasheet is the middle point of the second fastest line (of two, the faster), with its surge flow.
At 10 to 70 % of each line's flow range, flow and head are set and speed and power found. A line's surge flow
is its least. --stages does the same for measured stages from the best point of their middle line, and
--examples for two trains of this package. Errors are absolute and relative. The last line printed is JSON.
"""

import argparse
import json
import sys
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np
from map_conversion import curves, points
from stages import known, suction_of

import polytrain as pt
from polytrain import quantities as q
from polytrain.io.decoding import decode
from polytrain.io.examples import examples_folder
from polytrain.kit.suction import Suction
from polytrain.properties import State, at_ph, isentropic_head, polytropic_efficiency

PLACES = np.linspace(0.1, 0.7, 7)
KINDS = ("speed", "power", "surge_flow")
# What petrobras/ccp states of its maps outside their folder's JSON file.
CCP = {
    "case-b": {"same_machine_as": "case-a"},
    "normal": {
        "suction_p_bar": 38.76,
        "suction_T_degC": 11,
        "flow_unit": "kg/h",
        "mole_percent": {
            "C1": 92.11,
            "C2": 4.94,
            "C3": 1.71,
            "iC4": 0.24,
            "nC4": 0.3,
            "iC5": 0.04,
            "nC5": 0.03,
            "nC6": 0.01,
            "N2": 0.4,
            "CO2": 0.22,
        },
    },
    "eval-lp-sec1-caso-a": {
        "suction_p_bar": 4,
        "suction_T_degC": 40,
        "mole_percent": {
            "C1": 58.976,
            "C2": 3.099,
            "C3": 0.6,
            "nC4": 0.08,
            "iC4": 0.05,
            "nC5": 0.01,
            "iC5": 0.01,
            "N2": 0.55,
            "H2S": 0.02,
            "CO2": 36.605,
        },
    },
}


class Line(NamedTuple):
    """Rows of mass flow with head, and with polytropic efficiency."""

    speed: float
    heads: np.ndarray
    efficiencies: np.ndarray

    def at(self, flow):
        return tuple(float(np.interp(flow, *rows.T)) for rows in (self.heads, self.efficiencies))

    def flow(self, place):
        return float(self.heads[0, 0] + place * np.ptp(self.heads[:, 0]))


class Map(NamedTuple):
    suction: State
    lines: list[Line]


def inputs_of(state):
    return {"gas": state.gas, "pressure": state.pressure, "temperature": state.temperature}


def train_of(unit, suction, flow):
    units = {"inlet": pt.Feed(**inputs_of(suction), flow=flow), "K": unit, "outlet": pt.Product()}
    return pt.Flowsheet(units, ["inlet -> K -> outlet"])


def sheet_at(suction, line, flow, with_surge, **inputs):
    head, efficiency = line.at(flow)
    rated = {"flow": flow, "polytropic_head": head, "polytropic_efficiency": efficiency, "speed": line.speed}
    surge = {"surge_flow": line.flow(0)} if with_surge else {}
    return pt.Datasheet(rated=inputs_of(suction) | rated | surge, **inputs)


def surge_error(train, flow, setting):
    """With the band there, from the first flow near the true surge flow that has a solution."""
    for factor in (1.0, 0.9, 0.8):
        try:
            result = train.attempt(setting | {"inlet.flow": factor * flow})
            return factor * (1 - result["total.flow_to_surge"]) - 1, result["K.surge_flow_band"]
        except pt.PolytrainError:
            continue
    return None


def errors_on(unit, chart):
    """For each kind, every error with its band; None where there is no solution."""
    train, found = train_of(unit, chart.suction, 1.0), {kind: [] for kind in KINDS}
    for line in chart.lines:
        for flow in map(line.flow, PLACES):
            head, efficiency = line.at(flow)
            specified = train.with_specs([pt.Spec("K.speed", "K.polytropic_head", head)])
            try:
                result = specified.attempt({"inlet.flow": flow, "K.speed": line.speed})
                found["speed"].append((result["K.speed"] / line.speed - 1, result["K.speed_band"]))
                found["power"].append(
                    (result["K.power"] * efficiency / (flow * head) - 1, result["K.power_band"])
                )
            except pt.SolveError as error:
                print(f"at {line.speed:.0f} rpm and {flow:.4g} kg/s: {error}", file=sys.stderr)
                found["speed"].append(None)
                found["power"].append(None)
        found["surge_flow"].append(surge_error(train, line.flow(0), {"K.speed": line.speed}))
    return found


def summary(found):
    figures = {"points": len(found["power"]), "solved": sum(map(bool, found["power"]))}
    figures |= {"lines": len(found["surge_flow"]), "lines_solved": sum(map(bool, found["surge_flow"]))}
    for kind, pairs in found.items():
        if pairs := [(abs(error), band) for error, band in filter(None, pairs)]:
            figures[f"{kind}_error"] = fmean(error for error, _ in pairs)
            figures[f"worst_{kind}_error"] = max(error for error, _ in pairs)
            figures[f"{kind}_within_band"] = fmean(error <= band + 1e-5 for error, band in pairs)
    return figures


def conditions(folder):
    stated = {}
    for path in sorted(folder.glob("*.json")):
        cases = json.loads(decode(path.read_bytes()))
        stated |= {
            name: case for name, case in cases.items() if isinstance(case, dict) and "mole_percent" in case
        }
    names = [path.name.removesuffix("-head.csv") for path in sorted(folder.glob("*-head.csv"))]
    cases = {name: CCP.get(name, {}) | stated.get(name, {}) for name in names}
    if lacking := [name for name, case in cases.items() if "mole_percent" not in case] or not cases:
        raise pt.InputError(
            f"no JSON file in {folder} gives the suction of {lacking[0]}"
            if cases
            else f"{folder} has no NAME-head.csv"
        )
    return cases


def vendor_map(folder, name, case):
    pressure, temperature = f"{case['suction_p_bar']} bar", f"{case['suction_T_degC']} degC"
    suction = Suction(gas=case["mole_percent"], pressure=pressure, temperature=temperature).suction_state()
    to_mass = 1.0 if case.get("flow_unit") == "kg/h" else suction.density
    heads, shares = (
        curves(folder / f"{name}-head.csv", "head [kJ/kg]"),
        curves(folder / f"{name}-eff.csv", "efficiency"),
    )
    tables = (
        points(heads, heads.numbers("head", q.SPECIFIC_ENERGY)),
        points(shares, shares.fractions("efficiency")),
    )

    def rows(table, speed):
        return np.array(sorted((flow * to_mass, value) for own, flow, value in table if own == speed))

    speeds = sorted({row[0] for row in tables[0]} & {row[0] for row in tables[1]})
    return Map(suction, [Line(float(speed), *(rows(table, speed) for table in tables)) for speed in speeds])


def vendor_cases(folder, with_surge):
    cases = conditions(folder)
    maps = {name: vendor_map(folder, name, case) for name, case in cases.items()}
    for name, chart in maps.items():
        source = maps.get(cases[name].get("same_machine_as"), chart)
        line = source.lines[-2 if len(source.lines) > 2 else -1]
        yield name, errors_on(sheet_at(source.suction, line, line.flow(0.5), with_surge), chart)


def stage_case(path, with_surge):
    """Points are referred to one suction by the fan laws. A line needs four of them, 8 % apart in flow."""
    data, by_speed = json.loads(decode(path.read_bytes())), {}
    suction = suction_of(data, {})
    for point in map(known, data["points"]):
        if point.get("efficiency") and point.get("pressure_ratio"):
            own = suction_of(data, point)
            pressure = own.pressure * point["pressure_ratio"]
            work = isentropic_head(own, pressure) / point["efficiency"]
            efficiency = polytropic_efficiency(own, at_ph(own, pressure, own.enthalpy + work))
            corrected = point["speed_rpm"] * suction.speed_of_sound / own.speed_of_sound
            speed = next((s for s in by_speed if abs(s / corrected - 1) < 0.015), corrected)
            ratio = speed / point["speed_rpm"]
            flow = point["mass_flow_kg_s"] * suction.density / own.density * ratio
            by_speed.setdefault(speed, []).append((flow, work * efficiency * ratio**2, efficiency))
    tables = {speed: np.array(sorted(rows)) for speed, rows in sorted(by_speed.items())}
    lines = [
        Line(s, t[:, :2], t[:, ::2])
        for s, t in tables.items()
        if len(t) >= 4 and np.ptp(t[:, 0]) > 0.08 * t[0, 0]
    ]
    middle = lines[len(lines) // 2]
    best = float(max(middle.efficiencies[1:], key=lambda row: row[1])[0])
    unit = sheet_at(suction, middle, best, with_surge, diameters=[2 * data["geometry"]["exit_radius_m"]])
    return path.stem, errors_on(unit, Map(suction, lines))


def example_case(name, control, with_surge, **inputs):
    """The train's own map stands for the maker's; flow and discharge pressure are set."""
    chart = pt.train_map(pt.load(examples_folder() / f"{name}.toml"), points=11)
    point, result = chart.operating_point, chart.result
    suction = result.stream(result.flowsheet.layout.main_line[0]).state
    cooler = next(unit for unit in result.flowsheet.units.values() if isinstance(unit, pt.Cooler))
    rated = {
        "flow": point.mass_flow,
        "outlet_pressure": point.discharge_pressure,
        "shaft_power": point.shaft_power,
    }
    rated |= {"water_temperature": cooler.water_temperature or cooler.design.coolant_temperature}
    rated |= {"speed": chart.lines[0].speed / chart.lines[0].speed_fraction}
    rated |= {"surge_flow": point.mass_flow * (1 - result["total.flow_to_surge"])} if with_surge else {}
    train = train_of(pt.Datasheet(rated=inputs_of(suction) | rated, **inputs), suction, 1.0)
    found = {kind: [] for kind in KINDS}
    for line in chart.lines:
        rows = np.array([(p.mass_flow, p.discharge_pressure, p.shaft_power) for p in line.points])
        for flow in rows[0, 0] + PLACES * np.ptp(rows[:, 0]):
            pressure, power = (float(np.interp(flow, rows[:, 0], rows[:, i])) for i in (1, 2))
            specified = train.with_specs([pt.Spec(f"K.{control}", "outlet.pressure", pressure)])
            try:
                met = specified.attempt({"inlet.flow": float(flow), "K.speed": line.speed})
                found["power"].append((met["total.shaft_power"] / power - 1, met["K.power_band"]))
                found["speed"] += [(met["K.speed"] / line.speed - 1, met["K.speed_band"])] * (
                    control == "speed"
                )
            except pt.SolveError as error:
                print(f"{name} at {line.label} and {flow:.4g} kg/s: {error}", file=sys.stderr)
                found["power"].append(None)
        held = train.with_specs(
            [pt.Spec(f"K.{control}", "outlet.pressure", float(rows[0, 1]), saturate=True)]
        )
        # A vane angle is not the same on both machines, so the line is the one through the same pressure.
        found["surge_flow"].append(
            surge_error(train if control == "speed" else held, float(rows[0, 0]), {"K.speed": line.speed})
        )
    return name, found


def report(cases):
    by_name = {name: summary(found) for name, found in cases}
    for name, figures in by_name.items():
        errors = (
            f"{kind} {100 * figures[f'{kind}_error']:.2f} % ({100 * figures[f'worst_{kind}_error']:.1f})"
            for kind in KINDS
            if f"{kind}_error" in figures
        )
        print(
            f"{name:22} {figures['solved']} of {figures['points']} points; mean (worst):", ", ".join(errors)
        )
    pooled = summary({kind: [pair for _, found in cases for pair in found[kind]] for kind in KINDS})
    return {"each": by_name, "all": pooled}


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--stages", type=Path, nargs="+", default=[], metavar="FILE")
    parser.add_argument("--examples", action="store_true")
    parser.add_argument("--without-surge-flow", dest="with_surge", action="store_false")
    options = parser.parse_args()
    maps = report(list(vendor_cases(options.folder, options.with_surge)))
    document = maps["all"] | {"maps": maps["each"]}
    if options.stages:
        document["stages"] = report([stage_case(path, options.with_surge) for path in options.stages])
    if options.examples:
        air = example_case(
            "main-air", "guide_vane_angle", options.with_surge, impellers=3, intercoolers=2, geared=True
        )
        oxygen = example_case("da500-rating", "speed", options.with_surge, impellers=4, intercoolers=3)
        document["examples"] = report([air, oxygen])
    print(json.dumps(document))


if __name__ == "__main__":
    try:
        main()
    except pt.PolytrainError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
