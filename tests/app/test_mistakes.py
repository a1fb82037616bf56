"""A mistake is named where it was made, in the words of its screen."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from polytrain.app.fields import read
from polytrain.app.forms import DATASHEET, DUTY
from polytrain.app.mistakes import FormError, worded
from polytrain.app.screens import SCREENS
from polytrain.quantities.display import UnitSystem
from tests.commands import EXAMPLES

pytestmark = pytest.mark.slow
POINT = {"points.2.flow": "42000 Nm3/h dry", "points.2.outlet_pressure": "6 bar"}
OF_FILES = re.compile(r"\[columns\]|= true|= false|CoolProp|--[a-z]|`|\b[a-z]+_[a-z]+\b|rated\.[a-z]")


def first_of(page):
    """The field that has the error's text, and that text."""
    ((path, text),) = ((p, t) for p, t in page.errors.items() if not t.startswith("Or this"))
    assert not OF_FILES.search(text), text
    assert text in page.summary
    return path, text


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        (POINT | {"points.2.outlet_pressure": "12 psia"}, "points.2.outlet_pressure", "point 2: its outlet"),
        (POINT | {"points.2.dew_point": "50 degC"}, "points.2.dew_point", "point 2: “Dew point” is above"),
        (
            POINT | {"points.2.shaft_power": "350 kW"},
            "points.2.shaft_power",
            "power of point 2 gives an isoth",
        ),
        (POINT | {"points.2.outlet_pressure": "60 bar"}, "points.2.outlet_pressure", "point 2"),
        (POINT | {"points.2.temperature": "95 K"}, "points.2.temperature", "ice"),
        (POINT | {"points.2.speed": "95 %"}, "points.2.speed", "needs “Speed”"),
        ({"points.3.outlet_pressure": "6 bar"}, "points.3.flow", "missing"),
        ({"rated.temperature": "95 K"}, "rated.temperature", "raise the temperature"),
        ({"rated.temperature": "95 K", "rated.relative_humidity": ""}, "rated.temperature", "suction temp"),
        ({"rated.temperature": "950 degF"}, "rated.temperature", "at 510 °C"),
        ({"rated.gas": "humid air"}, "rated.gas", "write 'air', and give its water as a “Relative humidity”"),
        ({"rated.gas": "unobtainium"}, "rated.gas", "such as C1=90"),
        ({"rated.gas": "N2=70, O2"}, "rated.gas", "no amount"),
        ({"rated.shaft_power": "410 kW"}, "rated.shaft_power", "“Shaft power” leaves"),
        ({"rated.shaft_power": ""}, "rated.shaft_power", "“Gas power”"),
        ({"rated.outlet_pressure": ""}, "rated.outlet_pressure", "“Pressure ratio”"),
        ({"rated.outlet_pressure": "0.5 bar"}, "rated.outlet_pressure", "must rise"),
        ({"rated.pressure_ratio": "6"}, "rated.outlet_pressure", "keep one"),
        ({"rated.water_temperature": ""}, "rated.water_temperature", "needs “Water temperature”"),
        ({"rated.interstage_pressures": "1,9 bar; 3,4 bar"}, "rated.interstage_pressures", "1,9"),
        ({"rated.pinion_speeds": "9000 rpm"}, "rated.pinion_speeds", "“Geared” to be yes"),
        ({"rated.turndown": "69 %"}, "rated.turndown", "“Turndown” cannot be met"),
        ({"intercoolers": "5"}, "intercoolers", "at least 6 impellers"),
        ({"vaned_stages": "9"}, "vaned_stages", "more than the 3"),
        ({"ambient.pressure": "0 barg"}, "ambient.pressure", "absolute"),
    ],
)
def test_on_the_datasheet(app, changes, place, words):
    path, text = first_of(app.datasheet(changes).press("rate"))
    assert (path, words in text) == (place, True), text
    assert app.site.folder.entries() == []


def test_missing_fields_are_told_only_once_the_button_is_pressed_and_all_at_once(app):
    page = app.page("/new/datasheet").type({"rated.gas": "air", "rated.pressure": "1", "impellers": "2.5"})
    assert page.errors.keys() == {"rated.pressure", "impellers"}
    assert page.press("rate").errors.keys() == {
        "rated.pressure",
        "impellers",
        "rated.temperature",
        "rated.flow",
    }


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"outlet.pressure": "1 bar"}, "outlet.pressure"),
        ({"inlet.gas": "oxygen", "inlet.temperature": "85 K"}, "inlet.temperature"),
        ({"inlet.temperature": "950 degF", "inlet.relative_humidity": "50 %"}, "inlet.temperature"),
        ({"centrifugal.speed": "3000 rpm"}, "centrifugal.speed"),
        ({"centrifugal.diameter": "500 mm"}, "centrifugal.diameter"),
        ({"staging.pressure_ratios": "4; 4"}, "staging.pressure_ratios"),
    ],
)
def test_on_the_duty(app, changes, place):
    assert first_of(app.page("/new/duty").press("sample").type(changes).run("design"))[0] == place


