"""From Recording time to the time of day at the site, and back."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from core.base.errors import ReachmarkError
from core.base.units import DAY_US, SECOND_US

_MICROSECOND = timedelta(microseconds=1)


class Day(NamedTuple):
    title: str
    start_us: int
    end_us: int


def zone_named(name: str) -> tzinfo:
    """An IANA zone such as `Europe/Zurich`, or a fixed offset such as `+09:00`."""
    if offset := re.fullmatch(r"(?:UTC)?([+-])([01]\d):?([0-5]\d)", name):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3]))
        return timezone(-size if offset[1] == "-" else size)
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        # Windows and macOS take any letter case, and their Reviews must open on Linux too.
        if spelt := _zones_by_lower_case().get(name.lower()):
            return ZoneInfo(spelt)
        raise ReachmarkError(
            f"`{name}` is not a time zone. Use a name such as `Europe/Zurich`, or an offset such "
            "as `+09:00`."
        ) from None


@cache
def _zones_by_lower_case() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


def offset_name(offset_s: float) -> str:
    hours, minutes = divmod(round(abs(offset_s) / 60), 60)
    return f"{'-' if offset_s < 0 else '+'}{hours:02}:{minutes:02}"


def elapsed_text(time_us: int, decimals: int = 3) -> str:
    """Write a time as 1:02:03.450, or as 2:03.450 within the first hour."""
    seconds, fraction = divmod(abs(time_us), SECOND_US)
    minutes, second = divmod(seconds, 60)
    whole = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else f"{minutes}"
    return f"{'−' if time_us < 0 else ''}{whole}:{second:02}{_decimals(fraction, decimals)}"


def duration_text(seconds: float) -> str:
    """Write a length of time in seconds, minutes or hours, whichever reads best."""
    if abs(seconds) < 0.9995:
        return f"{seconds * 1000:.0f} ms"
    if abs(seconds) < 120:
        return f"{seconds:.2f} s" if abs(seconds) < 10 else f"{seconds:.1f} s"
    return f"{seconds / 60:.1f} min" if abs(seconds) < 7200 else f"{seconds / 3600:.1f} h"


def _decimals(fraction_us: int, decimals: int) -> str:
    return f".{fraction_us:06}"[: decimals + 1] if decimals else ""


@dataclass(frozen=True)
class SiteClock:
    """Converts between Recording time and the local time at the site. `start` is None where no file
    gives a time of day, and naive where none gives its zone.
    """

    start: datetime | None = None
    zone: str | None = None

    @property
    def knows_time_of_day(self) -> bool:
        """Whether local time is known. Unix time with no zone gives only UTC."""
        return self.start is not None and (self.start.tzinfo is None or self.zone is not None)

    @property
    def caption(self) -> str:
        if self.start is None:
            return "Elapsed time"
        return "Time of day" if self.knows_time_of_day else "Time (UTC)"

    def local(self, time_us: int) -> datetime | None:
        if self.start is None:
            return None
        if self.start.tzinfo is None:
            return self.start + time_us * _MICROSECOND
        return (self.start.astimezone(UTC) + time_us * _MICROSECOND).astimezone(self._zone)

    def time_us(self, moment: datetime) -> int | None:
        """The Recording time of a moment, where the two can be compared. Naive means local."""
        if self.start is None or (self.start.tzinfo is None and moment.tzinfo is not None):
            return None
        if self.start.tzinfo is None:
            return (moment - self.start) // _MICROSECOND
        aware = moment if moment.tzinfo else moment.replace(tzinfo=self._zone)
        return (aware.astimezone(UTC) - self.start.astimezone(UTC)) // _MICROSECOND

    def text(self, time_us: int, decimals: int = 3) -> str:
        moment = self.local(time_us)
        if moment is None:
            return elapsed_text(time_us, decimals)
        return f"{moment:%H:%M:%S}{_decimals(moment.microsecond, decimals)}"

    def days(self, duration_us: int) -> list[Day]:
        """Midnight to midnight, which can be 23 or 25 hours. With no clock, every 24 hours."""
        if self.start is None:
            return [
                Day(f"Day {number}", start, min(start + DAY_US, duration_us))
                for number, start in enumerate(range(0, duration_us, DAY_US), 1)
            ]
        return [
            Day(
                f"{day:%a} {day.day} {day:%b %Y}",
                max(self.at(day, time()), 0),
                min(self.at(day + timedelta(days=1), time()), duration_us),
            )
            for day in self._dates(duration_us)
        ]

    def noons_us(self, duration_us: int) -> tuple[int, ...]:
        if not self.knows_time_of_day:
            return ()
        return tuple(self.at(day, time(12)) for day in self._dates(duration_us))

    def at(self, day: date, time_of_day: time) -> int:
        """The Recording time of a local date and time. Needs a `start`."""
        time_us = self.time_us(datetime.combine(day, time_of_day))
        assert time_us is not None
        return time_us

    @property
    def _zone(self) -> tzinfo:
        return zone_named(self.zone) if self.zone else UTC

    def _dates(self, duration_us: int) -> list[date]:
        first, last = self.local(0), self.local(max(duration_us - 1, 0))
        if first is None or last is None:
            return []
        count = (last.date() - first.date()).days + 1
        return [first.date() + timedelta(days=number) for number in range(count)]
