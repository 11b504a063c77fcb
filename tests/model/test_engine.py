import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import numpy as np
from flowmatch._model import engine, prefetch
{}
@engine.Kernel
def last(vector):
    prefetch.prefetch(vector, 99)
    return vector[len(vector) - 1]

print(last.run("compiled", 0, np.arange(8)), hasattr(last.loaded, "signatures"))
"""


def run(before="", **settings):
    if not Path("job.py").exists():
        Path("job.py").write_text(SCRIPT.format(before))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(Path("cache").resolve())} | settings
    done = subprocess.run(
        [sys.executable, "job.py"], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), "compiling" in done.stderr


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_truncated_cache_file_is_replaced(ending):
    run()
    (path,) = Path("cache").rglob(f"*.{ending}")
    path.write_bytes(path.read_bytes()[:40])
    assert [run(), run()] == [("7 True", True), ("7 True", False)]


def test_numba_can_be_switched_off():
    assert run(NUMBA_DISABLE_JIT="1") == ("7 False", False)


def test_kernels_compile_without_numbas_private_parts():
    assert run("engine._UNCOUNTED = {'_gone': False}; prefetch._emit_hint = None") == (
        "7 True",
        True,
    )
