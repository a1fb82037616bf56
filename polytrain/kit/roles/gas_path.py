"""The roles of units that gas flows through: along a line, or between two points of it."""

from typing import ClassVar, NamedTuple

from polytrain.kit.ambient import Ambient
from polytrain.kit.roles.evaluation import Context, Outcome, Unknown
from polytrain.kit.roles.motion import Metal
from polytrain.kit.roles.unit import Unit
from polytrain.kit.stream import Stream
from polytrain.properties import Gas, State


class InLine(Unit):
    """The base of a unit that takes the whole flow of its inlet. A subclass gives `evaluate`.

    Examples
    --------
    >>> from polytrain import Feed, Flowsheet, Product
    >>> from polytrain.custom import InLine, Outcome, Stream, at_ph
    >>> class Orifice(InLine):
    ...     type_name = "orifice"
    ...
    ...     def evaluate(self, inlet, context):
    ...         state = at_ph(inlet.state, 0.9 * inlet.pressure, inlet.state.enthalpy)
    ...         return Outcome((Stream(state, inlet.mass_flow),), {})
    >>> air = Feed(gas="air", pressure="2 bar", temperature="300 K", flow="1 kg/s")
    >>> train = Flowsheet({"air": air, "plate": Orifice(), "out": Product()}, ["air -> plate -> out"])
    >>> round(train.solve()["out.pressure"])
    180000
    """

    def unknowns(self) -> tuple[str, ...]:
        """Name the values that the solver must find for this unit, such as an outlet pressure.

        Returns
        -------
        tuple of str
        """
        return ()

    def equations(self) -> tuple[str, ...]:
        """Name the conditions that the `residuals` of its outcome measure.

        Returns
        -------
        tuple of str
        """
        return ()

    def guess(self, inlet: Stream, context: Context) -> tuple[Unknown, ...]:
        """Give a start for each unknown.

        Parameters
        ----------
        inlet : Stream
            The gas that arrives, in SI.
        context : Context
            The ambient and the shaft's speed.

        Returns
        -------
        tuple of Unknown
        """
        return ()

    def nominal_flow(self, suction: State, context: Context) -> float | None:
        """A mass flow that suits the unit: the start when a feed's flow is to be found."""
        return None

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        """Work out the outlet. It is called at many trial points, so keep it continuous and pure.

        Parameters
        ----------
        inlet : Stream
            The gas that arrives, in SI.
        context : Context
            The ambient, the shaft's speed and the unit's unknowns.

        Returns
        -------
        Outcome
        """
        raise NotImplementedError

    def delivered_share(self, outcome: Outcome) -> float:
        """The true share of its flow, for a transient, where it keeps some for the steady solver's sake."""
        return 1.0

    def metal(self, outcome: Outcome, context: Context) -> Metal | None:
        """The metal of a heat exchanger, which in a transient delays its outlet and cools the gas in it."""
        return None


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


class SurgeControl(NamedTuple):
    """How a valve that opens by itself moves in a transient. What is not given is None."""

    size: float | None  # its flow coefficient
    gain: float | None  # opening per unit of surge margin
    integral_time: float | None
    closing_time: float | None
    opens_on_trip: bool


class Passage(Unit):
    """The base of a unit between two points of the train, whose pressures drive its flow.

    A subclass gives `conduct`. One that is also `InLine` acts as that wherever it is its line's only way on.

    Examples
    --------
    >>> from polytrain.custom import Outcome, Passage
    >>> class Capillary(Passage):
    ...     type_name = "capillary"
    ...
    ...     def conduct(self, inlet, outlet, context):
    ...         return Outcome((), {}, flow=1e-8 * (inlet.pressure - outlet.pressure))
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

    @property
    def surge_control(self) -> SurgeControl | None:
        """Its size and controller, if it is one that opens by itself. Its stroke is that of "opening"."""
        return None

    def at_opening(self, inlet: State, outlet: State, size: float, opening: float) -> Outcome:
        """What `conduct` gives while its controller has it at this share of a flow coefficient."""
        raise NotImplementedError

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        """Work out the flow between two states.

        Parameters
        ----------
        inlet, outlet : State
            The gas at its two ends, in SI.
        context : Context
            The ambient and the shaft's speed.

        Returns
        -------
        Outcome
            It has no outlets. Its `flow`, in kg/s, is negative when gas runs from the outlet to the inlet.
        """
        raise NotImplementedError
