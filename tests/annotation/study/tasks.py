"""Tasks for the tests of `running`. Workers import them by name."""

import os
import sys
import time
from pathlib import Path

from core.base import threads
from core.base.errors import ReachmarkError


def act(what, progress):
    if what == "crash":
        os._exit(1)
    if what == "refuse":
        raise ReachmarkError("It cannot be done.")
    if what == "bug":
        return str(1 // 0)
    if what == "describe":
        return f"{threads.count()} {'PySide6' in sys.modules}"
    return what.upper()


def linger(marker, progress):
    Path(marker).write_text(str(os.getpid()), encoding="ascii")
    time.sleep(60)
    return ""
