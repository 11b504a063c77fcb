"""The lattice and the expansion."""

from harness import PACKED, as_lists, duration, heading, race, report, row

import flowmatch as fm


def lattice():
    heading("Lattice of a complete 1,000 × 1,000 market")
    for title, hours in (("One-to-one", 1), ("Hours to 40", (1, 40))):
        N = fm.random_market(1000, 1000, hours=hours, balance=1, seed=1, **PACKED)
        lists = as_lists(N)

        def pack(factor=1, N=N, lists=lists):
            return fm.PackedNetwork.from_preferences(*lists, N.demand * factor, N.supply * factor)

        def explore(network):
            return lambda: (fm.rotation_poset(network), fm.egalitarian_plan(network))

        times, (small, big, _) = race(
            explore(N), explore(pack(10**9)), lambda pack=pack: fm.stable_plan(pack())
        )
        assert big[1] == {pair: x * 10**9 for pair, x in small[1].items()}
        report(
            f"{title} ({len(small[0]):,} rotations): poset and egalitarian plan, against packing and solving",
            times[0],
            times[2],
        )
        report("The same with all hours × 10⁹, against as they are", times[1], times[0])


def others():
    heading("Other jobs")
    (seconds,), (count,) = race(lambda: fm.count_stable_plans(fm.irving_leather(32)), least=1)
    assert count == 104_310_534_400  # OEIS A005154
    row("Count the 104,310,534,400 plans of `irving_leather(32)`", duration(seconds))
    N = fm.random_market(1000, 1000, list_length=50, hours=1020, seed=1, **PACKED)
    plan = fm.stable_plan(N)
    times, (Z, pairs) = race(lambda: fm.lift(N, plan), lambda: list(fm.lift(N, plan)), least=2)
    assert fm.contract(dict.fromkeys(pairs, 1)) == plan
    row(f"Lift a plan of {len(Z):,} hours", duration(times[0]))
    row("The same, and list its pairs of sub-agents by name", duration(times[1]))
