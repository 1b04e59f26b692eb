"""One sensor from several files: consecutive parts, and an accelerometer beside a gyroscope."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from core.base.arrays import FloatArray
from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.base.rules import setting
from core.base.wording import listed
from core.readers.interface import Chunk, Guess, Reading, trusting_reading
from core.readers.timing.holes import hole_step_s

FORMAT = "joined"
Warn = Callable[[str], None]
Stream = Callable[[Path, Reading, Progress, Warn], Iterator[Chunk]]


@dataclass(frozen=True)
class JoinRule:
    faster: float = setting(1.01, "Ratio of rates from which one is faster", source="Reachmark")
    same_rate: float = setting(1.1, "Greatest ratio of two parts' rates", source="Reachmark")
    shared_steps: float = setting(1.5, "Most steps that two parts may share", source="Reachmark")
    lost_s: float = setting(0.5, "Least unmatched time that is reported", "s", source="Reachmark")
    twin_s: float = setting(10.0, "Files of one take start within", "s", source="Reachmark")


JOIN_RULE = JoinRule()


@dataclass(frozen=True)
class _File:
    number: int
    name: str
    guess: Guess

    @property
    def rate_hz(self) -> float:
        return self.guess.rate_hz or 0.0


def join(names: Sequence[str], guesses: Sequence[Guess]) -> Guess:
    """The Guess of the files as one sensor. Its Reading refers to them by their position."""
    if len(guesses) == 1:
        return guesses[0]
    files = [_File(n, *pair) for n, pair in enumerate(zip(names, guesses, strict=True))]
    questions = tuple({q.key: q for guess in guesses for q in guess.questions}.values())
    warnings = [text for guess in guesses for text in guess.warnings]
    if any(q.guess is None for guess in guesses for q in guess.questions):
        waiting = {q.key: q for guess in guesses for q in guess.questions if q.guess is None}
        return replace(guesses[0], questions=tuple(waiting.values()), warnings=tuple(warnings))
    _require_one_clock(files)
    acc = _in_order([file for file in files if file.guess.has_acc])
    gyr = _in_order([file for file in files if not file.guess.has_acc])
    warnings += [_note_on_parts(parts) for parts in (acc, gyr) if len(parts) > 1]
    if not (acc and gyr):
        parts = acc or gyr
        reading: Reading = {"format": FORMAT, "acc": _stored(parts), "gyr": None}
        joined = replace(parts[0].guess, reading=reading, opening=_opening(parts))
        return replace(joined, questions=questions, warnings=tuple(warnings))
    _require_one_device(acc[0], gyr[0])
    of_acc, of_gyr = acc[0].guess, gyr[0].guess
    gyr_leads = gyr[0].rate_hz > JOIN_RULE.faster * acc[0].rate_hz
    lead = (gyr if gyr_leads else acc)[0]
    reading = {"format": FORMAT, "acc": _stored(acc), "gyr": _stored(gyr), "gyr_leads": gyr_leads}
    preview = None
    if of_acc.preview and of_gyr.preview:
        both = _side_by_side([of_acc.preview], [of_gyr.preview], reading, [])
        preview = next(both, None)
    warnings.append(
        f"`{acc[0].name}` ({acc[0].rate_hz:.4g} Hz) and `{gyr[0].name}` ({gyr[0].rate_hz:.4g} Hz) "
        f"were joined on their timestamps as one sensor, at {lead.rate_hz:.4g} Hz."
    )
    later_s = max(of_acc.first_time_s, of_gyr.first_time_s)
    return replace(
        of_acc,
        reading=reading,
        first_time_s=float(preview.time_s[0]) if preview else later_s,
        rate_hz=lead.guess.rate_hz,
        has_gyro=True,
        opening=_opening(acc),
        gyr_unit=of_gyr.gyr_unit,
        columns={**of_gyr.columns, **of_acc.columns},
        preview=preview or of_acc.preview,
        questions=questions,
        warnings=tuple(warnings),
    )


def keeps_holes(reading: Reading) -> bool:
    """Whether every hole is time that an export left out, and so must not be filled."""
    parts = [p["reading"] for p in reading["acc"]] if reading["format"] == FORMAT else [reading]
    return all(part.get("keeps_holes") for part in parts)


def stream(
    paths: Sequence[Path], reading: Reading, read: Stream, progress: Progress, warn: Warn
) -> Iterator[Chunk]:
    """Every sample of a sensor of one file or several. `read` streams one file."""
    with trusting_reading(paths[0]):
        if reading["format"] == FORMAT:
            yield from _joined(paths, reading, read, progress, warn)
        else:
            yield from read(paths[0], reading, progress, warn)


def _joined(
    paths: Sequence[Path], reading: Reading, read: Stream, progress: Progress, warn: Warn
) -> Iterator[Chunk]:
    acc = _end_to_end(paths, reading["acc"], read, progress, warn)
    if not reading["gyr"]:
        yield from acc
        return
    gyr = _end_to_end(paths, reading["gyr"], read, replace(progress, listener=None), warn)
    names = listed(paths[reading[key][0]["file"]].name for key in ("acc", "gyr"))
    lost_s: list[float] = []
    is_empty = True
    for chunk in _side_by_side(acc, gyr, reading, lost_s):
        is_empty = False
        yield chunk
    if is_empty:
        raise ReachmarkError(
            f"{names} share no time, so they cannot be one sensor's accelerometer and gyroscope. "
            "Check that they are from the same recording, or leave the gyroscope out."
        )
    if sum(lost_s) >= JOIN_RULE.lost_s:
        warn(f"{names}: {sum(lost_s):,.1f} s that only one of them holds were left out.")


def _stored(parts: list[_File]) -> list[dict[str, Any]]:
    return [{"file": p.number, "rate_hz": p.rate_hz, "reading": p.guess.reading} for p in parts]


def _opening(parts: list[_File]) -> tuple[int, float] | None:
    known = [part.guess.opening for part in parts if part.guess.opening]
    return (sum(count for count, _ in known), known[-1][1]) if known else None


def _require_one_clock(files: list[_File]) -> None:
    for file in files:
        if not file.rate_hz:
            raise ReachmarkError(f"`{file.name}` has too few samples to be joined. Leave it out.")
        if file.guess.clock != files[0].guess.clock:
            raise ReachmarkError(
                f"{listed([files[0].name, file.name])} are for one sensor, but keep different "
                "kinds of time, so they cannot be joined. Leave one out, or give it another "
                "placement."
            )


def _require_one_device(acc: _File, gyr: _File) -> None:
    ids = (acc.guess.device_id, gyr.guess.device_id)
    if acc.guess.has_gyro:
        cause = f"`{acc.name}` has a gyroscope of its own"
    elif all(ids) and ids[0] != ids[1]:
        cause = f"they are from different devices ({ids[0]} and {ids[1]})"
    else:
        return
    raise ReachmarkError(
        f"{listed([acc.name, gyr.name])} cannot be joined as one sensor: {cause}. Leave one out, "
        "or give it another placement."
    )


def _in_order(parts: list[_File]) -> list[_File]:
    parts = sorted(parts, key=lambda part: part.guess.first_time_s)
    for a, b in pairwise(parts):
        # A clock that counts from power-on can restart with no overlap; only the names show it.
        restarts = a.guess.clock == "elapsed" and _counted(b.name) < _counted(a.name)
        reached_s = a.guess.preview.time_s[-1] if a.guess.preview else a.guess.first_time_s
        if restarts or b.guess.first_time_s < reached_s - JOIN_RULE.shared_steps / a.rate_hz:
            raise _overlapping(a.name, b.name)
        if a.guess.has_gyro != b.guess.has_gyro:
            cause = "only one has a gyroscope"
        elif a.guess.has_gravity != b.guess.has_gravity:
            cause = "only one has gravity in it"
        elif max(a.rate_hz, b.rate_hz) > JOIN_RULE.same_rate * min(a.rate_hz, b.rate_hz):
            cause = f"their rates are {a.rate_hz:.4g} and {b.rate_hz:.4g} Hz"
        else:
            continue
        raise ReachmarkError(
            f"{listed([a.name, b.name])} cannot be joined as parts of one sensor: {cause}. Leave "
            "one out, or give it another placement."
        )
    return parts


def _counted(name: str) -> list[str]:
    """A sort key that puts `part2` before `part10`, and `log` before `log_2`."""
    words = re.findall(r"\d+|[^\W\d_]+", Path(name.lower().removesuffix(".gz")).stem)
    return [word.zfill(24) if word.isdigit() else word for word in words]


def _overlapping(first: str, second: str) -> ReachmarkError:
    return ReachmarkError(
        f"{listed([first, second])} are both for one sensor, but their clocks overlap or start "
        "again, so nothing says how one follows the other. Leave one out, give it another "
        "placement, or make a Review of each."
    )


def _note_on_parts(parts: list[_File]) -> str:
    note = (
        f"{listed(part.name for part in parts)} were joined as parts of one sensor, in the order "
        "of their clocks. Time between them stays a hole."
    )
    if len({part.guess.device_id for part in parts} - {None, ""}) > 1:
        note += " They are from different devices: check that each was worn the same way round."
    return note


def _end_to_end(
    paths: Sequence[Path], parts: Sequence[Reading], read: Stream, progress: Progress, warn: Warn
) -> Iterator[Chunk]:
    last_s, last_name = -np.inf, ""
    for n, part in enumerate(parts):
        path, step_s = paths[part["file"]], 1 / part["rate_hz"]
        share, seam_s = progress.nth(n, len(parts)), last_s
        for chunk in read(path, part["reading"], share, warn):
            if len(chunk.time_s) and chunk.time_s[0] < seam_s - JOIN_RULE.shared_steps * step_s:
                raise _overlapping(last_name, path.name)
            # Some programs write the row at the seam into both parts.
            rows = slice(int(np.searchsorted(chunk.time_s, seam_s + step_s / 100)), None)
            if len(time_s := chunk.time_s[rows]):
                last_s = time_s[-1]
                gyr_dps = None if chunk.gyr_dps is None else chunk.gyr_dps[rows]
                yield replace(chunk, time_s=time_s, acc_mps2=chunk.acc_mps2[rows], gyr_dps=gyr_dps)
        last_name = path.name


def _side_by_side(
    acc: Iterable[Chunk], gyr: Iterable[Chunk], reading: Reading, lost_s: list[float]
) -> Iterator[Chunk]:
    """Join two quantities at the leader's times. Time that was left out is added to `lost_s`."""
    sides = [
        (((c.time_s, c.acc_mps2, c.burst_size) for c in acc), reading["acc"][0]["rate_hz"]),
        (
            ((c.time_s, np.asarray(c.gyr_dps), c.burst_size) for c in gyr),
            reading["gyr"][0]["rate_hz"],
        ),
    ]
    (leader, _), (follower, follow_hz) = sides[::-1] if reading["gyr_leads"] else sides
    hole_s = hole_step_s(follow_hz)
    known_s, known = np.empty(0), np.empty((0, 3))
    led, followed, kept = _Coverage(hole_s), _Coverage(hole_s), _Coverage(hole_s)
    for time_s, values, burst_size in leader:
        led.add(time_s)
        while len(time_s):
            if not len(known_s) or known_s[-1] < time_s[0]:
                if (more := next(follower, None)) is None:
                    break
                followed.add(more[0])
                known_s = np.concatenate([known_s[-1:], more[0]])
                known = np.concatenate([known[-1:], more[1]])
                continue
            count = int(np.searchsorted(time_s, known_s[-1], side="right"))
            rows = _covered(time_s[:count], known_s, hole_s)
            if len(rows):
                at_s, own = time_s[rows], values[rows]
                kept.add(at_s)
                other = np.stack([np.interp(at_s, known_s, axis) for axis in known.T], axis=1)
                acc_mps2, gyr_dps = (other, own) if reading["gyr_leads"] else (own, other)
                yield Chunk(at_s, acc_mps2, gyr_dps, burst_size)
            time_s, values = time_s[count:], values[count:]
    for time_s, _, _ in follower:  # to the end, for its warnings too
        followed.add(time_s)
    lost_s += [led.total_s - kept.total_s, followed.total_s - kept.total_s]


@dataclass
class _Coverage:
    """How much time the samples cover, without holes."""

    hole_s: float
    total_s: float = 0.0
    last_s: float = -np.inf

    def add(self, time_s: FloatArray) -> None:
        if len(time_s):
            steps_s = np.diff(time_s, prepend=self.last_s)
            self.total_s += float(steps_s[steps_s <= self.hole_s].sum())
            self.last_s = time_s[-1]


def _covered(time_s: FloatArray, known_s: FloatArray, hole_s: float) -> Any:
    """The rows of `time_s` that lie on a known sample, or between two with no hole between."""
    after = np.searchsorted(known_s, time_s)
    step_s = known_s[after] - known_s[np.maximum(after - 1, 0)]
    return np.flatnonzero((known_s[after] == time_s) | ((after > 0) & (step_s <= hole_s)))
