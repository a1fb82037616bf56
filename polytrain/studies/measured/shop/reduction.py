"""The rows of a shop test's readings reduced to the performance of each section."""

import math
import statistics
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from math import nan

from polytrain import quantities as q
from polytrain.errors import InputError, PolytrainError
from polytrain.kit.ambient import Ambient
from polytrain.kit.stream import Stream, mass_flow_of
from polytrain.notices import Message
from polytrain.properties import Gas, State, at_pt, range_warnings, real_gas, water
from polytrain.properties.methods import polytropic_head
from polytrain.properties.species import WATER
from polytrain.studies.measured.heads import gas_state, measured_head
from polytrain.studies.measured.readings import Readings, Row, analysis
from polytrain.studies.measured.shop.balances import Balance, SectionFlows, mean_coefficients
from polytrain.studies.measured.shop.inputs import STATE_READINGS, ShopTest
from polytrain.studies.measured.shop.leaks import INLET, OUTLET, Flange, leaving, mixed
from polytrain.studies.measured.shop.performance import SectionPoint, TrainPoint, train_point
from polytrain.studies.measured.shop.points import PointReadings, tested_sections

PLATE_FACTOR = "orifice.factor"  # stands for the error of the plate's coefficient when it is propagated
_ODD_FLOW = 8.0  # no machine spans this ratio of flow coefficients


class Reduction:
    """Reduces some rows together, since a reading that one lacks is scaled from the others.

    Each row ends in `points` or in `errors`. `warnings` holds those of its orifice.
    """

    def __init__(self, test: ShopTest, readings: Readings, rows: Collection[int]):
        self.test, self.errors = test, dict[int, PolytrainError]()
        self.balances, self.points = dict[int, Balance](), dict[int, TrainPoint]()
        self.warnings: dict[int, list[str]] = {index: [] for index in rows}
        for index in rows:
            with self._row(index):
                row = PointReadings(test, readings, index, rows)
                self.balances[index] = _balance(test, row, self.warnings[index])
        for _ in range(2):  # a leak that is scaled may leave another to be found by balance
            for index, balance in list(self.balances.items()):
                with self._row(index):
                    balance.close()
            coefficients = mean_coefficients(list(self.balances.values()))
            for balance in self.balances.values():
                balance.scale(coefficients)
        for index, balance in list(self.balances.items()):
            with self._row(index):
                self.points[index] = _point(balance)

    def keep(self, rows: Collection[int]) -> None:
        """Drop all points but these."""
        self.points = {index: point for index, point in self.points.items() if index in rows}
        self.balances = {index: self.balances[index] for index in self.points}

    @contextmanager
    def _row(self, index: int) -> Iterator[None]:
        try:
            yield
        except PolytrainError as error:
            self.errors[index] = error
            self.balances.pop(index, None)


def _balance(test: ShopTest, row: PointReadings, warnings: list[str]) -> Balance:
    for path, value in row.as_read.items():
        may_be_zero = path.endswith(("line_flow", "gas_flow", "_loss", "_humidity"))
        may_be_zero |= path.partition(".")[0] in test.leaks
        if value <= 0 and not (path.startswith("gas.") or (may_be_zero and value == 0)):
            raise InputError(f"{path} is not above zero; check the reading and its unit")
        if path.endswith("humidity") and value > 1.001:
            raise InputError(f"{path} is {value:.0%}; it cannot be above 100 %")
    ambient, tested = _ambient(test, row), tested_sections(test, row.as_read)
    gas = _test_gas(test, row, ambient, tested[0])
    if test.separate_runs:
        return Balance(test, row, _separate_states(test, row.as_read, gas), dict.fromkeys(tested, 0.0), nan)
    states, condensed = _states_in_series(test, row, gas)
    end = Flange(tested[0], INLET) if test.flow_at == "suction" else Flange(tested[-1], OUTLET)
    return Balance(test, row, states, condensed, _measured_flow(test, row, ambient, states[end], warnings))


def _ambient(test: ShopTest, row: Row) -> Ambient:
    read = {path[8:]: float(row[path]) for path in row if path[:8] == "ambient."}
    return test.ambient.changed({key: min(v, 1.0) if "humid" in key else v for key, v in read.items()})


def _test_gas(test: ShopTest, row: Row, ambient: Ambient, first: str) -> Gas:
    gas = (
        real_gas(analysis({p: row[p] for p in row if p.startswith("gas.")}, "gas."))
        if test.gas is None
        else test.gas.gas
    )
    if "relative_humidity" in row:
        if WATER in gas.components or gas.components == ("perfect",):
            raise InputError("relative_humidity adds water to a dry real gas; leave it out for this one")
        pressure, temperature = row[f"{first}.inlet.pressure"], row[f"{first}.inlet.temperature"]
        return water.humidified(gas, pressure, temperature, row["relative_humidity"])
    if gas == real_gas("air"):
        pressure, temperature = float(ambient.pressure), float(ambient.temperature)
        return water.humidified(gas, pressure, temperature, ambient.relative_humidity)
    return gas


def _states_in_series(test: ShopTest, row: Row, gas: Gas) -> tuple[dict[Flange, State], dict[str, float]]:
    """Return each flange's state, and the share of the mass that condenses ahead of each section."""
    states, condensed = dict[Flange, State](), dict[str, float]()
    for name in test.sections:
        p1, t1, p2, t2 = (row[f"{name}.{key}"] for key in STATE_READINGS)
        with PolytrainError.placed(name, is_unit=True):
            suction, _, condensed[name] = (
                water.cool(gas, p1, t1) if states else (at_pt(gas, p1, t1), None, 0.0)
            )
            gas = gas_state(suction).gas
            states |= {Flange(name, INLET): suction, Flange(name, OUTLET): gas_state(at_pt(gas, p2, t2))}
    return states, condensed


