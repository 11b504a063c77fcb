import gc
import weakref
from dataclasses import fields

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowmatch as fm
from flowmatch._model.faces.packed import as_market


def reading(G):
    try:
        market = as_market(G)
    except fm.InputError as error:
        return str(error)
    values = (getattr(market, field.name) for field in fields(market))
    return repr([v.tolist() if isinstance(v, np.ndarray) else v for v in values]), market.has_ties


@given(
    st.fixed_dictionaries(
        {"firms": st.integers(0, 4), "workers": st.integers(0, 4), "seed": st.integers(0, 99)},
        optional={
            "hours": st.sampled_from([(0, 3), 10**30, (0.5, 1)]),
            "step": st.just(0.5),
            "density": st.just(0.6),
            "ties": st.just(0.5),
            "tightness": st.just(0.5),
            "costs": st.just(3),
        },
    )
)
def test_a_generated_graph_reads_as_its_copy_does(shape):
    G = fm.random_market(**shape)
    assert reading(G) == reading(G.copy())


def declare_last(G):
    node, arcs = G.nodes["f1"], list(G.edges("f1", data=True))
    G.remove_node("f1")
    G.add_node("f1", **node)
    G.add_edges_from(arcs)


@pytest.mark.parametrize(
    "edit",
    [
        lambda G: G.nodes["f1"].update(quota=2),
        lambda G: G.nodes["f1"].update(quota=True),
        lambda G: G.nodes["f1"].update(quota=np.int64(2)),
        lambda G: G.pred["w1"]["f1"].update(capacity=0),
        lambda G: G.edges["f1", "w1"].pop("firm_rank"),
        lambda G: G.remove_edge("f1", "w1"),
        lambda G: G.add_edge("w1", "f1"),
        lambda G: G.graph.update(sides="school,pupil"),
        lambda G: nx.relabel_nodes(G, {"w3": "z"}, copy=False),
        declare_last,
    ],
)
def test_every_edit_of_a_generated_graph_is_seen(edit):
    G = fm.random_market(3, 3, seed=1)
    before = reading(G)
    assert as_market(G) is as_market(G)
    edit(G)
    assert before != reading(G) == reading(G.copy())


def test_attributes_may_refer_to_each_other():
    G = fm.random_market(3, 3, seed=1)
    plan = fm.stable_plan(G)
    for firm, _, arc in G.edges(data=True):
        arc["tail"] = G.nodes[firm]
        G.nodes[firm].setdefault("arcs", []).append(arc)
    assert fm.stable_plan(G) == plan


def test_a_market_goes_with_its_graph():
    market = weakref.ref(as_market(fm.random_market(3, 3, seed=1)))
    gc.collect()
    assert market() is None
