"""The inputs of a train that follow the weather: the ambient, air feeds, cooling air and cooling water.

A feed is outdoor air if it is air between −60 and 60 °C, within 8 kPa of the case's ambient pressure; if
the case gives none, between 70 and 108 kPa. Its gauge pressure stays as it is. An absolute one becomes the
barometer, less what it lacks of the case's own ambient pressure.

Water is taken to be chilled, and stays, if it is below 15 °C and 8 K colder than the case's warmest.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from statistics import fmean
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.declarations import Number
from polytrain.kit.roles import Source, Unit
from polytrain.kit.suction import HUMIDITIES
from polytrain.properties import RealGas, real_gas, water
from polytrain.properties.species import WATER
from polytrain.quantities.measure import gauge_part
from polytrain.studies.rating.inputs import refuse_found, settable
from polytrain.studies.rating.weather.air import standard_ratio
from polytrain.studies.rating.weather.series import WEATHER_PRESSURE, Weather

_APPROACH = Number(quantity=q.TEMPERATURE_DIFFERENCE, help="above the wet bulb", at_least=0, at_most=40)
_COLDEST = Number(quantity=q.TEMPERATURE, help="of the cooling water", at_least=273.2, at_most=330)
# All assumed. A tower's fans are stopped before it freezes.
_COLDEST_WATER = q.ZERO_CELSIUS + 5
_CHILLED, _CHILLED_BELOW_REST = q.ZERO_CELSIUS + 15, 8.0
_OUTDOORS = (q.ZERO_CELSIUS - 60, q.ZERO_CELSIUS + 60)
_BAROMETERS, _FROM_BAROMETER = (70e3, 108e3), 8e3  # Pa, where the case gives no ambient pressure, or one
_LIKE_AIR = 0.015  # in a mole fraction, or as a share of the gas constant
_OTHER_SITE = 0.04  # share by which the case's barometer may differ from the weather's


class Following(NamedTuple):
    """How a train follows the weather. `units` names the feeds, or the coolers, that do."""

    water_approach: float | str | None = None
    coldest_water: float | str | None = None
    units: Sequence[str] = ()


class WeatherInputs(NamedTuple):
    train: Flowsheet  # whose air feeds can take a humidity
    values: dict[str, Sequence[float]]  # by path, one for each report
    assumptions: list[Assumption]
    warnings: list[str]


def weather_inputs(
    train: Flowsheet, weather: Weather, following: Following | None = None, kept: Collection[str] = ()
) -> WeatherInputs:
    """Return the overrides that each report makes. The paths in `kept` are set in another way."""
    following, reachable = following or Following(), dict(_reachable(train))
    feeds = {name: unit for name, unit in reachable.items() if isinstance(unit, Source)}
    cooled = {name: unit for name, unit in reachable.items() if _water_temperature(unit) is not None}
    for name in following.units:
        if name not in feeds and name not in cooled:
            raise unknown_name("feed or water-cooled unit", name, [*feeds, *cooled])
        if name in cooled and following.water_approach is None:
            raise InputError(f"{name} can follow the weather only by a water approach; give one")
    inputs = _Inputs(train, weather, kept)
    inputs.ambient()
    named = [name for name in following.units if name in feeds]
    for name, feed in feeds.items():
        inputs.feed(name, feed, name in named if named else None)
    for name, unit in reachable.items():
        if getattr(unit, "air_temperature", None) is not None:
            inputs.follow(f"{name}.air_temperature", weather.temperature, "its cooling air is outdoor air")
    inputs.water(cooled, following)
    return WeatherInputs(inputs.train, inputs.values, inputs.assumptions, inputs.warnings)


def _reachable(train: Flowsheet) -> Iterator[tuple[str, Any]]:
    """A datasheet's coolers are set through its own water temperature."""
    closed = tuple(f"{name}." for name, unit in train.parts.items() if "water_temperature" in unit.declared)
    for name, unit in train.parts.items():
        if not name.startswith(closed) and name not in train.layout.idle:
            yield name, unit


