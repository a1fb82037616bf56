"""A centrifugal stage on generic curves through its design point."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, Self, cast

from polytrain import quantities as q
from polytrain.correlations import generic_curves as curves
from polytrain.kit import limits
from polytrain.kit.characteristic import AT_CHOKE, Characteristic, StagePoint
from polytrain.kit.declarations import Number, number, or_default
from polytrain.kit.dynamic import DynamicCompressor, Operation, vane_angle
from polytrain.kit.roles import Results
from polytrain.kit.stream import Output
from polytrain.notices import Code
from polytrain.numerics.estimator import Parameter
from polytrain.properties import State

GENERIC_EXTRAPOLATED = Code("generic_extrapolated", "A generic stage runs far from its design Mach number.")

VANES_PAST_TRAVEL = Code("vanes_past_travel", "A generic stage's guide vanes are beyond their usual travel.")

# Degrees from the rated setting, both assumed. A machine that is rated with its vanes half shut opens further
# than usual, so the curves go on beyond the usual travel, with a warning.
VANE_RANGE, VANE_BOUNDS = (-20.0, 80.0), (-55.0, 85.0)
_AT_STOP = 1e-6  # degrees; vanes held on a stop are there to the solver's tolerance
_TRIED_MACH = (0.53, 1.25)  # over the design point's, in the validation

# What evidence may move, with its bounds and its spread among machines, which validation/generic_fit.py finds
# for all but the vanes. Each is the natural logarithm of a factor, and `GenericStage.bent` applies it.
BENDS = {
    "surge_room": Parameter(0.0, -3.5, 1.2, prior=0.45),  # from the design flow down to surge
    "choke_room": Parameter(0.0, -3.5, 1.2, prior=0.4),  # and up to choke
    "work_slope": Parameter(0.0, -2.0, 1.6, prior=0.25),  # sets the rise to surge
    "peak_flow": Parameter(0.0, -0.35, 0.35, prior=0.075),
    "peak_sharpness": Parameter(0.0, -2.0, 2.0, prior=0.6),
    "choke_loss": Parameter(0.0, -3.0, 2.9, prior=0.7),
    "mach_work": Parameter(0.0, -0.6, 0.6, prior=0.07),
    "mach_efficiency": Parameter(0.0, -0.3, 0.3, prior=0.035),
    "choke_shift": Parameter(0.0, -1.0, 2.5, prior=0.5),
    "surge_shift": Parameter(0.0, -2.5, 1.2, prior=0.6),  # with the Mach number
    "vane_work": Parameter(0.0, -2.5, 2.3, prior=0.9),
    "vane_flow": Parameter(0.0, -2.5, 1.5, prior=0.5),
    "vane_loss": Parameter(0.0, -3.5, 2.0, prior=0.8),
    "vane_recirculation": Parameter(0.0, -3.5, 2.0, prior=1.0),
}
_ADDED = ("mach_work", "mach_efficiency", "choke_shift")  # usually 0, so these are added as they are


def _factor(help: str) -> Any:
    return number(q.RATIO, help, default=1.0, at_least=0.01, at_most=20)


def _trend(what: str) -> Any:
    help = f"share of {what} gained per share of Mach number, beyond the usual"
    return number(q.RATIO, help, default=0.0, at_least=-3, at_most=3)


def generic_vanes() -> Any:
    """Declare the angle of a generic stage's inlet guide vanes."""
    return vane_angle("pre-swirl from the rated setting; positive closes", *VANE_BOUNDS)


class _GenericLine(Characteristic):
    def __init__(self, stage: "GenericStage", suction: State, speed: float, vanes: float):
        self._stage, self._vanes, self.speed = stage, vanes, speed
        self.tip_speed = math.pi * stage.diameter * speed / 60
        self.mach, swept = (
            self.tip_speed / suction.speed_of_sound,
            self.tip_speed * math.pi * stage.diameter**2 / 4,
        )
        self.design_flow = stage.design_flow_coefficient * swept * suction.density
        surge, choke = curves.limits(stage.shape, self.mach, vanes)
        self.surge_flow, self.choke_flow = surge * self.design_flow, choke * self.design_flow

    def at(self, flow: float) -> StagePoint:
        stage = self._stage
        work, efficiency = curves.performance(stage.shape, flow / self.design_flow, self.mach, self._vanes)
        work *= stage.design_work_coefficient * self.tip_speed**2
        return StagePoint(work, efficiency * stage.design_efficiency, flow > AT_CHOKE * self.choke_flow)

    def nominal_flow(self) -> float:
        shape = self._stage.shape
        return self.flow_at((1 - shape.surge) / (shape.choke - shape.surge))


