"""Which results a sweep keeps of each point."""

from collections.abc import Container, Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from itertools import chain

from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.totals import USUAL_TOTALS
from polytrain.flowsheet.values.paths import quantities_below, quantity_of
from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import Assembly, Drive, Driver, Passage, Sink, Source

_OF_AN_END = ("pressure", "temperature", "mass_flow")
_OF_A_STAGE = (
    *(f"inlet.{key}" for key in _OF_AN_END),
    "outlet.pressure",
    "outlet.temperature",
    "pressure_ratio",
    "polytropic_head",
    "polytropic_efficiency",
    "power",
    "surge_margin",
    "thrust",
)
_OF_A_DRIVE = ("speed", "power", "net_thrust")
_OF_A_PASSAGE = ("leakage", "mass_flow", "opening")
_OF_THE_REST = ("outlet.pressure", "outlet.temperature", "duty", "condensate")
_OF_A_MACHINE = tuple(
    f"total.{key}" for key in ("delivered_flow", "pressure_ratio", "shaft_power", "surge_margin")
)


def _usual(train: Flowsheet) -> Iterator[str]:
    yield from (control.path for control in train.controls)
    yield from (f"total.{key}" for key in USUAL_TOTALS)
    yield from (control.goal.path for control in train.controls if control.goal)
    for name, unit in train.units.items():
        keys: Sequence[str] = _OF_THE_REST
        for role, own in (
            ((Source, Sink), _OF_AN_END),
            (Compressor, _OF_A_STAGE),
            (Drive, _OF_A_DRIVE),
            (Passage, _OF_A_PASSAGE),
            (Assembly, _OF_A_MACHINE),
            (Driver, ("input_power", "load")),
        ):
            keys = own if isinstance(unit, role) else keys
        yield from (f"{name}.{key}" for key in keys)


def _declared(train: Flowsheet) -> Iterator[str]:
    for name in (*train.units, "total", "balance", "ambient"):
        keys = quantities_below(name, train.units, train.ambient)
        yield from (f"{name}.{key}" for key in reversed(keys) if "*" not in key)


def chosen_outputs(train: Flowsheet, wanted: Iterable[str] | None, samples: Sequence[Result]) -> list[str]:
    """The paths, where * stands for any text. `samples` show which results this train has."""
    if wanted is None:
        known: Sequence[Container[str]] = samples or [set(_declared(train))]
        return list(dict.fromkeys(path for path in _usual(train) if any(path in paths for paths in known)))
    paths = []
    for pattern in [wanted] if isinstance(wanted, str) else wanted:
        if "*" not in pattern:
            quantity_of(pattern, train.units, train.ambient)
            paths.append(pattern)
            continue
        matches = [p for p in (chain(*samples) if samples else _declared(train)) if fnmatchcase(p, pattern)]
        if not matches:
            raise InputError(f"no result matches {pattern!r}; a pattern is written like K*.power")
        paths += matches
    return list(dict.fromkeys(paths))
