"""A settle-out as totals, with what it assumes and warns of. It is worked out when first read."""

from collections.abc import Iterator
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import SolveError
from polytrain.flowsheet.graph.boundaries import Boundary
from polytrain.flowsheet.graph.connections import INLET, Port
from polytrain.flowsheet.settle_out.parts import Part, Settling, holdups
from polytrain.flowsheet.settle_out.spaces import inner_steps, is_one_way, is_open, opens_on_a_stop
from polytrain.flowsheet.values.evaluated import Evaluated
from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import Joint, Results, Seal
from polytrain.kit.stream import Output
from polytrain.notices import OTHER, Code, Notice
from polytrain.properties import range_warnings

NO_SETTLE_OUT = Code("no_settle_out", "Volumes are given, but a settle-out figure cannot be found.")
SETTLE_OUT_ONE_SIDED = Code(
    "settle_out_one_sided", "A suction or a discharge has no volume, so the settle-out leans to the other."
)

SETTLE_OUT = "settle_out_"
_OF_A_STATE = {
    "pressure": Output(q.PRESSURE, "after a stop, with every boundary shut at once and no heat lost"),
    "temperature": Output(q.TEMPERATURE, "of that gas, in the part that holds the first stage"),
    "liquid_fraction": Output(q.RATIO, "share of its mass that is then liquid"),
    "cooled_pressure": Output(q.PRESSURE, "once it has cooled to the ambient temperature"),
    "cooled_liquid_fraction": Output(q.RATIO, "share of its mass that is liquid by then"),
}
SETTLE_OUT_OUTPUTS = {
    **{SETTLE_OUT + key: output for key, output in _OF_A_STATE.items()},
    f"{SETTLE_OUT}without_volume": Output(None, "the units that were given no volume, and count as empty"),
    **{
        f"{SETTLE_OUT}parts.*.{key}": Output(output.quantity, "the same for each part, by its first volume")
        for key, output in _OF_A_STATE.items()
    },
    f"{SETTLE_OUT}parts.*.volume": Output(q.VOLUME, "of a part that check valves cut off"),
    f"{SETTLE_OUT}parts.*.mass": Output(q.MASS, "that it holds"),
    f"{SETTLE_OUT}parts.*.units": Output(None, "those that hold it"),
}


class SettleOut(NamedTuple):
    results: Results
    warnings: list[Notice]


def has_volumes(train: Evaluated) -> bool:
    return any(unit.gas_volumes() for unit in train.units.values())


def _figures(part: Part, cooled: list[Part]) -> Results:
    state = part.state
    figures = {key: getattr(state, key) for key in ("pressure", "temperature", "liquid_fraction")}
    for cold in (each.state for each in cooled if part.spaces <= each.spaces):
        figures |= {"cooled_pressure": cold.pressure, "cooled_liquid_fraction": cold.liquid_fraction}
    return figures


def _first_stage(train: Evaluated, within: Boundary) -> str | None:
    """Return that of the main line, or else of any."""
    feed = within.circuits[0].feeds[0].unit
    names = (*train.layout.line_from(feed), *inner_steps(train, within.prefix))
    return next((n for n in names if within.holds(n) and isinstance(train.units[n], Compressor)), None)


def without_volume(train: Evaluated, prefix: str = "") -> list[str]:
    """List the units on lines that were given none, but not those inside a seal."""
    return [
        name
        for name in inner_steps(train, prefix)
        if not (train.units[name].gas_volumes() or isinstance(train.units[name], Joint))
        and name.rpartition(".")[0] not in train.layout.passages
    ]


def _one_sided(settling: Settling) -> Iterator[Notice]:
    for stage, port in settling.bare_ends():
        side, error = ("suction", "high") if port == INLET else ("discharge", "low")
        yield SETTLE_OUT_ONE_SIDED(
            "the {side} of {stage} has no volume, so the settle-out pressure is too {error}; "
            "add a vessel there",
            side=side,
            stage=stage,
            error=error,
        )


