"""The steps of a model as text. Sums and products read the same in C, in Python and in a spreadsheet."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from polytrain.studies.rating.reduced.formulas import Choice, Extreme, Formulas, Polynomial, Step

_Term = tuple[float, tuple[str, ...]]  # a coefficient, and each factor as often as its power


class Language(NamedTuple):
    """How a language writes the greater and the lesser of two values, and a choice by sign."""

    max: str
    min: str
    choice: str


class Line(NamedTuple):
    """The step of this name gives `symbol` the value of `text`."""

    name: str
    symbol: str
    text: str


def number(value: float) -> str:
    """Return the shortest text that gives this very number back."""
    return repr(float(value) + 0.0)


def program(
    model: Formulas, language: Language, symbol: Callable[[int], str]
) -> tuple[list[Line], dict[str, str]]:
    """Return the lines of a `simplified` model, and what stands for each value in them.

    `symbol` names the scaled inputs and then the lines, by their position. A constant needs no line.
    """
    symbols = {each.path: symbol(index) for index, each in enumerate(model.inputs)}
    lines: list[Line] = []
    for step in model.steps:
        if isinstance(step, Polynomial):
            terms = _terms(step, symbols)
            text = _nested(terms)
            if not any(factors for _, factors in terms):
                symbols[step.name] = f"({text})" if text.startswith("-") else text
                continue
        else:
            pattern = language.choice if isinstance(step, Choice) else getattr(language, step.kind)
            text = pattern.format(*(symbols[name] for name in step.of))
        symbols[step.name] = symbol(len(model.inputs) + len(lines))
        lines.append(Line(step.name, symbols[step.name], text))
    return lines, symbols


def simplified(model: Formulas, fits: Callable[[Polynomial], bool] = lambda _: True) -> Formulas:
    """Return the same model without idle steps, with extremes of two values, and polynomials that all fit."""
    taken = {each.path for each in model.inputs} | {step.name for step in model.steps}

    def part_of(name: str) -> str:
        count = 1
        while (part := f"{name}, part {count}") in taken:
            count += 1
        taken.add(part)
        return part

    def pieces(step: Polynomial) -> Iterator[Polynomial]:
        if len(step.powers) < 2 or fits(step):
            yield step
            return
        terms = sorted(zip(step.powers, step.coefficients, strict=True))  # neighbours share their factors
        for half in (terms[: len(terms) // 2], terms[len(terms) // 2 :]):
            yield from pieces(Polynomial(step.name, step.of, *zip(*half, strict=True)))

    def split(step: Step) -> Iterator[Step]:
        if isinstance(step, Extreme):
            first, *others = step.of
            for other in others[:-1]:
                yield (pair := Extreme(part_of(step.name), step.kind, (first, other)))
                first = pair.name
            yield step._replace(of=(first, step.of[-1]))
        elif isinstance(step, Polynomial) and len(parts := list(pieces(step := _pruned(step)))) > 1:
            yield from (parts := [part._replace(name=part_of(step.name)) for part in parts])
            powers = tuple(tuple(int(part is other) for other in parts) for part in parts)
            yield Polynomial(step.name, tuple(part.name for part in parts), powers, (1.0,) * len(parts))
        else:
            yield step

    model = replace(model, steps=tuple(part for step in model.steps for part in split(step)))
    return replace(model, steps=tuple(model.needed_steps))


def polynomial_text(step: Polynomial, symbols: Mapping[str, str]) -> str:
    """Return a polynomial in Horner's nested form. It has no power sign, so no spreadsheet meets 0^0.

    >>> cubic = Polynomial("p", ("a", "b"), ((0, 0), (1, 0), (2, 1), (0, 1)), (1, 2, -3, 1))
    >>> polynomial_text(cubic, {"a": "x", "b": "y"})
    '1.0 + x*(2.0 - 3.0*x*y) + y'
    """
    return _nested(_terms(step, symbols))


def _pruned(step: Polynomial) -> Polynomial:
    """Without terms of zero, and without the values that no term uses."""
    terms = [(row, c) for row, c in zip(step.powers, step.coefficients, strict=True) if c]
    used = [index for index in range(len(step.of)) if any(row[index] for row, _ in terms)]
    powers = tuple(tuple(int(row[index]) for index in used) for row, _ in terms)
    return Polynomial(step.name, tuple(step.of[index] for index in used), powers, tuple(c for _, c in terms))


def _terms(step: Polynomial, symbols: Mapping[str, str]) -> list[_Term]:
    return [
        (c, tuple(symbols[name] for name, power in zip(step.of, row, strict=True) for _ in range(power)))
        for row, c in zip(step.powers, step.coefficients, strict=True)
    ]


def _nested(terms: list[_Term]) -> str:
    parts = [number(c) for c, factors in terms if not factors]
    rest = [term for term in terms if term[1]]
    while rest:
        ((common, count),) = Counter(f for _, factors in rest for f in dict.fromkeys(factors)).most_common(1)
        if count == 1:
            parts += ["*".join(factors if c == 1 else (number(c), *factors)) for c, factors in rest]
            break
        inner = [(c, _without(common, factors)) for c, factors in rest if common in factors]
        parts.append(f"{common}*({_nested(inner)})")
        rest = [term for term in rest if common not in term[1]]
    return " + ".join(parts).replace("+ -", "- ") or "0.0"


def _without(factor: str, factors: tuple[str, ...]) -> tuple[str, ...]:
    index = factors.index(factor)
    return factors[:index] + factors[index + 1 :]
