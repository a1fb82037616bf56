"""Unit types by the name that case files give them: built in, registered, or installed as plug-ins."""

import warnings
from functools import cache
from types import ModuleType
from typing import Any, TypeVar

from polytrain.errors import InputError, unknown_name
from polytrain.kit.roles import Unit
from polytrain.notices import Code
from polytrain.units.built_in import BUILT_IN, built_in_type

PLUGIN_BROKEN = Code("plugin_broken", "An installed package's unit type cannot be loaded, and is left out.")

ENTRY_POINTS = "polytrain.units"
UnitType = TypeVar("UnitType", bound=type[Unit])

# A user's type may have a name that a later release gave to one of its own; the user's then holds.
_FIRST_RELEASED = [name for name in BUILT_IN[: BUILT_IN.index("header")] if name != "seal"]
_registered: dict[str, type[Unit]] = {}


def register(unit_class: UnitType) -> UnitType:
    """Make a unit class of your own known to case files, in this process. Use it as a decorator.

    Parameters
    ----------
    unit_class : type
        A class derived from one in `polytrain.custom`, with a `type_name` of its own.

    Returns
    -------
    type
        The same class.

    Examples
    --------
    >>> import polytrain
    >>> from polytrain.custom import InLine, Outcome
    >>> @polytrain.register
    ... class Spool(InLine):
    ...     type_name = "spool"
    ...
    ...     def evaluate(self, inlet, context):
    ...         return Outcome((inlet,), {})
    """
    name = vars(unit_class).get("type_name")
    if not isinstance(name, str) or name in _FIRST_RELEASED:
        raise InputError(f"{unit_class.__name__} needs a type_name of its own, unlike the built-in ones")
    _registered[name] = unit_class
    return unit_class


def _offered(loaded: Any) -> dict[str, type[Unit]]:
    """Return the types behind an entry point: its class, or those of its module."""
    members = vars(loaded).values() if isinstance(loaded, ModuleType) else [loaded]
    kinds = [
        kind
        for kind in members
        if isinstance(kind, type) and issubclass(kind, Unit) and not is_built_in(kind)
    ]
    if not (
        named := {kind.type_name: kind for kind in kinds if isinstance(vars(kind).get("type_name"), str)}
    ):
        raise InputError("it is no unit class with a type_name of its own, nor a module of such")
    return named


@cache
def _plugins() -> tuple[dict[str, type[Unit]], dict[str, str]]:
    """Load the installed types. Return them, and by its entry point's name why any other is left out."""
    from importlib.metadata import entry_points

    found, faults = dict[str, type[Unit]](), dict[str, str]()
    for entry in sorted(entry_points(group=ENTRY_POINTS), key=lambda entry: (entry.name, entry.value)):
        try:
            offered = _offered(entry.load())
            if taken := [n for n, kind in offered.items() if n in BUILT_IN or found.get(n, kind) is not kind]:
                raise InputError(f"another type is called {taken[0]!r} already")
            found |= offered
        except (Exception, SystemExit) as error:  # a stranger's code may fail in any way
            faults[entry.name] = PLUGIN_BROKEN(
                "the plug-in {name} ({source}) of the package {package} is left out: {kind}: {cause}",
                name=entry.name,
                source=entry.value,
                package=entry.dist.name if entry.dist else "unknown",
                kind=type(error).__name__,
                cause=str(error),
            )
            warnings.warn(faults[entry.name], stacklevel=2)
    return found, faults


def is_built_in(kind: type) -> bool:
    return kind.__module__.startswith("polytrain.")


def type_names() -> list[str]:
    return list(dict.fromkeys([*BUILT_IN, *_plugins()[0], *_registered]))


def unit_type(name: str) -> type[Unit]:
    """Return the class for a type's name."""
    installed, faults = _plugins()
    if kind := _registered.get(name) or installed.get(name):
        return kind
    if name in BUILT_IN:
        return built_in_type(name)
    raise InputError(faults[name]) if name in faults else unknown_name("unit type", name, type_names())
