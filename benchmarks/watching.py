"""Running a command, and measuring its time and memory from outside."""

import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import psutil

ROOT = Path(__file__).parents[1]


class Run(NamedTuple):
    seconds: float
    private_gb: float  # the peak, of the process and its children together
    largest_gb: float  # the peak of any one of them
    out: str


def watched(command: Sequence[object], cache: Path) -> Run:
    """Mapped files are not private: the system takes their pages back when it needs them."""
    environment = os.environ | {"REACHMARK_CACHE": str(cache), "QT_QPA_PLATFORM": "offscreen"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        began, together, largest = time.perf_counter(), 0, 0
        started = subprocess.Popen(
            list(map(str, command)), cwd=ROOT, env=environment, stdout=out, stderr=err
        )
        family, listed_at = [psutil.Process(started.pid)], began
        while started.poll() is None:
            if time.perf_counter() - listed_at > 1:  # listing is the slow part
                family, listed_at = [family[0], *_children(family[0])], time.perf_counter()
            sizes = list(map(_private_bytes, family))
            together, largest = max(together, sum(sizes)), max(largest, *sizes)
            time.sleep(0.02)
        seconds = time.perf_counter() - began
        out.seek(0)
        err.seek(0)
        if started.returncode:
            raise RuntimeError(f"{command} ended with {started.returncode}:\n{err.read()}")
        return Run(seconds, together / 1e9, largest / 1e9, out.read())


def _children(process: psutil.Process) -> list[psutil.Process]:
    try:
        return process.children(recursive=True)
    except psutil.Error:
        return []


def _private_bytes(process: psutil.Process) -> int:
    try:
        memory = process.memory_info()
    except psutil.Error:
        return 0
    return getattr(memory, "private", memory.rss - getattr(memory, "shared", 0))
