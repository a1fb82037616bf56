"""Taking the liquid out of a stream, as coolers and scrubbers do."""

from polytrain import quantities as q
from polytrain.errors import LiquidError, SolveError
from polytrain.kit.roles import Context, Outcome, Results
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


def uncooled(
    inlet: Stream,
    pressure: float,
    obstacle: SolveError | None,
    context: Context,
    separates: bool,
    coolant: str,
) -> Outcome:
    """The outcome of a cooler that has no coolant, whose result `coolant` is therefore zero."""
    state = context.at_ph(inlet.state, pressure, inlet.state.enthalpy)
    outlet, liquid = Stream(state, inlet.mass_flow), Stream(state, 0.0)
    if separates and state.liquid_fraction:
        outlet, liquid, emptied = parted(state, inlet.mass_flow)
        obstacle = obstacle or emptied
    results = {
        "duty": 0.0,
        "condensate": liquid.mass_flow,
        "pressure_drop": inlet.pressure - pressure,
        coolant: 0.0,
    }
    return Outcome((outlet,), results, removed=(liquid,) if liquid.mass_flow else (), obstacle=obstacle)


def condensate_results(liquid: Stream) -> Results:
    gas = liquid.gas
    results = {"water_condensate": liquid.mass_flow * gas.mass_fraction(WATER)}
    if liquid.mass_flow and phases_of(liquid.state).liquid is not None:
        results |= {
            f"condensate_mole_fraction.{n}": x
            for n, x in zip(gas.components, gas.mole_fractions, strict=True)
        }
    return results
