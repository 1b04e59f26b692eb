"""The public function that sets up many Reviews."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from annotation.importing.arguments import answers_from
from annotation.storage.files import PathLike
from annotation.storage.settings_file import read_settings
from annotation.study.batch.entry import Reading
from annotation.study.batch.plan import PlannedReview, existing_in, plan_rows, sideless_note
from annotation.study.batch.run import run_batch
from annotation.study.batch.sources import find_entries
from annotation.study.running import Where
from core.base.errors import warn
from core.base.progress import Listener, Progress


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
    study, where, job = Path(folder), Where(workers, scheduler), Progress(progress)
    units = acc_unit, gyr_unit, time_unit
    answers = answers_from(preset, source_rate_hz, *units, date_order, acc_scale, gyr_scale, sheet)
    reading = Reading(answers, dict(forearm_axes or {}))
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
