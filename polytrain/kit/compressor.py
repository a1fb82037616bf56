"""What all compressing units share: a shaft, a temperature limit and a set of results."""

import math
from collections.abc import Iterator
from typing import ClassVar

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.kit import limits
from polytrain.kit.declarations import flag, number, text
from polytrain.kit.roles import Context, InLine, Results
from polytrain.kit.stream import Output, Stream
from polytrain.notices import Code
from polytrain.properties import Gas, State, isentropic_head

DISCHARGE_TOO_HOT = Code("discharge_too_hot", "A stage's discharge temperature is above its limit.")

# Assumed ceiling for oxygen-rich gas where the case gives none; the maker's limit takes precedence.
OXYGEN_TEMPERATURE_LIMIT = q.ZERO_CELSIUS + 160
OXYGEN_RICH = 0.35

COMPRESSOR_OUTPUTS = {
    "power": Output(q.POWER, "power given to the gas"),
    "pressure_ratio": Output(q.RATIO, "outlet over inlet stagnation pressure"),
    "work": Output(q.SPECIFIC_ENERGY, "rise in stagnation enthalpy"),
    "polytropic_head": Output(q.SPECIFIC_ENERGY, "integral of v dp along the path"),
    "polytropic_efficiency": Output(q.RATIO, "polytropic head over work"),
    "isentropic_head": Output(q.SPECIFIC_ENERGY, "enthalpy rise at constant entropy"),
    "isentropic_efficiency": Output(q.RATIO, "isentropic head over work"),
}


class Compressor(InLine):
    """Base of the units that raise pressure."""

    limit_names: ClassVar[tuple[str, ...]] = (limits.TEMPERATURE,)

    shaft: str | None = text("name of the shaft that drives it", default=None)
    temperature_limit: float | None = number(
        q.TEMPERATURE,
        "warn above this discharge temperature; 160 °C on oxygen if unset",
        default=None,
        above=0,
    )
    running: bool = flag("false stops it: it takes no power, and its line passes nothing", default=True)

    @property
    def is_stopped(self) -> bool:
        return not self.running

    def required_speed(self, context: Context) -> float:
        """The speed in rpm, for units that cannot work without one."""
        if context.speed is None:
            raise InputError('it needs a speed; set shaft = "NAME" and give that shaft a speed')
        return context.speed

    def default_temperature_limit(self, gas: Gas) -> tuple[float, str]:
        """The ceiling where the case gives none, and what it is for."""
        return OXYGEN_TEMPERATURE_LIMIT if gas.mole_fraction("oxygen") > OXYGEN_RICH else math.inf, "oxygen"

    def temperature_distance(self, discharge: State) -> float | None:
        limit = float(self.temperature_limit or self.default_temperature_limit(discharge.gas)[0])
        return limits.below(discharge.temperature, limit if limit < math.inf else None)

    def temperature_warnings(self, discharge: State) -> Iterator[str]:
        limit, source = self.temperature_limit, "its limit"
        if limit is None:
            limit, kind = self.default_temperature_limit(discharge.gas)
            source = f"the default limit for {kind}"
        if discharge.temperature > limit:
            yield DISCHARGE_TOO_HOT(
                "discharge temperature {temperature} is above {source}, {limit}",
                temperature=q.show(discharge.temperature, q.TEMPERATURE, 4),
                source=source,
                limit=q.show(limit, q.TEMPERATURE),
            )


def adiabatic_results(inlet: Stream, outlet: State, efficiency: float) -> Results:
    """The results of an uncooled compression at a polytropic efficiency."""
    work = outlet.enthalpy - inlet.state.enthalpy
    return {
        "power": inlet.mass_flow * work,
        "pressure_ratio": outlet.pressure / inlet.state.pressure,
        "work": work,
        "polytropic_head": efficiency * work,
        "polytropic_efficiency": efficiency,
    }


def isentropic_results(inlet: State, outlet: State) -> Results:
    """Isentropic head and efficiency; none where there is no work or the isentrope ends in the dome."""
    work = outlet.enthalpy - inlet.enthalpy
    try:
        head = isentropic_head(inlet, outlet.pressure)
    except SolveError:
        return {}
    return {"isentropic_head": head, "isentropic_efficiency": head / work} if work > 1e-6 else {}
