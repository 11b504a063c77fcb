"""Markets in which each agent is a choice function, after Alkan and Gale."""

from ._choice.market import Market, blocking_pairs, is_stable, stable_plan
from ._choice.rules import Counterexample, counterexample, even, ranked

__all__ = [
    "Counterexample",
    "Market",
    "blocking_pairs",
    "counterexample",
    "even",
    "is_stable",
    "ranked",
    "stable_plan",
]
