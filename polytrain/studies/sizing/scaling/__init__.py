"""A new machine from a proven one, by similarity (Zhong 2015, section 7.6)."""

from polytrain.studies.sizing.scaling.departures import Departure
from polytrain.studies.sizing.scaling.study import Scaling, scale

__all__ = ["Departure", "Scaling", "scale"]
