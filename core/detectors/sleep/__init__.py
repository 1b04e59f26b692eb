"""Nights and naps, from the stillness of the wrists.

May import the fault detector, `core.signals` and the layers below it.
"""

from core.detectors.sleep.detector import SLEEP, SleepRule

__all__ = ["SLEEP", "SleepRule"]
