"""What a unit is, and the roles by which the solver treats it.

The solver knows these roles and no unit type: `Source`, `InLine`, `Sink`, `Passage`, `Seal`
and `Drive`.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeVar

from polytrain.errors import SolveError
from polytrain.kit.ambient import Ambient
from polytrain.kit.cavities import WheelFaces
from polytrain.kit.parameters import Parameters
from polytrain.kit.stream import Output, Stream
from polytrain.properties import Gas, State

Results = dict[str, Any]  # dotted path below the unit -> float, or text for a name
Value = TypeVar("Value")


HUB_SEAL = "hub_seal"  # the name of a wheel's own seal among its inner units


class Mounting(NamedTuple):
    """How an impeller sits on its shaft."""

    direction: int  # +1 if its eye faces forward, −1 if reversed
    overhung: bool
    entries: int


class Cavities(NamedTuple):
    """How a shaft's side cavities are modelled, and the hub seals that are assumed where none is given."""

    half_speed: bool
    clearance: float
    teeth: int


class GasThrust(NamedTuple):
    """The gas's force on a rotor. Its net is impellers − drums + steps, towards forward eyes."""

    impellers: float
    drums: float
    steps: float


class Unknown(NamedTuple):
    """The start and bounds of a value that the solver is to find."""

    start: float
    lower: float = -math.inf
    upper: float = math.inf
    scale: float | None = None  # a typical size; the start's if None


@dataclass(slots=True)
class Outcome:
    """What a unit makes of its inlet. The balances of the train are drawn from these fields."""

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


class Context:
    """What a unit may know beyond its inlet. One lives for each unit during one solve."""

    __slots__ = (
        "_memory",
        "ambient",
        "cavity",
        "flow",
        "half_speed",
        "hub",
        "loads",
        "read",
        "rotor",
        "speed",
        "unknowns",
        "vented",
    )

    def __init__(self, ambient: Ambient, speed: float | None = None):
        self.ambient = ambient
        self.speed = speed  # of the unit's shaft, in rpm
        self.unknowns: Sequence[float] = ()
        self.flow = 0.0  # as this pass assumed it: of a passage, or into a wheel's back from its shaft seal
        self.half_speed = False  # whether the gas beside a wheel is taken to turn at half its speed
        self.vented = False  # whether a passage ends at a vent
        self.cavity: WheelFaces | None = None  # the impeller at whose back a seal starts
        self.hub = 0.0  # the inner diameter of a drum's faces
        self.rotor: Callable[[], GasThrust] | None = None  # for a drive that carries wheels or drums
        self.read: Callable[[str], float] | None = None  # for a passage: any in-line unit's result by path
        self.loads: Sequence[tuple[Unit, Outcome]] = ()  # for a drive: what it turns
        self._memory: dict[Any, tuple[tuple[Any, ...], Any]] = {}

    def recall(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """function(*arguments), without the work if the previous pass had the same arguments."""
        last = self._memory.get(function)
        if last is not None and last[0] == arguments:
            return last[1]  # type: ignore[no-any-return]
        value = function(*arguments)
        self._memory[function] = arguments, value
        return value


class Unit(Parameters):
    """A frozen set of inputs with one pure method. It does no I/O and knows no neighbour."""

    type_name: ClassVar[str]
    # Declared results by path; a * stands for one name, such as a station's.
    outputs: ClassVar[Mapping[str, Output]] = {}
    ports: ClassVar[tuple[str, ...]] = ("outlet",)

    @property
    def driver(self) -> str | None:
        """The name of the drive that turns this unit."""
        return getattr(self, "shaft", None)

    def inner_units(self) -> Mapping[str, "Unit"]:
        """The units that it is made of, which the solver treats as it does any other."""
        return {}

    def worn(self, factor: float) -> dict[str, float]:
        """The changes that widen each of its seals' gaps by this factor."""
        return {}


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

    def mounting(self) -> Mounting | None:
        """For an impeller with a geometry, whose outcome then has a `cavity`."""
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

    def held_pressure(self, ambient: Ambient) -> float:
        raise NotImplementedError

    def backflow(self, line_gas: Gas, context: Context) -> State:
        """The gas that a passage draws from it when the flow reverses."""
        raise NotImplementedError


class Junction(InLine):
    """A point with no extent: passages from it draw on the gas mixed at its inlet."""


class Passage(Unit):
    """A unit between two points of the train that draws the flow which their pressures drive.

    One that is also `InLine` acts so wherever it is the only way on for its line.
    """

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        """An outcome with no outlets, whose `flow` is negative when it runs from outlet to inlet."""
        raise NotImplementedError


class Seal(Passage):
    """A passage along a rotor, whose diameter parts two pressures on it."""

    is_drum: ClassVar[bool] = False

    @property
    def land_diameter(self) -> float | None:
        return getattr(self, "diameter", None)

    @property
    def face_hub(self) -> float | None:
        """The diameter of the shaft beside it, if it states one."""
        return None

    def opposes(self) -> int | None:
        """The direction of the impellers that it pushes against, if it states one."""
        return None


class Drive(Unit):
    """A unit without streams that gives speed to others and collects their power and thrust."""

    ports = ()

    def own_speed(self, driver_speed: float | None) -> float | None:
        raise NotImplementedError

    def rotor_order(self) -> Sequence[str]:
        """Its wheels and seals from the forward end, if the case gives that."""
        return ()

    def cavities(self) -> Cavities:
        raise NotImplementedError

    def carry(self, context: Context) -> Outcome:
        """An outcome whose `power` is what the drive takes at its coupling."""
        raise NotImplementedError
