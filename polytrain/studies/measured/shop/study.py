"""A shop test evaluated: its points, their uncertainty, their conversion and the verdict."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from polytrain.assumptions import Assumption, distinct, listed
from polytrain.errors import InputError, PolytrainError, SolveError
from polytrain.notices import Code, documented
from polytrain.properties.methods import METHODS, polytropic_head
from polytrain.quantities.binder import Binder
from polytrain.quantities.column_report import ColumnReport
from polytrain.quantities.headings import name_key
from polytrain.studies.measured.guards import once_each
from polytrain.studies.measured.heads import Values
from polytrain.studies.measured.keyed import nested
from polytrain.studies.measured.readings import (
    COLUMN_UNUSED,
    Readings,
    assumed_readings,
    near_misses,
    read_columns,
)
from polytrain.studies.measured.shop import verdict
from polytrain.studies.measured.shop.balances import Balance
from polytrain.studies.measured.shop.conversion import Converted
from polytrain.studies.measured.shop.guards import Audit, point_warnings, stand_ins
from polytrain.studies.measured.shop.inputs import Guarantee, ShopTest
from polytrain.studies.measured.shop.lines import converters_for, point_conversions
from polytrain.studies.measured.shop.performance import TrainPoint, point_values
from polytrain.studies.measured.shop.points import check_channels, faults
from polytrain.studies.measured.shop.propagation import combined, effects_on, with_each_error
from polytrain.studies.measured.shop.reduction import Reduction, impossible_flows

TEST_POINT_LEFT_OUT = Code("test_point_left_out", "A test point cannot be evaluated.")
HEAT_BALANCE_OFF = Code("heat_balance_off", "A test point's heat balance misses its measured shaft power.")
MASS_BALANCE_OFF = Code("mass_balance_off", "A section's flows and leaks miss its measured discharge flow.")
GUARANTEE_EXTRAPOLATED = Code("guarantee_extrapolated", "The guarantee point lies outside the tested flows.")
TEST_NOT_SIMILAR = Code("test_not_similar", "A test is outside the similarity limits of ASME PTC 10.")
SIMILARITY_UNCHECKED = Code(
    "similarity_unchecked", "A section lacks the dimensions for a check of similarity."
)
TEST_POINT_NOT_CONVERTED = Code(
    "test_point_not_converted", "A test point cannot be converted to the guarantee's conditions."
)
TEST_POINT_EXTRAPOLATED = Code(
    "test_point_extrapolated", "A converted test point is outside the tested flows."
)

MOST_POINTS = 500
_LABELS = ("point", "testpoint", "label", "name", "run", "no", "id", "case")
_SUMMARIES = ("total", "sum", "mean", "average", "合计", "平均")
_HEAT_BALANCE = _MASS_BALANCE = 0.03  # assumed
_NOTABLE_DOUBT = 0.005  # of the head, which is about what a test can measure; assumed


@dataclass(frozen=True)
class ShopPoint:
    """One row of the test. `reason` says why it is left out, if it is; it then has no values."""

    label: str
    reason: str = ""
    state: TrainPoint | None = None
    values: Values = field(default_factory=dict)
    uncertainty: Values = field(default_factory=dict)
    methods: Values = field(default_factory=dict)  # SECTION.METHOD.polytropic_head and _efficiency
    converted: Values = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        parts = {"test": self.values, "uncertainty": self.uncertainty, "methods": self.methods}
        head = {"label": self.label, "status": "bad" if self.reason else "ok", "reason": self.reason}
        return head | {key: nested(values) for key, values in (parts | {"converted": self.converted}).items()}


@dataclass(frozen=True)
class GuaranteePoint:
    """The machine at the guaranteed flow. `budget` holds each instrument's part in each promise."""

    values: Values
    uncertainty: Values
    budget: Mapping[str, Values]
    checks: tuple[verdict.Check, ...]
    promises: tuple[verdict.Promise, ...]
    verdict: str | None

    @property
    def similar(self) -> bool:
        return all(check.within for check in self.checks)

    def to_dict(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "similar": self.similar,
            "converted": nested(self.values),
            "uncertainty": nested(self.uncertainty),
            "promises": [p._asdict() | {"budget": self.budget.get(p.path, {})} for p in self.promises],
            "similarity": [check._asdict() | {"within": check.within} for check in self.checks],
        }


@dataclass(frozen=True)
class ShopResult:
    test: ShopTest
    points: tuple[ShopPoint, ...]
    guarantee: GuaranteePoint | None
    warnings: tuple[str, ...]
    tables: tuple[ColumnReport, ...] = ()  # how the columns were taken
    assumptions: tuple[Assumption, ...] = ()

    @property
    def title(self) -> str:
        return self.test.title

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "method": self.test.method,
            "points": [point.to_dict() for point in self.points],
            "guarantee": self.guarantee and self.guarantee.to_dict(),
            **documented(self.warnings),
            **listed(self.assumptions),
        }


