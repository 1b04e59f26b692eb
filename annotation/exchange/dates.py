"""Dates and clock times as people write them, and where they lie in a Recording."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone
from typing import NamedTuple
from zoneinfo import ZoneInfo

from annotation.model.recording import Recording
from core.base.clock import SiteClock, zone_named
from core.base.errors import Question, ReachmarkError

DAY = timedelta(days=1)
DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
# What `22.5` means: 22:50 that lost its zero in a spreadsheet, or 22:30.
DECIMALS = {"minutes": "hours and minutes", "hours": "decimal hours"}
_OF_A_DAY = "days"  # a spreadsheet's time that lost its format
_EXCEL_ZERO = date(1899, 12, 30)
# English, German, French, Dutch, Spanish and Italian. The start of a name is enough.
_MONTHS = (
    "january januar janvier januari enero gennaio",
    "february februar fevrier februari febrero febbraio",
    "march marz mrz mars maart mrt marzo",
    "april avril abril aprile",
    "may mai mei mayo maggio",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout augustus agosto",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)
_WEEKDAYS = (
    "monday montag lundi maandag lunes lunedi",
    "tuesday dienstag mardi dinsdag martes martedi",
    "wednesday weds mittwoch mercredi woensdag miercoles mercoledi",
    "thursday donnerstag jeudi donderdag jueves giovedi",
    "friday freitag vendredi vrijdag viernes venerdi",
    "saturday samstag samedi zaterdag sabado sabato",
    "sunday sonntag dimanche zondag domingo domenica",
)
_HALF = r"(?:\s*(?P<half>[ap])\.?\s?(?:m\.?)?)?"
_OFFSET = r"(?:\s*(?P<zone>z|utc|gmt|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?))?"
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:\s*[:.,hu]\s*(?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)?"
    rf"(?:\s*(?:h|hrs?|uhr|uur|u|o'?clock))?{_HALF}{_OFFSET}"
)
_AFTER_DATE = re.compile(
    r"(.*?[\w.])(?:,?\s+(?:at\s+)?|(?<=\d)t)"
    r"(\d\d?(?:[:h]\d\d.*|(?:\.\d\d)?\s*[ap]\.?m\.?|\.\d\d)|(?<=\dt)\d{4}(?:\d\d)?z?)"
)


class Unsettled(ReachmarkError):
    """A file can be read in several ways, and a person must say which is meant."""

    def __init__(self, question: Question) -> None:
        super().__init__(f"{question.text} {question.remedy}")
        self.question = question


class ClockTime(NamedTuple):
    since_midnight: timedelta  # 24:00 is a whole day
    has_half: bool = False  # whether it says am or pm
    zone: timezone | None = None

    @property
    def may_be_afternoon(self) -> bool:
        """Whether it could be read from a 12-hour clock, with the "pm" left out."""
        return not self.has_half and 1 <= self.since_midnight / timedelta(hours=1) < 13


def plain(text: str) -> str:
    """Text in lower case, without accents, and with single blanks."""
    letters = unicodedata.normalize("NFKD", re.sub("[\u2010-\u2015\u2212]", "-", text)).casefold()
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def date_and_time(cell: str) -> tuple[str, str]:
    """Split a cell into its date and its time. A cell with no date is all time."""
    text = plain(cell)
    if serial := re.fullmatch(r"([2-7]\d{4})[.,](\d+)", text):
        return serial[1], f"0.{serial[2]:0<3}"
    if text.startswith(("1899-12-3", "1900-01-00")):  # a spreadsheet's time with no date
        return "", text[11:]
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return text, ""
    both = _AFTER_DATE.fullmatch(text)
    if both and (dates_meant(both[1], date.today()) or weekday_in(both[1]) is not None):
        return both[1], both[2]
    return "", text


def clock_time(cell: str, decimals: str = "minutes") -> ClockTime:
    """Read `22:45`, `10:45 pm`, `22.45`, `2245`, `22h45` and the like. Raises ValueError."""
    text = re.sub(r"^(?:~|about|approx\.?|around|ca?\.?)\s*", "", plain(cell))
    text = re.sub(r"^(?:12(?::00)? ?)?(?:noon|midday)$", "12 pm", text)
    text = re.sub(r"^(?:12(?::00)? ?)?midnight$|^1 day, 0:00:00$", "24:00", text)
    if number := re.fullmatch(r"(\d\d?)[.,](\d+)", text):
        value = float(text.replace(",", "."))
        if value <= 1 and (decimals == _OF_A_DAY or len(number[2]) > 2) and decimals != "hours":
            return ClockTime(timedelta(seconds=round(value * 86400)))
        if decimals == "hours" and value < 30:
            return ClockTime(timedelta(minutes=round(value * 60)))
        text = f"{number[1]}:{number[2]:0<2}"
    text = re.sub(r"^(\d\d)(\d\d)(\d\d)(?!\d)", r"\1:\2:\3", text)
    if not (found := _TIME.fullmatch(re.sub(r"^(\d\d?)(\d\d)(?![\d:.,])", r"\1:\2", text))):
        raise ValueError(cell)
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"] == "p")
    elif found["half"] == "a":
        raise ValueError(cell)
    if hour > (29 if found["minute"] else 24) or minute > 59 or second >= 60:  # 25:30 is 01:30
        raise ValueError(cell)
    zone = None
    if found["zone"]:
        digits = re.sub(r"\D", "", found["zone"]).ljust(4, "0")
        offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
        zone = timezone(-offset if "-" in found["zone"] else offset)
    since_midnight = timedelta(hours=hour, minutes=minute, seconds=second)
    return ClockTime(since_midnight, bool(found["half"]), zone)


def decimals_of(name: str, times: Iterable[str]) -> str:
    """What the digits after a point mean in a file's times. Raises `Unsettled`."""
    found = [m for text in times if (m := re.fullmatch(r"(\d\d?)[.,](\d+)", text))]
    if any(len(m[2]) > 2 for m in found):
        return _OF_A_DAY if all(float(f"{m[1]}.{m[2]}") <= 1 for m in found) else "hours"
    pairs = [m[2] for m in found if len(m[2]) == 2 and m[2] not in ("00", "25", "50")]
    if pairs:
        return "hours" if 4 * sum(pair >= "60" for pair in pairs) > len(pairs) else "minutes"
    if unclear := [m[0] for m in found if len(m[2]) == 1 and m[2] != "0"]:
        text = f"In `{name}`, the time `{unclear[0]}` may be hours and minutes, or decimal hours."
        remedy = "Say which (`--decimals minutes` or `--decimals hours`)."
        raise Unsettled(Question("decimals", text, remedy, tuple(DECIMALS)))
    return "minutes"


