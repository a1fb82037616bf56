"""The order of wheels and seals along each shaft, and the space on either side of each seal.

Left is where the eyes of forward impellers face. Where a case names no seal, a land is assumed.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.flowsheet.graph.nesting import beside
from polytrain.kit.roles import HUB_SEAL, Drive, InLine, Joint, Junction, MountedWheel, Mounting, Seal, Unit

EYE, BACK = "eye", "back"


class Space(NamedTuple):
    """Gas around the rotor: at a point of the train, which may be a wheel's face, or the ambient's."""

    point: Port | None = None
    wheel: str | None = None
    face: str = ""


class Land(NamedTuple):
    """A cylinder of the rotor that parts two spaces."""

    left: Space
    right: Space
    seal: str | None = None
    sense: int = 1  # +1 if the seal's inlet is on the left
    follows: tuple[str, Space] | None = None  # for a shaft's end: the seal before it, and the nearest face


class RotorPlan(NamedTuple):
    pieces: list[Land | str]  # from left to right; a name is a wheel's
    mountings: dict[str, Mounting]
    guessed: list[str]  # the seals that name no shaft
    left_out: list[str]  # those that name this one, and have no place that can be told
    open_questions: list[tuple[str, str]]  # neighbouring wheels with no seal given between their sections
    is_ordered: bool
    misfits: list[tuple[str, Space, Space]]  # a seal, the space before it, and the one that it draws from
    rival: list[Land | str] | None = None  # other pieces that fit the same connections

    @property
    def lands(self) -> list[Land]:
        return [piece for piece in self.pieces if isinstance(piece, Land)]


def plan_rotors(
    units: Mapping[str, Unit],
    flow_order: Sequence[str],
    drives: Mapping[str, Sequence[str]],
    lines: Mapping[Port, Port],
    passages: dict[str, tuple[Port, Port]],
) -> dict[str, RotorPlan]:
    """A plan for each shaft that carries a wheel or a drum. Wheels' own hub seals are added to `passages`."""
    given = dict(passages)
    plans = _plans(units, flow_order, drives, lines, passages)
    if any(sum(land.seal is not None for land in p.lands) + len(p.left_out) > 1 for p in plans.values()):
        # Where two seals fit one place, the first listed takes it. Listing them backwards shows that up.
        backwards = {shaft: turned[::-1] for shaft, turned in drives.items()}
        for shaft, other in _plans(units, flow_order, backwards, lines, given).items():
            if shaft in plans and other.pieces != plans[shaft].pieces:
                plans[shaft] = plans[shaft]._replace(rival=other.pieces)
    return plans


def _plans(
    units: Mapping[str, Unit],
    flow_order: Sequence[str],
    drives: Mapping[str, Sequence[str]],
    lines: Mapping[Port, Port],
    passages: dict[str, tuple[Port, Port]],
) -> dict[str, RotorPlan]:
    free = [name for name in passages if isinstance(units[name], Seal) and units[name].driver is None]
    planners = {}
    for shaft, turned in drives.items():
        with InputError.placed(shaft, is_unit=True):
            planners[shaft] = _Planner(shaft, turned, units, flow_order, lines, passages)
        free = [name for name in free if name not in planners[shaft].seals]
    # A seal belongs to the place that it leaks from, if that is on any rotor.
    for end in (0, 1):
        for planner in planners.values():
            free = [name for name in free if not planner.adopt(name, end)]
    plans = {shaft: planner.plan() for shaft, planner in planners.items()}
    return {shaft: plan for shaft, plan in plans.items() if plan.pieces}


class _Gap:
    """The shaft between two wheels, or beyond the last. Seals are added outwards from either face."""

    def __init__(self, left: Space, right: Space, is_open: bool):
        self.faces, self.is_open = (left, right), is_open
        self.chains: tuple[list[Land], list[Land]] = ([], [])

    def frontier(self, side: int) -> Space:
        chain = self.chains[side]
        return chain[-1][1 - side] if chain else self.faces[side]  # type: ignore[return-value]

    def add(self, side: int, beyond: Space, seal: str | None = None, inlet_is_near: bool = True) -> None:
        near = self.frontier(side)
        sense = 1 if inlet_is_near == (side == 0) else -1
        self.chains[side].append(Land(*((near, beyond) if side == 0 else (beyond, near)), seal, sense))

    @property
    def is_closed(self) -> bool:
        return not self.is_open and self.frontier(0) == self.frontier(1)

    def lands(self) -> Iterator[Land]:
        yield from self.chains[0]
        if not self.is_open:
            if not self.is_closed:
                yield Land(self.frontier(0), self.frontier(1))
        else:
            for side in (0, 1):
                chain, near = self.chains[side], self.frontier(side)
                if near.point is not None:
                    last = (chain[-1].seal, self.faces[side]) if chain and chain[-1].seal else None
                    yield Land(*((near, Space()) if side == 0 else (Space(), near)), follows=last)
        yield from reversed(self.chains[1])


