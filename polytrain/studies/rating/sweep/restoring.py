"""A sweep from the DataFrame that it gave, which may since have lost rows or results."""

from typing import TYPE_CHECKING

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.values.paths import quantity_of
from polytrain.studies.rating.sweep.plan import Field, Role
from polytrain.studies.rating.sweep.record import Spread, Sweep, Troubles

if TYPE_CHECKING:
    import pandas as pd

_NOTES = ("point", "status", "error", "warnings")
_FEW_RESULTS = 12  # up to so many are taken to have been chosen


def sweep_of_frame(frame: "pd.DataFrame", train: Flowsheet) -> Sweep:
    if not set(_NOTES) <= set(frame.columns) or "units" not in frame.attrs:
        raise InputError(f"this is not a sweep's DataFrame, with its columns {', '.join(_NOTES)}")
    units, names = frame.attrs["units"], list(frame.columns)
    status = names.index("status")

    def field(name: str, role: Role) -> Field:
        if name not in units:
            is_input = role is Role.INPUT and str(name).partition(".")[0] in train.units and "[" not in name
            return Field(name, role if is_input or role is Role.RESULT else Role.CARRIED)
        quantity = quantity_of(name.removesuffix(" (reached)"), train.units, train.ambient)
        bases = q.FLOW.alternatives if quantity in (q.FLOW, q.MASS_FLOW) else ()
        return Field(name, role, next((kind for kind in bases if kind.unit == units[name]), quantity))

    before = [field(name, Role.INPUT) for name in names[:status] if name not in _NOTES]
    results = [field(name, Role.RESULT) for name in names[status:] if name not in _NOTES]
    notes = [Field(name, Role.NOTE) for name in _NOTES]
    fields = (notes[0], *before, notes[1], *results, *notes[2:])
    kept = frame[[each.name for each in fields]].astype(object)
    for each in (each for each in before if each.role is Role.CARRIED):
        kept[each.name] = kept[each.name].map(
            lambda cell: cell if isinstance(cell, float | int) else str(cell)
        )
    rows = tuple(map(tuple, kept.where(kept.notna(), None).itertuples(index=False)))
    spreads = {
        each.name: Spread(float(values.min()), float(values.max()), float(values.mean()))
        for each in results
        if each.quantity and len(values := frame[each.name].dropna())
    }
    troubles = Troubles()
    for row in rows:
        troubles.add(row)
    warnings, failed = (*troubles.notices(len(rows)), *frame.attrs.get("notes", ())), troubles.failed
    return Sweep(
        train,
        fields,
        rows,
        len(rows),
        len(rows),
        failed,
        spreads,
        warnings,
        len(results) > _FEW_RESULTS,
        tuple(frame.attrs.get("tables", ())),
        assumptions=tuple(frame.attrs.get("assumptions", ())),
    )
