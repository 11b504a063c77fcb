from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowmatch as fm
from flowmatch.strategies import markets, opposed_markets, plans
from tests import oracle

Z_MU2 = "f11-w31 f21-w11 f22-w12 f31-w21 f32-w22 f41-w23 f42-w24 f43-w13 f44-w14"
Z_MU1 = "f11-w21 f21-w11 f22-w12 f31-w22 f32-w23 f41-w31 f42-w24 f43-w13 f44-w14"
ANY = markets(max_agents=4, max_hours=5) | opposed_markets(max_agents=4, max_hours=5)


def short(pairs):
    return {f"{a.agent}{a.copy}-{b.agent}{b.copy}" for a, b in pairs}


def paper_matrix(text):
    rows = ["f11", "f21", "f22", "f31", "f32", "f41", "f42", "f43", "f44"]
    columns = ["w11", "w12", "w13", "w14", "w21", "w22", "w23", "w24", "w31"]
    return [[int(f"{f}-{w}" in text) for w in columns] for f in rows]


@pytest.mark.parametrize(("plan", "Z"), [(oracle.MU1, Z_MU1), (oracle.MU2, Z_MU2)])
def test_the_printed_z_matrices(plan, Z):
    assert fm.lift(fm.paper_example(), plan).to_numpy().tolist() == paper_matrix(Z)


def test_the_printed_pi_prime():
    H = fm.expand(fm.paper_example(), oracle.MU1)
    assert fm.capacity_matrix(H).tolist() == paper_matrix(Z_MU1 + " f11-w31 f21-w31 f41-w21")


def test_the_printed_preferences():
    H = fm.expand(fm.paper_example())
    f21, w31 = fm.SubAgent("f2", 1, "firm"), fm.SubAgent("w3", 1, "worker")
    assert [f"{w.agent}{w.copy}" for (_, w), _ in oracle.arcs_at(H, f21)] == [
        "w14",
        "w13",
        "w12",
        "w11",
        "w31",
    ]
    assert [f"{f.agent}{f.copy}" for (f, _), _ in oracle.arcs_at(H, w31)] == [
        "f11",
        "f22",
        "f21",
        "f44",
        "f43",
        "f42",
        "f41",
    ]


def test_the_six_rounds():
    table = [
        (
            "f11-w31 f21-w14 f22-w14 f41-w14 f42-w14 f43-w14 f44-w14 f31-w24 f32-w24",
            "f21 f22 f41 f42 f43 f31",
        ),
        ("f21-w13 f22-w13 f41-w13 f42-w13 f43-w13 f31-w23", "f21 f22 f41 f42"),
        ("f21-w12 f22-w12 f41-w24 f42-w24", "f21 f41 f32"),
        ("f21-w11 f32-w23 f41-w23", "f31 f32"),
        ("f31-w22 f32-w22", "f31"),
        ("f31-w21", ""),
    ]
    assert [
        (short(step.offers.items()), {f"{f.agent}{f.copy}" for f in step.rejected})
        for step in fm.lift_rounds(fm.paper_example(), oracle.MU2)
    ] == [(set(offers.split()), set(rejected.split())) for offers, rejected in table]


@given(ANY, st.data())
def test_rounds_from_either_side_equal_the_closed_form(G, data):
    plan = data.draw(plans(G))
    Z = fm.lift(G, plan)
    for side, direction in (("firms", 1), ("workers", -1)):
        rounds = list(fm.lift_rounds(G, plan, side))
        held = rounds[-1].held if rounds else {}
        assert {pair[::direction] for pair in held.items()} == set(Z)


@given(ANY, st.data())
def test_contraction_undoes_lifting(G, data):
    plan = data.draw(plans(G))
    Z = fm.lift(G, plan)
    in_H = fm.Plan(fm.expand(G, plan), Z)
    for form in (Z, dict(Z), in_H, in_H.to_flow_dict()):
        assert fm.contract(form) == fm.contract(form, G) == plan
    assert np.array_equal(fm.contract(Z).to_numpy(), plan.to_numpy())


