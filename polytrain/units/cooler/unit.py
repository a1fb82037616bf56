"""The cooler: its inputs, its outlet and its results."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, Self

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError, LiquidError, SolveError
from polytrain.kit.ambient import Ambient
from polytrain.kit.declarations import choice, flag, number
from polytrain.kit.liquids import CONDENSATE_OUTPUTS, condensate_results, parted, uncooled
from polytrain.kit.parameters import group, unused
from polytrain.kit.resistance import Resistance
from polytrain.kit.roles import Context, HoldsGas, Outcome, Results
from polytrain.kit.roles.motion import Metal
from polytrain.kit.saturation import above_dew, rounded_to_vapour, rounding_warnings, superheat_input
from polytrain.kit.stream import Output, Stream
from polytrain.kit.upsets import COOLING_WATER
from polytrain.notices import Code
from polytrain.properties import Gas, bubble_temperature, water
from polytrain.properties.species import WATER
from polytrain.properties.state import Hints
from polytrain.units.cooler.bundle import Bundle
from polytrain.units.cooler.bundle_rating import BUNDLE_OUTPUTS, Transfer, transfer, without_water
from polytrain.units.cooler.coolant import COOLANTS, Supply
from polytrain.units.cooler.curve import (
    CondensingCurve,
    check_ratable,
    cooling_curve,
    is_dense,
    needs_equilibrium,
)
from polytrain.units.cooler.design_point import DesignPoint, Surface

COOLER_HEATS = Code("cooler_heats", "A cooler warms its gas.")
COLDER_THAN_COOLANT = Code("colder_than_coolant", "Gas leaves a cooler colder than the coolant enters.")
COOLANT_TOO_WARM = Code("coolant_too_warm", "The coolant would leave warmer than the gas enters.")
WATER_MAY_BOIL = Code("water_may_boil", "The cooling water leaves near its boiling point.")
CONDENSATE_FREEZES = Code("condensate_freezes", "Water condenses below 0 °C.")
FOULING_TINY = Code("fouling_tiny", "`fouling` looks like a resistance, and not like a share of the UA.")
TEMPERATURES_CROSS = Code("temperatures_cross", "Inside a cooler the coolant would be warmer than the gas.")

_USUAL_WATER = 298.15  # for the water flow of a cooler that names no supply
_LEAST_FLOW = 1e-12  # kg/s; a line without flow is at the coolant's temperature
_COLDEST_WATER = q.ZERO_CELSIUS + 1
_INSIDE_LIQUID = 1e-6  # K; exactly at its boiling point a pure fluid counts as vapour
_LATENT_SHARE = 2e-7  # kg of condensate per J of duty, from which it bends the curve: about half; assumed
_HOTTEST_WATER = q.ZERO_CELSIUS + 95
_KEYS_OF = {
    name: [f"{name}_{key}" for key in ("temperature", "flow", "temperature_rise")] for name in COOLANTS
}
_STEEL = 500.0  # J/(kg K)
_LEAST_FOULING = 2e-3  # smaller shares look like a resistance in m2 K/W; assumed


class _Rating(NamedTuple):
    outlet_temperature: float
    clean_ua: float
    service_ua: float
    coolant_flow: float
    transfer: Transfer | None = None
    correction: float = 1.0
    wall_condensate: float = 0.0  # share of the mass, beyond that of equilibrium
    is_two_phase: bool = False


class Cooler(Resistance, HoldsGas):
    """Cools the gas, to a given temperature or as its surface allows, and removes what condenses.

    Examples
    --------
    >>> from polytrain import Cooler
    >>> unit = Cooler(approach="8 K", water_temperature="28 degC", pressure_drop="5 kPa")
    """

    type_name = "cooler"
    exactly_one_of = (
        ("outlet_temperature", "approach", "subcooling", "superheat", "ua", "design", "bundle"),
    )
    takes_liquid = True
    waiting = ("separates",)
    for_transients = ("metal_mass", "metal_specific_heat")
    at_most_one_of = (  # type: ignore[assignment]
        *Resistance.at_most_one_of,
        ("water_flow", "water_temperature_rise"),
        ("air_flow", "air_temperature_rise"),
        ("fouling", "fouling_resistance"),
    )
    outputs = {
        **Resistance.outputs,
        "duty": Output(q.POWER, "heat removed, that of condensation included"),
        **CONDENSATE_OUTPUTS,
        "water_flow": Output(q.MASS_FLOW, "cooling water", "water_flow"),
        "air_flow": Output(q.MASS_FLOW, "cooling air"),
        "coolant_outlet_temperature": Output(q.TEMPERATURE, "water or air as it leaves"),
        "outlet_temperature": Output(q.TEMPERATURE, "of the gas, as the surface of a rated cooler allows"),
        "approach": Output(q.TEMPERATURE_DIFFERENCE, "gas outlet above the coolant's supply"),
        "ua": Output(q.CONDUCTANCE, "clean UA at these flows, or the UA that a given outlet needs"),
        "service_ua": Output(q.CONDUCTANCE, "UA of a rated cooler with its fouling"),
        "recovered_heat": Output(q.POWER, "the duty of a cooler that recovers it", "recovered_heat"),
        **BUNDLE_OUTPUTS,
    }

    outlet_temperature: float | None = number(
        q.TEMPERATURE, "gas outlet temperature", default=None, at_least=2
    )
    approach: float | None = number(
        q.TEMPERATURE_DIFFERENCE, "gas outlet above the coolant's supply", default=None, at_least=0
    )
    subcooling: float | None = number(
        q.TEMPERATURE_DIFFERENCE,
        "as a condenser: all leaves as liquid, this far below its bubble point",
        default=None,
        at_least=0,
    )
    superheat: float | None = superheat_input("its outlet, where 0 K is saturated vapour", "a temperature")
    separates: bool = flag(
        "false keeps the liquid in its outlet, as a condenser or ahead of a scrubber", default=True
    )
    ua: float | None = number(
        q.CONDUCTANCE, "rates it: clean counterflow UA, the same at all flows", default=None, at_least=1e-6
    )
    design: DesignPoint | None = group(
        DesignPoint, "rates it: one known point, from which UA follows the flows", default=None
    )
    bundle: Bundle | None = group(Bundle, "rates it: the tubes, fins and shell", default=None)
    fouling: float = number(
        q.RATIO, "share of the UA lost, at the design flows", default=0.0, at_least=0, at_most=0.99
    )
    fouling_resistance: float | None = number(
        q.FOULING_RESISTANCE, "fouling as a resistance of the area", default=None, at_least=0
    )
    area: float | None = number(
        q.AREA, "the surface of fouling_resistance; a bundle's own if unset", default=None, above=0
    )
    gas_film_share: float | None = number(
        q.RATIO,
        "the gas film's share of the clean resistance; 0.7 with water and 0.5 with air if unset",
        default=None,
        at_least=0,
        at_most=1,
    )
    in_service: bool = flag("false shuts off its coolant: the gas passes uncooled", default=True)
    recovers_heat: bool = flag("its heat earns prices.heat_per_kwh, and its water is not charged")
    coolant: str = choice(tuple(COOLANTS), "what takes the heat", default="water")
    water_temperature: float | None = number(
        q.TEMPERATURE,
        "cooling water supply; the design point's if unset",
        default=None,
        at_least=250,
        at_most=400,
    )
    water_flow: float | None = number(
        q.FLOW, "cooling water; the design point's if unset", default=None, at_least=1e-9
    )
    water_temperature_rise: float = number(
        q.TEMPERATURE_DIFFERENCE,
        "warming of the water, if not rated",
        default=10.0,
        at_least=0.01,
        at_most=100,
    )
    air_temperature: float | None = number(
        q.TEMPERATURE, "cooling air supply; ambient if unset", default=None, at_least=180, at_most=400
    )
    air_flow: float | None = number(
        q.FLOW, "cooling air; the design point's if unset", default=None, at_least=1e-9
    )
    air_temperature_rise: float = number(
        q.TEMPERATURE_DIFFERENCE, "warming of the air, if not rated", default=15.0, at_least=0.01, at_most=100
    )
    metal_mass: float | None = number(
        q.MASS, "of its tubes and fins, which delay its outlet in a transient", default=None, at_least=0
    )
    metal_specific_heat: float | None = number(
        q.SPECIFIC_HEAT, "of that metal; steel's 500 J/(kg K) if unset", default=None, above=0, at_most=1e4
    )

    def check(self) -> None:
        super().check()
        if self.metal_specific_heat is not None and self.metal_mass is None:
            raise InputError("metal_specific_heat needs metal_mass")
        if self.subcooling is not None and self.given.get("separates"):
            raise InputError("with subcooling all of it is liquid, so there is nothing to separate")
        given, coolant = self.given, self.coolant
        other = "air" if coolant == "water" else "water"
        for key in _KEYS_OF[other]:
            if key in given:
                raise InputError(f'{key} needs coolant = "{other}"; this cooler takes {coolant}')
        if coolant == "water" and self.water_temperature is None:
            for key in ("approach", "ua", "bundle"):
                if key in given:
                    raise InputError(f"{key} needs water_temperature")
        if not self.is_rated:
            if self.fouling or self.fouling_resistance:
                raise InputError(
                    "fouling has no effect on a given outlet; rate the cooler by ua, design or bundle"
                )
            return
        _, flow, rise = _KEYS_OF[coolant]
        if rise in given:
            raise InputError(f"a rated cooler works out {rise}; give {flow} in its place")
        if self.design is None and flow not in given:
            raise InputError(f"{'ua' if self.bundle is None else 'bundle'} needs {flow}")
        if self.bundle is not None:
            self.bundle.check_coolant(coolant)
        elif self.fouling_resistance is not None and self.area is None:
            raise InputError("fouling_resistance needs the area that it refers to")

    def changed(self, changes: Mapping[str, Any], from_file: bool = False) -> Self:
        """A copy with these inputs replaced. A first bundle replaces the old rating and pressure drop too."""
        if self.bundle is None and any(
            path.partition(".")[0] == "bundle" and value is not None for path, value in changes.items()
        ):
            old = (*self.exactly_one_of[0], *Resistance.declared, "gas_film_share", "area")
            changes = {key: None for key in old if key in self.given} | dict(changes)
        return super().changed(changes, from_file)

    @property
    def is_rated(self) -> bool:
        """Whether its surface sets the outlet."""
        return self.ua is not None or self.design is not None or self.bundle is not None

    @property
    def makes_liquid(self) -> bool:
        return self.subcooling is not None or not self.separates

    def inferred(self, read: Callable[[str], Any]) -> Iterator[Assumption]:
        coolant, design = COOLANTS[self.coolant], self.design
        temperature, flow, _ = _KEYS_OF[self.coolant]
        if self.bundle is not None and self.pressure_drop is None and self.pressure_drop_fraction is None:
            why = "beside the bundle's own, for nozzles and the separator"
            yield Assumption("pressure_drop", q.Measure(0.0, q.PRESSURE_DIFFERENCE), why)
        if temperature not in self.given:
            if self.coolant == "air" and (self.is_rated or self.approach is not None):
                leaving, approach = read("outlet.temperature"), read("approach")
                if leaving is not None and approach is not None:
                    air = q.Measure(leaving - approach, q.TEMPERATURE)
                    yield Assumption(temperature, air, "the cooling air is at the ambient temperature")
            elif design is not None:
                yield Assumption(temperature, design.coolant_temperature, "as at the design point")
        if design is not None:
            if flow not in self.given and (found := read(flow)) is not None:
                yield Assumption(flow, q.Measure(found, q.MASS_FLOW), "as at the design point")
            if design.coolant_flow is None and design.coolant_temperature_rise is None:
                rise = q.Measure(coolant.temperature_rise, q.TEMPERATURE_DIFFERENCE)
                yield Assumption("design.coolant_temperature_rise", rise, f"usual for cooling {self.coolant}")
            if self.gas_film_share is None:
                why = f"usual with cooling {self.coolant}; it sets how the UA follows the flows"
                yield Assumption("gas_film_share", coolant.gas_film_share, why)

    def upset(self, kind: str) -> dict[str, Any]:
        return {"in_service": False} if kind == COOLING_WATER and self.coolant == "water" else {}

    def _without_coolant(self, inlet: Stream, context: Context) -> Outcome:
        pressure, obstacle = self.resisted(inlet)
        if self.bundle is not None:  # its drop is taken as in service
            _, pressure, obstacle = self._rate_bundle(
                self.bundle, inlet, context.ambient, context.wet, context.hints
            )
        return uncooled(inlet, pressure, obstacle, context, not self.makes_liquid, f"{self.coolant}_flow")

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        if not self.in_service:
            return self._without_coolant(inlet, context)
        pressure, obstacle = self.resisted(inlet)
        rating = None
        if self.outlet_temperature is not None:
            temperature = float(self.outlet_temperature)
        elif self.subcooling is not None:
            temperature = (
                context.recall(_bubble_point, inlet.gas, pressure) - self.subcooling - _INSIDE_LIQUID
            )
        elif self.superheat is not None:
            temperature = above_dew(inlet.gas, pressure, self.superheat)
        elif self.approach is not None:
            temperature = (self._supply_temperature(context.ambient) or 0.0) + self.approach
        elif self.bundle is not None:
            rating, pressure, obstacle = self._rate_bundle(
                self.bundle, inlet, context.ambient, context.wet, context.hints
            )
            temperature = rating.outlet_temperature
        else:
            surface = self.design and context.recall(Cooler._surface, self, self.design, context.ambient)
            rating = context.recall(
                Cooler._rate, self, inlet, pressure, surface, context.ambient, context.wet, context.hints
            )
            temperature = rating.outlet_temperature
        if context.wet and (self.makes_liquid or needs_equilibrium(inlet.state, pressure, temperature)):
            state = context.at_pt(inlet.gas, pressure, temperature)
            if self.outlet_temperature and not self.makes_liquid and state.liquid_fraction == 1:
                state = rounded_to_vapour(state, pressure, self.outlet_temperature)
            enthalpy, outlet, liquid = state.enthalpy, Stream(state, inlet.mass_flow), Stream(state, 0.0)
            if not self.makes_liquid:
                outlet, liquid, emptied = parted(state, inlet.mass_flow)
                obstacle = obstacle or (
                    emptied
                    and LiquidError(
                        emptied.notice.reworded("{notice}; for a condenser set separates = false")
                    )
                )
        else:
            cooled = context.recall(water.cool, inlet.state.gas, pressure, temperature, context.hints)
            enthalpy, liquid = (
                cooled.enthalpy,
                Stream(cooled.liquid or cooled.vapour, inlet.mass_flow * cooled.liquid_fraction),
            )
            outlet = Stream(cooled.vapour, inlet.mass_flow - liquid.mass_flow)
        if rating is not None and rating.wall_condensate > 0:
            outlet, liquid = without_water(outlet, liquid, rating.wall_condensate * inlet.mass_flow)
            enthalpy = sum([s.mass_flow * s.state.enthalpy for s in (outlet, liquid)]) / inlet.mass_flow
        duty, ambient, wet = inlet.mass_flow * (inlet.state.enthalpy - enthalpy), context.ambient, context.wet
        return Outcome(
            (outlet,),
            {"duty": duty, "condensate": liquid.mass_flow, "pressure_drop": inlet.state.pressure - pressure},
            heat=duty,
            removed=(liquid,) if liquid.mass_flow else (),
            obstacle=obstacle,
            warnings=lambda: self._warnings(inlet, outlet, duty, rating, ambient, wet),
            details=lambda: (
                condensate_results(liquid) | self._coolant_results(inlet, outlet, duty, rating, ambient, wet)
            ),
        )

    def metal(self, outcome: Outcome, context: Context) -> Metal | None:
        supply = self._supply(context.ambient)
        if not self.in_service:
            rate = 0.0
        elif given_flow := self.water_flow or self.air_flow:
            rate = supply.mass_flow(given_flow) * supply.cp
        elif self.design is not None:
            rate = (
                context.recall(Cooler._surface, self, self.design, context.ambient).coolant_flow * supply.cp
            )
        else:
            rate = abs(outcome.heat) / self._given_rise
        return Metal((self.metal_mass or 0.0) * (self.metal_specific_heat or _STEEL), rate)

    def _supply_temperature(self, ambient: Ambient) -> float | None:
        if self.coolant == "air":
            return float(self.air_temperature or ambient.temperature)
        temperature = self.water_temperature or (self.design.coolant_temperature if self.design else None)
        return None if temperature is None else float(temperature)

    def _supply(self, ambient: Ambient) -> Supply:
        temperature = self._supply_temperature(ambient) or _USUAL_WATER
        return Supply(COOLANTS[self.coolant], temperature, float(ambient.pressure))

    @property
    def _gas_share(self) -> float:
        return COOLANTS[self.coolant].gas_film_share if self.gas_film_share is None else self.gas_film_share

    def _surface(self, design: DesignPoint, ambient: Ambient) -> Surface:
        inlet = design.inlet
        pressure, obstacle = self.resisted(inlet)
        if obstacle is not None:
            raise InputError(f"design: {obstacle}")
        return design.surface(pressure, COOLANTS[self.coolant], self._gas_share, float(ambient.pressure))

    def _rate(
        self,
        inlet: Stream,
        pressure: float,
        surface: Surface | None,
        ambient: Ambient,
        wet: bool,
        hints: Hints,
    ) -> _Rating:
        state, flow, supply = inlet.state, max(inlet.mass_flow, _LEAST_FLOW), self._supply(ambient)
        given_flow = self.water_flow or self.air_flow
        if surface is None:
            nominal, coolant_flow = float(self.ua or 0.0), supply.mass_flow(given_flow or 0.0)
            gas_film, rest = self._gas_share / nominal, (1 - self._gas_share) / nominal
        else:
            nominal = surface.ua
            coolant_flow = supply.mass_flow(given_flow) if given_flow else surface.coolant_flow
            gas_film, rest = surface.resistances(Stream(state, flow), coolant_flow)
        if self.fouling_resistance is not None and self.area is not None:
            deposit = self.fouling_resistance / self.area
        else:
            deposit = self.fouling / (1 - self.fouling) / nominal
        service = 1 / (gas_film + rest + deposit)
        curve = cooling_curve(state, pressure, supply.temperature, wet, None, hints)
        outlet = curve.outlet_temperature(
            service / flow, flow / (coolant_flow * supply.cp), gas_film * service, hints
        )
        if wet:
            check_ratable(state, pressure, outlet)
        return _Rating(outlet, 1 / (gas_film + rest), service, coolant_flow)

    def _rate_bundle(
        self, bundle: Bundle, inlet: Stream, ambient: Ambient, wet: bool, hints: Hints
    ) -> tuple[_Rating, float, SolveError | None]:
        """With the outlet pressure, and the obstacle if the drop leaves next to none."""
        state, supply = inlet.state, self._supply(ambient)
        coolant_flow = supply.mass_flow(self.water_flow or self.air_flow or 0.0)
        deposit = (self.fouling_resistance or 0.0) / (self.area or bundle.outside.area)
        moving = Stream(state, max(inlet.mass_flow, _LEAST_FLOW))
        films = transfer(bundle, moving, supply, coolant_flow, wet, self.fouling, deposit)
        pressure, obstacle = self.resisted(inlet, films.gas_drop(state.pressure))
        curve = cooling_curve(state, pressure, supply.temperature, wet, None, hints)
        outlet, factor = films.outlet(curve, not self.makes_liquid and inlet.mass_flow > 0, hints)
        if wet:
            check_ratable(state, pressure, outlet)
        surface = films.clean_ua, films.service_ua, coolant_flow, films, factor
        rating = _Rating(outlet, *surface, curve.wall_condensate(outlet), isinstance(curve, CondensingCurve))
        return rating, pressure, obstacle

    def _coolant_use(self, duty: float, rating: _Rating | None, supply: Supply) -> tuple[float, float]:
        """The coolant's mass flow and its rise in temperature."""
        given_flow = self.water_flow or self.air_flow
        if rating is not None:
            flow = rating.coolant_flow
        elif given_flow is not None:
            flow = supply.mass_flow(given_flow)
        else:
            return supply.flow_for(duty, self._given_rise), self._given_rise
        return flow, duty / (flow * supply.cp)

    @property
    def _given_rise(self) -> float:
        return float(self.water_temperature_rise if self.coolant == "water" else self.air_temperature_rise)

    def _coolant_results(
        self, inlet: Stream, outlet: Stream, duty: float, rating: _Rating | None, ambient: Ambient, wet: bool
    ) -> Results:
        supply = self._supply(ambient)
        flow, rise = self._coolant_use(duty, rating, supply)
        sold = {"recovered_heat": duty} if self.recovers_heat else {}
        results = {f"{self.coolant}_flow": flow, **sold}
        if self._supply_temperature(ambient) is None:
            return results if outlet.temperature > _COLDEST_WATER or self.water_flow else sold
        results["coolant_outlet_temperature"] = supply.temperature + rise
        results["approach"] = outlet.temperature - supply.temperature
        if rating is not None:
            results["outlet_temperature"] = outlet.temperature
            if rating.transfer is not None:
                results |= rating.transfer.results(self.coolant) | {"correction_factor": rating.correction}
            return results | {"ua": rating.clean_ua, "service_ua": rating.service_ua}
        if duty > 0 and outlet.temperature > supply.temperature:
            warming = inlet.mass_flow / (flow * supply.cp)
            needed = cooling_curve(
                inlet.state, outlet.pressure, supply.temperature, wet, outlet.temperature
            ).conductance(outlet.temperature, warming, self._gas_share)
            if 0 < needed < math.inf:
                results["ua"] = needed * inlet.mass_flow
        return results

    def _warnings(
        self, inlet: Stream, outlet: Stream, duty: float, rating: _Rating | None, ambient: Ambient, wet: bool
    ) -> Iterator[str]:
        supply, coolant = self._supply_temperature(ambient), self.coolant
        cold = _COLDEST_WATER if supply is None and self.water_flow else supply
        yield from rounding_warnings(outlet.state, self.outlet_temperature, 'superheat = "0 K"')
        if rating is not None and rating.transfer is not None and inlet.mass_flow > _LEAST_FLOW:
            yield from rating.transfer.warnings(inlet.state, outlet.state, rating.is_two_phase)
        if self.area is not None and self.fouling_resistance is None:
            yield from unused(self, ("area",), "has no effect without fouling_resistance")
        if rating is None and self.gas_film_share is not None:
            if supply is None:
                yield from unused(
                    self, ("gas_film_share",), "has no effect without the coolant's temperature"
                )
            elif outlet.mass_flow == inlet.mass_flow and not wet:
                yield from unused(
                    self, ("gas_film_share",), "has no effect on a given outlet, unless water condenses"
                )
        if duty < 0 and outlet.temperature > inlet.temperature:
            yield COOLER_HEATS(
                "it heats the gas, which arrives at only {temperature}",
                temperature=q.show(inlet.temperature, q.TEMPERATURE, 4),
            )
        elif cold is not None:
            by_flow = rating is not None or bool(self.water_flow or self.air_flow)
            rise = self._coolant_use(duty, rating, self._supply(ambient))[1] if by_flow else self._given_rise
            if rating is None and outlet.temperature < cold:
                yield COLDER_THAN_COOLANT(
                    "the gas leaves colder than the cooling {coolant}, which no cooler can do",
                    coolant=coolant,
                )
            elif rating is None and cold + rise > inlet.temperature:
                remedy = f"raise {coolant}_flow" if by_flow else f"lower {coolant}_temperature_rise"
                yield COOLANT_TOO_WARM(
                    "the {coolant} would leave warmer than the gas enters; {remedy}",
                    coolant=coolant,
                    remedy=remedy,
                )
            elif (
                rating is None
                and supply
                and cold + rise > outlet.temperature
                and _is_bent(inlet, outlet, duty, wet)
            ):
                if "ua" not in self._coolant_results(inlet, outlet, duty, rating, ambient, wet):
                    yield TEMPERATURES_CROSS(
                        "the temperatures cross inside it, where the gas gives most of its heat; no "
                        "surface does this duty. Let the {coolant} warm less",
                        coolant=coolant,
                    )
            elif by_flow and supply and coolant == "water" and cold + rise > _HOTTEST_WATER:
                leaving = q.show(cold + rise, q.TEMPERATURE, 4)
                yield WATER_MAY_BOIL(
                    "the water leaves at {temperature} and may boil; raise water_flow", temperature=leaving
                )
        if outlet.state.temperature < q.ZERO_CELSIUS:
            before, after = (stream.mass_flow * stream.gas.mass_fraction(WATER) for stream in (inlet, outlet))
            if after < (1 - 1e-9) * before:
                yield CONDENSATE_FREEZES("the condensate would freeze; it is counted as liquid")
        if 0 < self.fouling < _LEAST_FOULING:
            yield FOULING_TINY(
                "this fouling is a tiny share of the UA; for m2 K/W give fouling_resistance and area"
            )


def _is_bent(inlet: Stream, outlet: Stream, duty: float, wet: bool) -> bool:
    """Whether the cooling curve may sag enough to meet the coolant's line between its ends."""
    return wet or is_dense(inlet.state) or inlet.mass_flow - outlet.mass_flow > _LATENT_SHARE * duty


def _bubble_point(gas: Gas, pressure: float) -> float:
    if (temperature := bubble_temperature(gas, pressure)) is None:
        wording = "subcooling: the fluid has no bubble point at {pressure}; give outlet_temperature"
        raise SolveError(wording, pressure=q.show(pressure, q.PRESSURE))
    return temperature
