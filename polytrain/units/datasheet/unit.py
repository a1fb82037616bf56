"""A machine whose inside is generated from its rated point."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple, Self

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError, SolveError, unknown_name
from polytrain.kit.ambient import Ambient
from polytrain.kit.declarations import Number, choice, count, flag, is_share, number, series
from polytrain.kit.dynamic import wear_factor
from polytrain.kit.overrides import Overrides, OverridesInput
from polytrain.kit.parameters import Groups, group, unused
from polytrain.kit.roles import ASSEMBLY_OUTPUTS, Assembly, Inside, Results, Unit, UsualControl
from polytrain.kit.stream import Output
from polytrain.kit.suction import Suction
from polytrain.notices import Code, Message, Notice, joined
from polytrain.units.anti_surge import AntiSurge
from polytrain.units.cooler import Cooler
from polytrain.units.cooler.coolant import COOLANTS, Supply
from polytrain.units.datasheet.assumed import Assumed, setting, stating
from polytrain.units.datasheet.band import BAND_OUTPUTS, bands
from polytrain.units.datasheet.redefining import redefinition
from polytrain.units.datasheet.running import Setting, line_at
from polytrain.units.datasheet.shaping import shaped
from polytrain.units.datasheet.sheet import FurtherPoint, Rated, Sheet
from polytrain.units.datasheet.stack import MAIN, MOST_IMPELLERS, THROTTLE, Stack, stacked
from polytrain.units.feed import Feed
from polytrain.units.generic_stage import generic_vanes
from polytrain.units.product import Product
from polytrain.units.shaft import Shaft

DATASHEET_UNUSUAL = Code(
    "datasheet_unusual", "A datasheet implies an efficiency or Mach number that is seldom built."
)
DATASHEET_SPEED_ASSUMED = Code(
    "datasheet_speed_assumed", "A speed is set in rpm, but the datasheet's rated speed is only assumed."
)

_USUAL_EFFICIENCY = (0.6, 0.92)
_MOST_USUAL_MACH = 1.5
_CONTROL_INPUTS = {"speed": "speed", "guide_vanes": "guide_vane_angle", "throttle": "throttle"}
_OF_THE_COOLERS = (
    "water_temperature",
    "water_flow",
    "fouling",
    *(
        f"rated.{key}"
        for key in ("cooled_temperature", "cooler_pressure_drop", "water_temperature", "water_flow")
    ),
    "rated.water_temperature_rise",
)


class _Built(NamedTuple):
    sheet: Sheet
    stack: Stack
    notices: list[Notice]


class Datasheet(Assembly):
    """A machine from its rated point: generic stages, coolers and shafts, with the rest assumed."""

    type_name = "datasheet"
    outputs = {
        **ASSEMBLY_OUTPUTS,
        "polytropic_head": Output(q.SPECIFIC_ENERGY, "of all stages together"),
        "polytropic_efficiency": Output(q.RATIO, "their head over their work"),
        **BAND_OUTPUTS,
        "assumed": Output(None, "what the datasheet left open, and what was taken for it"),
    }

    rated: Rated = group(Rated, "the rated point")
    points: tuple[FurtherPoint, ...] = Groups(  # type: ignore[assignment]
        item=group(FurtherPoint, ""), help="further guarantee points, which shape the curves", default=()
    )
    impellers: int | None = count("by head and Mach number if unset", default=None, at_most=MOST_IMPELLERS)
    intercoolers: int = count("between the impellers", default=0, at_least=0, at_most=MOST_IMPELLERS - 1)
    aftercooler: bool = flag("whether the rated outlet pressure lies behind one")
    geared: bool = flag("integrally geared, with two impellers on each pinion")
    diameters: tuple[float, ...] | None = series(
        q.LENGTH, "of the impellers", default=None, at_least=0.01, at_most=10
    )
    control: str | None = choice(
        tuple(_CONTROL_INPUTS), "what gives the turndown; guide_vanes if geared, else speed", default=None
    )
    vaned_stages: int = count(
        "how many stages have guide vanes, from the first", default=1, at_most=MOST_IMPELLERS
    )
    speed: float = number(q.SPEED, "at the coupling; as rated if unset", default=None, above=0)
    guide_vane_angle: float = generic_vanes()
    throttle: float = number(
        q.RATIO,
        'share of the suction pressure lost, with control = "throttle"',
        default=0.0,
        at_least=0,
        at_most=0.8,
    )
    water_temperature: float | None = number(
        q.TEMPERATURE, "cooling water supply; as rated if unset", default=None, at_least=250, at_most=400
    )
    water_flow: float | None = number(
        q.FLOW, "of all coolers together; as rated if unset", default=None, above=0
    )
    fouling: float = number(q.RATIO, "share of the coolers' UA lost", default=0.0, at_least=0, at_most=0.99)
    head_factor: float = wear_factor("multiplies every stage's polytropic head")
    efficiency_factor: float = wear_factor("multiplies every stage's polytropic efficiency")
    anti_surge: str | None = choice(("recycle", "blow_off"), "adds that valve", default=None)
    anti_surge_margin: float = number(
        q.RATIO, "the flow margin that it holds", default=0.1, at_least=0, at_most=0.6
    )
    power_limit: float | None = number(
        q.POWER, "warn above this power at the coupling", default=None, above=0
    )
    set: Overrides | None = OverridesInput(  # type: ignore[assignment]
        help="overrides of the generated units' inputs, by path", default=None
    )

    @classmethod
    def _read(cls, given: dict[str, Any], values: Mapping[str, Any], from_file: bool) -> dict[str, Any]:
        """Gauge pressures count from the datasheet's barometer, and a speed in per cent is of its own."""
        later = {key: value for key, value in values.items() if key in ("speed", "points")}
        given = super()._read(given, {key: v for key, v in values.items() if key not in later}, from_file)
        if (rated := given.get("rated")) is not None and rated.speed is not None:
            later = _in_rpm(later, rated.speed)
        given = super()._read(given, later, from_file)
        if rated is not None and rated.barometer is not None:
            given["rated"] = rated.at_ambient(rated.barometer)
            if "points" in given:
                given["points"] = tuple([point.at_ambient(rated.barometer) for point in given["points"]])
        return given

    @property
    def _has_gauges(self) -> bool:
        return any(point.has_gauges for point in (self.rated, *self.points))

    @property
    def _awaits_barometer(self) -> bool:
        return self.rated.barometer is None and self._has_gauges

    def at_ambient(self, ambient_pressure: float) -> Self:
        """The first ambient pressure is kept, since the weather of another day makes no other machine."""
        return self.changed({"rated.barometer": float(ambient_pressure)}) if self._awaits_barometer else self

    def check(self) -> None:
        if self._awaits_barometer:
            return
        built = self._built
        if self.throttle and built.sheet.control != "throttle":
            raise InputError('throttle needs control = "throttle"')
        if self.vaned_stages > len(built.stack.stages):
            raise InputError(f"vaned_stages is more than the {len(built.stack.stages)} impellers")
        # So that a specification or a calibration has a value to start from.
        coolers = [unit for unit in built.stack.line.values() if isinstance(unit, Cooler)]
        as_rated = {
            "speed": built.stack.speed,
            "water_temperature": coolers[0].water_temperature if coolers else None,
            "water_flow": built.stack.water_flow or None,
        }
        self.__dict__.update({key: self.given.get(key, value) for key, value in as_rated.items()})
        self.inside()

    @property
    def _control(self) -> str:
        return self.control or ("guide_vanes" if self.geared else "speed")

    @cached_property
    def _built(self) -> _Built:
        """Kept with the rated point, which all copies at other settings share."""
        known = (self.impellers, self.intercoolers, self.aftercooler, self.geared, self.diameters)
        sheet = Sheet(self.rated, self.points, *known, self._control, self.vaned_stages)
        built: _Built | None = self.rated.__dict__.get("built")
        if built is None or built.sheet != sheet:
            try:
                built = self.rated.__dict__["built"] = _Built(sheet, *shaped(sheet, stacked(sheet)))
            except SolveError as error:
                raise InputError("the rated point cannot be reached: {cause}", cause=error) from None
        return built

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What the datasheet left open, and what was taken for it."""
        return tuple(each.text for each in self._assumed())

    def inferred(self, read: Callable[[str], Any]) -> Iterator[Assumption]:
        return (each.assumption for each in self._assumed())

    def _assumed(self) -> Iterator[Assumed]:
        sheet, stack, _ = self._built
        yield from stack.assumed
        if self.rated.surge_flow is None and self.rated.turndown is None:
            beyond = ", or just below the further points" if self.points else ""
            why = f"the surge flow is that of usual stages at this Mach number{beyond}"
            if self.rated.rise_to_surge is not None:
                why = "the surge flow is where nearly usual stages give this rise to surge"
            yield stating("rated.surge_flow", "as usual", why)
        if self.rated.choke_flow is None:
            why = "the choke flow is that of usual stages at this Mach number"
            yield stating("rated.choke_flow", "as usual", why)
        if self.control is None and (self.rated.turndown or self.points):
            yield setting("control", sheet.control, None, "usual with gears" if self.geared else "usual")
        if self.anti_surge == "recycle" and not self.aftercooler:
            cooled = q.Measure(self.rated.temperature, q.TEMPERATURE)
            why = "recycled gas is cooled to the rated suction temperature"
            yield stating("recycle_cooler.outlet_temperature", cooled, why)
        if self._has_gauges and (zero := self.rated.barometer) is not None:
            why = Message("gauge pressures count from {zero}", zero=q.show(zero, q.PRESSURE, 4))
            yield stating("rated.barometer", q.Measure(zero, q.PRESSURE), why)

    def redefined_by(self, path: str) -> str | None:
        """Say, as a clause after the path, that an override only redefines the datasheet, and what to set.

        Returns None for an input that changes the machine or how it is run.
        """
        coolers = (name for name, unit in self._built.stack.line.items() if isinstance(unit, Cooler))
        return redefinition(path, next(coolers, "E1"))

    @property
    def handles(self) -> Mapping[str, str]:
        return {f"{MAIN}.speed": "speed", "K1.guide_vane_angle": "guide_vane_angle"}

    @property
    def usual_control(self) -> UsualControl:
        return UsualControl(_CONTROL_INPUTS[self._control])

    def inside(self) -> Inside:
        return self._inside

    @cached_property
    def _inside(self) -> Inside:
        stack = self._built.stack
        water = self.given.get("water_flow") and Supply(
            COOLANTS["water"], self.water_temperature or 300.0, Ambient().pressure
        ).mass_flow(self.given["water_flow"])
        running: dict[str, Any] = {key: getattr(self, key) for key in Setting._fields} | {"water_flow": water}
        if stack.is_wet and self.fouling:
            raise InputError("fouling: a cooler in which more than water condenses has no rated surface here")
        line = line_at(stack, Setting(**running), self.vaned_stages)
        main: Shaft = stack.shafts[MAIN].changed(
            {"speed": float(self.speed or stack.speed), "power_limit": self.power_limit}
        )
        units: dict[str, Unit] = {"inlet": self._feed, **line, "outlet": _PRODUCT, **stack.shafts, MAIN: main}
        chains = [" -> ".join(("inlet", *line, "outlet"))]
        if self.anti_surge is not None:
            first, last = next(name for name in line if name != THROTTLE), list(line)[-1]
            units["anti_surge"] = AntiSurge(protects=list(stack.stages), margin=self.anti_surge_margin)
            if self.anti_surge == "blow_off":
                units["atmosphere"] = _PRODUCT
                chains.append(f"{last} -> anti_surge -> atmosphere")
            elif self.aftercooler:
                chains.append(f"{last} -> anti_surge -> {first}")
            else:
                units["recycle_cooler"] = Cooler(outlet_temperature=float(self.rated.temperature))
                chains.append(f"{last} -> anti_surge -> recycle_cooler -> {first}")
        return Inside(_overridden(units, self.set), chains, "inlet", "outlet")

    @property
    def _feed(self) -> Feed:
        if "feed" not in self.rated.__dict__:
            given = {
                key: value for key, value in self.rated.given.items() if key in (*Suction.declared, "flow")
            }
            if self.rated.has_gauges:
                given["pressure"] = float(given["pressure"])
            self.rated.__dict__["feed"] = Feed._from_checked(given)
        return self.rated.__dict__["feed"]  # type: ignore[no-any-return]

    def changed(self, changes: Mapping[str, Any], from_file: bool = False) -> Self:
        dotted = (p for p in changes if "." in p and not p.startswith(("rated.", "points.")))
        inner = {path: changes[path] for path in dotted if path.partition(".")[0] in self.inner_units()}
        own = {path: value for path, value in changes.items() if path not in inner}
        own |= {self.handles[path]: inner.pop(path) for path in self.handles if path in inner}
        if inner:
            read = {
                path: _with_its_unit(self.inner_units(), path, value, from_file)
                for path, value in inner.items()
            }
            own["set"] = Overrides((self.set.values if self.set else {}) | read, False)
        return super().changed(own, from_file)

    def varied(self, numbers: Mapping[str, float]) -> Self:
        """Turn the vanes or the shaft without building the rest of the inside again."""
        if self.set is not None or not numbers.keys() <= {"speed", "guide_vane_angle"}:
            return self.changed(numbers)
        given, units = self._read(dict(self.given), numbers, False), dict(self._inside.units)
        turned = {"speed": [MAIN], "guide_vane_angle": list(self._built.stack.stages)[: self.vaned_stages]}
        units |= {
            name: units[name].varied({key: float(numbers[key])}) for key in numbers for name in turned[key]
        }
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__ | given, given=given, _inside=self._inside._replace(units=units))
        return twin

    def to_table(self) -> dict[str, Any]:
        table = super().to_table()
        if self.set is not None:
            table["set"] = {
                p: _with_its_unit(self.inner_units(), p, v, False) for p, v in self.set.values.items()
            }
        return table

    def details(self, read: Callable[[str], Any]) -> Results:
        stages = self._built.stack.stages
        head, work = (sum([read(f"{name}.{key}") for name in stages]) for key in ("polytropic_head", "work"))
        running: Any = {name: self.inner_units()[name] for name in stages}
        return bands(running, read, self.rated.given) | {
            "polytropic_head": head,
            "polytropic_efficiency": head / work,
            "assumed": joined("; ", self.assumptions),
        }

    def warnings(self) -> Iterator[str]:
        _, stack, notices = self._built
        yield from notices
        if not stack.water_flow:
            yield from unused(self, _OF_THE_COOLERS, "has no effect without intercoolers or an aftercooler")
        if not self._has_gauges:
            yield from unused(self, ("rated.barometer",), "has no effect without gauge pressures")
        if self.anti_surge is None:
            yield from unused(self, ("anti_surge_margin",), "has no effect without anti_surge")
        # A speed that was found, or given in per cent, has no text.
        if self.rated.speed is None and getattr(self.speed, "text", None):
            yield DATASHEET_SPEED_ASSUMED(
                "{speed} counts as {share:.1%} of the rated speed, which is only assumed; give rated.speed",
                speed=q.show(self.speed, q.SPEED),
                share=self.speed / stack.speed,
            )
        efficiency = stack.stages["K1"].design_efficiency
        if not _USUAL_EFFICIENCY[0] <= efficiency <= _USUAL_EFFICIENCY[1]:
            wording = (
                "the rated point takes stages of {efficiency:.1%} polytropic efficiency, which is unusual; "
                "check intercoolers, the flow and the power"
            )
            yield DATASHEET_UNUSUAL(wording, efficiency=efficiency)
        if (mach := max(stage.design_tip_mach for stage in stack.stages.values())) > _MOST_USUAL_MACH:
            yield DATASHEET_UNUSUAL(
                "the rated point takes a tip Mach number of {mach:.2f}; check impellers", mach=mach
            )


_PRODUCT = Product()


def _in_rpm(table: Mapping[str, Any], rated_speed: float) -> dict[str, Any]:
    """With its speed, and those of its points, no longer in per cent."""
    read = dict(table)
    if is_share(speed := table.get("speed")):
        with InputError.placed("speed"):
            read["speed"] = Number(quantity=q.SPEED, help="", full_speed=rated_speed).read(speed, False)
    if isinstance(points := table.get("points"), list | tuple):
        read["points"] = [_in_rpm(p, rated_speed) if isinstance(p, Mapping) else p for p in points]
    return read


def _with_its_unit(units: Mapping[str, Unit], path: str, value: Any, from_file: bool) -> Any:
    """A number as a case file could hold it."""
    name, _, key = path.partition(".")
    declared = {leaf: declaration for leaf, declaration, _ in units[name].inputs()}.get(key)
    if value is None or not isinstance(declared, Number):
        return value
    with InputError.placed(path):
        return declared.write(declared.read(value, from_file))


def _overridden(units: dict[str, Unit], overrides: Overrides | None) -> dict[str, Unit]:
    for path, value in overrides.values.items() if overrides else ():
        name, _, key = path.partition(".")
        with InputError.placed(path):
            if name not in units or name in ("inlet", "outlet"):
                raise unknown_name("unit inside it", name, [n for n in units if n not in ("inlet", "outlet")])
            units[name] = units[name].changed({key: value}, bool(overrides and overrides.from_file))
    return units
