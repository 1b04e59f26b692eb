"""One Review that a batch is to make: whose it is, its files, and what they turn out to hold."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from annotation.importing.creation import (
    guess_of,
    name_of,
    plan_from,
    require_placements,
    require_readable,
    start_from,
)
from annotation.importing.planning import ReviewPlan, gather, split_name
from core.base.clock import zone_named
from core.base.errors import ReachmarkError
from core.base.placements import PLACEMENTS
from core.base.progress import Progress
from core.base.wording import listed


@dataclass(frozen=True)
class ReadingOptions:
    """How to read the files of every entry."""

    answers: Mapping[str, str] = field(default_factory=dict)  # to the readers' Questions
    forearm_axes: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class BatchEntry:
    """One Review to make. Its paths are absolute strings, so that it can be sent to a worker."""

    origin: str  # its folder, or its rows of the table
    participant: str = ""
    visit: str = ""
    affected: str = ""  # `left`, `right`, or whatever else was written
    rater: str = ""
    timezone: str = ""
    start: str = ""
    files: tuple[str, ...] = ()  # and folders; their names give the placements
    sensors: tuple[tuple[str, str], ...] = ()  # a placement and its file
    videos: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    problem: str = ""  # why it cannot be made
    # What `examined` found:
    placements: tuple[str, ...] = ()
    sensor_files: tuple[str, ...] = ()
    video_count: int = 0
    is_sensorless: bool = False  # its files could be looked at, and none holds samples

    def doubting(self, *doubts: str) -> "BatchEntry":
        return replace(self, doubts=(*self.doubts, *doubts))

    def to_json(self) -> str:
        return json.dumps(vars(self))

    @classmethod
    def from_json(cls, text: str) -> "BatchEntry":
        return cls(**json.loads(text))


def examined(entry: BatchEntry, reading: ReadingOptions, progress: Progress) -> BatchEntry:
    """Fill in an entry's placements, files and any problem, from the beginnings of its files."""
    if entry.problem:
        return entry
    try:
        plan, notes = plan_of(entry, reading, progress)
        placements = [name for name in PLACEMENTS if name in {s.placement for s in plan.sensors}]
        entry = replace(
            entry.doubting(*notes),
            affected=plan.affected or "",
            visit=plan.visit,
            placements=tuple(placements),
            sensor_files=tuple(str(path.resolve()) for s in plan.sensors for path in s.paths),
            video_count=len(plan.videos),
            is_sensorless=not plan.sensors,
        )
        _require_sensors(plan)
        for placement in placements:
            group = [sensor for sensor in plan.sensors if sensor.placement == placement]
            require_readable(group[0], guess_of(group, plan.timezone))
    except ReachmarkError as error:
        return replace(entry, problem=str(error))
    except (OSError, ValueError) as error:  # such as a name that no file system takes
        return replace(entry, problem=f"Its files cannot be read ({error}). Check their names.")
    return entry


def plan_of(
    entry: BatchEntry, reading: ReadingOptions, progress: Progress
) -> tuple[ReviewPlan, list[str]]:
    """Plan an entry's Review. Also returns notes on the files that are passed over."""
    placed = [(placement, Path(file)) for placement, file in entry.sensors]
    files, videos = list(map(Path, entry.files)), list(map(Path, entry.videos))
    for path in (*files, *videos, *(split_name(file)[0] for _, file in placed)):
        if not path.exists():
            raise ReachmarkError(
                f"`{path}` does not exist. Correct its name; a table's paths start at its folder."
            )
    if entry.timezone:
        zone_named(entry.timezone)
    found = gather(files, placed, reading.answers, progress)
    details = ReviewPlan(
        sensors=(),
        participant=entry.participant,
        visit=entry.visit,
        rater=entry.rater,
        affected=entry.affected,
        start=start_from(entry.start) if entry.start else None,
        timezone=entry.timezone,
    )
    plan = plan_from(found, videos, reading.forearm_axes, details)
    notes = []
    if found.passed_over:
        notes.append(f"Passed over {listed(file.name for file in found.passed_over)}.")
    if found.sensors and found.unplaced:
        names = listed(map(name_of, found.unplaced))
        notes.append(
            f"Passed over the samples in {names}: the name gives no placement, or one that "
            "another file has."
        )
    return plan, notes


def _require_sensors(plan: ReviewPlan) -> None:
    try:
        require_placements(plan)
    except ReachmarkError:  # its remedy is that of a single Review
        unplaced = [name_of(sensor) for sensor in plan.sensors if not sensor.placement]
        cause = (
            f"The name of `{unplaced[0]}` does not say where it was worn."
            if unplaced
            else "No sensor file was found."
        )
        raise ReachmarkError(
            f"{cause} Name each file for its placement, such as `left_wrist.csv`, or list them "
            "in a table with the columns `placement` and `file`."
        ) from None
