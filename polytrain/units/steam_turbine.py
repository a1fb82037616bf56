"""A steam turbine that drives a shaft."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import Any, Self

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.correlations.turbine import efficiency_share
from polytrain.errors import InputError
from polytrain.kit.declarations import flag, number
from polytrain.kit.drivers import DRIVER_OUTPUTS, driven_backwards, overload, supplied
from polytrain.kit.roles import Context, Driver, Outcome
from polytrain.kit.saturation import rounding_warnings, superheat_input
from polytrain.kit.stream import Output
from polytrain.kit.suction import Suction, displaced
from polytrain.properties import State, equilibrium_ph, equilibrium_ps

_STEAM = "steam_"
_STATE_KEYS = r"\b(pressure|temperature|superheat|saturated)\b"


class SteamTurbine(Driver):
    """A steam turbine, whose steam flow is linear in its load (Willans's line).

    Examples
    --------
    >>> from polytrain import SteamTurbine
    >>> steam = {"steam_pressure": "40 bar", "steam_temperature": "400 degC", "exhaust_pressure": "4 bar"}
    >>> unit = SteamTurbine(drives="main", isentropic_efficiency=0.78, **steam)
    """

    type_name = "steam_turbine"
    outputs = {
        **DRIVER_OUTPUTS,
        "steam_flow": Output(q.MASS_FLOW, "steam that it takes", "steam_flow"),
        "exhaust_temperature": Output(q.TEMPERATURE, "of the steam"),
        "exhaust_wetness": Output(q.RATIO, "share of the exhaust steam that is liquid"),
    }

    steam_pressure: float | None = number(
        q.PRESSURE, "of the live steam", default=None, at_least=1e3, at_most=1e8
    )
    steam_temperature: float | None = number(
        q.TEMPERATURE, "of the live steam", default=None, at_least=275, at_most=1200
    )
    steam_saturated: bool = flag("dry saturated steam: give steam_pressure or steam_temperature, not both")
    steam_superheat: float | None = superheat_input("steam_pressure", "steam_temperature")
    exhaust_pressure: float = number(q.PRESSURE, "back pressure, or that of the condenser", at_least=700)
    isentropic_efficiency: float = number(
        q.RATIO, "at its coupling, at rated power and speed", at_least=0.1, at_most=1
    )
    rated_power: float | None = number(
        q.POWER, "rated power; if unset, the efficiency holds at any load", default=None, above=0
    )
    rated_speed: float | None = number(
        q.SPEED, "rated speed; if unset, the efficiency holds at any speed", default=None, above=0
    )
    no_load_steam: float = number(
        q.RATIO,
        "share of the rated steam flow that gives no power; assumed",
        default=0.1,
        at_least=0,
        at_most=0.5,
    )

    def check(self) -> None:
        if self.exhaust_pressure >= self._steam.pressure:
            raise InputError("exhaust_pressure must be below steam_pressure")
        if self.rated_power is None and "no_load_steam" in self.given:
            raise InputError("no_load_steam needs rated_power")

    def changed(self, changes: Mapping[str, Any], from_file: bool = False) -> Self:
        dropped = displaced(_of_steam(self.given), _of_steam(changes))
        return super().changed({**dict.fromkeys(_STEAM + key for key in dropped), **changes}, from_file)

    def inferred(self, read: Callable[[str], Any]) -> Iterator[Assumption]:
        if self.rated_power is None:
            yield Assumption("rated_power", "none", "so its efficiency is the same at any load")

    @cached_property
    def _steam(self) -> Suction:
        try:
            return Suction(gas="water", **_of_steam(self.given))
        except InputError as error:
            raise InputError(re.sub(_STATE_KEYS, _STEAM + r"\1", str(error))) from None

    @cached_property
    def _ends(self) -> tuple[State, State]:
        live = self._steam.equilibrium_state()
        if live.liquid_fraction:
            raise InputError(
                "steam_temperature is below boiling at steam_pressure; for saturated steam write "
                "steam_saturated = true in its place"
            )
        return live, equilibrium_ps(live, float(self.exhaust_pressure), live.entropy)

    def supply(self, power: float, speed: float | None, context: Context) -> Outcome:
        (live, ideal), given = self._ends, max(power, 0.0)
        if self.rated_speed is not None and speed is None:
            raise InputError("rated_speed needs a shaft with a speed")
        efficiency = self.isentropic_efficiency * efficiency_share(
            (speed or 0.0) / self.rated_speed if self.rated_speed else 1.0
        )
        if self.rated_power is not None:
            given += self.no_load_steam * (self.rated_power - given)
        drop = live.enthalpy - ideal.enthalpy
        steam = given / (efficiency * drop)
        results = {
            "output_power": power,
            "input_power": steam * drop,
            "steam_flow": steam,
            "running_efficiency": power / (steam * drop) if steam else efficiency,
            **({"load": power / self.rated_power} if self.rated_power else {}),
        }

        def exhaust() -> dict[str, float]:
            state = equilibrium_ph(
                ideal, ideal.pressure, live.enthalpy - results["running_efficiency"] * drop
            )
            return {"exhaust_temperature": state.temperature, "exhaust_wetness": state.liquid_fraction}

        outcome = supplied(results, power, self.rated_power)
        outcome.obstacle, outcome.details = driven_backwards(power), exhaust
        outcome.warnings = lambda: chain(
            overload(power, self.rated_power),
            rounding_warnings(live, self.steam_temperature, "steam_saturated = true"),
        )
        return outcome


def _of_steam(inputs: Mapping[str, Any]) -> dict[str, Any]:
    """Return the inputs of the live steam under the names that any state has."""
    return {key.removeprefix(_STEAM): value for key, value in inputs.items() if key.startswith(_STEAM)}
