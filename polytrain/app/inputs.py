"""What an operator would change in a case, found from its units' declarations."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.app.fields import SWITCH, Field, label_of, read, share_of, text_of
from polytrain.errors import PolytrainError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.spec import Spec
from polytrain.kit.declarations import Declaration, Flag, Number, Text, number
from polytrain.kit.roles import Assembly, Drive, Unit
from polytrain.kit.suction import HUMIDITIES
from polytrain.quantities.display import UnitSystem
from polytrain.quantities.measure import basis
from polytrain.quantities.text import is_percentage
from polytrain.show.sheet import as_read, spoken
from polytrain.studies.rating.machines import handle, usual_controls
from polytrain.studies.rating.train_map.machine import stages_with_curves
from polytrain.units.cooler import Cooler
from polytrain.units.datasheet import Datasheet
from polytrain.units.prices import Prices
from polytrain.units.registry import is_built_in

_DAY, _DEMAND, _SETTINGS = "The day", "Flow and pressure", "Speeds and vanes"
_STATE, _RUNNING = "Fouling and wear", "Machines that run"
_PLUGINS, _PRICES = "Units from plug-ins", "Prices"
_ORDER = (_DAY, _DEMAND, _RUNNING, _STATE, _SETTINGS, _PLUGINS, _PRICES)
_SEAL_GAPS, _HELD = "seal_gaps", "held_pressure"
_PRICE, _PRICE_LABEL = "electricity_per_kwh", "Electricity, per kWh"
_NEW_PRICE = f"{Prices.type_name}.{_PRICE}"
# Wear multiplies what each unit has in the case, which a calibration may have set.
_WEAR = {
    "efficiency_factor": ("Efficiency left", number(q.RATIO, "of every stage", at_least=0.5, at_most=1.2)),
    "head_factor": ("Head left", number(q.RATIO, "of every stage", at_least=0.5, at_most=1.2)),
    _SEAL_GAPS: ("Seal gaps", number(q.RATIO, "200 % doubles every gap", at_least=0.1, at_most=10)),
}
# One input sets all the units that have the same value.
_SHARED = {
    "water_temperature": (_DAY, "Cooling water"),
    "air_temperature": (_DAY, "Cooling air"),
    "outlet_temperature": (_DAY, "Gas cooled to"),
    "fouling": (_STATE, "Cooler fouling"),
}
_MOST_NAMED = 6


class CaseInput(NamedTuple):
    field: Field
    paths: tuple[str, ...]  # the inputs that it sets
    number: tuple[float, q.Quantity] | None = None  # the base case's, where nobody has written it

    def in_units(self, system: UnitSystem) -> Field:
        """Return its field. It starts at the value as that was typed, or else in these units."""
        field = self.field._replace(aliases=self.paths)
        if self.number is None:
            return field
        return field._replace(
            text=f"{system.convert(*self.number):.7g} {system.unit(self.number[1])}".strip()
        )


def _case_input(
    paths: Sequence[str], declared: Declaration, value: Any, heading: str, label: str, help: str
) -> CaseInput:
    shown, is_flow = None, False
    if isinstance(declared, Number):
        quantity, declared = basis(value, declared.quantity), declared.relative_to(value)
        is_share = heading == _STATE or q.SHARE is as_read(paths[0], quantity)
        shown = None if getattr(value, "text", None) else (float(value), q.SHARE if is_share else quantity)
        is_flow = quantity in (q.FLOW, *q.FLOW.alternatives)
    field = Field(paths[0], replace(declared, help=help), label, heading, takes_share=is_flow)
    field = field._replace(text=text_of(declared.write(value)))
    field = field._replace(widget=SWITCH) if isinstance(declared, Flag) else field
    unwritten = CaseInput(field, tuple(paths), shown)
    return unwritten._replace(field=unwritten.in_units(UnitSystem.METRIC))


def _as_typed(unit: Unit, key: str) -> Any:
    """Return an input's value; one that is taken over from the rated point, as it was written there."""
    value = getattr(unit, key)
    rated = getattr(unit.given.get("rated"), "given", {}).get(key)
    is_rated = isinstance(rated, float) and isinstance(value, float) and math.isclose(rated, value)
    return rated if is_rated and key not in unit.given else value


def _own(name: str, unit: Unit, key: str, heading: str, label: str) -> CaseInput:
    return _case_input([f"{name}.{key}"], unit.declared[key], _as_typed(unit, key), heading, label, "")


