"""The changes that an owner can make to a machine, each from none to the most that is tried.

A colder suction keeps its water until that condenses. Larger coolers have more `ua`, tube length or design
flow, or a smaller `approach` in proportion. The first wheel is scaled with its diffuser and volute. A
datasheet's rated figures are never changed, since that would only describe another machine.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.nesting import beside
from polytrain.kit.compressor import Compressor
from polytrain.kit.declarations import Number
from polytrain.kit.roles import Assembly, Drive, Passage, Unit
from polytrain.notices import Message
from polytrain.properties.water import vapour_pressure
from polytrain.quantities.measure import basis
from polytrain.studies.rating.machines import handle
from polytrain.units.cooler import Cooler
from polytrain.units.datasheet import Datasheet
from polytrain.units.pressure_loss import PressureLoss

DRIVER = "larger_driver"
EITHER_WAY = ("speed", "gear_ratio", "first_wheel")
NAMES = {
    "colder_suction": "colder suction",
    "colder_water": "colder water",
    "clean_coolers": "clean coolers",
    "larger_coolers": "larger coolers",
    "less_inlet_loss": "less inlet loss",
    "speed": "speed",
    "gear_ratio": "gear ratio",
    "first_wheel": "first wheel",
    "renewed_seals": "renewed seals",
    "overhaul": "overhaul",
    DRIVER: "larger driver",
}
# The most of each that is tried; all assumed.
_CHILLING, _COLDER_WATER, _COLDEST = 30.0, 15.0, q.ZERO_CELSIUS + 5
_MORE_SURFACE, _LESS_LOSS, _FASTER, _LARGER, _TIGHTER = 1.0, 0.75, 0.1, 0.1, 0.5
_NEARLY_SATURATED = 0.999
_AS_NEW = {"head_factor": 1.0, "efficiency_factor": 1.0}
_VALVE_FAULTS = ("suction_valve_leakage", "discharge_valve_leakage")

Changes = dict[str, Any]


class Lever(NamedTuple):
    """`changes` and `amount` take the share, from 0 to 1, of the most that is tried."""

    key: str
    changes: Callable[[float], Changes]
    amount: Callable[[float], str]


def levers(train: Flowsheet, result: Result | None, side: int) -> tuple[list[Lever], dict[str, str]]:
    """Return the changes that can be tried, and why each other one cannot.

    `side` is +1 for more flow or pressure, and −1 for less, which takes a slower and smaller machine.
    """
    maker = _Maker(train, result, side)
    found = {key: getattr(maker, key)() for key in NAMES if key != DRIVER}
    for key, own in found.items():
        if not isinstance(own, str) and any(redefines(train, path) for path in own[0](1.0)):
            found[key] = "it would only redefine a datasheet"
    usable = [Lever(key, *own) for key, own in found.items() if not isinstance(own, str)]
    return usable, {key: why for key, why in found.items() if isinstance(why, str)}


def redefines(train: Flowsheet, path: str) -> bool:
    """Whether an override would only rewrite a datasheet, and so change no machine."""
    return any(
        isinstance(unit, Datasheet)
        and path.startswith(f"{name}.")
        and unit.redefined_by(path[len(name) + 1 :])
        for name, unit in train.parts.items()
    )


def written(value: float, quantity: q.Quantity) -> str:
    """Return a flow as text, which keeps its basis in JSON."""
    return f"{float(value)!r} {quantity.unit}"


_Made = tuple[Callable[[float], Changes], Callable[[float], str]] | str


def _towards(ends: Mapping[str, tuple[float, float]]) -> Callable[[float], Changes]:
    return lambda share: {path: float(old) + share * (new - old) for path, (old, new) in ends.items()}


def _per_cent(wording: str, most: float) -> Callable[[float], str]:
    return lambda share: Message(wording, share=share * most)


def _kelvins(wording: str, most: float) -> Callable[[float], str]:
    return lambda share: Message(wording, drop=q.show(share * most, q.TEMPERATURE_DIFFERENCE, 3))


class _Maker:
    """Each method gives one lever, or the reason why there is none."""

    def __init__(self, train: Flowsheet, result: Result | None, side: int):
        self._train, self._result, self._side = train, result, side
        self._parts: dict[str, Any] = {n: u for n, u in train.parts.items() if n not in train.layout.idle}
        self._found = {handle(train, control.path) for control in train.controls}
        self._sheets = tuple(f"{name}." for name, unit in self._parts.items() if isinstance(unit, Datasheet))
        self._coolers: dict[str, Any] = {n: u for n, u in self._parts.items() if isinstance(u, Cooler)}
        self._firsts, self._ahead = self._intakes()

    def _intakes(self) -> tuple[list[str], list[str]]:
        """The first stage of each line from the main feed, and the units ahead of those."""
        layout = self._train.layout
        firsts, ahead = list[str](), [layout.main_line[0]]
        for step in layout.steps:
            if step.main is not None and step.main.unit in ahead:
                (firsts if isinstance(self._parts[step.name], Compressor) else ahead).append(step.name)
        return firsts, ahead

    def _free(self, ends: Mapping[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
        return {
            path: (old, new) for path, (old, new) in ends.items() if old != new and path not in self._found
        }

    def _own(self, *keys: str) -> Iterator[tuple[str, str, float]]:
        """The inputs that are set, of a datasheet itself rather than of the units that it generates."""
        for name, unit in self._parts.items():
            for key in keys:
                if (
                    key in unit.declared
                    and (value := getattr(unit, key))
                    and not name.startswith(self._sheets)
                ):
                    yield f"{name}.{key}", key, float(value)

    def colder_suction(self) -> _Made:
        name = self._ahead[0]
        warm = self._parts[name].temperature
        if warm is None or (most := min(_CHILLING, warm - _COLDEST)) <= 0:
            return "the suction is saturated, or near freezing already"
        humidity = self._result.get(f"{name}.relative_humidity") if self._result else None
        humidity = humidity or self._parts[name].relative_humidity

        def changes(share: float) -> Changes:
            cold = float(warm) - share * most
            if not humidity:
                return {f"{name}.temperature": cold}
            # The gas keeps its water until that condenses in the chiller.
            wetter = min(humidity * vapour_pressure(warm) / vapour_pressure(cold), _NEARLY_SATURATED)
            return {f"{name}.temperature": cold, f"{name}.relative_humidity": wetter}

        return changes, _kelvins("suction {drop} colder", most)

    def colder_water(self) -> _Made:
        supplies = {}
        for name, unit in self._parts.items():
            if name.startswith(self._sheets) or getattr(unit, "coolant", "water") != "water":
                continue
            if isinstance(unit, Cooler) and unit.outlet_temperature:
                supplies[f"{name}.outlet_temperature"] = float(unit.outlet_temperature)
            elif "water_temperature" in unit.declared:
                design = getattr(getattr(unit, "design", None), "coolant_temperature", None)
                if supply := unit.water_temperature or design:
                    supplies[f"{name}.water_temperature"] = float(supply)
        if not (
            ends := self._free(
                {p: (t, max(t - _COLDER_WATER, min(t, _COLDEST))) for p, t in supplies.items()}
            )
        ):
            return "no cooler has water that could be colder"
        return _towards(ends), _kelvins("water {drop} colder", max(old - new for old, new in ends.values()))

    def clean_coolers(self) -> _Made:
        keys = {key for unit in self._parts.values() for key in unit.declared if "fouling" in key}
        ends = {path: (value, 0.0) for path, _, value in self._own(*sorted(keys))}
        for name, unit in self._parts.items():
            if isinstance(unit, Datasheet) and unit.set is not None:
                for path in (path for path in unit.set.values if path.endswith(".fouling")):
                    ends[f"{name}.{path}"] = self._parts[f"{name}.{path.partition('.')[0]}"].fouling, 0.0
        for name, unit in self._coolers.items():
            if (bundle := getattr(unit, "bundle", None)) is not None:
                ends |= {f"{name}.bundle.{k}": (v, 0.0) for k, v in bundle.given.items() if "fouling" in k}
        if not (ends := self._free(ends)):
            return "the case gives no fouling"
        return _towards(ends), _per_cent("{share:.0%} of the fouling removed", 1.0)

    def larger_coolers(self) -> _Made:
        def changes(share: float) -> Changes:
            factor, found = 1 + share * _MORE_SURFACE, {}
            for name, unit in self._coolers.items():
                if unit.design is not None:  # the same design point, at so much more flow
                    flow = unit.design.flow
                    found[f"{name}.design.flow"] = written(factor * flow, basis(flow, q.MASS_FLOW))
                elif getattr(unit, "bundle", None) is not None:
                    found[f"{name}.bundle.tube_length"] = factor * unit.bundle.tube_length
                elif unit.ua or unit.approach:
                    key, value = ("ua", unit.ua * factor) if unit.ua else ("approach", unit.approach / factor)
                    found[f"{name}.{key}"] = value
            return {path: value for path, value in found.items() if path not in self._found}

        if not changes(1.0):
            return "no cooler is rated, or has an approach"
        return changes, _per_cent("coolers {share:.0%} larger", _MORE_SURFACE)

    def less_inlet_loss(self) -> _Made:
        keys = ("pressure_drop", "pressure_drop_fraction", "loss_coefficient", "length")
        ends = {
            f"{name}.{key}": (value, (1 - _LESS_LOSS) * value)
            for name in self._ahead
            for key in keys
            if isinstance(unit := self._parts[name], PressureLoss) and (value := getattr(unit, key))
        }
        if not (ends := self._free(ends)):
            return "the case has no pressure_loss ahead of its first stage"
        return _towards(ends), _per_cent("inlet loss {share:.0%} less", _LESS_LOSS)

    def speed(self) -> _Made:
        factor, shafts = self._side * _FASTER, {}
        for name, unit in self._parts.items():
            if isinstance(unit, Drive) and getattr(unit, "speed", None) and not unit.is_free:
                shafts[name] = unit
        ranges = {name: ends for name, unit in shafts.items() if (ends := getattr(unit, "speed_range", None))}
        speeds = {handle(self._train, f"{n}.speed"): self._parts[n].speed for n in shafts if n not in ranges}
        usual = {f"{n}.{u.usual_control.path}" for n, u in self._parts.items() if u.usual_control}
        has_control = any(control.goal for control in self._train.controls)
        ends = self._free(
            {p: (s, s * (1 + factor)) for p, s in speeds.items() if has_control or p not in usual}
        )
        if not ends and not ranges:
            return "the control sets it already, within its own bounds" if shafts else "no shaft has a speed"

        def changes(share: float) -> Changes:
            found, wider = _towards(ends)(share), 1 + share * factor
            for name, (low, high) in ranges.items():
                found[f"{name}.speed_range"] = [float(min(low, low * wider)), float(max(high, high * wider))]
                if has_control and f"{name}.speed" not in self._found:
                    found[f"{name}.speed"] = self._parts[name].speed * wider
            return found

        return changes, _per_cent("speed {share:+.1%}", factor)

    def gear_ratio(self) -> _Made:
        shafts = [beside(name, own) for name in self._firsts if (own := self._parts[name].driver)]
        ratios = {f"{n}.gear_ratio": self._parts[n].gear_ratio for n in shafts if self._parts[n].driver}
        factor = self._side * _FASTER
        if not (ends := self._free({path: (ratio, ratio * (1 + factor)) for path, ratio in ratios.items()})):
            return "the first stage has no pinion of its own"
        return _towards(ends), _per_cent("first pinion's speed {share:+.1%}", factor)

    def first_wheel(self) -> _Made:
        factor = self._side * _LARGER
        sizes = {f"{n}.{path}": each for n in self._firsts for path, each in _sizes(self._parts[n])}
        sizes = {path: each for path, each in sizes.items() if path not in self._found}
        if not sizes:
            return "the first stage has no size that its performance follows from"
        part = "bore" if all(path.endswith(".bore") for path in sizes) else "wheel"
        return (
            lambda share: {
                path: size * (1 + share * factor) ** power for path, (size, power) in sizes.items()
            },
            _per_cent(f"first {part} {{share:+.1%}} in diameter", factor),
        )

    def renewed_seals(self) -> _Made:
        ends = {
            f"{name}.{path}": (unit.worn(1.0)[path], gap)
            for name, unit in self._parts.items()
            if isinstance(unit, Passage | Compressor) and name not in self._train.layout.hub_seals
            for path, gap in unit.worn(1 - _TIGHTER).items()
        }
        if not (ends := self._free(ends)):
            return "the case has no seals"
        return _towards(ends), _per_cent("seal gaps {share:.0%} narrower", _TIGHTER)

    def overhaul(self) -> _Made:
        ends = {path: (value, 1.0) for path, _, value in self._own(*_AS_NEW) if value < 1}
        if not (
            ends := self._free(ends | {path: (value, 0.0) for path, _, value in self._own(*_VALVE_FAULTS)})
        ):
            return "the case gives no wear"
        return _towards(ends), _per_cent("{share:.0%} of the wear made good", 1.0)


def _sizes(stage: Unit) -> Iterator[tuple[str, tuple[float, int]]]:
    """The inputs that make a stage larger, each with the power of the scale that it goes by."""
    if getattr(stage, "anchor", None) is not None:
        return  # the larger wheel would be fitted to the old one's figures
    for path, declared, value in stage.inputs():
        if not isinstance(declared, Number) or not isinstance(value, float) or not value:
            continue
        table, _, key = path.partition(".")
        is_flow_path = table in ("impeller", "diffuser", "volute", "return_channel")
        if path in ("diameter", "bore", "scale_factor"):
            yield path, (float(value), 1)
        elif (
            is_flow_path
            and declared.quantity in (q.LENGTH, q.AREA)
            and key not in ("roughness", "tip_clearance")
        ):
            yield path, (float(value), 1 + (declared.quantity is q.AREA))


def driver_input(train: Flowsheet, unit: str) -> tuple[str, float] | None:
    """Return the path and the value of what limits a unit's power."""
    for key in ("power_limit", "rated_power"):
        if rating := getattr(train.parts.get(unit), key, None):
            owner = unit.rpartition(".")[0]
            sheet = train.parts.get(owner)
            is_sheets = isinstance(sheet, Assembly) and getattr(sheet, key, None) == rating
            return f"{owner if is_sheets else unit}.{key}", float(rating)
    return None


def takes(train: Flowsheet, changes: Changes) -> bool:
    """Whether a case accepts these overrides."""
    try:
        train.changed(changes)
    except InputError:
        return False
    return True
