"""Results of the whole train, of each of its separate lines, and of each machine in it."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.flowsheet.graph.boundaries import Boundary, Circuit, of_machine, whole
from polytrain.flowsheet.graph.connections import INLET, Port
from polytrain.flowsheet.settle_out.results import SETTLE_OUT_OUTPUTS, SettleOut, settle_out
from polytrain.flowsheet.values.evaluated import Evaluated
from polytrain.kit.compressor import Compressor
from polytrain.kit.limits import SURGE
from polytrain.kit.mixing import mass_flow
from polytrain.kit.roles import Results, Tariff
from polytrain.kit.stream import USAGES, Output, Stream
from polytrain.notices import Code, Notice
from polytrain.properties import Gas, State, at_pt, equilibrium_pt, is_stable_gas
from polytrain.properties.species import WATER
from polytrain.properties.water import with_water

NO_ISOTHERMAL = Code("no_isothermal", "The isothermal efficiency has no meaning here, and is left out.")
NOT_PRICED = Code(
    "not_priced", "Energy that the train uses has no price, or a machine's prices are not used."
)

_OF_A_LINE = {
    "power": Output(q.POWER, "power given to the gas, less what expanders take from it"),
    "delivered_flow": Output(q.MASS_FLOW, "flow of all products but vents and condensate"),
    "delivered_molar_flow": Output(q.MOLAR_FLOW, "delivered flow as a molar or standard flow"),
    "delivered_dry_molar_flow": Output(q.DRY_MOLAR_FLOW, "molar or standard flow without its water"),
    "discharge_pressure": Output(q.PRESSURE, "pressure at the end of the main line"),
    "pressure_ratio": Output(q.RATIO, "discharge pressure over the main feed's"),
    "isothermal_power": Output(
        q.POWER, "reversible work on the delivered gas at its line's suction temperature"
    ),
    "isothermal_efficiency": Output(q.RATIO, "isothermal power over the power given to the gas"),
}
# Found by further solves, and so only when they are read.
RANGE_OUTPUTS = {
    "flow_to_surge": Output(
        q.RATIO, "share of the flow that can be shed, at fixed speed and vanes, before a stage surges"
    ),
    "flow_to_choke": Output(
        q.RATIO, "share of the flow that can be added, at fixed speed and vanes, before a stage chokes"
    ),
    "turndown": Output(
        q.RATIO, "share that the control can shed at this discharge pressure, without recycle"
    ),
    "turndown_limit": Output(None, "the unit and the limit that end the turndown"),
    "turnup": Output(q.RATIO, "share that the control can add at this discharge pressure, within all limits"),
    "turnup_limit": Output(None, "the unit and the limit that end the turnup"),
}
TOTAL_OUTPUTS = {
    **_OF_A_LINE,
    "shaft_power": Output(q.POWER, "power at the drivers' couplings"),
    "driver_power": Output(q.POWER, "power that the drivers take in"),
    "electric_power": Output(
        q.POWER, "power taken by motors and by shafts with no driver, less what is generated"
    ),
    "steam_flow": Output(q.MASS_FLOW, "of steam turbines"),
    "fuel_power": Output(q.POWER, "of gas turbines, by the lower heating value"),
    "co2_flow": Output(q.MASS_FLOW, "from that fuel"),
    "cost_per_hour": Output(q.RATIO, "in the currency of the prices"),
    "duty": Output(q.POWER, "heat removed; heaters are not counted"),
    "condensate": Output(q.MASS_FLOW, "liquid that leaves by coolers and scrubbers, and dryers' water"),
    "specific_power": Output(q.SPECIFIC_ENERGY, "shaft power per delivered mass"),
    "molar_specific_power": Output(q.MOLAR_ENERGY, "shaft power per delivered mole or standard volume"),
    "product_loss": Output(q.MASS_FLOW, "main feed gas lost by vents and packings, by its chief component"),
    "product_loss_fraction": Output(q.RATIO, "the product loss as a share of the main feeds of that gas"),
    "surge_margin": Output(q.RATIO, "the least flow margin of any stage that has a surge line"),
    **RANGE_OUTPUTS,
    **{
        f"lines.*.{key}": Output(o.quantity, "the same for each of several separate lines, by its feed")
        for key, o in _OF_A_LINE.items()
    },
    "mechanical_efficiency": Output(q.RATIO, "of a piston machine: indicated over shaft power"),
    "isothermal_indicated_efficiency": Output(
        q.RATIO, "its stages' isothermal power over the indicated power"
    ),
    "isothermal_shaft_efficiency": Output(
        q.RATIO, "a piston machine's isothermal power over its shaft power"
    ),
    "adiabatic_shaft_efficiency": Output(q.RATIO, "its stages' isentropic power over the shaft power"),
    "isothermal_adiabatic_efficiency": Output(q.RATIO, "their isothermal over their isentropic power"),
    "volumetric_specific_power": Output(
        q.PRESSURE_DIFFERENCE, "its shaft power per delivered volume flow at suction"
    ),
    **SETTLE_OUT_OUTPUTS,
}
# Those that cost next to nothing, and so go into a table unasked.
USUAL_TOTALS = [
    key for key in TOTAL_OUTPUTS if not ("*" in key or key in RANGE_OUTPUTS or key in SETTLE_OUT_OUTPUTS)
]
_MOST_HUMIDITY = 0.12  # mole fraction; saturated air at 50 °C
_MOSTLY = 0.5  # by mass; a sieve takes out some CO2 with the water
_ROUNDING = 1e-6  # by which a reversible train's efficiency may pass 1


def boundary(train: Evaluated, machine: str = "") -> Boundary:
    known = train.layout.remembered
    if (key := f"boundary {machine}") not in known:
        known[key] = of_machine(train.layout, train.units, machine) if machine else whole(train.layout)
    return known[key]  # type: ignore[no-any-return]


def _heats(train: Evaluated, name: str) -> bool:
    return "heating" in train.units[name].entering


def _takes_condensate(train: Evaluated, name: str) -> bool:
    """Whether a product is a scrubber's liquid that is not evaporated on its way, or a dryer's water."""
    if name in train.layout.branch_products:
        state = train.streams[Port(name, INLET)].state
        if state.liquid_fraction > 0 and state.gas.mass_fraction(WATER) > _MOSTLY:
            return True
    return name in train.layout.drain_products and train.streams[Port(name, INLET)].state.liquid_fraction > 0


def _delivered(train: Evaluated, circuit: Circuit) -> list[Stream]:
    return [train.streams[port] for port in circuit.products if not _takes_condensate(train, port.unit)]


def _powers(train: Evaluated, within: Boundary) -> Results:
    layout, outcomes, units = train.layout, train.outcomes, train.units
    power = duty = condensate = 0.0
    loads = {
        name: outcomes[name].power
        for name in layout.drives
        if units[name].driver is None and within.holds(name)
    }
    for step in layout.steps:
        if within.holds(step.name):
            outcome = outcomes[step.name]
            power, duty = power + outcome.power, duty + (0.0 if _heats(train, step.name) else outcome.heat)
            if not units[step.name].drains or step.name in layout.drained:
                condensate += train.contribution(step.name, "condensate") or 0.0
            if _takes_condensate(train, step.name):
                condensate += train.streams[Port(step.name, INLET)].mass_flow
            if outcome.power and units[step.name].driver is None:
                loads[step.name] = outcome.power + units[step.name].coupling_loss
    taken = {name: train.contribution(name, "driver_power") or load for name, load in loads.items()}
    drivers = [name for name, covered in layout.drivers.items() if all(map(within.holds, covered))]
    for name in (load for driver in drivers for load in layout.drivers[driver]):
        taken.pop(name, None)
    plain = sum(taken.values(), 0.0)
    results = {
        "power": power,
        "shaft_power": sum(loads.values(), 0.0),
        "driver_power": plain + sum([train.contribution(name, "driver_power") for name in drivers], 0.0),
        "electric_power": plain,
        "duty": duty,
        "condensate": condensate,
    }
    for name in drivers:
        for usage in USAGES:
            if (used := train.contribution(name, usage)) is not None:
                results[usage] = results.get(usage, 0.0) + used
    return results


def _cost(train: Evaluated, within: Boundary) -> Results:
    tariff = next((u for name, u in train.units.items() if isinstance(u, Tariff) and "." not in name), None)
    if tariff is None:
        return {}
    used = dict.fromkeys(USAGES, 0.0) | _powers(train, within)
    sold = {n: train.contribution(n, "recovered_heat") for n in train.outcomes if within.holds(n)}
    used["recovered_heat"] = sum([heat or 0.0 for heat in sold.values()], 0.0)
    cooling = [name for name in sold if sold[name] is None]
    used["water_flow"] = sum([train.contribution(name, "water_flow") or 0.0 for name in cooling], 0.0)
    return {"cost_per_hour": tariff.cost_per_hour(used)}


def _unpriced(train: Evaluated) -> Iterator[Notice]:
    for name in train.layout.tariffs:
        tariff = train.units[name]
        assert isinstance(tariff, Tariff)
        if "." in name:
            if all("." in other for other in train.layout.tariffs):
                yield NOT_PRICED("only the plant's own prices count; give them there").of_unit(name)
        elif lacking := tariff.unpriced(_powers(train, boundary(train))):
            wording = "the cost takes some energy as free; give {keys}, as 0 if it is"
            yield NOT_PRICED(wording, keys=" and ".join(lacking)).of_unit(name)


def _delivery(train: Evaluated, within: Boundary) -> Results:
    main, powers = within.circuits[0], _powers(train, within)
    feed = train.streams[main.feeds[0]]
    results = _flows(train, main._replace(products=[port for c in within.circuits for port in c.products]))
    results["product_loss"] = loss = _vented(train, within, feed.state)
    feeds = [train.streams[circuit.feeds[0]] for circuit in within.circuits]
    if (fed := sum([f.mass_flow for f in feeds if _chief(f.gas)[1] == _chief(feed.gas)[1]], 0.0)) > 0:
        results["product_loss_fraction"] = loss / fed
    if results["delivered_flow"] > 0 and powers["power"] > 0:
        results["specific_power"] = powers["shaft_power"] / results["delivered_flow"]
        results["molar_specific_power"] = powers["shaft_power"] / results["delivered_molar_flow"]
    return results


def _flows(train: Evaluated, circuit: Circuit) -> Results:
    products = _delivered(train, circuit)
    results = {
        "delivered_flow": sum([stream.mass_flow for stream in products], 0.0),
        "delivered_molar_flow": sum([stream.molar_flow for stream in products], 0.0),
        "delivered_dry_molar_flow": sum([stream.dry_molar_flow for stream in products], 0.0),
    }
    if circuit.end is not None:
        pressure = train.streams[circuit.end].pressure
        results |= {
            "discharge_pressure": pressure,
            "pressure_ratio": pressure / train.streams[circuit.feeds[0]].pressure,
        }
    return results


def _isothermal(train: Evaluated, within: Boundary) -> Results:
    """Of the whole, and with several lines of each, beside that line's other figures."""
    results: Results = {}
    ideal = []
    for circuit in within.circuits:
        own = _flows(train, circuit) | {
            "power": sum([train.outcomes[name].power for name in circuit.steps], 0.0)
        }
        if own["power"] or circuit is within.circuits[0]:
            ideal.append(found := _isothermal_power(train, circuit, own["power"]))
            if isinstance(found, float):
                own |= {"isothermal_power": found, "isothermal_efficiency": found / own["power"]}
        results |= {
            f"lines.{circuit.feeds[0].unit.replace('.', ' ')}.{key}": value for key, value in own.items()
        }
    results = results if len(within.circuits) > 1 else {}
    powers = [power for power in ideal if isinstance(power, float)]
    if len(powers) == len(ideal):
        results |= {
            "isothermal_power": sum(powers),
            "isothermal_efficiency": sum(powers) / _powers(train, within)["power"],
        }
    return results


