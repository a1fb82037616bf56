"""A JSON Schema of case files, for editors. The reader itself checks more, such as units and the graph."""

from typing import Any

from polytrain.flowsheet import scenario
from polytrain.io.documents import FORMAT
from polytrain.kit.ambient import Ambient
from polytrain.kit.composition import GasInput
from polytrain.kit.declarations import REQUIRED, Declaration, Flag, Names, Number, Series, Text
from polytrain.kit.parameters import Group, Groups, Parameters
from polytrain.kit.signatures import summary
from polytrain.quantities import RATIO
from polytrain.units.registry import type_names, unit_type

Schema = dict[str, Any]

_VALUE: Schema = {"type": ["number", "string"]}
_STARTS_WITH_A_NUMBER = r"^\s*[-+−]?\.?[0-9]"


def case_schema() -> Schema:
    units = {name: _table(unit_type(name), {"type": {"const": name}}) for name in type_names()}
    any_unit = {
        "type": "object",
        "required": ["type"],
        "properties": {"type": {"enum": type_names()}},
        "allOf": [
            {"if": {"properties": {"type": {"const": name}}}, "then": {"$ref": f"#/definitions/{name}"}}
            for name in units
        ],
    }
    spec = {
        "vary": {"type": "string", "description": "path of the input to find"},
        "target": {"type": "string", "description": "path of the result to meet"},
        "value": _VALUE | {"description": "value of the target"},
        "minimum": _VALUE | {"description": "lower bound of the input"},
        "maximum": _VALUE | {"description": "upper bound of the input"},
        "saturate": {"type": "boolean", "description": "at a bound, warn instead of failing"},
        "at_most": {"type": "object", "description": "ceilings on results, by path"},
        "at_least": {"type": "object", "description": "floors on results, by path"},
        "equals": {"type": "string", "description": "path of a second result, in place of value"},
        "after": {"type": "string", "description": "the varied input whose target this one takes over"},
    }
    case = {
        "format": {"const": FORMAT},
        "title": {"type": "string"},
        "connections": {"type": "array", "items": {"type": "string", "pattern": "->|→"}},
        "ambient": _table(Ambient, {}),
        "prices": _table(unit_type("prices"), {}),
        scenario.KEY: _table(scenario.Scenario, {}),
        "units": {"type": "object", "additionalProperties": any_unit},
        "specs": {"type": "array", "items": _closed(spec, ["vary"])},
    }
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "polytrain case file"}
    return head | _closed(case, ["format", "connections", "units"]) | {"definitions": units}


def _closed(properties: Schema, required: list[str]) -> Schema:
    return {"type": "object", "properties": properties, "required": required, "additionalProperties": False}


def _table(kind: type[Parameters], further: Schema) -> Schema:
    properties = {key: _value(entry) | {"description": entry.help} for key, entry in kind.declared.items()}
    required = [key for key, entry in kind.declared.items() if entry.default is REQUIRED]
    schema = _closed(further | properties, required) | {"description": summary(kind)}
    if kind.exactly_one_of:
        schema["allOf"] = [{"oneOf": [{"required": [key]} for key in group]} for group in kind.exactly_one_of]
    return schema


def _value(declaration: Declaration) -> Schema:
    match declaration:
        case Number():
            return _number(declaration)
        case Series():
            return {"type": "array", "items": _number(declaration.item)}
        case Group():
            return _table(declaration.kind, {})
        case Groups():
            return {"type": "array", "items": _value(declaration.item)}
        case Text():
            return {"enum": list(declaration.options)} if declaration.options else {"type": "string"}
        case Flag():
            return {"type": "boolean"}
        case Names():
            return {"type": ["array", "string"], "items": {"type": "string"}}
        case GasInput():
            amounts: Schema = {"type": "object", "additionalProperties": _VALUE}
            return amounts | {"type": ["string", "object"], "properties": {"split": amounts}}
    return {"type": ["string", "object"]}


def _number(number: Number) -> Schema:
    if number.quantity is not RATIO:
        examples = [f"1 {unit}" for unit in dict.fromkeys(number.quantity.shown_in)]
        return {"type": "string", "pattern": _STARTS_WITH_A_NUMBER, "examples": examples}
    bounds = {
        "exclusiveMinimum": number.above,
        "minimum": number.at_least,
        "exclusiveMaximum": number.below,
        "maximum": number.at_most,
    }
    schema = {"type": "integer"} if number.whole else _VALUE | {"pattern": _STARTS_WITH_A_NUMBER}
    return schema | {key: bound for key, bound in bounds.items() if bound is not None}
