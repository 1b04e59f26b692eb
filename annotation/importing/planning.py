"""From the files that a user points at to a plan for a new Review."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from annotation.edits.cameras import continues, in_filming_order
from annotation.importing import datasets
from annotation.importing.datasets import ManifestDetails
from core.base.errors import ReachmarkError
from core.base.placements import checked_placement
from core.base.progress import SILENT, Progress
from core.base.wording import listed
from core.readers import catalogue as readers
from core.readers import grouping, unpacking
from core.readers.devices.text import mvnx
from core.readers.grouping import Candidate
from core.readers.interface import Guess
from core.readers.names import names_meant, placement_in
from core.tables.encoding import first_bytes
from core.video.index import is_video

REVIEW_SUFFIX = ".reachmark"


@dataclass(frozen=True)
class PlannedSensor:
    """A sensor's files, to be imported. Sensors with the same placement are joined."""

    path: Path
    placement: str | None
    answers: Mapping[str, str] = field(default_factory=dict)  # to the reader's Questions
    forearm_axis: str | None = None  # None: guess it
    further: tuple[Path, ...] = ()  # its other files

    @property
    def paths(self) -> tuple[Path, ...]:
        return (self.path, *self.further)


@dataclass(frozen=True)
class PlannedVideo:
    path: Path
    name: str = ""  # of its camera; empty: the file's
    offset_s: float | None = None  # None: by the file's clock, or else 0


@dataclass(frozen=True)
class ReviewPlan:
    sensors: tuple[PlannedSensor, ...]
    videos: tuple[PlannedVideo, ...] = ()
    participant: str = ""
    visit: str = ""
    rater: str = ""
    affected: str | None = None
    start: datetime | None = None
    timezone: str | None = None
    simulated: bool = False
    clock_zero: datetime | None = None  # when clocks with no time of day read 0; `start` overrules


@dataclass(frozen=True)
class FoundFiles:
    """The files that a user pointed at, sorted into sensors, videos and the rest."""

    sensors: tuple[PlannedSensor, ...]
    videos: tuple[Path, ...]
    passed_over: tuple[Path, ...]  # a folder's files that are not read
    unplaced: tuple[PlannedSensor, ...] = ()  # hold samples, but were neither placed nor named
    described: ManifestDetails = field(default_factory=ManifestDetails)


def gather(
    paths: Iterable[Path],
    placed: Iterable[tuple[str, Path]] = (),
    answers: Mapping[str, str] = readers.NO_ANSWERS,
    progress: Progress = SILENT,
) -> FoundFiles:
    """Sort files and folders into sensors and videos. `placed` overrules a file's name."""
    paths, passed_over = list(paths), list[Path]()
    named = [each for name, path in placed for each in _placed(name, path, answers, progress)]
    seen = {(each.path.resolve(), each.sensor) for each in named}
    taken = {each.placement for each in named}
    videos: dict[Path, Path] = {}
    found = []
    for argument in paths:
        for path in _offered_in(argument) if argument.is_dir() else [argument]:
            if (path.resolve(), None) in seen:
                continue
            seen.add((path.resolve(), None))
            if is_video(path):
                videos[path.resolve()] = path
            elif path in paths or grouping.may_be_sensor(path):
                for each in _sensors_in(path, answers, progress):
                    if path.parent.parent == argument and each.is_readable and not each.placement:
                        each = replace(each, placement=placement_in(path.parent.name))
                    if each.sensor and (path.resolve(), each.sensor) in seen:
                        continue
                    if each.placement not in taken or (path in paths and not each.sensor):
                        found.append(each)
                    elif not each.sensor:
                        passed_over.append(path)
            else:
                passed_over.append(path)

    leftovers = grouping.leftovers([each for each in found if each.path not in paths])
    found = [each for each in found if each not in leftovers]
    passed_over += dict.fromkeys(each.path for each in leftovers)
    # Beside `pelvis.csv`, a folder's `lower_back.csv` is another sensor, and no part of the pelvis.
    outright = {each.placement for each in found if each.path.stem == each.placement}
    found = [
        replace(each, placement=None)
        if each.placement in outright
        and each.path not in paths
        and str(each.placement) not in each.path.stem
        else each
        for each in found
    ]
    described = next(filter(None, map(datasets.described, paths)), ManifestDetails())
    sensors, unplaced = list[PlannedSensor](), list[PlannedSensor]()
    for group in grouping.grouped(named + found):
        wanted = grouping.worth_reading(group)
        first = wanted[0]
        is_wanted = first.placement or any(c.path in paths and not c.sensor for c in wanted)
        if not (is_wanted or first.is_readable):
            wanted = []
        passed_over += [each.path for each in group if each not in wanted]
        axis = described.forearm_axes.get(first.placement or "")
        (sensors if is_wanted else unplaced).extend(_planned(wanted, answers, axis))
    return FoundFiles(
        tuple(sensors), tuple(videos.values()), tuple(passed_over), tuple(unplaced), described
    )


