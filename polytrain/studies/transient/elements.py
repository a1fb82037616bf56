"""What lies between two nodes. Each wraps a unit by its role, and asks it what a steady solve asks."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import copysign, hypot, log, sqrt
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.kit.continuation import faces_at
from polytrain.kit.dynamic import DynamicCompressor, Moment
from polytrain.kit.roles import Context, Outcome, Unknown
from polytrain.kit.roles.motion import Metal
from polytrain.kit.stream import Stream
from polytrain.numerics.searching import root_from
from polytrain.properties import State, WetState, as_gas, at_ph
from polytrain.properties.means import log_mean
from polytrain.studies.transient.composition import Blends
from polytrain.studies.transient.nodes import Held, Node
from polytrain.studies.transient.vector import States

NO_FLOW = 1e-7  # of the usual flow
LOW_FLOW = 0.1  # of the steady flow; below it a unit's drop and heat go with the flow
DUCT_LENGTH, DUCT_VELOCITY = 5.0, 30.0  # m and m/s; assumed
# Where nothing tells a flow's inertia, it gets so little that the pressures at its ends agree at once.
_QUICK = 2e-5  # s, in which the whole pressure would bring up the usual flow
_SLOWEST_RINGING = 30.0  # rad/s
_QUICK_SLACK = 30.0  # such a flow follows from the pressures, and needs no close watch of its own
_COOLANT_FILM = 8.0  # its conductance over the gas's flow times specific heat; assumed
TRANSFER_UNITS = 2.5  # of a cooler that tells no UA, at its steady flow; assumed
_FILM_EXPONENT = 0.6  # of the flow, as across a bank of tubes
_DRAUGHT = 0.02  # of the steady flow: what natural convection is worth, a tenth of the UA; assumed
_EXTENSIVE = (q.POWER, q.MASS_FLOW, q.PRESSURE_DIFFERENCE)

# What enters a node: mass, energy, then each key component. With None for a node, it leaves the train.
Move = tuple[Node | None, list[float]]


class Passed(NamedTuple):
    """What an element does at one instant."""

    flow: float  # at its inlet
    moves: Sequence[Move]
    outcome: Outcome
    push: float = 0.0  # the pressure that speeds its flow up
    warming: float = 0.0  # of its metal, in K/s
    moment: Moment | None = None


class Running(NamedTuple):
    """How a unit is turned. Below its lowest rated speed, `slowing` is the share of that which it has."""

    speed: float | None = None
    slowing: float = 1.0
    back_flow: float = 0.0  # from its shaft seal into a wheel's back


def carried(gas: Held, flow: float, enthalpy: float | None = None) -> list[float]:
    own = gas.state.enthalpy if enthalpy is None else enthalpy
    return [flow, flow * own, *[flow * share for share in gas.shares]]


def across(start: Node, end: Node, up: Held, down: Held, flow: float) -> list[Move]:
    """Return the moves of a flow of either sign that takes no work or heat."""
    source = up if flow >= 0 else down
    return [(start, carried(source, -flow)), (end, carried(source, flow))]


def scaled(unit: Any, outcome: Outcome, share: float, kinds: tuple[q.Quantity, ...] = _EXTENSIVE) -> Outcome:
    """Return an outcome with its flows and powers times a share."""
    results = {
        key: value * share if key in unit.outputs and unit.outputs[key].quantity in kinds else value
        for key, value in outcome.results.items()
    }
    outlets, removed = (
        tuple([Stream(each.state, each.mass_flow * share) for each in streams])
        for streams in (outcome.outlets, outcome.removed)
    )
    return Outcome(outlets, results, (), outcome.power * share, outcome.heat * share, removed)


class Element:
    """A way from one node to another, or with several outlets to several."""

    at: int | None = None  # the index of its flow, if that is a state
    metal_at: int | None = None
    is_one_way = False
    inertia = 0.0  # length over area
    lag = 0.0  # s; damps the ringing of a flow whose inertia is only nominal
    shut_by = ""  # the feed or product whose blocking closes it

    def __init__(self, name: str, start: Node, ends: Sequence[Node | None], flow: float, usual: float):
        self.name, self.start, self.ends, self.steady_flow = name, start, ends, flow
        assert ends[0] is not None
        self.end: Node = ends[0]
        self.usual_flow = max(abs(flow), usual)
        # What holds a flow back where it may not pass.
        self.seat = max(start.steady.pressure, self.end.steady.pressure) / self.usual_flow

    def place(self, states: States, blends: Blends, context: Context | None) -> None:
        """Take places among the states."""
        self.blends, self.context = blends, context or Context(None)  # type: ignore[arg-type]

    def _place_quick_flow(self, states: States) -> None:
        stiffness = self.start.stiffness + self.end.stiffness
        self.at = states.add(self.steady_flow, self.usual_flow, _QUICK_SLACK)
        self.inertia = _QUICK * self.seat
        if stiffness:
            self.inertia = min(self.inertia, stiffness / _SLOWEST_RINGING**2)
            self.lag = 2 * sqrt(self.inertia / stiffness)

    def run(self, unit: Any, up: Held, down: Held, flow: float, turned: Running, metal: float) -> Passed:
        raise NotImplementedError

    def _moves(
        self, start: Node, ends: Sequence[Node | None], source: Held, flow: float, outcome: Outcome
    ) -> list[Move]:
        """Return what the unit's own outcome says that it takes and gives."""
        moves: list[Move] = [(start, carried(source, -flow))]
        for node, (state, passed) in [
            *zip(ends, outcome.outlets, strict=True),
            *[(None, stream) for stream in outcome.removed],
        ]:
            is_same = state.gas is source.state.gas or state.gas == source.state.gas
            moves.append(
                (
                    node,
                    carried(Held(state, source.shares if is_same else self.blends.shares(state.gas)), passed),
                )
            )
        return moves


