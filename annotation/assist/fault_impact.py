"""How much the metrics depend on the decision about one fault."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple

from annotation.assist import repair
from annotation.edits import editing
from annotation.live.live_review import LiveReview
from annotation.live.scope import Scope
from annotation.model.contents import Contents, Edit
from annotation.model.faults import is_repair
from annotation.model.labels import Label
from annotation.model.tracks import faulted_placement
from core.base.errors import ReachmarkError
from core.base.placements import is_wrist, side_of
from core.base.progress import SILENT, Progress
from core.metrics import catalogue
from core.metrics.headlines import headlines_for
from core.metrics.interface import Metric, Missing, Value

Decision = Callable[[Contents, Collection[int]], Edit]


class Impact(NamedTuple):
    """One metric of the sensor's arm, or of both arms, under each decision that can be made."""

    metric: Metric
    title: str
    values: dict[str, Value]

    @property
    def matters(self) -> bool:
        """Whether the decisions differ by a thousandth or more, which is about what shows."""
        numbers = [value for value in self.values.values() if not isinstance(value, Missing)]
        if len(numbers) < len(self.values):
            return bool(numbers)
        return max(numbers) - min(numbers) > 1e-3 * max(map(abs, numbers))


def impact_of(
    review: LiveReview, contents: Contents, fault: Label, scope: Scope, progress: Progress = SILENT
) -> list[Impact]:
    """Compute the headline metrics that a decision on this fault changes. Nothing is saved."""
    placement = faulted_placement(fault.track) or ""
    side = side_of(placement) if is_wrist(placement) else None
    shown = [(m, "Valid time") for m in catalogue.OF_ARM if m.stem == "valid"]
    wrists = [sensor for sensor in contents.recording.sensors if is_wrist(sensor.placement)]
    shown += [(each.metric, each.title) for each in headlines_for(wrists)]
    if side is None:
        shown = [(m, m.title) for m in catalogue.OF_RECORDING if m.stem in ("valid", "walking")]
    scope = replace(scope, wanted=frozenset(metric.stem for metric, _ in shown))
    impacts = [Impact(metric, title, {}) for metric, title in shown]
    grids = review.signals.grids(contents, progress)
    decisions: dict[str, Decision] = {
        "Exclude": repair.excluding if is_repair(fault) else editing.accept,
        "Keep": editing.reject,
        "Repair": lambda contents, ids: repair.repairing(contents, grids, ids),
    }
    for name, decide in decisions.items():
        try:
            outcome = contents.after(decide(contents, [fault.id]))
        except ReachmarkError:  # not open to this fault
            continue
        evaluation = review.evaluate(scope, outcome, progress)
        values = {**evaluation.arms[side], **evaluation.pair} if side else evaluation.recording
        for impact in impacts:
            impact.values[name] = values[impact.metric.stem]
    return [impact for impact in impacts if impact.matters]


def fault_tracks(contents: Contents) -> list[str]:
    return [track for track in contents.track_names if faulted_placement(track)]


def all_faults(contents: Contents) -> list[Label]:
    """List every fault label in order of time, rejected ones too."""
    lanes = [contents.labels[track] for track in fault_tracks(contents)]
    faults = [label for lane in lanes for label in (*lane.live, *lane.rejected)]
    return sorted(faults, key=lambda label: (label.start_us, label.id))
