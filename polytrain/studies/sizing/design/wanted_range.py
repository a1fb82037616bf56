"""The range that a designed machine must have, and the control that gives it."""

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import choice, number
from polytrain.kit.parameters import Parameters

SPEED, GUIDE_VANES, NO_CONTROL = "speed", "guide_vanes", "none"
_USUAL_TURNDOWN, _GEARED_TURNDOWN = 0.15, 0.25  # assumed


class WantedRange(Parameters):
    """The [range] table of a duty."""

    turndown: float | None = number(
        q.RATIO,
        "share of the flow to shed at full pressure; 15 % if unset, 25 % on a geared machine",
        default=None,
        at_least=0,
        at_most=0.9,
    )
    overload: float = number(
        q.RATIO,
        "share of the flow to add at the design speed before choke",
        default=0.03,
        at_least=0,
        at_most=1,
    )
    control: str | None = choice(
        (SPEED, GUIDE_VANES, NO_CONTROL),
        "what holds the pressure; speed if unset, guide_vanes on a geared machine",
        default=None,
    )

    def check(self) -> None:
        if self.control == NO_CONTROL and self.turndown:
            raise InputError('turndown needs a control; choose "speed" or "guide_vanes"')

    def control_of(self, is_geared: bool) -> str:
        return self.control or (GUIDE_VANES if is_geared else SPEED)

    def turndown_of(self, is_geared: bool) -> float:
        if self.turndown is not None or self.control == NO_CONTROL:
            return float(self.turndown or 0.0)
        return _GEARED_TURNDOWN if is_geared else _USUAL_TURNDOWN
