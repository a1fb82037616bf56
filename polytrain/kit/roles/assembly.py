"""The role of a train that is one unit of a larger one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from polytrain.kit.declarations import flag
from polytrain.kit.roles.evaluation import Context, Outcome, Results
from polytrain.kit.roles.gas_path import InLine
from polytrain.kit.roles.unit import Unit
from polytrain.kit.stream import STREAM_OUTPUTS, Output, Stream
from polytrain.quantities import MASS_FLOW, POWER, RATIO

ASSEMBLY_OUTPUTS = {
    "power": Output(POWER, "power given to the gas"),
    "shaft_power": Output(POWER, "power at its couplings"),
    "pressure_ratio": Output(RATIO, "from flange to flange"),
    "surge_margin": Output(RATIO, "the least flow margin of its stages"),
    "surge_flow": Output(
        MASS_FLOW, "its inlet flow times one less its surge margin, for an anti-surge valve"
    ),
}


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


class Assembly(Unit):
    """A train that is one unit of a larger one. Its units are solved with all the others."""

    outputs: ClassVar[Mapping[str, Output]] = ASSEMBLY_OUTPUTS
    is_generated: ClassVar[bool] = True  # whether it makes the units inside it, which no user wrote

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

    def quick_result(self, key: str, read: Callable[[str], Any]) -> float | None:
        """Return one of its results if that takes less work than all of `details`, as a target should."""
        return None

    def details(self, read: Callable[[str], Any]) -> Results:
        """Return its own results; `read` takes a path that starts below its name."""
        return {}

    def warnings(self) -> Iterable[str]:
        return ()
