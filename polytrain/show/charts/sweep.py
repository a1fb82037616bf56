"""A sweep's results over the input that it varies."""

from collections import defaultdict
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from typing import TYPE_CHECKING

from polytrain.errors import InputError
from polytrain.quantities.display import UnitSystem
from polytrain.quantities.table import Table
from polytrain.show.charts.chart import RED, Axis, Chart, colour
from polytrain.show.sheet import as_read, spoken
from polytrain.studies.rating.sweep.plan import Role, Row

if TYPE_CHECKING:
    from polytrain.studies.rating.sweep import Sweep

_MOST_LINES, _MOST_DOTS, _MOST_NAMES = 10, 40, 12


def _abscissa(sweep: "Sweep") -> tuple[int, list[int]]:
    """The field along the x axis, and those that tell the lines apart.

    A grid has a line for each setting of its other inputs. Conditions that change together have one.
    """
    inputs = [index for index, field in enumerate(sweep.fields) if field.role is Role.INPUT]
    levels = {index: len({row[index] for row in sweep.rows}) for index in inputs}
    varied = [index for index in inputs if levels[index] > 1] or inputs[:1]
    numeric = [index for index in varied if sweep.fields[index].quantity is not None]
    if not varied:
        return 0, []
    along = max(numeric or varied, key=levels.__getitem__)
    others = [index for index in varied if index != along]
    settings = len({tuple(row[index] for index in others) for row in sweep.rows})
    on_a_grid = len(sweep.rows) > (settings - 1) * levels[along] >= 0
    return (along, others) if on_a_grid else (_naming_field(sweep), [])


def _naming_field(sweep: "Sweep") -> int:
    """A column of a short table that names each of its rows, such as a season; else the point's number."""
    for index, field in enumerate(sweep.fields):
        names = {row[index] for row in sweep.rows if isinstance(row[index], str)}
        if field.role is Role.CARRIED and len(sweep.rows) == len(names) <= _MOST_NAMES:
            return index
    return 0


def _times(sweep: "Sweep") -> list[datetime] | None:
    """The moment of each row, if the columns that are carried along give each its own."""
    carried = [index for index, field in enumerate(sweep.fields) if field.role is Role.CARRIED]
    names = tuple(sweep.fields[index].name for index in carried)
    return _moments(names, tuple(tuple(row[index] for index in carried) for row in sweep.rows))


@lru_cache(maxsize=1)  # each of a sweep's charts asks
def _moments(names: tuple[str, ...], rows: tuple[Row, ...]) -> list[datetime] | None:
    with suppress(InputError):
        times = Table.from_rows(names, rows).times()
        if len(set(times) - {None}) == len(rows):
            return [time for time in times if time]
    return None


def sweep_chart(sweep: "Sweep", name: str, system: UnitSystem) -> Chart:
    fields = [field._replace(quantity=as_read(field.name, field.quantity)) for field in sweep.fields]
    along, others = _abscissa(sweep)
    shown = next(index for index, field in enumerate(fields) if field.name == name)
    kind = "plain" if along == 0 else "names" if fields[along].quantity is None else "number"
    x, table = Axis(spoken(fields[along].name), fields[along].quantity, kind), sweep.rows
    if along == 0 and (times := _times(sweep)):
        x = Axis("Time", kind="time")
        table = tuple((time, *row[1:]) for time, row in zip(times, table, strict=True))
    chart = Chart(system, x, Axis(spoken(name), fields[shown].quantity), height=280)
    lines: dict[str, list[Row]] = defaultdict(list)
    for row in table:
        if row[along] is not None:
            lines[", ".join(system.text(row[index], fields[index].quantity, 4) for index in others)].append(
                row
            )
    labels, last = list(lines), _MOST_LINES - 1
    if len(labels) > _MOST_LINES:
        lines = {
            (label := labels[step * (len(labels) - 1) // last]): lines[label] for step in range(last + 1)
        }
    for index, (label, rows) in enumerate(lines.items()):
        rows = rows if kind == "names" else sorted(rows, key=lambda row: row[along])
        xs, ys = [row[along] for row in rows], [row[shown] for row in rows]
        few = len(rows) <= _MOST_DOTS
        width = 0 if kind == "names" else 2 if few else 1  # nothing lies between two names
        chart.line(xs, ys, label, colour(index), dots=few, width=width)
    drawn = [row for rows in lines.values() for row in rows]
    solved = [row for row in drawn if row[shown] is not None]
    if doubtful := [row for row in solved if row[-1]]:
        xs, ys = [row[along] for row in doubtful], [row[shown] for row in doubtful]
        chart.points(xs, ys, "Warning", RED, symbol="circle-open", size=11 if len(solved) < 200 else 4)
    if failed := [row[along] for row in drawn if row[-2]]:
        low, high = (pick((row[shown] for row in solved), default=0.0) for pick in (min, max))
        chart.points(failed, [low - 0.1 * (high - low)] * len(failed), "No solution", RED, symbol="x", size=7)
    return chart


def what_lines_are(sweep: "Sweep") -> str:
    """The end of a heading."""
    others = _abscissa(sweep)[1]
    count = len({tuple(row[index] for index in others) for row in sweep.rows})
    which = "each" if count <= _MOST_LINES else f"{_MOST_LINES} of the {count} settings of"
    return f", with a line for {which} {' and '.join(sweep.fields[i].name for i in others)}" if others else ""