def weekday_in(cell: str) -> int | None:
    """The weekday that a cell starts or ends with, where Monday is 0."""
    words = re.findall(r"[^\W\d_]+|\d+", plain(cell))
    for word in words[:1] + words[-1:]:
        is_month = len(words) > 1 and _named(word, _MONTHS, 3) is not None  # `mar`
        if not is_month and (weekday := _named(word, _WEEKDAYS, 2)) is not None:
            return weekday
    return None


def dates_meant(cell: str, near: date) -> dict[str, date]:
    """The date that a cell means in each order that fits it. A missing year is that of `near`."""
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|the)\b|[年月日]", " ", plain(cell))
    if re.fullmatch(r"[2-7]\d{4}(?:[.,]0+)?", text):
        return dict.fromkeys(DATE_ORDERS, _EXCEL_ZERO + int(text[:5]) * DAY)
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text)
    numbers, words = re.findall(r"[0-9]+", text), re.findall(r"[^\W\d_]+", text)
    months = [month + 1 for word in words if (month := _named(word, _MONTHS, 3)) is not None]
    others = [word for word in words if _named(word, _MONTHS, 3) is None]
    if ":" in text or any(_named(word, _WEEKDAYS, 2) is None for word in others):
        return {}
    if months and len(numbers) in (1, 2):
        order = "ymd" if len(numbers[0]) == 4 else "dmy"
        numbers.insert(1, str(months[-1]))
        layouts = dict.fromkeys(DATE_ORDERS, order)
    elif months or len(numbers) not in (2, 3):
        return {}
    elif len(numbers[0]) == 4:
        layouts = dict.fromkeys(DATE_ORDERS, "ymd")
    else:
        has_short_year = len(numbers) == 3 and len(numbers[2]) <= 2
        layouts = {order: order for order in DATE_ORDERS if order != "ymd" or has_short_year}
    meant = {}
    for order, layout in layouts.items():
        with suppress(ValueError, KeyError, OverflowError):
            meant[order] = _date(dict(zip(layout, numbers, strict=False)), near)
    return meant


def date_order_of(name: str, cells: Iterable[str], own: Iterable[str], days: list[date]) -> str:
    """The order of day and month in a file: by all its `cells`, or else by the Recording's `days`.

    `own` are the cells that are about this Recording. Raises `Unsettled`.
    """
    meant = {cell: found for cell in cells if (found := dates_meant(cell, days[0]))}

    def fits(cell: str, order: str) -> bool:
        day = meant[cell].get(order)
        return day is not None and weekday_in(cell) in (None, day.weekday())

    orders = [x for x in DATE_ORDERS if all(fits(cell, x) for cell in meant)] or list(DATE_ORDERS)
    unclear = [
        cell
        for cell in dict.fromkeys(own)
        if cell in meant and len({meant[cell].get(order) for order in orders}) > 1
    ]
    near = {days[0] - DAY, *days, days[-1] + DAY}
    hits = {order: sum(meant[cell].get(order) in near for cell in unclear) for order in orders}
    fitting = [order for order in orders if hits[order]]
    if not fitting:  # they are clear, or outside the Recording whichever way they are read
        return orders[0]
    # One date among many can fall in the Recording by chance.
    if len(fitting) == 1 and hits[fitting[0]] >= min(2, len(unclear) / 2):
        return fitting[0]
    cell = max(unclear, key=lambda cell: len(set(meant[cell].values())))
    choices = tuple(order for order in orders if order in meant[cell])
    readings = " or ".join(date_text(meant[cell][order]) for order in choices)
    text = f"In `{name}`, `{cell}` may be {readings}, and the Recording's dates do not settle it."
    remedy = f"Say which comes first ({' or '.join(f'`--date-order {x}`' for x in choices)})."
    raise Unsettled(Question("date_order", text, remedy, choices))


