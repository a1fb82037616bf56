"""CoolProp's mixture model on polynomial tiles: its mixing rules, at a small part of its cost.

A state that no accurate tile covers is left to CoolProp. POLYTRAIN_FIT=0 leaves every state to it.
"""

import os
from functools import cache
from itertools import combinations
from math import exp, log, sqrt
from typing import Final

from polytrain.properties import backend
from polytrain.properties.polynomial import PIECE, piece_of, weighted
from polytrain.properties.state import Gas, State
from polytrain.properties.tiles import FIRST_BAND, Tile, ideal_tile, residual_tile

TOLERANCE: Final = 3e-9  # on a tile's error in α and its first derivatives
_TRACE_ALLOWANCE: Final = 10  # times that, for a fugacity, in which a trace's own tiles count in full
_IS_WANTED: Final = os.environ.get("POLYTRAIN_FIT", "1").strip().lower() not in ("0", "no", "false", "off")
_BANDS: Final = 5
_MOST_DELTA: Final = FIRST_BAND * _BANDS * _BANDS
_MOST_TAU: Final = 0.88  # nearer to the critical temperature, tiles are seldom accurate enough
_LEAST_TAU: Final = 1e-3
_new_tuple: Final = tuple.__new__  # in half the time of a named tuple's constructor


class _Pair:
    """Two fluids' share of the reducing temperature or volume (Kunz and Wagner 2012)."""

    __slots__ = ("first", "second", "size", "skew")

    def __init__(self, first: int, second: int, beta: float, gamma: float, mean: float):
        self.first = first
        self.second = second
        self.skew = beta * beta
        self.size = 2 * beta * gamma * mean


class _Reducing:
    """The temperature or molar volume by which a mixture's is reduced."""

    def __init__(self, pure: list[float]):
        self._pure = pure
        self.pairs: list[_Pair] = []

    def at(self, fractions: list[float]) -> float:
        total = 0.0
        for index, own in enumerate(self._pure):
            total += fractions[index] * fractions[index] * own
        for pair in self.pairs:
            x, y = fractions[pair.first], fractions[pair.second]
            total += pair.size * x * y * (x + y) / (pair.skew * x + y)
        return total

    def change(self, fractions: list[float], index: int) -> float:
        """n ∂ ln(itself)/∂n of one fluid; it is homogeneous of degree 2 in the fractions."""
        slope = 2 * fractions[index] * self._pure[index]
        for pair in self.pairs:
            if pair.first == index or pair.second == index:
                x, y = fractions[pair.first], fractions[pair.second]
                skewed = pair.skew * x + y
                own = 1 / x - pair.skew / skewed if pair.first == index else 1 / y - 1 / skewed
                slope += pair.size * x * y / skewed * ((x + y) * own + 1)
        return slope / self.at(fractions) - 2


