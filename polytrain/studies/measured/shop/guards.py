"""What a shop test was given and cannot use, what it assumes, and what no real machine gives."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.kit.compressor import IMPLAUSIBLE
from polytrain.kit.parameters import Parameters
from polytrain.kit.trials import inferred
from polytrain.notices import Code, Notice
from polytrain.properties import real_gas
from polytrain.quantities.measure import GaugePressure
from polytrain.studies.measured.guards import (
    Idle,
    defaulted,
    idle_statements,
    ignored,
    no_effect,
    property_warnings,
    too_efficient,
    unless,
)
from polytrain.studies.measured.instruments import covering
from polytrain.studies.measured.readings import BAROMETER, Readings
from polytrain.studies.measured.shop.balances import Balance
from polytrain.studies.measured.shop.curves import is_geared, speed_ratios
from polytrain.studies.measured.shop.inputs import Guarantee, ShopTest
from polytrain.studies.measured.shop.performance import TrainPoint, tip_speed
from polytrain.studies.measured.stand_ins import filled_in, places

SPEEDS_NOT_GEARED = Code(
    "speeds_not_geared", "A section's ratio of speeds varies in a test, so it is converted as on one shaft."
)
LEAK_SOURCE_ASSUMED = Code(
    "leak_source_assumed", "A balance line to another section is taken to start at a discharge."
)

_FASTEST_TIP = 700.0  # m/s, beyond titanium impellers; assumed
_LARGEST_LEAK = 0.3  # of its rotor's flow; assumed
_PRESSURE_GAIN = 1.01  # which the errors of two gauges may show across a cooler; assumed


class Audit:
    """Says of each optional key and column whether it acts. One table serves both guards."""

    def __init__(self, test: ShopTest, readings: Readings, points: Mapping[int, TrainPoint]):
        self.test, self.readings, self.points, self.have = test, readings, points, readings.channels
        self.leaks = {leak.reading: leak for leak in test.leaks_with(self.have)}

    def _tables(self) -> Iterator[tuple[Parameters, Idle, str]]:
        test = self.test
        has_shaft = test.guarantee or any(len(p.sections) == len(test.sections) for p in self.points.values())
        own = {"method": "", "flow_at": ""} if not test.separate_runs else {"method": ""}
        yield test, own | {"mechanical_efficiency": unless(has_shaft, "no point tests the whole train")}, ""
        yield test.ambient, self._ambient_keys(), "ambient"
        for name, section in test.sections.items():
            yield section, self._section_keys(name), f"sections.{name}"
        if test.orifice is not None:
            yield test.orifice, test.orifice.idle_keys(), "orifice"
        if test.guarantee is not None:
            yield test.guarantee, self._guarantee_keys(test.guarantee), "guarantee"

    def _ambient_columns(self) -> dict[str, str]:
        test, have = self.test, self.have
        is_air = test.gas.gas == real_gas("air") if test.gas else "gas.air" in have
        takes_water = is_air and "relative_humidity" not in have
        is_humid = takes_water and ("ambient.relative_humidity" in have or test.ambient.relative_humidity > 0)
        plate = {key: test.orifice and f"orifice.{key}" not in have for key in ("pressure", "temperature")}
        first = next(iter(test.sections))
        return {
            "pressure": unless(
                is_humid or plate["pressure"] or any(channel.gauge for channel in have.values()),
                f'no reading is gauge; if {first}.inlet.pressure and the others are, give a unit like "barg"',
            ),
            "temperature": unless(
                is_humid or plate["temperature"] or any(s.casing_area for s in test.sections.values()),
                f"no section has a casing_area; the suction's is {first}.inlet.temperature",
            ),
            "relative_humidity": unless(
                takes_water, 'it only wets gas = "air"; the suction\'s is the reading relative_humidity'
            ),
        }

    def _ambient_keys(self) -> Idle:
        idle = {
            key: f"the column for ambient.{key} takes its place" if f"ambient.{key}" in self.have else why
            for key, why in self._ambient_columns().items()
        }
        guarantee = self.test.guarantee
        is_gauge = guarantee and any(isinstance(v, GaugePressure) for v in guarantee.given.values())
        is_scaled = any(
            leak.target is None
            and (guarantee or any(leak.reading in gaps for gaps in self.readings.gaps))
            and any(s.inlet.pressure > self.test.ambient.pressure for s in p.sections.values())
            for leak in self.leaks.values()
            for p in self.points.values()
        )
        return idle | {"pressure": ""} if is_gauge or is_scaled else idle

    def _section_keys(self, name: str) -> Idle:
        section, guarantee = self.test.sections[name], self.test.guarantee
        no_line = unless(
            f"{name}.balance_line_flow" in self.leaks, f"no column gives {name}.balance_line_flow"
        )
        idle = {
            "exit_width": unless(
                section.diameter, f"the Reynolds number also needs sections.{name}.diameter"
            ),
            "roughness": unless(
                guarantee and guarantee.reynolds_correction != "none",
                "only guarantee.reynolds_correction uses it",
            ),
            "heat_transfer_coefficient": unless(section.casing_area, f"give sections.{name}.casing_area"),
            "balance_line_to": no_line,
            "balance_line_from": no_line,
            "seal_gas_inward": unless(
                f"{name}.seal_gas_flow" in self.have, f"no column gives {name}.seal_gas_flow"
            ),
        }
        return idle if section.casing_area else idle | {"heat_loss_factor": ""}

    def _guarantee_keys(self, guarantee: Guarantee) -> Idle:
        later = list(self.test.sections)[1:]
        return {
            "flow_at": "",
            "conversion": "",
            "reynolds_correction": "",
            "cooled_temperature": unless(
                any(guarantee.section(name).temperature is None for name in later),
                "each later section has its own under guarantee.sections"
                if later
                else "there is no later section; the suction's is guarantee.temperature",
            ),
            "power_tolerance": unless(
                guarantee.power or guarantee.shaft_power, "give guarantee.power or guarantee.shaft_power"
            ),
            "head_tolerance": unless(
                guarantee.discharge_pressure or guarantee.polytropic_head,
                "give guarantee.discharge_pressure or guarantee.polytropic_head",
            ),
            "speed_tolerance": unless(guarantee.variable_speed, "set guarantee.variable_speed = true"),
        }

    def idle_columns(self) -> Idle:
        test, have = self.test, self.have
        idle = {f"ambient.{key}": why for key, why in self._ambient_columns().items()}
        for key in ("pressure", "temperature"):
            idle[f"orifice.{key}"] = unless(test.orifice, "no table [orifice] describes a plate")
        for name in test.sections:
            idle[f"{name}.seal_gas_temperature"] = unless(
                f"{name}.seal_gas_flow" in have, f"no column gives {name}.seal_gas_flow"
            )
        is_whole = any(len(point.sections) == len(test.sections) for point in self.points.values())
        idle["shaft_power"] = unless(is_whole, "no point tests the whole train")
        idle["mechanical_loss"] = unless(is_whole or test.guarantee, "no point tests the whole train")
        for path in have:
            if all(path not in self.readings.rows[index] for index in self.points):
                idle[path] = "no good point has a reading of it"
        return {path: why for path, why in idle.items() if why and path in have}

    def ignored(self) -> Iterator[Notice]:
        for inputs, idle, table in self._tables():
            yield from ignored(inputs, idle, table)
        for path, why in self.idle_columns().items():
            yield no_effect(path, why).reworded("the reading {notice}")
        for path, source in self.test.columns.items():
            yield from ignored(source, {"role": "a shop test has no model to drive"}, f"columns.{path}")

    def idle_uncertainties(self, shifted: Mapping[str, Mapping[int, TrainPoint]]) -> Iterator[Notice]:
        """Name each stated uncertainty whose instruments leave the points as they are when `shifted`."""
        covered = covering(self.readings, self.test.uncertainty)
        acting = [key for path, key in covered.items() if shifted[path] != self.points]
        return idle_statements("uncertainty", self.test.uncertainty, acting)

    def _exact_instruments(self) -> Iterator[Assumption]:
        test, idle = self.test, self.idle_columns()
        covered = covering(self.readings, test.uncertainty)
        exact = [p for p in self.have if p not in covered and p not in idle and p != "shaft_power"]
        if exact and (covered or test.guarantee):
            which = places("reading", exact) if covered else "any reading"
            yield Assumption("uncertainty", "none", f"none is stated for {which}, and none is counted")
        if covered and test.orifice is not None and test.orifice.uncertainty is None:
            why = "usual for an inlet plate" if test.orifice.type == "inlet" else "that of ISO 5167-2"
            yield Assumption("orifice.uncertainty", test.orifice.coefficient_uncertainty, why)

    def assumed(self) -> Iterator[Assumption]:
        test, have = self.test, self.have
        for inputs, idle, table in self._tables():
            yield from defaulted(inputs, idle, table)
        for name, section in test.sections.items():
            if f"{name}.balance_line_flow" in self.leaks and section.balance_line_to is None:
                yield Assumption(
                    f"sections.{name}.balance_line_to", name, "the line returns to its own suction"
                )
        for path, leak in self.leaks.items():
            found = [p.leaks[leak].flow for p in self.points.values() if leak in p.leaks]
            if path not in have and found:
                yield Assumption(
                    path, _span(found, q.MASS_FLOW), "its range on test, from a section's mass balance"
                )
        if not self.leaks:
            yield Assumption("leaks", "none", "none is read, so each rotor has its flanges' flow and states")
        if "mechanical_loss" not in have and (test.guarantee or not test.separate_runs):
            yield Assumption("mechanical_loss", q.Measure(0.0, q.POWER), "no column gives it")
        yield from (*inferred(test), *self._exact_instruments())

    def doubts(self) -> Iterator[Notice]:
        """Warn of the assumptions that a back-to-back machine breaks."""
        for name, section in self.test.sections.items():
            is_open = self.test.returns_to(name) != name and "balance_line_from" not in section.given
            if is_open and f"{name}.balance_line_flow" in self.leaks:
                yield LEAK_SOURCE_ASSUMED(
                    "its balance line is taken to carry discharge gas; say balance_line_from = "
                    '"discharge", or "suction" for the end seal of a back-to-back machine'
                ).of_unit(name)
            ratios, guarantee = speed_ratios(self.points, name), self.test.guarantee
            if guarantee and guarantee.section(name).speed is None and ratios and not is_geared(ratios):
                apart = "; if it was tested in runs of its own, set separate_runs = true"
                yield SPEEDS_NOT_GEARED(
                    "its speed is {low:.3g} to {high:.3g} times the train's, which no gear does, so it is "
                    "converted at the train's speed; if it is geared, give "
                    "guarantee.sections.{name}.speed{more}",
                    low=min(ratios),
                    high=max(ratios),
                    name=name,
                    more="" if self.test.separate_runs else apart,
                ).of_unit(name)

    def assumed_in_conversion(self, guarantee: Guarantee, point: TrainPoint) -> Iterator[Assumption]:
        """List what the guarantee point takes from the test, for want of a figure of its own."""
        ahead = None
        for name, section in point.sections.items():
            own, table = guarantee.section(name), f"guarantee.sections.{name}"
            if own.speed is None and f"{name}.speed" in self.have and (ahead or "speed" in self.have):
                why = "the train's, since the test shows no fixed ratio"
                why = "geared as in the test" if is_geared(speed_ratios(self.points, name)) else why
                yield Assumption(f"{table}.speed", q.Measure(section.speed, q.SPEED), why)
            if ahead is not None and own.pressure_drop is None:
                drop = q.Measure(ahead.outlet.pressure - section.inlet.pressure, q.PRESSURE_DIFFERENCE)
                yield Assumption(f"{table}.pressure_drop", drop, "the test's, scaled with flow and density")
            if ahead is not None and own.side_flow is None and f"{name}.flow" in self.have:
                why = (
                    "separate runs show none" if self.test.separate_runs else "the same share as in the test"
                )
                yield Assumption(f"{table}.side_flow", q.Measure(section.side_flow, q.MASS_FLOW), why)
            ahead = section
        for leak, (flow, _) in point.leaks.items():
            why = "at the guarantee point; scaled from the test, as a labyrinth's flow"
            yield Assumption(leak.reading, q.Measure(flow, q.MASS_FLOW), why)
        for name in (name for name in point.sections if f"{name}.seal_gas_flow" in self.have):
            yield Assumption(f"{name}.seal_gas_flow", q.Measure(0.0, q.MASS_FLOW), "at the guarantee point")


def _span(values: Sequence[float], quantity: q.Quantity) -> tuple[float, ...] | float:
    ends = tuple(q.Measure(float(end), quantity) for end in (min(values), max(values)))
    return ends if ends[0] != ends[1] else ends[0]


def stand_ins(
    balances: Mapping[int, Balance], readings: Readings, labels: Sequence[str]
) -> Iterator[tuple[Notice, Assumption]]:
    """Tell of each reading that some points lack, and of what stands in for it."""
    found: dict[tuple[str, str], dict[str, float]] = {}
    for index, balance in balances.items():
        held = (
            {BAROMETER: (balance.row[BAROMETER], "that of the nearest row")} if index in readings.held else {}
        )
        for path, (value, how) in (balance.row.stand_ins | held).items():
            found.setdefault((path, how), {})[labels[index]] = value
    for (path, how), values in found.items():
        where = places("point", list(values))
        quantity = readings.channels[path].quantity if path in readings.channels else q.MASS_FLOW
        mean = q.Measure(fmean(map(float, values.values())), quantity)
        why = f"at {where}{', on average' * (len(values) > 1)}: {how}"
        yield filled_in(path, where, how), Assumption(path, mean, why)


def point_warnings(test: ShopTest, point: TrainPoint) -> Iterator[Notice]:
    """Warn of a tested or converted point's properties, and of what no real machine gives."""
    ahead = None
    for name, section in point.sections.items():
        yield from property_warnings([section.inlet.state, section.outlet.state])
        yield from too_efficient(name, section.rotor_efficiency)
        if (tip := tip_speed(test.sections[name], section.speed) or 0.0) > _FASTEST_TIP:
            yield IMPLAUSIBLE(
                "its tip speed comes to {speed}, which no impeller stands; check its diameter and speed",
                speed=q.show(tip, q.VELOCITY, 3),
            ).of_unit(name)
        if (
            ahead
            and not test.separate_runs
            and section.inlet.pressure > _PRESSURE_GAIN * ahead.outlet.pressure
        ):
            yield IMPLAUSIBLE(
                "it draws at {suction}, above the {discharge} that the section before it delivers; check "
                "both, and the order of the sections, or set separate_runs = true",
                suction=q.show(section.inlet.pressure, q.PRESSURE),
                discharge=q.show(ahead.outlet.pressure, q.PRESSURE),
            ).of_unit(name)
        ahead = section
    least = min(section.rotor.mass_flow for section in point.sections.values())
    for leak, (flow, _) in point.leaks.items():
        if flow > _LARGEST_LEAK * least:
            yield IMPLAUSIBLE(
                "{leak} comes to {share:.0%} of a rotor's flow, far more than a seal passes; check its unit",
                leak=leak.reading,
                share=flow / least,
            )
