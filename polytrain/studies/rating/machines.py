"""One machine of a larger train, as a train of its own."""

from collections.abc import Iterator

from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.boundaries import whole
from polytrain.flowsheet.spec import Control, Spec
from polytrain.kit.roles import Assembly, Source, Unit, UsualControl
from polytrain.kit.stream import Stream
from polytrain.units.feed import Feed
from polytrain.units.product import Product

_RISES = ("pressure", "pressure_ratio", "head")


def machines(train: Flowsheet) -> dict[str, Assembly]:
    """Stopped ones and those inside others too."""
    return {name: unit for name, unit in train.parts.items() if isinstance(unit, Assembly)}


def is_plant(train: Flowsheet) -> bool:
    """Whether no one flow and pressure stand for it: it has separate lines, or machines and products."""
    layout = train.layout
    outermost = [name for name in layout.assemblies if "." not in name]
    return len(whole(layout).circuits) > 1 or (len(outermost) > 1 and len(layout.products) > 1)


def all_running(train: Flowsheet) -> Flowsheet:
    return train.changed({f"{name}.running": True for name, unit in train.parts.items() if unit.is_stopped})


def worn_gaps(train: Flowsheet, factor: float) -> dict[str, float]:
    """Return the overrides that widen every seal's gap in the running units by this factor."""
    layout = train.layout
    return {
        f"{name}.{key}": gap
        for name, unit in train.parts.items()
        if name not in layout.hub_seals
        and name not in layout.idle  # their stages state the first
        and (name not in layout.drives or (name in layout.rotors and layout.rotors[name].mountings))
        for key, gap in unit.worn(factor).items()
    }


def handle(train: Flowsheet, path: str) -> str:
    """The machine's own input that sets the one at this path, if there is such."""
    for name, machine in machines(train).items():
        if path.startswith(f"{name}.") and (own := machine.handles.get(path.removeprefix(f"{name}."))):
            return f"{name}.{own}"
    return path


def usual_controls(train: Flowsheet) -> list[UsualControl]:
    """The inputs by which its running machines and shafts say that they shed flow."""
    stated = {name: unit.usual_control for name, unit in train.parts.items() if name not in train.layout.idle}
    return [own._replace(path=f"{name}.{own.path}") for name, own in stated.items() if own]


def sets_capacity(control: Control, train: Flowsheet) -> bool:
    """Whether it moves a machine or a valve to meet a pressure or a flow, or to share the load."""
    goal, name = control.goal, control.path.rpartition(".")[0]
    if goal is None or isinstance(train.parts.get(name), Source):
        return False
    return goal.other is not None or goal.path.endswith((*_RISES, "flow"))


def holding(control: Control, target: str, value: float) -> Spec:
    """The control's input within its bounds, with another target."""
    return Spec(control.path, target, value, control.minimum, control.maximum, saturate=True)


def feed_of(stream: Stream) -> Feed:
    return Feed(
        gas=stream.gas, pressure=stream.pressure, temperature=stream.temperature, flow=stream.mass_flow
    )


def alone(result: Result, name: str) -> Flowsheet:
    """At its suction and flow in the train; what controls it there holds its discharge pressure."""
    train = result.flowsheet
    if name not in (known := machines(train)):
        raise unknown_name("machine", name, known)
    if name in train.layout.idle:
        raise InputError(f"{name} is stopped, so it has no suction; let it run")
    own, prefix = name.rpartition(".")[2], f"{name}."
    feed, product = (end if end != own else f"main {end}" for end in ("inlet", "outlet"))
    units: dict[str, Unit] = {
        feed: feed_of(result.stream(f"{name}.inlet")),
        own: known[name],
        product: Product(),
    }
    chains = [f"{feed} -> {own} -> {product}"]
    for side in _side_feeds(train, name):
        units[f"to {side}"] = feed_of(result.stream(prefix + side))
        chains.append(f"to {side} -> {own}.{side}")
    title = ": ".join(filter(None, (train.title, name)))
    single = Flowsheet(units, chains, ambient=train.ambient, title=title, source=train.source)
    if any(sets_capacity(control, single) for control in single.controls):
        return single
    outer = [
        c._replace(path=own + c.path.removeprefix(name)) for c in train.controls if c.path.startswith(prefix)
    ]
    leaders = [control for control in outer if sets_capacity(control, single)][:1]
    return single.with_specs(
        holding(c, f"{product}.pressure", result[f"{name}.outlet.pressure"]) for c in leaders
    )


def _side_feeds(train: Flowsheet, name: str) -> Iterator[str]:
    """Those of its further feeds that a line of the larger train supplies."""
    inside = machines(train)[name].inside()
    for inner, unit in inside.units.items():
        if isinstance(unit, Source) and inner != inside.feed and f"{name}.{inner}" in train.layout.joints:
            yield inner


def unfold(train: Flowsheet, name: str | None = None) -> Flowsheet:
    """Write out the inside of a machine or datasheet as an ordinary train.

    A datasheet becomes stages, coolers and shafts, with a feed at its rated suction and flow.

    Parameters
    ----------
    train : Flowsheet
        The train that holds the machine.
    name : str, optional
        The machine's name. It is needed only if the train has several.

    Returns
    -------
    Flowsheet

    Examples
    --------
    >>> import polytrain
    >>> inside = polytrain.unfold(polytrain.load("datasheet-air.toml"))
    >>> [name for name, unit in inside.units.items() if unit.type_name == "generic_stage"]
    ['K1', 'K2', 'K3']
    """
    known = machines(train)
    if name is None and len(known) != 1:
        raise InputError(
            f"name the machine, one of {', '.join(known)}"
            if known
            else "the case has no machine or datasheet"
        )
    name = name or next(iter(known))
    if name not in known:
        raise unknown_name("machine", name, known)
    inside, title = known[name].inside(), ": ".join(filter(None, (train.title, name)))
    specs = [spec for spec in known[name].own_specs() if not _is_brought(spec, known[name])]
    specs += [Spec(path, leader, equals=path) for path, leader in getattr(known[name], "ties", {}).items()]
    return Flowsheet(
        inside.units, inside.chains, specs, ambient=train.ambient, title=title, source=train.source
    )


def _is_brought(spec: Spec, machine: Assembly) -> bool:
    owner = machine.inner_units()[spec.vary.partition(".")[0]]
    return any(
        spec.vary.partition(".")[2] == (s.vary if isinstance(s, Spec) else s["vary"])
        for s in owner.own_specs()
    )