class _Planner:
    def __init__(
        self,
        shaft: str,
        turned: Sequence[str],
        units: Mapping[str, Unit],
        flow_order: Sequence[str],
        lines: Mapping[Port, Port],
        passages: dict[str, tuple[Port, Port]],
    ):
        self._units, self._lines, self._passages = units, lines, passages
        drive = units[shaft]
        assert isinstance(drive, Drive)
        self._mountings = {
            name: unit.mounting()
            for name in flow_order
            if name in turned and isinstance(unit := units[name], MountedWheel)
        }
        stages = [name for name in turned if isinstance(units.get(name), InLine)]
        self._has_all_wheels = bool(stages) and len(stages) == len(self._mountings)
        self.seals = [name for name in turned if isinstance(units[name], Seal)]
        self._guessed: list[str] = []
        self._placed: set[str] = set()
        self._misfits: list[tuple[str, Space, Space]] = []
        self._order = [beside(shaft, name) for name in drive.rotor_order()]
        self._check_order(turned)
        self._wheels = [name for name in self._order if name in self._mountings] or self._usual_order()
        sides = [(Space(), Space()), *map(self._faces, self._wheels), (Space(), Space())]
        self._gaps = [
            _Gap(left, right, self._is_open(left, right)) for (_, left), (right, _) in pairwise(sides)
        ]
        self._add_hub_seals()
        if self._order:
            self._place_as_listed()
        self._place_own()

    def _check_order(self, turned: Sequence[str]) -> None:
        for name in self._order:
            unit = self._units.get(name)
            if unit is None:
                raise unknown_name("unit", name, self._units).within("order")
            if self._order.count(name) > 1:
                raise InputError(f"order: {name} is listed twice")
            if name not in turned and (not isinstance(unit, Seal) or unit.driver is not None):
                raise InputError(f"order: {name} is neither a seal nor a stage of this shaft")
            if isinstance(unit, Seal) and name not in self.seals:
                self.seals.append(name)
        if self._order and (missing := [n for n in (*self._mountings, *self.seals) if n not in self._order]):
            raise InputError(f"order: it leaves out {', '.join(missing)}; list every wheel, drum and seal")

    def _usual_order(self) -> list[str]:
        """Each section runs from an end of the shaft towards the middle; an overhung wheel is outermost."""
        facing = [[n for n, m in self._mountings.items() if m.direction == sign] for sign in (1, -1)]
        forward, backward = (sorted(names, key=lambda n: not self._mountings[n].overhung) for names in facing)
        return forward + backward[::-1]

    def _faces(self, wheel: str) -> tuple[Space, Space]:
        mounting, eye = self._mountings[wheel], Space(Port(wheel, INLET), wheel, EYE)
        other = eye if mounting.entries == 2 else Space(Port(wheel, OUTLET), wheel, BACK)
        return (eye, other) if mounting.direction > 0 else (other, eye)

    def _is_nose(self, face: Space) -> bool:
        return face.face == EYE and self._mountings[face.wheel or ""].overhung

    def _is_open(self, left: Space, right: Space) -> bool:
        """Whether the shaft comes out into the air there."""
        if left.wheel is None or right.wheel is None or self._is_nose(left) or self._is_nose(right):
            return True
        return self._mountings[left.wheel].overhung and self._mountings[right.wheel].overhung

    def _place(self, point: Port | None) -> Port | None:
        """One name for the two ends of a line, and for both sides of a chamber."""
        while point is not None:
            if point in self._lines:
                point = self._lines[point]
            elif point.name == INLET and isinstance(self._units[point.unit], Junction | Joint):
                point = Port(point.unit, OUTLET)
            else:
                break
        return point

    def _meets(self, point: Port, space: Space) -> bool:
        if space.wheel and point.unit in self._mountings:
            return point == space.point  # a stage's outlet is its back, though the next eye follows at once
        return space.point is not None and self._place(point) == self._place(space.point)

    def _add_hub_seals(self) -> None:
        for gap in self._gaps:
            for side, face in enumerate(gap.faces):
                if face.face == BACK and (name := f"{face.wheel}.{HUB_SEAL}") in self._units:
                    other = gap.faces[1 - side]
                    if gap.is_open or gap.is_closed:
                        cause = (
                            "has one already"
                            if gap.is_closed
                            else "is a shaft's end, which takes a labyrinth"
                        )
                        raise InputError(f"{face.wheel} has a hub_seal, but the place behind it {cause}")
                    assert other.point is not None
                    self._passages[name] = other.point, Port(face.wheel or "", OUTLET)
                    gap.add(side, other, name, inlet_is_near=False)

    def _extend(self, gap: _Gap, side: int, seal: str, end: int) -> None:
        """Put a seal next on one side of a gap, with this end of it towards the face."""
        near, far = self._passages[seal][end], self._passages[seal][1 - end]
        if not self._meets(near, gap.frontier(side)):
            self._misfits.append((seal, gap.frontier(side), Space(near)))
            gap.add(side, Space(near))
        elif self._doubles_back(gap, side, seal, end):
            self._misfits.append((seal, gap.frontier(side), Space(far)))
        other = gap.frontier(1 - side)
        gap.add(side, other if not gap.is_open and self._meets(far, other) else Space(far), seal, end == 0)
        self._placed.add(seal)

    def _doubles_back(self, gap: _Gap, side: int, seal: str, end: int) -> bool:
        """Whether it would draw a wheel's gas from further out than the seal of a shaft's end."""
        faces = (face for other in self._gaps for face in other.faces)
        is_beyond = end == 1 and gap.is_open and bool(gap.chains[side])
        return is_beyond and any(self._meets(self._passages[seal][0], face) for face in faces)

    def _attach(self, seal: str, end: int, bridging: bool = True) -> bool:
        """Place a seal where this end meets the rotor: between two spaces if it can, else nearest in."""
        unit, near, far = self._units[seal], self._passages[seal][end], self._passages[seal][1 - end]
        assert isinstance(unit, Seal)
        places = [
            (gap.is_open or not self._meets(far, gap.frontier(1 - side)), len(gap.chains[side]), index, side)
            for index, gap in enumerate(self._gaps)
            for side in (0, 1)
            if not gap.is_closed
            and self._meets(near, gap.frontier(side))
            and not self._is_nose(gap.frontier(side))
            and not self._doubles_back(gap, side, seal, end)
            and unit.opposes() in (None, 1 if (side == 0) == (end == 0) else -1)
        ]
        places = [place for place in places if bridging or self._gaps[place[2]].is_open or not place[0]]
        if places:
            *_, index, side = min(places)
            self._extend(self._gaps[index], side, seal, end)
        return bool(places)

    def _place_own(self) -> None:
        def waiting() -> list[str]:
            return [seal for seal in self.seals if seal not in self._placed]

        while waiting():
            if any(self._attach(seal, end) for end in (0, 1) for seal in waiting()):
                continue
            drum = next((seal for seal in waiting() if self._is_drum(seal)), None)
            if drum is None:
                return
            is_reversed = self._units[drum].opposes() == -1  # type: ignore[attr-defined]
            self._extend(self._gaps[0 if is_reversed else -1], int(is_reversed), drum, 0)

    def _is_drum(self, seal: str) -> bool:
        unit = self._units[seal]
        return isinstance(unit, Seal) and unit.is_drum

    def _place_as_listed(self) -> None:
        listed: list[list[str]] = [[]]
        for name in self._order:
            if name in self._mountings:
                listed.append([])
            elif name in self.seals:
                listed[-1].append(name)
        for gap, seals in zip(self._gaps, listed, strict=True):
            if seals and gap.is_closed:
                raise InputError(f"order: {seals[0]} stands where a wheel has its hub_seal; keep one")
            while seals:
                sides = [
                    side for side in (0, 1) if gap.faces[side].wheel and not self._is_nose(gap.faces[side])
                ]
                if not sides and self._wheels:
                    raise InputError(f"order: {seals[0]} stands before an overhung wheel, where no shaft is")
                ways = [(side, end) for side in sides or [0] for end in (0, 1)]
                side, end = next(
                    (
                        way
                        for way in ways
                        if self._meets(self._passages[seals[-way[0]]][way[1]], gap.frontier(way[0]))
                    ),
                    ways[0],
                )
                self._extend(gap, side, seals.pop(-side), end)

    def adopt(self, seal: str, end: int) -> bool:
        """Take a seal that names no shaft, if it lies at an end of this one or joins two neighbours."""
        unit = self._units[seal]
        assert isinstance(unit, Seal)
        # Only at a wheel's back or between two spaces can a seal's far end tell that it is here.
        is_here = not self._order and unit.land_diameter is not None and self._attach(seal, end, False)
        self._guessed += [seal] * is_here
        return is_here

    def plan(self) -> RotorPlan:
        pieces: list[Land | str] = list(self._gaps[0].lands())
        for wheel, gap in zip(self._wheels, self._gaps[1:], strict=True):
            pieces += [wheel, *gap.lands()]
        rank = {name: index for index, name in enumerate(self._mountings)}

        def is_plain(gap: _Gap) -> bool:
            left, right = gap.faces
            if gap.is_open:
                return not any(map(self._is_nose, gap.faces))
            first, second = sorted(gap.faces, key=lambda face: rank[face.wheel or ""])
            is_next = abs(rank[left.wheel or ""] - rank[right.wheel or ""]) == 1 and second.face == EYE
            return any(gap.chains) or (
                is_next and (first.face == BACK or self._mountings[first.wheel or ""].entries == 2)
            )

        questions = [
            (a, b)
            for (a, b), gap in zip(pairwise(self._wheels), self._gaps[1:], strict=False)
            if not is_plain(gap)
        ]
        left_out = [seal for seal in self.seals if seal not in self._placed]
        misfits = self._misfits if self._has_all_wheels else []
        is_ordered = bool(self._order)
        return RotorPlan(pieces, self._mountings, self._guessed, left_out, questions, is_ordered, misfits)
