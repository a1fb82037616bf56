"""A case's gas, from the rows of its analysis."""

from collections.abc import Sequence
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.notices import Code
from polytrain.properties import real_gas
from polytrain.studies.rating.cases.binding import Line

ANALYSIS_OFF = Code("analysis_off", "A case's gas analysis does not add up to 100 %, and is scaled.")

_ROUNDED = 0.002  # by which rounded shares may miss their sum; assumed
_MOST_OFF = 0.05  # beyond it a component is missing or mistyped; assumed
_PER_CENT = 2.0  # a sum of plain numbers above it is in per cent


class Analysis(NamedTuple):
    amounts: dict[str, float]  # mole fractions
    shares: dict[int, float]  # by the id of each line: its part of the whole, on its own basis
    scale: float  # of the lines' plain numbers
    warnings: Sequence[str]


def analysis_of(lines: Sequence[Line], case: int) -> Analysis | None:
    """None if no component has a value; otherwise a blank one is absent."""
    given = [(line, line.values[case]) for line in lines if line.values[case] is not None]
    if not given:
        return None
    for line, value in given:
        if value < 0:
            raise InputError(f"line {line.number}: the share of {line.component} is negative")
    kinds = {line.quantity for line, _ in given}
    bases = {(line.quantity, line.label.by_mass) for line, _ in given}
    if len(bases) > 1 or not kinds <= {q.RATIO, q.MOLAR_FLOW, q.MASS_FLOW}:
        raise InputError("write its whole gas analysis on one basis: by mole, by mass, or as such flows")
    scale = 0.01 if sum(value for _, value in given if type(value) is float) > _PER_CENT else 1.0
    parts = [(line, scale * value if type(value) is float else float(value)) for line, value in given]
    total, warnings = sum(part for _, part in parts), []
    off = abs(total - 1) if kinds == {q.RATIO} else float(total == 0)
    if off > _MOST_OFF:
        raise InputError(
            f"its gas analysis adds up to {100 * total:.5g} %; look for a missing or mistyped row"
        )
    if off > _ROUNDED + 1e-12:
        warnings.append(
            ANALYSIS_OFF("its gas analysis adds up to {total:.2%}, and is scaled to 100 %", total=total)
        )
    amounts: dict[str, float] = {}
    for line, part in parts:
        by_mass = line.label.by_mass or line.quantity is q.MASS_FLOW
        if part:
            amounts[line.component] = amounts.get(line.component, 0.0) + (
                part / real_gas(line.component).molar_mass if by_mass else part
            )
    moles, whole = sum(amounts.values()), total if kinds == {q.RATIO} else 1.0
    shares = {id(line): part / whole for line, part in parts}
    return Analysis({name: amount / moles for name, amount in amounts.items()}, shares, scale, warnings)
