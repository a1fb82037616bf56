"""Each input, result and code that a release declared is still declared."""

import json
from pathlib import Path

import pytest

from tests import survey

RECORDS = [
    json.loads(file.read_text("utf-8")) for file in sorted(Path(__file__).parent.glob("*/interface.json"))
]


@pytest.mark.parametrize(("topic", "promised"), [e for r in RECORDS for e in r.get("paths", {}).items()])
def test_inputs_and_results_remain(topic, promised):
    assert set(promised.split()) <= set(survey.paths(topic))


def test_codes_remain():
    promised = {code for record in RECORDS for code in record.get("codes", {}).get("notices", "").split()}
    assert "beyond_surge" in promised
    assert promised <= set(survey.codes())
