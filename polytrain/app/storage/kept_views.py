"""A view as plain data, so that a finished run outlasts the server and the version that made it.

Numbers stay SI. Words and figures, which the library alone can convert, are kept in each unit system.
"""

import json
import tomllib
from base64 import b64encode
from collections.abc import Mapping
from functools import partial
from html import escape
from numbers import Real
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, cast

import tomli_w

from polytrain.assumptions import Assumption
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.case import case_text, load
from polytrain.io.files import confined
from polytrain.kit.parameters import Parameters
from polytrain.notices import in_units
from polytrain.quantities import KINDS, Measure, Quantity
from polytrain.quantities.column_report import ColumnReport, Use
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import Chart
from polytrain.show.column_reports import column_reports
from polytrain.show.drawing.canvas import Drawing
from polytrain.show.sheet import Amount, Column, Figure, Sheet, warning_text
from polytrain.show.view import Exhibit, View

_DIGITS = 8  # of a figure's coordinates, which make up most of a long run's file


def in_each_system(text: str, words: Any = in_units) -> dict[str, str]:
    return {str(system): str(words(text, system)) for system in UnitSystem}


def _packed(value: Any) -> Any:
    """Return a cell, or any other value of a view, as JSON holds it."""
    if isinstance(value, Amount):
        return {"amount": _packed(value.value), "of": value.quantity and value.quantity.name}
    if isinstance(value, Quantity):
        return {"unit": value.name}
    if isinstance(value, tuple | list):
        return [_packed(part) for part in value]
    if isinstance(value, str):
        texts = in_each_system(value) if type(value) is not str else {}
        return texts if len(set(texts.values())) > 1 else str(value)
    if value is None or isinstance(value, int):
        return value
    return float(value) if isinstance(value, Real) else str(value)


def _unpacked(value: Any, system: UnitSystem) -> Any:
    if isinstance(value, list):
        return tuple(_unpacked(part, system) for part in value)
    if not isinstance(value, dict):
        return value
    if "amount" in value:
        return Amount(_unpacked(value["amount"], system), KINDS[value["of"]] if value["of"] else None)
    if "measure" in value:
        return Measure(value["measure"], KINDS[value["of"]])
    return KINDS[value["unit"]] if "unit" in value else value[str(system)]


def _assumed(value: Any) -> Any:
    if isinstance(value, Measure):
        return {"measure": float(value), "of": value.quantity.name}
    return [_assumed(part) for part in value] if isinstance(value, tuple) else _packed(value)


def _packed_sheet(sheet: Sheet) -> dict[str, Any]:
    return {
        "title": _packed(sheet.title),
        "columns": _packed(sheet.columns),
        "rows": [_packed(list(row)) for row in sheet.rows],
        "filed": sheet.filed and _packed_sheet(sheet.filed),
    }


def _sheet(data: Mapping[str, Any], system: UnitSystem) -> Sheet:
    columns = [Column(*column) for column in _unpacked(data["columns"], system)]
    filed = _sheet(data["filed"], system) if data["filed"] else None
    return Sheet(_unpacked(data["title"], system), columns, _unpacked(data["rows"], system), filed=filed)


def _drawn(exhibit: Exhibit, system: UnitSystem) -> dict[str, Any]:
    try:
        drawn = exhibit.draw(system)
        if not isinstance(drawn, Chart):
            return {"svg": drawn.svg}
        text = json.dumps(drawn.to_dict(), allow_nan=False)
        return {"chart": json.loads(text, parse_float=lambda number: float(f"{float(number):.{_DIGITS}g}"))}
    except Exception as error:  # as in a report, one figure does not cost the rest
        return {"failure": str(error) or type(error).__name__}


class _KeptChart(Chart):
    def __init__(self, figure: dict[str, Any]):
        self._figure, self.width = figure, int(figure["layout"]["width"])

    def to_dict(self) -> dict[str, Any]:
        return self._figure


