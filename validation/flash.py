"""Our flash at given pressure and temperature against CoolProp's, on seeded states.

Usage: python validation/flash.py [COUNT] [SEED]

States are drawn in and around the two-phase region of four families, without asking either flash. Every
state drawn is counted. Where the molar vapour fractions differ by more than 1e-5, the Gibbs energy of each
answer is summed over its phases from CoolProp's equation of state. Both flashes start cold, and are timed
in turn in this process, on objects that are already built. Each state is also found again from its enthalpy
and from its entropy; every tenth round, the first of these is timed against CoolProp's.
A third figure starts ours from the state 0.1 K hotter, as within a solve; CoolProp's is still cold.
The one line printed is JSON; states that differ or fail go to standard error.
"""

import json
import math
import random
import statistics
import sys
import time
from collections import Counter
from contextlib import suppress
from functools import cache

from polytrain.errors import PolytrainError
from polytrain.properties import (
    RealGas,
    State,
    at_pt,
    backend,
    equilibrium_ph,
    equilibrium_ps,
    equilibrium_pt,
    mole_share,
    phases_of,
    real_gas,
)
from polytrain.properties.species import species

AGREEMENT = 1e-5
SAME_GIBBS = 1e-9  # over RT
WARM_START = 0.1  # K
BLENDS = (
    ("R32", "R125", "R134a"),
    ("R32", "R1234yf"),
    ("propane", "isobutane"),
    ("ethane", "propane", "n-butane"),
)

# A phase as its share of the moles, its mole fractions and its molar density.
Part = tuple[float, list[float], float]


def natural_gas(draw: random.Random) -> tuple[dict[str, float], float, float]:
    richness = draw.uniform(0.2, 1.5)
    heavy = {"C2": 10, "C3": 7, "nC4": 4, "nC5": 2, "nC6": 1}
    amounts = {name: richness * amount * draw.uniform(0.5, 1.5) for name, amount in heavy.items()}
    amounts |= {"C1": 75, "N2": draw.uniform(0.2, 4), "CO2": draw.uniform(0.2, 4)}
    return amounts, draw.uniform(5e5, 110e5), draw.uniform(225, 320)


def carbon_dioxide(draw: random.Random) -> tuple[dict[str, float], float, float]:
    amounts = {name: draw.uniform(1, 8) for name in draw.sample(["N2", "O2", "Ar", "C1"], draw.randint(1, 3))}
    temperature = draw.uniform(225, 295)
    return amounts | {"CO2": 90}, raoult({"CO2": 1}, temperature)[0] * draw.uniform(0.9, 2.2), temperature


def cold_air(draw: random.Random) -> tuple[dict[str, float], float, float]:
    oxygen = draw.uniform(15, 40)
    return around_dome({"N2": 99 - oxygen, "O2": oxygen, "Ar": 1}, draw.uniform(78, 122), draw)


def refrigerant(draw: random.Random) -> tuple[dict[str, float], float, float]:
    amounts = {name: draw.uniform(1, 4) for name in draw.choice(BLENDS)}
    return around_dome(amounts, draw.uniform(235, 325), draw)


def raoult(amounts: dict[str, float], temperature: float) -> tuple[float, float]:
    """The dew and bubble pressures of an ideal solution, on Wilson's vapour pressures."""
    gas, dew, bubble = real_gas(amounts), 0.0, 0.0
    for name, fraction in zip(gas.components, gas.mole_fractions, strict=True):
        member = species(name)
        exponent = 5.373 * (1 + member.acentric_factor) * (1 - member.critical_temperature / temperature)
        own = member.critical_pressure * math.exp(exponent)
        dew, bubble = dew + fraction / own, bubble + fraction * own
    return 1 / dew, bubble


def around_dome(
    amounts: dict[str, float], temperature: float, draw: random.Random
) -> tuple[dict[str, float], float, float]:
    dew, bubble = raoult(amounts, temperature)
    return amounts, dew * (bubble / dew) ** draw.uniform(-0.2, 1.1), temperature


@cache
def engine(components: tuple[str, ...], imposed: bool):
    library = backend.coolprop()
    state = library.AbstractState("HEOS", "&".join(species(name).fluid for name in components))
    if imposed:
        state.specify_phase(library.iphase_gas)
    return state


def coolprop_flash(gas: RealGas, pressure: float, temperature: float) -> tuple[list[Part], float]:
    """The phases, the lighter first, and the seconds taken."""
    library, state = backend.coolprop(), engine(gas.components, False)
    state.set_mole_fractions(gas.mole_fractions)
    start = time.process_time()
    state.update(library.PT_INPUTS, pressure, temperature)
    seconds = time.process_time() - start
    if not 0 < state.Q() < 1:
        return [(1.0, list(gas.mole_fractions), state.rhomolar())], seconds
    parts = [
        (state.Q(), state.mole_fractions_vapor(), state.saturated_vapor_keyed_output(library.iDmolar)),
        (1 - state.Q(), state.mole_fractions_liquid(), state.saturated_liquid_keyed_output(library.iDmolar)),
    ]
    masses = [species(name).molar_mass for name in gas.components]
    return sorted(parts, key=lambda part: part[2] * math.fsum(map(float.__mul__, part[1], masses))), seconds


def parts_of(state: State) -> list[Part]:
    return [
        (mole_share(phase, state), list(one.gas.mole_fractions), one.density / one.gas.molar_mass)
        for phase in phases_of(state).present()
        for one in [phase.state]
    ]


