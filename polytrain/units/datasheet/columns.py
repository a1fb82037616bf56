"""Which column of a curve sheet is which. Its rows are then read as those of a map are."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.quantities.binder import Binder
from polytrain.quantities.column_report import fraction_unit, unit_taken
from polytrain.quantities.table import Cell, Column, Table
from polytrain.quantities.wide import split_setting
from polytrain.units.mapped import columns as of_maps
from polytrain.units.mapped.columns import ANGLE, FLOW, SPEED, Kind, first_of

SURGE, BLOW_OFF = "surge_line", "blow_off_line"


def _named(quantity: q.Quantity, names: str, *others: Kind) -> Kind:
    return Kind(quantity, (*names.split(", "), *(name for other in others for name in other.names)))


# Where a table has several, the first is used.
RISES = {
    "discharge pressure": _named(
        q.PRESSURE,
        "discharge pressure, delivery pressure, final pressure, enddruck, austrittsdruck, pressure",
        of_maps.RISES["discharge pressure"],
    ),
    "pressure ratio": _named(q.RATIO, "compression ratio, druckverhältnis", of_maps.RISES["pressure ratio"]),
    "polytropic head": _named(q.SPECIFIC_ENERGY, "head", of_maps.RISES["polytropic head"]),
}
WORKS = {
    "coupling power": _named(
        q.POWER, "coupling power, shaft power, power at coupling, brake power, kupplungsleistung, 轴功率"
    ),
    "gas power": of_maps.WORKS["gas power"],
    "motor power": _named(
        q.POWER,
        "motor power, motor input, motor input power, electric power, electrical power, terminal power, "
        "motor terminal power, power at motor terminals, klemmenleistung, 电机功率",
    ),
    "power": _named(q.POWER, "power, absorbed power, power consumption, leistung, 功率"),
    "isothermal efficiency": _named(
        q.RATIO, "isothermal efficiency, isothermal eff, eta isothermal, isothermer wirkungsgrad, 等温效率"
    ),
    "polytropic efficiency": of_maps.WORKS["polytropic efficiency"],
    "efficiency": of_maps.WORKS["efficiency"],
}
# What each is among a datasheet's figures.
KEYS = {
    "discharge pressure": "outlet_pressure",
    "pressure ratio": "outlet_pressure",
    "polytropic head": "polytropic_head",
    "coupling power": "shaft_power",
    "power": "shaft_power",
    "gas power": "power",
    "motor power": "motor_power",
    "isothermal efficiency": "isothermal_efficiency",
    "polytropic efficiency": "polytropic_efficiency",
    "efficiency": "polytropic_efficiency",
}
_FLOW = _named(
    q.FLOW,
    "flow, dry flow, wet flow, air flow, dry air flow, gas flow, normal flow, standard flow, "
    "normal volume flow, standard volume flow, delivered flow, molar flow",
    FLOW,
)
_VANES = _named(
    q.ANGLE,
    "guide vane position, vane position, inlet guide vane position, guide vane opening, vane opening, "
    "igv opening, guide vane setting, vane setting, position, opening, leitschaufelstellung, 导叶开度",
    ANGLE,
)
_LABEL = ("curve", "line", "label", "series", "name")
_LIMITS = {
    BLOW_OFF: re.compile(r"blow|anti.?surge|control|recycle|abblas|放空|防喘", re.IGNORECASE),
    SURGE: re.compile(r"surge|pumpgrenze|喘振|помпаж", re.IGNORECASE),
}
_NUMERAL = re.compile(r"[-+−–]?\d+(?:[.,]\d+)?")


class Tidied(NamedTuple):
    """A sheet's table under the headings of a map's."""

    table: Table
    vane_unit: str | None  # "deg" or "%", where it has lines by vane setting
    limits: dict[str, Table]  # the rows that are labelled as a surge or a blow-off line


def is_gauge(table: Table) -> bool:
    column = table.find(*RISES["discharge pressure"].names)
    if column is None or column.spelt_unit == "%":
        return False
    return len({table.numbers(column, q.PRESSURE, ambient_pressure=zero) for zero in (0.0, 1.0)}) > 1


def _rows(table: Table, kept: list[int]) -> Table:
    columns = tuple(c._replace(cells=tuple(c.cells[row] for row in kept)) for c in table.columns)
    return replace(table, columns=columns, lines=tuple(table.lines[row] for row in kept if table.lines))


def _swapped(table: Table, old: Column, *new: Column) -> Table:
    return replace(
        table, columns=tuple(c for each in table.columns for c in (new if each is old else [each]))
    )


def _without_limits(table: Table) -> tuple[Table, dict[str, Table]]:
    labels = [c for names in (_VANES.names, SPEED.names, _LABEL) if (c := table.find(*names))]
    rows: dict[str | None, list[int]] = {}
    kind = None
    for row in range(len(table)):
        if text := " ".join(str(column.cells[row]) for column in labels).strip():
            kind = next((name for name, words in _LIMITS.items() if words.search(text)), None)
        rows.setdefault(kind, []).append(row)
    if not rows.keys() - {None} or None not in rows:
        return table, {}
    bare = replace(table, columns=tuple(c for c in table.columns if not any(c is each for each in labels)))
    return _rows(table, rows[None]), {kind: _rows(bare, own) for kind, own in rows.items() if kind}


def _with_settings(table: Table) -> Table:
    """Turn a digitiser's names of curves, such as "IGV 25°", into columns of their own."""
    label = table.find(*_LABEL)
    if label is None or table.find(*_VANES.names) or table.find(*SPEED.names):
        return table
    settings = [split_setting(str(cell))[1] for cell in label.cells]
    axes = dict.fromkeys(axis for setting in settings for axis in setting)
    columns = (
        Column(*axis, tuple(own.get(axis, cell) for own, cell in zip(settings, label.cells, strict=True)))
        for axis in axes
    )
    return _swapped(table, label, *columns) if axes else table


