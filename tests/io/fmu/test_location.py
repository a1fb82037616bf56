"""The spellings of a folder that hosts pass, with RFC 8089's among them."""

from pathlib import PurePosixPath, PureWindowsPath
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st

from polytrain.io.fmu.location import readings, resource_folder


@pytest.mark.parametrize(
    ("uri", "path"),
    [
        ("file:///C:/M%C3%BCller/a%20b/", r"C:\Müller\a b"),
        ("file:/C:/Müller", r"C:\Müller"),
        ("file://C:/a", r"C:\a"),
        ("file:c:/a", r"C:\a"),
        ("file:///c%3A/a", r"C:\a"),
        ("file:///c|/a", r"C:\a"),
        ("FILE://localhost/C:/a", r"C:\a"),
        (r"file:///C:\a\b#2", r"C:\a\b#2"),
        (r"C:\a", r"C:\a"),
        ("file://server/share/a", r"\\server\share\a"),
        ("file:////server/share/a", r"\\server\share\a"),
    ],
)
def test_on_windows(uri, path):
    assert PureWindowsPath(readings(uri.encode(), on_windows=True)[0]) == PureWindowsPath(path)


@given(
    st.text("aü空 %#?20:", min_size=1),
    st.sampled_from(["file:", "file://", "file://localhost", ""]),
    st.booleans(),
)
def test_any_name_is_found_whether_it_is_escaped_or_not(name, scheme, is_escaped):
    uri = f"{scheme}/tmp/{quote(name) if is_escaped else name}".encode()
    assert PurePosixPath("/tmp", name) in map(PurePosixPath, readings(uri, on_windows=False))


def test_a_name_that_only_looks_escaped(tmp_path):
    (folder := tmp_path / "a%20b").mkdir()
    (folder / "interface.json").touch()
    assert resource_folder(b"file:" + bytes(folder)) == resource_folder(folder.as_uri().encode()) == folder
