"""The ways in which a scaled machine is not similar to its parent."""

from collections.abc import Iterator
from dataclasses import dataclass

from polytrain import quantities as q
from polytrain.correlations.intercooling import usual_tip_speed
from polytrain.correlations.sizing import seal_clearance
from polytrain.flowsheet.flowsheet import Result
from polytrain.kit.compressor import Compressor
from polytrain.notices import Code, Message
from polytrain.studies.sizing.scaling.factors import Factors
from polytrain.units.cooler import Cooler

NOT_SIMILAR = Code("not_similar", "A scaled machine departs from similarity with its parent.")
TIP_SPEED_RISES = Code("tip_speed_rises", "Scaling raises the tip speeds above the usual.")
TIP_SPEED_HIGH = Code("tip_speed_high", "A scaled machine's tip speeds are high for its new gas.")
COOLERS_NOT_RATED = Code(
    "coolers_not_rated", "A scaled machine's coolers are held at temperatures, and no longer rated."
)
COLDER_COOLANT_NEEDED = Code(
    "colder_coolant_needed",
    "A scaled machine stays similar only if its gas is cooled further than its parent's.",
)
CLOSE_APPROACH_NEEDED = Code(
    "close_approach_needed",
    "A scaled machine stays similar to its parent only with a very close approach in a cooler.",
)
PRESSURE_STRESS_RISES = Code(
    "pressure_stress_rises", "A scaled machine works at a higher pressure than its parent."
)
GAPS_TOO_TIGHT = Code("gaps_too_tight", "Scaled clearances are tighter than is usual.")

_LEAST_GAP = 0.75  # of the usual gap of a labyrinth of that size
_LEAST_APPROACH = 3.0
_NOTABLE_SPEED_RISE = 1.02  # assumed
_NOTABLE_PRESSURE_RISE = 1.2  # assumed


@dataclass(frozen=True)
class Departure:
    """A number that similarity would keep the same, and the relative change that does no harm."""

    place: str
    name: str
    parent: float
    scaled: float
    tolerance: float

    @property
    def change(self) -> float:
        return self.scaled / self.parent - 1

    @property
    def matters(self) -> bool:
        return max(self.scaled / self.parent, self.parent / self.scaled) - 1 > self.tolerance


# The tolerances are assumed; those on flow, volume ratio and Mach number are about what shop tests allow.
_TOLERANCES = {
    "isentropic exponent": 0.02,
    "compressibility": 0.02,
    "Mach number": 0.03,
    "flow coefficient": 0.04,
    "volume ratio": 0.05,
    "pressure ratio": 0.02,
    "efficiency": 0.01,
    "Reynolds number": 1.0,
    "relative roughness": 1.0,
}


def _numbers(result: Result, name: str, size: float, velocity: float) -> dict[str, float]:
    """A stage's similarity numbers. Those that need a geometry are given over the parent's scales."""
    inlet, outlet = result.stream(f"{name}.inlet"), result.stream(f"{name}.outlet")
    state, unit = inlet.state, result.flowsheet.units[name]
    speed = result.get(f"{unit.driver}.speed")
    blade_speed = velocity if speed is None else speed * size
    numbers = {
        "isentropic exponent": state.isentropic_exponent,
        "compressibility": state.compressibility,
        "Mach number": blade_speed / state.speed_of_sound,
        "flow coefficient": inlet.volume_flow / (blade_speed * size**2),
        "volume ratio": outlet.state.density / state.density,
        "pressure ratio": outlet.pressure / inlet.pressure,
        "efficiency": result[f"{name}.polytropic_efficiency"],
        "Reynolds number": state.density * blade_speed * size / state.viscosity,
        "relative roughness": 1 / size,
    }
    if (diameter := result.get(f"{name}.impeller.diameter")) is not None:
        numbers |= {
            "Mach number": result[f"{name}.tip_mach"],
            "flow coefficient": result[f"{name}.inlet_flow_coefficient"],
            "Reynolds number": state.density * result[f"{name}.tip_speed"] * diameter / state.viscosity,
        }
    return numbers


def departures(parent: Result, scaled: Result, factors: Factors) -> Iterator[Departure]:
    before, after = (result.get("total.pressure_ratio") for result in (parent, scaled))
    if before and after:
        yield Departure("train", "pressure ratio", before, after, _TOLERANCES["pressure ratio"])
    for name, unit in parent.flowsheet.units.items():
        if isinstance(unit, Compressor):
            old, new = (
                _numbers(parent, name, 1.0, 1.0),
                _numbers(scaled, name, factors.size, factors.velocity),
            )
            relative = ["relative roughness"]
            if f"{name}.tip_speed" not in parent:
                relative += ["Mach number", "flow coefficient", "Reynolds number"]
            for key, tolerance in _TOLERANCES.items():
                base = old[key] if key in relative else 1.0
                yield Departure(name, key, old[key] / base, new[key] / base, tolerance)


