"""Settings, schemes and walking models as JSON files, to share across a study."""

import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from annotation.model.scheme import Scheme, check_scheme
from annotation.storage.files import PathLike, read_start, write_file
from core.base.errors import ReachmarkError
from core.detectors.walking.lab_model import LabModel
from core.settings import THRESHOLDS, Settings

T = TypeVar("T")

VERSION = 1
LARGEST_BYTES = 40_000_000
SHIPPED = "shipped"  # given in place of a walking model's file
_SETTINGS, _MODEL = "reachmark-settings", "reachmark-walking-model"
_SCHEME = "reachmark-scheme"
_NOUNS = {_SETTINGS: "a settings file", _MODEL: "a walking model", _SCHEME: "a scheme"}


def write_settings(path: Path, settings: Settings, keep: Iterable[Path] = ()) -> None:
    _write(path, _SETTINGS, {"settings": settings.to_json()}, keep)


def read_settings(path: Path, present: Settings | None = None) -> Settings:
    """Read a settings file. What it leaves out gets its default, so that Reviews end up alike.

    But a file that version 0.1.0 saved could not state `p2p.end_speed_share`, so that keeps its
    `present` value. An upgraded Review's scripts then go on giving the same proposals.
    """

    def settings_in(data: Mapping[str, Any]) -> Settings:
        settings, p2p = Settings().changed(data), data.get("p2p", {})
        if present and p2p.keys() == THRESHOLDS["p2p"].keys() - {"end_speed_share"}:
            share = present.rules["p2p"].end_speed_share
            return settings.changed({"p2p": {"end_speed_share": share}})
        return settings

    return _read(path, _SETTINGS, "settings", settings_in)


def starting_settings(
    present: Settings, reset: bool, load: PathLike | None, walking_model: PathLike | None
) -> Settings:
    """The defaults, a file's settings or the present ones, with another walking model if named."""
    if reset and load is not None:
        raise ReachmarkError("Either reset the settings or load them; not both.")
    settings = Settings() if reset else present
    if load is not None:
        settings = read_settings(Path(load), present)
    if walking_model is None:
        return settings
    model = None if walking_model == SHIPPED else read_walking_model(Path(walking_model))
    return settings.with_walking_model(model)


def write_walking_model(path: Path, model: LabModel, keep: Iterable[Path] = ()) -> None:
    _write(path, _MODEL, {"model": model.to_json()}, keep)


def read_walking_model(path: Path) -> LabModel:
    return _read(path, _MODEL, "model", LabModel.from_json)


def write_scheme(path: Path, scheme: Scheme, keep: Iterable[Path] = ()) -> None:
    _write(path, _SCHEME, {"scheme": scheme.to_json()}, keep)


def read_scheme(path: Path) -> Scheme:
    def scheme_in(data: Mapping[str, Any]) -> Scheme:
        check_scheme(scheme := Scheme.from_json(data))
        return scheme

    return _read(path, _SCHEME, "scheme", scheme_in)


def _write(path: Path, kind: str, body: Mapping[str, object], keep: Iterable[Path]) -> None:
    text = json.dumps({"format": kind, "version": VERSION, **body}, indent=1, allow_nan=False)
    write_file(path, [text, "\n"], keep)


def _read(path: Path, kind: str, key: str, make: Callable[[Any], T]) -> T:
    noun = _NOUNS[kind]
    foreign = ReachmarkError(
        f"`{path.name}` is not {noun} saved by Reachmark, or it is damaged. "
        "Choose another file, or save it again."
    )
    # Closing any handle on an open Review would drop SQLite's locks on it.
    if path.suffix.lower() == ".reachmark":
        raise ReachmarkError(f"`{path.name}` is a Review. Choose {noun}, which ends in `.json`.")
    try:
        data = json.loads(read_start(path, LARGEST_BYTES))
        if (other := _NOUNS[data["format"]]) != noun:
            raise ReachmarkError(f"`{path.name}` is {other}. Choose {noun} here.")
        if data["version"] > VERSION:
            raise ReachmarkError(
                f"`{path.name}` was saved by a newer Reachmark. Update Reachmark to use it."
            )
        if data["version"] != VERSION or not isinstance(data[key], dict):
            raise foreign
    except OSError as error:
        raise ReachmarkError(
            f"`{path}` cannot be read: {error.strerror}. Choose {noun}."
        ) from error
    except (ValueError, TypeError, LookupError, RecursionError) as error:
        raise foreign from error
    try:
        return make(data[key])
    except ReachmarkError as error:
        raise ReachmarkError(f"`{path.name}` was not used. {error}") from error
