"""The public names, in the parts of the API reference, and their docstrings taken apart."""

import inspect
import re
from typing import Any, NamedTuple

import polytrain
from polytrain import custom, plots
from polytrain.kit.parameters import Parameters
from polytrain.kit.roles import Unit

# The methods that users call. Of `Flowsheet` and `Result` they are all that do not say OWN_USE.
OWN_USE = "for the package's own"
_METHODS = {
    "Table": "from_rows numbers fractions times",
    "Weather": "wet_bulb to_frame",
    "Mapped": "from_points",
}
# Those that a user's unit overrides. Their example is that of their class.
_HOOKS = {
    "InLine": "evaluate unknowns equations guess",
    "Passage": "conduct",
    "DynamicCompressor": "characteristic",
}
_TRAINS = "load save Flowsheet Result Spec unfold Limit Notice Assumption Progress"
_SECTION = re.compile(r"^([A-Z][\w ]+)\n-{3,}\n", re.MULTILINE)


class Entry(NamedTuple):
    name: str  # as a program writes it below its module
    module: str
    value: Any
    is_hook: bool = False

    @property
    def is_declared(self) -> bool:
        return inspect.isclass(self.value) and issubclass(self.value, Parameters)

    @property
    def is_error(self) -> bool:
        return inspect.isclass(self.value) and issubclass(self.value, Exception)

    @property
    def sections(self) -> dict[str, str]:
        """The sections of its numpydoc docstring by their titles. The opening words have the title ""."""
        opening, *rest = _SECTION.split(inspect.cleandoc(self.value.__doc__ or ""))
        return {"": opening.strip()} | {a: b.strip() for a, b in zip(rest[::2], rest[1::2], strict=True)}

    @property
    def parameters(self) -> list[inspect.Parameter]:
        return [p for p in inspect.signature(self.value).parameters.values() if p.name != "self"]


class Field(NamedTuple):
    """One item of a section such as Parameters."""

    names: str
    type: str
    meaning: str


def fields(section: str) -> list[Field]:
    r"""Take a section apart.

    >>> [tuple(field) for field in fields("a, b : float\n    In Pa,\n    absolute.\n**rest")]
    [('a, b', 'float', 'In Pa, absolute.'), ('**rest', '', '')]
    """
    found = []
    for item in filter(None, re.split(r"\n(?=\S)", section)):
        head, _, meaning = item.partition("\n")
        names, _, kind = head.partition(" : ")
        found.append(Field(names, kind, " ".join(meaning.split())))
    return found


def parts() -> dict[str, list[Entry]]:
    """Return every public function, class and method, by the page that describes it."""
    entries = {name: Entry(name, "polytrain", getattr(polytrain, name)) for name in polytrain.__all__}
    trains = [entries.pop(name) for name in _TRAINS.split()]
    errors = [entries.pop(name) for name, entry in list(entries.items()) if entry.is_error]
    errors.sort(key=lambda entry: len(entry.value.__mro__))
    register = entries.pop("register")
    units = [entries.pop(name) for name, entry in list(entries.items()) if entry.is_declared]
    units += [entries.pop("MapPoint"), entries.pop("pv_diagram")]
    shared = [Entry(f"unit.{name}", "", getattr(Unit, name)) for name in ("changed", "to_table")]
    pages = {
        "trains": [*trains, *errors],
        "units": [*shared, *units],
        "studies": sorted(entries.values(), key=lambda entry: (inspect.isclass(entry.value), entry.name)),
        "plots": [Entry(name, plots.__name__, getattr(plots, name)) for name in plots.__all__],
        "custom": [register, *(Entry(n, custom.__name__, getattr(custom, n)) for n in custom.__all__)],
    }
    return {
        page: [each for entry in listed for each in (entry, *_methods(entry))]
        for page, listed in pages.items()
    }


def _methods(entry: Entry) -> list[Entry]:
    names = _METHODS.get(entry.name, _HOOKS.get(entry.name, "")).split()
    if entry.name in ("Flowsheet", "Result"):
        ours = (kind for kind in entry.value.__mro__ if kind.__module__.startswith("polytrain."))
        names = [
            name
            for kind in ours
            for name, method in vars(kind).items()
            if inspect.isfunction(method) and name[0] != "_" and name != "get"  # as of any mapping
            if OWN_USE not in " ".join((method.__doc__ or "").split())
        ]
    return [
        Entry(f"{entry.name}.{name}", entry.module, getattr(entry.value, name), entry.name in _HOOKS)
        for name in dict.fromkeys(names)
    ]
