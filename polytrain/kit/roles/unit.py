"""What every unit has, whatever its role."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Self

from polytrain.errors import unknown_name
from polytrain.kit.health import Health, Read, usual_health
from polytrain.kit.parameters import Parameters
from polytrain.kit.roles.motion import Stroke
from polytrain.kit.stream import SUMMED, Output
from polytrain.kit.upsets import Barrier


class UsualControl(NamedTuple):
    path: str
    minimum: float | None = None
    maximum: float | None = None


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
    limit_names: ClassVar[tuple[str, ...]] = ()  # those that its outcome's `distance` answers for
    entering: ClassVar[dict[str, str]] = {}  # its results that are tagged, by the total that each enters

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.entering = {total: key for key, o in cls.outputs.items() if (total := getattr(o, "enters", None))}
        for total in cls.entering.keys() - SUMMED:
            raise unknown_name("total to enter", total, SUMMED).within(cls.__name__)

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

    @property
    def coupling_loss(self) -> float:
        """What its own bearings and gears take beyond the power that it gives the gas."""
        return 0.0

    def varied(self, numbers: Mapping[str, float]) -> Self:
        """`changed`, for the numbers that a solver tries; it may keep whatever they cannot affect."""
        return self.changed(numbers)

    def inner_units(self) -> Mapping[str, "Unit"]:
        """The units that it is made of, which the solver treats as it does any other."""
        return {}

    def upset(self, kind: str) -> dict[str, Any]:
        """The changes to its inputs in an upset of `kit/upsets.py`; none if it has no part in that."""
        return {}

    def barriers(self) -> Sequence[Barrier]:
        """The pressure differences among its results that keep gases apart."""
        return ()

    def gas_volumes(self) -> Mapping[str, float]:
        """The gas that it holds, in m³, by the port whose state that gas has: "inlet" or one of `ports`.

        It is empty if no volume is given. The units inside it answer for themselves.
        """
        return {}

    def strokes(self) -> Mapping[str, Stroke]:
        """How quickly its actuators move in a transient, by the input that each sets."""
        return {}

    def worn(self, factor: float) -> dict[str, float]:
        """The changes that widen each of its seals' gaps by this factor."""
        return {}

    def health(self, read: Read) -> Iterator[Health]:
        """List the ways in which it can degrade. `read` gives a result below it at a usual point, or None."""
        yield from usual_health(self, read)
        if self.worn(2.0):
            yield Health("seal_wear", 1.0, lambda amount: self.worn(1 + amount), "inspect its seals")


class Apart(Unit):
    """A unit that carries no gas."""

    ports = ()
