"""The measures that most two-wrist trials report: Lang's variables, GMAC and ENMO.

Lang's variables rest on the vector magnitude of ActiGraph counts in each second. Their published
values include sleep, and so do these; the keys that leave it out say `awake`.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import Intervals
from core.metrics import seconds
from core.metrics.interface import (
    NOT_ASKED,
    Arm,
    ArmFamily,
    Metric,
    Missing,
    PairFamily,
    Value,
    lacking,
)
from core.signals.cache import cache_key

GROUP = "ActiGraph, GMAC and ENMO"
LANG = "Lang et al. 2017"
GMAC, ENMO = "Balasubramanian 2024", "van Hees et al. 2014"
ONE_ARM = 7.0  # the log ratio that stands for a second in which one arm alone moves
NO_SECOND = Missing("No whole second in this scope is valid.")
_NEVER_MOVES = Missing("The arm does not move in this scope.")


class BothArms(NamedTuple):
    """The seconds in which either arm moves, for the density plot (Bailey et al. 2015)."""

    log_ratio: FloatArray  # ln(affected / unaffected), or ±7 where only one moves
    bilateral_counts: FloatArray  # the sum of both magnitudes

    @property
    def nbytes(self) -> int:
        return 2 * self.log_ratio.nbytes


def both_arms(affected: Arm, unaffected: Arm) -> BothArms | Missing:
    """The same object for the same question, so that its chart is not drawn again at each edit."""
    sensors, time = (affected.sensor.key, unaffected.sensor.key), bytes(affected.time_with_sleep)
    key = cache_key("both arms", sensors, affected.rules.actigraph, time)
    return affected.sensor.store.results.get(key, lambda: _both_arms(affected, unaffected))


def _both_arms(affected: Arm, unaffected: Arm) -> BothArms | Missing:
    ours, theirs = _side_by_side(affected, unaffected, affected.time_with_sleep)
    least = affected.rules.actigraph.moving_counts
    either = (ours >= least) | (theirs >= least)
    if not either.any():
        return Missing("Neither arm moves in this scope.") if len(ours) else NO_SECOND
    ours, theirs = ours[either], theirs[either]
    with np.errstate(divide="ignore"):
        logs = np.log(ours * (ours >= least)) - np.log(theirs * (theirs >= least))
    return BothArms(logs.clip(-ONE_ARM, ONE_ARM), ours + theirs)


def of_one_arm(magnitudes: FloatArray, least: float) -> dict[str, Value]:
    moving = magnitudes[magnitudes >= least]
    why = _NEVER_MOVES if len(magnitudes) else NO_SECOND
    return {
        "use": float(len(moving)) if len(magnitudes) else NO_SECOND,
        "magnitude": float(np.median(moving)) if len(moving) else why,
        "variation": float(moving.std(ddof=1))
        if len(moving) > 1
        else Missing("The arm moves in only one second.")
        if len(moving)
        else why,
        "peak": float(moving.max()) if len(moving) else why,
    }


def of_both_arms(ours: FloatArray, theirs: FloatArray, least: float) -> dict[str, Value]:
    """From the affected and the unaffected arm's magnitudes in the same seconds."""
    a, b = ours >= least, theirs >= least
    times = {"either": a | b, "both": a & b, "affected_alone": a & ~b, "unaffected_alone": b & ~a}
    values: dict[str, Value] = {
        name: float(mask.sum()) if len(ours) else NO_SECOND for name, mask in times.items()
    }
    if a.any() and b.any():
        return values | {"bilateral_magnitude": float(np.median(ours[a]) + np.median(theirs[b]))}
    why = Missing("One arm does not move in this scope.") if len(ours) else NO_SECOND
    return values | {"bilateral_magnitude": why}


def _times(arm: Arm) -> Iterator[tuple[str, Intervals]]:
    """The beginning of a stem, and the time that it is taken over."""
    yield "actigraph_", arm.time_with_sleep
    yield "actigraph_awake_", arm.time


def _side_by_side(a: Arm, b: Arm, time: Intervals) -> tuple[FloatArray, FloatArray]:
    ours, theirs = (seconds.vector_magnitudes(arm.sensor, arm.progress) for arm in (a, b))
    ours, theirs = ours[: len(theirs)], theirs[: len(ours)]
    shared = seconds.whole_seconds(time, len(ours)) & ~np.isnan(ours + theirs)
    return ours[shared], theirs[shared]


def _if_wanted(
    metrics: tuple[Metric, ...], compute: Callable[..., Mapping[str, Value]], *arms: Arm
) -> Mapping[str, Value]:
    """Compute and remember a few metrics, but only if one of them is on show."""
    first, stems = arms[0], [metric.stem for metric in metrics]
    if first.wanted is not None and first.wanted.isdisjoint(stems):
        return dict.fromkeys(stems, NOT_ASKED)
    sensors = [
        (x.sensor.key, x.sensor.placement, x.sensor.forearm_axis, x.sensor.has_gravity)
        for x in arms
    ]
    times = bytes(first.time), bytes(first.time_with_sleep)
    key = cache_key(stems[0], sensors, first.rules.actigraph, *times)
    return first.sensor.store.results.get(key, lambda: compute(*arms))


