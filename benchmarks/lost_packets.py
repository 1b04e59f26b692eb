"""Results from a radio's file against those of the whole file: see docs/accuracy.md.

    REACHMARK_DATA=FOLDER python -m benchmarks.lost_packets

Each file is a public recording, written as CSV and taken through `new`, `detect` and `metrics`.
"""

import itertools
import uuid
import warnings

import numpy as np
from scipy.signal import resample_poly

import reachmark
from benchmarks.scratch import scratch_folder
from benchmarks.support.real_data import real
from benchmarks.support.sensors import read_arrays, write_sensor
from benchmarks.truth.movement import BROAD_TRANSLATIONS
from benchmarks.truth.radio import by_radio
from core.readers import catalogue as readers
from core.readers.timing.holes import TimingMeter

P90, ELEVATION = "right.p2p_distance_p90_m", "right.elevation_com_deg"


def broad_at(rate_hz):
    """Its own rate is 2000 / 7 Hz."""
    _, *signals = read_arrays(real("broad/10_slow_translation_A/right_wrist.parquet"))
    if rate_hz < 200:
        signals = [resample_poly(each, 7 * rate_hz, 2000, padtype="line") for each in signals]
    return np.arange(len(signals[0])) / rate_hz, *signals


def results(folder, stamps_s, acc, gyr):
    """P90 of distance by default and with every piece proposed, and the centre of elevation."""
    (own := folder / uuid.uuid4().hex).mkdir()
    source = write_sensor(own / "right_wrist.csv", stamps_s.round(6), acc, gyr)
    with reachmark.new(own / "a.reachmark", [source], forearm_axes={"right_wrist": "+x"}) as review:
        review.detect(["p2p"])
        found = review.metrics()
        review.set_settings({"p2p": {"end_speed_share": 1}})
        review.detect(["p2p"])
        return np.array([found[P90], review.metrics()[P90], found[ELEVATION]], float)


def against_the_whole_file(folder):
    print("Hz   packet  apart  jitter  lost  holes of   P90, %  every piece, %  elevation, °")
    for rate_hz in (100, 50, 2000 / 7):
        time_s, acc, gyr = broad_at(rate_hz)
        whole = results(folder, time_s, acc, gyr)
        links = [(packet, 0.001, 0, 0, 0) for packet in (2, 4, 8, 16)]
        links += [(packet, 0, 0.02, 0, 0) for packet in (2, 8, 16)]
        links += [(8, 0.001, 0.02, 0.04, hole_s) for hole_s in (0.1, 0.9)]
        if rate_hz == 100:
            links += [(1, 0, 0, 0.04, hole_s) for hole_s in (0.1, 0.3, 1)]
        for link in links:
            rows, stamps_s = by_radio(time_s, *link)
            found = results(folder, stamps_s, acc[rows], gyr[rows])
            p90, every = 100 * (found[:2] / whole[:2] - 1)
            packet, apart_s, jitter_s, lost, hole_s = link
            print(
                f"{rate_hz:3.0f} {packet:7} {1e3 * apart_s:3.0f} ms {1e3 * jitter_s:4.0f} ms "
                f"{100 * lost:3.0f} % {hole_s:7.1f} s {p90:+8.1f} {every:+15.1f} "
                f"{found[2] - whole[2]:+13.2f}",
                flush=True,
            )


def over_many_holes(folder):
    """P90 of a few dozen movements jumps when any is left out, so each row has five draws."""
    print("\n4 % lost: the median and the worst error of P90, by default and with every piece, %")
    names = [f"broad/{trial}/right_wrist" for trial in BROAD_TRANSLATIONS]
    for name in (*names, "openpack-wrists/U0209_boxes_01-10/right_wrist"):
        time_s, acc, gyr = read_arrays(real(f"{name}.parquet"))
        whole, cells = results(folder, time_s, acc, gyr), []
        for hole_s in (0.1, 0.3, 0.9):
            links = [by_radio(time_s, 1, 0, 0, 0.04, hole_s, seed) for seed in range(5)]
            found = np.array([results(folder, at, acc[rows], gyr[rows]) for rows, at in links])
            errors = 100 * np.abs(found[:, :2] / whole[:2] - 1).T
            figures = ", ".join(f"{np.median(each):.1f} ({each.max():.1f})" for each in errors)
            cells.append(f"{hole_s} s: {figures}; {np.abs(found[:, 2] - whole[2]).max():.1f}°")
        print(name, *cells, sep=" | ", flush=True)


def holes_in(time_s):
    meter = TimingMeter()
    meter.add(time_s)
    return len(meter.finish().lost_s)


def clock_errors(folder):
    """Over 50 to 286 Hz and packets of 2 to 16, stamped alike or 1 ms apart."""
    print(
        "\nJitter, in packets  lost             worst P99 of the clock's error  holes found, true"
    )
    losses = {"nothing": (0, 0), "4 %, in 0.3 s": (0.04, 0.3), "4 %, singly": (0.04, 0)}
    for jitter, (name, loss) in itertools.product((0, 0.25, 0.5, 1, 2), losses.items()):
        worst_s, found, true = 0, 0, 0
        for rate_hz, packet, apart_s in itertools.product((50, 100, 286), (2, 4, 8, 16), (0, 1e-3)):
            time_s = np.arange(180 * rate_hz) / rate_hz
            rows, stamps_s = by_radio(time_s, packet, apart_s, jitter * packet / rate_hz, *loss)
            acc = np.sin(time_s[rows, None] * [3, 5, 7]) + np.array([0, 0, 9.8])
            path = write_sensor(folder / "clock.parquet", stamps_s, acc)
            chunks = readers.stream(path, readers.guess(path).reading)
            fitted_s = np.concatenate([chunk.time_s for chunk in chunks])
            errors_s = fitted_s - time_s[rows]
            worst_s = max(worst_s, np.quantile(np.abs(errors_s - np.median(errors_s)), 0.99))
            found, true = found + holes_in(fitted_s), true + holes_in(time_s[rows])
        print(f"{jitter:18}  {name:15} {1e3 * worst_s:28.1f} ms {found:12} {true:5}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", reachmark.ReachmarkWarning)
    with scratch_folder() as scratch:
        against_the_whole_file(scratch)
        over_many_holes(scratch)
        clock_errors(scratch)
