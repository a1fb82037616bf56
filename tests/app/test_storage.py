"""Work is kept, in files that the command line opens."""

import shutil
import threading
import tomllib
from pathlib import PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from polytrain.app.storage import names, runs, work
from polytrain.app.storage.folder import Folder
from polytrain.errors import InputError
from polytrain.io.examples import example_files
from polytrain.io.files import confined, read_bytes
from tests import commands
from tests.app.pages import App, plain

pytestmark = pytest.mark.slow
RECIP = (commands.EXAMPLES / "recip-air.toml").read_bytes()


def contents_of(example):
    return {file.name: file.read_bytes() for file in example_files(example)}


def test_changes_and_runs_outlast_the_server_and_the_case_runs_on_the_command_line(app):
    page = app.datasheet().press("rate").type({"inlet.temperature": "10 degC", "inlet.flow": "90 %"})
    power = page.row("Shaft power")[1]
    shown = app.screen("My compressor", "capacity").type({"count": "2"}).run("capacity").part("run")
    app.idle()
    with App(app.folder) as again:
        page = again.page("/")
        assert (page.path, page.form.texts["count"]) == ("/m/My%20compressor/capacity", "2")
        assert page.part("run") == shown
        assert again.screen("My compressor", "operate").row("Shaft power")[1] == power
    results = commands.polytrain("run", app.folder / "My compressor" / "case.toml", "--json").json["results"]
    assert results["total"]["shaft_power"] / 1e3 == pytest.approx(power, abs=0.5)
    assert results["inlet"]["dry_molar_flow"] == pytest.approx(45000 / 3600 / 0.02241397)


def test_a_draft_is_kept_and_an_example_does_not_replace_it(app):
    app.page("/new/duty").type({"inlet.gas": "argon", "outlet.pressure": "half-typ"})
    assert app.example("duty-oxygen").form.texts["inlet.gas"] == "oxygen"
    with App(app.folder) as again:
        texts = again.page("/new/duty").press("sample").form.texts
    assert (texts["inlet.gas"], texts["outlet.pressure"], texts["title"]) == ("argon", "half-typ", "")


def test_the_later_upload_opens_and_a_file_of_the_same_name_is_kept_beside_it(app):
    def titled(title):
        return RECIP.replace(b'title = "', b'title = "' + title)

    page = app.page("/new/files").upload("case", {"v1.toml": titled(b"one ")})
    page = page.upload("case", {"v2.toml": titled(b"two ")}).press("open")
    assert "<h1>two " in page.html
    files = app.screen("v2", "files").upload("case", {"V2.toml": titled(b"three ")})
    assert "The earlier v2.toml is now v2 (earlier).toml" in files.notices[0]
    assert "<h1>three " in files.press("open").html
    assert (app.folder / "v2" / "files" / "v2 (earlier).toml").read_bytes() == titled(b"two ")


def test_a_part_that_comes_later_leaves_the_outer_case_chosen(app):
    files = contents_of("air-separation")
    part = {"main-air.toml": files.pop("main-air.toml")}
    page = app.page("/new/files").upload("case", dict(reversed(files.items())))
    assert page.upload("case", part).form.texts["case"] == "air-separation.toml"


def test_rename_copy_delete_and_undo(app):
    app.opened({"a.toml": RECIP}).type({"inlet.temperature": "5 degC"})
    app.idle()
    app.manage("copy", "a")
    assert "is taken" in app.manage("rename", "a copy", "A")
    app.manage("rename", "a copy", "K-101 北 #2 100%")
    app.manage("rename", "a", "A")
    app.screen("K-101 北 #2 100%", "operate").type({"inlet.temperature": "15 degC"})
    app.idle()
    open_tab = app.screen("A", "operate")
    assert "A is deleted" in app.manage("delete", "A")
    assert "renamed or deleted" in open_tab.send({"inlet.temperature": "6 degC"})["trouble"]
    app.manage("rename", "K-101 北 #2 100%", "a")
    app.manage("restore", app.site.folder.deleted()[0].key)
    typed = {
        e.name: app.screen(e.name, "operate").form.texts["inlet.temperature"]
        for e in app.site.folder.entries()
    }
    assert typed == {"a": "15 degC", "A 2": "5 degC"}
    app.screen("a", "files").press("remove:a.toml")
    app.manage("restore", app.site.folder.deleted()[0].key)
    assert (app.folder / "a" / "files" / "a.toml").read_bytes() == RECIP
    app.manage("delete", "a")
    app.manage("purge", app.site.folder.deleted()[0].key)
    assert list((app.folder / ".deleted").iterdir()) == []


@pytest.mark.parametrize(
    "name",
    ["", "..", "../up", "a\\b", "C:a", "CON", "nul.txt", "com1 .x", "end.", ".hidden", "a\0", "a?", "x" * 61],
)
def test_a_name_that_windows_would_refuse_is_refused(name):
    with pytest.raises(InputError, match="cannot be a name"):
        names.checked(name)