def _numeral(cell: Cell) -> Cell:
    """The one number in a label such as "IGV 25°", or in a spreadsheet's (15) or 15- for −15."""
    if not isinstance(cell, str) or len(found := _NUMERAL.findall(cell)) != 1:
        return cell
    value = float(found[0].replace(",", ".").replace("−", "-").replace("–", "-"))
    return -abs(value) if re.fullmatch(r"\([\d.,]+°?\)|[\d.,]+°?[-−]", cell.strip()) else value


def _vane_unit(table: Table, column: Column) -> str:
    texts = "".join(cell for cell in column.cells if isinstance(cell, str))
    if column.spelt_unit == "%" or "%" in texts:
        return "%"
    if not column.spelt_unit and re.search("position|opening|开度", column.name, re.I) and "°" not in texts:
        raise table.error(f"column {column.name!r} has no unit; put [deg] or [%] in its heading")
    return "deg"


def tidied(table: Table, rated: Mapping[str, float | None]) -> Tidied:
    """Rename the columns that only a sheet has; `rated` holds what is 100 % of a flow, pressure or power."""
    table, limits = _without_limits(table)
    table, unit = _with_settings(table), None
    if vanes := table.find(*_VANES.names):
        unit = _vane_unit(table, vanes)
        own = "deg" if unit == "%" else vanes.spelt_unit or None
        table = _swapped(table, vanes, Column(ANGLE.names[0], own, tuple(map(_numeral, vanes.cells))))
    if (flow := table.find(*_FLOW.names)) and flow is not table.find(*FLOW.names):
        table.conversion(flow, q.FLOW)  # which refuses a "normal flow" in plain m3/h
        table = _swapped(table, flow, _as_flow(flow))
    for kinds in ({"flow": FLOW}, RISES, WORKS):
        name, column = first_of(table, kinds) or ("", None)
        if column and column.spelt_unit == "%" and kinds[name].quantity is not q.RATIO:
            table = _swapped(
                table, column, _of_the_rated(table, column, kinds[name], rated, KEYS.get(name, name))
            )
    return Tidied(table, unit, limits)


def _as_flow(column: Column) -> Column:
    unit = column.spelt_unit
    if "dry" in column.name.casefold() and "dry" not in unit:
        unit += " dry"
    return Column("flow", unit or None, column.cells)


def _of_the_rated(
    table: Table, column: Column, kind: Kind, rated: Mapping[str, float | None], key: str
) -> Column:
    if (whole := rated.get(key)) is None:
        raise table.error(f"column {column.name!r} is in per cent of rated.{key}; give that, or use a unit")
    cells = tuple(cell if isinstance(cell, str) else cell / 100 * float(whole) for cell in column.cells)
    return Column(column.stem, q.MASS_FLOW.unit if kind is FLOW else kind.quantity.unit, cells)


def bound(table: Table, *values: Mapping[str, Kind]) -> Binder:
    """Note how the columns are taken; each of `values` is a choice of kinds."""
    binder, vanes, speed = Binder(table), table.find(*_VANES.names), table.find(*SPEED.names)
    if vanes:
        unit = _vane_unit(table, vanes)
        binder.note(vanes, "vane position" if unit == "%" else "vane angle", vanes.spelt_unit or unit)
    if speed:
        binder.note(speed, "speed", "%" if of_maps.is_relative(table, speed) else speed.spelt_unit or "rpm")
    label = table.find(*_LABEL)
    if label and (_with_settings(table) is not table or _without_limits(table)[1]):
        binder.note(label, "the lines' names")
    for kinds in ({"flow": _FLOW}, *values):
        if found := first_of(table, kinds):
            name, column = found
            unit = unit_taken(table, column, kinds[name].quantity) or column.spelt_unit
            meaning = {"power": "coupling power", "efficiency": "polytropic efficiency"}.get(name, name)
            binder.note(column, meaning, fraction_unit(column) if "efficiency" in name else unit)
    return binder
