"""The role of a unit that holds gas, for a settle-out and a transient."""

from collections.abc import Mapping

from polytrain import quantities as q
from polytrain.kit.declarations import number
from polytrain.kit.roles.unit import Unit


class HoldsGas(Unit):
    """A unit with a `volume` of gas, well mixed and so at the state of its outlet.

    Name it as a further base class, as in ``class Filter(InLine, HoldsGas)``. A unit whose gas is at
    other states overrides `Unit.gas_volumes` instead.

    Examples
    --------
    >>> from polytrain.custom import HoldsGas, InLine
    >>> class Silencer(InLine, HoldsGas):
    ...     type_name = "silencer"
    >>> float(Silencer(volume="2 m3").volume)
    2.0
    """

    volume: float | None = number(
        q.VOLUME,
        "gas in it and its piping, for settle-out and transients; no effect on a steady state",
        default=None,
        at_least=0,
    )

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if isinstance(cls.waiting, tuple) and "volume" not in cls.waiting:
            cls.waiting = (*cls.waiting, "volume")

    def gas_volumes(self) -> Mapping[str, float]:
        return {} if self.volume is None else {"outlet": float(self.volume)}
