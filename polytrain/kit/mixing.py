"""Flows as plain vectors, and their adiabatic mixing."""

from collections.abc import Iterable, Sequence
from typing import Final

from polytrain.errors import InputError, SolveError
from polytrain.kit.stream import Stream
from polytrain.properties import Gas, RealGas, State, at_ph, equilibrium_ph

# The mass flow of each component, then the enthalpy flow. Sums of these are mixtures, and a sign
# is a direction, so an iterated flow passes through zero smoothly.
Transfer = list[float]

_TRACE: Final = 1e-14


class Mixer:
    """Converts between streams and transfers over the components of one train."""

    def __init__(self, gases: Iterable[Gas], added: Iterable[str] = (), wet: bool = False):
        gases = list(gases)
        if any(not isinstance(gas, RealGas) for gas in gases) and any(gas != gases[0] for gas in gases):
            raise InputError(
                "a perfect gas mixes only with itself; give every feed the same gas, or real gases"
            )
        self.components = tuple(sorted({name for gas in gases for name in gas.components}.union(added)))
        self._wet = wet

    def __reduce__(self) -> tuple[object, ...]:
        return Mixer, ((), self.components, self._wet)

    def nothing(self) -> Transfer:
        return [0.0] * (len(self.components) + 1)

    def transfer(self, state: State, mass_flow: float) -> Transfer:
        gas = state.gas
        if gas.components == self.components:
            shares: Sequence[float] = gas.mass_fractions
        else:
            shares = [gas.mass_fraction(name) for name in self.components]
        return [*[mass_flow * share for share in shares], mass_flow * state.enthalpy]

    def mix(self, near: State, pressure: float, parts: Sequence[Transfer]) -> Stream:
        """The parts, whose total flow is positive, as one stream; `near` is a state close to it."""
        *flows, enthalpy_flow = [sum(column) for column in zip(*parts, strict=True)]
        total = sum(flows)
        if not total > 0:
            raise SolveError("no gas arrives")
        gas = near.gas
        if len(flows) > 1:
            present = {
                n: flow for n, flow in zip(self.components, flows, strict=True) if flow > _TRACE * total
            }
            if tuple(present) != gas.components or any(
                abs(flow / total - share) > _TRACE
                for flow, share in zip(present.values(), gas.mass_fractions, strict=True)
            ):
                gas = RealGas.from_masses(present)
        flash = equilibrium_ph if self._wet else at_ph
        return Stream(flash(near, pressure, enthalpy_flow / total, gas), total)


def mass_flow(transfer: Transfer) -> float:
    return sum(transfer[:-1])
