"""Each quick path against the plain one that it stands for."""

import numpy as np
import pytest
from scipy.stats import rankdata

import flowmatch as fm

SHAPES = [
    {"hours": (1, 9)},
    {"hours": (0, 10**18), "density": 0.5, "tightness": 0.3},
    {"hours": (0.5, 3), "ties": 0.4, "preferences": "opposed", "balance": 1},
    {"list_length": 2, "costs": 5, "preferences": "correlated"},
]


@pytest.mark.parametrize("shape", SHAPES)
def test_a_sweep_in_batches_has_the_rows_of_one_market_at_a_time(shape):
    arguments = (
        {"firms": [2, 5], "workers": [0, 6], **shape},
        25,
        ["placed", "firm_rank", "worker_rank"],
    )
    assert fm.sweep(*arguments) == fm.sweep(
        *arguments, generator=lambda **point: fm.random_market(**point)
    )


@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_dynamics_pushes_the_cycle_that_a_fresh_look_would(shape, grouped):
    for seed in range(6):
        G = fm.random_market(*((120, 8) if seed == 0 else (5, 6)), seed=seed, **shape)
        for firm in ("f1", "f2", "f3") * grouped:
            G.nodes[firm].update(group="g", group_quota=2)
            for worker, arc in G[firm].items():
                arc["firm_rank"] = arc["group_rank"] = int(worker[1:])
        N, plan, rng = fm.PackedNetwork.from_graph(G), {}, np.random.default_rng(seed)
        for step in list(fm.dynamics(N, seed=seed, limit=25)):
            if step.cycle:
                cycles = list(fm.blocking_cycles(N, plan))
                assert step.cycle == cycles[rng.integers(len(cycles))]
                plan = fm.augment(N, plan, step.cycle)
            assert step.plan == plan
            assert (step.outcome == "stable") == fm.is_stable(N, plan)


def test_scores_that_differ_in_their_last_bit_keep_their_order():
    scores = np.random.default_rng(1).random((120, 120))
    scores[0, 5], scores[1, 9], scores[2, 3] = np.nextafter(scores[0, 90], 1), scores[1, 4], 5e-324
    scores[3, 0], scores[4, 4], scores[7, 7] = np.inf, 0, -0.0
    N = fm.PackedNetwork.from_arrays(firm_scores=scores, worker_scores=scores)
    assert len(N.arc_firm) == 120 * 120 - 2
    for axis, ranks in ((1, N.firm_rank), (0, N.worker_rank)):
        assert (rankdata(-scores, "dense", axis=axis)[N.arc_firm, N.arc_worker] == ranks).all()


@pytest.mark.parametrize(
    ("key", "value"), [("capacity", 0), ("capacity", 0.5), ("weight", -1), ("weight", 10**30)]
)
def test_one_odd_arc_among_plain_ones_is_read(key, value):
    G = fm.random_market(60, 60, seed=1)
    G["f60"]["w60"][key] = value
    H = fm.PackedNetwork.from_graph(G).to_graph()
    assert [arc for arc in H.edges(data=key) if arc[2] is not None] == [("f60", "w60", value)]


@pytest.mark.parametrize("value", [2**63 - 1, 2**63, 2**64])
def test_a_graph_of_vast_capacities_is_read_exactly(value):
    G = fm.random_market(2, 2, hours=2**70, seed=1)
    for *_, arc in G.edges(data=True):
        arc["capacity"] = value
    assert set(fm.stable_plan(G).values()) == {value}
