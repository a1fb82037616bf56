import pytest

import polytrain
from polytrain.app.uploads import Bundle
from polytrain.errors import InputError
from polytrain.io.examples import examples_folder
from polytrain.io.files import confined, read_bytes


@pytest.mark.parametrize(
    ("example", "named"),
    [
        ("mapped-anti-surge", "mapped-k1-curves.csv"),
        ("air-separation", "main-air.toml"),
        ("plant-data", "plant-train.toml"),
    ],
)
def test_a_case_names_only_what_came_with_it(example, named, tmp_path):
    contents, case = dict(Bundle.of_example(example).contents), f"{example}.toml"
    (outside := tmp_path / named).write_bytes(contents.pop(named))
    climbing = "../" * 12 + outside.relative_to(outside.anchor).as_posix()
    for name in (named, outside.as_posix(), climbing, climbing.replace("/", "\\\\")):
        text = contents[case].replace(f'"{named}"'.encode(), f'"{name}"'.encode())
        with pytest.raises(InputError, match="not among the uploaded files") as caught:
            Bundle(contents | {case: text}).open(case)
        assert "polytrain-" not in str(caught.value)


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


@pytest.mark.parametrize("name", ["../a.toml", "a/b.csv", "a\\b.csv", "C:a.csv", "..", "", "a\0"])
def test_an_upload_has_a_plain_name(name):
    with pytest.raises(InputError, match="plain file name"):
        Bundle().with_uploads([name], ["data:;base64,YQ=="])


def test_an_uploaded_case_is_the_case_and_the_outer_one_leads():
    opened = Bundle.of_example("mapped-anti-surge").open("mapped-anti-surge.toml")
    direct = polytrain.load(examples_folder() / "mapped-anti-surge.toml")
    assert opened.train.solve()["total.power"] == direct.solve()["total.power"]
    backwards = dict(reversed(Bundle.of_example("air-separation").contents.items()))
    assert Bundle(backwards).documents[0] == "air-separation.toml"