class Mixture:
    """What all gases of the same fluids share. `is_trusted` ends once CoolProp has contradicted one."""

    def __init__(self, fluids: tuple[str, ...]):
        pure = [backend.prepared((fluid,), (1.0,)) for fluid in fluids]
        temperatures = [float(state.T_reducing()) for state in pure]
        volumes = [1 / float(state.rhomolar_reducing()) for state in pure]
        whole = backend.prepared(fluids, tuple([1 / len(fluids)] * len(fluids)))
        self.fluids, self.is_trusted = fluids, _IS_WANTED
        self.gas_constant = float(whole.gas_constant())
        self.own_constants = [float(state.gas_constant()) for state in pure]
        self.temperature, self.volume = _Reducing(temperatures), _Reducing(volumes)
        self.departures: list[tuple[int, int]] = []  # the pairs that have a function of their own
        for i, j in combinations(range(len(fluids)), 2):
            beta_t, gamma_t, beta_v, gamma_v, factor = [
                float(whole.get_binary_interaction_double(i, j, key))
                for key in ("betaT", "gammaT", "betaV", "gammaV", "Fij")
            ]
            size = (exp(log(volumes[i]) / 3) + exp(log(volumes[j]) / 3)) / 2
            self.temperature.pairs.append(
                _Pair(i, j, beta_t, gamma_t, sqrt(temperatures[i] * temperatures[j]))
            )
            self.volume.pairs.append(_Pair(i, j, beta_v, gamma_v, size * size * size))
            if factor:
                self.departures.append((i, j))
        self._residual: dict[int, list[Tile]] = {}
        self._ideal: dict[int, list[Tile]] = {}

    def residual_tiles(self, key: int) -> list[Tile]:
        """Of each fluid, and then of each of the `departures`."""
        tiles = self._residual.get(key)
        if tiles is None:
            fluids = self.fluids
            terms: list[tuple[str, ...]] = [(fluid,) for fluid in fluids]
            terms += [(fluids[i], fluids[j]) for i, j in self.departures]
            tiles = self._residual[key] = [residual_tile(term, key // _BANDS, key % _BANDS) for term in terms]
        return tiles

    def ideal_tiles(self, piece: int) -> list[Tile]:
        tiles = self._ideal.get(piece)
        if tiles is None:
            tiles = self._ideal[piece] = [ideal_tile(self.fluids, i, piece) for i in range(len(self.fluids))]
        return tiles


@cache
def mixture_of(fluids: tuple[str, ...]) -> Mixture:
    return Mixture(fluids)


class FittedGas:
    """One composition. Its tiles are weighted sums of its mixture's, made when first needed."""

    def __init__(self, fluids: tuple[str, ...], fractions: tuple[float, ...], molar_mass: float):
        mixture: Mixture = mixture_of(fluids)
        x = list(fractions)
        self.mixture, self._fractions, self._molar_mass = mixture, x, molar_mass
        self.temperature = mixture.temperature.at(x)
        self.density = molar_mass / mixture.volume.at(x)
        self._log_temperature = log(self.temperature)
        self._constant = mixture.gas_constant / molar_mass
        self._dilution = self._mixing = 0.0
        for index, fraction in enumerate(x):
            share = fraction * mixture.own_constants[index] / mixture.gas_constant
            self._dilution += share
            self._mixing += share * log(fraction)
        # A pair's departure function is 4 α of the two in equal parts, less 2 α of each.
        self._weights = weights = x.copy()
        for i, j in mixture.departures:
            product = 2 * x[i] * x[j]
            weights[i] -= product
            weights[j] -= product
            weights.append(2 * product)
        self._residual: dict[int, Tile] = {}
        self._ideal: dict[int, Tile] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return FittedGas, (self.mixture.fluids, tuple(self._fractions), self._molar_mass)

    def _covers(self, delta: float, temperature: float) -> bool:
        is_warm = _LEAST_TAU * temperature < self.temperature < _MOST_TAU * temperature
        return is_warm and 0 < delta < _MOST_DELTA and self.mixture.is_trusted

    def _residual_tile(self, piece: int, delta: float) -> Tile:
        band = min(int(sqrt(delta / FIRST_BAND)), _BANDS - 1)
        key = piece * _BANDS + band
        tile = self._residual.get(key)
        if tile is None:
            tile = self._residual[key] = _blend(self._weights, self.mixture.residual_tiles(key), band)
        return tile

    def _ideal_tile(self, piece: int) -> Tile:
        tile = self._ideal.get(piece)
        if tile is None:
            tile = self._ideal[piece] = _blend(self._fractions, self.mixture.ideal_tiles(piece), 0)
        return tile

    def state(self, gas: Gas, density: float, temperature: float) -> State | None:
        """None where no accurate tile covers the state."""
        delta = density / self.density
        if not self._covers(delta, temperature):
            return None
        coldness = -log(temperature)
        piece, place = piece_of(self._log_temperature + coldness)
        ideal_piece, ideal_place = piece_of(coldness)
        residual, ideal = self._residual_tile(piece, delta), self._ideal_tile(ideal_piece)
        if not (residual.rows and ideal.rows):
            return None
        a, a_d, a_dd, a_x, a_dx, a_xx = residual.derivatives(place, delta)
        value, slope, bend = ideal.rows[0].with_slopes(ideal_place)
        a += value + self._mixing + self._dilution * log(density / self._molar_mass)
        a_x += slope * (2 / PIECE)
        a_xx += bend * (4 / PIECE / PIECE)
        constant = self._constant
        work = constant * temperature
        values = (
            gas,
            density * work * (1 + a_d),
            temperature,
            density,
            work * (1 + a_x + a_d),
            constant * (a_x - a),
            constant * (a_x - a_xx),
            work * (1 + 2 * a_d + a_dd),
            density * constant * (1 + a_d - a_dx),
        )
        return _new_tuple(State, values)

    def fugacity(self, index: int, density: float, temperature: float) -> float | None:
        """Of one fluid, in Pa; None as for `state`."""
        delta, mixture, x = density / self.density, self.mixture, self._fractions
        if not self._covers(delta, temperature):
            return None
        piece, place = piece_of(self._log_temperature - log(temperature))
        residual = self._residual_tile(piece, delta)
        if not residual.rows:
            return None
        tiles = mixture.residual_tiles(piece * _BANDS + residual.band)
        own = [tile.value(place, delta) for tile in tiles]
        _, a_d, _, a_x, _, _ = residual.derivatives(place, delta)
        potential = own[index] + a_d * (1 + mixture.volume.change(x, index))
        potential += a_x * mixture.temperature.change(x, index)
        error = tiles[index].error
        for count, (i, j) in enumerate(mixture.departures):
            weight = (x[j] if i == index else x[i] if j == index else 0.0) - x[i] * x[j]
            potential += weight * (4 * own[len(x) + count] - 2 * own[i] - 2 * own[j])
            error += 4 * abs(weight) * tiles[len(x) + count].error
        if not error < _TRACE_ALLOWANCE * TOLERANCE:
            return None
        return x[index] * density * self._constant * temperature * exp(potential)


def _blend(weights: list[float], tiles: list[Tile], band: int) -> Tile:
    """It has no rows if its error may be too large."""
    error = 0.0
    for index, tile in enumerate(tiles):
        error += abs(weights[index]) * tile.error
    if not error < TOLERANCE:
        return Tile([], band, error)
    powers = range(len(tiles[0].rows))
    return Tile([weighted(weights, [tile.rows[power] for tile in tiles]) for power in powers], band, error)
