"""Sensors with known movements, and how proposals are scored against them."""

import functools
import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from benchmarks.support.real_data import real
from benchmarks.support.sensors import evidence_from, read_arrays, sensor_from
from benchmarks.truth.trials import Movement, perform
from core.base.progress import SILENT
from core.base.units import SECOND_US
from core.detectors.p2p import P2PRule, preview_p2p
from core.detectors.reach import REACH, ReachRule
from core.metrics.interface import Spans
from core.metrics.movement_table import ROW, is_clean, movement_table
from core.metrics.rules import KinematicsRule
from core.signals.derived import VELOCITY_MPS
from core.signals.grid import ACC, GYR
from core.signals.orientation import up_in_sensor
from core.simulation.participant import simulate
from core.statistics.agreement import matches

AHEAD, LEFT = np.eye(3)[:2]
BROAD_ROTATION = "02_slow_rotation_B"
BROAD_TRANSLATIONS = ("10_slow_translation_A", "12_slow_translation_C", "15_fast_translation_A")
# No choice in the method was made with the second four in view.
MOCAP_TUNED, MOCAP_HELD_OUT = (
    ("ADL001", "ADL005", "ADL009", "ADL013"),
    ("ADL003", "ADL007", "ADL011", "ADL015"),
)


class Case(NamedTuple):
    sensor: object
    spans_s: np.ndarray  # (movements, 2): those that start and end slow, which must be found
    distances_m: np.ndarray
    allowed_s: np.ndarray  # the movements that a proposal may match
    scored_s: tuple = (-np.inf, np.inf)


class Score(NamedTuple):
    f1: float
    missed: int
    extra: int
    boundary_error_s: float  # median, of starts and ends together
    distance_errors: np.ndarray  # as a signed share of the truth, for each match
    p90_error: float  # of all proposals against the movements that must be found


@functools.cache
def recorded(folder, rate_hz=None, every_piece=False):
    """A case of a set with optical or Kinect truth.

    A true move must be found if its speed at both ends is under 0.2 of its peak (0.25 for the
    Kinect), and may be found if that is under 0.5. With `every_piece`, all must be found.
    """
    path = real(folder)
    [wrist] = path.glob("*_wrist.parquet")
    sensor = sensor_from(*read_arrays(wrist), origin_s=0.0, rate_hz=rate_hz)
    if not (path / "moves.tsv").exists():
        return Case(sensor, np.empty((0, 2)), np.empty(0), np.empty((0, 2)))
    moves = pd.read_csv(path / "moves.tsv", sep="\t").astype(float)
    ends = moves.filter(["start_speed_mps", "end_speed_mps"]).max(axis=1).fillna(0)
    share = (ends / moves["peak_speed_mps"] * (not every_piece)).to_numpy(float)
    spans_s, clean = (
        moves[["start_s", "end_s"]].to_numpy(),
        share < (0.25 if "utd" in folder else 0.2),
    )
    case = Case(sensor, spans_s[clean], moves["distance_m"].to_numpy()[clean], spans_s[share < 0.5])
    if "umass" in folder:  # shakes begin and end the trial
        return case._replace(scored_s=tuple(pd.read_csv(path / "truth.tsv", sep="\t").iloc[0, :2]))
    return case


def utd_clips(subjects="1234"):
    folders = sorted(real("utd-mhad-wrist").glob(f"s[{subjects}]_*"))
    return [recorded(f"utd-mhad-wrist/{folder.name}") for folder in folders]


def mocap_clips(*people):
    folders = [each for name in people for each in sorted(real("mocap-wrists").glob(f"{name}_*"))]
    return [recorded(f"mocap-wrists/{folder.name}") for folder in folders]


def rectangles():
    return recorded("umass-hand-mocap/rectangles")


def broad_trials(every_piece=False):
    return [recorded(f"broad/{trial}", None, every_piece) for trial in BROAD_TRANSLATIONS]


def simulated(movements, seed=0, **how):
    trial = perform(movements, seed=seed, **how)
    sensor = sensor_from(trial.time_s, trial.acc_mps2, trial.gyr_dps)
    distances_m = np.array([each.distance_m for each in movements])
    return Case(sensor, trial.spans_s, distances_m, trial.spans_s)


