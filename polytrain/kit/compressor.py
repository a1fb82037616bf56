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
from polytrain.kit.trials import leaves
from polytrain.notices import Code, Notice
from polytrain.properties import Gas, State, isentropic_head

DISCHARGE_TOO_HOT = Code("discharge_too_hot", "A stage's discharge temperature is above its limit.")
IMPLAUSIBLE = Code("implausible", "A result is one that no real machine gives.")

BEST_EFFICIENCY = 0.92  # polytropic, of the best stages that are built; assumed
# Assumed ceiling for oxygen-rich gas where the case gives none; the maker's limit takes precedence.
OXYGEN_TEMPERATURE_LIMIT = q.ZERO_CELSIUS + 160
OXYGEN_RICH = 0.35
_ABOUT = 0.005  # by which a curve may pass the efficiency that was typed for one point of it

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

    @property
    def stated_efficiency(self) -> float:
        """The highest polytropic efficiency that its user has typed, and so needs no warning of."""
        typed = {leaf.path.rpartition(".")[2]: leaf.value for leaf in leaves(self) if leaf.is_given}
        if "isentropic_efficiency" in typed:
            return math.inf
        return max(
            (v for key, v in typed.items() if key.endswith("efficiency") and isinstance(v, float)),
            default=0.0,
        )

    def implausible(self, results: Results) -> Iterator[Notice]:
        """Warn of an efficiency that no real stage has, unless the user typed it."""
        found = results.get("polytropic_efficiency", 0.0)
        if found > BEST_EFFICIENCY and found > self.stated_efficiency + _ABOUT:
            yield IMPLAUSIBLE(
                "its polytropic efficiency comes to {efficiency:.1%}, where the best stages have {best:.0%}; "
                "check the inputs that it follows from. The curves of a whole intercooled machine go in the "
                "sheets of a datasheet",
                efficiency=found,
                best=BEST_EFFICIENCY,
            )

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