def _of_boundaries(train: Flowsheet) -> Iterator[CaseInput]:
    sources = [name for name in train.layout.sources if name in train.units]
    for name in sources:
        feed, whose = train.units[name], "Suction" if len(sources) == 1 else f"{name}:"
        for key in ("temperature", "pressure", *HUMIDITIES, "flow"):
            if key in feed.given:
                label = f"{whose} {label_of(key).lower()}"
                label = label_of(key) if key in HUMIDITIES and len(sources) == 1 else label
                yield _own(name, feed, key, _DEMAND if key == "flow" else _DAY, label)
    for name in (name for name in train.layout.products if name in train.units):
        for key in (key for key in ("flow", "pressure") if key in train.units[name].given):
            yield _own(name, train.units[name], key, _DEMAND, f"{label_of(key)} at {name}")
    barometer = train.ambient.declared["pressure"]
    help = "moves only pressures given as gauge"
    yield _case_input(["ambient.pressure"], barometer, train.ambient.pressure, _DAY, "Barometer", help)
    if any(unit.type_name == "gas_turbine" for unit in train.parts.values()):
        air, help = train.ambient.declared["temperature"], "sets what gas turbines can give"
        yield _case_input(["ambient.temperature"], air, train.ambient.temperature, _DAY, "Ambient air", help)


def _of_controls(train: Flowsheet) -> Iterator[CaseInput]:
    for control in train.controls:
        if (goal := control.goal) and goal.other is None:
            name, _, key = goal.path.rpartition(".")
            label = f"{label_of(key)} at {name}"
            if goal.path in (f"{train.layout.main_line[-1]}.pressure", "total.discharge_pressure"):
                label = "Discharge pressure"
            declared = Number(quantity=goal.quantity, help="")
            yield _case_input([goal.path], declared, goal.value, _DEMAND, label, f"held by {control.path}")


def reachable(train: Flowsheet) -> dict[str, Unit]:
    """A datasheet's inside is set through its own inputs."""
    sheets = tuple(f"{name}." for name, unit in train.parts.items() if isinstance(unit, Datasheet))
    return {name: unit for name, unit in train.parts.items() if not name.startswith(sheets)}


def _has_effect(unit: Unit, key: str) -> bool:
    if isinstance(unit, Datasheet) and key == "fouling":
        return unit.water_temperature is not None
    if key == "outlet_temperature":
        return isinstance(unit, Cooler)
    if key == "fouling":
        return not unit.given.keys().isdisjoint(("ua", "design")) and "fouling_resistance" not in unit.given
    return True


def _of_units(train: Flowsheet) -> Iterator[CaseInput]:
    units = reachable(train)
    for key, (heading, label) in _SHARED.items():
        alike = defaultdict(list)
        for name, unit in units.items():
            if key in unit.declared and getattr(unit, key) is not None and _has_effect(unit, key):
                alike[float(getattr(unit, key))].append(name)
        for names in alike.values():
            first, more = units[names[0]], len(names) - _MOST_NAMED
            help = "of " + ", ".join(names[:_MOST_NAMED]) + f" and {more} more" * (more > 0)
            help *= len(names) > 1 or len(alike) > 1 or len(train.units) > 3
            paths = [f"{name}.{key}" for name in names]
            yield _case_input(paths, first.declared[key], _as_typed(first, key), heading, label, help)
    for name, unit in units.items():
        settings = {"guide_vane_angle", "stator_angle", "speed"} & unit.given.keys()
        settings |= {unit.usual_control.path} if unit.usual_control else set()
        for key in sorted(settings):
            yield _own(name, unit, key, _SETTINGS, spoken(f"{name}.{key}"))
    machines = {name: unit for name, unit in train.units.items() if isinstance(unit, Assembly)}
    if len(machines) > 1:
        for name, unit in machines.items():
            yield _case_input([f"{name}.running"], unit.declared["running"], unit.running, _RUNNING, name, "")


def _of_plugins(train: Flowsheet) -> Iterator[CaseInput]:
    """Yield each single input that a plug-in declares, since the app cannot tell which of them matter."""
    for name, unit in reachable(train).items():
        inherited = {
            key for base in type(unit).__mro__ if is_built_in(base) for key in vars(base).get("declared", ())
        }
        for key, declared in unit.declared.items():
            is_single = isinstance(declared, Number | Flag) or (
                isinstance(declared, Text) and declared.options
            )
            if is_single and key not in inherited:
                path, value = f"{name}.{key}", getattr(unit, key)
                blank = CaseInput(Field(path, declared, spoken(path), _PLUGINS), (path,))
                yield (
                    blank
                    if value is None
                    else _case_input([path], declared, value, _PLUGINS, spoken(path), declared.help)
                )


