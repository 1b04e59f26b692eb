"""The tables that cover the whole dataset, each with the meaning of its columns."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from functools import cache
from typing import NamedTuple

from annotation.study.cohort import NO_SIDE
from annotation.study.publishing.clock import clock_changes
from annotation.study.publishing.columns import OLDEST_YEARS, Column, value_of
from annotation.study.publishing.plan import Plan
from annotation.study.publishing.session import Row, Written, session_folder
from annotation.study.publishing.splits import FOLDS, shares
from annotation.study.publishing.survey import Session
from core.base.placements import PLACEMENTS, SIDES, spoken
from core.base.plugins import PLUGINS
from core.base.units import to_s
from core.metrics import catalogue

WHO = {"participant_id": "The participant's pseudonym.", "session_id": "The visit."}
_SIDE = {"affected_side": "The more affected side."}
_SPLITS = {
    "split": "train, validation or test. All of a participant's visits are in the same one.",
    "fold": f"The participant's fold for cross-validation, from 1 to {FOLDS}.",
}
_SESSIONS = {
    "folder": "Where the visit's labels and epochs are.",
    **_SIDE,
    "start": "The shifted date, and the true time of day, at which the Recording's time is 0 s.",
    "clock": "Whether times of day are local, or utc because the time zone was not known.",
    "clock_change_s": "When the clocks changed, in seconds from the start.",
    "clock_change_by_s": "The seconds to add to the time of day from then on.",
    "days_since_first_visit": "Calendar days since the start of the participant's first visit.",
    "duration_s": "The Recording's length.",
    "simulated": "Whether the Recording is simulated.",
    "reviewed_share": "The share of the detectors' proposals that a person has looked at.",
    "to_check": "What could make the visit's numbers wrong, and had not been dealt with.",
    "noted": "What bears on the numbers, and a person has taken note of.",
}
_SENSORS = {
    "placement": "Where the sensor was worn.",
    "is_affected": "Whether that is on the more affected side.",
    "file": "Its samples.",
    "rate_hz": "The rate of the samples in that file, to which they were resampled.",
    "source_rate_hz": "The rate at which the device recorded.",
    "has_gyroscope": "Whether it has angular rate too.",
    "has_gravity": "False if the device had taken gravity out of the acceleration.",
    "forearm_axis": "On a wrist, the axis that lies along the forearm.",
    "forearm_sign": "1 if that axis points to the hand, and -1 if it points to the elbow.",
    "forearm_axis_state": "Whether the axis was guessed from the signals, or chosen or confirmed "
    "by a person.",
}
_DAYS = {
    "day_number": "The day of the Recording, from 1. A day runs from midnight to midnight.",
    "date": "Its shifted date. Where the Recording has none, each 24 hours are a day.",
    "start_s": "The start of its recorded part, in seconds from the Recording's start.",
    "end_s": "The end of that part.",
    "is_valid_day": "1 if enough of it is valid and awake, by `valid_day` in settings.json, and "
    "nobody has left it out.",
    "why_not_valid": "Which of the two it fails.",
    **{f"{x}.wear_s": f"The {spoken(x)}'s recorded time less its faults (s)." for x in PLACEMENTS},
}
_UNAVAILABLE = {"unavailable": "Why any of the row's metrics are empty."}
_FROM_SCORES = "From the study's table of scores."


class Table(NamedTuple):
    columns: dict[str, str]  # the meaning of each
    rows: list[Row]


class Part(NamedTuple):
    """One visit, with what its worker wrote."""

    subject: str
    session: Session
    written: Written

    @property
    def who(self) -> Row:
        return dict(zip(WHO, (self.subject, self.session.name), strict=True))


def dataset_tables(plan: Plan, parts: Sequence[Part]) -> dict[str, Table]:
    """By name. `parts` are in order of pseudonym, since any other order could tell who is who."""
    sensors = [part.who | row for part in parts for row in part.written.sensors]
    days = [part.who | row for part in parts for row in part.written.days]
    found = {
        "participants": _participants(plan),
        "sessions": _table(WHO | _SESSIONS, [part.who | _session(plan, part) for part in parts]),
        "sensors": _table(WHO | _SENSORS, sensors),
        "metrics": _of_metrics(WHO, [part.who | _metrics(plan, part) for part in parts]),
        "days": _of_metrics(WHO | _DAYS, days),
    }
    if columns := [column for column in plan.kept_columns if not column.is_of_participant]:
        redact = plan.survey.redact
        rows = [
            part.who | {x.published_name: value_of(part.session.member, x, redact) for x in columns}
            for part in parts
        ]
        found["scores"] = Table(WHO | _described(columns), rows)
    return found


def _table(columns: Mapping[str, str], rows: list[Row]) -> Table:
    """A table with only those columns that have a value."""
    filled = {name for row in rows for name, value in row.items() if not _is_empty(value)}
    return Table({name: text for name, text in columns.items() if name in filled}, rows)


def _is_empty(value: object) -> bool:
    return value is None or value == "" or (isinstance(value, float) and math.isnan(value))


def _described(columns: Sequence[Column]) -> dict[str, str]:
    capped = f" Ages over {OLDEST_YEARS} are written as {OLDEST_YEARS}."
    return {column.published_name: _FROM_SCORES + capped * column.is_age for column in columns}


def _participants(plan: Plan) -> Table:
    courses = {plan.key[name].pseudonym: course for name, course in plan.survey.courses.items()}

    def first(course: list[Session], column: Column) -> float | str | None:
        values = (value_of(session.member, column, plan.survey.redact) for session in course)
        return next((value for value in values if value is not None), None)

    groups = {who: str(plan.group and first(own, plan.group)) for who, own in courses.items()}
    dealt = shares(groups, plan.publication.split, plan.publication.seed)
    columns, rows = [column for column in plan.kept_columns if column.is_of_participant], []
    for who, course in sorted(courses.items()):
        sides = {session.recording.affected for session in course} - {None}
        rows.append(
            {"participant_id": who, "affected_side": sides.pop() if len(sides) == 1 else None}
            | {column.published_name: first(course, column) for column in columns}
            | dealt[who]._asdict()
        )
    meanings = {"participant_id": WHO["participant_id"]} | _SIDE | _described(columns) | _SPLITS
    return Table(meanings, rows)


def _session(plan: Plan, part: Part) -> Row:
    recording, member, start = part.session.recording, part.session.member, part.session.start
    row: Row = {
        "folder": session_folder(plan.publication.format, part.subject, part.session.name),
        "affected_side": recording.affected,
        "duration_s": to_s(recording.duration_us),
        "simulated": recording.simulated,
        "reviewed_share": member.summary.reviewed_share,
    }
    for name, noted in (("to_check", False), ("noted", True)):
        row[name] = " | ".join(plan.survey.redact(x.text) for x in member.summary.entries(noted))
    if start:
        disguise = plan.key[member.participant]
        assert disguise.shift_days is not None
        course = next(own for own in plan.survey.courses.values() if part.session in own)
        changes = clock_changes(recording.clock, recording.duration_us)
        row |= {
            "start": (start + timedelta(disguise.shift_days)).isoformat(timespec="milliseconds"),
            "clock": "local" if recording.clock.knows_time_of_day else "utc",
            "clock_change_s": changes[0].at_s if changes else None,
            "clock_change_by_s": changes[0].by_s if changes else None,
        }
        if all(session.start for session in course) and (first := course[0].start):
            row["days_since_first_visit"] = (start.date() - first.date()).days
    return row


def _metrics(plan: Plan, part: Part) -> Row:
    summary, plugins = part.session.member.summary, tuple(f"{name}_" for name in PLUGINS)
    reasons = {
        # A plug-in's reason can be the text of any error.
        key: "The plug-in gave no value."
        if key.rpartition(".")[2].startswith(plugins)
        else plan.survey.redact(why)
        for key, why in summary.unavailable.items()
    }
    return {**summary.metrics, "unavailable": reasons}


def _of_metrics(leading: Mapping[str, str], rows: list[Row]) -> Table:
    """A table of the metrics that have a value, with each row's reasons for its empty cells."""
    keys = dict.fromkeys(key for row in rows for key in row if key not in _UNAVAILABLE)
    columns = _table({key: leading.get(key) or _meaning(key) for key in keys}, rows).columns
    explained = []
    for row in rows:
        lacking = defaultdict(list)
        for key in columns:
            if key not in leading and _is_empty(row.get(key)):
                is_of_side = key.startswith(("affected.", "unaffected."))
                other = NO_SIDE if is_of_side else "The sensors of this visit do not give it."
                lacking[row["unavailable"].get(key, other)].append(key)
        text = " ".join(f"{', '.join(own)}: {why}" for why, own in lacking.items())
        explained.append(row | {"unavailable": text})
    return Table(columns | _UNAVAILABLE, explained)


def _meaning(key: str) -> str:
    return _metric_meanings().get(key, "")


@cache
def _metric_meanings() -> dict[str, str]:
    return dict(_keys_and_meanings())


def _keys_and_meanings() -> Iterator[tuple[str, str]]:
    # Where walking makes no difference both keys are the same, and the later meaning stands.
    for walking in (False, True):
        scope = "" if walking else " Walking is left out."
        for metric in (*catalogue.OF_RECORDING, *catalogue.OF_PAIR):
            unit = metric.unit and f" ({metric.unit})"
            yield metric.key(walking), f"{metric.title}{unit}. {metric.definition}{scope}"
        for metric in catalogue.OF_ARM:
            unit = metric.unit and f" ({metric.unit})"
            for side in (*SIDES, "affected", "unaffected"):
                meaning = f"{metric.title}, {side} side{unit}. {metric.definition}{scope}"
                yield f"{side}.{metric.key(walking)}", meaning
            if metric.has_ratio:
                ratio = "affected over unaffected, in the time that is valid on both sides"
                yield metric.ratio_key(walking), f"{metric.title}: {ratio}.{scope}"
