"""Indicated power, valve losses and volumetric efficiency from diagrams, and the model's beside them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np

from polytrain import quantities as q
from polytrain.assumptions import Assumption, distinct, listed
from polytrain.errors import InputError, PolytrainError, unknown_name
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.notices import OTHER, Notice, documented
from polytrain.properties import at_pt
from polytrain.quantities.binder import Binder
from polytrain.quantities.column_report import ColumnReport
from polytrain.studies.measured.guards import no_effect
from polytrain.studies.measured.indicator.inputs import Diagram, Diagrams
from polytrain.studies.measured.indicator.loop import Figures, Loop, figures, loop_by_position
from polytrain.studies.measured.indicator.trace import DIAGRAM_DOUBTFUL, Trace, read_trace
from polytrain.units.reciprocating import Reciprocating
from polytrain.units.reciprocating.cycle import run_cycle
from polytrain.units.reciprocating.cylinder import End
from polytrain.units.reciprocating.diagram import PvLoop, pv_diagram
from polytrain.units.reciprocating.results import end_results

OUTPUTS = {
    "indicated_power": q.POWER,
    "mean_indicated_pressure": q.PRESSURE_DIFFERENCE,
    "suction_valve_loss": q.POWER,
    "discharge_valve_loss": q.POWER,
    "volumetric_efficiency": q.RATIO,
    "volumetric_coefficient": q.RATIO,
    "compression_exponent": q.RATIO,
    "expansion_exponent": q.RATIO,
}
# At a dead centre the gas is at rest, so its pressure is the line's but for springs and pulsation; assumed.
_OFF_THE_LINE = 0.15
_MODEL_POINTS = 400


@dataclass(frozen=True)
class Card:
    """One measured end of one cylinder. `measured` and `model` hold those of `OUTPUTS` that they show."""

    stage: str
    end: str
    speed: float
    suction_pressure: float
    discharge_pressure: float
    turns: float
    measured: Mapping[str, float]
    model: Mapping[str, float]
    power_per_degree: float | None  # if the true dead centre is one degree later
    loop: PvLoop
    model_loop: PvLoop

    def to_dict(self) -> dict[str, Any]:
        plain = {key: value for key, value in vars(self).items() if not isinstance(value, Mapping | PvLoop)}
        return plain | dict(self.measured) | {"model": dict(self.model), "loop": self.loop._asdict()}


@dataclass(frozen=True)
class IndicatorResult:
    """Evaluated indicator diagrams. `stages` has the power of each stage whose ends were all measured."""

    title: str
    flowsheet: Flowsheet
    diagrams: tuple[Card, ...]
    stages: Mapping[str, Mapping[str, float]]
    warnings: tuple[str, ...]
    tables: tuple[ColumnReport, ...]
    assumptions: tuple[Assumption, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "diagrams": [card.to_dict() for card in self.diagrams],
            "stages": {name: dict(values) for name, values in self.stages.items()},
            **documented(self.warnings),
            **listed(self.assumptions),
        }


def evaluate_diagrams(train: Flowsheet, given: Diagrams) -> IndicatorResult:
    """Read each diagram, and run its stage's model between the same pressures at the same speed."""
    result = train.solve()
    given = given.at_ambient(result["ambient.pressure"])
    stages = {name: u for name, u in result.flowsheet.parts.items() if isinstance(u, Reciprocating)}
    if not stages:
        raise InputError("the case has no reciprocating unit, so it has no indicator diagram")
    warnings: list[str] = list(result.warnings)
    assumptions: list[Assumption] = []
    binders: dict[object, Binder] = {}
    cards = []
    for place, diagram in enumerate(given.diagrams, 1):
        path, table = f"diagrams.{place}", given.data if diagram.data is None else diagram.data
        with PolytrainError.placed(path):
            if diagram.stage not in stages:
                raise unknown_name("reciprocating unit", diagram.stage, stages)
            if table is None:
                raise InputError('data is missing; name its table, as in data = "diagram.csv"')
            unit, binder = stages[diagram.stage], binders.setdefault(table.file or id(table), Binder(table))
            end = _end(diagram, unit)
            trace = read_trace(diagram, binder, unit, end, result["ambient.pressure"])
            card = _card(diagram, trace, unit, end, result)
        cards.append(card)
        label = f"{path} ({card.stage}, {card.end} end)"
        warnings += [notice.within(label) for notice in (*trace.warnings, *_doubts(card, trace.loop, end))]
        assumptions += [each.below(path) for each in (*trace.assumptions, *_assumed(diagram, card))]
        if trace.phase_slope is not None and "crank_ratio" not in unit.given:
            why = "usual; it turns a diagram's angle into volume"
            assumptions.append(Assumption(f"{card.stage}.crank_ratio", unit.crank_ratio, why))
    if given.data is not None and all(diagram.data is not None for diagram in given.diagrams):
        warnings.append(no_effect("data", "every diagram has a table of its own"))
    for binder in binders.values():
        warnings += [*map(OTHER.on, binder.table.notes), *binder.warnings]
    totals = {name: total for name, unit in stages.items() if (total := _stage_power(name, unit, cards))}
    return IndicatorResult(
        given.title or train.title,
        train,
        tuple(cards),
        totals,
        tuple(dict.fromkeys(warnings)),
        tuple(binder.report() for binder in binders.values()),
        distinct([*assumptions, *result.assumptions]),
    )


def _end(diagram: Diagram, unit: Reciprocating) -> End:
    ends = [end for end in unit.ends if diagram.end in (None, end.name)]
    if len(ends) > 1:
        raise InputError(f'{diagram.stage} is double-acting; say which it is, end = "head" or end = "crank"')
    if not ends:
        raise InputError(f"{diagram.stage} works only at its {unit.working_end} end")
    return ends[0]


