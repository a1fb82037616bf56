"""Plant readings bound to a model: those that drive it, and those that it is compared with."""

import copy
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, cast

from polytrain import quantities as q
from polytrain.errors import InputError, PolytrainError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.connections import OUTLET, Port
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.spec import Spec
from polytrain.flowsheet.totals import RANGE_OUTPUTS
from polytrain.flowsheet.values.paths import numeric_inputs, quantities_below
from polytrain.kit.roles import Assembly, Context, Drive, Source
from polytrain.kit.stream import FLOW_KEYS
from polytrain.notices import OTHER, Code
from polytrain.properties import State, at_pt, range_warnings
from polytrain.quantities.binder import Binder
from polytrain.studies.measured.instruments import Band, uncertainties
from polytrain.studies.measured.orifice import ORIFICE_READINGS, Orifice
from polytrain.studies.measured.plant.inputs import PlantData
from polytrain.studies.measured.readings import (
    COLUMN_UNUSED,
    RUNNING,
    Channel,
    Readings,
    Row,
    analysis,
    read_columns,
)
from polytrain.studies.measured.stand_ins import nearest

INPUT_NOT_LOGGED = Code("input_not_logged", "No column of a log sets an input that usually changes.")


class Binding:
    """The readings under the model's own paths. A feed's flow keeps its basis only where it is an input."""

    def __init__(self, train: Flowsheet, plant: PlantData):
        self.train, self.plant, self.warnings = train, plant, list(plant.data.notes)
        self.feed, self.method = train.layout.main_line[0], plant.method
        self.known = _known_paths(train) | (ORIFICE_READINGS if plant.orifice else {})
        self.binder, self._of_the_plate = Binder(plant.data), list[str]()
        readings = read_columns(plant, self.binder, self.known, float(train.ambient.pressure))
        self.as_read, self.overridden = readings.channels, tuple(train.overridden)
        self.released = self._release_flows(readings.channels)
        self.renamed = self._renaming(readings.channels)
        self.readings = _renamed(readings, self.renamed)
        self.switches = [path for path in self.readings.channels if path.endswith(RUNNING)]
        self.readings = self._without_the_stopped() if self.switches else self.readings
        self.stand_ins = self._stand_ins()
        if plant.orifice is not None:
            self.readings = self._with_metered_flow(plant.orifice)
        self.inputs = [
            path for path, channel in self.readings.channels.items() if self._drives(path, channel)
        ]
        self.compared = [path for path in self.readings.channels if path not in self.inputs]
        if not self.compared:
            raise plant.data.error(
                "no column is a result to compare with the model; under [columns], map one to a path such as "
                f"{train.layout.main_line[-1]}.inlet.pressure"
            )
        self.warnings += [*self._of_the_plate, *self.binder.warnings, *self._warnings()]
        self.times = self.binder.time_axis(plant.time, first=True)

    def without_rows(self) -> "Binding":
        """A copy that can compare rows which it is handed, and is small enough to send to a worker."""
        twin = copy.copy(self)
        del twin.plant, twin.binder, twin.times, twin.known, twin.stand_ins
        twin.readings = Readings(self.readings.channels, (), ())
        return twin

    def line(self, index: int) -> int:
        """Return a row's line in its file."""
        return self.plant.data.lines[index] if self.plant.data.lines else index + 1

    def place(self, index: int) -> str:
        """Name a row by its time, or else by its line."""
        time = self.times[index]
        return f"{time:%Y-%m-%d %H:%M}" if time else f"line {self.line(index)}"

    def resting(self, row: Row) -> tuple[str, ...]:
        """Return the start of the paths of each machine that a row has stopped."""
        return tuple(f"{path.removesuffix(RUNNING)}." for path in self.switches if row.get(path) == 0)

    def _without_the_stopped(self) -> Readings:
        """What the instruments of a stopped machine read, or fail to read, says nothing."""

        def kept(cells: Mapping[str, Any], row: Row) -> Any:
            resting = self.resting(row)
            return {p: cell for p, cell in cells.items() if p in self.switches or not p.startswith(resting)}

        rows, gaps = self.readings.rows, self.readings.gaps
        return replace(self.readings, rows=tuple(map(kept, rows, rows)), gaps=tuple(map(kept, gaps, rows)))

    def has_inputs(self, row: Row) -> bool:
        """Tell whether a row has all the inputs that it needs."""
        lacking = (path for path in self.inputs if path not in row)
        return all(self.readings.channels[p].optional or p.startswith(self.resting(row)) for p in lacking)

    def filled(self, index: int) -> Row:
        """Return a row with a value for each optional input that it lacks."""
        row = self.readings.rows[index]
        return {**row, **self.stand_ins[index]} if index in self.stand_ins else row

    def _stand_ins(self) -> dict[int, dict[str, float]]:
        """Take each missing optional input from the nearest row that has it, by the index of the row."""
        rows, found = self.readings.rows, dict[int, dict[str, float]]()
        for path, channel in self.readings.channels.items():
            if channel.optional and self._drives(path, channel):
                having = [index for index, row in enumerate(rows) if path in row]
                if not having and ".gas." in path:
                    raise InputError(f"columns: {path} has no reading at all; the analysis needs one")
                for index in (index for index, row in enumerate(rows) if having and path not in row):
                    found.setdefault(index, {})[path] = rows[nearest(having, index)][path]
        return found

    def _release_flows(self, channels: Mapping[str, Channel]) -> list[Spec]:
        """Drop each specification whose input the log sets instead, and return them.

        A feed's logged flow does so where it is varied only to meet another flow, which is not logged.
        """
        aliases = self._aliases()
        logged = {aliases.get(path, path): channel.role for path, channel in channels.items()}
        logged |= {f"{self.feed}.flow": None} if self.plant.orifice else {}

        def is_set(spec: Spec) -> bool:
            if spec.target is None or logged.get(spec.vary, "result") == "result":
                return False
            name, _, key = spec.vary.partition(".")
            is_feeds = name in self.train.layout.sources and key == "flow"
            is_demand = is_feeds and self.is_flow(spec.target) and spec.target not in channels
            return logged[spec.vary] == "input" or is_demand

        if released := list(filter(is_set, self.train.specs)):
            self.train = self.train.with_specs([s for s in self.train.specs if s not in released])
        return released

    def is_flow(self, path: str) -> bool:
        return self.known.get(path) in (q.FLOW, *q.FLOW.alternatives)

    def stated(self, statements: Mapping[str, Any]) -> dict[str, Any]:
        """Statements by path, such as uncertainties, under the paths that the readings now have."""
        return {self.renamed.get(path, path): value for path, value in statements.items()}

    def uncertainties(self, *defaults: Mapping[str, str | float]) -> dict[str, Band]:
        return uncertainties(self.readings, self.stated(self.plant.uncertainty), *defaults)

    def _drives(self, path: str, channel: Channel) -> bool:
        train, (name, key) = self.train, split_path(path, self.train.parts)
        owner = train.ambient if name == "ambient" else train.parts.get(name)
        inputs = numeric_inputs(owner) if owner else {}
        is_target = any(spec.target == path for spec in train.specs)
        if path.endswith(RUNNING):
            return True
        is_input = is_target or key in inputs or (isinstance(owner, Source) and key.startswith("gas."))
        if channel.role == "input" and not is_input:
            raise InputError(f"columns: {path} is not an input of the model; leave its role out")
        if channel.role is not None or not is_input:
            return channel.role == "input"
        if any(control.path == path and control.goal for control in train.controls):
            return False
        if is_target or key not in inputs or inputs[key][1] is not None:
            return True
        if isinstance(owner, Source):
            return key != owner.flow_input
        return key not in getattr(owner, "outputs", ())

    def _aliases(self) -> dict[str, str]:
        """A feed's state and flow go by several paths; the one that is its input must be used."""
        layout, aliases = self.train.layout, dict[str, str]()
        for feed in layout.sources:
            after = layout.lines.get(Port(feed, OUTLET))
            step = next((step for step in layout.steps if step.inlet == after), None) if after else None
            unmixed = step is not None and not (step.sides or step.recycles or after in layout.taps)
            for place in (feed, f"{feed}.{OUTLET}", *([str(after)] if unmixed else ())):
                aliases |= {f"{place}.{key}": f"{feed}.{key}" for key in ("pressure", "temperature")}
                aliases |= {f"{place}.{key}": f"{feed}.flow" for key in FLOW_KEYS.values()}
            if step is not None and step.main == Port(feed, OUTLET):
                aliases[f"{after}.pressure"] = f"{feed}.pressure"
        return aliases

    def _renaming(self, channels: Mapping[str, Channel]) -> dict[str, str]:
        layout, aliases, renamed = self.train.layout, self._aliases(), dict[str, str]()
        for path, channel in channels.items():
            own = aliases.get(path, path)
            name, _, key = own.partition(".")
            if name in layout.sources and key == "flow" and not self._drives(own, channel):
                own = f"{name}.{FLOW_KEYS[channel.quantity]}"
            elif not self._drives(own, channel) and self._result_quantity(own) not in (
                None,
                channel.quantity,
            ):
                raise InputError(f"columns: {path} is compared as a mass flow; give it as one")
            # A second instrument at the same point keeps its own path, and is compared.
            taken = own != path and (own in channels or own in renamed.values())
            renamed[path] = path if taken else own
        return renamed

    def _result_quantity(self, path: str) -> q.Quantity | None:
        name, _, key = path.partition(".")
        if name not in self.train.units:
            return None
        found = quantities_below(name, self.train.units, self.train.ambient).get(key)
        return q.MASS_FLOW if found is q.FLOW else found

    def _with_metered_flow(self, orifice: Orifice) -> Readings:
        readings, feed = self.readings, self.feed
        channels = {path: c for path, c in readings.channels.items() if path not in ORIFICE_READINGS}
        if "orifice.pressure_drop" not in readings.channels:
            raise InputError("columns: the orifice needs a column for orifice.pressure_drop")
        if any(f"{feed}.{key}" in channels for key in ("flow", *FLOW_KEYS.values())):
            raise InputError(f"both the orifice and a column give the flow of {feed}; keep one")
        channel = Channel(q.MASS_FLOW, readings.channels["orifice.pressure_drop"].heading)
        path = f"{feed}.flow" if self._drives(f"{feed}.flow", channel) else f"{feed}.mass_flow"
        self.inputs = [other for other, its in channels.items() if self._drives(other, its)]
        rows, gaps = [], []
        for index, row in enumerate(readings.rows):
            rows.append({p: value for p, value in row.items() if p in channels})
            gaps.append({p: gap for p, gap in readings.gaps[index].items() if p in channels})
            lacking = [gap for p, gap in readings.gaps[index].items() if p in ORIFICE_READINGS]
            try:
                if lacking:
                    raise InputError(lacking[0])
                rows[-1][path] = q.Measure(self._metered(orifice, self.filled(index)), q.MASS_FLOW)
            except PolytrainError as error:
                gaps[-1][path] = error.notice
        return replace(readings, channels=channels | {path: channel}, rows=tuple(rows), gaps=tuple(gaps))

    def _metered(self, orifice: Orifice, row: Row) -> float:
        train = self.case_at(row)
        ahead = feed_state(train, self.feed)
        pressure, temperature = (
            (train.ambient if orifice.type == "inlet" else ahead).pressure,
            ahead.temperature,
        )
        ahead = at_pt(
            ahead.gas,
            row.get("orifice.pressure", float(pressure)),
            row.get("orifice.temperature", temperature),
        )
        metering = orifice.metering(orifice.bore, ahead, row["orifice.pressure_drop"])
        for notice in map(OTHER.on, (*metering.warnings, *range_warnings(ahead))):
            if all(OTHER.on(other).kind != notice.kind for other in self._of_the_plate):
                self._of_the_plate.append(notice)
        return metering.mass_flow

    def _warnings(self) -> Iterator[str]:
        train, have = self.train, self.readings.channels
        found = {control.path for control in train.controls if control.goal}
        usual = [f"{self.feed}.{key}" for key in ("pressure", "temperature")]
        usual += [f"{self.feed}.flow"] if getattr(train.units[self.feed], "flow", None) else []
        usual += [f"{name}.flow" for name in train.layout.products if train.parts[name].given.get("flow")]
        # A set point matters where it is a flow, or where the log shows the input that holds it.
        held = [(c.goal.path, c.path) for c in train.controls if c.goal and c.goal.other is None]
        usual += [target for target, varied in held if self.is_flow(target) or self._is_logged(varied)]
        if kept := [path for path in dict.fromkeys(usual) if path not in have and path not in found]:
            yield INPUT_NOT_LOGGED(
                "no column sets {inputs}; every row takes the case's value", inputs=", ".join(kept)
            )
        for heading in (column.name for column in self.binder.unused):
            if "." in heading and heading.partition(".")[0] in (*train.units, "total", "ambient"):
                yield COLUMN_UNUSED(
                    "the column {heading!r} is not used: no such path, or another column gives it",
                    heading=heading,
                )

    def _is_logged(self, path: str) -> bool:
        aliases = self._aliases()
        return any(aliases.get(own, own) == path for own in self.readings.channels)

    def case_at(self, row: Row, train: Flowsheet | None = None) -> Flowsheet:
        """The model at a row's conditions."""
        train = train or self.train
        overrides: dict[str, Any] = {path: row[path] for path in self.inputs if path in row}
        overrides |= {path: bool(row[path]) for path in self.switches if path in row}
        for feed in train.layout.sources:
            if amounts := analysis(overrides, f"{feed}.gas."):
                overrides = {path: v for path, v in overrides.items() if not path.startswith(f"{feed}.gas.")}
                overrides[f"{feed}.gas"] = amounts
        return train.changed(overrides)

    def modelled(self, result: Result) -> dict[str, float]:
        """The model's value for each compared path, but for those that a stopped machine leaves idle."""
        idle = result.flowsheet.layout.idle if self.switches else ()
        return {path: float(result[path]) for path in self.compared if not idle or path in result}

    def case_speed(self, path: str) -> float | None:
        """The case's own speed, if the path is that of a shaft which has one."""
        name, key = split_path(path, self.train.parts)
        unit = self.train.parts.get(name)
        return getattr(unit, "speed", None) if isinstance(unit, Drive | Assembly) and key == "speed" else None


