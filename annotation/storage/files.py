"""Users' files: writing them whole or not at all, and reading and locating them safely."""

import errno
import os
import re
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from core.base.errors import ReachmarkError
from core.base.folders import config_folder
from core.base.scratch import is_scratch, rename_patiently, scratch_name, sweep, write_whole

_LEFT_BY_FILE_BROWSERS = (".DS_Store", "desktop.ini", "Thumbs.db")
PathLike = str | os.PathLike[str]
_SHARE = re.compile(r"(//\?/unc/|//|/\?\?/)[^/]*/*[^/]*")


@contextmanager
def whole_file(path: Path, keep: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a scratch path to write to, which replaces `path` only if the block succeeds.

    It refuses to replace a Review, or any of the files in `keep`.
    """
    if is_file(path) and (_is_database(path) or any(is_file(k) and path.samefile(k) for k in keep)):
        raise ReachmarkError(f"`{path}` is a Review or one of its sources. Choose another name.")
    with explained(path):
        is_other = path.exists() and not path.is_file()
    if is_other:
        raise ReachmarkError(f"`{path}` is not an ordinary file. Give the name of one to write.")
    scratch = Path(f"{scratch_name(path.absolute())}{path.suffix}")
    sweep(scratch.parent)
    try:
        with explained(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            with scratch.open("r+b") as file:  # a share may tell only now that it is full
                os.fsync(file.fileno())
            rename_patiently(scratch, path)
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def whole_folder(path: Path) -> Iterator[Path]:
    """Yield a scratch folder, which becomes `path` on success. `path` must be absent or empty.

    An empty folder that cannot be replaced, such as the current one, is filled instead.
    """
    with explained(path):
        _require_vacant(path)
        final = path.resolve()
        must_stay = _must_stay(final)
        scratch = scratch_name(final / "contents" if must_stay else final)
        sweep(scratch.parent)
        try:
            # Removing the witness fails if someone has deleted the scratch folder meanwhile.
            (witness := scratch / ".unfinished").mkdir(parents=True)
            yield scratch
            witness.rmdir()
            _require_vacant(path)
            if final.exists() and not must_stay:
                with suppress(OSError):  # Windows keeps a folder that any program is working in
                    for name in _LEFT_BY_FILE_BROWSERS:
                        (final / name).unlink(missing_ok=True)
                    final.rmdir()
            if final.exists():
                _move_contents(scratch, final)
            else:
                rename_patiently(scratch, final)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _require_vacant(path: Path) -> None:
    if not is_vacant(path):
        raise ReachmarkError(
            f"`{path}` already exists and is not an empty folder, and nothing is overwritten. "
            "Choose a new folder."
        )


def _must_stay(folder: Path) -> bool:
    """Whether this is the current folder, a drive, or a folder in one that is read-only."""
    return folder.is_dir() and (
        folder.samefile(os.curdir)
        or os.path.ismount(folder)
        or not os.access(folder.parent, os.W_OK)
    )


def _move_contents(source: Path, target: Path) -> None:
    """Move all that is in `source` into `target`. If one move fails, the others are undone."""
    with ExitStack() as undo:
        for entry in sorted(source.iterdir()):
            undo.callback(rename_patiently, rename_patiently(entry, target / entry.name), entry)
        undo.pop_all()


def is_vacant(folder: Path) -> bool:
    """Whether a folder is absent, or holds only what file browsers or a crash leave behind."""
    if not folder.is_dir():
        return not folder.exists()
    return all(p.name in _LEFT_BY_FILE_BROWSERS or is_scratch(p.name) for p in folder.iterdir())


def read_start(path: Path, most_bytes: int) -> bytes:
    """Read a file's first bytes. Raises `OSError`, also for a pipe or a device, which can block."""
    if not stat.S_ISREG(path.stat().st_mode):
        raise OSError(errno.EINVAL, "it is not an ordinary file")
    with path.open("rb") as file:
        return file.read(most_bytes)


def write_file(path: Path, lines: Iterable[str], keep: Iterable[Path] = ()) -> None:
    """Write a text file, which appears whole or not at all. See `whole_file` for `keep`."""
    with whole_file(path, keep) as scratch:
        write_lines(scratch, lines)


def write_lines(path: Path, lines: Iterable[str]) -> None:
    # Each flush drops Python's lock and takes it straight back, which restarts another thread's
    # wait for it. With a small buffer, the window would go without for up to half a second.
    with path.open("w", buffering=2**22, encoding="utf-8", newline="") as file:
        file.writelines(lines)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn an `OSError` from writing `path` into a `ReachmarkError` with a remedy."""
    try:
        yield
    except OSError as error:
        raise ReachmarkError(
            f"`{path}` could not be written: {error.strerror or error}. Choose a place that you "
            "can write to, with some free space, and close any program that has it open."
        ) from error


def places_of(location: Iterable[str | None], review: Path) -> list[Path]:
    """Resolve the paths that a Review stores, leaving out those on untrusted network shares.

    On Windows, merely looking at a share connects to its machine and offers it the user's login. So
    a Review may lead only to its own share, and to those from which the user has chosen a file.
    """
    folder = review.absolute().parent
    return [
        folder / place
        for place in location
        if place and (_share(place) in ("", _share(str(folder))) or _share(place) in _trusted())
    ]


def trust_share_of(chosen: Path) -> None:
    if (share := _share(str(chosen.absolute()))) and share not in (trusted := _trusted()):
        write_whole(_list(), "\n".join([*trusted, share]).encode(errors="replace"))


def is_file(path: Path) -> bool:
    """Like `Path.is_file`, but False for a name that is too long or a folder with no access."""
    return os.path.isfile(path)  # noqa: PTH113 (pathlib raises for the last two)


def _is_database(path: Path) -> bool:
    # By its name where that will do: closing any handle on a database drops SQLite's locks on it.
    if path.suffix.lower() == ".reachmark":
        return True
    with explained(path):
        return read_start(path, 15) == b"SQLite format 3"


def _share(place: str) -> str:
    found = _SHARE.match(place.replace("\\", "/").lower())
    return found[0] if found else ""


def _trusted() -> list[str]:
    with suppress(OSError, ValueError):
        return _list().read_text(encoding="utf-8").splitlines()
    return []


def _list() -> Path:
    return config_folder() / "shares.txt"
