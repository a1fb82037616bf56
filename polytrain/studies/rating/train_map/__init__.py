"""The curves of a whole train, between its surge line and its choke line."""

from polytrain.studies.rating.train_map.curves import Edge, Line, StagePoint, TrainMap, TrainPoint
from polytrain.studies.rating.train_map.study import train_map

__all__ = ["Edge", "Line", "StagePoint", "TrainMap", "TrainPoint", "train_map"]
