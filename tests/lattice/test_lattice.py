from fractions import Fraction
from itertools import islice, product

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowmatch as fm
from flowmatch._lattice import rotations
from flowmatch.strategies import markets, opposed_markets
from tests import oracle


def frozen(plans):
    return sorted(sorted(plan.items()) for plan in plans)


def compare_with_search(G):
    stable = oracle.stable_plans(G)
    listed = list(fm.stable_plans(G))
    assert frozen(listed) == frozen(stable)
    assert fm.count_stable_plans(G) == len(stable)
    assert (listed[0], listed[-1]) == (fm.stable_plan(G), fm.stable_plan(G, "workers"))
    hours = {pair: [plan.get(pair, 0) for plan in stable] for pair in G.edges}
    assert fm.stable_ranges(G) == {pair: (min(x), max(x)) for pair, x in hours.items()}
    for solve, cost in (
        (fm.min_cost_stable_plan, oracle.cost),
        (fm.egalitarian_plan, oracle.rank_cost),
    ):
        least = min(cost(G, plan) for plan in stable)
        assert solve(G) == oracle.best_for(G, 0, [p for p in stable if cost(G, p) == least])
    order = nx.DiGraph()
    order.add_nodes_from(range(len(listed)))
    pairs = list(product(order, repeat=2))
    order.add_edges_from(
        (a, b) for a, b in pairs if a != b and oracle.side_likes_as_well(G, 0, listed[a], listed[b])
    )
    assert set(fm.hasse_diagram(G).edges) == set(nx.transitive_reduction(order).edges)
    for a, b in pairs[:: 1 + len(pairs) // 12]:
        for operation, neighbours in ((fm.join, order.pred), (fm.meet, order.succ)):
            bounds = {a, *neighbours[a]} & {b, *neighbours[b]}
            (nearest,) = (c for c in bounds if bounds <= {c, *neighbours[c]})
            assert operation(G, listed[a], listed[b]) == listed[nearest]
    return stable


def test_everything_equals_exhaustive_search_on_rich_markets():
    rich, binding = [], []

    @given(opposed_markets(costs=True) | opposed_markets(max_agents=4, max_hours=1, costs=True))
    def check(G):
        rich.append(len(compare_with_search(G)) > 2)
        capacities = {
            (f, w): c for f, w, c in G.edges(data="capacity") if c and c < G.nodes[f]["quota"]
        }
        ranges = fm.stable_ranges(G)
        binding.append(
            any(ranges[pair][0] < ranges[pair][1] == c for pair, c in capacities.items())
        )

    check()
    assert sum(rich) > len(rich) / 3
    assert sum(binding) > len(binding) / 10


@given(markets(costs=True))
def test_everything_equals_exhaustive_search_on_odd_markets(G):
    compare_with_search(G)


@settings(max_examples=settings.default.max_examples // 10)
@given(opposed_markets(max_agents=4, max_hours=2, costs=True))
def test_everything_equals_exhaustive_search_on_larger_markets(G):
    compare_with_search(G)


@pytest.mark.parametrize("seed", range(10))
def test_rotations_lead_through_stable_plans_and_no_precedence_is_needless(seed):
    G = fm.random_market(9, 9, "opposed", noise=0.1, hours=6, tightness=seed % 3 / 3, seed=seed)
    P = fm.rotation_poset(G)
    assert set(P.edges) == set(nx.transitive_reduction(P).edges) != set()

    def applied(rotations):
        hours = dict.fromkeys(G.edges, 0) | dict(fm.stable_plan(G))
        for r, share in rotations.items():
            for key, sign in (("losses", -1), ("gains", 1)):
                for pair in P.nodes[r][key]:
                    hours[pair] += sign * share * P.nodes[r]["multiplicity"]
        return hours

    def is_stable(hours):
        return oracle.is_feasible(G, hours) and not oracle.blocking_pairs(G, hours)

    for r in P:
        before = dict.fromkeys(nx.ancestors(P, r), 1) | {r: Fraction(1, 2)}
        assert is_stable(applied(before))
        assert not any(is_stable(applied(before | {p: Fraction(3, 4)})) for p in P.pred[r])
    assert fm.Plan(G, applied(dict.fromkeys(P, 1))) == fm.stable_plan(G, "workers")


def test_a_pair_that_reaches_its_capacity_orders_two_rotations():
    firms = {"a": ["x", "y", "z"], "b": ["y", "x"], "c": ["z", "x"]}
    workers = {"x": ["b", "c", "a"], "y": ["a", "b"], "z": ["a", "c"]}
    P = fm.rotation_poset(fm.from_preferences(firms, workers, 5, 5, {("a", "y"): 2}))
    assert list(P.edges) == [(0, 1)]
    assert [(P.nodes[r]["losses"][0], P.nodes[r]["multiplicity"]) for r in P] == [
        (("a", "x"), 2),
        (("a", "x"), 3),
    ]


def test_the_reduction_is_the_same_in_small_blocks(monkeypatch):
    G = fm.irving_leather(16)
    whole = fm.rotation_poset(G)
    monkeypatch.setattr(rotations, "_BLOCK", 7)
    assert set(fm.rotation_poset(G).edges) == set(whole.edges)


def test_published_counts_and_rotations(published):
    for case in published.values():
        G = fm.from_preferences(**case["problem"])
        answers = case["published"] | case["by_brute_force"]
        assert (
            fm.count_stable_plans(G) == len(set(fm.stable_plans(G))) == answers["stable_matchings"]
        )
        assert len(fm.rotation_poset(G)) == answers["rotations"]
    for n, count in published["irving_leather_8"]["published"]["family_counts"].items():
        assert fm.count_stable_plans(fm.irving_leather(int(n))) == count


def test_the_poset_and_optimum_of_irving_leather_and_gusfield(published):
    case = published["irving_leather_gusfield_1987"]
    G, answers = fm.from_preferences(**case["problem"]), case["published"]
    P = fm.rotation_poset(G)
    theirs = [tuple(map(tuple, pairs)) for pairs in answers["rotation_list"]]
    P = nx.relabel_nodes(P, {r: theirs.index(P.nodes[r]["losses"]) for r in P})
    expected = nx.DiGraph(
        {int(r): later for r, later in answers["rotation_successors_0_based"].items()}
    )
    assert set(nx.transitive_closure(P).edges) == set(nx.transitive_closure(expected).edges)
    plan = fm.egalitarian_plan(G)
    assert plan == dict.fromkeys(answers["egalitarian_matching"].items(), 1)
    assert oracle.rank_cost(G, plan) == case["by_brute_force"]["egalitarian_cost"]


@pytest.mark.parametrize("factor", [10**9, 10**30, Fraction(1, 7)])
def test_the_size_of_the_hours_changes_only_the_amounts(factor):
    G = fm.random_market(12, 12, "opposed", noise=0.2, hours=4, tightness=0.3, costs=9, seed=2)
    big = G.copy()
    for data in [*big.nodes.values(), *big.edges.values()]:
        data["quota" if "quota" in data else "capacity"] *= factor
    assert set(fm.rotation_poset(big).edges) == set(fm.rotation_poset(G).edges)
    for solve in (fm.egalitarian_plan, fm.min_cost_stable_plan):
        assert solve(big) == {pair: hours * factor for pair, hours in solve(G).items()}


@given(opposed_markets(costs=True) | markets(costs=True), st.sampled_from(["weight", "rank"]))
def test_the_price_of_stability(G, kind):
    cost = oracle.cost if kind == "weight" else oracle.rank_cost
    price = fm.price_of_stability(G, kind)
    totals = {v: oracle.total(G, price.stable_plan, v) for v in G}
    alike = [
        p for p in oracle.feasible_plans(G) if sum(p.values()) == price.stable_plan.total_hours
    ]
    alike = [p for p in alike if all(oracle.total(G, p, v) == totals[v] for v in G)]
    assert price.cheapest_plan in alike
    assert price.cheapest_cost == cost(G, price.cheapest_plan) == min(cost(G, p) for p in alike)
    assert price.stable_cost == min(cost(G, p) for p in alike if not oracle.blocking_pairs(G, p))


def test_listing_is_lazy():
    assert len(list(islice(fm.stable_plans(fm.irving_leather(32, 10**30)), 5))) == 5


def test_refusals():
    with pytest.raises(fm.LimitError, match="#P-hard"):
        fm.count_stable_plans(fm.irving_leather(16), limit=1000)
    with pytest.raises(fm.LimitError, match="limit of 9"):
        fm.hasse_diagram(fm.irving_leather(4), limit=9)
    with pytest.raises(fm.InputError, match="multiply all hours by 2"):
        fm.stable_plans(fm.irving_leather(2, 1.5))
    with pytest.raises(fm.InputError, match="break_ties"):
        fm.rotation_poset(fm.from_preferences({"a": "*"}, {"x": ["a"], "y": ["a"]}))
    with pytest.raises(fm.InputError, match="second plan is not stable"):
        fm.meet(fm.paper_example(), oracle.MU2, oracle.MU1)
