"""What it takes to repeat a report: the command, its files, the inputs, the models and the versions."""

import platform
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from html import escape
from importlib.metadata import version
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.case import case_text
from polytrain.io.decoding import decode
from polytrain.io.documents import FORMAT
from polytrain.kit.declarations import Text
from polytrain.kit.parameters import Parameters
from polytrain.kit.roles import Context, Source, Unit
from polytrain.kit.signatures import summary
from polytrain.properties import PerfectGas
from polytrain.quantities.display import UnitSystem
from polytrain.show.markup import element, table
from polytrain.show.sheet import Column, Sheet, printable
from polytrain.show.view import View
from polytrain.version import __version__

_LIBRARIES = ("CoolProp", "numpy", "scipy", "fluids", "plotly")


class Origin(NamedTuple):
    """The command line that made a report, and the SHA-256 of each file that it read, in that order."""

    command: str = ""
    files: Mapping[Path, str] = MappingProxyType({})


def versions() -> str:
    libraries = (f"{name} {version(name)}" for name in _LIBRARIES)
    return ", ".join([f"polytrain {__version__}", f"Python {platform.python_version()}", *libraries])


def record(view: View, origin: Origin) -> Iterator[str]:
    """HTML."""
    if origin.command:
        yield f"<p>{element('code', origin.command)}</p>"
    yield element("p", versions())
    if origin.files:
        rows = [[file.name, digest] for file, digest in origin.files.items()]
        yield table(Sheet("Files read", [Column("File"), Column("SHA-256")], rows), UnitSystem.SI)
    trains = [given for given in view.inputs.values() if isinstance(given, Flowsheet)]
    if trains:
        yield table(_models(trains), UnitSystem.SI)
    documents = {
        f"{name}, as a file with every override": _toml(given) for name, given in view.inputs.items()
    }
    if view.needs_its_file and (first := next(iter(origin.files), None)) and first.is_file():
        documents = {first.name: decode(first.read_bytes()), **documents}
    for title, text in documents.items():
        listing = escape("\n".join(map(printable, text.splitlines())), quote=False)
        yield f'{element("h3", title)}<pre class="listing">{listing}</pre>'


def _toml(given: Flowsheet | Parameters) -> str:
    import tomli_w

    text = (
        case_text(given)
        if isinstance(given, Flowsheet)
        else tomli_w.dumps({"format": FORMAT, **given.to_table()})
    )
    return _compact(text)


def _compact(text: str) -> str:
    """The same TOML with each innermost list on one line, which saves a map many pages."""
    lines: list[str] = []
    opened = None
    for line in text.splitlines():
        if line.endswith("["):
            opened = len(lines)
        elif opened is not None and line.strip() in ("]", "],"):
            items = " ".join(item.strip() for item in lines[opened + 1 :]).removesuffix(",")
            if len(items) < 200:
                line = lines[opened] + items + line.strip()
                del lines[opened:]
            opened = None
        lines.append(line)
    return "\n".join(lines)


def _models(trains: Iterable[Flowsheet]) -> Sheet:
    users: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for train in trains:
        for name, unit in train.parts.items():
            if name in train.layout.joints:
                continue
            if isinstance(unit, Source):
                users["gas", _gas_model(unit, train)][name] = None
            else:
                users[unit.type_name, _unit_model(unit)][name] = None
    rows = [[kind, ", ".join(names), model] for (kind, model), names in users.items()]
    return Sheet("Models", [Column("Type"), Column("Units"), Column("Model")], rows)


def _gas_model(feed: Source, train: Flowsheet) -> str:
    gas = feed.state(Context(train.ambient)).gas
    if isinstance(gas, PerfectGas):
        return "A perfect gas with constant specific heats."
    parts = zip(gas.components, gas.mole_fractions, strict=True)
    listed = ", ".join(f"{name} {100 * fraction:.5g} %" for name, fraction in parts)
    return f"CoolProp's Helmholtz equations of state; by mole, {listed}."


def _unit_model(unit: Unit) -> str:
    """The first line of its class's description, and the choices among its sub-models."""
    choices = [
        f"{path} = {value}"
        for path, declaration, value in unit.inputs()
        if isinstance(declaration, Text) and declaration.options and value is not None
    ]
    if unit.type_name == "centrifugal":
        fixed = unit.given.get("polytropic_efficiency") is not None
        choices.insert(
            0, "given efficiency" if fixed else "loss model" + ", anchored" * ("anchor" in unit.given)
        )
    model = summary(type(unit))
    return f"{model} ({'; '.join(choices)})" if choices else model
