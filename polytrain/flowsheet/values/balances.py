"""The closure of a train's mass, component and energy balances."""

from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.flowsheet.graph.layout import Step
from polytrain.flowsheet.values.evaluated import Evaluated
from polytrain.kit.mixing import mass_flow
from polytrain.kit.roles import Results
from polytrain.kit.stream import Output
from polytrain.notices import Code, Notice

BALANCE_OPEN = Code("balance_open", "A mass, component or energy balance does not close.")

BALANCE_OUTPUTS = {
    "mass": Output(q.RATIO, "mass in less mass out, over the larger"),
    "energy": Output(q.RATIO, "energy in less energy out, over the power, heat or flow work passing through"),
    "components.*": Output(q.RATIO, "mass in less mass out of each component, over the larger"),
}


_CLOSED = 1e-6
_LEAST_TRACE = 1e-6  # of the largest flow; a gas whose supply is shut has only rounding to balance
_WARMING = 10.0  # K; assumed


def balance_results(train: Evaluated) -> Results:
    """Closure over the train's boundary, from the streams that cross it."""
    layout, mixer = train.layout, train.mixer
    on_lines = [train.outcomes[step.name] for step in layout.steps]
    feeds = [train.streams[Port(name, OUTLET)] for name in layout.sources if name not in layout.supplies]
    gone = [train.streams[Port(name, INLET)] for name in (*layout.products, *layout.vent_lines)]
    gone += [stream for outcome in on_lines for stream in outcome.removed]
    leaving = [mixer.transfer(*stream) for stream in gone]
    leaving += [mixer.transfer(stream.state, -stream.mass_flow) for stream in feeds]
    leaving += train.to_reservoirs()

    least = _LEAST_TRACE * max([abs(mass_flow(transfer)) for transfer in leaving], default=0.0)

    def closure(flows: list[float]) -> float:
        into, out = (
            -sum([min(flow, 0.0) for flow in flows], 0.0),
            sum([max(flow, 0.0) for flow in flows], 0.0),
        )
        return (into - out) / max(into, out, least) if into or out else 0.0

    *components, enthalpy = zip(*leaving, strict=True)
    power, heat = sum([o.power for o in on_lines], 0.0), sum([o.heat for o in on_lines], 0.0)
    sources = [train.streams[Port(name, OUTLET)] for name in layout.sources]
    size = max(abs(power), abs(heat), sum([abs(s.volume_flow) * s.pressure for s in sources], 0.0))
    return {
        "mass": closure([mass_flow(transfer) for transfer in leaving]),
        "energy": (power - heat - sum(enthalpy)) / size if size else 0.0,
        **{f"components.{n}": closure(list(f)) for n, f in zip(mixer.components, components, strict=True)},
    }


def imbalances(train: Evaluated, closures: Results) -> Iterator[Notice]:
    """A warning for each balance that is open, from the unit that misses most."""
    strangers = {
        component: port.unit
        for port, stream in reversed(train.streams.items())
        for component in stream.gas.components
        if component not in train.mixer.components
    }
    for component, name in strangers.items():
        wording = (
            "it gives {component}, which no feed holds, so mixing would lose it; name that in its class's "
            "`adds`"
        )
        yield BALANCE_OPEN(wording, component=component).of_unit(name)
    is_reacting = any(train.units[step.name].reacts for step in train.layout.steps)
    told: set[str] = set()
    for key, miss in closures.items():
        is_told = not key.startswith("components") or (abs(closures["mass"]) <= _CLOSED and not is_reacting)
        if abs(miss) > _CLOSED and is_told:
            misses = {
                step.name: abs(_own_miss(train, step, key)) for step in train.layout.steps if step.inlet
            }
            told.add(worst := max(misses, key=misses.__getitem__))
            yield BALANCE_OPEN(
                "the train's {balance} balance is open by {miss:.3%}, most of it here; check the "
                "outlets, power, heat and removed streams of its outcome",
                balance=key.removeprefix("components."),
                miss=miss,
            ).of_unit(worst)
    for step in train.layout.steps:
        if step.name not in told and not type(train.units[step.name]).__module__.startswith("polytrain."):
            yield from _own_imbalances(train, step)


def _own_imbalances(train: Evaluated, step: Step) -> Iterator[Notice]:
    """Of a user's unit, whose miss another's may cancel or a larger line may hide."""
    if step.inlet is None:
        return
    outcome, inlet = train.outcomes[step.name], train.streams[step.inlet]
    # A liquid's flow work is too small a measure for the rounding of its enthalpy.
    carried = max(inlet.volume_flow * inlet.pressure, inlet.mass_flow * inlet.state.cp * _WARMING)
    sizes = {
        "mass": inlet.mass_flow,
        "energy": max(carried, abs(outcome.power), abs(outcome.heat)),
    }
    for key, size in sizes.items():
        if size and not abs(miss := _own_miss(train, step, key) / size) <= _CLOSED:
            yield BALANCE_OPEN(
                "its {balance} balance is open by {miss:.3%}; check the outlets, power, heat and removed "
                "streams of its outcome",
                balance=key,
                miss=-miss,
            ).of_unit(step.name)
            return


def _own_miss(train: Evaluated, step: Step, key: str) -> float:
    outcome, inlet = train.outcomes[step.name], train.streams[Port(step.name, INLET)]
    streams = (
        [
            inlet._replace(mass_flow=-inlet.mass_flow),
            *outcome.outlets,
            *(s for s in outcome.removed if s not in outcome.outlets),
        ]
        if outcome.outlets
        else []
    )
    if key == "energy":
        return sum([stream.enthalpy_flow for stream in streams], 0.0) - outcome.power + outcome.heat
    share = key.removeprefix("components.")
    return sum([s.mass_flow * (1.0 if key == "mass" else s.gas.mass_fraction(share)) for s in streams], 0.0)
