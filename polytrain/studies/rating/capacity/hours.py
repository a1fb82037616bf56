"""Many hours from few searches: the others are interpolated, and the interpolation is checked as it grows.

Up to 30 different conditions are all searched. Of more, at most 120 are, and the rest come from one surface
for each limit. Each further search is made where the interpolation is least sure, and so checks it. The
searches end when eight in a row agree within 0.1 %; the worst of the last eight is the error.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

MOST_SEARCHES = 120
WANTED = 1e-3  # the error that several checks in a row must stay below
_ALL_SEARCHED = 30  # so few conditions are not worth interpolating
_FIRST, _CHECKS = 16, 8
_THIN = 0.01  # the doubt of a thinly known limit, for each standard deviation from a search; assumed
_NEAR_DEMAND = 0.005  # an hour this near to the demand is worth more, since it decides the count


class Found(NamedTuple):
    """What one search gives. `values` are the greatest flow, the least and their powers; or None."""

    values: tuple[float, ...] | None
    limits: tuple[str, str]


class Hours(NamedTuple):
    found: list[Found]
    searched: list[bool]
    searches: int
    error: float  # the worst of the last checks, as a share of the flow


def over_hours(
    columns: Sequence[Sequence[float]], search: Callable[[int], Found], demand: float | None
) -> Hours:
    """Answer for every row of these inputs, by calling `search` for a few of them."""
    import numpy as np

    rows, first, inverse = np.unique(np.array(columns).T, axis=0, return_index=True, return_inverse=True)
    if len(rows) <= _ALL_SEARCHED:
        known = {row: search(int(first[row])) for row in range(len(rows))}
        every, error = list(known.values()), 0.0
    else:
        surface = _Surface(_coordinates(rows))
        error = surface.grow(lambda row: search(int(first[row])), demand)
        known, every = surface.known, surface.everywhere()
    order = inverse.ravel().tolist()
    return Hours([every[row] for row in order], [row in known for row in order], len(known), error)


def _coordinates(rows: Any) -> Any:
    """Inputs that move together, as a feed's temperature and the ambient's, count once."""
    import numpy as np

    moving = rows[:, np.ptp(rows, axis=0) > 1e-9 * abs(rows).max(axis=0)]
    scaled = (moving - moving.mean(axis=0)) / moving.std(axis=0)
    directions, sizes, _ = np.linalg.svd(scaled, full_matrices=False)
    kept = sizes > 1e-3 * sizes[0]
    return directions[:, kept] * sizes[kept]


class _Surface:
    def __init__(self, points: Any):
        self._points = points
        self.known: dict[int, Found] = {}

    def _apart(self) -> Any:
        """The distance of each point from each searched one."""
        from scipy.spatial.distance import cdist

        return cdist(self._points, self._points[list(self.known)])

    def _spline(self, rows: list[int], kernel: str) -> Any:
        """Values at all points from these searched ones; None if they are too few."""
        import numpy as np
        from scipy.interpolate import RBFInterpolator

        values, size = np.array([self.known[row].values for row in rows]), self._points.shape[1]
        degree = 2 if len(rows) > (size + 1) * (size + 2) else 1
        try:
            return RBFInterpolator(self._points[rows], values, kernel=kernel, degree=degree)(self._points)
        except (ValueError, np.linalg.LinAlgError):
            return None

    def _fit(self, kernel: str, is_local: bool = True) -> tuple[Any, Any]:
        """Values and limits at all points. Each limit has a smooth surface, and the tightest one holds.

        With `is_local`, a limit counts only near where a search has met it.
        """
        import numpy as np

        searched, apart = list(self.known.values()), self._apart()
        rows = [row for row, found in self.known.items() if found.values]
        names = np.array([found.limits for found in searched], dtype=object)[apart.argmin(axis=1)]
        if not rows:
            return np.ones((len(self._points), 2)), names
        apart = apart[:, [found.values is not None for found in searched]]
        if (values := self._spline(rows, kernel)) is None:
            values = np.array([self.known[row].values for row in rows])[apart.argmin(axis=1)]
        size = self._points.shape[1]
        neighbours = apart.argsort(axis=1)[:, : 2 * size + 2]
        for end, sign in enumerate((1, -1)):
            limits = np.array([self.known[row].limits[end] for row in rows])
            tightest, whole = np.full(len(values), np.inf), values.copy()
            for name in sorted(set(limits.tolist())):
                own = [row for row, limit in zip(rows, limits, strict=True) if limit == name]
                surface = self._spline(own, kernel) if size + 1 < len(own) < len(rows) else None
                near = (limits[neighbours] == name).any(axis=1) | (not is_local)
                if surface is None:
                    surface, near = whole, limits[neighbours[:, 0]] == name
                holds = near & (sign * surface[:, end] < tightest)
                tightest[holds], values[holds, end::2] = sign * surface[holds, end], surface[holds, end::2]
                names[holds, end] = name
        return values, names

    def _thinly_known(self, names: Any) -> Any:
        """Whether a point's limit has been met too seldom to show the shape of its surface."""
        import numpy as np

        met = Counter((end, name) for found in self.known.values() for end, name in enumerate(found.limits))
        few = [key for key, count in met.items() if count < 3 * (self._points.shape[1] + 1)]
        return np.any([np.zeros(len(names), bool), *(names[:, end] == name for end, name in few)], axis=0)

    def grow(self, search: Callable[[int], Found], demand: float | None) -> float:
        """Search where two kinds of fit differ most, and return the worst of the last surprises."""
        import numpy as np

        row = int(np.argmax((self._points**2).sum(axis=1)))
        for _ in range(_FIRST):
            self.known[row] = search(row)
            row = int(np.argmax(self._apart().min(axis=1)))
        errors: list[float] = []
        while len(self.known) < min(MOST_SEARCHES, len(self._points)):
            (fitted, names), apart = self._fit("cubic"), self._apart()
            fitted, thin = fitted[:, :2], self._thinly_known(names) & (apart.min(axis=1) > 0)
            if len(errors) >= _CHECKS and max(errors[-_CHECKS:]) < WANTED and not thin.any():
                break
            doubt = abs(self._fit("thin_plate_spline", False)[0][:, :2] / fitted - 1).max(axis=1)
            if demand:
                doubt *= 1 + 2 * (abs(fitted / demand - 1).min(axis=1) < _NEAR_DEMAND)
            sound = np.array([found.values is not None for found in self.known.values()])
            two, gap = sound[np.argpartition(apart, 1, axis=1)[:, :2]], apart.min(axis=1)
            doubt = np.where(two[:, 0] != two[:, 1], gap, (doubt + _THIN * gap * thin) * two[:, 0])
            # Every third goes to the emptiest place, which may hide a limit that neither fit knows.
            row = int(np.argmax((gap if len(errors) % 3 == 2 else doubt + 1e-9 * gap) * (gap > 0)))
            if row in self.known:
                break
            expected, values = sound[apart[row].argmin()], self.known.setdefault(row, search(row)).values
            miss = float(abs(fitted[row] / values[:2] - 1).max()) if values and expected else 0.0
            errors.append(miss if expected == (values is not None) else 1.0)
        return 0.0 if len(self.known) == len(self._points) else max(errors[-_CHECKS:], default=0.0)

    def everywhere(self) -> list[Found]:
        """An hour has a range if the nearest one that was searched has."""
        (values, names), searched = (each.tolist() for each in self._fit("cubic")), list(self.known.values())
        nearest = (searched[index] for index in self._apart().argmin(axis=1).tolist())
        return [
            self.known.get(row) or (Found(tuple(values[row]), tuple(names[row])) if near.values else near)
            for row, near in enumerate(nearest)
        ]
