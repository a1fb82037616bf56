"""One row of a shop test's readings reduced to the performance of each section."""

import math
import statistics
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError, PolytrainError
from polytrain.kit.ambient import Ambient
from polytrain.kit.stream import Stream, mass_flow_of
from polytrain.notices import Message
from polytrain.properties import Gas, State, at_pt, real_gas, water
from polytrain.properties.species import WATER, components_of
from polytrain.studies.measured.heads import gas_state, measured_head
from polytrain.studies.measured.readings import Readings, Row, analysis
from polytrain.studies.measured.shop.inputs import STATE_READINGS, ShopTest
from polytrain.studies.measured.shop.performance import SectionPoint, TrainPoint, rotor_inlet

PLATE_FACTOR = "orifice.factor"  # stands for the error of the plate's coefficient when it is propagated
_ODD_FLOW = 8.0  # no machine spans this ratio of flow coefficients


class _Stations(NamedTuple):
    suction: State
    discharge: State
    condensed: float  # share of the arriving mass


def check_channels(test: ShopTest, readings: Readings) -> None:
    """Raise unless the readings are enough for every section, and each of them is used."""
    have, first = readings.channels, next(iter(test.sections))
    needed = [f"{name}.{key}" for name in test.sections for key in STATE_READINGS]
    needed += [] if all(f"{name}.speed" in have for name in test.sections) else ["speed"]
    for name, section in test.sections.items():
        needed += [f"{name}.casing_temperature"] if section.casing_area else []
        needed += [f"{name}.seal_gas_temperature"] if f"{name}.seal_gas_flow" in have else []
        if f"{name}.casing_temperature" in have and not section.casing_area:
            raise InputError(f"{name}.casing_temperature is measured, so give the casing_area of {name}")
        if f"{name}.flow" in have and test.flow_at == "discharge":
            raise InputError(f"with {name}.flow, measure the train's flow at the suction")
    flows = [path for path in ("flow", f"{first}.flow", "orifice.pressure_drop") if path in have]
    if len(flows) > 1:
        raise InputError(f"{' and '.join(flows)} both give the flow; keep one")
    if test.orifice is not None:
        needed += ["orifice.pressure_drop"]
        needed += [] if test.orifice.type == "inlet" else ["orifice.pressure", "orifice.temperature"]
    elif flows == ["orifice.pressure_drop"]:
        raise InputError("orifice.pressure_drop is measured, so describe the plate in a table [orifice]")
    elif not flows:
        needed += ["flow"]
    if missing := [path for path in needed if path not in have]:
        raise test.data.error(
            f"no column gives {', '.join(missing)}; head one so, or name its heading under [columns]"
        )
    for path in needed + flows:
        if have[path].optional:
            raise InputError(f"columns: {path} is needed for every point, so it cannot be optional")
    analysed = [components_of(path[4:]) for path in have if path.startswith("gas.")]
    if (test.gas is None) == (not analysed):
        raise InputError("give the test gas either as gas, or as a column gas.NAME for each component")


def reduce_row(test: ShopTest, row: Row, warnings: list[str]) -> TrainPoint:
    """The point that a row describes; a PolytrainError says why there is none."""
    for path, value in row.items():
        is_flow = path.endswith(("_flow", "_loss", "_humidity")) or path.startswith("gas.")
        if value <= 0 and not (is_flow and (value == 0 or path.startswith("gas."))):
            raise InputError(f"{path} is not above zero; check the reading and its unit")
        if path.endswith("humidity") and value > 1.001:
            raise InputError(f"{path} is {value:.0%}; it cannot be above 100 %")
    ambient = test.ambient.changed(
        {path[8:]: min(v, 1.0) if "humid" in path else v for path, v in row.items() if path[:8] == "ambient."}
    )
    stations = _stations(test, row, _test_gas(test, row, ambient))
    flow = _measured_flow(test, row, ambient, list(stations.values()), warnings)
    if test.flow_at == "discharge":
        # The delivered flow is linear in the suction flow, with the share that stays vapour as its slope.
        delivered = _flows(test, row, stations, flow)[-1][-1]
        flow += (flow - delivered) / math.prod(1 - station.condensed for station in stations.values())
    sections = {}
    for name, flows in zip(stations, _flows(test, row, stations, flow), strict=True):
        with PolytrainError.placed(name, is_unit=True):
            sections[name] = _section(test, name, row, stations, flows, float(ambient.temperature))
    speed = row.get("speed", next(iter(sections.values())).speed)
    return TrainPoint(speed, sections, row.get("mechanical_loss", 0.0))


def _test_gas(test: ShopTest, row: Row, ambient: Ambient) -> Gas:
    gas = real_gas(analysis(row, "gas.")) if test.gas is None else test.gas.gas
    if "relative_humidity" in row:
        if WATER in gas.components or gas.components == ("perfect",):
            raise InputError("relative_humidity adds water to a dry real gas; leave it out for this one")
        first = next(iter(test.sections))
        pressure, temperature = row[f"{first}.inlet.pressure"], row[f"{first}.inlet.temperature"]
        return water.humidified(gas, pressure, temperature, row["relative_humidity"])
    if gas == real_gas("air"):
        pressure, temperature = float(ambient.pressure), float(ambient.temperature)
        return water.humidified(gas, pressure, temperature, ambient.relative_humidity)
    return gas


