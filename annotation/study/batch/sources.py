"""From a folder of participants, or a table of files, to the entries of a batch."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from annotation.edits.recording_edits import checked_axis, checked_side
from annotation.importing.planning import REVIEW_SUFFIX, files_in
from annotation.study.batch.entry import BatchEntry, ReadingOptions, examined
from annotation.study.batch.table import table_entries, with_details
from annotation.study.names import name_key
from core.base.clock import zone_named
from core.base.errors import ReachmarkError
from core.base.placements import checked_placement, is_wrist
from core.base.progress import SILENT, Progress
from core.base.wording import listed
from core.readers.names import placement_in

DETAILS_NAMES = tuple(f"participants.{suffix}" for suffix in ("csv", "tsv", "xlsx", "xls", "ods"))
NO_READING_OPTIONS = ReadingOptions()


class FoundEntries(NamedTuple):
    entries: tuple[BatchEntry, ...]
    notes: tuple[str, ...]  # on the source as a whole


def find_entries(
    source: Path,
    study: Path | None = None,
    *,
    details: Path | None = None,
    affected: str | None = None,
    visit: str = "",
    rater: str = "",
    timezone: str | None = None,
    reading: ReadingOptions = NO_READING_OPTIONS,
    progress: Progress = SILENT,
) -> FoundEntries:
    """List a batch's entries. `affected`, `visit`, `rater` and `timezone` fill in the blanks."""
    _check(affected, timezone, reading)
    if source.is_dir():
        entries, notes, details = _folder_entries(source.absolute(), study, details)
    elif source.exists():
        entries, notes = table_entries(source)
    else:
        raise ReachmarkError(
            f"`{source}` does not exist. Give a folder with a folder for each participant, or a "
            "table of files."
        )
    entries = [replace(entry, visit=entry.visit or visit) for entry in entries]
    seen = []
    for number, entry in enumerate(entries):
        progress.report(number / len(entries))
        seen.append(examined(entry, reading, Progress(None, progress.cancelled)))
    entries = _without_containers(seen, notes) if source.is_dir() else seen
    if details:
        entries, more = with_details(entries, details)
        notes += more
    entries = [
        replace(
            entry,
            affected=entry.affected or affected or "",
            rater=entry.rater or rater,
            timezone=entry.timezone or timezone or "",
        )
        for entry in entries
    ]
    return FoundEntries(tuple(entries), tuple(notes))


def _check(affected: str | None, timezone: str | None, reading: ReadingOptions) -> None:
    checked_side(affected)
    if timezone:
        zone_named(timezone)
    for placement, axis in reading.forearm_axes.items():
        checked_axis(axis)
        if not is_wrist(checked_placement(placement)):
            raise ReachmarkError(f"`{placement}` has no forearm axis. Give it for a wrist.")


def _folder_entries(
    source: Path, study: Path | None, details: Path | None
) -> tuple[list[BatchEntry], list[str], Path | None]:
    """An entry for every folder that may hold a Recording, notes, and any table of details."""
    loose, notes = files_in(source), []
    if details is None:
        tables = [file for file in loose if file.name.lower() in DETAILS_NAMES]
        if len(tables) > 1:
            raise ReachmarkError(
                f"`{source.name}` holds {listed(table.name for table in tables)}. Keep one, or "
                "name it (`--details FILE`)."
            )
        details = tables[0] if tables else None
    if names := [f.name for f in loose if not details or f.resolve() != details.resolve()]:
        notes.append(f"Passed over {listed(names)}: in no participant's folder.")
    entries = []
    for person in _folders_in(source, study):
        visits = [inner for inner in _folders_in(person, study) if not placement_in(inner.name)]
        entries.append(BatchEntry(person.name, person.name, files=(str(person),)))
        entries += [
            BatchEntry(f"{person.name}/{inner.name}", person.name, inner.name, files=(str(inner),))
            for inner in visits
        ]
    if not entries:
        raise ReachmarkError(
            f"`{source}` holds no participant's folder. Give the folder that holds one for each, "
            "or a table of files."
        )
    return entries, notes, details


def _folders_in(folder: Path, study: Path | None) -> list[Path]:
    try:
        inner = [path for path in sorted(folder.iterdir()) if path.is_dir()]
    except OSError:  # said when its entry is examined
        return []
    return [
        path
        for path in inner
        if not path.name.startswith((".", "__MACOSX", "$RECYCLE"))
        and not (study and path.resolve() == study.resolve() and _holds_no_sensors(path))
    ]


def _holds_no_sensors(study: Path) -> bool:
    names = [path.name for path in study.iterdir()]
    return not names or any(name.endswith(REVIEW_SUFFIX) for name in names)


def _without_containers(entries: Sequence[BatchEntry], notes: list[str]) -> list[BatchEntry]:
    """Drop the folders that are no Recording: those that only hold visits, or hold no sensors."""
    people: dict[str, list[BatchEntry]] = {}
    for entry in entries:
        people.setdefault(entry.participant, []).append(entry)
    visit_names = {name_key(_folder_of(entry)) for entry in entries if entry.sensor_files}
    recordings = []
    for own, *inner in people.values():
        visits = [entry for entry in inner if entry.sensor_files]
        is_own = bool(own.sensor_files)
        if is_own and any(set(own.sensor_files) & set(v.sensor_files) for v in visits):
            # Motion-BIDS is found from either level: a session is a visit, `motion` is none.
            is_own = not any(_folder_of(visit).startswith("ses-") for visit in visits)
            inner = [entry for entry in inner if not (is_own and entry in visits)]
        # Such as `photos`. One named like somebody's visit is a visit whose files are missing.
        others = [
            entry.origin
            for entry in inner
            if entry.is_sensorless
            and (is_own or (visits and name_key(_folder_of(entry)) not in visit_names))
        ]
        passed = [f"Passed over {listed(others)}: no sensor files."] if others else []
        inner = [entry for entry in inner if entry.origin not in others]
        if is_own:
            recordings += [own.doubting(*passed), *inner]
        elif inner:
            recordings += inner
            notes += passed
            if names := [f"{own.origin}/{file.name}" for file in files_in(Path(own.files[0]))]:
                notes.append(f"Passed over {listed(names)}: in no visit's folder.")
        else:
            recordings.append(own)
    return recordings


def _folder_of(entry: BatchEntry) -> str:
    return entry.origin.rpartition("/")[2]
