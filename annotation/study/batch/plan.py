"""Deciding which Review each entry of a batch becomes: a new one, or one that the Study has."""

import itertools
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from annotation.importing.planning import REVIEW_SUFFIX
from annotation.live.live_review import LiveReview
from annotation.model.scheme import Scheme
from annotation.study.batch.entry import BatchEntry
from annotation.study.files import review_files
from annotation.study.names import name_key
from core.base.errors import ReachmarkError
from core.base.placements import SIDES
from core.base.progress import SILENT, Progress
from core.base.wording import listed
from core.settings import Settings

NEW, UNFINISHED, MADE, KEPT, FAILED = "new", "unfinished", "made", "kept", "failed"
SETTINGS_STEP = "Took the batch's settings"
SCHEME_STEP = "Took the batch's scheme"
_LONGEST_PART = 24  # letters; three parts then fit a file name in any script
_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)  # no file's name on Windows


class ExistingReview(NamedTuple):
    file: str
    participant: str = ""
    visit: str = ""
    rater: str = ""
    affected: str = ""
    sources: frozenset[str] = frozenset()
    settings: Settings | None = None
    is_fresh: bool = False
    damage: str = ""
    scheme: Scheme | None = None


class PlannedReview(NamedTuple):
    entry: BatchEntry
    file: str  # from the Study's folder; empty where there is to be none
    status: str
    reason: str = ""  # why it failed, or would
    notes: tuple[str, ...] = ()

    @property
    def is_due(self) -> bool:
        return self.status in (NEW, UNFINISHED)

    @property
    def title(self) -> str:
        entry = self.entry
        return " ".join(filter(None, [entry.participant or entry.origin, entry.visit]))


def is_fresh(review: LiveReview) -> bool:
    """Whether nothing has been done in a Review since it was made, but what a batch does first."""
    contents = review.contents
    steps = {step.description for step in review.history(limit=10)}
    untouched = not contents.searched and not contents.labels.lanes and not contents.consensus
    return untouched and steps <= {SETTINGS_STEP, SCHEME_STEP}


def existing_in(
    study: Path, progress: Progress = SILENT, known: Iterable[ExistingReview] = ()
) -> list[ExistingReview]:
    """Describe the Study's Reviews. Those that are `known` are not read again."""
    if study.exists() and not study.is_dir():
        raise ReachmarkError(f"`{study}` is a file. Give a folder for the Study's Reviews.")
    names = [path.relative_to(study) for path in review_files(study)] if study.exists() else []
    found, by_file = [], {review.file: review for review in known}
    for number, name in enumerate(names):
        progress.report(number / len(names))
        try:
            found.append(by_file.get(name.as_posix()) or _existing(study, name))
        except ReachmarkError as error:
            found.append(ExistingReview(name.as_posix(), damage=str(error)))
    return found


def _existing(study: Path, name: Path) -> ExistingReview:
    with closing(LiveReview(study / name, read_only=True)) as review:
        recording = review.contents.recording
        return ExistingReview(
            name.as_posix(),
            recording.participant,
            recording.visit,
            recording.rater,
            recording.affected or "",
            frozenset(map(os.path.realpath, review.source_paths())),
            review.contents.settings,
            is_fresh(review),
            scheme=review.contents.scheme,
        )


def plan_rows(
    entries: Sequence[BatchEntry],
    existing: Sequence[ExistingReview],
    settings: Settings | None = None,
    scheme: Scheme | None = None,
) -> list[PlannedReview]:
    """Plan a Review for each entry. It reads no file, so it can run after every correction."""
    matches = _matches(entries, existing)
    taken = {_folded(review.file) for review in existing}
    rows, seen = [], dict[tuple[str, str, str], BatchEntry]()
    for number, (entry, twins) in enumerate(zip(entries, _twin_notes(entries), strict=True)):
        first = seen.setdefault(_who(entry), entry)
        notes = (*entry.doubts, *twins)
        if review := matches.get(number):
            rows.append(_row_of_existing(entry, review, settings, scheme))
        elif reason := _problem(entry, first):
            rows.append(PlannedReview(entry, "", FAILED, reason, notes))
        else:
            file = next(name for name in _file_names(entry) if _folded(name) not in taken)
            taken.add(_folded(file))
            rows.append(PlannedReview(entry, file, NEW, "", notes))
    return rows


def sideless_note(rows: Sequence[PlannedReview]) -> str:
    count = sum(row.status == NEW and not row.entry.affected for row in rows)
    if not count:
        return ""
    return (
        f"The affected side is not known for {count} of {len(rows)}. A Study needs it to pool the "
        "affected arms (`--details TABLE`)."
    )


