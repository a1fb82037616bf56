"""A balance drum: a labyrinth whose pressure difference pushes against the impellers."""

from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.kit.cavities import WheelFaces
from polytrain.kit.declarations import choice, number, text
from polytrain.kit.roles import Context, Outcome, RotorContext
from polytrain.kit.stream import Output
from polytrain.notices import Code
from polytrain.properties import State
from polytrain.units.labyrinth import Labyrinth

DRUM_LARGER_THAN_WHEEL = Code("drum_larger_than_wheel", "A drum is larger than the impeller before it.")


class BalanceDrum(Labyrinth):
    """A balance drum. Connect the last stage to its inlet, and its outlet to where its back is vented.

    Examples
    --------
    >>> from polytrain import BalanceDrum
    >>> unit = BalanceDrum(shaft="main", diameter="260 mm", clearance="0.3 mm", teeth=12)
    """

    type_name = "balance_drum"
    is_drum = True
    outputs = {**Labyrinth.outputs, "force": Output(q.FORCE, "axial force against the impellers' thrust")}

    shaft: str = text("name of the shaft that carries it")
    hub_diameter: float | None = number(
        q.LENGTH, "of the shaft beside it; if unset, the impeller's hub seal", default=None, at_least=0
    )
    orientation: str | None = choice(
        ("forward", "reversed"),
        "which way the impellers face that it balances; like the one before it if unset",
        default=None,
    )

    def check(self) -> None:
        super().check()
        if self.hub_diameter is not None and self.hub_diameter >= self.diameter:
            raise InputError("hub_diameter must be smaller than diameter")

    @property
    def face_hub(self) -> float | None:
        return self.hub_diameter

    def opposes(self) -> int | None:
        return {"forward": 1, "reversed": -1, None: None}[self.orientation]

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        outcome = super().conduct(inlet, outlet, context)
        if not isinstance(context, RotorContext):
            return outcome
        wheel = context.cavity
        if self.diameter <= context.hub:
            outcome.obstacle = SolveError(
                "the drum is no larger than the hub, {hub}", hub=q.show(context.hub, q.LENGTH)
            )
        of_the_seal = outcome.warnings or tuple
        outcome.warnings = lambda: (*of_the_seal(), *self._size_warnings(wheel))
        return outcome

    def _size_warnings(self, cavity: WheelFaces | None) -> Iterator[str]:
        if cavity is not None and self.diameter > cavity.tip_diameter:
            yield DRUM_LARGER_THAN_WHEEL(
                "the drum is larger than the impeller before it, so its force is extrapolated"
            )
