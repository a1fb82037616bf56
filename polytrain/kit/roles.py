"""What a unit is, and the roles by which the solver treats it.

The solver knows these roles and no unit type.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

from polytrain.errors import SolveError
from polytrain.kit.ambient import Ambient
from polytrain.kit.cavities import WheelFaces
from polytrain.kit.declarations import flag, text
from polytrain.kit.parameters import Parameters
from polytrain.kit.stream import STREAM_OUTPUTS, Output, Stream
from polytrain.properties import Gas, State, at_ph, at_pt, equilibrium_ph, equilibrium_pt
from polytrain.properties.state import Leads as Leads
from polytrain.quantities import MASS_FLOW, POWER, RATIO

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


class UsualControl(NamedTuple):
    path: str
    minimum: float | None = None
    maximum: float | None = None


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

    def __post_init__(self) -> None:
        # A user's unit may give lists, which the compiled solver would refuse.
        if not (
            type(self.outlets) is tuple and type(self.residuals) is tuple and type(self.removed) is tuple
        ):
            self.outlets, self.removed = tuple(self.outlets), tuple(self.removed)
            self.residuals = tuple(self.residuals)


class Context:
    """What a unit may know beyond its inlet. One lives for each unit during one solve."""

    __slots__ = (
        "_memory",
        "ambient",
        "cavity",
        "flow",
        "flow_scale",
        "half_speed",
        "hub",
        "leads",
        "loads",
        "read",
        "rotor",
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
        self.half_speed = False  # whether the gas beside a wheel is taken to turn at half its speed
        self.flow_scale = 1.0  # a typical mass flow of the train
        self.wet = False  # whether liquid has been met, so that states are to be in equilibrium
        self.vented = False  # whether a passage ends at a vent
        self.cavity: WheelFaces | None = None  # the impeller at whose back a seal starts
        self.hub = 0.0  # the inner diameter of a drum's faces
        self.rotor: Callable[[], GasThrust] | None = None  # for a drive that carries wheels or drums
        self.read: Callable[[str], float] | None = None  # for a passage: any in-line unit's result by path
        self.loads: Sequence[tuple[Unit, Outcome]] = ()  # for a drive: what it turns
        self.leads: Leads = {}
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


class Unit(Parameters):
    """A frozen set of inputs with one pure method. It does no I/O and knows no neighbour."""

    type_name: ClassVar[str]
    # Declared results by path; a * stands for one name, such as a station's.
    outputs: ClassVar[Mapping[str, Output]] = {}
    ports: ClassVar[tuple[str, ...]] = ("outlet",)
    drains: ClassVar[tuple[str, ...]] = ()  # ports whose stream leaves the train if they are not connected
    takes_liquid: ClassVar[bool] = False  # whether its inlet may hold any
    may_shut: ClassVar[bool] = False  # whether it may pass nothing; its first unknown is then negative
    adds: ClassVar[tuple[str, ...]] = ()  # components that it brings, which no feed need hold
    reacts: ClassVar[bool] = False  # whether it turns components into others

    @property
    def makes_liquid(self) -> bool:
        """Whether liquid is part of its job, so that a solve should reckon with it from the start."""
        return False

    @property
    def is_stopped(self) -> bool:
        return False

    @property
    def usual_control(self) -> UsualControl | None:
        """How it sheds flow, where no specification says."""
        return None

    def own_specs(self) -> Sequence[Any]:
        """Specifications that it brings: a `Spec` or its table, with paths that start below its name."""
        return ()

    @property
    def driver(self) -> str | None:
        """The name of the drive that turns this unit."""
        return getattr(self, "shaft", None)

    def varied(self, numbers: Mapping[str, float]) -> Self:
        """`changed`, for the numbers that a solver tries; it may keep whatever they cannot affect."""
        return self.changed(numbers)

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


class Joint(InLine):
    """Stands for a machine's feed or product where a line of the larger train meets it."""

    type_name = "joint"
    outputs = STREAM_OUTPUTS
    takes_liquid = True

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        return Outcome((inlet,), {})


class Inside(NamedTuple):
    """The train within an assembly."""

    units: Mapping[str, Unit]
    chains: Sequence[str]
    feed: str  # becomes its inlet
    product: str  # and its outlet


ASSEMBLY_OUTPUTS = {
    "power": Output(POWER, "power given to the gas"),
    "shaft_power": Output(POWER, "power at its couplings"),
    "pressure_ratio": Output(RATIO, "from flange to flange"),
    "surge_margin": Output(RATIO, "the least flow margin of its stages"),
    "surge_flow": Output(
        MASS_FLOW, "its inlet flow less that margin, for an anti-surge valve that protects it"
    ),
}


class Assembly(Unit):
    """A train that is one unit of a larger one. Its units are solved with all the others."""

    outputs: ClassVar[Mapping[str, Output]] = ASSEMBLY_OUTPUTS

    running: bool = flag("false stops it: it takes no power and passes nothing", default=True)

    @property
    def is_stopped(self) -> bool:
        return not self.running

    @property
    def handles(self) -> Mapping[str, str]:
        """Its own inputs, by the path inside it that each one sets."""
        return {}

    def inside(self) -> Inside:
        raise NotImplementedError

    def inner_units(self) -> Mapping[str, Unit]:
        return self.inside().units

    def report(self, read: Callable[[str], Any]) -> Outcome:
        """Its own results and warnings; `read` takes a path that starts below its name."""
        return Outcome((), {})


class Apart(Unit):
    """A unit that carries no gas."""

    ports = ()


class Driver(Apart):
    """What supplies the power of a shaft, a stage or a machine."""

    drives: str = text("name of the shaft, machine or shaftless stage that it turns")

    def supply(self, power: float, speed: float | None, context: Context) -> Outcome:
        """Its results hold `input_power`, and whichever of `USAGES` it has."""
        raise NotImplementedError


USAGES = ("electric_power", "steam_flow", "fuel_power", "co2_flow")


class Tariff(Apart):
    """The prices of what a plant uses."""

    def cost_per_hour(self, used: Mapping[str, float]) -> float:
        """`used` has `USAGES` and `water_flow`."""
        raise NotImplementedError

    def unpriced(self, used: Mapping[str, float]) -> Sequence[str]:
        """The prices that it lacks for the energy in `used`."""
        return ()


class Passage(Unit):
    """A unit between two points of the train that draws the flow which their pressures drive.

    One that is also `InLine` acts so wherever it is the only way on for its line.
    """

    @property
    def needs_a_line(self) -> bool:
        """Whether its inputs say nothing about a flow, so that it can work in a line only."""
        return False

    def held_shut(self) -> "Passage | None":
        """A copy that passes nothing, if it is one that opens by itself."""
        return None

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        """An outcome with no outlets, whose `flow` is negative when it runs from outlet to inlet."""
        raise NotImplementedError


class Seal(Passage):
    """A passage along a rotor, whose diameter parts two pressures on it."""

    is_drum: ClassVar[bool] = False
    for_thrust: ClassVar[tuple[str, ...]] = ()  # inputs that count only on a rotor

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


class Drive(Apart):
    """A unit that gives speed to others and collects their power and thrust."""

    @property
    def is_free(self) -> bool:
        """Whether a specification of its own finds its speed."""
        return bool(self.own_specs())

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
