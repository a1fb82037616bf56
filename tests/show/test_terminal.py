from polytrain.quantities.display import UnitSystem
from polytrain.show.sheet import Column, Figure, Sheet
from polytrain.show.terminal import print_view
from polytrain.show.view import View


def test_numbers_and_long_words_are_printed_forwards(capsys):
    """rich before 13.7 chops text from its end."""
    word = "".join(map(str, range(80)))
    sheet = Sheet("Table", [Column("Name"), Column("Value")], [["K1", 123.45]])
    print_view(View("Test", word, [Figure("Pressure", 744.64)], (), [sheet], {}), UnitSystem.SI)
    printed = capsys.readouterr().out
    assert printed.replace("\n", "").startswith(word)
    assert "744.6" in printed
    assert "123.5" in printed
