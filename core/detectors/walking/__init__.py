"""Walking, from a support vector machine over windows of the best sensor at each time.

May import `resources`, `core.signals` and the layers below it.
"""

from core.detectors.walking.detector import WALKING, WalkingRule

__all__ = ["WALKING", "WalkingRule"]
