"""Placing a diary's entries in a Recording's time."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import NamedTuple

from annotation.exchange import dates
from annotation.exchange.dates import DAY, ClockTime, moment_of
from annotation.model.recording import Recording
from annotation.study.diary.people import own_entries
from annotation.study.diary.reading import Diary, Entry, Written
from annotation.study.diary.words import EVENING, MORNING, NAP, NOT_WORN, SLEEP, sensors_named

_HOUR = timedelta(hours=1)
_HALF_DAY = 12 * _HOUR
_LONGEST = {SLEEP: 18 * _HOUR, NAP: 8 * _HOUR}
OUTSIDE = "it lies outside the Recording"


@dataclass(frozen=True)
class DiaryAnswers:
    """What a person says where a diary can be read in several ways."""

    participant: str | None = None
    date_order: str | None = None
    decimals: str | None = None


class Stretch(NamedTuple):
    """An entry in Recording time, cut to the Recording; or one with a `problem`."""

    entry: Entry
    start_us: int = 0
    end_us: int = 0
    placements: tuple[str, ...] = ()  # the sensors that were not worn
    remarks: tuple[str, ...] = ()  # what was assumed about it
    problem: str = ""


def stretches_of(
    diary: Diary,
    recording: Recording,
    answers: DiaryAnswers,
    study: Sequence[tuple[str, str]] = (),
) -> tuple[list[Stretch], list[str]]:
    """A Stretch for each of this Review's entries, and notes on the whole. Raises `Unsettled`."""
    dates.require_choice("order of a date", answers.date_order, dates.DATE_ORDERS)
    dates.require_choice("meaning of decimals", answers.decimals, dates.DECIMALS)
    participant = answers.participant or recording.participant
    entries, notes = own_entries(diary, participant, recording.visit, study)
    if not entries:
        return [], notes
    days = dates.recorded_days(diary.name, recording)
    every, own = ([x for e in some for x in (e.start, e.end)] for some in (diary.entries, entries))
    order = answers.date_order or dates.date_order_of(
        diary.name, {edge.day for edge in every}, (edge.day for edge in own), days
    )
    decimals = answers.decimals or dates.decimals_of(diary.name, (edge.time for edge in every))
    visits = {visit for who, visit in study if who == recording.participant}
    has_one_visit = len(visits) < 2 or all(entry.visit for entry in entries)
    calendar = _Calendar(recording, days, order, decimals, has_one_visit and not notes)
    calendar = replace(calendar, has_twelve_hours=calendar.lacks_am_and_pm(entries))
    if any(_day_number(edge.day) is not None for edge in own):
        notes.append(
            f"`{diary.name}` numbers its days. Day 1 is taken as {dates.date_text(days[0])}, when "
            "the Recording starts, and night 1 as the night that follows."
        )
    notes = [*diary.notes, *notes, *dates.unknown_clock_change(recording, days)]
    stretches, previous = [], days[0]
    for entry in entries:
        try:
            previous = day = calendar.day(entry.start.day or entry.end.day, previous)
            stretches.append(calendar.stretch(entry, day))
        except ValueError as error:
            stretches.append(Stretch(entry, problem=entry.problem or str(error)))
    return stretches, notes


