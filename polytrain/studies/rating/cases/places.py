"""Where in a train the quantities of a data sheet are."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.nesting import beside, split_path
from polytrain.flowsheet.values.paths import quantity_of
from polytrain.kit.compressor import Compressor, isentropic_results
from polytrain.kit.declarations import Number
from polytrain.kit.dynamic import DynamicCompressor
from polytrain.kit.roles import Drive
from polytrain.kit.stream import FLOW_KEYS
from polytrain.kit.suction import HUMIDITIES
from polytrain.studies.rating.cases.labels import DISCHARGE, SITE, SUCTION
from polytrain.studies.rating.inputs import settable
from polytrain.studies.rating.machines import handle, machines
from polytrain.units.datasheet import Datasheet

# What a row does, if it is no plain input and no mere check.
INPUT, CHECK, FLOW, DELIVERY, PRESSURE, RATIO = ["input", "check", "flow", "delivery", "pressure", "ratio"]
GAS, COMPONENT, TOTAL, MOLAR_MASS = ["gas", "component", "total", "molar_mass"]
_TOTALS = ("power", "shaft_power", "driver_power", "isothermal_efficiency", "surge_margin", "turndown")


class Place(NamedTuple):
    """What a row stands for. `read` gives its value in a result, where `path` alone does not."""

    role: str
    path: str
    quantity: q.Quantity | None
    read: Callable[[Result], Any] | None = None
    also: tuple[str, ...] = ()  # further inputs that it sets

    def value(self, result: Result, basis: q.Quantity | None) -> Any:
        if self.quantity is not q.FLOW or self.role == INPUT:
            return result.get(self.path) if self.read is None else self.read(result)
        flow = result.get(f"{self.path.rpartition('.')[0]}.{FLOW_KEYS.get(basis or q.FLOW, 'mass_flow')}")
        share = 1.0 if self.read is None else self.read(result)
        return None if flow is None or share is None else share * flow


class Places:
    """The main line of a train, from its feed over its compressing stages to its product."""

    def __init__(self, train: Flowsheet):
        self.train, self.parts, self.line = train, train.parts, list(train.layout.main_line)
        self.feed, self.product = self.line[0], self.line[-1]
        self.stages = [name for name in self.line if isinstance(self.parts[name], Compressor)]
        held = (c.goal.path for c in train.controls if c.goal and c.goal.other is None)
        end = (
            self.product
            if self.product in train.layout.products
            else f"{[self.feed, *self.stages][-1]}.outlet"
        )
        self.discharge = next(filter(self._is_discharge, held), f"{end}.pressure")

    def _is_discharge(self, path: str) -> bool:
        """Whether it is a pressure behind the last stage."""
        name, key = split_path(path, self.parts)
        behind = self.line[self.line.index(self.stages[-1]) + 1 :] if self.stages else [self.product]
        if key == "outlet.pressure":
            return name in (*self.stages[-1:], *behind)
        return path == "total.discharge_pressure" or (
            key in ("pressure", "inlet.pressure") and name in behind
        )

    def is_result(self, place: Place | None) -> bool:
        """Whether it sets nothing in any case, so that a fault in its row cannot change a figure."""
        if place is None or place.role in (CHECK, MOLAR_MASS, TOTAL):
            return True
        return place.role == INPUT and any(c.goal and c.path == place.path for c in self.train.controls)

    def of_path(self, path: str, feed: str | None = None) -> Place:
        """An input if it can be set, or else a result."""
        feed = feed or self.feed
        special = {
            f"{feed}.gas": Place(GAS, path, None),
            f"{self.feed}.flow": Place(FLOW, path, q.FLOW),
            f"{self.product}.flow": Place(DELIVERY, path, q.FLOW),
            f"{self.product}.pressure": Place(PRESSURE, path, q.PRESSURE),
            self.discharge: Place(PRESSURE, path, q.PRESSURE),
        }
        if path in special:
            return special[path]
        path = handle(self.train, path)
        try:
            declaration = settable(self.train, path)
        except InputError as error:
            try:
                return Place(CHECK, path, quantity_of(path, self.train.units, self.train.ambient))
            except InputError:
                raise error from None
        return Place(INPUT, path, declaration.quantity if isinstance(declaration, Number) else None)

    def of_meaning(self, meaning: str, side: str | None, feed: str, is_dry: bool) -> Place | str:
        """The place, or why the train has none. `feed` is the one whose rows these are."""
        last = f"{self.stages[-1]}.outlet" if self.stages else self.product
        stream = last if side == DISCHARGE else feed
        match meaning:
            case "barometer":
                return self.of_path("ambient.pressure")
            case "pressure" | "temperature" | "relative_humidity" if side == SITE:
                return self.of_path(f"ambient.{meaning}")
            case "pressure" if side == DISCHARGE:
                return self.of_path(self.discharge)
            case "temperature" if side == DISCHARGE:
                return Place(CHECK, f"{last}.temperature", q.TEMPERATURE)
            case "pressure" | "temperature" if side != SUCTION:
                return f"write 'Suction {meaning}' or 'Discharge {meaning}'"
            case _ if meaning in ("pressure", "temperature", "gas", *HUMIDITIES) and side in (SUCTION, None):
                return self.of_path(f"{feed}.{meaning}", feed)
            case "flow":
                return self.of_path(f"{self.product if side == DISCHARGE else feed}.flow")
            case "molar_mass":
                role = CHECK if side == DISCHARGE else MOLAR_MASS
                dry = partial(dry_molar_mass, stream) if is_dry else None
                return Place(role, f"{stream}.molar_mass", q.MOLAR_MASS, dry)
            case "compressibility" | "density":
                return self.of_path(f"{stream}.{meaning}")
            case "heat_capacity_ratio":
                return Place(CHECK, f"cp/cv at {stream}", q.RATIO, partial(_heat_capacity_ratio, stream))
            case "pressure_ratio":
                return Place(RATIO, "the pressure ratio", q.RATIO, self._pressure_ratio)
            case "polytropic_head":
                return Place(CHECK, "the stages' polytropic head", q.SPECIFIC_ENERGY, self._head)
            case "polytropic_efficiency":
                return Place(CHECK, "the stages' polytropic efficiency", q.RATIO, self._efficiency)
            case "isentropic_head" | "isentropic_efficiency":
                return self._isentropic(meaning)
            case "surge_flow":
                return Place(CHECK, f"{self.feed}.flow at surge", q.FLOW, _share_at_surge)
            case "speed":
                return self._speed()
            case "vanes":
                return self._vanes()
            case "water_temperature":
                return self._water()
            case _ if meaning in _TOTALS:
                return self.of_path(f"total.{meaning}")
        return "the train has no such value; write a path as its label"

    def _pressure_ratio(self, result: Result) -> float:
        return float(result[self.discharge] / result[f"{self.feed}.pressure"])

    def _sum(self, result: Result, key: str) -> float | None:
        values = [result.get(f"{name}.{key}") for name in self.stages]
        return None if None in values or not values else float(sum(values))

    def _head(self, result: Result) -> float | None:
        return self._sum(result, "polytropic_head")

    def _efficiency(self, result: Result) -> float | None:
        head, work = self._head(result), self._sum(result, "work")
        return head / work if head and work else None

    def _isentropic(self, key: str) -> Place | str:
        """From the first stage's inlet to the last one's outlet, which is not the stages' sum."""
        start = self.line.index(self.stages[0]) if self.stages else 0
        if not self.stages or self.line[start : start + len(self.stages)] != self.stages:
            return f"it is for one uncooled section; write a stage's path as its label, such as K1.{key}"

        def read(result: Result) -> Any:
            ends = (
                result.stream(port).state for port in (f"{self.stages[0]}.inlet", f"{self.stages[-1]}.outlet")
            )
            return isentropic_results(*ends).get(key)

        quantity = q.SPECIFIC_ENERGY if key == "isentropic_head" else q.RATIO
        return Place(CHECK, f"the section's {key.replace('_', ' ')}", quantity, read)

    def _speed(self) -> Place | str:
        """That of a datasheet's coupling, of the one shaft of all stages, or of their common drive."""
        chains = [chain for chain in map(self._shafts, self.stages) if chain]
        own, tops = ({chain[end] for chain in chains} for end in (0, -1))
        if len(tops) != 1:
            return "the stages have no one shaft; write a shaft's path as its label, such as main.speed"
        path = handle(self.train, top := f"{tops.pop()}.speed")
        machine = machines(self.train).get(name := path.rpartition(".")[0])
        if isinstance(machine, Datasheet) and machine.rated.speed is None:
            return f"the machine's rated speed is not known; give {name}.rated.speed"
        if path == top and len(own) == 1:
            path = f"{own.pop()}.speed"
        name = path.rpartition(".")[0]
        is_input = machine is not None or "speed" in self.parts[name].given
        return Place(INPUT if is_input else CHECK, path, q.SPEED)

    def _shafts(self, name: str) -> list[str]:
        shafts = []
        while (driver := self.parts[name].driver) is not None:
            if isinstance(self.parts[name := beside(name, driver)], Drive):
                shafts.append(name)
        return shafts

    def _vanes(self) -> Place | str:
        paths = [
            handle(self.train, f"{name}.{unit.vane_input}")
            for name in self.stages
            if isinstance(unit := self.parts[name], DynamicCompressor) and unit.vane_input in unit.declared
        ]
        moved = [control.path for control in self.train.controls if control.path in paths]
        return self.of_path((moved or paths)[0]) if paths else "no stage has guide vanes"

    def _water(self) -> Place | str:
        sheets = tuple(f"{name}." for name, unit in self.parts.items() if isinstance(unit, Datasheet))
        paths = [
            f"{name}.water_temperature"
            for name, unit in self.parts.items()
            if getattr(unit, "water_temperature", None) is not None and not name.startswith(sheets)
        ]
        return self.of_path(paths[0])._replace(also=tuple(paths[1:])) if paths else "no cooler has water"


def dry_molar_mass(stream: str, result: Result) -> float | None:
    found = result.stream(stream)
    return found.dry_mass_flow / found.dry_molar_flow if found.dry_molar_flow else None


def _heat_capacity_ratio(stream: str, result: Result) -> float | None:
    state = result.stream(stream).state
    return None if state.liquid_fraction else state.cp / state.cv


def _share_at_surge(result: Result) -> float | None:
    shed = result.get("total.flow_to_surge")
    return None if shed is None else float(1 - shed)
