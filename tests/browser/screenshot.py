"""Take the README's picture of the report: python tests/browser/screenshot.py figures/report.png"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

import flowmatch as fm

G = fm.read(Path(__file__).parents[2] / "examples" / "teaching_assistants.xlsx")
report = fm.write_report(G, title="Teaching assistants", sides="course,assistant")
with sync_playwright() as playwright:
    page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
    page.set_content(report.html)
    page.locator("input[type=search]").fill("Game Theory")
    page.locator("input[type=search]").press("Enter")
    box = page.locator(".columns").bounding_box()
    height = page.evaluate("scrollY") + box["y"] + box["height"]
    page.screenshot(
        path=sys.argv[1], full_page=True, clip={"x": 0, "y": 0, "width": 1280, "height": height}
    )
