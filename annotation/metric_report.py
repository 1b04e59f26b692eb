"""Metrics as one flat object, as `metrics --json`, the API and exports give them."""

from dataclasses import replace
from typing import Any

from annotation.contents import Contents
from annotation.live_review import LiveReview
from annotation.scope import Scope
from core.metrics.interface import Missing, Value
from core.placements import SIDES
from core.progress import SILENT, Progress

# Named by the command line's contract, and not computed by this version.
_NO_GAIT = Missing("Gait is not measured by this version.")
_NOT_COMPUTED_FOR_SIDES = {
    "hand_pelvis_max_m": Missing("It needs a body model, which this version does not have."),
    **dict.fromkeys(("stride_length_m", "swing_s", "stance_s"), _NO_GAIT),
}


def flat_metrics(
    review: LiveReview, scope: Scope, contents: Contents, progress: Progress = SILENT
) -> dict[str, Any]:
    """With and without walking. A value that cannot be computed is None, with its reason apart."""
    values: dict[str, Value] = {}
    for walking, share in ((True, progress.part(0, 0.9)), (False, progress.part(0.9, 1))):
        values |= review.evaluate(replace(scope, walking=walking), contents, share).by_key()
    for side in (*SIDES, "affected", "unaffected") if contents.recording.affected else SIDES:
        values |= {f"{side}.{key}": why for key, why in _NOT_COMPUTED_FOR_SIDES.items()}
    values["walking_speed_mps"] = _NO_GAIT
    reasons = {key: value.reason for key, value in values.items() if isinstance(value, Missing)}
    return {**values, **dict.fromkeys(reasons), "unavailable": reasons}
