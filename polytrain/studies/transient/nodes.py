"""The places that hold gas: volumes, whose mass and energy are states, and the reservoirs round a train."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from polytrain.errors import SolveError
from polytrain.properties import Gas, State, WetState, is_stable_gas
from polytrain.properties.closed import equilibrium_du, internal_energy
from polytrain.studies.transient.composition import TRACE, Blends, Shares
from polytrain.studies.transient.vector import States

RESIDENCE = 0.005  # s of its steady flow, which a point without a volume is taken to hold
_DAMPING = 1.5  # of that time; it makes the stages on both sides of such a point move as one column of gas
_LAST_STEP = 1e-7  # relative, in temperature; applied to first order
_SLACK = 0.05  # of its first contents, below which the tolerance stops being relative


class Held(NamedTuple):
    """The gas in a place."""

    state: State
    shares: Shares


class Node:
    """A place of one state. Its rates of mass, energy and key components start at the index `at`."""

    at = 0
    volume = 0.0
    is_assumed = False  # whether it is a point without a volume of its own
    lag = 0.0  # s, by which its pressure acts ahead on flows that have inertia

    def __init__(self, name: str, steady: State, flow: float):
        self.name, self.steady, self.flow = name, steady, flow

    @property
    def stiffness(self) -> float:
        """The rise in pressure for each kilogram more, at the start."""
        return self.steady.speed_of_sound**2 / self.volume if self.volume else 0.0


class Reservoir(Node):
    """A feed, or what lies behind a product: its state is given, whatever flows."""

    def __init__(self, name: str, steady: State, flow: float, state: Callable[[Mapping[str, Any]], State]):
        super().__init__(name, steady, flow)
        self.state = state


class Volume(Node):
    """Well-mixed gas. Its states are its mass, its internal energy and the masses of key components."""

    def __init__(self, name: str, steady: State, flow: float, volume: float):
        super().__init__(name, steady, flow)
        self.is_assumed = not volume
        self.volume = volume or RESIDENCE * flow / steady.density
        self.lag = _DAMPING * RESIDENCE * self.is_assumed
        # Energy counts from here, so that it goes with the pressure whatever the gas's own reference is.
        self.zero = internal_energy(steady) - steady.cv * steady.temperature
        self.exponent, self._near = steady.isentropic_exponent, steady

    def place(self, states: States, blends: Blends, is_wet: bool) -> None:
        self._blends, self.is_wet = blends, is_wet
        mass, steady = self.volume * self.steady.density, self.steady
        energy = mass * steady.cv * steady.temperature
        self.at = states.add(mass, mass, _SLACK)
        states.add(energy, energy, _SLACK)
        for share in blends.shares(steady.gas):
            states.add(mass * share, mass)

    def contents(self, state: State) -> list[float]:
        """Return its states when it holds this gas."""
        mass = self.volume * state.density
        return [mass * x for x in (1.0, internal_energy(state) - self.zero, *self._blends.shares(state.gas))]

    def held(self, mass: float, energy: float, *components: float) -> Held:
        if not mass > 0:
            raise SolveError("it has run empty").of_unit(self.name)
        shares = tuple([each / mass for each in components])
        gas = self._blends.gas(tuple([share if abs(share) > TRACE else 0.0 for share in shares]))
        try:
            self._near = self._flash(gas, mass / self.volume, energy / mass + self.zero)
        except SolveError as error:
            raise error.of_unit(self.name) from None
        return Held(self._near, shares)

    def _flash(self, gas: Gas, density: float, energy: float) -> State:
        if not isinstance(self._near, WetState):
            try:
                state = _one_phase(gas, density, energy, self._near.temperature)
                if not self.is_wet or is_stable_gas(gas, state.pressure, state.temperature):
                    return state
            except SolveError:
                if not self.is_wet:
                    raise
        return equilibrium_du(gas, density, energy, self._near, self._near.pressure)


def _one_phase(gas: Gas, density: float, energy: float, temperature: float) -> State:
    for _ in range(40):
        state = gas.at_density(density, temperature)
        if not (state.cv > 0 and state.dp_ddensity > 0 and state.pressure > 0):
            break
        step = (energy - internal_energy(state)) / state.cv
        if abs(step) < _LAST_STEP * temperature:
            return state.nudged(0.0, step, state.pressure + state.dp_dtemperature * step)
        temperature += max(-0.3 * temperature, min(step, temperature))
    raise SolveError("its gas condenses, or leaves the range of the equation of state")
