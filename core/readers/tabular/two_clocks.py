"""One file whose accelerometer and gyroscope each have their own times, joined like two files."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from core.base.progress import Progress
from core.readers import joining
from core.readers.interface import Chunk, Guess, Reading

KEY = "two_clocks"


def joined(format: str, name: str, acc: Guess, gyr: Guess) -> Guess:
    both = joining.join([f"{name}: accelerometer", f"{name}: gyroscope"], [acc, gyr])
    reading = {"format": format, KEY: both.reading}
    return replace(both, reading=reading, warnings=tuple(dict.fromkeys(both.warnings)))


def stream(
    path: Path, reading: Reading, read: joining.Stream, progress: Progress, warn: joining.Warn
) -> Iterator[Chunk]:
    return joining.stream([path, path], reading[KEY], read, progress, warn)
