"""The fit of a model's inputs to the good rows of a log."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from polytrain import quantities as q
from polytrain.assumptions import Assumption, distinct
from polytrain.errors import ConvergenceError, InputError, PolytrainError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.kit.compressor import IMPLAUSIBLE, Compressor
from polytrain.notices import OTHER, Code
from polytrain.numerics.differences import Vector, jacobian, on_either_side
from polytrain.numerics.estimator import Estimate, estimate
from polytrain.studies.measured.calibration.findings import Calibration, Fitted, Residual
from polytrain.studies.measured.calibration.problem import PRIOR, FittedInput, Problem, fitted_input
from polytrain.studies.measured.guards import too_efficient
from polytrain.studies.measured.instruments import USUAL_UNCERTAINTY, Band, covering, usual_uncertainties
from polytrain.studies.measured.plant.binding import Binding
from polytrain.studies.measured.plant.guards import assumed_inputs
from polytrain.studies.measured.plant.inputs import PlantData
from polytrain.studies.measured.plant.screening import OK, STATUSES, STOPPED, UNSOLVED
from polytrain.studies.measured.plant.study import Moment, evaluate_moments, frequent_notes, study_warnings

FIT_AMBIGUOUS = Code("fit_ambiguous", "The readings cannot tell some fitted inputs apart.")
FIT_POOR = Code("fit_poor", "The fitted model misses the readings by more than their scatter.")
ROWS_UNSOLVED = Code(
    "rows_unsolved", "Rows of a log are left out of a fit, since the model has no solution there."
)
FIT_OUTLIER = Code("fit_outlier", "A reading is far off the fit.")
FIT_NOT_FREE = Code("fit_not_free", "A fitted input ends at a bound, or no reading depends on it.")

MOST_FITTED = 40
_OTHER_READINGS = Band(0.02, relative=True)
_BLIND = 1.0  # standard deviations: an input whose whole scale moves the readings by less is not seen
_STEP = 1e-4  # of an input's scale; far above the solver's tolerance
_OUTLIER = 4.0
_POOR_FIT = 2.0


def calibrate_train(train: Flowsheet, plant: PlantData) -> Calibration:
    """Fit the inputs in `plant.fit` to the good rows, each reading weighted by its uncertainty."""
    binding = Binding(train, plant)
    wanted = list(_parameters(binding))
    binding.train = binding.train.changed({p.path: q.Measure(p.parameter.start, p.quantity) for p in wanted})
    warnings = list(binding.warnings)
    moments = evaluate_moments(binding, warnings, plant.fit_rows)
    good = [index for index, moment in moments.items() if moment.status == OK and moment.model]
    if not good:
        example = next((m for m in moments.values() if m.status not in (OK, STOPPED)), moments[0])
        raise InputError(
            "no row can be fitted to; line {line} is {status}: {reason}",
            line=example.line,
            status=example.status,
            reason=example.reason,
        )
    stated = binding.uncertainties(USUAL_UNCERTAINTY)
    problem = Problem(binding, good, dict.fromkeys(binding.compared, _OTHER_READINGS) | stated, wanted)
    before, unseen = problem.misses(problem.starts), _set_aside_unseen(problem)
    parameters = [each.parameter for each in problem.inputs]
    found = estimate(
        problem.modelled, problem.measured, problem.deviations, parameters, nearby=problem.nearby, step=_STEP
    )
    if not found.settled:
        raise ConvergenceError("the fit does not settle; fit fewer inputs, or give bounds or better starts")
    values, after, misfit = found.values, problem.misses(found.values), found.misfit
    sample, solved = problem.results[good[0]], {moments[i].line: problem.results[i] for i in good}
    notes = list(frequent_notes((line, result.warnings) for line, result in solved.items()))
    fitted = (*_fitted(problem, found, stated), *unseen)
    groups = tuple(tuple(problem.inputs[index].path for index in group) for group in found.indistinct())
    counts = {status: sum(moment.status == status for moment in moments.values()) for status in STATUSES}
    warnings += _warnings(fitted, groups, misfit, counts)
    warnings += _outliers(problem, moments, after / max(misfit, 1.0))
    warnings += [*study_warnings(binding, sample, plant.fit), *_too_efficient(solved, plant.fit, notes)]
    assumed = (*_assumed(binding, problem, counts[OK]), *assumed_inputs(binding, sample, ()))
    correlation = np.eye(len(fitted))
    correlation[: len(values), : len(values)] = found.correlation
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
        tables=(binding.binder.report(),),
        assumptions=distinct(assumed),
    )


def _too_efficient(solved: Mapping[int, Result], paths: Iterable[str], said: Sequence[str]) -> Iterator[str]:
    """Warn of a fitted stage as of any other; the model would take its efficiency for one that was typed."""
    known = {notice.unit for notice in map(OTHER.on, said) if notice.code == IMPLAUSIBLE}
    result, owners = next(iter(solved.values())), {path.rpartition(".")[0] for path in paths}
    for name, unit in result.flowsheet.parts.items():
        if isinstance(unit, Compressor) and name not in known and name in owners:
            yield from too_efficient(
                name, max(r.get(f"{name}.polytropic_efficiency", 0.0) for r in solved.values())
            )


def _assumed(binding: Binding, problem: Problem, good: int) -> Iterator[Assumption]:
    stated = binding.stated(binding.plant.uncertainty)
    yield from usual_uncertainties(binding.readings, stated)
    covered = covering(binding.readings, {*stated, *USUAL_UNCERTAINTY})
    for path in (path for path in problem.sigma if path not in covered):
        yield Assumption(f"uncertainty.{path}", f"{100 * _OTHER_READINGS.size:g} %", "of the mean reading")
    if good > len(problem.rows) and "fit_rows" not in binding.plant.given:
        yield Assumption(
            "fit_rows", binding.plant.fit_rows, f"the default; evenly spread over {good} good rows"
        )


def _parameters(binding: Binding) -> Iterator[FittedInput]:
    if not 0 < len(binding.plant.fit) <= MOST_FITTED:
        raise InputError(f"name 1 to {MOST_FITTED} inputs to fit, under [fit] or with --fit PATH")
    for path, fit in binding.plant.fit.items():
        with InputError.placed(f"fit: {path}"):
            yield fitted_input(binding, path, fit)


def _set_aside_unseen(problem: Problem) -> list[Fitted]:
    """Take from the problem the inputs that the readings do not depend on, which noise alone would move."""
    wanted, starts = problem.inputs, np.array(problem.starts)
    _, lower, upper, scales, _ = np.array([each.parameter for each in wanted]).T
    base = problem.modelled(problem.starts)
    slopes = jacobian(lambda x: problem.nearby(x.tolist()), starts, base, _STEP * scales, (lower, upper))
    sizes = np.linalg.norm(slopes.T / problem.deviations, axis=1) * scales
    for each in (each for each, size in zip(wanted, sizes, strict=True) if np.isnan(size)):
        raise SolveError(f"{each.path} cannot be varied either way: it has no room, or the model no solution")
    problem.inputs = [each for each, size in zip(wanted, sizes, strict=True) if size > _BLIND]
    if not problem.inputs:
        paths = " or ".join(each.path for each in wanted)
        raise InputError(f"no reading depends on {paths}; map a column that does, or fit another input")
    remark = "no reading depends on it enough, so it keeps its start"
    unseen = [each for each in wanted if each not in problem.inputs]
    return [Fitted(path, kind, own.start, own.start, None, None, remark) for path, kind, own in unseen]


def _rounded(value: float, quantity: q.Quantity) -> str | float:
    """The value as the new case file holds it: to seven digits, in a usual unit."""
    return float(f"{value:.7g}") if quantity is q.RATIO else q.show(value, quantity, 7)


def _offset_effects(problem: Problem, found: Estimate, bands: Mapping[str, Band]) -> Vector:
    """Return the root sum of squares of each input's shift with each instrument's steady offset."""
    readings, base = problem.readings, problem.modelled(found.values)

    def shifted(path: str, share: float) -> Vector:
        steps = [share * bands[path].at(row.get(path, 0.0)) for row in readings.rows]
        return problem.nearby(found.values, readings.shifted(path, steps).rows)

    shifts = [np.array([2.0 * (own == path) for _, own in problem.cells]) for path in problem.sigma]
    for path in (path for path in problem.binding.inputs if path in bands):
        with suppress(PolytrainError):  # a reading at the end of its range moves one way only
            moved, share = on_either_side(partial(shifted, path), -0.1)
            shifts.append((moved - base) / problem.deviations / share)
    return np.asarray(np.linalg.norm(found.covariance @ found.jacobian.T @ np.array(shifts).T, axis=1))


def _fitted(problem: Problem, found: Estimate, bands: Mapping[str, Band]) -> Iterator[Fitted]:
    """Misses larger than expected widen the uncertainty; smaller ones do not narrow it."""
    widths = 2 * found.deviations * max(found.misfit, 1.0), _offset_effects(problem, found, bands)
    for index, ((path, quantity, p), value) in enumerate(zip(problem.inputs, found.values, strict=True)):
        is_fixed = found.deviations[index] < 0.1 * PRIOR
        scatter, offset = (float(width[index] * p.scale) if is_fixed else None for width in widths)
        room, bound = min((value - p.lower, "minimum"), (p.upper - value, "maximum"))
        remark = f"it ends at its {bound}" if room < 1e-6 * p.scale else ""
        yield Fitted(path, quantity, p.start, value, scatter, offset, remark)


def _residuals(
    problem: Problem, moments: Mapping[int, Moment], before: Vector, after: Vector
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


def _warnings(
    fitted: Sequence[Fitted], groups: Sequence[Sequence[str]], misfit: float, counts: Mapping[str, int]
) -> Iterator[str]:
    for group in groups:
        yield FIT_AMBIGUOUS(
            "the readings cannot tell {inputs} apart; fit fewer of them, or measure something that "
            "one of them alone affects",
            inputs=" and ".join(group),
        )
    yield from (
        FIT_NOT_FREE("{path}: {remark}", path=item.path, remark=item.remark) for item in fitted if item.remark
    )
    if misfit > _POOR_FIT:
        yield FIT_POOR(
            "the fitted model misses the readings by {misfit:.3g} times their expected scatter; an "
            "input that matters is not being fitted, or an instrument is off",
            misfit=misfit,
        )
    if counts[UNSOLVED]:
        yield ROWS_UNSOLVED(
            "{count} rows are left out because the model has no solution there at the start",
            count=counts[UNSOLVED],
        )


def _outliers(problem: Problem, moments: Mapping[int, Moment], misses: Vector) -> Iterator[str]:
    for cell in np.argsort(-np.abs(misses))[:5]:
        if (size := abs(misses[cell])) > _OUTLIER:
            index, path = problem.cells[cell]
            yield FIT_OUTLIER(
                "line {line}: {path} is {size:.1f} standard deviations off the fit",
                line=moments[index].line,
                path=path,
                size=size,
            )
