"""The closure of a train's mass, component and energy balances."""

from polytrain import quantities as q
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.flowsheet.values.evaluated import Evaluated
from polytrain.kit.mixing import Transfer, mass_flow
from polytrain.kit.roles import Results
from polytrain.kit.stream import Output

BALANCE_OUTPUTS = {
    "mass": Output(q.RATIO, "mass in less mass out, over the larger"),
    "energy": Output(q.RATIO, "energy in less energy out, over the power, heat or flow work passing through"),
    "components.*": Output(q.RATIO, "the same as mass, for each component"),
}


def to_reservoirs(train: Evaluated) -> list[Transfer]:
    """What each passage brings to a vent or a supply; negative where it draws from one."""
    layout = train.layout
    points = [Port(name, INLET) for name in layout.vents] + [Port(name, OUTLET) for name in layout.headers]
    taps = [tap for point in points for tap in layout.taps[point]]
    return [[sign * part for part in train.transfers[name]] for name, sign in taps]


def balance_results(train: Evaluated) -> Results:
    """Closure over the train's boundary, from the streams that cross it."""
    layout, mixer = train.layout, train.mixer
    on_lines = [train.outcomes[step.name] for step in layout.steps]
    feeds = [train.streams[Port(name, OUTLET)] for name in layout.sources if name not in layout.headers]
    gone = [train.streams[Port(name, INLET)] for name in (*layout.products, *layout.vent_lines)]
    gone += [stream for outcome in on_lines for stream in outcome.removed]
    leaving = [mixer.transfer(*stream) for stream in gone]
    leaving += [mixer.transfer(stream.state, -stream.mass_flow) for stream in feeds]
    leaving += to_reservoirs(train)

    def closure(flows: list[float]) -> float:
        into, out = -sum(min(flow, 0.0) for flow in flows), sum(max(flow, 0.0) for flow in flows)
        return (into - out) / max(into, out) if into or out else 0.0

    *components, enthalpy = zip(*leaving, strict=True)
    power, heat = sum(o.power for o in on_lines), sum(o.heat for o in on_lines)
    sources = [train.streams[Port(name, OUTLET)] for name in layout.sources]
    size = max(abs(power), abs(heat), sum(abs(s.volume_flow) * s.pressure for s in sources))
    return {
        "mass": closure([mass_flow(transfer) for transfer in leaving]),
        "energy": (power - heat - sum(enthalpy)) / size if size else 0.0,
        **{f"components.{n}": closure(list(f)) for n, f in zip(mixer.components, components, strict=True)},
    }
