"""A shaft's thrust: the pressure over one closed outline, and the momentum of the gas in the eyes."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.correlations.labyrinth import INTERLOCKING
from polytrain.errors import InputError
from polytrain.flowsheet.graph.connections import Port
from polytrain.flowsheet.graph.rotors import BACK, Land, RotorPlan, Space
from polytrain.kit.cavities import Back, Field, Gap, WheelFaces, ring_area, settled_flow
from polytrain.kit.roles import Cavities, GasThrust, Outcome, Results, Sink
from polytrain.kit.stream import Stream
from polytrain.notices import Code, Notice
from polytrain.properties import State

SEAL_PLACE_ASSUMED = Code("seal_place_assumed", "A seal that names no shaft is taken to lie on one.")
SEAL_LEFT_OUT = Code("seal_left_out", "A seal's place on its shaft cannot be told, so it carries no force.")
SEAL_ORDER_ASSUMED = Code("seal_order_assumed", "Seals could change places, which would change the thrust.")
SEAL_MISPLACED = Code("seal_misplaced", "A seal's place on its shaft does not agree with its connections.")
SEAL_LARGER_THAN_WHEEL = Code("seal_larger_than_wheel", "A seal is larger than every impeller on its shaft.")
ROTOR_ORDER_ASSUMED = Code("rotor_order_assumed", "Which wheels are neighbours on a shaft is assumed.")
SECTION_LEAK_LEFT_OUT = Code("section_leak_left_out", "No seal is given between two sections of a shaft.")

RESULT_KEYS = ("thrust", "cover", "back", "force")  # the first words of the results that a rotor gives
_NOTABLE_FORCE = 0.02  # of the wheels' forces, from which a guessed seal is mentioned; assumed


class Surface(NamedTuple):
    """A stretch of the outline, from one diameter to the next as it is followed from left to right."""

    owner: str  # a wheel or a seal; empty for a step or a land that is assumed
    field: Field | None  # None along a land
    start: float
    end: float
    is_wheel: bool = False


class Rotor:
    """One shaft in one pass. `flows` are those that the pass assumed for its seals."""

    def __init__(
        self,
        plan: RotorPlan,
        cavities: Cavities,
        units: Mapping[str, Any],
        outcomes: Mapping[str, Outcome],
        points: Mapping[Port, Stream],
        flows: Mapping[str, float],
        ambient: float,
    ):
        self._plan, self._cavities, self._units, self._ambient = plan, cavities, units, ambient
        self._points, self._flows = points, flows
        self._wheels: dict[str, WheelFaces] = {
            name: faces for name in plan.mountings if (faces := outcomes[name].cavity) is not None
        }
        self._backs: dict[str, tuple[Back, float]] = {}
        self._covers: dict[str, tuple[Field, float]] = {}
        self._outline: list[Surface] = []
        self._forces: dict[str, float] = {}

    def __reduce__(self) -> tuple[object, ...]:
        outcomes = {name: Outcome((), {}, cavity=faces) for name, faces in self._wheels.items()}
        return Rotor, (
            self._plan,
            self._cavities,
            self._units,
            outcomes,
            self._points,
            self._flows,
            self._ambient,
        )

    def _usual_diameter(self, face: Space) -> float:
        wheel = self._wheels[face.wheel or ""]
        if face.face == BACK:
            return wheel.hub_seal_diameter
        return 0.0 if self._plan.mountings[face.wheel or ""].overhung else wheel.hub_diameter

    def _diameter(self, land: Land) -> float:
        if land.seal is not None:
            return float(self._units[land.seal].land_diameter)
        if land.follows is not None:
            seal, face = self._units[land.follows[0]], land.follows[1]
            usual = self._usual_diameter(face) if face.wheel else 0.0
            vent = (land.left.point or land.right.point or Port("", "")).unit
            if isinstance(self._units[vent], Sink) and not seal.is_drum:
                return float(seal.land_diameter)  # the rotor leaves the casing there
            return min(usual, seal.land_diameter) if seal.face_hub is None else float(seal.face_hub)
        faces = [face for face in (land.left, land.right) if face.wheel]
        return max(map(self._usual_diameter, [f for f in faces if f.face == BACK] or faces), default=0.0)

    def _plain_pressure(self, space: Space) -> float:
        return self._ambient if space.point is None else self._points[space.point].pressure

    def _backs_at(self, land: Land, rightward: float) -> dict[str, tuple[Back, float]]:
        diameter, half_speed = self._diameter(land), self._cavities.half_speed
        return {
            face.wheel: (self._wheels[face.wheel].back(flow, diameter, half_speed), flow)
            for face, flow in ((land.left, rightward), (land.right, -rightward))
            if face.wheel and face.face == BACK
        }

    def _assumed_flow(self, land: Land) -> float:
        """To the right, through a hub seal that the case does not give. A shaft's end is taken as tight."""
        if land.left.point is None or land.right.point is None:
            return 0.0
        diameter, cavities = self._diameter(land), self._cavities
        gap = Gap(diameter, ring_area(diameter, cavities.clearance, INTERLOCKING), cavities.teeth)

        def leak(rightward: float) -> float:
            backs = self._backs_at(land, rightward)
            left, right = (
                backs[face.wheel][0].inner.at(diameter)
                if face.wheel and face.face == BACK
                else self._plain_pressure(face)
                for face in (land.left, land.right)
            )
            source = self._points[(land.left if left > right else land.right).point].state  # type: ignore[index]
            return gap.flow(left, right, source.density / source.pressure, source.isentropic_exponent)

        return settled_flow(leak)

    def _back(self, wheel: str) -> Back:
        if wheel not in self._backs:
            land = next(
                land
                for land in self._plan.lands
                if any(f.wheel == wheel and f.face == BACK for f in land[:2])
            )
            flow = self._assumed_flow(land) if land.seal is None else land.sense * self._flows[land.seal]
            self._backs |= self._backs_at(land, flow)
        return self._backs[wheel][0]

    def _field(self, space: Space, on_wheel: float = 0.0) -> Field:
        """On the wheel at this diameter, or else behind it: inside a back-face seal, however large."""
        if space.face == BACK:
            back = self._back(space.wheel or "")
            return back.inner if on_wheel < back.divide else back.outer
        return Field.uniform(self._plain_pressure(space))

    def at_seal(self, land: Land, inlet: State, outlet: State) -> tuple[State, State]:
        """The states at a seal's two ends: behind a wheel, the line's gas at the cavity's pressure."""
        diameter, ends = self._diameter(land), []
        for space, state in zip((land.left, land.right)[:: land.sense], (inlet, outlet), strict=True):
            if space.face == BACK:
                pressure = self._field(space).at(diameter)
                state = state._replace(pressure=pressure, density=state.density * pressure / state.pressure)
            ends.append(state)
        return ends[0], ends[1]

    def wheel_before(self, land: Land) -> WheelFaces | None:
        """The wheel at whose back a seal's inlet lies."""
        space = land.left if land.sense > 0 else land.right
        return self._wheels[space.wheel or ""] if space.face == BACK else None

    def _across(
        self, space: Space, owner: str, start: float, end: float, is_wheel: bool = False
    ) -> Iterator[Surface]:
        """A face in one space; a back-face seal cuts it in two."""
        divide = self._back(space.wheel or "").divide if space.face == BACK else 0.0
        stops = [start, *[divide] * (min(start, end) < divide < max(start, end)), end]
        for first, second in pairwise(stops):
            if first != second:
                field = self._field(space, (first + second) / 2 if is_wheel else 0.0)
                yield Surface(owner, field, first, second, is_wheel)

    def _cover(self, wheel: str) -> tuple[Field, float]:
        if wheel not in self._covers:
            self._covers[wheel] = self._wheels[wheel].cover(self._cavities.half_speed)
        return self._covers[wheel]

    def _wheel_face(self, face: Space) -> list[Surface]:
        """From the shaft up to the tip."""
        name = face.wheel or ""
        wheel, root = self._wheels[name], self._usual_diameter(face)
        if face.face == BACK:
            return list(self._across(face, name, root, wheel.tip_diameter, True))
        rim = wheel.eye_diameter if wheel.eye_seal is None else wheel.eye_seal.diameter
        return [
            *self._across(face, name, root, wheel.hub_diameter, True),
            Surface(name, Field.uniform(wheel.eye_pressure), wheel.hub_diameter, rim, True),
            Surface(name, self._cover(name)[0], rim, wheel.tip_diameter, True),
        ]

    @property
    def outline(self) -> list[Surface]:
        """From the centre of the left end to that of the right one."""
        self._outline = self._outline or self._followed()
        return self._outline

    def _followed(self) -> list[Surface]:
        surfaces: list[Surface] = []
        pieces, space, diameter = self._plan.pieces, Space(), 0.0
        for index, piece in enumerate(pieces):
            if isinstance(piece, Land):
                land = self._diameter(piece)
                surfaces += [
                    *self._across(space, "", diameter, land),
                    Surface(piece.seal or "", None, land, land),
                ]
                space, diameter = piece.right, land
                continue
            beyond = pieces[index + 1].left  # type: ignore[union-attr]
            surfaces += self._across(space, "", diameter, self._usual_diameter(space))
            surfaces += self._wheel_face(space)
            surfaces += [s._replace(start=s.end, end=s.start) for s in reversed(self._wheel_face(beyond))]
            space, diameter = beyond, self._usual_diameter(beyond)
        return [*surfaces, *self._across(space, "", diameter, 0.0)]

    @property
    def _leftward(self) -> dict[str, float]:
        """The force on each wheel, and under no name that on the rest of the outline."""
        self._forces = self._forces or self._integrated()
        return self._forces

    def _integrated(self) -> dict[str, float]:
        forces = {"": 0.0}
        for name, mounting in self._plan.mountings.items():
            forces[name] = -mounting.direction * self._wheels[name].momentum if mounting.entries == 1 else 0.0
        for owner, field, start, end, _ in self.outline:
            if field is not None:
                forces[owner] += field.force(start, end, self._ambient)
        return {
            name: 0.0 if name and self._plan.mountings[name].entries == 2 else f for name, f in forces.items()
        }

    def drum_hub(self, land: Land) -> float:
        """The inner diameter of a drum's faces."""
        hub, wheel = self._units[land.seal or ""].face_hub, self.wheel_before(land)
        if hub is not None:
            return float(hub)
        if wheel is None:
            raise InputError(
                "give hub_diameter: the drum does not follow an impeller with a geometry; if it should, "
                "check its connection and orientation, and the shaft's order"
            )
        return wheel.hub_seal_diameter

    def _drum_force(self, land: Land) -> float:
        """On its two faces down to its hub, away from its inlet."""
        diameter, hub = self._diameter(land), self.drum_hub(land)
        left, right = (
            sum(
                [
                    s.field.force(s.start, s.end, self._ambient)
                    for s in self._across(space, "", diameter, hub)
                    if s.field
                ],
                0.0,
            )
            for space in (land.left, land.right)
        )
        return land.sense * (left - right)

    @property
    def _drums(self) -> dict[str, Land]:
        return {land.seal: land for land in self._plan.lands if land.seal and self._units[land.seal].is_drum}

    def thrust(self) -> GasThrust:
        forces = self._leftward
        drums = sum([land.sense * self._drum_force(land) for land in self._drums.values()], 0.0)
        return GasThrust(sum([forces[name] for name in self._wheels], 0.0), drums, forces[""] + drums)

    def results(self, name: str) -> Results:
        """What the rotor adds to the results of one of its wheels or drums."""
        if name not in self._wheels:
            return {"force": self._drum_force(self._drums[name])} if name in self._drums else {}
        mounting, wheel = self._plan.mountings[name], self._wheels[name]
        results = {"thrust": mounting.direction * self._leftward[name] + 0.0}
        if wheel.eye_seal is not None:
            field, flow = self._cover(name)
            results |= {
                "cover.swirl": field.swirl,
                "cover.seal_pressure": field.at(wheel.eye_seal.diameter),
                "cover.inflow": flow,
            }
        if mounting.entries == 1:
            back = self._back(name)
            results |= {"back.swirl": back.outer.swirl, "back.inflow": self._backs[name][1] + back.hole_flow}
            if back.divide:
                results |= {
                    "back.chamber_pressure": back.inner.at(back.divide),
                    "back.hole_flow": back.hole_flow,
                }
        return results

    def warnings(self, shaft: str) -> Iterator[Notice]:
        """What was assumed about the order of its parts, or left out."""
        plan = self._plan
        for land in plan.lands:
            if land.seal in plan.guessed and self._matters(land):
                wheel = land.left.wheel or land.right.wheel
                yield SEAL_PLACE_ASSUMED(
                    '{seal} is taken to lie on this shaft{near}; give it shaft = "{shaft}" if it does, or '
                    "give the shaft its order",
                    seal=land.seal,
                    near=f", next to {wheel}" if wheel else "",
                    shaft=shaft.rpartition(".")[2],
                )
        for seal in plan.left_out:
            yield SEAL_LEFT_OUT(
                "the place of {seal} cannot be told from its connections, so the thrust leaves it out; "
                "give the shaft its order",
                seal=seal,
            )
        for seal, before, source in plan.misfits:
            if self._parts_notably(before, source, float(self._units[seal].land_diameter)):
                yield SEAL_MISPLACED(
                    "{seal} is connected to {point}, which is not the gas that reaches its place, so the "
                    "thrust assumes a further seal; check its connection and orientation, and the shaft's "
                    "order",
                    seal=seal,
                    point=source.point,
                )
        yield from self._rival_order()
        yield from self._oversized()
        for left, right in plan.open_questions:
            if plan.is_ordered:
                wording = (
                    "no seal is given between {left} and {right}, so its leakage is left out of the flows"
                )
                yield SECTION_LEAK_LEFT_OUT(wording, left=left, right=right)
            else:
                yield ROTOR_ORDER_ASSUMED(
                    "{left} and {right} are taken to be neighbours, and what leaks between them is left "
                    "out of the flows; check their orientation, and give the seal between them or the "
                    "shaft's order",
                    left=left,
                    right=right,
                )

    def _rival_order(self) -> Iterator[Notice]:
        plan = self._plan
        if plan.rival is None or not self._wheels:
            return
        rival = plan._replace(pieces=plan.rival)
        if self._shape(plan) == self._shape(rival):
            return
        outcomes = {name: Outcome((), {}, cavity=faces) for name, faces in self._wheels.items()}
        flows = {land.seal: self._flows.get(land.seal, 0.0) for land in rival.lands if land.seal}
        other = Rotor(rival, self._cavities, self._units, outcomes, self._points, flows, self._ambient)
        change = sum(other._leftward.values(), 0.0) - sum(self._leftward.values(), 0.0)
        if self._is_notable(change):
            yield SEAL_ORDER_ASSUMED(
                "its parts are taken in the order {order}; {rival} fits the connections as well, and "
                "would change the thrust by {change}; give the shaft its order",
                order=_listed(plan),
                rival=_listed(rival),
                change=q.show(change, q.FORCE, 4),
            )

    def _oversized(self) -> Iterator[Notice]:
        """A drum tells of its own size."""
        tips = [wheel.tip_diameter for wheel in self._wheels.values()]
        for land in self._plan.lands if tips else []:
            if land.seal and not self._units[land.seal].is_drum and self._diameter(land) > max(tips):
                yield SEAL_LARGER_THAN_WHEEL(
                    "{seal} is larger than every impeller on this shaft; check its diameter", seal=land.seal
                )

    def _shape(self, plan: RotorPlan) -> list[tuple[Space, Space, float]]:
        return [(land.left, land.right, self._diameter(land)) for land in plan.lands]

    def _is_notable(self, force: float) -> bool:
        return abs(force) > _NOTABLE_FORCE * sum([abs(self._leftward[name]) for name in self._wheels], 0.0)

    def _matters(self, land: Land) -> bool:
        if BACK in (land.left.face, land.right.face):
            return True
        return self._parts_notably(land.left, land.right, self._diameter(land))

    def _parts_notably(self, one: Space, other: Space, diameter: float) -> bool:
        drop = Field.uniform(self._plain_pressure(one))
        return self._is_notable(drop.force(diameter, 0.0, self._plain_pressure(other)))


def _listed(plan: RotorPlan) -> str:
    names = [piece if isinstance(piece, str) else piece.seal for piece in plan.pieces]
    paths = [name.rpartition(".") for name in names if name]
    return ", ".join([name for owner, _, name in paths if owner not in plan.mountings])  # no hub_seal
