"""Searching for where a camera or a sensor belongs: by motion, by sound or by claps."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from annotation.assist.sync_finding import Candidate, SyncFinding
from annotation.edits import cameras
from annotation.edits.sync_edits import SyncTarget, mark_at, recording_s
from annotation.live.live_review import LiveReview
from annotation.model.recording import Clip, Recording
from core.base.arrays import FloatArray
from core.base.boxes import WHOLE, Box
from core.base.errors import ReachmarkError
from core.base.folders import cache_folder
from core.base.progress import SILENT, Progress
from core.signals import sound_sync
from core.signals.cache import BlockStore, cache_key
from core.signals.motion_curve import (
    RATE_HZ,
    Curve,
    Measure,
    jerk_mps3,
    load_mps2,
    picture_curve,
    sensor_curve,
    speed_mps,
    total,
    without_cuts,
    without_passers,
)
from core.signals.sensor import Sensor
from core.signals.sound_sync import LOUDNESS_HZ, SOUND_HZ
from core.signals.sync import Match, SyncRule, find, rhythm

SHOWN_S = 30


def by_motion(
    review: LiveReview, subject: SyncTarget, box: Box = WHOLE, progress: Progress = SILENT
) -> SyncFinding:
    """Match the target's motion: near its present sync with all sensors, then each, then far."""
    contents = review.contents
    recording, rule = contents.recording, contents.settings.rules["sync"]
    clips = [part for part in subject.parts(recording) if isinstance(part, Clip)]
    sensors = review.signals.sensors(contents, progress=progress.part(0, 0.1))
    others = [placement for placement in sensors if placement != subject.of]
    if not others:
        raise ReachmarkError("This Recording has one sensor, so there is none to line it up with.")
    reading = progress.part(0.1, 0.7, "Measuring the motion")
    if isinstance(subject.of, str):
        own, last = sensors[subject.of], round(rule.far_s * RATE_HZ)
        probes = [sensor_curve(own, load_mps2, 0, last, reading)]
    else:
        rule = rule.for_pictures
        views = reading.each(lambda clip, p: _picture_curves(review, clip, rule, box, p), clips)
        probes = [total(list(view)) for view in zip(*views, strict=True)]
        probes[1:] = [without_passers(probe) for probe in probes]

    def around(reach_s: float, share: Progress, felt: Measure = load_mps2) -> list[Curve]:
        reach = round(reach_s * RATE_HZ)

        def curve(placement: str, part: Progress) -> Curve:
            sensor = sensors[placement]
            axis = "xyz".index(sensor.forearm_axis[-1]) if placement.endswith("wrist") else None
            measure = partial(speed_mps, long_axis=axis) if clips else felt
            return sensor_curve(
                sensor, measure, probes[0].first - reach, probes[0].last + reach, part
            )

        return share.each(curve, others)

    def rounds() -> Iterator[tuple[list[tuple[Curve, Curve]], float]]:
        """Pairs of curves to try and how far, from the likeliest to the slowest."""
        near = around(rule.near_s, progress.part(0.7, 0.73, "Matching the motion"))
        together, each = total(near), near if len(near) > 1 else []
        yield [(probes[0], together)], rule.near_s
        pairs = [(probes[0], one) for one in each] + [(view, together) for view in probes[1:]]
        yield pairs, rule.near_s
        if clips:
            wrists = [one for one, name in zip(each, others, strict=False) if "wrist" in name]
            pairs = [(view, one) for view in probes[1:] for one in wrists]
        else:
            quiet = progress.part(0.8, 0.8)
            jerk = sensor_curve(own, jerk_mps3, 0, last, quiet)
            pairs = [(jerk, one) for one in around(rule.near_s, quiet, jerk_mps3)]
        yield pairs, rule.near_s
        end_s = recording.duration_us / 1e6
        if max(probes[0].last / RATE_HZ, end_s - probes[0].first / RATE_HZ) > rule.near_s:
            yield [(probes[0], total(around(rule.far_s, progress.part(0.85, 0.9))))], rule.far_s

    found: list[tuple[Match, Curve, Curve]] = []
    shares = (0.73, 0.75), (0.75, 0.8), (0.8, 0.85), (0.9, 1)
    for (pairs, reach_s), ends in zip(rounds(), shares, strict=False):
        tries = len(found) + len(pairs)
        for number, (probe, reference) in enumerate(pairs):
            share = progress.part(*ends, "Matching the motion").nth(number, len(pairs))
            match = find(probe, reference, reach_s, rule, share, tries)
            found.append((match, probe, reference))
        if any(match.doubt in (None, "inconsistent") for match, _, _ in found):
            break
    match, probe, reference = max(found, key=lambda each: _rank(each[0]))
    return SyncFinding(subject, recording, match, _candidates(match, probe, reference, rule))


