"""A tested machine at the guarantee's conditions, with each section rematched to the one before it."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

from polytrain.correlations import ptc10, ratio_conversion
from polytrain.correlations.similarity import loss_ratio
from polytrain.errors import ConvergenceError, PolytrainError, SolveError
from polytrain.kit.marching import march
from polytrain.kit.stream import Stream, mass_flow_of
from polytrain.notices import Code
from polytrain.properties import State, at_ph, water
from polytrain.properties.methods import discharge_state, polytropic_head
from polytrain.studies.measured.heads import Values, gas_state
from polytrain.studies.measured.shop.curves import (
    LOSS_EXPONENT,
    Curve,
    SpeedLine,
    Traits,
    leak_drive,
    traits_of,
)
from polytrain.studies.measured.shop.inputs import OVERALL, REAL_GAS, Guarantee, ShopTest
from polytrain.studies.measured.shop.performance import (
    SectionPoint,
    TrainPoint,
    isothermal_work,
    point_values,
    rotor_inlet,
    similarity_numbers,
)

SHORTCUT_OUT_OF_RANGE = Code(
    "shortcut_out_of_range", "A shortcut conversion of a test is used outside its range."
)
SHORTCUT_OTHER_GAS = Code("shortcut_other_gas", "A shortcut conversion is used between unlike gases.")

_FARTHEST = 25.0  # of the factor A
# The largest pressure ratio and the range of A that Zhong gives for each shortcut.
_RANGES = {
    "isothermal": (1.3, 0.72, 1.44),
    "isochoric": (1.3, 0.72, 1.44),
    "average": (3.5, 0.72, 1.44),
    OVERALL: (10.0, 0.9, 1.1),
}
_SAME_EXPONENT = 0.02  # relative difference up to which two gases count as alike; assumed


class Match(NamedTuple):
    """The place on a section's test curve that is similar to its converted point."""

    flow_number: float
    traits: Traits
    factor: float  # A = (n0/n)² (p v)/(p0 v0)


class Converted(NamedTuple):
    point: TrainPoint
    matches: Mapping[str, Match]
    values: Values


