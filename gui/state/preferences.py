"""What is remembered between runs: layout, theme, recent files, chosen scores. Never any result."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from core.base.folders import config_folder
from core.base.scratch import write_whole

T = TypeVar("T")
MOST_RECENT = 6


class Preferences:
    def __init__(self, *, remember: bool = True) -> None:
        self._path = config_folder() / "preferences.json" if remember else None
        self._values: dict[str, Any] = {}
        with suppress(OSError, ValueError, TypeError, RecursionError):
            self._values = dict(json.loads(self._path.read_bytes())) if self._path else {}

    def get(self, name: str, default: T) -> T:
        value = self._values.get(name)
        return value if isinstance(value, type(default)) else default

    def set(self, name: str, value: object) -> None:
        if self._values.get(name) == value:
            return
        self._values[name] = json.loads(json.dumps(value))
        if self._path:  # losing a preference is not worth a message
            write_whole(self._path, json.dumps(self._values).encode())

    @property
    def recent(self) -> list[Path]:
        return self._paths("recent")

    @property
    def recent_studies(self) -> list[Path]:
        return self._paths("recent_studies")

    def note_recent(self, path: Path, kind: str = "recent") -> None:
        others = [str(other) for other in self._paths(kind) if other != path]
        self.set(kind, [str(path), *others][:MOST_RECENT])

    def _paths(self, kind: str) -> list[Path]:
        names: list[str] = self.get(kind, [])
        return [Path(name) for name in names if isinstance(name, str)]
