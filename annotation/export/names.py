"""Users' words as names that every file system, MATLAB and BIDS take."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

LONGEST = 40  # MATLAB's names end at 63 characters, and these get a prefix and a suffix


def plain_name(text: str, separator: str = "_") -> str:
    """ASCII letters and digits. Where the text has none, a digest of it."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return separator.join(re.findall(r"[A-Za-z0-9]+", bare))[:LONGEST] or _digest(text)


def plain_names(texts: Sequence[str]) -> dict[str, str]:
    """All different, also where letter case does not count."""
    names = {text: plain_name(text) for text in texts}
    uses = Counter(name.lower() for name in names.values())
    return {
        text: name if uses[name.lower()] == 1 or text == name.lower() else f"{name}_{_digest(text)}"
        for text, name in names.items()
    }


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]