def by_sound(
    review: LiveReview, subject: SyncTarget, to_camera: int | None, progress: Progress = SILENT
) -> SyncFinding:
    """Match a camera's sound with another's: by default one with sound, and synced if any is."""
    recording, rule = review.contents.recording, review.contents.settings.rules["sync"]
    own = _Sound(review, recording, subject, progress.part(0, 0.05))
    if to_camera == subject.of:
        raise ReachmarkError("A camera cannot be lined up with itself. Choose another one.")
    other = SyncTarget(_camera_to_hear(review, subject) if to_camera is None else to_camera)
    heard = _Sound(review, recording, other, progress.part(0.05, 0.1))
    probe = own.curve(progress.part(0.1, 0.4, "Reading the sound"))
    reference = heard.curve(progress.part(0.4, 0.7, "Reading the sound"))
    matching = progress.part(0.7, 1, "Matching the sound")
    match = sound_sync.match_sound(probe, reference, own.between, heard.between, rule, matching)
    note = f"It is lined up with {other.name(recording)}"
    if not all(clip.is_synced for clip in heard.clips):
        note += ", which is not yet synced with the sensors: sync that, and then match this again"
    candidates = _candidates(match, probe, reference, rule)
    return SyncFinding(subject, recording, match, candidates, "sound", f"{note}.")


def by_claps(review: LiveReview, subject: SyncTarget, progress: Progress = SILENT) -> SyncFinding:
    """Match the claps that a camera heard with the jolts on the wrists."""
    contents = review.contents
    recording, rule = contents.recording, contents.settings.rules["sync"]
    sound = _Sound(review, recording, subject, progress.part(0, 0.05))
    sensors = review.signals.sensors(contents, progress=progress.part(0.05, 0.1))
    wrists = [sensor for name, sensor in sensors.items() if name.endswith("wrist")]
    wrists = wrists or [sensor for name, sensor in sensors.items() if name.endswith("hand")]
    if not wrists:
        raise ReachmarkError(
            "This Recording has no sensor on a wrist or a hand to feel a clap. Match the motion "
            "instead, or sync by hand."
        )
    levels = sound.levels(progress.part(0.1, 0.6, "Reading the sound"))
    claps_s = np.array(
        [
            recording_s(clip, own_s)
            for clip, each in zip(sound.clips, levels, strict=True)
            for own_s in sound_sync.clap_times_s(each)
        ]
    )
    if not len(claps_s):
        return SyncFinding(subject, recording, Match(doubt="short"), (), "clap")
    claps_s.sort()

    def within(reach_s: float, share: Progress) -> Match:
        ends_s = claps_s[0] - reach_s, claps_s[-1] + reach_s
        jolts = share.each(lambda wrist, p: sound_sync.jolt_times_s(wrist, *ends_s, p), wrists)
        return sound_sync.match_claps(claps_s, jolts)

    match = within(rule.near_s, progress.part(0.6, 0.7, "Looking for jolts"))
    if match.doubt:
        match = max(match, within(rule.far_s, progress.part(0.7, 1)), key=_rank)
    curve = sound.curve(SILENT)
    candidates = tuple(_at_claps(place, curve, claps_s, wrists) for place in _places(match))
    count = round((match.correlation or 0) * len(claps_s))
    note = f"{count} of {len(claps_s)} sharp sounds fall on jolts."
    if count == 1:
        note = "This rests on one clap, so check it at another event."
    return SyncFinding(subject, recording, match, candidates, "clap", note)


class _Sound:
    """A camera's sound in Recording time."""

    def __init__(
        self, review: LiveReview, recording: Recording, subject: SyncTarget, progress: Progress
    ) -> None:
        from core.video.sound import has_sound

        self._name = subject.name(recording)
        self.clips = [part for part in subject.parts(recording) if isinstance(part, Clip)]
        self._paths = progress.each(lambda clip, p: review.find(clip.source, p), self.clips)
        if not any(has_sound(path) for path in self._paths):
            raise ReachmarkError(
                f"There is no sound in {self._name}. Match the motion instead, or sync by hand."
            )

    def levels(self, progress: Progress) -> list[FloatArray]:
        """The loudness of each clip, on its own clock."""
        from core.video.sound import SoundReader

        def of_clip(number: int, share: Progress) -> FloatArray:
            path, clip = self._paths[number], self.clips[number]

            def blocks() -> Iterator[FloatArray]:
                count, step = round(clip.length_s * SOUND_HZ), 10 * SOUND_HZ
                with SoundReader(path, SOUND_HZ) as reader:
                    for first in range(0, count, step):
                        share.report(first / count)
                        yield reader.read(first, min(step, count - first))

            key = cache_key(clip.source.sha256, "loudness", sound_sync.METHOD)
            return _cached(key, lambda: sound_sync.loudness(blocks()))

        levels = progress.each(of_clip, range(len(self.clips)))
        if not any(each.any() for each in levels):
            raise ReachmarkError(
                f"The sound of {self._name} is silent. Match the motion instead, or sync by hand."
            )
        return levels

    def curve(self, progress: Progress) -> Curve:
        return total(
            [
                picture_curve(_on_recording(clip, (np.arange(len(each)) + 1) / LOUDNESS_HZ), each)
                for clip, each in zip(self.clips, self.levels(progress), strict=True)
                if len(each)
            ]
        )

    def between(self, start_s: float, end_s: float) -> FloatArray:
        from core.video.sound import SoundReader

        samples = np.zeros(round((end_s - start_s) * SOUND_HZ), np.float32)
        for clip, path in zip(self.clips, self._paths, strict=True):
            # Timed from the middle, so that the clip's drift over the piece averages out.
            first_s = mark_at(clip, (start_s + end_s) / 2).own_s - (end_s - start_s) / 2
            if start_s - end_s < first_s < clip.length_s:
                with SoundReader(path, SOUND_HZ) as reader:
                    samples += reader.read(round(first_s * SOUND_HZ), len(samples))
        return samples


