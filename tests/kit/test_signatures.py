"""A unit's signature and docstring come from its declarations."""

import inspect
import pydoc

from polytrain import Cooler, Feed, Stage
from polytrain import quantities as q
from polytrain.custom import InLine, choice, number
from polytrain.kit.signatures import summary


class Strainer(InLine):
    """Catches rust.

    Examples
    --------
    >>> Strainer(mesh="2 mm").shape
    'cone'
    """

    mesh: float = number(q.LENGTH, "size of its holes", above=0)
    shape: str = choice(["cone", "basket"], "of its screen", default="cone")


def test_a_users_unit_gets_its_signature():
    assert str(inspect.signature(Strainer)) == "(*, mesh=<required>, shape='cone', **values)"


def test_parameters_stand_between_the_summary_and_the_examples():
    assert Strainer.__doc__.startswith(
        "Catches rust.\n\nParameters\n----------\n"
        "mesh : float or str\n    size of its holes [in m; above 0]\n"
        "shape : str, default 'cone'\n"
        '    of its screen ["cone" or "basket"]\n\nExamples\n'
    )


def test_help_shows_inherited_and_nested_inputs():
    assert "temperature_limit : float or str" in pydoc.render_doc(Stage)
    assert "`bundle.tube_length`" in pydoc.render_doc(Cooler)
    assert inspect.signature(Feed).parameters["pressure"].kind is inspect.Parameter.KEYWORD_ONLY


def test_a_subclass_keeps_the_summary_and_adds_its_inputs():
    class Heated(Strainer):
        heat: float = number(q.POWER, "of its tracing", default="1 kW")

    assert summary(Heated) == "Catches rust."
    assert inspect.signature(Heated).parameters["heat"].default == "1 kW"
    assert "heat : float or str" in Heated.__doc__
    assert "heat" not in Strainer.__doc__


def test_a_constructor_of_its_own_keeps_its_signature():
    class Fine(Strainer):
        def __init__(self, microns):
            super().__init__(mesh=microns * 1e-6)

    assert str(inspect.signature(Fine)) == "(microns)"


def test_no_text_is_made_until_it_is_asked_for():
    assert not isinstance(vars(Stage)["__doc__"], str)
