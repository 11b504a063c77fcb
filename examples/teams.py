"""Teams on projects that close below their minimums, under supervisors: from a workbook to a report.

Usage: python examples/teams.py [FOLDER]
It does what this does: flowmatch report teams.xlsx --indifferent firms --optimal best -o teams.html
"""

import sys
from pathlib import Path

import pandas as pd

import flowmatch as fm

folder = Path(*sys.argv[1:])
SHEETS = {
    "firms": [
        ("Project", "Places", "Minimum", "May close", "Supervisor"),
        ("Bees", 4, 3, "yes", "Dr Weiss"),
        ("Owls", 4, 3, "yes", "Dr Weiss"),
        ("Ferns", 4, 2, "yes", "Dr Achebe"),
        ("Tides", 3, 2, "yes", "Dr Achebe"),
    ],
    "workers": [
        ("Student", "Block", "Choice 1", "Choice 2", "Choice 3"),
        ("Irma", 1, "Owls", "Bees", "Ferns"),
        ("Joss+Kemal", 2, "Bees", "Tides", "Ferns"),
        ("Luz+Mona+Nils", 3, "Bees", "Ferns", "Tides"),
        ("Omar", 1, "Tides", "Bees", "Ferns"),
        ("Pia+Quinn", 2, "Ferns", "Tides", "Bees"),
        ("Rhea", 1, "Ferns", "Bees", "Tides"),
    ],
    "supervisors": [("Supervisor", "Places"), ("Dr Weiss", 6), ("Dr Achebe", 6)],
    "fixed": [("Project", "Student"), ("Ferns", "Rhea")],
}
with pd.ExcelWriter(folder / "teams.xlsx", engine="xlsxwriter") as book:
    for title, (header, *rows) in SHEETS.items():
        pd.DataFrame(rows, columns=header).to_excel(book, sheet_name=title, index=False)

G = fm.read(folder / "teams.xlsx", indifferent="firms", sides="project,student")
found = fm.best_plan(G)
print(found.values, "proven" if found.proven else found.bounds)
print(fm.explain(G, found.plan, worker="Irma"))
fm.write_report(G, found, folder / "teams.html", title="Projects")
fm.save_figure(fm.draw(G, found.plan), folder / "teams.png", dpi=170)
