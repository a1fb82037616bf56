"""A machine whose inside is generated from its rated point."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from statistics import fmean
from typing import Any, Self

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError, unknown_name
from polytrain.kit.ambient import Ambient
from polytrain.kit.declarations import Number, choice, count, flag, is_list, is_share, number, series
from polytrain.kit.dynamic import VANE_TRAVEL, wear_factor
from polytrain.kit.overrides import Overrides, OverridesInput
from polytrain.kit.parameters import Groups, group, unused
from polytrain.kit.roles import ASSEMBLY_OUTPUTS, Assembly, Inside, Results, Unit, UsualControl
from polytrain.kit.roles.motion import Stroke, dead_time, inertia, stroke_time
from polytrain.kit.stream import Output
from polytrain.kit.suction import HUMIDITIES, Suction
from polytrain.notices import Code, Message, joined
from polytrain.units.anti_surge import AntiSurge
from polytrain.units.cooler import Cooler
from polytrain.units.cooler.coolant import COOLANTS, Supply
from polytrain.units.datasheet.assumed import NO_LEAKAGE, Assumed, setting, stating
from polytrain.units.datasheet.band import BAND_OUTPUTS
from polytrain.units.datasheet.building import Built, built
from polytrain.units.datasheet.guarantees import Guarantee
from polytrain.units.datasheet.lines import SheetLine, beyond_the_lines
from polytrain.units.datasheet.redefining import redefinition
from polytrain.units.datasheet.residuals import Residual
from polytrain.units.datasheet.running import Setting, line_at, point_of
from polytrain.units.datasheet.seals import SEALS, VENT, ShaftSeals
from polytrain.units.datasheet.shaping import DATASHEET_UNUSUAL
from polytrain.units.datasheet.sheet import CurveSheet, FurtherPoint, Rated, RatedInPart, Sheet
from polytrain.units.datasheet.stack import MAIN, MOST_IMPELLERS, THROTTLE
from polytrain.units.datasheet.volumes import with_volumes
from polytrain.units.feed import Feed
from polytrain.units.generic_stage import VANE_BOUNDS, generic_vanes
from polytrain.units.product import Product
from polytrain.units.shaft import Shaft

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


class Datasheet(Assembly):
    """A whole machine, fitted to its datasheet's rated point and to any curve sheets.

    Attributes
    ----------
    guarantees, residuals, surge_residuals : tuple
        Each stated figure, each row of its sheets, and each point of their surge lines, beside the model's.

    Examples
    --------
    >>> from polytrain import Datasheet
    >>> rated = {"gas": "air", "pressure": "1 bar", "temperature": "30 degC", "flow": "50000 Nm3/h"}
    >>> rated |= {"outlet_pressure": "6 bar", "shaft_power": "4.1 MW", "water_temperature": "28 degC"}
    >>> unit = Datasheet(rated=rated, intercoolers=2, geared=True)
    """

    type_name = "datasheet"
    at_most_one_of = (
        ("guide_vane_angle", "guide_vane_position"),
        ("vaned_stages", "vanes_on_every_stage"),
        ("volume", "volumes"),
    )
    waiting = ("volume", "volumes")
    for_transients = ("inertia", "vane_stroke_time", "vane_dead_time")
    outputs = {
        **ASSEMBLY_OUTPUTS,
        "polytropic_head": Output(q.SPECIFIC_ENERGY, "of all stages together"),
        "polytropic_efficiency": Output(q.RATIO, "their head over their work"),
        **BAND_OUTPUTS,
        "guide_vane_position": Output(q.RATIO, "on the scale of a sheet whose vanes are in per cent"),
        "sheet_residual": Output(q.RATIO, "the largest share by which the model misses a row of its sheets"),
        "assumed": Output(None, "what the datasheet left open, and what was taken for it"),
    }

    rated: Rated = group(Rated, "the rated point; with sheets, only what those do not tell")
    points: tuple[FurtherPoint, ...] = Groups(  # type: ignore[assignment]
        item=group(FurtherPoint, ""), help="further guarantee points, which shape the curves", default=()
    )
    sheets: tuple[CurveSheet, ...] = Groups(  # type: ignore[assignment]
        item=group(CurveSheet, ""), help="the maker's curve sheets for the whole machine", default=()
    )
    impellers: int | None = count("by head and Mach number if unset", default=None, at_most=MOST_IMPELLERS)
    intercoolers: int = count("between the impellers", default=0, at_least=0, at_most=MOST_IMPELLERS - 1)
    aftercooler: bool = flag("whether the rated outlet pressure lies behind one")
    geared: bool = flag("integrally geared, with two impellers on each pinion")
    diameters: tuple[float, ...] | None = series(
        q.LENGTH, "of the impellers", default=None, at_least=0.01, at_most=10
    )
    control: str | None = choice(
        tuple(_CONTROL_INPUTS),
        "what gives the turndown; as its sheets say, or guide_vanes if geared, else speed",
        default=None,
    )
    vaned_stages: int = count(
        "how many stages have guide vanes, from the first", default=1, at_most=MOST_IMPELLERS
    )
    vanes_on_every_stage: bool = flag("in place of vaned_stages; they all move together")
    speed: float = number(q.SPEED, "at the coupling; as rated if unset", default=None, above=0)
    guide_vane_angle: float = generic_vanes()
    guide_vane_position: float | None = number(
        q.RATIO,
        "in place of the angle, where its sheets are in per cent",
        default=None,
        at_least=-2,
        at_most=3,
    )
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
    volume: float | None = number(
        q.VOLUME,
        "gas in each section: from its discharge to the next suction or the outlet, with its cooler",
        default=None,
        at_least=0,
    )
    volumes: tuple[float, ...] | None = series(
        q.VOLUME, "in place of volume, one for each section", default=None, at_least=0
    )
    inertia: float | None = inertia("of all its rotors and gears, at the speed of its coupling")
    vane_stroke_time: float | None = stroke_time(
        "for 90° of its guide vanes in a transient; at once if unset"
    )
    vane_dead_time: float | None = dead_time("from a command to their first movement; none if unset")
    buffered_seals: ShaftSeals | None = group(
        ShaftSeals, "adds them at its shaft ends, as the unit seals; {} takes the usual ones", default=None
    )
    set: Overrides | None = OverridesInput(  # type: ignore[assignment]
        help="overrides of the generated units' inputs, by path", default=None
    )

    @classmethod
    def _read(cls, given: dict[str, Any], values: Mapping[str, Any], from_file: bool) -> dict[str, Any]:
        """Gauge pressures count from the datasheet's barometer, and a speed in per cent is of its own."""
        if is_list(values.get("volume")) and "volumes" not in values:
            values = {"volumes" if key == "volume" else key: value for key, value in values.items()}
            given.pop("volume", None)
        later = {key: value for key, value in values.items() if key in ("speed", "points", "sheets")}
        first = {key: value for key, value in values.items() if key not in later}
        if later.get("sheets", given.get("sheets")):
            first = cls._read_with_sheets(given, first, later.get("sheets"), from_file)
        given = super()._read(given, first, from_file)
        if (rated := given.get("rated")) is not None and rated.speed is not None:
            later = _in_rpm(later, rated.speed)
        given = super()._read(given, later, from_file)
        if rated is not None and rated.barometer is not None:
            given["rated"] = rated.at_ambient(rated.barometer)
            for key in given.keys() & {"points", "sheets"}:
                given[key] = tuple([each.at_ambient(rated.barometer) for each in given[key]])
        return given

    @classmethod
    def _read_with_sheets(
        cls, given: dict[str, Any], values: dict[str, Any], sheets: Any, from_file: bool
    ) -> dict[str, Any]:
        """Read into `given` the rated point and the angle, which sheets set free; return the rest."""
        if values.get("guide_vane_angle") is not None:
            with InputError.placed("guide_vane_angle"):
                given["guide_vane_angle"] = _ANY_ANGLE.read(values.pop("guide_vane_angle"), from_file)
        stated = values.get("rated") or (None if "rated" in given and "rated" not in values else {})
        if isinstance(stated, Mapping):
            with InputError.placed("rated"):
                given["rated"] = RatedInPart.from_table(_with_suction(stated, sheets), from_file)
            values.pop("rated", None)
        elif type(given.get("rated")) is Rated and any(key.startswith("rated.") for key in values):
            given["rated"] = RatedInPart._from_checked(given["rated"].given)
        return values

    @property
    def _has_gauges(self) -> bool:
        points = (self.rated, *self.points)
        return any(each.has_gauges for each in points) or any(each.has_gauges for each in self.sheets)

    @property
    def _awaits_barometer(self) -> bool:
        return self.rated.barometer is None and self._has_gauges

    def at_ambient(self, ambient_pressure: float) -> Self:
        """The first ambient pressure is kept, since the weather of another day makes no other machine."""
        return self.changed({"rated.barometer": float(ambient_pressure)}) if self._awaits_barometer else self

    def check(self) -> None:
        if not self.sheets and isinstance(self.rated, RatedInPart):
            with InputError.placed("rated"):
                Rated._from_checked(self.rated.given)
        if self._awaits_barometer:
            return
        built = self._built
        if self.throttle and built.sheet.control != "throttle":
            raise InputError('throttle needs control = "throttle"')
        if self.vaned_stages > len(built.stack.stages):
            raise InputError(f"vaned_stages is more than the {len(built.stack.stages)} impellers")
        self._take_vanes(built)
        # So that a specification or a calibration has a value to start from.
        coolers = [unit for unit in built.stack.line.values() if isinstance(unit, Cooler)]
        as_rated = {
            "speed": built.setting.speed,
            "water_temperature": coolers[0].water_temperature if coolers else None,
            "water_flow": built.stack.water_flow or None,
        }
        self.__dict__.update({key: self.given.get(key, value) for key, value in as_rated.items()})
        self.inside()

    def _take_vanes(self, built: Built) -> None:
        """Its angle is on its sheets' scale, if that is in degrees; its position, if that is in per cent."""
        scale, own, angle = built.scale, self.__dict__, self.given.get("guide_vane_angle")
        if scale.unit == "deg" and not scale.is_plain:
            low, high = scale.travel
            vanes = replace(_ANY_ANGLE, at_least=low, at_most=high)
            own["declared"] = type(self).declared | {"guide_vane_angle": vanes}
        if scale.unit == "%":
            low, high = (end / 100 for end in scale.travel)
            position = replace(type(self).declared["guide_vane_position"], at_least=low, at_most=high)  # type: ignore[call-arg]
            own["declared"] = type(self).declared | {"guide_vane_position": position}
        elif "guide_vane_position" in self.given:
            raise InputError(
                "guide_vane_position needs a sheet with the vanes in per cent; give guide_vane_angle"
            )
        for key in self.given.keys() & {"guide_vane_angle", "guide_vane_position"}:
            with InputError.placed(key):
                self.declared[key].read(self.given[key], False)
        if (share := self.given.get("guide_vane_position")) is not None:
            angle = _within_travel(scale.angle(100 * share))
        elif angle is None:
            angle = built.setting.guide_vane_angle
            angle = scale.reading(angle) if scale.unit == "deg" else angle
        own["guide_vane_angle"] = angle
        if scale.unit == "%":
            own["guide_vane_position"] = scale.reading(angle) / 100 if share is None else share

    @property
    def _stage_angle(self) -> float:
        scale, angle = self._built.scale, float(self.guide_vane_angle)
        return _within_travel(scale.angle(angle)) if scale.unit == "deg" else angle

    @cached_property
    def _built(self) -> Built:
        """Kept with the rated point, which all copies at other settings share."""
        known = (self.impellers, self.intercoolers, self.aftercooler, self.geared, self.diameters)
        vaned = MOST_IMPELLERS if self.vanes_on_every_stage else self.vaned_stages
        sheet = Sheet(self.rated, self.points, *known, self.control or "", vaned, self.sheets)
        kept: tuple[Sheet, Built] | None = self.rated.__dict__.get("built")
        if kept is None or kept[0] != sheet:
            kept = self.rated.__dict__["built"] = sheet, built(sheet)
        return kept[1]

    @property
    def guarantees(self) -> Sequence[Guarantee]:
        """Each stated figure that the fit had to meet, beside the model's."""
        return self._built.guarantees

    @property
    def residuals(self) -> Sequence[Residual]:
        """Each value of each row of its sheets, beside the model's."""
        return self._built.residuals

    @property
    def surge_residuals(self) -> Sequence[Residual]:
        """The same for the surge flow, at each point of its sheets that is at surge."""
        return self._built.surge_misses

    @property
    def sheet_lines(self) -> Sequence[SheetLine]:
        """The lines of its sheets, which can be traced on any day."""
        return [SheetLine(each, self._built) for each in self._built.lines]

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What the datasheet left open, and what was taken for it."""
        return tuple(each.text for each in self._assumed())

    def inferred(self, read: Callable[[str], Any]) -> Iterator[Assumption]:
        return (each.assumption for each in self._assumed())

    def _assumed(self) -> Iterator[Assumed]:
        if self.buffered_seals is None:
            yield from self._built.assumed
        else:
            yield from (each for each in self._built.assumed if each != NO_LEAKAGE)
            yield from self.buffered_seals.assumed(self._built.stack)
        if (margin := self._built.blow_off_margin) is not None and "anti_surge_margin" not in self.given:
            why = "that of the sheet's blow-off line" + ", which acts only with anti_surge" * (
                not self.anti_surge
            )
            yield setting("anti_surge_margin", margin, q.RATIO, why, 3)
        if self.anti_surge == "recycle" and not self.aftercooler:
            cooled = q.Measure(self.rated.temperature, q.TEMPERATURE)
            why = "recycled gas is cooled to the rated suction temperature"
            yield stating("recycle_cooler.outlet_temperature", cooled, why)
        if self._has_gauges and (zero := self.rated.barometer) is not None:
            why = Message("gauge pressures count from {zero}", zero=q.show(zero, q.PRESSURE, 4))
            yield stating("rated.barometer", q.Measure(zero, q.PRESSURE), why)

    def redefined_by(self, path: str) -> str | None:
        """Say what to set instead, where an override only describes the same machine anew."""
        coolers = (name for name, unit in self._built.stack.line.items() if isinstance(unit, Cooler))
        return redefinition(path, next(coolers, "E1"))

    @property
    def handles(self) -> Mapping[str, str]:
        return {f"{MAIN}.speed": "speed", "K1.guide_vane_angle": "guide_vane_angle"}

    def strokes(self) -> dict[str, Stroke]:
        times = self.vane_stroke_time, self.vane_dead_time
        return {"guide_vane_angle": Stroke(*times, VANE_TRAVEL), "guide_vane_position": Stroke(*times)}

    @property
    def ties(self) -> dict[str, str]:
        """The inputs inside that always equal another: all guide vanes turn with the first."""
        first, *rest = list(self._built.stack.stages)[: self._built.sheet.vaned_stages]
        return {f"{name}.guide_vane_angle": f"{first}.guide_vane_angle" for name in rest}

    @property
    def usual_control(self) -> UsualControl:
        return UsualControl(_CONTROL_INPUTS[self._built.sheet.control])

    def inside(self) -> Inside:
        return self._inside

    @cached_property
    def _inside(self) -> Inside:
        stack = self._built.stack
        water = self.given.get("water_flow") and Supply(
            COOLANTS["water"], self.water_temperature or 300.0, Ambient().pressure
        ).mass_flow(self.given["water_flow"])
        running: dict[str, Any] = {key: getattr(self, key) for key in Setting._fields}
        running |= {"water_flow": water, "guide_vane_angle": self._stage_angle}
        if stack.is_wet and self.fouling:
            raise InputError("fouling: a cooler in which more than water condenses has no rated surface here")
        line = line_at(stack, Setting(**running), self._built.sheet.vaned_stages)
        if self.volume is not None:
            line = with_volumes(line, [self.volume] * (self.intercoolers + 1))
        elif self.volumes is not None:
            line = with_volumes(line, self.volumes)
        main: Shaft = stack.shafts[MAIN].changed(
            {
                "speed": float(self.speed or stack.speed),
                "power_limit": self.power_limit,
                "inertia": self.inertia,
            }
        )
        units: dict[str, Unit] = {"inlet": self._feed, **line, "outlet": _PRODUCT, **stack.shafts, MAIN: main}
        chains = [" -> ".join(("inlet", *line, "outlet"))]
        if self.anti_surge is not None:
            first, last = next(name for name in line if name != THROTTLE), list(stack.line)[-1]
            drawn = None if "anti_surge_margin" in self.given else self._built.blow_off_margin
            margin = self.anti_surge_margin if drawn is None else drawn
            units["anti_surge"] = AntiSurge(protects=list(stack.stages), margin=margin)
            if self.anti_surge == "blow_off":
                units["atmosphere"] = _PRODUCT
                chains.append(f"{last} -> anti_surge -> atmosphere")
            elif self.aftercooler:
                chains.append(f"{last} -> anti_surge -> {first}")
            else:
                units["recycle_cooler"] = Cooler(outlet_temperature=float(self.rated.temperature))
                chains.append(f"{last} -> anti_surge -> recycle_cooler -> {first}")
        if self.buffered_seals is not None:
            with InputError.placed("buffered_seals"):
                units |= self.buffered_seals.units(stack)
            chains.append(f"{next(iter(stack.stages))}.inlet -> {SEALS} -> {VENT}")
        return Inside(_overridden(units, self.set), chains, "inlet", "outlet")

    @property
    def _feed(self) -> Feed:
        rated = self._built.rated
        if "feed" not in rated.__dict__:
            given = {key: value for key, value in rated.given.items() if key in (*Suction.declared, "flow")}
            if rated.has_gauges:
                given["pressure"] = float(given["pressure"])
            rated.__dict__["feed"] = Feed._from_checked(given)
        return rated.__dict__["feed"]  # type: ignore[no-any-return]

    def changed(self, changes: Mapping[str, Any], from_file: bool = False) -> Self:
        dotted = (p for p in changes if "." in p and not p.startswith(("rated.", "points.", "sheets.")))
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
        touched = (
            self._inside.units[path.partition(".")[0]] for path in (self.set.values if self.set else ())
        )
        is_plain = all(isinstance(u, Cooler | AntiSurge) for u in touched) and self._built.scale.is_plain
        if not is_plain or not numbers.keys() <= {"speed", "guide_vane_angle"}:
            return self.changed(numbers)
        given, units = self._read(dict(self.given), numbers, False), dict(self._inside.units)
        turned = {
            "speed": [MAIN],
            "guide_vane_angle": list(self._built.stack.stages)[: self._built.sheet.vaned_stages],
        }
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

    def quick_result(self, key: str, read: Callable[[str], Any]) -> float | None:
        if key == "guide_vane_position":
            return self.guide_vane_position
        if key not in ("polytropic_head", "polytropic_efficiency"):
            return None
        stages = self._built.stack.stages
        head: float = sum([read(f"{name}.polytropic_head") for name in stages])
        return head if key == "polytropic_head" else head / sum([read(f"{name}.work") for name in stages])

    def details(self, read: Callable[[str], Any]) -> Results:
        built, units = self._built, self.inner_units()
        line = {name: units[name] for name in built.stack.line}
        point = point_of(line, built.stack.shafts[MAIN].loss_exponent, read)
        quick = ("polytropic_head", "polytropic_efficiency", "guide_vane_position")
        found: Results = {key: value for key in quick if (value := self.quick_result(key, read)) is not None}
        if built.residuals:
            found["sheet_residual"] = max(abs(each.miss) for each in built.residuals)
        return built.bands.at(point) | found | {"assumed": joined("; ", self.assumptions)}

    def warnings(self) -> Iterator[str]:
        stack = self._built.stack
        yield from self._built.notices
        yield from beyond_the_lines(self._built, self._stage_angle)
        if not stack.water_flow:
            yield from unused(self, _OF_THE_COOLERS, "has no effect without intercoolers or an aftercooler")
        if not self._has_gauges:
            yield from unused(self, ("rated.barometer",), "has no effect without gauge pressures")
        if self.anti_surge is None:
            yield from unused(self, ("anti_surge_margin",), "has no effect without anti_surge")
        # A speed that was found, or given in per cent, has no text.
        if self._built.rated.speed is None and getattr(self.speed, "text", None):
            yield DATASHEET_SPEED_ASSUMED(
                "{speed} counts as {share:.1%} of the rated speed, which is only assumed; give rated.speed",
                speed=q.show(self.speed, q.SPEED),
                share=self.speed / stack.speed,
            )
        efficiency = fmean(stage.design_efficiency for stage in stack.stages.values())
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
_ANY_ANGLE = Number(
    quantity=q.ANGLE, help="on the scale of its sheets", default=0.0, at_least=-360, at_most=360
)


def _within_travel(angle: float) -> float:
    """Undo what rounding has added at an end."""
    return min(max(angle, VANE_BOUNDS[0]), VANE_BOUNDS[1])


def _with_suction(rated: Mapping[str, Any], sheets: Any) -> Mapping[str, Any]:
    """Fill in the suction and water of the first sheet, where the rated point gives none."""
    first = sheets[0] if isinstance(sheets, list | tuple) and sheets else {}
    stated = first.given if isinstance(first, CurveSheet) else first if isinstance(first, Mapping) else {}
    keys = ["gas", "pressure", "temperature"]
    keys += [] if "cooled_temperature" in rated else ["water_temperature"]
    keys += HUMIDITIES if rated.keys().isdisjoint(("temperature", *HUMIDITIES)) else ()
    return {**{key: stated[key] for key in keys if key in stated}, **rated}


def _in_rpm(table: Mapping[str, Any], rated_speed: float) -> dict[str, Any]:
    """With its speed, and those of its points and sheets, no longer in per cent."""
    read = dict(table)
    if is_share(speed := table.get("speed")):
        with InputError.placed("speed"):
            read["speed"] = Number(quantity=q.SPEED, help="", full_speed=rated_speed).read(speed, False)
    for key in ("points", "sheets"):
        if isinstance(listed := table.get(key), list | tuple):
            read[key] = [_in_rpm(each, rated_speed) if isinstance(each, Mapping) else each for each in listed]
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
    by_unit: dict[str, dict[str, Any]] = {}
    for path, value in overrides.values.items() if overrides else ():
        name, _, key = path.partition(".")
        if name not in units or name in ("inlet", "outlet"):
            inner = [each for each in units if each not in ("inlet", "outlet")]
            raise unknown_name("unit inside it", name, inner).within(path)
        by_unit.setdefault(name, {})[key] = value
    for name, changes in by_unit.items():  # together, since a table may be given key by key
        with InputError.placed(name):
            units[name] = units[name].changed(changes, bool(overrides and overrides.from_file))
    return units