def settle_out(train: Evaluated, within: Boundary) -> SettleOut:
    """Work it out. What has no state, such as a fluid that freezes, is left out with a warning."""
    if not (settling := Settling(train, within.prefix)):
        return SettleOut({}, [])
    try:
        parts = settling.at_rest()
    except SolveError as error:
        return SettleOut({}, [NO_SETTLE_OUT("no settle-out is given: {cause}", cause=error)])
    warnings, cooled = list(_one_sided(settling)), []
    try:
        cooled = settling.cooled(parts)
    except SolveError as error:
        warnings.append(NO_SETTLE_OUT("no settle-out after cooling is given: {cause}", cause=error))
    stage = _first_stage(train, within)
    main = parts[0] if stage is None else settling.part_at(Port(stage, INLET), parts)
    if main is None:
        wording = (
            "one-way valves cut {stage} off from every volume, so it has no settle-out; give it a vessel"
        )
        warnings.append(NO_SETTLE_OUT(wording, stage=stage))
    results = _figures(main, cooled) if main else {}
    if empty := without_volume(train, within.prefix):
        results["without_volume"] = ", ".join(name.removeprefix(within.prefix) for name in empty)
    for part in parts:
        units = [name.removeprefix(within.prefix) for name in part.units]
        own = {"volume": part.volume, "mass": part.volume * part.state.density, "units": ", ".join(units)}
        name = units[0].replace(".", " ")
        while f"parts.{name}.volume" in results:  # a one-way unit with gas on both of its sides
            name += " outlet"
        results |= {f"parts.{name}.{key}": value for key, value in (_figures(part, cooled) | own).items()}
    for place, found in (("settle-out", parts), ("settle-out after cooling", cooled)):
        warnings += [OTHER.on(each).within(place) for part in found for each in range_warnings(part.state)]
    return SettleOut({SETTLE_OUT + key: value for key, value in results.items()}, warnings)


def settle_out_assumptions(train: Evaluated) -> Iterator[Assumption]:
    """Yield what a settle-out takes for granted about this train; nothing if it has no volume."""
    if not has_volumes(train):
        return
    layout, units, path = train.layout, train.units, f"total.{SETTLE_OUT}pressure"

    def about(names: list[str], value: str, why: str) -> Iterator[Assumption]:
        if names:
            yield Assumption(path, value, f"{why}: {', '.join(names)}")

    held = [holdup for _, holdup in holdups(train)]
    one_way = [name for name in inner_steps(train, "") if is_one_way(units[name])]
    beside = [
        name
        for name, ends in layout.passages.items()
        if name.rpartition(".")[0] not in (*layout.passages, *layout.rotor_of)
        and not any(end.unit in layout.reservoirs or end.unit.startswith(f"{name}.") for end in ends)
    ]
    seals = [name for name in beside if isinstance(units[name], Seal)]
    opening = [name for name in beside if opens_on_a_stop(units[name])]
    valves = [name for name in beside if name not in (*seals, *opening)]
    heated = [each.unit for each in held if train.outcomes[each.unit].heat]
    yield from about(without_volume(train), "empty", "these were given no volume")
    yield from about(heated, "as at the outlet", "the gas in these is well mixed")
    yield from about(
        [each.unit for each in held if each.state.liquid_fraction],
        "no liquid level",
        "these hold liquid and vapour in the shares in which they flow",
    )
    yield from about(one_way, "forwards only", "these are tight, and the parts that they open between mix")
    yield from about(opening, "open", "these open at the stop")
    yield from about(valves, "as they stand", "these keep their opening")
    joining = [name for name in seals if is_open(train, name)] if one_way else []
    yield from about(joining, "open", "these level the pressures on their two sides, however slowly")
    stopped = [name for name in units if name in layout.idle and units[name].gas_volumes()]
    yield from about(stopped, "left out", "these are stopped already, and shut off")
    for machine in (name for name in layout.assemblies if name not in layout.idle):
        for stage, port in Settling(train, f"{machine}.").bare_ends():
            why = f"its own figure counts no gas outside its flanges, and so none at {stage}.{port}"
            yield Assumption(f"{machine}.{path}", "too high" if port == INLET else "too low", why)
    if "temperature" not in train.ambient.given:
        cold = q.Measure(train.ambient.temperature, q.TEMPERATURE)
        yield Assumption("ambient.temperature", cold, "the default, to which settled gas cools")
