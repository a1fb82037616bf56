"""What a unit is told in a pass, and what it answers."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from polytrain.errors import SolveError
from polytrain.kit.ambient import Ambient
from polytrain.kit.cavities import WheelFaces
from polytrain.kit.stream import Stream
from polytrain.properties import Gas, State, at_ph, at_pt, equilibrium_ph, equilibrium_pt
from polytrain.properties.state import Hints

Results = dict[str, Any]  # dotted path below the unit -> float, or text for a name
Value = TypeVar("Value")


class Unknown(NamedTuple):
    """A value that the solver is to find for a unit, in SI.

    Parameters
    ----------
    start : float
        Its first guess.
    lower, upper : float, optional
        Its bounds.
    scale : float, optional
        Its typical size; that of the start if left out.

    Examples
    --------
    >>> from polytrain.custom import Unknown
    >>> outlet_pressure = Unknown(2e5, lower=1e5, upper=10e5)
    """

    start: float
    lower: float = -math.inf
    upper: float = math.inf
    scale: float | None = None  # a typical size; the start's if None


@dataclass(slots=True)
class Outcome:
    """What a unit makes of its inlet. The train's balances are drawn from it.

    Parameters
    ----------
    outlets : tuple of Stream
        One for each name in the unit's `ports`.
    results : dict
        The declared results by name, in SI.
    residuals : tuple of float, optional
        One dimensionless value for each name in the unit's `equations()`.
    power : float, default 0
        The work given to the gas, in W.
    heat : float, default 0
        The heat taken from the gas, in W.
    removed : tuple of Stream, optional
        What leaves the train here, such as condensate. What enters has a negative flow.
    flow : float, default 0
        The flow through a `Passage`, in kg/s; positive from its inlet to its outlet.
    thrust : float, optional
        The force on its shaft, in N; positive towards the eyes of forward impellers.
    cavity : WheelFaces, optional
        The faces of a built-in impeller, from which its rotor works out the thrust.
    obstacle : SolveError, optional
        Why this point is impossible, as beyond choke. Carry on smoothly there: the error is raised only if it
        stands at the solution, or to name the cause if none is found.
    warnings : callable, optional
        Returns warnings. It is called once, at the solution.
    details : callable, optional
        Returns further results. It is called when one is first read.
    distance : callable, optional
        Returns the distance to a limit in the unit's `limit_names`, as in `Limit`; None if it does not apply.

    Examples
    --------
    >>> from polytrain.custom import Outcome, Stream, at_pt, real_gas
    >>> inlet = Stream(at_pt(real_gas("air"), 1e5, 350.0), 2.0)
    >>> outlet = Stream(at_pt(inlet.gas, inlet.pressure, 300.0), inlet.mass_flow)
    >>> outcome = Outcome((outlet,), {}, heat=inlet.enthalpy_flow - outlet.enthalpy_flow)
    >>> round(outcome.heat / 1e3)
    101
    """

    outlets: tuple[Stream, ...]
    results: Results
    residuals: tuple[float, ...] = ()  # dimensionless, one per name in Unit.equations()
    power: float = 0.0  # work given to the gas
    heat: float = 0.0  # heat taken from the gas
    removed: tuple[Stream, ...] = ()  # what leaves the train here, such as condensate
    flow: float = 0.0  # of a passage: positive from its inlet to its outlet
    thrust: float | None = None  # on its shaft, positive towards the eyes of forward impellers
    cavity: WheelFaces | None = None  # of an impeller, whose thrust its rotor works out
    # Lets a unit carry on smoothly past a limit such as choke while the solver searches. It is raised
    # if it still stands at the solution, and names the cause if no solution is found.
    obstacle: SolveError | None = None
    warnings: Callable[[], Iterable[str]] | None = None  # called once, at the solution
    details: Callable[[], Results] | None = None  # further results, worked out when first read
    # The signed distance to a limit in its unit's `limit_names`; None if that does not apply.
    distance: Callable[[str], float | None] | None = None

    def __post_init__(self) -> None:
        # A user's unit may give lists, which the compiled solver would refuse.
        if not (
            type(self.outlets) is tuple and type(self.residuals) is tuple and type(self.removed) is tuple
        ):
            self.outlets, self.removed = tuple(self.outlets), tuple(self.removed)
            self.residuals = tuple(self.residuals)


class Context:
    """What a unit may know beyond its inlet. The solver keeps one for each unit during a solve.

    Attributes
    ----------
    ambient : Ambient
        The atmosphere.
    speed : float or None
        The speed of the unit's shaft, in rpm.
    unknowns : sequence of float
        The present values of the unit's own unknowns.

    Notes
    -----
    A unit that takes liquid gets its states from the methods `at_pt` and `at_ph`. They take the arguments
    of the functions of those names, and give phase equilibrium once the train holds liquid.

    Examples
    --------
    >>> from polytrain import Ambient
    >>> from polytrain.custom import Context
    >>> Context(Ambient(), speed=3000.0).speed
    3000.0
    """

    __slots__ = (
        "_memory",
        "ambient",
        "flow",
        "flow_scale",
        "hints",
        "read",
        "speed",
        "unknowns",
        "vented",
        "wet",
    )

    def __init__(self, ambient: Ambient, speed: float | None = None):
        self.ambient = ambient
        self.speed = speed  # of the unit's shaft, in rpm
        self.unknowns: Sequence[float] = ()
        self.flow = 0.0  # as this pass assumed it: of a passage, or into a wheel's back from its shaft seal
        self.flow_scale = 1.0  # a typical mass flow of the train
        self.wet = False  # whether liquid has been met, so that states are to be in equilibrium
        self.vented = False  # whether a passage ends at a vent
        self.read: Callable[[str], float] | None = None  # for a passage: any in-line unit's result by path
        self.hints: Hints = {}
        self._memory: dict[Any, tuple[tuple[Any, ...], Any]] = {}

    def at_ph(self, near: State, pressure: float, enthalpy: float) -> State:
        """The state of gas that may condense: on the fast path, until the train is known to hold liquid."""
        return self.recall(equilibrium_ph if self.wet else at_ph, near, pressure, enthalpy)

    def at_pt(self, gas: Gas, pressure: float, temperature: float) -> State:
        """The same from a temperature; the phases of the last pass are its start."""
        if not self.wet:
            return self.recall(at_pt, gas, pressure, temperature)
        last = self._memory.get(equilibrium_pt)
        if last is None or last[0] != (gas, pressure, temperature):
            state = equilibrium_pt(gas, pressure, temperature, last and last[1])
            last = self._memory[equilibrium_pt] = (gas, pressure, temperature), state
        return last[1]

    def recall(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """function(*arguments), without the work if the previous pass had the same arguments."""
        last = self._memory.get(function)
        if last is not None and last[0] == arguments:
            return last[1]  # type: ignore[no-any-return]
        value = function(*arguments)
        self._memory[function] = arguments, value
        return value