def departure_warnings(found: tuple[Departure, ...]) -> Iterator[str]:
    """One for each kind that matters, at the place where it is worst."""
    for name in _TOLERANCES:
        if own := [departure for departure in found if departure.name == name and departure.matters]:
            worst = max(own, key=lambda departure: abs(departure.change))
            others = f" (and at {len(own) - 1} more)" if len(own) > 1 else ""
            yield NOT_SIMILAR(
                "not similar in {name}: {change:+.1%} at {place}{others}",
                name=name,
                change=worst.change,
                place=worst.place,
                others=others,
            )


def _usual_tip_speed(result: Result) -> float:
    gas = result.stream(result.flowsheet.layout.main_line[0]).gas
    return usual_tip_speed(dict(zip(gas.components, gas.mole_fractions, strict=True)))


def _tip_speed_warnings(parent: Result, scaled: Result, rise: float) -> Iterator[str]:
    """A parent has proved its own tip speeds, but only on its own gas."""
    usual = _usual_tip_speed(scaled)
    known = [(u, name) for name in scaled.flowsheet.units if (u := scaled.get(f"{name}.tip_speed"))]
    if known and max(known)[0] <= usual:
        return
    reached = ""
    if known:
        speed, stage = max(known)
        reached = Message(" to {speed} at {stage}", speed=q.show(speed, q.VELOCITY, 4), stage=stage)
    most = Message(
        "where {usual} is the usual most for shrouded wheels on this gas", usual=q.show(usual, q.VELOCITY)
    )
    if rise > _NOTABLE_SPEED_RISE:
        yield TIP_SPEED_RISES(
            "tip speeds rise by {rise:.0%}{reached}, {usual}; stresses rise {stress_ratio:.3g} times",
            rise=rise - 1,
            reached=reached,
            usual=most,
            stress_ratio=rise**2,
        )
    elif known and rise * _usual_tip_speed(parent) > _NOTABLE_SPEED_RISE * usual:
        yield TIP_SPEED_HIGH("tip speeds come{reached}, {usual}", reached=reached, usual=most)


def _cooler_warnings(parent: Result, scaled: Result) -> Iterator[str]:
    coolers = {name: unit for name, unit in parent.flowsheet.units.items() if isinstance(unit, Cooler)}
    if rated := [name for name, cooler in coolers.items() if cooler.is_rated]:
        yield COOLERS_NOT_RATED(
            "{coolers}: no longer rated, but held at the temperatures that similarity needs",
            coolers=", ".join(rated),
        )
    for name in coolers:
        before, after = (result[f"{name}.outlet.temperature"] for result in (parent, scaled))
        approach = scaled.get(f"{name}.approach")
        if approach is None and after < before - _LEAST_APPROACH:
            yield COLDER_COOLANT_NEEDED(
                "{cooler}: similarity needs the gas cooled to {needed}, where the parent's leaves "
                "at {parent}; it takes colder coolant",
                cooler=name,
                needed=q.show(after, q.TEMPERATURE, 4),
                parent=q.show(before, q.TEMPERATURE, 4),
            )
        elif approach is not None and 0 <= approach < _LEAST_APPROACH and after < before - 0.1:
            yield CLOSE_APPROACH_NEEDED(
                "{cooler}: similarity needs an approach of only {approach}; it takes colder coolant",
                cooler=name,
                approach=q.show(approach, q.TEMPERATURE_DIFFERENCE, 2),
            )


def practical_warnings(parent: Result, scaled: Result, factors: Factors) -> Iterator[str]:
    """What similarity asks for and a real machine may not allow."""
    units = scaled.flowsheet.units
    yield from _tip_speed_warnings(parent, scaled, factors.velocity)
    if factors.pressure > _NOTABLE_PRESSURE_RISE:
        yield PRESSURE_STRESS_RISES(
            "the gas stresses casing, shaft and bearings {stress_ratio:.3g} times as much",
            stress_ratio=factors.pressure,
        )
    tight = []
    for name in units:
        for part in (name, f"{name}.eye_seal"):
            gap, diameter = scaled.get(f"{part}.clearance"), scaled.get(f"{part}.diameter")
            if gap and diameter and factors.size < 1 and gap < _LEAST_GAP * seal_clearance(diameter):
                tight.append(part)
    if tight:
        yield GAPS_TOO_TIGHT(
            "scaled gaps are tighter than is usual, so expect more leakage: {gaps}", gaps=", ".join(tight)
        )
    yield from _cooler_warnings(parent, scaled)
