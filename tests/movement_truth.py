"""Sensors with known movements, and how proposals are scored against them."""

import functools
import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from core.detectors.p2p import P2PRule, preview_p2p
from core.detectors.reach import REACH, ReachRule
from core.progress import SILENT
from core.signals.derived import VELOCITY_MPS
from core.signals.grid import ACC, GYR
from core.signals.orientation import up_in_sensor
from core.simulation.participant import simulate
from core.simulation.trials import Movement, perform
from core.statistics.agreement import matches
from core.units import SECOND_US
from tests.real_data import real
from tests.sensors import evidence_from, read_arrays, sensor_from

AHEAD, LEFT = np.eye(3)[:2]
BROAD_ROTATION = "02_slow_rotation_B"
BROAD_TRANSLATIONS = ("10_slow_translation_A", "12_slow_translation_C", "15_fast_translation_A")


class Case(NamedTuple):
    sensor: object
    spans_s: np.ndarray  # (movements, 2)
    distances_m: np.ndarray


class Score(NamedTuple):
    f1: float
    missed: int
    extra: int
    boundary_error_s: float  # median, of starts and ends together
    distance_errors: np.ndarray  # as a signed share of the truth, for each match
    p90_error: float  # of all proposals against all true movements


@functools.cache
def recorded(folder, rate_hz=None):
    """A case of `broad` or `utd-mhad-wrist`. Of the latter, only the clean moves are truth."""
    path = real(folder)
    sensor = sensor_from(*read_arrays(path / "right_wrist.parquet"), origin_s=0.0, rate_hz=rate_hz)
    if not (path / "moves.tsv").exists():
        return Case(sensor, np.empty((0, 2)), np.empty(0))
    moves = pd.read_csv(path / "moves.tsv", sep="\t")
    if folder.startswith("utd"):
        moves = moves.query("start_speed_mps < peak_speed_mps / 4 > end_speed_mps")
    spans_s = moves[["start_s", "end_s"]].to_numpy(float)
    return Case(sensor, spans_s, moves["distance_m"].to_numpy(float))


def utd_clips(subjects="1234"):
    folders = sorted(real("utd-mhad-wrist").glob(f"s[{subjects}]_*"))
    return [recorded(f"utd-mhad-wrist/{folder.name}") for folder in folders]


def simulated(movements, poor=False, seed=0, **how):
    """A `poor` sensor is uncalibrated (1 % in scale, 0.1 m/s² in offset) and thrice as noisy."""
    trial = perform(movements, seed=seed, **how)
    acc, gyr = trial.acc_mps2, trial.gyr_dps
    if poor:
        normal = np.random.default_rng(seed).normal
        acc = acc * normal(1, 0.01, 3) + normal(0, 0.1, 3) + normal(0, 0.04, acc.shape)
        gyr = gyr + normal(0, 0.25, gyr.shape)
    sensor = sensor_from(trial.time_s, acc, gyr)
    return Case(sensor, trial.spans_s, np.array([each.distance_m for each in movements]))


def isolated_movements(seed, submovements=1, tremor_m=0.0, rest_s=3.0, **how):
    """Each of 15 to 50 cm in each of 0.3 to 2.5 s, in random order and directions."""
    rng = np.random.default_rng(seed)
    sizes = list(itertools.product((0.15, 0.25, 0.35, 0.5), (0.3, 0.6, 1.0, 1.5, 2.0, 2.5)))
    movements = [
        Movement(*size, rng.normal(size=3), submovements, tremor_m, rest_s)
        for size in rng.permutation(sizes)
    ]
    return simulated(movements, seed=seed, **how)


def spans_of(proposals):
    return np.array([each[:2] for each in proposals], float).reshape(-1, 2) / SECOND_US


def p2p_spans(sensor, **settings):
    return spans_of(preview_p2p(sensor, 0, sensor.grid.end_us, P2PRule(**settings)))


def reach_spans(sensor, **settings):
    findings = REACH.propose(evidence_from(sensor), ReachRule(**settings), SILENT)
    return spans_of(*findings.tracks.values())


def distances_m(sensor, spans_s):
    """Net displacement along the first principal direction of the velocity."""
    distances = []
    for first, last in np.round(spans_s * sensor.rate_hz).astype(int):
        velocity = sensor.motion_between(first, last + 1)[:, VELOCITY_MPS]
        velocity = velocity[np.isfinite(velocity).all(axis=1)]
        axis = np.linalg.eigh(velocity.T @ velocity)[1][:, -1]
        distances.append(abs(np.trapezoid(velocity @ axis)) / sensor.rate_hz)
    return np.array(distances)


