"""A bundle at one operating point: its films, its pressure drops and the outlet that they give."""

from collections.abc import Iterator
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.correlations.tube_bundles import counterflow_effectiveness
from polytrain.errors import InputError
from polytrain.kit.roles import Results
from polytrain.kit.stream import Output, Stream
from polytrain.notices import Code
from polytrain.properties import State, at_pt, equilibrium_pt, phases_of, water
from polytrain.properties.conductivity import Transport, transport
from polytrain.properties.species import WATER, species
from polytrain.properties.state import Hints
from polytrain.units.cooler.bundle import Bundle
from polytrain.units.cooler.coolant import Supply
from polytrain.units.cooler.curve import CoolingCurve, is_steamy, needs_equilibrium
from polytrain.units.cooler.sides import BaffledShell, Film, FinnedBank, Tubes

BUNDLE_RANGE = Code("bundle_out_of_range", "A tube bundle works outside the range of its correlations.")
WATER_VELOCITY = Code("water_velocity", "Water in a cooler's tubes is slow enough to foul, or may erode.")

BUNDLE_OUTPUTS = {
    "area": Output(q.AREA, "outside of a bundle's tubes, fins included"),
    "water_velocity": Output(q.VELOCITY, "in a bundle's tubes, or across them in a shell"),
    "gas_velocity": Output(q.VELOCITY, "in a bundle's narrowest section, at the mean temperature"),
    "coolant_pressure_drop": Output(q.PRESSURE_DIFFERENCE, "of the water or air in a bundle"),
    "correction_factor": Output(q.RATIO, "F: a bundle's true temperature difference over counterflow's"),
}

_WATER_VELOCITIES = (0.5, 3.0)  # m/s; assumed
_HIGHEST_MACH = 0.3
_MOST_CP_RATIO = 1.5  # between the gas's ends and its middle; assumed

Side = Tubes | FinnedBank | BaffledShell


class Transfer(NamedTuple):
    """A bundle with both fluids at their mean temperatures."""

    bundle: Bundle
    gas_film: Film
    coolant_film: Film
    gas: Transport
    coolant: Transport
    gas_flow: float
    coolant_capacity: float  # W/K
    clean_ua: float
    service_ua: float

    def correction(self, gas_capacity: float, ua: float) -> float:
        """Return F for this capacity rate of the gas."""
        outer, inner = gas_capacity, self.coolant_capacity
        if self.bundle.gas_side == "inside":
            outer, inner = inner, outer
        return self.bundle.outside.correction(ua / outer, outer / inner)

    def gas_drop(self, pressure: float) -> float:
        """Return the gas's pressure drop from this inlet pressure, as it thins out on its way."""
        drop = _sides(self.bundle)[0].drop(self.gas_film, self.gas)
        share = min(drop / pressure, 1.0)
        return drop * (1 + share / 2 + share**2 / 2)

    def outlet(self, curve: CoolingCurve, wets_wall: bool, hints: Hints) -> tuple[float, float]:
        """Return the gas's outlet temperature, and F.

        F is that of a gas whose heat is in step with its temperature, at the curve's mean capacity rate.
        """
        flow, ua = self.gas_flow, self.service_ua
        warming, share = flow / self.coolant_capacity, self.gas_film.resistance * ua
        factor = self.correction(flow * self.gas.cp, ua)
        outlet = curve.outlet_temperature(factor * ua / flow, warming, share, hints)
        # One correction, and no loop, keeps the outlet smooth; more would move it by under 0.05 K.
        if wets_wall:
            curve.condense_on_wall(outlet, warming, share)
        cp, latent_share = curve.mean_cp(outlet)
        factor = self.correction(flow * cp, ua / (1 - share * latent_share))
        return curve.outlet_temperature(factor * ua / flow, warming, share, hints), factor

    def results(self, coolant: str) -> Results:
        results = {
            "area": self.bundle.outside.area,
            "gas_velocity": self.gas_film.velocity,
            "coolant_pressure_drop": _sides(self.bundle)[1].drop(self.coolant_film, self.coolant),
        }
        return results | ({"water_velocity": self.coolant_film.velocity} if coolant == "water" else {})

    def warnings(self, inlet: State, outlet: State, is_two_phase: bool) -> Iterator[str]:
        gas_side, coolant_side = _sides(self.bundle)
        for each in (*gas_side.ranges(self.gas_film), *coolant_side.ranges(self.coolant_film)):
            if not each.low * (1 - 1e-9) <= each.value <= each.high * (1 + 1e-9):
                value, low, high = (q.show(number, each.quantity, 3) for number in each[1:4])
                wording = "bundle: the {name} is {value}, outside the correlation's {low} to {high}"
                yield BUNDLE_RANGE(wording, name=each.name, value=value, low=low, high=high)
        if is_two_phase:
            yield BUNDLE_RANGE("bundle: its film and drop are those of gas, but it holds much liquid")
        elif max(cps := (inlet.cp, self.gas.cp, outlet.cp)) > _MOST_CP_RATIO * min(cps):
            yield BUNDLE_RANGE("bundle: the gas's properties change too much along it for one mean film")
        if not is_two_phase and (mach := self.gas_film.velocity / inlet.speed_of_sound) > _HIGHEST_MACH:
            wording = "bundle: the gas reaches Mach {mach}, but its drop is that of slow flow"
            yield BUNDLE_RANGE(wording, mach=q.show(mach, q.RATIO, 2))
        (slowest, fastest), velocity = _WATER_VELOCITIES, self.coolant_film.velocity
        if isinstance(coolant_side, Tubes) and not slowest <= velocity <= fastest:
            risk = "foul the tubes; raise" if velocity < slowest else "erode the tubes; lower"
            wording = "bundle: water at {velocity} may {risk} water_flow or passes"
            yield WATER_VELOCITY(wording, velocity=q.show(velocity, q.VELOCITY, 3), risk=risk)


