"""An error says which inputs it is about, as data."""

import pickle

import pytest

import polytrain
from polytrain.notices import OTHER
from tests.commands import EXAMPLES


def refusal(work):
    with pytest.raises(polytrain.PolytrainError) as caught:
        work()
    return caught.value.notice


def test_keys_make_the_path_and_files_and_words_do_not():
    notice = OTHER("too hot").within("temperature").within(2).within("points").within("the year.csv")
    notice = notice.reworded("{notice} (while seeking)").of_unit("K").within("case.toml")
    assert pickle.loads(pickle.dumps(notice)).paths == notice.paths == ("K.points.2.temperature",)
    assert OTHER("too hot").within("temperature").of_unit("K").cause == "too hot"
    assert OTHER("too hot").within("point 1").within("a/b").paths == ()


def test_an_override_and_a_file_give_the_path_of_the_input(tmp_path):
    case = EXAMPLES / "datasheet-air.toml"
    notice = refusal(lambda: polytrain.load(case).changed({"MAC.rated.dew_point": "50 degC"}))
    assert notice.paths[0] == "MAC.rated.dew_point"
    (file := tmp_path / "a.toml").write_text(case.read_text().replace("6.5 MW", "6.5"))
    assert refusal(lambda: polytrain.load(file)).paths == ("MAC.rated.shaft_power",)


def test_a_suction_far_too_hot_for_its_humidity_blames_the_temperature():
    train = polytrain.load(EXAMPLES / "datasheet-air.toml")
    notice = refusal(lambda: train.solve({"inlet.temperature": "950 degF"}))
    assert notice.paths == ("inlet.temperature", "inlet.relative_humidity")
    assert notice.values["temperature"] == pytest.approx(783.15)


def test_a_duty_with_a_liquid_suction_names_its_temperature():
    duty = polytrain.load_duty(EXAMPLES / "duty-oxygen.toml")
    notice = refusal(lambda: polytrain.staging(duty, {"inlet.temperature": "85 K"}))
    assert notice.paths[0] == "inlet.temperature"


def test_humid_air_is_air_with_a_humidity():
    notice = refusal(lambda: polytrain.Feed(gas="humid air", pressure="1 bar", temperature="300 K"))
    assert "write 'air', and give its water as a relative_humidity" in notice