def omissions(train: Evaluated) -> Iterator[Notice]:
    """Why a line that only compresses has no isothermal efficiency, and what the cost leaves out."""
    yield from _unpriced(train)
    for circuit in boundary(train).circuits:
        power = sum([train.outcomes[name].power for name in circuit.steps], 0.0)
        if isinstance(cause := _isothermal_power(train, circuit, power), Notice):
            yield cause.of_unit(circuit.feeds[0].unit)


def _isothermal_power(train: Evaluated, circuit: Circuit, power: float) -> float | Notice | None:
    """Σ m ∫ v dp from the main suction: to each product, less the same to all gas that enters elsewhere.

    None where the line does more than compress, or nothing at all.
    """
    suction, products = train.streams[circuit.feeds[0]].state, _delivered(train, circuit)
    if (
        power <= 0
        or not any(stream.mass_flow for stream in products)
        or any(train.outcomes[n].power < 0 or _heats(train, n) for n in circuit.steps)
    ):
        return None

    def lift(stream: Stream, pressure: float | None = None) -> float:
        ends = suction.pressure, pressure or stream.pressure
        low, high = (_on_isotherm(stream.gas, p, suction.temperature) for p in ends)
        return stream.mass_flow * (
            high.enthalpy - low.enthalpy - suction.temperature * (high.entropy - low.entropy)
        )

    try:
        brought = sum([lift(train.streams[port]) for port in circuit.feeds[1:]], 0.0)
        ideal = (
            sum(map(lift, products))
            - brought
            - sum([lift(*entry) for entry in _make_up(train, circuit)], 0.0)
        )
    except SolveError as error:
        return NO_ISOTHERMAL("no isothermal efficiency is given, since on its isotherm {cause}", cause=error)
    if ideal <= 0:
        return NO_ISOTHERMAL(
            "no isothermal efficiency is given, since the gas leaves at less pressure than it enters"
        )
    if ideal > (1 + _ROUNDING) * power:
        return NO_ISOTHERMAL(
            "no isothermal efficiency is given: gas is compressed colder than this suction's "
            "{temperature}, so it would be above 1",
            temperature=q.show(suction.temperature, q.TEMPERATURE, 4),
        )
    return float(ideal)


