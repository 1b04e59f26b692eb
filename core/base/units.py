"""Time is an integer count of microseconds from the Recording's start."""

from core.base.errors import ReachmarkError

SECOND_US = 1_000_000
HOUR_US = 3600 * SECOND_US
DAY_US = 24 * HOUR_US
GRAVITY_MPS2 = 9.80665


def to_us(seconds: float) -> int:
    return round(float(seconds) * SECOND_US)


def checked_us(seconds: float) -> int:
    """Convert a user's time in seconds to microseconds, refusing NaN and infinity."""
    if not abs(seconds) < 1e11:
        raise ReachmarkError(f"{seconds} is not a time. Give seconds from the Recording's start.")
    return to_us(seconds)


def to_s(microseconds: int) -> float:
    return int(microseconds) / SECOND_US
