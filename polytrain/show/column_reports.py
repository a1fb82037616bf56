"""How the tables behind a view were read: the study's own, and those of its trains' units."""

from collections.abc import Iterator

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.roles import Unit
from polytrain.quantities.column_report import ColumnReport
from polytrain.show.view import View


def column_reports(view: View) -> list[ColumnReport]:
    """Tables that are written into their case are left out, unless a column of theirs is not used."""
    trains = [given for given in view.inputs.values() if isinstance(given, Flowsheet)]
    curves = (each for train in trains for name, unit in train.parts.items() for each in _of_unit(name, unit))
    return list(dict.fromkeys([*view.tables, *(each for each in curves if each.file or each.unused)]))


def _of_unit(name: str, unit: Unit) -> Iterator[ColumnReport]:
    if "rating" in unit.declared:
        from polytrain.units.gas_turbine import GasTurbine

        if isinstance(unit, GasTurbine):
            yield unit.binder.report(name)
    if unit.given.get("sheets"):
        from polytrain.units.datasheet.drawn import bound_tables

        yield from (binder.report(name) for sheet in unit.given["sheets"] for binder in bound_tables(sheet))
    if "curves" not in unit.declared:  # which spares most trains the imports
        return
    from polytrain.units.axial.lines import VALUES
    from polytrain.units.axial.unit import Axial
    from polytrain.units.mapped import Mapped
    from polytrain.units.mapped.curves import values_by_table
    from polytrain.units.mapped.headings import bound

    if isinstance(unit, Axial):
        yield bound(unit.curves, unit.basis, *VALUES).report(name)
    elif isinstance(unit, Mapped):
        for table, values in values_by_table(unit.curves, unit.efficiency_curves):
            yield bound(table, unit.basis, *values).report(name)
