"""What a unit shows of its train: inputs with their start values, outputs, and the units of both."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.values.paths import owner_of, quantity_of
from polytrain.kit.declarations import Flag, Number
from polytrain.quantities.text import unit_powers
from polytrain.studies.rating.inputs import present_value, settable
from polytrain.studies.rating.sweep.outputs import chosen_outputs

CASE_FILE, INTERFACE_FILE = "case.toml", "interface.json"

_IN_BASE_UNITS = {
    "N": {"kg": 1, "m": 1, "s": -2},
    "Pa": {"kg": 1, "m": -1, "s": -2},
    "J": {"kg": 1, "m": 2, "s": -2},
    "W": {"kg": 1, "m": 2, "s": -3},
    "rpm": {"rad": 1, "s": -1},
    "deg": {"rad": 1},
}
_FACTORS = {"rpm": math.tau / 60, "deg": math.tau / 360}


class Variable(NamedTuple):
    """`start` is an input's value in the case: a float, a count or a flag. Text has no quantity."""

    name: str
    path: str
    quantity: q.Quantity | None
    description: str
    start: float | None = None

    @property
    def is_input(self) -> bool:
        return self.start is not None

    @property
    def unit(self) -> str:
        return "" if self.quantity is None else fmi_unit(self.quantity)


def fmi_unit(quantity: q.Quantity) -> str:
    """Return a quantity's plain unit as FMI and Modelica spell it."""
    return quantity.unit.removesuffix(" dry").replace(" ", ".")


def output_name(path: str, inputs: Sequence[str]) -> str:
    """Return an output's name, which must differ from every input's."""
    return f"{path}_reached" if path in inputs else path


def variables_of(
    train: Flowsheet, inputs: Iterable[str] | str, outputs: Iterable[str] | str | None
) -> list[Variable]:
    """The train is solved once, which shows that the start values work and that each output has a value."""
    paths = list(dict.fromkeys([inputs] if isinstance(inputs, str) else inputs))
    if not paths:
        raise InputError("name at least one input of the unit, such as inlet.temperature")
    starts = {variable.path: variable.start for variable in declared(train, paths, ())}
    result = train.solve(starts)
    chosen = chosen_outputs(train, outputs, [result])
    if missing := [path for path in chosen if path not in result]:
        raise InputError(f"{missing[0]} has no value in this case, so it cannot be an output")
    return declared(train, paths, [path for path in chosen if outputs is not None or path not in paths])


def declared(train: Flowsheet, inputs: Sequence[str], outputs: Sequence[str]) -> list[Variable]:
    return [*(_input(train, path) for path in inputs), *(_output(train, path, inputs) for path in outputs)]


def _input(train: Flowsheet, path: str) -> Variable:
    declaration = settable(train, path)
    if isinstance(declaration, Flag):
        owner, rest = owner_of(path, train.units, train.ambient)
        flag = next((value for leaf, _, value in owner.inputs() if leaf == rest), declaration.default)
        return Variable(path, path, None, declaration.help, bool(flag))
    value = present_value(train, path)
    assert isinstance(declaration, Number)
    if declaration.whole:
        return Variable(path, path, None, declaration.help, int(value))
    words = value.quantity.name if declaration.quantity is q.FLOW else declaration.help
    return Variable(path, path, value.quantity, words or f"target for this {value.quantity.name}", value)


def _output(train: Flowsheet, path: str, inputs: Sequence[str]) -> Variable:
    quantity = quantity_of(path, train.units, train.ambient)
    return Variable(output_name(path, inputs), path, quantity, "" if quantity is None else quantity.name)


def base_unit(quantity: q.Quantity) -> dict[str, str]:
    """The attributes of FMI's BaseUnit, by which a tool checks and converts its connections.

    >>> base_unit(q.SPECIFIC_HEAT)
    {'m': '2', 's': '-2', 'K': '-1'}
    """
    powers: Counter[str] = Counter()
    for symbol, power in unit_powers(quantity).items():
        powers.update({base: power * own for base, own in _IN_BASE_UNITS.get(symbol, {symbol: 1}).items()})
    factor = {"factor": repr(_FACTORS[quantity.unit])} if quantity.unit in _FACTORS else {}
    return {base: str(power) for base, power in powers.items() if power} | factor
