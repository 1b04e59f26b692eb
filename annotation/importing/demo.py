"""The demos: a simulated participant's files, taken through the real readers and detectors."""

from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from annotation.importing.creation import create
from annotation.importing.planning import PlannedSensor, PlannedVideo, ReviewPlan
from annotation.live.live_review import LiveReview
from annotation.model.contents import Contents, Edit
from annotation.model.labels import Label
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.base.units import to_s, to_us
from core.simulation import clinic
from core.simulation.participant import DEFAULT_HOURS, MOUNTINGS, simulate

REVIEW_NAME = "demo.reachmark"
HOME = "home"
ALIGNED_AXES = {"left_wrist": "+x", "right_wrist": "+x"}  # of a visit with `wrists_aligned`


class _ClinicDemo(NamedTuple):
    visit: Callable[[], clinic.Visit]
    placements: tuple[str, ...]
    # It opens at the middle of this one of a track's true labels, with so many seconds around.
    opening: tuple[str, int]
    around_s: tuple[float, float]
    track: str


_CLINIC = {
    # In a two-handed reach, between a walk and sitting down.
    "body": _ClinicDemo(
        partial(clinic.body_visit, rounds=2, wrists_aligned=True),
        clinic.BODY_SENSORS,
        ("reach_right", 1),
        (32.0, 32.0),
        "posture",
    ),
    # The affected arm's first try at A3, after the other arm's three.
    "arm": _ClinicDemo(
        partial(clinic.item_visit, wrists_aligned=True),
        clinic.arm_sensors(),
        ("hold_right", 3),
        (28.0, 22.0),
        "task",
    ),
}


def make_demo(
    folder: Path, hours: float | None = None, progress: Progress = SILENT, sensors: str = HOME
) -> Path:
    """Make a demo and return its Review's path. An existing one is kept with its edits."""
    demo = _chosen(sensors, hours)
    visit = cache(demo.visit) if demo else None
    path = folder / REVIEW_NAME
    if not path.exists():
        simulating = progress.part(0, 0.4, "Simulating a participant")
        simulating.report(0)
        files = folder / "simulated"
        plan = _clinic_plan(files, visit()) if visit else _home_plan(files, hours, simulating)
        create(path, plan, progress.part(0.4, 0.6))
    with closing(LiveReview(path)) as review:
        _require_same(review, hours, demo.placements if demo else tuple(MOUNTINGS))
        if demo and visit and not review.why_read_only and not review.history(limit=1):
            review.set_bookmark("focus", _opening(demo, visit()))
        label_once(review, visit if sensors == "arm" else None, progress.part(0.6, 1))
    return path


def label_once(
    review: LiveReview, items: Callable[[], clinic.Visit] | None, progress: Progress
) -> None:
    """Add a visit's Fugl-Meyer items and detect, unless the Review has been worked on already."""
    if review.why_read_only:
        return
    if items and not review.history(limit=1):
        review.change(_given_items, items())
    # The given items are a step of their own, after which detection may have been cancelled.
    if len(review.history(limit=2)) <= bool(items):
        review.detect(progress=progress)


def simulated_plan(
    files: Mapping[str, Path], affected: str, timezone: str, axes: Mapping[str, str]
) -> ReviewPlan:
    return ReviewPlan(
        sensors=tuple(
            PlannedSensor(file, name, forearm_axis=axes.get(name)) for name, file in files.items()
        ),
        participant="Simulated",
        visit="demo",
        affected=affected,
        timezone=timezone,
        simulated=True,
    )


def _chosen(sensors: str, hours: float | None) -> _ClinicDemo | None:
    if sensors == HOME:
        return None
    if sensors not in _CLINIC:
        raise ReachmarkError(
            f"`{sensors}` is not a demo. Choose from: {HOME}, {', '.join(_CLINIC)}."
        )
    if hours is not None:
        raise ReachmarkError(
            f"The `{sensors}` demo always lasts a few minutes. Leave out `--hours`."
        )
    return _CLINIC[sensors]


def _require_same(review: LiveReview, hours: float | None, placements: tuple[str, ...]) -> None:
    recording = review.contents.recording
    lasts_h = to_s(recording.duration_us) / 3600
    if (
        not recording.simulated
        or set(recording.placements) != set(placements)
        or (hours is not None and abs(lasts_h - hours) > 0.01)
    ):
        raise ReachmarkError(
            f"`{review.path}` already exists ({lasts_h:.3g} h, {len(recording.placements)} "
            "sensors), and a Review is never overwritten. Choose another folder with `--out`."
        )


def _home_plan(folder: Path, hours: float | None, progress: Progress) -> ReviewPlan:
    made = simulate(folder, DEFAULT_HOURS if hours is None else hours, progress=progress)
    videos = tuple(PlannedVideo(c.path, c.name, c.offset_s) for c in made.cameras)
    return replace(simulated_plan(made.sensors, made.affected, made.timezone, {}), videos=videos)


def _clinic_plan(folder: Path, visit: clinic.Visit) -> ReviewPlan:
    return simulated_plan(visit.write(folder), visit.affected, "UTC", ALIGNED_AXES)


def _given_items(contents: Contents, visit: clinic.Visit) -> Edit:
    """Label the items as a therapist would, since no detector knows which was asked for."""
    labels = tuple(
        Label("task", to_us(item.start_s), to_us(item.end_s), item.value)
        for item in visit.truth.tracks.get("task", ())
    )
    return Edit(f"Given by the simulation: {len(labels)} Fugl-Meyer labels", added=labels)


def _opening(demo: _ClinicDemo, visit: clinic.Visit) -> list[object]:
    """The bookmark at which the window first opens the demo."""
    track, number = demo.opening
    label = visit.truth.tracks[track][number]
    at_s, (before_s, after_s) = (label.start_s + label.end_s) / 2, demo.around_s
    return [to_us(at_s - before_s), to_us(at_s + after_s), to_us(at_s), demo.track, []]
