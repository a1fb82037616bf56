"""A unit's modelDescription.xml."""

import re
import uuid
from collections.abc import Sequence
from datetime import UTC, datetime
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from polytrain.io.fmu.model import Scalar
from polytrain.io.fmu.variables import base_unit
from polytrain.version import __version__

_ABILITIES = ("canHandleVariableCommunicationStepSize", "canGetAndSetFMUstate", "canSerializeFMUstate")
_OF_PYTHON = ("needsExecutionTool", "canNotUseMemoryManagementFunctions")


def model_description(
    identifier: str,
    title: str,
    scalars: list[Scalar],
    about: str,
    guid: str | None = None,
    sources: Sequence[str] = (),
) -> bytes:
    """Return the XML by which a host knows the unit. One without `sources` in C runs in Python.

    The schema fixes the order of the parts.
    """
    title = _printable(title) or "A compressor train"
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=identifier,
        guid=guid or str(uuid.uuid4()),
        description=f"{title}. {_printable(about)}",
        version=__version__,
        generationTool=f"polytrain {__version__}",
        generationDateAndTime=f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
        variableNamingConvention="flat",  # a unit's name may be any text
    )
    abilities = dict.fromkeys(_ABILITIES if sources else _ABILITIES + _OF_PYTHON, "true")
    kind = SubElement(root, "CoSimulation", abilities, modelIdentifier=identifier)
    if sources:
        SubElement(kind, "SourceFiles").extend(Element("File", name=name) for name in sources)
    if units := {scalar.unit or "1": scalar.quantity for scalar in scalars if scalar.quantity is not None}:
        definitions = SubElement(root, "UnitDefinitions")
        for unit, quantity in units.items():
            SubElement(SubElement(definitions, "Unit", name=unit), "BaseUnit", base_unit(quantity))
    categories = SubElement(root, "LogCategories")
    for category in ("logStatusWarning", "logStatusError", "logAll"):
        SubElement(categories, "Category", name=category)
    SubElement(root, "ModelVariables").extend(_variable(*each) for each in enumerate(scalars))
    structure = SubElement(root, "ModelStructure")
    outputs = [str(index) for index, scalar in enumerate(scalars, 1) if scalar.causality == "output"]
    for part in ("Outputs", "InitialUnknowns"):
        SubElement(structure, part).extend(Element("Unknown", index=index) for index in outputs)
    indent(root)
    return bytes(tostring(root, "UTF-8", xml_declaration=True))


def _variable(reference: int, scalar: Scalar) -> Element:
    variability = "continuous" if scalar.kind == "Real" else "discrete"
    element = Element(
        "ScalarVariable",
        name=_name(scalar.name),
        valueReference=str(reference),
        causality=scalar.causality,
        variability="tunable" if scalar.causality == "parameter" else variability,
    )
    if scalar.description:
        element.set("description", _printable(scalar.description))
    typed = SubElement(element, scalar.kind)
    if scalar.start is not None:
        typed.set("start", repr(float(scalar.start)) if scalar.kind == "Real" else str(scalar.start).lower())
    if scalar.quantity is not None:
        typed.set("unit", scalar.unit or "1")
    if scalar.bounds is not None:
        typed.attrib.update(min=repr(float(scalar.bounds[0])), max=repr(float(scalar.bounds[1])))
    return element


def _name(text: str) -> str:
    """Spell out what XML cannot hold, so that two names stay two."""
    return re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", lambda match: ascii(match[0])[1:-1], text)


def _printable(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return "".join(filter(str.isprintable, text))
