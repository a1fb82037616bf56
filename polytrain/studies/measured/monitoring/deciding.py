"""The one further measurement that would best tell some causes apart."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from polytrain import quantities as q
from polytrain.numerics.differences import Vector
from polytrain.studies.measured.monitoring.response import values_at
from polytrain.studies.measured.monitoring.series import Series
from polytrain.studies.measured.monitoring.suspects import HEALTH, UNLOGGED, usual_band

_AT_A_UNIT = (
    *(f"{port}.{key}" for port in ("outlet", "inlet") for key in ("temperature", "pressure")),
    *("coolant_outlet_temperature", "pressure_drop", "leakage"),
)
_LEAKAGE = 0.2  # the share to which one is measured; assumed
_ENOUGH = 3.0  # bands of difference, beyond which one measurement is as good as another


class Probes:
    """The instruments that might be added, and a second one beside each that there is."""

    def __init__(self, series: Series):
        self.series = series

    def _wanted(self) -> Iterator[str]:
        series, train = self.series, self.series.log.binding.train
        yield series.accounts.power
        units = dict.fromkeys(each.path for each in series.suspects if each.kind == HEALTH)
        yield from (f"{name}.{key}" for key in _AT_A_UNIT for name in units)
        yield from (f"{name}.mass_flow" for name in (train.layout.main_line[0], train.layout.main_line[-1]))
        yield from series.states

    @cached_property
    def _table(self) -> tuple[list[str], Vector]:
        """The paths, and how each suspect moves what is read there, in the bands of such an instrument."""
        series, anchor = self.series, self.series.anchor_of[-1]
        result, paths, bands = series.results[anchor], [], []
        taken = values_at(result, series.log.paths).tolist()
        for path in self._wanted():
            if isinstance(value := result.get(path), float) and not np.isclose(value, taken, rtol=1e-8).any():
                band = usual_band(path, result.quantity(path) or q.RATIO).at(value)
                if band := _LEAKAGE * abs(value) if path.endswith("leakage") else band:
                    paths.append(path)
                    bands.append(band)
                    taken.append(value)
        slopes = series.response.slopes(series.rows[series.anchors[anchor]], result, paths) / np.c_[bands]
        checks = [place for place, each in enumerate(series.suspects) if each.kind != HEALTH]
        own = [series.suspects[place] for place in checks]
        # An unlogged input's scale is how far it roams, and an instrument would see far less.
        sharpness = [4.0 if each.kind == UNLOGGED else 1 / each.band for each in own]
        direct = np.eye(len(series.suspects))[checks] * np.c_[sharpness]
        return [*paths, *(each.path for each in own)], np.vstack([slopes, direct])

    def best(self, differences: Sequence[Vector], weights: Sequence[float]) -> str | None:
        """Return the path that best shows each of these differences in the suspects' amounts."""
        paths, slopes = self._table
        seen = abs(slopes @ np.array(differences).T)
        merit = (np.minimum(seen, _ENOUGH) + 1e-3 * np.log1p(seen)) @ np.array(weights)
        return paths[int(merit.argmax())] if merit.max() > 1e-3 * sum(weights) else None
