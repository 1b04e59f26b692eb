"""Walking, from a support vector machine over windows of the best sensor at each time.

May import `core.signals`, `resources` and the modules directly in `core`.
"""

from core.detectors.walking.detector import WALKING, WalkingRule

__all__ = ["WALKING", "WalkingRule"]
