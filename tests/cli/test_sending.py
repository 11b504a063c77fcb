"""What is shown and sent to other people: reports, workbooks and their own words."""

import json
import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest

import flowmatch as fm
from flowmatch._cli import run


def data_of(report):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', report.html)[1])


def test_a_report_holds_every_agents_hours():
    G = fm.random_market(5, 9, "opposed", hours=(1, 4), density=0.7, seed=3)
    data, plan = data_of(fm.write_report(G)), fm.stable_plan(G)
    names, firms = data["names"], data["firms"]
    seen = [
        {
            (names[at], names[other]): int(hours)
            for at in side
            for other, _, hours, _ in data["agents"][at][3]
            if hours
        }
        for side in (range(firms), range(firms, len(names)))
    ]
    assert seen[0] == dict(plan) == {(f, w): x for (w, f), x in seen[1].items()}
    assert len(data["matched"]) == plan.total_hours


def test_names_cannot_end_the_script():
    name = "</script><!--&\"'"
    report = fm.write_report(fm.from_preferences({name: ["w"]}, {"w": [name]}), title=name)
    assert data_of(report)["names"] == [name, "w"]
    assert report.html.count("</script>") == 2
    assert "<!--" not in report.html


@pytest.mark.parametrize(
    ("options", "line"),
    [
        ({"hours": 10**9}, "at most 20,000 hours a side"),
        ({"ties": 0.5}, "needs strict preferences"),
    ],
)
def test_a_part_that_is_left_out_says_why(options, line):
    assert line in fm.write_report(fm.random_market(4, 4, seed=1, **options)).html


def test_the_report_command_names_files_but_not_folders(examples):
    assert (
        run(
            [
                "report",
                str(examples / "teaching_assistants.xlsx"),
                "-o",
                "r.html",
                "--sides",
                "class,tutor",
            ]
        )
        == 0
    )
    text = Path("r.html").read_text(encoding="utf-8")
    assert "teaching_assistants.xlsx" in text
    assert str(examples) not in text
    assert "Find any class or tutor" in text


def test_the_workbook_names_the_unplaced_and_is_still_a_plan(capsys):
    G = fm.from_preferences({"Optics": ["Ada", "=Ben"]}, {"Ada": ["Optics"], "=Ben": ["Optics"]})
    fm.write(G, "p.json")
    assert run(["solve", "p.json", "-o", "plan.xlsx", "--sides", "course,assistant"]) == 0
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames[1:] == ["summary", "courses", "assistants", "hours left"]
    assert list(book.worksheets[0].values) == [("firm", "worker", "hours"), ("Optics", "Ada", 1)]
    assert "=Ben" in list(book["hours left"].values)[1]
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    assert all(sheet.freeze_panes == "A2" for sheet in book)
    assert run(["check", "p.json", "plan.xlsx"]) == 0


@pytest.mark.parametrize(
    "command",
    [
        "solve p.json",
        "check p.json plan.json",
        "expand p.json",
        "explain p.json",
        "lattice p.json --list",
    ],
)
def test_control_characters_do_not_reach_the_terminal(command, capsys):
    a, b = "a\x1b[2J", "b\x07\x9b"
    G = fm.from_preferences({a: [b, "y"], "x": [b]}, {b: [a, "x"], "y": [a]})
    fm.write(G, "p.json")
    fm.write_plan(fm.Plan(G, {(a, "y"): 1, ("x", b): 1}), "plan.json")
    run(command.split())
    text = "".join(capsys.readouterr())
    assert "[2J" in text or command.startswith("explain")
    assert not re.search("[\x1b\x07\x9b]", text)


def test_a_worker_given_as_a_firm_is_called_a_worker(examples, capsys):
    assert run(["explain", str(examples / "paper.json"), "--firm", "w1"]) == 2
    assert "is a worker" in capsys.readouterr().err


def test_a_vast_lattice_is_counted_and_cut_short(capsys):
    fm.write(fm.irving_leather(4, hours=10**6), "p.json")
    assert run(["lattice", "p.json", "--list"]) == 0
    text = "".join(capsys.readouterr())
    assert f"{fm.count_stable_plans(fm.read('p.json')):,}" in text
    assert "--limit" in text


def test_reports_in_threads_leave_the_warnings_alone():
    before, G = list(warnings.filters), fm.from_preferences({"a" * 80: ["x"]}, {"x": "*"})
    with ThreadPoolExecutor(4) as pool:
        pages = set(pool.map(lambda _: fm.write_report(G).html, range(24)))
    assert (len(pages), warnings.filters) == (1, before)
