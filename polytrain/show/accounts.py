"""How the tables behind a view were read: the study's own, and those of its trains' units."""

from collections.abc import Iterator

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.kit.roles import Unit
from polytrain.quantities.account import Account, account_of
from polytrain.show.view import View


def accounts(view: View) -> list[Account]:
    """Tables that are written into their case are left out, unless a column of theirs is not used."""
    trains = [given for given in view.inputs.values() if isinstance(given, Flowsheet)]
    curves = (each for train in trains for name, unit in train.parts.items() for each in _of_unit(name, unit))
    return list(dict.fromkeys([*view.tables, *(each for each in curves if each.file or each.unused)]))


def _of_unit(name: str, unit: Unit) -> Iterator[Account]:
    if "rating" in unit.declared:
        from polytrain.units.gas_turbine import GasTurbine

        if isinstance(unit, GasTurbine):
            yield account_of(unit.rating, unit.columns_taken(), name)
    if "curves" not in unit.declared:  # which spares most trains the imports
        return
    from polytrain.units.axial.lines import VALUES
    from polytrain.units.axial.unit import Axial
    from polytrain.units.mapped import Mapped
    from polytrain.units.mapped.curves import values_by_table
    from polytrain.units.mapped.headings import columns_taken

    if isinstance(unit, Axial):
        yield account_of(unit.curves, columns_taken(unit.curves, unit.basis, *VALUES), name)
    elif isinstance(unit, Mapped):
        for table, values in values_by_table(unit.curves, unit.efficiency_curves):
            yield account_of(table, columns_taken(table, unit.basis, *values), name)