def _problem(entry: BatchEntry, first: BatchEntry) -> str:
    if not entry.participant:
        return f"No participant is named for {entry.origin}. Fill in the name."
    if entry.affected not in ("", *SIDES):
        return f"The affected side is given as `{entry.affected}`. Make it `left` or `right`."
    if first is not entry:
        return f"`{first.origin}` has the same participant and visit. Give each its own."
    return entry.problem


def _row_of_existing(
    entry: BatchEntry, review: ExistingReview, settings: Settings | None, scheme: Scheme | None
) -> PlannedReview:
    if review.damage:
        return PlannedReview(
            entry, review.file, FAILED, f"{review.damage} To make it anew, move it away."
        )
    notes = []
    if _who(review)[:2] != _who(entry)[:2]:
        notes.append(f"The files of `{entry.origin}` are in `{review.file}` already.")
    if entry.sensor_files and not _shares_files(entry, review):
        notes.append(f"`{review.file}` was made from other files, or they have moved.")
    if entry.affected and entry.affected != review.affected:
        notes.append(
            f"Its affected side stays `{review.affected or 'not known'}`, not `{entry.affected}`. "
            "Change it in the Review's details."
        )
    # Another rater's Review may be empty on purpose, so that they label blind.
    resumes = review.is_fresh and review.rater == entry.rater
    if not resumes and settings and review.settings and _differ(settings, review.settings):
        notes.append("It keeps its own settings, which differ from the file's.")
    if not resumes and scheme and review.scheme != scheme:
        notes.append("It keeps its own scheme, which differs from the file's.")
    entry = replace(
        entry,
        participant=review.participant or entry.participant,
        visit=review.visit,
        rater=review.rater,
        affected=review.affected,
    )
    return PlannedReview(entry, review.file, UNFINISHED if resumes else KEPT, "", tuple(notes))


def _differ(a: Settings, b: Settings) -> bool:
    return a.to_json() != b.to_json()


def _matches(
    entries: Sequence[BatchEntry], existing: Sequence[ExistingReview]
) -> dict[int, ExistingReview]:
    """Match entries to Reviews: by who it is, else by their files, and damaged ones by name."""
    tests: list[Callable[[BatchEntry, ExistingReview], bool]] = [
        lambda entry, review: _who(entry) == _who(review) and _shares_files(entry, review),
        lambda entry, review: _who(entry) == _who(review) and bool(entry.participant),
        lambda entry, review: entry.rater in ("", review.rater) and _shares_files(entry, review),
        lambda entry, review: bool(review.damage) and review.file == next(_file_names(entry)),
    ]
    matches: dict[int, ExistingReview] = {}
    free = list(existing)
    for test in tests:
        for number, entry in enumerate(entries):
            if number not in matches and (found := next((r for r in free if test(entry, r)), None)):
                matches[number] = found
                free.remove(found)
    return matches


def _who(each: BatchEntry | ExistingReview) -> tuple[str, str, str]:
    return each.participant, each.visit, each.rater


def _shares_files(entry: BatchEntry, review: ExistingReview) -> bool:
    return bool(entry.sensor_files) and review.sources.issuperset(entry.sensor_files)


def _twin_notes(entries: Sequence[BatchEntry]) -> list[list[str]]:
    """Note likely slips: two spellings of one participant, or one file in two entries."""
    spellings, owners = defaultdict(set), defaultdict(set)
    for entry in entries:
        spellings[name_key(entry.participant)].add(entry.participant)
        for file in entry.sensor_files:
            owners[file].add(f"{entry.participant} {entry.visit}".strip())
    notes: list[list[str]] = []
    for entry in entries:
        notes.append([])
        if len(names := spellings[name_key(entry.participant)]) > 1:
            notes[-1].append(f"A Study takes {listed(sorted(names))} for the same person.")
        if both := next((file for file in entry.sensor_files if len(owners[file]) > 1), None):
            notes[-1].append(f"`{Path(both).name}` is given for {listed(sorted(owners[both]))}.")
    return notes


def _file_names(entry: BatchEntry) -> Iterator[str]:
    parts = ("-".join(re.findall(r"\w+", _composed(text)))[:_LONGEST_PART] for text in _who(entry))
    stem = "_".join(filter(None, parts)) or "review"
    stem += "_" * bool(_DEVICES.fullmatch(stem))
    further = (f"{stem}-{number}{REVIEW_SUFFIX}" for number in itertools.count(2))
    return itertools.chain([stem + REVIEW_SUFFIX], further)


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _folded(name: str) -> str:
    """Normalise a file name, so that names which Windows or macOS takes for one are equal."""
    return _composed(name).casefold()
