"""A weather file, or any table of conditions, solved row by row and summed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from polytrain import quantities as q
from polytrain.app import cases, columns
from polytrain.app.fields import Choice, Field, choice_of, placing
from polytrain.app.markup import ALL_ROWS, rendered
from polytrain.app.memo import Memo
from polytrain.app.mistakes import FormError
from polytrain.app.open_case import time_limit
from polytrain.app.screen import Grid, Screen, Study, Visit
from polytrain.app.storage.runs import Outcome
from polytrain.errors import InputError
from polytrain.io.sweeps import read_weather
from polytrain.kit.declarations import number, text
from polytrain.progress import Interrupt, counted
from polytrain.quantities.table import Table
from polytrain.show.markup import warning_list
from polytrain.show.views import view_of
from polytrain.studies.rating.sweep import Plan, Recorder, solved_rows
from polytrain.studies.rating.weather import Following, weather_of

ROWS_KEPT = 20_000  # two years by the hour; sums and extremes cover all rows
_KIND, _WEATHER, _CONDITIONS = "kind", "weather", "conditions"
_airs: Memo[bool] = Memo(16)
_ADVICE = "Under “Stands for”, choose the input that a column sets; where it has no unit, type that."


def following_fields(heading: str) -> list[Field]:
    """Return those of the site's elevation and of its cooling water."""
    elevation = number(q.LENGTH, "the site's; brings the file's pressure to it", default=None)
    approach = number(q.TEMPERATURE_DIFFERENCE, "else the water stays as it is", default=None, at_least=0)
    return [
        Field("elevation", elevation, "Elevation", heading, example="300 m"),
        Field("water_approach", approach, "Water above the wet bulb", heading, example="5 K"),
        Field("coldest_water", number(q.TEMPERATURE, "", default="5 degC"), "Coldest water", heading),
    ]


def _reading(visit: Visit) -> list[Field]:
    return columns.reading_fields(visit, "Weather file or table", "as downloaded, or your own CSV or xlsx")


def _is_weather(visit: Visit, table: Table) -> bool:
    """A weather service's file is; so is a dated table of the air, none of whose columns sets an input."""
    if (kind := visit.typed.get(_KIND)) or table.station is not None:
        return kind != _CONDITIONS

    def has_the_air() -> bool:
        with suppress(InputError):
            return len(weather_of(table)) > 0
        return False

    if any(f"use 1:{name}" in visit.typed or "." in name for name in table.names):
        return False
    return _airs.get(visit.saved.digest(columns.source_of(visit, _reading(visit))), has_the_air)


def _plan(visit: Visit) -> tuple[Plan, Table]:
    train, values, reading = cases.changed_case(visit.saved), visit.values, _reading(visit)
    source = columns.source_of(visit, reading)
    found = columns.assigned(visit, source, (columns.TIME, columns.DURATION))
    for path, own in found.columns.items():
        if len(own) > 1:
            raise FormError.at(found.fields[path], f"{own[0]} stands for this already; keep one")
    named = {path: own[0] for path, own in found.columns.items()}
    if not _is_weather(visit, columns.table_at(visit, source)):
        with placing(visit.fields, advice=_ADVICE), time_limit():
            return Plan(train, conditions=found.table, columns=named), found.table
    with placing(visit.fields, [columns.TABLE]):
        weather = read_weather(found.table, elevation=values.get("elevation"))
    units = tuple(values.get("weather_units", "").replace(",", " ").replace(";", " ").split())
    with placing(visit.fields, ["weather_units"] * bool(units)), time_limit():
        following = Following(values.get("water_approach"), values.get("coldest_water"), units)
        return Plan(train, weather=weather, columns=named, following=following), found.table


def _solved(visit: Visit) -> Outcome:
    """Cancelled, it keeps the rows so far."""
    plan, _ = _plan(visit)
    recorder = Recorder(plan, ROWS_KEPT)
    with suppress(Interrupt):
        for row in counted(solved_rows(plan, None), plan.size):
            recorder.add(row)
    sweep = recorder.sweep()
    view = view_of(sweep)
    if sweep.finished > ROWS_KEPT:
        view = view._replace(
            reason=f"The figures and {ALL_ROWS} hold {ROWS_KEPT:,} rows; the sums cover all."
        )
    return Outcome(view, is_whole=sweep.finished == sweep.planned)


class ConditionsScreen(Screen):
    key, tab, title = "weather", "What does a year take?", "What does a year take?"
    intro = "Each row of a weather file, or of your own table, is solved, and the energy is summed."
    template, is_live = "below", True

    def form(self, visit: Visit) -> Sequence[Field | Grid]:
        case, (file, *reading), table = cases.base_case(visit.saved), _reading(visit), None
        with suppress(FormError):
            table = columns.table_if_sound(visit, columns.source_of(visit, [file, *reading]))
        if table is None:
            return [file, *reading]
        is_weather = _is_weather(visit, table)
        kinds = [Choice(_WEATHER, "weather"), Choice(_CONDITIONS, "conditions, column by column")]
        taken = f"automatic: {_WEATHER if is_weather else _CONDITIONS}"
        own = [choice_of(_KIND, "Take it as", "", kinds, example=taken)]
        if is_weather:
            units = text("feeds or coolers; all that draw on the air if empty", default=None)
            own += [*following_fields(""), Field("weather_units", units, "Only these follow")]
        lasting = columns.Meaning(Choice(columns.DURATION, "How long the row lasts"))
        grid = columns.column_grid(visit, table, [lasting, *columns.input_meanings(case)], folded=is_weather)
        return [file, *own, grid, *reading]

    def check(self, visit: Visit) -> None:
        super().check(visit)
        if columns.TABLE in visit.texts:
            columns.table_at(visit, columns.source_of(visit, _reading(visit)), _reading(visit))

    def live(self, visit: Visit) -> Iterator[tuple[str, str]]:
        yield from super().live(visit)
        if columns.TABLE not in visit.texts:
            yield "results", ""
            return
        with visit.saved.reading():
            plan, table = _plan(visit)
        yield from columns.read_as(table, plan.tables[0])
        words = f"{plan.size:,} rows were read. " + (
            "They have times or durations, so energy and cost are summed."
            if plan.seconds
            else "With a column of times or of hours, energy and cost would be summed."
        )
        yield "results", rendered("note", text=words, kind="remark") + warning_list(plan.notes, visit.system)

    def studies(self) -> Sequence[Study]:
        return [Study("sweep", "Solve all rows", "Rows solved", _solved, "rows")]