def _separate_states(test: ShopTest, row: Row, gas: Gas) -> dict[Flange, State]:
    states = {}
    for flange in (Flange(name, port) for name in test.sections for port in (INLET, OUTLET)):
        if (pressure := row.get(f"{flange}.pressure")) and (temperature := row.get(f"{flange}.temperature")):
            with PolytrainError.placed(flange.section, is_unit=True):
                states[flange] = gas_state(at_pt(gas, pressure, temperature))
    return states


def _measured_flow(test: ShopTest, row: Row, ambient: Ambient, flange: State, warnings: list[str]) -> float:
    """The mass flow through the flange at the measured end."""
    if test.orifice is None:
        return mass_flow_of(row.get("flow") or row[f"{next(iter(test.sections))}.flow"], flange)
    pressure = row.get("orifice.pressure", float(ambient.pressure))
    upstream = water.cool(flange.gas, pressure, row.get("orifice.temperature", float(ambient.temperature)))
    metering = test.orifice.metering(test.orifice.bore, upstream.vapour, row["orifice.pressure_drop"])
    warnings += [*metering.warnings, *range_warnings(upstream.vapour)]
    return metering.mass_flow * row.get(PLATE_FACTOR, 1.0) / (1 - upstream.liquid_fraction)


def _point(balance: Balance) -> TrainPoint:
    balance.check()
    sections, row = {}, balance.row
    for name, flows in balance.sections().items():
        with PolytrainError.placed(name, is_unit=True):
            sections[name] = _section(balance, name, flows)
    speed = row.get("speed", next(iter(sections.values())).speed)
    return train_point(speed, sections, row.get("mechanical_loss", 0.0), balance.leakages())


def _joining(balance: Balance, flange: Flange) -> Iterator[Stream]:
    here = balance.states[flange]
    for other, flow in balance.seal_gas(flange.section) if flange.port == INLET else ():
        yield Stream(at_pt(here.gas, here.pressure, balance.row[f"{other}.seal_gas_temperature"]), flow)
    for leak, flow in balance.known.items():
        if leak.target == flange:
            yield Stream(balance.states[leak.source], flow)


def _section(balance: Balance, name: str, flows: SectionFlows) -> SectionPoint:
    test, row, ends = balance.test, balance.row, (Flange(name, INLET), Flange(name, OUTLET))
    section, (suction, discharge) = test.sections[name], (balance.states[end] for end in ends)
    inlet, onward = Stream(suction, flows.inlet), flows.inlet - leaving(balance.known, ends[0])
    if onward <= 0 or flows.outlet <= 0:
        raise InputError("the seal and balance-line flows are more than the main flow; check their units")
    if section.casing_area is None:
        heat_loss = flows.inlet * (discharge.enthalpy - suction.enthalpy) * (1 / section.heat_loss_factor - 1)
    else:
        excess = row[f"{name}.casing_temperature"] - _ambient(test, row).temperature
        heat_loss = section.heat_transfer_coefficient * section.casing_area * excess
    rotor = mixed(Stream(suction, onward), _joining(balance, ends[0]))
    # The flange reads the rotor's gas after the leaks into the discharge have mixed with it.
    entered = [Stream(stream.state, -stream.mass_flow) for stream in _joining(balance, ends[1])]
    rotor_exit = mixed(Stream(discharge, rotor.mass_flow - sum(s.mass_flow for s in entered)), entered).state
    if rotor_exit is discharge:
        head = rotor_head = measured_head(suction, discharge, test.method, heat_loss / flows.inlet)
    if rotor_exit is not discharge or rotor != inlet:
        rotor_head = measured_head(rotor.state, rotor_exit, test.method, heat_loss / rotor.mass_flow)
    if rotor_exit is not discharge:  # a cool leak flatters the flanges, so only the rotor must be credible
        head = polytropic_head(suction, discharge, test.method)
    return SectionPoint(
        row.get(f"{name}.speed") or row["speed"],
        inlet,
        rotor,
        rotor_exit,
        Stream(discharge, flows.outlet),
        head,
        rotor_head,
        heat_loss,
        flows.condensate,
        flows.side_flow,
    )


def impossible_flows(test: ShopTest, points: Mapping[int, TrainPoint]) -> Iterator[tuple[int, str]]:
    """Each point whose flow no impeller of this size passes, or that is far from all the others'."""
    for name, section in test.sections.items():
        at = {index: point.sections[name] for index, point in points.items() if name in point.sections}
        usual = statistics.median([s.inlet.volume_flow / s.speed for s in at.values()] or [0.0])
        for index, point in at.items():
            inlet, times = point.inlet, point.inlet.volume_flow / point.speed / usual
            disc = math.pi / 4 * (section.diameter or math.inf) ** 2
            if (mach := inlet.volume_flow / disc / inlet.state.speed_of_sound) > 1:
                cause = f"the gas would cross the impeller's whole disc at Mach {mach:.3g}"
            elif len(at) > 2 and not 1 / _ODD_FLOW < times < _ODD_FLOW:
                cause = f"for its speed it is {times:.3g} times that of the other points"
            else:
                continue
            slips = [
                unit for unit, seconds in (("hour", 3600), ("minute", 60)) if 0.4 < times / seconds < 2.5
            ]
            advice = f"it would fit if it were per {slips[0]}" if slips else "check the reading and its unit"
            yield (
                index,
                Message(
                    "{name}: a flow of {flow} is impossible: {cause}; {advice}",
                    name=name,
                    flow=q.show(inlet.mass_flow, q.MASS_FLOW),
                    cause=cause,
                    advice=advice,
                ),
            )