def _on_isotherm(gas: Gas, pressure: float, temperature: float) -> State:
    """In equilibrium, except that a gas's humidity stays vapour, as in makers' figures for air."""
    if 0 < gas.mole_fraction(WATER) <= _MOST_HUMIDITY:
        with suppress(SolveError):
            if is_stable_gas(with_water(gas, 0.0), pressure, temperature):
                return at_pt(gas, pressure, temperature)
    return equilibrium_pt(gas, pressure, temperature)


def _make_up(train: Evaluated, circuit: Circuit) -> Iterator[tuple[Stream, float]]:
    """What passages let straight into a line from outside it, and the pressure there."""
    layout = train.layout
    for name, ends in layout.passages.items():
        flow = train.outcomes[name].flow
        start, end = ends if flow >= 0 else ends[::-1]
        if start.unit in layout.reservoirs and end.unit in circuit.steps:
            yield Stream(train.onward[start].state, abs(flow)), train.onward[end].pressure


def _chief(gas: Gas) -> tuple[float, str]:
    return max(zip(gas.mass_fractions, gas.components, strict=True))


def _vented(train: Evaluated, within: Boundary, suction: State) -> float:
    layout, (share, chief) = train.layout, _chief(suction.gas)
    index = train.mixer.components.index(chief)
    lines = [train.streams[Port(name, INLET)] for name in layout.vent_lines if within.holds(name)]
    removed = [
        stream
        for step in layout.steps
        if within.holds(step.name)
        and "condensate" not in train.units[step.name].entering  # that is no lost gas
        for stream in train.outcomes[step.name].removed
    ]
    arriving = [t for t in train.to_reservoirs(within.prefix) if mass_flow(t) > 0]
    return (
        sum([t[index] for t in arriving + [train.mixer.transfer(*stream) for stream in lines + removed]], 0.0)
        / share
    )


