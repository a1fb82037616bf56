"""A diagram's columns in its table, read as a loop."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError
from polytrain.notices import Code, Notice
from polytrain.quantities.binder import Binder
from polytrain.quantities.fault_codes import fault_codes
from polytrain.quantities.table import Column, Table
from polytrain.studies.measured.guards import no_effect
from polytrain.studies.measured.indicator import loop as loops
from polytrain.studies.measured.indicator.inputs import Diagram
from polytrain.studies.measured.indicator.loop import Array, Loop
from polytrain.units.reciprocating.cylinder import HEAD, Cylinder, End

DIAGRAM_DOUBTFUL = Code(
    "diagram_doubtful", "An indicator diagram is coarse, has gaps, or disagrees with its cylinder or lines."
)

_AXES = {"angle": (q.ANGLE,), "volume": (q.VOLUME, q.LENGTH, q.RATIO)}
_COARSE_STEP = 10.0  # degrees; up to it the area is within about 0.3 %
_SAME_STROKE, _OTHER_CYLINDER = 0.02, 0.25  # by which a trace's span may differ from the stroke; assumed
_LEAST_CLEARANCE = 0.01  # below it a trace's volumes count from the dead centre


class Trace(NamedTuple):
    loop: Loop
    swept_volume: float
    clearance: float | None  # where the trace's volumes show it
    phase_slope: float | None  # rise of the mean pressure if the true dead centre is one degree later
    warnings: Sequence[Notice]
    assumptions: Sequence[Assumption]


def read_trace(
    diagram: Diagram, binder: Binder, cylinder: Cylinder, end: End, ambient_pressure: float
) -> Trace:
    """Read a diagram from the binder's table."""
    table = binder.table
    axis, quantity = _axis(diagram, table)
    pressure = _column(table, diagram.pressure, (q.PRESSURE,), "pressure")[0]
    binder.note_numbers(pressure, f"pressure in the {end.name} end of {diagram.stage}", q.PRESSURE)
    if any(column is axis for column in binder.unused):
        binder.note_numbers(axis, "crank angle" if quantity is q.ANGLE else "volume", quantity)
    pairs = zip(
        _numbers(table, axis, quantity), _numbers(table, pressure, q.PRESSURE, ambient_pressure), strict=True
    )
    # Traces side by side may differ in length, so a row that is empty in both columns is no gap.
    rows = {row: pair for row, pair in enumerate(pairs) if axis.cells[row] != "" or pressure.cells[row] != ""}
    read = {row: (x, p) for row, (x, p) in rows.items() if x is not None and p is not None}
    if len(read) < 4:
        raise table.error(
            f"only {len(read)} rows have numbers under both {axis.name!r} and {pressure.name!r}"
        )
    for row in (row for row, (_, p) in read.items() if p <= 0):
        raise InputError(
            f"{table.place(row)}: {pressure.name} is at or below vacuum; if it is a gauge pressure, say so "
            "in its unit, as in [barg]"
        )
    xs, pressures = np.array(list(read.values())).T
    trace = (
        _by_angle(diagram, xs, pressures, cylinder, end)
        if quantity is q.ANGLE
        else _by_volume(diagram, xs, pressures, quantity, cylinder, end)
    )
    if gaps := sorted(rows.keys() - read.keys()):
        notice = DIAGRAM_DOUBTFUL(
            "{count} rows lack a number and are bridged, the first at {place}",
            count=len(gaps),
            place=table.place(gaps[0]),
        )
        return trace._replace(warnings=[*trace.warnings, notice])
    return trace


def _numbers(table: Table, column: Column, quantity: q.Quantity, ambient: float = 0.0) -> list[float | None]:
    codes = fault_codes(column.cells)
    column = column._replace(cells=tuple("" if cell in codes else cell for cell in column.cells))
    return list(table.numbers(column, quantity, ambient_pressure=ambient))


def _axis(diagram: Diagram, table: Table) -> tuple[Column, q.Quantity]:
    for key, quantities in _AXES.items():
        if key in diagram.given:
            return _column(table, diagram.given[key], quantities, key)
    key = "angle" if _in_units_of(table, table.columns, _AXES["angle"]) else "volume"
    return _column(table, None, _AXES[key], key)