def _planned(
    group: list[Candidate], answers: Mapping[str, str], axis: str | None
) -> list[PlannedSensor]:
    """Plan one sensor for the group, or several if its files need different answers."""
    alike: dict[object, list[Candidate]] = {}
    for each in group:
        alike.setdefault(each.sensor if each.is_readable else each.path, []).append(each)
    return [
        PlannedSensor(
            first.path,
            first.placement,
            {**answers, "sensor": first.sensor} if first.sensor else answers,
            axis,
            tuple(each.path for each in rest),
        )
        for first, *rest in alike.values()
    ]


def _sensors_in(path: Path, answers: Mapping[str, str], progress: Progress) -> list[Candidate]:
    progress.check()
    with suppress(ReachmarkError):  # the guess meets the same error, and keeps it
        if unpacking.is_archive(path, first_bytes(path)):
            unpacking.unpacked(path, progress)  # here, where it can be cancelled
    whole = grouping.candidate(path, readers.guess, answers)
    if not isinstance(whole.guess, Guess) or len(whole.guess.sensors) < 2:
        return [whole]
    known = mvnx.WORN_ON if mvnx.frames_named_in(whole.guess.reading) else {}
    return [
        replace(whole, sensor=name, placement=known.get(name) or placement_in(name))
        for name in whole.guess.sensors
    ]


def split_name(path: Path) -> tuple[Path, str | None]:
    """Split `FILE#NAME` into a file and a sensor's name. A `#` in a file's own name stays."""
    text = str(path)
    for at in (at for at, letter in enumerate(text) if letter == "#"):
        if Path(text[:at]).is_file() and not path.exists():
            return Path(text[:at]), text[at + 1 :].replace("\\", "/")
    return path, None


def _placed(
    placement: str, argument: Path, answers: Mapping[str, str], progress: Progress
) -> list[Candidate]:
    checked_placement(placement)
    path, name = split_name(argument)
    if path.is_dir():
        files = [file for file in files_in(path) if grouping.may_be_sensor(file)]
        found = [each for file in files for each in _sensors_in(file, answers, progress)]
        if not any(each.is_readable for each in found):
            cause = f" {found[0].guess}" if found else " Check that it is the right one."
            raise ReachmarkError(f"The folder `{path}` holds no sensor file to read.{cause}")
        leftovers = grouping.leftovers(found)
        found = [each for each in found if each.is_readable and each not in leftovers]
        return [replace(each, placement=placement) for each in found]
    found = _sensors_in(path, answers, progress)
    if found[0].is_readable and (name or len(found) > 1):
        names = [each.sensor for each in found if each.sensor]
        if not names:
            raise ReachmarkError(f"`{path.name}` holds one sensor. Leave out `#{name}`.")
        if name:
            found = [each for each in found if each.sensor in names_meant(name, names)]
        else:
            found = [each for each in found if each.placement == placement]
        if len(found) != 1:
            raise ReachmarkError(
                f"`{path.name}` holds the sensors {listed(names)}. Say which of them is meant "
                f"(`--sensor {placement}={path.name}#{names[0]}`)."
            )
    return [replace(found[0], placement=placement)]


def _offered_in(folder: Path) -> list[Path]:
    """List a folder's files, and those of subfolders named for a placement, as phones write."""
    files = files_in(folder)
    if signals := datasets.signal_files(folder):
        return signals + [file for file in files if is_video(file)]
    inner = [path for path in sorted(folder.iterdir()) if path.is_dir() and placement_in(path.name)]
    return files + [file for path in inner for file in files_in(path)]


def by_camera(videos: Sequence[PlannedVideo]) -> list[list[PlannedVideo]]:
    """Group videos by camera. A part that was given a name of its own starts another camera."""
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
