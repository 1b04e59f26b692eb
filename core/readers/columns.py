"""What a column holds, by its name."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from core.base.errors import ReachmarkError
from core.readers.names import placement_in, words_in
from core.readers.table import SampleTable

_UNITS = {
    "m/s2": r"m ?(?:/|per|p)? ?\(?s(?:ec)?(?: ?(?:\^|\*\*)? ?[-−]?2|/?s)\)?",
    "mm/s2": r"mm ?/ ?s(?:ec)? ?(?:\^|\*\*)? ?2|mmps2",
    "rad/s": r"rad(?:ians?)? ?(?:/|per|p)? ?s(?:ec(?:ond)?)?(?:\^?[-−]1)?|rps|rad",
    "mdeg/s": r"mdps|mdeg/s",
    "deg/s": r"(?:deg(?:rees?)?|°|o) ?(?:/|per|p)? ?s(?:ec(?:ond)?)?(?:\^?[-−]1)?|dps|deg",
    "mg": r"mg|milli ?g",
    "g": r"g|g'?s",
    "counts": r"lsb|counts?|adc",
    "ns": r"ns|nsecs?|nanos?|nanoseconds?",
    "us": r"[uμ]s|[uμ]secs?|micros?|microseconds?",
    "ms": r"ms|msecs?|millis?|milliseconds?",
    "s": r"s|secs?|seconds?",
    "min": r"mins?|minutes?",
    "other": r"[uμnm]t|gauss|m|mm|cm|m/s",
}
_LONGEST_UNIT = 60
_QUANTITY_OF_UNIT = dict.fromkeys(("m/s2", "mm/s2", "g", "mg"), "acc")
_QUANTITY_OF_UNIT |= dict.fromkeys(("rad/s", "deg/s"), "gyr")
_RATE = re.compile(r"(?:^|[(\[@]) ?(\d{1,6}(?:[.,]\d+)?) ?hz(?:[)\]]|$)", re.IGNORECASE)
_ACC = re.compile(
    r"(?:lin|linear|free|user|total|raw|body)?(?:acc|acl|accel\w*|accl)|beschl\w*|acel\w*"
)
_GYR = re.compile(r"(?:raw)?(?:gyr\w*|giro\w*)|omega|angvel|angularvelocity|rotationrate|drehrate")
_GYR_PAIRS = re.compile(r"\b(?:ang(?:ular)? (?:vel\w*|rate|speed)|rot(?:ation)? rate)\b")
_LETTERS = {"a": "acc", "g": "gyr", "w": "gyr", "gy": "gyr"}
_NOT_A_CHANNEL = {"angular", "ang", "bias", "std", "var", "covariance", "mean", "offset"}
_WITHOUT_GRAVITY = re.compile(r"free|lin|user|body|dynamic")
_TIME = re.compile(
    r"t|ts|\w*time|time\w*|\w*stamps?|date\w*|datum|epoch?|unix\w*|utc|elapsed|clock|ticks?|"
    r"\w*zeit|temps|tiempo|tempo|tijd|heure|hora|fecha"
)
_ONLY_A_TIME_UNIT = {("", unit) for unit in ("s", "ms", "us", "ns")} | {("x", "s"), ("X", "s")}
_COUNTER = re.compile(r"(?:packet|sample|frame)?(?:counter|count|index|number|no|nr|id)?|seq\w*|n")
_SENSOR_ID = re.compile(r"(?:sensor|device|imu|node)(?:id|name|type|no)?|placement|location|side")


@dataclass(frozen=True)
class Triple:
    """The x, y and z of one quantity."""

    columns: tuple[int, int, int]
    unit: str | None = None  # as stated
    qualifier: str = ""  # the other words of the names, such as `free` or `left wrist`
    is_bare: bool = False  # nothing but x, y and z: neither name nor unit gives the quantity
    is_free: bool = False  # the format says that gravity was removed, and fixes the unit

    @property
    def named_without_gravity(self) -> bool:
        return _WITHOUT_GRAVITY.search(self.qualifier) is not None


@dataclass(frozen=True)
class Channels:
    acc: Triple | None
    gyr: Triple | None
    warnings: tuple[str, ...] = ()

    @property
    def columns(self) -> list[int]:
        return [column for triple in (self.acc, self.gyr) if triple for column in triple.columns]


def count_known_names(cells: Sequence[str]) -> int:
    """How many cells name a channel: the header is the row with the most."""
    named = filter(_has_name, cells)
    count = sum(_channel(cell, "") is not None or _is_time_of_axis(cell) for cell in named)
    return count if count > 1 else 0


def find_sensors(table: SampleTable) -> dict[str, Channels]:
    """The columns of each sensor, by the words in which their names differ."""
    name = table.path.name
    accs, gyrs = _triples(table, "acc"), _triples(table, "gyr")
    if not accs and not re.search(r"gyr|magn|orient|gravity|posit", name.lower()):
        accs = _triples(table, "")
    elif not accs and not gyrs and re.search("gyr", name.lower()) and "acc" not in name.lower():
        gyrs = _triples(table, "")
    if not accs and not gyrs:
        raise no_acceleration(table)
    with_gravity = [acc for acc in accs if not acc.named_without_gravity] or accs
    if any(len({(t.qualifier, t.unit) for t in ts}) < len(ts) for ts in (with_gravity, gyrs)):
        raise ReachmarkError(
            f"`{name}` holds several sensors side by side, under the same column names. "
            "Choose one sensor's columns by hand, or save each sensor as a file of its own."
        )
    if len(set(map(_sensor_of, with_gravity))) < 2 and len(set(map(_sensor_of, gyrs))) < 2:
        return {"": _one_sensor(table, with_gravity, gyrs, alone=True)}
    sensors = {}
    for sensor in dict.fromkeys(map(_sensor_of, [*with_gravity, *gyrs])):
        own = ([t for t in triples if _sensor_of(t) == sensor] for triples in (with_gravity, gyrs))
        channels = _one_sensor(table, *own, alone=False)
        sensors[_as_written(table, channels.columns[0], sensor) or "unnamed"] = channels
    return sensors


def _as_written(table: SampleTable, column: int, sensor: str) -> str:
    """A sensor's name as its column spells it, in `Avanti sensor 1: ACC.X 1` or `TS-1 - accel`."""
    for start in re.finditer(r": | - ", table.names[column]):
        written = table.names[column][: start.start()].strip()
        # A `#` would end the file's name in `FILE#NAME`.
        if "#" not in written and set(words_in(written)) == set(sensor.split()):
            return written
    return sensor


