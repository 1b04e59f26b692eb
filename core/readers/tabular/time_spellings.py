"""Unusual spellings of a time, rewritten as usual ones. A Reading stores their names."""

import re
from collections.abc import Sequence

import pyarrow.compute as pc

from core.readers.table import Cells

_SECONDS = r"(\d:\d\d?:\d\d?)"
# For each name: what shows the spelling in a file, then the patterns and their replacements.
_SPELLINGS = {
    # As Java writes it: `14:07:09+0100 [Europe/Berlin]`. The offset says enough.
    "zone_name": (r"[\dZz] ?\[[A-Za-z][\w/+-]{1,40}\]", [(r" ?\[[\w/+-]+\]", "")]),
    # `14:7:9`. Where the seconds have no leading zero, the minutes will have none either.
    "unpadded": (r"\d:\d:\d|\d:\d\d:\d\b", [(r"(\d):(\d):", r"\1:0\2:")]),
    # `14:07:09:5` beside `14:07:09:995` is 5 ms, and not half a second.
    "milliseconds": (
        rf"{_SECONDS}:\d{{3}}\b",
        [(rf"{_SECONDS}:(\d{{{n}}})\s*$", rf"\1.{'0' * (3 - n)}\2") for n in (3, 2, 1)],
    ),
}


def found_in(text: str) -> list[str]:
    if ":" not in text:
        return []
    return [name for name, (sign, _) in _SPELLINGS.items() if re.search(sign, text)]


def with_plain_half_day(text: str) -> str:
    """A time with `AM` or `PM` at its end, as Windows spells them in East Asia and in Spanish."""
    for half, words in (("am", r"上午|午前|오전|a\.\s?m\."), ("pm", r"下午|午後|오후|p\.\s?m\.")):
        if re.search(words, text):
            return " ".join([*re.sub(words, " ", text).split(), half])
    return text


def rewritten(cells: Cells, spellings: Sequence[str]) -> Cells:
    for name in spellings:
        for pattern, replacement in _SPELLINGS[name][1]:
            cells = pc.replace_substring_regex(cells, pattern, replacement)
    return cells