def _stages(train: Evaluated, within: Boundary) -> list[str]:
    return [
        s.name
        for s in train.layout.steps
        if within.holds(s.name) and isinstance(train.units[s.name], Compressor)
    ]


def _least_margin(train: Evaluated, within: Boundary) -> Results:
    margins = [limit.distance for limit in train.limits([SURGE], within.prefix)]
    return {"surge_margin": min(margins)} if margins else {}


def _of_pistons(train: Evaluated, within: Boundary) -> Results:
    """The efficiencies of a whole piston machine (the lecture notes that follow Yu, section 2.4)."""
    stages, circuit = _stages(train, within), within.circuits[0]
    if (
        not stages
        or len(within.circuits) > 1
        or any("isothermal_share" not in train.units[name].entering for name in stages)
    ):
        return {}
    indicated, shaft = (_powers(train, within)[key] for key in ("power", "shaft_power"))
    shares = [
        [train.contribution(name, f"{kind}_share") for name in stages]
        for kind in ("isothermal", "isentropic")
    ]
    results = {"mechanical_efficiency": indicated / shaft}
    if delivered := _flows(train, circuit)["delivered_flow"]:
        results["volumetric_specific_power"] = (
            shaft * train.streams[circuit.feeds[0]].state.density / delivered
        )
    if None in shares[0] + shares[1]:
        return results
    isothermal, adiabatic = (
        sum([s * train.outcomes[n].power for s, n in zip(own, stages, strict=True)], 0.0) for own in shares
    )
    return results | {
        "isothermal_indicated_efficiency": isothermal / indicated,
        "isothermal_shaft_efficiency": isothermal / shaft,
        "adiabatic_shaft_efficiency": adiabatic / shaft,
        "isothermal_adiabatic_efficiency": isothermal / adiabatic,
    }


