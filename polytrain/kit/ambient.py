"""The air around the train."""

from polytrain.errors import InputError
from polytrain.kit.declarations import number
from polytrain.kit.parameters import Parameters
from polytrain.quantities import PRESSURE, RATIO, STANDARD_PRESSURE, TEMPERATURE
from polytrain.quantities.measure import GaugePressure


class Ambient(Parameters):
    """The atmosphere: the zero of gauge pressures, and the air that vents lead to.

    Examples
    --------
    >>> from polytrain import Ambient
    >>> ambient = Ambient(pressure="0.95 bar", temperature="30 degC")
    """

    pressure: float = number(PRESSURE, "barometric pressure", default=STANDARD_PRESSURE, above=0)
    temperature: float = number(TEMPERATURE, "air temperature", default="20 degC", at_least=180, at_most=400)
    relative_humidity: float = number(
        RATIO, "relative humidity of the air, which may leak in at vents", default=0.0, at_least=0, at_most=1
    )

    def check(self) -> None:
        if isinstance(self.pressure, GaugePressure):
            raise InputError("pressure: the ambient pressure is the zero of gauge; give it as absolute")
