"""Which of a folder's or an archive's files are one sensor, and which of them to read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from core.base.errors import ReachmarkError
from core.readers.devices.text.movesense import MOVESENSE
from core.readers.interface import Guess
from core.readers.joining import JOIN_RULE
from core.readers.names import placement_in, words_in
from core.tables.encoding import first_bytes

# Analyses leave these beside the files that they were made from, which go first.
_CONTAINERS = (".mat", ".h5", ".hdf5", ".edf")
# In a folder, only these are taken for sensor files; a file that is named outright can be anything.
SENSOR_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".parquet", ".xlsx"),
    *(".cwa", ".bin", ".gt3x", ".gz", ".zip"),
    *_CONTAINERS,
)
_MOTION = {"accelerometer", "acceleration", "accel", "acc", "gyroscope", "gyro", "gyr"}
_KINDS = {"total", "linear"}
# Some of these have x, y and z columns of about gravity's size, so only the name tells.
_OTHER = {
    *("uncalibrated", "gravity", "magnetometer", "magnetic", "mag", "compass", "orientation"),
    *("quaternion", "euler", "barometer", "pressure", "temperature", "light", "location"),
    *("metadata", "annotation"),
}

Guesser = Callable[[Path, Mapping[str, str]], Guess]


@dataclass(frozen=True, eq=False)
class Candidate:
    path: Path
    guess: Guess | ReachmarkError
    placement: str | None
    sensor: str | None = None  # which one, of a file that holds several

    @property
    def device_id(self) -> str | None:
        return self.guess.device_id if isinstance(self.guess, Guess) else None

    @property
    def is_readable(self) -> bool:
        return isinstance(self.guess, Guess)


def may_be_sensor(path: Path) -> bool:
    """Whether a file that lies in a folder or an archive is worth trying. Most JSON is not."""
    if path.suffix.lower() != ".json":
        return path.suffix.lower() in SENSOR_SUFFIXES
    try:
        return MOVESENSE.recognises(path, first_bytes(path))
    except (ReachmarkError, OSError):
        return False


def candidate(path: Path, guess: Guesser, answers: Mapping[str, str]) -> Candidate:
    """Guess a file's placement: from its name, from its contents, or from a phone app's folder."""
    placement = placement_in(_stem(path))
    try:
        found = guess(path, answers)
    except ReachmarkError as error:
        return Candidate(path, error, placement)
    if not found.sensors:
        placement = placement or found.placement
    if _family(path) == () or words_in(_stem(path)) == ["raw", "data"]:
        placement = placement or placement_in(path.absolute().parent.name)
    return Candidate(path, found, placement)


def grouped(candidates: Sequence[Candidate]) -> list[list[Candidate]]:
    """Group files into sensors: by placement, else by device, else by names that differ in
    quantity.
    """
    groups: dict[object, list[Candidate]] = {}
    for each in candidates:
        if each.device_id and not each.placement and not each.sensor:
            worn = {c.placement for c in candidates if c.device_id == each.device_id} - {None}
            each = replace(each, placement=worn.pop() if len(worn) == 1 else None)
        key: object = (each.path, each.sensor)
        if each.placement:
            key = each.placement
        elif each.is_readable and not each.sensor:
            family = _family(each.path)
            key = each.device_id or (key if family is None else (each.path.parent, family))
        groups.setdefault(key, []).append(each)
    return list(groups.values())


def leftovers(found: Sequence[Candidate]) -> list[Candidate]:
    """Of the files found in a folder, the containers and JSON logs, if another is a sensor."""
    containers = [each for each in found if each.path.suffix.lower() in (*_CONTAINERS, ".json")]
    others = (each.guess for each in found if each not in containers)
    return containers if any(isinstance(g, Guess) and g.has_acc for g in others) else []


def worth_reading(group: Sequence[Candidate]) -> list[Candidate]:
    """Drop the files of other quantities, and acceleration without gravity where one has it."""
    kept = [each for each in group if not _OTHER & set(words_in(_stem(each.path)))]
    if not any(isinstance(each.guess, Guess) and each.guess.has_acc for each in kept):
        kept = list(group)
    ranked = [
        (each, each.guess.first_time_s, _rank(each.path, each.guess))
        for each in kept
        if isinstance(each.guess, Guess) and each.guess.has_acc
    ]
    lesser = [
        each
        for each, start_s, rank in ranked
        if any(r > rank and abs(s - start_s) < JOIN_RULE.twin_s for _, s, r in ranked)
    ]
    return [each for each in kept if each not in lesser]


def _rank(path: Path, guess: Guess) -> tuple[bool, ...]:
    """Rank a file by its name first: in running, free acceleration is as large as gravity."""
    words = words_in(_stem(path))
    return "total" in words, "linear" not in words, guess.has_gravity


def _stem(path: Path) -> str:
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def _family(path: Path) -> tuple[str, ...] | None:
    """The name without its quantity; None where it names none."""
    words = words_in(_stem(path))
    if not (_MOTION | _OTHER) & set(words):
        return None
    return tuple(word for word in words if word not in _MOTION | _OTHER | _KINDS)