@dataclass(frozen=True)
class _Calendar:
    """Reads one Review's entries. Its methods raise ValueError with what is wrong with an entry."""

    recording: Recording
    days: list[date]
    order: str
    decimals: str
    is_visit_certain: bool
    has_twelve_hours: bool = False  # whether times are from a 12-hour clock, with no am or pm

    def day(self, text: str, previous: date) -> date:
        """The date that a cell means. A weekday is the first such day from `previous` on."""
        if not text:
            if len(self.days) > 1:
                raise ValueError("it has no date")
            return self.days[0]
        weekday, number = dates.weekday_in(text), _day_number(text)
        if day := dates.dates_meant(text, self.days[0]).get(self.order):
            if weekday not in (None, day.weekday()):
                raise ValueError(f"it says `{text}`, but {dates.date_text(day)} is a {day:%A}")
            return day
        if number is None and (weekday is None or re.search(r"\d", text)):
            raise ValueError(f"`{text[:40]}` is not a date")
        if not self.is_visit_certain:
            raise ValueError("it has no date, and its visit is not known")
        if weekday is not None:
            return previous + (weekday - previous.weekday()) % 7 * DAY
        return self.days[0] + ((number or 0) - 1) * DAY

    def time(self, edge: Written) -> ClockTime:
        try:
            return dates.clock_time(edge.time, self.decimals)
        except ValueError:
            raise ValueError(f"`{edge.time[:40]}` is not a time of day") from None

    def lacks_am_and_pm(self, entries: Sequence[Entry]) -> bool:
        """Whether bed times such as 10:45 show a 12-hour clock, and no time contradicts that."""
        times, has_early_bed = [], False
        for entry in entries:
            with suppress(ValueError):
                start, end = self.time(entry.start), self.time(entry.end)
                times += [start, end]
                has_early_bed |= entry.event == SLEEP and _is_evening_without_pm(start, end)
        return has_early_bed and all(time.may_be_afternoon or time.has_half for time in times)

    def stretch(self, entry: Entry, day: date) -> Stretch:
        if entry.problem:
            raise ValueError(entry.problem)
        if not (entry.start.time and (entry.end.time or entry.minutes)):
            raise ValueError(self._about_lone_edge(entry, day))
        start, end, remarks = self._moments(entry, day)
        start_us, first = dates.placed_us(self.recording, start)
        end_us, last = dates.placed_us(self.recording, end, start_us)
        if not entry.end.time:  # a length does not depend on the clocks
            end_us, last = start_us + (end - start) // timedelta(microseconds=1), ""
        if end_us <= start_us:
            raise ValueError("it does not end after it starts")
        length = timedelta(microseconds=end_us - start_us)
        if length > _LONGEST.get(entry.event, timedelta.max):
            raise ValueError(f"it would be a {entry.event} of {length / _HOUR:.3g} hours")
        duration_us = self.recording.duration_us
        if end_us <= 0 or start_us >= duration_us:
            raise ValueError(f"{OUTSIDE} ({dates.date_text(start.date())}, {start:%H:%M})")
        is_off = entry.event == NOT_WORN
        if is_off and not entry.end.is_exact and entry.end.time and length > _LONGEST[SLEEP]:
            remarks.append(f"the sensor is off until {end:%H:%M} on the next day; check the times")
        placements = tuple(sensors_named(entry.sensor, self.recording)) if is_off else ()
        said = tuple(filter(None, (*remarks, first, last)))
        return Stretch(entry, max(start_us, 0), min(end_us, duration_us), placements, said)

    def _about_lone_edge(self, entry: Entry, day: date) -> str:
        edge = entry.start if entry.start.time else entry.end
        moment = moment_of(day, self.time(edge))
        if not 0 < dates.placed_us(self.recording, moment)[0] < self.recording.duration_us:
            return f"{OUTSIDE} ({dates.date_text(day)}, {moment:%H:%M})"
        has, lacks = ("starts", "end") if entry.start.time else ("ends", "start")
        return f"`{entry.event}` {has} at {moment:%H:%M}, but has no {lacks}"

    def _moments(self, entry: Entry, day: date) -> tuple[datetime, datetime, list[str]]:
        """The start and the end on the wall clock, and what was assumed about am and pm."""
        first = self.time(entry.start)
        if entry.end.time:
            last = self.time(entry.end)
        elif re.fullmatch(r"\d{1,5}", entry.minutes):
            last = first._replace(
                since_midnight=first.since_midnight + int(entry.minutes) * _HOUR / 60
            )
        else:
            raise ValueError(f"`{entry.minutes[:40]}` is not a number of minutes")
        remarks = []
        if entry.end.time and (meant := self._with_pm(entry, first, last)) != (first, last):
            first, last = meant
            shown = (f"{moment_of(day, time):%H:%M}" for time in meant)
            remarks.append("it leaves out am or pm, and is read as {} to {}".format(*shown))
        start = moment_of(day, first)
        if entry.event == SLEEP and not entry.start.is_exact:
            is_long = (last.since_midnight - first.since_midnight) % DAY > 4 * _HOUR
            if entry.dating == EVENING and first.since_midnight < 6 * _HOUR:
                start += DAY
            elif entry.dating == EVENING and first.since_midnight < _HALF_DAY and is_long:
                start += DAY
                remarks.append(f"a night is dated by its evening, so it is on {start:%A} morning")
            elif entry.dating == MORNING and first.since_midnight >= _HALF_DAY:
                start -= DAY
        if entry.starts_after_midnight and not entry.start.is_exact:
            start += DAY
        if not entry.end.time:
            return start, start + (last.since_midnight - first.since_midnight), remarks
        end = moment_of(start.date(), last._replace(since_midnight=last.since_midnight % DAY))
        if _wall(end) < _wall(start) and not self._is_in_repeated_hour(start, end):
            end += DAY
        if entry.end.is_exact:
            stated = moment_of(end_day := self.day(entry.end.day, day), last)
            if entry.ends_next_day and end_day - day > DAY:
                raise ValueError(f"the day after it has no end for `{entry.event}`")
            if entry.event == SLEEP and not entry.start.is_exact and end_day == day:
                # Both carry one date: the evening's, or the calendar's after a late night.
                is_late = first.since_midnight < last.since_midnight
                return (
                    (moment_of(day, first), stated, remarks) if is_late else (start, end, remarks)
                )
            if entry.event == SLEEP and not entry.start.is_exact and end_day - day == DAY:
                start += DAY * (_wall(stated) - _wall(start) > DAY)
            end = stated
        return start, end, remarks

    def _with_pm(self, entry: Entry, first: ClockTime, last: ClockTime) -> tuple[ClockTime, ...]:
        """Both times, moved to the afternoon where nothing else makes sense."""
        if entry.event == SLEEP:
            return (_later(first) if _is_evening_without_pm(first, last) else first), last
        if last.has_half and first.may_be_afternoon and _later(first)[0] < last.since_midnight:
            return _later(first), last  # 3:00 to 4:00 pm
        if entry.event == NAP:
            if self.has_twelve_hours and first.may_be_afternoon and first[0] < 8 * _HOUR:
                first = _later(first)
            is_early = last.may_be_afternoon and 4 * _HOUR < first[0] - last[0] < _HALF_DAY
            return first, _later(last) if is_early else last  # 12:30 to 1:15
        if self.has_twelve_hours and (first.may_be_afternoon or last.may_be_afternoon):
            raise ValueError("the diary uses a 12-hour clock, and this does not say am or pm")
        return first, last

    def _is_in_repeated_hour(self, start: datetime, end: datetime) -> bool:
        """Whether an end that reads earlier than its start is later, as the clocks went back."""
        start_us, _ = dates.placed_us(self.recording, start)
        return dates.placed_us(self.recording, end, start_us)[0] > start_us


def _is_evening_without_pm(bed: ClockTime, wake: ClockTime) -> bool:
    """Whether a night such as 10:45 to 7:00 is too long, unless its bed time is 12 hours later."""
    length = (wake.since_midnight - bed.since_midnight) % DAY
    return bed.may_be_afternoon and bed.since_midnight >= 6 * _HOUR and length > 15 * _HOUR


def _later(time: ClockTime) -> ClockTime:
    return time._replace(since_midnight=time.since_midnight + _HALF_DAY)


def _wall(moment: datetime) -> datetime:
    return moment.replace(tzinfo=None)


def _day_number(text: str) -> int | None:
    found = re.fullmatch(r"(?:day|night|tag|[dn])?\s*([0-9]{1,2})(?:[.,]0)?", text)
    return int(found[1]) if found else None
