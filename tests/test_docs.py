"""The manual's commands and code are run, and must give the output and figures that it shows."""

import inspect
import re
import subprocess
import sys

import pytest

import polytrain
from doctools import ROOT, pages, pictures, public
from doctools.generated import GENERATED
from doctools.running import has_something_to_run, run_page
from polytrain import custom, plots
from tests import browser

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


@pytest.mark.parametrize("name", GENERATED)
def test_generated_file_is_current(name):
    assert (ROOT / name).read_text("utf-8") == GENERATED[name](), "run: python -m doctools.generated"


ENTRIES = [entry for entries in public.parts().values() for entry in entries]
# A number with one of these names has a dimension, so its description must give the unit.
DIMENSIONAL = re.compile(
    "pressure|temperature|flow|demand|speed|angle|elevation|approach|water$|power|heat|head$|enthalpy|entropy"
    "|thrust|time$|duration"
)
UNIT = re.compile(r"\b(SI|Pa|K|kg/s|rpm|degrees|m|s|W|N|J/kg|J/\(kg K\))(?!\w)")


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.name)
def test_public_name_is_documented(entry):
    sections = entry.sections
    assert sections[""]
    if entry.is_error:
        return
    assert entry.is_hook or ">>> " in sections.get("Examples", ""), "it needs an example"
    if inspect.isclass(entry.value) and "Parameters" not in sections:  # users get it, and do not make it
        assert "Attributes" in sections or entry.is_declared
        return
    described = public.fields(sections.get("Parameters", ""))
    taken = [p for p in entry.parameters if not (entry.is_declared and p.kind is p.VAR_KEYWORD)]
    assert [name.strip("* ") for f in described for name in f.names.split(",")] == [p.name for p in taken]
    for field in described:
        assert field.meaning, field.names
        if "float" in field.type and DIMENSIONAL.search(field.names) and not entry.is_declared:
            assert UNIT.search(field.meaning), f"{field.names} needs its unit"
    if not inspect.isclass(entry.value):
        returns_nothing = inspect.signature(entry.value).return_annotation in (None, "None")
        assert ("Returns" in sections) != returns_nothing


def test_every_public_name_is_in_the_api_reference():
    listed = {(entry.module, entry.name) for entry in ENTRIES}
    assert {(m.__name__, name) for m in (polytrain, plots, custom) for name in m.__all__} <= listed
    assert ("polytrain", "Result.limits") in listed


@pytest.mark.slow
def test_a_type_checker_sees_the_inputs_of_units(tmp_path):
    mypy = pytest.importorskip("mypy.api")
    (tmp_path / "program.py").write_text(
        "import polytrain as pt\n"
        "stage = pt.Stage(pressure_ratio=2, polytropic_efficiency='80 %')\n"
        "pt.Flowsheet({'K': stage.changed({}), 'out': pt.Product(pressure='2 bar')}, []).solve()\n"
        "pt.Stage(running='perhaps')\n"
        "pt.Feed(pressure='1 bar')\n"
    )
    found = mypy.run([str(tmp_path / "program.py"), "--config-file", str(ROOT / "pyproject.toml")])[0]
    assert re.findall(r'program.py:(\d): error: .*?"(\w+)"', found) == [("4", "running"), ("5", "gas")], found


@pytest.mark.slow
@pytest.mark.skipif(browser.CHROMIUM is None, reason="it needs Chromium")
def test_the_site_searches_from_disk_and_asks_nothing_of_the_network(tmp_path):
    pytest.importorskip("material")
    site = tmp_path / "site"
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "-d", site], cwd=ROOT, check=True)
    with browser.driven(tmp_path) as chromium, chromium.tab(tmp_path) as tab:
        tab.send("Page.navigate", url=(site / "tutorials" / "rate-a-machine.html").as_uri())
        tab.text("h1", "Rate")
        tab.until("document.readyState == 'complete' && [...document.images].every((i) => i.naturalWidth)")
        tab.type(".md-search__input", "turndown")
        tab.send("Input.dispatchKeyEvent", type="keyUp", key="n")
        assert tab.text(".md-search-result__item", "Glossary")
        assert [url for url in tab.requests if not url.startswith(("file:", "blob:", "data:"))] == []
        assert tab.complaints == []
    loaded = r"<(?:script|img|iframe|link)[^>]*(?:src|href)=.(?:https?:)?//"
    assert [page.name for page in site.rglob("*.html") if re.search(loaded, page.read_text("utf-8"))] == []


def test_every_figure_is_drawn_by_a_page():
    drawn = re.compile(r"figure:.*-->\n+!\[[^\]]*\]\(([^)]+)\)")
    named = {
        (page.parent / name).resolve() for page in PAGES for name in drawn.findall(page.read_text("utf-8"))
    }
    assert {path.resolve() for path in (ROOT / "docs").rglob("*.svg")} == named
