"""The roles of a rotor's parts: its wheels, its seals and the drive that carries them."""

from collections.abc import Callable, Sequence
from typing import ClassVar, NamedTuple

from polytrain.kit.cavities import WheelFaces
from polytrain.kit.roles.evaluation import Context, Outcome
from polytrain.kit.roles.gas_path import InLine, Passage
from polytrain.kit.roles.unit import Apart, Unit

HUB_SEAL = "hub_seal"  # the name of a wheel's own seal among its inner units
Loads = Sequence[tuple[Unit, Outcome]]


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


class RotorContext(Context):
    """What the wheels and seals on a rotor know besides. Off a rotor they get a plain `Context`."""

    half_speed = False  # whether the gas beside a wheel is taken to turn at half its speed
    cavity: WheelFaces | None = None  # the impeller at whose back a seal starts
    hub = 0.0  # the inner diameter of a drum's faces


class MountedWheel(InLine):
    """An impeller with a geometry, whose outcome has a `cavity`."""

    def mounting(self) -> Mounting:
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

    @property
    def own_inertia(self) -> float | None:
        """Its polar moment in kg m² with all that is mounted on it, but not the drives that it turns."""
        return None

    def starting_curve(self, rated_power: float | None) -> tuple[Sequence[float], Sequence[float]] | None:
        """Its driver's torques in N m as it starts, after the shares of its speed at which they hold."""
        return None

    @property
    def thrust_limits(self) -> tuple[float | None, float | None]:
        """The greatest bearing load towards forward eyes, and away from them."""
        return None, None

    def rotor_order(self) -> Sequence[str]:
        """Its wheels and seals from the forward end, if the case gives that."""
        return ()

    def cavities(self) -> Cavities:
        raise NotImplementedError

    def carry(self, loads: Loads, rotor: Callable[[], GasThrust] | None, context: Context) -> Outcome:
        """Return an outcome whose `power` is what the drive takes at its coupling.

        `loads` is what it turns, and `rotor` gives the gas's force if it carries wheels or drums.
        """
        raise NotImplementedError
