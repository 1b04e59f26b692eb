"""The presentation time of every frame of a clip, and how to get at each."""

import json
import os
import re
import uuid
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, fields
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.base.units import to_s

SUFFIXES = (
    *(".mp4", ".m4v", ".mov", ".3gp", ".mkv", ".webm", ".avi", ".wmv", ".asf", ".flv"),
    *(".mts", ".m2ts", ".m2t", ".ts", ".mpg", ".mpeg", ".vob", ".mod", ".mxf", ".dv", ".ogv"),
)

_SAVED_VERSION = 1
_ARRAYS = ("times_us", "packets", "entries", "keys")
_STEADY_STEP_SHARE = 0.02
_HERO12_FIRMWARE = 23
_FIRST_CREDIBLE_YEAR = 2001  # a clock that was never set reads 1904, 1970, 1980 or 2000

Marks = Literal["start", "end", "unknown"]  # which end of a clip its own clock marks


@dataclass(frozen=True, eq=False)
class FrameIndex:
    """The frames that a clip really shows, numbered from 0 in the order of showing."""

    times_us: NDArray[np.int64]
    """When each frame appears; strictly rising from 0."""
    duration_us: int
    """To the end of the last frame."""
    width: int
    height: int
    """Upright, in square pixels."""
    rotation: int
    """The anticlockwise turn that makes a stored frame upright: 0, 90, -90 or 180 degrees."""
    mirrored: bool
    """Whether the file asks for left and right to be exchanged before that turn."""
    codec: str
    created: datetime | None
    """The file's own clock; with a zone only where that can be believed."""
    created_marks: Marks
    """Whether `created` is the start or the end of the recording."""
    size_bytes: int
    packets: NDArray[np.int64]
    """For each frame, the number of the packet that holds it."""
    entries: NDArray[np.int64]
    """For each frame, the row of `keys` at which decoding has to start."""
    keys: NDArray[np.int64]
    """A row per key packet: number, stamp, byte position, size."""

    def __post_init__(self) -> None:
        for name in _ARRAYS:
            getattr(self, name).flags.writeable = False

    def __len__(self) -> int:
        return len(self.times_us)

    @property
    def variable_rate(self) -> bool:
        """Whether some step between frames is over 2 % off the median."""
        steps = np.diff(self.times_us)
        return bool(len(steps) and np.abs(steps / np.median(steps) - 1).max() > _STEADY_STEP_SHARE)

    def frame_at(self, time_us: int) -> int | None:
        """The frame on show at that instant; None outside the clip."""
        if not 0 <= time_us < self.duration_us:
            return None
        return int(np.searchsorted(self.times_us, time_us, side="right")) - 1

    def summary(self) -> dict[str, Any]:
        """What `inspect --json` prints."""
        return {
            "frames": len(self),
            "duration_s": to_s(self.duration_us),
            "rotation": self.rotation,
            "variable_rate": self.variable_rate,
            "rate_hz": len(self) / to_s(self.duration_us),
            "width": self.width,
            "height": self.height,
            "codec": self.codec,
            "created": self.created.isoformat() if self.created else None,
        }

    def save(self, path: Path) -> None:
        """Write to exactly `path`, all at once or not at all."""
        facts = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: facts.pop(name) for name in _ARRAYS}
        text = json.dumps([_SAVED_VERSION, facts], default=datetime.isoformat)
        partial = path.with_name(f"{uuid.uuid4().hex}.partial")
        try:
            with partial.open("wb") as file:
                np.savez(file, facts=np.array(text), **arrays)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)

    @classmethod
    def load(cls, path: Path) -> "FrameIndex":
        """Read what `save` wrote. Raises `ReachmarkError` if it is absent, damaged or outdated."""
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
                version, facts = json.loads(saved["facts"].item())
                arrays = {name: saved[name] for name in _ARRAYS}
            if version != _SAVED_VERSION:
                raise ValueError(version)
            facts["created"] = facts["created"] and datetime.fromisoformat(facts["created"])
            return cls(**facts, **arrays)
        except Exception as error:  # a flipped byte makes `zipfile` and NumPy raise most kinds
            raise ReachmarkError(
                f"`{path.name}` is not a frame index that this version can read. Delete it, and "
                "it will be made again."
            ) from error


def is_video(path: str | os.PathLike[str]) -> bool:
    """Whether the name is that of a video file."""
    return Path(path).suffix.lower() in SUFFIXES


def read_index(path: str | os.PathLike[str], progress: Progress = SILENT) -> FrameIndex:
    """Index a local video file. Raises `ReachmarkError` if it is empty, damaged or no video."""
    from core.video.container import Container, require_fitting
    from core.video.picture import orientation
    from core.video.scan import scan

    with closing(Container(Path(path))) as container:
        found = scan(container, progress)
        rotation, mirrored = orientation(found.first_frame)
        pixel_aspect = container.stream.sample_aspect_ratio or 1
        width, height = round(found.first_frame.width * pixel_aspect), found.first_frame.height
        width = max(width, 1)
        require_fitting(container.path, width, height)
        created, marks = creation_time(container.stream.metadata | container.file.metadata)
        return FrameIndex(
            times_us=found.times_us,
            duration_us=found.duration_us,
            width=height if rotation % 180 else width,
            height=width if rotation % 180 else height,
            rotation=rotation,
            mirrored=mirrored,
            codec=container.codec.codec.canonical_name,
            created=created,
            created_marks=marks,
            size_bytes=container.size_bytes,
            packets=found.packets,
            entries=found.entries,
            keys=found.keys,
        )


def picture_delay_us(path: Path) -> int:
    """How long after the start of its file the picture starts, as when the sound begins first."""
    from core.video.container import Container

    with closing(Container(path)) as container:
        stream, file_us = container.stream, container.file.start_time
        if stream.start_time is None or stream.time_base is None or file_us is None:
            return 0
        return max(round(stream.start_time * stream.time_base * 10**6) - file_us, 0)


def creation_time(tags: Mapping[str, str]) -> tuple[datetime | None, Marks]:
    """The file's own clock, and which end of the recording it marks.

    Apple's tag has a zone and marks the start. The general tag is meant to be UTC, and FFmpeg
    prints it so, but cameras without a zone setting write their local time there, and editors
    write the time of export: it is given without a zone. Android writes true UTC, as a rule when
    recording stops. So does a GoPro from the HERO12 on, when recording starts.
    """
    tags = {name.lower(): value for name, value in tags.items()}
    if apple := _credible_time(tags.get("com.apple.quicktime.creationdate", "")):
        return apple, "start"
    if general := _credible_time(tags.get("creation_time", "")):
        if "com.android.version" in tags:
            return general.replace(tzinfo=general.tzinfo or UTC), "end"
        gopro = re.match(r"H([0-9]{2})\.[0-9]{2}\.", tags.get("firmware", ""))
        if gopro and int(gopro[1]) >= _HERO12_FIRMWARE:
            return general.replace(tzinfo=general.tzinfo or UTC), "start"
        return general.replace(tzinfo=None), "unknown"
    return None, "unknown"


def _credible_time(text: str) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        return None
    return moment if ":" in text and moment.year >= _FIRST_CREDIBLE_YEAR else None