def titled(question: Question) -> list[tuple[str, str]]:
    """Each answer to a question, after the words that a window shows for it."""
    titles = {"date_order": DATE_ORDERS, "decimals": DECIMALS}.get(question.key)
    return [(titles[x].capitalize() if titles else x, x) for x in question.choices]


def require_choice(what: str, given: str | None, choices: Collection[str]) -> None:
    if given is not None and given not in choices:
        raise ReachmarkError(f"`{given}` is no {what}. Use one of: {', '.join(choices)}.")


def date_text(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def wall_clock(recording: Recording) -> SiteClock:
    """The clock on a participant's wall. It follows daylight saving, which a logger's does not."""
    clock = recording.clock
    if clock.start and clock.start.tzinfo is None and clock.zone:
        return SiteClock(clock.start.replace(tzinfo=zone_named(clock.zone)), clock.zone)
    return clock


def recorded_days(name: str, recording: Recording) -> list[date]:
    """The Recording's local dates. Refuses one in which clock times cannot be placed."""
    clock = wall_clock(recording)
    first, last = clock.local(0), clock.local(recording.duration_us)
    if first is None or last is None:
        raise ReachmarkError(
            f"`{name}` gives clock times, but this Recording's files do not say when it started. "
            "Make the Review with a start time (`reachmark new --start`)."
        )
    if not clock.knows_time_of_day:
        raise ReachmarkError(
            f"`{name}` gives clock times, but this Recording's time zone is not known. Set it in "
            "the details (`reachmark details --timezone Europe/Zurich`)."
        )
    return [first.date() + n * DAY for n in range((last.date() - first.date()).days + 1)]


def unknown_clock_change(recording: Recording, days: list[date]) -> list[str]:
    """A warning if clocks change in much of the world during a Recording that has no named zone."""
    if recording.timezone and not re.search(r"\d\d:?\d\d", recording.timezone):
        return []
    for zone in map(ZoneInfo, ("Europe/Berlin", "America/New_York", "Australia/Sydney")):
        for day in days:
            midnight = datetime(day.year, day.month, day.day, tzinfo=zone)
            if midnight.utcoffset() != (midnight + DAY).utcoffset():
                return [
                    f"In some countries the clocks change on {date_text(day)}. If they did here, "
                    "later times are an hour off until you name the time zone in the details "
                    "(`reachmark details --timezone Europe/Zurich`) and import again."
                ]
    return []


def moment_of(day: date, time: ClockTime) -> datetime:
    return datetime(day.year, day.month, day.day, tzinfo=time.zone) + time.since_midnight


def placed_us(
    recording: Recording, moment: datetime, after_us: int | None = None
) -> tuple[int, str]:
    """A moment in Recording time, and a remark if the clocks repeat or skip it.

    Of a repeated time the first is taken, unless it is not later than `after_us`.
    """
    clock = wall_clock(recording)
    if clock.start and clock.start.tzinfo is None:  # all that is known is the time on the wall
        moment = moment.replace(tzinfo=None)
    first, second = (clock.time_us(moment.replace(fold=fold)) for fold in (0, 1))
    assert first is not None
    assert second is not None
    if first == second:
        return first, ""
    if first > second:
        return first, f"the clocks skip {moment:%H:%M}, so it is read as {clock.text(first, 0)[:5]}"
    is_second = after_us is not None and first <= after_us
    which = "second" if is_second else "first"
    return second if is_second else first, f"{moment:%H:%M} comes twice, and the {which} is taken"


def _named(word: str, names: tuple[str, ...], least: int) -> int | None:
    """The place of the one entry with a name that starts with `word`."""
    fitting = [n for n, some in enumerate(names) if any(x.startswith(word) for x in some.split())]
    return fitting[0] if len(word) >= least and len(fitting) == 1 else None


def _date(parts: dict[str, str], near: date) -> date:
    month, day = int(parts["m"]), int(parts["d"])
    if "y" not in parts:
        year = near.year - round((month - near.month) / 12)
        return date(year, month, day)
    year = int(parts["y"]) + 2000 * (len(parts["y"]) == 2)
    if not 1900 <= year <= 2200:
        raise ValueError(year)
    return date(year, month, day)
