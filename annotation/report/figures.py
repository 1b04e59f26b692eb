"""The figures of a Review's report."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from annotation.model.contents import Contents
from annotation.report.html import AFFECTED, FAULT, OTHER, SLEEP, WALKING
from annotation.results.days import HOUR_US, Period, activity_mps2, hours_of, whole_days
from core.base.arrays import FloatArray
from core.base.intervals import NEVER
from core.base.placements import shown_sides
from core.metrics.arm_use import BIN_CENTRES_DEG, centre_of_mass_deg
from core.metrics.evaluation import Evaluation
from core.metrics.interface import Missing
from core.signals.sensor import Sensor

WIDTH_IN = 7.2
COLUMNS = 480
SHORT_US = 6 * HOUR_US  # a shorter Recording fills its row


def arm_titles(affected: str | None) -> dict[str, str]:
    return {
        side: side.title() + " (affected)" * (side == affected) for side in shown_sides(affected)
    }


def days_figure(contents: Contents, sensors: Mapping[str, Sensor]) -> Figure:
    recording = contents.recording
    clock, duration_us = recording.clock, recording.duration_us
    days = whole_days(clock, duration_us)
    is_short = duration_us < SHORT_US
    days = [Period(days[0].day, "", 0, duration_us)] if is_short else days
    titles = arm_titles(recording.affected)
    arms: Sequence[tuple[Sensor | None, str]]
    arms = [(sensors.get(f"{side}_wrist"), title) for side, title in titles.items()]
    if not any(sensor for sensor, _ in arms):
        arms = [(sensor, name.replace("_", " ").capitalize()) for name, sensor in sensors.items()][
            :2
        ]
    edges = [np.linspace(day.start_us, day.end_us, COLUMNS + 1).astype(np.int64) for day in days]
    heights = [
        [activity_mps2(s.grid, e) if s else np.zeros(COLUMNS) for s, _ in arms] for e in edges
    ]
    top = max(float(np.percentile(heights, 99.5)), 0.1)
    faults = NEVER
    for placement in recording.placements:
        faults |= contents.faults(placement)
    bands = (
        ("Sleep", SLEEP, contents.labels["sleep"].live.time, (-1, 2), 0.18),
        ("Walking", WALKING, contents.labels["walking"].live.time, (-1.2, 0.12), 1.0),
        ("Excluded on a sensor", FAULT, faults, (-1.38, 0.12), 1.0),
    )

    figure = Figure((WIDTH_IN, 0.45 + 1.0 * len(days)), layout="constrained")
    rows = figure.subplots(len(days), squeeze=False)[:, 0]
    for axes, day, day_edges, both in zip(rows, days, edges, heights, strict=True):
        for values, sign, colour in zip(both, (1, -1), (AFFECTED, OTHER), strict=False):
            axes.stairs(sign * np.minimum(values / top, 1), day_edges, fill=True, color=colour)
        for _, colour, time, (bottom, height), alpha in bands:
            spans = [(a, b - a) for a, b in time.clipped(day.start_us, day.end_us)]
            axes.broken_barh(spans, (bottom, height), color=colour, alpha=alpha, linewidth=0.3)
        if is_short:
            marks = [
                (t, clock.text(t, 0))
                for t in np.linspace(0, duration_us, 7)[:-1].astype(int).tolist()
            ]
        else:
            marks = [(hour.start_us, hour.hour) for hour in hours_of(day, clock)[::3]]
        axes.set_xticks(*zip(*marks, strict=True), fontsize=8)
        axes.set(xlim=(day.start_us, day.end_us), ylim=(-1.45, 1), yticks=[])
        axes.set_ylabel(day.day, rotation=0, ha="right", va="center")
        axes.spines["left"].set_visible(False)
    keys = [
        Patch(color=c, label=t) for (s, t), c in zip(arms, (AFFECTED, OTHER), strict=False) if s
    ]
    keys += [Patch(color=colour, alpha=alpha, label=title) for title, colour, _, _, alpha in bands]
    figure.legend(handles=keys, loc="outside upper center", ncols=len(keys))
    return figure


def elevation_figure(evaluation: Evaluation) -> Figure | Missing:
    series = _series(evaluation.elevation_histograms, evaluation.affected)
    if isinstance(series, Missing):
        return series
    figure = Figure((WIDTH_IN / 2, 2.7), layout="constrained")
    axes, angles = (
        figure.add_subplot(projection="polar"),
        np.radians(BIN_CENTRES_DEG),
    )
    reach = np.sqrt(max(shares.max() for _, _, shares in series))
    for title, colour, shares in series:
        axes.fill_between(angles, np.sqrt(shares), color=colour, alpha=0.25, linewidth=0)
        axes.plot(angles, np.sqrt(shares), color=colour, linewidth=1, label=title)
        axes.plot(
            np.radians(centre_of_mass_deg(shares)), 1.06 * reach, "o", color=colour, markersize=4
        )
    axes.set(yticks=[], ylim=(0, 1.12 * reach))
    axes.set_xticks(np.radians([-90, -30, 0, 30, 90]), ["down", "−30°", "0°", "+30°", "up"])
    axes.set(xlim=(-np.pi / 2, np.pi / 2))
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def distance_figure(evaluation: Evaluation) -> Figure | Missing:
    series = _series(evaluation.segment_distances_m, evaluation.affected)
    if isinstance(series, Missing):
        return series
    figure = Figure((WIDTH_IN / 2, 2.7), layout="constrained")
    axes = figure.add_subplot(xlabel="Distance of a segment, m", ylabel="Share of segments, %")
    limit = max(max(float(np.percentile(distances, 99)) for _, _, distances in series), 0.05)
    edges = np.linspace(0, 1.05 * limit, 26)
    for title, colour, distances in series:
        shares = 100 * np.histogram(np.minimum(distances, edges[-1]), edges)[0] / len(distances)
        axes.stairs(shares, edges, fill=True, color=colour, alpha=0.25)
        axes.stairs(shares, edges, color=colour, label=title)
        axes.axvline(float(np.percentile(distances, 90)), color=colour, linestyle="--", linewidth=1)
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _series(
    data: Mapping[str, FloatArray | Missing], affected: str | None
) -> list[tuple[str, str, FloatArray]] | Missing:
    titles = arm_titles(affected)
    series = [
        (titles[side], colour, values)
        for side, colour in zip(titles, (AFFECTED, OTHER), strict=True)
        if not isinstance(values := data[side], Missing) and len(values)
    ]
    reasons = (value.reason for value in data.values() if isinstance(value, Missing))
    return series or Missing(" ".join(dict.fromkeys(reasons)) or "No movement could be measured.")
