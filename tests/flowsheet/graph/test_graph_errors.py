import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polytrain import Chamber, Flowsheet, InputError, PolytrainError, Product, Shaft, Splitter, Valve
from tests.trains import PERFECT_AIR, assert_balanced, feed, seal, stage

LINE = "inlet -> K -> outlet"


@pytest.mark.parametrize(
    ("chains", "more", "cause"),
    [
        ([LINE], {"K2": stage()}, "K2 is not connected"),
        (["inlet -> KK -> outlet"], {}, "did you mean 'K'"),
        (["inlet -> K", "outlet"], {}, "joined by ->"),
        (["inlet -> -> outlet"], {}, "both sides"),
        ([LINE, "K -> outlet"], {}, "given twice"),
        ([LINE, "outlet -> K"], {}, "ends a line"),
        ([LINE, "K -> other"], {"other": Product()}, "splitter"),
        (["inlet -> K -> s -> outlet"], {"s": Splitter(branch_fraction=0.1)}, "s.branch leads nowhere"),
        (["inlet -> K -> s -> outlet", "s.brnch -> K"], {"s": Splitter(branch_fraction=0.1)}, "'branch'"),
        ([LINE, "K -> leak"], {"leak": seal()}, "one connection in and one out"),
        ([LINE, "K -> a -> b -> K"], {"a": seal(), "b": seal()}, "chamber"),
        ([LINE, "A -> B -> A"], {"A": stage(), "B": stage()}, "has no feed"),
        ([LINE, "A -> K"], {"A": stage()}, "nothing is connected to the inlet of A"),
        ([LINE], {"K": stage(shaft="mian"), "main": Shaft()}, "did you mean 'main'"),
        ([LINE], {"a": Shaft(driven_by="b"), "b": Shaft(driven_by="a")}, "drive each other"),
        ([LINE], {"total": Shaft()}, "another name"),
        ([LINE], {"a.b": Shaft()}, "cannot name a unit"),
        ([LINE, "side -> K"], {"side": feed(PERFECT_AIR)}, "mixes only with itself"),
    ],
)
def test_cause_is_named(chains, more, cause):
    with pytest.raises(InputError, match=cause):
        Flowsheet({"inlet": feed(), "K": stage(), "outlet": Product(), **more}, chains).solve()


POOL = {
    "side": feed("N2", 3e5, flow=None),
    "K2": stage(1.5),
    "s": Splitter(branch_fraction=0.2),
    "v": Valve(kv=300),
    "a": seal(),
    "b": seal(),
    "c": Chamber(),
    "vent": Product(),
}
STOPS = [*POOL, "inlet", "K", "outlet", "s.branch", "K.inlet", "K.outlet", "", "K.", "?"]


@pytest.mark.slow
@settings(max_examples=500)
@given(st.lists(st.lists(st.sampled_from(STOPS), min_size=2, max_size=4), max_size=3))
def test_any_graph_balances_or_is_refused(chains):
    used = {stop.partition(".")[0] for chain in chains for stop in chain}
    units = {"inlet": feed(), "K": stage(), "outlet": Product()} | {
        n: u for n, u in POOL.items() if n in used
    }
    try:
        result = Flowsheet(units, [LINE, *map(" -> ".join, chains)]).solve()
    except PolytrainError:
        return
    assert_balanced(result)
