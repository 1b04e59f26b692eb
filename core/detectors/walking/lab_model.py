"""Classifiers that a lab trained from its own labels, as JSON that is checked on reading."""

import base64
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from core.base.errors import ReachmarkError
from core.detectors.walking.model import Models, Svm, load_models

# It stands for the features too: weights mean nothing once those change.
VERSION = 1
MOST_VECTORS = 20_000
_LARGEST = 1000  # no trained number comes near it, and under it no margin overflows
_FLOAT = "<f4"


@dataclass(frozen=True)
class LabModel:
    """A lab's classifiers, which replace the shipped ones of the same names."""

    name: str
    trained_on: str
    sha256: str  # of the weights
    classifiers: Models = field(compare=False, repr=False)

    @classmethod
    def of(cls, name: str, trained_on: str, classifiers: Models) -> "LabModel":
        digest = hashlib.sha256()
        for key, svm in sorted(classifiers.items()):
            digest.update(b"".join([key.encode(), *_packed(svm).values()]))
        return cls(name, trained_on, digest.hexdigest(), classifiers)

    @property
    def identity(self) -> dict[str, str]:
        return {"name": self.name, "trained_on": self.trained_on, "sha256": self.sha256}

    def to_json(self) -> dict[str, Any]:
        return {
            "version": VERSION,
            **self.identity,
            "classifiers": {
                key: {part: base64.b64encode(raw).decode() for part, raw in _packed(svm).items()}
                for key, svm in self.classifiers.items()
            },
        }

    @classmethod
    def from_json(cls, data: Any) -> "LabModel":
        try:
            if data["version"] != VERSION:
                raise ReachmarkError(
                    "The walking model was trained by another version of Reachmark. "
                    "Use that version, or train it again."
                )
            classifiers = {key: _unpacked(key, parts) for key, parts in data["classifiers"].items()}
            model = cls.of(data["name"], data["trained_on"], classifiers)
            is_text = model.name.isprintable() and model.trained_on.isprintable()
            if not (classifiers and is_text and model.sha256 == data["sha256"]):
                raise ValueError("not as it was written")
        except (ValueError, TypeError, LookupError, AttributeError) as error:
            raise ReachmarkError(
                "The walking model is damaged. Use another copy, or train it again."
            ) from error
        return model


def _packed(svm: Svm) -> dict[str, bytes]:
    return {f.name: np.asarray(getattr(svm, f.name), _FLOAT).tobytes() for f in fields(Svm)}


def _unpacked(key: str, parts: Mapping[str, str]) -> Svm:
    width = len(load_models()[key].centre)
    arrays = [np.frombuffer(base64.b64decode(parts[f.name]), _FLOAT) for f in fields(Svm)]
    centre, scale, vectors, weights, bias = arrays
    if not (
        all((np.abs(array) <= _LARGEST).all() for array in arrays)
        and 0 < len(weights) <= MOST_VECTORS
        and (scale >= 1e-6).all()
    ):
        raise ValueError("out of range")
    vectors = vectors.reshape(len(weights), width)
    return Svm(centre.reshape(width), scale.reshape(width), vectors, weights, bias.reshape(()))
