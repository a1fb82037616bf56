"""The points and columns of a sweep, checked before any is solved."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from enum import Enum
from typing import Any, NamedTuple

from polytrain.assumptions import Assumption, distinct
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.values.paths import quantity_of
from polytrain.kit.composition import Composition
from polytrain.kit.parameters import NO_EFFECT
from polytrain.kit.suction import HUMIDITIES
from polytrain.notices import joined
from polytrain.quantities import Quantity
from polytrain.quantities.column_report import ColumnReport
from polytrain.quantities.measure import at_ambient
from polytrain.quantities.table import Column, Table
from polytrain.studies.rating.sweep.axes import MAX_POINTS, Axis, too_many, varied
from polytrain.studies.rating.sweep.conditions import is_bare_weather, table_conditions, weather_conditions
from polytrain.studies.rating.sweep.outputs import chosen_outputs
from polytrain.studies.rating.sweep.solving import Answer, Job, PointInputs, Solver, idle_path
from polytrain.studies.rating.sweep.timing import undriven
from polytrain.studies.rating.weather import Following, Weather, weather_of

Row = tuple[Any, ...]  # one value for each field; None where there is none


class Role(Enum):
    CARRIED = "carried"
    INPUT = "input"
    RESULT = "result"
    NOTE = "note"  # point, status, error and warnings


class Field(NamedTuple):
    """A column of the rows."""

    name: str
    role: Role
    quantity: Quantity | None = None


class Plan:
    """Each row of the conditions with every combination of the varied inputs, the last changing fastest.

    Points are made when asked for, so a plan's size does not grow with their number.
    """

    def __init__(
        self,
        train: Flowsheet,
        vary: Mapping[str, object] | None = None,
        conditions: Table | None = None,
        *,
        columns: Mapping[str, str] | None = None,
        outputs: Iterable[str] | None = None,
        plain_is_si: bool = False,
        weather: Weather | None = None,
        following: Following | None = None,
        overridden: Collection[str] = (),
    ):
        """`overridden` are the paths that the user has set for the whole sweep."""
        if not vary and conditions is None and weather is None:
            raise InputError(
                "there is nothing to sweep; give an input to vary, a table of conditions or weather"
            )
        if columns and conditions is None and weather is None:
            raise InputError("columns are named, but there is no table of conditions")
        if conditions is not None and weather is not None:
            raise InputError(
                "give either weather or conditions; a column added to the weather file, and headed by a "
                "path, sets that input too"
            )
        if conditions is not None and is_bare_weather(train, conditions, columns or {}):
            weather, conditions = weather_of(conditions), None
        if weather is None and following not in (None, Following()):
            raise InputError("a water approach, the coldest water and the weather's units need weather")
        self.train, self.usual_outputs, self.weather = train, outputs is None, weather
        self._grid = [varied(train, path, values) for path, values in (vary or {}).items()]
        self.per_condition = math.prod(axis.size for axis in self._grid)
        rows = conditions if weather is None else weather
        self.size = self.per_condition * (1 if rows is None else len(rows))
        if self.size > MAX_POINTS:
            raise too_many(f"{self.size:,}")
        self.notes: list[str] = []
        self.tables: tuple[ColumnReport, ...] = ()
        self._tabled: list[Axis] = []
        self.carried: list[Column] = []
        self.seconds: list[float] = []
        self.implied: Collection[str] = ()
        self.source_columns: list[int] = []  # where each carried column stands in the table
        own: list[Assumption] = []
        taken = None
        if weather is not None:
            train, taken = weather_conditions(
                train, weather, following or Following(), columns or {}, vary or {}
            )
        elif conditions is not None:
            taken = table_conditions(train, conditions, columns or {}, plain_is_si, is_summed=not self._grid)
        if taken is not None:
            self._tabled, self.carried, report, self.notes, self.seconds, own, self.implied = taken
            self.train, self.tables = train, (report,)
            if conditions is not None:
                self.source_columns = [
                    i for i, c in enumerate(conditions.columns) if any(c is k for k in self.carried)
                ]
                self.carried = [column._replace(cells=conditions.labels(column)) for column in self.carried]
        self._axes = self._tabled + self._grid
        paths = [axis.path for axis in self._axes]
        if twice := [path for path in paths if paths.count(path) > 1]:
            raise InputError(f"{twice[0]} is both varied and set by the table; keep one")
        for path in (path for path in overridden if _subject(path) in map(_subject, paths)):
            self.notes.append(
                NO_EFFECT("the value set for {path} has no effect, since each point has its own", path=path)
            )
        samples = self._samples()
        results = self._results(outputs, samples)
        idle = {
            idle_path(each) for result in samples[-1:] for each in result.warnings if each.code == NO_EFFECT
        }
        if weather is not None and idle >= set(self.implied):
            self.notes.append(
                NO_EFFECT(
                    "the weather has no effect, since no feed draws outdoor air and no cooler follows it; "
                    "name a feed as the weather's unit, or give a water approach"
                )
            )
        self.undriven = undriven(train) if self.seconds and "total.electric_power" in results else []
        why = (
            "there is no motor, so shaft power is counted as electricity; give a motor or a driver_efficiency"
        )
        own += [Assumption(name, "no driver's losses", why) for name in self.undriven]
        solved = (
            each
            for result in samples[len(samples) > 1 :]
            for each in result.assumptions
            if each.path not in paths
        )
        self.assumptions = distinct([*own, *solved])
        self.job = Job(train, tuple(results.values()), frozenset(self.implied))
        self.fields = self._fields(results)

    def _samples(self) -> list[Result]:
        """The swept inputs may add results, such as a component's, or complete a case that has no flow."""
        train = self.train
        samples: list[Result] = []
        for point in ({}, *map(self.point, sorted({0, self.size // 2, self.size - 1}))):
            start = samples[-1] if samples else None
            with suppress(Exception):  # the point's own row will tell
                samples += [] if isinstance(point, InputError) else [train.attempt(point, start=start)]
        return samples

    def _results(self, wanted: Iterable[str] | None, samples: Sequence[Result]) -> dict[str, str]:
        """The path of each result by the name of its column."""
        train, inputs = self.train, {axis.path for axis in self._axes}
        results = {path: path for path in chosen_outputs(train, wanted, samples) if path not in inputs}
        reached = {}
        for control in train.controls:
            path = control.goal.path if control.goal else control.path
            if path in inputs and (control.saturate or control.limits):
                reached[f"{path} (reached)"] = path
        return reached | results

    def _fields(self, results: Mapping[str, str]) -> tuple[Field, ...]:
        train = self.train
        own = [
            *(Field(axis.path, Role.INPUT, axis.quantity) for axis in self._axes),
            Field("status", Role.NOTE),
            *(Field(n, Role.RESULT, quantity_of(p, train.units, train.ambient)) for n, p in results.items()),
            Field("error", Role.NOTE),
            Field("warnings", Role.NOTE),
        ]
        taken, carried = {"point", *(field.name for field in own)}, []
        for column in self.carried:
            name = column.heading
            # A measured value must not pass for the computed one of the same path.
            while name in taken or (name == column.heading and column.name in taken):
                name += " (table)"
            taken.add(name)
            carried.append(Field(name, Role.CARRIED))
        return Field("point", Role.NOTE), *carried, *own

    def _values(self, index: int) -> list[Any]:
        condition, rest = divmod(index, self.per_condition)
        values = []
        for axis in reversed(self._grid):
            rest, position = divmod(rest, axis.size)
            values.append(axis.value(position))
        return [axis.value(condition) for axis in self._tabled] + values[::-1]

    def point(self, index: int) -> PointInputs:
        """The overrides of a point, counted from 0, or why its row of the table cannot be used."""
        values = self._values(index)
        fault = next((value for value in values if isinstance(value, InputError)), None)
        return fault or {axis.path: value for axis, value in zip(self._axes, values, strict=True)}

    def varied_values(self, index: int) -> dict[str, float | str | None]:
        """The values that a point gives to the varied inputs."""
        values = self._values(index)[len(self._tabled) :]
        return {
            a.path: _plain(v, self.train.ambient.pressure) for a, v in zip(self._grid, values, strict=True)
        }

    def starts_with_bad_input(self) -> bool:
        """Whether the first point is refused, as opposed to solved or without a solution."""
        return Solver(self.job).answer(self.point(0)).refused

    def row(self, index: int, answer: Answer) -> Row:
        values = self._values(index)
        barometer = self.train.ambient.pressure
        for axis, value in zip(self._axes, values, strict=True):
            if axis.path == "ambient.pressure" and isinstance(value, float):
                barometer = value
        return (
            index + 1,
            *(column.cells[index // self.per_condition] for column in self.carried),
            *(_plain(value, barometer) for value in values),
            "solved" if answer.error is None else "failed",
            *(answer.values or [None] * len(self.job.outputs)),
            answer.error,
            joined(" | ", answer.warnings) if answer.warnings else None,
        )


def _subject(path: str) -> str:
    """The same for all ways to state one feed's humidity, of which the last given holds."""
    owner, _, key = path.rpartition(".")
    return f"{owner}.{HUMIDITIES[0]}" if key in HUMIDITIES else path


def _plain(value: Any, barometer: float) -> float | str | None:
    if value is None or isinstance(value, InputError):
        return None
    if isinstance(value, float):
        return float(at_ambient(value, barometer))
    return str(value.written if isinstance(value, Composition) else value)
