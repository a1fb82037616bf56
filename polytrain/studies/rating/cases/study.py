"""Solving each case of a data sheet, and filling its table in."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption, distinct
from polytrain.errors import PolytrainError, SolveError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.kit.parameters import NO_EFFECT
from polytrain.kit.suction import HUMIDITIES
from polytrain.notices import OTHER, Code
from polytrain.progress import counted
from polytrain.quantities.measure import at_ambient
from polytrain.quantities.table import Column
from polytrain.studies.rating.cases import places as roles
from polytrain.studies.rating.cases.binding import Binding, Line
from polytrain.studies.rating.cases.labels import DISCHARGE, SUCTION, label_of
from polytrain.studies.rating.cases.outcome import COMPARED, INPUT, OperatingCases, Row
from polytrain.studies.rating.cases.places import Places, dry_molar_mass
from polytrain.studies.rating.cases.setting import Setting
from polytrain.studies.rating.cases.sheet import CaseTable
from polytrain.studies.rating.prepared import PreparedFlowsheet
from polytrain.studies.rating.sweep.solving import UNEXPECTED_FAULT

CASE_INCONSISTENT = Code(
    "case_inconsistent", "An operating case's molecular weight or second flow disagrees with its other rows."
)

# By which a stated figure may differ from what the case's inputs make of it; assumed.
_AGREEMENT = {roles.MOLAR_MASS: 0.005, roles.FLOW: 0.01, roles.RATIO: 0.01}
_SETTING = (roles.INPUT, roles.FLOW, roles.DELIVERY, roles.PRESSURE, roles.RATIO, roles.COMPONENT, roles.GAS)
_ON_BOTH_SIDES = (q.PRESSURE, q.TEMPERATURE, q.DENSITY)
# Added below the table where it does not have them.
_USUAL = {
    "Suction pressure": ("pressure", SUCTION),
    "Suction temperature": ("temperature", SUCTION),
    "Molecular weight": ("molar_mass", SUCTION),
    "Mass flow": ("flow", SUCTION),
    "Discharge pressure": ("pressure", DISCHARGE),
    "Discharge temperature": ("temperature", DISCHARGE),
    "Polytropic head": ("polytropic_head", None),
    "Polytropic efficiency": ("polytropic_efficiency", None),
    "Gas power": ("power", None),
    "Shaft power": ("shaft_power", None),
    "Speed": ("speed", None),
    "Surge margin": ("surge_margin", None),
}


def operating_cases(train: Flowsheet, sheet: CaseTable) -> OperatingCases:
    """Solve the train for each case of the table. One that fails leaves the others as they are."""
    places = Places(train)
    binding = Binding(sheet, places)
    lines = binding.lines
    if not any(line.role in _SETTING and any(value is not None for value in line.values) for line in lines):
        labels = ", ".join(line.column.name for line in lines[:8])
        raise sheet.table.error(
            f"none of its rows ({labels}) is an input of the train; label one like 'Suction pressure' or "
            "'inlet.pressure'. A table with a row for each point goes to `polytrain sweep --conditions`"
        )
    settings = {name: Setting(places, lines, case) for case, name in enumerate(sheet.names)}
    results, errors = _solved(train, settings)
    lines = [*lines, *_added(places, lines, results, len(settings))]
    rows = [_row(line, settings, results) for line in lines]
    notices = {name: list(setting.warnings) for name, setting in settings.items()}
    for name, error in errors.items():
        notices[name].insert(0, error.notice.reworded("not solved: {notice}"))
    for name, result in results.items():
        notices[name] += [
            *_disagreements(lines, rows, name, result),
            *_uncompared(rows, name),
            *result.warnings,
        ]
    assumptions = [
        *_blanks(lines, rows, settings, results),
        *(each for setting in settings.values() for each in setting.assumptions),
        *(each for result in results.values() for each in result.assumptions),
    ]
    report = binding.binder.report()
    used = tuple(use for use in report.used if use.meaning not in ("a heading", "a blank row"))
    return OperatingCases(
        train,
        sheet.names,
        tuple(row for row in rows if row.line is not None or row.model),
        results,
        errors,
        (*sheet.table.notes, *binding.warnings, *_by_case(notices)),
        distinct(assumptions),
        (report._replace(rows=len(binding.lines), used=used),),
    )


def _solved(
    train: Flowsheet, settings: Mapping[str, Setting]
) -> tuple[dict[str, Result], dict[str, PolytrainError]]:
    prepared: dict[str, PreparedFlowsheet] = {}  # for each way of holding the pressure and the flow
    results, errors = {}, {}
    for name, setting in counted(settings.items(), len(settings)):
        try:
            setting.complete()
            # What is unset goes first, since a specification may take its place.
            unset = {path: None for path, value in setting.overrides.items() if value is None}
            if (way := repr((setting.specs, unset))) not in prepared:
                prepared[way] = PreparedFlowsheet(train.changed(unset).with_specs(setting.specs))
            results[name] = prepared[way].solve(
                {p: v for p, v in setting.overrides.items() if p not in unset}
            )
        except PolytrainError as error:
            errors[name] = error
        except Exception as error:  # one fault in a unit must not cost the other cases
            wording = "unexpected {type}: {cause}"
            errors[name] = SolveError(UNEXPECTED_FAULT(wording, type=type(error).__name__, cause=error))
    return results, errors


def _added(
    places: Places, lines: Sequence[Line], results: Mapping[str, Result], count: int
) -> Iterator[Line]:
    """The usual results and what the specifications find, each in the unit of a like row."""
    wanted = {label: places.of_meaning(*meaning, places.feed, False) for label, meaning in _USUAL.items()}
    found = (control.path for result in results.values() for control in result.flowsheet.controls)
    wanted |= {path: places.of_path(path) for path in found}
    present = {line.path for line in lines}
    for label, place in wanted.items():
        if not isinstance(place, str) and place.path not in present:
            present.add(place.path)
            line = Line(Column(label, None, ()), None, label_of("", None), place, values=(None,) * count)
            like = (other for other in lines if other.conversion and other.quantity is line.quantity)
            if line.quantity not in (q.RATIO, q.SPEED) and (other := next(like, None)):
                line = replace(line, label=other.label, conversion=other.conversion)
            yield line


def _row(line: Line, settings: Mapping[str, Setting], results: Mapping[str, Result]) -> Row:
    unit = (line.column.unit if line.number else None) or line.label.unit or ""
    if (
        line.label.is_dry
        and line.quantity in (q.DRY_MASS_FLOW, q.DRY_MOLAR_FLOW)
        and "dry" not in unit.casefold()
    ):
        unit += " dry"
    if line.place is None:
        cells = {name: cell for name, cell in zip(settings, line.column.cells, strict=True) if cell != ""}
        return Row(line.column.name, line.column.name, line.number, "", None, cells, {}, {}, unit)
    stated, model, use, scales = {}, {}, {}, {}
    for (name, setting), value in zip(settings.items(), line.values, strict=True):
        barometer = float(setting.overrides.get("ambient.pressure", setting.train.ambient.pressure))
        conversion = line.conversion
        if line.role == roles.COMPONENT and conversion is None:
            analysis = setting.analyses.get(line.feed)
            conversion = q.Conversion(q.RATIO, analysis.scale if analysis else 0.01)
            is_plain = float in map(type, line.column.cells) or not any(line.column.cells)
            value = conversion.factor * value if type(value) is float else value
            conversion = conversion if is_plain else None
        if isinstance(value, float | str):
            stated[name] = value if isinstance(value, str) else float(at_ambient(value, barometer))
            use[name] = INPUT if id(line) in setting.inputs or line.role == roles.GAS else COMPARED
        if (
            name in results
            and (found := _model_value(line, setting, results[name], stated.get(name))) is not None
        ):
            model[name] = found
        if conversion is not None:
            scales[name] = conversion.factor, conversion.offset + barometer * conversion.gauge
    label = line.column.name
    name = {"flow": "Flow"}.get(line.label.name, line.label.name) if line.number else label
    if line.side and line.role != roles.FLOW and line.quantity in _ON_BOTH_SIDES:
        name = f"{name} at {line.side}"
    return Row(label, name, line.number, line.path, line.quantity, stated, model, use, unit, scales)


def _model_value(line: Line, setting: Setting, result: Result, stated: Any) -> Any:
    assert line.place is not None
    analysis = setting.analyses.get(line.feed)
    if line.role == roles.TOTAL:
        return None if analysis is None else sum(analysis.shares.values())
    if line.role == roles.COMPONENT:
        return None if analysis is None else analysis.shares.get(id(line), 0.0)
    if line.quantity is None and line.role != roles.CHECK:
        return stated
    value = line.place.value(result, line.quantity)
    if line.role == roles.INPUT and line.place.quantity is q.FLOW:  # which results give as a mass flow
        owner = line.path.rpartition(".")[0]
        is_stream = owner in (*setting.train.layout.sources, *setting.train.layout.products)
        on_basis = line.place._replace(role=roles.CHECK).value(result, line.quantity) if is_stream else None
        is_alike = line.path in result and result.quantity(line.path) is line.quantity
        value = on_basis if is_stream else value if is_alike else None
    if value is None and id(line) in setting.inputs:
        return stated
    return (
        value if isinstance(value, str) or value is None else float(value) if math.isfinite(value) else None
    )


def _disagreements(lines: Sequence[Line], rows: Sequence[Row], name: str, result: Result) -> Iterator[str]:
    """Of figures that follow from the case's own inputs, whatever the machine."""
    inputs = {line.role for line, row in zip(lines, rows, strict=True) if row.use.get(name) == INPUT}
    for line, row in zip(lines, rows, strict=True):
        source = {roles.FLOW: roles.FLOW, roles.RATIO: roles.PRESSURE}.get(line.role)
        if line.role not in _AGREEMENT or row.use.get(name) != COMPARED or (source and source not in inputs):
            continue
        stated, found = row.stated[name], [row.model.get(name)]
        if line.role == roles.MOLAR_MASS:  # a sheet seldom says whether it counts the humidity
            found.append(dry_molar_mass(line.feed, result))
        if found[0] and all(abs(stated / each - 1) > _AGREEMENT[line.role] for each in found if each):
            yield CASE_INCONSISTENT(
                "{row} is stated as {stated}, but {origin} {found}; check {what}",
                row=row.label,
                stated=q.show(stated, row.quantity or q.RATIO),
                origin="its other rows give" if source else "its gas has",
                found=q.show(found[0], row.quantity or q.RATIO),
                what="their units, and whether they are wet, dry, gauge or absolute"
                if source
                else "the analysis",
            )


