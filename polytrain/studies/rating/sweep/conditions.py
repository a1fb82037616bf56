"""A table or the weather as a sweep takes it: which columns set which inputs, and how long each row lasts."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from fnmatch import fnmatchcase
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.values.paths import quantity_of
from polytrain.kit.declarations import Number
from polytrain.notices import Code
from polytrain.quantities.binder import Binder
from polytrain.quantities.column_report import ColumnReport, Use
from polytrain.quantities.headings import is_unit, name_key
from polytrain.quantities.measure import gauge_part
from polytrain.quantities.station import AT_SEA_LEVEL, Reading
from polytrain.quantities.table import Column, Table
from polytrain.studies.rating.inputs import input_paths, settable, several_inputs
from polytrain.studies.rating.sweep.axes import Axis, column_axis, note_column
from polytrain.studies.rating.sweep.timing import Timing, duration_column, timing_of
from polytrain.studies.rating.weather import Following, Weather, weather_inputs
from polytrain.studies.rating.weather.readings import reading_columns
from polytrain.studies.rating.weather.series import WEATHER_PRESSURE

COLUMN_SETS_NOTHING = Code("column_sets_nothing", "A column of a sweep's conditions sets no input.")

_FEED_KEYS = {
    Reading.TEMPERATURE: "temperature",
    Reading.HUMIDITY: "relative_humidity",
    Reading.DEW_POINT: "dew_point",
    Reading.WET_BULB: "wet_bulb_temperature",
    Reading.PRESSURE: "pressure",
}
_WATER = re.compile(r"water|\bcws?\b|kühlwasser|冷却水", re.IGNORECASE)
_MOST_MEANT = 4


class Conditions(NamedTuple):
    """The columns that set inputs, and those that are carried into the rows."""

    axes: list[Axis]
    carried: list[Column]
    column_report: ColumnReport
    notes: list[str]
    seconds: list[float]  # that each row lasts; empty if nothing is summed
    assumptions: list[Assumption]
    implied: Collection[str] = ()  # the paths that the weather sets, which the user did not name


def is_bare_weather(train: Flowsheet, table: Table, named: Mapping[str, str]) -> bool:
    """Tell whether it is a weather service's file, none of whose columns is said to set an input."""
    return table.station is not None and not named and not _sources(train, Binder(table), {})


def table_conditions(
    train: Flowsheet, table: Table, named: Mapping[str, str], plain_is_si: bool, is_summed: bool = True
) -> Conditions:
    """`named` gives the column for a path that heads none."""
    binder = Binder(table)
    if not (sources := _sources(train, binder, named)):
        meant = "".join(f"; {hint}" for hint in list(_hints(train, table, table.columns, {}))[:_MOST_MEANT])
        raise table.error(
            f"none of its columns ({', '.join(table.names[:12])}) is an input of the train; head one with a "
            f"path and a unit, as in 'inlet.temperature [degC]', or say which input a column sets{meant}. A "
            "table with a column for each case, as on a data sheet, goes to `polytrain cases`"
        )
    if not len(table):
        raise table.error("it has no rows")
    axes = _axes(train, binder, sources, plain_is_si)
    notes, carried = [*table.notes, *binder.warnings, *_at_sea_level(table, sources)], binder.unused
    timing = (duration_column(table), *table.time_columns().values())
    others = [column for column in carried if all(column is not used for used in timing)]
    hints = dict(zip(map(id, others), _meant(train, table, others, sources), strict=True))
    if idle := [c for c in others if not _is_result(train, c) and (hints[id(c)] or _has_unit(c))]:
        notes.append(
            COLUMN_SETS_NOTHING(
                "columns that set no input: {headings}; if one should, head it with the input's path, or "
                "name it as that input's column",
                headings=", ".join(
                    repr(c.name) + (f" (is {hints[id(c)]} meant?)" if hints[id(c)] else "") for c in idle
                ),
            )
        )
    seconds, remarks, assumptions = timing_of(binder) if is_summed else Timing([], [], [])
    report = binder.report(fate="Carried along, setting nothing")
    return Conditions(axes, carried, report, notes + remarks, seconds, assumptions)


def weather_conditions(
    train: Flowsheet,
    weather: Weather,
    following: Following,
    named: Mapping[str, str],
    varied: Collection[str],
) -> tuple[Flowsheet, Conditions]:
    """Also the train, made ready for it. Further columns of its file set inputs as any table's do."""
    whole, read = weather.table, {use.column for use in weather.column_report.used}
    kept = [
        c for c in whole.columns if c.name not in read or any(c is whole.column(n) for n in named.values())
    ]
    table = replace(
        whole,
        columns=tuple(c._replace(cells=tuple(c.cells[row] for row in weather.rows)) for c in kept),
        lines=whole.lines and tuple(whole.lines[row] for row in weather.rows),
    )
    binder = Binder(table)
    own = _axes(train, binder, _sources(train, binder, named), False)
    inputs = weather_inputs(train, weather, following, {*varied, *(axis.path for axis in own)})
    axes = [
        Axis(path, getattr(settable(train, path), "quantity", None), len(weather), values.__getitem__)
        for path, values in inputs.values.items()
    ]
    further: Sequence[Use] = binder.report().used
    report = weather.column_report._replace(
        used=(*weather.column_report.used, *further),
        unused=tuple(
            name for name in weather.column_report.unused if all(name != use.column for use in further)
        ),
    )
    return inputs.train, Conditions(
        axes + own,
        [Column("time", None, tuple(map(str, weather.times)))],
        report,
        [*weather.warnings, *inputs.warnings, *binder.warnings],
        list(weather.seconds),
        [*inputs.assumptions, *weather.assumptions],
        set(inputs.values),
    )


