"""Taking the liquid out of a stream, as coolers and scrubbers do."""

from polytrain import quantities as q
from polytrain.errors import LiquidError
from polytrain.kit.roles import Results
from polytrain.kit.stream import Output, Stream
from polytrain.notices import Message
from polytrain.properties import State, phases_of, separated
from polytrain.properties.species import WATER

CONDENSATE_OUTPUTS = {
    "condensate": Output(q.MASS_FLOW, "all the liquid that it removes", "condensate"),
    "water_condensate": Output(q.MASS_FLOW, "the water among the liquid that it removes"),
    "condensate_mole_fraction.*": Output(q.RATIO, "its composition, where it is more than water"),
}


def parted(state: State, flow: float) -> tuple[Stream, Stream, LiquidError | None]:
    """The gas, the liquid, and the obstacle if no gas is left. An empty outlet has the whole's state."""
    vapour, liquid = separated(state)
    gas, drained = (
        Stream(part.state, part.share * flow) if part else Stream(state, 0.0) for part in (vapour, liquid)
    )
    if vapour is not None or not flow:
        return gas, drained, None
    wording = "all of the gas is liquid at {pressure} and {temperature}, so none goes on"
    where = {
        "pressure": q.show(state.pressure, q.PRESSURE),
        "temperature": q.show(state.temperature, q.TEMPERATURE),
    }
    return gas, drained, LiquidError(Message(wording, **where))


def condensate_results(liquid: Stream) -> Results:
    gas = liquid.gas
    results = {"water_condensate": liquid.mass_flow * gas.mass_fraction(WATER)}
    if liquid.mass_flow and phases_of(liquid.state).liquid is not None:
        results |= {
            f"condensate_mole_fraction.{n}": x
            for n, x in zip(gas.components, gas.mole_fractions, strict=True)
        }
    return results
