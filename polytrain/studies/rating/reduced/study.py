"""Reducing a train to formulas: the first solves, the inputs that move nothing, and the refinement."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from functools import partial
from typing import Any

import numpy as np

from polytrain.assumptions import distinct
from polytrain.errors import InputError, PolytrainError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.progress import counted
from polytrain.studies.rating.reduced.fitting import fit_formulas
from polytrain.studies.rating.reduced.margins import cause_of
from polytrain.studies.rating.reduced.outcome import ReducedModel
from polytrain.studies.rating.reduced.outputs import read_error, wishes_of
from polytrain.studies.rating.reduced.points import around, first_design, spread_out, unseen
from polytrain.studies.rating.reduced.probing import Probe
from polytrain.studies.rating.reduced.ranges import Range, overrides_at, place_text, read_ranges
from polytrain.studies.rating.reduced.refining import refine
from polytrain.studies.rating.reduced.reporting import Stillness, idle_hint, reported
from polytrain.studies.rating.reduced.samples import Sampler, Samples, even
from polytrain.studies.rating.sweep.executors import pool_of
from polytrain.studies.rating.sweep.progress import with_progress

SOLVES_PER_INPUT = 600
SOLVES = (100, 20_000)  # the least and the most that may be allowed
# All assumed.
_FIRST_PER_INPUT = 40
_TRIES = 30  # for one point that has a solution
_VALID_PER_INPUT = 8  # before the first fit
_BASES = 6  # at which an input is moved, before it is said to move nothing
_STILL = 1e-7
_SEED = 0


def reduce_train(
    train: Flowsheet,
    inputs: Mapping[str, Any],
    outputs: Iterable[str] | str | None,
    *,
    error: float | str,
    errors: Mapping[str, Any],
    max_solves: int | None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> ReducedModel:
    """Fit formulas to a train over ranges of its inputs; `polytrain.export` describes the arguments."""
    ranges, random = read_ranges(train, inputs), np.random.default_rng(_SEED)
    with InputError.placed("error"):
        share = read_error(error)
    budget = _budget(max_solves, len(ranges))
    result, tries = _first_result(train, ranges, random)
    paths = [path for each in ranges for path in each.paths]
    wishes = wishes_of([result], outputs, paths, share, errors)
    with ExitStack() as stack:
        pool = stack.enter_context(pool_of(workers, scheduler, budget))
        steps: Iterable[int] = range(budget + 1)
        if progress:
            steps = stack.enter_context(closing(with_progress(steps, budget, label="solves at most")))
        ticks: Any = counted(steps, budget)
        stack.callback(ticks.close)
        for _ in range(tries + 1):  # an item counts as done once the next is asked for
            next(ticks)
        probe = Probe(train, tuple(wish.path for wish in wishes))
        sampler = Sampler(probe, ranges, pool, partial(next, ticks, None), tries)
        samples = _first_samples(sampler, ranges, budget, random)
        still = dict(_still_inputs(sampler, ranges, samples, budget))
        idle = [name for name, stillness in still.items() if stillness is Stillness.ALL]
        if len(idle) == len(ranges):
            hint = idle_hint(train, idle[0]) or "; choose another input"
            raise InputError(f"{' and '.join(idle)} cannot move any output or limit{hint}")
        fit = partial(fit_formulas, [each.input for each in ranges], idle, wishes)
        verdict = refine(sampler, samples, fit, budget, random)
    own = [assumption for each in ranges for assumption in each.assumptions]
    assumptions = distinct([*own, *(each for each in result.assumptions if each.path not in paths)])
    return reported(train, ranges, verdict, still, assumptions, sampler.count, budget)


def _budget(given: Any, inputs: int) -> int:
    if given is None:
        return SOLVES_PER_INPUT * inputs
    if (
        isinstance(given, bool)
        or not isinstance(given, int | np.integer)
        or not SOLVES[0] <= given <= SOLVES[1]
    ):
        raise InputError(
            f"max_solves must be a whole number from {SOLVES[0]} to {SOLVES[1]:,}, not {given!r}"
        )
    return int(given)


def _first_result(
    train: Flowsheet, ranges: Sequence[Range], random: np.random.Generator
) -> tuple[Result, int]:
    """Solve as near to the case as the ranges allow, which shows its results; also count the tries."""
    own = [(each.input.start - each.input.middle) / each.input.half_range for each in ranges]
    failures: list[PolytrainError] = []
    for point in [own, *even(len(ranges), _TRIES - 1, random).tolist()]:
        try:
            return train.attempt(overrides_at(ranges, point)), len(failures) + 1
        except (InputError, SolveError) as failure:
            failures.append(failure)
    first = failures[0]
    raise type(first)(
        "none of {count} points in the ranges has a solution. At {place}: {cause}",
        count=_TRIES,
        place=place_text(ranges, own),
        cause=first,
    )


def _first_samples(
    sampler: Sampler, ranges: Sequence[Range], budget: int, random: np.random.Generator
) -> Samples:
    """Solve a design over the ranges. Where little of it is valid, add points about the best ones."""
    size = len(ranges)
    count = min(_FIRST_PER_INPUT * size, budget // 4)
    own = np.array([[(each.input.start - each.input.middle) / each.input.half_range for each in ranges]])
    samples = sampler.solve(
        np.unique(np.vstack([own.clip(-1, 1), first_design(size, count, random)]), axis=0)
    )
    while samples.valid.sum() < _VALID_PER_INPUT * size and sampler.count + count // 3 <= budget // 2:
        seeds = spread_out(samples.points, -np.maximum(samples.excess, 0.0), max(samples.valid.sum(), 3))
        points = around(seeds, count // 3, 0.15, random) if len(seeds) else even(size, count // 3, random)
        samples += sampler.solve(points[unseen(points, samples.points)])
    if not samples.valid.any():
        raise SolveError(
            "none of {count} points in the ranges is within all limits. At best, at {place}, {cause}",
            count=len(samples),
            place=place_text(ranges, samples.points[best := int(samples.excess.argmin())]),
            cause=samples.answers[best].error
            or cause_of(min(near := samples.answers[best].limits, key=near.__getitem__)),
        )
    return samples


def _still_inputs(
    sampler: Sampler, ranges: Sequence[Range], samples: Samples, budget: int
) -> Iterator[tuple[str, Stillness]]:
    """Yield the inputs that move no output from one end of their range to the other, in several regimes."""
    valid = samples.part(samples.valid)
    kinds = [tuple(abs(value) > _STILL for value in answer.signals.values()) for answer in valid.answers]
    bases = sorted(range(len(valid)), key=lambda index: kinds[:index].count(kinds[index]))
    bases = bases[: min(_BASES, max(budget // (20 * len(ranges)), 1))]
    for index, each in enumerate(ranges):
        stillness = Stillness.ALL
        for base in bases:
            point = valid.points[[base]]
            point[0, index] = -1.0 if point[0, index] > 0 else 1.0
            before, after = valid.answers[base], sampler.solve(point).answers[0]
            if after.error is not None or _differ(before.outputs, after.outputs):
                break
            if any(
                _differ(list(a.values()), list(b.values()))
                for a, b in ((before.limits, after.limits), (before.signals, after.signals))
            ):
                stillness = Stillness.OUTPUTS
        else:
            yield each.input.path, stillness


def _differ(first: Sequence[float], second: Sequence[float]) -> bool:
    return len(first) != len(second) or not np.allclose(first, second, rtol=_STILL, atol=_STILL)
