"""Late imports on several threads at once. Each case runs in a new interpreter."""

import subprocess
import sys

import pytest

# The package stops halfway, until the second thread has had its chance to get in.
LIBRARY = """
import __main__
__main__.is_halfway.set()
__main__.is_over.wait(0.3)
VERSION = 1
"""
RACE = """
import importlib, sys, threading
from concurrent.futures import ThreadPoolExecutor
from core.base import imports

imports.take_turns()
is_halfway, is_over = threading.Event(), threading.Event()
with ThreadPoolExecutor(1) as pool:
    first = pool.submit(importlib.import_module, "library.signal")
    is_halfway.wait()
    try:
        {second}
    finally:
        is_over.set()
    first.result()
"""


def run(folder, script):
    script = f"import sys; sys.path.append({str(folder)!r})\n{script}"
    return subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=15
    )


@pytest.mark.parametrize(
    "second", ["import library.ndimage", "importlib.import_module('library.ndimage')"]
)
def test_a_second_thread_never_meets_a_half_loaded_library(tmp_path, second):
    (folder := tmp_path / "library").mkdir()
    (folder / "__init__.py").write_text(LIBRARY)
    (folder / "signal.py").touch()
    (folder / "ndimage.py").write_text("import sys; sys.modules['library'].VERSION")
    outcome = run(tmp_path, RACE.format(second=second))
    assert (outcome.returncode, outcome.stderr) == (0, "")


def test_a_module_that_waits_for_a_thread_s_import_does_not_hang(tmp_path):
    (tmp_path / "inner.py").touch()
    (tmp_path / "outer.py").write_text(
        "import threading\n"
        "thread = threading.Thread(target=__import__, args=['inner'])\n"
        "thread.start(); thread.join()"
    )
    script = "from core.base import imports; imports.take_turns(); imports.PATIENCE_S = 0.1\n"
    assert run(tmp_path, script + "import outer; print('inner' in sys.modules)").stdout == "True\n"