def _one_sensor(
    table: SampleTable, accs: list[Triple], gyrs: list[Triple], *, alone: bool
) -> Channels:
    name, warnings = table.path.name, []
    if len(accs) > 1:
        warnings.append(second_accelerometer(table, accs[0].columns[0]))
    if alone and not gyrs and any(channel and channel[0] == "gyr" for channel in _channels(table)):
        warnings.append(f"`{name}` lacks an axis of the gyroscope, so the gyroscope is not read.")
    if alone and not accs and any(channel and channel[0] == "acc" for channel in _channels(table)):
        raise no_acceleration(table)
    return Channels(accs[0] if accs else None, gyrs[0] if gyrs else None, tuple(warnings))


def second_accelerometer(table: SampleTable, column_read: int) -> str:
    return (
        f"`{table.path.name}` has more than one set of acceleration columns. The set with "
        f"`{table.names[column_read]}` was read."
    )


def time_columns(table: SampleTable, *, named_only: bool = False) -> list[int]:
    """The columns whose names speak of time, then any index, which may hold dates."""
    named = [
        column
        for column, (name, channel) in enumerate(zip(table.names, _channels(table), strict=True))
        if not channel
        and (any(map(_TIME.fullmatch, words_in(name))) or _split_unit(name) in _ONLY_A_TIME_UNIT)
    ]
    return named if named_only else list(dict.fromkeys([*named, *index_columns(table), 0]))


