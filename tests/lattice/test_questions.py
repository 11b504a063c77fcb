from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

import flowmatch as fm
from flowmatch._cli import run
from flowmatch.strategies import opposed_markets
from tests import oracle


def within(plan, bounds):
    return all(
        low <= plan.get(p, 0) and (high is None or plan.get(p, 0) <= high)
        for p, (low, high) in bounds.items()
    )


@given(opposed_markets(costs=True).filter(lambda G: G.edges), st.booleans(), st.data())
def test_objectives_and_bounds_equal_exhaustive_search(G, maximize, data):
    ends = st.sampled_from([(0, 0), (1, None), (0, 1), (2, None), (1, 2), (0, 2), (1, 1)])
    bounds = data.draw(st.dictionaries(st.sampled_from(list(G.edges)), ends, max_size=3))
    stable = oracle.stable_plans(G)
    fitting = [plan for plan in stable if within(plan, bounds)]
    if not fitting:
        with pytest.raises(fm.InfeasibleError) as caught:
            fm.min_cost_stable_plan(G, bounds=bounds)
        named = {
            p: ends for p, ends in bounds.items() if f"{p[0]} and {p[1]} at" in str(caught.value)
        }
        assert not any(within(plan, named) for plan in stable)
        return
    best = (max if maximize else min)(oracle.cost(G, plan) for plan in fitting)
    expected = oracle.best_for(G, 0, [plan for plan in fitting if oracle.cost(G, plan) == best])
    weights = {(f, w): weight for f, w, weight in G.edges(data="weight")}
    for *_, arc in G.edges(data=True):
        arc["price"] = arc["weight"]
    for cost in None, "price", weights, lambda f, w: weights[f, w]:
        assert fm.min_cost_stable_plan(G, cost, maximize, bounds) == expected


@pytest.mark.parametrize("most", [Fraction(1, 3), 10**20 + 1])
def test_a_bound_cuts_a_rotation_part_way(most):
    G = fm.irving_leather(4, hours=10**30)
    plan = fm.min_cost_stable_plan(G, {("f1", "w2"): 1}, True, {("f1", "w2"): (0, most)})
    assert (plan["f1", "w2"], fm.is_stable(G, plan)) == (most, True)


@given(opposed_markets(4, 2))
def test_least_regret_and_given_amounts(G):
    def regret(plan):
        return max(
            (max(G.edges[p]["firm_rank"], G.edges[p]["worker_rank"]) for p in plan), default=0
        )

    plans = list(fm.stable_plans(G))
    least = min(map(regret, plans))
    assert fm.min_regret_plan(G) == oracle.best_for(
        G, 0, [plan for plan in plans if regret(plan) == least]
    )
    L, amounts = fm.hasse_diagram(G), {0: Counter()}
    for above, below, rotation in L.edges(data="rotation"):
        amounts[below] = amounts[above] + Counter([rotation])
    assert all(fm.apply_rotations(G, amounts[node]) == plan for node, plan in L.nodes(data="plan"))


@pytest.mark.parametrize(
    ("amounts", "message"),
    [({5: 1}, "only once rotation"), ({0: 2}, "at most 1"), ({6: 1}, "no rotation 6")],
)
def test_amounts_that_give_no_stable_plan(amounts, message):
    with pytest.raises(fm.InputError, match=message):
        fm.apply_rotations(fm.irving_leather(4), amounts)


def test_random_plans_are_uniform():
    N = fm.irving_leather(4, hours=2, create_using=fm.PackedNetwork)
    drawn = Counter(fm.random_stable_plan(N, seed) for seed in range(800))
    assert set(drawn) == set(fm.stable_plans(N))
    assert chisquare(list(drawn.values())).pvalue > 0.01
    with pytest.raises(fm.LimitError):
        fm.random_stable_plan(fm.irving_leather(16), limit=100)


def test_force_forbid_and_a_list_that_stops(capsys):
    G = fm.irving_leather(4)
    fm.write(G, "p.json")
    fitting = [p for p in oracle.stable_plans(G) if ("f1", "w2") in p and ("f3", "w3") not in p]
    for side, name in enumerate(["firms", "workers"]):
        assert (
            run(f"solve p.json --force f1 w2 --forbid f3 w3 --optimal {name} -o plan.csv".split())
            == 0
        )
        assert fm.read_plan("plan.csv", G) == oracle.best_for(G, side, fitting)
    assert run(["solve", "p.json", "--force", "f1", "w1", "--force", "f2", "w4"]) == 1
    assert "f2 and w4 at least 1, and of f1 and w1 at least 1" in capsys.readouterr().err
    fm.write(fm.irving_leather(32), "p.json")
    assert run(["lattice", "p.json", "--list", "--limit", "3"]) == 0
    assert "limit of 3 stable plans, of 104,310,534,400" in capsys.readouterr().out
