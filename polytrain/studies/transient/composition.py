"""The few numbers that tell any gas of a train. Wet air takes one, whatever its count of components."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from polytrain.properties import Gas, RealGas
from polytrain.properties.species import WATER

Shares = tuple[float, ...]

TRACE = 1e-9  # a smaller share of the mass is carried along, but left out of the equation of state
_INDEPENDENT = 1e-11


class Blends:
    """All gases that mixing and parting the given ones can make, by the mass fractions of key components."""

    def __init__(self, gases: Iterable[Gas], parts_freely: bool):
        known = list(dict.fromkeys(gases))
        self._first = known[0]
        self._components = sorted({name for gas in known for name in gas.components})
        rows = np.array([[gas.mass_fraction(name) for name in self._components] for gas in known])
        pure = np.eye(len(self._components))
        parted = [i for i, name in enumerate(self._components) if parts_freely or name == WATER]
        self._origin, spread = rows[0], np.vstack([rows, pure[parted]]) - rows[0]
        keys: list[int] = []
        ways = np.empty((0, len(self._components)))
        # Gauss-Jordan elimination. Components that the first gas lacks make the best keys: they start at 0.
        while np.abs(spread).max() > _INDEPENDENT:
            weights = np.abs(spread) * np.where(self._origin > 0, 1.0, 1e3) * (np.abs(spread) > _INDEPENDENT)
            row, key = np.unravel_index(weights.argmax(), weights.shape)
            way = spread[row] / spread[row, key]
            spread, ways = spread - np.outer(spread[:, key], way), ways - np.outer(ways[:, key], way)
            ways = np.vstack([ways, way])
            keys.append(int(key))
        self.keys = tuple(self._components[key] for key in keys)
        self._origin, self._ways = self._origin - self._origin[keys] @ ways, ways
        self.gas = lru_cache(maxsize=256)(self._gas)

    def shares(self, gas: Gas) -> Shares:
        return tuple([gas.mass_fraction(key) for key in self.keys])

    def _gas(self, shares: Sequence[float]) -> Gas:
        if not shares:
            return self._first
        fractions = (self._origin + np.array(shares) @ self._ways).tolist()
        return RealGas.from_masses(
            {n: f for n, f in zip(self._components, fractions, strict=True) if f > TRACE}
        )
