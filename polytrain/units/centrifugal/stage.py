"""The `centrifugal` unit."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import radians
from typing import Any, Final, Self

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError, unknown_name
from polytrain.kit.characteristic import DEEP_SURGE
from polytrain.kit.declarations import Declaration, choice, flag, number
from polytrain.kit.dynamic import DynamicCompressor, Operation, vane_angle
from polytrain.kit.parameters import group
from polytrain.kit.roles import HUB_SEAL, Context, MountedWheel, Mounting, Outcome, Results, RotorContext
from polytrain.kit.stream import Stream
from polytrain.notices import Code
from polytrain.properties import State, at_ph
from polytrain.properties import polytropic_efficiency as efficiency_between
from polytrain.properties.state import Hints
from polytrain.units.centrifugal import zhang_losses
from polytrain.units.centrifugal.anchor import Anchor
from polytrain.units.centrifugal.assumed import assumed_geometry
from polytrain.units.centrifugal.faces import BackSeal, HubSeal, wheel_faces
from polytrain.units.centrifugal.fitting import fitted
from polytrain.units.centrifugal.idle_inputs import idle_inputs
from polytrain.units.centrifugal.point import GUIDE_VANE_TURNING, Conditions, Machine
from polytrain.units.centrifugal.report import OUTPUTS, flow_results, range_warnings, unchecked_surge
from polytrain.units.centrifugal.speed_line import MeanLine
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

WEAR_UNSEEN = Code(
    "wear_unseen", "An eye seal is worn, but the stage's efficiency is fixed and so does not fall."
)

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
    "vane_loss",
    "inlet_swirl_angle",
)
_SETTINGS: Final = frozenset({"guide_vane_angle", "efficiency_factor", "head_factor"})
_MOST_PREWHIRL = 85.0  # degrees
_KEPT: Final = "anchored_geometry"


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


class Centrifugal(DynamicCompressor, MountedWheel):
    """One impeller with its diffuser and its return channel or volute, rated from geometry and speed.

    Examples
    --------
    >>> from polytrain import Centrifugal
    >>> wheel = {"diameter": "600 mm", "exit_width": "30 mm", "exit_angle": "45 deg", "blades": 18}
    >>> wheel |= {"eye_diameter": "320 mm", "hub_diameter": "150 mm", "inlet_angle": "32 deg"}
    >>> unit = Centrifugal(impeller=wheel, shaft="main")
    """

    type_name = "centrifugal"
    outputs = OUTPUTS
    at_most_one_of = (("return_channel", "volute"), ("polytropic_efficiency", "anchor"))

    impeller: Impeller = group(Impeller, "the wheel's dimensions")
    eye_seal: EyeSeal = group(EyeSeal, "the labyrinth on a shrouded wheel's cover", default={})
    hub_seal: HubSeal | None = group(
        HubSeal, "the labyrinth behind the wheel, if its leakage is to count", default=None
    )
    back_seal: BackSeal | None = group(
        BackSeal, "a labyrinth on the wheel's back, with balance holes", default=None
    )
    diffuser: Diffuser = group(
        Diffuser, "the diffuser; vaneless and as wide as the impeller if unset", default={}
    )
    return_channel: ReturnChannel | None = group(
        ReturnChannel, "leads the gas to the next impeller's eye", default=None
    )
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
        "the geometry that the anchor holds for; polytrain sets it when the geometry is changed"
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
        "slip model; if unset, wake for an inducer, stodola otherwise, and energy_averaged with zhang's set",
        default=None,
    )
    loss_set: str = choice(
        ("default", "zhang"),
        "of the loss model; zhang is that of Zhang, Sai and Li (2022)",
        default="default",
    )
    guide_vane_angle: float = vane_angle(
        "of inlet guide vanes from the axis; positive with the rotation", -30, 80
    )
    vane_loss: float = number(
        q.RATIO, "multiplies the guide vanes' loss", default=1.0, at_least=0, at_most=20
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

    def inferred(self, read: Callable[[str], Any]) -> Iterator[Assumption]:
        yield from assumed_geometry(self, self._machine)
        if self.slip is None:
            wheel = self._machine.wheel
            kind = (
                "Zhang's set of losses"
                if wheel.by_zhang
                else "an inducer"
                if wheel.inducer
                else "radial blades"
            )
            yield Assumption("slip", wheel.slip_model, f"usual for {kind}")

    def mounting(self) -> Mounting:
        return Mounting(1 if self.orientation == "forward" else -1, self.overhung, self.impeller.entries)

    def inner_units(self) -> Mapping[str, Labyrinth]:
        return self._inner

    @cached_property
    def _inner(self) -> dict[str, Labyrinth]:
        if self.hub_seal is None:
            return {}
        seal = {key: getattr(self.hub_seal, key) for key in HubSeal.declared}
        with InputError.placed(HUB_SEAL):
            return {HUB_SEAL: Labyrinth(diameter=self._machine.wheel.hub_seal_diameter, **seal)}

    def worn(self, factor: float) -> dict[str, float]:
        gaps = {key: table.clearance for key in ("hub_seal", "back_seal") if (table := getattr(self, key))}
        gaps |= {"eye_seal": self._machine.wheel.seal_gap} if self.impeller.shrouded else {}
        return {f"{key}.clearance": factor * gap for key, gap in gaps.items()}

    @cached_property
    def _machine(self) -> Machine:
        by_zhang = self.loss_set == "zhang" and self.polytropic_efficiency is None
        wheel = Wheel(self.impeller, self.eye_seal, self.slip, by_zhang)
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
            vane_loss=self.vane_loss,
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
        models = {"slip": self.slip, "loss_set": self.loss_set}
        if known != (then._geometry, models):
            gap = "eye_seal.clearance" if then.impeller.shrouded else "impeller.tip_clearance"
            state = {gap: self.anchor.clearance, "roughness": self.anchor.roughness, **models}
            with InputError.placed("anchor"):
                stage = then._bare.changed({key: value for key, value in state.items() if value is not None})
            corrections = fitted(self.anchor, stage._machine)
            self.anchor.last_fit[0] = (then._geometry, models), corrections
        return self._machine._replace(corrections=corrections)

    def speed_line(self, suction: State, context: Context) -> MeanLine:
        speed = self.required_speed(context)
        return context.recall(Centrifugal.characteristic, self, suction, speed, self.vanes, context.hints)

    def characteristic(
        self, suction: State, speed: float, vanes: float, hints: Hints | None = None
    ) -> MeanLine:
        conditions = Conditions(self._anchored_machine, suction, speed, vanes, hints)
        return MeanLine(conditions, self.polytropic_efficiency, self.parasitic_coefficient)

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        line = self.speed_line(inlet.state, context)
        at = self.operation(inlet, line)
        point, flow = at.point.model
        faces = wheel_faces(line.conditions, point, flow, self.back_seal)
        # Gas that comes up the back, or returns through balance holes, takes the blade work once more.
        repeated = max(context.flow, 0.0)
        if faces.hole_area:
            half_speed = isinstance(context, RotorContext) and context.half_speed
            repeated = max(repeated, faces.back(-context.flow, faces.hub_seal_diameter, half_speed).hole_flow)
        extra = point.blade_work * repeated / max(flow, line.conditions.least_flow)
        if extra:
            hotter = at_ph(at.discharge, at.discharge.pressure, at.discharge.enthalpy + extra)
            efficiency = at.efficiency if self.obstacle(at) else efficiency_between(inlet.state, hotter)
            at = at._replace(discharge=hotter, efficiency=efficiency)
        outcome = self.outcome(at)
        outcome.results["back_leakage_power"], outcome.cavity = extra * inlet.mass_flow, faces
        return outcome

    def own_results(self, at: Operation) -> Results:
        return {"surge_component": at.line.surge_component} if at.line.surge_flow else {}

    def own_warnings(self, at: Operation) -> Iterator[str]:
        conditions, (point, flow), is_fixed = at.line.conditions, at.point.model, at.line.surge_flow is None
        yield from range_warnings(conditions, point, flow, fixed_efficiency=is_fixed)
        yield from idle_inputs(self)
        if conditions.wheel.by_zhang:
            yield from zhang_losses.range_warnings(conditions)
        if is_fixed:
            yield from unchecked_surge(conditions, flow, bool(self.diffuser.given))
        if is_fixed and self._machine.wheel.seal_is_worn and self.parasitic_coefficient is None:
            yield WEAR_UNSEEN(
                "the eye seal's gap is wide, and at a fixed efficiency its leakage adds work and "
                "so head; to see what wear costs, leave polytropic_efficiency out"
            )

    def own_details(self, at: Operation) -> Results:
        line, conditions, (point, flow) = at.line, at.line.conditions, at.point.model
        work = at.discharge.enthalpy - at.inlet.state.enthalpy
        details = flow_results(conditions, point, flow, at.efficiency * work)
        details["choke_component"] = line.rate(line.choke_flow).fullest
        if self.polytropic_efficiency is not None:
            return details
        details |= {f"losses.{name}": loss for name, loss in point.losses.items()}
        if self.anchor is not None:
            swirl, loss = conditions.factors(flow)
            details |= {
                "anchor_swirl_factor": swirl,
                "anchor_loss_factor": loss,
                "anchor_surge_factor": conditions.surge_factor,
                "anchor_impeller_throat_factor": conditions.impeller_throat,
                "anchor_diffuser_throat_factor": conditions.diffuser_throat,
            }
        is_as_rated = self.head_factor == 1 and at.efficiency == point.efficiency
        if not is_as_rated or at.flow < DEEP_SURGE * line.surge_flow:
            details["losses.correction"] = (1 - at.efficiency) * work - sum(point.losses.values())
        return details
