"""The functions of the public API."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from annotation.api.review import Names, Review, name_list
from annotation.assist import walking_training
from annotation.importing.creation import (
    answers_from,
    create,
    is_bare_date,
    passed_over_notes,
    plan_from,
    start_from,
)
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
from annotation.study.schemes import scheme_for
from core.base.errors import ReachmarkError, warn
from core.base.placements import is_wrist
from core.base.progress import Listener, Progress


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
    """Make a Review from sensor files and videos. It never overwrites, and does not detect.

    path: The `.reachmark` file to make.
    files: Files and folders. A name such as `left_wrist.csv` gives the placement.
    sensors: By placement, the files, folders or `FILE#NAME` whose names do not give it.
    videos: A video for each camera.
    affected: `"left"` or `"right"`.
    participant, visit: Their names, as in the Study's table of scores.
    rater: Who will label.
    start: When the Recording began, such as `"2026-03-29T14:25:00"`. It overrules the files.
    timezone: The site's, such as `"Europe/Zurich"`.
    forearm_axes: By wrist, the axis that points to the hand, such as `"+x"`; by default guessed.
    source_rate_hz, acc_unit, gyr_unit, time_unit, date_order: As in `inspect`.
    acc_scale, gyr_scale, sheet, preset, progress: As in `inspect`.
    Returns: The new Review, open for editing.
    >>> with reachmark.new("P02.reachmark", "recordings/P02", affected="left") as review:
    ...     review.placements
    ['left_wrist', 'right_wrist']
    """
    units = acc_unit, gyr_unit, time_unit
    answers = answers_from(preset, source_rate_hz, *units, date_order, acc_scale, gyr_scale, sheet)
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
    details = ReviewPlan(
        sensors=(),
        participant=str(participant),
        visit=str(visit),
        rater=str(rater),
        affected=affected,
        start=start_from(start, or_midnight=True) if isinstance(start, str) else start,
        timezone=timezone,
    )
    plan = plan_from(found, _paths(videos), axes, details)
    notes = create(Path(path), plan, Progress(progress).part(0.05, 1))
    if isinstance(start, str) and is_bare_date(start):
        warn(
            f"The start `{start}` has no time of day, so it was taken for midnight. If that is "
            "wrong, make the Review again with one such as `2026-03-29T14:25:00`."
        )
    for note in [*passed_over_notes(found), *notes]:
        warn(note)
    return Review(path)


def open(path: PathLike, *, read_only: bool = False) -> Review:
    """Open a Review. While another process is editing it, it opens read-only, with a warning.

    path: The `.reachmark` file.
    read_only: Open it for reading, so that another process can edit it meanwhile.
    Returns: The Review. Close it, or use it in a `with` block.
    >>> with reachmark.open("P01.reachmark") as review:
    ...     metrics = review.metrics()
    """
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
    """Say what a sensor, video or label file holds, and how it would be read.

    path: The file, or `FILE#NAME` for one sensor of several in it.
    source_rate_hz: The sampling rate of a file with no time column.
    acc_unit: `"g"`, `"mg"` or `"m/s2"`. Like the other units, it overrules the guess.
    gyr_unit: `"deg/s"` or `"rad/s"`.
    time_unit: `"s"`, `"ms"`, `"us"` or `"ns"`.
    date_order: `"dmy"` or `"mdy"`, for dates that could be either.
    acc_scale, gyr_scale: The g and the deg/s of one raw count, such as `"1/16384"`.
    sheet: The sheet to read, of a workbook.
    preset: The name or file of a preset from the import dialog. The other arguments overrule it.
    progress: Called with the fraction done and a text.
    Returns: What `reachmark inspect --json` prints: `format`, and facts for that kind of file.
    >>> reachmark.inspect("recordings/P01/left_wrist.csv")["samples"]
    3500
    """
    units = acc_unit, gyr_unit, time_unit
    answers = answers_from(preset, source_rate_hz, *units, date_order, acc_scale, gyr_scale, sheet)
    return inspect_file(Path(path), answers, Progress(progress))


def copy(
    path: PathLike,
    new: PathLike,
    rater: str,
    *,
    with_proposals: bool = False,
    progress: Listener | None = None,
) -> Review:
    """Make a Review of the same Recording for a second rater, with none of the first's labels.

    path: The first rater's Review.
    new: The `.reachmark` file to make.
    rater: The second rater's name.
    with_proposals: Run the detectors in the copy. Shared proposals inflate agreement.
    progress: Called with the fraction done and a text.
    Returns: The new Review, open for editing.
    >>> with reachmark.copy("P01.reachmark", "P01-Cy.reachmark", "Cy") as second:
    ...     len(second.labels())
    0
    """
    for note in copy_for_rater(Path(path), Path(new), rater, with_proposals, Progress(progress)):
        warn(note)
    return Review(new)


def agree(
    a: PathLike,
    b: PathLike,
    track: Names | None = None,
    *,
    accepted_movements: bool = False,
    accepted_only: bool = False,
) -> dict[str, dict[str, Any]]:
    """Measure how well two raters agree, over the tracks and time that both have checked.

    a, b: Their Reviews of one Recording. With no checked time, the tracks that both labelled count.
    track: One track or several. By default all, with None for those that not both raters coded.
    accepted_movements, accepted_only: Which proposals to leave out, as in `Review.metrics`.
    Returns: For each track `kappa`, `event_f1`, `start_error_s`, `end_error_s` and their basis,
        and apart from each other `timing`, `category`, `attributes` and `points`.
    >>> reachmark.agree("P01.reachmark", "P01-Ben.reachmark")["p2p_left"]["event_f1"]
    1.0
    """
    comparison, tracks = Comparison.of(Path(a), Path(b)), name_list(track)
    report = comparison.report(tracks, accepted_only, accepted_movements)
    return report if tracks else comparison.with_uncompared(report, accepted_only)


def consensus(a: PathLike, b: PathLike, new: PathLike) -> dict[str, int]:
    """Make a third Review from what two raters agree on, and what was not compared.

    Their disagreements stand under To check until they are settled, in the window or by hand.

    a, b: Their Reviews of one Recording.
    new: The `.reachmark` file to make.
    Returns: The numbers of `agreed` labels and of `disagreements`.
    >>> reachmark.consensus("P01.reachmark", "P01-Ben.reachmark", "P01-both.reachmark")
    {'agreed': 8, 'disagreements': 0}
    """
    agreed, left, notes = make_consensus(Path(a), Path(b), Path(new))
    for note in notes:
        warn(note)
    return {"agreed": agreed, "disagreements": left}


def train_walking(
    model: PathLike, reviews: PathLike | Iterable[PathLike], *, progress: Listener | None = None
) -> dict[str, Any]:
    """Train a walking model from the checked time of your own Reviews.

    model: The JSON file to write, for `Review.set_settings(walking_model=...)`.
    reviews: Two or more Reviews, whose walking is accepted and whose time is marked as checked.
    progress: Called with the fraction done and a text.
    Returns: `f1` and the shipped model's `shipped_f1`, testing on each Review left out in turn;
        the same for each of the `reviews`; `trained_on` and `classifiers`.
    >>> scores = reachmark.train_walking("walking.json", ["W1.reachmark", "W2.reachmark"])
    """
    return walking_training.train_walking(Path(model), _paths(reviews), warn, Progress(progress))


def batch(
    source: PathLike,
    folder: PathLike,
    *,
    details: PathLike | None = None,
    settings: PathLike | None = None,
    scheme: PathLike | None = None,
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
    """Make many Reviews and detect in them. It never overwrites, and one failure stops no other.

    source: A folder with a folder for each participant, or a table of files.
    folder: The Study's folder, where the Reviews go.
    details: A table of each participant's affected side, rater, time zone or start.
    settings: A file of `Review.save_settings`, to detect with.
    scheme: A scheme's file for every new Review; by default `scheme.json` in `folder`, if any.
    affected, visit, rater, timezone, forearm_axes: As in `new`, for Reviews that have none.
    source_rate_hz, acc_unit, gyr_unit, time_unit, date_order: As in `inspect`.
    acc_scale, gyr_scale, sheet, preset, progress: As in `inspect`.
    preview: Only plan, and write nothing.
    workers, scheduler: As in `Study`.
    Returns: A dict for each Review. Its `status` is `made`, `kept`, or `failed` with a `reason`.
        In a preview, those still to be worked on are `new` or `unfinished`.
    >>> [row["status"] for row in reachmark.batch("recordings", "new-trial", preview=True)]
    ['new', 'new', 'new']
    """
    study, where, job = Path(folder), WorkerSetup(workers, scheduler), Progress(progress)
    units = acc_unit, gyr_unit, time_unit
    answers = answers_from(preset, source_rate_hz, *units, date_order, acc_scale, gyr_scale, sheet)
    reading = ReadingOptions(answers, dict(forearm_axes or {}))
    chosen = None if settings is None else read_settings(Path(settings))
    coding, changes = scheme_for(study, None if scheme is None else Path(scheme))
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
    rows = plan_rows(found.entries, existing, chosen, coding)
    for note in filter(None, [*changes, *found.notes, sideless_note(rows)]):
        warn(note)
    if not preview:
        making = job.part(0.1, 1, "Making the Reviews")
        making.report(0)
        for number, row in run_batch(tuple(rows), study, reading, chosen, where, making, coding):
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
