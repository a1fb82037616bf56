"""The examples in docstrings run in a folder of their own, which holds the files of examples/."""

import os
import shutil
from pathlib import Path

import pytest

# As the command line does: CoolProp then loads in a tenth of the time.
os.environ.setdefault("COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY", "1")


@pytest.fixture(autouse=True)
def _folder_for_a_doctest(request):
    if isinstance(request.node, pytest.DoctestItem):
        from polytrain.units import registry

        folder, monkeypatch = map(request.getfixturevalue, ("tmp_path", "monkeypatch"))
        if any(suffix in request.node.dtest.docstring for suffix in (".toml", ".csv")):
            shutil.copytree(Path(__file__).parent / "examples", folder, dirs_exist_ok=True)
        monkeypatch.chdir(folder)
        monkeypatch.setattr(registry, "_registered", {})
