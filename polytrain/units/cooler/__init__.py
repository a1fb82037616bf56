"""An intercooler or aftercooler with its separator."""

from polytrain.units.cooler.bundle import Bundle
from polytrain.units.cooler.design_point import DesignPoint
from polytrain.units.cooler.unit import Cooler

__all__ = ["Bundle", "Cooler", "DesignPoint"]
