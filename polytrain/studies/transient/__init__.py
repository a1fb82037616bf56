"""A train through time: trips, starts, steps and ramps, from its steady solution."""

from polytrain.studies.transient.outcome import Bearing, Peak, StageSurge, Transient, ValveSizing
from polytrain.studies.transient.rotors import trippable
from polytrain.studies.transient.sizing import size_valve
from polytrain.studies.transient.study import transient

__all__ = [
    "Bearing",
    "Peak",
    "StageSurge",
    "Transient",
    "ValveSizing",
    "size_valve",
    "transient",
    "trippable",
]
