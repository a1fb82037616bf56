"""A machine known by its datasheet alone."""

from polytrain.units.datasheet.unit import Datasheet

__all__ = ["Datasheet"]
