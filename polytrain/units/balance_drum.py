"""A balance drum: a labyrinth whose pressure difference pushes against the impellers."""

from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.correlations.thrust import annulus, rotation_relief
from polytrain.errors import InputError, SolveError
from polytrain.kit.declarations import choice, number, text
from polytrain.kit.roles import Cavity, Context, Outcome
from polytrain.kit.stream import Output
from polytrain.notices import Code, Message
from polytrain.properties import State
from polytrain.units.labyrinth import Labyrinth

DRUM_LARGER_THAN_WHEEL = Code("drum_larger_than_wheel", "A drum is larger than the impeller before it.")


class BalanceDrum(Labyrinth):
    """A drum behind the last impeller. Connect that stage to it, and it to where its back is vented."""

    type_name = "balance_drum"
    outputs = {**Labyrinth.outputs, "force": Output(q.FORCE, "axial force against the impellers' thrust")}

    shaft: str = text("name of the shaft that carries it")
    hub_diameter: float | None = number(
        q.LENGTH, "inner diameter of its faces; if unset, the impeller's hub seal", default=None, at_least=0
    )
    orientation: str | None = choice(
        ("forward", "reversed"),
        "of the impellers that it opposes; if unset, of the one before it",
        default=None,
    )

    def check(self) -> None:
        super().check()
        if self.hub_diameter is not None and self.hub_diameter >= self.diameter:
            raise InputError("hub_diameter must be smaller than diameter")

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        outcome, cavity = super().conduct(inlet, outlet, context), context.cavity
        hub = self.hub_diameter
        if cavity is None:
            if hub is None:
                raise InputError("give hub_diameter: the drum does not follow an impeller with a geometry")
            force = annulus(self.diameter, hub) * (inlet.pressure - outlet.pressure)
        else:
            hub = cavity.hub_seal_diameter if hub is None else hub
            # The same cavity pressure as on the impeller's back, or the two forces would not offset.
            force = annulus(self.diameter, hub) * (cavity.pressure - outlet.pressure) - rotation_relief(
                self.diameter, hub, cavity.tip_diameter, cavity.tip_speed, cavity.density
            )
        if self.diameter <= hub:
            outcome.obstacle = SolveError(
                Message("the drum is no larger than the hub, {hub}", hub=q.show(hub, q.LENGTH))
            )
        direction = {"forward": 1.0, "reversed": -1.0, None: cavity.direction if cavity else 1.0}
        outcome.results["force"] = force
        outcome.thrust = -direction[self.orientation] * force
        of_the_seal = outcome.warnings or tuple
        outcome.warnings = lambda: (*of_the_seal(), *self._size_warnings(cavity))
        return outcome

    def _size_warnings(self, cavity: Cavity | None) -> Iterator[str]:
        if cavity is not None and self.diameter > cavity.tip_diameter:
            yield DRUM_LARGER_THAN_WHEEL(
                "the drum is larger than the impeller before it, so its force is extrapolated"
            )
