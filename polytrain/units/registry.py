"""Unit types by the name that case files give them."""

from importlib import import_module
from typing import TypeVar

from polytrain.errors import InputError, unknown_name
from polytrain.kit.roles import Unit

UnitType = TypeVar("UnitType", bound=type[Unit])

# Each lives in the module of its name, imported on first use.
BUILT_IN = {
    "feed": "Feed",
    "product": "Product",
    "stage": "Stage",
    "centrifugal": "Centrifugal",
    "mapped": "Mapped",
    "axial": "Axial",
    "reciprocating": "Reciprocating",
    "cooler": "Cooler",
    "pressure_loss": "PressureLoss",
    "valve": "Valve",
    "anti_surge": "AntiSurge",
    "splitter": "Splitter",
    "chamber": "Chamber",
    "labyrinth": "Labyrinth",
    "balance_drum": "BalanceDrum",
    "seal": "RatedSeal",
    "shaft": "Shaft",
    "header": "Header",
    "check_valve": "CheckValve",
    "machine": "Machine",
    "datasheet": "Datasheet",
    "generic_stage": "GenericStage",
    "expander": "Expander",
    "separator": "Separator",
    "scrubber": "Scrubber",
    "heater": "Heater",
    "direct_contact_cooler": "DirectContactCooler",
    "motor": "Motor",
    "steam_turbine": "SteamTurbine",
    "gas_turbine": "GasTurbine",
    "prices": "Prices",
}
# A user's type may have a name that a later release gave to one of its own; the user's then holds.
_FIRST_RELEASED = [name for name in list(BUILT_IN)[: list(BUILT_IN).index("header")] if name != "seal"]
_registered: dict[str, type[Unit]] = {}


def register(unit_class: UnitType) -> UnitType:
    """Make a unit class of your own available to case files under its `type_name`; a decorator."""
    name = vars(unit_class).get("type_name")
    if not isinstance(name, str) or name in _FIRST_RELEASED:
        raise InputError(f"{unit_class.__name__} needs a type_name of its own, unlike the built-in ones")
    _registered[name] = unit_class
    return unit_class


def type_names() -> list[str]:
    return list(BUILT_IN | _registered)


def unit_type(name: str) -> type[Unit]:
    """The class for a type's name."""
    if name in BUILT_IN and name not in _registered:
        unit_class: type[Unit] = getattr(import_module(f"polytrain.units.{name}"), BUILT_IN[name])
        return unit_class
    if name not in _registered:
        raise unknown_name("unit type", name, type_names())
    return _registered[name]