def evaluate_test(test: ShopTest) -> ShopResult:
    """Reduce every row, and convert the good ones if there is a guarantee."""
    test = test.at_ambient(test.ambient.pressure)
    if len(test.data) > MOST_POINTS:
        raise test.data.error(f"a test has at most {MOST_POINTS} points; evaluate a log as plant data")
    binder = Binder(test.data)
    readings = read_columns(test, binder, test.known_readings(), float(test.ambient.pressure))
    check_channels(test, readings)
    labels, warnings = _labels(test, binder)
    reduction, reasons = _reduced(test, readings, labels)
    if not (states := reduction.points):
        raise InputError(
            "no point can be evaluated; {place}: {reason}", place=test.data.place(0), reason=reasons[0]
        )
    warnings += [
        TEST_POINT_LEFT_OUT("point {point} is left out: {reason}", point=labels[index], reason=reason)
        for index, reason in sorted(reasons.items())
    ]
    points = {
        index: _tested(labels[index], state, reduction.balances[index], warnings)
        for index, state in states.items()
    }
    shifted = dict(with_each_error(test, readings, states))
    for index, point in points.items():
        moved = {path: _values(test, others[index]) for path, others in shifted.items()}
        points[index] = replace(point, uncertainty=combined(effects_on(point.values, moved)))
    audit, judged, assumed = Audit(test, readings, states), None, list[Assumption]()
    doubts = [
        (f"point {labels[index]}", [*reduction.warnings[index], *point_warnings(test, state)])
        for index, state in states.items()
    ]
    warnings += [*once_each(doubts), *audit.doubts()]
    for notice, assumption in stand_ins(reduction.balances, readings, labels):
        warnings.append(notice)
        assumed.append(assumption)
    if test.guarantee is not None:
        with PolytrainError.placed("guarantee"):
            judged, at = _judged(test, test.guarantee, states, shifted, warnings)
            converted = _convert(test, test.guarantee, points, at, warnings)
        places = {"at the guarantee point": at.point} | converted
        warnings += once_each((place, point_warnings(test, state)) for place, state in places.items())
        assumed += audit.assumed_in_conversion(test.guarantee, at.point)
    warnings += [*audit.ignored(), *audit.idle_uncertainties(shifted)]
    assumed += [*audit.assumed(), *assumed_readings(readings)]
    rows = tuple(points.get(index) or ShopPoint(label, reasons[index]) for index, label in enumerate(labels))
    return ShopResult(
        test, rows, judged, tuple(dict.fromkeys(warnings)), (binder.report(),), distinct(assumed)
    )


def _values(test: ShopTest, point: TrainPoint) -> Values:
    return point_values(test, point, in_series=not test.separate_runs)


def _labels(test: ShopTest, binder: Binder) -> tuple[list[str], list[str]]:
    """Return a name for each point, and the warnings on the table's columns."""
    if column := next((column for column in binder.unused if name_key(column.name) in _LABELS), None):
        binder.note(column, "label", first=True)
    cells = test.data.labels(column) if column else [""] * len(test.data)
    labels = [f"{c:.15g}" if isinstance(c, float) else c or str(n) for n, c in enumerate(cells, 1)]
    unused = ", ".join(repr(other.name) for other in binder.unused)
    return labels, [
        *test.data.notes,
        *binder.warnings,
        *near_misses(binder, test.known_readings()),
        *([COLUMN_UNUSED("columns that are not used: {headings}", headings=unused)] if unused else []),
    ]


def _reduced(test: ShopTest, readings: Readings, labels: list[str]) -> tuple[Reduction, dict[int, str]]:
    """Return the good points, and why each other one is left out."""
    reasons = {}
    for index, label in enumerate(labels):
        is_summary = name_key(label) in _SUMMARIES and len(labels) > 1
        if lacking := ["it sums up other rows"] if is_summary else faults(test, readings, index):
            reasons[index] = "; ".join(lacking)
    while True:
        reduction = Reduction(test, readings, [index for index in range(len(labels)) if index not in reasons])
        bad: dict[int, str] = {index: error.notice for index, error in reduction.errors.items()}
        for index, reason in impossible_flows(test, reduction.points):
            bad.setdefault(index, reason)
        reasons |= bad
        # Nothing is scaled from a bad point.
        if not bad or not any(balance.row.stand_ins for balance in reduction.balances.values()):
            reduction.keep(set(reduction.points) - set(bad))
            return reduction, reasons


