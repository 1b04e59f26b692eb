"""Names and counts as they read in a message."""

from collections.abc import Iterable, Sequence


def listed(names: Iterable[str]) -> str:
    """Join names in backticks, as in "`a`, `b` and `c`"."""
    return enumerated([f"`{name}`" for name in names])


def enumerated(words: Sequence[str]) -> str:
    """Join words, as in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
