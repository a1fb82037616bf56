"""How a train is set for one case: which rows are inputs, and what holds the discharge pressure."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError
from polytrain.flowsheet.spec import Spec
from polytrain.kit.stream import flow_key
from polytrain.kit.suction import HUMIDITIES
from polytrain.notices import Code
from polytrain.properties import real_gas
from polytrain.properties.species import WATER, heavy_ends
from polytrain.quantities.measure import at_ambient
from polytrain.studies.rating.cases.analysis import Analysis, analysis_of
from polytrain.studies.rating.cases.binding import Line
from polytrain.studies.rating.cases.places import (
    COMPONENT,
    DELIVERY,
    FLOW,
    GAS,
    INPUT,
    PRESSURE,
    RATIO,
    Places,
)
from polytrain.studies.rating.machines import sets_capacity, usual_controls
from polytrain.units.stage import Stage

GAS_NOT_GIVEN = Code("gas_not_given", "An operating case names a gas that is not known, and has no analysis.")
CELL_UNREAD = Code("cell_unread", "A stated figure of an operating case cannot be read, and is not compared.")
PRESSURE_NOT_HELD = Code("pressure_not_held", "Nothing in the train can hold a case's discharge pressure.")

# Of several flows, the one that depends least on the gas's state is the input.
_BASES = (q.MASS_FLOW, q.DRY_MASS_FLOW, q.MOLAR_FLOW, q.DRY_MOLAR_FLOW, q.VOLUME_FLOW)


class Setting:
    """The overrides and specifications of one case. A stated line that is not among `inputs` is a check."""

    def __init__(self, places: Places, lines: Sequence[Line], case: int):
        self.places, self.train, self._lines, self._case = places, places.train, lines, case
        self.overrides: dict[str, Any] = {}
        self.specs = list(self.train.specs)
        self.inputs: set[int] = set()  # the ids of lines
        self.analyses: dict[str, Analysis] = {}  # by feed
        self.warnings: list[str] = []
        self.assumptions: list[Assumption] = []
        self._controls = {control.path: control for control in self.train.controls if control.goal}
        self._found = set(self._controls)

    def complete(self) -> None:
        """Take the case's values in; an input that cannot be used raises."""
        for line in self._lines:
            if line.place and isinstance(error := line.values[self._case], InputError):
                if not self.places.is_result(line.place):
                    raise error
                self.warnings.append(CELL_UNREAD("{cause}; it is not compared", cause=error))
        pressure, flow = (
            self._first(PRESSURE) or self._first(RATIO),
            self._first(FLOW) or self._first(DELIVERY),
        )
        is_held = pressure is not None and self._hold_pressure(frees_flow=flow is not None)
        if flow is not None:
            self._set_flow(flow)
        for line in self._stated(INPUT):
            if line.place and line.path not in self._found:
                self._take(line, line.path, *line.place.also)
        for feed in dict.fromkeys(line.feed for line in self._lines if line.role in (COMPONENT, GAS)):
            self._set_gas(feed)
        if pressure is not None and is_held:
            self._set_pressure(pressure)
        elif pressure is not None:
            wording = (
                "no control is known to hold the discharge pressure, so it is compared; to hold it, give "
                "the case a specification that varies a speed or vanes for {path}"
            )
            self.warnings.append(PRESSURE_NOT_HELD(wording, path=self.places.discharge))

    def _stated(self, role: str) -> list[Line]:
        return [
            line
            for line in self._lines
            if line.role == role and isinstance(line.values[self._case], float | str)
        ]

    def _first(self, role: str) -> Line | None:
        lines = self._stated(role)
        return min(
            lines,
            key=lambda line: _BASES.index(line.quantity) if line.quantity in _BASES else 0,
            default=None,
        )

    def _take(self, line: Line, *paths: str) -> None:
        self.overrides |= dict.fromkeys(paths, line.values[self._case])
        self.inputs.add(id(line))

    def _vary(self, new: Spec, why: str) -> None:
        """A specification in place of any on the same input, whose bounds and limits it keeps."""
        old = next((spec for spec in self.train.all_specs() if spec.vary == new.vary), None)
        spec = new if old is None else replace(old, target=new.target, value=new.value, equals=None)
        self.specs = [*(other for other in self.specs if other.vary != new.vary), spec]
        self._found.add(new.vary)
        if why:
            self.assumptions.append(Assumption(new.vary, f"found for {new.target}", why))

    def _hold_pressure(self, frees_flow: bool) -> bool:
        """See that something holds the discharge pressure, at a value that is set later."""
        places, train = self.places, self.train
        target, own_flow = places.discharge, f"{places.feed}.flow"
        holder = next((c for c in self._controls.values() if c.goal and c.goal.path == target), None)
        is_back_pressure = holder is None and "pressure" in places.parts[places.product].given
        moves_flow = holder.path == own_flow if holder else is_back_pressure and self._flow_is_free()
        new = self._free_control() if frees_flow or not moves_flow else None
        if new is not None and (moves_flow or not (holder or is_back_pressure)):
            if moves_flow and not self._release(own_flow):
                return True
            if is_back_pressure:
                self.overrides[target] = None
            self._vary(new, "the case file has no specification that holds the discharge pressure")
            return True
        if holder is not None and holder.goal is not None and holder not in train.own_controls:
            self._vary(Spec(holder.path, target, holder.goal.value), "")
        if moves_flow:
            self._found.add(own_flow)
        return holder is not None or is_back_pressure

    def _flow_is_free(self) -> bool:
        parts = self.places.parts
        return not any("flow" in parts[name].given for name in (self.places.feed, self.places.product))

    def _free_control(self) -> Spec | None:
        """One that meets another rise, the one usual control, or the rise of a last stage without curves."""
        places, train = self.places, self.train
        rising = [
            control
            for control in self._controls.values()
            if sets_capacity(control, train)
            and control.goal is not None
            and control.goal.other is None
            and control.goal.path.endswith(("pressure_ratio", "head"))
        ]
        usual = [control for control in usual_controls(train) if control.path not in self._controls]
        if len(rising) == 1:
            return Spec(rising[0].path, places.discharge, q.STANDARD_PRESSURE)
        if len(usual) == 1:
            return Spec(usual[0].path, places.discharge, q.STANDARD_PRESSURE, *usual[0][1:])
        if places.stages and isinstance(stage := places.parts[last := places.stages[-1]], Stage):
            rises = [f"{last}.{key}" for key in stage.exactly_one_of[0]]
            if self._found.isdisjoint(rises) and not any(line.path in rises for line in self._stated(INPUT)):
                given = next(path for path in rises if path.rpartition(".")[2] in stage.given)
                return Spec(given, places.discharge, q.STANDARD_PRESSURE)
        return None

    def _release(self, path: str) -> bool:
        """Drop the specification that finds an input, unless a machine brings it."""
        if path not in self._controls:
            return True
        if all(spec.vary != path for spec in self.specs):
            self._found.add(path)
            return False
        self.specs = [spec for spec in self.specs if spec.vary != path]
        self._found.discard(path)
        del self._controls[path]
        why = "the specification that finds it in the case file is set aside, with any limits"
        self.assumptions.append(Assumption(path, "as in the table", why))
        return True

    def _set_flow(self, line: Line) -> None:
        places, value = self.places, line.values[self._case]
        own, taken = f"{places.feed}.flow", f"{places.product}.flow"
        has_demand, control = "flow" in places.parts[places.product].given, self._controls.get(own)
        goal = control.goal.path if control and control.goal else ""
        if not has_demand and not goal.endswith("flow"):
            is_free = self._flow_is_free() and places.discharge not in self.overrides
            if own in self._found or (is_free and self.specs == list(self.train.specs)):
                return  # it follows from a pressure or a power
        if line.role == DELIVERY and has_demand:
            self._take(line, taken)
        elif line.role == DELIVERY:
            self._vary(Spec(own, f"{places.product}.{flow_key(value)}", value), "")
            self.inputs.add(id(line))
        elif self._release(own):
            self.overrides |= {taken: None} if has_demand else {}
            self._take(line, own)

    def _set_pressure(self, line: Line) -> None:
        value, target = line.values[self._case], self.places.discharge
        if line.role == RATIO:
            suction = f"{self.places.feed}.pressure"
            start = self.overrides.get(
                suction, getattr(self.places.parts[self.places.feed], "pressure", None)
            )
            if start is None or suction in self._found:
                raise InputError(
                    "a pressure ratio needs a given suction pressure; give the discharge pressure"
                )
            barometer = self.overrides.get("ambient.pressure", self.train.ambient.pressure)
            value = float(value) * float(at_ambient(start, barometer))
        self.inputs.add(id(line))
        if target in self.overrides:  # the product's own is unset, and a specification has taken it over
            self.specs = [replace(s, value=value) if s.target == target else s for s in self.specs]
        else:
            self.overrides[target] = value

    def _set_gas(self, feed: str) -> None:
        lines = [line for line in self._lines if line.role == COMPONENT and line.feed == feed]
        named = next((line for line in self._stated(GAS) if line.feed == feed), None)
        if found := analysis_of(lines, self._case):
            self.analyses[feed], gas = found, real_gas(found.amounts)
            split = self.places.parts[feed].given["gas"].split  # the case file's own, of a plus fraction
            keeps_split = split and any(map(heavy_ends, found.amounts))
            self.overrides[f"{feed}.gas"] = found.amounts | ({"split": split} if keeps_split else {})
            self.inputs |= set(map(id, lines))
            self.warnings += found.warnings
        elif named is None:
            return
        else:
            try:
                gas = real_gas(named.values[self._case])
            except InputError:
                wording = (
                    "{name!r} is no gas that is known and has no analysis, so the case file's gas is used"
                )
                self.warnings.append(GAS_NOT_GIVEN(wording, name=named.values[self._case]))
                return
            self._take(named, f"{feed}.gas")
        # Humidity adds water to a dry gas. That of the case file belongs to the case file's gas.
        paths, unit = [f"{feed}.{key}" for key in HUMIDITIES], self.places.parts[feed]
        if WATER in gas.components:
            self.inputs -= {id(line) for line in self._lines if line.path in paths}
            self.overrides |= dict.fromkeys(paths)
        elif self.overrides.keys().isdisjoint(paths) and gas != unit.given["gas"].gas:
            for key in unit.given.keys() & HUMIDITIES:
                self.overrides[f"{feed}.{key}"] = None
                self.assumptions.append(
                    Assumption(f"{feed}.{key}", "dry", "another gas is dry unless stated")
                )
