import random
from fractions import Fraction
from itertools import combinations, pairwise, product

import networkx as nx
import pytest

import flowmatch as fm
from tests.samples import SCALE


def is_stable(lists, quota, capacity, plan):
    def as_good(a, b):
        return sum(plan.get(frozenset((a, c)), 0) for c in lists[a][: lists[a].index(b) + 1])

    within = all(sum(x for pair, x in plan.items() if a in pair) <= quota[a] for a in lists)
    return (
        within
        and all(x <= capacity[pair] for pair, x in plan.items())
        and not any(
            plan.get(pair, 0) < most
            and all(as_good(a, b) < quota[a] for a, b in (tuple(pair), tuple(pair)[::-1]))
            for pair, most in capacity.items()
        )
    )


@pytest.mark.parametrize("hours", [1, 3])
def test_existence_equals_exhaustive_search(hours):
    verdicts = []
    for seed in range(250 * SCALE):
        rng = random.Random(seed)
        people = list(range(rng.randint(3, 6)))
        pairs = list(combinations(people, 2))
        pairs = rng.sample(pairs, min(len(pairs), 9 if hours == 1 else 5))
        lists = {a: [sum(p) - a for p in rng.sample(pairs, len(pairs)) if a in p] for a in people}
        quota = {a: rng.randint(1, hours) for a in people}
        capacity = {frozenset(pair): rng.randint(1, hours) for pair in pairs}
        market = lists, quota, capacity
        plans = (
            dict(zip(capacity, x))
            for x in product(*(range(most + 1) for most in capacity.values()))
        )
        verdicts.append(any(is_stable(*market, plan) for plan in plans))
        halves = fm.stable_roommates(*market, halves=True)
        assert is_stable(*market, halves)
        if verdicts[-1]:
            assert fm.stable_roommates(*market) == halves
            assert all(type(x) is int for x in halves.values())
            continue
        with pytest.raises(fm.InfeasibleError, match="odd cycle") as caught:
            fm.stable_roommates(*market)
        rings = caught.value.cycles
        assert all(len(ring) % 2 for ring in rings)
        assert {frozenset(p) for ring in rings for p in pairwise(ring + ring[:1])} == {
            p for p, x in halves.items() if x % 1
        }
    assert 5 < verdicts.count(False) < len(verdicts) - 5


def test_any_undirected_graph():
    G = nx.karate_club_graph()
    nx.set_node_attributes(G, 10**12 + 1, "quota")
    lists = {a: list(G[a]) for a in G}
    market = lists, dict(G.nodes(data="quota")), dict.fromkeys(map(frozenset, G.edges), 10**13)
    assert is_stable(*market, fm.stable_roommates(G, halves=True))
    assert fm.stable_roommates(nx.path_graph(3), score=lambda a, b: b) == {frozenset((1, 2)): 1}
    assert fm.stable_roommates({"a": "*", "b": "*"}, Fraction(1, 3), halves=True) == {
        frozenset("ab"): Fraction(1, 3)
    }


@pytest.mark.parametrize(
    ("people", "message"),
    [
        ({"a": ["a"]}, "own list"),
        ({"a": ["bb"], "b": []}, "list of person 'a'.*no person named 'bb'"),
        (nx.DiGraph(), "undirected"),
        ({"a": [["b", "c"]], "b": ["c", "a"], "c": ["a", "b"]}, "ties broken"),
    ],
)
def test_refusals(people, message):
    with pytest.raises(fm.InputError, match=message):
        fm.stable_roommates(people)
