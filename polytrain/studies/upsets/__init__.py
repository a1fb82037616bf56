"""One table of what can go wrong with a train, against its limits on temperature, thrust and seals."""

from polytrain.studies.upsets.outcome import Upset, Upsets
from polytrain.studies.upsets.study import upsets

__all__ = ["Upset", "Upsets", "upsets"]
