"""A recycle or blow-off valve with its controller."""

import math
from collections.abc import Callable, Iterator

from polytrain import quantities as q
from polytrain.correlations import valve
from polytrain.errors import InputError, SolveError
from polytrain.kit.declarations import flag, names, number
from polytrain.kit.roles import Context, Outcome, Passage, Results
from polytrain.kit.roles.gas_path import SurgeControl
from polytrain.kit.roles.motion import Stroke, dead_time, stroke_time
from polytrain.kit.stream import Output
from polytrain.notices import Code
from polytrain.properties import State
from polytrain.units.valve import dense_warnings

ANTI_SURGE_TOO_SMALL = Code("anti_surge_too_small", "A fully open anti-surge valve cannot hold its margin.")

_UNSETTLED = 1e-3  # of the flow that a stage needs; far above what a converged train leaves


class AntiSurge(Passage):
    """A recycle or blow-off valve that passes the least flow which keeps its stages' surge margin.

    Examples
    --------
    >>> from polytrain import AntiSurge
    >>> unit = AntiSurge(protects=["K1", "K2"], margin="10 %")
    """

    type_name = "anti_surge"
    at_most_one_of = (("kv", "cv"),)
    waiting = ("margin", "kv", "cv", "xt", "enabled")
    for_transients = ("stroke_time", "dead_time", "gain", "integral_time", "closing_time", "opens_on_trip")
    outputs = {
        "mass_flow": Output(q.MASS_FLOW, "flow recycled or blown off; 0 when shut"),
        "surge_margin": Output(q.RATIO, "the least flow margin of its stages"),
        "limiting_stage": Output(None, "the stage with that margin"),
        "pressure_drop": Output(q.PRESSURE_DIFFERENCE, "inlet less outlet pressure"),
        "required_kv": Output(q.RATIO, "flow coefficient that holds the margin, m3/h at 1 bar"),
        "opening": Output(q.RATIO, "share of kv or cv in use"),
    }

    protects: tuple[str, ...] = names("the stages that its flow passes through")
    margin: float = number(
        q.RATIO,
        "the least surge margin to hold: (flow − surge flow)/flow",
        default=0.1,
        at_least=0,
        at_most=0.6,
    )
    kv: float | None = number(q.RATIO, "size, m3/h at 1 bar; unlimited if unset", default=None, above=0)
    cv: float | None = number(q.RATIO, "size, US gpm at 1 psi", default=None, above=0)
    xt: float = number(q.RATIO, "pressure drop ratio at choking, xT", default=0.7, at_least=0.05, at_most=1)
    enabled: bool = flag("false holds it shut", default=True)
    stroke_time: float | None = stroke_time("to open fully in a transient; 2 s if unset")
    closing_time: float | None = number(
        q.DURATION, "to close fully; 20 s if unset", default=None, at_least=1e-3, at_most=1e6
    )
    dead_time: float | None = dead_time("from a command or a trip to its first movement; 0.3 s if unset")
    gain: float | None = number(
        q.RATIO,
        "of its PI controller: opening per surge margin; to suit its size if unset",
        default=None,
        above=0,
        at_most=1000,
    )
    integral_time: float | None = number(
        q.DURATION, "of that controller; about 1 s if unset", default=None, at_least=1e-3, at_most=1e6
    )
    opens_on_trip: bool = flag("false leaves it to its controller when its stages trip", default=True)

    def check(self) -> None:
        if not self.protects:
            raise InputError('protects is empty; name its stages, as in protects = ["K1", "K2"]')

    @property
    def protected(self) -> tuple[str, ...]:
        return self.protects

    @property
    def control_line(self) -> float | None:
        return float(self.margin) if self.enabled else None

    def held_shut(self) -> "AntiSurge | None":
        return self.changed({"enabled": False}) if self.enabled else None

    @property
    def _size(self) -> float | None:
        return self.kv or (self.cv and self.cv * valve.KV_PER_CV)

    def strokes(self) -> dict[str, Stroke]:
        return {"opening": Stroke(self.stroke_time, self.dead_time)}

    @property
    def surge_control(self) -> SurgeControl:
        return SurgeControl(self._size, self.gain, self.integral_time, self.closing_time, self.opens_on_trip)

    def _per_kv(self, high: State, drop: float) -> float:
        choking = valve.choking_drop_ratio(self.xt, high.isentropic_exponent)
        return valve.valve_flow(1.0, high.pressure, high.density, drop / high.pressure, choking)

    def at_opening(self, inlet: State, outlet: State, size: float, opening: float) -> Outcome:
        drop = inlet.pressure - outlet.pressure
        flow = size * opening * (self._per_kv(inlet, drop) if drop >= 0 else -self._per_kv(outlet, -drop))
        return Outcome((), {"mass_flow": flow, "pressure_drop": drop, "opening": opening}, flow=flow)

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        read = context.read
        if read is None:  # a starting guess, before any stage is known
            return Outcome((), {})
        flows = {name: _flows(name, read) for name in self.protects}
        # Every kilogram more through the valve is one more through each stage.
        lack, short = max((surge / (1 - self.margin) - flow, name) for name, (flow, surge) in flows.items())
        if context.vented and lack > 0 and context.flow > flows[short][0]:
            raise self._in_vain(short)  # it blows off more than the stage even has
        wanted = max(context.flow + lack, 0.0) if self.enabled else 0.0
        drop, size = inlet.pressure - outlet.pressure, self._size
        per_kv = self._per_kv(inlet, max(drop, 0.0))
        flow = min(wanted, size * per_kv) if size else wanted
        margin, limiting = min(
            (1 - surge / max(through, 1e-9 * surge), name) for name, (through, surge) in flows.items()
        )
        results: Results = {
            "mass_flow": flow,
            "surge_margin": margin,
            "limiting_stage": limiting,
            "pressure_drop": drop,
            "required_kv": wanted / per_kv if per_kv else 0.0,
        }
        if size:
            results["opening"] = min(results["required_kv"] / size, 1.0)
        obstacle = None
        if wanted > 0 and drop <= 0:
            obstacle = SolveError(
                "{stage} needs it open, but it leads from {inlet} to {outlet}; connect it from a "
                "discharge to a suction or a vent",
                stage=short,
                inlet=q.show(inlet.pressure, q.PRESSURE),
                outlet=q.show(outlet.pressure, q.PRESSURE),
            )
        elif flow == wanted > 0 and lack > _UNSETTLED * flows[short][1]:
            obstacle = self._in_vain(short)

        def warnings() -> Iterator[str]:
            if size and flow > 0:
                yield from dense_warnings(inlet, self.xt, drop / inlet.pressure)
            if flow < wanted and not math.isclose(flow, wanted, rel_tol=1e-7):
                yield ANTI_SURGE_TOO_SMALL(
                    "fully open, it holds {stage} at a surge margin of only {margin:.1%}, not "
                    "{wanted:.1%}; enlarge it",
                    stage=limiting,
                    margin=margin,
                    wanted=self.margin,
                )

        return Outcome((), results, flow=flow, obstacle=obstacle, warnings=warnings)

    def _in_vain(self, stage: str) -> SolveError:
        return SolveError(
            f"opening it does not bring {stage} to a surge margin of {self.margin:.1%}. Check that its flow "
            "passes through that stage and that the train makes its pressure at that margin. With a "
            "blow-off, let a specification vary the feed's flow to meet the product's"
        )


def _flows(stage: str, read: Callable[[str], float | None]) -> tuple[float, float]:
    """A stage's flow and its surge flow."""
    flow, surge = read(f"{stage}.inlet.mass_flow"), read(f"{stage}.surge_flow")
    if flow is None:
        raise InputError(f"protects: the train has no stage {stage!r}")
    if surge is None:
        raise InputError(
            f"protects: {stage} has no surge line; that takes a mapped or axial unit, or a centrifugal one "
            "without a fixed polytropic_efficiency"
        )
    return flow, surge
