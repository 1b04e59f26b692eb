"""From a caller's arguments to a plan, and to a new Review. A failure leaves no file behind."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

from annotation.edits import cameras
from annotation.edits.recording_edits import checked_side, with_axis
from annotation.importing import presets
from annotation.importing.alignment import align
from annotation.importing.planning import (
    FoundFiles,
    PlannedSensor,
    PlannedVideo,
    ReviewPlan,
    by_camera,
)
from annotation.live.axes import axis_doubts, best_guess, wrists_with_axis
from annotation.live.signals import Signals
from annotation.model.contents import Contents
from annotation.model.recording import CHOSEN, GUESSED, Recording, Source, WornSensor
from annotation.storage import sources, store
from annotation.storage.files import PathLike
from core.base.errors import ReachmarkError
from core.base.placements import PLACEMENTS, spoken
from core.base.progress import SILENT, Progress
from core.base.units import to_s
from core.base.wording import listed
from core.readers import catalogue as readers
from core.readers import joining
from core.readers.interface import Guess
from core.signals.grid import Grid, losses_of

LOWEST_RATE_HZ = 5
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


def create(path: Path, plan: ReviewPlan, progress: Progress = SILENT) -> list[str]:
    """Write a new Review. Returns a sentence for each thing that was guessed or mended."""
    store.refuse_existing(path)
    checked_side(plan.affected)
    films = by_camera(plan.videos)
    for count, videos in enumerate(films):
        cameras.require_room(count, videos[0].path.name)
    by_placement: dict[object, list[PlannedSensor]] = {}
    for number, sensor in enumerate(plan.sensors):
        by_placement.setdefault(sensor.placement or number, []).append(sensor)
    groups = list(by_placement.values())
    guesses = [guess_of(group, plan.timezone) for group in groups]
    for group, guess in zip(groups, guesses, strict=True):
        require_readable(group[0], guess)
    require_placements(plan)
    recording, paths, warnings = _recording(
        plan, groups, guesses, progress.part(0, 0.1, "Reading the sensors")
    )

    sensors_end = 0.8 if plan.videos else 1
    with closing(Signals(lambda source, _: paths[source])) as signals:
        grids = signals.grids(Contents(recording), progress.part(0.1, sensors_end))
        measured = [
            replace(sensor, length_s=to_s(grids[sensor.placement].end_us) - sensor.offset_s)
            for sensor in recording.sensors
        ]
        measured.sort(key=lambda sensor: PLACEMENTS.index(sensor.placement))
        recording, notes = _with_axes(replace(recording, sensors=tuple(measured)), plan, signals)
    warnings += _oddities(recording, grids) + notes

    for number, videos in enumerate(films):
        share = progress.part(sensors_end, 1).nth(number, len(films))
        recording, files, notes = _with_camera(recording, videos, share)
        paths |= files
        warnings += notes

    progress.check()
    locations = {source.sha256: sources.location_of(file, path) for source, file in paths.items()}
    store.create(path, Contents(recording), locations)
    return list(dict.fromkeys(warnings))


def guess_of(sensors: Sequence[PlannedSensor], timezone: str | None) -> Guess:
    """Guess how to read these sensors' files, joined as one sensor."""
    files = [(path, sensor.answers) for sensor in sensors for path in sensor.paths]
    is_one_file = len(files) > 1 and len({path for path, _ in files}) == 1
    return joining.join(
        [answers.get("sensor", path.name) if is_one_file else path.name for path, answers in files],
        [readers.guess(path, {**answers, "timezone": timezone or ""}) for path, answers in files],
    )


def require_readable(sensor: PlannedSensor, guess: Guess) -> None:
    readers.require_answers(guess)
    if not guess.has_acc:
        raise ReachmarkError(
            f"`{sensor.path.name}` holds a gyroscope alone. Add the accelerometer's file of the "
            "same sensor, with the same placement."
        )
    if guess.rate_hz is None or guess.rate_hz < LOWEST_RATE_HZ:
        rate = (
            "too few samples to have a rate" if guess.rate_hz is None else f"{guess.rate_hz:.3g} Hz"
        )
        raise ReachmarkError(
            f"`{sensor.path.name}` has {rate}, and movement needs {LOWEST_RATE_HZ} Hz or more. "
            "Export the raw samples rather than epochs, and check the unit of the time column."
        )


def require_placements(plan: ReviewPlan) -> None:
    if not plan.sensors:
        raise ReachmarkError(
            "No sensor file was found. Name each for where it was worn, such as `left_wrist.csv`, "
            "or say so with `--sensor left_wrist=FILE`."
        )
    for sensor in plan.sensors:
        if sensor.placement is None:
            name = name_of(sensor)
            options = " ".join(f"--sensor left_wrist={p.name}" for p in sensor.further)
            raise ReachmarkError(
                f"The name of `{name}` does not say where it was worn. Give its "
                f"placement (`{f'--sensor left_wrist={name} {options}'.strip()}`)."
            )


def passed_over_notes(found: FoundFiles) -> Iterator[str]:
    if found.passed_over:
        names = listed(file.name for file in found.passed_over)
        yield f"Passed over {names}: not a sensor's samples, or not needed beside the others."
    if found.unplaced:
        yield (
            f"Passed over {listed(map(name_of, found.unplaced))}: the name gives no placement, or "
            "one that another file has (`--sensor PLACEMENT=FILE`)."
        )


def name_of(sensor: PlannedSensor) -> str:
    return "#".join(filter(None, [sensor.path.name, sensor.answers.get("sensor")]))


