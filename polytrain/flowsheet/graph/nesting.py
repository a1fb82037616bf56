"""Units inside units. In a solve each has a dotted name of its own, such as `K1.hub_seal`."""

from collections.abc import Container, Mapping

from polytrain.errors import InputError
from polytrain.flowsheet.graph.joints import FEED_JOINT, PRODUCT_JOINT
from polytrain.kit.roles import Sink, Unit


def flattened(units: Mapping[str, Unit], joints: Container[str] = (), prefix: str = "") -> dict[str, Unit]:
    """Each unit, followed by all that are inside it. `joints` are the ends that lines replace."""
    flat = {}
    for name, unit in units.items():
        flat[prefix + name] = unit
        if prefix + name in joints:
            flat[prefix + name] = PRODUCT_JOINT if isinstance(unit, Sink) else FEED_JOINT
        if inner := unit.inner_units():
            flat |= flattened(inner, joints, f"{prefix}{name}.")
    return flat


def varied_units(units: Mapping[str, Unit], numbers: Mapping[str, float]) -> dict[str, Unit]:
    """The outermost units that these paths lead into, with the numbers set."""
    by_unit: dict[str, dict[str, float]] = {}
    for path, value in numbers.items():
        name, _, key = path.partition(".")
        by_unit.setdefault(name, {})[key] = value
    varied = {}
    for name, own in by_unit.items():
        try:
            varied[name] = units[name].varied(own)
        except InputError as error:
            raise error.of_unit(name) from None
    return varied


def unit_at(path: str, units: Mapping[str, Unit]) -> tuple[Unit | None, str]:
    """The innermost unit that a path leads into, and the rest of the path."""
    name, _, rest = path.partition(".")
    unit = units.get(name)
    if unit is not None and rest.partition(".")[0] in (inner := unit.inner_units()):
        return unit_at(rest, inner)
    return unit, rest


def split_path(path: str, names: Container[str]) -> tuple[str, str]:
    """The innermost of these units that a path leads into, and the rest of the path.

    >>> split_path("OC.K1.outlet.pressure", {"OC", "OC.K1"}), split_path("total.power", {"K1"})
    (('OC.K1', 'outlet.pressure'), ('total', 'power'))
    """
    name, _, rest = path.partition(".")
    while rest:
        inner, _, further = rest.partition(".")
        if f"{name}.{inner}" not in names:
            break
        name, rest = f"{name}.{inner}", further
    return name, rest


def beside(unit: str, name: str) -> str:
    """The full name of what a unit calls `name`.

    >>> beside("OC.K1", "main"), beside("K1", "main")
    ('OC.main', 'main')
    """
    return unit[: unit.rfind(".") + 1] + name
