"""The roles of units that gas flows through: along a line, or between two points of it."""

from typing import ClassVar

from polytrain.kit.ambient import Ambient
from polytrain.kit.roles.evaluation import Context, Outcome, Unknown
from polytrain.kit.roles.unit import Unit
from polytrain.kit.stream import Stream
from polytrain.properties import Gas, State


class InLine(Unit):
    """A unit that takes the whole flow of its inlet."""

    def unknowns(self) -> tuple[str, ...]:
        """Names of the values that the solver must find for this unit, such as an outlet pressure."""
        return ()

    def equations(self) -> tuple[str, ...]:
        """Names of the conditions that its residuals measure."""
        return ()

    def guess(self, inlet: Stream, context: Context) -> tuple[Unknown, ...]:
        """A start for each unknown."""
        return ()

    def nominal_flow(self, suction: State, context: Context) -> float | None:
        """A mass flow that suits the unit: the start when a feed's flow is to be found."""
        return None

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        raise NotImplementedError


class Source(Unit):
    """Where gas enters. Without a flow of its own it supplies what the train takes."""

    flow_input: ClassVar[str] = "flow"

    def state(self, context: Context) -> State:
        raise NotImplementedError

    def mass_flow(self, state: State) -> float | None:
        raise NotImplementedError

    def report(self, stream: Stream) -> Outcome:
        raise NotImplementedError


class Sink(InLine):
    """Where gas leaves. If only passages reach it, it holds a pressure of its own."""

    ports = ()
    takes_liquid = True

    def held_pressure(self, ambient: Ambient) -> float:
        raise NotImplementedError

    def backflow(self, line_gas: Gas, context: Context) -> State:
        """The gas that a passage draws from it when the flow reverses."""
        raise NotImplementedError


class Junction(InLine):
    """A point with no extent: passages from it draw on the gas mixed at its inlet."""

    takes_liquid = True

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        return Outcome((inlet,), {})


class Manifold(Junction):
    """A junction of one pressure for all its lines, whose flows the solver finds."""


class Passage(Unit):
    """A unit between two points of the train that draws the flow which their pressures drive.

    One that is also `InLine` acts so wherever it is the only way on for its line.
    """

    @property
    def needs_a_line(self) -> bool:
        """Whether its inputs say nothing about a flow, so that it can work in a line only."""
        return False

    @property
    def protected(self) -> tuple[str, ...]:
        """The stages whose surge margin it holds."""
        return ()

    @property
    def control_line(self) -> float | None:
        """That margin, if it opens by itself to hold one."""
        return None

    def held_shut(self) -> "Passage | None":
        """A copy that passes nothing, if it is one that opens by itself."""
        return None

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        """An outcome with no outlets, whose `flow` is negative when it runs from outlet to inlet."""
        raise NotImplementedError
