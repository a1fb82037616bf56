"""A shaft with its bearings, gear and coupling."""

from polytrain.units.shaft.unit import Shaft

__all__ = ["Shaft"]
