"""Presets: how to read one kind of file (its columns, units and scale), saved under a name."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

from annotation.storage.files import read_start, write_file
from core.base.errors import ReachmarkError
from core.base.folders import config_folder

VERSION = 1
ROLES = ("time", *(f"{quantity}_{axis}" for quantity in ("acc", "gyr") for axis in "xyz"))
# What holds for every file of a kind; not the zone, or which of a file's sensors is meant.
KEYS = (
    *(f"column.{role}" for role in ROLES),
    *("acc_unit", "gyr_unit", "acc_scale", "gyr_scale", "time_unit", "rate_hz"),
    *("date_order", "sheet"),
)
_LARGEST_BYTES = 2**16


def names() -> list[str]:
    return sorted((path.stem for path in _folder().glob("[!.]*.json")), key=str.casefold)


def save(name: str, answers: Mapping[str, str]) -> Path:
    """Save a preset in the user's folder, replacing any of that name."""
    if not re.fullmatch(r"\w[\w ()+-]{0,59}", name):
        raise ReachmarkError(
            f"`{name}` cannot name a preset. Use up to 60 letters, digits, spaces and hyphens."
        )
    if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *", name):
        raise ReachmarkError(f"Windows keeps the name `{name}` for a device. Choose another.")
    return write(_folder() / f"{name}.json", answers)


def write(path: Path, answers: Mapping[str, str]) -> Path:
    saved = {key: answers[key] for key in KEYS if answers.get(key)}
    text = json.dumps({"reachmark_preset": VERSION, "answers": saved}, indent=1)
    write_file(path, [text, "\n"])
    return path


def load(preset: str | Path) -> dict[str, str]:
    """Read a preset, given its name or its file."""
    path = _folder() / f"{preset}.json" if preset in names() else Path(preset)
    try:
        stored = json.loads(read_start(path, _LARGEST_BYTES))
        version, answers = stored["reachmark_preset"], dict(stored["answers"])
    except OSError:
        known = f"Choose from: {', '.join(names())}." if names() else "None has been kept yet."
        raise ReachmarkError(
            f"`{preset}` is neither a preset nor a file that can be read. {known} Make one with "
            "Columns… in the import dialog."
        ) from None
    except (ValueError, TypeError, KeyError, RecursionError):
        raise ReachmarkError(
            f"`{path.name}` is not a preset. Make one with Columns… in the import dialog."
        ) from None
    if version != VERSION:
        raise ReachmarkError(f"`{path.name}` is a preset of another version. Update Reachmark.")
    for key, answer in answers.items():
        if key not in KEYS or not isinstance(answer, str | int | float):
            raise ReachmarkError(
                f"The preset `{path.name}` has an entry `{key}` that cannot be used. Each is a "
                f"text or a number, for one of: {', '.join(KEYS)}."
            )
    return {key: str(answer) for key, answer in answers.items()}


def _folder() -> Path:
    return config_folder() / "presets"
