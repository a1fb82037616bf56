"""The fit of a model's inputs to the good rows of a log."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from polytrain import quantities as q
from polytrain.errors import ConvergenceError, InputError, PolytrainError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.notices import Code, Message
from polytrain.studies.measured.calibration.certainty import Certainty
from polytrain.studies.measured.calibration.findings import Calibration, Fitted, Residual
from polytrain.studies.measured.calibration.problem import LEASH, Array, Parameter, Problem, parameter
from polytrain.studies.measured.instruments import Band
from polytrain.studies.measured.plant.binding import Binding
from polytrain.studies.measured.plant.inputs import PlantData
from polytrain.studies.measured.plant.screening import OK, STATUSES, STOPPED, UNSOLVED
from polytrain.studies.measured.plant.study import Moment, evaluate_moments

FIT_AMBIGUOUS = Code("fit_ambiguous", "The readings cannot tell some fitted inputs apart.")
FIT_POOR = Code("fit_poor", "The fitted model misses the readings by more than their scatter.")
ROWS_UNSOLVED = Code(
    "rows_unsolved", "Rows of a log are left out of a fit, since the model has no solution there."
)
FIT_OUTLIER = Code("fit_outlier", "A reading is far off the fit.")
FIT_NOT_FREE = Code("fit_not_free", "A fitted input ends at a bound, or no reading depends on it.")

# Assumed, at 95 %, where the file states none: ordinary plant instruments.
USUAL_UNCERTAINTY = {
    "pressure": "0.5 %",
    "pressure_difference": "2 %",
    "temperature": "1 K",
    "flow": "2 %",
    "speed": "0.1 %",
    "power": "2 %",
}
MOST_FITTED = 40
_OTHER_READINGS = Band(0.02, relative=True)
_BLIND = 1.0  # standard deviations: an input whose whole scale moves the readings by less is not seen
_OUTLIER = 4.0
_POOR_FIT = 2.0


def calibrate_train(train: Flowsheet, plant: PlantData) -> Calibration:
    """Fit the inputs in `plant.fit` to the good rows, each reading weighted by its uncertainty."""
    binding = Binding(train, plant)
    wanted = list(_parameters(binding))
    binding.train = train.changed({p.path: p.value(p.start) for p in wanted})
    warnings = list(binding.warnings)
    moments = evaluate_moments(binding, warnings, plant.fit_rows)
    good = [index for index, moment in moments.items() if moment.status == OK and moment.model]
    if not good:
        example = next((m for m in moments.values() if m.status not in (OK, STOPPED)), moments[0])
        raise InputError(
            Message(
                "no row can be fitted to; line {line} is {status}: {reason}",
                line=example.line,
                status=example.status,
                reason=example.reason,
            )
        )
    stated = binding.uncertainties(USUAL_UNCERTAINTY)
    problem = Problem(binding, good, dict.fromkeys(binding.compared, _OTHER_READINGS) | stated, wanted)
    before = problem.misses([p.start for p in wanted])
    unseen = _set_aside_unseen(problem)
    values, slopes = _minimise(problem)
    after = problem.misses(values)
    notes = [note.within(f"at line {moments[good[-1]].line}") for note in problem.results[good[-1]].warnings]
    misfit = float(np.sqrt(after @ after / max(len(after) - len(values), 1)))
    certainty = Certainty(problem, values, slopes)
    fitted, groups = (*certainty.fitted(stated, misfit), *unseen), certainty.indistinct()
    counts = {status: sum(moment.status == status for moment in moments.values()) for status in STATUSES}
    warnings += _doubts(fitted, groups, misfit, counts)
    warnings += _outliers(problem, moments, after / max(misfit, 1.0))
    correlation = np.eye(len(fitted))
    correlation[: len(values), : len(values)] = certainty.correlation
    return Calibration(
        plant.title or train.title,
        train.changed({item.path: _rounded(item.value, item.quantity) for item in fitted}),
        fitted,
        tuple(_residuals(problem, moments, before, after)),
        tuple(tuple(map(float, row)) for row in correlation),
        groups,
        len(good),
        counts,
        misfit,
        (*warnings, *notes),
        tables=(binding.account(),),
    )


def _parameters(binding: Binding) -> Iterator[Parameter]:
    if not 0 < len(binding.plant.fit) <= MOST_FITTED:
        raise InputError(f"name 1 to {MOST_FITTED} inputs to fit, under [fit] or with --fit PATH")
    for path, fit in binding.plant.fit.items():
        try:
            yield parameter(binding, path, fit)
        except InputError as error:
            raise error.within(f"fit: {path}") from None


def _set_aside_unseen(problem: Problem) -> list[Fitted]:
    """Take from the problem the inputs that the readings do not depend on, which noise alone would move."""
    wanted = problem.parameters
    sizes = np.linalg.norm(problem.slopes([p.start for p in wanted]), axis=0)
    problem.parameters = [p for p, size in zip(wanted, sizes, strict=True) if size > _BLIND]
    if not problem.parameters:
        paths = " or ".join(p.path for p in wanted)
        raise InputError(f"no reading depends on {paths}; map a column that does, or fit another input")
    remark = "no reading depends on it enough, so it keeps its start"
    unseen = [p for p in wanted if p not in problem.parameters]
    return [Fitted(p.path, p.quantity, p.start, p.start, None, None, remark) for p in unseen]


def _rounded(value: float, quantity: q.Quantity) -> str | float:
    """The value as the new case file holds it: to seven digits, in a usual unit."""
    return float(f"{value:.7g}") if quantity is q.RATIO else q.show(value, quantity, 7)


def _minimise(problem: Problem) -> tuple[list[float], Array]:
    """The best values, and the slopes of the misses there."""
    from scipy.optimize import least_squares

    start, lower, upper, scale = np.array([p[2:] for p in problem.parameters], dtype=float).T
    leash = LEASH * np.eye(len(start))

    # The search runs from 1 in each input's scale, because its first step is as long as its start.
    def values(x: Array) -> list[float]:
        return list(map(float, np.clip(start + (x - 1) * scale, lower, upper)))

    def misses(x: Array) -> Array:
        try:
            found = problem.misses(values(x))
        except PolytrainError:  # a step too far, which the search then shortens
            found = np.full(len(problem.cells), np.inf)
        return np.concatenate([found, leash @ (x - 1)])

    def slopes(x: Array) -> Array:
        return np.vstack([problem.slopes(values(x)), leash])

    bounds = 1 + (lower - start) / scale, 1 + (upper - start) / scale
    found = least_squares(
        misses, np.ones(len(start)), slopes, bounds, "dogbox", ftol=1e-7, xtol=1e-7, gtol=1e-6, max_nfev=60
    )
    if not found.success:
        raise ConvergenceError("the fit does not settle; fit fewer inputs, or give bounds or better starts")
    return values(found.x), found.jac[: len(problem.cells)]


def _residuals(
    problem: Problem, moments: Mapping[int, Moment], before: Array, after: Array
) -> Iterator[Residual]:
    for path, sigma in problem.sigma.items():
        own = np.array([other == path for _, other in problem.cells])
        yield Residual(
            path,
            problem.binding.readings.channels[path].quantity,
            float(sigma * np.sqrt(np.mean(before[own] ** 2))),
            float(sigma * np.sqrt(np.mean(after[own] ** 2))),
            float(sigma * np.mean(after[own])),
            sigma,
            tuple(moments[index].line for index, other in problem.cells if other == path),
            tuple(map(float, problem.measured[own])),
            tuple(map(float, problem.measured[own] - sigma * after[own])),
        )


def _doubts(
    fitted: Sequence[Fitted], groups: Sequence[Sequence[str]], misfit: float, counts: Mapping[str, int]
) -> Iterator[str]:
    for group in groups:
        yield (
            FIT_AMBIGUOUS(
                "the readings cannot tell {inputs} apart; fit fewer of them, or measure something that "
                "one of them alone affects",
                inputs=" and ".join(group),
            )
        )
    yield from (
        FIT_NOT_FREE("{path}: {remark}", path=item.path, remark=item.remark) for item in fitted if item.remark
    )
    if misfit > _POOR_FIT:
        yield (
            FIT_POOR(
                "the fitted model misses the readings by {misfit:.3g} times their expected scatter; an "
                "input that matters is not being fitted, or an instrument is off",
                misfit=misfit,
            )
        )
    if counts[UNSOLVED]:
        yield ROWS_UNSOLVED(
            "{count} rows are left out because the model has no solution there at the start",
            count=counts[UNSOLVED],
        )


def _outliers(problem: Problem, moments: Mapping[int, Moment], misses: Array) -> Iterator[str]:
    for cell in np.argsort(-np.abs(misses))[:5]:
        if (size := abs(misses[cell])) > _OUTLIER:
            index, path = problem.cells[cell]
            yield FIT_OUTLIER(
                "line {line}: {path} is {size:.1f} standard deviations off the fit",
                line=moments[index].line,
                path=path,
                size=size,
            )
