"""What every sensor reader gives: a guess about a file, and then its samples in chunks."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from core.base.arrays import FloatArray
from core.base.errors import Question, ReachmarkError
from core.base.progress import Progress

# How to read one file, as plain JSON; "format" names the reader. Reviews store it, so that a
# better guess in a later version never changes their numbers. Every key stays readable for good.
Reading = Mapping[str, Any]
# New Readings hold this as "revision". Raise it with each new entry in `corrections.CORRECTIONS`.
REVISION = 1

# "utc": Unix time. "local": wall-clock time with no zone, counted like Unix time.
# "elapsed": seconds from an origin that the file does not give.
ClockKind = Literal["utc", "local", "elapsed"]


class UnusableReading(ReachmarkError):
    """A stored Reading lacks a key or has a value of the wrong kind."""


@contextmanager
def trusting_reading(path: Path) -> Iterator[None]:
    """Turn the errors that a damaged stored Reading causes in a reader into `UnusableReading`."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise UnusableReading(
            f"`{path.name}` cannot be read in the way that the Review has noted for it "
            f"({type(error).__name__}: {error}). Export the labels, and make the Review again."
        ) from error


@dataclass(frozen=True)
class Chunk:
    """Consecutive samples, all finite. Time rises strictly, within and across chunks."""

    time_s: FloatArray  # (n,) float64, on the file's own clock
    acc_mps2: FloatArray  # (n, 3)
    gyr_dps: FloatArray | None  # (n, 3)
    burst_size: int = 0  # samples to a burst, where an even clock was fitted to the timestamps
    # Each start and end, so far, of a sleep that the device says it took because it lay still.
    asleep_s: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class Guess:
    """The best reading of a file, from a sample of it. Quick however long the file is."""

    reading: Reading
    placement: str | None
    clock: ClockKind
    first_time_s: float  # of the first sample, which `stream` gives unless it is impossible
    utc_offset_s: int | None  # where the file states one
    rate_hz: float | None  # from the timestamps, where there are any
    has_gyro: bool
    has_gravity: bool
    acc_unit: str
    gyr_unit: str | None
    columns: Mapping[str, str]  # "time", "acc_x", ... "gyr_z" to the file's column, for display
    preview: Chunk | None
    questions: tuple[Question, ...] = ()
    warnings: tuple[str, ...] = ()
    # The names in a file that holds several sensors. The answer `sensor` picks one, else the first.
    sensors: tuple[str, ...] = ()
    device_id: str = ""  # serial number or MAC address, where the file gives one
    has_acc: bool = True  # False: a gyroscope's own file, whose chunks hold zeros as acceleration
    # The first sample on a counter that synced devices share, and the time after which it wraps.
    synced_s: tuple[float, float] | None = None
    # How many samples were read to guess (all of a short file), and the time of the last of them.
    opening: tuple[int, float] | None = None


@dataclass(frozen=True)
class Reader:
    """One file format."""

    format: str
    recognises: Callable[[Path, bytes], bool]  # from the path and the file's first bytes
    guess: Callable[[Path, Mapping[str, str]], Guess]  # with the answers given so far
    # The last argument takes warnings that only the whole file shows, such as dropped rows.
    stream: Callable[[Path, Reading, Progress, Callable[[str], None]], Iterator[Chunk]]
    # What `column.*` answers can name. Nothing where a format's channels are fixed.
    column_names: Callable[[Path], tuple[str, ...]] = lambda path: ()
