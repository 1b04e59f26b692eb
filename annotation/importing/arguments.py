"""Turning the arguments of `new` and `batch` into answers for the readers and a ReviewPlan."""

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


def answers_from(preset: PathLike | None, *values: object) -> dict[str, str]:
    """Merge a preset with `values`, which are in the order of `_QUESTIONS` and overrule it."""
    stated = {
        key: str(each) for key, each in zip(_QUESTIONS, values, strict=True) if each is not None
    }
    return (presets.load(str(preset)) if preset else {}) | stated


def plan_from(
    found: FoundFiles, videos: Iterable[Path], axes: Mapping[str, str], details: ReviewPlan
) -> ReviewPlan:
    """Add the found files to the plan `details`. An export's manifest fills in what it lacks."""
    known = found.described
    every_video = {video.resolve(): video for video in (*videos, *found.videos)}
    return replace(
        details,
        sensors=tuple(
            replace(sensor, forearm_axis=axes.get(sensor.placement or "", sensor.forearm_axis))
            for sensor in found.sensors or found.unplaced
        ),
        videos=tuple(map(PlannedVideo, every_video.values())),
        participant=details.participant or known.participant,
        visit=details.visit or known.visit,
        affected=details.affected or known.affected,
        timezone=details.timezone or known.timezone,
        simulated=known.simulated,
        clock_zero=known.clock_zero,
    )


def start_from(text: str, *, or_midnight: bool = False) -> datetime:
    """Parse a start time. A date alone is refused, or with `or_midnight` taken as midnight."""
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
