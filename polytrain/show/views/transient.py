"""A transient: thrust against the bearings' limits, surge, peaks, and the histories."""

from collections.abc import Iterator
from functools import partial
from itertools import starmap
from math import ceil, log10
from operator import attrgetter
from typing import Any

from polytrain import quantities as q
from polytrain.flowsheet.scenario import Event
from polytrain.notices import Message, joined
from polytrain.show.charts import transient as charts
from polytrain.show.charts.chart import Axis
from polytrain.show.sheet import Amount, Column, Figure, Sheet, as_read, record_sheet
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.studies.transient import Transient, ValveSizing
from polytrain.studies.transient.findings import CLOSED

_FOOTNOTE = (
    "No measured transient was at hand to compare with. Results are qualitative while a stage is in surge, "
    "beyond choke or below a quarter of its speed."
)
_THRUST_SIGN = " Thrust is positive towards the eyes of forward impellers."
_MOST_PANELS = 6
_PANELS = (
    (".speed", Axis("Speed", q.SPEED, from_zero=True)),
    (".pressure", Axis("Pressure", q.PRESSURE)),
    (".temperature", Axis("Temperature", q.TEMPERATURE)),
    (".surge_margin", Axis("Surge margin", kind="percent")),
    (".opening", Axis("Valve opening", kind="percent", from_zero=True)),
    (".mass_flow", Axis("Mass flow", q.MASS_FLOW, from_zero=True)),
)


@registered_view.register
def view(run: Transient) -> View:
    sheets = [_trials(run.sizing)] if run.sizing else []
    sheets += [_bearings(run), _stages(run), _peaks(run), _summary(run)]
    return View(
        "Transient",
        run.flowsheet.title,
        list(_headline(run)),
        run.warnings,
        [sheet for sheet in sheets if sheet.rows],
        {"Case": run.flowsheet},
        partial(_exhibits, run),
        lambda: [_histories(run)],
        reason=_story(run),
        footnote=_FOOTNOTE + _THRUST_SIGN * bool(run.bearings),
    )


def _sized_in(sizing: ValveSizing) -> q.Quantity:
    return q.DURATION if sizing.path.endswith("stroke_time") else q.RATIO


def _headline(run: Transient) -> Iterator[Figure]:
    if (sizing := run.sizing) is not None:
        label = f"{'Longest' if _sized_in(sizing) is q.DURATION else 'Smallest'} {sizing.path}"
        yield (
            Figure(label, "none found")
            if sizing.value is None
            else Figure(label, sizing.value, _sized_in(sizing))
        )
    for name, bearing in run.bearings.items():
        remark = " (qualitative)" * bearing.is_qualitative
        if bearing.utilisation is not None:
            yield Figure(f"{name}: worst thrust over limit{remark}", bearing.utilisation, q.SHARE)
        yield Figure(f"{name}: peak thrust{remark}", max(bearing.greatest, bearing.least, key=abs), q.FORCE)
    if run.stages:
        worst = min(run.stages.values(), key=lambda stage: stage.least_margin)
        yield Figure(f"Least surge margin, of {worst.stage}", worst.least_margin, q.SHARE)
        yield Figure("Time of that margin", worst.least_margin_time, q.DURATION)
        yield Figure("Time in surge", run.time_in_surge, q.DURATION)
    for key, quantity in (("pressure", q.PRESSURE), ("temperature", q.TEMPERATURE)) if run.peaks else ():
        peak = max(run.peaks.values(), key=attrgetter(key))
        is_late = run.first_surge is not None and getattr(peak, f"{key}_time") > run.first_surge
        yield Figure(
            f"Peak {key}, at {peak.place}" + " (qualitative)" * is_late, getattr(peak, key), quantity
        )


def _told(event: Event, written: dict[str, Any]) -> str:
    what = (
        f"{event.trip} trips"
        if event.trip
        else f"{event.start} starts"
        if event.start
        else f"{event.block} is blocked"
    )
    if event.set is not None:
        what = " and ".join(f"{path} goes to {value}" for path, value in written["set"].items())
    at = q.show(event.at, q.DURATION)
    if event.over:
        return Message("at {at} {what} over {over}", at=at, what=what, over=q.show(event.over, q.DURATION))
    return Message("at {at} {what}", at=at, what=what)


def _story(run: Transient) -> str:
    scenario, written = run.flowsheet.transient, run.flowsheet.transient_table().get("events", ())
    events = sorted(
        zip((scenario and scenario.events) or (), written, strict=True), key=lambda pair: pair[0].at
    )
    return Message(
        "In a run of {duration}, {events}. Mass and energy close within {miss:.0e}.",
        duration=q.show(run.time[-1], q.DURATION, 4),
        events=joined("; ", starmap(_told, events)) or "nothing happens",
        miss=10.0 ** ceil(log10(max(CLOSED, *map(abs, run.balance.values())))),
    )