def _lang(arm: Arm) -> dict[str, Value]:
    magnitudes, least = (
        seconds.vector_magnitudes(arm.sensor, arm.progress),
        arm.rules.actigraph.moving_counts,
    )
    return {
        stem + name: value
        for stem, time in _times(arm)
        for name, value in of_one_arm(seconds.within(magnitudes, time), least).items()
    }


def _lang_of_both(affected: Arm, unaffected: Arm) -> dict[str, Value]:
    least = affected.rules.actigraph.moving_counts
    return {
        stem + name: value
        for stem, time in _times(affected)
        for name, value in of_both_arms(*_side_by_side(affected, unaffected, time), least).items()
    }


def _gmac(arm: Arm) -> dict[str, Value]:
    if not arm.sensor.has_gravity:
        return {"gmac": lacking(arm.sensor, "was saved with gravity removed")}
    use = seconds.within(seconds.gmac_use(arm.sensor, arm.progress), arm.time)
    return {"gmac": float(use.sum()) if len(use) else NO_SECOND}


def _enmo(arm: Arm) -> dict[str, Value]:
    if not arm.sensor.has_gravity:
        return dict.fromkeys(
            (m.stem for m in _ENMO), lacking(arm.sensor, "was saved with gravity removed")
        )
    values_mg, found = seconds.enmo_mg(arm.sensor, arm.progress), seconds.calibration(arm.sensor)
    unused = Missing(f"ENMO is not calibrated: {found.why_not}.")
    values: dict[str, Value] = {
        "enmo_calibration_error": unused if found.why_not else 1000 * found.error_g
    }
    for stem, time in (("enmo", arm.time_with_sleep), ("enmo_awake", arm.time)):
        chosen = seconds.within(values_mg, time)
        values[stem] = float(chosen.mean()) if len(chosen) else NO_SECOND
    return values


def _with_and_without_sleep(*rows: tuple[str, str, str, str]) -> tuple[Metric, ...]:
    return tuple(
        Metric(
            f"actigraph_{kind}{stem}",
            unit,
            title + ", awake" * bool(kind),
            unit,
            GROUP,
            f"{definition} Sleep is {'left out' if kind else 'included, as in published norms'}.",
            LANG,
        )
        for kind in ("", "awake_")
        for stem, unit, title, definition in rows
    )


# fmt: off
_LANG = _with_and_without_sleep(
    ("use", "s", "ActiGraph use",
     "Seconds with 2 or more ActiGraph counts. Its ratio is the use ratio of the literature."),
    ("magnitude", "counts", "Magnitude",
     "The median ActiGraph counts of the seconds in which the arm moves."),
    ("variation", "counts", "Variation",
     "The SD of the ActiGraph counts of the seconds in which the arm moves."),
    ("peak", "counts", "Peak", "The most ActiGraph counts in one second."),
)
_LANG_OF_BOTH = _with_and_without_sleep(
    ("either", "s", "Either arm moves", "Seconds with 2 or more ActiGraph counts on either wrist."),
    ("both", "s", "Both arms move", "Seconds with 2 or more ActiGraph counts on both wrists."),
    ("affected_alone", "s", "Affected arm alone", "Seconds in which only the affected arm moves."),
    ("unaffected_alone", "s", "Other arm alone", "Seconds in which only the unaffected arm moves."),
    ("bilateral_magnitude", "counts", "Bilateral magnitude", "The sum of both arms' magnitudes."),
)
_GMAC = (
    Metric("gmac", "s", "GMAC", "s", GROUP,
           "Awake time in which the forearm is raised and the arm moves: functional use.", GMAC),
)
_ENMO = (
    Metric("enmo", "mg", "ENMO", "mg", GROUP,
           "The mean of the acceleration's norm less 1 g, where that is positive. Sleep is "
           "included. It is calibrated only where the calibration error has a value.", ENMO),
    Metric("enmo_awake", "mg", "ENMO, awake", "mg", GROUP, "ENMO with sleep left out.", ENMO),
    Metric("enmo_calibration_error", "mg", "Calibration error", "mg", GROUP,
           "How far the sensor's still poses lie from 1 g after auto-calibration, on average.",
           ENMO, has_ratio=False, follows_walking=False),
)
# fmt: on
STANDARD = tuple(
    ArmFamily(metrics, partial(_if_wanted, metrics, compute))
    for metrics, compute in ((_LANG, _lang), (_GMAC, _gmac), (_ENMO, _enmo))
)
STANDARD_OF_BOTH = PairFamily(_LANG_OF_BOTH, partial(_if_wanted, _LANG_OF_BOTH, _lang_of_both))
