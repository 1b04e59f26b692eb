"""Starting with no console, as from Windows' Start menu: errors go to a log and a message box.

The box is the system's own, so that it also works when Qt is what fails to load.
"""

import sys
import traceback
from types import TracebackType

from core.base.streams import log_path, supply_missing_streams

_ERROR_ICON, _IN_FRONT = 0x10, 0x10000  # flags of MessageBoxW


def prepare() -> None:
    """If there is no console, log all output, and show an error that ends the app."""
    has_console = sys.stderr is not None
    supply_missing_streams()
    if not has_console:
        sys.excepthook = _report  # until the window is up, which then has its own dialog


def show_error(message: str) -> None:
    """Show a message in a box, unless there is a console to read it in."""
    if sys.__stderr__ is None:
        _message_box(message)


def _report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    traceback.print_exception(kind, error, trace)
    show_error(
        f"Reachmark had to stop ({kind.__name__}: {error}).\n\nYour Reviews are safe. If it "
        f"happens again, install Reachmark afresh, or send this log to the maintainers:\n\n"
        f"{log_path()}"
    )


def _message_box(message: str) -> None:
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, message, "Reachmark", _ERROR_ICON | _IN_FRONT)
