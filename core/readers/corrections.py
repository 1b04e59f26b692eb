"""What earlier versions read wrongly, and the Reading that puts each fault right.

A stored Reading is always read as it was. A fix to a reader is therefore a key or a value that
only new Readings have, and an entry here that adds it to an old one when a person asks for that.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from core.base.arrays import FloatArray
from core.base.errors import Cancelled, ReachmarkError
from core.base.progress import SILENT, Progress
from core.readers import archives, catalogue, joining
from core.readers.columns import find_sensors
from core.readers.devices.text.common import stretches
from core.readers.devices.text.phyphox import workbook_hints
from core.readers.interface import REVISION, Chunk, Reading
from core.readers.names import placement_in
from core.readers.tabular.dialect import open_parquet, open_text
from core.readers.timing.holes import rate_of
from core.readers.timing.pace import pace_of
from core.readers.unpacking import unpacked, unpacked_files

_SAME_SHIFT_S = 2e-4


@dataclass(frozen=True)
class Symptoms:
    """What a Review knows of a sensor already. It spares most files a second reading."""

    placement: str
    warnings: Sequence[str]  # that reading its files gave
    has_impossible_samples: bool
    shares_columns: bool  # another sensor is read from the same columns of the same file

    def warned(self, words: str) -> bool:
        return any(words in warning for warning in self.warnings)


class Correction(NamedTuple):
    fault: str  # ends the sentence "The file was read wrongly: …"
    # The keys to change in one file's Reading; none where the fault cannot be.
    changes: Callable[[Path, Reading, Symptoms], Reading]
    retimes: bool = False  # it gives the same rows other times
    turns_axes: bool = False
    has_gravity: bool | None = None  # what the samples turn out to have, if it may be otherwise


def is_outdated(reading: Reading) -> bool:
    """Whether an earlier version made the Reading, so that it may need correcting."""
    if reading["format"] == joining.FORMAT:
        return any(is_outdated(part["reading"]) for part in reading["acc"])
    return bool(reading.get("revision", 0) < REVISION)


def needed(
    paths: Sequence[Path], reading: Reading, symptoms: Symptoms, progress: Progress = SILENT
) -> list[Correction]:
    """The corrections that would change a sensor's samples."""
    found = []
    for number, correction in enumerate(CORRECTIONS):
        share = progress.nth(number, len(CORRECTIONS))
        try:
            other = corrected(paths, reading, symptoms, [correction])
            if other != reading and _differ(paths, reading, other, share):
                found.append(correction)
        except Cancelled:
            raise
        except ReachmarkError:
            continue  # the file can be read only in the way that a person described at import
    return found


def corrected(
    paths: Sequence[Path], reading: Reading, symptoms: Symptoms, chosen: Iterable[Correction]
) -> Reading:
    """The Reading of a sensor's files, with the chosen corrections made in each file's part."""
    chosen = list(chosen)
    if reading["format"] == joining.FORMAT:
        sides = {
            side: [
                {
                    **part,
                    "reading": corrected([paths[part["file"]]], part["reading"], symptoms, chosen),
                }
                for part in reading[side]
            ]
            for side in ("acc", "gyr")
            if reading[side]
        }
        return {**reading, **sides}
    if reading["format"] == archives.FORMAT:
        folder = unpacked(paths[0])
        files = unpacked_files(folder)
        members = files if len(files) == 1 else [folder / name for name in reading["members"]]
        return {**reading, "inner": corrected(members, reading["inner"], symptoms, chosen)}
    for correction in chosen:
        reading = {**reading, **correction.changes(paths[0], reading, symptoms)}
    return reading


class Retiming(NamedTuple):
    """How a correction moves a sensor's samples, on the clock of its files."""

    from_s: FloatArray  # the old times from which each shift holds; the first is the first sample
    shifts_s: FloatArray
    rate_hz: float | None  # of the corrected times

    def shift_s(self, old_s: float) -> float:
        """How far the last sample at or before an instant moves."""
        after = int(np.searchsorted(self.from_s, old_s, "right"))
        return float(self.shifts_s[max(after - 1, 0)])


def retiming(paths: Sequence[Path], old: Reading, new: Reading, progress: Progress) -> Retiming:
    """Compare two Readings that give the same rows at different times."""
    from_s, shifts_s, last = [], [], np.nan
    later = _stream(paths, new, SILENT)
    waiting_s = next(later).time_s
    rate_hz = rate_of(waiting_s)
    for chunk in _stream(paths, old, progress):
        while len(waiting_s) < len(chunk.time_s) and (more := next(later, None)):
            waiting_s = np.concatenate([waiting_s, more.time_s])
        count = min(len(waiting_s), len(chunk.time_s))
        shift_s, waiting_s = waiting_s[:count] - chunk.time_s[:count], waiting_s[count:]
        steps = np.rint(shift_s / _SAME_SHIFT_S)
        changes = np.flatnonzero(np.diff(steps, prepend=last) != 0)
        from_s.append(chunk.time_s[changes])
        shifts_s.append(shift_s[changes])
        last = steps[-1] if count else last
    return Retiming(np.concatenate(from_s), np.concatenate(shifts_s), rate_hz)


def _stream(paths: Sequence[Path], reading: Reading, progress: Progress) -> Iterator[Chunk]:
    return joining.stream(paths, reading, catalogue.stream, progress, lambda _: None)


def _differ(paths: Sequence[Path], one: Reading, other: Reading, progress: Progress) -> bool:
    for a, b in zip_longest(_stream(paths, one, progress), _stream(paths, other, SILENT)):
        if a is None or b is None:
            return True
        if not all(map(np.array_equal, vars(a).values(), vars(b).values())):
            return True
    return False


