"""A unit's modelDescription.xml."""

import uuid
from datetime import UTC, datetime
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from polytrain.io.fmu.model import Scalar
from polytrain.io.fmu.variables import base_unit
from polytrain.version import __version__

_ABILITIES = (
    "needsExecutionTool",
    "canHandleVariableCommunicationStepSize",
    "canGetAndSetFMUstate",
    "canSerializeFMUstate",
    "canNotUseMemoryManagementFunctions",
)


def model_description(identifier: str, title: str, scalars: list[Scalar]) -> bytes:
    """The XML by which a host knows the unit. The schema fixes the order of its parts."""
    title = "".join(filter(str.isprintable, title)) or "A compressor train"
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=identifier,
        guid=str(uuid.uuid4()),
        description=f"{title}. Steady state; needs Python with polytrain where it runs.",
        version=__version__,
        generationTool=f"polytrain {__version__}",
        generationDateAndTime=f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
        variableNamingConvention="flat",  # a unit's name may be any text
    )
    SubElement(root, "CoSimulation", dict.fromkeys(_ABILITIES, "true"), modelIdentifier=identifier)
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
        name=scalar.name,
        valueReference=str(reference),
        causality=scalar.causality,
        variability="tunable" if scalar.causality == "parameter" else variability,
    )
    if scalar.description:
        element.set("description", scalar.description)
    typed = SubElement(element, scalar.kind)
    if scalar.start is not None:
        typed.set("start", repr(float(scalar.start)) if scalar.kind == "Real" else str(scalar.start).lower())
    if scalar.quantity is not None:
        typed.set("unit", scalar.unit or "1")
    return element