def _of_prices(train: Flowsheet) -> Iterator[CaseInput]:
    declared = replace(Prices.declared[_PRICE], help="in any currency; gives the costs", default=None)
    for name in (name for name in train.layout.tariffs if name in train.units):
        yield _own(name, train.units[name], _PRICE, _PRICES, _PRICE_LABEL)
    if not train.layout.tariffs and Prices.type_name not in train.units:
        yield CaseInput(Field(_NEW_PRICE, declared, _PRICE_LABEL, _PRICES), ())


def _worn(train: Flowsheet, kind: str, factor: float) -> dict[str, float]:
    units, rotors = reachable(train), train.layout.rotors
    if kind != _SEAL_GAPS:
        return {
            f"{name}.{kind}": factor * getattr(u, kind) for name, u in units.items() if kind in u.declared
        }
    return {
        f"{name}.{key}": gap
        for name, unit in units.items()
        if not isinstance(unit, Drive) or (name in rotors and rotors[name].mountings)
        for key, gap in unit.worn(factor).items()
    }


def _is_settable(train: Flowsheet, case_input: CaseInput) -> bool:
    try:
        train.changed(
            dict.fromkeys(case_input.paths, case_input.field.value(case_input.field.text)), from_file=True
        )
    except PolytrainError:
        return False
    return True


def _capacity_control(train: Flowsheet, inputs: Sequence[CaseInput]) -> str | None:
    """The setting by which a train with curves and no control of its own can hold a pressure."""
    with suppress(PolytrainError):
        is_open = "pressure" not in train.parts[train.layout.main_line[-1]].given
        if is_open and not train.controls and stages_with_curves(train):
            settings = [
                case_input.field.path for case_input in inputs if case_input.field.heading == _SETTINGS
            ]
            return next(iter([*(usual.path for usual in usual_controls(train)), *settings]), None)
    return None


def case_inputs(train: Flowsheet) -> list[CaseInput]:
    """None for an input that a specification finds: its target has one instead."""
    found = {handle(train, control.path) for control in train.controls if control.goal}
    offered = {k.field.path: k for k in (*_of_boundaries(train), *_of_controls(train), *_of_units(train))}
    covered = {path for case_input in offered.values() for path in case_input.paths}
    offered |= {k.field.path: k for k in _of_plugins(train) if k.field.path not in covered}
    free = [k._replace(paths=tuple(p for p in k.paths if p not in found)) for k in offered.values()]
    inputs = [
        case_input
        for case_input in free
        if case_input.paths and (not case_input.field.text or _is_settable(train, case_input))
    ]
    if control := _capacity_control(train, inputs):
        held = number(q.PRESSURE, f"if given, {control} is found for it", above=0)
        inputs.append(CaseInput(Field(_HELD, held, "Discharge pressure", _DEMAND), ()))
    for kind, (label, declared) in _WEAR.items():
        if _worn(train, kind, 1.0):
            inputs.append(CaseInput(Field(kind, declared, label, _STATE, text="100 %"), ()))
    inputs += _of_prices(train)
    return sorted(inputs, key=lambda case_input: _ORDER.index(case_input.field.heading))


def edited_values(inputs: Sequence[CaseInput], texts: Mapping[str, str]) -> dict[str, Any]:
    """Return the values of the inputs that were changed, by their fields' paths."""
    fields = {case_input.field.path: case_input.field for case_input in inputs}
    return {
        path: share_of(value, fields[path].text)
        if fields[path].takes_share and is_percentage(value)
        else value
        for path, value in read(fields.values(), texts).items()
    }


def edited_train(train: Flowsheet, inputs: Sequence[CaseInput], values: Mapping[str, Any]) -> Flowsheet:
    changes = {path: values[k.field.path] for k in inputs if k.field.path in values for path in k.paths}
    for kind in values.keys() & _WEAR.keys():
        changes |= _worn(train, kind, _WEAR[kind][1].read(values[kind], True))
    control = _capacity_control(train, inputs) if _HELD in values else None
    if _NEW_PRICE in values and not train.layout.tariffs:
        train = _priced(train, Prices.from_table({_PRICE: values[_NEW_PRICE]}))
    if control:
        held = Spec(control, f"{train.layout.main_line[-1]}.pressure", values[_HELD])
        return train.changed(changes).with_specs([held])
    return train.changed(changes)


def _priced(train: Flowsheet, prices: Prices) -> Flowsheet:
    units = {**train.units, Prices.type_name: prices}
    kept: dict[str, Any] = {"ambient": train.ambient, "title": train.title, "transient": train.transient}
    return Flowsheet(units, train.connections, train.specs, source=train.source, **kept)
