"""Each figure of a datasheet beside the model's, and whether it is met."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.stream import flow_key
from polytrain.notices import Code, Message, Notice, joined
from polytrain.quantities.measure import basis
from polytrain.units.datasheet.fitting import CHOKE, INTERSTAGE, SURGE, Reading, Trial
from polytrain.units.datasheet.sheet import Rated

DATASHEET_MISSED = Code("datasheet_missed", "The generic curves cannot follow a figure of a datasheet.")

MET = 0.005  # a figure within this share is met; assumed
_REFUSED, _POINT_REFUSED = 0.03, 0.2
_MOST_NAMED = 3
QUANTITIES = {
    "outlet_pressure": q.PRESSURE,
    INTERSTAGE: q.PRESSURE,
    "polytropic_head": q.SPECIFIC_ENERGY,
    "shaft_power": q.POWER,
    "motor_power": q.POWER,
    "power": q.POWER,
    "polytropic_efficiency": q.SHARE,
    "isothermal_efficiency": q.SHARE,
}


class Guarantee(NamedTuple):
    """A stated figure and the model's, in SI. `miss` is a share of the pressure, power or flow."""

    name: str
    quantity: q.Quantity
    stated: float
    found: float
    miss: float

    @property
    def is_met(self) -> bool:
        return abs(self.miss) <= MET


def flow_to_limit(trial: Trial, at: int, reading: Reading) -> float:
    """Return ln(flow at surge or choke over the figure's), with a free control holding the pressure."""
    figure, margin = trial.problem.figures[at], trial.miss(at, reading._replace(value=0.0, at_least=False))
    slope = trial.by_control(at, reading.key, "flow")
    if figure.free not in (None, "flow"):
        held = next(each for each in figure.readings if each.key in ("outlet_pressure", "polytropic_head"))
        by_flow, by_control = (trial.by_control(at, held.key, each) for each in ("flow", figure.free))
        moved = trial.by_control(at, reading.key, figure.free) / (by_control or math.inf)
        margin, slope = margin - moved * trial.miss(at, held), slope - moved * by_flow
    return max(
        min(-margin / math.copysign(max(abs(slope), 0.3), 1 if reading.key == SURGE else -1), 1.0), -1.0
    )


def guarantees(trial: Trial, rated: Rated) -> Iterator[Guarantee]:
    """List the readings that have a label; a limit that a point must keep only where it does not."""
    for at, reading in trial.each():
        if not reading.label:
            continue
        miss = math.expm1(min(trial.miss(at, reading), 5.0))
        if reading.key in (SURGE, CHOKE):
            if reading.at_least and miss > -MET / 5:
                continue
            miss = math.expm1(flow_to_limit(trial, at, reading))
            written = rated.given.get(reading.label.removeprefix("rated."), rated.flow)
            if reading.label == "rated.turndown":
                yield Guarantee(reading.label, q.SHARE, written, 1 - (1 - written) * (1 + miss), miss)
            else:
                flow = getattr(trial.running[at][0], flow_key(written))
                yield Guarantee(reading.label, basis(written, q.MASS_FLOW), flow, flow * (1 + miss), miss)
        elif reading.label == "rated.rise_to_surge":
            rise = rated.rise_to_surge or 0.0
            yield Guarantee(reading.label, q.SHARE, rise, (1 + rise) * (1 + miss) - 1, miss)
        else:
            yield Guarantee(
                reading.label, QUANTITIES[reading.key], reading.value, reading.value * (1 + miss), miss
            )


def _paths(name: str) -> list[str]:
    """Return those of the inputs behind a figure: its own, or its point's."""
    if name.startswith("rated."):
        return [name]
    figure, _, number = name.rpartition(" point ")
    keys = ["shaft_power"] if figure.endswith("power of") else ["outlet_pressure", "flow"]
    return [f"points.{number}.{key}" if number.isdecimal() else f"rated.{key}" for key in keys]


def verdict(found: Sequence[Guarantee], has_sheets: bool) -> Iterator[Notice]:
    """Give one warning for all that are missed, or refuse a figure that is far off."""
    missed = sorted((each for each in found if not each.is_met), key=lambda each: -abs(each.miss))
    for each in missed:
        if abs(each.miss) > (
            _REFUSED if each.name.startswith("rated.") and not has_sheets else _POINT_REFUSED
        ):
            cause = (
                "the sheets contradict a figure"
                if has_sheets
                else "no usual centrifugal machine has these figures together"
            )
            raise InputError(
                f"{cause}: {each.name} cannot be met; check it, its units and control, or leave it out"
            ).about(*_paths(each.name))
    if missed:
        named = [Message("{name} by {miss:+.1%}", name=each.name, miss=each.miss) for each in missed]
        yield DATASHEET_MISSED(
            "the model misses {figure} by {miss:+.1%}{others}; the table of guarantees has all its figures",
            figure=missed[0].name,
            miss=missed[0].miss,
            others=joined(", ", ["", *named[1:_MOST_NAMED]])
            + (f" and {len(named) - _MOST_NAMED} more" if len(named) > _MOST_NAMED else ""),
        )
