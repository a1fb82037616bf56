"""A drum that takes the liquid out of its gas."""

from polytrain import quantities as q
from polytrain.kit.liquids import CONDENSATE_OUTPUTS, condensate_results, parted
from polytrain.kit.resistance import Resistance
from polytrain.kit.roles import Context, Outcome
from polytrain.kit.stream import Output, Stream


class Scrubber(Resistance):
    """A knock-out drum. Its liquid takes the port `liquid` if that is connected, and else leaves the train.

    Examples
    --------
    >>> from polytrain import Scrubber
    >>> unit = Scrubber(pressure_drop="5 kPa")
    """

    type_name = "scrubber"
    ports = ("outlet", "liquid")
    drains = ("liquid",)
    takes_liquid = True
    outputs = {
        **Resistance.outputs,
        **CONDENSATE_OUTPUTS,
        "liquid_fraction": Output(q.RATIO, "share of its inlet's mass that it takes out"),
    }

    @property
    def makes_liquid(self) -> bool:
        return True

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        pressure, obstacle = self.resisted(inlet)
        state = (
            inlet.state
            if pressure == inlet.pressure
            else context.at_ph(inlet.state, pressure, inlet.state.enthalpy)
        )
        gas, liquid, emptied = parted(state, inlet.mass_flow)
        results = {
            "pressure_drop": inlet.pressure - pressure,
            "liquid_fraction": state.liquid_fraction,
            "condensate": liquid.mass_flow,
        }
        return Outcome(
            (gas, liquid), results, obstacle=obstacle or emptied, details=lambda: condensate_results(liquid)
        )
