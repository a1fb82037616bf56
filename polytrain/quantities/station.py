"""What a weather service's file says beside its rows."""

from collections.abc import Mapping
from enum import Enum
from typing import NamedTuple


class Reading(Enum):
    """What a column of weather may hold."""

    TEMPERATURE = "air temperature"
    HUMIDITY = "relative humidity"
    DEW_POINT = "dew point"
    WET_BULB = "wet bulb"
    PRESSURE = "station pressure"
    ALTIMETER = "altimeter setting"
    SEA_LEVEL = "sea-level pressure"


TEMPERATURES = (Reading.TEMPERATURE, Reading.DEW_POINT, Reading.WET_BULB)
AT_SEA_LEVEL = (Reading.ALTIMETER, Reading.SEA_LEVEL)


class Station(NamedTuple):
    service: str
    columns: Mapping[Reading, int]  # the position of each reading in the table
    elevation: float | None = None  # m
    clock: str = ""  # such as UTC; empty if it may change for summer time
    is_typical: bool = False  # a year of 365 days, whatever years its rows name
