"""The activity monitor and the reaching space: the figures of docs/accuracy.md.

REACHMARK_DATA=FOLDER python -m benchmarks.activity_accuracy
"""

import time
from pathlib import Path

import numpy as np
from scipy.spatial import ConvexHull

from annotation.edits import editing
from annotation.live.live_review import LiveReview
from annotation.live.scope import Scope
from benchmarks.scratch import scratch_folder
from benchmarks.support.reviews import quietly
from benchmarks.truth.activity import qmt_agreement_s, qmt_review, visit_review
from core.base.placements import SIDES
from core.base.units import SECOND_US
from core.metrics.activity import ACTIVITY
from core.metrics.reaching_space import REACHING_SPACE
from core.simulation import clinic


def real_postures(scratch: Path) -> None:
    with qmt_review(scratch) as review:
        quietly(review.detect)
        for posture, (agreed_s, labelled_s) in qmt_agreement_s(review).items():
            print(f"qmt, {posture}: {agreed_s:g} of {labelled_s:g} s")


def simulated(scratch: Path) -> Path:
    visit = clinic.body_visit(rounds=12, seed=1)
    with visit_review(scratch, visit) as review:
        quietly(review.detect)
        found = review.metrics()
    print(f"Simulated, {visit.times_s[-1] / 60:.0f} min: ours, then the truth")
    for side in SIDES:
        position_m = visit.series[f"{side}_hand_position"]
        kinds = [label.value for label in visit.truth.tracks[f"reach_{side}"]]
        for key, true in (
            ("hand_pelvis_max_m", np.linalg.norm(position_m, axis=1).max()),
            ("work_area_m2", ConvexHull(position_m[:, :2]).volume),
            ("reach_one_handed_count", kinds.count("one_handed")),
            ("reach_two_handed_count", kinds.count("two_handed")),
        ):
            print(f"  {side}.{key}: {found[f'{side}.{key}']:.3g}, {true:.3g}")
    return review.path


def edits(path: Path) -> None:
    """Beside the first evaluation after opening, which remembers nothing."""
    live = LiveReview(path)
    stems = frozenset(m.stem for family in (ACTIVITY, REACHING_SPACE) for m in family.metrics)
    for track in (None, "posture", "reach_left", "fault_left_upper_arm"):
        began = time.perf_counter()
        if track:
            live.change(editing.draw, track, 70 * SECOND_US, 75 * SECOND_US)
        live.evaluate(Scope(wanted=stems))
        print(f"{track or 'opening'}: {(time.perf_counter() - began) * 1000:.0f} ms")
    live.close()


if __name__ == "__main__":
    with scratch_folder() as folder:
        real_postures(folder)
        edits(simulated(folder))
