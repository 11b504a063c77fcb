"""Build the pages and a reference of the public names into build/site, with MkDocs."""

from __future__ import annotations

import ast
import inspect
import shutil
import subprocess
import sys
from pathlib import Path

import flowmatch
import flowmatch.choice
import flowmatch.strategies

ROOT = Path(__file__).parent.parent
STAGE = ROOT / "build" / "pages"


def is_documented(thing):
    """A dataclass makes up a docstring of its own, so the source is asked."""
    if inspect.isclass(thing):
        return bool(ast.get_docstring(ast.parse(inspect.getsource(thing)).body[0]))
    return bool(thing.__doc__)


def reference(module):
    if missing := [name for name in module.__all__ if not is_documented(getattr(module, name))]:
        sys.exit(f"{module.__name__} has no docstring for {', '.join(missing)}")
    return f"# {module.__name__}\n\n" + "".join(
        f"::: {module.__name__}.{name}\n\n" for name in sorted(module.__all__, key=str.lower)
    )


if __name__ == "__main__":
    shutil.rmtree(STAGE, ignore_errors=True)
    for folder in ("docs", "figures", "examples"):
        shutil.copytree(ROOT / folder, STAGE / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "README.md", STAGE)
    (STAGE / "reference").mkdir()
    for module in (flowmatch, flowmatch.choice, flowmatch.strategies):
        (STAGE / "reference" / f"{module.__name__}.md").write_text(
            reference(module), encoding="utf-8"
        )
    sys.exit(subprocess.call([sys.executable, "-m", "mkdocs", "build", "--strict"], cwd=ROOT))
