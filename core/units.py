"""Time is an integer count of microseconds from the Recording's start."""

SECOND_US = 1_000_000
GRAVITY_MPS2 = 9.80665


def to_us(seconds: float) -> int:
    return round(float(seconds) * SECOND_US)


def to_s(microseconds: int) -> float:
    return int(microseconds) / SECOND_US
