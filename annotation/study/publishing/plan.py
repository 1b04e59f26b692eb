"""What a publication will hold and hide. The preview and the files both follow from it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from annotation.export.preview import EPOCH_ROW_BYTES, size_text
from annotation.storage.files import is_vacant
from annotation.study.publishing.clock import clock_changes
from annotation.study.publishing.columns import (
    OLDEST_YEARS,
    Column,
    balanced_by,
    columns_of,
    value_of,
)
from annotation.study.publishing.key import Key
from annotation.study.publishing.options import Publication, remembered
from annotation.study.publishing.survey import Survey
from core.base.errors import ReachmarkError
from core.base.wording import counted, enumerated

_MOST_SHOWN = 200


class PublicationPreview(NamedTuple):
    """What a person should read before the dataset leaves their hands."""

    headline: str
    kept_text: dict[str, list[str]]  # by kind: all text that people wrote and the dataset keeps
    notes: list[str]  # what is left out or changed
    warnings: list[str]
    key: Path

    def kept_lines(self) -> list[str]:
        """A line for each kind of text that is kept."""
        return [f"{kind}: {_quoted(texts)}" for kind, texts in self.kept_text.items()]


@dataclass(frozen=True, eq=False)
class Plan:
    survey: Survey
    publication: Publication
    key: Key
    columns: list[Column]  # also those that are not kept
    group: Column | None  # what the splits are balanced by

    @cached_property
    def kept_columns(self) -> list[Column]:
        return [column for column in self.columns if column.is_kept]

    @cached_property
    def preview(self) -> PublicationPreview:
        people, visits = len(self.survey.courses), len(self.survey.sessions)
        headline = (
            f"{counted(people, 'participant')}, {counted(visits, 'visit')}, about "
            f"{size_text(_about_bytes(self))}"
        )
        return PublicationPreview(
            headline, _kept_text(self), _notes(self), _warnings(self), self.key.path
        )


def plan_of(survey: Survey, publication: Publication) -> Plan:
    """Plan a publication. New pseudonyms are drawn, but nothing is saved."""
    path, before = survey.folder / publication.key, remembered(survey.folder)
    if path.suffix.lower() != ".csv":
        raise ReachmarkError(f"The key is a table, so end its name with `.csv`, unlike `{path}`.")
    is_same = path.resolve() == (survey.folder / before.publication.key).resolve()
    if before.was_published and is_same and not path.exists():
        raise ReachmarkError(
            f"This Study was published with the key `{path}`, which is not there now. Say where it "
            "is (`--key`), so that everybody keeps their pseudonym. If it is lost, name another "
            "file: a new key is made there."
        )
    key = Key(path)
    key.complete(
        {
            participant: min((x.start.date() for x in course if x.start), default=None)
            for participant, course in survey.courses.items()
        }
    )
    columns = columns_of(survey.cohort, publication, survey.redact)
    return Plan(survey, publication, key, columns, balanced_by(survey.cohort, columns, publication))


def require_free(plan: Plan, folder: Path) -> None:
    """Refuse a folder that is in use, or that would hold the key."""
    if plan.key.path.resolve().is_relative_to(folder.resolve()):
        raise ReachmarkError(
            f"The key leads back to the participants, so it must not be in `{folder}`, which you "
            "will share. Keep it elsewhere, such as in the Study's folder."
        )
    if not is_vacant(folder):
        raise ReachmarkError(
            f"`{folder}` is there already, and is never overwritten. Choose a new folder."
        )


def _kept_text(plan: Plan) -> dict[str, list[str]]:
    survey, publication = plan.survey, plan.publication
    words = {
        f"Values of “{column.published_name}”": sorted(
            {str(x) for m in survey.cohort.counted if (x := value_of(m, column, survey.redact))}
        )
        for column in plan.kept_columns
        if column.is_text
    }
    visits = (x.name.removeprefix("ses-") for x in survey.sessions if survey.keeps_visit_names)
    credit = (publication.title, *publication.authors, publication.citation, publication.licence)
    kinds = {
        "Visits": list(dict.fromkeys(visits)),
        "Columns of the scores": [column.published_name for column in plan.kept_columns],
        **words,
        "Tracks, values and attributes": survey.label_texts,
        "Definitions in the scheme": survey.definitions,
        "Title and credit, as you gave them": [text for text in credit if text],
    }
    return {kind: texts for kind, texts in kinds.items() if texts}


def _notes(plan: Plan) -> list[str]:
    survey, cohort = plan.survey, plan.survey.cohort
    notes = [
        "Participants get pseudonyms, and their dates are moved. Raters, notes, attributes of free "
        "text, time zones, video, and the names of files and devices are left out."
    ]
    if not survey.keeps_visit_names and any(member.visit for member in cohort.counted):
        notes.append(
            "Each participant's visits are numbered in order of time, since a visit's name may "
            "hold a date or a person's name, is missing, or is too like another."
        )
    notes += [
        f"The column “{column.name}” is left out: {column.doubt or 'you chose so'}."
        for column in plan.columns
        if not column.is_kept
    ]
    ages = [column.name for column in plan.kept_columns if column.is_age]
    if any(member.scores.get(name, 0) > OLDEST_YEARS for member in cohort.counted for name in ages):
        notes.append(f"Ages over {OLDEST_YEARS} are written as {OLDEST_YEARS}.")
    if repeats := len(cohort.members) - len(cohort.counted):
        notes.append(
            "Only the Review that counts in the analyses is published for each visit, which "
            f"leaves out {repeats:,}."
        )
    if any("[removed " in text for text in (*survey.label_texts, *survey.definitions)):
        notes.append("Names, dates, paths and long numbers in labels read “[removed 1]” and so on.")
    if plan.group:
        notes.append(f"The splits are balanced by “{plan.group.name}”.")
    return notes


def _warnings(plan: Plan) -> list[str]:
    survey, publication, warnings = plan.survey, plan.publication, []
    credit = {"title": publication.title, "authors": publication.authors}
    if lacking := [k for k, v in (credit | {"licence": publication.licence}).items() if not v]:
        warnings.append(f"Repositories ask for what this dataset lacks: {enumerated(lacking)}.")
    if newcomers := plan.key.newcomers:
        warnings.append(
            f"The key does not have {_quoted(newcomers)} yet. Each gets a new pseudonym, so if one "
            "was only renamed, rename them in the key first."
        )
    if not plan.columns:
        warnings.append("No scores could be matched with the Reviews, so the dataset has none.")
    warnings += [
        f"The column “{column.name}” is kept as you chose, although {column.doubt}."
        for column in plan.kept_columns
        if column.doubt
    ]
    recordings = [session.recording for session in survey.sessions]
    if changing := sum(bool(clock_changes(x.clock, x.duration_us)) for x in recordings):
        warnings.append(
            f"The clocks changed during {counted(changing, 'Recording')}. The times of day show "
            "that, and so they give away the time of year."
        )
    if doubted := sum(bool(member.summary.entries()) for member in survey.cohort.counted):
        warnings.append(
            f"Something is still to check in {counted(doubted, 'Review')}, as the dataset says."
        )
    return warnings


def _about_bytes(plan: Plan) -> float:
    publication, total = plan.publication, 100_000.0
    cell_bytes = 4.6 if publication.format == "parquet" else 8.5
    for session in plan.survey.sessions:
        sensors, rate_hz = session.recording.sensors, session.rate_hz
        cells = sum(x.length_s * rate_hz * (5 + 3 * x.has_gyro) for x in sensors)
        total += cells * cell_bytes * publication.signals + 20_000
        if publication.epoch_s and session.has_wrist:
            total += max(x.end_s for x in sensors) / publication.epoch_s * EPOCH_ROW_BYTES
    return total


def _quoted(texts: list[str]) -> str:
    more = f", and {len(texts) - _MOST_SHOWN:,} more" * (len(texts) > _MOST_SHOWN)
    return ", ".join(f"“{text}”" for text in texts[:_MOST_SHOWN]) + more
