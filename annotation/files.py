"""Writing results so that they appear whole or not at all."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from core.errors import ReachmarkError
from core.signals.cache import scratch_name


@contextmanager
def whole_file(path: Path, keep: Iterable[Path] = ()) -> Iterator[Path]:
    """Gives a scratch path with the same suffix, which then replaces `path`.

    A Review is never replaced, nor any of the files in `keep`.
    """
    if path.is_file() and (
        _is_database(path) or any(k.exists() and path.samefile(k) for k in keep)
    ):
        raise ReachmarkError(f"`{path}` is a Review or one of its sources. Choose another name.")
    if path.exists() and not path.is_file():
        raise ReachmarkError(f"`{path}` is not an ordinary file. Give the name of one to write.")
    scratch = scratch_name(path.absolute()).with_suffix(path.suffix)
    try:
        with explained(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            scratch.replace(path)
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def whole_folder(path: Path) -> Iterator[Path]:
    """Gives a scratch folder, which then becomes `path`. That must be absent or empty."""
    with explained(path):
        if path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise ReachmarkError(
                f"`{path}` already exists and is not an empty folder, and nothing is overwritten. "
                "Choose a new folder."
            )
        final = path.resolve()
        scratch = scratch_name(final)
        try:
            scratch.mkdir(parents=True)
            yield scratch
            if final.exists():
                final.rmdir()
            scratch.rename(final)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def write_lines(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(lines)


def _is_database(path: Path) -> bool:
    # By its name where that will do: closing any handle on a database drops SQLite's locks on it.
    if path.suffix.lower() == ".reachmark":
        return True
    with explained(path), path.open("rb") as file:
        return file.read(15) == b"SQLite format 3"


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turns the system's refusal to write into a message for a person."""
    try:
        yield
    except OSError as error:
        raise ReachmarkError(
            f"`{path}` could not be written: {error.strerror or error}. Choose a place that you "
            "can write to, with some free space, and close any program that has it open."
        ) from error
