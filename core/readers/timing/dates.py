"""Dates and times of day, written as text or typed by Parquet, as seconds."""

from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from core.base.arrays import FloatArray
from core.base.clock import zone_named
from core.readers.cells import is_text, to_numpy
from core.readers.table import Cells

DAY_S = 86_400
TICKS_S = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_DATE = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?P<a>\d{1,4}|[a-z]{3,9})[-/. ]+(?P<b>\d{1,2}|[a-z]{3,9})[-/., ]+(?P<c>\d{1,4})"
)
_TIME = (
    r"(?P<h>\d{1,3})[:.-](?P<m>\d\d)(?:[:.-](?P<s>\d\d?)(?:[.,:_ ](?P<f>\d+))?)? ?(?P<half>[ap]m)?"
    r" ?(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<zh>\d\d?):?(?P<zm>\d\d)?)?(?: ?[a-z]{3,5})?"
)
Form = Literal["date_time", "date", "time", "minutes", "days"]
_PATTERNS: dict[Form, str] = {
    "date_time": rf"^{_DATE}(?:[t_ ,]+{_TIME})?$",
    "minutes": r"^(?P<m>\d\d?):(?P<s>\d\d)[.,](?P<f>\d+)$",  # as a spreadsheet shortens times
    "time": rf"^{_TIME}$",
    "days": rf"^(?P<days>\d+) days?,? {_TIME}$",  # as pandas writes a time span
}
_COMPACT = r"^((?:19|20)\d\d)(\d\d)(\d\d)[t_ ](\d\d):?(\d\d):?(\d\d)"


@dataclass(frozen=True)
class ParsedTimes:
    seconds: FloatArray  # Unix time where zoned, and otherwise counted like it; NaN if unreadable
    utc_offset_s: int | None = None  # of the first that states one


def form_of(cells: Cells) -> Form | None:
    """How a column writes time, or None if it holds plain numbers or no time at all."""
    kind = cells.type
    if pa.types.is_timestamp(kind):
        return "date_time"
    if pa.types.is_date(kind):
        return "date"
    if pa.types.is_time(kind) or pa.types.is_duration(kind):
        return "time" if pa.types.is_time(kind) else "days"
    if not is_text(cells):
        return None
    text = _tidy(cells.take(np.linspace(0, len(cells) - 1, min(len(cells), 200)).astype(int)))
    text = text.filter(pc.not_equal(text, ""))
    text = pc.replace_substring_regex(text, r"^[+-]?\d{1,3}([.,]\d{3})*([.,]\d*)?$", "")
    for form, pattern in _PATTERNS.items():
        fields = pc.extract_regex(text, pattern).drop_null()
        if len(fields) > len(text) / 2:
            has_time = form != "date_time" or np.isfinite(_field(fields, "h")).any()
            return form if has_time else "date"
    return None


def joined(dates: Cells, times: Cells) -> Cells:
    """A date column and a time column as one."""
    return pc.binary_join_element_wise(*(pc.cast(c, pa.string()) for c in (dates, times)), " ")


def moments(cells: Cells, form: Form, date_order: str) -> ParsedTimes:
    if not is_text(cells):
        return _typed(cells)
    if form == "date_time" and (quick := _iso(cells)):
        return quick
    return _spelt(cells, form, date_order)


def day_and_month(cells: Cells) -> tuple[FloatArray, FloatArray]:
    """The first two numbers of the dates that may have either the day or the month first."""
    if not is_text(cells):
        return np.empty(0), np.empty(0)
    pattern = r"^(?:[a-z]+,? )?(?P<a>\d\d?)[-/. ]+(?P<b>\d\d?)[-/. ]+\d"
    fields = pc.extract_regex(_tidy(cells), pattern).drop_null()
    return _field(fields, "a"), _field(fields, "b")


def offset_at(zone: tzinfo, unix_s: float) -> int:
    offset = datetime.fromtimestamp(min(max(unix_s, DAY_S), 3e10), zone).utcoffset()
    return int(offset.total_seconds()) if offset else 0


