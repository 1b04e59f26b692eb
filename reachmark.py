"""Reachmark's Python API: see docs/api.md."""

from annotation.api import agree, consensus, copy, inspect, new, open, train_walking
from annotation.review import Review
from annotation.study.api import Study
from annotation.study.batch_api import batch
from core.errors import ReachmarkError, ReachmarkWarning
from core.version import VERSION as __version__

__all__ = [
    "ReachmarkError",
    "ReachmarkWarning",
    "Review",
    "Study",
    "__version__",
    "agree",
    "batch",
    "consensus",
    "copy",
    "inspect",
    "new",
    "open",
    "train_walking",
]
