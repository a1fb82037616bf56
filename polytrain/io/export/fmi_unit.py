"""A model as an FMI 2.0 co-simulation unit in C, which needs no Python."""

import hashlib
import uuid
from html import escape
from pathlib import Path

from polytrain.io.export import about
from polytrain.io.export.arithmetic import number
from polytrain.io.export.c_source import c_source, c_strings
from polytrain.io.fmu.binaries import libraries_of
from polytrain.io.fmu.description import model_description
from polytrain.io.fmu.model import NO_VALUE_PARAMETER, Scalar, escaped
from polytrain.io.fmu.variables import fmi_unit, output_name
from polytrain.quantities import RATIO
from polytrain.studies.rating.reduced.formulas import Formulas

_PRIVATE = "#define MODEL_API static\n"
_SETTINGS = """
#define GUID "{guid}"
static const double starts[] = {{{starts}}};
static const char *const log_formats[] = {{
{formats}
}};

"""
_SOURCE_ONLY = "This is a source FMU: it holds no binary, so the tool that imports it must compile it."


def unit_files(model: Formulas, identifier: str) -> tuple[dict[str, bytes], list[str]]:
    """Return the unit's files by their names in its archive, and what its user should be told."""
    guid = str(uuid.UUID(bytes=hashlib.sha256(ascii(model).encode()).digest()[:16]))
    settings = _SETTINGS.format(
        guid=guid,
        starts=", ".join(number(each.start) for each in model.inputs),
        formats=c_strings(f"at %.10g s, not valid: {escaped(cause)}" for cause in model.causes),
    )
    functions = Path(__file__).with_name("fmi_unit.c").read_text(encoding="ascii")
    source = c_source(model, "model", _PRIVATE, settings + functions)
    libraries, lacking = libraries_of(source, identifier)
    platforms = " and ".join(sorted(name.split("/")[1] for name in libraries))
    holds = f"The FMU holds its source, and a binary for {platforms}." if libraries else _SOURCE_ONLY
    description = model_description(
        identifier,
        about.title_of(model),
        _scalars(model),
        " ".join(["Steady state, as explicit formulas.", holds, about.origin(model), *model.notes]),
        guid,
        [f"{identifier}.c"],
    )
    files = {
        "modelDescription.xml": description,
        f"sources/{identifier}.c": source,
        "documentation/index.html": _page(model, holds),
        **libraries,
    }
    return files, [" ".join([holds, *lacking])] if lacking else []


def _scalars(model: Formulas) -> list[Scalar]:
    """In the order of the value references in fmi_unit.c."""
    paths = [each.path for each in model.inputs]
    inputs = [
        Scalar(
            e.path, "Real", "input", about.input_text(e), e.quantity, fmi_unit(e.quantity), e.start
        )._replace(bounds=(e.low, e.high))
        for e in model.inputs
    ]
    outputs = [
        Scalar(
            output_name(e.path, paths),
            "Real",
            "output",
            about.output_text(e),
            e.quantity,
            fmi_unit(e.quantity),
        )
        for e in model.outputs
    ]
    return [
        *inputs,
        *outputs,
        Scalar("cause_code", "Integer", "output", "0 if valid; the unit's documentation lists the others"),
        Scalar("valid", "Boolean", "output", "where it is false, every result is no_value"),
        Scalar("cause", "String", "output", "why the point is not valid"),
        NO_VALUE_PARAMETER,
        *(Scalar(about.margin_key(e), "Real", "output", about.margin_text(e), RATIO) for e in model.margins),
    ]


def _page(model: Formulas, holds: str) -> bytes:
    codes = [f"  {code}  {about.one_line(cause) or 'valid'}" for code, cause in enumerate(model.causes)]
    text = "\n".join(
        about.wrapped([*about.summary(model), "", holds, "", "The values of cause_code:", *codes])
    )
    head = f'<!DOCTYPE html>\n<meta charset="utf-8">\n<title>{escape(about.title_of(model))}</title>\n'
    return f"{head}<pre>{escape(text)}</pre>\n".encode()
