"""The `centrifugal` unit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import log, radians
from typing import Any, Final, Self

from polytrain import quantities as q
from polytrain.errors import ChokeError, InputError, SolveError, unknown_name
from polytrain.kit.compressor import Compressor, adiabatic_results, isentropic_results
from polytrain.kit.declarations import Declaration, choice, flag, number
from polytrain.kit.parameters import group
from polytrain.kit.roles import HUB_SEAL, Context, MountedWheel, Mounting, Outcome, Results, RotorContext
from polytrain.kit.stream import Stream
from polytrain.kit.surge import surge_results, surge_warnings
from polytrain.notices import Code, Message
from polytrain.properties import State, at_ph, at_pt, polytrope_to_enthalpy
from polytrain.properties import polytropic_efficiency as efficiency_between
from polytrain.properties.state import Leads
from polytrain.units.centrifugal import given_efficiency, loss_model
from polytrain.units.centrifugal.anchor import Anchor
from polytrain.units.centrifugal.faces import BackSeal, HubSeal, wheel_faces
from polytrain.units.centrifugal.fitting import fitted
from polytrain.units.centrifugal.idle_inputs import idle_inputs
from polytrain.units.centrifugal.limits import DEEP_SURGE, beyond_choke, beyond_surge
from polytrain.units.centrifugal.point import GUIDE_VANE_TURNING, NO_HEAD, Conditions, Machine, Point
from polytrain.units.centrifugal.report import OUTPUTS, flow_results, range_warnings, unchecked_surge
from polytrain.units.centrifugal.stator import DiffuserShape, ReturnShape, VoluteShape
from polytrain.units.centrifugal.tables import (
    Diffuser,
    EyeSeal,
    Impeller,
    ReturnChannel,
    Volute,
    area,
    too_large,
)
from polytrain.units.centrifugal.wheel import Wheel
from polytrain.units.labyrinth import Labyrinth

WEAR_UNSEEN = Code("wear_unseen", "A wide eye seal does not lower a fixed efficiency.")

_LEAST_FLOW = 1e-9  # kg/s; solvers may try none at all
_AT_CHOKE = 1 + 1e-9  # `choke_flow` itself must be a solution
_LAST_CHOKE_STEP = 1e-10  # in ln(flow), well inside that
# The inputs that make the mean line: what an anchor remembers of its machine.
_GEOMETRY: Final = (
    "impeller",
    "eye_seal",
    "diffuser",
    "return_channel",
    "volute",
    "ends_at_diffuser",
    "inlet_area",
    "outlet_area",
    "roughness",
    "suction_loss",
    "inlet_swirl_angle",
)
_SETTINGS: Final = frozenset({"guide_vane_angle", "efficiency_factor", "head_factor"})
_MOST_PREWHIRL = 85.0  # degrees
_KEPT: Final = "anchored_geometry"
_START_BELOW_CHOKE = 0.88  # where a flow to be found starts; assumed
_START_ABOVE_SURGE = 1.25  # assumed
_LATEST_START = 0.98  # of the choke flow; assumed


@dataclass(frozen=True, kw_only=True)
class Geometry(Declaration):
    """A stage's geometry alone, as one value."""

    def read(self, value: Any, from_file: bool) -> "Centrifugal":
        table = value.given if isinstance(value, Centrifugal) else value
        if not isinstance(table, Mapping):
            raise InputError(f"expected a table with the keys {', '.join(_GEOMETRY)}")
        for key in table:
            if str(key).partition(".")[0] not in _GEOMETRY:
                raise unknown_name("key", key, _GEOMETRY)
        return value if isinstance(value, Centrifugal) else Centrifugal.from_table(table, from_file)

    def write(self, value: "Centrifugal") -> dict[str, Any]:
        return value.to_table()


def _geometry(help: str) -> Any:
    return Geometry(help=help, default=None)