def _stations(test: ShopTest, row: Row, gas: Gas) -> dict[str, _Stations]:
    stations: dict[str, _Stations] = {}
    for name in test.sections:
        p1, t1, p2, t2 = (row[f"{name}.{key}"] for key in STATE_READINGS)
        with PolytrainError.placed(name, is_unit=True):
            suction, _, condensed = water.cool(gas, p1, t1) if stations else (at_pt(gas, p1, t1), None, 0.0)
            gas = gas_state(suction).gas
            stations[name] = _Stations(suction, gas_state(at_pt(gas, p2, t2)), condensed)
    return stations


def _measured_flow(
    test: ShopTest, row: Row, ambient: Ambient, stations: list[_Stations], warnings: list[str]
) -> float:
    """The mass flow through the flange at the measured end."""
    flange = stations[0].suction if test.flow_at == "suction" else stations[-1].discharge
    if test.orifice is None:
        return mass_flow_of(row.get("flow") or row[f"{next(iter(test.sections))}.flow"], flange)
    pressure = row.get("orifice.pressure", float(ambient.pressure))
    upstream = water.cool(flange.gas, pressure, row.get("orifice.temperature", float(ambient.temperature)))
    metering = test.orifice.metering(test.orifice.bore, upstream.vapour, row["orifice.pressure_drop"])
    warnings += metering.warnings
    return metering.mass_flow * row.get(PLATE_FACTOR, 1.0) / (1 - upstream.liquid_fraction)


def _seal_gas(test: ShopTest, name: str, row: Row) -> tuple[float, float]:
    """The seal gas that joins at a section's own suction, and that which goes with its balance line."""
    inward = test.sections[name].seal_gas_inward * row.get(f"{name}.seal_gas_flow", 0.0)
    return (inward / 2, inward / 2) if f"{name}.balance_line_flow" in row else (inward, 0.0)


def _drum_leakage(test: ShopTest, name: str, row: Row) -> float:
    leakage = row.get(f"{name}.balance_line_flow", 0.0) - _seal_gas(test, name, row)[1]
    if leakage < 0:
        raise InputError(f"{name}.balance_line_flow is less than the seal gas that goes with it")
    return leakage


def _flows(
    test: ShopTest, row: Row, stations: Mapping[str, _Stations], flow: float
) -> list[tuple[float, float, float, float]]:
    """For each section: the condensate and side flow ahead of it, and its suction and discharge flows."""
    flows = []
    for name, station in stations.items():
        condensate = flow * station.condensed
        arriving = flow - condensate
        inlet = mass_flow_of(row[f"{name}.flow"], station.suction) if f"{name}.flow" in row else arriving
        returning = [other for other in stations if test.returns_to(other) == name]
        flow = inlet + _seal_gas(test, name, row)[0] - _drum_leakage(test, name, row)
        flow += sum(row.get(f"{other}.balance_line_flow", 0.0) for other in returning)
        flow -= row.get(f"{name}.seal_loss", 0.0)
        flows.append((condensate, inlet - arriving, inlet, flow))
    return flows


def _joining(test: ShopTest, name: str, row: Row, stations: Mapping[str, _Stations]) -> Iterator[Stream]:
    suction = stations[name].suction
    for other, station in stations.items():
        own, with_line = _seal_gas(test, other, row)
        returns = test.returns_to(other) == name
        if seal_gas := own * (other == name) + with_line * returns:
            state = at_pt(suction.gas, suction.pressure, row[f"{other}.seal_gas_temperature"])
            yield Stream(state, seal_gas)
        if returns:
            yield Stream(station.discharge, _drum_leakage(test, other, row))


def _section(
    test: ShopTest,
    name: str,
    row: Row,
    stations: Mapping[str, _Stations],
    flows: tuple[float, float, float, float],
    air_temperature: float,
) -> SectionPoint:
    section, (suction, discharge, _) = test.sections[name], stations[name]
    condensate, side_flow, inlet_flow, outlet_flow = flows
    if min(inlet_flow, outlet_flow) <= 0:
        raise InputError("the seal and balance-line flows are more than the main flow; check their units")
    if section.casing_area is None:
        heat_loss = inlet_flow * (discharge.enthalpy - suction.enthalpy) * (1 / section.heat_loss_factor - 1)
    else:
        excess = row[f"{name}.casing_temperature"] - air_temperature
        heat_loss = section.heat_transfer_coefficient * section.casing_area * excess
    inlet = Stream(suction, inlet_flow)
    head = rotor_head = measured_head(suction, discharge, test.method, heat_loss / inlet_flow)
    rotor = rotor_inlet(inlet, _joining(test, name, row, stations))
    if rotor is not inlet:
        rotor_head = measured_head(rotor.state, discharge, test.method, heat_loss / rotor.mass_flow)
    return SectionPoint(
        row.get(f"{name}.speed") or row["speed"],
        inlet,
        rotor,
        Stream(discharge, outlet_flow),
        head,
        rotor_head,
        heat_loss,
        _drum_leakage(test, name, row),
        row.get(f"{name}.seal_loss", 0.0),
        condensate,
        side_flow,
    )


def impossible_flows(test: ShopTest, points: Mapping[int, TrainPoint]) -> Iterator[tuple[int, str]]:
    """Each point whose flow no impeller of this size passes, or that is far from all the others'."""
    for name, section in test.sections.items():
        at = {index: point.sections[name] for index, point in points.items()}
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
