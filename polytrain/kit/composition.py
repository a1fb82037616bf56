"""The `gas` input: a name, a table of mole amounts, or a perfect gas."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from polytrain.errors import InputError
from polytrain.kit.declarations import REQUIRED, Declaration, Number, number
from polytrain.kit.parameters import Parameters
from polytrain.properties import Gas, PerfectGas, RealGas, real_gas
from polytrain.properties.species import components_of
from polytrain.quantities import RATIO, SPECIFIC_HEAT, VISCOSITY, Measure

_AMOUNT = Number(quantity=RATIO, help="mole amount, normalised with the others", at_least=0)


class PerfectGasInputs(Parameters):
    gas_constant: float = number(SPECIFIC_HEAT, "specific gas constant R", at_least=10, at_most=1e4)
    isentropic_exponent: float = number(RATIO, "ratio of heat capacities k", above=1, at_most=2)
    viscosity: float | None = number(
        VISCOSITY, "constant viscosity; air's if left out", default=None, above=0
    )


@dataclass(frozen=True)
class Composition:
    """A gas together with the way that it was written."""

    gas: Gas
    written: str | dict[str, float] | PerfectGasInputs = field(compare=False)


@dataclass(frozen=True, kw_only=True)
class GasInput(Declaration):
    def read(self, value: Any, from_file: bool) -> Composition:
        if isinstance(value, Composition):
            return value
        if isinstance(value, str):
            return Composition(real_gas(value), value)
        if isinstance(value, RealGas):
            return Composition(value, dict(zip(value.components, value.mole_fractions, strict=True)))
        if isinstance(value, PerfectGas):
            constants = (value.gas_constant, value.isentropic_exponent, value.fixed_viscosity)
            return self.read(dict(zip(PerfectGasInputs.declared, constants, strict=True)), False)
        if not isinstance(value, Mapping):
            raise InputError("expected a name, or a table of mole amounts")
        if not value.keys().isdisjoint(PerfectGasInputs.declared):
            return _perfect(PerfectGasInputs.from_table(value, from_file))
        if not value.keys().isdisjoint(("R", "k")):
            raise InputError("a perfect gas takes the keys gas_constant and isentropic_exponent")
        amounts = {str(name): _amount(name, amount) for name, amount in value.items()}
        scaled = {
            isinstance(a, Measure) and not (a.text or "0").strip()[-1].isdigit()
            for a in amounts.values()
            if a
        }
        if len(scaled) > 1 and not 0.9 <= sum(amounts.values()) <= 1.1:
            raise InputError('amounts with "%" or "ppm" are mixed with plain ones; write all in the same way')
        return Composition(real_gas(amounts), amounts)

    def write(self, value: Composition) -> Any:
        if isinstance(value.written, PerfectGasInputs):
            return value.written.to_table()
        if isinstance(value.written, str):
            return value.written
        return {name: _AMOUNT.write(amount) for name, amount in value.written.items()}

    def with_parts(
        self, value: Composition | None, changes: Mapping[str, Any], from_file: bool
    ) -> Composition:
        if value is None:
            return self.read(changes, from_file)
        if isinstance(value.written, PerfectGasInputs):
            return _perfect(value.written.changed(changes, from_file))
        amounts: dict[str, Any] = (
            {value.written: 1.0} if isinstance(value.written, str) else dict(value.written)
        )
        for name, amount in changes.items():
            amounts = {old: a for old, a in amounts.items() if components_of(old) != components_of(name)}
            if amount is not None:
                amounts[name] = amount
        return self.read(amounts, from_file)

    def parts(self, value: Composition) -> Iterable[tuple[str, Declaration, Any]]:
        if isinstance(value.written, PerfectGasInputs):
            return value.written.inputs()
        if isinstance(value.written, str):
            return ()
        return ((name, _AMOUNT, amount) for name, amount in value.written.items())


def _amount(name: object, amount: Any) -> float:
    with InputError.placed(name):
        return _AMOUNT.read(amount, False)


def _perfect(inputs: PerfectGasInputs) -> Composition:
    return Composition(PerfectGas(inputs.gas_constant, inputs.isentropic_exponent, inputs.viscosity), inputs)


def gas_input(help: str, *, default: Any = REQUIRED) -> Any:
    """Declare a gas."""
    return GasInput(help=help, default=default)
