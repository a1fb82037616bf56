"""Polynomial fits of CoolProp's reduced Helmholtz energy α, each on a small tile of ln τ and δ.

The tiles are fixed and belong to a fluid or a pair, so no value depends on what was asked before.
"""

from collections.abc import Callable
from functools import cache
from math import exp, inf, isfinite
from typing import Any, Final

from polytrain.properties import backend
from polytrain.properties.polynomial import PIECE, TERMS, Polynomial, integrated, logarithm_at, sites

FIRST_BAND: Final = 0.035  # in δ; band k ends at (k + 1)² times that
_FEWEST_ROWS: Final = 5  # powers of δ in the first band; each further one has two more
CURVATURE_WEIGHT: Final = 0.02  # second derivatives reach results only through paths and Newton steps
_DILUTE: Final = 1.0  # mol/m³, at which ideal parts are taken
# CoolProp's names, by the order in δ and then in τ.
_RESIDUAL: Final = (
    ("alphar", "dalphar_dTau", "d2alphar_dTau2"),
    ("dalphar_dDelta", "d2alphar_dDelta_dTau", "d3alphar_dDelta_dTau2"),
    ("d2alphar_dDelta2", "d3alphar_dDelta2_dTau", "d4alphar_dDelta2_dTau2"),
)
_IDEAL: Final = ("alpha0", "dalpha0_dTau", "d2alpha0_dTau2")

# α, δ α_δ, δ² α_δδ, α_x, δ α_δx and α_xx, where x = ln τ
Derivatives = tuple[float, float, float, float, float, float]


class Tile:
    """A polynomial in ln τ for each power of δ, the highest first. `error` is its worst at the corners."""

    __slots__ = ("band", "error", "half_width", "middle", "rows")

    def __init__(self, rows: list[Polynomial], band: int, error: float):
        self.rows = rows
        self.band = band
        self.error = error
        self.half_width = FIRST_BAND * (band + 0.5)
        self.middle = FIRST_BAND * band * band + self.half_width

    def value(self, place: float, delta: float) -> float:
        across, total = (delta - self.middle) / self.half_width, 0.0
        for row in self.rows:
            total = total * across + row.at(place)
        return total

    def derivatives(self, place: float, delta: float) -> Derivatives:
        across, per_delta, per_x = (delta - self.middle) / self.half_width, delta / self.half_width, 2 / PIECE
        a = a_d = a_dd = a_x = a_dx = a_xx = 0.0
        for row in self.rows:
            value, slope, bend = row.with_slopes(place)
            a_dd = a_dd * across + a_d
            a_d = a_d * across + a
            a = a * across + value
            a_dx = a_dx * across + a_x
            a_x = a_x * across + slope
            a_xx = a_xx * across + bend
        return (
            a,
            a_d * per_delta,
            2.0 * a_dd * per_delta * per_delta,
            a_x * per_x,
            a_dx * per_delta * per_x,
            a_xx * per_x * per_x,
        )


def _over_logarithm(state: Any, names: tuple[str, str, str], order: int) -> float:
    """A derivative over ln τ, from those over τ."""
    if not order:
        return float(getattr(state, names[0])())
    tau = state.tau()
    slope = tau * getattr(state, names[1])()
    return float(slope if order == 1 else slope + tau * tau * getattr(state, names[2])())


@cache
def residual_tile(fluids: tuple[str, ...], piece: int, band: int) -> Tile:
    """Of one fluid, or of two in equal parts."""
    state = backend.prepared(fluids, tuple([1 / len(fluids)] * len(fluids)))
    inputs, temperature, density = (
        backend.coolprop().DmolarT_INPUTS,
        state.T_reducing(),
        state.rhomolar_reducing(),
    )
    tile = Tile([], band, inf)

    def exact(place: float, delta: float, in_delta: int, in_x: int) -> float:
        state.update(inputs, delta * density, temperature * exp(-logarithm_at(piece, place)))
        return _over_logarithm(state, _RESIDUAL[in_delta], in_x)

    try:
        columns = [
            integrated(
                [
                    exact(place, tile.middle + across * tile.half_width, in_delta, in_x)
                    * tile.half_width**in_delta
                    * (PIECE / 2) ** in_x
                    for across, in_delta in sites(_FEWEST_ROWS + 2 * band)
                ]
            )
            for place, in_x in sites(TERMS)
        ]
        tile.rows = [Polynomial(*integrated(list(row))) for row in zip(*columns, strict=True)][::-1]
        edges = [tile.middle + tile.half_width] + [tile.middle - tile.half_width] * bool(band)
        tile.error = _worst_miss(tile, exact, edges)
    except ValueError:  # CoolProp has no value somewhere on it
        pass
    return tile


def _worst_miss(tile: Tile, exact: Callable[[float, float, int, int], float], edges: list[float]) -> float:
    orders, misses = ((0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (0, 2)), []
    for place, delta in [(place, delta) for place in (-1.0, 1.0) for delta in edges]:
        for (in_delta, in_x), fitted in zip(orders, tile.derivatives(place, delta), strict=True):
            miss = abs(fitted - exact(place, delta, in_delta, in_x) * delta**in_delta)
            misses.append(miss * (CURVATURE_WEIGHT if in_delta + in_x == 2 else 1.0))
    return max(misses) if isfinite(sum(misses)) else inf


@cache
def ideal_tile(fluids: tuple[str, ...], index: int, piece: int) -> Tile:
    """One fluid's ideal part at 1 mol/m³, over ln(1 K/T), as a mixture rescales it."""
    state = backend.prepared(fluids, tuple([float(other == index) for other in range(len(fluids))]))
    inputs, tile = backend.coolprop().DmolarT_INPUTS, Tile([], 0, inf)

    def exact(place: float, _delta: float, in_delta: int, in_x: int) -> float:
        if in_delta:
            return 0.0
        state.update(inputs, _DILUTE, exp(-logarithm_at(piece, place)))
        return _over_logarithm(state, _IDEAL, in_x)

    try:
        derivatives = [exact(place, 0.0, 0, in_x) * (PIECE / 2) ** in_x for place, in_x in sites(TERMS)]
        tile.rows = [Polynomial(*integrated(derivatives))]
        tile.error = _worst_miss(tile, exact, [0.0])
    except ValueError:
        pass
    return tile
