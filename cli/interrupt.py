"""Ctrl+C ends a command, wherever it strikes."""

import os
import signal
import threading
from _thread import interrupt_main
from collections.abc import Callable
from types import FrameType

INTERRUPTED = 130  # the exit code
_GRACE_S = 10.0
_AGAIN_S = 0.005


def end_on_ctrl_c(grace_s: float = _GRACE_S) -> None:
    """The command has `grace_s` to tidy up, and is then ended as by a kill, which loses nothing."""

    def interrupt(_: int, frame: FrameType | None) -> None:
        if frame and frame.f_code.co_filename == "<frozen importlib._bootstrap>":
            # Raised here, it can be swallowed, or leave the import lock taken for all threads.
            _later(_AGAIN_S, interrupt_main)
            return
        _later(grace_s, lambda: os._exit(INTERRUPTED))
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job ignores it
        signal.signal(signal.SIGINT, interrupt)


def _later(delay_s: float, action: Callable[[], None]) -> None:
    timer = threading.Timer(delay_s, action)
    timer.daemon = True
    timer.start()
