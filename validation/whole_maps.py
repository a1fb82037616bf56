"""Reads makers' maps and measured stages as speed lines, for datasheet.py and generic_fit.py.

A folder holds maps in either of two layouts:
- NAME-head.csv and NAME-eff.csv (Engauge exports: rpm, inlet m3/h, kJ/kg), and a JSON file with
  suction_p_bar, suction_T_degC and mole_percent under each NAME; flow_unit and same_machine_as are optional.
- SOURCE-NAME.json with gas, pressure_bar, temperature_degC, head_kind and lines, each with rpm, and with head
  and efficiency as rows of inlet m3/s with kJ/kg or a fraction.

The gases of the maps from GasLib and NeqSim are assumed.
"""

import json
from typing import NamedTuple

import numpy as np
from map_conversion import curves, points
from stages import known, suction_of

import polytrain as pt
from polytrain import quantities as q
from polytrain.io.decoding import decode
from polytrain.kit.suction import Suction
from polytrain.properties import State, at_ph, isentropic_head, polytrope_to_enthalpy, polytropic_efficiency

PLACES = np.linspace(0.1, 0.7, 7)  # along a line's range of flow, where errors are taken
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
    best: float | None = None  # the flow at the peak, if the rows no longer show it

    def at(self, flow):
        return tuple(float(np.interp(flow, *rows.T)) for rows in (self.heads, self.efficiencies))

    def flow(self, place):
        return float(self.heads[0, 0] + place * np.ptp(self.heads[:, 0]))

    def best_flow(self):
        """The middle of the efficiency's peak, but at least a tenth of the way from surge."""
        flows, values = self.efficiencies.T
        return self.best or max(float(np.mean(flows[values > values.max() - 1e-9])), self.flow(0.1))


class Map(NamedTuple):
    suction: State
    lines: list[Line]
    source: str
    diameters: tuple[float, ...] | None = None  # of a measured stage

    def rated_line(self):
        """A stage's middle line; else the second fastest, or the faster of two."""
        return self.lines[len(self.lines) // 2 if self.diameters else -2 if len(self.lines) > 2 else -1]


class Case(NamedTuple):
    """A map to predict, and the point of `known` from which to do so."""

    name: str
    chart: Map
    known: Map
    flow: float
    machine: str  # the same for all maps of one impeller

    @property
    def source(self):
        return self.chart.source


def inputs_of(state):
    return {"gas": state.gas, "pressure": state.pressure, "temperature": state.temperature}


def train_of(unit, suction, flow):
    units = {"inlet": pt.Feed(**inputs_of(suction), flow=flow), "K": unit, "outlet": pt.Product()}
    return pt.Flowsheet(units, ["inlet -> K -> outlet"])


def sheet_of(case, with_surge):
    line = case.known.rated_line()
    head, efficiency = line.at(case.flow)
    rated = {"flow": case.flow, "polytropic_head": head, "polytropic_efficiency": efficiency}
    rated |= {"speed": line.speed} | ({"surge_flow": line.flow(0)} if with_surge else {})
    sizes = {"diameters": case.known.diameters} if case.known.diameters else {}
    return pt.Datasheet(rated=inputs_of(case.known.suction) | rated, **sizes)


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
    lines = [Line(float(speed), *(rows(table, speed) for table in tables)) for speed in speeds]
    return Map(suction, lines, folder.name)


def polytropic(suction, line):
    """The line whose isentropic head and efficiency are given."""

    def ratio(flow):
        head, efficiency = line.at(flow)
        pressure = polytrope_to_enthalpy(suction, suction.enthalpy + head, 1.0).pressure
        discharge = at_ph(suction, pressure, suction.enthalpy + head / efficiency)
        return polytropic_efficiency(suction, discharge) / efficiency

    tables = (np.array([(flow, value * ratio(flow)) for flow, value in rows]) for rows in line[1:3])
    return Line(line.speed, *tables, line.best_flow())


def json_map(path):
    data = json.loads(decode(path.read_bytes()))
    state = {"pressure": f"{data['pressure_bar']} bar", "temperature": f"{data['temperature_degC']} degC"}
    suction = Suction(gas=data["gas"], **state).suction_state()
    lines = [
        Line(
            float(line["rpm"]),
            np.array(sorted(line["head"])) * (suction.density, 1e3),
            np.array(sorted(line["efficiency"])) * (suction.density, 1.0),
        )
        for line in sorted(data["lines"], key=lambda line: line["rpm"])
    ]
    if data["head_kind"] == "isentropic":
        lines = [polytropic(suction, line) for line in lines]
    return Map(suction, lines, path.stem.partition("-")[0])


def stage_map(path):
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
    return Map(suction, lines, "stages", (2 * data["geometry"]["exit_radius_m"],))


def cases_in(folder, at_peak):
    """Each map from its own point, and from that of the same machine on another gas."""
    if any(folder.glob("*-head.csv")) or not any(folder.glob("*.json")):
        stated = conditions(folder)
        maps = {name: vendor_map(folder, name, case) for name, case in stated.items()}
    else:
        stated, maps = {}, {path.stem: json_map(path) for path in sorted(folder.glob("*.json"))}
    for name, chart in maps.items():
        other = stated.get(name, {}).get("same_machine_as")
        yield case_of(name, chart, chart, at_peak, other or name)
        if other in maps:
            yield case_of(f"{name} from {other}", chart, maps[other], at_peak, other)


def case_of(name, chart, known, at_peak, machine):
    line = known.rated_line()
    return Case(name, chart, known, line.best_flow() if at_peak else line.flow(0.5), machine)


def stage_case(path, at_peak):
    chart = stage_map(path)
    return case_of(path.stem, chart, chart, at_peak, f"wheel of {chart.diameters[0]:.3f} m")