def _sources(train: Flowsheet, binder: Binder, named: Mapping[str, str]) -> dict[str, Column]:
    """The column of each input: those named first, then by their order in the table."""
    table, paths = binder.table, input_paths(train)
    headed = binder.headed_by(paths)
    for key, name in named.items():
        for path in several_inputs(key, train) or [key]:
            binder.assign(path, table.column(name), "name one")
    first = set(binder.columns)
    for column, own in headed:
        if dotted := [name for name in (column.stem, *column.aliases) if "." in name]:
            found = (
                [own] if own else next(filter(None, (_inputs_in(train, table, name) for name in dotted)), [])
            )
            for path in (path for path in found if path not in first):
                binder.assign(path, column)
    # Without its dot a name may as well head a measured value, so it sets only what the case sets.
    given = _given_paths(train) - binder.columns.keys()
    for column, own in binder.headed_by(paths):
        if own is not None and own in given:
            binder.assign(own, column)
    order = {id(column): index for index, column in enumerate(table.columns)}
    return dict(
        sorted(binder.columns.items(), key=lambda item: -1 if item[0] in first else order[id(item[1])])
    )


def _axes(train: Flowsheet, binder: Binder, sources: Mapping[str, Column], plain_is_si: bool) -> list[Axis]:
    axes = [column_axis(train, binder.table, path, column, plain_is_si) for path, column in sources.items()]
    for path, column in sources.items():
        note_column(train, binder, path, column, plain_is_si)
    return axes


def _inputs_in(train: Flowsheet, table: Table, name: str) -> list[str]:
    owners = [*train.units, "ambient"]
    is_ours = any(fnmatchcase(owner, name.partition(".")[0]) for owner in owners)
    with InputError.placed(table.source or "the table"):
        paths = (several_inputs(name, train) if is_ours else None) or [name]
    return [path for path in paths if _is_input(train, table, path)]


def _is_input(train: Flowsheet, table: Table, name: str) -> bool:
    """A misspelt path is an error: carried along, it would leave its input unchanged in every row."""
    owner = name.partition(".")[0]
    try:
        settable(train, name)
    except InputError as error:
        try:
            quantity_of(name, train.units, train.ambient)
        except InputError:
            if owner in train.units or owner == "ambient" or _nearest_input(train, name):
                raise table.error(f"column {error}") from None
        return False
    return True


def _given_paths(train: Flowsheet) -> set[str]:
    """The inputs that have a value, and the targets of specifications, but not what those find."""
    owners = {**train.units, "ambient": train.ambient}
    given = {
        f"{o}.{path}" for o, unit in owners.items() for path, _, value in unit.inputs() if value is not None
    }
    goals = {control.path: control.goal.path for control in train.controls if control.goal}
    return (given - goals.keys()) | set(goals.values())


def _nearest_input(train: Flowsheet, name: str) -> list[str]:
    paths = {path.casefold(): path for path in sorted(input_paths(train))}
    return [paths[key] for key in get_close_matches(name.casefold()[:200], list(paths), n=1, cutoff=0.8)]


def _is_result(train: Flowsheet, column: Column) -> bool:
    """A measured value to compare with."""
    with suppress(InputError):
        quantity_of(column.name, train.units, train.ambient)
        return True
    return False


def _has_unit(column: Column) -> bool:
    return is_unit(column.spelt_unit) or "/" in column.spelt_unit


def _hints(
    train: Flowsheet, table: Table, columns: Sequence[Column], taken: Collection[str]
) -> Iterator[str]:
    for column, meant in zip(columns, _meant(train, table, columns, taken), strict=True):
        if meant:
            yield f"{column.name!r} may be {meant}"


def _meant(
    train: Flowsheet, table: Table, columns: Iterable[Column], taken: Collection[str]
) -> Iterator[str]:
    """For each column, the inputs that its heading suggests and that no other column sets."""
    given, feed = _given_paths(train), train.layout.main_line[0]
    weather = {}
    with suppress(InputError):  # two columns of one name
        weather = {id(column): reading for reading, column in reading_columns(table).items()}
    for column in columns:
        key, paths = name_key(column.stem), list[str]()
        if (reading := weather.get(id(column))) in _FEED_KEYS:
            is_gauge = gauge_part(getattr(train.parts[feed], "pressure", None)) is not None
            paths = [
                "ambient.pressure"
                if reading is Reading.PRESSURE and is_gauge
                else f"{feed}.{_FEED_KEYS[reading]}"
            ]
        elif _WATER.search(column.name.replace("_", " ")) and _fits(table, column, q.TEMPERATURE):
            paths = sorted(
                path for path in given if path.endswith(".water_temperature") and "rated" not in path
            )
        elif not (paths := _nearest_input(train, column.stem)):
            side = re.sub("^(suction|intake|inlet|feed)", "", key)
            for path in sorted(given):
                owner, _, last = path.partition(".")
                declared = settable(train, path) if name_key(last) in (key, side) else None
                is_same = isinstance(declared, Number) and (side == key or owner == feed)
                paths += [path] * (is_same and any(type(cell) is float for cell in column.cells))
        yield " or ".join([path for path in paths if path not in taken][:_MOST_MEANT])


def _fits(table: Table, column: Column, quantity: q.Quantity) -> bool:
    with suppress(InputError):
        return table.conversion(column, quantity) is not None
    return False


def _at_sea_level(table: Table, sources: Mapping[str, Column]) -> Iterator[str]:
    with suppress(InputError):
        for reading, column in reading_columns(table).items():
            for path in (
                path for path, used in sources.items() if used is column and reading in AT_SEA_LEVEL
            ):
                yield WEATHER_PRESSURE(
                    "{column} is reduced to sea level, and sets {path} as it stands; given as weather, the "
                    "file's pressure is brought to the site's elevation",
                    column=column.name,
                    path=path,
                )
