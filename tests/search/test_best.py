"""best_plan against exhaustive search."""

from fractions import Fraction

import pytest

import flowmatch as fm
from flowmatch._search import best, stages
from flowmatch._search.exact import solve
from tests.ruled import GOALS, RULES, ruled
from tests.samples import SCALE

FLOWS = ("ties", "groups", "minimum", "kinds", "fixed")


def in_full(goals):
    goals = goals if "blocking" in goals else ["blocking", *goals]
    if "hours" in goals:
        return goals
    return [goals[0], "hours", *goals[1:]] if goals[0] == "blocking" else ["hours", *goals]


def question(market):
    rng = market.rng
    goals, bounds, previous = (
        rng.sample([*GOALS, "changes", "changes", "blocking"], rng.randint(1, 3)),
        {},
        None,
    )
    goals = list(dict.fromkeys(goals))
    if rng.random() < 0.3:
        bounds = {
            a: rng.choice([(0, 0), (1, None), (0, 1), (1, 2)]) for a in rng.sample(market.arcs, 2)
        }
    if "changes" in goals:
        amounts = [1, 1, 2, 3] + [Fraction(3, 2)] * (rng.random() < 0.2)
        previous = {a: rng.choice(amounts) for a in [*rng.sample(market.arcs, 2), ("f0", "gone")]}
    return goals, bounds, previous


def check(market, G, proven=True, **settings):
    goals, bounds, previous = question(market)
    expected = market.best(in_full(goals), bounds, previous)
    if expected is None:
        with pytest.raises(fm.InfeasibleError, match=r"[fw]\d|group g"):
            fm.best_plan(G, goals, bounds=bounds, previous=previous, **settings)
        return None
    found = fm.best_plan(G, goals, bounds=bounds, previous=previous, **settings)
    plan, place = dict(found.plan), (market.seed, goals)
    assert market.is_plan(plan), place
    assert list(found.values) == list(expected) == list(found.bounds)
    assert found.values == {goal: market.value(plan, goal, previous) for goal in expected}, place
    assert (found.value, found.bound) == (found.values[goals[0]], found.bounds[goals[0]])
    if proven or found.proven:
        assert (found.values, found.proven) == (expected, True), place
    for goal, value in expected.items():  # a bound must hold for as long as the values are the best
        bound = found.bounds[goal]
        bound, value = (bound[::-1], value[::-1]) if goal.endswith("generous") else (bound, value)
        assert bound >= value if goal == "hours" or goal.endswith("greedy") else bound <= value, (
            place
        )
        if found.values[goal] != expected[goal]:
            break
    return found


@pytest.mark.parametrize(
    "shape",
    [
        {"rules": RULES, "chance": 0.4},
        {"rules": ("ties", "groups", "minimum"), "chance": 0.7},
        {"rules": ("block", "may_close", "groups", "kinds"), "chance": 0.7, "hours": 4, "pairs": 6},
        {"rules": ("ties",), "chance": 0.6, "hours": 1, "pairs": 12},
        {"rules": ("minimum",), "chance": 0.3, "size": 3, "pairs": 9, "hours": 2},
    ],
    ids=["all", "released", "hard", "one place", "strict"],
)
def test_every_list_of_goals_is_the_best_and_proven(shape):
    results = [check(market, G) for market, G in ruled(150 * SCALE, **shape)]
    assert sum(map(bool, results)) > 50


def test_so_it_is_by_branching_alone(monkeypatch):
    monkeypatch.setattr(solve, "_FEW_UNITS", -1)
    monkeypatch.setattr(best, "on_lattice", lambda *_: None)
    assert sum(bool(check(market, G)) for market, G in ruled(120 * SCALE, 1000, rules=FLOWS)) > 50


def test_a_first_answer_is_a_plan_with_true_bounds():
    found = [
        check(market, G, False, time_limit=0) for market, G in ruled(200 * SCALE, 2000, chance=0.4)
    ]
    assert sum(not result.proven for result in found if result) > 10


def test_windows_alone_keep_the_rules_and_the_bounds(monkeypatch):
    monkeypatch.setattr(stages, "_SMALL", -1)
    monkeypatch.setattr(stages, "_MODERATE", -1)
    monkeypatch.setattr(stages, "walk_for", lambda task: None)
    monkeypatch.setattr(best, "WORK", 0.03)
    assert (
        sum(bool(check(market, G, False)) for market, G in ruled(60 * SCALE, 3000, chance=0.4)) > 20
    )
