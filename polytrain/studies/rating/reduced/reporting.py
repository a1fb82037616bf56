"""What is said of a reduced model: its errors and their places, its warnings, and the notes in its files."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import Enum

import numpy as np

from polytrain.assumptions import Assumption
from polytrain.errors import AccuracyError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.parameters import NO_EFFECT
from polytrain.notices import Code, Notice, Tally
from polytrain.studies.rating.reduced.fitting import Candidate
from polytrain.studies.rating.reduced.formulas import Input, Output
from polytrain.studies.rating.reduced.judging import Verdict
from polytrain.studies.rating.reduced.margins import cause_of, failure_kind
from polytrain.studies.rating.reduced.outcome import Checks, ReducedModel, Worst
from polytrain.studies.rating.reduced.ranges import Range, place_text
from polytrain.studies.rating.reduced.regression import Array
from polytrain.studies.rating.reduced.samples import even
from polytrain.studies.rating.sweep.solving import idle_path

ERROR_NOT_MET = AccuracyError.usual_code
LOOSE_OUTPUT = Code("loose_output", "An exported output that is not held to the wanted error is far from it.")
LITTLE_VALID = Code("little_valid", "A reduced model is valid in little of its ranges, or gives up much.")

# All assumed.
_MOST_FAILURES = 6
_LOOSE = 0.02
_LITTLE, _MUCH_GIVEN_UP = 0.5, 0.05
_POINTS = 10_000  # at which the formulas are read for their shares


class Stillness(Enum):
    """What an input was not seen to move."""

    OUTPUTS = "moves no output, only how near the limits are"
    ALL = "moves no output and no limit, so the formulas ignore it"


def reported(
    train: Flowsheet,
    ranges: Sequence[Range],
    verdict: Verdict,
    still: Mapping[str, Stillness],
    assumptions: tuple[Assumption, ...],
    solves: int,
    budget: int,
) -> ReducedModel:
    """Return the model that the last verdict is on."""
    verdict = verdict.drawn_in()
    candidate, fresh = verdict.candidate, verdict.fresh
    pool = even(len(ranges), _POINTS, np.random.default_rng(0))
    reading = candidate.at(pool)
    share = float(reading.valid.mean())
    given_up = verdict.given_up
    outputs = tuple(
        output._replace(worst_error=float(stated), rms_error=float(rms))
        for output, stated, rms in zip(candidate.formulas.outputs, verdict.stated, verdict.rms, strict=True)
    )
    faults = tuple(_faults(ranges, verdict, outputs, solves, budget))
    warnings = (
        *faults,
        *(
            NO_EFFECT("{path} " + stillness.value + "{hint}", path=name, hint=idle_hint(train, name))
            for name, stillness in still.items()
            if not _moves(candidate, pool[reading.valid], name)
        ),
        *_doubts(outputs, share, given_up),
        *_of_solves(ranges, verdict, still),
        *_of_failures(ranges, verdict),
    )
    method = (
        f"The formulas are fitted to {len(verdict.fitted)} solves of the full model, and judged on "
        f"{len(fresh)} others, which include a search for the worst. Each stated error is "
        f"{verdict.allowance:g} times the worst found."
    )
    formulas = replace(
        candidate.formulas,
        title=train.title,
        inputs=_with_valid_start(candidate, np.vstack([pool, verdict.samples.points])),
        outputs=outputs,
        notes=(method, *(f"Warning: {warning}." for warning in warnings), *map(_worded, assumptions)),
        ambient_pressure=float(train.ambient.pressure),
    )
    checks = Checks(
        np.array([[each.value(x) for x in row] for each, row in zip(ranges, fresh.points.T, strict=True)]),
        fresh.outputs,
        np.where(verdict.judged, verdict.errors, np.nan),
        verdict.reading.valid,
        fresh.valid,
    )
    on = (reading.sides & reading.valid).sum(axis=1) / max(reading.valid.sum(), 1)
    return ReducedModel(
        train,
        formulas,
        faults,
        {output.path: _worst(ranges, verdict, index) for index, output in enumerate(outputs)},
        {sign.removeprefix("switch: "): float(part) for sign, part in zip(candidate.signs, on, strict=True)},
        {m.name: float((row < 0).mean()) for m, row in zip(formulas.margins, reading.margins, strict=True)},
        share,
        given_up,
        solves,
        len(verdict.fitted),
        verdict.allowance,
        checks,
        warnings,
        assumptions,
    )


def idle_hint(train: Flowsheet, name: str) -> str:
    """Say what may have been meant by an input of the ambient, which feeds do not follow but in gauge."""
    owner, _, key = name.partition(".")
    feed = train.layout.main_line[0]
    return f"; a feed has its own, so {feed}.{key} may be meant" if owner == "ambient" else ""


def _worded(assumption: Assumption) -> str:
    plain = assumption.to_dict()
    values = plain["value"] if isinstance(plain["value"], list) else [plain["value"]]
    value = ", ".join(f"{each:.6g}" if isinstance(each, float) else str(each) for each in values)
    return f"Assumed: {assumption.path} = {value} {plain['unit']}".rstrip() + f"; {assumption.why}."


def _worst(ranges: Sequence[Range], verdict: Verdict, output: int) -> Worst:
    points, errors = verdict.everywhere
    is_valid = verdict.candidate.at(points).valid & verdict.samples.solved
    index = int((errors[output] + is_valid).argmax())
    inputs = {each.input.path: each.value(x) for each, x in zip(ranges, points[index].tolist(), strict=True)}
    reduced = verdict.candidate.at(points[[index]]).outputs[output, 0]
    full = np.nan_to_num(verdict.samples.outputs[output, index])
    return Worst(float(errors[output, index]), inputs, float(full), float(reduced))


def _faults(
    ranges: Sequence[Range], verdict: Verdict, outputs: Sequence[Output], solves: int, budget: int
) -> Iterator[Notice]:
    points, errors = verdict.everywhere
    if not verdict.judged.any():
        yield ERROR_NOT_MET(
            "the formulas are valid at none of the points that checked them; narrow the ranges"
        )
    for output, row in zip(outputs, errors, strict=True):
        if output.wanted is not None and output.worst_error > output.wanted * (1 + 1e-9):
            yield ERROR_NOT_MET(
                "{path} is good to {stated:.3g} %, not the {wanted:.2g} % wanted, after {solves} solves "
                "of at most {budget}. The worst found is {found:.3g} %, at {place}; {over} of {count} "
                "points checked are over the wanted error",
                path=output.path,
                stated=100 * output.worst_error,
                wanted=100 * output.wanted,
                solves=solves,
                budget=budget,
                found=100 * float(row.max()),
                place=place_text(ranges, points[row.argmax()]),
                over=int((row[: len(verdict.fresh)] > output.wanted).sum()),
                count=int(verdict.judged.sum()),
            )
    for index in (wrong := np.flatnonzero(verdict.wrongly_valid))[:1]:
        answer = verdict.fresh.answers[index]
        yield ERROR_NOT_MET(
            "the formulas call {wrong} of {count} points checked valid that are not. At {place}: {cause}",
            wrong=len(wrong),
            count=len(verdict.fresh),
            place=place_text(ranges, verdict.fresh.points[index]),
            cause=answer.error or cause_of(min(answer.limits, key=answer.limits.__getitem__)),
        )


def _moves(candidate: Candidate, points: Array, name: str) -> bool:
    """Tell whether the formulas' outputs follow an input, as they may in a regime that its trial missed."""
    others = points.copy()
    others[:, [each.path for each in candidate.formulas.inputs].index(name)] *= -1
    before, after = candidate.at(points), candidate.at(others)
    changes = abs(candidate.errors(after.outputs, before.outputs))[:, after.valid]
    return bool((changes > candidate.aims[:, None]).any())


