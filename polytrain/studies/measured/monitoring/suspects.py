"""All that can move a log's readings away from its model: units' health, instruments, and unlogged inputs."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.values.paths import find_input
from polytrain.kit.health import Health
from polytrain.kit.roles import Assembly, Driver
from polytrain.quantities.measure import basis
from polytrain.studies.measured.instruments import (
    KINDS,
    USUAL_UNCERTAINTY,
    Band,
    covering,
    difference_of,
    usual_uncertainties,
)
from polytrain.studies.measured.plant.binding import Binding

HEALTH, COMPARED, INPUT, UNLOGGED = "health", "compared", "input", "unlogged"
# The odds that an instrument gains an offset in a log, and a typical one in its scale; assumed. Pressure
# transmitters are far steadier than thermometers in their wells, or than flow meters.
_OFFSETS = {"pressure": (0.01, 1.25), "flow": (0.04, 2.0), "power": (0.03, 1.5)}
_OTHER_OFFSETS = 0.04, 2.5
_OF_A_UNIT = 0.1, 1.0

# All assumed. The first two are at 95 %, of instruments of no usual kind.
_ANGLE, _HUMIDITY, _ANALYSIS, _OTHER = (
    Band(1.0, False),
    Band(0.04, False),
    Band(0.003, False),
    Band(0.02, True),
)
_IN_PER_CENT = ("humidity", "position", "opening")
_LEAST_SHARE = 0.2  # of its mean, that a relative band counts a small reading as
# The standard deviation of an input that no instrument follows.
_ROAMING = {"temperature": Band(4.0, False), "pressure": Band(0.007, True), "flow": Band(0.05, True)}
_ROAMING_HUMIDITY, _HELD = Band(0.15, False), Band(0.003, True)


class Suspect(NamedTuple):
    """One amount that may change over a log. It is counted in `scale`.

    An instrument's amount is what it reads too high, and an unlogged input's what the case has too high.
    """

    path: str  # of the unit, the reading or the input
    kind: str
    scale: float  # a typical fault of a unit; an ordinary instrument's band at the mean reading
    quantity: q.Quantity
    health: Health | None = None
    band: float = 1.0  # the instrument's own, in scales
    mean: float = 0.0  # of the reading; the case's value of an unlogged input
    is_relative: bool = False
    roams: bool = False  # whether it is an input that may move unseen
    alike: tuple[str, ...] = ()  # other unlogged inputs that move with it

    @property
    def is_instrument(self) -> bool:
        return self.kind in (COMPARED, INPUT)

    @property
    def _prior(self) -> tuple[float, float]:
        if self.health or self.roams:
            return _OF_A_UNIT if self.health else _OTHER_OFFSETS
        return _OFFSETS.get(_kind(self.quantity), _OTHER_OFFSETS)

    @property
    def odds(self) -> float:
        """On a change of its unit or instrument in a log."""
        return self._prior[0]

    @property
    def typical(self) -> float:
        """The amount of a typical fault."""
        return self._prior[1]

    @property
    def name(self) -> str:
        return self.health.name if self.health else "offset"

    @property
    def words(self) -> str:
        return self.name.replace("_", " ")

    def size(self, amount: float) -> float:
        """Return the size that is reported for an amount in scales."""
        return float((self.health.size if self.health else float)(float(amount) * self.scale))

    def step(self, reading: Any) -> Any:
        """Return what one scale is at this reading, or at each of an array."""
        if not self.is_relative:
            return self.scale
        return self.scale * np.maximum(abs(reading / self.mean), _LEAST_SHARE)


def _kind(quantity: q.Quantity) -> str:
    return next((kind for kind, its in KINDS.items() if quantity in its), "")


def offset_quantity(path: str, quantity: q.Quantity) -> q.Quantity:
    is_share = quantity is q.RATIO and path.endswith(_IN_PER_CENT)
    return q.SHARE if is_share else difference_of(quantity)


def usual_band(path: str, quantity: q.Quantity) -> Band:
    """Return the uncertainty of an ordinary instrument for this value."""
    if kind := _kind(quantity):
        written = USUAL_UNCERTAINTY[kind]
        is_share = written.endswith("%")
        return Band(float(q.parse(written, q.RATIO if is_share else difference_of(quantity))), is_share)
    if quantity is q.RATIO and ".gas." in path:
        return _ANALYSIS
    if path.endswith(_IN_PER_CENT):
        return _HUMIDITY if path.endswith("humidity") else Band(_OTHER.size, False)
    return _ANGLE if quantity is q.ANGLE else _OTHER


def _roaming(path: str, quantity: q.Quantity) -> Band | None:
    return _ROAMING_HUMIDITY if path.endswith("humidity") else _ROAMING.get(_kind(quantity))


def instruments(binding: Binding, paths: Sequence[str], readings: Any) -> Iterator[Suspect]:
    """List the instruments at these paths. `readings` has a column for each, with NaN for a gap."""
    stated = binding.uncertainties()
    for path, column in zip(paths, readings.T, strict=True):
        quantity, values = binding.readings.channels[path].quantity, column[np.isfinite(column)]
        usual, mean = usual_band(path, quantity), float(abs(values).mean()) if len(values) else 0.0
        own = stated.get(path, usual)
        if path in stated and own.size == 0:
            raise InputError(f"uncertainty: that of {path} is zero; give it one, with a unit")
        # Some logs give the gas in per cent as plain numbers.
        factor = 100.0 if usual is _ANALYSIS and _is_in_per_cent(paths, readings) else 1.0
        band = own.at(mean) * (1.0 if path in stated else factor) or own.size
        scale, is_input = max(band, factor * usual.at(mean)), path in binding.inputs
        roaming = _roaming(path, quantity) if is_input and len(values) and not np.ptp(values) else None
        if roaming is not None:  # a set point, or frozen from the start
            scale = roaming.at(mean) or scale
        kind = INPUT if is_input else COMPARED
        yield Suspect(
            path, kind, scale, quantity, None, band / scale, mean, own.relative and mean > 0, bool(roaming)
        )


def _is_in_per_cent(paths: Sequence[str], readings: Any) -> bool:
    return bool(np.nanmax(readings[:, [".gas." in path for path in paths]]) > 1.1)


def judged_units(train: Flowsheet) -> Iterator[str]:
    """Name the units that have a verdict of their own: not a machine, nor a seal that is part of a stage."""
    for name, unit in train.parts.items():
        outer = train.parts.get(name.rpartition(".")[0])
        if not isinstance(unit, Assembly | Driver) and (outer is None or isinstance(outer, Assembly)):
            yield name


def faults(binding: Binding, samples: Sequence[Result]) -> Iterator[Suspect]:
    """List the ways in which the units can degrade, but for those that the log or a specification sets."""
    train = binding.train
    taken = {*binding.inputs, *(control.path for control in train.controls if control.goal)}

    def read(name: str, key: str) -> Any:
        return next((value for each in samples if (value := each.get(f"{name}.{key}")) is not None), None)

    for name in judged_units(train):
        for health in train.parts[name].health(partial(read, name)):
            if taken.isdisjoint(f"{name}.{key}" for key in health.changes(health.typical)):
                yield Suspect(name, HEALTH, health.typical, health.quantity, health)


def unlogged(binding: Binding) -> Iterator[Suspect]:
    """List the inputs that move in any plant, and that no column gives."""
    train, have = binding.train, set(binding.inputs)
    have |= {control.path for control in train.controls if control.goal}
    keys = ("pressure", "temperature", "relative_humidity", "flow")
    paths = [f"{name}.{key}" for name in train.layout.sources for key in keys]
    paths += [f"{name}.flow" for name in train.layout.products]
    is_air_cooled = any(getattr(unit, "coolant", "") == "air" for unit in train.parts.values())
    waters = [
        f"{name}.water_temperature"
        for name, unit in train.parts.items()
        if getattr(unit, "coolant", "water") == "water"
        and not getattr(train.parts.get(name.rpartition(".")[0]), "is_generated", False)
        and not any(path.startswith(f"{name}.") and path.endswith("water_temperature") for path in have)
    ]
    values: dict[str, tuple[float, q.Quantity]] = {}
    for path in (
        path for path in (*paths, *["ambient.temperature"] * is_air_cooled, *waters) if path not in have
    ):
        with suppress(InputError):
            declared, value = find_input(path, train.units, train.ambient)
            values |= {path: (value, basis(value, declared.quantity))} if value else {}
    together = [path for path in waters if path in values]
    for path, (value, quantity) in values.items():
        if path not in together[1:] and (band := _roaming(path, quantity)):
            alike = tuple(together[1:]) if path in together else ()
            yield Suspect(
                path, UNLOGGED, band.at(value), quantity, mean=float(value), roams=True, alike=alike
            )
    held = [f"{name}.pressure" for name in train.layout.products if train.parts[name].given.get("pressure")]
    points = {path: (find_input(path, train.units, train.ambient)[1] or 0.0, q.PRESSURE) for path in held}
    targets = {spec.target for spec in train.specs}
    for goal in (
        c.goal for c in train.controls if c.goal and c.goal.other is None and c.goal.path in targets
    ):
        points[goal.path] = goal.value, basis(goal.value, goal.quantity)
    for path, (value, quantity) in points.items():
        if path not in have and path not in values and value:
            band = _ROAMING["flow"] if quantity in KINDS["flow"] else _HELD
            yield Suspect(path, UNLOGGED, band.at(value), quantity, mean=float(value), roams=True)


def assumed(binding: Binding, suspects: Sequence[Suspect]) -> Iterator[Assumption]:
    """List the uncertainties that the user has not stated, and how far unlogged inputs may move."""
    stated = binding.stated(binding.plant.uncertainty)
    yield from usual_uncertainties(binding.readings, stated)
    covered = covering(binding.readings, {*stated, *USUAL_UNCERTAINTY})
    for each in suspects:
        kind = offset_quantity(each.path, each.quantity)
        if each.roams:
            why = "no reading follows it; it may move by about so much, or as far as the others show"
            yield Assumption(each.path, q.Measure(each.scale, kind), why)
        elif each.is_instrument and each.path not in covered:
            why = "an ordinary plant instrument's, at 95 %"
            yield Assumption(f"uncertainty.{each.path}", q.Measure(each.scale, kind), why)