def _as_now(format: str, *keys: str) -> Callable[[Path, Reading, Symptoms], Reading]:
    """Take these keys as a new import of a logger's file would have them."""

    def changes(path: Path, reading: Reading, symptoms: Symptoms) -> Reading:
        now = catalogue.guess(path).reading if reading["format"] == format else {}
        return {key: now[key] for key in keys if key in now}

    return changes


def _damaged_blocks(path: Path, reading: Reading, symptoms: Symptoms) -> Reading:
    is_damaged = reading["format"] == "axivity_cwa" and symptoms.warned("damaged data")
    return {"holes_at_damage": True} if is_damaged else {}


def _wrap_in_hole(path: Path, reading: Reading, symptoms: Symptoms) -> Reading:
    if not (reading.get("clock") and symptoms.warned("the clock starts again")):
        return {}
    return {"clock": {**reading["clock"], "wraps_in_holes": True}}


def _workbook_pauses(path: Path, reading: Reading, symptoms: Symptoms) -> Reading:
    if reading["format"] != "workbook" or list(reading["clock"]["columns"]) != [0]:
        return {}
    pauses = [list(pause) for pause in workbook_hints(path).pauses]
    return {"clock": {**reading["clock"], "pauses": pauses}} if pauses else {}


def _stated_unit(path: Path, reading: Reading, symptoms: Symptoms) -> Reading:
    names = reading.get("table", {}).get("names")
    if not (names and reading.get("acc") and reading["acc_unit"] == "g"):
        return {}
    if "acc_scale" in reading or not re.search(r"m/s|mps2", names[reading["acc"][0]]):
        return {}
    now = catalogue.guess(path)
    is_free = now.reading.get("acc") == reading["acc"] and not now.has_gravity
    return {"acc_unit": now.acc_unit} if is_free else {}


def _watch_sign(path: Path, reading: Reading, symptoms: Symptoms) -> Reading:
    if reading["format"] != "sensor_logger" or not reading["acc"]:
        return {}
    scale = reading.get("acc_scale", 1)
    is_opposite = scale > 0 > catalogue.guess(path).reading.get("acc_scale", 1)
    return {"acc_scale": -scale} if is_opposite else {}


def _decimal_commas(path: Path, reading: Reading, symptoms: Symptoms) -> Reading:
    if reading["format"] != "actigraph_csv":
        return {}
    decimal = catalogue.guess(path).reading["table"]["decimal"]
    return {"table": {**reading["table"], "decimal": decimal}}


def _own_columns(path: Path, reading: Reading, symptoms: Symptoms) -> Reading:
    opener = {"csv": open_text, "parquet": open_parquet}.get(reading["format"])
    if not (opener and symptoms.shares_columns):
        return {}
    changes: dict[str, Any] = {}
    for name, own in find_sensors(opener(path, reading["table"])).items():
        if own.acc and placement_in(name) == symptoms.placement:
            changes["acc"] = list(own.acc.columns)
            if reading["gyr"] and own.gyr:
                changes["gyr"] = list(own.gyr.columns)
    return changes


def _own_clock(path: Path, reading: Reading, symptoms: Symptoms) -> Reading:
    """Delsys Discover puts a time column before each channel."""
    if reading["format"] != "csv" or not reading["acc"]:
        return {}
    own = reading["acc"][0] - 1
    is_time = own >= 0 and "time series" in reading["table"]["names"][own].lower()
    if not is_time or list(reading["clock"]["columns"]) == [own]:
        return {}
    table = open_text(path, reading["table"])
    if not (pace := pace_of([rows[:, 0] for rows in stretches(table, [own])])):
        return {}
    timing = {"columns": [own], "tick_s": 1.0, "step_s": pace.step, "resolution_s": pace.resolution}
    return {"clock": {**reading["clock"], **timing}}


def _impossible(path: Path, reading: Reading, symptoms: Symptoms) -> Reading:
    return {"drops_impossible": True} if symptoms.has_impossible_samples else {}


_GT3X = "actigraph_gt3x"
CORRECTIONS = (
    Correction(
        "its clock counts in UTC but was taken as local time, so it is off by the whole time zone",
        _as_now(_GT3X, "counts_utc"),
        retimes=True,
    ),
    Correction(
        "its firmware turns the x and y axes, and they were not turned back",
        _as_now(_GT3X, "turns_axes"),
        turns_axes=True,
    ),
    Correction(
        "idle sleep was left out as lost time, though it is rest",
        _as_now(_GT3X, "marks_idle_sleep", "last_sample_s"),
    ),
    Correction(
        "the samples after a damaged block were stretched over it", _damaged_blocks, retimes=True
    ),
    Correction(
        "time that was lost as its counter wrapped is missing, so later samples are early",
        _wrap_in_hole,
        retimes=True,
    ),
    Correction(
        "its pauses are missing, so later samples are early", _workbook_pauses, retimes=True
    ),
    Correction(
        "it holds m/s² without gravity, but was taken as g with gravity",
        _stated_unit,
        has_gravity=False,
    ),
    Correction("its acceleration has the opposite sign", _watch_sign, turns_axes=True),
    Correction("rows with decimal commas were left out", _decimal_commas, has_gravity=True),
    Correction("it was given another sensor's columns", _own_columns, turns_axes=True),
    Correction("it was given the clock of another channel", _own_clock, retimes=True),
    Correction("values that no sensor can measure count as samples", _impossible),
)