def feed_state(train: Flowsheet, name: str) -> State:
    feed = train.units[name]
    assert isinstance(feed, Source)
    return feed.state(Context(train.ambient))


def _known_paths(train: Flowsheet) -> dict[str, q.Quantity]:
    known = {}
    for name in (*train.units, "total", "ambient"):
        below = quantities_below(name, train.units, train.ambient)
        if name in train.units:
            inputs = numeric_inputs(train.units[name])
            below |= {key: q.FLOW for key, (declared, _) in inputs.items() if declared.quantity is q.FLOW}
            below |= {"gas.*": q.RATIO} if name in train.layout.sources else {}
            stoppable = (path for path, part in train.parts.items() if "running" in part.declared)
            own = (f"{path}{RUNNING}".partition(".") for path in stoppable)
            below |= {key: q.RATIO for outer, _, key in own if outer == name}
        # Of two paths that differ in punctuation alone, a heading is taken for the one with more dots.
        for key in sorted(below, key=lambda key: -key.count(".")):
            if (quantity := below[key]) is not None and key.rpartition(".")[2] not in RANGE_OUTPUTS:
                known[f"{name}.{key}"] = quantity
    return known


def _renamed(readings: Readings, paths: Mapping[str, str]) -> Readings:
    """It takes over the rows and changes them in place, since a second set would double a long log."""

    def value_at(path: str, value: float) -> float:
        return q.Measure(value, readings.channels[path].quantity) if paths[path].endswith("flow") else value

    for row in cast("tuple[dict[str, float], ...]", readings.rows):
        renamed = {paths[path]: value_at(path, value) for path, value in row.items()}
        row.clear()
        row.update(renamed)
    return replace(
        readings,
        channels={paths[path]: channel for path, channel in readings.channels.items()},
        lone_probes={paths[path]: count for path, count in readings.lone_probes.items()},
        gaps=tuple(gaps and {paths[path]: gap for path, gap in gaps.items()} for gaps in readings.gaps),
    )
