"""What a caller says of a new Review, as answers for the readers and as a Plan."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

from annotation.importing import presets
from annotation.importing.planning import FoundFiles, PlannedVideo, ReviewPlan
from annotation.storage.files import PathLike
from core.base.errors import ReachmarkError

_QUESTIONS = (
    *("rate_hz", "acc_unit", "gyr_unit", "time_unit", "date_order"),
    *("acc_scale", "gyr_scale", "sheet"),
)


def answers_from(preset: PathLike | None, *given: object) -> dict[str, str]:
    """`given` is in the order of the public functions' arguments, and overrules the preset."""
    said = {key: str(each) for key, each in zip(_QUESTIONS, given, strict=True) if each is not None}
    return (presets.load(str(preset)) if preset else {}) | said


def plan_from(
    found: FoundFiles, videos: Iterable[Path], axes: Mapping[str, str], said: ReviewPlan
) -> ReviewPlan:
    """The files that were found, with the details of `said`, or else of an export's manifest."""
    known = found.described
    every_video = {video.resolve(): video for video in (*videos, *found.videos)}
    return replace(
        said,
        sensors=tuple(
            replace(sensor, forearm_axis=axes.get(sensor.placement or "", sensor.forearm_axis))
            for sensor in found.sensors or found.unplaced
        ),
        videos=tuple(map(PlannedVideo, every_video.values())),
        participant=said.participant or known.participant,
        visit=said.visit or known.visit,
        affected=said.affected or known.affected,
        timezone=said.timezone or known.timezone,
        simulated=known.simulated,
        clock_zero=known.clock_zero,
    )


def start_from(text: str, *, or_midnight: bool = False) -> datetime:
    """A date alone is refused, unless it may stand for its midnight."""
    try:
        if or_midnight or not is_bare_date(text):
            return datetime.fromisoformat(text.strip())
    except ValueError:
        pass
    raise ReachmarkError(f"`{text}` is not a date and time. Write it as `2026-03-29T14:25:00`.")


def is_bare_date(text: str) -> bool:
    try:
        date.fromisoformat(text.strip())
    except ValueError:
        return False
    return True
