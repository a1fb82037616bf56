"""How well a datasheet's machine meets its guarantees and its curve sheets."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import groupby
from typing import Any

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.show.sheet import Amount, Column, Sheet
from polytrain.show.view import Exhibit

_NAMES = {"outlet_pressure": "pressure", "shaft_power": "coupling power", "power": "gas power"}


def _datasheets(train: Flowsheet) -> dict[str, Any]:
    """By name; asking for the type's name spares other trains the imports."""
    return {name: unit for name, unit in train.parts.items() if unit.type_name == "datasheet"}


def _value_name(key: str) -> str:
    return _NAMES.get(key, key.replace("_", " "))


def evidence_sheets(train: Flowsheet) -> Iterator[Sheet]:
    """One table of all guarantees, and one of what is missed along each line of the sheets."""
    units = _datasheets(train)
    rows = [
        (
            f"{name}: {each.name}",
            Amount(each.stated, each.quantity),
            Amount(each.found, each.quantity),
            each.quantity,
            _rounded(each.miss),
            "met" if each.is_met else "MISSED",
        )
        for name, unit in units.items()
        for each in unit.guarantees
    ]
    if rows:
        headings = (Column("Figure"), Column("Stated"), Column("Model"), Column("Unit"))
        yield Sheet("Guarantees", [*headings, Column("Off by", q.SHARE), Column("Verdict")], rows)
    lines = []
    for name, unit in units.items():
        for (number, line, key), group in groupby(
            (*unit.residuals, *unit.surge_residuals), lambda each: (each.sheet, each.line, each.key)
        ):
            own = list(group)
            worst, mean = max(own, key=lambda each: abs(each.miss)), math.hypot(*(each.miss for each in own))
            label = f"{name}: " + f"sheet {number}, " * (len(unit.sheets) > 1) + line
            misses = _rounded(mean / math.sqrt(len(own))), _rounded(worst.miss)
            lines.append((label, _value_name(key), len(own), *misses, worst.place))
    if lines:
        shares = Column("Root mean square", q.SHARE), Column("Worst", q.SHARE)
        columns = [Column("Line"), Column("Value"), Column("Rows"), *shares, Column("Worst row")]
        yield Sheet("Residuals of the curve sheets", columns, lines)


def _rounded(share: float) -> float:
    return round(share, 4) + 0.0


def residual_sheets(train: Flowsheet) -> Iterator[Sheet]:
    """For a workbook: each row of the sheets beside the model."""
    if not (found := [(name, each) for name, unit in _datasheets(train).items() for each in unit.residuals]):
        return
    from polytrain.units.datasheet.guarantees import QUANTITIES

    rows = [
        (
            f"{name}: {each.place}",
            each.line,
            each.mass_flow,
            _value_name(each.key),
            *(Amount(value, QUANTITIES[each.key]) for value in (each.stated, each.found)),
            QUANTITIES[each.key],
            each.miss,
        )
        for name, each in found
    ]
    columns = [Column("Row"), Column("Line"), Column("Flow", q.MASS_FLOW)]
    columns += [*map(Column, ("Value", "Sheet", "Model", "Unit")), Column("Off by", q.SHARE)]
    yield Sheet("Rows of the curve sheets", columns, rows)


def evidence_exhibits(result: Result) -> Iterator[Exhibit]:
    for name, unit in _datasheets(result.flowsheet).items():
        for number, stated in enumerate(unit.sheets, 1):
            from polytrain.show.charts import curve_sheet

            title, key = f"{name}: {stated.curves.source or f'sheet {number}'}", f"sheet.{name}"
            key += f".{number}" * (number > 1)
            note = (
                "Points are the maker's. Solid lines are the model's on the sheet's day, and dashed lines "
                "are the model's at this case's suction, water, fouling and wear."
            )
            draw = partial(curve_sheet.sheet_chart, result, name, number)
            yield Exhibit(key, "The maker's curves", title, draw, note)
            draw = partial(curve_sheet.residual_chart, unit, number)
            yield Exhibit(f"{key}.residuals", "The maker's curves", f"{title}, model less sheet", draw)
