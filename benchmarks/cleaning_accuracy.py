"""Every score of the walking, sleep and fault detectors: `python -m benchmarks.cleaning_accuracy`.

Name parts (`walking`, `hands`, `sleep`, `faults`, `demo`) to run only those.
"""

import functools
import math
import sys
import time
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from benchmarks.fault_accuracy import faults
from benchmarks.support.detecting import found, time_under
from benchmarks.support.sensors import evidence_from, read_arrays, sensor_from
from core.base.intervals import Intervals
from core.base.progress import SILENT
from core.base.units import to_s, to_us
from core.detectors.faults import FAULT
from core.detectors.sleep import SLEEP
from core.detectors.walking.detector import WALKING, WalkingRule, propose_walking
from core.detectors.walking.fitting import Example, train
from core.detectors.walking.model import Models, load_models, model_name, part_of
from training.public_sets import FOLDER, OPEN_SETS, cases, load, subjects, time_of
from training.simulated import participant
from training.walking import training_subjects

SHANK_SETS = ("stroke-treadmill", "umafall-adl", "hugadb-shanks")
WRIST_SETS = ("umafall-adl", "uci-daily-sports", "forth-trace-wrist")
WALKING_ROWS = {
    "shank": SHANK_SETS,
    "wrist": WRIST_SETS,
    "foot": ("stroke-treadmill", "hugadb-shanks"),
    "thigh": ("uci-daily-sports", "hugadb-shanks"),
    "pelvis": ("stroke-treadmill",),
    "sternum": ("forth-trace-wrist",),
}
ONSETS_MIN = (5, 10, 15, 20)
_training = functools.cache(training_subjects)


@functools.cache
def models_without(left_out: str, family: str) -> Models:
    """Classifiers that have not seen a subject, or a whole set."""
    if left_out.partition("/")[0] not in OPEN_SETS:
        return load_models()
    return train(
        example
        for who, examples in _training().items()
        for example in examples
        if left_out not in (who, who.partition("/")[0])
        and model_name(example.sensor.placement, False) == family
    )


def walking_seen(sensor, left_out: str) -> Intervals:
    models = models_without(left_out, model_name(sensor.placement, False))
    findings = propose_walking(evidence_from(sensor), WalkingRule(), SILENT, models)
    return time_under(findings.tracks["walking"])


def tally(example: Example, left_out: str) -> np.ndarray:
    """Seconds found rightly, found wrongly, and missed."""
    seen = walking_seen(example.sensor, left_out)
    parts = (seen & example.walking, seen & example.other, example.walking - seen)
    return np.array([part.total_s for part in parts])


def tallies(name: str, part: str, with_gyro: bool, whole_set: bool = False) -> list[np.ndarray]:
    return [
        tally(example, name if whole_set else who)
        for who, examples in subjects(name, with_gyro).items()
        for example in examples
        if part_of(example.sensor.placement) == part
    ]


def scores(counts: Iterable[np.ndarray]) -> str:
    right, wrong, missed = sum(counts)
    precision = f"{right / (right + wrong):.3f}" if right + wrong else "none "
    f1 = 2 * right / (2 * right + wrong + missed)
    return f"F1 {f1:.3f} P {precision} R {right / (right + missed):.3f}"


def walking() -> None:
    print(f"{'Walking, each subject left out':44}{'with a gyroscope':28}without")
    for part, names in WALKING_ROWS.items():
        table = {name: [tallies(name, part, gyro) for gyro in (True, False)] for name in names}
        if len(names) > 1:
            table["pooled"] = [[t for row in table.values() for t in row[i]] for i in (0, 1)]
        for name, columns in table.items():
            print(f"  {part:8}{name:34}" + "    ".join(map(scores, columns)))
        if "stroke-treadmill" in names:
            lowest = (min(t[0] / (t[0] + t[2]) for t in ts) for ts in table["stroke-treadmill"])
            print(
                f"  {part:8}{'lowest recall after stroke':34}" + "{:<28.3f}{:.3f}".format(*lowest)
            )
    for name in WRIST_SETS[:2]:
        columns = (tallies(name, "wrist", gyro, whole_set=True) for gyro in (True, False))
        print(f"  {'wrist':8}{name + ', set left out':34}" + "    ".join(map(scores, columns)))


def hands() -> None:
    print(f"{'Hand work called walking, set left out':44}{'with a gyroscope':28}without")
    for name, shares in (("openpack-wrists", _packing), ("broad", _waving), ("utd", _gestures)):
        for (title, first), (_, second) in zip(shares(True), shares(False), strict=True):
            print(f"  {name + ', ' + title:42}{first:<28.1%}{second:.1%}")


def _share(seen: Intervals, whole: Intervals) -> float:
    return (seen & whole).total_s / whole.total_s


def _packing(with_gyro: bool):
    for path in sorted(cases("openpack-wrists")[0].glob("*_wrist.parquet")):
        sensor, truth = load(path, with_gyro)
        work = sensor.valid - time_of(truth[truth["label"].str.contains("Walk")])
        yield path.stem, _share(walking_seen(sensor, "openpack-wrists"), work)


def _waving(with_gyro: bool):
    for case, example in zip(cases("broad"), subjects("broad", with_gyro)["broad"], strict=True):
        yield case.name, _share(walking_seen(example.sensor, "broad"), example.other)


def _gestures(with_gyro: bool):
    """A clip is shorter than a window, so alone it could never be walking."""
    clips = [np.hstack(read_arrays(c / "right_wrist.parquet")[1:]) for c in cases("utd-mhad-wrist")]
    for title, repeats in (("clips end to end", 1), ("each clip six times over", 6)):
        values = np.concatenate([clip for clip in clips for _ in range(repeats)])
        gyr = values[:, 3:] if with_gyro else None
        sensor = sensor_from(np.arange(len(values)) / 50, values[:, :3], gyr)
        yield title, _share(walking_seen(sensor, "utd-mhad-wrist"), sensor.valid)


