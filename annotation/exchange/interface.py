"""What all label readers and writers share: the file as read, a writer's context, and times."""

import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from annotation.exchange.dates import ClockTime
from annotation.model.labels import Label, attributes_in
from annotation.model.recording import Clip
from annotation.model.scheme import ATTRIBUTE
from annotation.model.tracks import BUILT_IN, LONGEST_NAME
from core.base.errors import ReachmarkError
from core.base.units import to_us
from core.base.wording import listed
from core.tables.numbers import NumberStyle

EVENTS = "events"  # the track for a format that has none
_MOST_TEXT_TIERS = 40
SECONDS = r"(?:s|secs?|seconds?)"
# `10:30` is left out: it may be hours or minutes.
CLOCK = re.compile(r"(-?)(?:(\d+):([0-5]?\d):([0-5]?\d(?:[.,]\d+)?)|(\d+):([0-5]\d[.,]\d+))")
_LONGEST_S = 1e11


class NotLabels(ReachmarkError):
    """No label format fits the file. Any other error is about a file that was recognised."""


class Tier(NamedTuple):
    """A group of a file's labels that goes to one track."""

    track: str  # where it goes unless a person says otherwise
    subject: str = ""
    behaviour: str = ""
    # The tier that it is one-to-one with. Unless it is sent to a track, it is an attribute there.
    parent: str = ""


class Media(NamedTuple):
    path: str
    start_us: int | None  # the file's time at the first frame, where the file tells

    @property
    def name(self) -> str:
        return PureWindowsPath(self.path).name  # which knows both kinds of slash


class ClockRow(NamedTuple):
    """A row of a table whose times are, or may be, times of day. Its dates are as written."""

    label: Label
    line: int
    start_day: str
    start: ClockTime
    end_day: str
    end: ClockTime | None  # None: it lasts as long as its label


@dataclass(frozen=True)
class LabelFile:
    """Labels as a file states them. An empty track, value or rater is one that it does not give."""

    name: str
    format: str
    labels: tuple[Label, ...]  # each one's `track` is the name of its tier
    points: tuple[Label, ...] = ()  # events with no length
    warnings: tuple[str, ...] = ()
    tiers: Mapping[str, Tier] = field(default_factory=dict)  # those not named like their track
    media: tuple[Media, ...] = ()
    video_start_us: int = 0  # the file's time at the first frame of its main video
    played_us: int | None = None  # the length of all its videos together
    follows_media: bool = False  # whether the format says that its times are the videos'
    # In Reachmark's own .eaf: the Recording time of its zero, and the labels still as written.
    zero_us: int = 0
    unedited: frozenset[Label] = frozenset()
    observations: Mapping[str, "LabelFile"] = field(default_factory=dict)
    clock_rows: tuple[ClockRow, ...] = ()  # every row, where all can be read as times of day
    needs_clock: bool = False  # whether they can only be read so; its labels are not placed yet

    @classmethod
    def of(cls, path: Path, format: str, events: Iterable[Label], **more: Any) -> "LabelFile":
        events = list(events)
        labels = tuple(event for event in events if event.duration_us)
        points = tuple(event for event in events if not event.duration_us)
        return cls(path.name, format, labels, points, **more)

    def tier(self, name: str) -> Tier:
        return self.tiers.get(name) or Tier(name, name)

    @property
    def tier_names(self) -> list[str]:
        return list(dict.fromkeys(label.track for label in self.labels + self.points))

    def observation(self, name: str | None) -> "LabelFile":
        if name is None and len(self.observations) < 2:
            return next(iter(self.observations.values()), self)
        if name is not None and name in self.observations:
            return self.observations[name]
        if not self.observations:
            raise ReachmarkError(f"`{self.name}` has no observations. Leave `--observation` out.")
        cause = "holds several observations" if name is None else f"has no observation `{name}`"
        raise ReachmarkError(
            f"`{self.name}` {cause}. Choose one (`--observation NAME`): "
            f"{listed(self.observations)}."
        )

    def summary(self) -> dict[str, object]:
        """The facts that `inspect --json` prints."""
        tracks = {self.tier(name).subject for name in self.tier_names}
        facts: dict[str, object] = {
            "format": self.format,
            "labels": len(self.labels),
            "points": len(self.points),
            "tracks": len(tracks),
            "total_duration_s": sum(label.duration_us for label in self.labels) / 1e6,
            "tiers": sorted(set(self.tier_names) - {""}),
        }
        if self.observations:
            facts["observations"] = list(self.observations)
        if self.media:
            facts["media"] = [each.name for each in self.media]
        return facts | {"warnings": list(self.warnings)}


class LinkedVideo(NamedTuple):
    clip: Clip
    path: Path


