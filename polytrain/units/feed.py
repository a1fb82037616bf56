"""Where gas enters the train."""

from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.kit.declarations import number
from polytrain.kit.roles import Context, Outcome, Source
from polytrain.kit.stream import STREAM_OUTPUTS, Output, Stream, mass_flow_of
from polytrain.kit.suction import HUMIDITY_OUTPUTS, Suction, humidity_results
from polytrain.notices import Code
from polytrain.properties import State

PRESSURE_TINY = Code("pressure_tiny", "A feed's pressure looks as if it was not meant in pascals.")


class Feed(Suction, Source):
    """Gas entering the train: the main suction, a side stream or a seal-gas supply."""

    type_name = "feed"
    outputs = {**STREAM_OUTPUTS, **HUMIDITY_OUTPUTS, "flow": Output(q.MASS_FLOW, "the flow as a mass flow")}

    flow: float | None = number(
        q.FLOW, "mass, standard or actual flow, vapour included; found if left out", default=None, above=0
    )

    def state(self, context: Context) -> State:
        return context.recall(Feed.suction_state, self)

    def mass_flow(self, state: State) -> float | None:
        return None if self.flow is None else mass_flow_of(self.flow, state)

    def report(self, stream: Stream) -> Outcome:
        return Outcome(
            (stream,),
            {"flow": stream.mass_flow},
            warnings=self._warnings,
            details=lambda: humidity_results(stream.state),
        )

    def _warnings(self) -> Iterator[str]:
        if self.pressure < 1e3:
            yield PRESSURE_TINY(
                "the pressure is only {pressure:.4g} Pa; a plain number in Python is in pascals",
                pressure=self.pressure,
            )
