"""Telling when two spellings name the same participant or visit."""

import re
import unicodedata


def name_key(name: str) -> tuple[tuple[int, str], ...]:
    """A natural sort key that is equal for `P01`, `p1` and `P-001`, but not `1-11` and `11-1`."""
    # Marks count as letters: in Devanagari or Thai they are the vowels.
    letters = unicodedata.normalize("NFKC", name).casefold()
    spaced = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in letters)
    parts = re.findall(r"[0-9]+|[^0-9 ]+", spaced)
    key: list[tuple[int, str]] = []
    for part in parts:
        if part.isascii() and part.isdigit():
            digits = part.lstrip("0") or "0"
            key.append((len(digits), digits))
        elif key and not key[-1][0]:
            key[-1] = (0, key[-1][1] + part)
        else:
            key.append((0, part))
    return tuple(key) or ((0, name.strip()),)
