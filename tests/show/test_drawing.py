"""The flowsheet's picture: every unit is on it, nothing overlaps, and its lines join what the train joins."""

import re
from itertools import combinations, pairwise
from xml.etree import ElementTree

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polytrain import Flowsheet, InputError, Product, load, plots
from polytrain.show.drawing.flowsheet import MOST_UNITS
from polytrain.show.lettering import overlap, text_width
from tests.commands import EXAMPLES
from tests.show.odd_trains import cooler, oddly_named, tangled
from tests.trains import feed, line, oxygen_train, seal, stage

SVG = "{http://www.w3.org/2000/svg}"


def picture(subject, units="SI"):
    return ElementTree.fromstring(plots.figures(subject, units)["flowsheet"].svg)


def texts(root):
    return [text.text for text in root.iter(f"{SVG}text")]


def text_boxes(root):
    for text in root.iter(f"{SVG}text"):
        width = text_width(text.text, float(text.get("font-size", 11)))
        left = float(text.get("x")) - (width / 2 if text.get("text-anchor") else 0)
        yield left, float(text.get("y")) - 9, left + width, float(text.get("y")) + 2


def polylines(root):
    for drawn in root.iter(f"{SVG}polyline"):
        yield [tuple(map(float, point.split(","))) for point in drawn.get("points").split()]


def assert_legible(root):
    boxes = list(text_boxes(root))
    assert not [pair for pair in combinations(boxes, 2) if overlap(*pair)]
    for (x0, y0), (x1, y1) in (segment for points in polylines(root) for segment in pairwise(points)):
        assert x0 == x1 or y0 == y1
        assert not [
            box for box in boxes if overlap(box, (min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)))
        ]


def joined_units(root):
    """The sets of names that the drawn lines join, read from the picture alone."""
    centres, group = {}, None
    for part in root:
        if part.tag == f"{SVG}g":
            group = tuple(map(float, re.match(r"translate\((\S+) (\S+)\)", part.get("transform")).groups()))
        elif part.get("font-weight"):
            centres[group] = part.text + centres.get(group, "")
    lines, graph = list(polylines(root)), nx.Graph()
    for (index, one), (other_index, other) in combinations(enumerate(lines), 2):
        for ends, points in ((one, other), (other, one)):
            for x, y in {ends[0], ends[-1]} - centres.keys():
                if any(
                    min(a[0], b[0]) <= x <= max(a[0], b[0]) and min(a[1], b[1]) <= y <= max(a[1], b[1])
                    for a, b in pairwise(points)
                ):
                    graph.add_edge(index, other_index)
    nets = nx.connected_components(graph)
    return sorted(sorted(centres[lines[i][-1]] for i in net if lines[i][-1] in centres) for net in nets)


def connected_units(train):
    graph = nx.Graph(list(train.layout.lines.items()))
    for name, (source, target) in train.layout.passages.items():
        graph.add_edges_from([(source, (name, "inlet")), ((name, "outlet"), target)])
    return sorted(sorted(port[0] for port in net) for net in nx.connected_components(graph))


@pytest.mark.slow
@pytest.mark.parametrize("make", [tangled, oddly_named, lambda: load(EXAMPLES / "oxygen-two-casing.toml")])
@pytest.mark.parametrize("units", ["SI", "US"])
def test_every_unit_is_named_and_nothing_overlaps(make, units):
    train = make()
    root = picture(train.solve(), units)
    assert_legible(root)
    letters = "".join(reversed(texts(root))).replace(" ", "")
    assert all(name.replace(" ", "") in letters for name in train.units)


@given(st.integers(1, 9), st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), max_size=5))
@settings(max_examples=15)
def test_lines_join_just_what_the_train_joins(stages, leaks):
    units = {"inlet": feed()}
    for number in range(stages):
        units |= {f"K{number}": stage(1.2), f"E{number}": cooler()}
    units["outlet"] = Product()
    chains = [" -> ".join(units)]
    for index, (source, target) in enumerate(leaks):
        units[f"S{index}"] = seal()
        chains.append(f"K{source % stages} -> S{index} -> K{target % stages}")
    train = Flowsheet(units, chains)
    root = picture(train)
    assert_legible(root)
    assert joined_units(root) == connected_units(train)


def test_states_are_written_in_the_chosen_units():
    result = oxygen_train().solve()
    assert {"7.066 bar", "90.9 °C", "38556 kg/h"} <= set(texts(picture(result, "metric")))
    assert {"102.5 psia", "195.6 °F"} <= set(texts(picture(result, "us")))


def test_a_seal_that_runs_backwards_has_its_arrow_turned():
    def arrow_and_flow(chain):
        root = picture(
            oxygen_train(
                ["inlet -> K1 -> E1 -> K2 -> E2 -> K3 -> E3 -> K4 -> outlet", chain], S=seal()
            ).solve()
        )
        (arrow,) = (part for part in root.iter(f"{SVG}path") if part.get("fill") == "#b4540a")
        return arrow.get("transform"), [t.text for t in root.iter(f"{SVG}text") if t.get("fill") == "#b4540a"]

    assert arrow_and_flow("K1.inlet -> S -> K2.outlet") == arrow_and_flow("K2.outlet -> S -> K1.inlet")


def test_notebooks_show_flowsheet_and_result():
    train = oddly_named()
    for page in (train._repr_html_(), train.solve()._repr_html_()):
        assert "<svg" in page
        assert "&lt;script&gt;" in page
        assert "<script" not in page
    assert "Discharge pressure" in train.solve()._repr_html_()


def test_a_train_too_large_to_draw_says_so():
    train = line(inlet=feed(), **{f"K{number}": stage(1.001) for number in range(MOST_UNITS)})
    with pytest.raises(InputError, match="a drawing holds"):
        plots.figures(train)["flowsheet"]
    assert "not drawn" in train._repr_html_()
