"""Automatic sync against the simulator's truth, and on videos that have nothing to do with it.

python -m benchmarks.sync_accuracy [--runs SEED:HOURS ...] [--unrelated VIDEO ...]
"""

import argparse
import time
from pathlib import Path

import numpy as np

from annotation.assist import auto_sync
from annotation.edits import sync_edits
from annotation.edits.sync_edits import SyncTarget
from annotation.importing.creation import create
from annotation.importing.planning import PlannedSensor, PlannedVideo, ReviewPlan
from annotation.live.live_review import LiveReview
from benchmarks.scratch import scratch_folder
from core.simulation.filming import SETUPS
from core.simulation.participant import Simulated, simulate

WRONG_BY_S = (-600.0, -37.31, 0.5, 600.0)
SENSOR_WRONG_BY_S = 7.31


def attempt(review: LiveReview, subject: SyncTarget, from_s: float) -> tuple[float | None, float]:
    """The offset that is found from this one, if any, and the confidence. Leaves no change."""
    was_s = subject.parts(review.contents.recording)[0].offset_s
    review.change(sync_edits.set_sync, subject, from_s)
    doubts: list[str] = []
    result = auto_sync.sync(review, subject, doubts.append, auto=True)
    review.change(sync_edits.set_sync, subject, was_s, 0.0)
    return None if doubts else result["offset_s"], result["confidence"]


def measure(made: Simulated, path: Path, unrelated: list[Path]) -> None:
    sensors = tuple(PlannedSensor(file, placement) for placement, file in made.sensors.items())
    videos = tuple(PlannedVideo(c.path, c.name, c.offset_s) for c in made.cameras)
    create(path, ReviewPlan(sensors=sensors, videos=videos, timezone=made.timezone))
    review = LiveReview(path)
    for number, (camera, setup) in enumerate(zip(made.cameras, SETUPS, strict=True), 1):
        starts_s, begun = [0.0, *(camera.offset_s + s for s in WRONG_BY_S)], time.perf_counter()
        found = [attempt(review, SyncTarget(number), start_s) for start_s in starts_s]
        errors_ms = [1e3 * abs(s - camera.offset_s) for s, _ in found if s is not None]
        print(
            f"  {camera.name}: found {len(errors_ms)} of {len(found)}, worst error "
            f"{max(errors_ms, default=np.nan):.0f} ms (a frame is {1e3 / setup.rate_hz:.0f}), "
            f"confidence from {min(c for _, c in found):.2f}, "
            f"{(time.perf_counter() - begun) / len(found):.1f} s each"
        )
    for placement in ("right_wrist", "left_shank", "pelvis"):
        true_s = review.contents.recording.sensor(placement).offset_s
        found_s, confidence = attempt(review, SyncTarget(placement), true_s + SENSOR_WRONG_BY_S)
        outcome = "refused" if found_s is None else f"error {1e3 * (found_s - true_s):.0f} ms"
        print(f"  {placement}: {outcome}, confidence {confidence:.2f}")
    confidences = []
    for video in unrelated:
        review.add_camera(video)
        confidences.append(auto_sync.search(review, SyncTarget(len(videos) + 1)).match.confidence)
        review.undo()
    print("  unrelated, confidence:", *(f"{confidence:.2f}" for confidence in confidences))
    review.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", nargs="+", default=["11:0.05", "12:0.5", "13:1", "14:12"])
    parser.add_argument("--unrelated", nargs="*", type=Path, default=[])
    options = parser.parse_args()
    films: list[Path] = []
    with scratch_folder() as scratch:
        for run in options.runs:
            seed, hours = run.split(":")
            folder = Path(scratch, f"{seed}-{hours}")
            made = simulate(folder, float(hours), seed=int(seed))
            print(f"seed {seed}, {hours} h")
            measure(made, folder / "run.reachmark", films + options.unrelated)
            films += [camera.path for camera in made.cameras]


if __name__ == "__main__":
    main()
