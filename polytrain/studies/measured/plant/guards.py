"""What a plant log's evaluation or calibration was given and cannot use, and what it assumes."""

import math
from collections.abc import Container, Iterable, Iterator, Sequence

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import PolytrainError
from polytrain.flowsheet.flowsheet import Result
from polytrain.flowsheet.guards.ignored import SUCTION_UNMOVED
from polytrain.kit.ambient import Ambient
from polytrain.kit.parameters import NO_EFFECT
from polytrain.kit.trials import other_values
from polytrain.notices import OTHER, Notice
from polytrain.progress import unwatched
from polytrain.studies.measured.guards import Idle, defaulted, idle_statements, ignored, no_effect, unless
from polytrain.studies.measured.instruments import covering
from polytrain.studies.measured.plant.binding import Binding
from polytrain.studies.measured.plant.screening import STEADY
from polytrain.studies.measured.readings import BAROMETER, assumed_readings, near_misses
from polytrain.studies.measured.stand_ins import filled_in, places

_SETTLED = 1e-7  # smaller changes are those that the solver leaves
_HELD = "that of the nearest row"


def reads_barometer(binding: Binding) -> bool:
    """Tell whether the readings themselves depend on the ambient pressure, whatever the model does."""
    orifice = binding.plant.orifice
    is_open = orifice is not None and orifice.type == "inlet" and "orifice.pressure" not in binding.as_read
    return is_open or any(channel.gauge for channel in binding.as_read.values())


def is_of_inputs(warning: str) -> bool:
    """Tell whether a model's warning is about what it was given, and so the same in every row."""
    return OTHER.on(warning).code in (NO_EFFECT, SUCTION_UNMOVED)


def _screening_keys(binding: Binding) -> Idle:
    is_timed = sum(time is not None for time in binding.times) > 1
    return {
        "stopped_below": unless(
            any(map(binding.case_speed, binding.readings.channels)), "no column gives a shaft's speed"
        ),
        "window": unless(is_timed, "no column holds times; name one as time"),
    }


def _checks_steadiness(binding: Binding) -> bool:
    return bool(binding.plant.screening.window) and not _screening_keys(binding)["window"]


def ignored_inputs(binding: Binding, sample: Result | None, fitted: Container[str]) -> Iterator[Notice]:
    """Name the keys, overrides and columns that move nothing. `sample` is the model at one row."""
    plant, readings = binding.plant, binding.readings
    yield from ignored(plant.screening, _screening_keys(binding), "screening")
    if _checks_steadiness(binding):
        steady = binding.stated(plant.screening.steady)
        yield from idle_statements("screening.steady", steady, set(covering(readings, steady).values()))
    elif plant.screening.steady:
        yield no_effect("screening.steady", "it takes a column of times, and a screening.window above zero")
    stated = binding.stated(plant.uncertainty)
    yield from idle_statements("uncertainty", stated, set(covering(readings, stated).values()))
    if plant.orifice is not None:
        idle = {**plant.orifice.idle_keys(), "uncertainty": "a log's flow takes uncertainty.flow"}
        yield from ignored(plant.orifice, idle, "orifice")
    for path in readings.channels:
        if not any(path in row for row in readings.rows):
            yield no_effect(path, "no row has a reading of it").reworded("the reading {notice}")
    yield from near_misses(binding.binder, binding.known)
    for path in binding.overridden:
        if path in binding.inputs and not readings.channels[path].optional:
            yield no_effect(path, f"the reading {readings.channels[path].heading!r} sets it in every row")
        for spec in (spec for spec in binding.released if spec.target == path):
            yield no_effect(path, f"the log sets {spec.vary}, so that specification is not in force")
    if sample is not None:
        yield from _ignored_by_the_model(binding, sample, fitted)


def _ignored_by_the_model(binding: Binding, sample: Result, fitted: Container[str]) -> Iterator[Notice]:
    said = [BAROMETER] if reads_barometer(binding) else []
    # A solve passes over an ambient value that is set beside the feed's own; of a column that is to be said.
    for key in Ambient.declared:
        path, own = f"ambient.{key}", f"{binding.feed}.{key}"
        if {path, own} <= set(binding.inputs) and path not in said and not _moves_model(binding, sample, key):
            said.append(path)
            advice = '; if that reading is gauge, give it a unit like "barg"' if path == BAROMETER else ""
            yield no_effect(path, f"the suction's is {own}{advice}")
    for notice in map(OTHER.on, filter(is_of_inputs, sample.warnings)):
        path = ".".join(filter(None, (notice.unit, notice.values.get("key"))))
        if path not in fitted and path not in said:
            yield notice


def _moves_model(binding: Binding, sample: Result, key: str) -> bool:
    """Tell whether another ambient value moves what a row reports. The state behind a shut vent is not."""
    train, path = sample.flowsheet, f"ambient.{key}"
    watched = [*binding.compared, "total.power", "total.surge_margin", "total.discharge_pressure"]
    other = other_values(Ambient.declared[key], getattr(train.ambient, key))[0]
    try:
        with unwatched():
            tried = train.attempt({path: other}, start=sample)
    except PolytrainError:
        return True
    return not all(math.isclose(sample.get(p, 0.0), tried.get(p, 0.0), rel_tol=_SETTLED) for p in watched)


def _filled(binding: Binding) -> dict[str, str]:
    """Return the lines at which another row's reading stands in, by path."""
    rows = {BAROMETER: sorted(binding.readings.held)}
    for index, own in sorted(binding.stand_ins.items()):
        for path in own:
            rows.setdefault(path, []).append(index)
    return {path: places("line", list(map(binding.line, own))) for path, own in rows.items() if own}


def stand_in_warnings(binding: Binding) -> Iterable[Notice]:
    return (filled_in(path, where, _HELD) for path, where in _filled(binding).items())


def assumed_inputs(binding: Binding, sample: Result | None, sections: Sequence[str]) -> Iterator[Assumption]:
    """List the study's own assumptions, and then the model's at one row."""
    plant, train, readings = binding.plant, binding.train, binding.readings
    for spec in binding.released:
        why = f"the log sets it, so the specification on {spec.target} and its limits are not in force"
        yield Assumption(spec.vary, "as logged", why)
    for path, where in _filled(binding).items():
        yield Assumption(path, _HELD, f"it is not read at {where}")
    yield from assumed_readings(readings)
    yield from defaulted(plant, {"method": unless(sections, "no section")})
    yield from defaulted(plant.screening, _screening_keys(binding), "screening")
    if _checks_steadiness(binding):
        stated = covering(readings, binding.stated(plant.screening.steady))
        for kind in dict.fromkeys(k for path, k in covering(readings, STEADY).items() if path not in stated):
            yield Assumption(f"screening.steady.{kind}", STEADY[kind], "the default")
    if plant.orifice is not None:
        yield from defaulted(plant.orifice, plant.orifice.idle_keys(), "orifice")
        for key in (key for key in ("pressure", "temperature") if f"orifice.{key}" not in binding.as_read):
            place = "ambient" if (key, plant.orifice.type) == ("pressure", "inlet") else binding.feed
            yield Assumption(f"orifice.{key}", f"{place}.{key}", "no column gives it")
    is_default = "pressure" not in train.ambient.given and BAROMETER not in readings.channels
    if needs_barometer := is_default and reads_barometer(binding):
        pressure = q.Measure(train.ambient.pressure, q.PRESSURE)
        yield Assumption(BAROMETER, pressure, "the default, as the zero of the log's gauge pressures")
    for each in sample.assumptions if sample else ():
        if each.path != BAROMETER or not needs_barometer:
            yield each
