import tomllib
from dataclasses import fields

import jsonschema
import pytest

from polytrain import Spec
from polytrain.io.catalogue import topic
from polytrain.units.built_in import BUILT_IN
from tests.commands import EXAMPLES, polytrain


@pytest.mark.parametrize("name", [*BUILT_IN, "total"])
def test_every_type_is_described_within_100_columns(name):
    run = polytrain("describe", name)
    assert ("Results" in run.out) == bool(topic(name).results)
    assert max(map(len, run.out.splitlines())) <= 100


def test_description_holds_the_declaration():
    inputs = {entry["path"]: entry for entry in polytrain("describe", "labyrinth", "--json").json["inputs"]}
    assert (inputs["diameter"]["kind"], inputs["diameter"]["default"]) == ("length", "required")
    assert inputs["discharge_coefficient"]["default"] == "0.7"
    assert "did you mean 'cooler'" in polytrain("describe", "coler").err


@pytest.fixture(scope="module")
def validator():
    schema = polytrain("schema").json
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_schema_takes_every_example_case(validator):
    for file in EXAMPLES.glob("*.toml"):
        if "connections" in (document := tomllib.loads(file.read_text(encoding="utf-8"))):
            validator.validate(document)
    assert list(validator.schema["properties"]["specs"]["items"]["properties"]) == [
        f.name for f in fields(Spec)
    ]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"8877 rpm"', "8877"),
        ("= 0.98", "= 98"),
        ("blades", "blade"),
        ('"cooler"', '"chiller"'),
        ("gas = ", "# "),
    ],
)
def test_schema_refuses_mistakes(validator, old, new):
    text = (EXAMPLES / "da500-oxygen.toml").read_text(encoding="utf-8")
    assert not validator.is_valid(tomllib.loads(text.replace(old, new)))