class Converter:
    """Converts one speed line of a test."""

    def __init__(self, test: ShopTest, guarantee: Guarantee, line: SpeedLine, suction: State):
        self.test, self.guarantee, self.line, self.suction = test, guarantee, line, suction

    def at(self, speed: float, tested: TrainPoint | None = None) -> Converted:
        """The machine at the guaranteed flow, or with its first section similar to one tested point."""
        test, guarantee, first = self.test, self.guarantee, next(iter(self.test.sections))
        own = {name: traits_of(test, tested, name) for name in test.sections} if tested else {}
        flow = mass_flow_of(guarantee.flow, self.suction)
        if tested is not None:
            flow = tested.first.inlet.volume_flow * speed / tested.speed * self.suction.density
        elif guarantee.flow_at == "discharge":  # an actual flow there says little about the suction's
            middle = list(self.line.points.values())[len(self.line.points) // 2]
            flow = middle.first.inlet.volume_flow * speed / middle.speed * self.suction.density
        leaks: dict[str, Stream] = {}
        for _ in range(100):
            sections, matches = self._pass(flow, speed, own, leaks)
            loss = (
                tested.mechanical_loss / tested.speed**LOSS_EXPONENT if tested else self.line.mechanical_loss
            )
            point = TrainPoint(speed, sections, loss * speed**LOSS_EXPONENT)
            if tested is not None:
                step = own[first][0] / matches[first].flow_number
            else:
                flange = point.first.inlet if guarantee.flow_at == "suction" else point.last.outlet
                step = mass_flow_of(guarantee.flow, flange.state) / flange.mass_flow
            before, leaks = leaks, {n: Stream(s.outlet.state, s.drum_leakage) for n, s in sections.items()}
            moved = sum(abs(s.mass_flow - (before[n].mass_flow if before else 0.0)) for n, s in leaks.items())
            if abs(step - 1) + moved / flow < 1e-9:
                return self._finished(point, matches, tested)
            flow *= step
        raise ConvergenceError("the flows at the guarantee's conditions do not settle; give the suction flow")

    def _finished(self, point: TrainPoint, matches: dict[str, Match], tested: TrainPoint | None) -> Converted:
        for name, section in point.sections.items():
            with PolytrainError.placed(name, is_unit=True):
                gas_state(section.inlet.state)
        if self.guarantee.conversion == OVERALL:
            return Converted(point, matches, self._overall(point, tested))
        return Converted(point, matches, point_values(self.test, point))

    def _pass(
        self, flow: float, speed: float, own: Mapping[str, tuple[float, Traits]], leaks: Mapping[str, Stream]
    ) -> tuple[dict[str, SectionPoint], dict[str, Match]]:
        """Every section in turn, with the balance lines' flows of the pass before."""
        sections: dict[str, SectionPoint] = {}
        matches: dict[str, Match] = {}

        def section(name: str, ahead: Stream) -> Stream:
            # The cooler, the gearing and any side stream are read at the same place along each curve.
            curve, before = self.line.curves[name], next(reversed(matches), None)
            place = 0.0 if before is None else self.line.curves[before].place_of(matches[before].flow_number)
            line = own[name][1] if own else Traits(*curve.at(curve.tested[0] + place * curve.span))
            specified = self.guarantee.section(name).speed
            own_speed = speed * (line.gearing if specified is None else specified / self.guarantee.speed)
            inlet, condensate, side = self._cooled(name, ahead, line) if sections else (ahead, 0.0, 0.0)
            rotor = rotor_inlet(
                inlet, [leak for other, leak in leaks.items() if self.test.returns_to(other) == name]
            )
            matches[name], discharge, head = self._compress(name, rotor, own_speed, own.get(name))
            target, traits = sections.get(self.test.returns_to(name)), matches[name].traits
            through = Stream(discharge, rotor.mass_flow)
            drum = traits.drum * leak_drive(through, (target.inlet if target else inlet).pressure)
            lost = traits.seal * leak_drive(through, min(float(self.test.ambient.pressure), inlet.pressure))
            if drum + lost >= rotor.mass_flow:
                raise SolveError("its seals would pass more than its whole flow")
            flange_head = (
                head if rotor is inlet else polytropic_head(inlet.state, discharge, self.test.method)
            )
            outlet = Stream(discharge, rotor.mass_flow - drum - lost)
            sections[name] = SectionPoint(
                own_speed, inlet, rotor, outlet, flange_head, head, 0.0, drum, lost, condensate, side
            )
            return outlet

        list(march(((name, partial(section, name)) for name in self.line.curves), Stream(self.suction, flow)))
        return sections, matches

    def _cooled(self, name: str, ahead: Stream, traits: Traits) -> tuple[Stream, float, float]:
        """A later section's suction, with the condensate removed and the side flow added ahead of it."""
        specified = self.guarantee.section(name)
        temperature = float(specified.temperature or self.guarantee.cooled_temperature or 0.0)
        drop = float(specified.pressure_drop or 0.0)
        for _ in range(50):
            if drop > ahead.pressure / 2:
                raise SolveError("the cooler ahead of it would lose more than half of the pressure")
            cooled = water.cool(ahead.gas, ahead.pressure - drop, temperature)
            before, drop = drop, traits.resistance * ahead.mass_flow**2 / cooled.vapour.density
            if specified.pressure_drop is not None or abs(drop - before) < 1e-11 * ahead.pressure:
                break
        condensate = ahead.mass_flow * cooled.liquid_fraction
        side = traits.side_share * (ahead.mass_flow - condensate)
        return Stream(cooled.vapour, ahead.mass_flow - condensate + side), condensate, side

    def _compress(
        self, name: str, rotor: Stream, speed: float, own: tuple[float, Traits] | None
    ) -> tuple[Match, State, float]:
        """The match on the section's curve, the discharge state and the rotor's head."""
        curve, suction, conversion = self.line.curves[name], rotor.state, self.guarantee.conversion
        x = rotor.volume_flow / speed
        traits = Traits(*curve.at(x, own))
        gain = head_gain = self._reynolds_gain(name, speed, suction, traits)
        if self.guarantee.reynolds_correction == "icaamc":
            head_gain = (1 + gain) / 2
            x /= math.sqrt(head_gain)
            traits = Traits(*curve.at(x, own))
        if traits.head <= 0 or not 0.1 < traits.efficiency * gain <= 1 or traits.pressure_ratio <= 1:
            times = x / min(curve.tested, key=lambda tested: abs(tested - x))
            raise SolveError(
                f"its flow coefficient would be {times:.3g} times that of the nearest test point, too far to "
                "extend the curve; check the guarantee's flow and speed"
            )
        head = traits.head * speed**2 * head_gain
        work = head / (traits.efficiency * gain)
        match = Match(x, traits, traits.flow_work * speed**2 * suction.density / suction.pressure)
        if not 1 / _FARTHEST < match.factor < _FARTHEST:
            raise SolveError(
                f"its tip Mach number would be {math.sqrt(match.factor):.3g} times the test's, too far to "
                "convert; check the guarantee's gas and speed"
            )
        if conversion == REAL_GAS:
            return match, discharge_state(suction, head, work, self.test.method), head
        if conversion == "polytropic":
            ratio = ratio_conversion.polytropic_ratio(traits.pressure_ratio, match.factor, traits.sigma)
        else:
            rules = {
                "isothermal": ratio_conversion.isothermal_ratio,
                "isochoric": ratio_conversion.isochoric_ratio,
            }
            ratio = rules.get(conversion, ratio_conversion.average_ratio)(traits.pressure_ratio, match.factor)
        discharge = at_ph(suction, ratio * suction.pressure, suction.enthalpy + work)
        return match, discharge, polytropic_head(suction, discharge, self.test.method)

    def _reynolds_gain(self, name: str, speed: float, suction: State, traits: Traits) -> float:
        """The converted over the tested efficiency."""
        correction, section = self.guarantee.reynolds_correction, self.test.sections[name]
        if correction == "none" or section.exit_width is None or traits.efficiency <= 0:
            return 1.0
        numbers = similarity_numbers(section, speed, suction)["reynolds_number"], traits.reynolds_number
        if correction == "icaamc":
            ratio = loss_ratio(*numbers, section.roughness / section.exit_width)
        else:
            ratio = ptc10.loss_ratio_1997(*numbers, section.exit_width, section.roughness)
        return max(1 - (1 - traits.efficiency) * ratio, 0.0) / traits.efficiency

    def _overall(self, point: TrainPoint, tested: TrainPoint | None) -> Values:
        """The whole machine converted as one, without rematching; it has no results by section."""
        inlet, speed = point.first.inlet, point.speed
        whole = Curve([_as_one(each) for each in self.line.points.values()], sloped=2)
        ratio, power, flow_work = whole.at(inlet.volume_flow / speed, tested and _as_one(tested))
        factor = flow_work / _as_one(point)[1][2]
        ratio = ratio_conversion.overall_ratio(max(ratio, 1.0), factor, len(point.sections))
        power *= inlet.state.density * speed**3
        total = {
            "speed": speed,
            "suction_flow": inlet.mass_flow,
            "volume_flow": inlet.volume_flow,
            "delivered_flow": point.last.outlet.mass_flow,
            "discharge_pressure": ratio * inlet.pressure,
            "pressure_ratio": ratio,
            "power": power,
            "shaft_power": power / self.test.mechanical_efficiency + point.mechanical_loss,
        }
        if work := isothermal_work(
            inlet.state, point.last.outlet.state._replace(pressure=ratio * inlet.pressure)
        ):
            total["isothermal_efficiency"] = point.last.outlet.mass_flow * work / power
        return {f"total.{key}": value for key, value in total.items()}

    def shortcut_warnings(self, converted: Converted) -> Iterator[str]:
        conversion = self.guarantee.conversion
        uses = {n: (match.traits.pressure_ratio, match.factor) for n, match in converted.matches.items()}
        if conversion == OVERALL:
            ratios, factors = zip(*uses.values(), strict=True)
            uses = {"the train": (math.prod(ratios), math.pow(math.prod(factors), 1 / len(factors)))}
        largest, low, high = _RANGES.get(conversion, (math.inf, 0.0, math.inf))
        for name, (ratio, factor) in uses.items():
            if ratio > largest or not low <= factor <= high:
                yield SHORTCUT_OUT_OF_RANGE(
                    "the {conversion} conversion is for ratios up to {largest:g} and factors A from "
                    "{low:g} to {high:g}; {name} has {ratio:.3g} and {factor:.3g}",
                    conversion=conversion,
                    largest=largest,
                    low=low,
                    high=high,
                    name=name,
                    ratio=ratio,
                    factor=factor,
                )
        tested = next(iter(self.line.points.values())).first.inlet.state
        if (
            conversion != REAL_GAS
            and abs(self.suction.isentropic_exponent / tested.isentropic_exponent - 1) > _SAME_EXPONENT
        ):
            yield SHORTCUT_OTHER_GAS(
                'the shortcuts are for gases of one isentropic exponent; set conversion = "{real_gas}"',
                real_gas=REAL_GAS,
            )


def _as_one(point: TrainPoint) -> tuple[float, tuple[float, float, float]]:
    """The train's flow number, with its pressure ratio, its power over ρ n³ and its mean p v/n²."""
    inlet, sections = point.first.inlet, point.sections.values()
    power = sum(section.power for section in sections) / (inlet.state.density * point.speed**3)
    flow_work = math.prod(s.inlet.pressure / s.inlet.state.density / s.speed**2 for s in sections)
    ratio = point.last.outlet.pressure / inlet.pressure
    return inlet.volume_flow / point.speed, (ratio, power, math.pow(flow_work, 1 / len(sections)))