class Centrifugal(Compressor, MountedWheel):
    """One impeller with its diffuser and its return channel or volute, rated from geometry and speed."""

    type_name = "centrifugal"
    outputs = OUTPUTS
    at_most_one_of = (("return_channel", "volute"), ("polytropic_efficiency", "anchor"))

    impeller: Impeller = group(Impeller, "the wheel's dimensions")
    eye_seal: EyeSeal = group(EyeSeal, "the labyrinth on a shrouded wheel's cover", default={})
    hub_seal: HubSeal | None = group(
        HubSeal, "the labyrinth behind it, if its leakage is to count", default=None
    )
    back_seal: BackSeal | None = group(BackSeal, "a labyrinth on its back, with balance holes", default=None)
    diffuser: Diffuser = group(Diffuser, "vaneless and as wide as the impeller if unset", default={})
    return_channel: ReturnChannel | None = group(ReturnChannel, "leads to the next eye", default=None)
    volute: Volute | None = group(Volute, "collects the gas, if there is no return channel", default=None)
    ends_at_diffuser: bool = flag("whether the outlet is the diffuser's exit, as on a research rig")
    inlet_area: float | None = area("flow area of the suction flange")
    outlet_area: float | None = area("flow area of the discharge flange")
    polytropic_efficiency: float | None = number(
        q.RATIO,
        "a fixed efficiency; the loss model predicts it if unset",
        default=None,
        at_least=0.05,
        at_most=1,
    )
    anchor: Anchor | None = group(Anchor, "known points for the loss model to pass through", default=None)
    anchored_geometry: "Centrifugal | None" = _geometry(
        "the geometry that the anchor was given for; set when an override, study or scaling changes it"
    )
    parasitic_coefficient: float | None = number(
        q.RATIO,
        "leakage plus disc friction over blade work, with a fixed efficiency; from the geometry if unset",
        default=None,
        at_least=0,
        at_most=1,
    )
    slip: str | None = choice(
        ("stodola", "wiesner", "aungier", "energy_averaged", "wake"),
        "slip model; if unset, wake for an inducer and stodola otherwise",
        default=None,
    )
    guide_vane_angle: float = number(
        q.ANGLE,
        "of inlet guide vanes from the axis; positive with the rotation",
        default=0.0,
        at_least=-30,
        at_most=80,
    )
    inlet_swirl_angle: float = number(
        q.ANGLE,
        "of the gas in the eye, as a half-spiral inlet or return vanes leave it; guide vanes add to it",
        default=0.0,
        at_least=-15,
        at_most=30,
    )
    roughness: float = number(
        q.LENGTH,
        "sand roughness of impeller, diffuser and return channel",
        default=5e-6,
        at_least=0,
        at_most=5e-3,
    )
    suction_loss: float = number(
        q.RATIO, "of the suction chamber, in velocity heads of the eye", default=0.05, at_least=0, at_most=5
    )
    efficiency_factor: float = number(
        q.RATIO, "multiplies the efficiency", default=1.0, at_least=0.2, at_most=2
    )
    head_factor: float = number(
        q.RATIO, "multiplies the polytropic head", default=1.0, at_least=0.2, at_most=2
    )
    orientation: str = choice(("forward", "reversed"), "which way the eye faces", default="forward")
    overhung: bool = flag("whether the impeller sits on a shaft's end, as in a geared machine")

    def check(self) -> None:
        if self.overhung and self.impeller.entries == 2:
            raise InputError("a double-entry impeller cannot be overhung")
        if self.inlet_swirl_angle + GUIDE_VANE_TURNING * self.guide_vane_angle > _MOST_PREWHIRL:
            raise InputError("guide_vane_angle and inlet_swirl_angle together shut the eye; lower either")
        if self.ends_at_diffuser and (self.return_channel or self.volute or self.outlet_area):
            raise InputError("with ends_at_diffuser there is no return_channel, volute or outlet_area")
        if self.parasitic_coefficient is not None and self.polytropic_efficiency is None:
            raise InputError(
                "parasitic_coefficient needs polytropic_efficiency; the loss model finds its own"
            )
        wheel = self._machine.wheel  # resolving the geometry finds its contradictions
        if wheel.entries == 2 and (self.hub_seal or self.back_seal):
            raise InputError("a double-entry impeller has no back for a hub_seal or back_seal")
        if self.back_seal and self.back_seal.diameter >= wheel.diameter:
            raise too_large(
                "back_seal.diameter", self.back_seal.diameter, "impeller.diameter", wheel.diameter
            )
        if self.back_seal and self.back_seal.diameter <= wheel.hub_seal_diameter:
            raise too_large(
                "impeller.hub_seal_diameter",
                wheel.hub_seal_diameter,
                "back_seal.diameter",
                self.back_seal.diameter,
            )

    def mounting(self) -> Mounting:
        return Mounting(1 if self.orientation == "forward" else -1, self.overhung, self.impeller.entries)

    def inner_units(self) -> Mapping[str, Labyrinth]:
        return self._inner

    @cached_property
    def _inner(self) -> dict[str, Labyrinth]:
        if self.hub_seal is None:
            return {}
        seal = {key: getattr(self.hub_seal, key) for key in HubSeal.declared}
        try:
            return {HUB_SEAL: Labyrinth(diameter=self._machine.wheel.hub_seal_diameter, **seal)}
        except InputError as error:
            raise error.within(HUB_SEAL) from None

    def worn(self, factor: float) -> dict[str, float]:
        gaps = {key: table.clearance for key in ("hub_seal", "back_seal") if (table := getattr(self, key))}
        gaps |= {"eye_seal": self._machine.wheel.seal_gap} if self.impeller.shrouded else {}
        return {f"{key}.clearance": factor * gap for key, gap in gaps.items()}

    @cached_property
    def _machine(self) -> Machine:
        wheel = Wheel(self.impeller, self.eye_seal, self.slip)
        diffuser = DiffuserShape(self.diffuser, wheel)
        channel = volute = None
        if self.return_channel is not None:
            channel = ReturnShape(self.return_channel, wheel, diffuser)
        elif not self.ends_at_diffuser:
            volute = VoluteShape(self.volute or Volute(), diffuser)
        return Machine(
            wheel,
            diffuser,
            channel,
            volute,
            self.inlet_area,
            self.outlet_area,
            self.roughness,
            self.suction_loss,
            inlet_swirl=radians(self.inlet_swirl_angle),
        )

    def changed(self, changes: Mapping[str, Any], from_file: bool = False) -> Self:
        """A copy with inputs replaced. Its anchor stays with the machine that it was given for."""
        new = super().changed(changes, from_file)
        if self.anchor is None or _KEPT in changes:
            return new
        kept = None
        if new.anchor is not None and "anchor" not in changes:
            then = self.anchored_geometry or self
            if then._geometry != new._geometry:
                kept = self.anchored_geometry or self._bare
        return new._keeping(kept)

    def varied(self, numbers: Mapping[str, float]) -> Self:
        if not numbers.keys() <= _SETTINGS or type(self) is not Centrifugal:
            return self.changed(numbers)
        # What has been worked out from the geometry still holds.
        twin = object.__new__(type(self))
        given = self._read(dict(self.given), numbers, False)
        twin.__dict__.update(self.__dict__ | given, given=given)
        twin.check()
        return twin

    def at_ambient(self, ambient_pressure: float) -> Self:
        # It replaces the anchor as a whole, which would otherwise count as a new one.
        return super().at_ambient(ambient_pressure)._keeping(self.anchored_geometry)

    def _keeping(self, geometry: "Centrifugal | None") -> Self:
        return self if geometry is self.anchored_geometry else self.changed({_KEPT: geometry})

    def inputs(self) -> Iterator[tuple[str, Declaration, Any]]:
        """Without the anchored geometry, which is a record: a comparison lists the change itself."""
        return (entry for entry in super().inputs() if entry[0] != _KEPT)

    def _identity(self) -> list[Any]:
        return [*super()._identity(), self.anchored_geometry]

    @cached_property
    def _geometry(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in _GEOMETRY}

    @cached_property
    def _bare(self) -> "Centrifugal":
        return Centrifugal(**{key: value for key, value in self.given.items() if key in _GEOMETRY})

    @cached_property
    def _anchored_machine(self) -> Machine:
        if self.anchor is None:
            return self._machine
        then = self.anchored_geometry or self
        known, corrections = self.anchor.last_fit[0]
        if known != (then._geometry, self.slip):
            gap = "eye_seal.clearance" if then.impeller.shrouded else "impeller.tip_clearance"
            state = {gap: self.anchor.clearance, "roughness": self.anchor.roughness, "slip": self.slip}
            try:
                stage = then._bare.changed({key: value for key, value in state.items() if value is not None})
            except InputError as error:
                raise error.within("anchor") from None
            corrections = fitted(self.anchor, stage._machine)
            self.anchor.last_fit[0] = (then._geometry, self.slip), corrections
        return self._machine._replace(corrections=corrections)

    def nominal_flow(self, suction: State, context: Context) -> float:
        at, stall = self._recalled_line(suction, context)
        choke = self._choke_flow(at)
        if stall is None:
            return min(at.matched_flow(), _START_BELOW_CHOKE * choke)
        return min(
            max(at.matched_flow(), _START_ABOVE_SURGE * stall[0]),
            (stall[0] + 2 * choke) / 3,
            _LATEST_START * choke,
        )

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        suction, wanted = inlet.state, max(inlet.mass_flow, _LEAST_FLOW)
        at, stall = self._recalled_line(suction, context)
        flow, lift = (wanted, 1.0) if stall is None else beyond_surge(wanted, stall[0])
        point = self._rate(at, flow)
        obstacle: SolveError | None = None
        if point.load > _AT_CHOKE:
            flow = min(self._choke_flow(at), flow)
            point = self._rate(at, flow)
            if point.load > _AT_CHOKE:
                obstacle = SolveError("its losses use up all its work at this flow; check the geometry")
            elif wanted > flow:
                obstacle = _choke_error(wanted, flow, point.fullest, suction)
        if self.polytropic_efficiency is not None and point.efficiency * point.work > point.blade_work:
            # Heat from leakage and friction makes no head, whatever efficiency is claimed.
            obstacle = obstacle or SolveError(
                Message(
                    "at {flow}, leakage and disc friction alone take {share:.0%} of its power, more "
                    "than polytropic_efficiency leaves for all losses; raise the flow, or lower the "
                    "efficiency or leave it out",
                    flow=q.show(flow, q.MASS_FLOW, 4),
                    share=1 - point.blade_work / point.work,
                )
            )
            point = replace(point, efficiency=point.blade_work / point.work)
        discharge, efficiency = self._discharge(suction, point, lift)
        if wanted > flow:
            pressure = discharge.pressure * beyond_choke(wanted, flow)
            discharge = at_pt(suction.gas, pressure, discharge.temperature)  # throttling might condense it
        elif efficiency > 1:
            obstacle = SolveError(f"efficiency_factor makes the efficiency {efficiency:.4g}; lower it")
        faces = wheel_faces(at, point, flow, self.back_seal)
        # Gas that comes up the back, or returns through balance holes, takes the blade work once more.
        repeated = max(context.flow, 0.0)
        if faces.hole_area:
            holes = faces.back(
                -context.flow,
                faces.hub_seal_diameter,
                isinstance(context, RotorContext) and context.half_speed,
            ).hole_flow
            repeated = max(repeated, holes)
        extra = point.blade_work * repeated / max(flow, at.least_flow)
        if extra:
            discharge = at_ph(discharge, discharge.pressure, discharge.enthalpy + extra)
            efficiency = efficiency if obstacle else efficiency_between(suction, discharge)
        results = adiabatic_results(inlet, discharge, efficiency)
        results["back_leakage_power"] = extra * inlet.mass_flow
        if stall is not None:
            results |= {
                "surge_flow": stall[0],
                "surge_margin": 1 - stall[0] / wanted,
                "surge_component": stall[1],
            }

        def warnings() -> Iterator[str]:
            yield from self.temperature_warnings(discharge)
            if stall is not None:
                yield from surge_warnings(wanted, *stall)
            yield from range_warnings(at, point, flow, fixed_efficiency=stall is None)
            yield from idle_inputs(self)
            if stall is None:
                yield from unchecked_surge(at, flow, bool(self.diffuser.given))
                yield from self._unseen_wear()

        return Outcome(
            (Stream(discharge, inlet.mass_flow),),
            results,
            power=results["power"],
            cavity=faces,
            obstacle=obstacle,
            warnings=warnings,
            details=lambda: isentropic_results(suction, discharge) | self._details(at, point, flow, results),
        )

    def _unseen_wear(self) -> Iterator[str]:
        """A gap that suggests a study of wear, which a fixed efficiency cannot answer."""
        if self._machine.wheel.seal_is_worn and self.parasitic_coefficient is None:
            yield (
                WEAR_UNSEEN(
                    "the eye seal's gap is wide, and at a fixed efficiency its leakage adds work and "
                    "so head; to see what wear costs, leave polytropic_efficiency out"
                )
            )

    def _recalled_line(self, suction: State, context: Context) -> tuple[Conditions, tuple[float, str] | None]:
        return context.recall(
            Centrifugal._speed_line, self, suction, self.required_speed(context), context.leads
        )

    def _speed_line(
        self, suction: State, speed: float, leads: Leads | None = None
    ) -> tuple[Conditions, tuple[float, str] | None]:
        """What does not depend on the flow. A fixed efficiency says nothing about stall."""
        at = Conditions(self._anchored_machine, suction, speed, self.guide_vane_angle, leads)
        return at, loss_model.stall_limit(at) if self.polytropic_efficiency is None else None

    def _rate(self, at: Conditions, flow: float) -> Point:
        if self.polytropic_efficiency is None:
            return loss_model.rate(at, flow)
        return given_efficiency.rate(at, self.polytropic_efficiency, self.parasitic_coefficient, flow)

    def _choke_flow(self, at: Conditions) -> float:
        return at.limit("choke", lambda flow: log(self._rate(at, flow).load), 1.0, _LAST_CHOKE_STEP)

    def _discharge(self, suction: State, point: Point, lift: float = 1.0) -> tuple[State, float]:
        """The stagnation state at the outlet and the polytropic efficiency, with both factors."""
        work = lift * point.work * self.head_factor / self.efficiency_factor
        efficiency = point.efficiency * self.efficiency_factor
        return polytrope_to_enthalpy(suction, suction.enthalpy + work, efficiency), efficiency

    def _details(self, at: Conditions, point: Point, flow: float, results: Results) -> Results:
        suction, choke_flow = at.gas.suction, self._choke_flow(at)
        details = flow_results(at, point, flow, results["polytropic_head"])
        details |= {"choke_flow": choke_flow, "choke_component": self._rate(at, choke_flow).fullest}
        if self.polytropic_efficiency is not None:
            return details
        details |= {f"losses.{name}": loss for name, loss in point.losses.items()}
        if self.anchor is not None:
            swirl, loss = at.factors(flow)
            details |= {
                "anchor_swirl_factor": swirl,
                "anchor_loss_factor": loss,
                "anchor_surge_factor": at.surge_factor,
                "anchor_impeller_throat_factor": at.impeller_throat,
                "anchor_diffuser_throat_factor": at.diffuser_throat,
            }
        if (
            (self.efficiency_factor, self.head_factor) != (1, 1)
            or results["back_leakage_power"]
            or results["surge_margin"] < 1 - 1 / DEEP_SURGE
        ):
            details["losses.correction"] = (
                results["work"] - results["polytropic_head"] - sum(point.losses.values())
            )
        at_surge, _ = self._discharge(suction, self._rate(at, results["surge_flow"]))
        return details | surge_results(
            results["surge_flow"] / (1 - results["surge_margin"]),
            results["pressure_ratio"],
            results["surge_flow"],
            at_surge.pressure / suction.pressure,
        )


def _choke_error(flow: float, choke_flow: float, part: str, suction: State) -> ChokeError:
    cause = "at which it makes no more head" if part == NO_HEAD else f"set by the {part}"
    return ChokeError(
        Message(
            "beyond choke: {flow} is above the choke flow {choke_flow}, {cause}, when it draws from "
            "{pressure}; lower the flow, or raise the speed or the suction pressure",
            flow=q.show(flow, q.MASS_FLOW, 4),
            choke_flow=q.show(choke_flow, q.MASS_FLOW, 4),
            cause=cause,
            pressure=q.show(suction.pressure, q.PRESSURE, 4),
        )
    )
