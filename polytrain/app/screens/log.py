"""A plant log: compared with the model row by row, and judged for the health of machine and instruments."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import tomli_w

from polytrain import quantities as q
from polytrain.app import cases, columns
from polytrain.app.fields import Field, declared_fields, label_of, placing, text_of, texts_in
from polytrain.app.markup import rendered
from polytrain.app.mistakes import FormError
from polytrain.app.open_case import time_limit
from polytrain.app.screen import Grid, Screen, Study, Visit
from polytrain.app.storage.kept_views import as_written
from polytrain.app.storage.runs import Outcome
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.documents import FORMAT
from polytrain.kit.compressor import Compressor
from polytrain.kit.declarations import number, text
from polytrain.quantities.table import Table
from polytrain.show.markup import warning_list
from polytrain.show.sheet import spoken
from polytrain.show.view import View
from polytrain.show.views import view_of
from polytrain.studies.measured.instruments import KINDS
from polytrain.studies.measured.plant.binding import Binding
from polytrain.studies.measured.plant.inputs import Period, PlantData, Screening
from polytrain.studies.measured.plant.study import evaluate_plant
from polytrain.units.cooler import Cooler

_ADVICE = "Under “Stands for”, choose what each column measures; where it has no unit, type that."
_MARKED, _CLEANING = "Marked rows", "cleaning"


def _described(visit: Visit) -> Mapping[str, Any]:
    """Return what the uploaded file of plant data says, if the machine came from one."""
    return cases.base_case(visit.saved).log


def _stated_source(visit: Visit) -> Mapping[str, Any]:
    data = _described(visit).get("data", {})
    return data if isinstance(data, Mapping) else {columns.TABLE: str(data)}


def _reading(visit: Visit) -> list[Field]:
    help = "CSV or xlsx, as the historian exports it"
    return columns.reading_fields(visit, "Log", help, _stated_source(visit))


def _source(visit: Visit) -> dict[str, Any]:
    kept = {key: value for key, value in _stated_source(visit).items() if key in ("columns", "units")}
    source = columns.source_of(visit, _reading(visit))
    return source | kept if source.get(columns.TABLE) == _stated_source(visit).get(columns.TABLE) else source


def _stated_columns(visit: Visit) -> dict[str, dict[str, Any]]:
    with placing([]), InputError.placed("columns"):
        sources = PlantData.declared["columns"].read(_described(visit).get("columns", {}), True)
    return {path: source.to_table() for path, source in sources.items()}


def _starts(visit: Visit, table: Table) -> tuple[dict[str, list[str]], list[str]]:
    """Return the paths that the file gives to each column, and its tags that this log lacks."""
    paths, lacking = defaultdict[str, list[str]](list), []
    tags = [
        (path, tag) for path, source in _stated_columns(visit).items() for tag in source.get("column", ())
    ]
    for path, tag in [*tags, *([(columns.TIME, time)] if (time := _described(visit).get("time")) else [])]:
        try:
            paths[table.column(tag).name].append(path)
        except InputError:
            lacking.append(tag)
    return paths, lacking


def _monitoring_fields(visit: Visit) -> Iterator[Field]:
    heading, train = "Reference period and prices, for the verdicts", cases.base_case(visit.saved).train
    for field in declared_fields(Period, "reference."):
        yield field._replace(
            label=f"Reference {field.label.lower()}",
            heading=heading,
            example="2025-07-01",
            aliases=("reference",),
        )
    price = replace(PlantData.declared["electricity_per_kwh"], help="the case's if empty")
    yield Field("electricity_per_kwh", price, "Electricity, per kWh", heading)
    for name, unit in train.parts.items():
        if isinstance(unit, Cooler | Compressor):
            cost = number(q.RATIO, "its price", default=None, at_least=0)
            verb = "Cleaning" if isinstance(unit, Cooler) else "Repair"
            yield Field(f"{_CLEANING}.{name}", cost, f"{verb} of {name}", heading)


def _option_fields(visit: Visit) -> list[Field]:
    instruments, screening = "Uncertainty of the instruments, at 95 %", "When a row is stopped or unsteady"
    fields = [
        Field(f"uncertainty.{kind}", text("a share, or an amount", default=None), label_of(kind), instruments)
        for kind in KINDS
    ]
    own = (field for field in declared_fields(Screening, "screening.") if field.path != "screening.steady")
    fields += [field._replace(heading=screening) for field in own]
    fields += _monitoring_fields(visit)
    described = dict(_described(visit))
    with placing([]):
        prices = PlantData.declared[_CLEANING].read(described.get(_CLEANING, {}), True)
    starts = texts_in(described, fields) | {
        f"{_CLEANING}.{path}": text_of(price) for path, price in prices.items()
    }
    return [field._replace(text=starts.get(field.path, ""), folded=True) for field in fields]


def _document(visit: Visit) -> tuple[dict[str, Any], Table]:
    """Return the file of plant data that the screen stands for, without its case; and the log."""
    found, stated = columns.assigned(visit, _source(visit)), _stated_columns(visit)
    document = {key: value for key, value in _described(visit).items() if key not in ("time", "fit")}
    document["columns"] = {path: source for path, source in stated.items() if "value" in source}
    as_read = columns.table_at(visit, _source(visit)).columns
    retyped = {column.name for column in as_read if columns.unit_field(column.name, column) in visit.values}
    for path, own in found.columns.items():
        typed_unit = not retyped.isdisjoint(own)
        kept = {
            k: v for k, v in stated.get(path, {}).items() if k != "value" and not (k == "unit" and typed_unit)
        }
        document["columns"][path] = kept | {"column": own}
    for field in _option_fields(visit):
        if field.path in visit.typed and field.path in visit.values:
            group, _, key = field.path.partition(".")
            value = visit.values[field.path]
            value = field.declaration.read(value, True) if group == _CLEANING else value
            document[group] = {**document.get(group, {}), key: value} if key else value
    # What the file says of an instrument that is no longer assigned goes with it.
    dropped = stated.keys() - document["columns"].keys()
    if isinstance(given := document.get("uncertainty"), Mapping):
        document["uncertainty"] = {key: value for key, value in given.items() if key not in dropped}
    return document | {"data": found.source} | ({"time": found.time} if found.time else {}), found.table


def _plant(visit: Visit) -> PlantData:
    document, table = _document(visit)
    with placing(visit.fields):
        return PlantData.from_table(document | {"data": table})


def _studied(visit: Visit, study: Callable[[Flowsheet, PlantData], object]) -> Outcome:
    train, plant = cases.changed_case(visit.saved), _plant(visit)
    with placing(visit.fields):
        view = view_of(study(train, plant))
    described = as_written(tomli_w.dumps({"case": "case.toml", **_document(visit)[0]}))
    return Outcome(view._replace(inputs={**view.inputs, "Plant data": described}))


def _judged(visit: Visit) -> Outcome:
    from polytrain.studies.measured.monitoring.study import monitor_plant  # it imports scipy

    return _studied(visit, monitor_plant)


class LogScreen(Screen):
    key, tab, title = cases.LOG, "Is it healthy?", "Is it healthy?"
    intro = (
        "A log of the running machine tells which units and instruments are sound, and what the others cost."
    )
    template, is_live, plain_file = "below", True, "log.toml"

    def form(self, visit: Visit) -> Sequence[Field | Grid]:
        case, (file, *reading), table, stated = cases.base_case(visit.saved), _reading(visit), None, {}
        with suppress(FormError):
            table = columns.table_if_sound(visit, _source(visit))
            stated = {} if table is None else _starts(visit, table)[0]
        if table is None:
            return [file, *reading]
        meanings = [
            *columns.input_meanings(case),
            *(columns.result_meanings(case.base.result) if case.base else ()),
        ]
        return [file, columns.column_grid(visit, table, meanings, stated), *_option_fields(visit), *reading]

    def check(self, visit: Visit) -> None:
        super().check(visit)
        if columns.TABLE in visit.texts:
            columns.table_at(visit, _source(visit), _reading(visit))

    def live(self, visit: Visit) -> Iterator[tuple[str, str]]:
        yield from super().live(visit)
        if columns.TABLE not in visit.texts:
            yield "results", ""
            return
        train, plant = cases.changed_case(visit.saved), _plant(visit)
        with placing(visit.fields, advice=_ADVICE), time_limit():
            binding = Binding(train, plant)
        yield from columns.read_as(plant.data, binding.binder.report())
        inputs = "; ".join(map(spoken, binding.inputs)) or "no column"
        words = f"{len(plant.data):,} rows were read. The model is set by {inputs}."
        if lacking := _starts(visit, columns.table_at(visit, _source(visit)))[1]:
            words += (
                f" This log lacks {', '.join(lacking)}, which the file of plant data names; it runs without."
            )
        yield (
            "results",
            rendered("note", text=words, kind="remark") + warning_list(binding.warnings, visit.system),
        )

    def studies(self) -> Sequence[Study]:
        compared = partial(_studied, study=evaluate_plant)
        return [
            Study("monitor", "Give the verdicts", "Verdicts", _judged, "rows"),
            Study("evaluate", "Compare row by row", "The log beside the model", compared, "rows"),
        ]

    def arranged(self, view: View) -> View:
        """Rows that cannot be used come first, since they decide how far to trust the rest."""
        marked = [sheet for sheet in view.sheets if sheet.title == _MARKED]
        if not marked or view.answer_is_table:
            return view
        return view._replace(
            sheets=[*marked, *(s for s in view.sheets if s.title != _MARKED)], answer_is_table=True
        )

    def plain_text(self, visit: Visit) -> str | None:
        if columns.TABLE not in visit.texts:
            return None
        document = _document(visit)[0]
        data = document["data"] | {
            columns.TABLE: f"{visit.saved.files.name}/{document['data'][columns.TABLE]}"
        }
        return tomli_w.dumps({"format": FORMAT, "case": "case.toml", **document, "data": data})