def _water_temperature(unit: Unit) -> float | None:
    """The supply of a unit whose gas is cooled as far as its water allows."""
    if "water_temperature" not in unit.declared or getattr(unit, "coolant", "water") != "water":
        return None
    if not unit.given.keys().isdisjoint(("outlet_temperature", "subcooling")):
        return None
    design = getattr(getattr(unit, "design", None), "coolant_temperature", None)
    supply: float | None = getattr(unit, "water_temperature", None) or design
    return supply


def _dry_part(gas: RealGas) -> dict[str, float]:
    dry = {name: x for name, x in zip(gas.components, gas.mole_fractions, strict=True) if name != WATER}
    return {name: x / sum(dry.values()) for name, x in dry.items()}


def _is_air(gas: Any) -> bool:
    air = real_gas("air")
    if not isinstance(gas, RealGas):
        return bool(abs(gas.gas_constant / air.gas_constant - 1) < _LIKE_AIR)
    dry, usual = _dry_part(gas), _dry_part(air)
    return all(abs(dry.get(name, 0.0) - usual.get(name, 0.0)) < _LIKE_AIR for name in {*dry, *usual})


class _Inputs:
    def __init__(self, train: Flowsheet, weather: Weather, kept: Collection[str]):
        self.train, self._weather, self._kept = train, weather, kept
        self.values: dict[str, Sequence[float]] = {}
        self.assumptions: list[Assumption] = []
        self.warnings: list[str] = []

    def follow(self, path: str, values: Sequence[float] | None, why: str = "") -> None:
        if values is None or path in self._kept:
            return
        with suppress(InputError):  # a specification finds it
            settable(self.train, path)
            refuse_found(self.train, path)
            self.values[path] = values
            self.assumptions += [Assumption(path, "the weather's", why)] * bool(why)

    def ambient(self) -> None:
        weather, ambient = self._weather, self.train.ambient
        self.follow("ambient.temperature", weather.temperature)
        self.follow("ambient.relative_humidity", weather.relative_humidity)
        self.follow("ambient.pressure", weather.pressure)
        if weather.pressure is None:
            barometer = q.Measure(ambient.pressure, q.PRESSURE)
            self.assumptions.append(
                Assumption("ambient.pressure", barometer, "the weather gives no barometer")
            )
        elif "pressure" in ambient.given:
            self._compare(ambient.pressure, fmean(weather.pressure))

    def _compare(self, in_case: float, at_station: float) -> None:
        if abs(in_case / at_station - 1) > _OTHER_SITE:
            self.warnings.append(
                WEATHER_PRESSURE(
                    "the case draws air at {in_case}, but the weather station has about {at_station}; if the "
                    "site lies higher or lower than the station, give its elevation",
                    in_case=q.show(in_case, q.PRESSURE),
                    at_station=q.show(at_station, q.PRESSURE),
                )
            )

    def _is_outdoors(self, feed: Any) -> bool:
        ambient = self.train.ambient
        if (
            feed.pressure is None
            or feed.temperature is None
            or not _OUTDOORS[0] < feed.temperature < _OUTDOORS[1]
        ):
            return False
        if "pressure" in ambient.given or gauge_part(feed.pressure) is not None:
            return bool(abs(float(feed.pressure) - ambient.pressure) < _FROM_BAROMETER)
        return bool(_BAROMETERS[0] < feed.pressure < _BAROMETERS[1])

    def feed(self, name: str, feed: Any, is_named: bool | None) -> None:
        weather, ambient = self._weather, self.train.ambient
        if not hasattr(feed, "gas") or not (is_named or _is_air(feed.gas.gas)):
            return
        if not (self._is_outdoors(feed) if is_named is None else is_named):
            why = (
                "it is not among the units named"
                if is_named is False
                else "its state is not that of outdoor air"
            )
            self.assumptions.append(Assumption(name, "does not follow the weather", why))
            return
        if is_named is None:
            why = "it is air near the ambient pressure, so its temperature, humidity and pressure follow"
            self.assumptions.append(Assumption(name, "outdoor air", why))
        self.follow(f"{name}.temperature", weather.temperature)
        if _is_air(feed.gas.gas):
            self._humidity(name, feed)
        if feed.pressure is None or (is_named and not self._is_outdoors(feed)):
            return
        if weather.pressure is None and weather.elevation is not None:
            self._compare(feed.pressure, q.STANDARD_PRESSURE * standard_ratio(weather.elevation))
        if weather.pressure is None or gauge_part(feed.pressure) is not None:
            return
        # Beside a stated barometer, what the feed lacks of it is lost in its intake.
        loss = ambient.pressure - feed.pressure if "pressure" in ambient.given else 0.0
        self.follow(f"{name}.pressure", [pressure - loss for pressure in weather.pressure])
        if loss:
            why = "it stays this far below the barometer, as in the case"
            self.assumptions.append(
                Assumption(f"{name}.pressure", q.Measure(loss, q.PRESSURE_DIFFERENCE), why)
            )
        elif "pressure" not in ambient.given:
            self._compare(feed.pressure, fmean(weather.pressure))

    def _humidity(self, name: str, feed: Any) -> None:
        gas, path, humidity = feed.gas.gas, f"{name}.relative_humidity", self._weather.relative_humidity
        if any(f"{name}.{key}" in self._kept for key in HUMIDITIES):
            return
        if not isinstance(gas, RealGas):
            self.assumptions.append(Assumption(path, "none", "a perfect gas takes no humidity"))
        elif humidity is not None:
            if WATER in gas.components:
                self.train = self.train.changed({f"{name}.gas": _dry_part(gas)})
            self.follow(path, humidity)
        else:
            # The case's dew point would lie above the air of a colder day.
            held = float(feed.relative_humidity or 0.0)
            if WATER in gas.components or not feed.given.keys().isdisjoint(HUMIDITIES[1:]):
                held = min(water.relative_humidity(feed.suction_state()), 1.0)
                self.train = self.train.changed({f"{name}.gas": _dry_part(gas), path: held})
            self.assumptions.append(
                Assumption(path, q.Measure(held, q.SHARE), "as in the case; the weather gives none")
            )

    def water(self, cooled: dict[str, Unit], following: Following) -> None:
        supplies = {name: _water_temperature(unit) or 0.0 for name, unit in cooled.items()}
        supplies = {name: t for name, t in supplies.items() if f"{name}.water_temperature" not in self._kept}
        chosen, why = list[str](), "as in the case; with a water approach it would follow the wet bulb"
        if following.water_approach is not None:
            if not supplies:
                raise InputError(
                    "the water approach has nothing to set: no cooler has an approach, a ua or a design "
                    "point with cooling water"
                )
            chilled = min(_CHILLED, max(supplies.values()) - _CHILLED_BELOW_REST)
            named = [name for name in following.units if name in supplies]
            chosen = named or [name for name, supply in supplies.items() if supply > chilled]
            why = "as in the case: " + (
                "it is not among the units named" if named else "it is taken as chilled"
            )
            series = self._tower(following)
            for name in chosen:
                self.follow(f"{name}.water_temperature", series, "" if named else "it follows the wet bulb")
        elif following.coldest_water is not None:
            raise InputError("the coldest water has no effect without a water approach; give one")
        for name in (name for name in supplies if name not in chosen):
            kept = q.Measure(supplies[name], q.TEMPERATURE)
            self.assumptions.append(Assumption(f"{name}.water_temperature", kept, why))

    def _tower(self, following: Following) -> list[float]:
        """The cooling water of each report."""
        with InputError.placed("water approach"):
            approach = float(_APPROACH.read(following.water_approach, False))
        with InputError.placed("coldest water"):
            given = following.coldest_water
            coldest = _COLDEST_WATER if given is None else float(_COLDEST.read(given, False))
        free = [bulb + approach for bulb in self._weather.wet_bulb(self.train.ambient.pressure)]
        held = sum(
            seconds for seconds, supply in zip(self._weather.seconds, free, strict=True) if supply < coldest
        )
        if held and given is None:
            why = f"the cooling water is kept from getting colder, for {held / 3600:.0f} h"
            self.assumptions.append(Assumption("coldest_water", q.Measure(coldest, q.TEMPERATURE), why))
        return [max(supply, coldest) for supply in free]
