"""What a video's tags say about when it was filmed."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Literal

Marks = Literal["start", "end", "unknown"]

# A clock that was never set reads 1904, 1970, 1980 or 2000.
_FIRST_CREDIBLE_YEAR = 2001


def creation_time(tags: Mapping[str, str]) -> tuple[datetime | None, Marks]:
    """The file's own clock, and which end of the recording it marks.

    Apple's tag has a zone and marks the start. The general tag is meant to be UTC, and FFmpeg
    prints it so, but cameras without a zone setting write their local time there, and editors
    write the time of export: it is given without a zone. Android is the exception; it writes
    true UTC, as a rule when recording stops.
    """
    tags = {name.lower(): value for name, value in tags.items()}
    if apple := _parse(tags.get("com.apple.quicktime.creationdate", "")):
        return apple, "start"
    if general := _parse(tags.get("creation_time", "")):
        if "com.android.version" in tags:
            return general.replace(tzinfo=general.tzinfo or UTC), "end"
        return general.replace(tzinfo=None), "unknown"
    return None, "unknown"


def _parse(text: str) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        return None
    return moment if ":" in text and moment.year >= _FIRST_CREDIBLE_YEAR else None
