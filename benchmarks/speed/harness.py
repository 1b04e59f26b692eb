"""What the window's benchmarks share: their arguments, their rows, and the real window."""

import argparse
import json
import os
import shutil
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

SIZE = (1920, 1050)


class Took(NamedTuple):
    wall_s: float
    cpu_s: float  # of all this process's threads; a busy machine changes it far less


def parser(about: str) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=about)
    made.add_argument("review", type=Path, help="detected, and in the cache")
    made.add_argument("files", type=Path, help="the folder of its CSV files")
    made.add_argument("scratch", type=Path)
    return made


def copy_of(options: argparse.Namespace) -> Path:
    """Even looking at a Review changes its bookmarks. The copy finds the same sources."""
    os.environ["REACHMARK_CONFIG"] = str(options.scratch / "config")
    return Path(shutil.copy(options.review, options.scratch / "copy.reachmark"))


def timed(work: Callable[[], object]) -> Took:
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    work()
    return Took(time.perf_counter() - wall_s, time.process_time() - cpu_s)


def median(times: list[Took]) -> Took:
    return Took(*map(statistics.median, zip(*times, strict=True)))


def row(what: str, ours_s: float, note: str, beside: str = "", beside_s: float | None = None):
    return {"what": what, "ours_s": ours_s, "beside": beside, "beside_s": beside_s, "note": note}


def finish(rows: list[dict]) -> None:
    print(json.dumps(rows))


def choose_platform() -> None:
    from gui.app import system

    if not system.has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"


def open_window(review: Path | None = None):
    choose_platform()
    from gui.app.application import application
    from gui.app.window import Window
    from gui.state.preferences import Preferences

    application()
    window = Window(Preferences(remember=False))
    window.resize(*SIZE)
    window.show()
    if review:
        window.files.open_review(review)
        wait_for(lambda: window.workspace and window.work.is_settled)
        if error := window.work.document.analysis.error:
            raise error
    return window


def wait_for(condition: Callable[[], object], every_ms: int = 10) -> None:
    """In Qt's own loop, as the app waits."""
    from PySide6.QtCore import QEventLoop, QTimer

    loop, timer = QEventLoop(), QTimer(interval=every_ms)
    timer.timeout.connect(lambda: condition() and loop.quit())
    timer.start()
    loop.exec()
    timer.stop()