def _tested(label: str, state: TrainPoint, balance: Balance, warnings: list[str]) -> ShopPoint:
    values, methods = _values(balance.test, state), {}
    for name, section in state.sections.items():
        for method in METHODS:
            with suppress(SolveError):  # Schultz's isentrope may end in the dome
                head = polytropic_head(section.inlet.state, section.outlet.state, method)
                methods[f"{name}.{method}.polytropic_head"] = head
                methods[f"{name}.{method}.polytropic_efficiency"] = section.efficiency * head / section.head
        if measured := balance.discharge_flow(name):
            if not math.isnan(miss := section.outlet.mass_flow / measured - 1):
                values[f"{name}.mass_balance_error"] = miss
            if abs(miss) > _MASS_BALANCE:
                wording = "point {point}: the flows of {name} miss its measured discharge flow by {miss:+.1%}"
                warnings.append(MASS_BALANCE_OFF(wording, point=label, name=name, miss=miss))
    if "total.shaft_power" in values and (measured := balance.row.as_read.get("shaft_power")):
        miss = values["total.shaft_power"] / measured - 1
        values |= {"total.measured_shaft_power": measured, "total.heat_balance_error": miss}
        if abs(miss) > _HEAT_BALANCE:
            warnings.append(
                HEAT_BALANCE_OFF(
                    "point {point}: the heat balance misses the measured shaft power by {miss:+.1%}",
                    point=label,
                    miss=miss,
                )
            )
    return ShopPoint(label, "", state, values, methods=methods)


def _judged(
    test: ShopTest,
    guarantee: Guarantee,
    states: Mapping[int, TrainPoint],
    shifted: Mapping[str, Mapping[int, TrainPoint]],
    warnings: list[str],
) -> tuple[GuaranteePoint, Converted]:
    converter = converters_for(test, guarantee, states)[0]
    converted = verdict.guarantee_point(converter)
    moved = {
        path: verdict.guarantee_point(
            converters_for(test, guarantee, others)[0], converted.point.speed
        ).values
        for path, others in shifted.items()
    }
    effects = effects_on(converted.values, moved)
    uncertainty = combined(effects)
    checks = tuple(verdict.similarity_checks(converter, converted))
    promises = tuple(verdict.promises(converter, converted, uncertainty))
    outcomes = {promise.outcome for promise in promises}
    overall = next(
        (
            o
            for o in (verdict.NOT_MET, verdict.NOT_SHOWN, verdict.WITHIN_UNCERTAINTY, verdict.MET)
            if o in outcomes
        ),
        None,
    )
    if outside := verdict.beyond_tested(converter, converted):
        warnings.append(
            GUARANTEE_EXTRAPOLATED(
                "the guarantee point lies outside the tested flows of {sections}, so its results are "
                "extrapolated; test a point nearer to it",
                sections=", ".join(outside),
            )
        )
    elif (
        doubt := verdict.head_uncertainty(converter, converted)
    ) > _NOTABLE_DOUBT or verdict.NOT_SHOWN in outcomes:
        warnings.append(
            GUARANTEE_EXTRAPOLATED(
                "the guarantee point lies beside the tested flows, where {slope}, so its head may be off by "
                "{doubt:.1%}, and a promise that this could turn is not shown; test on both sides of it",
                slope="the curves keep the slope of their last two points"
                if all(curve.has_slope for curve in converter.line.curves.values())
                else "one point gives no slope and the curves are taken as flat",
                doubt=doubt,
            )
        )
    warnings += _similarity_warnings(test, checks)
    warnings += converter.shortcut_warnings(converted)
    budget = {promise.path: effects[promise.path] for promise in promises if promise.path in effects}
    return GuaranteePoint(converted.values, uncertainty, budget, checks, promises, overall), converted


def _similarity_warnings(test: ShopTest, checks: tuple[verdict.Check, ...]) -> Iterator[str]:
    for check in checks:
        if not check.within:
            yield TEST_NOT_SIMILAR(
                "{section}: the test's {name} is outside the limits of ASME PTC 10: {test:.4g}, "
                "against {lowest:.4g} to {highest:.4g}",
                section=check.section,
                name=check.name,
                test=check.test,
                lowest=check.lowest,
                highest=check.highest,
            )
    for name, section in test.sections.items():
        if not (section.diameter and section.exit_width):
            numbers = "Reynolds number" if section.diameter else "Mach and Reynolds numbers"
            yield SIMILARITY_UNCHECKED(
                "{name}: give diameter and exit_width to have its {numbers} checked",
                name=name,
                numbers=numbers,
            )


def _convert(
    test: ShopTest, guarantee: Guarantee, points: dict[int, ShopPoint], at: Converted, warnings: list[str]
) -> dict[str, TrainPoint]:
    """Add its converted values to each point, and return the converted points by a name for each."""
    states, found = {index: point.state for index, point in points.items() if point.state}, {}
    for index, converter, conversion in point_conversions(test, guarantee, states, at):
        label = points[index].label
        try:
            converted = conversion()
        except SolveError as error:
            warnings.append(
                TEST_POINT_NOT_CONVERTED("point {point} is not converted: {cause}", point=label, cause=error)
            )
            continue
        points[index] = replace(points[index], converted=points[index].converted | converted.values)
        found[f"converted point {label}"] = converted.point
        if not test.separate_runs and (outside := verdict.beyond_tested(converter, converted)):
            warnings.append(
                TEST_POINT_EXTRAPOLATED(
                    "point {point}, converted, is outside the tested flows of {sections}",
                    point=label,
                    sections=", ".join(outside),
                )
            )
    return found