class GenericStage(DynamicCompressor):
    """One impeller on generic curves that follow flow coefficient and tip Mach number.

    Examples
    --------
    >>> from polytrain import GenericStage
    >>> design = {"design_flow_coefficient": 0.08, "design_work_coefficient": 0.62}
    >>> design |= {"design_efficiency": 0.84}
    >>> unit = GenericStage(diameter="600 mm", design_tip_mach=0.9, shaft="main", **design)
    """

    type_name = "generic_stage"
    outputs = {
        "speed": Output(q.SPEED, "running speed"),
        "tip_speed": Output(q.VELOCITY, "tip speed u2"),
        "tip_mach": Output(q.RATIO, "tip speed over the speed of sound at suction"),
        "flow_coefficient": Output(q.RATIO, "suction volume flow over u2 π D2²/4"),
    }

    diameter: float = number(q.LENGTH, "of the impeller", at_least=1e-3, at_most=20)
    design_flow_coefficient: float = number(
        q.RATIO, "suction volume flow over u2 π D2²/4", above=0, at_most=1
    )
    design_tip_mach: float = number(
        q.RATIO, "tip speed over the speed of sound at suction", above=0, at_most=3
    )
    design_work_coefficient: float = number(q.RATIO, "work over u2²", at_least=0.1, at_most=1.2)
    design_efficiency: float = number(
        q.RATIO, "polytropic efficiency at the design point", at_least=0.05, at_most=1
    )
    surge_ratio: float | None = number(
        q.RATIO, "surge over design flow; by Mach number if unset", default=None, at_least=0.1, below=1
    )
    choke_ratio: float | None = number(
        q.RATIO, f"choke over design flow; {curves.USUAL_CHOKE} if unset", default=None, above=1, at_most=4
    )
    work_slope: float | None = number(
        q.RATIO,
        "per cent of work lost for each per cent more flow; by Euler's equation if unset",
        default=None,
        at_least=0,
        at_most=10,
    )
    peak_ratio: float | None = number(
        q.RATIO,
        "flow of least loss over design flow; by surge_ratio if unset",
        default=None,
        at_least=0.3,
        at_most=2,
    )
    peak_sharpness: float = number(
        q.RATIO, "multiplies the loss off the best flow", default=1.0, at_least=0, at_most=20
    )
    choke_loss: float = _factor("multiplies the loss just before choke")
    mach_work: float = _trend("work")
    mach_efficiency: float = _trend("efficiency")
    choke_shift: float = _trend("choke flow")
    surge_shift: float = number(
        q.RATIO, "multiplies the surge line's shift with Mach number", default=1.0, at_least=0, at_most=4
    )
    vane_authority: float = number(
        q.RATIO, "multiplies the guide vanes' swirl", default=1.0, above=0, at_most=10
    )
    vane_work: float = _factor("multiplies the work that the vanes' swirl takes away")
    vane_flow: float = _factor("multiplies the vanes' shift of the curve to lower flows")
    vane_loss: float = _factor("multiplies the vanes' loss")
    vane_recirculation: float = _factor("multiplies the part of the vanes' loss that is extra work")
    guide_vane_angle: float = generic_vanes()

    @cached_property
    def shape(self) -> curves.Shape:
        surge = or_default(self.surge_ratio, curves.usual_surge(self.design_tip_mach))
        return curves.Shape(
            self.design_tip_mach,
            surge,
            or_default(self.choke_ratio, curves.USUAL_CHOKE),
            or_default(self.work_slope, curves.usual_work_slope(self.design_work_coefficient)),
            or_default(self.peak_ratio, curves.usual_peak(surge, self.design_tip_mach)),
            self.peak_sharpness * curves.usual_sharpness(surge, self.design_tip_mach),
            self.choke_loss,
            self.surge_shift,
            self.vane_authority * self.vane_work,
            self.vane_authority * self.vane_flow,
            self.vane_authority**2 * self.vane_loss,
            self.vane_loss * self.vane_recirculation,
            self.mach_work,
            self.mach_efficiency,
            self.choke_shift,
        )

    def bent(self, bends: Mapping[str, float]) -> Self:
        """Return the stage with its curves changed by some of `BENDS`, and its design point as it is."""
        shape, factor = self.shape, {name: math.exp(value) for name, value in bends.items()}
        surge = math.pow(shape.surge, factor.pop("surge_room", 1.0))
        peak = or_default(self.peak_ratio, curves.usual_peak(surge, shape.mach))
        inputs = {
            "surge_ratio": surge,
            "choke_ratio": 1 + factor.pop("choke_room", 1.0) * (shape.choke - 1),
            "work_slope": factor.pop("work_slope", 1.0) * shape.work_slope,
            "peak_ratio": factor.pop("peak_flow", 1.0) * peak,
        }
        for name, each in factor.items():
            inputs[name] = getattr(self, name) + bends[name] if name in _ADDED else getattr(self, name) * each
        ends = {name: cast(Number, self.declared[name]).bounds for name in inputs}
        return self.changed({name: min(max(v, ends[name][0]), ends[name][1]) for name, v in inputs.items()})

    def characteristic(self, suction: State, speed: float, vanes: float) -> Characteristic:
        return _GenericLine(self, suction, speed, vanes)

    def own_results(self, at: Operation) -> Results:
        line = at.line
        return {
            "speed": line.speed,
            "choke_flow": line.choke_flow,
            "tip_speed": line.tip_speed,
            "tip_mach": line.mach,
            "flow_coefficient": self.design_flow_coefficient * at.inlet.mass_flow / line.design_flow,
        }

    def distance(self, at: Operation, limit: str) -> float | None:
        if limit == limits.TRAVEL:
            return limits.within(self.vanes, *VANE_RANGE)
        return super().distance(at, limit)

    def own_warnings(self, at: Operation) -> Iterator[str]:
        if not VANE_RANGE[0] - _AT_STOP <= self.vanes <= VANE_RANGE[1] + _AT_STOP:
            yield VANES_PAST_TRAVEL(
                "its guide vanes would stand at {angle} from their rated setting, and most turn only from "
                "{low} to {high}, so the machine may not reach this point; give the vanes' travel as the "
                "specification's minimum and maximum",
                angle=q.show(self.vanes, q.ANGLE, 3),
                low=q.show(VANE_RANGE[0], q.ANGLE),
                high=q.show(VANE_RANGE[1], q.ANGLE),
            )
        if not _TRIED_MACH[0] <= (ratio := at.line.mach / self.design_tip_mach) <= _TRIED_MACH[1]:
            wording = (
                "its tip Mach number is {ratio:.0%} of the design point's; generic curves were tried "
                "from {low:.0%} to {high:.0%}"
            )
            yield GENERIC_EXTRAPOLATED(wording, ratio=ratio, low=_TRIED_MACH[0], high=_TRIED_MACH[1])
