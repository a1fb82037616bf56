"""The cooler: its inputs, its outlet and its results."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.ambient import Ambient
from polytrain.kit.declarations import choice, number
from polytrain.kit.parameters import group
from polytrain.kit.resistance import Resistance
from polytrain.kit.roles import Context, Outcome, Results
from polytrain.kit.stream import Output, Stream
from polytrain.notices import Code
from polytrain.properties import at_ph, water
from polytrain.units.cooler.coolant import COOLANTS, Supply
from polytrain.units.cooler.curve import CoolingCurve
from polytrain.units.cooler.design_point import DesignPoint, Surface

COOLER_HEATS = Code("cooler_heats", "A cooler warms its gas.")
COLDER_THAN_COOLANT = Code("colder_than_coolant", "Gas leaves a cooler colder than the coolant enters.")
COOLANT_TOO_WARM = Code("coolant_too_warm", "The coolant would leave warmer than the gas enters.")
WATER_MAY_BOIL = Code("water_may_boil", "The cooling water leaves near its boiling point.")
CONDENSATE_FREEZES = Code("condensate_freezes", "Condensate forms below 0 °C.")
FOULING_TINY = Code("fouling_tiny", "`fouling` looks like a resistance, and not like a share of the UA.")

_USUAL_WATER = 298.15  # for the water flow of a cooler that names no supply
_LEAST_FLOW = 1e-12  # kg/s; a line without flow is at the coolant's temperature
_HOTTEST_WATER = q.ZERO_CELSIUS + 95
_KEYS_OF = {
    name: [f"{name}_{key}" for key in ("temperature", "flow", "temperature_rise")] for name in COOLANTS
}
_LEAST_FOULING = 2e-3  # smaller shares look like a resistance in m2 K/W; assumed


class _Rating(NamedTuple):
    outlet_temperature: float
    clean_ua: float
    service_ua: float
    coolant_flow: float


class Cooler(Resistance):
    """Cools the gas, to a given temperature or as its surface allows, and removes condensed water."""

    type_name = "cooler"
    exactly_one_of = (("outlet_temperature", "approach", "ua", "design"),)
    at_most_one_of = (  # type: ignore[assignment]
        *Resistance.at_most_one_of,
        ("water_flow", "water_temperature_rise"),
        ("air_flow", "air_temperature_rise"),
        ("fouling", "fouling_resistance"),
    )
    outputs = {
        **Resistance.outputs,
        "duty": Output(q.POWER, "heat removed, that of condensation included"),
        "condensate": Output(q.MASS_FLOW, "liquid water removed"),
        "water_flow": Output(q.MASS_FLOW, "cooling water"),
        "air_flow": Output(q.MASS_FLOW, "cooling air"),
        "coolant_outlet_temperature": Output(q.TEMPERATURE, "water or air as it leaves"),
        "approach": Output(q.TEMPERATURE_DIFFERENCE, "gas outlet above the coolant's supply"),
        "ua": Output(q.CONDUCTANCE, "clean UA at these flows, or the UA that a given outlet needs"),
        "service_ua": Output(q.CONDUCTANCE, "UA of a rated cooler with its fouling"),
    }

    outlet_temperature: float | None = number(
        q.TEMPERATURE, "gas outlet temperature", default=None, at_least=2
    )
    approach: float | None = number(
        q.TEMPERATURE_DIFFERENCE, "gas outlet above the coolant's supply", default=None, at_least=0
    )
    ua: float | None = number(
        q.CONDUCTANCE, "rates it: clean counterflow UA, the same at all flows", default=None, at_least=1e-6
    )
    design: DesignPoint | None = group(
        DesignPoint, "rates it: one known point, from which UA follows the flows", default=None
    )
    fouling: float = number(
        q.RATIO, "share of the UA lost, at the design flows", default=0.0, at_least=0, at_most=0.99
    )
    fouling_resistance: float | None = number(
        q.FOULING_RESISTANCE, "fouling as a resistance of the area", default=None, at_least=0
    )
    area: float | None = number(q.AREA, "the surface of fouling_resistance", default=None, above=0)
    gas_film_share: float | None = number(
        q.RATIO,
        "the gas film's share of the clean resistance; 0.7 with water and 0.5 with air if unset",
        default=None,
        at_least=0,
        at_most=1,
    )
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

    def check(self) -> None:
        super().check()
        given, coolant = self.given, self.coolant
        other = "air" if coolant == "water" else "water"
        for key in _KEYS_OF[other]:
            if key in given:
                raise InputError(f'{key} needs coolant = "{other}"; this cooler takes {coolant}')
        if coolant == "water" and self.water_temperature is None:
            for key in ("approach", "ua"):
                if key in given:
                    raise InputError(f"{key} needs water_temperature")
        if self.ua is None and self.design is None:
            if self.fouling or self.fouling_resistance:
                raise InputError("fouling has no effect on a given outlet; rate the cooler by ua or design")
            return
        _, flow, rise = _KEYS_OF[coolant]
        if rise in given:
            raise InputError(f"a rated cooler works out {rise}; give {flow} in its place")
        if self.ua is not None and flow not in given:
            raise InputError(f"ua needs {flow}")
        if self.fouling_resistance is not None and self.area is None:
            raise InputError("fouling_resistance needs the area that it refers to")

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        pressure, obstacle = self.outlet_pressure(inlet)
        rating = None
        if self.outlet_temperature is not None:
            temperature = float(self.outlet_temperature)
        elif self.approach is not None:
            temperature = (self._supply_temperature(context.ambient) or 0.0) + self.approach
        else:
            surface = self.design and context.recall(Cooler._surface, self, self.design, context.ambient)
            rating = context.recall(Cooler._rate, self, inlet, pressure, surface, context.ambient)
            temperature = rating.outlet_temperature
        cooled = context.recall(water.cool, inlet.state.gas, pressure, temperature)
        duty = inlet.mass_flow * (inlet.state.enthalpy - cooled.enthalpy)
        condensate = inlet.mass_flow * cooled.liquid_fraction
        outlet = Stream(cooled.vapour, inlet.mass_flow - condensate)
        return Outcome(
            (outlet,),
            {"duty": duty, "condensate": condensate, "pressure_drop": inlet.state.pressure - pressure},
            heat=duty,
            removed=(Stream(cooled.liquid, condensate),) if cooled.liquid else (),
            obstacle=obstacle,
            warnings=lambda: self._warnings(inlet, outlet, duty, rating, context.ambient),
            details=lambda: self._coolant_results(inlet, outlet, duty, rating, context.ambient),
        )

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
        inlet = design.inlet()
        pressure, obstacle = self.outlet_pressure(inlet)
        if obstacle is not None:
            raise InputError(f"design: {obstacle}")
        return design.surface(
            inlet, pressure, COOLANTS[self.coolant], self._gas_share, float(ambient.pressure)
        )

    def _rate(self, inlet: Stream, pressure: float, surface: Surface | None, ambient: Ambient) -> _Rating:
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
        curve = CoolingCurve(at_ph(state, pressure, state.enthalpy), supply.temperature)
        outlet = curve.outlet_temperature(
            service / flow, flow / (coolant_flow * supply.cp), gas_film * service
        )
        return _Rating(outlet, 1 / (gas_film + rest), service, coolant_flow)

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
        self, inlet: Stream, outlet: Stream, duty: float, rating: _Rating | None, ambient: Ambient
    ) -> Results:
        supply = self._supply(ambient)
        flow, rise = self._coolant_use(duty, rating, supply)
        results = {f"{self.coolant}_flow": flow}
        if self._supply_temperature(ambient) is None:
            return results
        results["coolant_outlet_temperature"] = supply.temperature + rise
        results["approach"] = outlet.temperature - supply.temperature
        if rating is not None:
            return results | {"ua": rating.clean_ua, "service_ua": rating.service_ua}
        if duty > 0 and outlet.temperature > supply.temperature:
            hot = at_ph(inlet.state, outlet.pressure, inlet.state.enthalpy)
            warming = inlet.mass_flow / (flow * supply.cp)
            needed = CoolingCurve(hot, supply.temperature).conductance(
                outlet.temperature, warming, self._gas_share
            )
            if 0 < needed < math.inf:
                results["ua"] = needed * inlet.mass_flow
        return results

    def _warnings(
        self, inlet: Stream, outlet: Stream, duty: float, rating: _Rating | None, ambient: Ambient
    ) -> Iterator[str]:
        cold, coolant = self._supply_temperature(ambient), self.coolant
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
            elif by_flow and coolant == "water" and cold + rise > _HOTTEST_WATER:
                leaving = q.show(cold + rise, q.TEMPERATURE, 4)
                yield WATER_MAY_BOIL(
                    "the water leaves at {temperature} and may boil; raise water_flow", temperature=leaving
                )
        if outlet.mass_flow < inlet.mass_flow and outlet.temperature < q.ZERO_CELSIUS:
            yield CONDENSATE_FREEZES("the condensate would freeze; it is counted as liquid")
        if 0 < self.fouling < _LEAST_FOULING:
            yield FOULING_TINY(
                "this fouling is a tiny share of the UA; for m2 K/W give fouling_resistance and area"
            )