@dataclass(frozen=True)
class WriterContext:
    """What a writer may need besides the labels."""

    videos: Sequence[LinkedVideo] = ()
    folder: Path | None = None  # where the file will lie
    zero_us: int | None = None  # the Recording time that is to be the file's zero
    warn: Callable[[str], None] = lambda _: None
    main_clips: Sequence[Clip] = ()  # those of the first camera among `videos`
    # By a video's hash: how long after the start of its file the picture starts.
    picture_delays_us: Mapping[str, int] = field(default_factory=dict)
    attribute_order: Sequence[str] = ()  # the scheme's attributes

    def attribute_names(self, labels: Iterable[Label]) -> list[str]:
        """The scheme's attributes, and then any others that these labels have."""
        return list(dict.fromkeys([*self.attribute_order, *sorted(used_attributes(labels))]))


def used_attributes(labels: Iterable[Label]) -> set[str]:
    return {name for text in {x.attributes for x in labels} for name in attributes_in(text)}


def attribute_places(path: Path, header: Sequence[str]) -> dict[str, int]:
    """By each attribute's name, the place of its column `attribute.<name>` in a table."""
    places: dict[str, int] = {}
    for place, heading in enumerate(header):
        if heading.strip().lower().startswith(ATTRIBUTE):
            name = usable_name(heading.strip()[len(ATTRIBUTE) :])
            if not name or places.setdefault(name, place) != place:
                raise ReachmarkError(
                    f"Column {place + 1} of `{path.name}` is `{ATTRIBUTE}{name}`. Give each "
                    "attribute a name of its own; nothing was read."
                )
    return places


def json_in(text: str) -> Any:
    """Parse JSON. Also raises ValueError for a lone surrogate, which no Review can store."""
    data = json.loads(text)
    if re.search(r"\\u[dD][89a-fA-F]", text):
        json.dumps(data, ensure_ascii=False).encode()
    return data


def built_in_track(text: str) -> str:
    """The built-in track that a word such as `Reach left` names, or nothing."""
    name = "_".join(text.lower().split())
    return name if name in BUILT_IN else ""


def usable_name(text: str) -> str:
    """Text as it can name a track or an attribute: on one line, and not too long."""
    words = "".join(letter if letter.isprintable() else " " for letter in text)
    return words.strip()[:LONGEST_NAME].strip()


def tiers_by_text(labels: Sequence[Label]) -> tuple[list[Label], dict[str, Tier]]:
    """Give each distinct text a tier, for a format with no tracks, unless they are free prose."""
    texts = {label.value for label in labels}
    if len(texts) > _MOST_TEXT_TIERS:
        texts = set(filter(built_in_track, texts))
    tiered = [x._replace(track=x.value if x.value and x.value in texts else EVENTS) for x in labels]
    return tiered, {x.track: Tier(built_in_track(x.track) or EVENTS, "", x.track) for x in tiered}


def time_us(cell: str, style: NumberStyle) -> int:
    """Parse seconds, `hh:mm:ss.mmm` or `mm:ss.mmm`. Raises ValueError."""
    if clock := CLOCK.fullmatch(cell.strip()):
        parts = [float(part.replace(",", ".")) for part in clock.groups()[1:] if part]
        seconds = sum(part * 60**power for power, part in enumerate(reversed(parts)))
        seconds *= -1 if clock[1] else 1
    else:
        seconds = style.number(re.sub(rf"(?<=\d)\s*{SECONDS}$", "", cell))
    return bounded_us(seconds)


def elapsed_warning(name: str) -> str:
    return (
        f"Times such as 00:01:30 in `{name}` are read as time since the start, not as times of "
        "day. If they are times of day, say so (`--time-of-day`)."
    )


def bounded_us(seconds: float) -> int:
    """Convert seconds to microseconds. Raises ValueError for a time beyond any Recording."""
    if not abs(seconds) <= _LONGEST_S:
        raise ValueError(f"{seconds} is not a time")
    return to_us(seconds)


def to_ms(microseconds: int) -> int:
    return (microseconds + 500) // 1000


def span_ms(label: Label) -> tuple[int, int]:
    """A label's edges in milliseconds, at least 1 ms apart so that it is not read as a point."""
    start_ms = to_ms(label.start_us)
    return start_ms, max(to_ms(label.end_us), start_ms + 1)


def line_fault(path: Path, line: int, cause: str, remedy: str) -> ReachmarkError:
    return ReachmarkError(f"`{path.name}`, line {line}: {cause}. {remedy}; nothing was read.")


def cell_us(path: Path, line: int, column: str, cell: str, style: NumberStyle) -> int:
    try:
        return time_us(cell, style)
    except ValueError:
        remedy = "Give a number of seconds, or hh:mm:ss.mmm"
        raise line_fault(path, line, f"`{column}` is {cell[:40]!r}", remedy) from None


def require_order(path: Path, line: int, start_us: int, end_us: int) -> None:
    if end_us < start_us:
        cause = f"it ends ({end_us / 1e6:g} s) before it starts ({start_us / 1e6:g} s)"
        raise line_fault(path, line, cause, "Correct that row")
