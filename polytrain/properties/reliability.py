"""Where a gas's properties are less certain than usual."""

from collections.abc import Iterator

from polytrain.notices import Code, Notice
from polytrain.properties.real import RealGas
from polytrain.properties.state import Gas

MIXING_ESTIMATED = Code("mixing_estimated", "The mixing parameters of a pair of components are estimated.")


def mixing_warnings(gas: Gas) -> Iterator[Notice]:
    """Warn of each pair of components for which CoolProp has no fitted parameters."""
    for first, second in gas.estimated_pairs() if isinstance(gas, RealGas) else ():
        yield MIXING_ESTIMATED(
            "CoolProp has no mixing parameters for {first} with {second}; they are estimated",
            first=first,
            second=second,
        )
