"""Which seals a design's shaft ends get, and what they lose."""

from collections.abc import Iterator
from math import ceil

from polytrain.assumptions import Assumption
from polytrain.kit.compressor import OXYGEN_RICH
from polytrain.kit.roles import Context, Unit
from polytrain.properties import State, at_pt
from polytrain.studies.sizing.duty import Duty
from polytrain.units.buffered_seal import BufferedSeal, Buffering
from polytrain.units.labyrinth import Labyrinth

TIGHT, OPEN, BUFFERED = "tight", "labyrinth", "buffered"
PATH = "centrifugal.shaft_seals"
_USUAL = Buffering()
_SUPPLY_RESERVE = 1.5  # over the pressure at a seal, which rises with speed and towards surge; assumed


def kind_of(duty: Duty) -> str:
    """Return the kind. Oxygen must not meet the bearings' oil, so its labyrinths are always buffered."""
    choices = duty.centrifugal
    is_oxygen = duty.suction.gas.mole_fraction("oxygen") > OXYGEN_RICH
    return BUFFERED if is_oxygen and choices.given.get("shaft_seals") != TIGHT else choices.shaft_seals


def assumed_kind(duty: Duty) -> Iterator[Assumption]:
    if kind_of(duty) != duty.centrifugal.shaft_seals:
        yield Assumption(
            PATH, BUFFERED, "oxygen must not reach the bearings, so nitrogen buffers its labyrinths"
        )


def vented(duty: Duty, seal: Labyrinth, inside: State) -> float:
    """Return what one shaft end loses of this gas."""
    kind, pressure = kind_of(duty), float(duty.ambient.pressure)
    if kind == TIGHT:
        return 0.0
    if kind == BUFFERED:
        pressure = max(pressure, inside.pressure - _USUAL.vent_difference)
    outside = at_pt(inside.gas, pressure, inside.temperature)
    return seal.conduct(inside, outside, Context(duty.ambient)).flow


def seal_unit(duty: Duty, seal: Labyrinth, pressure: float) -> Unit:
    """Return the unit for a shaft end that has at most this pressure."""
    if kind_of(duty) != BUFFERED:
        return seal
    bar = ceil(max(_USUAL.supply_pressure, _SUPPLY_RESERVE * pressure) / 1e5)
    return BufferedSeal(**seal.given, supply_pressure=f"{bar} bar")
