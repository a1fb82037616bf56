"""The converted machine held against its guarantee, and the test against the limits of ASME PTC 10."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from polytrain.correlations import ptc10
from polytrain.errors import InputError, SpecificationError
from polytrain.numerics.searching import root_from
from polytrain.studies.measured.shop.conversion import Converted, Converter
from polytrain.studies.measured.shop.performance import similarity_numbers

MET, WITHIN_UNCERTAINTY, NOT_MET, NOT_SHOWN = "met", "met within uncertainty", "not met", "not shown"
_ROUNDING = 1e-7
# Per cent of head by which a curve may leave its continuation, for each per cent of flow beyond the tested
# ones: where one point gives no slope, and where the last two give one. Both are assumed.
_UNKNOWN_SLOPE, _SLOPE_CHANGE = 2.0, 0.5


class Check(NamedTuple):
    """One similarity number of one section. The two ratios are test over specified."""

    section: str
    name: str
    test: float
    specified: float
    lowest: float
    highest: float

    @property
    def within(self) -> bool:
        return self.lowest <= self.test <= self.highest


class Promise(NamedTuple):
    """One guaranteed result; `limit` includes its tolerance."""

    path: str
    guaranteed: float
    limit: float
    converted: float
    uncertainty: float | None
    outcome: str


def guarantee_point(converter: Converter, start: float | None = None) -> Converted:
    """The machine at the guaranteed flow: at the specified speed, or at the one that gives the pressure."""
    guarantee, suction = converter.guarantee, converter.suction.pressure
    speed = start or float(guarantee.speed)
    wanted = math.log((guarantee.discharge_pressure or math.inf) / suction)
    if wanted <= 0:
        raise InputError("discharge_pressure is not above the suction pressure")
    if not guarantee.variable_speed:
        return converter.at(speed)

    def excess(trial: float) -> float:
        """About the logarithm of the speed over the wanted one, since head goes as its square and more."""
        return (math.log(converter.at(trial).values["total.pressure_ratio"]) / wanted - 1) / 2.5

    found = root_from(excess, speed)
    if found is None or found[1] < 0:
        raise SpecificationError("no speed gives the discharge pressure at this flow; check the two")
    return converter.at(found[0])


def similarity_checks(converter: Converter, converted: Converted) -> Iterator[Check]:
    for name, match in converted.matches.items():
        section, traits = converted.point.sections[name], match.traits
        nearest = min(converter.line.curves[name].tested, key=lambda x: abs(x - match.flow_number))
        volume_ratio = section.rotor_exit.density / section.rotor.state.density
        yield Check(name, "volume ratio", traits.volume_ratio / volume_ratio, 1.0, *ptc10.VOLUME_RATIO_LIMITS)
        yield Check(
            name, "flow coefficient", nearest / match.flow_number, 1.0, *ptc10.FLOW_COEFFICIENT_LIMITS
        )
        numbers = similarity_numbers(converter.test.sections[name], section.speed, section.rotor.state)
        if mach := numbers.get("mach_number"):
            yield Check(name, "Mach number", traits.mach_number, mach, *ptc10.mach_limits(mach))
        if reynolds := numbers.get("reynolds_number"):
            limits = ptc10.reynolds_limits(reynolds)
            yield Check(name, "Reynolds number", traits.reynolds_number, reynolds, *limits)


def beyond_tested(converter: Converter, converted: Converted) -> list[str]:
    """The sections that work further outside their tested flows than PTC 10 allows for a test point."""
    low, high = ptc10.FLOW_COEFFICIENT_LIMITS
    return [
        name
        for name, curve in converter.line.curves.items()
        if not curve.tested[0] / high <= converted.matches[name].flow_number <= curve.tested[-1] / low
    ]


def head_uncertainty(converter: Converter, converted: Converted) -> float:
    """The share by which extrapolation may miss the head, in the section where that is largest."""
    return max(
        (_SLOPE_CHANGE if curve.has_slope else _UNKNOWN_SLOPE)
        * curve.beyond(converted.matches[name].flow_number)
        for name, curve in converter.line.curves.items()
    )


def promises(
    converter: Converter, converted: Converted, uncertainty: Mapping[str, float]
) -> Iterator[Promise]:
    """Each promise with its outcome. One that an error of extrapolation could turn is not shown."""
    guarantee, suction, values = converter.guarantee, converter.suction.pressure, converted.values
    doubt, is_far = head_uncertainty(converter, converted), bool(beyond_tested(converter, converted))
    # The share by which a result moves with the head. A speed that is found holds pressure and head.
    follows_head = {"discharge_pressure": math.log(values["total.pressure_ratio"]), "speed": 0.5}
    if guarantee.variable_speed:
        follows_head |= {"discharge_pressure": 0.0, "polytropic_head": 0.0}
    lack, excess = -guarantee.head_tolerance, guarantee.power_tolerance
    for key, guaranteed, zero, tolerance, sign in (
        ("discharge_pressure", guarantee.discharge_pressure, suction, lack, -1),
        ("polytropic_head", guarantee.polytropic_head, 0.0, lack, -1),
        ("speed", guarantee.speed if guarantee.variable_speed else None, 0.0, guarantee.speed_tolerance, 1),
        ("power", guarantee.power, 0.0, excess, 1),
        ("shaft_power", guarantee.shaft_power, 0.0, excess, 1),
    ):
        if guaranteed is not None:
            path, limit = f"total.{key}", guaranteed + tolerance * (guaranteed - zero)
            if path not in values:
                raise InputError(f"the {guarantee.conversion} conversion gives no {key}; choose another")
            miss = sign * (values[path] - limit) - _ROUNDING * limit
            outcome = (
                MET if miss <= 0 else WITHIN_UNCERTAINTY if miss <= uncertainty.get(path, 0.0) else NOT_MET
            )
            if is_far or abs(miss) < doubt * follows_head.get(key, 1.0) * values[path]:
                outcome = NOT_SHOWN
            yield Promise(path, float(guaranteed), limit, values[path], uncertainty.get(path), outcome)
