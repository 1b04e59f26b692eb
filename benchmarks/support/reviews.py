"""Reviews made from real files, signals with a closed form, and the command line in-process."""

import io
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

import main
import reachmark
from benchmarks.support.sensors import write_sensor
from core.base.units import GRAVITY_MPS2
from core.metrics.ragged import Ragged


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def command(*arguments):
    out, err, code = io.StringIO(), io.StringIO(), 0
    with (
        patch.object(sys, "argv", ["reachmark", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
        warnings.catch_warnings(),
    ):
        try:
            main.run()
        except SystemExit as stop:
            code = stop.code
    return Outcome(code, out.getvalue(), err.getvalue())


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reachmark.ReachmarkWarning)
        return function(*arguments, **options)


def review_of(folder, signals, suffix=".parquet", **options):
    """From `{placement: (time, acc, gyr)}`. On each wrist, +x points to the hand."""
    folder.mkdir(parents=True, exist_ok=True)
    files = [write_sensor(folder / f"{name}{suffix}", *arrays) for name, arrays in signals.items()]
    options.setdefault("forearm_axes", {name: "+x" for name in signals if name.endswith("wrist")})
    return quietly(reachmark.new, folder / "visit.reachmark", files, **options)


def times(duration_s, rate_hz=50, start_s=0):
    return start_s + np.arange(round(duration_s * rate_hz)) / rate_hz


def at_rest(time_s):
    """A level forearm."""
    return time_s, np.tile([0, 0, GRAVITY_MPS2], (len(time_s), 1)), np.zeros((len(time_s), 3))


def shaking(time_s, size_g=0.5, hz=2.0):
    """A sine along the vertical. `size_g` may be an array."""
    time_s, acc, gyr = at_rest(time_s)
    acc[:, 2] += size_g * GRAVITY_MPS2 * np.sin(2 * np.pi * hz * time_s)
    return time_s, acc, gyr


def sweeping(time_s, amplitude_deg, elevation_deg=0.0):
    """A forearm whose yaw is a sine of 0.5 Hz."""
    up = np.array([np.sin(np.radians(elevation_deg)), 0, np.cos(np.radians(elevation_deg))])
    rate_dps = amplitude_deg * np.pi * np.cos(np.pi * time_s)
    return time_s, np.tile(GRAVITY_MPS2 * up, (len(time_s), 1)), rate_dps[:, None] * up


def reaching(time_s, starts_s, distance_m=0.3, duration_s=0.6, direction=(1, 0, 0)):
    """Minimum-jerk movements, alternately out and back, of a sensor that does not turn."""
    time_s, acc, gyr = at_rest(time_s)
    for number, start_s in enumerate(starts_s):
        x = np.clip((time_s - start_s) / duration_s, 0, 1)
        size = (-1) ** number * distance_m / duration_s**2
        acc += np.outer(size * (60 * x - 180 * x**2 + 120 * x**3), direction)
    return time_s, acc, gyr


def numbers(metrics):
    return {key: value for key, value in metrics.items() if key != "unavailable"}


def laid_end_to_end(lengths, step_s):
    """Labels of so many whole samples each, one after another."""
    step_us = round(step_s * 1e6)
    edges = np.cumsum([0, *lengths]) * step_us + step_us // 2
    return Ragged.of(edges[:-1], edges[1:], step_us)


def spans(review, track):
    return [(x.start_s, x.end_s) for x in review.labels(track).itertuples()]


def label_at(review, track, time_s):
    """The id of the label that is there."""
    (label,) = review.labels(track).query(f"start_s <= {time_s} < end_s").index
    return label


def import_text(review, text, **options):
    path = review.path.with_name("imported.csv")
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    return review.import_labels(path, **options)
