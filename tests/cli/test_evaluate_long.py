"""What evaluate offers for long logs."""

import json

import pytest

import polytrain as library
from tests.commands import EXAMPLES, polytrain

PLANT = EXAMPLES / "plant-data.toml"


@pytest.mark.slow
def test_workers_give_the_same_rows():
    alone, shared = library.evaluate(PLANT), library.evaluate(PLANT, workers=2)
    assert (shared.counts, shared.warnings) == (alone.counts, alone.warnings)
    for one, other in zip(alone.rows, shared.rows, strict=True):
        assert (other.line, other.status, other.reason, other.readings) == (
            one.line,
            one.status,
            one.reason,
            one.readings,
        )
        assert dict(other.values) == pytest.approx(dict(one.values), rel=1e-6)


def test_the_json_that_is_printed_by_rows_is_the_whole_document():
    printed = polytrain("evaluate", str(PLANT), "--json").json
    assert printed.pop("tables")
    assert printed == json.loads(json.dumps(library.evaluate(PLANT).to_dict()))


def test_the_bar_counts_the_rows(capsys):
    rows = len(library.evaluate(PLANT, progress=True).rows)
    assert f"{rows}/{rows}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("file", "workers", "cause"), [(PLANT, 0, "from 1 to"), (EXAMPLES / "shop-test.toml", 2, "plant log")]
)
def test_workers_that_cannot_be_used_are_refused(file, workers, cause):
    with pytest.raises(library.InputError, match=cause):
        library.evaluate(file, workers=workers)
