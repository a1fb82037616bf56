"""A year's weather and loads, and the few operating points that stand for them.

Every load meets every report of the weather. These points are split into groups, by halving the widest
group again and again, and each group is rated at its mean.
"""

from typing import Any, NamedTuple

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.stream import Stream
from polytrain.properties.water import vapour_pressure
from polytrain.studies.rating.weather import Following, Weather, WeatherInputs, weather_inputs
from polytrain.studies.sizing.duty import Duty
from polytrain.units.cooler import Cooler
from polytrain.units.product import Product

_LOAD, _WATER = "load", "cooling.water_temperature"
_AIR, _HUMIDITY = "inlet.temperature", "inlet.relative_humidity"
# Changes that bend the cost about equally; assumed. Humidity is held as a vapour pressure.
_SCALES = {_LOAD: 0.06, _WATER: 6.0, _AIR: 15.0, _HUMIDITY: 700.0, "inlet.pressure": 3e3}


class Point(NamedTuple):
    """An operating point, and the share of the running hours that it stands for."""

    share: float
    suction: Stream
    water_temperature: float


class Year:
    """Every load at every report of the weather; with no weather, at the duty's own conditions."""

    def __init__(self, duty: Duty, weather: Weather | None, following: Following):
        import numpy as np

        self._water = float(duty.cooling.water_temperature)
        self.design = Point(1.0, duty.suction, self._water)
        # The weather sets the inputs of a train, so this one stands for all the options.
        coolers = Cooler(
            approach=duty.cooling.gas_temperature(0) - self._water, water_temperature=self._water
        )
        units = {"inlet": duty.feed(), "cooling": coolers, "outlet": Product()}
        train = Flowsheet(units, [" -> ".join(units)], ambient=duty.ambient)
        self.inputs = (
            WeatherInputs(train, {}, [], []) if weather is None else weather_inputs(train, weather, following)
        )
        columns = dict(self.inputs.values)
        if _HUMIDITY in columns:
            pairs = zip(columns[_HUMIDITY], columns[_AIR], strict=True)
            columns[_HUMIDITY] = [humidity * vapour_pressure(air) for humidity, air in pairs]
        seconds = np.array((1.0,) if weather is None else weather.seconds)
        loads, shares = zip(*duty.life.profile, strict=True)
        self._paths = [_LOAD, *columns]
        repeated = [np.tile(column, len(loads)) for column in columns.values()]
        self._rows = np.column_stack([np.repeat(loads, len(seconds)), *repeated])
        self._shares = np.outer(shares, seconds / seconds.sum()).ravel()
        self._scaled = self._rows / [_SCALES.get(path, np.inf) for path in self._paths]

    def grouped(self, most: int) -> list[Point]:
        """Return the means of at most so many groups, found by halving the widest group again and again."""
        import numpy as np

        def measured(rows: Any) -> tuple[float, Any, Any]:
            offsets = self._scaled[rows] - np.average(self._scaled[rows], 0, self._shares[rows])
            spreads = self._shares[rows] @ offsets**2
            return float(spreads.sum()), rows, offsets[:, spreads.argmax()] > 0

        groups = [measured(np.arange(len(self._rows)))]
        while len(groups) < most and groups[-1][0] > 1e-12:
            _, rows, is_above = groups.pop()
            groups += [measured(rows[is_above]), measured(rows[~is_above])]
            groups.sort(key=lambda group: group[0])
        return [
            self._point(float(self._shares[rows].sum()), np.average(self._rows[rows], 0, self._shares[rows]))
            for _, rows, _ in groups
        ]

    def extremes(self) -> list[Point]:
        """Return the reports with the warmest air and the warmest water, at the highest load."""
        full = self._rows[self._rows[:, 0] == self._rows[:, 0].max()]
        places = {int(full[:, self._paths.index(p)].argmax()) for p in (_AIR, _WATER) if p in self._paths}
        return [self._point(1.0, full[place]) for place in sorted(places) or [0]]

    def _point(self, share: float, row: Any) -> Point:
        values = dict(zip(self._paths, map(float, row), strict=True))
        load = values.pop(_LOAD)
        if _HUMIDITY in values:
            values[_HUMIDITY] = min(values[_HUMIDITY] / vapour_pressure(values[_AIR]), 1.0)
        suction = self.inputs.train.solve(values).stream("cooling.inlet") if values else self.design.suction
        return Point(share, Stream(suction.state, load * suction.mass_flow), values.get(_WATER, self._water))
