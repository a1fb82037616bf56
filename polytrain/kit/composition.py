"""The `gas` input: a name, a table of mole amounts, or a perfect gas."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from polytrain.assumptions import Assumption
from polytrain.errors import InputError
from polytrain.kit.declarations import REQUIRED, Declaration, Number, number
from polytrain.kit.parameters import Parameters
from polytrain.properties import Gas, PerfectGas, RealGas, real_gas
from polytrain.properties.species import components_of, heavy_ends
from polytrain.quantities import RATIO, SPECIFIC_HEAT, VISCOSITY, Measure

_AMOUNT = Number(quantity=RATIO, help="mole amount, normalised with the others", at_least=0)
_SPLIT = "split"  # the key of a plus fraction's own table of mole amounts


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
    split: dict[str, float] | None = field(default=None, compare=False)  # of its plus fraction, if given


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
        amounts = {str(name): _amount(name, amount) for name, amount in value.items() if name != _SPLIT}
        scaled = {
            isinstance(a, Measure) and not (a.text or "0").strip()[-1].isdigit()
            for a in amounts.values()
            if a
        }
        if len(scaled) > 1 and not 0.9 <= sum(amounts.values()) <= 1.1:
            raise InputError('amounts with "%" or "ppm" are mixed with plain ones; write all in the same way')
        gas = real_gas(amounts)
        if _SPLIT not in value:
            return Composition(gas, amounts)
        with InputError.placed(_SPLIT):
            return _with_split(amounts, value[_SPLIT])

    def type_text(self) -> str:
        return "str or dict"

    def write(self, value: Composition) -> Any:
        if isinstance(value.written, PerfectGasInputs):
            return value.written.to_table()
        if isinstance(value.written, str):
            return value.written
        return _written(value.written) | ({} if value.split is None else {_SPLIT: _written(value.split)})

    def inferred(self, value: Composition) -> Iterable[Assumption]:
        if value.split is not None or isinstance(value.written, PerfectGasInputs):
            return ()
        is_name = isinstance(value.written, str)
        return default_splits([str(value.written)] if is_name else [n for n, _, a in self.parts(value) if a])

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
        split = changes.get(_SPLIT, value.split)
        for name, amount in changes.items():
            if name.startswith(_SPLIT + "."):
                split = _replaced(split or {}, name.partition(".")[2], amount) or None
            elif name != _SPLIT:
                amounts = _replaced(amounts, name, amount)
        return self.read(amounts if split is None else amounts | {_SPLIT: split}, from_file)

    def parts(self, value: Composition) -> Iterable[tuple[str, Declaration, Any]]:
        if isinstance(value.written, PerfectGasInputs):
            return value.written.inputs()
        if isinstance(value.written, str):
            return ()
        split = {f"{_SPLIT}.{name}": amount for name, amount in (value.split or {}).items()}
        return ((name, _AMOUNT, amount) for name, amount in (value.written | split).items())


def default_splits(names: Iterable[str]) -> Iterator[Assumption]:
    """List how any plus fraction among these names of components is split by default."""
    for name in filter(heavy_ends, names):
        parts = ", ".join(f"{100 * share:g} % {part}" for part, share in components_of(name).items())
        yield Assumption(
            _SPLIT, parts, f"a usual split of {name}, by moles; the dew point depends much on it"
        )


def _written(amounts: Mapping[str, float]) -> dict[str, Any]:
    return {name: _AMOUNT.write(amount) for name, amount in amounts.items()}


def _replaced(amounts: Mapping[str, Any], name: str, amount: Any) -> dict[str, Any]:
    kept = {old: a for old, a in amounts.items() if components_of(old) != components_of(name)}
    return kept if amount is None else kept | {name: amount}


def _with_split(amounts: dict[str, float], table: Any) -> Composition:
    plus = next(filter(heavy_ends, amounts), None)
    if plus is None:
        raise InputError('the gas has no plus fraction, such as "C6+", to split')
    if not isinstance(table, Mapping) or any(heavy_ends(str(name)) for name in table):
        raise InputError("expected the mole amounts of single components, such as { nC6 = 50, nC7 = 50 }")
    split = {str(name): _amount(name, amount) for name, amount in table.items()}
    heavy = real_gas(split)
    whole = {name: amounts[plus] * heavy.mole_fraction(name) for name in heavy.components}
    for spelling in (name for name in amounts if name != plus):
        for name, fraction in components_of(spelling).items():
            whole[name] = whole.get(name, 0.0) + fraction * amounts[spelling]
    return Composition(real_gas(whole), amounts, split)


def _amount(name: object, amount: Any) -> float:
    with InputError.placed(name):
        return _AMOUNT.read(amount, False)


def _perfect(inputs: PerfectGasInputs) -> Composition:
    return Composition(PerfectGas(inputs.gas_constant, inputs.isentropic_exponent, inputs.viscosity), inputs)


def gas_input(help: str, *, default: Any = REQUIRED) -> Any:
    """Declare a gas."""
    return GasInput(help=help, default=default)