def gibbs(gas: RealGas, parts: list[Part], pressure: float, temperature: float) -> float:
    """Over RT. As a + pv at the given pressure, a small miss in a density counts only as its square."""
    state, total = engine(gas.components, True), 0.0
    for share, fractions, density in parts:
        state.set_mole_fractions(fractions)
        state.update(backend.coolprop().DmolarT_INPUTS, density, temperature)
        total += share * (state.helmholtzmolar() + pressure / density)
    return total / (state.gas_constant() * temperature)


def agree(ours: list[Part], theirs: list[Part]) -> bool:
    """One phase is compared by its density, since near the critical point its name is a convention."""
    if len(ours) == len(theirs) == 1:
        return abs(ours[0][2] / theirs[0][2] - 1) < AGREEMENT
    return len(ours) == len(theirs) and abs(ours[0][0] - theirs[0][0]) <= AGREEMENT


def return_miss(state: State) -> float:
    """The worse miss in K when the state is found from its enthalpy and its entropy, from hot gas."""
    far = at_pt(state.gas, state.pressure, 1.4 * state.temperature)
    found = (
        equilibrium_ph(far, state.pressure, state.enthalpy),
        equilibrium_ps(far, state.pressure, state.entropy),
    )
    return max(abs(other.temperature - state.temperature) for other in found)


def enthalpy_gain(state: State) -> float:
    """CoolProp's time over ours at given pressure and enthalpy, ours starting from hot gas."""
    far = at_pt(state.gas, state.pressure, 1.4 * state.temperature)
    start = time.process_time()
    equilibrium_ph(far, state.pressure, state.enthalpy)
    middle = time.process_time()
    with suppress(ValueError):  # its time to fail counts too
        engine(state.gas.components, False).update(
            backend.coolprop().HmassP_INPUTS, state.enthalpy, state.pressure
        )
    return (time.process_time() - middle) / (middle - start)


def warm_seconds(state: State) -> float:
    near = equilibrium_pt(state.gas, state.pressure, state.temperature + WARM_START)
    start = time.process_time()
    equilibrium_pt(state.gas, state.pressure, state.temperature, near)
    return time.process_time() - start


def main(count: int = 500, seed: int = 1) -> None:
    draw, families = random.Random(seed), (natural_gas, carbon_dioxide, cold_air, refrigerant)
    tally: Counter[str] = Counter(dict.fromkeys(("we_failed", "ours_higher", "not_found_again"), 0))
    gains: dict[str, list[float]] = {family.__name__: [] for family in families}
    our_times, their_times, enthalpy_gains, warm_gains, worst, worst_return = [], [], [], [], 0.0, 0.0
    for number in range(count):
        family = families[number % len(families)]
        amounts, pressure, temperature = family(draw)
        gas = real_gas(amounts)
        case = f"{gas}, {pressure!r}, {temperature!r}"
        gas.critical_point()  # builds CoolProp's object, which neither side is timed on
        try:
            start = time.process_time()
            state = equilibrium_pt(gas, pressure, temperature)
            seconds = time.process_time() - start
        except PolytrainError as error:
            tally["we_failed"] += 1
            print(f"we failed: {case}: {error}", file=sys.stderr)
            continue
        ours = parts_of(state)
        tally["two_phase"] += len(ours) == 2
        try:
            miss = return_miss(state)
        except PolytrainError:
            miss = math.inf
        if miss > 1e-5:
            tally["not_found_again"] += 1
            print(f"not found again, by {miss} K: {case}", file=sys.stderr)
        else:
            worst_return = max(worst_return, miss)
        try:
            theirs, their_seconds = coolprop_flash(gas, pressure, temperature)
        except ValueError:
            tally["coolprop_failed"] += 1
            continue
        our_times.append(seconds)
        their_times.append(their_seconds)
        gains[family.__name__].append(their_seconds / seconds)
        warm_gains.append(their_seconds / warm_seconds(state))
        if number // len(families) % 10 == 0:
            enthalpy_gains.append(enthalpy_gain(state))
        if agree(ours, theirs):
            tally["agree"] += 1
            worst = max(worst, abs(ours[0][0] - theirs[0][0]))
            continue
        excess = gibbs(gas, ours, pressure, temperature) - gibbs(gas, theirs, pressure, temperature)
        verdict = "same_gibbs" if abs(excess) < SAME_GIBBS else "ours_lower" if excess < 0 else "ours_higher"
        tally[verdict] += 1
        sides = [[(round(share, 7), round(density)) for share, _, density in side] for side in (ours, theirs)]
        print(f"{verdict} by {excess:.2g}: {sides}: {case}", file=sys.stderr)
    median = statistics.median
    summary = {
        "tried": count,
        **tally,
        "worst_difference_where_they_agree": worst,
        "worst_return_K": worst_return,
        "median_ms": {
            "ours": round(1e3 * median(our_times), 2),
            "coolprop": round(1e3 * median(their_times), 2),
        },
        "median_gain": round(median(gain for family in gains.values() for gain in family), 1),
        "median_gain_warm": round(median(warm_gains), 1),
        "median_gain_from_enthalpy": round(median(enthalpy_gains), 1),
        "median_gain_by_family": {name: round(median(family), 1) for name, family in gains.items() if family},
    }
    print(json.dumps(summary))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
