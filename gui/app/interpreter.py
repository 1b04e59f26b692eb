"""Keeping Python itself from holding up the window while jobs run."""

import gc
import sys

# A frame gives up Python's lock at each of many array operations, and then waits this long for a
# busy thread to hand it back. The usual 5 ms would add up to half a second.
_SWITCH_S = 0.001 if sys.platform == "win32" else 0.0002  # Windows waits in whole milliseconds
_NEVER = 2**30
_TIDY_AFTER = 30  # collections of the middle generation


def favour_the_window() -> None:
    """A full garbage collection stops all threads for 0.1 s or more, so it waits for `tidy`.

    Short-lived objects, which are nearly all of the garbage, are collected as ever.
    """
    sys.setswitchinterval(_SWITCH_S)
    gc.set_threshold(*gc.get_threshold()[:2], _NEVER)


def tidy() -> None:
    """For a moment at which nobody minds a pause. Does nothing if little has happened since."""
    if gc.get_count()[2] > _TIDY_AFTER:
        gc.collect()
