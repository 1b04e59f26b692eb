"""From the files that a user points at to a plan for a new Review."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from annotation.split_videos import continues, in_filming_order
from core.errors import ReachmarkError
from core.placements import checked_placement
from core.readers.names import placement_from_name
from core.video.index import is_video

REVIEW_SUFFIX = ".reachmark"
# In a folder, only these are taken for sensor files; a file that is named outright can be anything.
SENSOR_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet")


@dataclass(frozen=True)
class PlannedSensor:
    path: Path
    placement: str | None
    answers: Mapping[str, str] = field(default_factory=dict)  # to the reader's Questions
    forearm_axis: str | None = None  # None: guess it


@dataclass(frozen=True)
class PlannedVideo:
    path: Path
    name: str = ""  # of its camera; empty: the file's
    offset_s: float | None = None  # None: by the file's clock, or else 0


@dataclass(frozen=True)
class Plan:
    sensors: tuple[PlannedSensor, ...]
    videos: tuple[PlannedVideo, ...] = ()
    participant: str = ""
    visit: str = ""
    rater: str = ""
    affected: str | None = None
    start: datetime | None = None
    timezone: str | None = None
    simulated: bool = False


@dataclass(frozen=True)
class Gathered:
    sensors: tuple[PlannedSensor, ...]
    videos: tuple[Path, ...]
    passed_over: tuple[Path, ...]  # a folder's files that name no placement


def gather(paths: Iterable[Path], placed: Mapping[str, Path] | None = None) -> Gathered:
    """Sort files and folders into sensors and videos. `placed` overrules a file's name."""
    sensors = [
        PlannedSensor(path, checked_placement(name)) for name, path in (placed or {}).items()
    ]
    videos, passed_over = [], []
    seen = {sensor.path.resolve() for sensor in sensors}
    for given in paths:
        for path in files_in(given) if given.is_dir() else [given]:
            if path.resolve() in seen:
                continue
            seen.add(path.resolve())
            placement = placement_from_name(path)
            fits = (
                placement not in (None, *(placed or ())) and path.suffix.lower() in SENSOR_SUFFIXES
            )
            if is_video(path):
                videos.append(path)
            elif path is given or fits:
                sensors.append(PlannedSensor(path, placement))
            else:
                passed_over.append(path)
    return Gathered(tuple(sensors), tuple(videos), tuple(passed_over))


def by_camera(videos: Sequence[PlannedVideo]) -> list[list[PlannedVideo]]:
    """Each camera's files. A part that was given a name of its own starts another camera."""
    films: list[list[PlannedVideo]] = []
    order = in_filming_order(video.path for video in videos)
    for video in sorted(videos, key=lambda video: order.index(video.path)):
        film = films[-1] if films else []
        if (
            film
            and continues(film[-1].path, video.path)
            and video.name in ("", video.path.stem, film[0].name)
        ):
            film.append(video)
        else:
            films.append([video])
    return sorted(films, key=lambda film: min(map(videos.index, film)))


def files_in(folder: Path) -> list[Path]:
    try:
        return [
            path
            for path in sorted(folder.iterdir())
            if path.is_file() and not path.name.startswith(".") and path.suffix != REVIEW_SUFFIX
        ]
    except OSError as error:
        raise ReachmarkError(
            f"The folder `{folder}` cannot be read: {error.strerror}. Check your access to it."
        ) from error
