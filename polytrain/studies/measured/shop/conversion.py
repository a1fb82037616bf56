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
    Curve,
    SpeedLine,
    Traits,
    leak_trait,
    traits_of,
)
from polytrain.studies.measured.shop.inputs import OVERALL, REAL_GAS, Guarantee, ShopTest
from polytrain.studies.measured.shop.leaks import (
    INLET,
    OUTLET,
    Flange,
    Leak,
    Leakage,
    leak_drive,
    leaving,
    mixed,
)
from polytrain.studies.measured.shop.performance import (
    SectionPoint,
    TrainPoint,
    isothermal_work,
    point_values,
    similarity_numbers,
    train_point,
)
from polytrain.studies.measured.shop.points import LOSS_EXPONENT

SHORTCUT_OUT_OF_RANGE = Code(
    "shortcut_out_of_range", "A shortcut conversion of a test is used outside its range."
)
SHORTCUT_OTHER_GAS = Code("shortcut_other_gas", "A shortcut conversion is used between unlike gases.")

_SETTLED = 1e-9  # of the suction flow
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
        leaks: dict[Leak, Stream] = {}
        for _ in range(100):
            sections, matches = self._pass(flow, speed, own, leaks)
            loss = (
                tested.mechanical_loss / tested.speed**LOSS_EXPONENT if tested else self.line.mechanical_loss
            )
            before, (leaks, leakages) = leaks, self._leaks(sections, matches, tested)
            point = train_point(speed, sections, loss * speed**LOSS_EXPONENT, leakages)
            if tested is not None:
                step = own[first][0] / matches[first].flow_number
            else:
                flange = point.first.inlet if guarantee.flow_at == "suction" else point.last.outlet
                step = mass_flow_of(guarantee.flow, flange.state) / flange.mass_flow
            if abs(step - 1) + _moved(before, leaks) / flow < _SETTLED:
                return self._finished(point, matches, tested)
            flow *= step
        raise ConvergenceError("the flows at the guarantee's conditions do not settle; give the suction flow")

    def alone(self, name: str, tested: TrainPoint, around: Converted, speed: float) -> Converted:
        """One section similar to its separate run, with its suction and all others as they are `around`."""
        suction, own = around.point.sections[name].inlet.state, traits_of(self.test, tested, name)
        flow, leaks = own[0] * speed * suction.density, dict[Leak, Stream]()
        for _ in range(100):
            section, match = self._section(name, Stream(suction, flow), speed, own, leaks)
            sections, matches = {**around.point.sections, name: section}, {**around.matches, name: match}
            before, (leaks, leakages) = leaks, self._leaks(sections, matches, tested)
            step = own[0] / match.flow_number
            if abs(step - 1) + _moved(before, leaks) / flow < _SETTLED:
                its = {k: v for k, v in leakages.items() if k.source.section == name or k.gain(name)}
                point = train_point(speed / self.gearing(name), {name: section}, 0.0, its)
                values = point_values(self.test, point, in_series=False)
                return Converted(point, {name: match}, {p: v for p, v in values.items() if p[:6] != "total."})
            flow *= step
        raise ConvergenceError("its leaks at the guarantee's conditions do not settle")

    def gearing(self, name: str) -> float:
        """Return a section's speed over the train's."""
        specified = self.guarantee.section(name).speed
        return self.line.gearing[name] if specified is None else specified / self.guarantee.speed

    def _finished(self, point: TrainPoint, matches: dict[str, Match], tested: TrainPoint | None) -> Converted:
        for name, section in point.sections.items():
            with PolytrainError.placed(name, is_unit=True):
                gas_state(section.inlet.state)
        if self.guarantee.conversion == OVERALL:
            return Converted(point, matches, self._overall(point, tested))
        return Converted(point, matches, point_values(self.test, point))

    def _pass(
        self, flow: float, speed: float, own: Mapping[str, tuple[float, Traits]], leaks: Mapping[Leak, Stream]
    ) -> tuple[dict[str, SectionPoint], dict[str, Match]]:
        """Every section in turn, with the leaks of the pass before."""
        sections: dict[str, SectionPoint] = {}
        matches: dict[str, Match] = {}

        def section(name: str, ahead: Stream) -> Stream:
            # The cooler and any side stream are read at the same place along each curve.
            curve, before = self.line.curves[name], next(reversed(matches), None)
            place = 0.0 if before is None else self.line.curves[before].place_of(matches[before].flow_number)
            line = own[name][1] if own else Traits(*curve.at(curve.tested[0] + place * curve.span))
            inlet, condensate, side = self._cooled(name, ahead, line) if sections else (ahead, 0.0, 0.0)
            found, matches[name] = self._section(
                name, inlet, speed * self.gearing(name), own.get(name), leaks
            )
            sections[name] = found._replace(condensate=condensate, side_flow=side)
            return found.outlet

        list(march(((name, partial(section, name)) for name in self.line.curves), Stream(self.suction, flow)))
        return sections, matches

    def _section(
        self,
        name: str,
        inlet: Stream,
        speed: float,
        own: tuple[float, Traits] | None,
        leaks: Mapping[Leak, Stream],
    ) -> tuple[SectionPoint, Match]:
        flows = {leak: stream.mass_flow for leak, stream in leaks.items()}

        def less_leaks(stream: Stream, port: str) -> Stream:
            if (lost := leaving(flows, Flange(name, port))) >= stream.mass_flow:
                raise SolveError("its seals would pass more than its whole flow")
            return Stream(stream.state, stream.mass_flow - lost)

        def with_leaks(stream: Stream, port: str) -> Stream:
            return mixed(stream, (s for leak, s in leaks.items() if leak.target == Flange(name, port)))

        rotor = with_leaks(less_leaks(inlet, INLET), INLET)
        match, rotor_exit, rotor_head = self._compress(name, rotor, speed, own)
        outlet = less_leaks(with_leaks(Stream(rotor_exit, rotor.mass_flow), OUTLET), OUTLET)
        is_unmixed = rotor.state is inlet.state and outlet.state is rotor_exit
        head = rotor_head if is_unmixed else polytropic_head(inlet.state, outlet.state, self.test.method)
        return SectionPoint(speed, inlet, rotor, rotor_exit, outlet, head, rotor_head, 0.0, 0.0, 0.0), match

    def _leaks(
        self, sections: Mapping[str, SectionPoint], matches: Mapping[str, Match], tested: TrainPoint | None
    ) -> tuple[dict[Leak, Stream], dict[Leak, Leakage]]:
        """Return what each leak passes between these flanges: as a stream, and with its coefficient."""
        states = {
            Flange(name, port): stream.state
            for name, section in sections.items()
            for port, stream in ((INLET, section.inlet), (OUTLET, section.outlet))
        }
        pressures = {flange: state.pressure for flange, state in states.items()}
        streams, leakages = {}, {}
        for leak, curve in self.line.leaks.items():
            own = tested and leak_trait(self.test, tested, leak)
            coefficient = max(curve.at(matches[leak.source.section].flow_number, own)[0], 0.0)
            source = states[leak.source]
            flow = coefficient * leak_drive(leak, source, pressures, float(self.test.ambient.pressure))
            streams[leak], leakages[leak] = Stream(source, flow), Leakage(flow, coefficient)
        return streams, leakages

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
        side = side if specified.side_flow is None else float(specified.side_flow)
        if ahead.mass_flow - condensate + side <= 0:
            raise SolveError("its side_flow would extract the whole flow")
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


def _moved(before: Mapping[Leak, Stream], after: Mapping[Leak, Stream]) -> float:
    """Return the sum of the leaks' changes in flow."""
    return sum(abs(s.mass_flow - (before[leak].mass_flow if before else 0.0)) for leak, s in after.items())


def _as_one(point: TrainPoint) -> tuple[float, tuple[float, float, float]]:
    """The train's flow number, with its pressure ratio, its power over ρ n³ and its mean p v/n²."""
    inlet, sections = point.first.inlet, point.sections.values()
    power = sum(section.power for section in sections) / (inlet.state.density * point.speed**3)
    flow_work = math.prod(s.inlet.pressure / s.inlet.state.density / s.speed**2 for s in sections)
    ratio = point.last.outlet.pressure / inlet.pressure
    return inlet.volume_flow / point.speed, (ratio, power, math.pow(flow_work, 1 / len(sections)))
