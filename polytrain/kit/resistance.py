"""The pressure drop that filters, pipes and coolers have in common."""

from collections.abc import Callable, Iterator

from polytrain import quantities as q
from polytrain.errors import ChokeError, InputError, SolveError
from polytrain.kit.declarations import number
from polytrain.kit.health import Health, Read, added
from polytrain.kit.roles import InLine
from polytrain.kit.stream import Output, Stream, mass_flow_of

_MOST_LOSS = 0.9  # share of the inlet pressure past which a trial is carried on, not believed
_BLOCKAGE = 0.012  # share of it that a blockage worth a repair takes; assumed


class Resistance(InLine):
    """Base of the units with a pressure drop that is fixed, or scaled from one known point."""

    at_most_one_of = (("pressure_drop", "pressure_drop_fraction"),)
    outputs = {"pressure_drop": Output(q.PRESSURE_DIFFERENCE, "loss of stagnation pressure")}

    pressure_drop: float | None = number(
        q.PRESSURE_DIFFERENCE, "pressure drop: fixed, or at reference_flow", default=None, at_least=0
    )
    pressure_drop_fraction: float | None = number(
        q.RATIO, "pressure drop as a share of the inlet pressure", default=None, at_least=0, below=_MOST_LOSS
    )
    reference_flow: float | None = number(
        q.FLOW, "scales pressure_drop with the square of the flow", default=None, above=0
    )
    reference_density: float | None = number(
        q.DENSITY, "inlet density at reference_flow; scales the drop with density too", default=None, above=0
    )

    def check(self) -> None:
        if self.reference_flow is not None and self.pressure_drop is None:
            raise InputError("reference_flow needs the pressure_drop at that flow")
        if self.reference_density is not None and self.reference_flow is None:
            raise InputError("reference_density needs reference_flow")

    def health(self, read: Read) -> Iterator[Health]:
        yield from super().health(read)
        if pressure := read("inlet.pressure"):
            typical = max(_BLOCKAGE * pressure, 0.5 * (read("pressure_drop") or 0.0))
            changes, remedy = self._blocked(read), "clear what blocks its gas side"
            yield Health(
                "pressure_drop", typical, changes, remedy, q.PRESSURE_DIFFERENCE, goes_with="fouling"
            )

    def _blocked(self, read: Read) -> Callable[[float], dict[str, float]]:
        """Return the changes that raise its drop at that point by an amount in Pa."""
        if self.pressure_drop is None:
            return added(self, "pressure_drop_fraction", 1 / read("inlet.pressure"))
        drop = read("pressure_drop") if self.reference_flow is not None else None
        return added(self, "pressure_drop", self.pressure_drop / drop if drop else 1.0)

    def drop(self, inlet: Stream) -> float:
        if self.pressure_drop is None:
            return (self.pressure_drop_fraction or 0.0) * inlet.state.pressure
        if self.reference_flow is None:
            return float(self.pressure_drop)
        state = inlet.state
        known = state._replace(density=self.reference_density) if self.reference_density else state
        reference = mass_flow_of(self.reference_flow, known)
        return self.pressure_drop * (inlet.mass_flow / reference) ** 2 * known.density / state.density

    def resisted(self, inlet: Stream, further: float = 0.0) -> tuple[float, SolveError | None]:
        """The outlet pressure, and the obstacle if its own and a further drop leave next to none."""
        pressure, drop = inlet.state.pressure, self.drop(inlet) + further
        if drop <= _MOST_LOSS * pressure:
            return pressure - drop, None
        obstacle = ChokeError(
            "a pressure drop of {drop} is more than the inlet pressure of {pressure} can drive; "
            "lower the drop or the flow",
            drop=q.show(drop, q.PRESSURE_DIFFERENCE),
            pressure=q.show(pressure, q.PRESSURE),
        )
        return (1 - _MOST_LOSS) * pressure * _MOST_LOSS * pressure / drop, obstacle
