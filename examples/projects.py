"""Final-year projects, with supervisors who share a quota and projects that need a minimum.

Usage: python examples/projects.py
"""

import flowmatch as fm

STUDENTS = {
    "Ada": ["Graphs", "Flows", "Games"],
    "Ben": ["Flows", "Graphs", "Proofs"],
    "Cleo": ["Graphs", "Games"],
    "Dev": ["Flows", "Games", "Auctions"],
    "Eli": ["Games", "Auctions"],
    "Fay": ["Graphs", "Proofs", "Games"],
}
PLACES = {"Graphs": 2, "Flows": 2, "Games": 2, "Auctions": 2, "Proofs": 2}
SUPERVISORS = {
    "Dr Okoro": {
        "firms": ["Graphs", "Flows"],
        "quota": 3,
        "ranking": ["Cleo", "Ada", "Dev", "Fay", "Ben"],
    },
    "Dr Weiss": {
        "firms": ["Games", "Auctions"],
        "quota": 3,
        "ranking": ["Eli", "Dev", "Fay", "Ada", "Cleo"],
    },
}


def projects(minimum=None):
    """Each supervised project takes its supervisor's ranking."""
    lists = dict.fromkeys(PLACES, "*") | {"Proofs": ["Ben", "Fay"]}
    return fm.from_preferences(
        lists, STUDENTS, PLACES, groups=SUPERVISORS, minimum=minimum, sides=("project", "student")
    )


if __name__ == "__main__":
    G = projects()
    print(fm.explain(G, fm.stable_plan(G, "workers"), worker="Ben"))
    G = projects({"firms": {"Auctions": 1}, "workers": 1})
    found = fm.least_blocked_plan(G)
    print(dict(found.plan))
    print("Blocking pairs:", *(cycle.pair for cycle in fm.blocking_cycles(G, found.plan)))