@given(
    st.text(st.sampled_from(' .:/\\*?"<>|\0\ncCoOnNuUlL1é北😀') | st.characters(), max_size=130),
    st.booleans(),
)
def test_any_text_gives_a_name_that_every_system_takes(text, is_file):
    name = names.made_safe(text, "Machine", is_file)
    assert PureWindowsPath(name).parts == (name,)
    assert name.partition(".")[0].strip().upper() not in ("CON", "NUL", "COM1", "AUX", "PRN", "LPT1")
    assert not set(name) & set('<>:"/\\|?*\0\n')
    assert name == name.strip(". ") == names.made_safe(name, "", is_file)
    assert 0 < len(name.encode()) < 250


def test_two_tabs_or_two_servers_do_not_overwrite_each_other(app):
    first = app.opened({"a.toml": RECIP})
    with App(app.folder) as other:
        second, idle = other.screen("a", "operate"), other.screen("a", "operate")
        first.type({"inlet.temperature": "5 degC"})
        reply = second.send({"inlet.temperature": "35 degC"})
        assert list(reply) == ["conflict"]
        assert app.screen("a", "operate").form.texts["inlet.temperature"] == "5 degC"
        # A tab without edits follows, says so, and does not act on what its user has not seen.
        assert "download" not in idle.send(action="download:case")
        assert (idle.form.texts["inlet.temperature"], "another tab" in idle.notices[0]) == ("5 degC", True)
        second.revision = reply["conflict"]  # "Keep mine"
        second.send({"inlet.temperature": "35 degC"})
        assert "conflict" in first.send({"inlet.temperature": "6 degC"})
        # Another screen of the same machine is no conflict.
        assert "conflict" not in app.screen("a", "capacity").send({"count": "2"})


def test_a_tab_is_in_no_conflict_with_itself_and_a_late_request_undoes_nothing(app):
    page = app.opened({"a.toml": RECIP})
    start = page.revision
    for text, count in (("5 degC", 1), ("7 degC", 5), ("6 degC", 3)):
        page.revision, page.count = start, count  # as when replies are lost
        assert "conflict" not in page.send({"inlet.temperature": text})
    assert app.screen("a", "operate").form.texts["inlet.temperature"] == "7 degC"


def test_edits_from_two_servers_at_once_are_all_kept(app):
    app.opened({"a.toml": RECIP})

    def edit(name):
        own = Folder(app.folder).work("a")
        for number in range(25):
            own.edit("log", {f"{name}{number}": "x"})

    threads = [threading.Thread(target=edit, args=(name,)) for name in "ab"]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    assert len(app.site.folder.work("a").read().texts("log")) == 50


def test_a_write_that_fails_leaves_the_old_file_and_says_so(app, monkeypatch):
    page = app.opened({"a.toml": RECIP}).type({"inlet.temperature": "5 degC"})
    app.idle()

    def half(path, text, **_):
        path.write_bytes(text.encode()[:20])
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("pathlib.Path.write_text", half)
        assert "No space left" in page.send({"inlet.temperature": "6 degC"})["trouble"]
    assert app.screen("a", "operate").form.texts["inlet.temperature"] == "5 degC"
    assert sorted(file.name for file in (app.folder / "a").iterdir()) == ["case.toml", "files", "work.toml"]


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (b'format = 1\nkind = "ca', "not valid TOML"),
        (b"\0" * 200, "b/work.toml"),
        (b'format = 2\nkind = "case"', "upgrade polytrain"),
        (b'format = 1\nkind = "case"\n[forms]\noperate = 3', "table of texts"),
    ],
)
def test_a_damaged_machine_is_named_and_left_as_it_is_and_the_rest_open(app, damage, words):
    for name in ("a.toml", "b.toml"):
        app.opened({name: RECIP})
    (file := app.folder / "b" / "work.toml").write_bytes(damage)
    for text in (app.listing(), plain(app.client.get("/m/b/operate").text)):
        assert "b/work.toml" in text.replace("B/", "b/")
        assert words in text.replace("B/", "b/")
    assert app.client.get("/").location == "/machines"
    assert app.screen("a", "operate").row("Shaft power")[0] > 0
    assert file.read_bytes() == damage
    assert "b is deleted" in app.manage("delete", "b")


@pytest.mark.parametrize("damage", [lambda text: text[:999], lambda text: text.replace('"sheets"', '"x"')])
def test_a_damaged_run_is_named_and_can_be_run_again(app, damage):
    page = app.page("/new/duty").press("sample").run("staging")
    (file,) = app.folder.glob("*/runs/*/result.json")
    assert "Damaged" not in app.listing()
    file.write_text(text := damage(file.read_text()))
    assert ("result.json: it is not a whole" in app.listing()) == (len(text) == 999)
    page = app.page(page.path)
    assert f"{file.parent.name}/result.json is damaged" in page.text("run")
    assert "Recommended sections" in page.run("staging").text("run")


