"""A valve, in the line or across it."""

import math
from collections.abc import Iterator
from functools import cached_property

from polytrain import quantities as q
from polytrain.correlations import valve
from polytrain.errors import ChokeError, InputError, SolveError
from polytrain.kit.declarations import choice, number
from polytrain.kit.parameters import unused
from polytrain.kit.roles import Context, InLine, Outcome, Passage, Results, Unknown
from polytrain.kit.roles.motion import Stroke, dead_time, stroke_time
from polytrain.kit.stream import Output, Stream
from polytrain.notices import Code
from polytrain.properties import State

VALVE_WET = Code("valve_wet", "Liquid enters a valve that is sized by the equations for gas.")
VALVE_DENSE = Code("valve_dense", "A dense fluid is let far down in a valve sized by the equations for gas.")

_NOTABLY_DENSE = 0.1  # share of the flow; assumed
_NOTABLY_WET = 0.01  # share of the mass; assumed
_OF_A_SIZE = ("opening", "characteristic", "rangeability", "xt", "stroke_time", "dead_time")
_FLOW_FLOOR = 0.01  # of the capacity, which keeps the residual finite at no flow; assumed


class Valve(InLine, Passage):
    """A control valve. In a line it throttles; between two lines it passes what their pressures drive.

    Examples
    --------
    >>> from polytrain import Valve
    >>> unit = Valve(kv=1400, opening="60 %")
    """

    type_name = "valve"
    exactly_one_of = (("kv", "cv", "outlet_pressure"),)
    takes_liquid = True
    for_transients = ("stroke_time", "dead_time")
    outputs = {
        "mass_flow": Output(q.MASS_FLOW, "mass flow; negative when it runs against the connection"),
        "pressure_drop": Output(q.PRESSURE_DIFFERENCE, "inlet less outlet pressure"),
        "choked": Output(q.RATIO, "1 when choked, else 0"),
    }

    kv: float | None = number(
        q.RATIO, "flow coefficient fully open, m3/h at 1 bar", default=None, above=0, at_most=1e7
    )
    cv: float | None = number(
        q.RATIO, "flow coefficient fully open, US gpm at 1 psi", default=None, above=0, at_most=1e7
    )
    outlet_pressure: float | None = number(
        q.PRESSURE, "a fixed outlet pressure at any flow, in place of a size", default=None, above=0
    )
    opening: float = number(q.RATIO, "travel, from 0 (shut) to 1", default=1.0, at_least=0, at_most=1)
    characteristic: str = choice(
        ("linear", "equal_percentage", "quick_opening"), "flow coefficient against travel", default="linear"
    )
    rangeability: float = number(q.RATIO, "of an equal-percentage trim", default=50.0, above=1)
    xt: float = number(q.RATIO, "pressure drop ratio at choking, xT", default=0.7, at_least=0.05, at_most=1)
    stroke_time: float | None = stroke_time("of its whole travel in a transient; at once if unset")
    dead_time: float | None = dead_time("from a command to its first movement; none if unset")

    def check(self) -> None:
        if self.outlet_pressure is not None and (sized := [key for key in _OF_A_SIZE if key in self.given]):
            raise InputError(f"{sized[0]} needs kv or cv; with outlet_pressure the valve has no size")

    @property
    def waiting(self) -> tuple[str, ...]:  # type: ignore[override]
        """Without a size, the defaults that belong to one are no assumptions."""
        return _OF_A_SIZE if self.needs_a_line else ()

    @property
    def needs_a_line(self) -> bool:
        return self.outlet_pressure is not None

    def strokes(self) -> dict[str, Stroke]:
        return {"opening": Stroke(self.stroke_time, self.dead_time)}

    @cached_property
    def _open_kv(self) -> float:
        full = self.kv or (self.cv or 0.0) * valve.KV_PER_CV
        return full * valve.inherent_characteristic(self.opening, self.characteristic, self.rangeability)

    def _choking_ratio(self, state: State) -> float:
        return valve.choking_drop_ratio(self.xt, state.isentropic_exponent)

    def _passes(self, state: State, drop_ratio: float) -> float:
        return valve.valve_flow(
            self._open_kv, state.pressure, state.density, drop_ratio, self._choking_ratio(state)
        )

    def _results(self, flow: float, high: State, drop: float) -> Results:
        choked = abs(drop) >= self._choking_ratio(high) * high.pressure
        return {"mass_flow": flow, "pressure_drop": drop, "choked": float(choked)}

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        drop = inlet.pressure - outlet.pressure
        high, sign = (inlet, 1) if drop >= 0 else (outlet, -1)
        flow = sign * self._passes(high, abs(drop) / high.pressure)
        return Outcome(
            (),
            self._results(flow, high, drop),
            flow=flow,
            warnings=lambda: self._warnings(high, abs(drop) / high.pressure),
        )

    # In the line the pressure drop is an unknown, since a choked valve's flow does not fix it.
    def unknowns(self) -> tuple[str, ...]:
        return () if self.needs_a_line else ("pressure drop",)

    def equations(self) -> tuple[str, ...]:
        return () if self.needs_a_line else ("flow",)

    def _capacity(self, inlet: Stream) -> float:
        if self._open_kv == 0:
            raise SolveError("the valve is shut but its line has no other way; open it")
        return self._passes(inlet.state, 1.0)

    def guess(self, inlet: Stream, context: Context) -> tuple[Unknown, ...]:
        if self.needs_a_line:
            return ()
        capacity, choking = self._capacity(inlet), self._choking_ratio(inlet.state)
        flow = inlet.mass_flow if inlet.mass_flow < capacity else 0.9 * capacity
        start = valve.drop_ratio_for(flow / self._passes(inlet.state, max(choking, 1.0)), choking)
        # The unknown is the root of Δp/p, to which the flow is nearly proportional.
        return (Unknown(math.sqrt(start), 0.0, 0.9995, max(math.sqrt(start), 0.05)),)

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        if self.outlet_pressure is not None:
            return self._let_down(inlet, float(self.outlet_pressure), context)
        state, drop_ratio, capacity = inlet.state, context.unknowns[0] ** 2, self._capacity(inlet)
        outlet = context.at_ph(state, state.pressure * (1 - drop_ratio), state.enthalpy)
        obstacle = None
        if inlet.mass_flow > capacity * (1 + 1e-9):
            obstacle = ChokeError(
                "the valve chokes at {capacity} but must pass {flow}; open it, enlarge it or lower the flow",
                capacity=q.show(capacity, q.MASS_FLOW),
                flow=q.show(inlet.mass_flow, q.MASS_FLOW),
            )
        return Outcome(
            (Stream(outlet, inlet.mass_flow),),
            self._results(inlet.mass_flow, state, state.pressure * drop_ratio),
            (
                (self._passes(state, drop_ratio) - inlet.mass_flow)
                / (inlet.mass_flow + _FLOW_FLOOR * capacity),
            ),
            obstacle=obstacle,
            warnings=lambda: self._warnings(state, drop_ratio),
        )

    def _warnings(self, entering: State, drop_ratio: float) -> Iterator[str]:
        yield from _wet_warnings(entering)
        if self._open_kv:
            yield from dense_warnings(entering, self.xt, drop_ratio)
        if self.characteristic != "equal_percentage":
            yield from unused(self, ("rangeability",), "has no effect without an equal-percentage trim")

    def _let_down(self, inlet: Stream, pressure: float, context: Context) -> Outcome:
        obstacle = None
        if pressure > inlet.pressure * (1 + 1e-9):
            wording = "outlet_pressure {outlet} is above the inlet pressure {inlet}; lower it"
            obstacle = SolveError(
                wording, outlet=q.show(pressure, q.PRESSURE), inlet=q.show(inlet.pressure, q.PRESSURE)
            )
        outlet = context.at_ph(inlet.state, pressure, inlet.state.enthalpy)
        results = {"mass_flow": inlet.mass_flow, "pressure_drop": inlet.pressure - pressure}
        return Outcome((Stream(outlet, inlet.mass_flow),), results, obstacle=obstacle)


def dense_warnings(state: State, xt: float, drop_ratio: float) -> Iterator[str]:
    """Warn where a valve's flow owes much to an isentropic exponent that only a dense fluid has."""
    if state.liquid_fraction > _NOTABLY_WET:
        return
    if (excess := valve.beyond_standard(xt, state.isentropic_exponent, drop_ratio)) > _NOTABLY_DENSE:
        yield VALVE_DENSE(
            "the fluid is dense, with an isentropic exponent of {exponent:.2g}, for which IEC 60534 gives "
            "{excess:.0%} more flow than for any ideal gas of that density; if it boils or turns to gas in "
            "the valve, less passes",
            exponent=state.isentropic_exponent,
            excess=excess,
        )


def _wet_warnings(state: State) -> Iterator[str]:
    if state.liquid_fraction > _NOTABLY_WET:
        yield VALVE_WET(
            "{share:.0%} of what enters is liquid; its flow takes no account of flashing, and may be far too "
            "high. Give outlet_pressure in place of a size",
            share=state.liquid_fraction,
        )
