"""Faults of each sensor: one file per kind, which `detector` calls in order of precedence.

May import `core.signals`, the walking detector and the modules directly in `core`.
"""

from core.detectors.faults.detector import FAULT, FaultRule

__all__ = ["FAULT", "FaultRule"]