def _settle_out(train: Evaluated, within: Boundary) -> Results:
    return settled(train, within).results


def settled(train: Evaluated, within: Boundary) -> SettleOut:
    """Return the settle-out with its warnings; it is found once for each pass that is asked."""
    if within.prefix not in train.settled:
        train.settled[within.prefix] = settle_out(train, within)
    found: SettleOut = train.settled[within.prefix]
    return found


Part = Callable[[Evaluated, Boundary], Results]
# Each part with the totals that it gives; the last has all that are left.
_GIVEN_BY: dict[Part, tuple[str, ...]] = {
    _powers: ("power", "shaft_power", "driver_power", "duty", "condensate", *USAGES),
    _cost: ("cost_per_hour",),
    _delivery: (
        *(key for key in TOTAL_OUTPUTS if key.startswith(("delivered", "product_loss"))),
        *("discharge_pressure", "pressure_ratio", "specific_power", "molar_specific_power"),
    ),
    _isothermal: ("isothermal_power", "isothermal_efficiency", "lines"),
    _least_margin: ("surge_margin",),
    _settle_out: tuple([key.partition(".")[0] for key in SETTLE_OUT_OUTPUTS]),
    _of_pistons: (),
}
TOTAL_PARTS = tuple(_GIVEN_BY)
_PART_OF: dict[str, Part] = dict.fromkeys(TOTAL_OUTPUTS.keys() - RANGE_OUTPUTS, _of_pistons)
_PART_OF |= {key: part for part, keys in _GIVEN_BY.items() for key in keys}


def part_with(key: str) -> Part | None:
    """Reading one total works out only its own group, so the power costs no search for surge."""
    return _PART_OF.get(key.partition(".")[0])
