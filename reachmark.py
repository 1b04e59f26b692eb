"""Reachmark's Python API: see docs/api.md."""

from annotation.api import agree, consensus, copy, inspect, new, open, train_walking
from annotation.review import Review
from core.errors import ReachmarkError, ReachmarkWarning
from core.version import VERSION as __version__

__all__ = [
    "ReachmarkError",
    "ReachmarkWarning",
    "Review",
    "__version__",
    "agree",
    "consensus",
    "copy",
    "inspect",
    "new",
    "open",
    "train_walking",
]
