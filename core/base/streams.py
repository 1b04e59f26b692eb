"""Standard streams for a process that has none, as under Windows' `pythonw.exe`."""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from core.base.folders import config_folder
from core.base.version import VERSION

MOST_LOG_BYTES = 2**20


def log_path() -> Path:
    return config_folder() / "log.txt"


def supply_missing_streams() -> None:
    """Point a missing stdout or stderr at the log, since many libraries take them for granted."""
    if sys.stdout is None or sys.stderr is None:
        log = _open_log()
        sys.stdout, sys.stderr = sys.stdout or log, sys.stderr or log


def _open_log() -> TextIO:
    """Open the log to add to it. Where it cannot be written, the text is thrown away."""
    path = log_path()
    with suppress(OSError):
        if path.stat().st_size > MOST_LOG_BYTES:
            path.replace(path.with_stem("earlier-log"))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        log = path.open("a", buffering=1, encoding="utf-8", errors="backslashreplace")
        log.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')} Reachmark {VERSION} started\n")
    except OSError:
        return Path(os.devnull).open("w", encoding="utf-8", errors="backslashreplace")
    return log
