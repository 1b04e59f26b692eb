"""One look into every Review, for what must be hidden and for the text that people wrote."""

import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path, PurePosixPath

from annotation.edits.scheme_edits import whole_scheme
from annotation.export.plan import plain_name
from annotation.live.live_review import LiveReview
from annotation.live.signals import grid_rate_hz
from annotation.model.contents import Contents, chosen_labels
from annotation.model.recording import Recording
from annotation.model.scheme import TEXT
from annotation.model.tracks import BUILT_IN, REPAIRS, is_checked_time
from annotation.study.cohort import Cohort, Member
from annotation.study.names import name_key
from annotation.study.publishing.redaction import Redactor, telling_names
from core.base.errors import ReachmarkError
from core.base.placements import is_wrist
from core.base.progress import SILENT, Progress
from core.base.wording import counted

_BUILT_IN_TEXTS = {"", *REPAIRS}.union(*((x.name, *x.values) for x in BUILT_IN.values()))


@dataclass(frozen=True, eq=False)
class Session:
    """The Review that counts for one participant and visit."""

    member: Member
    recording: Recording
    rate_hz: float
    name: str = ""  # with its `ses-`

    @property
    def start(self) -> datetime | None:
        """What the clock at the site showed, before any shift."""
        moment = self.recording.clock.local(0)
        return moment.replace(tzinfo=None) if moment else None

    @property
    def has_wrist(self) -> bool:
        return any(map(is_wrist, self.recording.placements))


@dataclass(frozen=True, eq=False)
class Survey:
    folder: Path
    cohort: Cohort
    courses: dict[str, list[Session]]  # by participant, in order of time
    keeps_visit_names: bool
    redact: Redactor
    label_texts: list[str]  # tracks, values, attributes and choices that people named
    definitions: list[str]

    @property
    def sessions(self) -> list[Session]:
        return [session for course in self.courses.values() for session in course]


def survey_of(folder: Path, cohort: Cohort, progress: Progress = SILENT) -> Survey:
    _require_whole(folder, cohort)
    people, things, texts, definitions = set[str](), set[str](), set[str](), set[str]()
    sessions, counted_files = {}, {member.file for member in cohort.counted}
    for number, member in enumerate(cohort.members):
        progress.report(number / len(cohort.members))
        with closing(LiveReview(folder / member.file, read_only=True)) as review:
            contents = review.contents
        recording = contents.recording
        people |= {member.participant, recording.rater, *(x.rater for x in contents.labels)}
        things |= {PurePosixPath(member.file).stem, *(source.name for source in recording.sources)}
        if member.file in counted_files:
            rate_hz = grid_rate_hz(recording, contents.settings.grid)
            sessions[member.file] = Session(member, recording, rate_hz)
            for name, definition in _own_texts(contents):
                texts.add(name)
                definitions.add(definition)
    redact = Redactor(telling_names(people, things, (m.visit for m in cohort.members)))
    # Numbering all of them here lets the workers give the same number to the same text.
    label_texts = sorted(set(map(redact, sorted(texts - _BUILT_IN_TEXTS))))
    described = sorted(set(map(redact, sorted(definitions - {""}))))
    names = _visit_names(cohort, redact)
    courses = {}
    for participant, members in cohort.by_participant.items():
        course = [sessions[member.file] for member in members]
        if all(session.start for session in course):
            course.sort(key=lambda session: session.start or datetime.min)
        courses[participant] = [
            replace(x, name=f"ses-{names.get(name_key(x.member.visit), number)}")
            for number, x in enumerate(course, 1)
        ]
    return Survey(folder, cohort, courses, bool(names), redact, label_texts, described)


def _require_whole(folder: Path, cohort: Cohort) -> None:
    if cohort.failures:
        reasons = " ".join(f"`{file}`: {reason}" for file, reason in cohort.failures[:3])
        raise ReachmarkError(
            f"{counted(len(cohort.failures), 'Review')} gave no result, so the dataset would not "
            f"be whole. Mend each, or move it out of the Study's folder. {reasons}"
        )
    if not cohort.members:
        raise ReachmarkError(
            f"`{folder}` holds no Review. Make some with `reachmark batch` or `reachmark new`."
        )


def _own_texts(contents: Contents) -> Iterator[tuple[str, str]]:
    """Each name in the labels and the scheme, with its definition."""
    for track, value in {(label.track, label.value) for label in chosen_labels(contents)}:
        yield from ((text, "") for text in (track, value) if not is_checked_time(text))
    for entry in whole_scheme(contents).tracks:
        attributes = [each for each in entry.attributes if each.kind != TEXT]
        if not BUILT_IN.keys() >= set(entry.tracks) or entry.definition:
            yield entry.name, entry.definition
        yield from ((each.name, each.definition) for each in attributes)
        for values in (entry.values, *(each.choices for each in attributes)):
            yield from ((value.name, value.definition) for value in values)


def _visit_names(cohort: Cohort, redact: Redactor) -> dict[object, str]:
    """The visits' names in letters and digits, or nothing if they have to be numbered instead."""
    names: dict[object, str] = {}
    for visit in sorted({member.visit for member in cohort.counted}):
        may_be_date = re.search(r"\d{4}|\d\D{1,2}\d", visit)
        if may_be_date or redact.finds(visit) or not re.search("[A-Za-z0-9]", visit):
            return {}
        names.setdefault(name_key(visit), plain_name(visit.removeprefix("ses-"), ""))
    return names if len({name.lower() for name in names.values()}) == len(names) else {}
