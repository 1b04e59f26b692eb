"""Metrics as one flat object, as `metrics --json`, the API and exports give them."""

from dataclasses import replace
from typing import Any

from annotation.live.live_review import LiveReview
from annotation.live.scope import Scope
from annotation.model.contents import Contents
from core.base.progress import SILENT, Progress
from core.metrics.interface import Missing, Value


def flat_metrics(
    review: LiveReview, scope: Scope, contents: Contents, progress: Progress = SILENT
) -> dict[str, Any]:
    """With and without walking. A value that cannot be computed is None, with its reason apart."""
    values: dict[str, Value] = {}
    for walking, share in ((True, progress.part(0, 0.9)), (False, progress.part(0.9, 1))):
        values |= review.evaluate(replace(scope, walking=walking), contents, share).by_key()
    reasons = {key: value.reason for key, value in values.items() if isinstance(value, Missing)}
    return {**values, **dict.fromkeys(reasons), "unavailable": reasons}