def _trials(sizing: ValveSizing) -> Sheet:
    rows = [[value, "kept" if lost is None else "lost", lost] for value, lost in sizing.trials]
    return Sheet(
        "Trials",
        [Column(sizing.path, _sized_in(sizing)), Column("Margin"), Column("Lost at", q.DURATION)],
        rows,
    )


def _bearings(run: Transient) -> Sheet:
    return record_sheet(
        "Net thrust",
        list(run.bearings.values()),
        [
            ("Shaft", "shaft", None),
            ("Steady", "steady", q.FORCE),
            ("Greatest", "greatest", q.FORCE),
            ("Greatest at", "greatest_time", q.DURATION),
            ("Limit", "limit", q.FORCE),
            ("Least", "least", q.FORCE),
            ("Least at", "least_time", q.DURATION),
            ("Reverse limit", lambda each: each.reverse_limit and -each.reverse_limit, q.FORCE),
        ],
    )


def _stages(run: Transient) -> Sheet:
    return record_sheet(
        "Surge",
        list(run.stages.values()),
        [
            ("Stage", "stage", None),
            ("Least margin", "least_margin", q.SHARE),
            ("At", "least_margin_time", q.DURATION),
            ("In surge", "time_in_surge", q.DURATION),
            ("Entries", "entries", None),
            ("Flow reversals", "reversals", None),
        ],
    )


def _peaks(run: Transient) -> Sheet:
    return record_sheet(
        "Peaks",
        list(run.peaks.values()),
        [
            ("Place", "place", None),
            ("Pressure", "pressure", q.PRESSURE),
            ("Pressure at", "pressure_time", q.DURATION),
            ("Temperature", "temperature", q.TEMPERATURE),
            ("Temperature at", "temperature_time", q.DURATION),
        ],
    )


def _quantity(run: Transient, path: str) -> q.Quantity | None:
    return as_read(path, run.steady.quantity(path))


def _summary(run: Transient) -> Sheet:
    rows = []
    for path, values in run.results.items():
        known, quantity = [value for value in values if value is not None], _quantity(run, path)
        cells = values[0], min(known, default=None), max(known, default=None), values[-1]
        rows.append([path, quantity, *(Amount(cell, quantity) for cell in cells)])
    return Sheet("Results", list(map(Column, ("Result", "Unit", "First", "Least", "Greatest", "Last"))), rows)


def _histories(run: Transient) -> Sheet:
    columns = [Column("Time", q.DURATION), *(Column(path, _quantity(run, path)) for path in run.results)]
    marks = ["yes" if is_off else "no" for is_off in run.qualitative]
    return Sheet(
        "Histories",
        [*columns, Column("Qualitative")],
        list(zip(run.time, *run.results.values(), marks, strict=True)),
    )


def _overview(run: Transient) -> list[charts.Panel]:
    panels = []
    for ending, axis in _PANELS:
        paths = {
            path.removesuffix(ending).removesuffix(".outlet").removesuffix(".inlet"): path
            for path in run.histories
            if path.endswith(ending) and (ending == ".mass_flow" or ".inlet." not in path)
        }
        panels += [(axis, paths)] * bool(paths)
    return panels


def _asked(run: Transient) -> list[charts.Panel]:
    by_quantity: dict[q.Quantity | None, dict[str, str]] = {}
    for path in run.flowsheet.transient.results if run.flowsheet.transient else ():
        by_quantity.setdefault(_quantity(run, path), {})[path] = path
    return [
        (Axis(kind.name.capitalize() if kind else "", kind), paths) for kind, paths in by_quantity.items()
    ]


def _exhibits(run: Transient) -> Iterator[Exhibit]:
    for name in run.bearings:
        yield Exhibit(
            f"thrust.{name}",
            "Net thrust through the event",
            f"Shaft {name}",
            partial(charts.thrust_chart, run, name),
        )
    asked = _asked(run)
    for first in range(0, len(asked), _MOST_PANELS):
        draw = partial(charts.history_chart, run, asked[first : first + _MOST_PANELS])
        yield Exhibit(
            "results" + f".{first // _MOST_PANELS + 1}" * bool(first), "Histories", "Results asked for", draw
        )
    if panels := _overview(run):
        yield Exhibit("histories", "Histories", "The train", partial(charts.history_chart, run, panels))
    note = "The speed lines hold for the steady suction and vanes."
    for name in run.stages:
        yield Exhibit(
            f"path.{name}", "Paths on the maps", f"Stage {name}", partial(charts.path_chart, run, name), note
        )
