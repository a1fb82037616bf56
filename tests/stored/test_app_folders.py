"""A folder that a release's app has kept still opens whole.

At a release, do each job in the app and zip its folder as `tests/stored/VERSION/app-folder.zip`. Then
`python -m tests.stored.test_app_folders VERSION` records what its screens show.
"""

import json
import re
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

import pytest

from tests import commands

pages = pytest.importorskip("tests.app.pages", reason="needs the extra app")
pytestmark = pytest.mark.slow
HERE = Path(__file__).parent
RELEASES = [file.parent for file in HERE.glob("*/app-folder.zip")]


def opened(release, scratch):
    shutil.unpack_archive(release / "app-folder.zip", scratch)
    return pages.App(scratch)


def shown(page):
    """What is typed on a screen, and the numbers of its last run."""
    typed = {name: text for name, text in page.form.texts.items() if text}
    kept = pages.plain(page.settled().parts.get("run", ""))
    return {"typed": typed, "numbers": sorted(set(re.findall(r"-?\d+\.\d+", kept)))}


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_machines_keep_their_inputs_and_runs_and_a_deleted_one_comes_back(release, tmp_path):
    with opened(release, tmp_path) as app:
        app.manage("restore", app.site.folder.deleted()[0].key)
        assert "damaged" not in app.listing()
        for address, promised in json.loads((release / "app-screens.json").read_text("utf-8")).items():
            now = shown(app.screen(*address.split("/")))
            assert promised["typed"].items() <= now["typed"].items(), address
            assert set(promised["numbers"]) <= set(now["numbers"]), address


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_the_command_line_opens_its_files(release, tmp_path):
    shutil.unpack_archive(release / "app-folder.zip", tmp_path)
    for command, name in (("run", "case"), ("staging", "duty"), ("evaluate", "log"), ("transient", "trip")):
        files = list(tmp_path.glob(f"*/{name}.toml"))
        assert files
        assert all(commands.polytrain(command, file, "--json").json for file in files)


if __name__ == "__main__":
    release, record = HERE / sys.argv[1], {}
    with tempfile.TemporaryDirectory() as scratch, opened(release, Path(scratch)) as app:
        app.manage("restore", app.site.folder.deleted()[0].key)
        for name in sorted(entry.name for entry in app.site.folder.entries()):
            for screen in tomllib.loads(Path(scratch, name, "work.toml").read_text("utf-8"))["forms"]:
                record[f"{name}/{screen}"] = shown(app.screen(name, screen))
    with (release / "app-screens.json").open("x", encoding="utf-8") as file:
        file.write("{" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in record.items()) + "}\n")