def _card(diagram: Diagram, trace: Trace, unit: Reciprocating, end: End, result: Result) -> Card:
    name = diagram.stage
    speed = diagram.speed or 30 * result[f"{name}.piston_speed"] / unit.stroke
    low = float(diagram.suction_pressure or result[f"{name}.inlet.pressure"])
    high = float(diagram.discharge_pressure or result[f"{name}.outlet.pressure"])
    if high <= low:
        raise InputError(
            "the discharge pressure, {high}, is not above the suction pressure, {low}",
            high=q.show(high, q.PRESSURE, 4),
            low=q.show(low, q.PRESSURE, 4),
        )
    inlet = result.stream(f"{name}.inlet").state
    suction = at_pt(inlet.gas, low, inlet.temperature)
    cycle = run_cycle(unit, suction, high, speed)
    own = end_results(unit, cycle, suction, speed, result["ambient.pressure"])
    drawn = pv_diagram({f"{name}.{key}": value for key, value in own.items()}, name, _MODEL_POINTS)[end.name]
    swept, clearance, filling, mean = (
        own[f"{end.name}_end.{key}"]
        for key in ("swept_volume", "clearance", "volumetric_coefficient", "mean_effective_pressure")
    )
    model_loop = loop_by_position(np.array(drawn.volume) / swept - clearance, np.array(drawn.pressure))
    # The model's diagram is only an equivalent one, so no more than the valves' areas are read off it.
    model = figures(model_loop, low, high, clearance)._replace(mean_pressure=mean)
    if filling > 0:
        model = model._replace(
            volumetric_coefficient=filling,
            volumetric_efficiency=filling * cycle.pressure_coefficient,
            compression_exponent=cycle.lines.volume_exponent,
            expansion_exponent=math.log(high / low) / math.log(cycle.lines.swell),
        )
    clearance = trace.clearance or clearance
    displacement, (position, pressure) = trace.swept_volume * speed / 60, trace.loop.outline()
    return Card(
        name,
        end.name,
        speed,
        low,
        high,
        trace.loop.turns,
        _outputs(figures(trace.loop, low, high, clearance), displacement, end),
        _outputs(model, swept * speed / 60, end),
        None if trace.phase_slope is None else trace.phase_slope * displacement,
        _thinned((position + clearance) * trace.swept_volume, pressure),
        _thinned(*drawn),
    )


def _outputs(found: Figures, displacement: float, end: End) -> dict[str, float]:
    if not end.loaded and found.discharge_loss is None:  # the gas only passes the suction valves, twice
        found = Figures(found.mean_pressure, found.mean_pressure, 0.0, None, 0.0, None, None)
    mean, suction, discharge, filling, filled, *exponents = found
    power, *losses = (None if each is None else each * displacement for each in (mean, suction, discharge))
    values = zip(OUTPUTS, (power, mean, *losses, filled, filling, *exponents), strict=True)
    return {key: value for key, value in values if value is not None}


def _thinned(volume: Any, pressure: Any) -> PvLoop:
    """Return a loop with few enough points for a page, and with each of its corners."""
    volume, pressure = np.asarray(volume), np.asarray(pressure)
    path = np.cumsum(np.hypot(*(np.diff(x, prepend=x[0]) / (np.ptp(x) or 1.0) for x in (volume, pressure))))
    passes = np.diff(np.floor(100 * path)) > 0
    kept = np.append(passes, True) | np.append(True, passes)
    return PvLoop(tuple(volume[kept].tolist()), tuple(pressure[kept].tolist()))


def _doubts(card: Card, loop: Loop, end: End) -> Iterator[Notice]:
    if not end.loaded:
        if card.measured.get("volumetric_efficiency"):
            yield DIAGRAM_DOUBTFUL("it delivers gas, but the case has this end unloaded")
        return
    for side, line, rest in (
        ("suction", card.suction_pressure, float(loop.expansion[-1])),
        ("discharge", card.discharge_pressure, float(loop.compression[0])),
    ):
        parts = {"side": side, "line": q.show(line, q.PRESSURE, 4), "rest": q.show(rest, q.PRESSURE, 4)}
        advice = "; check {side}_pressure, the transducer's zero, and whether the column is gauge or absolute"
        if f"{side}_valve_loss" not in card.measured:
            wording = "it never reaches the {side} pressure, {line}, so it shows no flow through that valve"
            yield DIAGRAM_DOUBTFUL(wording + advice, **parts)
        elif abs(rest / line - 1) > _OFF_THE_LINE:
            wording = "{side} ends at {rest}, far from the line's {line}, so its valve loss is in doubt"
            yield DIAGRAM_DOUBTFUL(wording + advice, **parts)


def _assumed(diagram: Diagram, card: Card) -> Iterator[Assumption]:
    for key, quantity, why in (
        ("speed", q.SPEED, "the case's"),
        ("suction_pressure", q.PRESSURE, "the model's; valve loss and filling are read against it"),
        ("discharge_pressure", q.PRESSURE, "the model's; valve loss is read against it"),
    ):
        if key not in diagram.given:
            yield Assumption(key, q.Measure(getattr(card, key), quantity), why)


def _stage_power(name: str, unit: Reciprocating, cards: list[Card]) -> dict[str, float]:
    """Return the power of all its cylinders from the mean diagram of each end, if every end has one."""
    ends = [[card for card in cards if (card.stage, card.end) == (name, end.name)] for end in unit.ends]
    if not all(ends):
        return {}
    return {
        key: unit.cylinders
        * sum(fmean(getattr(card, side)["indicated_power"] for card in own) for own in ends)
        for key, side in (("indicated_power", "measured"), ("model_indicated_power", "model"))
    }
