"""An MVNX file's frames as numbers: parsed once into the cache, for all its sensors and poses."""

import functools
import hashlib
import json
import re
import tempfile
import threading
from collections.abc import Generator, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO

import numpy as np

from core.base.arrays import FloatArray, IntArray
from core.base.errors import ReachmarkError
from core.base.folders import cache_folder
from core.base.progress import SILENT, Progress
from core.cache.claims import note_use
from core.cache.seals import discard_if_broken, seal
from core.tables.limits import TooLarge, require_few_columns, require_shallow

SIGNALS = ("sensorAcceleration", "sensorFreeAcceleration", "sensorAngularVelocity")
LONGEST_FRAME_BYTES = 4 * 10**6
_MOST_GROWTH = 100  # a number takes 2 bytes or more in the file, and 8 in the cache
_POSE = {"orientation": 4, "position": 3}
_TABLE, _FACTS = "table", "facts.json"
_CHUNK_ROWS = 4096
_decoding = threading.Lock()  # a file's sensors are read side by side


@dataclass(frozen=True)
class FrameLayout:
    """A row is the clock in ms, each signal of each sensor, all orientations, all positions."""

    clock: str = "time"
    sensors: tuple[str, ...] = ()
    signals: tuple[str, ...] = ()
    segments: tuple[str, ...] = ()  # empty where the file was saved without their poses

    @property
    def widths(self) -> dict[str, int]:
        poses = {name: width * len(self.segments) for name, width in _POSE.items()}
        return {self.clock: 1, **dict.fromkeys(self.signals, 3 * len(self.sensors)), **poses}

    def row(self, frame: Mapping[str, str]) -> FloatArray:
        """One frame as numbers, with NaN for each element that is damaged."""
        return np.concatenate([_numbers(frame.get(k, ""), n) for k, n in self.widths.items()])


@dataclass(frozen=True, eq=False)
class Frames:
    layout: FrameLayout
    table: FloatArray  # memory-mapped
    is_cut_off: bool

    def poses(self, rows: IntArray, segments: Sequence[int]) -> FloatArray:
        """As (rows, segments, 7): a quaternion with its scalar first, and a position in metres."""
        count, at = len(self.layout.segments), np.array(segments)[:, None]
        columns = np.hstack([4 * at + np.arange(4) - 7 * count, 3 * at + np.arange(3) - 3 * count])
        return np.asarray(self.table[rows[:, None, None], columns])

    def posed_rows(self) -> IntArray:
        """The rows that have a time and every segment's pose."""
        count, whole = len(self.layout.segments), []
        for first in range(0, len(self.table), _CHUNK_ROWS):
            rows = self.table[first : first + _CHUNK_ROWS]
            turns = rows[:, -7 * count : -3 * count].reshape(-1, count, 4)
            is_turn = (np.abs(np.linalg.norm(turns, axis=2) - 1) < 0.01).all(axis=1)
            whole.append(is_turn & np.isfinite(rows[:, [0, *range(-3 * count, 0)]]).all(axis=1))
        return np.flatnonzero(np.concatenate(whole))


class Parser:
    """Reads frames as rows. `layout` is known after the first row, `is_cut_off` after the last."""

    def __init__(self, path: Path) -> None:
        self.path, self.layout, self.is_cut_off = path, FrameLayout(), False

    def rows(self, progress: Progress = SILENT) -> Generator[FloatArray, None, None]:
        """Each frame as a row, without the calibration poses that come first."""
        from defusedxml.ElementTree import ParseError, iterparse

        size, has_frames, holder = self.path.stat().st_size, False, None
        labels: dict[str, list[str]] = {"sensor": [], "segment": []}
        with self.path.open("rb") as file:
            source, depth = _LimitedFile(self.path, file), 0
            try:
                for event, element in iterparse(source, ("start", "end")):
                    tag = element.tag.rpartition("}")[2]
                    depth += 1 if event == "start" else -1
                    if event == "start":
                        require_shallow(self.path, depth)
                        holder = element if tag == "frames" else holder
                    elif tag in labels and not has_frames:
                        labels[tag].append(element.get("label", ""))
                    elif tag == "frame" and element.get("type", "normal") == "normal":
                        progress.report(file.tell() / size)
                        frame = {part.tag.rpartition("}")[2]: part.text or "" for part in element}
                        frame |= element.attrib
                        if not has_frames:
                            self.layout, has_frames = _layout(frame, labels), True
                            require_few_columns(self.path, sum(self.layout.widths.values()))
                        yield self.layout.row(frame)
                        (element if holder is None else holder).clear()
                        source.left = LONGEST_FRAME_BYTES
            except (ParseError, ValueError, LookupError):
                if not has_frames or file.read(1):
                    raise _damaged(self.path) from None
                self.is_cut_off = True