def sleep() -> None:
    print("Nights: error of start and end in minutes, with a time of day and without")
    errors, by_onset, faulty_s, recorded_s = [], [], 0.0, 0.0
    for case in cases("ichi14-wrist-psg"):
        sensor, truth = load(case / "left_wrist.parquet")
        asleep = time_of(truth[truth["label"] == "sleep"])
        noon_us = to_us(12 * 3600 - truth["start_s"][0]) + truth["start_us"][0]
        row = []
        for noons_us in ((noon_us, noon_us + to_us(24 * 3600)), ()):
            evidence = evidence_from(sensor, noons_us=noons_us)
            night = _longest(found(SLEEP, evidence, "sleep"))
            row += [night.starts[0] - asleep.starts[0], night.ends[0] - asleep.ends[-1]]
            faulty_s += found(FAULT, evidence, "fault_left_wrist").total_s
            recorded_s += to_s(evidence.duration_us)
        nights = (_longest(found(SLEEP, evidence, "sleep", onset_min=m)) for m in ONSETS_MIN)
        by_onset.append([abs(night.starts[0] - asleep.starts[0]) / to_us(60) for night in nights])
        row += [-asleep.starts[0], sensor.grid.end_us - asleep.ends[-1]]
        errors.append(np.array(row) / to_us(60))
        print(f"  {case.name:24}" + "".join(f"{error:+8.1f}" for error in errors[-1][:4]))
    medians = [f"{error:8.1f}" for error in np.median(np.abs(errors), axis=0)]
    print(f"  {'median, unsigned':24}" + "".join(medians[:4]))
    print(f"  {'baseline: the whole file':24}" + "".join(medians[4:]))
    picks = [np.median(np.delete(by_onset, i, 0), axis=0).argmin() for i in range(len(by_onset))]
    left_out = np.median([row[pick] for row, pick in zip(by_onset, picks, strict=True)])
    print(f"  start, for onset_min in {ONSETS_MIN}: {np.median(by_onset, axis=0).round(1)}")
    print(f"  start, with onset_min chosen on the other seven nights: {left_out:.1f}")
    print(f"Worn nights under a fault: {faulty_s / recorded_s:.1%}")
    sensor, _ = load(FOLDER / "device-on-table/run1/left_wrist.parquet")
    unworn = found(FAULT, evidence_from(sensor), "fault_left_wrist")
    asleep = found(SLEEP, evidence_from(sensor), "sleep")
    print(
        f"Unworn sensor called not worn, and not sleep: {_share(unworn - asleep, sensor.valid):.1%}"
    )


def _longest(spans: Intervals) -> Intervals:
    return Intervals.span(*max(spans, key=lambda span: span[1] - span[0]))


def demo() -> None:
    print("The simulated participant over 48 h, with a seed that was not trained on")
    evidence, truth = participant(48)
    results = {}
    for detector in (FAULT, WALKING, SLEEP):
        began_s = time.perf_counter()
        tracks = detector.propose(evidence, detector.rule(), SILENT).tracks
        print(f"  {detector.name} took {time.perf_counter() - began_s:.1f} s")
        results |= {track: time_under(proposed) for track, proposed in tracks.items()}
        sensors = {p: replace(s, faults=results[f"fault_{p}"]) for p, s in evidence.sensors.items()}
        evidence = replace(evidence, sensors=sensors, labelled=dict(results))
    began_s = time.perf_counter()
    for block in sensors["left_shank"].blocks:
        sensors["left_shank"].clean(*sensors["left_shank"].block_samples(block))
    print(f"  baseline: reading one sensor's samples took {time.perf_counter() - began_s:.1f} s")

    walks = truth.intervals("walking")
    filled = walks.bridged(to_us(WalkingRule().filled_gap_s))
    print(f"  {'walking, against truth with gaps filled':42}{_against(results['walking'], filled)}")
    for placement, sensor in sensors.items():
        seen = found(WALKING, evidence_from(sensor), "walking", fill_beyond_h=math.inf)
        edges = np.concatenate([seen.starts, seen.ends])
        errors = [np.abs(edges - edge).min() for edge in (*walks.starts, *walks.ends)]
        score = _against(seen, walks & sensor.usable)
        edge_s = to_s(np.median(errors))
        print(f"  {'walking, ' + placement:42}{score}, median edge error {edge_s:.1f} s")
    for title, noons_us in (("sleep", evidence.noons_us), ("sleep, no time of day", ())):
        seen = found(SLEEP, replace(evidence, noons_us=noons_us), "sleep")
        print(f"  {title:42}{_against(seen, truth.intervals('sleep'))}")
    false = 0
    for placement in sensors:
        seen, real = results[f"fault_{placement}"], truth.intervals(f"fault_{placement}")
        false += np.count_nonzero(~real.overlaps(seen.starts, seen.ends))
        for kind in ("gap", "not_worn", "stuck", "noise", "inverted", "swapped"):
            if true := truth.intervals(f"fault_{placement}", kind):
                print(f"  {kind + ', ' + placement:42}R {_share(seen, true):.3f}")
    print(f"  false fault proposals on all five sensors: {false}")


def _against(seen: Intervals, true: Intervals) -> str:
    return scores([np.array([part.total_s for part in (seen & true, seen - true, true - seen)])])


PARTS = {"walking": walking, "hands": hands, "sleep": sleep, "faults": faults, "demo": demo}

if __name__ == "__main__":
    for chosen in sys.argv[1:] or PARTS:
        PARTS[chosen]()