def _sides(bundle: Bundle) -> tuple[Side, Side]:
    """Those of the gas and of the coolant."""
    return (bundle.inside, bundle.outside) if bundle.gas_side == "inside" else (bundle.outside, bundle.inside)


def _vapour(state: State) -> State:
    return phases_of(state).present()[0].state if state.liquid_fraction else state


def transfer(
    bundle: Bundle, inlet: Stream, supply: Supply, coolant_flow: float, wet: bool, lost: float, deposit: float
) -> Transfer:
    """Rate the films: first at the inlets, which gives the mean temperatures, and then at those.

    `lost` is a share of the UA that fouling takes, and `deposit` a resistance in K/W, beside the bundle's.
    """
    (gas_side, coolant_side), state, flow = _sides(bundle), inlet.state, inlet.mass_flow
    if state.liquid_fraction == 1:
        raise InputError("a bundle rates gas, and only liquid arrives; give ua or the outlet")
    capacity = coolant_flow * supply.cp

    def at(gas_state: State, rise: float) -> Transfer:
        gas, coolant = transport(_vapour(gas_state)), supply.transport(rise)
        films = gas_side.film(flow, gas), coolant_side.film(coolant_flow, coolant)
        clean = bundle.wall_resistance + sum([film.resistance / film.efficiency for film in films])
        fouled = (
            clean / (1 - lost)
            + deposit
            + bundle.gas_fouling / (gas_side.area * films[0].efficiency)
            + bundle.coolant_fouling / (coolant_side.area * films[1].efficiency)
        )
        return Transfer(bundle, *films, gas, coolant, flow, capacity, 1 / clean, 1 / fouled)

    first = at(state, 0.0)
    own = flow * first.gas.cp
    units = first.correction(own, first.service_ua) * first.service_ua / own
    fall = (state.temperature - supply.temperature) * counterflow_effectiveness(units, own / capacity)
    middle = state.temperature - fall / 2
    may_split = is_steamy(state) or (wet and needs_equilibrium(state, state.pressure, middle))
    mean = (equilibrium_pt if may_split else at_pt)(state.gas, state.pressure, middle)
    return at(state if mean.liquid_fraction == 1 else mean, fall * own / capacity / 2)


def without_water(gas: Stream, condensate: Stream, more: float) -> tuple[Stream, Stream]:
    """Return the gas and its condensate once this further mass flow of water has condensed."""
    moles = more / species(WATER).molar_mass
    left = (gas.molar_flow * gas.gas.mole_fraction(WATER) - moles) / (gas.molar_flow - moles)
    drier = at_pt(water.with_water(gas.gas, left), gas.pressure, gas.temperature)
    liquid = condensate.state if condensate.mass_flow else water.liquid_water(gas.pressure, gas.temperature)
    return Stream(drier, gas.mass_flow - more), Stream(liquid, condensate.mass_flow + more)