def _column(
    table: Table, heading: str | None, quantities: Sequence[q.Quantity], key: str
) -> tuple[Column, q.Quantity]:
    """Return the named column, or else the only one whose unit fits."""
    found = _in_units_of(table, [table.column(heading)] if heading else table.columns, quantities)
    if len(found) > 1:
        names = " or ".join(repr(column.name) for column, _ in found[:6])
        raise table.error(f"the {key} may be {names}; name its heading, as in {key} = {found[0][0].name!r}")
    if not found:
        example = (
            "'pressure [barg]'" if key == "pressure" else "'crank angle [deg]', 'volume [L]' or 'stroke [%]'"
        )
        lack = f"column {heading!r} has no" if heading else "no column has a"
        kind = "angle or volume" if key == "volume" and not heading else key
        raise table.error(f"{lack} unit of {kind}; put it in the heading, as in {example}")
    return found[0]


def _in_units_of(
    table: Table, columns: Sequence[Column], quantities: Sequence[q.Quantity]
) -> list[tuple[Column, q.Quantity]]:
    return [(c, quantity) for c in columns for quantity in quantities if table.has_unit_of(c, quantity)]


def _by_angle(diagram: Diagram, angles: Array, pressures: Array, cylinder: Cylinder, end: End) -> Trace:
    angles = loops.running_angles(angles.tolist()) - diagram.dead_centre
    loop, later = (
        loops.loop_by_angle(angles - shift, pressures, cylinder.crank_ratio, end.name == HEAD)
        for shift in (0.0, 1.0)
    )
    if loop.mean_pressure <= 0:
        raise InputError(
            f"the gas would drive the piston: check that this is the {end.name} end, and that dead_centre is "
            "the angle at which the head end is smallest. If each end's angle counts from its own least "
            'volume, the crank end needs dead_centre = "180 deg"'
        )
    warnings, assumptions = [], []
    if (step := loops.widest_step(angles)) > _COARSE_STEP:
        wording = "its readings are up to {step:.3g} deg apart, so valve losses and power are rough"
        warnings.append(DIAGRAM_DOUBTFUL(wording, step=step))
    if "dead_centre" not in diagram.given:
        why = "the table's angle counts from the outer dead centre"
        assumptions.append(Assumption("dead_centre", q.Measure(0.0, q.ANGLE), why))
    slope = later.mean_pressure - loop.mean_pressure
    return Trace(loop, end.area * cylinder.stroke, None, slope, warnings, assumptions)


def _by_volume(
    diagram: Diagram, xs: Array, pressures: Array, quantity: q.Quantity, cylinder: Cylinder, end: End
) -> Trace:
    swept = end.area * cylinder.stroke
    strokes = xs / {q.VOLUME: swept, q.LENGTH: cylinder.stroke, q.RATIO: 1.0}[quantity]
    least, span = float(strokes.min()), float(np.ptp(strokes))
    warnings, assumptions = [], []
    spans = "it spans {span:.1%} of the stroke of the {end} end, which sweeps {swept}"
    parts = {"span": span, "end": end.name, "swept": q.show(swept, q.VOLUME, 4)}
    if abs(span - 1) > _OTHER_CYLINDER:
        raise InputError(spans + "; check stage, end and the column's unit", **parts)
    if abs(span - 1) > _SAME_STROKE:
        warnings.append(DIAGRAM_DOUBTFUL(spans + "; the diagram's own volumes are used", **parts))
    if "dead_centre" in diagram.given:
        warnings.append(no_effect("dead_centre", "the diagram is given against volume"))
    position = (strokes - least) / span
    # Travel and per cent may count from either dead centre, but the pressure is high in the small space.
    if is_mirrored := pressures[position > 0.5].mean() > pressures[position < 0.5].mean() and end.loaded:
        if quantity is q.VOLUME:
            raise InputError(
                "the pressure rises with the volume, which no compressor's does; check the columns"
            )
        position = 1 - position
        assumptions.append(
            Assumption("volume", "counts from the greatest volume", "the pressure rises with it")
        )
    loop = loops.loop_by_position(position, pressures)
    if loop.mean_pressure < 0:
        loop = loop.reversed()
        assumptions.append(
            Assumption("data", "listed backwards", "as listed, the gas would drive the piston")
        )
    shows_clearance = quantity is not q.LENGTH and not is_mirrored and least > _LEAST_CLEARANCE
    return Trace(loop, swept * span, least / span if shows_clearance else None, None, warnings, assumptions)
