from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowmatch as fm
from flowmatch._cli import run
from flowmatch.strategies import markets, opposed_markets, plans
from tests import oracle


def packed(*arguments, **options):
    return fm.random_market(*arguments, **options, create_using=fm.PackedNetwork)


@pytest.mark.parametrize("kind", ["uniform", "correlated", "master", "opposed"])
def test_markets_are_seeded_and_their_ranks_run_from_one(kind):
    first, again, other = (
        fm.random_market(6, 9, kind, density=0.6, hours=(1, 9), seed=s)
        for s in (1, np.random.default_rng(1), 2)
    )
    assert oracle.contents(first) == oracle.contents(again) != oracle.contents(other)
    for agent in first:
        assert [rank for _, rank in oracle.arcs_at(first, agent)] == list(
            range(1, first.degree(agent) + 1)
        )


def test_each_kind_has_its_structure():
    def agreement(N):
        ranks = np.zeros((60, 60))
        ranks[N.arc_firm, N.arc_worker] = N.firm_rank
        return np.corrcoef(ranks)[np.triu_indices(60, 1)].mean()

    found = [
        agreement(packed(60, 60, kind, seed=0)) for kind in ("uniform", "correlated", "master")
    ]
    assert found == pytest.approx([0, 0.5, 1], abs=0.1)
    opposed = packed(60, 60, "opposed", seed=0)
    assert np.corrcoef(opposed.firm_rank, opposed.worker_rank)[0, 1] < -0.9


def test_density_balance_and_tightness():
    N = packed(200, 100, density=0.2, hours=(1, 10**9), balance=1.5, tightness=0.75, seed=0)
    assert len(N.arc_firm) == pytest.approx(4000, rel=0.05)
    assert abs(2 * N.supply.sum() - 3 * N.demand.sum()) <= 1
    smaller = np.minimum(N.demand[N.arc_firm], N.supply[N.arc_worker])
    assert np.array_equal(N.capacity, np.ceil(smaller / 4))


@pytest.mark.parametrize("length", [0, 3, 9])
def test_lists_of_one_length(length):
    N = packed(10, 2000, list_length=length, seed=0)
    assert {degree for w, degree in N.to_graph().in_degree if w.startswith("w")} == {length}
    assert np.diff(N.firm_start) == pytest.approx(200 * length, rel=0.12)


def test_the_named_families_are_the_published_ones(published, examples):
    theirs = fm.PackedNetwork.from_preferences(**published["irving_leather_8"]["problem"])
    ours = fm.irving_leather(8, create_using=fm.PackedNetwork)
    assert np.array_equal(
        [ours.arc_worker, ours.worker_rank], [theirs.arc_worker, theirs.worker_rank]
    )
    assert oracle.contents(fm.read(examples / "paper.json")) == oracle.contents(fm.paper_example())


@pytest.mark.parametrize(
    ("line", "G"),
    [
        (
            "opposed --firms 3 --workers 4 --hours 1:9 --seed 7",
            fm.random_market(3, 4, "opposed", hours=(1, 9), seed=7),
        ),
        ("irving-leather -n 4 --hours 2", fm.irving_leather(4, 2)),
        (f"ping-pong --hours {10**30}", fm.ping_pong(10**30)),
    ],
)
def test_the_command_saves_them(line, G):
    assert run(["generate", *line.split(), "-o", "p.json"]) == 0
    assert oracle.contents(fm.read("p.json")) == oracle.contents(G)


@pytest.mark.parametrize(
    "line",
    [
        "uniform --firms 3", "chain", "paper --seed 1", "irving-leather -n 3", "ping-pong --hours 1:2",
        "uniform --firms 2 --workers 2 --density 2", "uniform --firms 2 --workers 2 --hours 5:1",
        "uniform --firms 2 --workers 2 --balance nan", "uniform --firms 1000000 --workers 1000000",
    ],
)  # fmt: skip
def test_the_command_refuses_bad_parameters(line):
    assert run(["generate", *line.split()]) == 2


@given(markets(ties=True) | opposed_markets(), st.sampled_from(["random", "best"]), st.data())
def test_dynamics_push_blocking_cycles_until_they_say_why_they_stop(G, rule, data):
    start = data.draw(plans(G))
    steps = list(fm.dynamics(G, start, rule, seed=1, limit=6))
    assert steps == list(fm.dynamics(G, start, rule, seed=1, limit=6))
    assert steps[0].plan == start
    for before, after in pairwise(steps):
        blocking, (firm, _) = oracle.blocking_pairs(G, before.plan), after.cycle.pair
        assert (before.outcome, after.cycle.pair in blocking) == (None, True)
        assert after.plan == fm.augment(G, before.plan, after.cycle)
        if rule == "best":
            ranks = {pair: G.edges[pair]["firm_rank"] for pair in blocking if pair[0] == firm}
            assert ranks[after.cycle.pair] == min(ranks.values())
    *earlier, last = (step.plan for step in steps)
    expected = "limit" if oracle.blocking_pairs(G, last) else "stable"
    if last in earlier:  # it is a cycle only if nothing on the way round was left to chance
        since = earlier[len(earlier) - 1 - earlier[::-1].index(last) :]
        options = (
            {p if rule == "random" else p[0] for p in oracle.blocking_pairs(G, x)} for x in since
        )
        expected = "repeat" if max(map(len, options)) == 1 else expected
    assert steps[-1].outcome == expected
    assert expected != "limit" or len(earlier) == 6


def test_dynamics_can_go_round_in_a_circle():
    def run(seed):
        G = fm.random_market(5, 5, seed=seed)
        return list(fm.dynamics(G, {(f"f{i}", f"w{i}"): 1 for i in range(1, 6)}, "best"))

    steps = next(run for run in map(run, range(370, 400)) if run[-1].outcome == "repeat")
    assert [step.plan for step in steps].count(steps[-1].plan) == 2


def test_a_plan_that_recurs_by_chance_does_not_end_random_dynamics():
    runs = [list(fm.dynamics(fm.random_market(4, 4, seed=seed), seed=seed)) for seed in range(200)]
    assert {run[-1].outcome for run in runs} == {"stable"}
    assert any(len({step.plan for step in run}) < len(run) for run in runs)


@pytest.mark.parametrize(("hours", "tightness"), [(10**30, 1), (7, 1 - Fraction(1, 10**30))])
def test_the_tightest_capacity_is_one_step(hours, tightness):
    assert fm.random_market(1, 1, hours=hours, tightness=tightness)["f1"]["w1"]["capacity"] == 1
