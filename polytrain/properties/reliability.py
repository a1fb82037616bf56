"""Where a gas's properties are less certain than usual."""

from collections.abc import Iterable, Iterator

from polytrain.notices import Code, Notice
from polytrain.properties.real import RealGas
from polytrain.properties.state import Gas, State
from polytrain.properties.wet import phases_of

MIXING_ESTIMATED = Code("mixing_estimated", "The mixing parameters of a pair of components are estimated.")


# The product of two mole fractions, below which a pair's parameters barely move the density; assumed.
_TRACE_PAIR = 5e-4


def mixing_warnings(gas: Gas) -> Iterator[Notice]:
    """Warn of each pair of components, traces apart, for which CoolProp has no fitted parameters."""
    for first, second in gas.estimated_pairs() if isinstance(gas, RealGas) else ():
        if gas.mole_fraction(first) * gas.mole_fraction(second) >= _TRACE_PAIR:
            yield MIXING_ESTIMATED(
                "CoolProp has no mixing parameters for {first} with {second}; they are estimated",
                first=first,
                second=second,
            )


def mixing_warnings_of(states: Iterable[State]) -> Iterator[Notice]:
    """The same for every phase of these states: a pair may matter in only one of them."""
    for state in states:
        if isinstance(state.gas, RealGas) and state.gas.estimated_pairs():
            for phase in phases_of(state).present():
                yield from mixing_warnings(phase.state.gas)