def test_a_case_file_that_was_edited_outside_is_never_overwritten(app):
    page = app.opened({"a.toml": RECIP}).settled()
    app.idle()
    file = app.folder / "a" / "case.toml"
    file.write_text(edited := file.read_text().replace('title = "', 'title = "mine '))
    assert "case.toml was changed outside" in page.type({"inlet.temperature": "5 degC"}).reply["outside"]
    app.idle()
    assert file.read_text() == edited
    assert "<h1>mine " in page.press("adopt:case.toml").html
    page.settled(), app.idle()
    assert tomllib.loads(file.read_text())["units"]["inlet"]["temperature"] == "5 degC"
    page.type({"inlet.temperature": "5"}), app.idle()
    assert not file.exists()  # rather than a case of earlier inputs
    page.type({"inlet.temperature": "5 degC"}).settled(), app.idle()
    assert file.exists()


def test_a_case_put_into_the_folder_opens_and_other_things_there_are_left_alone(app):
    for file in example_files("mapped-anti-surge"):
        shutil.copy(file, app.folder)
    (app.folder / "Photos").mkdir()
    assert "Photos" not in app.listing()
    assert "There is no machine" in app.manage("delete", "Photos")
    app.manage("open", "mapped-anti-surge.toml")
    assert app.screen("mapped-anti-surge", "operate").row("Shaft power")[0] > 0


def test_limits_are_told(app, monkeypatch):
    page = app.opened({"a.toml": RECIP})
    assert "at most 500,000 characters" in page.send({"inlet.temperature": "5" * 500_001})["trouble"]
    monkeypatch.setattr(work, "MOST_FILE_BYTES", 10)
    monkeypatch.setattr(work, "MOST_FILES", 1)
    page = app.screen("a", "weather").upload("file", {"w.csv": b"1" * 11}).upload("file", {"w.csv": b"1"})
    assert ["which is the limit" in page.notices[0], "at most 1 files" in page.notices[1]] == [True, True]


def test_the_oldest_runs_go_to_the_deleted(app, monkeypatch):
    monkeypatch.setattr(runs, "MOST_RUNS", 2)
    page = app.page("/new/duty").press("sample").type({"staging.most_sections": "2"}).run("staging")
    (first,) = app.folder.glob("*/runs/*")
    for pressure in ("3 bar", "4 bar"):
        page.type({"outlet.pressure": pressure}).run("staging")
    assert len(list(app.folder.glob("*/runs/*"))) == 2
    assert [each.place for each in app.site.folder.deleted()] == [f"My duty/runs/{first.name}"]


@pytest.mark.parametrize(
    ("example", "named"),
    [
        ("mapped-anti-surge", "mapped-k1-curves.csv"),
        ("air-separation", "main-air.toml"),
        ("plant-data", "plant-train.toml"),
    ],
)
def test_a_case_reaches_only_its_own_files_also_once_it_is_stored(app, example, named, tmp_path):
    contents, case = contents_of(example), f"{example}.toml"
    contents.pop("plant-calibration.toml", None)
    app.opened(contents), app.manage("copy", example), app.idle()
    files = app.folder / example / "files"
    (outside := tmp_path / named).write_bytes(contents.pop(named))
    shutil.copy(outside, files.parent)
    (files / named).unlink()
    (files / f"link-{named}").symlink_to(outside)
    others = (f"../{named}", f"../../{example} copy/files/{named}", f"..\\\\{named}", f"link-{named}")
    for name in (named, outside.as_posix(), *others):
        text = contents[case].replace(f'"{named}"'.encode(), f'"{name}"'.encode())
        assert "not among the uploaded files" in app.opened(contents | {case: text}).errors["case"]
        (files / case).write_bytes(text)
        with App(app.folder) as again:
            told = again.screen(example, "operate").summary
        assert "not among the uploaded files" in told
        assert str(files) not in told


def test_a_field_or_an_address_cannot_name_a_file_elsewhere(app, tmp_path):
    app.opened({"a.toml": RECIP})
    shutil.copy(commands.EXAMPLES / "main-air-weather.csv", outside := tmp_path / "w.csv")
    for name in (str(outside), "../../../w.csv"):
        assert "not among the uploaded" in app.screen("a", "weather").type({"file": name}).errors["file"]
        page = app.screen("a", "capacity").type({"weather": name}).run("capacity")
        assert "not among the uploaded" in page.errors["weather"]
    app.screen("a", "weather").upload("file", {"../../up.csv": b"a,b\n1,2\n"})
    assert (app.folder / "a" / "files" / "up.csv").exists()
    for address in (
        "/m/a/pictures/..%2Fwork.toml",
        "/m/a/pictures/a.toml",
        "/m/../operate",
        "/m/.drafts/files",
    ):
        assert app.client.get(address).status_code in (400, 404)


def test_links_are_not_followed_and_confinement_ends(tmp_path):
    (folder := tmp_path / "uploads").mkdir()
    (outside := tmp_path / "outside.csv").write_text("outside")
    (folder / "own.csv").write_text("own")
    (folder / "link.csv").symlink_to(outside)
    (folder / "up").symlink_to(tmp_path)
    with confined(folder):
        assert read_bytes(folder / "own.csv", 99) == b"own"
        for name in ("link.csv", "up/outside.csv", "..", "a\0b"):
            with pytest.raises(InputError, match="not among"):
                read_bytes(folder / name, 99)
    assert read_bytes(outside, 99) == b"outside"
