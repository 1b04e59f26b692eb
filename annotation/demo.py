"""The demo: a simulated participant's files, taken through the real readers and detectors."""

from pathlib import Path

from annotation.creation import create
from annotation.live_review import LiveReview
from annotation.planning import Plan, PlannedSensor, PlannedVideo
from core.errors import ReachmarkError
from core.progress import SILENT, Progress
from core.simulation.participant import DEFAULT_HOURS, simulate
from core.units import to_s

REVIEW_NAME = "demo.reachmark"


def make_demo(folder: Path, hours: float | None = None, progress: Progress = SILENT) -> Path:
    """Gives the Review. One that is there already is kept, with whatever was done to it."""
    path = folder / REVIEW_NAME
    if not path.exists():
        _create(path, DEFAULT_HOURS if hours is None else hours, progress.part(0, 0.6))
    review = LiveReview(path)
    try:
        recording = review.contents.recording
        lasts_h = to_s(recording.duration_us) / 3600
        if not recording.simulated or (hours is not None and abs(lasts_h - hours) > 0.01):
            raise ReachmarkError(
                f"`{path}` already exists ({lasts_h:.3g} h), and a Review is never overwritten. "
                "Choose another folder with `--out`."
            )
        if not review.history(limit=1) and not review.why_read_only:
            review.detect(progress=progress.part(0.6, 1))
    finally:
        review.close()
    return path


def _create(path: Path, hours: float, progress: Progress) -> None:
    made = simulate(
        path.parent / "simulated", hours, progress=progress.part(0, 0.7, "Simulating a participant")
    )
    plan = Plan(
        sensors=tuple(PlannedSensor(file, placement) for placement, file in made.sensors.items()),
        videos=tuple(PlannedVideo(c.path, c.name, c.offset_s) for c in made.cameras),
        participant="Simulated",
        visit="demo",
        affected=made.affected,
        timezone=made.timezone,
        simulated=True,
    )
    create(path, plan, progress.part(0.7, 1))
