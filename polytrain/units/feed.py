"""Where gas enters the train."""

from collections.abc import Iterator, Mapping
from typing import Self

from polytrain import quantities as q
from polytrain.kit.declarations import number
from polytrain.kit.roles import Context, Outcome, Source
from polytrain.kit.saturation import rounding_warnings
from polytrain.kit.stream import STREAM_OUTPUTS, Output, Stream, mass_flow_of
from polytrain.kit.suction import HUMIDITY_OUTPUTS, Suction, humidity_results
from polytrain.notices import Code
from polytrain.properties import State

PRESSURE_TINY = Code("pressure_tiny", "A feed's pressure looks as if it was not meant in pascals.")


class Feed(Suction, Source):
    """Gas entering the train: the main suction, a side stream or a seal-gas supply.

    Examples
    --------
    >>> from polytrain import Feed
    >>> unit = Feed(gas={"C1": 90, "C2": 10}, pressure="30 barg", temperature="25 degC", flow="12 kg/s")
    """

    type_name = "feed"
    fills_in = False
    waiting = ()  # type: ignore[assignment]
    outputs = {**STREAM_OUTPUTS, **HUMIDITY_OUTPUTS, "flow": Output(q.MASS_FLOW, "the same as mass_flow")}

    flow: float | None = number(
        q.FLOW, "mass, standard or actual flow, vapour included; found if left out", default=None, above=0
    )
    pressure: float | None = number(q.PRESSURE, "stagnation pressure", default=None, at_least=1, at_most=1e9)  # type: ignore[assignment]
    temperature: float | None = number(
        q.TEMPERATURE, "stagnation temperature", default=None, at_least=2, at_most=3000
    )  # type: ignore[assignment]

    def state(self, context: Context) -> State:
        return context.recall(
            Feed.equilibrium_state if context.wet else Feed.unrounded_state, self._at_any_flow
        )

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
        yield from rounding_warnings(state, self.temperature, "saturated = true")
        if self.pressure is not None and self.pressure < 1e3:
            yield PRESSURE_TINY(
                "the pressure is only {pressure:.4g} Pa; a plain number in Python is in pascals",
                pressure=self.pressure,
            )
