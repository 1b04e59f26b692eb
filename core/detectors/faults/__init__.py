"""Faults of each sensor: one file per kind, which `detector` calls in order of precedence.

May import the walking detector, `core.signals` and the layers below it.
"""

from core.detectors.faults.detector import FAULT, FaultRule

__all__ = ["FAULT", "FaultRule"]