class Link(Element):
    """A line without a unit, between two places that must be told apart."""

    def place(self, states: States, blends: Blends, context: Context | None) -> None:
        super().place(states, blends, context)
        self._place_quick_flow(states)

    def run(self, unit: Any, up: Held, down: Held, flow: float, turned: Running, metal: float) -> Passed:
        outcome = Outcome((Stream((up if flow >= 0 else down).state, flow),), {})
        push = up.state.pressure - down.state.pressure
        return Passed(flow, across(self.start, self.end, up, down, flow), outcome, push)


class Throttle(Element):
    """A sized valve in a line, whose flow follows at once from the pressures at its ends."""

    def run(self, unit: Any, up: Held, down: Held, flow: float, turned: Running, metal: float) -> Passed:
        outcome = unit.conduct(up.state, down.state, self.context)
        return Passed(outcome.flow, across(self.start, self.end, up, down, outcome.flow), outcome)


class Through(Element):
    """A unit that gives an outlet pressure for a flow, such as a cooler, a pipe or a check valve."""

    surface = 0.0  # W/K at its usual flow, between its tubes and the gas that it holds, if it holds any
    is_mixed = False  # whether other gas joins that, so that a steady state has it at another temperature

    def __init__(self, *shape: Any, unit: Any, steady: Outcome):
        super().__init__(*shape)
        self._steady, self._unit = steady, unit
        is_still = self.steady_flow < NO_FLOW * self.usual_flow
        holds_a_drop = abs(log(self.start.steady.pressure / self.end.steady.pressure)) > 1e-9
        self._regulates = getattr(unit, "needs_a_line", False)
        self.is_one_way = (
            unit.may_shut or self._regulates or hasattr(unit, "shaft") or (is_still and holds_a_drop)
        )
        self._least = LOW_FLOW * (self.usual_flow if is_still else self.steady_flow)

    def place(self, states: States, blends: Blends, context: Context | None) -> None:
        super().place(states, blends, context)
        self._place_quick_flow(states)
        if (metal := self._unit.metal(self._steady, self.context)) is not None and metal.capacity:
            temperature = self._steady.outlets[0].temperature
            self.metal_at = states.add(temperature, temperature)

    def run(self, unit: Any, up: Held, down: Held, flow: float, turned: Running, metal: float) -> Passed:
        context, size = self.context, abs(flow)
        is_back = flow < 0
        source = down if is_back else up
        rated = max(size, NO_FLOW**2 * self.usual_flow if self.is_one_way else self._least)
        context.speed, context.unknowns = turned.speed, [1.0 if flow > 0 else -1e-15] * unit.may_shut
        outcome = context.recall(_evaluated, unit, source.state, rated, context, turned.speed, flow > 0)
        drop, warming = source.state.pressure - outcome.outlets[0].pressure, 0.0
        if rated != size:
            outcome, drop = (
                scaled(unit, outcome, size / rated),
                drop * (1.0 if self.is_one_way else size / rated),
            )
        held: list[Move] = []
        if self.metal_at is not None or self.surface:
            # A coolant's flow that follows from the duty does not fall with it.
            tubes = unit.metal(max(outcome, self._steady, key=lambda each: abs(each.heat)), context)
            if self.metal_at is not None:
                outcome, warming = self._with_metal(unit, outcome, tubes, metal)
            if self.surface:
                heat = self._from_held_gas(down.state, flow, tubes, outcome.outlets[0].temperature)
                outcome, held = _with_heat(outcome, heat), [(self.end, [0.0, -heat])]
                warming += heat / tubes.capacity if self.metal_at is not None else 0.0
        push = (
            up.state.pressure
            - down.state.pressure
            - (max(drop, 0.0) if self._regulates else drop) * (1 - 2 * is_back)
        )
        if not is_back:
            moves = self._moves(self.start, self.ends, up, size, outcome)
            return Passed(flow, moves + held, outcome, push, warming)
        if len(self.ends) > 1:  # what parts a flow one way lets it pass the other
            outlets = (Stream(down.state, flow), *[Stream(each.state, 0.0) for each in outcome.outlets[1:]])
            return Passed(flow, across(self.start, self.end, up, down, flow), Outcome(outlets, {}), push)
        moves = self._moves(self.end, [self.start], down, size, outcome)
        return Passed(flow, moves + held, outcome, push, warming)

    def _from_held_gas(self, gas: State, flow: float, tubes: Metal, temperature: float) -> float:
        """Return the heat that the gas in it gives to tubes at the temperature at which gas leaves them."""
        conductance = self.surface * hypot(flow / self.usual_flow, _DRAUGHT) ** _FILM_EXPONENT
        if self.metal_at is None:  # all of it then goes to the coolant
            conductance *= tubes.coolant_rate / (conductance + tubes.coolant_rate)
        if self.is_mixed:
            conductance *= min(max(1 - flow / self._least, 0.0), 1.0)
        return float(conductance * (gas.temperature - temperature))

    def _with_metal(
        self, unit: Any, outcome: Outcome, metal: Metal, temperature: float
    ) -> tuple[Outcome, float]:
        """Let the gas leave at the metal's temperature, which makes for that of the steady outlet."""
        state, flow = outcome.outlets[0]
        film = _COOLANT_FILM * self.usual_flow * self._steady.outlets[0].state.cp
        conductance = flow * state.cp + film * metal.coolant_rate / (film + metal.coolant_rate)
        kept = state.cp * (temperature - state.temperature)
        outlet = Stream(self.context.at_ph(state, state.pressure, state.enthalpy + kept), flow)
        lagging = _with_heat(outcome, -flow * kept)
        lagging.outlets = (outlet, *outcome.outlets[1:])
        if "outlet_temperature" in unit.outputs:
            lagging.results["outlet_temperature"] = outlet.temperature
        return lagging, conductance * (state.temperature - temperature) / metal.capacity