def labelled_errors(*cases):
    """Signed relative errors of distance over the true intervals, as for imported labels."""
    return np.concatenate([distances_m(c.sensor, c.spans_s) / c.distances_m - 1 for c in cases])


def score(*cases, **settings):
    """Of the P2P proposals, pooled over the cases."""
    edges, errors, proposed = [], [], []
    for case in cases:
        spans_s = p2p_spans(case.sensor, **settings)
        ours, theirs = matches(spans_s, case.spans_s)
        proposed.append(distances_m(case.sensor, spans_s))
        edges.append(np.abs(spans_s[ours] - case.spans_s[theirs]))
        errors.append(proposed[-1][ours] / case.distances_m[theirs] - 1)
    edges, errors, proposed = (np.concatenate(each) for each in (edges, errors, proposed))
    true = np.concatenate([case.distances_m for case in cases])
    return Score(
        f1=2 * len(errors) / (len(proposed) + len(true)),
        missed=len(true) - len(errors),
        extra=len(proposed) - len(errors),
        boundary_error_s=np.median(edges),
        distance_errors=errors,
        p90_error=np.percentile(proposed, 90) / np.percentile(true, 90) - 1,
    )


def median_size(errors):
    return np.median(np.abs(errors))


def tilt_error_deg(trial, estimate, rate_hz=None):
    """RMS during movement, against the optical orientation of a trial of `broad`."""
    sensor = recorded(f"broad/{trial}", rate_hz).sensor
    [(first, last)] = sensor.stretches(0, len(sensor.grid.samples))
    samples = sensor.clean(first, last)
    up = up_in_sensor(estimate(samples[:, ACC], samples[:, GYR], sensor.rate_hz))
    optical = pd.read_parquet(real(f"broad/{trial}/reference.parquet"))
    optical = optical[optical["movement"]].dropna()
    turns = Rotation.from_quat(optical[["quat_x", "quat_y", "quat_z", "quat_w"]].to_numpy().copy())
    time_s = np.arange(first, last) / sensor.rate_hz
    ours = np.column_stack([np.interp(optical["time_s"], time_s, axis) for axis in up.T])
    true = turns.inv().apply([0, 0, 1])
    angles = np.arctan2(np.linalg.norm(np.cross(ours, true), axis=1), (ours * true).sum(axis=1))
    return np.degrees(np.sqrt(np.mean(angles**2)))


def participant(folder, hours, **how):
    """Both wrists of a simulated stroke survivor, and the truth."""
    made = simulate(folder, hours, video=False, faults=False, **how)
    arrays = {placement: read_arrays(path) for placement, path in made.sensors.items()}
    origin_s = min(time_s[0] for time_s, _, _ in arrays.values())
    wrists = [
        sensor_from(*arrays[placement], placement, origin_s=origin_s)
        for placement in ("left_wrist", "right_wrist")
    ]
    return wrists, made.truth


def table_work_f1(detector, wrists, truth):
    """Event F1 and the number of true labels, for each track. Only table work has truth."""
    work = truth.intervals("task", "table_work")
    findings = detector.propose(evidence_from(*wrists), detector.rule(), SILENT)
    scores = {}
    for track, proposals in findings.tracks.items():
        found_s = spans_of([each for each in proposals if work.overlaps(*each[:2])])
        true_s = np.array([label[:2] for label in truth.tracks[track]])
        scores[track] = (
            2 * len(matches(found_s, true_s)[0]) / (len(found_s) + len(true_s)),
            len(true_s),
        )
    return scores


def bell(distance_m, duration_s, direction=AHEAD):
    """The velocity of a minimum-jerk movement, at 50 Hz."""
    phase = np.linspace(0, 1, round(duration_s * 50), endpoint=False)
    return np.outer(30 * distance_m / duration_s * (phase * (1 - phase)) ** 2, direction)


def still(duration_s):
    return np.zeros((round(duration_s * 50), 3))


def wandering(seed, count):
    """A smooth random velocity at 50 Hz, with rests."""
    noise = np.random.default_rng(seed).normal(size=(count, 4))
    smooth = gaussian_filter1d(noise, 8, axis=0)
    return 8 * smooth[:, :3] * np.maximum(smooth[:, 3:] + 0.15, 0)
