"""The functions of the public API."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from annotation.api.review import Review
from annotation.assist import walking_training
from annotation.importing.arguments import answers_from, is_bare_date, plan_from, start_from
from annotation.importing.creation import create, name_of
from annotation.importing.inspection import inspect_file
from annotation.importing.planning import ReviewPlan, gather
from annotation.raters.agreement import Comparison
from annotation.raters.consensus import make_consensus
from annotation.raters.second_rater import copy_for_rater
from annotation.storage.files import PathLike
from annotation.storage.settings_file import read_settings
from annotation.study.batch.entry import ReadingOptions
from annotation.study.batch.plan import PlannedReview, existing_in, plan_rows, sideless_note
from annotation.study.batch.run import run_batch
from annotation.study.batch.sources import find_entries
from annotation.study.running import WorkerSetup
from core.base.errors import ReachmarkError, warn
from core.base.placements import is_wrist
from core.base.progress import Listener, Progress
from core.base.wording import listed


def new(
    path: PathLike,
    files: PathLike | Iterable[PathLike] = (),
    *,
    sensors: Mapping[str, PathLike | Iterable[PathLike]] | None = None,
    videos: PathLike | Iterable[PathLike] = (),
    affected: str | None = None,
    participant: str = "",
    visit: str = "",
    rater: str = "",
    source_rate_hz: float | None = None,
    start: datetime | str | None = None,
    timezone: str | None = None,
    forearm_axes: Mapping[str, str] | None = None,
    acc_unit: str | None = None,
    gyr_unit: str | None = None,
    time_unit: str | None = None,
    date_order: str | None = None,
    acc_scale: float | str | None = None,
    gyr_scale: float | str | None = None,
    sheet: str | None = None,
    preset: PathLike | None = None,
    progress: Listener | None = None,
) -> Review:
    """Make a Review from files and folders, and open it. It never overwrites, and does not detect.

    `sensors` gives the placement of files, folders or `FILE#NAME` whose names do not. The rate, the
    units, the scales and the order of dates are for files that do not settle them, and overrule
    the `preset`.
    """
    answers = answers_from(
        preset,
        source_rate_hz,
        acc_unit,
        gyr_unit,
        time_unit,
        date_order,
        acc_scale,
        gyr_scale,
        sheet,
    )
    placed = [(name, file) for name, own in (sensors or {}).items() for file in _paths(own)]
    found = gather(
        _paths(files), placed, answers, Progress(progress).part(0, 0.05, "Looking at the files")
    )
    axes = dict(forearm_axes or {})
    for placement in axes:
        if not is_wrist(placement) or placement not in [s.placement for s in found.sensors]:
            raise ReachmarkError(
                f"A forearm axis was given for `{placement}`, which is not a wrist among these "
                "files. Check the placement."
            )
    said = ReviewPlan(
        sensors=(),
        participant=str(participant),
        visit=str(visit),
        rater=str(rater),
        affected=affected,
        start=start_from(start, or_midnight=True) if isinstance(start, str) else start,
        timezone=timezone,
    )
    plan = plan_from(found, _paths(videos), axes, said)
    notes = create(Path(path), plan, Progress(progress).part(0.05, 1))
    if isinstance(start, str) and is_bare_date(start):
        warn(
            f"The start `{start}` has no time of day, so it was taken for midnight. If that is "
            "wrong, make the Review again with one such as `2026-03-29T14:25:00`."
        )
    if found.passed_over:
        names = listed(file.name for file in found.passed_over)
        warn(f"Passed over {names}: not a sensor's samples, or not needed beside the others.")
    if found.unplaced:
        names = listed(map(name_of, found.unplaced))
        warn(
            f"Passed over {names}: the name gives no placement, or one that another file has "
            "(`--sensor PLACEMENT=FILE`)."
        )
    for note in notes:
        warn(note)
    return Review(path)


def open(path: PathLike, *, read_only: bool = False) -> Review:
    """Open a Review. While another process is editing it, it opens read-only, with a warning."""
    return Review(path, read_only=read_only)


def inspect(
    path: PathLike,
    *,
    source_rate_hz: float | None = None,
    acc_unit: str | None = None,
    gyr_unit: str | None = None,
    time_unit: str | None = None,
    date_order: str | None = None,
    acc_scale: float | str | None = None,
    gyr_scale: float | str | None = None,
    sheet: str | None = None,
    preset: PathLike | None = None,
    progress: Listener | None = None,
) -> dict[str, Any]:
    """The best reading of one sensor, video or label file, or of `FILE#NAME` among several."""
    answers = answers_from(
        preset,
        source_rate_hz,
        acc_unit,
        gyr_unit,
        time_unit,
        date_order,
        acc_scale,
        gyr_scale,
        sheet,
    )
    return inspect_file(Path(path), answers, Progress(progress))


def copy(
    path: PathLike,
    new: PathLike,
    rater: str,
    *,
    with_proposals: bool = False,
    progress: Listener | None = None,
) -> Review:
    """Make a Review of the same Recording for a second rater, with none of the first's labels."""
    for note in copy_for_rater(Path(path), Path(new), rater, with_proposals, Progress(progress)):
        warn(note)
    return Review(new)


