"""The operating cases as they were solved, in the layout of their table."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption, listed
from polytrain.errors import PolytrainError, unknown_name
from polytrain.flowsheet import services
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet, Result
from polytrain.notices import documented
from polytrain.quantities.column_report import ColumnReport

if TYPE_CHECKING:
    import pandas as pd

INPUT, COMPARED = "input", "compared"


class Row(NamedTuple):
    """One row, with its values by case. Numbers are SI, except speeds (rpm) and angles (degrees)."""

    label: str
    name: str  # the label without any unit, and with its side of the machine
    line: int | None  # in the file; None for a result that the table did not have
    meaning: str  # a path, or words; empty for a heading or a row that is not used
    quantity: q.Quantity | None
    stated: Mapping[str, Any]  # where the table has a value
    model: Mapping[str, Any]
    use: Mapping[str, str]  # of each stated value: "input" or "compared"
    unit: str = ""  # as the table has it
    scales: Mapping[str, tuple[float, float]] = MappingProxyType({})  # the SI size and zero of that unit

    def in_own_unit(self, value: float | None, case: str) -> float | None:
        """Return a value of a case in the table's unit; gauge counts from that case's barometer."""
        size, zero = self.scales[case]
        return None if value is None else float(f"{round((value - zero) / size, 9):.9g}") + 0.0

    def difference(self, case: str) -> float | None:
        """Return the model's value less the stated one."""
        stated, model = self.stated.get(case), self.model.get(case)
        return model - stated if isinstance(stated, float) and isinstance(model, float) else None


@dataclass(frozen=True, repr=False)
class OperatingCases:
    """`cases["Summer"]` is that case's result, and raises its error if it has none."""

    flowsheet: Flowsheet
    names: tuple[str, ...]
    rows: tuple[Row, ...]
    results: Mapping[str, Result]  # of the cases that solved
    errors: Mapping[str, PolytrainError]  # of the others
    warnings: tuple[str, ...]
    assumptions: tuple[Assumption, ...]
    tables: tuple[ColumnReport, ...]
    in_own_units: bool = True  # whether it is shown in the table's units, or in a unit system's

    def __getitem__(self, name: str) -> Result:
        if name in self.errors:
            raise self.errors[name].within(name)
        if name not in self.results:
            raise unknown_name("case", name, self.names)
        return self.results[name]

    def __repr__(self) -> str:
        return f"<OperatingCases {', '.join(self.names)}: {len(self.results)} solved>"

    def _repr_html_(self) -> str:
        return str(services.call("as_html", self))

    def row(self, label: str) -> Row:
        """Return the first row with this label or path."""
        for row in self.rows:
            if label in (row.label, row.name, row.meaning):
                return row
        raise unknown_name("row", label, [row.label for row in self.rows])

    @property
    def table(self) -> "pd.DataFrame":
        """The model's figures in SI: a row for each quantity, and a column for each case."""
        import pandas as pd

        rows = [row for row in self.rows if row.meaning]
        index = pd.MultiIndex.from_tuples(
            [(row.label, row.meaning, _si_unit(row)) for row in rows], names=["label", "meaning", "unit"]
        )
        return pd.DataFrame([list(map(row.model.get, self.names)) for row in rows], index, list(self.names))

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `polytrain cases --json` prints."""
        return {
            "format": RESULT_FORMAT,
            "cases": [self._case(name) for name in self.names],
            "rows": [self._row(row) for row in self.rows],
            **documented(self.warnings),
            **listed(self.assumptions),
        }

    def _case(self, name: str) -> dict[str, Any]:
        result, error = self.results.get(name), self.errors.get(name)
        return {
            "name": name,
            "solved": result is not None,
            "error": error and error.notice.to_dict(),
            "results": result and result.to_dict()["results"],
        }

    def _row(self, row: Row) -> dict[str, Any]:
        compared = [name for name, use in row.use.items() if use == COMPARED]
        return {
            "label": row.label,
            "line": row.line,
            "meaning": row.meaning or None,
            "unit": _si_unit(row),
            "stated": dict(row.stated),
            "use": dict(row.use),
            "model": {name: row.model.get(name) for name in self.names},
            "difference": {name: row.difference(name) for name in compared},
        }


def _si_unit(row: Row) -> str:
    return "" if row.quantity is None else row.quantity.unit
