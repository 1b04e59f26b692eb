"""What Reachmark makes of MVNX poses beside MVN's own numbers: see docs/accuracy.md.

REACHMARK_DATA=FOLDER python -m benchmarks.mvnx_accuracy
"""

from pathlib import Path

import numpy as np

import reachmark
from benchmarks.scratch import scratch_folder
from benchmarks.support.reviews import quietly
from benchmarks.truth.mvnx import PEAKS_M, mvnx_file, own_angles_deg


def compare(scratch: Path, case: str) -> None:
    with quietly(reachmark.new, scratch / f"{case}.reachmark", [mvnx_file(case)]) as review:
        peak_m, ours = review.metrics()["left.hand_pelvis_max_m"], review.joint_angles().dropna()
    print(f"{case}: peak hand to pelvis {peak_m:.3f} m (file {PEAKS_M[case][0]})")
    shoulder, elbow, wrist = (
        own_angles_deg(case, f"jLeft{joint}", ours.time_s)
        for joint in ("Shoulder", "Elbow", "Wrist")
    )
    own = {
        "elbow_flexion": elbow[2],
        "shoulder_flexion": shoulder[2],
        "shoulder_abduction": shoulder[0],
        "pronation": elbow[1] + wrist[1] - 90,
    }
    for name, theirs in own.items():
        angle = ours[f"left_{name}_deg"]
        print(
            f"  {name}: {angle.min():.1f} to {angle.max():.1f} (file {theirs.min():.1f} to "
            f"{theirs.max():.1f}), RMS difference {np.sqrt(np.mean((angle - theirs) ** 2)):.2f}"
        )


if __name__ == "__main__":
    with scratch_folder() as folder:
        for name in PEAKS_M:
            compare(folder, name)
