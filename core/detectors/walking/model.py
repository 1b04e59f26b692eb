"""The trained classifiers, as plain arrays."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from core.base.arrays import FloatArray
from core.base.errors import ReachmarkError
from resources import FOLDER

WEIGHTS_FILE = FOLDER / "walking.npz"
# The parts that can show walking, best first, and the classifier that reads each. A paretic arm
# that does not swing moves as the trunk does, so one classifier learns from both.
MODEL_OF_PART = {
    "shank": "shank",
    "foot": "shank",
    "wrist": "wrist",
    "thigh": "thigh",
    "pelvis": "wrist",
    "sternum": "wrist",
}


@dataclass(frozen=True, eq=False)
class Svm:
    """A support vector machine with the kernel exp(−‖x − v‖²), over scaled features."""

    centre: FloatArray
    scale: FloatArray
    vectors: FloatArray
    weights: FloatArray
    bias: FloatArray

    def margins(self, features: FloatArray) -> FloatArray:
        """The decision value of each row, above zero for walking. Extra columns are ignored."""
        points = (features[:, : len(self.centre)] - self.centre) / self.scale
        squares = (points**2).sum(axis=1)[:, None] + (self.vectors**2).sum(axis=1)
        return np.asarray(np.exp(2 * points @ self.vectors.T - squares) @ self.weights + self.bias)


Models = Mapping[str, Svm]


def part_of(placement: str) -> str:
    return placement.removeprefix("left_").removeprefix("right_")


def model_name(placement: str, with_gyro: bool) -> str:
    return MODEL_OF_PART[part_of(placement)] + ("_gyro" if with_gyro else "")


def judges(models: Models, placement: str, has_gyro: bool) -> list[Svm]:
    """The classifiers whose margins are averaged for a sensor.

    The one without a gyroscope always has a say: a stiff paretic leg swings like no other.
    """
    return [models[model_name(placement, with_gyro)] for with_gyro in (False, True)[: 1 + has_gyro]]


def save_models(path: Path, models: Models, trained_on: str) -> None:
    arrays = {
        f"{name}.{field.name}": np.asarray(getattr(model, field.name), np.float32)
        for name, model in models.items()
        for field in fields(Svm)
    }
    np.savez_compressed(path, trained_on=trained_on, **arrays)  # type: ignore[arg-type]


@functools.cache
def load_models(path: Path = WEIGHTS_FILE) -> Models:
    from zipfile import BadZipFile

    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            names = {key.partition(".")[0] for key in arrays if "." in key}
            return {
                name: Svm(*(arrays[f"{name}.{field.name}"] for field in fields(Svm)))
                for name in names
            }
    except (OSError, ValueError, KeyError, EOFError, BadZipFile) as error:
        raise ReachmarkError(
            f"The walking model `{path}` is missing or damaged. Install Reachmark again."
        ) from error
