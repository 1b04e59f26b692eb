"""Reviews with a body model, from a simulated visit or from public data."""

import csv

import numpy as np

import reachmark
from annotation.live.body import body_of, step_quality
from benchmarks.support.real_data import real
from benchmarks.support.reviews import quietly


def review_of_visit(folder, visit, placements=None, steps=None):
    """With the true calibration labels, or those of them whose values are in `steps`."""
    files = visit.write(folder / "sensors")
    sensors = {name: files[name] for name in placements or files}
    review = quietly(reachmark.new, folder / "visit.reachmark", sensors=sensors)
    for label in visit.truth.tracks["calibration"]:
        if steps is None or label.value in steps:
            review.add_label("calibration", label.start_s, label.end_s, label.value)
    return review


def hipose_files():
    table = real("hipose-mtw-awinda/placements.tsv")
    rows = csv.DictReader(table.read_text().splitlines(), delimiter="\t")
    return {row["placement"]: table.parent / "calibration" / row["file"] for row in rows}


def qmt_files():
    files = real("qmt-full-body/stand_sit_walk").glob("*.parquet")
    return {file.stem: file for file in files if "back" not in file.stem}


def standing_first(folder, files):
    """Both public sets begin with four seconds of quiet standing."""
    review = quietly(reachmark.new, folder / "visit.reachmark", sensors=files)
    review.add_label("calibration", 0.2, 3.8, "neutral")
    return review


def parts(review):
    contents = review._live.contents
    return contents, review._live.signals.sensors(contents)


def body(review):
    return body_of(*parts(review))


def quality(review):
    return step_quality(*parts(review))


def values(model, series, start_s=0, end_s=None):
    last = model.samples if end_s is None else round(end_s * model.rate_hz)
    return model.series(series, round(start_s * model.rate_hz), last)


def errors(model, visit, series, start_s=0, end_s=None):
    """The distance from the truth at each sample."""
    found, first = values(model, series, start_s, end_s), round(start_s * visit.rate_hz)
    true = visit.series[series][first : first + len(found)]
    return np.linalg.norm(found[: len(true)] - true, axis=1)


def tilt_errors_deg(review, files):
    """For each sensor of hipose, the RMS angle from the vertical of its file's own quaternions."""
    from scipy.spatial.transform import Rotation

    from core.body.attitude import ups

    found = {}
    for name, sensor in body(review).calibration.sensors.items():
        rows = np.loadtxt(files[name], delimiter=";", skiprows=5, usecols=(11, 12, 13, 10))
        theirs = Rotation.from_quat(rows).as_matrix()[:, 2]
        # Ten times a second, a sample of the file's 60 Hz falls on the grid.
        ours = ups(sensor, 0, 20 * sensor.rate_hz)[:: sensor.rate_hz // 10]
        cosines = np.sum(ours * theirs[::6][: len(ours)], axis=1)
        found[name] = np.sqrt(np.mean(np.degrees(np.arccos(np.minimum(cosines, 1))) ** 2))
    return found