def _camera_to_hear(review: LiveReview, subject: SyncTarget) -> int:
    from core.video.sound import has_sound

    hearing = [
        (not all(clip.is_synced for clip in camera.clips), number)
        for number, camera in enumerate(review.contents.recording.cameras, 1)
        if number != subject.of and any(has_sound(review.find(c.source)) for c in camera.clips)
    ]
    if not hearing:
        raise ReachmarkError(
            "No other camera has sound to line this one up with. Match claps or the motion instead."
        )
    return min(hearing)[1]


def _cached(key: str, make: Callable[[], FloatArray]) -> FloatArray:
    return BlockStore(cache_folder() / "picture_motion").get(key, make)


def _on_recording(clip: Clip, own_s: FloatArray) -> FloatArray:
    return clip.offset_s + own_s * (1 + clip.drift_ppm / 1e6)


def _picture_curves(
    review: LiveReview, clip: Clip, rule: SyncRule, box: Box, progress: Progress
) -> list[Curve]:
    """The motion within the box, and then within each third of it."""
    from core.video.motion import METHOD, STRIPS, picture_change

    path = review.find(clip.source, progress.part(0, 0.05))
    index = cameras.index_of(path, clip.source, progress.part(0.05, 0.1))
    change = _cached(
        cache_key(clip.source.sha256, METHOD, rule.noise_levels, *box),
        lambda: picture_change(path, index, rule.noise_levels, box, progress.part(0.1, 1)),
    )
    times_s = _on_recording(clip, index.times_us / 1e6)
    # They overlap, so that one of them may show the participant without other people.
    thirds = [slice(at, at + STRIPS // 3) for at in range(0, 2 * STRIPS // 3 + 1, STRIPS // 6)]
    return [
        picture_curve(times_s, without_cuts(times_s, change[:, strips]).mean(axis=1))
        for strips in (slice(None), *thirds)
    ]


def _rank(match: Match) -> tuple[bool, bool, float, bool]:
    """Parts that surely disagree come first: a weaker search may have noticed only one of them."""
    is_split = match.doubt == "inconsistent"
    return is_split, not match.doubt, match.confidence, match.doubt != "short"


def _places(match: Match) -> list[Match]:
    if match.correlation is None:
        return []
    return [match, *match.rivals] if match.doubt else [match]


def _candidates(match: Match, probe: Curve, other: Curve, rule: SyncRule) -> tuple[Candidate, ...]:
    """Each place, shown at the liveliest stretch of the time that the curves have in common."""
    length = min(SHOWN_S * RATE_HZ, len(probe.values))
    power, candidates = np.nan_to_num(rhythm(probe, rule).values) ** 2, []
    for place in _places(match):
        shift = round(place.shift_s * RATE_HZ)
        is_common = np.isfinite(other.window(probe.first + shift, probe.last + shift).values)
        energy = np.cumsum(np.append(0, power * is_common))
        start = probe.first + int(np.argmax(energy[length:] - energy[: len(energy) - length]))
        there = round(place.corrected_s(start / RATE_HZ) * RATE_HZ)
        own = Curve(there, probe.window(start, start + length).values)
        candidates.append(Candidate(place, own, other.window(there, there + length)))
    return tuple(candidates)


def _at_claps(
    place: Match, sound: Curve, claps_s: FloatArray, wrists: Sequence[Sensor]
) -> Candidate:
    """A place, shown for five seconds either side of one of its claps."""
    start = round((claps_s[np.abs(claps_s - place.pivot_s).argmin()] - 5) * RATE_HZ)
    there, length = start + round(place.shift_s * RATE_HZ), 10 * RATE_HZ
    felt = total([sensor_curve(wrist, load_mps2, there, there + length) for wrist in wrists])
    own = Curve(there, sound.window(start, start + length).values)
    return Candidate(place, own, felt.window(there, there + length))
