"""The manual's commands and code are run, page by page, in an empty folder."""

import re
import shlex
import sys
import tomllib
import types
from pathlib import Path

import pytest

import polytrain
from polytrain.units import registry
from tests import commands

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(console|python|toml)\n(.*?)^```", re.DOTALL | re.MULTILINE)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda p: p.stem
)
def test_commands_and_code_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_registered", {})
    session = types.ModuleType("manual")
    monkeypatch.setitem(sys.modules, "manual", session)
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(text, page.name, "exec"), vars(session))
        elif language == "toml":
            if "connections" in tomllib.loads(text):
                Path("from-the-page.toml").write_text(text, "utf-8")
                assert polytrain.load("from-the-page.toml").solve().warnings == ()
        else:
            for line in re.findall(r"^\$ (.*)", text.replace("\\\n", " "), re.MULTILINE):
                program, *arguments = shlex.split(line, comments=True)
                run = commands.polytrain(*arguments)
                assert (program, run.status) == ("polytrain", 0), f"{line}\n{run.err}"


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], anchor


def test_reference_page_is_current():
    assert (ROOT / "docs" / "reference.md").read_text("utf-8") == commands.polytrain(
        "describe", "--markdown"
    ).out


def test_every_public_name_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert [name for name in polytrain.__all__ if not re.search(rf"[`.]{name}\b", manual)] == []
