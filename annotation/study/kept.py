"""The analyses that a user has kept for the report. They are a file in the Study's folder."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from annotation.storage.files import read_start, write_file
from annotation.study.files import KEPT_FILE
from core.base.errors import ReachmarkError

FORMAT, VERSION = "reachmark-analyses", 1
_MOST_BYTES = 2_000_000


class Kept(NamedTuple):
    analysis: str
    picks: Mapping[str, str]  # of every choice, so that a new default does not change it
    caption: str = ""  # empty for the analysis's own


def read_kept(folder: Path) -> tuple[Kept, ...]:
    """The kept analyses in their order. Raises if the file is there but cannot be used."""
    try:
        data = json.loads(read_start(folder / KEPT_FILE, _MOST_BYTES))
        if data["format"] != FORMAT:
            raise ValueError
        if data["version"] > VERSION:
            raise ReachmarkError(f"`{KEPT_FILE}` is from a later Reachmark. Update Reachmark.")
        return tuple(map(_kept, data["analyses"]))
    except FileNotFoundError:
        return ()
    except OSError as error:
        raise ReachmarkError(
            f"`{KEPT_FILE}` cannot be read: {error.strerror}. Check your access to it."
        ) from error
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise ReachmarkError(
            f"`{KEPT_FILE}` is damaged, or is not a list of kept analyses. Restore it, or move it "
            "out of the Study's folder and keep the analyses again."
        ) from error


def keep(folder: Path, new: Kept) -> int:
    """Add an analysis at the end, unless it is there already. Returns its number, from 1."""
    kept = list(read_kept(folder))
    for number, old in enumerate(kept, 1):
        if (old.analysis, old.picks) == (new.analysis, new.picks):
            change_kept(folder, number, caption=new.caption or None)
            return number
    _write(folder, [*kept, new])
    return len(kept) + 1


def change_kept(
    folder: Path, number: int, caption: str | None = None, position: int | None = None
) -> None:
    """Give a kept analysis another caption, or another place in the order."""
    kept = list(read_kept(folder))
    at, to = _index(kept, number), _index(kept, number if position is None else position)
    one = kept.pop(at)
    kept.insert(to, one if caption is None else one._replace(caption=caption.strip()))
    _write(folder, kept)


def discard(folder: Path, number: int) -> None:
    kept = list(read_kept(folder))
    del kept[_index(kept, number)]
    _write(folder, kept)


def _index(kept: Sequence[Kept], number: int) -> int:
    if number not in range(1, len(kept) + 1):
        known = f"They are numbered from 1 to {len(kept)}." if kept else "None has been kept."
        raise ReachmarkError(f"There is no kept analysis {number}. {known}")
    return int(number) - 1


def _kept(entry: Any) -> Kept:
    kept = Kept(entry["analysis"], entry.get("picks", {}), entry.get("caption", ""))
    if not all(isinstance(x, str) for x in (kept.analysis, kept.caption, *kept.picks.values())):
        raise TypeError
    return kept


def _write(folder: Path, kept: Sequence[Kept]) -> None:
    data = {"format": FORMAT, "version": VERSION, "analyses": [one._asdict() for one in kept]}
    write_file(folder / KEPT_FILE, [json.dumps(data, indent=1), "\n"])
