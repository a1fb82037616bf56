"""The inner units of a buffered seal: its labyrinths, its supply and its two pressure regulators."""

import math
from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.kit.composition import Composition, gas_input
from polytrain.kit.declarations import choice, count, flag, number
from polytrain.kit.roles import Context, Outcome, Passage, Source
from polytrain.kit.stream import STREAM_OUTPUTS, Output, Stream
from polytrain.notices import Code
from polytrain.properties import State
from polytrain.units.labyrinth import Labyrinth

SEAL_DIFFERENCE_SMALL = Code(
    "seal_difference_small", "A buffered seal's pressure difference is below its limit."
)
SEAL_DIFFERENCE_REVERSED = Code("seal_difference_reversed", "Gas runs the wrong way in a buffered seal.")
BUFFER_SUPPLY_LOW = Code("buffer_supply_low", "A seal's supply has too little pressure for its buffer gas.")

_ROUNDING = 1e-3  # Pa; what a solve leaves of a difference that is held at its limit
_MIXING, _MORE_BUFFER = "the mixing chamber", "raise the buffer gas's pressure"
# For each difference: the gas, what it is to stay above, the danger if it does not, and the remedy.
STAKES = {
    "buffer": ("the buffer gas", _MIXING, "process gas reaches the bearing", _MORE_BUFFER),
    "vent": (
        "the process gas",
        _MIXING,
        "buffer gas enters the product",
        "lower the vent's pressure, or raise the line's",
    ),
    "bearing": ("the buffer gas", "the bearing", "the bearing's oily air enters the seal", _MORE_BUFFER),
}


class Gland(Labyrinth):
    """One labyrinth of a buffered seal, or several like ones side by side. Its seal places and wears it."""

    count: int = count("like seals that it stands for", default=1)
    guards: str | None = choice(tuple(STAKES), "which of the seal's differences lies across it", default=None)
    difference_limit: float = number(q.PRESSURE_DIFFERENCE, "warn below this", default=0.0)

    @property
    def land_diameter(self) -> None:
        return None

    def worn(self, factor: float) -> dict[str, float]:
        return {}

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        outcome = super().conduct(inlet, outlet, context)
        outcome.flow = outcome.results["leakage"] = self.count * outcome.flow
        of_the_teeth, difference = outcome.warnings or tuple, inlet.pressure - outlet.pressure
        outcome.warnings = lambda: (*of_the_teeth(), *self._difference_warnings(difference))
        return outcome

    def _difference_warnings(self, difference: float) -> Iterator[str]:
        if self.guards is None or difference >= self.difference_limit - _ROUNDING:
            return
        gas, other, danger, remedy = STAKES[self.guards]
        difference = difference if abs(difference) > _ROUNDING else 0.0
        size = q.show(abs(difference), q.PRESSURE_DIFFERENCE, 3)
        facts = {"kind": self.guards, "gas": gas, "size": size, "other": other, "remedy": remedy}
        if difference < 0:
            wording = (
                "the {kind} difference is reversed: {gas} is {size} below {other}, so {danger}; {remedy}"
            )
            yield SEAL_DIFFERENCE_REVERSED(wording, danger=danger, **facts)
        else:
            yield SEAL_DIFFERENCE_SMALL(
                "the {kind} difference is small: {gas} is only {size} above {other}, against a limit of "
                "{limit}; {remedy}",
                limit=q.show(self.difference_limit, q.PRESSURE_DIFFERENCE, 3),
                **facts,
            )


class Supply(Source):
    """A header of buffer gas at the ambient temperature."""

    type_name = "feed"
    outputs = STREAM_OUTPUTS
    flow = None  # it gives what is drawn

    gas: Composition = gas_input("the buffer gas")
    pressure: float = number(q.PRESSURE, "of the header", above=0)

    def state(self, context: Context) -> State:
        return context.at_pt(self.gas.gas, float(self.pressure), float(context.ambient.temperature))

    def mass_flow(self, state: State) -> None:
        return None

    def report(self, stream: Stream) -> Outcome:
        return Outcome((stream,), {})


class Regulator(Passage):
    """A valve of no set size that holds a chamber's pressure exactly.

    It passes what the chamber's labyrinths do, and more or less by the error in pressure. The chamber's flows
    therefore balance only where that error is zero, whatever the gain.
    """

    type_name = "regulator"
    outputs = {"mass_flow": Output(q.MASS_FLOW, "mass flow")}

    difference: float = number(q.PRESSURE_DIFFERENCE, "that it holds")
    gap_area: float = number(
        q.AREA, "of a plain hole that passes as much as a labyrinth; sets the gain", at_least=0
    )

    def gain(self, chamber: State) -> float:
        """Return the flow for each pascal of error: of the size of a labyrinth's own slope."""
        return 0.5 * self.gap_area * math.sqrt(chamber.density / chamber.pressure)


class BufferRegulator(Regulator):
    """Holds the buffer chamber above the mixing chamber, as far as the supply allows. No gas flows back."""

    is_open: bool = flag("false shuts it", default=True)

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        if (read := context.read) is None or not self.is_open:  # a starting guess has nothing to read
            return Outcome((), {"mass_flow": 0.0})
        wanted = outlet.pressure - read("buffer.pressure_difference") + self.difference
        error = min(wanted, inlet.pressure) - outlet.pressure
        flow = max(read("buffer.leakage") + read("outer.leakage") + self.gain(outlet) * error, 0.0)
        return Outcome(
            (), {"mass_flow": flow}, flow=flow, warnings=lambda: _shortfall(inlet.pressure, wanted)
        )


def _shortfall(supply: float, wanted: float) -> Iterator[str]:
    if wanted > supply:
        yield BUFFER_SUPPLY_LOW(
            "buffer_difference takes {wanted}, but the supply has {supply}; raise supply_pressure",
            wanted=q.show(wanted, q.PRESSURE, 4),
            supply=q.show(supply, q.PRESSURE, 4),
        )


class VentRegulator(Regulator):
    """Holds the mixing chamber below the process gas. Where that would be below the vent, it is wide open."""

    reads: str = choice(("", "process."), "the labyrinth on the process side: the seal's own, or that one")

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        gain = self.gain(inlet)
        wide_open = gain * (inlet.pressure - outlet.pressure)
        if (read := context.read) is None:
            return Outcome((), {"mass_flow": wide_open}, flow=wide_open)
        arriving = read(f"{self.reads}leakage") + read("buffer.leakage")
        holding = gain * (self.difference - read(f"{self.reads}pressure_difference"))
        flow = min(arriving + wide_open, max(arriving + holding, 0.0))
        return Outcome((), {"mass_flow": flow}, flow=flow)
