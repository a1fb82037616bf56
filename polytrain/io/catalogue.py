"""The inputs and results of every unit type, and the keys of other files, from their declarations."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from polytrain.errors import unknown_name
from polytrain.flowsheet.scenario import Scenario
from polytrain.flowsheet.totals import TOTAL_OUTPUTS
from polytrain.flowsheet.values.balances import BALANCE_OUTPUTS
from polytrain.kit.ambient import Ambient
from polytrain.kit.composition import GasInput
from polytrain.kit.declarations import REQUIRED, Declaration, Flag, Names, Number, Series, Text
from polytrain.kit.overrides import OverridesInput
from polytrain.kit.parameters import Group, Groups, Parameters
from polytrain.kit.roles import Apart, Source
from polytrain.kit.signatures import choices, summary
from polytrain.kit.stream import STREAM_OUTPUTS, Output
from polytrain.kit.table_input import TableInput
from polytrain.studies.measured.indicator.inputs import Diagrams
from polytrain.studies.measured.keyed import AsWritten, Keyed
from polytrain.studies.measured.orifice import OrificeDuty
from polytrain.studies.measured.plant.inputs import PlantData
from polytrain.studies.measured.shop.inputs import ShopTest
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.positional import Positional
from polytrain.units.centrifugal.stage import Geometry
from polytrain.units.machine import CaseInput
from polytrain.units.registry import type_names, unit_type

_OTHER_RESULTS = {
    "stream": ("Results of every port, as in K1.outlet.pressure.", STREAM_OUTPUTS),
    "total": ("Results of the whole train.", TOTAL_OUTPUTS),
    "balance": ("Closure of the balances over the train's boundary.", BALANCE_OUTPUTS),
}
# The keys of the files that are not cases.
_FILES: dict[str, type[Parameters]] = {
    "duty": Duty,
    "shop_test": ShopTest,
    "plant_data": PlantData,
    "diagrams": Diagrams,
    "orifice_sizing": OrificeDuty,
    "transient": Scenario,
}
_KINDS = {
    Keyed: "table",
    AsWritten: "value",
    Flag: "true or false",
    Names: "list of units",
    GasInput: "gas",
    TableInput: "table file",
    Group: "table",
    Groups: "list of tables",
    Geometry: "table",
    CaseInput: "case file",
    OverridesInput: "table of paths",
}


class Input(NamedTuple):
    path: str
    kind: str
    default: str  # "required", or blank where it may be left out
    range: str
    help: str


class Topic(NamedTuple):
    """One unit type, or one group of the train's own paths."""

    name: str
    summary: str
    ports: list[str]
    rules: list[str]
    inputs: list[Input]
    results: Mapping[str, Output]

    def to_dict(self) -> dict[str, Any]:
        results = [
            {
                "path": path,
                "kind": kind_of(output),
                "unit": getattr(output.quantity, "unit", ""),
                "help": output.help,
            }
            for path, output in self.results.items()
        ]
        return self._asdict() | {"inputs": [entry._asdict() for entry in self.inputs], "results": results}


def kind_of(output: Output) -> str:
    return "text" if output.quantity is None else output.quantity.name


def topic_names() -> list[str]:
    return [*type_names(), "ambient", *_OTHER_RESULTS, *_FILES]


def topic(name: str) -> Topic:
    if name not in topic_names():
        raise unknown_name("unit type", name, topic_names())
    if name in _OTHER_RESULTS:
        return Topic(name, _OTHER_RESULTS[name][0], [], [], [], _OTHER_RESULTS[name][1])
    if name == "ambient":
        return Topic(name, summary(Ambient), [], [], list(_inputs(Ambient, "")), {})
    if kind := _FILES.get(name):
        return Topic(name, summary(kind), [], list(_rules(kind, "")), list(_inputs(kind, "")), {})
    unit = unit_type(name)
    ports = [*unit.ports] if issubclass(unit, Source | Apart) else ["inlet", *unit.ports]
    return Topic(name, summary(unit), ports, list(_rules(unit, "")), list(_inputs(unit, "")), unit.outputs)


def _rules(kind: type[Parameters], prefix: str) -> Iterator[str]:
    yield from choices(kind, prefix)
    for key, declaration in kind.declared.items():
        if isinstance(declaration, Group):
            yield from _rules(declaration.kind, f"{prefix}{key}.")


def _inputs(kind: type[Parameters], prefix: str) -> Iterator[Input]:
    for key, declaration in kind.declared.items():
        yield Input(
            prefix + key, _kind(declaration), _default(declaration), _range(declaration), declaration.help
        )
        if (table := declaration.table()) is not None:
            yield from _inputs(table[0], f"{prefix}{key}{table[1]}.")
        elif isinstance(declaration, Keyed) and isinstance(declaration.item, Group):
            yield from _inputs(declaration.item.kind, f"{prefix}{key}.*.")


def _kind(declaration: Declaration) -> str:
    if isinstance(declaration, Positional):
        return _kind(declaration.item)
    if isinstance(declaration, Number):
        return "count" if declaration.whole else declaration.quantity.name
    if isinstance(declaration, Series):
        return f"list of {_kind(declaration.item)}"
    return _KINDS.get(type(declaration), "text")


def _range(declaration: Declaration) -> str:
    if isinstance(declaration, Positional):
        return _range(declaration.item)
    if isinstance(declaration, Series):
        return declaration.item.range_text()
    if isinstance(declaration, Text):
        return ", ".join(declaration.options)
    return declaration.range_text() if isinstance(declaration, Number) else ""


def _default(declaration: Declaration) -> str:
    if declaration.default is REQUIRED:
        return "required"
    if declaration.default is None or isinstance(declaration, Group | Keyed):
        return ""
    written = declaration.written_default
    return str(written).lower() if isinstance(written, bool) else str(written)


def markdown() -> str:
    """The reference page."""
    lines = [
        "# Inputs and results",
        "",
        "This page lists every unit type, and then the keys of duty files and measurement files. It is",
        "generated, and `polytrain describe TYPE` prints any one part. A path is a unit's name, a dot and a",
        "key from these tables. In a key, `*` stands for a name and `N` for a number from 1. An input with",
        "no default may be left out, unless the text above its table asks for it.",
        "",
        " · ".join(f"[{name}](#{name})" for name in topic_names()),
    ]
    for entry in map(topic, topic_names()):
        ports = [f"Ports: {', '.join(entry.ports)}."] if entry.ports else []
        lines += ["", f"## {entry.name}", "", " ".join([entry.summary, *ports, *entry.rules])]
        if entry.inputs:
            lines += ["", "| Input | Kind | Default | Range | Meaning |", "|---|---|---|---|---|"]
            lines += [_row(*row) for row in entry.inputs]
        if entry.results:
            lines += ["", "| Result | Kind | Meaning |", "|---|---|---|"]
            lines += [_row(path, kind_of(output), output.help) for path, output in entry.results.items()]
    return "\n".join(lines) + "\n"


def _row(path: str, *cells: str) -> str:
    return "| " + " | ".join([f"`{path}`", *(cell.replace("|", "\\|") for cell in cells)]) + " |"


def notices_markdown(codes: Mapping[str, str]) -> str:
    """The page of codes."""
    lines = [
        "# Codes of warnings and errors",
        "",
        "Each [notice](python.md#warnings-and-errors) has one of these codes. A code keeps its meaning",
        "from release to release; the words of a message may change.",
        "This page is generated, and `polytrain describe notices` prints the same list.",
        "",
        "| Code | Meaning |",
        "|---|---|",
    ]
    return "\n".join([*lines, *(_row(*entry) for entry in codes.items())]) + "\n"