def own_time_column(table: SampleTable, channel: int) -> int | None:
    """A channel's time column, in a table that has one for each channel or sensor.

    Such columns share a name (`X [s]`), or are named for what follows them (`ACC X Time Series`).
    """
    times = time_columns(table, named_only=True)

    words = [set(words_in(name)) for name in table.names]

    def is_named_for(time: int, column: int) -> bool:
        own = words_in(_split_unit(table.names[time])[0])
        own = [word for word in own if not _TIME.fullmatch(word) and word != "series"]
        return bool(own) and words[column].issuperset(own)

    named = [time for time in times if is_named_for(time, channel)]
    beside = ((t, c) for t in times for c in (t - 1, t + 1) if 0 <= c < len(words))
    if len(named) == 1 and any(
        is_named_for(time, column) for time, column in beside if time != named[0]
    ):
        return named[0]
    # A time next to another is half of a date and time.
    alone = set(times) - {time + step for time in times for step in (-1, 1)}
    repeated = (time for time in alone if table.names.count(table.names[time]) > 1)
    return max((time for time in repeated if time < channel), default=None)


def stated_rate(table: SampleTable, column: int) -> float | None:
    """A column's own rate, from the row below its name or from a name like `ACC X (148Hz)`."""
    found = _RATE.search(_unit_cell(table, column).strip()) or _RATE.search(table.names[column])
    return float(found[1].replace(",", ".")) if found else None


def names_a_quantity(name: str) -> bool:
    """Whether a name speaks of an accelerometer or a gyroscope."""
    return (_channel(f"{name} x", "") or ("",))[0] != ""


def index_columns(table: SampleTable) -> list[int]:
    """Where pandas puts an index that has no name."""
    unnamed = re.compile(r"__index_level_\d__|Unnamed: 0")
    return [c for c, name in enumerate(table.names) if unnamed.fullmatch(name) or not (c or name)]


def counter_columns(table: SampleTable) -> list[int]:
    spelt = ("".join(words_in(name)) for name in table.names)
    return [column for column, name in enumerate(spelt) if name and _COUNTER.fullmatch(name)]


def sensor_id_columns(table: SampleTable) -> list[int]:
    spelt = ("".join(words_in(name)) for name in table.names)
    return [column for column, name in enumerate(spelt) if _SENSOR_ID.fullmatch(name)]


def stated_unit(table: SampleTable, column: int) -> str | None:
    return _split_unit(_unit_cell(table, column))[1] or _split_unit(table.names[column])[1]


def _has_name(cell: str) -> bool:
    return len(cell) <= 120 and re.search("[xyzXYZ]", cell) is not None


def _is_time_of_axis(name: str) -> bool:
    """Whether a name is like `X [s]` or `ACC X Time Series (s)`: a channel's own time column."""
    return re.fullmatch(r"(?i)(?:x|.*\b[xyz] time series) ?[(\[]s[)\]]", name) is not None


def _unit_cell(table: SampleTable, column: int) -> str:
    return table.units[column] if column < len(table.units) else ""


def _channels(table: SampleTable) -> list[tuple[str, str, str] | None]:
    return [_channel(name, _unit_cell(table, column)) for column, name in enumerate(table.names)]


def _triples(table: SampleTable, quantity: str) -> list[Triple]:
    """Every full x, y, z of a quantity, with calibrated ones first and high-g ones after others."""
    found: dict[tuple[str, str | None], dict[str, list[int]]] = {}
    for column, channel in enumerate(_channels(table)):
        if channel and channel[0] == quantity:
            axes = found.setdefault((channel[2], stated_unit(table, column)), {})
            axes.setdefault(channel[1], []).append(column)
    triples = [
        Triple(columns, unit, qualifier, is_bare=not quantity)
        for (qualifier, unit), axes in found.items()
        for columns in zip(axes.get("x", []), axes.get("y", []), axes.get("z", []), strict=False)
    ]
    return sorted(
        triples,
        key=lambda t: (
            t.unit == "counts" or bool(re.search("raw|uncal", t.qualifier)),
            bool(re.search(r"\bhigh g\b", t.qualifier)),
        ),
    )


def _sensor_of(triple: Triple) -> str:
    """A qualifier less the words for range, unit and calibration."""
    variant = r"\b(?:ln|wr|raw|cal|calib\w*|uncal\w*|filt\w*|low|high|total|g|free|lin|linear)\b"
    return " ".join(re.sub(variant, "", triple.qualifier).split())