def agree(
    a: PathLike,
    b: PathLike,
    track: str | Iterable[str] | None = None,
    *,
    accepted_movements: bool = False,
    accepted_only: bool = False,
) -> dict[str, dict[str, Any]]:
    """For each track: `kappa`, `event_f1`, `start_error_s`, `end_error_s` and their basis."""
    tracks = None if track is None else [track] if isinstance(track, str) else list(track)
    return Comparison.of(Path(a), Path(b)).report(tracks, accepted_only, accepted_movements)


def consensus(a: PathLike, b: PathLike, new: PathLike) -> dict[str, int]:
    """Make a third Review from what two agree on. Gives how much was agreed, and how much not."""
    agreed, left, notes = make_consensus(Path(a), Path(b), Path(new))
    for note in notes:
        warn(note)
    return {"agreed": agreed, "disagreements": left}


def train_walking(
    model: PathLike, reviews: PathLike | Iterable[PathLike], *, progress: Listener | None = None
) -> dict[str, Any]:
    """Write a walking model from checked time. Gives `f1` and `shipped_f1`, on Reviews left out."""
    return walking_training.train_walking(Path(model), _paths(reviews), warn, Progress(progress))


def batch(
    source: PathLike,
    folder: PathLike,
    *,
    details: PathLike | None = None,
    settings: PathLike | None = None,
    affected: str | None = None,
    visit: str = "",
    rater: str = "",
    timezone: str | None = None,
    forearm_axes: Mapping[str, str] | None = None,
    source_rate_hz: float | None = None,
    acc_unit: str | None = None,
    gyr_unit: str | None = None,
    time_unit: str | None = None,
    date_order: str | None = None,
    acc_scale: float | str | None = None,
    gyr_scale: float | str | None = None,
    sheet: str | None = None,
    preset: PathLike | None = None,
    preview: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Listener | None = None,
) -> list[dict[str, Any]]:
    """Make and detect Reviews in `folder`, from a folder per participant or a table of files.

    Gives a dict for each, whose `status` is `made`, `kept` or `failed` (with a `reason`). One that
    fails stops no other, and none is overwritten. A `preview` writes nothing, and says `new` or
    `unfinished` for those that would be worked on.
    """
    study, where, job = Path(folder), WorkerSetup(workers, scheduler), Progress(progress)
    units = acc_unit, gyr_unit, time_unit
    answers = answers_from(preset, source_rate_hz, *units, date_order, acc_scale, gyr_scale, sheet)
    reading = ReadingOptions(answers, dict(forearm_axes or {}))
    chosen = None if settings is None else read_settings(Path(settings))
    looking = job.part(0, 1 if preview else 0.1, "Looking at the files")
    existing = existing_in(study, looking.part(0, 0.2))
    found = find_entries(
        Path(source),
        study,
        details=None if details is None else Path(details),
        affected=affected,
        visit=str(visit),
        rater=str(rater),
        timezone=timezone,
        reading=reading,
        progress=looking.part(0.2, 1),
    )
    rows = plan_rows(found.entries, existing, chosen)
    for note in filter(None, [*found.notes, sideless_note(rows)]):
        warn(note)
    if not preview:
        making = job.part(0.1, 1, "Making the Reviews")
        making.report(0)
        for number, row in run_batch(tuple(rows), study, reading, chosen, where, making):
            rows[number] = row
    return [_facts(row, study) for row in rows]


def _paths(paths: PathLike | Iterable[PathLike]) -> list[Path]:
    if isinstance(paths, str) or not isinstance(paths, Iterable):
        return [Path(paths)]
    return [Path(path) for path in paths]


def _facts(row: PlannedReview, study: Path) -> dict[str, Any]:
    entry = row.entry
    return {
        "participant": entry.participant,
        "visit": entry.visit,
        "rater": entry.rater,
        "affected": entry.affected or None,
        "source": entry.origin,
        "placements": list(entry.placements),
        "videos": entry.video_count,
        "review": str(study / row.file) if row.file else None,
        "status": row.status,
        "reason": row.reason or None,
        "notes": list(row.notes),
    }
