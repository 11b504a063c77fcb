"""Without OR-Tools."""

import builtins
import sys

import pytest

import flowmatch as fm
from flowmatch._solvers.integer import Program, minimise


@pytest.fixture
def refusing(monkeypatch):
    def refuse(error):
        def load(name, *rest, real=builtins.__import__, **keywords):
            if name.startswith("ortools"):
                raise error
            return real(name, *rest, **keywords)

        monkeypatch.setattr(builtins, "__import__", load)

    return refuse


def test_a_search_says_what_is_missing(refusing):
    refusing(ModuleNotFoundError("ortools"))
    with pytest.raises(fm.FlowmatchError, match="needs OR-Tools, but it is not installed"):
        minimise(Program())


def test_a_search_says_what_clashes(refusing, monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", sys)
    refusing(ImportError("undefined symbol"))
    with pytest.raises(fm.FlowmatchError, match="clashes with highspy"):
        minimise(Program())


def test_the_cheapest_plan_does_not_need_it(refusing):
    N = fm.random_market(30, 100, hours=(1, 5), seed=1, create_using=fm.PackedNetwork)
    expected = fm.price_of_stability(N, "rank")
    refusing(ModuleNotFoundError("ortools"))
    assert fm.price_of_stability(N, "rank").ratio == expected.ratio
