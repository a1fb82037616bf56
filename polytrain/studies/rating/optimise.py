"""The inputs at which a result is least, under limits on other results."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from polytrain.assumptions import Assumption, listed
from polytrain.errors import (
    ConvergenceError,
    InputError,
    PolytrainError,
    SolveError,
    SpecificationError,
    unknown_name,
)
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet, Result
from polytrain.flowsheet.spec import Goal
from polytrain.flowsheet.values.paths import find_input, quantity_of
from polytrain.kit.declarations import Number
from polytrain.kit.limits import LIMITS
from polytrain.notices import Code, Message, documented, joined
from polytrain.numerics.differences import Vector, jacobian
from polytrain.progress import Callback, cancellable
from polytrain.quantities import RATIO, Quantity, show
from polytrain.quantities.measure import at_ambient
from polytrain.studies.rating.inputs import basis_of, between, read_ends, read_number, refuse_found, settable
from polytrain.studies.rating.neighbourhood import Neighbourhood

OPTIMUM_AT_EDGE = Code(
    "optimum_at_edge", "A search for an optimum ended where the train stops having a solution."
)
OPTIMUM_UNSETTLED = Code("optimum_unsettled", "A search for an optimum stopped early.")

# Inputs are scaled from 0 to 1 over their ranges, the objective by its change there, limits by their values.
_DIFFERENCE = 1e-5
_PROBE = 1e-3  # the step of the last check, that no neighbour is better
_SLACK = 1e-7
_FAILED = 1e3  # objective and shortfall of a point without a solution, from which the search backs away
_ROUNDS = 20
_SCATTERED_STARTS = 32


@dataclass(frozen=True)
class Optimum:
    """`inputs` holds the values found, and `active` the limits and ends of ranges that hold them there."""

    objective: str
    inputs: dict[str, float]
    result: Result
    active: tuple[str, ...]
    warnings: tuple[str, ...]
    solves: int

    @property
    def value(self) -> float:
        return float(self.result[self.objective])

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """What was inferred or left at a default."""
        return self.result.assumptions

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": RESULT_FORMAT,
            "objective": self.objective,
            "value": self.value,
            "inputs": {path: float(value) for path, value in self.inputs.items()},
            "active": list(self.active),
            "results": self.result.to_dict()["results"],
            **documented(self.warnings),
            **listed(self.assumptions),
        }


class _Range(NamedTuple):
    path: str
    declaration: Number
    low: float
    high: float
    start: float  # scaled


@cancellable
def minimise(
    train: Flowsheet,
    objective: str,
    vary: Mapping[str, Sequence[float | str]],
    *,
    at_most: Mapping[str, float | str] | None = None,
    at_least: Mapping[str, float | str] | None = None,
    maximise: bool = False,
    within: Sequence[str] = (),
    callback: Callback | None = None,
) -> Optimum:
    """Find the inputs at which a result is least, within limits on other results.

    The search is scipy's SLSQP from the case's own values, so the optimum is a local one. The case's
    specifications hold throughout.

    Parameters
    ----------
    train : Flowsheet
        The train.
    objective : str
        The path of the result.
    vary : dict
        The lowest and the highest value of each input, by path, in SI or as text with a unit.
    at_most, at_least : dict, optional
        Limits on other results, by path, in SI or as text with a unit.
    maximise : bool, default False
        Find the greatest value instead.
    within : list of str, optional
        The kinds of `Limit` that every unit must keep, such as "surge" or "power". They show as
        `total.distance_to.surge` and so on.
    callback : callable, optional
        Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.

    Returns
    -------
    Optimum
        It has the `inputs` found, the objective's `value` in SI, the `result` there, and `warnings`. `active`
        lists the limits and the ends of ranges that hold the optimum.

    Raises
    ------
    SpecificationError
        If the limits cannot be kept.

    Examples
    --------
    >>> import polytrain
    >>> best = polytrain.minimise(
    ...     polytrain.load("da500-oxygen.toml"),
    ...     "total.shaft_power",
    ...     {"main.speed": ("95 %", "105 %")},
    ...     at_least={"outlet.pressure": "7 bar"},
    ... )
    >>> round(best.inputs["main.speed"], -1)
    8850.0
    """
    _numeric(train, objective)
    if not vary:
        raise InputError("vary is empty; give the range of at least one input, as {PATH: (LOW, HIGH)}")
    limits = [
        _limit(train, path, value, side)
        for side, table in ((1, at_most), (-1, at_least))
        for path, value in (table or {}).items()
    ]
    limits += _declared(train, [within] if isinstance(within, str) else within)
    ranges = [_range(train, path, ends) for path, ends in vary.items()]
    return _Search(train, objective, -1.0 if maximise else 1.0, ranges, limits).run()


def _declared(train: Flowsheet, kinds: Sequence[str]) -> Iterator[Goal]:
    for kind in kinds:
        if kind not in LIMITS:
            raise unknown_name("limit", kind, LIMITS).within("within")
        yield Goal(f"total.distance_to.{kind}", 0.0, RATIO, -1)


def _numeric(train: Flowsheet, path: str) -> Quantity:
    quantity = quantity_of(path, train.units, train.ambient)
    if quantity is None:
        raise InputError(f"{path} is text, not a number")
    return quantity


def _limit(train: Flowsheet, path: str, value: object, side: int) -> Goal:
    quantity = _numeric(train, path)
    with InputError.placed(path):
        number = read_number(value, Number(quantity=quantity, help=""))
    return Goal(
        path,
        at_ambient(number, train.ambient.pressure),
        quantity,
        side,
    )


def _range(train: Flowsheet, path: str, ends: Sequence[float | str]) -> _Range:
    declaration = settable(train, path)
    refuse_found(train, path)
    with InputError.placed(path):
        if not isinstance(declaration, Number) or declaration.whole:
            raise InputError("it does not vary smoothly; compare its values with a sweep")
        if not isinstance(ends, list | tuple | np.ndarray) or len(ends) != 2:
            raise InputError("give its range as (LOW, HIGH)")
        low, high = (declaration.read(end, False) for end in read_ends(ends[0], ends[1], declaration, train))
        if low >= high:
            raise InputError("the low end of its range must be below the high end")
    try:
        current = find_input(path, train.units, train.ambient)[1]
    except InputError:  # a specification's target, or a part that the case does not have yet
        current = None
    known = current is not None and basis_of(current, declaration) is basis_of(low, declaration)
    start = ((current or 0.0) - low) / (high - low) if known else 0.5
    return _Range(path, declaration, low, high, min(max(start, 0.0), 1.0))


class _Search:
    def __init__(
        self, train: Flowsheet, objective: str, sign: float, ranges: list[_Range], limits: list[Goal]
    ):
        self._train, self._objective, self._sign = train, objective, sign
        self._ranges, self._limits = ranges, limits
        self._seen: dict[bytes, Vector | PolytrainError] = {}
        self._latest: Result | None = None
        self._origin, self._size = 0.0, 1.0
        self._paths = [objective, *(goal.path for goal in limits)]
        self._measured: tuple[object, Vector] = None, np.zeros(0)

    def _inputs(self, x: Vector) -> dict[str, float]:
        shares = np.clip(x, 0, 1).tolist()
        return {
            r.path: r.high if share == 1 else between(r.low, r.high, share, r.declaration)
            for r, share in zip(self._ranges, shares, strict=True)
        }

    def _solved(self, x: Vector) -> Vector | PolytrainError:
        """The objective and then each limit's results, or why the train has no solution."""
        key = (x.round(13) + 0.0).tobytes()
        if key not in self._seen:
            try:
                result = self._latest = self._train.attempt(self._inputs(x), start=self._latest)
            except PolytrainError as error:
                self._seen[key] = error
            else:
                for path in (path for path in self._paths if ".distance_to." in path and path not in result):
                    raise InputError(f"within: no unit of this train has a {path.rpartition('.')[2]} limit")
                self._seen[key] = np.array([result[path] for path in self._paths])
        return self._seen[key]

    def _scaled(self, x: Vector) -> Vector | None:
        """The objective, then the room to each limit."""
        found = self._solved(x)
        return None if isinstance(found, PolytrainError) else self._in_scale(found)

    def _in_scale(self, found: Vector) -> Vector:
        distances = [goal.distance(value) for goal, value in zip(self._limits, found[1:], strict=True)]
        return np.array([self._sign * (found[0] - self._origin) / self._size, *distances])

    def _penalised(self, x: Vector) -> Vector:
        found = self._scaled(x)
        return np.array([_FAILED] + [-_FAILED] * len(self._limits)) if found is None else found

    def _neighbours(self, x: Vector, axis: int, step: float) -> Iterator[Vector]:
        for change in (-step, step):
            moved = x.copy()
            moved[axis] = min(max(x[axis] + change, 0.0), 1.0)
            yield moved

    def _jacobian(self, x: Vector) -> Vector:
        """Take central differences; one-sided at the end of a range and beside a point without a solution."""
        if (centre := self._scaled(x)) is None:
            return np.zeros((1 + len(self._limits), len(x)))
        if self._measured[0] != (key := (x.tobytes(), self._size)):
            result = self._train.attempt(self._inputs(x), start=self._latest)
            around = Neighbourhood(result, self._paths, 2 * len(x))

            def near(moved: Vector) -> Vector:
                return self._in_scale(around.values(self._train.changed(self._inputs(moved))))

            self._measured = (
                key,
                np.nan_to_num(jacobian(near, x, centre, [_DIFFERENCE] * len(x), (0, 1), central=True)),
            )
        return self._measured[1]

    def _start(self) -> Vector:
        first = np.array([r.start for r in self._ranges])
        for x in (first, *np.random.default_rng(0).random((_SCATTERED_STARTS, len(first)))):
            if not isinstance(found := self._solved(x), PolytrainError):
                self._origin = float(found[0])
                self._size = max(abs(self._jacobian(x)[0]).max(), 1e-3 * abs(self._origin)) or 1.0
                return np.array(x)
        error = self._solved(first)
        assert isinstance(error, PolytrainError)
        raise error.within("no point that was tried in these ranges has a solution")

    def _best(self) -> Vector | None:
        """The best point seen that keeps the limits."""
        points = [np.frombuffer(key).copy() for key in self._seen]
        kept = [x for x in points if (found := self._scaled(x)) is not None and (found[1:] > -_SLACK).all()]
        return min(kept, key=lambda x: self._penalised(x)[0], default=None)

    def run(self) -> Optimum:
        from scipy.optimize import minimize

        x, reach = self._start(), 1.0
        room = {
            "type": "ineq",
            "fun": lambda x: self._penalised(x)[1:],
            "jac": lambda x: self._jacobian(x)[1:],
        }
        for _ in range(_ROUNDS):
            search = minimize(
                lambda x: self._penalised(x)[0],
                x,
                jac=lambda x: self._jacobian(x)[0],
                bounds=[(max(share - reach, 0.0), min(share + reach, 1.0)) for share in x],
                constraints=[room] if self._limits else [],
                method="SLSQP",
                options={"ftol": 1e-10, "maxiter": 60},
            )
            if (best := self._best()) is None:
                raise self._out_of_reach()
            # A long step may strand SLSQP where a limit is broken and flat; the next round is kept nearer.
            reach = reach if abs(best - x).max() > 0.9 * reach else max(reach / 3, 2 * _PROBE)
            around = [near for axis in range(len(x)) for near in self._neighbours(best, axis, _PROBE)]
            refusals = [error for error in map(self._solved, around) if isinstance(error, PolytrainError)]
            x = self._best()  # type: ignore[assignment]
            assert x is not None
            if self._penalised(x)[0] > self._penalised(best)[0] - 1e-8:
                return self._optimum(best, refusals, search.success)
        raise ConvergenceError(
            f"the search for the best {self._objective} does not settle; it got to {self._described(x)}. "
            "Narrow the ranges, or limit the result that stops the train there"
        )

    def _described(self, x: Vector) -> str:
        values = self._inputs(x)
        return joined(
            ", ",
            (
                Message("{path} = {value}", path=r.path, value=show(values[r.path], r.declaration.quantity))
                for r in self._ranges
            ),
        )

    def _out_of_reach(self) -> SolveError:
        nearest = max((np.frombuffer(key) for key in self._seen), key=lambda x: self._penalised(x)[1:].min())
        worst = int(self._penalised(nearest)[1:].argmin())
        limit, found = self._limits[worst], self._solved(nearest)
        assert not isinstance(found, PolytrainError)
        return SpecificationError(
            "no point found keeps {limit}: the nearest is {nearest}, at {inputs}. Relax a limit, "
            "or widen a range",
            limit=limit,
            nearest=show(found[1 + worst], limit.quantity),
            inputs=self._described(nearest),
        )

    def _optimum(self, x: Vector, refusals: list[PolytrainError], settled: bool) -> Optimum:
        inputs = self._inputs(x)
        result = self._train.solve(inputs, start=self._latest)
        active = [str(g) for g, room in zip(self._limits, self._penalised(x)[1:], strict=True) if room < 1e-5]
        for r, share in zip(self._ranges, x, strict=True):
            if min(share, 1 - share) < 1e-6:
                active.append(
                    str(Goal(r.path, inputs[r.path], r.declaration.quantity, 1 if share > 0.5 else -1))
                )
        notes = []
        if refusals:
            notes.append(
                OPTIMUM_AT_EDGE(
                    "the search ended at the edge of what the train can do; set a limit there: {cause}",
                    cause=refusals[0],
                )
            )
        elif not settled:
            notes.append(
                OPTIMUM_UNSETTLED(
                    "the search stopped early; no single input improves on this point, but several may"
                )
            )
        return Optimum(
            self._objective, inputs, result, tuple(active), (*notes, *result.warnings), len(self._seen)
        )
