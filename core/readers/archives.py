"""A `.gz` or `.zip` as a sensor file. One that holds several sensors names them, like a table."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from core.base.errors import ReachmarkError
from core.base.folders import cache_folder
from core.base.progress import Progress
from core.base.wording import listed
from core.readers import grouping, joining
from core.readers.grouping import Candidate, Guesser
from core.readers.interface import Chunk, Guess, Reader, Reading
from core.readers.names import placement_in
from core.readers.unpacking import is_archive, unpacked, unpacked_files
from core.tables.encoding import first_bytes

FORMAT = "archive"
# An answer that reads one quantity alone, "acc" or "gyr", at its own times.
ONLY = "only"


def archive_reader(guess_file: Guesser, stream_file: joining.Stream) -> Reader:
    def stream(
        path: Path, reading: Reading, progress: Progress, warn: joining.Warn
    ) -> Iterator[Chunk]:
        folder = unpacked(path, progress.part(0, 0.2))
        files = unpacked_files(folder)
        # The one file of a .gz is named for the archive, which may have been renamed since.
        if len(files) > 1:
            named = {file.relative_to(folder).as_posix(): file for file in files}
            files = [named[name] for name in reading["members"]]
        return joining.stream(files, reading["inner"], stream_file, progress.part(0.2, 1), warn)

    return Reader(
        FORMAT, is_archive, lambda path, answers: _guess(path, answers, guess_file), stream
    )


def plain_file(path: Path) -> Path:
    """The file itself, or an archive's largest: the one whose columns a person would map."""
    if not is_archive(path, first_bytes(path)):
        return path
    return max(unpacked_files(unpacked(path)), key=lambda file: file.stat().st_size, default=path)


def _guess(path: Path, answers: Mapping[str, str], guess_file: Guesser) -> Guess:
    if path.is_relative_to(cache_folder() / "unpacked"):
        raise ReachmarkError(f"`{path.name}` is an archive in an archive. Unpack the outer one.")
    folder = unpacked(path)
    files = unpacked_files(folder)
    groups = _sensors(path, folder, files, answers, guess_file)
    name = answers.get("sensor", "") if len(groups) > 1 else next(iter(groups))
    if name and name not in groups:
        raise ReachmarkError(f"`{path.name}` has no sensor `{name}`. It has {listed(groups)}.")
    group = groups[name or next(iter(groups))]
    guesses = {}
    for each in group:
        if isinstance(each.guess, ReachmarkError):
            raise ReachmarkError(f"In `{path.name}`: {each.guess}")
        if answers.get(ONLY) != ("gyr" if each.guess.has_acc else "acc"):
            is_chosen = len(groups) == 1 and "sensor" in answers
            guesses[each.path] = guess_file(each.path, answers) if is_chosen else each.guess
    joined = joining.join([file.name for file in guesses], list(guesses.values()))
    members = [file.relative_to(folder).as_posix() for file in guesses]
    read = {each.path for group in groups.values() for each in group}
    notes = []
    if passed := [file.name for file in files if file not in read and file.stat().st_size]:
        notes.append(f"In `{path.name}`, passed over {listed(passed)}.")
    joined = replace(
        joined,
        reading={"format": FORMAT, "members": members, "inner": joined.reading},
        placement=joined.placement or group[0].placement,
        warnings=(*joined.warnings, *notes),
    )
    if len(groups) == 1:
        return replace(joined, placement=joined.placement or placement_in(path.stem))
    several = f"`{path.name}` holds several sensors: {listed(groups)}. The first is read."
    return replace(
        joined, sensors=tuple(groups), warnings=joined.warnings + (several,) * (not name)
    )


def _sensors(
    path: Path, folder: Path, files: list[Path], answers: Mapping[str, str], guess_file: Guesser
) -> dict[str, list[Candidate]]:
    """The files of each sensor in the archive, by a name for it."""
    general = {key: answer for key, answer in answers.items() if key != "sensor"}
    found = [
        grouping.candidate(file, guess_file, general)
        for file in files
        if len(files) == 1 or grouping.may_be_sensor(file)
    ]
    if not any(each.is_readable for each in found):
        if not found:
            raise ReachmarkError(f"`{path.name}` holds no sensor file. Check that it is the one.")
        largest = max(found, key=lambda each: each.path.stat().st_size)
        raise ReachmarkError(f"In `{path.name}`: {largest.guess}")
    leftovers = grouping.leftovers(found)
    found = [each for each in found if each not in leftovers]
    groups = [
        grouping.worth_reading(group)
        for group in grouping.grouped([c for c in found if c.is_readable or c.placement])
    ]
    return {
        group[0].placement or group[0].path.relative_to(folder).as_posix(): group
        for group in groups
    }