@pytest.mark.parametrize(
    ("example", "changes", "places"),
    [
        ("datasheet-air", {"inlet.flow": "150 %", "MAC.fouling": "5 %"}, {"inlet.flow"}),
        ("datasheet-air", {"outlet.pressure": "12 bar"}, {"outlet.pressure"}),
        ("datasheet-air", {"inlet.temperature": "950 degF", "inlet.flow": "99 %"}, {"inlet.temperature"}),
        ("air-separation-booster", {"high.running": "no"}, {"high.running"}),
        ("air-separation", {"MAC1.running": "no"}, {"MAC1.running"}),
        ("air-separation", {"MAC1.running": "no", "MAC2.running": "no"}, {"MAC1.running", "MAC2.running"}),
    ],
)
def test_in_operation_only_what_was_changed_and_is_at_fault_is_marked(app, example, changes, places):
    page = app.example(example).type(changes)
    assert page.errors.keys() == places
    assert ("Let another machine run" in first_of(page)[1]) == (".running" in "".join(places))
    assert page.reply["current"] == []


def test_a_mistake_on_another_screen_is_named_with_the_way_there(app):
    app.datasheet().press("rate").type({"inlet.temperature": "10"})
    page = app.screen("My compressor", "capacity").run("capacity")
    assert page.errors == {}
    assert re.search(r"under How does it run\?.*Suction temperature: 10 has no unit", page.summary, re.DOTALL)
    app.screen("My compressor", "datasheet").type({"rated.shaft_power": "410 kW"})
    page = app.screen("My compressor", "operate")
    assert 'href="/m/My%20compressor/datasheet"' in page.send()["summary"]


def test_a_log_with_tags_gets_advice_for_its_screen(app):
    app.example("plant-train")
    page = app.screen("plant-train", "log").upload("file", {"log.csv": b"TI-1,PI-2 [bar]\n30,7\n31,7\n"})
    assert "Stands for" in page.summary
    assert not OF_FILES.search(page.summary)
    page.choose({"use 1:TI-1": "Suction temperature", "use 1:PI-2": "outlet: pressure"})
    path, text = first_of(page)
    assert (path, "has no unit" in text, "heading" in text) == ("use 1:TI-1", True, False)
    assert page.type({"unit:TI-1": "degC"}).errors == {}


@given(st.text("0123456789.,;=:e- %barKN2{}<é'", min_size=1, max_size=12).filter(str.strip))
def test_any_text_is_a_value_or_an_error_of_its_own_field(text):
    for field in (*DATASHEET, *DUTY[:40]):
        try:
            assert list(read([field], {field.path: text})) == [field.path]
        except FormError as error:
            (mistake,) = error.mistakes
            told = mistake.fields, bool(worded(mistake, [field], UnitSystem.US).strip(". "))
        else:
            continue
        assert told == ((field.path,), True)


@pytest.mark.parametrize(
    "text",
    [
        b"",
        b"\x89PNG\r\n\x1a\n\0\0",
        b"format = 1",
        b"format = 1\ncase = 3",
        b'format = 1\ncase = "b.toml"\ncleaning = 3',
        b'format = 1\ncase = "b.toml"\ncolums = {}',
        b"format = 1\n[inlet]\ngas = 3",
        b"format = 1\n[sections.K]",
    ],
)
def test_a_file_that_cannot_be_opened_is_refused_at_its_field(app, text):
    page = app.page("/new/files").upload("case", {"b.toml": (EXAMPLES / "recip-air.toml").read_bytes()})
    page = page.upload("case", {"a.toml": text}).press("open")
    assert "failed here" not in page.errors["case"]
    assert app.site.folder.entries() == []


@pytest.mark.parametrize(
    "example", ["da500-oxygen", "propane-refrigeration", "air-separation-booster", "recip-co2"]
)
def test_every_screen_opens_for_any_kind_of_machine_and_an_empty_form_is_answered_in_words(app, example):
    app.example(example)
    for key, screen in SCREENS.items():
        if "case" in screen.kinds and key != "operate":
            page = app.screen(example, key)
            assert page.summary == ""
            for study in screen.studies() if key != "capacity" else ():
                assert page.run(study.key).summary
                assert "failed here" not in page.summary
                assert not OF_FILES.search(page.summary), page.summary