def _doubts(outputs: Sequence[Output], share: float, given_up: float) -> Iterator[Notice]:
    for output in outputs:
        if output.wanted is None and output.worst_error > _LOOSE:
            yield LOOSE_OUTPUT(
                "{path} is good to only {stated:.3g} %; to hold it to less, give it an error of its own",
                path=output.path,
                stated=100 * output.worst_error,
            )
    if share < _LITTLE:
        yield LITTLE_VALID("the formulas are valid in only {share:.0%} of the ranges", share=share)
    if given_up > _MUCH_GIVEN_UP:
        yield LITTLE_VALID(
            "about {share:.0%} of the region in which the full model is valid is given up, since its edge "
            "is in doubt; more solves or narrower ranges would draw it closer",
            share=given_up,
        )


def _of_solves(ranges: Sequence[Range], verdict: Verdict, still: Mapping[str, Stillness]) -> Iterator[Notice]:
    """Yield each kind of warning that the full model gives where the formulas are valid."""
    samples, tally = verdict.samples, Tally()
    valid = np.flatnonzero(verdict.candidate.at(samples.points).valid)
    told = {path for each in ranges if each.input.path in still for path in each.paths}
    for index in valid:
        tally.add([each for each in samples.answers[index].warnings if idle_path(each) not in told], index)
    for each in tally:
        if each.count == len(valid):
            yield each.first.reworded("at every valid point solved: {notice}")
        else:
            yield each.first.reworded(
                "at {count} of {points} valid points solved, such as {place}: {notice}",
                each.count,
                count=each.count,
                points=len(valid),
                place=place_text(ranges, samples.points[each.place]),
            )


def _of_failures(ranges: Sequence[Range], verdict: Verdict) -> Iterator[Notice]:
    """Yield the full model's own words for each kind of failure."""
    samples = verdict.fitted + verdict.fresh
    kinds = [failure_kind(answer.error) for answer in samples.answers]
    for kind, count in Counter(filter(None, kinds)).most_common(_MOST_FAILURES):
        if (error := samples.answers[index := kinds.index(kind)].error) is not None:
            yield error.reworded(
                "{count} of {points} points had no solution, such as {place}: {notice}",
                count,
                count=count,
                points=len(samples),
                place=place_text(ranges, samples.points[index]),
            )


def _with_valid_start(candidate: Candidate, points: Array) -> tuple[Input, ...]:
    """Keep the case's own values as the start where they are valid; else take the nearest valid point."""
    inputs = candidate.formulas.inputs
    own = np.array([[(each.start - each.middle) / each.half_range for each in inputs]])
    points = points[candidate.at(points).margins.min(axis=0, initial=1.0) > 1e-4]
    if candidate.at(own).valid[0] or not len(points):
        return inputs
    nearest = points[((points - own) ** 2).sum(axis=1).argmin()]
    return tuple(
        each._replace(start=float(np.clip(each.middle + each.half_range * x, each.low, each.high)))
        for each, x in zip(inputs, nearest, strict=True)
    )