@given(ANY, st.data())
def test_pi_prime_sums_to_pi_and_is_part_of_the_whole_expansion(G, data):
    H, whole = fm.expand(G, data.draw(plans(G))), fm.expand(G)
    blocks = Counter((f.agent, w.agent) for f, w in H.edges)
    for f, w, capacity in G.edges(data="capacity", default=99):
        assert blocks[f, w] == min(capacity, G.nodes[f]["quota"], G.nodes[w]["quota"])
    assert all(d == whole.edges[f, w] | {"capacity": 1} for f, w, d in H.edges(data=True))


@given(ANY, st.data())
def test_a_plan_is_stable_exactly_when_its_lift_is(G, data):
    for plan in (data.draw(plans(G)), fm.stable_plan(G)):
        blocking = oracle.blocking_pairs(G, plan)
        sub_blocking = oracle.blocking_pairs(fm.expand(G, plan), fm.lift(G, plan))
        assert {(f.agent, w.agent) for f, w in sub_blocking} == blocking
        report = fm.equivalence(G, plan)
        assert report.plan_is_stable == report.lift_is_stable == (not blocking)
        assert report.witnesses.keys() == blocking
        assert set(report.witnesses.values()) <= sub_blocking
        full = [
            all(oracle.total(G, plan, v) == G.nodes[v]["quota"] for v in oracle.side(G, i))
            for i in (0, 1)
        ]
        assert report.conditions == {14: True, 15: full[0], 16: full[1], 17: True}


def test_the_witnesses_of_mu1():
    assert short(fm.equivalence(fm.paper_example(), oracle.MU1).witnesses.values()) == {
        "f11-w31",
        "f41-w21",
    }


def test_corollary_3_fails_without_pi_prime():
    G = fm.paper_example()
    Z = fm.lift(G, oracle.MU2)
    assert fm.is_stable(fm.expand(G, oracle.MU2), Z)
    blocking = short(cycle.pair for cycle in fm.blocking_cycles(fm.expand(G), Z))
    assert blocking == {"f41-w11", "f41-w12", "f42-w11", "f42-w12"}
    with pytest.raises(fm.InfeasibleError, match="capacity"):
        fm.contract(fm.stable_plan(fm.expand(G)), G)


def test_sides_with_the_same_names_expand_apart():
    G = fm.from_preferences({1: [1]}, {1: [1]}, 2, 2)
    assert [(v.agent, v.copy) for v in fm.expand(G)] == [(1, 1), (1, 2)] * 2


@pytest.mark.parametrize("job", [fm.expand, fm.lift, fm.lift_rounds, fm.equivalence])
def test_refusals(job):
    pair = {"a": ["x"]}, {"x": ["a"]}
    with pytest.raises(fm.InputError, match="multiply all hours by 4"):
        job(fm.from_preferences(*pair, 1.5, 2), {("a", "x"): 0.25})
    with pytest.raises(fm.LimitError, match="limit="):
        job(fm.from_preferences(*pair, 10**30, 10**30), {})
    with pytest.raises(fm.LimitError, match="limit of 3"):
        job(fm.from_preferences(*pair, 2, 2), {}, limit=3)
    with pytest.raises(fm.InputError, match="break_ties"):
        job(fm.from_preferences({"a": "*"}, {"x": ["a"], "y": ["a"]}), {})


def test_only_matchings_of_sub_agents_contract():
    with pytest.raises(fm.InputError, match="not a sub-firm"):
        fm.contract(oracle.MU1)
    with pytest.raises(fm.InputError, match="not a matching"):
        fm.contract(dict.fromkeys(fm.expand(fm.paper_example()).edges, 1))


def test_a_bare_matching_does_not_make_up_a_cost_or_quotas():
    G = fm.from_preferences({"a": ["x"], "b": []}, {"x": ["a"]}, cost=5)
    Z = fm.lift(G, fm.stable_plan(G))
    for known in fm.contract(Z), fm.contract(dict(Z), G), fm.contract(fm.Plan(fm.expand(G), Z)):
        assert (known.cost, known.is_saturating) == (5, False)
    bare = fm.contract(dict(Z))
    for name in ("cost", "is_saturating"):
        with pytest.raises(fm.InputError, match=r"contract\(Z, G\)"):
            getattr(bare, name)
    fm.write_plan(bare, "plan.json")
    assert '"saturating": null' in Path("plan.json").read_text()
    assert fm.read_plan("plan.json", G) == bare
