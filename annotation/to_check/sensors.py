"""Checks of what the sensors recorded."""

from collections.abc import Iterator
from dataclasses import replace

from annotation.live import axes
from annotation.to_check.interface import Doubt, ReviewState
from core.base.clock import duration_text
from core.base.placements import spoken
from core.base.wording import counted
from core.readers.timing.losses import NOTABLE_DROPPED_SHARE
from core.settings import THRESHOLDS
from core.signals.bias_doubt import bias_doubt
from core.signals.grid import losses_of

_BIAS_LIMIT = THRESHOLDS["bias"]["rate_dps"]
_AXIS_TITLES = {
    axes.UNCERTAIN: "{} axis uncertain",
    axes.CONTRADICTED: "{} axis looks wrong",
    axes.MIRRORED: "The arms look mirrored",
}


def forearm_axes(subject: ReviewState) -> Iterator[Doubt]:
    for found in axes.axis_doubts(subject.contents, subject.review.signals, subject.progress):
        yield Doubt(
            found.code,
            _AXIS_TITLES[found.code].format(spoken(found.placement).capitalize()),
            found.text,
            "Set the axis that points to the hand, or confirm the present one (`reachmark details "
            f"REVIEW --forearm-axis {found.placement}={found.suggested_axis}`).",
            "Check…",
            "axis",
            found.placement,
        )


def lost_samples(subject: ReviewState) -> Iterator[Doubt]:
    """Of the files as they were recorded, so that neither a fault nor a repair changes it."""
    grids = subject.review.signals.grids(subject.contents)
    losses = {name: losses_of(grid) for name, grid in grids.items()}
    sentences = []
    for name, lost in losses.items():
        if lost.hole_count:
            sentences.append(
                f"The {spoken(name)} sensor lost {duration_text(lost.lost_s)} of samples "
                f"({_percent(lost.lost_share)} of its time) in {counted(lost.hole_count, 'hole')}."
            )
        if lost.dropped_s > NOTABLE_DROPPED_SHARE * lost.span_s:
            sentences.append(
                f"The {spoken(name)} sensor seems to have lost "
                f"{_percent(lost.dropped_s / lost.span_s)} of its samples a few at a time, which "
                "are filled in from their neighbours."
            )
    if any(lost.bridged_count for lost in losses.values()):
        sentences.append("Short holes are filled in for activity counts.")
    if any(lost.gap_count for lost in losses.values()):
        sentences.append("Long holes are not valid time.")
    if any(lost.hole_count for lost in losses.values()):
        sentences.append(
            "Movements that touch a hole are left out, so their counts are too low. Distances "
            "near a hole are less certain, and their percentiles can shift by several per cent."
        )
    if sentences:
        yield Doubt("lost_samples", "Samples were lost", " ".join(sentences), can_be_noted=True)


def gyroscope_bias(subject: ReviewState) -> Iterator[Doubt]:
    for name, sensor in subject.sensors.items():
        subject.progress.check()
        if (found := bias_doubt(sensor)) is None:
            continue
        title, gyroscope = (
            f"{spoken(name).capitalize()} gyroscope bias",
            f"The {spoken(name)} gyroscope",
        )
        doubt = Doubt(
            "gyroscope_bias",
            title,
            f"{gyroscope} has a bias of about {found.size_dps:.1f} °/s, which could not be removed "
            "because the sensor was never still. Distances and angles may drift.",
            about=name,
            can_be_noted=True,
        )
        if found.is_beyond_limit:
            doubt = replace(
                doubt,
                fact=f"{gyroscope} reads {found.size_dps:.1f} °/s while it lies still. That is "
                f"more than `{_BIAS_LIMIT.key}` allows, so it was not removed as a bias, and "
                "distances and angles drift.",
            )
        if found.is_beyond_limit and found.limit_dps <= _BIAS_LIMIT.high:
            doubt = replace(
                doubt,
                remedy=f"Raise that limit (`reachmark settings REVIEW --set {_BIAS_LIMIT.key}="
                f"{found.limit_dps:g}`), and detect again.",
                button="Remove it",
                settings={"bias": {_BIAS_LIMIT.name: found.limit_dps}},
            )
        yield doubt


def _percent(share: float) -> str:
    return f"{100 * share:.1f} %" if share >= 0.001 else "under 0.1 %"