def _typed(cells: Cells) -> ParsedTimes:
    ticks = cells.view(pa.int64() if cells.type.bit_width == 64 else pa.int32())
    seconds = to_numpy(pc.cast(ticks, pa.float64(), safe=False)) / round(
        1 / TICKS_S[cells.type.unit]
    )
    zone, known = getattr(cells.type, "tz", None), seconds[np.isfinite(seconds)]
    if not zone or not len(known):
        return ParsedTimes(seconds)
    if zone[0] in "+-":
        stated = _spelt(pa.array([f"00:00{zone}"]), "time", "")
        return ParsedTimes(seconds, stated.utc_offset_s)
    return ParsedTimes(seconds, offset_at(zone_named(zone), known[0]))


def _iso(cells: Cells) -> ParsedTimes | None:
    """Arrow's own parser is many times quicker than a pattern, but takes only clean ISO 8601."""
    offset_s = _spelt(cells[:1], "date_time", "").utc_offset_s
    try:
        stamps = pc.cast(cells, pa.timestamp("ns", None if offset_s is None else "UTC"))
    except pa.ArrowInvalid:
        return None
    return ParsedTimes(_typed(stamps.view(pa.timestamp("ns"))).seconds, offset_s)


def _spelt(cells: Cells, form: Form, date_order: str) -> ParsedTimes:
    fields = pc.extract_regex(_tidy(cells), _PATTERNS[form])
    minute, second = (np.nan_to_num(_field(fields, name)) for name in "ms")
    digits = to_numpy(pc.utf8_length(pc.struct_field(fields, "f")))
    fraction = np.nan_to_num(_field(fields, "f")) / 10 ** np.minimum(digits, 300)
    fraction[(minute > 59) | (second > 60)] = np.nan
    if form == "minutes":
        return ParsedTimes(minute * 60 + second + fraction)
    hour = np.nan_to_num(_field(fields, "h"))
    half = _index_in(fields, "half", ["am", "pm"])
    hour = np.where(np.isnan(half), hour, hour % 12 + 12 * half)
    seconds = hour * 3600 + minute * 60 + second
    if form != "date_time":
        days = _field(fields, "days") if form == "days" else 0
        seconds = seconds + days * DAY_S
    else:
        seconds += _days(fields, date_order) * DAY_S
    offsets = _field(fields, "zh") * 3600 + np.nan_to_num(_field(fields, "zm")) * 60
    offsets *= 1 - 2 * _index_in(fields, "sign", ["+", "-"])
    offsets[np.isnan(offsets) & np.isfinite(_index_in(fields, "utc", ["z", "utc", "gmt"]))] = 0
    stated = offsets[np.isfinite(offsets)]
    return ParsedTimes(
        seconds - np.nan_to_num(offsets) + fraction, int(stated[0]) if len(stated) else None
    )


def _days(fields: Cells, date_order: str) -> FloatArray:
    """Days since 1970."""
    a, b, c = (_field(fields, name) for name in "abc")
    named_a, named_b = (_index_in(fields, name, _MONTHS) + 1 for name in "ab")
    year_first = a > 31
    month_first = np.isfinite(named_a) | (np.isnan(named_b) & ~year_first & (date_order == "mdy"))
    year = np.where(year_first, a, c)
    month = np.where(month_first, np.fmax(a, named_a), np.fmax(b, named_b))
    day = np.where(year_first, c, np.where(month_first, b, a))
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    months = np.nan_to_num((year - 1970) * 12 + month - 1).astype(np.int64).astype("M8[M]")
    first, following = (
        (months + np.timedelta64(step, "M")).astype("M8[D]").astype(np.int64) for step in (0, 1)
    )
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    return np.where(exists, first + day - 1, np.nan)


def _tidy(cells: Cells) -> Cells:
    text = pc.utf8_lower(pc.utf8_trim(cells, " \t'\u00a0"))
    text = pc.replace_substring(text, "\u202f", " ")
    return pc.replace_substring_regex(text, _COMPACT, r"\1-\2-\3 \4:\5:\6")


def _field(fields: Cells, name: str) -> FloatArray:
    text = pc.struct_field(fields, name)
    return to_numpy(pc.cast(pc.if_else(pc.ascii_is_decimal(text), text, None), pa.float64()))


def _index_in(fields: Cells, name: str, words: list[str]) -> FloatArray:
    text = pc.utf8_slice_codeunits(pc.struct_field(fields, name), 0, 3)
    return to_numpy(pc.index_in(text, pa.array(words, text.type)))
