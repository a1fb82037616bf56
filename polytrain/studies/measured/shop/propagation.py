"""The instruments' uncertainty carried to the results of a shop test."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from polytrain.errors import PolytrainError
from polytrain.numerics.differences import on_either_side
from polytrain.studies.measured.heads import Values
from polytrain.studies.measured.instruments import uncertainties
from polytrain.studies.measured.readings import Readings, Row
from polytrain.studies.measured.shop.inputs import ShopTest
from polytrain.studies.measured.shop.performance import TrainPoint
from polytrain.studies.measured.shop.reduction import PLATE_FACTOR, Reduction

_STEP = 0.02  # of an instrument's uncertainty, for the slope of each result
_SETTLED = 1e-8  # smaller changes are those that the iterations leave


def with_each_error(
    test: ShopTest, readings: Readings, states: Mapping[int, TrainPoint]
) -> Iterator[tuple[str, dict[int, TrainPoint]]]:
    """The points again for each instrument, which reads a little low at all of them, or else high."""

    def reduced(rows: tuple[Row, ...]) -> dict[int, TrainPoint]:
        again = Reduction(test, replace(readings, rows=rows), states)
        for error in again.errors.values():
            raise error
        return again.points

    def shifted(path: str, share: float) -> dict[int, TrainPoint]:
        return reduced(
            readings.shifted(
                path, [share * stated[path].at(row.get(path, 0.0)) for row in readings.rows]
            ).rows
        )

    stated = uncertainties(readings, test.uncertainty)
    for path in stated:
        try:  # a reading of zero cannot be lower
            again = on_either_side(partial(shifted, path), -_STEP)[0]
        except PolytrainError as error:
            raise error.within(f"uncertainty: with {path} shifted") from None
        yield path, again
    if test.orifice is not None and (stated or test.orifice.uncertainty is not None):
        factor = 1 - _STEP * test.orifice.coefficient_uncertainty
        yield "orifice", reduced(tuple({**row, PLATE_FACTOR: factor} for row in readings.rows))


def effects_on(values: Values, moved: Mapping[str, Values]) -> dict[str, Values]:
    """For each result, its change with each instrument's whole uncertainty."""

    def effect(value: float, other: float) -> float:
        return 0.0 if math.isclose(value, other, rel_tol=_SETTLED) else abs(other - value) / _STEP

    return {
        path: {source: effect(value, others[path]) for source, others in moved.items()}
        for path, value in values.items()
        if moved and all(path in others for others in moved.values())
    }


def combined(effects: Mapping[str, Values]) -> Values:
    return {path: math.hypot(*parts.values()) for path, parts in effects.items()}
