"""What a user's type checker sees. `make lint` checks this file, and nothing runs it."""

from typing import Any, assert_type

import networkx as nx

import flowmatch as fm

G, N = fm.read("p.csv"), fm.read("p.csv", create_using=fm.PackedNetwork)
assert_type(G, nx.DiGraph[Any])
assert_type(N, fm.PackedNetwork)
assert_type(fm.expand(G), nx.DiGraph[Any])
assert_type(fm.break_ties(N), fm.PackedNetwork)
assert_type(fm.random_market(2, 2, seed=1), nx.DiGraph[Any])
assert_type(fm.chain(2, create_using=fm.PackedNetwork), fm.PackedNetwork)
assert_type(fm.stable_plan(G), fm.Plan)
assert_type(fm.choice.Market.from_network(G), fm.choice.Market)
