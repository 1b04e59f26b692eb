"""Which columns of the scores are published, and under what name."""

import re
from collections import Counter
from typing import NamedTuple

from annotation.study.cohort import Cohort, Member
from annotation.study.groups import groupings, usual_grouping
from annotation.study.publishing.options import Publication
from annotation.study.publishing.redaction import Redactor
from core.base.errors import ReachmarkError
from core.base.wording import listed

OLDEST_YEARS = 89  # BIDS and HIPAA ask for older ages to be hidden, since so few people have them
_MOST_CATEGORIES = 8
_TELLING_HEADING = re.compile(
    r"(?<![a-z])(?:(?:first|last|sur|nick|vor|nach|file)?names?|initials|\w*dates?(?:of\w+)?|"
    r"\w*datum|dob|yob|birth\w*|born|geburt\w*|id|mrn|nhs|ssn|record|serial|device|zip|"
    r"postcode|address|street|city|town|\w*phone|tel|e?mail|notes?|comments?|remarks?|raters?|"
    r"assessors?|examiners?|therapists?|physician|doctor|clinician|carer|caregiver|contact|file|"
    r"path|folder)(?![a-z])",
    re.IGNORECASE,
)
_TAKEN = ("participant_id", "session_id", "affected_side", "split", "fold")


class Column(NamedTuple):
    name: str  # as the scores have it
    published_name: str
    is_text: bool
    is_of_participant: bool  # it describes a person, not a visit, and goes in participants.tsv
    doubt: str  # why it could tell who somebody is; empty if nothing suggests that
    is_kept: bool

    @property
    def is_age(self) -> bool:
        return not self.is_text and _is_age(self.name)


def value_of(member: Member, column: Column, redact: Redactor) -> float | str | None:
    """A member's value as it is published."""
    value = _cells(member).get(column.name)
    if isinstance(value, str):
        return redact(value)
    return min(value, OLDEST_YEARS) if value is not None and column.is_age else value


def columns_of(cohort: Cohort, publication: Publication, redact: Redactor) -> list[Column]:
    """Every column that has a value. A doubtful one is kept only if a person has asked for it."""
    columns, taken = [], set(_TAKEN)
    for name in _names(cohort):
        courses = [
            {cell for member in members if (cell := _cells(member).get(name)) is not None}
            for members in cohort.by_participant.values()
        ]
        if not (values := [value for course in courses for value in course]):
            continue
        is_text = isinstance(values[0], str)
        is_steady = all(len(course) < 2 for course in courses)
        published = " ".join(redact(name).split())
        # BIDS tools know these two by their names in lower case.
        published = published.lower() if published.lower() in ("age", "sex") else published
        while published in taken:
            published = f"score_{published}"
        taken.add(published)
        doubt = _doubt(name, values, redact)
        is_kept = name not in publication.drop_columns and (
            not doubt or name in publication.keep_columns
        )
        is_of_participant = is_steady and (is_text or _is_age(name) or name in groupings(cohort))
        columns.append(Column(name, published, is_text, is_of_participant, doubt, is_kept))
    return columns


def require_known(now: Publication, before: Publication, cohort: Cohort) -> None:
    """Refuse a newly named column that is misspelt: a person would believe it to be left out."""
    known = (*_names(cohort), *before.keep_columns, *before.drop_columns)
    if unknown := [name for name in (*now.keep_columns, *now.drop_columns) if name not in known]:
        raise ReachmarkError(
            f"The scores have no column {listed(unknown)}. They have: "
            f"{listed(_names(cohort)) or 'none'}."
        )


def balanced_by(cohort: Cohort, columns: list[Column], publication: Publication) -> Column | None:
    """The column whose values the splits share evenly."""
    kept = [column for column in columns if column.is_kept]
    if publication.balance_by is None:
        return next((column for column in kept if column.name == usual_grouping(cohort)), None)
    found = next((column for column in kept if column.name == publication.balance_by), None)
    if publication.balance_by and not found:
        raise ReachmarkError(
            f"The splits cannot be balanced by `{publication.balance_by}`, which is not among the "
            f"published columns of the scores: {listed(x.name for x in kept) or 'there are none'}. "
            "Choose another, or none (`--balance-by ''`)."
        )
    return found


def _names(cohort: Cohort) -> tuple[str, ...]:
    return (*cohort.text_names, *cohort.score_names)


def _cells(member: Member) -> dict[str, float | str]:
    return {**member.texts, **member.scores}


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", heading.lower())


def _is_age(heading: str) -> bool:
    """Whether it is an age in years."""
    words = set(_words(heading))
    return bool(words & {"age", "alter"}) and not words & {"months", "weeks", "days", "mo", "d"}


def _doubt(name: str, values: list[float | str], redact: Redactor) -> str:
    """`values` has each participant's values, each of them once."""
    if _TELLING_HEADING.search(re.sub("(?<=[a-z])(?=[A-Z])", " ", name)):
        return "its heading suggests names, dates, notes or record numbers"
    if texts := [value for value in values if isinstance(value, str)]:
        if any(map(redact.finds, texts)):
            return "it holds names, dates, paths or long numbers"
        uses = Counter(texts)
        # In a Study of two or three, even a group need not be shared.
        is_rare = len(uses) > 2 and 2 * len(uses) > len(texts) + 1
        is_free = len(uses) > _MOST_CATEGORIES or is_rare or max(map(len, uses)) > 40
        return "it looks like free text, not like a few categories" * is_free
    numbers = [value for value in values if not isinstance(value, str)]
    if all(x % 1 == 0 and 1900 <= x <= 2100 for x in numbers):
        return "its numbers look like years"
    # A spreadsheet counts its days from 1900, so 10,000 is in 1927.
    return "its numbers look like dates or record numbers" * all(
        x >= 10_000 and (x % 1 == 0 or 35_000 < x < 55_000) for x in numbers
    )