def _uncompared(rows: Sequence[Row], name: str) -> Iterator[str]:
    for row in rows:
        if row.use.get(name) == COMPARED and name not in row.model:
            yield NO_EFFECT(
                "row {row!r} is not compared: {path} has no value here", row=row.label, path=row.meaning
            )


def _blanks(
    lines: Sequence[Line], rows: Sequence[Row], settings: Mapping[str, Setting], results: Mapping[str, Result]
) -> Iterator[Assumption]:
    """The inputs that some cases give and others leave to the case file."""
    groups: dict[str, list[tuple[Line, Row]]] = {}  # of lines that set the same thing
    for line, row in zip(lines, rows, strict=True):
        owner, _, key = line.path.rpartition(".")
        kin = {roles.DELIVERY: roles.FLOW, roles.RATIO: roles.PRESSURE}.get(line.role, line.role)
        if kin in (roles.GAS, roles.COMPONENT):
            kin = f"{line.feed}.gas"
        elif kin == roles.INPUT:
            kin = f"{owner}.humidity" if key in HUMIDITIES else line.path
        groups.setdefault(kin, []).append((line, row))
    for kin, members in groups.items():
        if not any(INPUT in row.use.values() for _, row in members):
            continue
        line, row = members[0]
        for name in results:
            is_gas = line.role in (roles.GAS, roles.COMPONENT)
            if (kin if is_gas else line.path) in settings[name].overrides or any(
                name in r.use for _, r in members
            ):
                continue
            value = None if is_gas else row.model.get(name)
            shown = (
                q.Measure(value, row.quantity) if isinstance(value, float) and row.quantity else "unchanged"
            )
            yield Assumption(kin if is_gas else line.path, shown, f"blank for {name}, so as in the case file")


def _by_case(notices: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """Each once, after the names of the cases that have it."""
    having: dict[str, list[str]] = {}
    for name, texts in notices.items():
        for text in dict.fromkeys(texts):
            having.setdefault(text, []).append(name)
    for text, names in having.items():
        yield OTHER.on(text).within("all cases" if len(names) == len(notices) > 1 else ", ".join(names))
