"""The manual's commands and code are run, and must give the output and figures that it shows."""

import re

import pytest

import polytrain
from doctools import ROOT, pages, pictures
from doctools.running import has_something_to_run, run_page
from tests import commands

PAGES = pages()


def name_of(page):
    return page.relative_to(ROOT).with_suffix("").as_posix().removeprefix("docs/")


each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(has_something_to_run, PAGES)), ids=name_of)
def test_commands_and_code_give_what_is_shown(page):
    shown = run_page(page)
    remedy = f"run: python -m doctools {page.relative_to(ROOT)}"
    assert page.read_text("utf-8") == shown.text, remedy
    stale = [path.name for path, picture in shown.pictures.items() if not pictures.is_current(path, picture)]
    assert stale == [], remedy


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
