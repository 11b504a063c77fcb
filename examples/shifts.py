"""Assistants on courses, in blocks of 5 hours and one class to a time slot: from a workbook to a report.

Usage: python examples/shifts.py [FOLDER]
It does what this does: flowmatch report shifts.xlsx --block 5 --optimal best -o shifts.html
"""

import sys
from pathlib import Path

import pandas as pd

import flowmatch as fm

folder = Path(*sys.argv[1:])
CHOICES = ("Choice 1", "Choice 2", "Choice 3")
SHEETS = {
    "firms": [
        ("Course", "Hours", "Slot", *CHOICES),
        ("Algebra", 10, "Mon 9", "Ana", "Bo", "Cy"),
        ("Logic", 12, "Mon 9", "Ana", "Dee", "Cy"),
        ("Optics", 10, "Tue 14", "Bo | Dee", "Ana", ""),
        ("Waves", 5, "Wed 11", "Cy", "Bo", "Dee"),
    ],
    "workers": [
        ("Assistant", "Hours", *CHOICES),
        ("Ana", 13, "Algebra", "Logic", "Optics"),
        ("Bo", 10, "Waves", "Algebra", "Optics"),
        ("Cy", 8, "Logic", "Algebra", "Waves"),
        ("Dee", 10, "Waves", "Optics", "Logic"),
    ],
    "kind quota": [("Assistant", "Slot", "Hours"), ("*", "*", 5)],
}
with pd.ExcelWriter(folder / "shifts.xlsx", engine="xlsxwriter") as book:
    for title, (header, *rows) in SHEETS.items():
        pd.DataFrame(rows, columns=header).to_excel(book, sheet_name=title, index=False)

G = fm.read(folder / "shifts.xlsx", block=5, sides="course,assistant")
found = fm.best_plan(G)
print(found.values, "proven" if found.proven else found.bounds)
print(fm.explain(G, found.plan, worker="Ana"))
fm.write_report(G, found, folder / "shifts.html", title="Teaching assistants")