@lru_cache(maxsize=4096)
def _split_unit(name: str) -> tuple[str, str | None]:
    """A name without its unit, and the unit."""
    name = _RATE.sub("", unicodedata.normalize("NFKC", name)).strip()
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[_·.]", " ", name)
    starts = [0] + [match.end() for match in re.finditer(r"[ (\[/,:-]+", spaced)]
    for start in (start for start in starts if len(spaced) - start < _LONGEST_UNIT):
        tail = spaced[start:].lower().strip("()[] ")
        for unit, pattern in _UNITS.items():
            if re.fullmatch(pattern, tail):
                return spaced[:start].rstrip(" ([/,:-"), unit
    return name, None


@lru_cache(maxsize=4096)
def _channel(name: str, unit_cell: str) -> tuple[str, str, str] | None:
    """Quantity (empty for a bare axis), axis and qualifier of a column that may be a channel."""
    if not _has_name(name) or _is_time_of_axis(name):
        return None
    bare, unit = _split_unit(name)
    if unit == "deg/s" and re.fullmatch("(?i)as ?[xyz]", bare):  # WitMotion's angular speed
        return "gyr", bare[-1].lower(), ""
    words = _with_axis_apart([word for word in words_in(bare) if word not in ("axis", "in")])
    axes = [word for word in words if word in ("x", "y", "z")]
    if len(axes) != 1:
        return None
    words.remove(axes[0])
    words = _GYR_PAIRS.sub("gyr", " ".join(words)).split()
    unit = _split_unit(unit_cell)[1] or unit
    if _NOT_A_CHANNEL.intersection(words) or unit == "other":
        return None
    by_unit = _QUANTITY_OF_UNIT.get(unit or "", "")
    for word in words:
        quantity = "acc" if _ACC.fullmatch(word) else "gyr" if _GYR.fullmatch(word) else None
        if quantity:
            prefix = _WITHOUT_GRAVITY.match(word)
            rest = [other for other in words if other != word] + ([prefix[0]] if prefix else [])
            return quantity, axes[0], " ".join(rest)
    if words and words[-1] in _LETTERS and by_unit in ("", _LETTERS[words[-1]]):
        return _LETTERS[words[-1]], axes[0], " ".join(words[:-1])
    if words and words[0] in _LETTERS and by_unit in ("", _LETTERS[words[0]]):
        return _LETTERS[words[0]], axes[0], " ".join(words[1:])
    if unit == "deg/s" and {"angle", "angles", "euler", "orientation"}.intersection(words):
        return None  # degrees, which are otherwise taken as short for degrees per second
    if not words or placement_in(" ".join(words)) or words in (["g", "f"], ["raw"]):
        return by_unit, axes[0], " ".join(words)
    is_other = re.search(r"grav|mag|euler|angle|orient|roll|pos", " ".join(words))
    return (by_unit, axes[0], " ".join(words)) if by_unit and not is_other else None


def _with_axis_apart(words: list[str]) -> list[str]:
    """`accx`, `ax` and `xacc` as two words."""
    if {"x", "y", "z"}.intersection(words):
        return words
    for at, word in enumerate(words):
        for stem, axis in ((word[:-1], word[-1]), (word[1:], word[0])):
            is_quantity = stem in _LETTERS or _ACC.fullmatch(stem) or _GYR.fullmatch(stem)
            if axis in "xyz" and is_quantity:
                return [*words[:at], stem, axis, *words[at + 1 :]]
    return words


def no_acceleration(table: SampleTable) -> ReachmarkError:
    name, words = table.path.name, set(words_in(" ".join(table.names)))
    if words & {"start", "onset", "begin"} and words & {"end", "stop", "duration", "offset"}:
        return ReachmarkError(
            f"`{name}` looks like a table of labels: it has no acceleration columns. "
            "Add it to a Review with `import-labels`."
        )
    shown = ", ".join(cell[:40] for cell in table.names[:8] if not re.fullmatch(r"(#\d+)?", cell))
    has = f"its columns are {shown}" if shown else "no row names the columns"
    return ReachmarkError(
        f"`{name}` has no acceleration columns for x, y and z ({has}). If it is a sensor's file, "
        "choose its columns by hand, or name them `acc_x`, `acc_y` and `acc_z` in its first row."
    )
