"""flowmatch report."""

from __future__ import annotations

import os
from pathlib import Path

import click

from .._files.disk import save, suffix_of
from .._model.errors import notices_held, notify
from .._report.page import page, ties_note
from .inputs import Command, Inputs, takes_problem


@click.command(cls=Command)
@click.option("-o", "--output", metavar="FILE", required=True, help="Ends in .html.")
@click.option("--title", default="Allocation report", help="The page's heading.")
@takes_problem("[PLAN]")
def report(inputs: Inputs, output: str, title: str) -> None:
    """Write one HTML file about a plan, to explore and to send.

    PLAN is the firm-optimal plan by default.
    """
    suffix_of(output, ("html", "htm"), "a report")
    with notices_held() as said:
        network = inputs.network
    for notice in said:
        notify(notice)
    ties = ties_note(network, given=bool(inputs.files))
    if inputs.lottery is not None or inputs.untie:
        ties = "Any were broken " + (
            "by the order of the input."
            if inputs.lottery is None
            else f"by lottery, with the seed {inputs.lottery}."
        )
    notes = [
        f"{r.brief() if r.roles else r.source}: {r.format}"
        for r in inputs.account.readings.values()
    ]
    notes += [notice for notice in said if not notice.startswith("read ")]
    notes += [f"The plan is from {name}." for name in inputs.files]
    # The page is for sending, so it names the files but not the folders that they are in.
    paths = (
        text
        for text in (inputs.problem, *inputs.files, *inputs.reading.values())
        if isinstance(text, str)
    )
    for folder in sorted({os.path.dirname(path) for path in paths} - {""}, key=len, reverse=True):
        notes = [note.replace(os.path.join(folder, ""), "") for note in notes]
    save({Path(output): page(inputs.plan(), title, ties, notes).encode()})