def _redrawn(drawn: Mapping[str, Any], title: str, system: UnitSystem) -> Chart | Drawing:
    own = drawn[str(system)]
    if "failure" in own:
        raise InputError(own["failure"])
    if "chart" in own:
        return _KeptChart(own["chart"])
    # As an image it can run nothing, whoever has edited the file.
    source = f"data:image/svg+xml;base64,{b64encode(own['svg'].encode()).decode()}"
    return Drawing(f'<img src="{source}" alt="{escape(title)}" style="max-width:100%">')


def packed(view: View) -> dict[str, Any]:
    """Return the view as JSON holds it."""
    return {
        "kind": view.kind,
        "title": view.title,
        "headline": _packed(view.headline),
        "warnings": [in_each_system(warning, warning_text) for warning in view.warnings],
        "reason": _packed(view.reason),
        "footnote": _packed(view.footnote),
        "answer_is_table": view.answer_is_table,
        "sheets": list(map(_packed_sheet, view.sheets)),
        "appendix": list(map(_packed_sheet, view.appendix())),
        "assumptions": [[each.path, _assumed(each.value), _packed(each.why)] for each in view.assumptions],
        "tables": [
            _packed((each.name, each.rows, each.used, each.unused, each.comments, each.fate))
            for each in column_reports(view)
        ],
        "exhibits": [
            {
                "words": _packed((each.key, each.topic, each.title, each.note)),
                "facts": _packed(list(each.facts())),
                "drawn": {str(system): _drawn(each, system) for system in UnitSystem},
            }
            for each in view.exhibits()
        ],
        "inputs": {
            name: {"case": case_text(given)}
            if isinstance(given, Flowsheet)
            else {"table": tomli_w.dumps(given.to_table())}
            for name, given in view.inputs.items()
        },
    }


def unpacked(data: Mapping[str, Any], system: UnitSystem) -> View:
    """Return the view for a reader of these units. `with_inputs` adds what only a report needs."""

    def exhibit(kept: Mapping[str, Any]) -> Exhibit:
        key, topic, title, note = _unpacked(kept["words"], system)
        facts = [Figure(*figure) for figure in _unpacked(kept["facts"], system)]
        draw = partial(_redrawn, kept["drawn"], title or topic)
        return Exhibit(key, topic, title, draw, note, facts=lambda: facts)

    exhibits = list(map(exhibit, data["exhibits"]))
    return View(
        data["kind"],
        data["title"],
        [Figure(*figure) for figure in _unpacked(data["headline"], system)],
        _unpacked(data["warnings"], system),
        [_sheet(sheet, system) for sheet in data["sheets"]],
        {},
        lambda: exhibits,
        lambda: [_sheet(sheet, system) for sheet in data["appendix"]],
        _unpacked(data["reason"], system),
        _unpacked(data["footnote"], system),
        data["answer_is_table"],
        tables=[
            ColumnReport(name, None, rows, tuple(Use(*use) for use in used), *rest)
            for name, rows, used, *rest in _unpacked(data["tables"], system)
        ],
        assumptions=[Assumption(*each) for each in _unpacked(data["assumptions"], system)],
    )


class _Written:
    """Stands for a duty or another table of inputs, of which a report lists only the text."""

    def __init__(self, text: str):
        self._text = text

    def to_table(self) -> dict[str, Any]:
        return tomllib.loads(self._text)


def as_written(text: str) -> Parameters:
    """Return TOML text as one of a view's inputs."""
    return cast("Parameters", _Written(text))


def with_inputs(view: View, data: Mapping[str, Any]) -> View:
    """Return the view with the cases and tables that it takes to repeat it."""
    inputs: dict[str, Flowsheet | Parameters] = {}
    for name, given in data["inputs"].items():
        if "table" in given:
            inputs[name] = as_written(given["table"])
            continue
        with TemporaryDirectory(prefix="polytrain-") as folder, confined(Path(folder)):
            (file := Path(folder, "case.toml")).write_text(given["case"], encoding="utf-8")
            inputs[name] = load(file)
    return view._replace(inputs=inputs)
