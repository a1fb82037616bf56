"""A centrifugal stage on generic curves through its design point."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from polytrain import quantities as q
from polytrain.correlations import generic_curves as curves
from polytrain.errors import ChokeError, SolveError
from polytrain.kit.compressor import COMPRESSOR_OUTPUTS, Compressor, adiabatic_results, isentropic_results
from polytrain.kit.declarations import number, or_default
from polytrain.kit.roles import Context, Outcome, Results
from polytrain.kit.stream import Output, Stream
from polytrain.kit.surge import SURGE_OUTPUTS, surge_results, surge_warnings
from polytrain.notices import Code, Message
from polytrain.properties import State, polytrope_to_enthalpy

GENERIC_EXTRAPOLATED = Code("generic_extrapolated", "A generic stage runs far from its design Mach number.")

VANE_RANGE = (-20.0, 80.0)  # degrees; assumed
_TRIED_MACH = (0.68, 1.25)  # over the design point's, in the validation
_AT_CHOKE = 1 + 1e-7  # a train held there is so to the solver's tolerance
_NO_FLOW = 1e-9
_NEXT_TO_NOTHING = 0.01  # of the surge flow; assumed


def vane_angle() -> Any:
    """Declare the angle of inlet guide vanes."""
    help = "pre-swirl from the rated setting; positive closes"
    return number(q.ANGLE, help, default=0.0, at_least=VANE_RANGE[0], at_most=VANE_RANGE[1])


def factor(help: str) -> Any:
    """Declare a multiplier that is 1 unless set."""
    return number(q.RATIO, help, default=1.0, at_least=0.1, at_most=2)


class GenericStage(Compressor):
    """One impeller on generic curves that follow flow coefficient and tip Mach number."""

    type_name = "generic_stage"
    outputs = {
        **COMPRESSOR_OUTPUTS,
        **SURGE_OUTPUTS,
        "speed": Output(q.SPEED, "running speed"),
        "tip_speed": Output(q.VELOCITY, "u2"),
        "tip_mach": Output(q.RATIO, "u2 over the speed of sound at suction"),
        "flow_coefficient": Output(q.RATIO, "suction volume flow over u2 π D2²/4"),
    }

    diameter: float = number(q.LENGTH, "of the impeller", at_least=1e-3, at_most=20)
    design_flow_coefficient: float = number(
        q.RATIO, "suction volume flow over u2 π D2²/4", above=0, at_most=1
    )
    design_tip_mach: float = number(q.RATIO, "u2 over the speed of sound at suction", above=0, at_most=3)
    design_work_coefficient: float = number(q.RATIO, "work over u2²", at_least=0.1, at_most=1.2)
    design_efficiency: float = number(q.RATIO, "polytropic", at_least=0.05, at_most=1)
    surge_ratio: float | None = number(
        q.RATIO, "surge over design flow; by Mach number if unset", default=None, at_least=0.1, below=1
    )
    choke_ratio: float | None = number(
        q.RATIO, "choke over design flow; by surge_ratio if unset", default=None, above=1, at_most=4
    )
    work_slope: float | None = number(
        q.RATIO,
        "share of work lost per share of flow; by Euler if unset",
        default=None,
        at_least=0,
        at_most=10,
    )
    peak_sharpness: float = number(
        q.RATIO, "multiplies the loss off the best flow", default=1.0, at_least=0, at_most=20
    )
    vane_authority: float = number(
        q.RATIO, "multiplies the guide vanes' swirl", default=1.0, above=0, at_most=10
    )
    guide_vane_angle: float = vane_angle()
    head_factor: float = factor("multiplies the polytropic head")
    efficiency_factor: float = factor("multiplies the polytropic efficiency")

    @cached_property
    def shape(self) -> curves.Shape:
        surge = or_default(self.surge_ratio, curves.usual_surge(self.design_tip_mach))
        return curves.Shape(
            self.design_tip_mach,
            surge,
            or_default(self.choke_ratio, curves.usual_choke(surge)),
            or_default(self.work_slope, curves.usual_work_slope(self.design_work_coefficient)),
            self.peak_sharpness,
            self.vane_authority,
        )

    def _running(self, suction: State, context: Context) -> tuple[float, float, float]:
        """Tip speed, its Mach number, and the mass flow at the design flow coefficient."""
        tip = math.pi * self.diameter * self.required_speed(context) / 60
        swept = tip * math.pi * self.diameter**2 / 4
        return tip, tip / suction.speed_of_sound, self.design_flow_coefficient * swept * suction.density

    def nominal_flow(self, suction: State, context: Context) -> float:
        _, mach, matched = self._running(suction, context)
        surge, choke = curves.limits(self.shape, mach, self.guide_vane_angle)
        return matched * (
            surge + (1 - self.shape.surge) / (self.shape.choke - self.shape.surge) * (choke - surge)
        )

    def _compress(self, suction: State, tip: float, share: float) -> tuple[State, float]:
        work, efficiency = curves.performance(
            self.shape, share, tip / suction.speed_of_sound, self.guide_vane_angle
        )
        work *= self.design_work_coefficient * tip**2 * self.head_factor / self.efficiency_factor
        efficiency *= self.design_efficiency * self.efficiency_factor
        return polytrope_to_enthalpy(suction, suction.enthalpy + work, efficiency), efficiency

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        suction = inlet.state
        tip, mach, matched = self._running(suction, context)
        surge, choke = (matched * limit for limit in curves.limits(self.shape, mach, self.guide_vane_angle))
        flow = max(inlet.mass_flow, _NO_FLOW * surge)
        discharge, efficiency = self._compress(suction, tip, flow / matched)
        results = adiabatic_results(inlet, discharge, efficiency)
        results.update(
            speed=context.speed,
            tip_speed=tip,
            tip_mach=mach,
            flow_coefficient=self.design_flow_coefficient * inlet.mass_flow / matched,
            surge_flow=surge,
            choke_flow=choke,
            surge_margin=1 - surge / flow,
        )

        def details() -> Results:
            highest = self._compress(suction, tip, surge / matched)[0].pressure / suction.pressure
            return surge_results(flow, results["pressure_ratio"], surge, highest) | isentropic_results(
                suction, discharge
            )

        def warnings() -> Iterator[str]:
            yield from surge_warnings(flow, surge)
            if not _TRIED_MACH[0] <= (ratio := mach / self.design_tip_mach) <= _TRIED_MACH[1]:
                wording = (
                    "its tip Mach number is {ratio:.0%} of the design point's; generic curves were tried "
                    "from {low:.0%} to {high:.0%}"
                )
                yield GENERIC_EXTRAPOLATED(wording, ratio=ratio, low=_TRIED_MACH[0], high=_TRIED_MACH[1])
            yield from self.temperature_warnings(discharge)

        return Outcome(
            (Stream(discharge, inlet.mass_flow),),
            results,
            power=results["power"],
            obstacle=_obstacle(flow, surge, choke, efficiency),
            warnings=warnings,
            details=details,
        )


def _obstacle(flow: float, surge: float, choke: float, efficiency: float) -> SolveError | None:
    if flow > _AT_CHOKE * choke:
        wording = (
            "beyond choke: it passes at most {choke_flow} at this suction; lower the flow, or raise the "
            "discharge pressure or the speed"
        )
        return ChokeError(Message(wording, choke_flow=q.show(choke, q.MASS_FLOW, 4)))
    if flow < _NEXT_TO_NOTHING * surge:
        return SolveError(
            "far beyond surge: next to nothing flows; lower the discharge pressure, or raise the speed"
        )
    if efficiency > 1:
        return SolveError(f"its efficiency comes to {efficiency:.1%}; lower efficiency_factor")
    return None
