"""The report's figure of each day's activity, sleep, walking and faults."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from annotation.model.contents import Contents
from annotation.report.drawing import PAPER, WIDTH_IN
from annotation.results import arm_charts
from annotation.results.days import Period, activity_mps2, hours_of, whole_days
from core.base.intervals import NEVER
from core.base.units import HOUR_US
from core.signals.sensor import Sensor

AFFECTED, OTHER, WALKING = PAPER["affected"], PAPER["other"], PAPER["green"]
SLEEP, FAULT = "#5b8fd6", "#D55E00"
COLUMNS = 480
SHORT_US = 6 * HOUR_US  # a shorter Recording fills its row


def days_figure(contents: Contents, sensors: Mapping[str, Sensor]) -> Figure:
    recording = contents.recording
    clock, duration_us = recording.clock, recording.duration_us
    days = whole_days(clock, duration_us)
    is_short = duration_us < SHORT_US
    days = [Period(days[0].day, "", 0, duration_us)] if is_short else days
    titles = {arm.side: arm.title for arm in arm_charts.arms(recording.affected)}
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
