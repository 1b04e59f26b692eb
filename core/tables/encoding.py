"""A file's first bytes, and the text that they hold."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from core.base.errors import ReachmarkError
from core.tables.limits import LARGEST_WHOLE_BYTES, RIGHT_FILE, TooLarge

HEAD_BYTES = 1 << 18
_TELLING_BYTES = 1 << 22  # enough to tell an encoding

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1e]")


def first_bytes(path: Path, count: int = HEAD_BYTES) -> bytes:
    """The start of a file, or the reason why there is none."""
    try:
        if path.is_dir():
            raise ReachmarkError(f"`{path.name}` is a folder. Choose a file inside it.")
        with path.open("rb") as file:
            head = file.read(count)
    except OSError as error:
        raise unreadable(path, error) from error
    if not head.strip(b" \t\r\n\x00\xef\xbb\xbf\xff\xfe"):
        raise ReachmarkError(f"`{path.name}` is empty. Copy or export it again.")
    return head


def all_bytes(path: Path, most: int = LARGEST_WHOLE_BYTES) -> bytes:
    with suppress(OSError):  # reading says what is wrong
        if path.stat().st_size > most:
            raise TooLarge(path.name, f"{most / 1e6:g} MB", f"{RIGHT_FILE}, or split it")
    return first_bytes(path, most)


def unreadable(path: Path, error: OSError) -> ReachmarkError:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return ReachmarkError(f"`{path}` does not exist. Check its name and its folder.")
    return ReachmarkError(
        f"`{path.name}` cannot be read ({error.strerror or error}). Close other programs that "
        "use it, and check that you may open it."
    )


def encoding_of(head: bytes) -> str | None:
    """The encoding of these bytes, or None if they are not text."""
    encoding = _unicode_encoding(head)
    start = head[:4096].decode(encoding or "latin-1", "replace").rstrip("\x00")
    if len(_CONTROL.findall(start)) > len(start) / 50 and not _is_small_table(head, start):
        return None
    return encoding or _code_page(_telling(head))


def decoded(data: bytes, encoding: str) -> str:
    """The text, without a byte-order mark or the padding that loggers and DOS leave at the end."""
    return data.decode(encoding, "replace").lstrip("\ufeff").rstrip("\x00\x1a")


def _unicode_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:512]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    # Text in a code page is hardly ever valid UTF-8, so a stray byte does not outvote the rest.
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(_telling(head))
    broken = text.count("\ufffd")
    whole = len(text) - len(text.encode("ascii", "ignore")) - broken
    return "utf-8" if broken <= whole / 2 else None


def _telling(data: bytes) -> bytes:
    """The bytes to guess an encoding from: those from the first line that is not plain ASCII."""
    high = None if data.isascii() else re.search(rb"[\x80-\xff]", data)
    at = high.start() if high else 0
    start = max(data.rfind(b"\n", 0, at) + 1, at - HEAD_BYTES)
    return data[start : start + _TELLING_BYTES]


def _is_small_table(head: bytes, text: str) -> bool:
    """Whether this is a short table with a clean header, whose few control characters were pasted
    in.
    """
    header, *rows = re.split(r"[\r\n]+", text.strip("\r\n"))
    if len(head) > 4096 or not rows or _CONTROL.search(header):
        return False
    return any(mark in header and mark in rows[0] for mark in ",;\t|")


def _is_common_chinese(head: bytes) -> bool:
    """Whether the high bytes pair up as GBK's everyday characters, which a detector misses in a
    short note. Accented Latin letters come singly or inside words, and small Cyrillic and Greek
    letters pair up as rare characters.
    """
    runs = re.findall(rb"[\x80-\xff]+", head)
    apart = re.search(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]++(?![A-Za-z])|[\x80-\xff]{4}", head)
    if not apart or any(len(run) % 2 or min(run) < 0xA1 for run in runs):
        return False
    leads = [lead for lead in b"".join(runs)[::2] if lead not in (0xA1, 0xA3)]  # not punctuation
    is_korean = len(leads) >= 6 and max(leads) <= 0xC8  # where Hangul ends
    return not is_korean and sum(0xB0 <= lead <= 0xD7 for lead in leads) > 0.9 * len(leads)


def _code_page(head: bytes) -> str:
    if _is_common_chinese(head):
        return "gbk"
    # A few accents among plain letters tell a detector nothing, and mostly come from Western
    # Windows. Whole words of high bytes are another script, which it can tell.
    if re.search(rb"[\x80-\xff]{4}", head):
        from charset_normalizer import from_bytes

        lines = [line for line in head.splitlines() if not line.isascii()]
        if best := from_bytes(b"\n".join(lines[:200])).best():
            return "cp1252" if best.encoding.startswith("utf") else best.encoding
    return "cp1252"
