"""The body model's errors: `python -m benchmarks.body_accuracy [FIRST_SEED [SEEDS]]`."""

import os
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks.scratch import scratch_folder
from benchmarks.truth import bodies
from core.base.placements import SIDES
from core.body.interface import ANGLES
from core.simulation.clinic import arm_visit, body_visit
from core.simulation.skeleton import HEIGHT_M, SHOULDER_WIDTH_M

ARM_ANGLES = ANGLES[:-1]
MOVEMENTS = [{name: 90.0} for name in ARM_ANGLES]
MIXED_S = 600


def main(first_seed: int = 300, seeds: int = 4) -> None:
    worst: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))

    def note(case: str, name: str, errors: np.ndarray) -> None:
        # A sample with no value makes the figure NaN, so that none can hide.
        worst[case][name] = float(np.maximum(worst[case][name], errors.max()))

    with scratch_folder() as scratch:
        for seed in range(first_seed, first_seed + seeds):
            for mixed_s in (0, MIXED_S):
                visit = arm_visit(MOVEMENTS, mixed_s=mixed_s, seed=seed)
                start_s = visit.truth.tracks["calibration"][-1].end_s + mixed_s
                case = f"90° movements after {mixed_s} s of movement, in degrees"
                with bodies.review_of_visit(Path(tempfile.mkdtemp(dir=scratch)), visit) as review:
                    model = bodies.body(review)
                    for side in SIDES:
                        for name in ARM_ANGLES:
                            series = f"{side}_{name}"
                            note(case, name, bodies.errors(model, visit, series, start_s + 3))
                    review.set_settings({"body": {"integrate_pronation": True}})
                    for side in SIDES:
                        found = bodies.errors(bodies.body(review), visit, f"{side}_pronation")
                        note(case, "pronation as published", found[round(start_s + 3) * 100 :])
            visit = body_visit(seed=seed)
            with bodies.review_of_visit(Path(tempfile.mkdtemp(dir=scratch)), visit) as review:
                lengths = {"height_m": HEIGHT_M, "shoulder_width_m": SHOULDER_WIDTH_M}
                review.set_settings({"body": lengths})
                for side in SIDES:
                    for name in ("elbow_flexion", "pronation", "knee_flexion", "hand_position"):
                        found = bodies.errors(bodies.body(review), visit, f"{side}_{name}")
                        note("Neutral pose alone, in degrees or metres", name, found)
        for case, figures in worst.items():
            print(f"{case}: the largest error of any sample")
            for name, error in figures.items():
                print(f"  {name}: {error:.2f}")
        if os.environ.get("REACHMARK_DATA"):
            files = bodies.hipose_files()
            with bodies.standing_first(scratch, files) as review:
                tilts = list(bodies.tilt_errors_deg(review, files).values())
            print(f"hipose, RMS tilt: median {np.median(tilts):.1f}°, worst {max(tilts):.1f}°")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
