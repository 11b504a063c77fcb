"""Exhaustive search written from the definitions. It shares no code with the package."""

from math import inf

MU1 = {("f1", "w2"): 1, ("f2", "w1"): 2, ("f3", "w2"): 2, ("f4", "w1"): 2, ("f4", "w2"): 1}
MU1[("f4", "w3")] = 1
MU2 = {("f1", "w3"): 1, ("f2", "w1"): 2, ("f3", "w2"): 2, ("f4", "w1"): 2, ("f4", "w2"): 2}


def side(G, which):
    return [node for node, value in G.nodes(data="bipartite") if value == which]


def arcs_at(G, agent):
    """The agent's arcs with its rank of each, best first."""
    if G.nodes[agent]["bipartite"] == 0:
        ranked = [((f, w), d["firm_rank"]) for f, w, d in G.out_edges(agent, data=True)]
    else:
        ranked = [((f, w), d["worker_rank"]) for f, w, d in G.in_edges(agent, data=True)]
    return sorted(ranked, key=lambda item: item[1])


def total(G, plan, agent):
    return sum(plan.get(arc, 0) for arc, _ in arcs_at(G, agent))


def is_feasible(G, plan):
    within = all(
        p in G.edges and 0 <= x <= G.edges[p].get("capacity", inf) for p, x in plan.items()
    )
    return within and all(total(G, plan, v) <= quota for v, quota in G.nodes(data="quota"))


def feasible_plans(G):
    arcs = list(G.edges(data="capacity", default=inf))

    def extend(i, left, plan):
        if i == len(arcs):
            yield plan
            return
        f, w, capacity = arcs[i]
        yield from extend(i + 1, left, plan)
        for x in range(1, min(capacity, left[f], left[w]) + 1):
            yield from extend(i + 1, left | {f: left[f] - x, w: left[w] - x}, plan | {(f, w): x})

    return extend(0, dict(G.nodes(data="quota")), {})


def _blocking(G):
    """Definition 2: below capacity, and neither end is filled by partners at least as good."""
    tests = []
    for f, w, d in G.edges(data=True):
        ends = [
            ([arc for arc, r in arcs_at(G, v) if r <= d[key]], G.nodes[v]["quota"])
            for v, key in ((f, "firm_rank"), (w, "worker_rank"))
        ]
        tests.append(((f, w), d.get("capacity", inf), ends))
    return lambda plan: (
        pair
        for pair, capacity, ends in tests
        if plan.get(pair, 0) < capacity
        and all(sum(plan.get(arc, 0) for arc in good) < quota for good, quota in ends)
    )


def blocking_pairs(G, plan):
    return set(_blocking(G)(plan))


def stable_plans(G):
    blocking = _blocking(G)
    return [plan for plan in feasible_plans(G) if not any(blocking(plan))]


def likes_as_well(G, agent, plan, other):
    """At every rank, the agent has as many hours at that rank or better."""
    ranked = arcs_at(G, agent)
    return all(
        sum(plan.get(arc, 0) - other.get(arc, 0) for arc, r in ranked if r <= bar) >= 0
        for _, bar in ranked
    )


def side_likes_as_well(G, which, plan, other):
    return all(likes_as_well(G, agent, plan, other) for agent in side(G, which))


def best_for(G, which, plans):
    (best,) = (p for p in plans if all(side_likes_as_well(G, which, p, q) for q in plans))
    return best


def cost(G, plan):
    return sum(x * G.edges[pair].get("weight", 0) for pair, x in plan.items())


def rank_cost(G, plan):
    return sum(x * (G.edges[p]["firm_rank"] + G.edges[p]["worker_rank"]) for p, x in plan.items())


def contents(G):
    """Everything that a network is, with the order of each side."""
    nodes = [[(v, type(v), G.nodes[v]) for v in side(G, which)] for which in (0, 1)]
    return nodes, {(f, w): d for f, w, d in G.edges(data=True)}, G.graph


def attitude(G, plan, agent, arc):
    """1 if the agent gains by more hours on the arc, 0 if it is indifferent, and -1 if it loses."""
    ranks = dict(arcs_at(G, agent))
    held = [rank for other, rank in ranks.items() if plan.get(other) and other != arc]
    if total(G, plan, agent) < G.nodes[agent]["quota"] or any(rank > ranks[arc] for rank in held):
        return 1
    return 0 if ranks[arc] in held else -1


def blocking_under(G, plan, notion):
    found = set()
    for f, w, capacity in G.edges(data="capacity", default=inf):
        low, high = sorted(attitude(G, plan, agent, (f, w)) for agent in (f, w))
        blocks = {"weak": low == 1, "strong": high == 1 and low >= 0, "super": low >= 0}[notion]
        if blocks and plan.get((f, w), 0) < capacity and not _group_refuses(G, plan, f, w):
            found.add((f, w))
    return found


def group_arcs(G, firm):
    """The arcs of the firm's group, each with the group's order of it."""
    group = G.nodes[firm].get("group")
    arcs = G.edges(data=True) if group is not None else ()
    return {
        (f, w): (d["group_rank"], d["worker_rank"])
        for f, w, d in arcs
        if G.nodes[f].get("group") == group
    }


def _group_refuses(G, plan, f, w):
    keys = group_arcs(G, f)
    return (
        bool(keys)
        and sum(plan.get(arc, 0) for arc in keys if keys[arc] <= keys[f, w])
        >= G.nodes[f]["group_quota"]
    )


def plans_within_rules(G, minimums=True):
    groups = [
        (group_arcs(G, f), quota) for f, quota in G.nodes(data="group_quota") if quota is not None
    ]
    least = [(v, hours) for v, hours in G.nodes(data="minimum") if hours and minimums]
    return [
        plan
        for plan in feasible_plans(G)
        if all(sum(plan.get(arc, 0) for arc in arcs) <= quota for arcs, quota in groups)
        and all(total(G, plan, v) >= hours for v, hours in least)
    ]


def stable_under(G, notion="weak"):
    return [plan for plan in plans_within_rules(G, False) if not blocking_under(G, plan, notion)]