def _with_heat(outcome: Outcome, more: float) -> Outcome:
    """Return a copy that takes more heat from the gas."""
    heat = outcome.heat + more
    return replace(
        outcome, results=outcome.results | ({"duty": heat} if "duty" in outcome.results else {}), heat=heat
    )


def _entering(unit: Any, state: State) -> State:
    if isinstance(state, WetState) and not unit.takes_liquid:
        return at_ph(as_gas(state), state.pressure, state.enthalpy)
    return state


def _evaluated(unit: Any, state: State, flow: float, context: Context, *_: object) -> Outcome:
    return unit.evaluate(Stream(_entering(unit, state), flow), context)  # type: ignore[no-any-return]


class Stage(Element):
    """A stage with curves, and the gas in its duct, which its pressure rise speeds up or slows down."""

    def __init__(self, *shape: Any, unit: DynamicCompressor, stall_share: float):
        super().__init__(*shape)
        self._stall_share, duct = stall_share, unit.duct
        self.length = (duct and duct.length) or DUCT_LENGTH
        self.area = (duct and duct.area) or self.usual_flow / self.start.steady.density / DUCT_VELOCITY
        self.inertia = self.length / self.area

    def place(self, states: States, blends: Blends, context: Context | None) -> None:
        super().place(states, blends, context)
        self.at = states.add(self.steady_flow, self.usual_flow)

    def _moment(self, unit: DynamicCompressor, suction: State, flow: float, turned: Running) -> Moment:
        self.context.speed, self.context.flow = turned.speed, turned.back_flow
        inlet = Stream(_entering(unit, suction), flow)
        return unit.continued(inlet, self.context, turned.slowing, self._stall_share)

    def run(self, unit: Any, up: Held, down: Held, flow: float, turned: Running, metal: float) -> Passed:
        suction, rise = up.state, down.state.pressure - up.state.pressure
        moment = self.context.recall(self._moment, unit, suction, flow, turned)
        rated, surge, size = moment.outcome, moment.surge_flow, abs(flow)
        results = {
            "power": size * moment.work + moment.churning,
            "pressure_ratio": down.state.pressure / suction.pressure,
            "work": moment.work,
            "surge_flow": surge,
            # As in a steady state down to surge; then -1 at no flow, and less in reverse flow.
            "surge_margin": (flow - surge) / max(flow, surge / turned.slowing),
        }
        if moment.is_on_line:
            outcome = replace(rated, results=rated.results | results, obstacle=None)
        else:
            results["polytropic_head"] = rise / log_mean(suction.density, down.state.density)
            if "speed" in rated.results:
                results["speed"] = rated.results["speed"] * turned.slowing
            outcome = Outcome((), results, power=results["power"], heat=moment.churning)
            outcome.thrust = rated.thrust and rated.thrust * rise / moment.point.rise
        if rated.cavity is not None:
            outcome.cavity = faces_at(
                rated.cavity, moment.point, suction.pressure, flow, rise, turned.slowing
            )
        source, start, end = (up, self.start, self.end) if flow >= 0 else (down, self.end, self.start)
        moves = [
            (start, carried(source, -size)),
            (end, carried(source, size, source.state.enthalpy + moment.work)),
        ]
        return Passed(flow, moves, outcome, moment.rise - rise, 0.0, moment)


