"""Results of the whole train."""

from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.flowsheet.values.balances import to_reservoirs
from polytrain.flowsheet.values.evaluated import Evaluated
from polytrain.kit.compressor import Compressor
from polytrain.kit.mixing import mass_flow
from polytrain.kit.roles import Results
from polytrain.kit.stream import Output, Stream
from polytrain.properties import State, at_pt

TOTAL_OUTPUTS = {
    "power": Output(q.POWER, "power given to the gas"),
    "shaft_power": Output(q.POWER, "power at the drivers' couplings"),
    "driver_power": Output(q.POWER, "power that the drivers take in"),
    "duty": Output(q.POWER, "heat removed"),
    "condensate": Output(q.MASS_FLOW, "water removed by the coolers"),
    "delivered_flow": Output(q.MASS_FLOW, "flow of all products but vents"),
    "discharge_pressure": Output(q.PRESSURE, "pressure at the end of the main line"),
    "pressure_ratio": Output(q.RATIO, "that pressure over the main feed's"),
    "isothermal_power": Output(
        q.POWER, "reversible work on the delivered gas at the main feed's temperature"
    ),
    "isothermal_efficiency": Output(q.RATIO, "isothermal power over the power given to the gas"),
    "specific_power": Output(q.SPECIFIC_ENERGY, "shaft power per delivered mass"),
    "molar_specific_power": Output(q.MOLAR_ENERGY, "shaft power per delivered mole or standard volume"),
    "product_loss": Output(q.MASS_FLOW, "main feed gas lost by vents and packings, by its chief component"),
    "product_loss_fraction": Output(q.RATIO, "that loss over the main feed's flow"),
    "surge_margin": Output(q.RATIO, "the least flow margin of any stage that has a surge line"),
}


def _powers(train: Evaluated) -> Results:
    layout, outcomes, units = train.layout, train.outcomes, train.units
    power = direct = duty = condensate = 0.0
    for step in layout.steps:
        outcome = outcomes[step.name]
        power, duty = power + outcome.power, duty + outcome.heat
        condensate += outcome.results.get("condensate", 0.0)
        if outcome.power and units[step.name].driver is None:
            direct += outcome.power
    drivers = [outcomes[name] for name in layout.drives if units[name].driver is None]
    return {
        "power": power,
        "shaft_power": direct + sum([o.power for o in drivers]),
        "driver_power": direct + sum([o.results.get("driver_power", o.power) for o in drivers]),
        "duty": duty,
        "condensate": condensate,
    }


def _delivery(train: Evaluated) -> Results:
    layout = train.layout
    feed = train.streams[Port(layout.main_line[0], OUTLET)]
    products = [train.streams[Port(name, INLET)] for name in layout.products]
    delivered, loss = sum((stream.mass_flow for stream in products), 0.0), _vented(train, feed.state)
    powers = _powers(train)
    power, shaft_power = powers["power"], powers["shaft_power"]
    results = {"delivered_flow": delivered, "product_loss": loss}
    if feed.mass_flow > 0:
        results["product_loss_fraction"] = loss / feed.mass_flow
    if layout.main_line[-1] in layout.products:
        pressure = train.streams[Port(layout.main_line[-1], INLET)].pressure
        results |= {"discharge_pressure": pressure, "pressure_ratio": pressure / feed.pressure}
    if delivered > 0 and power > 0:
        results["specific_power"] = shaft_power / delivered
        results["molar_specific_power"] = shaft_power / sum(stream.molar_flow for stream in products)
        if (isothermal := _isothermal_power(train, feed.state, products)) is not None:
            results |= {"isothermal_power": isothermal, "isothermal_efficiency": isothermal / power}
    return results


def _least_margin(train: Evaluated) -> Results:
    guarded = [name for name, unit in train.units.items() if isinstance(unit, Compressor)]
    margins = [margin for name in guarded if (margin := train.result(name, "surge_margin")) is not None]
    return {"surge_margin": min(margins)} if margins else {}


# From cheap to costly, so that reading the power does not search for every stage's surge point.
TOTAL_PARTS = (_powers, _delivery, _least_margin)


def _isothermal_power(train: Evaluated, suction: State, products: list[Stream]) -> float | None:
    """Σ m ∫ v dp from the main suction: to each product, less the same to all gas that enters elsewhere."""

    def lift(stream: Stream, pressure: float | None = None) -> float:
        ends = suction.pressure, pressure or stream.pressure
        low, high = (at_pt(stream.gas, p, suction.temperature) for p in ends)
        gibbs = high.enthalpy - low.enthalpy - suction.temperature * (high.entropy - low.entropy)
        return stream.mass_flow * gibbs

    layout = train.layout
    sides = [name for name in layout.sources if name != layout.main_line[0] and name not in layout.headers]
    try:
        brought = sum(lift(train.streams[Port(name, OUTLET)]) for name in sides)
        return sum(map(lift, products)) - brought - sum(lift(*entry) for entry in _make_up(train))
    except SolveError:  # the isotherm has no single-phase state there, so no figure is given
        return None


def _make_up(train: Evaluated) -> Iterator[tuple[Stream, float]]:
    """What passages let from a supply or a vent straight into the main line, and the pressure there."""
    layout = train.layout
    for name, ends in layout.passages.items():
        flow = train.outcomes[name].flow
        start, end = ends if flow >= 0 else ends[::-1]
        if start.unit in (*layout.headers, *layout.vents) and end.unit in layout.main_line:
            yield Stream(train.onward[start].state, abs(flow)), train.onward[end].pressure


def _vented(train: Evaluated, suction: State) -> float:
    layout, gas = train.layout, suction.gas
    share, chief = max(zip(gas.mass_fractions, gas.components, strict=True))
    index = train.mixer.components.index(chief)
    lines = [train.streams[Port(name, INLET)] for name in layout.vent_lines]
    removed = [stream for step in layout.steps for stream in train.outcomes[step.name].removed]
    # Condensate is no lost product, even where water is the chief component.
    lines += [stream for stream in removed if len(stream.gas.components) > 1 or len(gas.components) == 1]
    arriving = [t for t in to_reservoirs(train) if mass_flow(t) > 0]
    return sum(t[index] for t in arriving + [train.mixer.transfer(*stream) for stream in lines]) / share
