"""A state that holds liquid, and the phases of any state."""

from typing import NamedTuple

from polytrain.properties.real import RealGas
from polytrain.properties.state import Gas, State


class Phase(NamedTuple):
    """One phase, whose `state.gas` is its composition, and its share of the whole's mass."""

    state: State
    share: float


class Phases(NamedTuple):
    """What a state is made of. `liquid` is every condensate but free water."""

    vapour: Phase | None
    liquid: Phase | None
    water: Phase | None

    def present(self) -> list[Phase]:
        return [phase for phase in (self.vapour, self.liquid, self.water) if phase is not None]


class WetState(State):
    """Phases in equilibrium, at least one of them liquid, as one state per kilogram of them all.

    Its `gas` is the overall composition. Its slopes, and so `cp` and the speed of sound, are those of
    the phases with nothing passing between them.
    """

    phases: Phases

    @property
    def liquid_fraction(self) -> float:
        vapour, liquid, water = self.phases
        if vapour is None:
            return 1.0
        return (liquid.share if liquid else 0.0) + (water.share if water else 0.0)

    @property
    def viscosity(self) -> float:
        """That of the vapour, or of the liquid where there is none."""
        return self.phases.present()[0].state.viscosity


def phases_of(state: State) -> Phases:
    """The phases that a state holds; a plain `State` is all vapour."""
    return state.phases if isinstance(state, WetState) else Phases(Phase(state, 1.0), None, None)


def mole_share(phase: Phase | None, whole: State) -> float:
    """A phase's share of the whole's moles."""
    return phase.share * whole.gas.molar_mass / phase.state.gas.molar_mass if phase else 0.0


def separated(state: State) -> tuple[Phase | None, Phase | None]:
    """What leaves a separator: the vapour, and all the condensate as one `WetState`."""
    vapour, liquid, water = phases_of(state)
    if vapour is None:
        return None, Phase(state, 1.0)
    drops = Phases(None, liquid, water).present()
    if not drops:
        return vapour, None
    share, first = sum([drop.share for drop in drops]), drops[0].state
    parts = [Phase(part.state, part.share / share) if part else None for part in (liquid, water)]
    condensate = wet_state(gas_of(drops), first.pressure, first.temperature, Phases(None, parts[0], parts[1]))
    return vapour, Phase(condensate, share)


def gas_of(parts: list[Phase]) -> Gas:
    """The composition of some phases together."""
    if len(parts) == 1:
        return parts[0].state.gas
    names = {name for part in parts for name in part.state.gas.components}
    return RealGas.from_masses(
        {name: sum([part.share * part.state.gas.mass_fraction(name) for part in parts]) for name in names}
    )


def wet_state(gas: Gas, pressure: float, temperature: float, phases: Phases) -> WetState:
    """The phases as one state of the overall composition `gas`."""
    volume = enthalpy = entropy = cp = dv_dp = dv_dt = 0.0
    for part, share in phases.present():
        squeeze = share / (part.density * part.density * part.dp_ddensity)
        volume += share / part.density
        enthalpy += share * part.enthalpy
        entropy += share * part.entropy
        cp += share * part.cp
        dv_dp -= squeeze
        dv_dt += squeeze * part.dp_dtemperature
    cv = cp + temperature * dv_dt * dv_dt / dv_dp
    state = WetState(
        gas,
        pressure,
        temperature,
        1 / volume,
        enthalpy,
        entropy,
        cv,
        -volume * volume / dv_dp,
        -dv_dt / dv_dp,
    )
    state.phases = phases
    return state