def isolated_movements(seed, submovements=1, tremor_m=0.0, in_air=False, **how):
    """Each of 15 to 50 cm in each of 0.3 to 2.5 s, in random order and directions.

    The hand rests for 3 s between them, or else pauses `in_air` for 1.5 s, swaying and turning.
    """
    rng = np.random.default_rng(seed)
    sizes = list(itertools.product((0.15, 0.25, 0.35, 0.5), (0.3, 0.6, 1.0, 1.5, 2.0, 2.5)))
    pause = (1.5, 0.003, 8.0) if in_air else (3.0,)
    movements = [
        Movement(*size, rng.normal(size=3), submovements, tremor_m, *pause)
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


def distance_m(velocity, rate_hz):
    """Net displacement along the first principal direction of the velocity."""
    velocity = velocity[np.isfinite(velocity).all(axis=1)]
    axis = np.linalg.eigh(velocity.T @ velocity)[1][:, -1]
    return abs(np.trapezoid(velocity @ axis)) / rate_hz


def distances_m(sensor, spans_s):
    rows = np.round(spans_s * sensor.rate_hz).astype(int)
    parts = (sensor.motion_between(first, last + 1)[:, VELOCITY_MPS] for first, last in rows)
    return np.array([distance_m(part, sensor.rate_hz) for part in parts])


def labelled_errors(*cases):
    """Signed relative errors of distance over the true intervals, as for imported labels."""
    return np.concatenate([distances_m(c.sensor, c.spans_s) / c.distances_m - 1 for c in cases])


def labelled(*cases):
    """For each true interval: the true distance, the one in `movements`, and its uncertainty."""
    rows = []
    for case in cases:
        spans = Spans(*np.round(case.spans_s * SECOND_US).astype(np.int64).T)
        clean = is_clean(case.sensor, spans)
        values = movement_table(case.sensor, spans.where(clean), KinematicsRule()).values
        ours = values[[ROW["net_distance"], ROW["distance_uncertainty"]]]
        rows.append(np.vstack([case.distances_m[clean], ours]))
    return np.hstack(rows)


def trust(*cases):
    """How often the truth is within the uncertainty, and that uncertainty's median share.

    Last, the median error of the most doubtful quarter over that of the least doubtful.
    """
    true, measured, uncertainty = labelled(*cases)
    errors, shares = np.abs(measured / true - 1), uncertainty / measured
    least, _, _, most = np.array_split(errors[np.argsort(shares)], 4)
    within = np.mean(np.abs(measured - true) <= uncertainty)
    return within, np.median(shares), np.median(most) / np.median(least)


def score(*cases, **settings):
    """Of the P2P proposals, pooled over the cases."""
    edges, errors, proposed, right = [], [], [], 0
    for case in cases:
        spans_s = p2p_spans(case.sensor, **settings)
        middles_s = spans_s.mean(axis=1)
        spans_s = spans_s[(case.scored_s[0] < middles_s) & (middles_s < case.scored_s[1])]
        ours, theirs = matches(spans_s, case.spans_s)
        right += len(matches(spans_s, case.allowed_s)[0])
        proposed.append(distances_m(case.sensor, spans_s))
        edges.append(np.abs(spans_s[ours] - case.spans_s[theirs]))
        errors.append(proposed[-1][ours] / case.distances_m[theirs] - 1)
    edges, errors, proposed = (np.concatenate(each) for each in (edges, errors, proposed))
    true = np.concatenate([case.distances_m for case in cases])
    return Score(
        f1=2 / (len(true) / len(errors) + len(proposed) / right),
        missed=len(true) - len(errors),
        extra=len(proposed) - right,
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
    """Event F1 and the number of true labels, for each track. Only table work has truth.

    A hand that is set down elsewhere has not made a reach out and back.
    """
    work = truth.intervals("task", "table_work")
    findings = detector.propose(evidence_from(*wrists), detector.rule(), SILENT)
    scores = {}
    for track, proposals in findings.tracks.items():
        found_s = spans_of([each for each in proposals if work.overlaps(*each[:2])])
        true_s = np.array([label[:2] for label in truth.tracks[track] if label[2] != "one_way"])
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
