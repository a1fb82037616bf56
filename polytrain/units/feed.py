"""Where gas enters the train."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import flag, number
from polytrain.kit.roles import Context, Outcome, Source
from polytrain.kit.stream import STREAM_OUTPUTS, Output, Stream, mass_flow_of
from polytrain.kit.suction import HUMIDITIES, HUMIDITY_OUTPUTS, Suction, humidity_results
from polytrain.notices import Code
from polytrain.properties import RealGas, State, at_pt, dew_pressure, dew_temperature, equilibrium_pt

PRESSURE_TINY = Code("pressure_tiny", "A feed's pressure looks as if it was not meant in pascals.")
TAKEN_AS_SATURATED = Code(
    "taken_as_saturated", "A feed that is within rounding of its dew point is taken as saturated vapour."
)

_ROUNDING = 0.1  # K below the dew point, which a steam table's last digit may leave; assumed


class Feed(Suction, Source):
    """Gas entering the train: the main suction, a side stream or a seal-gas supply."""

    type_name = "feed"
    outputs = {**STREAM_OUTPUTS, **HUMIDITY_OUTPUTS, "flow": Output(q.MASS_FLOW, "the flow as a mass flow")}

    flow: float | None = number(
        q.FLOW, "mass, standard or actual flow, vapour included; found if left out", default=None, above=0
    )
    pressure: float | None = number(q.PRESSURE, "stagnation pressure", default=None, at_least=1, at_most=1e9)  # type: ignore[assignment]
    temperature: float | None = number(
        q.TEMPERATURE, "stagnation temperature", default=None, at_least=2, at_most=3000
    )  # type: ignore[assignment]
    saturated: bool = flag("vapour at its dew point: give pressure or temperature, not both")
    superheat: float | None = number(
        q.TEMPERATURE_DIFFERENCE,
        "above the dew point at its pressure, in place of temperature",
        default=None,
        at_least=0,
    )

    def check(self) -> None:
        given = [key for key in ("pressure", "temperature", "superheat") if key in self.given] + [
            "saturated"
        ] * self.saturated
        if len(given) < 2:
            raise InputError(f"{'temperature' if 'pressure' in given else 'pressure'} is missing")
        if len(given) > 2 or ("pressure" not in given and given != ["temperature", "saturated"]):
            raise InputError(
                "give pressure with one of temperature, superheat and saturated, or temperature with "
                "saturated"
            )
        if self._is_at_dew and not (
            isinstance(self.gas.gas, RealGas) and self.given.keys().isdisjoint(HUMIDITIES)
        ):
            raise InputError("saturated and superheat need a real gas, with any water among its components")
        super().check()

    @property
    def _is_at_dew(self) -> bool:
        return self.saturated or self.superheat is not None

    def changed(self, changes: Mapping[str, Any], from_file: bool = False) -> Self:
        if self._is_at_dew or "superheat" in changes or "saturated" in changes:
            ways = ("temperature", "superheat", "saturated")
            is_new = [key for key in ways if str(changes.get(key)).casefold() not in ("none", "false")]
            if (
                is_new
                and (self.pressure is not None or "pressure" in changes)
                and changes.get("pressure", 1) is not None
            ):
                changes = {**dict.fromkeys(ways), **changes}
        return super().changed(changes, from_file)

    def suction_state(self) -> State:
        if not self._is_at_dew:
            return super().suction_state()
        gas = self.gas.gas
        pressure = (
            dew_pressure(gas, float(self.temperature or 0.0))
            if self.pressure is None
            else float(self.pressure)
        )
        temperature = self.temperature or (pressure and dew_temperature(gas, pressure))
        if not pressure or not temperature:
            raise InputError(
                "the gas has no dew point there, being above its critical point or below its triple point; "
                "give pressure and temperature"
            )
        return at_pt(gas, pressure, temperature + (self.superheat or 0.0))

    def _in_equilibrium(self) -> State:
        if self._is_at_dew:
            return self.suction_state()
        gas, pressure, temperature = (
            self.humid_gas(),
            float(self.pressure or 0.0),
            float(self.temperature or 0.0),
        )
        state = equilibrium_pt(gas, pressure, temperature)
        if (
            state.liquid_fraction
            and not equilibrium_pt(gas, pressure, temperature + _ROUNDING).liquid_fraction
        ):
            return at_pt(gas, pressure, dew_temperature(gas, pressure) or temperature + _ROUNDING)
        return state

    def state(self, context: Context) -> State:
        return context.recall(Feed._in_equilibrium if context.wet else Feed.suction_state, self._at_any_flow)

    def varied(self, numbers: Mapping[str, float]) -> Self:
        twin = self.changed(numbers)
        if numbers.keys() == {"flow"}:
            twin.__dict__["_origin"] = self._at_any_flow
        return twin

    @property
    def _at_any_flow(self) -> "Feed":
        """The feed that this one differs from in its flow alone, and whose state it therefore has."""
        origin: Feed = self.__dict__.get("_origin", self)
        return origin

    def mass_flow(self, state: State) -> float | None:
        return None if self.flow is None else mass_flow_of(self.flow, state)

    def report(self, stream: Stream) -> Outcome:
        return Outcome(
            (stream,),
            {"flow": stream.mass_flow},
            warnings=lambda: self._warnings(stream.state),
            details=lambda: humidity_results(stream.state),
        )

    def _warnings(self, state: State) -> Iterator[str]:
        if self.temperature is not None and state.temperature - self.temperature > 1e-6:
            yield TAKEN_AS_SATURATED(
                "it is {gap} below its dew point, and is taken as saturated vapour; write saturated = "
                "true in place of the temperature",
                gap=q.show(state.temperature - self.temperature, q.TEMPERATURE_DIFFERENCE, 2),
            )
        if self.pressure is not None and self.pressure < 1e3:
            yield PRESSURE_TINY(
                "the pressure is only {pressure:.4g} Pa; a plain number in Python is in pascals",
                pressure=self.pressure,
            )
