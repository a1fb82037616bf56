"""Programs and files of each release still work. The folders here are frozen; see `tests/survey.py`."""

import contextlib
import json
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from tests import survey

RELEASES = {
    file.parent: json.loads(file.read_text("utf-8"))
    for file in Path(__file__).parent.glob("*/interface.json")
}


def each(section):
    cases = [
        pytest.param(folder, key, promised, id=f"{folder.name}-{key}")
        for folder, record in RELEASES.items()
        for key, promised in record[section].items()
    ]
    return pytest.mark.parametrize(("folder", "key", "promised"), cases)


@contextlib.contextmanager
def inside_a_copy(folder, scratch):
    with contextlib.chdir(shutil.copytree(folder, scratch / "copy")):
        yield


def check_calls_still_work(promised, function):
    now = survey.signature(function)
    by_name = {name: (index, kind, default) for index, (name, kind, default) in enumerate(now)}
    for place, (name, kind, default) in enumerate(promised):
        index, new_kind, new_default = by_name.pop(name)
        assert new_kind == kind or (kind, new_kind) == ("KEYWORD_ONLY", "POSITIONAL_OR_KEYWORD"), name
        assert index == place or "POSITIONAL" not in kind, name
        assert default in (None, new_default), name
    assert [
        name for name, (_, kind, default) in by_name.items() if default is None and "VAR" not in kind
    ] == []


@each("names")
def test_public_names_keep_their_signatures(folder, key, promised):
    found = survey.public(key)
    if promised is not None:
        check_calls_still_work(promised, found)


@each("flags")
def test_commands_keep_their_flags(folder, key, promised):
    now = survey.flags(key)
    assert set(promised["offered"]) <= set(now["offered"])
    assert now["required"] <= promised["required"]


@each("files")
def test_stored_files_open_whole(folder, key, promised):
    assert json.loads(json.dumps(survey.content(folder / key))) == promised


@each("json")
def test_commands_run_on_stored_files_and_keep_their_json_keys(folder, key, promised, tmp_path):
    with inside_a_copy(folder, tmp_path):
        now = survey.json_keys(key)
    lost = {table: set(shlex.split(keys)) - set(now.get(table, ())) for table, keys in promised.items()}
    assert {table: keys for table, keys in lost.items() if keys} == {}


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_stored_program_runs_and_its_objects_keep_their_attributes(folder, tmp_path):
    with inside_a_copy(folder, tmp_path):
        objects = runpy.run_path("program.py")["returned"]()
    for path, attributes in RELEASES[folder]["attributes"].items():
        for name, promised in attributes.items():
            value = getattr(survey.reach(objects, path), name)
            if promised is not None:
                check_calls_still_work(promised, value)
