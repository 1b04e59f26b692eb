"""Nights and naps, from the stillness of the wrists.

May import `core.signals`, the fault detector and the modules directly in `core`.
"""

from core.detectors.sleep.detector import SLEEP, SleepRule

__all__ = ["SLEEP", "SleepRule"]
