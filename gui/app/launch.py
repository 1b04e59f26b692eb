"""The ways in from the command line. Qt is imported only once it is known to load."""

import os
import sys
from pathlib import Path

from core.base.errors import ReachmarkError
from gui.app import system
from gui.app.system import has_display

__all__ = ["has_display", "screenshot", "show", "show_demo", "show_study_demo"]


def show(paths: list[Path]) -> None:
    """Open a Review or a Study, or the import dialog for other files, or the start page."""
    for path in paths:
        if not path.exists():
            raise ReachmarkError(f"`{path}` does not exist. Check the name.")
    if not has_display():
        raise ReachmarkError(
            "There is no display to open the window on. The commands work without one: see "
            "`reachmark --help`."
        )
    system.require_libraries()
    from gui.app.application import run

    run(lambda window: window.files.open_paths(paths))


def show_demo(folder: Path, hours: float | None, sensors: str = "home") -> None:
    system.require_libraries()
    from gui.app.application import run

    run(lambda window: window.files.open_demo(folder, hours, sensors))


def show_study_demo(folder: Path, is_trial: bool = False) -> None:
    system.require_libraries()
    from gui.app.application import run

    run(lambda window: window.studies.open_demo(folder, is_trial))


def screenshot(
    review: Path, out: Path, from_s: float | None = None, to_s: float | None = None
) -> None:
    # Windows and macOS always have a display, and their offscreen platform has no fonts.
    if sys.platform not in ("win32", "darwin"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        os.environ["QT_LOGGING_RULES"] = "default.warning=false"  # about what offscreen lacks
    system.require_libraries()
    from gui.app.screenshot import save_screenshot

    save_screenshot(review, out, from_s, to_s)