class _LimitedFile:
    """A file of which only so much may be read, since all up to a frame's end is in memory."""

    def __init__(self, path: Path, file: IO[bytes]) -> None:
        self._path, self._file, self.left = path, file, LONGEST_FRAME_BYTES

    def read(self, count: int = -1) -> bytes:
        if self.left <= 0:
            limit = f"{LONGEST_FRAME_BYTES / 1e6:g} MB without a whole frame"
            raise TooLarge(self._path.name, limit, "Export it from MVN again")
        self.left -= len(data := self._file.read(count))
        return data


def _damaged(path: Path) -> ReachmarkError:
    return ReachmarkError(f"`{path.name}` is a damaged MVNX file. Export it again.")


def digest_of(path: Path) -> str:
    """A name for the file's content, by which `cached` finds its frames."""
    stat = path.stat()
    return _digest(path.resolve(), stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)


def cached(digest: str) -> Frames | None:
    """A file's frames from the cache; None until its sensors' grids have been made."""
    if not re.fullmatch("[0-9a-f]{32}", str(digest)):  # a Review from elsewhere can hold a path
        return None
    note_use(folder := _folder(digest))
    try:
        discard_if_broken(folder)
        facts = json.loads((folder / _FACTS).read_text(encoding="utf-8"))
        layout = FrameLayout(
            facts["clock"], *(tuple(facts[k]) for k in ("sensors", "signals", "segments"))
        )
        table = np.asarray(np.memmap(folder / _TABLE, np.float64, "r"))
        shape = facts["rows"], sum(layout.widths.values())
        return Frames(layout, table.reshape(shape), facts["is_cut_off"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def decoded(path: Path, progress: Progress = SILENT) -> Frames:
    digest = digest_of(path)
    with _decoding:
        if frames := cached(digest):
            return frames
        folder, cause = _folder(digest), "it was removed at once"
        try:
            _decode(path, folder, progress)
        except OSError as error:  # unless another process was quicker
            cause = error.strerror or str(error)
        if frames := cached(digest):
            return frames
    raise ReachmarkError(
        f"`{path.name}` could not be read into `{folder.parent}`: {cause}. Free some space there, "
        "or set REACHMARK_CACHE to another folder."
    )


def _decode(path: Path, folder: Path, progress: Progress) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    most_bytes = _MOST_GROWTH * path.stat().st_size
    with tempfile.TemporaryDirectory(".part", ".", folder.parent) as name:
        scratch, parser, rows = Path(name), Parser(path), 0
        with (scratch / _TABLE).open("wb") as file:
            for row in parser.rows(progress):
                file.write(row.tobytes())
                rows += 1
                if file.tell() > most_bytes:  # its frames are all but empty
                    raise _damaged(path)
        facts = {**asdict(parser.layout), "rows": rows, "is_cut_off": parser.is_cut_off}
        (scratch / _FACTS).write_text(json.dumps(facts), encoding="utf-8")
        for part in (_TABLE, _FACTS):
            (scratch / part).replace(folder / part)
    seal(folder)


def _folder(digest: str) -> Path:
    # Among the grids, so that whoever clears those clears this, and the other way round.
    return cache_folder() / "grids" / f"mvnx-{_code_digest()}-{digest}"


@functools.cache
def _code_digest() -> str:
    return digest_of(Path(__file__))[:8]


@functools.lru_cache(64)
def _digest(path: Path, *stamp: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def _layout(frame: Mapping[str, str], labels: Mapping[str, list[str]]) -> FrameLayout:
    return FrameLayout(
        clock="ms" if frame.get("ms", "0") != "0" else "time",
        sensors=tuple(labels["sensor"]),
        signals=tuple(signal for signal in SIGNALS if signal in frame),
        segments=tuple(labels["segment"]) if all(name in frame for name in _POSE) else (),
    )


def _numbers(text: str, count: int) -> FloatArray:
    try:
        numbers = np.array(text.split(), np.float64)
    except ValueError:
        return np.full(count, np.nan)
    return numbers if len(numbers) == count else np.full(count, np.nan)
