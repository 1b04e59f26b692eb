"""Accuracy and cost of orientation, velocity, P2P and reach proposals, and the forearm axis.

Run `python -m benchmarks.movement_accuracy`; `--hours 48` adds the cost on a long Recording.
The figures are explained in docs/accuracy.md.
"""

import argparse
import time
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.scratch import scratch_folder
from core.detectors.forearm_axis import guess_forearm_axis
from core.detectors.p2p import P2P, P2PRule, preview_p2p
from core.detectors.reach import REACH
from core.progress import SILENT
from core.signals.derived import SignalRules
from core.signals.grid import ACC, GYR
from core.signals.orientation import madgwick, offline_vqf, rotate
from core.signals.velocity import VelocityRule, velocity_mps
from core.units import SECOND_US
from tests import movement_truth as known
from tests.real_data import real
from tests.sensors import evidence_from, read_arrays, sensor_from

# Never at rest and always turning: the baseline of a high-pass at 0.1 Hz.
PLAIN = SignalRules(velocity=VelocityRule(rest_rate_dps=0, turning_dps=1e-9))


def plain(cases):
    return [case._replace(sensor=replace(case.sensor, rules=PLAIN)) for case in cases]


def labelled(cases):
    ours, baseline = (known.labelled_errors(*each) for each in (cases, plain(cases)))
    return (
        f"{len(ours)} true intervals: distance {known.median_size(ours):.1%}, "
        f"worst {np.abs(ours).max():.0%} (plain high-pass {known.median_size(baseline):.1%})"
    )


def report(name, cases):
    score = known.score(*cases)
    print(
        f"{name}: F1 {score.f1:.3f} ({score.missed} missed, {score.extra} extra), "
        f"boundary {score.boundary_error_s * 1000:.0f} ms, "
        f"distance {known.median_size(score.distance_errors):.1%}, P90 {score.p90_error:+.1%}; "
        + labelled(cases)
    )


def real_recordings():
    for trial in (known.BROAD_ROTATION, *known.BROAD_TRANSLATIONS):
        tilts = [
            f"{name} at {rate_hz} Hz {known.tilt_error_deg(trial, estimate, rate_hz):.2f}°"
            for name, estimate in (("VQF", offline_vqf), ("Madgwick", partial(madgwick, beta=0.03)))
            for rate_hz in (100, 50)
        ]
        print(f"{trial}: tilt,", ", ".join(tilts))
    broad = [known.recorded(f"broad/{trial}") for trial in known.BROAD_TRANSLATIONS]
    for trial, case in zip(known.BROAD_TRANSLATIONS, broad, strict=True):
        report(trial, [case])
    report("broad, pooled", broad)
    for subjects in ("12", "34", "1234"):
        clips = known.utd_clips(subjects)
        score = known.score(*clips)
        reached = sum(len(known.reach_spans(clip.sensor)) > 0 for clip in clips)
        print(
            f"utd subjects {subjects}: {labelled(clips)}; {len(score.distance_errors)} matched by "
            f"a proposal: {known.median_size(score.distance_errors):.1%}; "
            f"a reach in {reached} of {len(clips)} clips"
        )
        print("  axis:", axes(clip.sensor for clip in clips))
    for name in ("device-on-table", "openpack-wrists", "qmt-full-body"):
        for path in sorted(real(name).glob("*/*_wrist.parquet")):
            sensor = sensor_from(*read_arrays(path))
            p2p, reaches = known.p2p_spans(sensor), known.reach_spans(sensor)
            print(
                f"{name} {path.stem}: {len(p2p)} P2P, {len(reaches)} reaches "
                f"over {np.diff(reaches).sum():.0f} s; axis {axes([sensor])}"
            )


def axes(sensors):
    guesses = Counter(guess_forearm_axis(sensor.grid) for sensor in sensors)
    return ", ".join(f"{n} × {axis}{' weak' * weak}" for (axis, weak), n in guesses.most_common())


def simulator(folder):
    for submovements, tremor_m in (1, 0), (3, 0), (1, 0.002), (3, 0.002):
        cases = [known.isolated_movements(seed, submovements, tremor_m) for seed in range(10, 20)]
        report(f"isolated, {submovements} speed peaks, tremor {tremor_m} m", cases)
    report("isolated, poor sensor", [known.isolated_movements(n, poor=True) for n in range(10, 20)])
    wrists, truth = known.participant(folder, 1.0, seed=10)
    for detector in P2P, REACH:
        for track, (f1, count) in known.table_work_f1(detector, wrists, truth).items():
            print(f"participant {track}: F1 {f1:.3f} on {count} labels")
    print("  axis:", axes(wrists), "; truth:", truth.forearm_axes)


def timed(name, job):
    wall, cpu = time.perf_counter(), time.process_time()
    result = job()
    print(f"{name}: {time.perf_counter() - wall:.3f} s ({time.process_time() - cpu:.3f} s of CPU)")
    return result


def cost(folder, hours):
    wrists, truth = known.participant(folder, hours)
    sensor = wrists[0]
    samples = sensor.clean(3000, 39000)
    acc, gyr = samples[:, ACC], samples[:, GYR]
    earth = rotate(timed("VQF, one block", lambda: offline_vqf(acc, gyr, 50)), acc)
    timed("velocity, one block", lambda: velocity_mps(earth, gyr, 50, VelocityRule()))
    timed("forearm axis, one wrist", lambda: guess_forearm_axis(sensor.grid))
    timed(
        "blocks, both wrists",
        lambda: [each.motion(n).first for each in wrists for n in each.blocks],
    )
    labels = {track: truth.intervals(track) for track in ("walking", "sleep")}
    evidence = evidence_from(*wrists, labelled=labels)
    for detector in P2P, REACH:
        timed(detector.title, partial(detector.propose, evidence, detector.rule(), SILENT))
    timed("preview", lambda: preview_p2p(sensor, 60 * SECOND_US, 90 * SECOND_US, P2PRule()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, help="also time a Recording of this length")
    chosen = parser.parse_args().hours
    real_recordings()
    with scratch_folder() as scratch:
        simulator(scratch / "short")
        if chosen:
            cost(scratch / "long", chosen)
