"""Times as label files write them."""

import re
from pathlib import Path

from annotation.model.labels import Label
from core.base.errors import ReachmarkError
from core.base.units import to_us
from core.tables.numbers import NumberStyle

SECONDS = r"(?:s|secs?|seconds?)"
# `10:30` is left out: it may be hours or minutes.
CLOCK = re.compile(r"(-?)(?:(\d+):([0-5]?\d):([0-5]?\d(?:[.,]\d+)?)|(\d+):([0-5]\d[.,]\d+))")
_LONGEST_S = 1e11


def time_us(cell: str, style: NumberStyle) -> int:
    """From seconds, `hh:mm:ss.mmm` or `mm:ss.mmm`. Raises ValueError."""
    if clock := CLOCK.fullmatch(cell.strip()):
        parts = [float(part.replace(",", ".")) for part in clock.groups()[1:] if part]
        seconds = sum(part * 60**power for power, part in enumerate(reversed(parts)))
        seconds *= -1 if clock[1] else 1
    else:
        seconds = style.number(re.sub(rf"(?<=\d)\s*{SECONDS}$", "", cell))
    return bounded_us(seconds)


def bounded_us(seconds: float) -> int:
    """Raises ValueError for what no Recording could hold."""
    if not abs(seconds) <= _LONGEST_S:
        raise ValueError(f"{seconds} is not a time")
    return to_us(seconds)


def to_ms(microseconds: int) -> int:
    return (microseconds + 500) // 1000


def span_ms(label: Label) -> tuple[int, int]:
    """At least a millisecond long, or it would come back as a point."""
    start_ms = to_ms(label.start_us)
    return start_ms, max(to_ms(label.end_us), start_ms + 1)


def line_fault(path: Path, line: int, cause: str, remedy: str) -> ReachmarkError:
    return ReachmarkError(f"`{path.name}`, line {line}: {cause}. {remedy}; nothing was read.")


def cell_us(path: Path, line: int, column: str, cell: str, style: NumberStyle) -> int:
    try:
        return time_us(cell, style)
    except ValueError:
        remedy = "Give a number of seconds, or hh:mm:ss.mmm"
        raise line_fault(path, line, f"`{column}` is {cell[:40]!r}", remedy) from None


def require_order(path: Path, line: int, start_us: int, end_us: int) -> None:
    if end_us < start_us:
        cause = f"it ends ({end_us / 1e6:g} s) before it starts ({start_us / 1e6:g} s)"
        raise line_fault(path, line, cause, "Correct that row")
