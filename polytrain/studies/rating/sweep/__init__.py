"""Solving one train at many points."""

from polytrain.studies.rating.sweep.axes import MAX_POINTS
from polytrain.studies.rating.sweep.frame import sweep
from polytrain.studies.rating.sweep.plan import Plan
from polytrain.studies.rating.sweep.record import Recorder, Sweep
from polytrain.studies.rating.sweep.running import solved_rows

__all__ = ["MAX_POINTS", "Plan", "Recorder", "Sweep", "solved_rows", "sweep"]