class Swallowing(Element):
    """A unit whose own equation gives its flow between two pressures: a cylinder, or a rated expander."""

    def __init__(
        self, *shape: Any, unit: Any, guesses: Sequence[Unknown], found: Sequence[float], power: float
    ):
        super().__init__(*shape)
        if len(found) > 1 or len(unit.equations()) != 1:
            raise InputError("a transient takes units with one equation and at most one unknown").of_unit(
                self.name
            )
        self._bounds = guesses[0][1:3] if guesses else (0.0, 0.0)
        self._found, self._flow, self._expands = list(found), self.usual_flow, power < 0

    def run(self, unit: Any, up: Held, down: Held, flow: float, turned: Running, metal: float) -> Passed:
        context, state = self.context, _entering(unit, up.state)
        context.speed = turned.speed

        def at(flow: float, *unknowns: float) -> Outcome:
            context.unknowns = [min(max(value, self._bounds[0]), self._bounds[1]) for value in unknowns]
            return unit.evaluate(Stream(state, flow), context)  # type: ignore[no-any-return]

        def overshoot(unknown: float) -> float:
            return log(at(self._flow, unknown).outlets[0].pressure / down.state.pressure)

        if self._found and self._expands and state.pressure <= down.state.pressure:
            return Passed(0.0, (), scaled(unit, at(self._flow, *self._found), 0.0))
        self._found = [_root(overshoot, start) for start in self._found]
        self._flow = _root(lambda flow: at(flow, *self._found).residuals[0], self._flow)
        outcome, flow = at(self._flow, *self._found), self._flow
        if not self._expands and (share := turned.slowing * unit.delivered_share(outcome)) < 1:
            outcome = replace(scaled(unit, outcome, share), obstacle=outcome.obstacle)
            flow *= share
        return Passed(flow, self._moves(self.start, self.ends, up, flow, outcome), outcome)


def _root(miss: Callable[[float], float], start: float) -> float:
    """Find a positive root near a start, whichever way `miss` slopes."""
    slope = (miss(start * 1.001) - miss(start)) / 1e-3
    slope = copysign(max(abs(slope), 0.05), slope)
    if (found := root_from(lambda value: miss(value) / slope, start)) is None:
        raise SolveError("it has no flow between these two pressures")
    return found[0]
