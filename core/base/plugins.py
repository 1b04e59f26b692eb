"""Finding and checking a lab's own detectors and metrics: see docs/plugins.md.

A plug-in is a module that an installed package names in an entry point. Nothing else loads code: a
Review holds only a plug-in's name, settings and labels, and opens whole without it.
"""

import hashlib
import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, make_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from core.base.placements import PLACEMENTS
from core.base.rules import setting, thresholds_of

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINTS = "reachmark.plugins"
SWITCH_OFF = "REACHMARK_NO_PLUGINS"
# A plug-in's name starts its tracks and metric keys, and names its settings. These are ours.
RESERVED_NAMES = """
    fault walking sleep calibration posture arm p2p reach hold task checked counts kinematics gait
    body velocity filters bias grid sync consensus plugins valid awake shared duration activity
    elevation gross reaching ratio left right affected unaffected
"""


@dataclass(frozen=True, eq=False)
class Plugin:
    name: str
    version: str  # its package's, and a hash of its module
    title: str
    part: str  # the placement that it reads, less the side
    rule: type[Any]  # its settings
    metrics: Mapping[str, Mapping[str, str]]
    detect: Callable[[Any, Any], Iterable[Any]] | None
    measure: Callable[[Any, Any], Mapping[str, Any]] | None

    def failure(self, error: Exception) -> str:
        return f"The plug-in `{self.name}` failed ({_described(error)}). Tell its author."


def load_plugins() -> tuple[dict[str, Plugin], dict[str, str]]:
    """The installed plug-ins by name, and for each that cannot be used, why."""
    plugins: dict[str, Plugin] = {}
    problems: dict[str, str] = {}
    if os.environ.get(SWITCH_OFF) or not _any_declared():
        return plugins, problems
    from importlib.metadata import entry_points

    for entry in sorted(entry_points(group=ENTRY_POINTS), key=lambda entry: entry.name):
        try:
            _require(entry.name not in plugins, "two packages have a plug-in of this name")
            plugins[entry.name] = _checked(entry)
        except Exception as error:  # a lab's code must not keep its Reviews from opening
            problems[entry.name] = _described(error)
    return plugins, problems


def _any_declared() -> bool:
    """Whether any package declares a plug-in. Asking `importlib.metadata` would slow each start."""
    for folder in sys.path:
        for file in Path(folder).glob("*-info/entry_points.txt"):
            with suppress(OSError):
                if ENTRY_POINTS.encode() in file.read_bytes():
                    return True
    return False


def _checked(entry: "EntryPoint") -> Plugin:
    name = entry.name
    _require(bool(re.fullmatch("[a-z][a-z0-9]*", name)), "name it in small letters and digits")
    _require(name not in RESERVED_NAMES.split(), "Reachmark itself uses this name")
    module = entry.load()
    part, metrics = getattr(module, "SENSOR", "wrist"), dict(getattr(module, "METRICS", {}))
    detect, measure = (getattr(module, job, None) for job in ("detect", "measure"))
    _require(f"left_{part}" in PLACEMENTS, "`SENSOR` must be a placement less its side")
    _require(bool(detect or measure), "it needs `detect` or `measure`")
    _require(bool(metrics) == bool(measure), "`METRICS` and `measure` go together")
    for key, facts in metrics.items():
        _require(bool(re.fullmatch("[a-z][a-z0-9_]*", key)), f"`{key}` cannot be a metric's key")
        _require(all(isinstance(text, str) for text in facts.values()), f"`{key}` must hold text")
        _require({"title", "definition"} <= facts.keys(), f"`{key}` needs a title and a definition")
    title = str(getattr(module, "TITLE", name)) or name
    fields = [
        (key, type(facts["default"]), setting(**{"source": title, **facts}))
        for key, facts in getattr(module, "SETTINGS", {}).items()
    ]
    rule = make_dataclass("Settings", fields, frozen=True)
    for threshold in thresholds_of(name, rule).values():
        threshold.checked(threshold.default)
    source = Path(module.__file__).read_bytes().replace(b"\r\n", b"\n")
    version = f"{entry.dist.version if entry.dist else 0}+{hashlib.sha256(source).hexdigest()[:8]}"
    return Plugin(name, version, title, part, rule, metrics, detect, measure)


def _require(is_so: bool, otherwise: str) -> None:
    if not is_so:
        raise ValueError(otherwise)


def _described(error: Exception) -> str:
    """An error as text without any path, since it goes into anonymous exports too."""
    text = re.sub(r"\S*[/\\]\S*", "…", str(error))
    return f"{type(error).__name__}: {text:.200}"


PLUGINS, PROBLEMS = load_plugins()
VERSIONS = {name: plugin.version for name, plugin in PLUGINS.items()}
