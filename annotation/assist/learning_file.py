"""Learned models as a JSON file. It holds only numbers, and nothing that names a person."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from annotation.assist.learning_kinds import KINDS
from annotation.storage.database import BAD_VALUE
from annotation.storage.files import read_start, whole_file, write_lines
from core.base.errors import ReachmarkError
from core.learning.model import Model

FORMAT, VERSION = "reachmark-model", 1
LARGEST_BYTES = 1_000_000


def write_models(path: Path, models: Mapping[str, Model], keep: Iterable[Path] = ()) -> None:
    if not models:
        raise ReachmarkError(
            f"`{path.name}` was not written: no model is in use. "
            "Accept and reject more proposals first."
        )
    held = {kind: model.to_json() for kind, model in models.items()}
    with whole_file(path, keep) as scratch:
        text = json.dumps({"format": FORMAT, "version": VERSION, "models": held}, allow_nan=False)
        write_lines(scratch, [text, "\n"])


def read_models(path: Path) -> dict[str, Model]:
    try:
        text = read_start(path, LARGEST_BYTES)
    except OSError as error:
        raise ReachmarkError(
            f"`{path}` cannot be read: {error.strerror}. Choose a saved model."
        ) from error
    try:
        data = json.loads(text)
        if data["format"] != FORMAT or not data["models"] or set(data["models"]) - set(KINDS):
            raise ValueError("not a model")
        if data["version"] != VERSION:
            raise ReachmarkError(
                f"`{path.name}` was saved by another version of Reachmark. "
                "Open the Review that it was learned from, and save the model again."
            )
        return {kind: Model.from_json(data["models"][kind]) for kind in data["models"]}
    except BAD_VALUE as error:
        raise ReachmarkError(
            f"`{path.name}` is not a model saved by Reachmark, or it is damaged. "
            "Choose another file, or save the model again."
        ) from error