def _recording(
    plan: ReviewPlan, groups: list[list[PlannedSensor]], guesses: list[Guess], progress: Progress
) -> tuple[Recording, dict[Source, Path], list[str]]:
    start = plan.start
    if not start and plan.clock_zero and all(guess.clock == "elapsed" for guess in guesses):
        start = plan.clock_zero + timedelta(seconds=min(g.first_time_s for g in guesses))
    aligned = align([name_of(group[0]) for group in groups], guesses, start, plan.timezone)
    files = [[path for sensor in group for path in sensor.paths] for group in groups]
    paths = list(dict.fromkeys(path for own in files for path in own))
    identified = dict(zip(paths, progress.each(sources.identify, paths), strict=True))
    sensors = (
        WornSensor(
            placement=str(group[0].placement),
            source=identified[own[0]],
            further=tuple(identified[path] for path in own[1:]),
            reading=guess.reading,
            origin_s=float(guess.first_time_s),
            offset_s=float(offset_s),
            source_rate_hz=float(guess.rate_hz or 0),
            has_gyro=bool(guess.has_gyro),
            has_gravity=bool(guess.has_gravity),
        )
        for group, guess, own, offset_s in zip(
            groups, guesses, files, aligned.offsets_s, strict=True
        )
    )
    recording = Recording(
        sensors=tuple(sensors),
        start=aligned.start.isoformat() if aligned.start else None,
        timezone=aligned.timezone,
        participant=plan.participant,
        visit=plan.visit,
        rater=plan.rater,
        affected=plan.affected,
        simulated=plan.simulated,
    )
    warnings = [w for guess in guesses for w in guess.warnings] + aligned.warnings
    return recording, {source: path for path, source in identified.items()}, warnings


def _with_camera(
    recording: Recording, videos: list[PlannedVideo], progress: Progress
) -> tuple[Recording, dict[Source, Path], list[str]]:
    """Add one camera. Returns the Recording, the paths of the camera's files, and notes."""
    first, *rest = videos
    clip, placed = cameras.clip_from(first.path, recording, progress.part(0, 1 / len(videos)))
    notes = [placed] if first.offset_s is None else []
    if first.offset_s is not None:
        clip = replace(clip, offset_s=first.offset_s, is_synced=True)
    recording = cameras.with_new_camera(recording, first.name or first.path.stem, clip)
    files, camera = {clip.source: first.path}, recording.cameras[-1]
    if rest:
        names = ", ".join(f"`{video.path.name}`" for video in videos)
        notes.append(
            f"{names} are named like parts of one film, so they became one camera, "
            f"“{camera.name}”. If they are not, remove the clips and add each as a video."
        )
    for number, video in enumerate(rest, 1):
        last = camera.clips[-1].source
        share = progress.nth(number, len(videos))
        index = cameras.index_of(files[last], last)
        (clip,), placings = cameras.further_clips(camera, index, [video.path], share)
        if video.offset_s is None:
            notes += placings
        else:
            clip = replace(clip, offset_s=video.offset_s, is_synced=True)
        camera, files[clip.source] = cameras.with_clips(camera, [clip]), video.path
    return recording.with_camera(camera), files, notes


def _with_axes(
    recording: Recording, plan: ReviewPlan, signals: Signals
) -> tuple[Recording, list[str]]:
    """Set the plan's forearm axes and guess the others. Returns the Recording and any doubts."""
    for planned in plan.sensors:
        if planned.forearm_axis:
            sensor = recording.sensor(str(planned.placement))
            recording = recording.with_sensor(with_axis(sensor, planned.forearm_axis, CHOSEN))
    sensors, notes = signals.sensors(Contents(recording)), []
    for sensor in wrists_with_axis(recording):
        guess = best_guess(recording, sensors[sensor.placement])
        if sensor.axis_state == GUESSED:
            guessed = replace(sensor, forearm_axis=guess.axis, axis_is_weak=guess.weak)
            recording = recording.with_sensor(guessed)
        elif guess.axis != sensor.forearm_axis and not guess.weak:
            notes.append(
                f"The forearm axis of the {spoken(sensor.placement)} was given as "
                f"{sensor.forearm_axis} and is kept, but its signals show {guess.axis}, judged by "
                f"{guess.reason}. {_check_it(sensor.placement, guess.axis)}"
            )
    for doubt in axis_doubts(Contents(recording), signals):
        notes.append(f"{doubt.text} {_check_it(doubt.placement, doubt.suggested_axis)}")
    return recording, notes


def _check_it(placement: str, axis: str) -> str:
    return f"Check it (`--forearm-axis {placement}={axis}`)."


def _oddities(recording: Recording, grids: Mapping[str, Grid]) -> list[str]:
    warnings = [warning for grid in grids.values() for warning in grid.warnings]
    for sensor in recording.sensors:
        name, others = sensor.source.name, [s for s in recording.sensors if s is not sensor]
        warnings += losses_of(grids[sensor.placement]).sentences(name)
        if others and not any(
            s.offset_s < sensor.end_s and sensor.offset_s < s.end_s for s in others
        ):
            warnings.append(
                f"`{name}` shares no time with the other sensors. If their clocks differ, set its "
                f"offset (`reachmark sync --sensor {sensor.placement} --offset 0`)."
            )
        twins = (s for s in others if s.source.sha256 == sensor.source.sha256)
        if twin := next((s for s in twins if s.reading == sensor.reading), None):
            first, second = sorted([name, twin.source.name])
            warnings.append(f"`{first}` and `{second}` hold the very same samples.")
    return warnings
