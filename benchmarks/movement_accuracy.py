"""Accuracy and cost of orientation, velocity, and P2P and reach proposals.

Run `python -m benchmarks.movement_accuracy`; `--hours 48` adds the cost on a long Recording.
The figures are explained in docs/accuracy.md.
"""

import argparse
import time
from functools import partial

import numpy as np

from benchmarks.scratch import scratch_folder
from benchmarks.support.real_data import real
from benchmarks.support.sensors import evidence_from, read_arrays, sensor_from
from benchmarks.truth import movement as known
from core.base.progress import SILENT
from core.base.units import SECOND_US
from core.detectors.p2p import P2P, P2PRule, preview_p2p
from core.detectors.reach import REACH
from core.signals.derived import VELOCITY_MPS
from core.signals.filters import high_pass, low_pass
from core.signals.grid import ACC, GYR
from core.signals.levelling import levelled
from core.signals.orientation import madgwick, offline_vqf, rotate, up_in_sensor
from core.signals.velocity import UnbrokenSamples, VelocityRule, hand_velocity, integrated
from core.simulation.imu import UNCALIBRATED


def whole(sensor):
    """The range of its samples, and the samples."""
    [(first, last)] = sensor.stretches(0, len(sensor.grid.samples))
    return first, last, sensor.clean(first, last)


def high_passed(sensor):
    """The baseline: acceleration turned by VQF, integrated, and high-passed at 0.1 Hz."""
    samples, rate_hz = whole(sensor)[2], sensor.rate_hz
    force = rotate(offline_vqf(samples[:, ACC], samples[:, GYR], rate_hz), samples[:, ACC])
    velocity = high_pass(integrated(force - force.mean(axis=0), rate_hz), rate_hz, 0.1)
    return low_pass(velocity, rate_hz, 6)


def baseline_error(cases):
    errors = []
    for case in cases:
        first, velocity, rate_hz = (
            whole(case.sensor)[0],
            high_passed(case.sensor),
            case.sensor.rate_hz,
        )
        rows = np.maximum(np.round(case.spans_s * rate_hz).astype(int) - first, 0)
        found = [known.distance_m(velocity[a : b + 1], rate_hz) for a, b in rows]
        errors += list(found / case.distances_m - 1)
    return known.median_size(errors)


def report(name, cases, **settings):
    score, errors = known.score(*cases, **settings), known.labelled_errors(*cases)
    true, measured, _ = known.labelled(*cases)
    within, share, ratio = known.trust(*cases)
    print(
        f"{name}: {len(errors)} moves, F1 {score.f1:.3f} ({score.missed} missed, {score.extra} "
        f"extra), boundary {score.boundary_error_s * 1000:.0f} ms; distance "
        f"{known.median_size(errors):.1%} (high-pass {baseline_error(cases):.1%}), worst "
        f"{np.abs(errors).max():.0%}, of matches {known.median_size(score.distance_errors):.1%}; "
        f"P90 {np.percentile(measured, 90) / np.percentile(true, 90) - 1:+.1%}, of proposals "
        f"{score.p90_error:+.1%}; uncertainty {share:.0%}, holds {within:.0%}, ratio {ratio:.1f}"
    )


def against_truth():
    for name, people in ("tuned", known.MOCAP_TUNED), ("held out", known.MOCAP_HELD_OUT):
        for person in people:
            report(f"  {person}", known.mocap_clips(person))
        report(f"mocap-wrists, {name}", known.mocap_clips(*people))
    report("umass-hand-mocap", [known.rectangles()])
    report("broad", known.broad_trials())
    report("broad, every piece", known.broad_trials(every_piece=True), end_speed_share=1)
    report("utd-mhad-wrist", clips := known.utd_clips())
    print(
        f"  a reach in {sum(len(known.reach_spans(c.sensor)) > 0 for c in clips)} of {len(clips)}"
    )
    for trial in (known.BROAD_ROTATION, *known.BROAD_TRANSLATIONS):
        tilts = [
            f"{name} at {rate_hz} Hz {known.tilt_error_deg(trial, estimate, rate_hz):.2f}°"
            for name, estimate in (("VQF", offline_vqf), ("Madgwick", partial(madgwick, beta=0.03)))
            for rate_hz in (100, 50)
        ]
        print(f"{trial}: tilt,", ", ".join(tilts))


def without_truth():
    for name in ("device-on-table", "openpack-wrists", "qmt-full-body"):
        for path in sorted(real(name).glob("*/*_wrist.parquet")):
            sensor = sensor_from(*read_arrays(path))
            p2p, reaches_s = known.p2p_spans(sensor), np.diff(known.reach_spans(sensor))
            _, measured, uncertainty = known.labelled(known.Case(sensor, p2p, p2p[:, 0], p2p))
            print(f"{name} {path.stem}: {len(p2p) / sensor.usable.total_s * 60:.1f} P2P a minute")
            if len(p2p):
                print(
                    f"  uncertainty {np.median(uncertainty / measured):.0%}; {len(reaches_s)} "
                    f"reaches of {np.median(reaches_s):.1f} s, over "
                    f"{reaches_s.sum() / sensor.usable.total_s:.0%} of the time"
                )


def wrist_against_upper_arm():
    """Their vertical velocities must differ by two levers times the turning; the rest is error."""
    for side in ("left", "right"):
        paths = real("openpack-wrists").glob(f"*/{side}_*.parquet")
        sensors, swings = [sensor_from(*read_arrays(path)) for path in paths], []
        for acc, gyr in (np.hsplit(whole(sensor)[2], 2) for sensor in sensors):
            up = up_in_sensor(offline_vqf(acc, gyr, 50))
            swings.append(low_pass(np.cross(up, np.radians(gyr)), 50, 6))
        ours = [each.motion_between(*whole(each)[:2])[:, VELOCITY_MPS] for each in sensors]
        for name, (a, b) in ("ours", ours), ("high-pass", map(high_passed, sensors)):
            squares = np.linalg.lstsq(np.hstack(swings), (a - b)[:, 2])[1][0]
            print(f"openpack-wrists, {side} arm, {name}: {np.sqrt(squares / len(a)):.3f} m/s")


def simulator(folder):
    for name, how in {
        "smooth": {},
        "3 speed peaks and tremor": {"submovements": 3, "tremor_m": 0.002},
        "uncalibrated": {"errors": UNCALIBRATED},
        "uncalibrated, pausing in mid-air": {"errors": UNCALIBRATED, "in_air": True},
    }.items():
        report(f"simulated, {name}", [known.isolated_movements(n, **how) for n in range(10, 20)])
    wrists, truth = known.participant(folder, 1.0, seed=10)
    for detector in P2P, REACH:
        for track, (f1, count) in known.table_work_f1(detector, wrists, truth).items():
            print(f"participant {track}: F1 {f1:.3f} on {count} labels")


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
    timed("VQF, one block", lambda: offline_vqf(acc, gyr, 50))
    stretch = UnbrokenSamples.whole(acc, gyr, 50)
    timed(
        "velocity, one block",
        lambda: hand_velocity(stretch, levelled(*stretch[:4]), VelocityRule()),
    )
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
    against_truth()
    without_truth()
    wrist_against_upper_arm()
    with scratch_folder() as scratch:
        simulator(scratch / "short")
        if chosen:
            cost(scratch / "long", chosen)
