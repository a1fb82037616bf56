"""Shafts that turn together through gears: their speed, their inertia, and what drives them."""

from collections.abc import Iterator, Mapping
from enum import Enum
from math import pi
from typing import Any

import numpy as np

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.case import Case
from polytrain.flowsheet.graph.layout import Layout
from polytrain.flowsheet.graph.nesting import beside
from polytrain.kit.compressor import Compressor
from polytrain.kit.dynamic import DynamicCompressor
from polytrain.kit.roles import Assembly

LOWEST_RATED = 0.25  # of the steady speed; below it, units follow the fan laws from there
UP_TO_SPEED = 0.999
_AT_REST = 1e-9  # of the lowest rated speed
_STOPPING = 2e-3  # of the steady speed, below which friction fades, so that a rotor stops and stays
_PER_RPM = pi / 30


class Mode(Enum):
    DRIVEN = "driven"  # at the speed that its inputs give
    COASTING = "coasting"
    STARTING = "starting"


class GearTrain:
    """A shaft that no other drives, with all that it turns."""

    at: int | None = None  # the index of its speed, if that is a state
    inertia = 0.0  # of all its parts, referred to the speed of its root

    def __init__(self, root: str, layout: Layout, units: Mapping[str, Any], speed: float | None):
        self.root, self.steady_speed = root, speed
        self.shafts = [root]
        for shaft in self.shafts:
            self.shafts += [name for name in layout.drives[shaft] if name in layout.drives]
        self.loads = [name for s in self.shafts for name in layout.drives[s] if name not in layout.drives]
        self.drivers = [name for name, loads in layout.drivers.items() if root in loads]
        self.is_free: bool = units[root].is_free
        self.mode = Mode.COASTING if self.is_free else Mode.DRIVEN
        self.members = {*self.shafts, *self.loads, *self.drivers}
        self._curve: Any = None
        machine = root.rpartition(".")[0]
        self.speed_paths = [f"{name}.speed" for name in (root, machine) if name]  # the inputs that set it
        self._inertias = {name: units[name].own_inertia for name in self.shafts}
        self._inertias |= {name: units[name].inertia for name in self.drivers}
        if speed:
            speeds = self.speeds(units, speed)[0]
            ratios = {name: (speeds.get(name) or speed) / speed for name in self._inertias}
            self.inertia = sum([(own or 0.0) * ratios[name] ** 2 for name, own in self._inertias.items()])

    def speeds(self, units: Mapping[str, Any], speed: float | None) -> tuple[dict[str, float | None], float]:
        """Return the speed at which each shaft's units are rated, and the true speed's share of that."""
        slowing = 1.0
        if speed is not None and self.steady_speed and speed < (lowest := LOWEST_RATED * self.steady_speed):
            speed, slowing = lowest, max(speed / lowest, _AT_REST)
        speeds = {self.root: speed}
        for shaft in self.shafts[1:]:
            speeds[shaft] = units[shaft].own_speed(speeds[beside(shaft, units[shaft].driver)])
        return speeds, slowing

    def weigh(self, units: Mapping[str, Any], layout: Layout) -> Iterator[Assumption]:
        """Check that a train's speed can follow from its torques, and yield the inertias that it lacks."""
        root, machine = self.root, self.root.rpartition(".")[0]
        is_whole = machine in layout.assemblies and "inertia" in units[machine].declared
        if not self.steady_speed:
            raise InputError("it needs a speed to run down from or up to; give speed").of_unit(root)
        for name in self.loads if not self.is_free else ():
            unit = units[name]
            if (
                isinstance(unit, Compressor)
                and not isinstance(unit, DynamicCompressor)
                and not unit.equations()
            ):
                raise InputError(
                    "it has no curves, so nothing tells its head as its shaft stops or starts; describe it "
                    "as a datasheet, or as a mapped or centrifugal stage"
                ).of_unit(name)
        if not self.inertia:
            owner = machine if is_whole else root
            how = "its speed follows from its torques" if self.is_free else "it stops or starts"
            error = InputError(
                f'inertia is missing, and is needed since {how}; give it like inertia = "50 kg m2"'
            )
            raise error.about("inertia").of_unit(owner)
        for name, own in self._inertias.items():
            if own is None and not (is_whole and name in self.shafts and units[machine].inertia):
                why = "not given, so taken to be part of the other inertias of its train"
                yield Assumption(f"{name}.inertia", q.Measure(0.0, q.INERTIA), why)

    def prepare_start(self, units: Mapping[str, Any]) -> None:
        rated = sum([getattr(units[name], "rated_power", None) or 0.0 for name in self.drivers])
        with InputError.placed(self.root, is_unit=True):
            self._curve = units[self.root].starting_curve(rated)
            if self._curve is None:
                raise InputError(
                    "starting_torque is missing, and is needed since it starts; give it like starting_torque "
                    '= { speeds = [0, 0.8, 0.95, 1], torques = [0.6, 0.9, 2, 1], rated_torque = "8 kN m" }'
                ).about("starting_torque")

    def driving_torque(self, speed: float, full_speed: float) -> float:
        return float(np.interp(speed / full_speed, *self._curve)) if self.mode is Mode.STARTING else 0.0

    def acceleration(self, speed: float, torque: float) -> float:
        """Return it in rpm/s, for a net torque. No rotor turns backwards."""
        if torque < 0:
            torque *= min(speed / (_STOPPING * (self.steady_speed or 1.0)), 1.0)
        return torque / self.inertia / _PER_RPM


def roots(layout: Layout, units: Mapping[str, Any]) -> list[str]:
    return [name for name in layout.drives if units[name].driver is None]


def trains_named(
    name: str, trains: list[GearTrain], layout: Layout, units: Mapping[str, Any]
) -> list[GearTrain]:
    """Return the trains that a trip or a start of this shaft, stage, driver or machine concerns."""
    if name not in units:
        raise unknown_name(
            "shaft, driver or machine", name, [*layout.drives, *layout.drivers, *layout.assemblies]
        )
    if name in layout.idle:
        raise InputError(f"{name} is stopped in the steady case; set it running there")
    inside = f"{name}." if isinstance(units[name], Assembly) else None
    found = [each for each in trains if name in each.members or (inside and each.root.startswith(inside))]
    if not found:
        raise InputError(f"{name} is on no shaft; give its stages a shaft with a speed and an inertia")
    if not (driven := [each for each in found if not each.is_free]):
        raise InputError(
            f"{name} is on a free shaft, which has no driver; shut the valve that feeds it instead"
        )
    return driven


def trippable(train: Case) -> list[str]:
    """List one name for each driver of a train that can trip: its shaft's, or its machine's.

    Parameters
    ----------
    train : Flowsheet
        The case.

    Returns
    -------
    list of str
        Names for an event's `trip` or `start`.

    Examples
    --------
    >>> import polytrain
    >>> trippable(polytrain.load("oxygen-two-casing.toml"))
    ['low']
    """
    parts = train.parts
    driven = [name for name in roots(train.layout, parts) if not parts[name].is_free]  # type: ignore[attr-defined]
    machines = [name.rpartition(".")[0] for name in driven]
    return [m if m and machines.count(m) == 1 else name for name, m in zip(driven, machines, strict=True)]
